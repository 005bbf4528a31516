"""The theorems that notebooks 2, 4, 6 and 8 prove or state, tried on random equations."""

import itertools

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from test_neighbours import SEEDS, definitions, dominant

import mtensor as mt

book = definitions("08-largest-solution.ipynb")
SHAPES = {"seed": SEEDS, "m": st.integers(2, 4), "n": st.integers(1, 4)}


def planted(seed, m, n):
    """An equation, often with a mixed b, and a point z > 0 with F(z) < 0. Its witness is 1."""
    rng = np.random.default_rng(seed)
    A, z = dominant(rng, m, n), rng.uniform(0.2, 2, n)
    return A, reference.contract(A, z) + rng.uniform(0.01, 0.1, n), z


@settings(max_examples=15)
@given(**SHAPES, alpha=st.sampled_from([0.6, 1]))
def test_the_descent_falls_to_the_largest_of_all_solutions(seed, m, n, alpha):
    A, b, _ = planted(seed, m, n)
    top = mt.solutions(A, b).max(axis=0) ** (m - 1)
    path = book.descent(A, b, np.ones(n), alpha, steps=1500)
    assert (np.diff(path, axis=0) <= 1e-10).all() and (path >= top - 1e-9).all()
    np.testing.assert_allclose(path[-1], top, rtol=1e-6)


@given(**SHAPES)
def test_the_descent_turns_negative_just_where_there_is_no_solution(seed, m, n):
    rng = np.random.default_rng(seed)
    A, b = dominant(rng, m, n), rng.uniform(-1, 1, n)
    path = book.descent(A, b, np.ones(n), steps=200)
    assert (path.min() < 0) == (len(mt.solutions(A, b)) == 0)


@given(**SHAPES)
def test_newton_keeps_its_m_matrix_and_is_never_behind(seed, m, n):
    A, b, z = planted(seed, m, n)
    slow = book.descent(A, b, np.ones(n), steps=8)
    fast = [slow[0]]
    for _ in range(8):  # with no test that would end the loop early
        inverse = np.linalg.inv(book.J(A, fast[-1]))
        assert inverse.min() >= -1e-12
        fast.append(inverse @ b)
    assert (z ** (m - 1) <= fast).all() and (fast <= slow + 1e-9).all()
    np.testing.assert_allclose(fast[-1], mt.solutions(A, b).max(axis=0) ** (m - 1), rtol=1e-8)


@given(**SHAPES)
def test_from_above_a_newton_takes_the_steps_of_s_meqm(seed, m, n):
    A, b, _ = planted(seed, m, n)
    slow, path = book.descent(A, b, np.ones(n), steps=5), []
    start = slow[0] ** (1 / (m - 1))
    mt.solve(A, b, start, method="a-newton", maxiter=5, callback=path.append)
    expected = slow[1 : len(path) + 1]
    assert path or np.allclose(slow[0], slow[-1], rtol=1e-9)  # as for n = 1, which starts solved
    np.testing.assert_allclose(np.reshape(path, (-1, n)) ** (m - 1), expected, rtol=1e-9)


@given(**SHAPES)
def test_for_a_positive_b_the_solution_parts_the_signs_of_F(seed, m, n):
    rng = np.random.default_rng(seed)
    A, b = dominant(rng, m, n), rng.uniform(0.1, 1, n)
    solution = reference.jacobi_from_zero(A, b)
    near = solution * rng.lognormal(0, 1, (40, 1)) * rng.uniform(0.8, 1.25, (40, n))
    points = np.vstack([near, solution / 2, 2 * solution])  # so that neither side is empty
    F = np.array([reference.contract(A, x) - b for x in points])
    below, above = points[F.max(axis=1) <= 0], points[F.min(axis=1) >= 0]
    assert len(below) and (below <= solution).all()
    assert len(above) and (above >= solution).all()


@pytest.mark.parametrize(
    ("entries", "vector"),
    [
        ({(0, 0, 1): 6, (0, 1, 1): 4, (1, 0, 0): 1}, [2, 1]),
        ({(0, 0, 1): 1, (1, 0, 0): 1}, [1, 1]),
        ({(0, 0, 0): 2, (0, 1, 1): 1, (1, 1, 1): 1}, [1, 0]),
    ],
    ids=["irreducible", "weakly irreducible", "neither"],
)
def test_the_perron_vectors_in_the_primer(entries, vector):
    B = mt.SparseTensor(np.transpose(list(entries)), list(entries.values()), 2)
    np.testing.assert_allclose(mt.spectral_radius(B).vector * sum(vector), vector, atol=1e-9)


def test_the_fallback_of_a_newton_can_leave_S_for_a_long_step():
    A, b = np.zeros((2, 2, 2, 2)), np.array([0.4, 0.05])
    A[0, 0, 0, 0], A[0, 0, 0, 1], A[0, 1, 1, 1] = 1, -0.3, -0.4
    A[1, 1, 1, 1], A[1, 0, 0, 0], A[1, 0, 1, 1] = 1, -0.35, -0.4
    run = definitions("06-monotone-methods.ipynb").a_newton(A, b, np.zeros(2), alpha=1.5)
    assert max((reference.contract(A, x) - b).max() for x in itertools.islice(run, 1, 9)) > 1e-3
