"""Slow, obvious implementations and random equations. Nothing here uses the solvers."""

import itertools
from typing import NamedTuple

import mpmath
import numpy as np
from hypothesis import strategies as st

import mtensor as mt

generators = st.integers(0, 2**32).map(np.random.default_rng)


def contract(A, x):
    while A.ndim > 1:
        A = A @ x
    return A


def contract_by_loops(A, x):
    total = [0] * len(x)
    for i, *rest in itertools.product(range(len(x)), repeat=A.ndim):
        term = A[(i, *rest)]
        for j in rest:
            term = term * x[j]
        total[i] += term
    return np.array(total)


def diagonal_index(A):
    return (np.arange(len(A)),) * A.ndim


def sparse(A):
    return mt.SparseTensor(np.array(np.nonzero(A)), A[np.nonzero(A)], len(A))


def rescaled(A, rows, unit):
    """Return the tensor of the same equation in x / unit, with its rows multiplied by `rows`."""
    for axis in range(A.ndim):
        shape = [-1 if k == axis else 1 for k in range(A.ndim)]
        A = A * (unit if axis else rows).reshape(shape)
    return A


def jacobi_from_above(A, b, witness):
    """Return the largest solution, or None. Every iterate bounds S from above."""
    p, d = A.ndim - 1, A[diagonal_index(A)]
    B = -A
    B[diagonal_index(A)] = 0
    x = witness * (2 * max((b / contract(A, witness)).max(), 0)) ** (1 / p)
    for _ in range(10**6):
        y = (b + contract(B, x)) / d
        if y.min() < 0:
            return None
        new = y ** (1 / p)
        if np.all(x - new <= 1e-15 * x + 1e-20):
            return new
        x = new
    raise AssertionError("the reference did not converge")


def jacobi_from_zero(A, b):
    """Return the smallest solution for b ≥ 0."""
    p, d = A.ndim - 1, A[diagonal_index(A)]
    B = -A
    B[diagonal_index(A)] = 0
    x = np.zeros(len(b))
    while True:
        new = ((b + contract(B, x)) / d) ** (1 / p)
        if np.all(new - x <= 1e-15 * new):
            return new
        x = new


def refined(A, b, x):
    """Return the root near x > 0 of the equation exactly as stored, from 60-digit arithmetic."""
    with mpmath.workdps(60):
        exact = np.vectorize(mpmath.mpf, otypes=[object])
        A, b = exact(A), exact(b)
        root = mpmath.findroot(
            lambda *x: list(contract(A, np.array(x)) - b), list(map(mpmath.mpf, x)), maxsteps=200
        )
        return np.array([float(v) for v in root])


class Case(NamedTuple):
    A: np.ndarray
    b: np.ndarray
    witness: np.ndarray


def random_nonnegative(rng, m, n):
    """Return a full, thin or block-triangular nonnegative tensor with zero diagonal."""
    B = rng.random((n,) * m)
    pattern = rng.choice(["full", "thin", "triangular"])
    if pattern != "full":
        B *= rng.random(B.shape) < rng.uniform(0.5, 4) / n ** (m - 1)
    if pattern == "triangular":
        level = rng.integers(3, size=n)
        index = np.indices(B.shape)
        B *= (level[index[1:]] <= level[index[0]]).all(axis=0)
    B[diagonal_index(B)] = 0
    return B


def random_equation(rng):
    """Return a strong M-tensor, seldom diagonally dominant, with any kind of b."""
    m = int(rng.integers(2, 7))
    n = int(rng.integers(1, {2: 10, 3: 8, 4: 6, 5: 5, 6: 4}[m] + 1))
    B = random_nonnegative(rng, m, n)
    v = np.exp(rng.uniform(-1, 1, n))
    Bv = contract(B, v)
    A = -B
    A[diagonal_index(A)] = np.where(Bv > 0, Bv * rng.uniform(1.03, 1.6, n), 1) / v ** (m - 1)
    size = A[diagonal_index(A)] * v ** (m - 1)
    b = size * rng.random(n)
    match rng.choice(
        ["positive", "zeros", "mixed", "planted", "zero"], p=[0.1, 0.25, 0.35, 0.28, 0.02]
    ):
        case "zeros":
            b *= rng.random(n) < 0.5
        case "mixed":
            b *= rng.choice([1, 0, -0.3], n, p=[0.5, 0.15, 0.35])
        case "planted":
            b = contract(A, v * np.exp(rng.uniform(-1, 1, n)))
        case "zero":
            b *= 0
    return Case(A, b, v)


def equation_at_a_fold(rng):
    """Return A, b and a double root x: the Jacobian there has a positive null vector z."""
    m, n = int(rng.integers(3, 6)), int(rng.integers(2, 6))
    B = rng.random((n,) * m)
    B[diagonal_index(B)] = 0
    x, z = rng.uniform(0.5, 2, n), rng.permutation(np.geomspace(0.3, 3, n))
    slope = contract(B, x * (1 + 1e-30j * z)).imag / 1e-30  # along x·z, by a complex step
    A = -B
    A[diagonal_index(A)] = slope / ((m - 1) * x ** (m - 1) * z)
    return A, contract(A, x), x


def dense(matrix):
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix
