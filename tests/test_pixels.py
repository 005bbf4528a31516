"""The comparison of pixels notices what the records cannot, and nothing that is not a mistake."""

import copy
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output
from pages import pixels, renderer
from PIL import Image

from mtensor import plots

ROOT = Path(__file__).parents[1]
OPENING = """
import time
import numpy as np
from mtensor import plots, widgets

x = np.linspace(0, 1, 9)

def drawn(draw):
    figure, ax = plots.canvas(width=3, height=2.4)
    draw(ax)
    return figure
"""
#: Each is a cell, a piece of it, and a mistake in that piece.
MISTAKES = {
    "an axis that labels 10⁻⁸ as 10⁸": (
        "def draw(ax):\n"
        "    ax.semilogy(1e-8 ** x)\n"
        "    ax.yaxis.set_major_formatter(lambda y, _: f'$10^{{{np.log10(y):.0f}}}$')\n"
        "drawn(draw)",
        "np.log10(y)",
        "abs(np.log10(y))",
    ),
    "hollow markers in the wrong colour": (
        "drawn(lambda ax: ax.plot(x, 'o', fillstyle='none', color='#0072B2'))",
        "#0072B2",
        "#009E73",
    ),
    "a colour bar's ticks": (
        "drawn(lambda ax: ax.figure.colorbar(ax.imshow(np.outer(x, x)), ticks=[0, 0.5, 1]))",
        "0.5",
        "0.6",
    ),
    "a text box that hides its number": (
        "drawn(lambda ax: ax.text(0.5, 0.5, '7', size=8, bbox={'facecolor': 'white'}))",
        "white",
        "black",
    ),
    "a ring shrunk to a dot, in an explorer": (
        "def ring(a):\n"
        "    return drawn(lambda ax: ax.plot(a, 'o', c='#E69F00', ms=13, fillstyle='none'))\n"
        "widgets.Explorer(ring, a=widgets.slider('a', 1, 0, 2, 1))",
        "ms=13",
        "ms=3",
    ),
}
TIMED = "drawn(lambda ax: ax.set_title(time.time_ns()))"


def pictures(book):
    return [o for cell in book.cells for o in cell.outputs if "image/png" in o.get("data", ())]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Save a notebook, make the mistakes, and return what pytest says of it and of a copy."""
    home = tmp_path_factory.mktemp("pixels")
    cells = [OPENING, *(cell for cell, _, _ in MISTAKES.values()), TIMED]
    book = new_notebook(cells=[*map(new_code_cell, cells)])
    book.cells[-1].metadata.tags = ["nbval-ignore-output"]
    nbformat.write(book, path := home / "91-wrong.ipynb")
    subprocess.run([sys.executable, ROOT / "tools/run_notebooks.py", path], check=True)

    wrong = nbformat.read(path, as_version=4)
    for cell, (_, old, new) in zip(wrong.cells[1:], MISTAKES.values(), strict=False):
        cell.source = cell.source.replace(old, new)
    foreign = copy.deepcopy(wrong)
    *elsewhere, explorer, _ = pictures(foreign)
    for picture in elsewhere:
        picture.metadata[renderer.KEY] = "Matplotlib 0.1"
    del explorer.metadata[renderer.KEY]  # JupyterLab has run this cell again, and saved its widget
    view = {"application/vnd.jupyter.widget-view+json": {"model_id": "0"}}
    foreign.cells[-2].outputs.insert(0, new_output("display_data", view))
    nbformat.write(wrong, path)
    nbformat.write(foreign, home / "92-foreign.ipynb")

    shutil.copy(ROOT / "pyproject.toml", home)
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "-rA", "-k", "Cell or pixels", "."]
    command += ["-o", f"pythonpath='{ROOT / 'tests'}'"]
    env = os.environ | {"TMPDIR": str(home)}
    return subprocess.run(command, cwd=home, env=env, capture_output=True, encoding="utf-8").stdout


@pytest.mark.parametrize("name", MISTAKES)
def test_a_mistake_that_the_records_miss_is_noticed(name, report):
    cell = 2 + list(MISTAKES).index(name)
    found = re.search(rf"In \[{cell}\], picture 1 differs in \d+ pixels.*: (.*)", report)
    assert found and Path(found[1]).is_file() and "FAILED 91-wrong.ipynb::pixels" in report, report


def test_a_timing_is_no_mistake(report):
    assert set(re.findall(r"In \[(\d)\], picture", report)) == set("23456"), report


def test_rounding_may_move_a_marker_by_a_pixel():
    def drawn(noise):
        figure, ax = plots.canvas(width=3, height=2.4)
        ax.set(xlim=(0, 1), ylim=(0, 1))
        border = ax.transData.inverted().transform([200.25, 100.25])  # the picture has half pixels
        ax.plot(*border + noise, "rs")
        return np.asarray(Image.open(io.BytesIO(figure._repr_png_())).convert("RGB"), np.int16)

    below, above = drawn(-1e-13), drawn(1e-13)
    assert np.abs(below - above).max() > 200 and not pixels.changed(below, above).any()
    assert pixels.changed(below, drawn(0.01)).any()


def test_pictures_that_something_else_drew_are_not_compared_and_pytest_says_so(report):
    assert re.findall(r"FAILED (\d+)", report) == ["91"] and " 1 skipped" in report, report
    assert re.search("Notebooks 92: Pixels were not compared.*Matplotlib 0.1 or an unknown", report)


@pytest.mark.parametrize("setting", [{"font.family": "serif"}, {"text.antialiased": False}])
def test_the_same_versions_with_other_fonts_are_another_renderer(setting):
    stamp = renderer.stamp.__wrapped__  # without its cache
    with matplotlib.rc_context(setting):
        other = stamp()
    assert other != stamp() == stamp()
