"""A reader who edits an algorithm, or picks another problem, is told the truth by a whole page."""

import math
import re
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from pages import records

FOLDER = Path(__file__).parents[1] / "notebooks"
#: By notebook: pieces of its algorithms, each with an edit and words of the page's answer.
EDITS = {
    "02": [("s = M.diagonal().max()", "s = 30", "40 terms")],
    "05": [
        (
            "(low + high) / 2\n            yield",
            "(low + 9 * high) / 10\n            yield",
            "14 rounds",
        ),
        ("c=2.25)", "c=5)", "the boat has 0"),
    ],
    "06 without M": [("alpha * lu_solve(M, F)", "alpha * F", "s_meqm does not take")],
    "06 blown up": [("- alpha * lu_solve(M, F)", "+ 40 * lu_solve(M, F)", "lines 2 and 3")],
    "06 the others": [
        ("D / omega - L}", "D / omega}", "steps for sor"),
        ("r(new) - r(x))", "(r(new) - r(x)) / 2)", "a_newton does not take"),
    ],
    "07": [("M_inverse(A) @ J", "J / J.max()", "its rate is not")],
    "08": [
        ("y - alpha * np.linalg", "y - 4 * alpha * np.linalg", "do not stay above S"),
        ("y = inverse @ b", "y = (y + inverse @ b) / 2", "it does not end at the largest"),
    ],
    "14": [
        ("x[support] = result.x", "x[support] = 0.9 * result.x", "the climb does not end"),
        ("- 1e-10 * size  #", "- size  #", "not the best"),
    ],
    "15": [
        ("[0.5, 1.0]", "[-0.15, 1.0]", "the theorem does not apply"),
        ("delta=0.01", "delta=0", "its runs do not"),
    ],
    "16": [("(1 - lam / (m - 1)) * step", "0.9 * step", "the models are within")],
}


@pytest.fixture
def edited_page(run_all):
    """Return a function that runs a notebook with edits, and demands that all of it draws."""

    def edited_page(number, edits):
        [path] = FOLDER.glob(f"{number}-*[a-z].ipynb")
        page = run_all(path, edits)
        for run in page.runs:
            if run.error:
                raise run.error
            for shown, _ in run.pictures:
                (shown if isinstance(shown, Figure) else shown.figure()).draw_without_rendering()
        return page

    return edited_page


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as when an edited method overflows
@pytest.mark.parametrize("name", EDITS)
def test_an_edit_is_answered(name, edited_page):
    page = edited_page(name[:2], [(old, new) for old, new, _ in EDITS[name]])
    stored = records.read(records.FOLDER / f"{page.path.stem}.txt")
    figures = page.figures(moved=False)
    assert list(figures) == [title for title in stored if records.MOVED not in title]
    now = records.updated(stored, figures)
    for _, new, answer in EDITS[name]:
        assert any(answer in line for line in page.versions()), page.versions()
        edited = next(k for k, cell in enumerate(page.cells) if new in cell.source)
        next_picture = list(figures)[sum(len(run.pictures) for run in page.runs[:edited])]
        assert now[next_picture] != stored[next_picture]


def words(page, start=""):
    """Return what a page prints and writes in its figures, from the cell that holds `start` on."""
    first = next(k for k, cell in enumerate(page.cells) if start in cell.source)
    runs = page.runs[first:]
    drawn = [line.text for run in runs for _, lines in run.pictures for line in lines]
    return "\n".join([*(run.printed.getvalue() for run in runs), *drawn])


NO_ALPHA_EXPLORER = ("widgets.alpha()", "pass")
#: By notebook: the edits that choose Problem {k}, and then some that only save time.
CHOICES = {
    "01": [("number = 1", "number = {k}"), ("widgets.fold()", "pass")],
    "06": [("number, n = 1,", "number, n = {k},")],
    "07": [("number = 1", "number = {k}"), NO_ALPHA_EXPLORER, ("2, 21)", "2, 3)")],
    "10": [
        ("number = 1", "number = {k}"),
        ("draws=20", "draws=2, problem={k}"),
        (", endings(20, 1), endings(30, 1)", ""),
        ("drawn(10, 100)", "drawn(10, 2)"),
    ],
    "11": [
        ("number = 1", "number = {k}"),
        ("mt.from_polynomials(equations, [x1, x2, x3])", "mt.problems.problem{k}(10, rng=0)"),
        ("for k in (1, 2, 4)", "for k in [{k}]"),
    ],
    "16": [
        ("number = 1", "number = {k}"),
        ("for problem in (1, 2, 4) for alpha in (0.1, 1)", "for problem, alpha in [({k}, 1)]"),
        ("range(30)", "range(1)"),
        ("(1e-2, 1e-3, 1e-4, 1e-5)", "[1e-2]"),
        ("-5, 33)", "-3, 3)"),
        ("0.03, 0.01, 0.003", "0.03"),
        ("(10, 20, 30, 40, 50, 70, 100)", "[10]"),
    ],
}
#: What a page may say differs from its text: all else that it checks holds for every problem.
ALLOWED = {
    ("06", 2): "some fallback is over a third",
    ("06", 3): "some fallback is over a third",
    ("07", 4): "complex eigenvalues decide",
    **{("11", k): "the typed tensor|not our solution|fewer than 12 digits" for k in (2, 3, 4)},
    **{("16", k): "the measured slope|the models are within" for k in (2, 4)},  # on so few runs
    ("16", 3): "the text says|from Algorithm 4.1: 2",
}


@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize("number", CHOICES)
def test_each_of_the_papers_problems_goes_through(number, k, edited_page):
    edits = [(old, new.format(k=k)) for old, new in CHOICES[number]]
    page = edited_page(number, edits)
    said = words(page, start=edits[0][1])
    assert f"Problem {k}" in said and "Problem 1" not in said
    allowed = ALLOWED.get((number, k), "nothing is allowed")
    assert [line for line in page.versions() if not re.search(allowed, line)] == []


def test_the_measured_rates_agree_at_another_size(edited_page):
    page = edited_page("07", [("n = 10\n", "n = 20\n"), NO_ALPHA_EXPLORER, ("2, 21)", "2, 3)")])
    assert page.versions() == [] and "Problem 1, n = 20" in words(page)


def test_runs_that_are_all_capped_are_explained(edited_page):
    edits = [("n = 10\n", "n = 30\n"), ("number = 1", "number = 3"), ("2, 21)", "1.99, 2)")]
    page = edited_page("07", [*edits, NO_ALPHA_EXPLORER, ("(0.5, 1, 1.5, 1.9)", "[1]")])
    assert page.versions() == [] and "capped at 3000" in words(page)
    needed = re.search(r"No run finishes.*?need (\d+) steps", words(page), re.DOTALL)
    slowest = (1 - math.cos(math.pi / 29)) / 3  # the closed form of notebook 16
    assert int(needed[1]) == pytest.approx(math.log(1e8 / 15) / (1.99 * slowest), rel=0.01)


def test_an_infeasible_equation_is_refuted_without_a_complaint(edited_page):
    page = edited_page("11", [("x1**2 / 9 - 3", "x1**2 / 9 + 3")])
    [only] = page.versions()
    assert "not our solution" in only and words(page).count("exists: False") == 2


def test_the_witness_that_is_checked_is_the_readers(edited_page):
    edits = [("x1**2 / 9 - 3", "2 * x1**2 - 3"), ("result = mt.solve(A, b)", "result = None")]
    edits += [("len(b) == 3 and", "result and"), ("mt.prove(A, b)", "mt.prove(built, b)")]
    assert "its tensor has no witness" in words(edited_page("11", edits))
