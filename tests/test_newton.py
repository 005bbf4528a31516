"""The default solver, against slow methods, closed forms and extended precision."""

import campaign
import dask.array
import numpy as np
import pytest
import reference
from campaign import agrees
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mtensor as mt
from mtensor._linear import choice
from mtensor._solvers import newton
from mtensor._tensors.inputs import as_storage
from mtensor._theory.support import smallest_support

P = mt.problems


def test_the_papers_examples(stored):
    for (A, b), expected in ((P.example_2_1(), [1, 2]), (P.example_2_2(), [2, 2])):
        assert_allclose(mt.solve(stored(A), b).x, expected, rtol=1e-11)


def test_random_equations_as_drawn_and_rescaled():
    seen = campaign.against_jacobi(range(400))
    assert len(seen) == 10 and min(seen.values()) >= 20, seen


@given(rng=reference.generators)
def test_iterates_with_new_jacobians_fall_and_stay_above_the_solution(rng):
    A, _, v = reference.random_equation(rng)
    b, path = reference.contract(A, v * rng.uniform(0.2, 2, len(v))), []
    b[0] = -abs(b[0]) / 100
    expected = reference.jacobi_from_above(A, b, v)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(newton, "_FAST", 0)
        result = mt.solve(A, b, callback=path.append)
    assert agrees(result, expected)
    if result.success:
        assert (np.diff(path, axis=0) <= 1e-12 * path[0]).all()
        assert (np.array(path) >= expected * (1 - 1e-10) - 1e-12).all()


@given(rng=reference.generators)
def test_a_hint_cannot_change_the_answer(rng):
    A, b, v = reference.random_equation(rng)
    x0 = 10 ** rng.uniform(-3, 3, len(b)) * (rng.random(len(b)) < 0.9)
    assert agrees(mt.solve(A, b, x0), reference.jacobi_from_above(A, b, v))


def test_a_smaller_solution_as_the_hint():
    assert_allclose(mt.solve(*P.example_2_2(), [1, 2]).x, [2, 2])


def test_a_search_that_lands_on_a_smaller_solution_goes_on(monkeypatch):
    detours = [np.array([1.0, 2])]

    def astray(J, point):
        while detours:
            yield newton._with_estimate(J, J.eq.at(detours.pop()))

    monkeypatch.setattr(newton, "_reusing", astray)
    assert_allclose(mt.solve(*P.example_2_2()).x, [2, 2])
    assert not detours


def test_smallest_and_largest(stored):
    A = np.zeros((2, 2, 2))
    A[0, 0, 0], A[0, 0, 1], A[1, 1, 1] = 1, -1, 1
    assert_allclose(mt.solve(stored(A), [0, 1]).x, [1, 1])
    assert_allclose(mt.solve(stored(A), [0, 1], which="smallest").x, [0, 1])
    zero = mt.solve(stored(A), [0, 0])
    assert zero.success and zero.x.tolist() == [0, 0] and zero.error_estimate == 0


@pytest.mark.parametrize("kind", ["sparse", "C", "F", "dask"])
def test_the_smallest_solution_on_a_long_path_takes_few_passes(kind, monkeypatch):
    """Row i has x_{i−1} x_{i−2}, but row n − 10 has x_{i−1} x_i, which cannot leave 0."""
    n, passes = 100, []
    i, A = np.arange(2, n), np.zeros((n,) * 3)
    A[reference.diagonal_index(A)], A[i, i - 1, np.where(i == n - 10, i, i - 2)] = 1, -1
    order = np.random.default_rng(0).permutation(n)
    A, b = A[np.ix_(order, order, order)], 1.0 * (order < 2)
    if kind == "dask":
        A = dask.array.from_array(A, chunks=(60, 100, 70))
    else:
        A = reference.sparse(A) if kind == "sparse" else np.asarray(A, order=kind)
    storage = as_storage(A)
    monkeypatch.setattr(storage, "contract", lambda x, f=storage.contract: passes.append(x) or f(x))
    assert (smallest_support(storage, b) == (order < n - 10)).all() and len(passes) <= 30
    if kind == "sparse":
        assert_allclose(mt.solve(A, b, which="smallest").x, order < n - 10)


