"""Notebook 1: any equation, any right-hand side, and each of the paper's problems."""

import numpy as np
import pytest
import reference

import mtensor as mt

from . import inputs, small
from .shown import said

FIRST, SECOND = "# the first", "# the second"
EXAMPLE = mt.problems.example_2_2().A


def assert_reports(text, x):
    if x is None:
        assert text.startswith("infeasible") and not small.vectors(text)
    else:
        assert text.startswith("converged")
        small.assert_printed(*small.vectors(text), x)


@pytest.mark.trials(4, 90)
def test_any_equation(tried, rng, seed):
    A, b, x = small.equation(rng, seed)
    edits = {"mt.problems.example_2_2()": f"{small.equation_text(rng, A, b)}  {FIRST}"}
    page = tried("01", edits | {"[-7, 4]))": f"[-7, 4]))  {SECOND}"})
    assert_reports(small.printed(page, FIRST), x)
    if len(b) == 2:
        largest = next(iter(small.roots_in_the_plane(A, [-7, 4])), None)
        assert_reports(small.printed(page, SECOND), largest)
    else:
        small.assert_declined(page, SECOND, "b must")


@pytest.mark.trials(4, 60)
def test_any_right_hand_side(tried, rng, seed):
    _, b, x = inputs.right_hand_side(rng, seed, EXAMPLE, np.array([3.0, 1]))
    page = tried("01", {"np.array([-7, 4]))": f"{inputs.vector_text(rng, b)})  {SECOND}"})
    assert_reports(small.printed(page, SECOND), x)


def test_no_x_is_printed_where_there_is_none(tried):
    edits = {"example_2_2()": f"example_2_2().A, [-7, 4]  {FIRST}"}
    page = tried("01", edits, {"(20, rng=0)": "(3, rng=0)"}, whole=True)
    assert_reports(small.printed(page, FIRST), None)
    assert "Example 2.2. Two solutions" in said(page, "widgets.fold")  # and not the reader's


def test_a_tensor_of_another_kind_is_named(tried):
    page = tried("01", {"example_2_2()": f"example_1_1()  {FIRST}"})
    small.assert_declined(page, FIRST, "not a Z-tensor")


@pytest.mark.trials(1, 16)
def test_each_problem_at_any_size(tried, rng, seed):
    number, n = [3, 4, 2, 1][seed % 4], int(rng.integers(3, 25 if seed > 3 else 8))
    page = tried("01", {"number = 1": f"number = {number}", "(20, rng=0)": f"({n}, rng={seed})"})
    [ax] = small.axes(page, "entrants")
    assert ax.get_title() == f"Problem {number}, n = {n}"
    A, b = getattr(mt.problems, f"problem{number}")(n, rng=seed)
    A = reference.dense(A)
    sigma = max(np.abs(A).max(), np.abs(b).max())
    for label, run in zip(ax.legend_.texts, page.shell.user_ns["runs"].values(), strict=True):
        is_solved = np.linalg.norm(reference.contract(A, run.x) - b, np.inf) <= 1e-8 * sigma
        assert is_solved == (f": {run.nit} step" in label.get_text())
