"""A number typed beside a slider: what the readout then shows is what is drawn."""

from playwright.sync_api import expect

# The explorer's own error line tells which values it was last asked to draw.
TELLING = """
import ipywidgets
from mtensor import plots, widgets

def draw(x, n, share, unseen):
    if x != -0.5:
        raise ValueError(f"drew {x:.6g}, {n}, {share:.6g}.")
    return plots.canvas(height=1)[0]

widgets.Explorer(
    draw,
    x=widgets.slider("x", -0.5, -2, 2, 0.01),
    n=widgets.slider("n", 10, 5, 30, 5),
    share=ipywidgets.FloatSlider(0.5, max=1, readout_format=".0%"),
    unseen=ipywidgets.ValueWidget(value=0),
)
"""


def test_a_typed_number_is_drawn_however_the_readout_is_left(run, page):
    explorer = run(TELLING).locator(".mtensor-explorer")
    x, n, share = (explorer.locator(".widget-readout").nth(i) for i in range(3))

    def edit(readout, text, *, first=("ControlOrMeta+a",), then="Tab"):
        readout.click()
        for key in first:
            page.keyboard.press(key)
        page.keyboard.type(text)
        if then:
            page.keyboard.press(then)

    def assert_shown_and_drawn(x_text, n_text):
        expect(x).to_have_text(x_text.replace("-", "−"))
        expect(n).to_have_text(n_text)
        expect(explorer).to_contain_text(f"drew {float(x_text):g}, {n_text}, 0.5.")

    edit(x, "7", first=["End", "Backspace"], then="Enter")  # the slider's own minus sign stays
    assert_shown_and_drawn("-0.57", "10")
    edit(x, "9", first=["End", "Backspace"])
    assert_shown_and_drawn("-0.59", "10")
    edit(x, "1.25", then=None)
    page.locator(".jp-Cell .cm-content").last.click()
    assert_shown_and_drawn("1.25", "10")
    edit(x, "-1.234", then=None)  # between two steps
    explorer.locator(".noUi-handle").nth(1).click()
    assert_shown_and_drawn("-1.23", "10")
    edit(x, "99")
    assert_shown_and_drawn("2.00", "10")
    edit(x, "no number")
    share.click()  # "50%" would be read as 50, but it is not edited
    edit(n, "21")
    assert_shown_and_drawn("2.00", "20")
    edit(n, "22")
    edit(x, "0")
    assert_shown_and_drawn("0.00", "20")
    expect(explorer.locator(".jupyter-widgets-error-widget")).to_have_count(0)
