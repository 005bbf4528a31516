"""What a new reader does: open the lab, follow the map to α, run it, drag a slider, save."""

import json
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from pages.book import notebooks
from playwright.sync_api import expect

from benchmarks.lab import ROOT, choose, drag, environment, open_notebook

# The start of each text that is too wide, and of each solution with text hard below it.
CRAMPED = """texts => texts.flatMap(text => [
    ...(text.scrollWidth > text.clientWidth + 1 ? ["too wide: " + text.innerText] : []),
    ...[...text.querySelectorAll("details")].filter(fold => {
        const next = fold.nextElementSibling, gap = next && next.offsetTop - fold.offsetTop
        return next?.innerText.trim() && gap < fold.offsetHeight + 12
    }).map(fold => "no room after: " + fold.textContent),
]).map(words => words.slice(0, 80))"""


@pytest.mark.parametrize("home", ["untrusted", "trusted"], indirect=True)
def test_dragging_alpha_changes_the_picture(lab, page):
    page.goto(lab)
    notebook = page.locator(".jp-NotebookPanel").last
    saved_picture = notebook.locator(".jp-RenderedImage img").first
    expect(notebook.get_by_role("heading", name="1. Start here")).to_be_visible()
    expect(saved_picture).to_be_visible()

    link = notebook.get_by_role("link", name="7. The step length α")
    notebook.hover()
    for _ in range(30):  # cells far down the page are drawn only when scrolled to
        if link.is_visible():
            break
        page.mouse.wheel(0, 600)
        page.wait_for_timeout(200)
    link.click()
    expect(notebook.get_by_role("heading", name="7. The step length α")).to_be_visible()
    expect(saved_picture).to_be_visible()

    expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")
    choose(page, "Run", "Run All Cells")
    expect(notebook.locator(".widget-slider")).to_have_count(3)
    expect(notebook.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    notebook.hover()
    page.mouse.wheel(0, -10_000)

    slider = notebook.locator(".widget-slider").first
    picture, readout = notebook.locator("img.widget-image").first, slider.locator(".widget-readout")
    expect(readout).to_have_text("1.50")
    slider.locator(".noUi-handle").hover()
    source, before = picture.get_attribute("src"), picture.screenshot()
    box = slider.locator(".noUi-handle").bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"], steps=10)
    page.mouse.up()
    expect(readout).to_have_text("2.30")
    expect(picture).not_to_have_attribute("src", source)
    assert picture.screenshot() != before
    expect(notebook.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)


def test_a_notebook_that_the_lab_has_saved_passes_its_tests(home, lab, page):
    path = home / "notebooks/01-start-here.ipynb"
    open_notebook(page, lab, f"notebooks/{path.name}")
    choose(page, "Run", "Run All Cells")
    expect(page.locator(".widget-slider")).to_have_count(2)
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    page.locator(".jp-NotebookPanel").last.hover()
    page.mouse.wheel(0, -10_000)
    page.locator(".noUi-handle").first.hover()
    drag(page, page.locator(".widget-slider").first, seconds=0.3)
    with page.expect_response(lambda r: r.request.method == "PUT" and path.name in r.url):
        choose(page, "File", "Save Notebook")
    assert "widget-view" in path.read_text(encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "--nbval", "-c", ROOT / "pyproject.toml", path]
    subprocess.run(command, check=True)


def test_the_texts_fit_a_window_of_1100_pixels(home, lab, page):
    settings = Path(environment(home)["JUPYTER_CONFIG_DIR"], "lab/user-settings/@jupyterlab")
    (folder := settings / "notebook-extension").mkdir(parents=True)  # to render cells out of view
    (folder / "tracker.jupyterlab-settings").write_text(json.dumps({"windowingMode": "none"}))
    texts = []
    for path in notebooks():
        book = nbformat.read(path, as_version=4)
        texts += [cell.source for cell in book.cells if cell.cell_type == "markdown"]
    texts = [text for text in texts if "$$" in text or "<details>" in text]
    book.cells = list(map(nbformat.v4.new_markdown_cell, texts))
    nbformat.write(book, home / "texts.ipynb")

    page.set_viewport_size({"width": 1100, "height": 900})
    open_notebook(page, lab, "texts.ipynb")
    shown = page.locator(".jp-RenderedMarkdown")
    expect(shown.filter(has=page.locator("mjx-container"))).to_have_count(
        sum("$" in t for t in texts)
    )
    page.locator("details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")
    assert shown.evaluate_all(CRAMPED) == []
