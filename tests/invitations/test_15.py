"""Notebook 15: the equation in the boxes, the two pairs, and the swinging pair."""

import re

import mpmath
import numpy as np
import pytest
import reference

import mtensor as mt

from . import inputs
from .shown import index, said

OWN = "A[1, 1, 1, 1], A[1, 0, 0, 1] = 1, -0.3"


def numbers(text):
    return [float(number) for number in re.findall(r"\d+\.\d+", text)]


def explorer(page, piece):
    [(shown, _)] = page.runs[index(page, piece)].pictures
    return shown


def assert_refused(page):
    for piece in ("y_star = q = None", "def safe_limit", "def boxes"):
        assert "cannot apply the theorem" in said(page, piece)
    assert len(said(page, "y_star = q = None").splitlines()) == 1


def assert_true_of(page, A, b, x, rng):
    p, n = A.ndim - 1, len(b)
    M = A[:, *[range(n)] * p]
    with mpmath.workdps(80):
        exact = mpmath.inverse(M.tolist())
        c = np.array((exact * mpmath.matrix(b.tolist())).tolist(), dtype=float).ravel()
    inverse = np.array(exact.tolist(), dtype=float)
    if x is None or c.min() < 1e-60:
        assert_refused(page)
        return
    first, safe = said(page, "y_star = q = None"), said(page, "def safe_limit")
    q = (1 - c / x**p).max()
    assert numbers(first) == pytest.approx([q, 2 / (1 + q)], abs=5.1e-4)
    before, after = numbers(safe)
    assert 1 <= before <= after == numbers(first)[1]

    alpha, start = rng.uniform(0.1, 2 / (1 + q)), rng.uniform(0, 2, 2)
    figure = explorer(page, "def boxes").figure(alpha=alpha, k=5, start1=start[0], start2=start[1])
    box, run = (line.get_ydata() for line in figure.axes[1].lines[:2])
    y = x**p * np.resize(start, n)
    for error, side in zip(run, box, strict=False):  # a run ends when it has arrived
        assert error == pytest.approx(abs(y / x**p - 1).max(), abs=1e-7) and error <= side + 1e-7
        y = y - alpha * inverse @ (reference.contract(A, y ** (1 / p)) - b)
    assert figure.axes[1].get_title().endswith("the boxes shrink")
    assert numbers(figure.axes[1].get_title()) == pytest.approx([box[1] / box[0]], abs=5.1e-4)


def with_equation(tried, rng, A, b):
    typed = f"A, b = {inputs.tensor_text(rng, A)}, {inputs.vector_text(rng, b)}"
    return tried("15", {OWN: typed}, {"for seed in range(100)": "for seed in range(1)"})


@pytest.mark.trials(2, 24)
def test_any_equation(tried, seed, rng):
    A, b, x = inputs.equation(rng, 5 * seed)  # 0 has no solution, and 5 a positive b
    assert_true_of(with_equation(tried, rng, A, b), A, b, x, rng)


@pytest.mark.trials(1, 8)
def test_entries_of_very_different_sizes(tried, seed, rng):
    """Pivoting would swap these rows, and lose the first entry of M⁻¹b."""
    A, b = np.zeros((2, 2, 2)), np.array([10 ** rng.uniform(-20, -16), 1])
    A[0, 0, 0], A[1, 0, 0], A[1, 1, 1], A[1, 0, 1] = 1, -rng.uniform(1.1, 3), 0.7, -rng.random()
    assert_true_of(with_equation(tried, rng, A, b), A, b, reference.jacobi_from_zero(A, b), rng)


@pytest.mark.trials(0, 4)
def test_each_of_the_papers_problems(tried, seed, rng):
    problem = f"problem{seed + 1}"
    A, b = getattr(mt.problems, problem)(4, rng=0)
    A = A.toarray() if seed == 2 else A
    page = tried("15", {OWN: f"A, b = mt.problems.{problem}(4, rng=0)"}, whole=True)
    assert_true_of(page, A, b, reference.jacobi_from_zero(A, b), rng)
    page.texts = [text.replace("problems.problem2", f"problems.{problem}") for text in page.texts]
    assert page.versions() == page.exercises() == []


@pytest.mark.trials(0, 4)
def test_a_tensor_that_is_not_strong(tried, seed, rng):
    A, b, _ = inputs.equation(rng, 5)
    A[reference.diagonal_index(A)] *= -(seed % 2)
    assert_refused(with_equation(tried, rng, A, b))


@pytest.mark.trials(1, 8)
def test_other_pairs(tried, seed, rng):
    thetas = sorted(set(rng.uniform(0.02, 0.9, 1 + seed % 3).round(2).tolist()))
    delta = [0, 0.001, 0.1, 30][seed % 4]
    edits = {"delta=0.01": f"delta={delta}", "(0.2, 0.5, 0.9)": f"{thetas}"}
    page = tried("15", edits, {"for k in range(100)": "for k in range(1)"})
    words, as_ours = said(page, "def two_pairs"), True
    for theta in thetas:  # the iteration is linear, in the first and third entries of y
        N, c = np.array([[0, theta], [theta, 0]]), np.array([1, 1 + delta])
        top = np.linalg.solve(np.eye(2) - N, c)
        row = re.search(rf"^ *{theta} +(\S+) +(\S+) +(\S+) +(\S+)$", words, re.MULTILINE)
        limits = [2 / (2 - (c / top).min()), 2 / (1 + theta)]
        assert [float(row[1]), float(row[2])] == pytest.approx(limits, abs=5.1e-5)
        for share, status in ((0.99, row[3]), (1.01, row[4])):
            y = np.zeros(2)
            for _ in range(5000):
                if y.min() >= 0:
                    y = y + share * limits[1] * (N @ y + c - y)
            assert status == ("converged" if np.allclose(y, top) else "diverged")
        as_ours &= (row[3], row[4]) == ("converged", "diverged")
    assert ("Your version differs" in words) != as_ours


@pytest.mark.trials(1, 8)
def test_another_coupling(tried, seed, rng):
    coupling = round(10 ** rng.uniform(-2, 3), 2) if seed % 4 != 3 else 0
    page = tried("15", {"coupling = 2": f"coupling = {coupling}"})
    words = said(page, "The local limit is")
    assert "The local limit is 2.000." in words  # the second row's eigenvalue, 1, is the larger
    for alpha in (1.8, 1.9):
        y, failed = np.zeros(2), None
        for k in range(1, 32):
            y = (1 - alpha) * y + alpha * np.array([coupling * np.sqrt(y.prod()) + 1, 1])
            if y.min() < 0:
                failed = k
                break
        assert re.search(rf"{alpha} +{'diverged' if failed else 'converged'} ", words)
        title = explorer(page, "def swing_axes").figure(alpha=alpha).axes[0].get_title()
        assert title.endswith(f"step {failed} fails" if failed else "none fails")