@given(rng=reference.generators)
def test_the_support_grows_alike_entry_by_entry(rng):
    A, b, _ = reference.random_equation(rng)
    b = abs(b) * (rng.random(len(b)) < 0.5)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mtensor._theory.support._PASSES", 0)
        support = smallest_support(as_storage(reference.sparse(A) if len(b) % 2 else A), b)
    assert (support == (reference.jacobi_from_zero(A, b) > 0)).all()


@given(rng=reference.generators)
def test_a_planted_solution_with_zeros_is_never_called_infeasible(rng):
    A, _, v = reference.random_equation(rng)
    A = np.ceil(8 * A) / 8  # so that b is exact
    x = np.round(2 * v * rng.uniform(0.3, 2, len(v))) / 2 * (rng.random(len(v)) < 0.6)
    result = mt.solve(A, reference.contract(A, x))
    assert result.success and (result.x >= x - 1e-7).all()


@pytest.mark.parametrize("m", [2, 3, 4, 5, 6])
def test_a_zero_by_cancellation(m, stored):
    A, _ = P.example_1_2([[1, -0.1, 0], [0, 1, 0], [0, 0, 1]], m=m)
    A[(2, 0) + (1,) * (m - 2)] = -1  # row 2 feels the (m − 1)-th root of any error in y[0]
    b = reference.contract(A, np.array([0, 0.7, 0.3]))
    result = mt.solve(stored(A), b)
    assert result.success and result.x[0] == 0
    assert_allclose(result.x, [0, 0.7, 0.3], rtol=1e-12)
    b[0] *= 1 + 1e-12
    assert mt.solve(stored(A), b).status == "infeasible"


def test_a_zero_on_the_way_does_not_hide_that_there_is_no_solution():
    A = np.zeros((3, 3, 3))
    A[0, 0, 0] = A[1, 1, 1] = A[2, 2, 2] = 1
    A[0, 1, 1] = A[1, 1, 2] = -1
    path = []
    mt.solve(A, [-1e-3, 1, 1], callback=path.append)
    assert len(path) >= 3
    for x in path[:3]:  # aim b so that this step lands on 0, and the next ones below it
        assert mt.solve(A, [-(x[1] ** 2), 1, 1]).status == "infeasible"


@given(rng=reference.generators, gap=st.sampled_from([1e-3, 1e-8, 1e-12]))
def test_both_sides_of_a_fold(rng, gap):
    A, b, x = reference.equation_at_a_fold(rng)
    shift = gap * (reference.contract(abs(A), x) + abs(b))
    rows, unit = 10 ** rng.uniform(-8, 8, (2, len(b)))
    scaled = reference.rescaled(A, rows, unit)
    before = mt.solve(scaled, (b + shift) * rows)
    assert before.success and (before.x * unit > x).all()
    assert mt.solve(scaled, (b - shift) * rows).status == "infeasible"
    assert mt.solve(scaled, b * rows).status in ("converged", "stalled")


def test_an_exact_double_root():
    result = mt.solve(P.example_2_2().A, [-6.25, 4])
    assert result.success and abs(result.x[0] - 1.5) / 2 <= result.error_estimate < 1e-5


def test_one_double_root_feeding_another_is_not_called_infeasible():
    A = np.zeros((3, 3, 3))
    A[0, 0, 0] = A[1, 1, 1] = A[2, 2, 2] = 1
    A[0, 0, 1] = A[1, 1, 2] = -2
    result = mt.solve(A, [-1, -1, 1])
    assert result.status in ("converged", "stalled")
    assert abs(result.x - 1).max() <= result.error_estimate


@pytest.mark.parametrize("gap", [1e-4, 1e-9, 1e-13])
@pytest.mark.parametrize("seed", range(4))
def test_error_estimate_near_a_fold(gap, seed):
    A, b, x = reference.equation_at_a_fold(np.random.default_rng(seed))
    b = b + gap * (reference.contract(abs(A), x) + abs(b))
    result = mt.solve(A, b)
    exact = reference.refined(A, b, result.x)
    assert abs(result.x - exact).max() / exact.max() <= result.error_estimate < 1e-4


