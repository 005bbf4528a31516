"""The paper's methods and theorems."""

import itertools

import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mtensor as mt
from mtensor.experiments import paper_rule

METHODS = ["s-meqm", "a-newton", "jacobi", "gauss-seidel", "sor"]


def iterates(A, b, x0=None, **options):
    path = []
    mt.solve(A, b, x0, callback=path.append, **options)
    return np.array(path)


def in_S(A, b, x):
    size = reference.contract(abs(A), x) + abs(b)
    return (x >= 0).all() and (reference.contract(A, x) - b <= 1e-13 * size).all()


@pytest.mark.parametrize("method", METHODS)
@given(rng=reference.generators, alpha=st.floats(0.1, 1), omega=st.floats(0.1, 1))
def test_iterates_rise_and_stay_in_S(method, rng, alpha, omega):
    A, _, v = reference.random_equation(rng)
    x0 = v * rng.random(len(v)) * (rng.random(len(v)) < 0.8)
    b = reference.contract(A, x0) + rng.random(len(v))  # of any sign, with x0 in S
    options = {"omega": omega} if method == "sor" else {}
    T = reference.sparse(A) if rng.random() < 0.5 else A
    path = [x0, *iterates(T, b, x0, method=method, alpha=alpha, maxiter=40, **options)]
    assert len(path) > 1 and all(in_S(A, b, x) for x in path)
    assert (np.diff(path, axis=0) >= -1e-14 * path[-1]).all()


