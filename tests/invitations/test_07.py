"""Notebook 7 with another size, another problem, an equation of the reader's, or another K."""

import math
import re

import numpy as np
import pytest
import reference

from . import inputs
from .shown import assert_answered, said, said_from

OWN = "A, b = equations[number]"
QUICK = {"widgets.alpha()": "pass", "2, 21)": "2, 2)"}


def eigenvalues(A, x):
    """Return those of M⁻¹J, with J from a complex step in y."""
    n, p = len(x), A.ndim - 1
    J = [reference.contract(A, (x**p + 1e-30j * e) ** (1 / p)).imag / 1e-30 for e in np.eye(n)]
    return np.linalg.eigvals(np.linalg.solve(A[:, *[range(n)] * p], np.transpose(J)))


def steps(A, b, alpha):
    """Return S-MEQM's count under the paper's rule, or None."""
    p, y = A.ndim - 1, np.zeros(len(b))
    inverse, sigma = np.linalg.inv(A[:, *[range(len(b))] * p]), max(abs(A).max(), b.max())
    for k in range(3001):
        F = reference.contract(A, np.sign(y) * abs(y) ** (1 / p)) - b
        if abs(F).max() <= 1e-8 * sigma:
            return k
        y = y - alpha * inverse @ F
    return None


def assert_true_of(page, A, b, x):
    lam, words = eigenvalues(A, x), said_from(page, "number = ")
    best, limit = map(float, re.search(r"best α = (\S+), limit = (\S+)", words).groups())
    assert limit == pytest.approx((2 * lam.real / abs(lam) ** 2).min(), abs=1e-3)
    rates = abs(1 - np.outer([best, *np.linspace(0, 2, 200)], lam)).max(axis=1)
    assert rates[0] <= rates.min() + 1e-3
    rho = float(re.search(r"ρ\(N\) = (\S+),", words)[1])
    assert rho == pytest.approx(abs(1 - lam).max(), abs=1e-3)
    assert page.shell.user_ns["count_row"](1)[2] == (steps(A, b, 1) or "capped at 3000")
    for line in page.versions():
        assert "complex eigenvalues decide" in line and abs(lam.imag).max() > 1e-8, line


def typed(rng, A, b):
    return f"A, b = {inputs.tensor_text(rng, A)}, {inputs.vector_text(rng, b)}"


@pytest.mark.trials(1, 20)
def test_an_equation_with_a_positive_b(seed, rng, tried):
    A, b, x = inputs.equation(rng, inputs.KINDS.index("positive"))
    page = tried("07", {OWN: typed(rng, A, b)}, QUICK)
    assert f"Your equation, n = {len(b)}" in said(page, "number = ")
    assert_true_of(page, A, b, x)


@pytest.mark.trials(1, 10)
def test_any_other_b_is_declined(seed, rng, tried):
    A, b, x = inputs.equation(rng, seed % 5)
    page = tried("07", {OWN: typed(rng, A, b)}, QUICK)
    [line] = page.versions()
    assert ("no nonnegative solution" if x is None else "only b > 0") in line
    assert "go on with Problem 1" in line and "Your equation" not in said_from(page)


@pytest.mark.trials(3, 8)
def test_each_problem_at_another_size(seed, rng, tried):
    k, n = (2, 3, 4, 1)[seed % 4], int(rng.integers(2, 13))
    page = tried("07", {"n = 10\n": f"n = {n}\n", "number = 1": f"number = {k}"}, QUICK)
    A, b = page.shell.user_ns["equations"][k]
    A = reference.dense(A)
    assert f"Problem {k}, n = {n}" in said(page, "number = ")
    assert f"Factors of Problem 1, n = {n}" in said(page, "def moving")
    assert_true_of(page, A, b, reference.jacobi_from_zero(A, b))


@pytest.mark.trials(0, 5)
def test_a_size_that_cannot_be_is_declined(seed, tried):
    page = tried("07", {"n = 10\n": f"n = {(1, 0, -3, 2.5, 10**5)[seed]}\n"}, QUICK)
    [line] = page.versions()
    assert "go on with n = 10" in line and "Problem 1, n = 10" in said(page, "number = ")


def test_the_measured_rates_agree_at_a_larger_size(tried):
    page = tried("07", {"n = 10\n": "n = 20\n"}, QUICK)
    assert page.versions() == [] and "Problem 1, n = 20" in said(page, "number = ")


def test_runs_that_are_all_capped_are_explained(tried):
    shortcuts = QUICK | {"2, 21)": "1.99, 2)", "(0.5, 1, 1.5, 1.9)": "[1]"}
    page = tried("07", {"n = 10\n": "n = 30\n", "number = 1": "number = 3"}, shortcuts)
    assert page.versions() == [] and "capped at 3000" in said_from(page)
    needed = re.search(r"No run finishes.*?need (\d+) steps", said_from(page), re.DOTALL)
    slowest = (1 - math.cos(math.pi / 29)) / 3  # the closed form of notebook 16
    assert int(needed[1]) == pytest.approx(math.log(1e8 / 15) / (1.99 * slowest), rel=0.01)


def test_an_edit_of_the_matrix_is_answered(tried):
    page = tried("07", {"M_inverse(A) @ J": "J / J.max()"}, {"2, 21)": "2, 2)"}, whole=True)
    assert_answered(page, "J / J.max()", "its rate is not")
