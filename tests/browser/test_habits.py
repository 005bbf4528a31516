"""What readers bring from other notebooks: pyplot, tabs, and numbers of any size."""

from playwright.sync_api import expect

from benchmarks.lab import drag

PYPLOT = """
import matplotlib.pyplot as plt
from mtensor import plots, widgets

def draw(k):
    plt.subplots(figsize=(4, 2))
    plt.plot([0, k])
    plt.show()

widgets.Explorer(draw, k=widgets.slider("k", 1, 0, 9, 1))
"""
TABS = """
import ipywidgets
from mtensor import plots, widgets

def explorer():
    return widgets.Explorer(lambda: plots.canvas(height=1.5))

with (output := ipywidgets.Output()):
    display(explorer())
display(ipywidgets.Tab([output]))
print("one")
display(ipywidgets.Tab([explorer()]), ipywidgets.Tab([output]))
print("two")
"""
TINY = """
from mtensor import widgets
widgets.fold([[[1, -2], [0, 0]], [[-0.1, 0], [0, 1]]], [-0.5e-10, 1e-10])
"""


def test_pyplot_gives_one_picture_and_leaves_ours_sharp(run, page):
    outputs = run(PYPLOT, "plots.canvas(width=5, height=2)[0]")
    live, ours = outputs.locator("img.widget-image"), outputs.nth(1).locator("img")
    source = live.get_attribute("src")
    drag(page, page.locator(".widget-slider"), seconds=0.3)
    expect(live).not_to_have_attribute("src", source)
    expect(outputs.first.locator("img:visible")).to_have_count(1)
    assert ours.evaluate("i => [i.naturalWidth, i.naturalHeight, i.width]") == [1000, 400, 500]


def test_an_explorer_in_a_tab_hides_only_its_own_copy(run):
    outputs = run(TABS).first
    expect(outputs.locator("img.widget-image:visible")).to_have_count(3)
    expect(outputs.locator("img:visible")).to_have_count(3)
    for word in ("one", "two"):
        expect(outputs.get_by_text(word, exact=True)).to_be_visible()


def test_a_slider_shows_a_tiny_number(run, page):
    slider = run(TINY).locator(".widget-slider").first
    readout = slider.locator(".widget-readout")
    expect(readout).to_have_text("−5.00e-11")
    drag(page, slider, seconds=0.3)
    expect(readout).not_to_contain_text("−")
    assert 1e-11 < float(readout.inner_text()) < 1e-10