@pytest.mark.parametrize("method", METHODS)
@given(rng=reference.generators)
def test_from_zero_they_reach_the_smallest_solution(method, rng):
    A, b, _ = reference.random_equation(rng)
    result = mt.solve(A, abs(b), method=method)
    assert result.success
    assert_allclose(result.x, reference.jacobi_from_zero(A, abs(b)), rtol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_examples_need_no_start(method, stored):
    P = mt.problems
    for (A, b), expected in ((P.example_2_1(), [1, 2]), (P.example_2_2(), [2, 2])):
        result = mt.solve(stored(A), b, method=method)
        assert result.success and result.x == pytest.approx(expected, rel=1e-9)
    assert mt.solve(stored(A), [-7, 4], method=method).status == "infeasible"


@pytest.mark.parametrize("method", METHODS)
@given(rng=reference.generators, alpha=st.floats(0.5, 1), omega=st.floats(0.5, 1))
def test_with_a_mixed_b_they_fall_to_the_largest_solution(method, rng, alpha, omega):
    A, b, v = reference.random_equation(rng)
    b[0] = -(abs(b[0]) or 0.1) * rng.random()
    expected, path = reference.jacobi_from_above(A, b, v), []
    options = {"alpha": alpha, "omega": omega if method == "sor" else 1, "callback": path.append}
    result = mt.solve(reference.sparse(A) if rng.random() < 0.5 else A, b, method=method, **options)
    assert result.status == mt.solve(A, b).status
    assert result.status == ("infeasible" if expected is None else "converged")
    if result.success:
        assert_allclose(result.x, expected, rtol=1e-8, atol=1e-12)
        assert (np.diff([*path, result.x], axis=0) <= 1e-13 * result.x.max()).all()


@pytest.mark.parametrize("method", METHODS)
def test_only_the_checker_calls_a_descent_infeasible(method, monkeypatch):
    A, b = mt.problems.example_2_2()
    assert mt.solve(A, b, method=method, alpha=30, maxiter=50).status != "infeasible"  # overshoots
    monkeypatch.setattr("mtensor._theory.checker.refutes", lambda *arguments: False)
    assert mt.solve(A, [-7, 4], method=method).status == "stalled"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("m", [2, 3, 4])
def test_a_descent_to_a_zero_by_cancellation(method, m):
    A, _ = mt.problems.example_1_2([[1, -0.1, 0], [0, 1, 0], [0, -0.7, 1]], m=m)
    x = np.array([0, 0.7, 0.9])
    result = mt.solve(A, reference.contract(A, x), method=method)
    assert result.success and result.x ** (m - 1) == pytest.approx(x ** (m - 1), abs=1e-11)


@given(rng=reference.generators)
def test_S_is_closed_under_join_and_lies_below_the_solution(rng):
    A, _, v = reference.random_equation(rng)
    p, q = v * rng.random((2, len(v)))
    b = np.maximum(mt.contract(A, p), mt.contract(A, q))
    assert in_S(A, b, np.maximum(p, q))
    assert (np.maximum(p, q) <= mt.solve(A, b).x * (1 + 1e-9)).all()


@pytest.mark.parametrize("method", ["s-meqm", "a-newton", "newton"])
@pytest.mark.parametrize("m", [2, 3, 4, 5])
def test_theorem_2_1_takes_one_step(method, m, stored):
    M = np.array([[3, -1, -1], [-4, 5, 0], [0, -2, 2]])
    A, b = mt.problems.example_1_2(M, [1, 0, 2], m=m)
    result = mt.solve(stored(A), b, method=method)
    assert result.success and result.nit == 1
    assert_allclose(result.x ** (m - 1), (m - 1) * np.linalg.solve(M, b))


@pytest.mark.parametrize("method", ["s-meqm", "jacobi", "gauss-seidel", "sor"])
def test_splittings_follow_their_formulas(method, stored):
    A, b = mt.problems.problem4(4, 1, m=3)
    M, omega = A[:, range(4), range(4)], 1.3 if method == "sor" else 1
    D, L = np.diag(np.diag(M)), -np.tril(M, -1)
    inverse = omega * np.linalg.inv({"s-meqm": M, "jacobi": D}.get(method, D - omega * L))
    x, expected = np.zeros(4), []
    for k in range(25):
        x = np.sqrt(x**2 - (1.5 - 1 / (k + 1)) * inverse @ (A @ x @ x - b))
        expected.append(x)
    options = {"method": method, "omega": omega, "alpha": lambda k: 1.5 - 1 / (k + 1)}
    assert_allclose(iterates(stored(A), b, maxiter=25, **options), expected, rtol=1e-12)


@pytest.mark.parametrize("alpha", [lambda k: 1, lambda k: 0.3 + 0.2 * (k % 3)])
def test_a_newton_is_algorithm_4_1(alpha, stored):
    A, b = mt.problems.problem4(5, 2)
    M = A[:, range(5), range(5), range(5)]

    def F(x):
        return A @ x @ x @ x - b

    def r(x):
        return (A @ x @ x @ x - 3 * M @ x**3) / 3

    x, epsilon, expected, fired = np.zeros(5), 0, [], []
    for k in range(25):
        new = np.cbrt(np.linalg.solve(M, M @ x**3 - alpha(k) * F(x) - epsilon))
        if F(new).max() > 0:
            new = np.cbrt(np.linalg.solve(M, M @ x**3 - alpha(k) * F(x)))
            fired.append(k + 1)
        x, epsilon = new, np.minimum(-alpha(k + 1) * F(new), r(new) - r(x))
        expected.append(x)
    path = []
    result = mt.solve(
        stored(A), b, method="a-newton", alpha=alpha, maxiter=25, callback=path.append
    )
    assert_allclose(path, expected, rtol=1e-10)
    assert fired and list(result.safeguarded) == fired
    assert result.nfev == 1 + 25 + len(fired)


def test_every_parameter_changes_the_iterates():
    A, b = mt.problems.problem4(4, 0)
    choices = [{"method": m, "alpha": a} for m in METHODS[:4] for a in (0.5, 1, 1.5)]
    choices += [{"method": "sor", "omega": w, "alpha": a} for w in (0.7, 1.2) for a in (0.5, 1)]
    choices += [{"method": "s-meqm", "x0": np.full(4, 0.05)}]
    ends = [mt.solve(A, b, maxiter=8, **options).x for options in choices]
    pairs = itertools.combinations(zip(choices, ends, strict=True), 2)
    assert not [(one, other) for (one, x), (other, z) in pairs if np.allclose(x, z, rtol=1e-9)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("m", [2, 3, 4, 5])
def test_a_diverging_run_returns_quietly(method, m, capsys):
    result = mt.solve(*mt.problems.problem4(4, 0, m=m), method=method, alpha=5)
    assert result.status == "diverged" and np.isfinite(result.x).all()
    assert capsys.readouterr() == ("", "")


def test_a_singular_matrix_is_reported():
    for method in METHODS:
        assert not mt.solve(np.zeros((2, 2)), [1, 1], method=method, check=False).success


@pytest.mark.parametrize("method", ["s-meqm", "newton"])
def test_example_1_1_without_the_check(method):
    x0 = None if method == "newton" else np.zeros(3)
    result = mt.solve(*mt.problems.example_1_1(), x0, method=method, check=False)
    assert result.success and result.x.tolist() == [1, 0, 0]


def test_problem_3_hits_the_cap():
    A, b = mt.problems.problem3(20)
    result = mt.solve(A, b, method="s-meqm", **paper_rule(A, b))
    assert (result.status, result.nit) == ("maxiter", 3000)


@pytest.mark.parametrize(
    "problem", [mt.problems.problem1, mt.problems.problem2, mt.problems.problem4]
)
def test_alpha_max_is_sharp(problem):
    A, b = problem(10, 0)
    x = mt.solve(A, b).x
    limit = mt.step_analysis(A, x).alpha_max
    start = x * (1 + 1e-5 * np.random.default_rng(0).standard_normal(10))
    assert mt.solve(A, b, start, method="s-meqm", alpha=limit - 0.01).success
    outside = mt.solve(A, b, start, method="s-meqm", alpha=limit + 0.01)
    assert not outside.success and outside.residuals[-1] > 100 * outside.residuals[0]


def test_predicted_rate_and_best_alpha():
    A, b = mt.problems.problem4(6, 0)
    analysis = mt.step_analysis(A, mt.solve(A, b).x)
    residuals = mt.solve(A, b, method="s-meqm", alpha=0.7, rtol=1e-9).residuals
    assert_allclose(residuals[-1] / residuals[-2], analysis.rate(0.7), rtol=1e-5)
    assert analysis.rate(analysis.alpha_best) <= analysis.rate(np.linspace(0, 3, 3001)).min()
    assert_allclose(analysis.rate(analysis.alpha_max), 1)


def test_step_analysis_at_a_repelling_solution_and_its_limits():
    A, _ = mt.problems.example_2_2()
    analysis = mt.step_analysis(A, [1, 2])
    assert_allclose(analysis.eigenvalues, [-0.5, 1])
    assert analysis.alpha_max == 0 and np.isnan(analysis.alpha_best)
    with pytest.raises(ValueError, match=r"positive solution.*x\[0\]"):
        mt.step_analysis(A, [0, 2])
    with pytest.raises(ValueError, match="n ≤ 3000"):
        mt.step_analysis(mt.problems.problem3(3001).A, np.ones(3001))
