"""What `solve` accepts, what it refuses, and the result it hands back."""

import dataclasses
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mtensor as mt

A, b = mt.problems.problem4(3, 0, m=3)
METHODS = ["newton", "s-meqm", "a-newton", "jacobi", "gauss-seidel", "sor"]


def changed(index, value):
    copy = A.copy()
    copy[index] = value
    return copy


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A": changed((0, 1, 2), np.nan)}, r"\(0, 1, 2\) is NaN"),
        (
            {"A": changed((1, 1, 1), np.inf), "check": False, "method": "jacobi"},
            r"\(1, 1, 1\) is inf",
        ),
        ({"A": changed((2, 0, 1), -np.inf)}, "finite"),
        ({"A": changed((2, 0, 1), 0.5)}, r"\(2, 0, 1\) is positive.*check=False"),
        ({"A": np.asfortranarray(changed((2, 0, 1), 0.5))}, r"\(2, 0, 1\) is positive"),
        ({"A": changed((1, 1, 1), 0)}, r"diagonal entry at index \(1, 1, 1\)"),
        ({"A": [[1, -2], [-2, 1]], "b": [1, 1]}, "not a strong M-tensor"),
        ({"A": A + 0j}, "complex.*real part"),
        ({"A": A[:, :2]}, r"cubical.*\(3, 2, 3\)"),
        ({"A": b}, "order m ≥ 2"),
        ({"A": np.zeros((0, 0))}, "empty"),
        ({"A": [[1, 2], [3]]}, "rectangular"),
        ({"A": [["1", "0"], ["0", "1"]]}, "real numbers"),
        ({"A": "A.mat"}, "mt.load"),
        ({"A": np.ma.masked_less(A, 0)}, "masked"),
        ({"b": [1, 2]}, "length 3"),
        ({"b": np.ones((3, 3))}, "length 3"),
        ({"b": [1, np.nan, 1]}, r"b must be finite.*\(1,\)"),
        ({"b": [1j, 1, 1]}, "b is complex"),
        ({"A": -A, "b": -b, "method": "s-meqm", "check": False}, "Z-tensor.*an x0"),
        ({"b": [1, -1, 1], "which": "smallest"}, "needs b ≥ 0"),
        ({"x0": [1, -1, 1]}, "x0 must be nonnegative"),
        ({"x0": [1, 1]}, "x0 must be a vector of length 3"),
        ({"method": "lu"}, "Unknown method 'lu'.*s-meqm"),
        ({"which": "middle"}, "which must be"),
        ({"method": "jacobi", "alpha": 0}, "alpha must be a finite positive"),
        ({"method": "jacobi", "alpha": np.nan}, "alpha must be"),
        ({"method": "jacobi", "alpha": lambda k: 1 - k}, r"alpha\(1\) must be"),
        ({"method": "sor", "omega": -1}, "omega must be"),
        ({"alpha": 0.5}, "'newton' cannot use alpha"),
        ({"method": "jacobi", "omega": 0.5}, "cannot use omega"),
        ({"method": "s-meqm", "which": "smallest", "x0": [1, 1, 1]}, "only from 0"),
        ({"rtol": -1}, "rtol must be"),
        ({"maxiter": 2.5}, "maxiter must be a whole number"),
        ({"callback": []}, "callback must be"),
        ({"method": lambda A, b, x: x}, "must yield"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        mt.solve(**{"A": A, "b": b} | arguments)


@pytest.mark.parametrize(
    "function",
    [mt.majorization, mt.certify, mt.spectral_radius]
    + [lambda T, f=f: f(T, [1, 0, 1]) for f in (mt.contract, mt.jacobian, mt.step_analysis)],
)
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_every_function_refuses_what_is_not_finite(function, value):
    with pytest.raises(ValueError, match=r"finite.*\(0, 1, 1\)"):
        function(changed((0, 1, 1), value))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, 2], [0, 1]], [1, 1], 2), r"\(2, 1\) is out of range"),
        (([[0, -1], [0, 1]], [1, 1], 2), "out of range"),
        (([[0, 0.5], [0, 1]], [1, 1], 2), "whole numbers"),
        (([[0, 0, 0], [1, 1, 1]], [1, 1], 2), "transpose"),
        (([[0, 1]], [1, 1], 2), "order m ≥ 2"),
        (([[0], [1]], [np.nan], 2), r"\(0, 1\) is NaN"),
        (([[0], [0]], [1], 10**15), "8 PB"),
    ],
)
def test_bad_sparse_tensor(arguments, message):
    with pytest.raises(ValueError, match=message):
        mt.SparseTensor(*arguments)


