"""Notebook 14: any complementarity problem, load, game and terms of lower order."""

import itertools

import numpy as np
import pytest
import reference
import scipy.optimize
from numpy.testing import assert_allclose

from . import inputs, small
from .shown import assert_answered

OWN = "A, b = mt.problems.example_2_2()"
LOAD = "load = np.full(41, -0.1)\nload[[12, 29]] = 1.3, 0.7"
GAME = "0.9, [1.0, 0.4, 1.5, 0.3, 0.5, 4.0]"


def least_solution(A, b):
    """Jacobi's iteration from 0, cut off at the floor."""
    x, p = np.zeros(len(b)), A.ndim - 1
    B = -A
    B[reference.diagonal_index(A)] = 0
    while True:
        new = ((b + reference.contract(B, x)) / A[reference.diagonal_index(A)]).clip(0) ** (1 / p)
        if (new - x <= 1e-14 * new).all():
            return new
        x = new


@pytest.mark.trials(2, 60)
def test_any_complementarity_problem(tried, rng, seed):
    A, b, largest = small.equation(rng, seed, sizes=[1, 2, 3, 4])
    page = tried("14", {OWN: "A, b = " + small.equation_text(rng, A, b)})
    least, *every = small.vectors(small.printed(page, "The climb ends"))
    small.assert_printed(least, least_solution(A, b))
    small.assert_printed(every[0], least)
    if largest is not None:
        assert np.isclose(every, largest, 1e-4, 0).all(axis=1).any()
    for x in every:
        F, size = reference.contract(A, x) - b, reference.contract(np.abs(A), x) + np.abs(b)
        assert (np.where(x > 0, np.abs(F), -F) <= 1e-3 * size).all()  # as printed


@pytest.mark.trials(0, 4)
def test_a_problem_that_is_out_of_reach(tried, seed):
    equation, words = [
        ("mt.problems.example_1_1()", "not a Z-tensor"),
        ("[[1, -2], [-2, 1]], [-1, -1]", "not a strong"),
        ("np.eye(3), [1]", "b needs 3 entries"),
        ("mt.problems.problem2(9, rng=0)", "too many supports"),
    ][seed]
    page = tried("14", {OWN: f"A, b = {equation}"})
    assert words in small.printed(page, "The climb ends").splitlines()[-1]


@pytest.mark.trials(1, 16)
def test_any_load(tried, rng, seed):
    n = int(rng.integers(1, 12 if seed < 4 else 50))
    load = rng.uniform(*[(-1, 0), (-1, 1), (0, 0), (0, 1)][seed % 4], n).round(2)
    load *= rng.choice([1, 1e-12, 1e9])
    page = tried("14", {LOAD: f"load = {inputs.vector_text(rng, load)}"})
    x = small.axes(page, "Draw the sheet")[0].lines[-1].get_ydata()
    around = np.r_[0, x, 0]
    pull = around[:-2] ** 2 + around[2:] ** 2 + 0.02 * around[:-2] * around[2:]
    assert_allclose(2.03 * x**2, (load + pull).clip(0), 1e-9, 1e-9 * np.abs(load).max())
    assert not small.printed(page, "diagonal = ")


@pytest.mark.trials(0, 1)
def test_a_sheet_that_nothing_holds_down(tried, seed):
    page = tried("14", {"diagonal = 2.03": "diagonal = 1.9"})
    small.assert_declined(page, "diagonal = ", "not a strong")
    small.assert_declined(page, "Draw the sheet", "No picture")


@pytest.mark.trials(1, 18)
def test_any_game(tried, rng, seed):
    n, discount = [9, 3, 1, 5, 2, 7][seed % 6], round(rng.uniform(0, 0.97), 2)
    reward = rng.uniform(0.1, 5, n).round(2) * rng.choice([1, 1e-12, 1e9])
    page = tried("14", {GAME: f"{discount}, {inputs.vector_text(rng, reward)}"})

    def worths(u, i):
        rest, walk = u[i] ** 2, u[i] * u[min(i + 1, n - 1)]
        leap = u[max(i - 1, 0)] * u[min(i + 3, n - 1)]
        return reward[i] * np.array([1, 0.5, 0.1]) + discount * np.array([rest, walk, leap])

    [ax] = small.axes(page, "Draw the values")
    u = ax.lines[-1].get_ydata()
    policy = small.printed(page, "discount, reward").split()[-n:]
    for i, action in enumerate(policy):  # Bellman's equation has only one solution
        chosen = worths(u, i)[["rest", "walk", "leap"].index(action)]
        assert_allclose([chosen, worths(u, i).max()], u[i] ** 2, 1e-9)
    if n > 8:
        small.assert_declined(page, "u = None", "too long")
    else:
        assert ax.legend_.texts[0].get_text() == f"all {3**n} policies"
        assert not small.printed(page, "u = None")


@pytest.mark.trials(0, 4)
def test_a_game_outside_the_theory(tried, seed):
    game = ["1, [1, 2]", "-0.5, [1, 2]", "0.9, [1, 0]", "0.9, [-1, -2]"][seed]
    page = tried("14", {GAME: game})
    for cell in ("discount, reward", "u = None", "Draw the values"):
        small.assert_declined(page, cell, "^No ")


@pytest.mark.trials(0, 12)
def test_any_terms_of_lower_order(tried, rng, seed):
    c = [round(rng.uniform(-4, -1.2), 2), 0, round(rng.uniform(-1.15, 9), 2), -1.1][seed % 4]
    page = tried("14", {"pulls = 1, -1": f"pulls = {c}"})

    def F(x):
        return x**2 - c * x[::-1] - 1

    starts = itertools.product([0.01, 0.4, 1.1, 12], repeat=2)
    ends = np.array([scipy.optimize.root(F, start, tol=1e-13).x for start in starts])
    roots = np.unique(
        [x.round(7) for x in ends if x.min() >= 0 and abs(F(x)).max() < 1e-11], axis=0
    )
    by_sympy, *by_solve = small.printed(page, "pulls =").splitlines()
    small.assert_same_points(small.vectors(by_sympy), roots)
    assert len(by_solve) == (c >= 0)
    if by_solve:
        small.assert_printed(*small.vectors(by_solve[0]), [*roots[0], 1])
    [ax] = small.axes(page, "for each c.")
    small.assert_same_points(ax.lines[0].get_xydata(), roots)
    assert ("right sign" in ax.get_title()) == (c >= 0)
    assert F(np.array(ax.texts[0].get_position())).max() < 0  # the letter S lies in S


@pytest.mark.trials(0, 1)
def test_edits_of_the_algorithms_are_answered(tried, seed):
    edits = {"= result.x\n": "= 0.9 * result.x\n", "- 1e-10 * size  #": "- size  #"}
    page = tried("14", edits)
    assert_answered(page, "0.9 * result.x", "the climb does not end")
    assert_answered(page, "- size  #", "not the best")
