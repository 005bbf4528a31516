"""`certify`, `spectral_radius`, and the problems."""

import itertools

import mpmath
import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mtensor as mt

P = mt.problems


def is_witness(A, v):
    return (v > 0).all() and (mt.contract(A, v) > 0).all()


def random_B(rng):
    m, n = int(rng.integers(2, 6)), int(rng.integers(1, 6))
    B = reference.random_nonnegative(rng, m, n)
    B[reference.diagonal_index(B)] = rng.random(n) * (rng.random(n) < 0.3)
    return B


def radius_by_subsets(B):
    """Bracket ρ by the power method on every principal subtensor, and on B made positive."""

    def ratios(T):
        x, p = np.ones(len(T)), T.ndim - 1
        for _ in range(150):
            x = (reference.contract(T, x) + 0.5 * x**p) ** (1 / p)
            x /= x.max()
        return reference.contract(T, x) / x**p

    n = len(B)
    subsets = (s for k in range(n) for s in itertools.combinations(range(n), k + 1))
    return max(ratios(B[np.ix_(*[s] * B.ndim)]).min() for s in subsets), ratios(B).max()


@given(rng=reference.generators)
def test_radius_against_the_power_method(rng):
    B = random_B(rng)
    low, high = radius_by_subsets(B)
    unit = 10 ** rng.uniform(-6, 6, len(B))
    for T in (B, reference.sparse(B), reference.rescaled(B, unit ** (1 - B.ndim), unit)):
        rho = mt.spectral_radius(T)
        assert rho.lower <= rho.value <= rho.upper <= rho.lower * (1 + 1e-9)
        assert low * (1 - 1e-12) <= rho.upper and rho.lower <= high * (1 + 1e-12)


@given(rng=reference.generators, n=st.integers(1, 12))
def test_radius_of_a_matrix(rng, n):
    B = reference.random_nonnegative(rng, 2, n) + np.diag(rng.random(n))
    assert_allclose(mt.spectral_radius(B).value, abs(np.linalg.eigvals(B)).max(), rtol=1e-9)


def test_radius_in_closed_form(stored):
    a, c = np.array([1.0, 2, 3]), np.array([4.0, 1, 0.25])
    rank_one = np.einsum("i,j,k->ijk", a**2, c, c)
    cycle = np.zeros((3, 3, 3))
    cycle[0, 1, 1], cycle[1, 2, 2], cycle[2, 0, 0] = 1, 2, 4
    nilpotent = np.zeros((2, 2, 2))
    nilpotent[0, 0, 1] = nilpotent[0, 1, 1] = 5
    for B, exact in ((rank_one, (a @ c) ** 2), (cycle, 2), (nilpotent, 0)):
        rho = mt.spectral_radius(stored(B))
        assert rho.lower <= exact <= rho.upper <= exact * (1 + 1e-12)


@pytest.mark.parametrize("disorder", [0.5, 5, 50])
def test_radius_when_the_perron_vector_is_localised(disorder):
    n = 1500
    d = np.random.default_rng(0).random(n) * disorder
    rho = mt.spectral_radius(reference.sparse(np.diag(d) + np.eye(n, k=1) + np.eye(n, k=-1)))

    def exceeds_radius(s):  # s I − B has positive pivots
        with mpmath.workdps(50):
            pivots = [mpmath.inf]
            for a in d.tolist():
                pivots.append(mpmath.mpf(s) - a - 1 / pivots[-1])
            return min(pivots) > 0

    assert exceeds_radius(rho.upper) and not exceeds_radius(rho.lower)
    assert rho.upper < rho.lower * (1 + 1e-9)


def test_radius_refuses_negative_entries():
    with pytest.raises(ValueError, match=r"nonnegative.*\(0, 1\)"):
        mt.spectral_radius([[1, -1], [0, 1]])


@given(rng=reference.generators, margin=st.sampled_from([0.3, 1e-3, 1e-8]))
def test_certify_on_both_sides_of_the_radius(rng, margin):
    B = random_B(rng) + 0.0
    B[(0,) * B.ndim] += 0.1
    rho, unit = mt.spectral_radius(B).value, 10 ** rng.uniform(-5, 5, len(B))
    for sign in (1, -1):
        A = -B
        A[reference.diagonal_index(A)] += rho * (1 + sign * margin)
        A = reference.rescaled(A, 1 / unit, unit)
        found = mt.certify(reference.sparse(A) if rng.random() < 0.5 else A)
        assert found.is_z and found.is_strong == (sign > 0), found.reason
        assert is_witness(A, found.witness) if sign > 0 else found.witness is None


def test_certify_refuses_a_singular_tensor(stored):
    A = -np.ones((3, 3, 3))
    A[reference.diagonal_index(A)] += 9
    found = mt.certify(stored(A))
    assert found.is_z and not found.is_strong and "singular" in found.reason


def test_certify_finds_every_positive_off_diagonal_entry(stored):
    for index in itertools.product(range(3), repeat=3):
        A = P.problem4(3, 0, m=3).A
        A[index] = 100
        found = mt.certify(stored(A))
        assert found.is_z == (len(set(index)) == 1)
        assert found.is_z or str(index) in found.reason


@pytest.mark.parametrize("span", [0, 1, 10])
def test_certify_problem_3_rescaled(span):
    A = P.problem3(1000).A
    unit = 10 ** np.random.default_rng(0).uniform(-span, span, 1000)
    A = mt.SparseTensor(A.coords, A.values * unit[A.coords[1:]].prod(axis=0), 1000)
    assert is_witness(A, mt.certify(A).witness)


def test_problem_1_is_the_average_over_permutations():
    B = np.random.default_rng(5).random((4,) * 4)
    B = np.mean([B.transpose(order) for order in itertools.permutations(range(4))], axis=0)
    expected = -B
    expected[reference.diagonal_index(B)] += 1.01 * B.sum(axis=(1, 2, 3)).max()
    assert_allclose(P.problem1(4, 5).A, expected, rtol=1e-14)


def test_problems_2_to_4():
    A, b = P.problem2(5, 0)
    assert_allclose([A[0, 1, 2, 4], A[1, 1, 1, 1]], [-abs(np.sin(11)), 125 - abs(np.sin(8))])
    assert ((b > 0) & (b < 1)).all()
    A, b = P.problem3(6)
    x = np.arange(1.0, 7) ** 2
    inner = 2 * x[1:-1] ** 3 - x[1:-1] ** 2 * (x[:-2] + x[2:])
    assert_allclose(mt.contract(A, x), [1, *inner, 36**3])
    assert_allclose(b, [6.37e6**3, *[6.67e-11 * 5.98e24 / 25] * 4, 6.37e6**3])
    A, b = P.problem4(5, 0)
    assert not np.allclose(A, A.swapaxes(1, 2))
    assert_array_equal(A, P.problem4(5, np.random.default_rng(0)).A)


@pytest.mark.parametrize("m", [2, 3, 4])
def test_grid_is_exact_for_a_quadratic(m):
    """Five-point differences have no error on s(1 − s) t(1 − t)."""
    s = np.linspace(0, 1, 12)
    g = s * (1 - s)
    u = 0.5 + np.outer(g, g)
    f = u ** (m - 2) * 2 * np.add.outer(g, g)
    assert_allclose(mt.solve(*P.grid(f[1:-1, 1:-1], m=m, boundary=0.5)).x, u.ravel(), rtol=1e-10)
