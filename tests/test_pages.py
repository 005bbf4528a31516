"""The checks in tests/pages notice what they should, and only that. So does the notebooks' lint."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from pages import drawn, records
from pages.book import FIRST

ROOT = Path(__file__).parents[1]
CELLS = [
    "import numpy as np\nfrom mtensor import plots, widgets\nx, seen = np.linspace(0, 2, 50), []",
    """
def draw(power, sign):
    figure, (left, right) = plots.canvas(2)
    left.plot(x, sign * x**power, label="power")
    left.plot(x, np.cos(x), label="cosine")
    left.axvspan(0, 1.2)
    left.set(xlabel="time", ylabel="height")
    left.legend()
    left.annotate("", (1, 1), (0, 0), arrowprops={"arrowstyle": "->"})
    right.contourf(x, x, np.add.outer(x, 2 * x) < 2, [0.5, 1])
    right.set_yticks([0, 1], ["low", "high"])
    return figure

signs = widgets.choice("sign", {"up": 1, "down": -1})
widgets.Explorer(draw, power=widgets.slider("power", 2, 0, 5, 1), sign=signs)
""",
    "print(len(x), len(seen))",
    "pass",
]


@pytest.fixture
def small(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "FOLDER", tmp_path)
    path = tmp_path / "99-small.ipynb"
    nbformat.write(new_notebook(cells=[new_code_cell(source) for source in CELLS]), path)
    return path


@pytest.mark.parametrize(
    "old, new, shown",
    [
        ('xlabel="time", ylabel="height"', 'xlabel="height", ylabel="time"', "now: x “height”"),
        ("np.cos(x)", "np.cos(x + 0.02)", "now: curve"),
        ("axvspan(0, 1.2)", "axvspan(0, 1.25)", "now: region"),
        ("< 2,", "> 2,", "now: region"),
        ("left.legend()", 'left.legend(["cosine", "power"])', "now: legend “cosine”"),
        ('["low", "high"]', '["high", "low"]', "“high” at 0"),
        ('label="cosine"', 'label="cosine", drawstyle="steps-pre"', "steps-pre"),
        ('"->"', '"<-"', "now: arrow <-"),
        ('ylabel="height"', 'ylabel="height", aspect="equal"', "now: panel 1 to scale"),
        ("sign * x", "x", "with sign = down"),
        ("x**power", "x**2", "with power = 4"),
    ],
)
def test_a_wrong_picture_is_noticed(old, new, shown, small, run_all):
    run_all(small).pictures(record=True)
    *found, advice = run_all(small, [(old, new)]).pictures()
    assert shown in "\n".join(found) and advice.endswith("make pictures ONLY=99")


def test_a_page_that_is_right_raises_no_complaint(small, run_all):
    run_all(small).pictures(record=True)
    page = run_all(small, [("left.legend()", 'left.legend(loc="center", fontsize=6)')])
    assert page.pictures() == page.reruns() == page.versions() == []


def test_rounding_errors_are_not_recorded():
    def lines(seed):
        rng, figure = np.random.default_rng(seed), Figure()
        floor = 1e-15 * rng.random(40 + seed)  # a run that ends a few steps sooner or later
        left, right = figure.subplots(1, 2)
        left.semilogy(0.3 ** np.arange(len(floor)) + floor)
        left.set_title(f"It ends at {floor[-1]:.1e}")
        path = np.array([[0.5, 0.125]] + [[1, 0.375]] * (1 + seed))  # on the edge of a digit
        right.plot(*(path + 1e-13 * rng.normal(size=path.shape)).T)
        return {"noisy": drawn.describe(figure)}

    stored = records.updated({}, lines(0))
    assert [records.differences(stored, lines(seed)) for seed in range(1, 6)] == [[]] * 5


@pytest.mark.parametrize(
    "last, complaint",
    [
        ("x = x[::2]", "it reads `x`, which a later cell rebinds"),
        ("x /= 2", "its old explorer, shows something else"),
        ("seen.append(1)", "now: 50 1"),
        ("del x", "run again, it raises NameError"),
    ],
)
def test_a_cell_that_cannot_be_run_again_is_noticed(last, complaint, small, run_all):
    assert complaint in "\n".join(run_all(small, [("pass", last)]).reruns())


def test_pytest_checks_our_notebooks_in_their_kernel_and_leaves_a_readers_alone(tmp_path):
    cells = ["n = 1", "print('Your version differs:', n)", "n = 2"]
    (folder := tmp_path / "notebooks").mkdir()
    readers = ["99-bad-Copy1", "99-my-bad", "98-mine", "Untitled", "my race", "../docs/Untitled"]
    for name in ("99-bad", *readers, "mine/99-bad", ".ipynb_checkpoints/99-bad-checkpoint"):
        (path := folder / f"{name}.ipynb").parent.mkdir(exist_ok=True)
        nbformat.write(new_notebook(cells=[*map(new_code_cell, cells)]), path)
    (folder / "99-helpers.py").write_text("1 / 0")
    nbformat.write(new_notebook(cells=[new_markdown_cell("[99](99-bad.ipynb)")]), folder / FIRST)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    command = [sys.executable, "-m", "pytest", "--nbval", "-o", f"pythonpath='{ROOT / 'tests'}'"]
    command += ["-k", f"not {FIRST}"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8").stdout
    failed = re.findall(r"FAILED (.+?)::(\w+)", report)
    checks = ("versions", "reruns", "exercises")
    assert failed == [("notebooks/99-bad.ipynb", check) for check in checks], report


def test_lint_tells_how_to_save_a_notebook_that_jupyterlab_saved(tmp_path):
    def lint(count, stamp="drawn_by", **data):
        shown = new_output("display_data", {"image/png": "", **data}, metadata={stamp: "?"})
        book = new_notebook(cells=[new_code_cell("1", execution_count=count, outputs=[shown])])
        book.metadata.kernelspec = {"name": "python3", "display_name": "Python 3 (ipykernel)"}
        nbformat.write(book, path := tmp_path / "01.ipynb")
        command = [sys.executable, ROOT / "tools/lint_notebooks.py", path]
        run = subprocess.run(command, capture_output=True, text=True)
        return run.returncode, "make notebooks" in run.stderr

    assert lint(1) == (0, False)
    assert lint(7) == lint(1, **{"application/vnd.jupyter.widget-view+json": {}}) == (1, True)
    assert lint(1, stamp="nothing") == (1, True)
