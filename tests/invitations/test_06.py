"""Notebook 6 with the reader's equation, problem, sizes and versions of the methods."""

import re

import numpy as np
import pytest
import reference

import mtensor as mt

from . import inputs
from .shown import assert_answered, index, said, said_from

EQUATION = """A, b = np.zeros((2, 2, 2, 2)), np.array([0.4, 0.05])
A[0, 0, 0, 0], A[0, 0, 0, 1], A[0, 1, 1, 1] = 1, -0.3, -0.4
A[1, 1, 1, 1], A[1, 0, 0, 0], A[1, 0, 1, 1] = 1, -0.35, -0.4"""
PROBLEM, SIZES = "number, n = 1, 10", "(5, 10, 20, 30, 40, 50)"
FEW_SIZES = {SIZES: "[4]"}
QUICK = {PROBLEM: "number, n = 1, 4"} | FEW_SIZES
overflows = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as an edited method may


def picture(page, piece):
    [(shown, _)] = page.runs[index(page, piece)].pictures
    return shown


def path_of(figure, n):
    lines = figure.axes[0].lines
    if n == 2:
        return next(line for line in lines if line.get_label() == "iterates").get_xydata()
    return np.transpose([line.get_ydata() for line in lines])


@pytest.mark.trials(2, 30)
def test_any_equation(tried, rng, seed):
    A, b, x = inputs.equation(rng, seed, sizes=(1, 2, 2, 2, 3, 5))
    typed = f"A, b = {inputs.tensor_text(rng, A)}, {inputs.vector_text(rng, b)}"
    page = tried("06", {EQUATION: typed}, QUICK)
    words, names = said_from(page), page.shell.user_ns
    assert "cannot use" not in words and "describes another equation" in words
    assert ("no solution" in said(page, "usable(A, b))")) == (x is None)
    assert ("there is no solution" in said(page, "def draw(alpha)")) == (x is None)
    assert ("The origin is not in S" in words) == (b.min() < 0)
    assert ("S₁ is empty" in words) == (len(b) == 2 and b.min() <= 0)
    assert ("needs two unknowns" in words) == (len(b) != 2)

    # The explorer's first step solves M y = α b, for the reader's M and b.
    M = np.array([[A[i, *[j] * (A.ndim - 1)] for j in range(len(b))] for i in range(len(b))])
    step = path_of(picture(page, "def draw(alpha)").figure(alpha=0.7), len(b))[1]
    y = np.sign(step) * np.abs(step) ** (A.ndim - 1)
    np.testing.assert_allclose(M @ y, 0.7 * b, atol=1e-10)

    for run in names["small_runs"].values():  # the legend gives a count only for a solution
        assert run.success or b.min() < 0
        if run.success:
            assert x is not None and run.x.min() >= 0
            np.testing.assert_allclose(reference.contract(A, run.x), b, atol=1e-5)
        if b.min() >= 0:
            np.testing.assert_allclose(run.x, reference.jacobi_from_zero(A, b), atol=1e-4)


@pytest.mark.trials(0, len(inputs.UNUSABLE))
def test_an_equation_outside_the_theory_gets_one_line(tried, seed):
    typed, why = inputs.UNUSABLE[seed]
    page = tried("06", {EQUATION: f"A, b = {typed}"}, QUICK)
    [line] = said(page, "usable(A, b))").splitlines()
    assert "goes on with the text's equation" in line and why in line


@pytest.mark.trials(2, 12)
def test_any_of_the_papers_problems_at_any_sizes(tried, rng, seed):
    number, n = (2, 3, 4, 1)[seed % 4], int(rng.integers(2, 9))
    sizes = rng.integers(2, 9, rng.integers(1, 4))
    form = rng.choice(["{}", "tuple({})", "np.array({})"])
    edits = {PROBLEM: f"number, n = {number}, {n}", SIZES: form.format(sizes.tolist())}
    page = tried("06", edits)
    words = said_from(page, "methods = {")
    assert f"Problem {number}, n = {n}" in words
    assert set(re.findall(r"Problem (\d)", words)) == {str(number)}
    about_problem_1 = "some fallback is over a third|do not finish in that order within 2%"
    assert [line for line in page.versions() if not re.search(about_problem_1, line)] == []

    true, estimated, _ = picture(page, "# Draw the digits").axes[0].lines
    assert list(true.get_xdata()) == sorted(set(sizes))
    for k, digits, claimed in zip(*true.get_data(), estimated.get_ydata(), strict=True):
        A, b = getattr(mt.problems, f"problem{number}")(k, rng=0)
        run = mt.solve(A, b, method="a-newton", **mt.experiments.paper_rule(A, b))
        x = reference.jacobi_from_zero(reference.dense(A), b)
        error = np.abs(run.x - x).max() / x.max()
        assert 10**-digits == pytest.approx(error, rel=0.01, abs=1e-11)
        assert error <= 10**-claimed + 1e-14


