"""Notebook 18: the opening run, and the reader's own equation."""

import re

import numpy as np
import pytest
import reference
from ceilings import Slow, random_equation

import mtensor as mt

from . import inputs
from .shown import said

OWN = "A, b = mt.problems.grid(np.ones((8, 8)), m=4, boundary=100)"
REFUSED = "We cannot apply the theorem: "


def assert_true_of(page, A, b):
    words = said(page, "own = setting(A, b)").strip()
    slow = Slow(A, b)
    reasons = {"order": A.ndim < 3, "(W) fails": slow.j == 0, "all positive": b.min() <= 0}
    if any(reasons.values()):
        assert words.startswith(REFUSED) and "\n" not in words
        assert any(holds and reason in words for reason, holds in reasons.items())
        return
    assert f"τ = {slow.tau:.3f}. Pinned rows: {(~slow.free).sum()} of {slow.n}." in words
    if not slow.covers(1.001):
        assert "covers no α" in words
        return
    limit = float(re.search(r"every α in \(1, (\S+)\]", words)[1])
    assert slow.covers(limit) and (limit == 1.999 or not slow.covers(limit + 0.001))
    assert "0 break (Under), and 0 break (Rise)" in words and not slow.broken(limit, 100)


def edit(rng, A, b):
    return {OWN: f"A, b = {inputs.tensor_text(rng, A)}, {inputs.vector_text(rng, b)}"}


@pytest.mark.trials(2, 36)
def test_any_equation(tried, seed, rng):
    A, b, _ = inputs.equation(rng, seed)
    assert_true_of(tried("18", edit(rng, A, b)), A, b)


@pytest.mark.trials(3, 36)
def test_an_equation_whose_terms_hold_their_own_unknown(tried, seed, rng):
    A, b = random_equation(rng)
    if seed % 3 == 2:
        b = inputs.right_hand_side(rng, seed // 3, A, np.ones(len(b))).b
    assert_true_of(tried("18", edit(rng, A, b)), A, b)


@pytest.mark.trials(1, 16)
def test_another_grid(tried, seed, rng):
    m, boundary = 2 + (seed + 1) % 3, float(rng.choice([0, 0.01, 1, 1e4]))
    f = rng.uniform(0.1, 9, (1 + seed % 2,) * 2).round(1)
    page = tried("18", {OWN: f"A, b = mt.problems.grid({f.tolist()}, m={m}, boundary={boundary})"})
    A, b = mt.problems.grid(f, m=m, boundary=boundary)
    assert_true_of(page, A.toarray(), b)


@pytest.mark.trials(0, 6)
def test_typed_equations_and_files(tried, seed, rng):
    k, A, b = int(rng.integers(1, 9)), np.zeros((2, 2, 2)), rng.integers(1, 9, 2).astype(float)
    A[0, 0, 0], A[0, 0, 1], A[1, 1, 1] = 1, -k, 1
    np.save("mine.npy", A)
    typed = f"[u * (u - {k} * w) - {b[0]}, w**2 - {b[1]}], [u, w]"
    texts = [
        f"import sympy\nu, w = sympy.symbols('u w')\nA, b = mt.from_polynomials({typed})",
        f"A, b = mt.load('mine.npy'), {b.tolist()}",
    ]
    assert_true_of(tried("18", {OWN: texts[seed % 2]}), A, b)


@pytest.mark.trials(0, 6)
def test_a_tensor_that_is_not_strong(tried, seed, rng):
    A, b = random_equation(rng)
    A[reference.diagonal_index(A)] *= -1 if seed % 2 else 0
    assert said(tried("18", edit(rng, A, b)), "own = setting(A, b)").startswith(REFUSED)


@pytest.mark.trials(2, 24)
def test_another_opening_run(tried, seed, rng):
    number, n = 1 + seed % 4, int(rng.integers(2, 9))
    alpha = round(rng.uniform(*[(0.05, 1), (1, 2), (2, 4)][(seed + 1) % 3]), 2)
    page = tried("18", {"= 3, 10, 1.9": f"= {number}, {n}, {alpha}"})
    title = f"Problem {number}, n = {n}, α = {alpha:g}: the iterates"
    assert title in said(page, "def draw_sequences")
    counts = np.reshape(re.findall(r"\d+", said(page, "def breaks_S")), (2, 3)).astype(int)

    A, b = getattr(mt.problems, f"problem{number}")(n, rng=0)
    A = A.toarray() if number == 3 else A
    M, y, means = A[:, range(n), range(n), range(n)], [np.zeros(n)], []
    for _ in range(counts[1, 0]):
        means.append(y[-1] - np.linalg.solve(M, reference.contract(A, np.cbrt(y[-1])) - b))
        y.append((1 - alpha) * y[-1] + alpha * means[-1])
    for path, (length, falling, outside) in zip(map(np.array, (y, means)), counts, strict=True):
        F = np.array([reference.contract(A, np.cbrt(entry)) - b for entry in path])
        drops = (path[:-1] - path[1:]) / abs(path[1:])
        excess = np.where(path < 0, 1, F / (M.diagonal() * abs(path) + 1e-30))
        for count, amounts in ((falling, drops), (outside, excess)):  # rounding may go either way
            assert (amounts > 1e-8).any(axis=1).sum() <= count <= (amounts > 0).any(axis=1).sum()
        assert length == len(path)