@pytest.mark.parametrize(
    "problem", [mt.problems.problem1, mt.problems.problem2, mt.problems.problem4]
)
def test_a_problem_too_large_is_refused_with_its_size(problem):
    with pytest.raises(ValueError, match=r"needs 8(\.00)? TB"):
        problem(1000)


@pytest.mark.parametrize("method", METHODS)
def test_everyday_forms_just_work(method):
    integers = np.array([[[3, -1], [0, -1]], [[-1, 0], [0, 2]]])
    for T in (integers, integers.tolist(), np.asfortranarray(integers), integers.astype("f4")):
        for rhs in ([1, 1], np.ones((2, 1), int), np.ones((1, 2))):
            assert_allclose(mt.solve(T, rhs, method=method).x, [1, 1])


@pytest.mark.parametrize("method", METHODS)
def test_inputs_are_unchanged_and_the_history_is_true(method, stored):
    T, rhs, x0, seen = A.copy(), b.copy(), np.full(3, 0.01), []
    T.flags.writeable = rhs.flags.writeable = x0.flags.writeable = False

    def callback(x):
        seen.append(x.copy())
        x[:] = np.nan

    result = mt.solve(stored(T), rhs, x0, method=method, callback=callback)
    assert result.success and len(seen) == result.nit == len(result.residuals) - 1
    assert_array_equal(seen[-1], result.x)
    true = [np.abs(A @ x @ x - b).max() for x in [x0, *seen]]
    assert_allclose(result.residuals, true, atol=1e-14)
    assert_allclose(result.fun, A @ result.x @ result.x - b, atol=1e-14)
    assert result.error_estimate < 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_the_last_allowed_step_may_converge(method):
    needed = mt.solve(A, b, method=method).nit
    assert mt.solve(A, b, method=method, maxiter=needed).success
    assert mt.solve(A, b, method=method, maxiter=needed - 1).status == "maxiter"
    assert mt.solve(A, b, method=method, maxiter=0).nit == 0


@pytest.mark.parametrize("method", METHODS[1:])
def test_the_run_stops_at_the_first_iterate_that_meets_the_rule(method):
    path = []
    mt.solve(A, b, method=method, rtol=1e-6, atol=1e-7, callback=path.append)
    meets = [(abs(A @ x @ x - b) <= 1e-7 + 1e-6 * (abs(A) @ x @ x + b)).all() for x in path]
    assert meets[-1] and not any(meets[:-1])


def test_the_rule_uses_absolute_values_for_any_tensor(stored):
    T = np.array([[1.0, 0, 0], [0, 1, 0], [1e6, -1e6, 1]])
    result = mt.solve(stored(T), [1, 1, 1], [1, 1, 1 + 1e-7], method="jacobi", check=False)
    assert result.success and result.nit == 0


def test_own_method():
    def halve_the_gap(A, b, x):
        while True:
            yield (x := (x + 2) / 2)

    result = mt.solve([[1]], [2], method=halve_the_gap, rtol=0, atol=2**-10)
    assert (result.status, result.nit, result.method) == ("converged", 11, "halve_the_gap")
    assert mt.solve([[1]], [2], method=lambda A, b, x: iter([[1]])).status == "stalled"
    assert mt.solve([[1]], [2], method=lambda A, b, x: iter([[np.nan]])).status == "diverged"
    assert not mt.solve([[[1]]], [4], method=lambda A, b, x: iter([[-2]])).success


def test_result_shows_itself():
    result = mt.solve(*mt.problems.problem3(500))
    assert "converged" in repr(result) and len(repr(result)) < 300
    assert pickle.loads(pickle.dumps(result)).status == "converged"
    assert "&lt;b&gt;" in dataclasses.replace(result, method="<b>")._repr_html_()