@pytest.mark.parametrize("margin", [1e-2, 1e-6, 1e-11])
@pytest.mark.parametrize("rtol", [1e-4, 1e-12])
def test_error_estimate_near_a_singular_tensor(margin, rtol, stored):
    rng = np.random.default_rng(0)
    A, b = -rng.random((3, 3, 3)), rng.random(3)
    A[reference.diagonal_index(A)] += mt.spectral_radius(-A).value * (1 + margin)
    result = mt.solve(stored(A), b, rtol=rtol)
    exact = reference.refined(A, b, mt.solve(A, b).x)
    assert result.success
    assert abs(result.x - exact).max() / exact.max() <= result.error_estimate < 0.2


@pytest.mark.parametrize("problem", [P.problem1, P.problem2, P.problem4])
@pytest.mark.parametrize("n", [10, 20, 30, 40, 50])
def test_at_most_six_jacobians(problem, n):
    A, b = problem(n, 0)
    result = mt.solve(A, b)
    assert result.success and 1 <= result.njev <= 6
    assert_allclose(reference.contract(A, result.x), b, atol=1e-9)


@pytest.mark.parametrize("x0", [None, np.full(1000, P.EARTH_RADIUS)])
def test_the_apex_of_problem_3(x0):
    result = mt.solve(*P.problem3(1000), x0)  # the flat line already passes the residual test
    assert result.success and abs(result.x.max() - P.EARTH_RADIUS - 1.22873) < 0.01


def test_a_solution_that_decays_past_underflow():
    n = 2000
    M = 4 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    result = mt.solve(reference.sparse(M), np.eye(n)[0])
    assert result.success
    assert_allclose(result.x, (2 - 3**0.5) ** np.arange(1.0, n + 1), rtol=1e-10, atol=1e-270)


def test_overflow_stalls():
    result = mt.solve([[1e-200]], [1e200])
    assert result.status == "stalled" and "overflow" in result.message


@given(rng=reference.generators)
def test_reusing_the_jacobian_changes_no_answer(rng):
    A, b, _ = reference.random_equation(rng)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(newton, "_FAST", 0)
        fresh = mt.solve(A, b)
    result = mt.solve(A, b)
    assert result.status == fresh.status
    if result.success:
        assert_allclose(result.x, fresh.x, rtol=1e-9)


@pytest.mark.parametrize("noise", [1e-9, 1e-3, 3.0])
def test_a_wrong_linear_solve_never_gives_a_wrong_verdict(noise, monkeypatch):
    rng, honest, decided = np.random.default_rng(0), choice.dense_lu, 0

    def sloppy(K):
        solve = honest(K)
        return lambda rhs, rtol=0: solve(rhs) * (1 + noise * rng.standard_normal(len(rhs)))

    monkeypatch.setattr(choice, "dense_lu", sloppy)
    for _ in range(100):
        A, b, v = reference.random_equation(rng)
        result = mt.solve(reference.rescaled(A, np.ones_like(v), v), b, maxiter=40)
        if result.status not in ("stalled", "maxiter"):
            decided += 1
            assert agrees(result, reference.jacobi_from_above(A, b, v), v)
    assert decided >= (90 if noise < 1 else 1)


@pytest.mark.parametrize("m", [3, 4, 5])
def test_an_unknown_that_nearly_cancels_and_feeds_others(m):
    """Its error, squared, shows in the rows that it feeds. That is no reason to stop."""
    p, A = m - 1, np.zeros((4,) * m)
    A[reference.diagonal_index(A)] = 1, 1, 3, 2
    A[0, *[1] * p], A[2, *[0] * (p - 1), 1], A[3, *[2] * (p - 1), 0] = -2, -1, -1
    for gap in np.logspace(-13, -6, 40):
        b = 3.0**p * np.array([-2 * (1 - gap), 1 + gap, 0, 0])
        x0, x1 = (b[0] + 2 * b[1]) ** (1 / p), b[1] ** (1 / p)  # that sum is exact
        x2 = (x0 ** (p - 1) * x1 / 3) ** (1 / p)
        expected = np.array([x0, x1, x2, (x2 ** (p - 1) * x0 / 2) ** (1 / p)])
        result = mt.solve(A, b)
        assert result.success, gap
        assert np.abs(result.x - expected).max() <= (result.error_estimate + 1e-15) * x1, gap
