"""Notebook 2: typed equations of any degree, size and symbols; another point; another s."""

import re

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose

from . import inputs, small
from .shown import assert_answered

TYPED = """x1, x2 = sympy.symbols("x1 x2")
first = sympy.Eq(7 * x1**2 - 6 * x1 * x2 - 4 * x2**2, 11)
second = sympy.Eq(7 * x2**2 - x1**2, 19)"""
#: The table of the paper's problems reads none of the reader's names.
NO_TABLE = {"for n in (10, 20, 30))": "for n in (3, 3, 3))"}


def typing(rng, A, b):
    """Return the edits that type an equation in the reader's own symbols."""
    names = rng.permutation(["u", "v", "w", "x", "s", "n", "t", "b", "z1"])[: len(b)].tolist()
    rows = [[f"{-entry}"] for entry in b]
    for i, *factors in np.argwhere(A):
        rows[i].append(" * ".join([str(A[i, *factors]), *(names[j] for j in factors)]))
    unknowns = f"[{', '.join(names)}]"
    return {
        TYPED: f"{unknowns} = sympy.symbols({names})",
        "[first, second], [x1, x2]": f"[{', '.join(map(' + '.join, rows))}], {unknowns}",
    }


def assert_the_theory_is_true(page, A):
    """Judge ρ(B) by the power method on a positive neighbour of B. Return whether A is strong."""
    diagonal, p = reference.diagonal_index(A), A.ndim - 1
    s = float(re.search(r"s = (\S+) and", small.printed(page, "radius ="))[1])
    B, x = 0.0 - A, np.ones(len(A))
    B[diagonal] += s
    for _ in range(3000):
        x = (reference.contract(B + 1e-30, x) + 0.1 * s * x**p) ** (1 / p)
        x /= x.max()
    radius = (reference.contract(B, x) / x**p).max()
    text = small.printed(page, "def power_method")
    assert float(re.search(r"ρ\(B\) = (\S+)", text)[1]) == pytest.approx(radius, abs=0.01 * s)
    upper, lower, rule = (line.get_ydata() for line in small.axes(page, "bounds[:, -1]")[0].lines)
    assert max(lower) <= rule[0] + 1e-9 and rule[0] <= min(upper) + 1e-9
    for v in small.vectors(text):
        assert_allclose(reference.contract(B, v), rule[0] * v**p, atol=1e-3 * s)
    is_strong = rule[0] < s
    assert small.printed(page, "mt.certify(A)").startswith("A is a strong") == is_strong

    if len(A) != 2:
        small.assert_declined(page, "highest =", "two unknowns")
        return is_strong
    slider = small.picture(page, "highest =").controls["s"]
    assert slider.value == pytest.approx(s)
    for value in (slider.min, slider.value, slider.max):
        [ax] = small.axes(page, "highest =", s=value)
        if abs(value - rule[0]) > 1e-9 * s:
            assert ("no witness" in ax.get_title()) == (value < rule[0])
    points = np.c_[ax.lines[0].get_xdata(), np.ones(561)]
    ratios = np.array([reference.contract(B, v) / v**p for v in points])
    assert_allclose([line.get_ydata() for line in ax.lines[:2]], ratios.T, 1e-5, 1e-5 * s)
    return is_strong


@pytest.mark.trials(1, 48)
def test_any_typed_equation(tried, rng, seed):
    A, b, x = inputs.equation(rng, seed, sizes=[2] if seed % 5 == 0 else [1, 2, 3, 4, 5])
    point = rng.choice([0.5, 1, 2, 3, 1.5, 0, -1], len(b))
    page = tried("02", typing(rng, A, b) | {"[3.0, 2.0], n": f"{point.tolist()}, n"}, NO_TABLE)
    m, n = A.ndim, len(b)
    assert f"m = {m}, the dimension is n = {n}" in small.printed(page, "The order is")
    if m != 3 or n > 4:
        small.assert_declined(page, "Draw the slices", "order 3")

    text = small.printed(page, "def contract")
    at, by_loops, by_package, *largest = small.vectors(text)
    assert_allclose(at, point)
    assert_allclose([by_loops, by_package], [reference.contract(A, point)] * 2, 1e-6, 1e-7)
    if x is None:
        assert not largest and "No nonnegative solution" in text
    else:
        small.assert_printed(*largest, x)

    if point.min() > 0:
        shifted = (point ** (m - 1) + 1e-20j * np.eye(n)) ** (1 / (m - 1))
        J = np.transpose([reference.contract(A, z).imag / 1e-20 for z in shifted])
        assert_allclose(small.vectors(small.printed(page, "Euler")), J, 1e-6, 1e-7)
    else:
        small.assert_declined(page, "Euler", "positive")
    text, M = small.printed(page, "radius ="), A[:, *(np.arange(n),) * (m - 1)]
    if "differs" not in text:
        assert_allclose(small.vectors(text) @ M, np.eye(n), atol=1e-4)
    assert assert_the_theory_is_true(page, A)


@pytest.mark.trials(0, 16)
def test_a_tensor_that_is_not_strong_and_any_s(tried, rng, seed):
    m, n = rng.integers(2, 5), 2 + seed % 2
    A = -rng.uniform(0.5, 2, (n,) * m).round(2)
    A[reference.diagonal_index(A)] = rng.uniform(0.1, 0.5, n).round(2)
    s = {"s = M.diagonal().max()  #": f"s = {rng.choice([0, -1, 0.7, 30])}  #"}
    page = tried("02", typing(rng, A, np.ones(n)) | s, NO_TABLE)
    assert "not a strong M-tensor" in small.printed(page, "def contract")
    assert "does not converge" in small.printed(page, "radius =")
    assert not assert_the_theory_is_true(page, A)


@pytest.mark.trials(0, 3)
def test_an_equation_that_is_refused(tried, seed):
    term, words = [("+ 6 * x1 * x2", "wrong sign"), ("- x1", "degree"), ("- 1 / x1", "")][seed]
    page = tried("02", {"- 6 * x1 * x2 - 4": f"{term} - 4"}, NO_TABLE)
    refusal, _ = small.printed(page, "The order is").splitlines()
    assert words in refusal and refusal.endswith("goes on with the example of the text.")
    assert "solution is [3. 2.]" in small.printed(page, "def contract")


@pytest.mark.trials(0, 1)
def test_a_slower_series_is_noticed(tried, seed):
    page = tried("02", {"s = M.diagonal().max()  #": "s = 30  #"})
    assert_answered(page, "s = 30", "40 terms")
