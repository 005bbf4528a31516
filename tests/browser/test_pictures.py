"""An explorer's picture: shown once, kept after its kernel, and never far behind the hand."""

import subprocess

from playwright.sync_api import expect

from benchmarks.lab import choose, drag, environment, open_notebook, write_notebook

ALPHA = "from mtensor import widgets\nwidgets.alpha()"
HINT = "choose Run All Cells from the Run menu"
SLOW = """
import time
from mtensor import plots, widgets

def draw(k):
    time.sleep(0.3)
    with open("drawn.txt", "a") as log:
        print(k, file=log)
    return plots.canvas()[0]

widgets.Explorer(draw, k=widgets.slider("k", 0, 0, 200, 1))
"""


def assert_one_sharp_picture(page):
    picture = page.locator(".jp-OutputArea img:visible")
    expect(picture).to_have_count(1)
    expect(picture).to_have_js_property("naturalWidth", 1760)
    expect(picture).to_have_js_property("clientWidth", 880)


def test_the_picture_outlives_its_kernel(home, lab, page):
    write_notebook(path := home / "mine.ipynb", ALPHA)
    open_notebook(page, lab, path.name)
    choose(page, "Run", "Run All Cells")
    expect(page.locator(".jp-OutputArea img")).to_have_count(2)
    expect(page.locator("img.widget-image")).to_be_visible()
    expect(page.locator(".mtensor-explorer")).to_contain_text("iterations against step length α")
    assert_one_sharp_picture(page)
    expect(page.get_by_text(HINT)).to_be_hidden()

    with page.expect_response(lambda r: r.request.method == "PUT" and path.name in r.url):
        choose(page, "File", "Save Notebook")
    (home / "again.ipynb").write_bytes(path.read_bytes())  # a new name gets a new kernel
    open_notebook(page, lab, "again.ipynb")
    expect(page.get_by_text("model not found")).to_be_visible()
    expect(page.get_by_text(HINT)).to_be_visible()
    assert_one_sharp_picture(page)


def test_an_export_shows_the_picture_with_no_network(home, page):
    write_notebook(path := home / "mine.ipynb", ALPHA)
    command = ["jupyter", "nbconvert", "--to=html", "--execute", path]
    subprocess.run(command, env=environment(home), check=True)
    page.context.set_offline(True)
    page.goto(path.with_suffix(".html").as_uri())
    assert_one_sharp_picture(page)


def test_a_fast_drag_leaves_no_backlog(home, lab, page):
    write_notebook(path := home / "slow.ipynb", SLOW)
    open_notebook(page, lab, path.name)
    choose(page, "Run", "Run All Cells")
    expect(page.locator(".jp-OutputArea img")).to_have_count(2)

    def drawn():
        return (home / "drawn.txt").read_text().split()

    drag(page, page.locator(".widget-slider"), seconds=2)
    at_release = len(drawn())
    for _ in range(900):
        if drawn()[-1] == "200":
            break
        page.wait_for_timeout(100)
    # The frame under way, perhaps one that was on the wire, and the last.
    assert drawn()[-1] == "200" and len(drawn()) - at_release <= 3