@pytest.mark.trials(0, 3)
def test_a_problem_that_cannot_be_made_gets_one_line(tried, seed):
    number, n = [(5, 10), (3, 1), (1, 5000)][seed]
    page = tried("06", {PROBLEM: f"number, n = {number}, {n}", SIZES: "[0, 4, 5000]"})
    assert f"Problem {number} with n = {n} is left out" in said(page, "methods = {")
    assert "Problem 1, n = 10" in said(page, "methods = {")
    assert len(said(page, "sizes, errors").splitlines()) == 2
    assert list(page.shell.user_ns["errors"]) == [4]


@pytest.mark.trials(0, 6)
def test_any_choice_of_methods_is_raced(tried, rng, seed):
    names = ["S-MEQM", "A-Newton", "Jacobi", "Gauss–Seidel", "SOR, ω = 0.8"]
    kept = rng.choice(names, rng.integers(0, 4), replace=False).tolist()
    own = f"partial(splitting, kind='sor', omega={rng.uniform(0.3, 3):.2f})"
    chosen = f"methods = {{k: methods[k] for k in {kept}}} | {{'mine': {own}}}\nnumber, n = 1, 4"
    words = said_from(tried("06", {PROBLEM: chosen}, FEW_SIZES), "methods = {")
    assert all((f"{name}: " in words) == (name in kept) for name in names) and "mine: " in words
    assert "do not finish in that order" in words


#: Each method, and a piece of it that ends in `yield`.
YIELDS = [
    ("s_meqm", "lu_solve(M, F), p)\n        yield"),
    ("splitting", "lower=True), p)\n        yield"),
    ("a_newton", "# Step 4\n        yield"),
    ("a_newton", "**options):\n        yield"),
]


@pytest.mark.trials(1, 4)
def test_return_in_place_of_yield_is_named(tried, seed):
    name, piece = YIELDS[seed]
    page = tried("06", {piece: piece.replace("yield", "return")}, QUICK)
    advice = [line for line in page.versions() if "must `yield`" in line]
    assert advice and all(f"{name} yields no iterate" in line for line in advice)


DEFAULTS = [
    ("s_meqm", "def s_meqm(A, b, x, alpha=1.0"),
    ("a_newton", "def trials_and_iterates(A, b, x, alpha=1.0"),
    ("splitting", "kind, alpha=1.0"),
    ("splitting", "kind, alpha=1.0, omega=1.0"),
]


@overflows
@pytest.mark.trials(1, 8)
def test_another_default_is_noticed(tried, rng, seed):
    name, piece = DEFAULTS[seed % 4]
    value = rng.choice([rng.uniform(0.2, 0.95), rng.uniform(1.05, 4)]).round(2)
    page = tried("06", {piece: f"{piece.removesuffix('1.0')}{value}"}, QUICK)
    noticed = [line for line in page.versions() if "a default α or ω" in line]
    assert noticed and all(f"of {name} is not 1" in line for line in noticed)


#: Pieces of the algorithms, each with an edit and words of the page's answer.
EDITS = [
    [
        ("D / omega - L}", "D / omega}", "steps for sor"),
        ("r(new) - r(x))", "(r(new) - r(x)) / 2)", "a_newton does not take"),
    ],
    [("alpha * lu_solve(M, F)", "alpha * F", "s_meqm does not take")],
    [("- alpha * lu_solve(M, F)", "+ 40 * lu_solve(M, F)", "lines 2 and 3")],
    [("if (F(trial) > 1e-14 * np.abs(b)).any():", "if True:", "does not reject the trials")],
]


@overflows
@pytest.mark.trials(1, len(EDITS))
def test_an_edit_of_a_method_is_answered(tried, seed):
    page = tried("06", {old: new for old, new, _ in EDITS[seed]}, QUICK, whole=True)
    for _, new, answer in EDITS[seed]:
        assert_answered(page, new, answer)


@overflows
@pytest.mark.trials(0, 10)
def test_any_step_length_in_the_code_leaves_the_page_running(tried, rng, seed):
    name, piece = [
        ("s_meqm", "lu_solve(M, F)"),
        ("splitting", "solve_triangular(P, F, lower=True)"),
        ("a_newton", "lu_solve(factors, alpha * F(x) + epsilon)"),
        ("a_newton", "lu_solve(factors, alpha * F(x))"),
        ("a_newton", "np.minimum(-alpha * F(new), r(new) - r(x))"),
    ][seed % 5]
    factor = rng.choice([-1, 1]) * 10 ** rng.uniform(0.3, 3)
    page = tried("06", {piece: f"{factor:.3g} * {piece}"}, QUICK)
    assert any(f"{name} does not take" in line for line in page.versions())
