"""A picture that cannot follow its controls fades and says why, in a window of any width."""

import json
import os
import signal

import pytest
from playwright.sync_api import expect

from benchmarks.lab import choose, drag

# Two explorers on one menu. A redraw lasts until the test makes the file "go".
HELD = """
import pathlib, time
from mtensor import plots, widgets

def draw(k):
    while k and not pathlib.Path("go").exists():
        time.sleep(0.05)
    return plots.histories({"run": [1, 0.5 ** (k + 1)]})

menu = widgets.choice("k", [0, 1])
display(widgets.Explorer(draw, k=menu), widgets.Explorer(draw, k=menu))
"""
PATIENT = """
from mtensor import widgets
widgets._explorer._PATIENCE = 600
widgets.alpha()
"""
OPACITIES = """image => {
    window.opacities = new Set();
    setInterval(() => opacities.add(getComputedStyle(image).opacity), 10);
}"""
SAYS = """([box, words]) => getComputedStyle(box.children[1], "::after").content.includes(words)"""
GONE, LOST = "The kernel is gone. Choose Run All Cells", "No connection"


def assert_sign(page, words):
    expect(boxes := page.locator(".mtensor-explorer")).to_have_count(2)
    for box in boxes.all():
        page.wait_for_function(SAYS, arg=[box.element_handle(), words or "none"])
        expect(box.locator("img")).to_have_css("opacity", "0.3" if words else "1")


@pytest.fixture(params=["wide", "narrow"])
def start(request, run, page):
    """Show HELD. In a narrow window, JupyterLab takes the kernel's status off the toolbar."""

    def start():
        run(HELD)
        if request.param == "narrow":
            page.set_viewport_size({"width": 700, "height": 1300})
            expect(page.locator(".jp-NotebookPanel-toolbar [data-status]")).to_have_count(0)
        assert_sign(page, None)
        return page.locator("img.widget-image").last, page.locator(".widget-dropdown select").last

    return start


def test_slow_drawing_a_running_cell_a_restart_and_a_shutdown(start, home, page):
    picture, menu = start()
    picture.scroll_into_view_if_needed()
    source, place = picture.get_attribute("src"), picture.bounding_box()
    menu.select_option("1")
    assert_sign(page, "Drawing")
    assert picture.bounding_box() == place
    (home / "go").touch()
    expect(picture).not_to_have_attribute("src", source)
    assert_sign(page, None)

    (home / "go").unlink()
    page.locator(".jp-Cell .cm-content").last.fill("draw(1);")
    page.keyboard.press("Control+Enter")
    page.locator(".widget-dropdown select").first.focus()
    picture.hover()
    assert_sign(page, "Waiting for a cell")
    (home / "go").touch()
    assert_sign(page, None)

    choose(page, "Kernel", "Restart Kernel…")
    page.get_by_role("button", name="Confirm Kernel Restart").click()
    assert_sign(page, GONE)
    expect(page.locator("[data-status=idle]")).to_be_attached()
    source = picture.get_attribute("src")
    choose(page, "Run", "Run All Cells")
    expect(page.locator("img.widget-image")).to_have_count(2)
    expect(picture).not_to_have_attribute("src", source)
    assert_sign(page, None)

    choose(page, "Kernel", "Shut Down Kernel")
    assert_sign(page, GONE)


def test_a_lost_connection_that_comes_back_and_a_server_that_stops(start, home, page):
    sockets, broken = [], False

    def connect(socket):
        if broken:
            socket.close(code=4000)
        else:
            sockets.extend([socket.connect_to_server(), socket])

    page.route_web_socket("**/api/kernels/*/channels*", connect)
    (home / "go").touch()
    picture, menu = start()
    broken = True
    for socket in sockets:
        socket.close(code=4000)
    assert_sign(page, LOST)
    broken = False
    expect(page.locator("[data-status*=connect]")).to_have_count(0)
    assert_sign(page, None)
    source = picture.get_attribute("src")
    menu.select_option("1")
    expect(picture).not_to_have_attribute("src", source)

    [server] = home.glob(".*/jpserver-*.json")
    os.kill(json.loads(server.read_text())["pid"], signal.SIGTERM)
    expect(picture).to_have_css("opacity", "0.3")


def test_a_quick_drag_never_fades(run, page):
    (picture := run(PATIENT).locator("img.widget-image")).hover()
    expect(picture).to_have_css("opacity", "1")
    picture.evaluate(OPACITIES)
    source = picture.get_attribute("src")
    drag(page, page.locator(".widget-slider").first, seconds=2)
    expect(picture).not_to_have_attribute("src", source)
    assert page.evaluate("[...opacities]") == ["1"]
