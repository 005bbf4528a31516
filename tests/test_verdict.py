"""The check at the end of a run: every method says how good its answer is, and which one it is."""

import warnings

import judged
import known
import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose, assert_array_equal

import mtensor as mt
from mtensor._linear import Factorizer
from mtensor._solvers import evidence
from mtensor.experiments import Setting, paper_rule, race, sweep

every_method = pytest.mark.parametrize(
    "method", ["newton", *judged.METHODS], ids=lambda method: getattr(method, "__name__", method)
)
all_but_newton = pytest.mark.parametrize(
    "method", judged.METHODS, ids=lambda method: getattr(method, "__name__", method)
)


def tensor(*terms):
    """Each term is its indices, then its value."""
    *coords, values = zip(*terms, strict=True)
    return mt.SparseTensor(coords, values, 1 + int(np.max(coords)))


#: x₁² − 2 x₁x₂ = b₁ and x₂² = b₂, so x₁ = x₂ ± √(b₁ + b₂).
PAIR = tensor((0, 0, 0, 1.0), (0, 0, 1, -2.0), (1, 1, 1, 1.0))


def true_error(result, x):
    return abs(result.x - x).max() / max(x)


@pytest.mark.parametrize(
    ("family", "count", "least"),
    [
        (judged.random_equations, 48, 90),
        (judged.loose_descents, 6, 30),
        (judged.subnormal_tails, 4, 4),
        (judged.past_a_fold, 6, 6),
        (judged.from_another_solution, 6, 10),
    ],
)
def test_all_that_a_result_says_is_true(family, count, least):
    found = known.outcomes(family, range(count))
    assert not [name for name in found if "wrong" in name or "silent" in name]
    assert sum(len(runs) for name, runs in found.items() if "right" in name) >= least


@all_but_newton
@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_the_estimate_covers_the_error_on_the_papers_problems(number, method, roots):
    A, b, x = roots(number)
    for which in None, "smallest", "largest":
        result = mt.solve(A, b, method=method, which=which, **paper_rule(A, b))
        assert result.success and "larger" not in result.message
        assert true_error(result, x) < result.error_estimate < 100 * true_error(result, x)
        assert ("can be trusted" in result.message) == (result.error_estimate > 1e-6)


@pytest.fixture(scope="module")
def roots():
    """Return the paper's problems at n = 4, with their solutions from 60-digit arithmetic."""
    found = {}
    for number in 1, 2, 3, 4:
        A, b = getattr(mt.problems, f"problem{number}")(4, rng=0)
        dense = A
        if number == 3:
            np.add.at(dense := np.zeros(A.shape), tuple(A.coords), A.values)
        found[number] = A, b, reference.refined(dense, b, mt.solve(A, b).x)
    return found.get


def test_the_papers_rule_buys_few_digits_on_problem_1_and_the_message_says_so():
    A, b = mt.problems.problem1(30, rng=0)
    result = mt.solve(A, b, method="a-newton", **paper_rule(A, b))
    assert 1e-5 < true_error(result, mt.solve(A, b).x) < result.error_estimate < 1e-3
    assert "only 3 digits of x can be trusted" in result.message and "error:" in repr(result)


@all_but_newton
def test_the_check_is_not_counted_as_work(method):
    A, b = mt.problems.problem2(6, rng=0)
    result = mt.solve(A, b, method=method)
    trials = len(result.safeguarded)
    assert (result.nfev, result.njev) == (result.nit + 1 + trials, 0)


def test_a_sweep_skips_the_check(monkeypatch):
    monkeypatch.setattr(evidence.Evidence, "enclosure", None)
    [cell] = sweep([Setting("s-meqm")], [5], 1)
    monkeypatch.undo()
    A, b = mt.problems.problem1(5, rng=[0, 5, 0])
    assert cell.mean == mt.solve(A, b, method="s-meqm", **paper_rule(A, b)).nit


@pytest.mark.parametrize("second", [0, -0.01], ids=["rising", "falling"])
def test_jacobi_on_a_long_line_factorises_nothing(monkeypatch, second):
    b = np.r_[1, second, np.zeros(3000)]
    A, x = judged.on_a_line(len(b), 6, 3, b)
    monkeypatch.setattr(Factorizer, "__call__", None)
    result = mt.solve(A, b, method="jacobi", atol=1e-14)
    assert result.success and true_error(result, x) < result.error_estimate < 1e-4


def test_an_estimate_that_would_cost_more_than_the_run_is_left_out():
    b = np.ones(1000)
    A, _ = judged.on_a_line(len(b), 2, 2, b)
    result = mt.solve(A, b, method="jacobi", rtol=0.1)
    assert result.success and result.error_estimate is None
    assert "no error estimate, since it would cost" in result.message


def test_a_tensor_outside_the_theory_gets_no_estimate():
    result = mt.solve([[2, 1], [1, 2]], [3, 3], method="jacobi", check=False)
    assert result.success and result.error_estimate is None
    assert "not known to be a strong M-tensor" in result.message


@every_method
def test_which_is_honoured(method):
    largest, smallest = (
        mt.solve(PAIR, [0, 4], method=method, which=which) for which in ("largest", "smallest")
    )
    assert_allclose(largest.x, [4, 2], rtol=1e-10)
    assert_array_equal(smallest.x.round(10), [0, 2])
    assert "larger" not in largest.message and "A larger solution exists" in smallest.message


@all_but_newton
def test_without_which_the_start_is_zero_and_a_larger_solution_is_named(method):
    result = mt.solve(PAIR, [0, 4], method=method)
    assert result.residuals[0] == 4 and result.x[0] == 0 and result.error_estimate < 1e-10
    assert "A larger solution exists" in result.message


@all_but_newton
def test_a_rough_copy_of_the_only_solution_is_not_taken_for_another(method):
    """x₁² = 1 and x₂² − 0.01 x₁² − 5 x₁x₂ = 0. The first step leaves x₂ ≤ 0.1, far from 5."""
    A = np.array([[[1, 0], [0, 0]], [[-0.01, -5], [0, 1]]])
    [only] = mt.solutions(A, [1, 0])
    result = mt.solve(A, [1, 0], method=method, rtol=0, atol=0.6)
    assert result.success and "larger" not in result.message
    assert 0.9 < true_error(result, only) <= result.error_estimate


@all_but_newton
def test_the_readmes_example_from_its_smaller_solution(method):
    A, b = mt.problems.example_2_2()
    stays = mt.solve(A, b, [1, 2], method=method)
    assert stays.success and stays.nit == 0 and "A larger solution exists" in stays.message
    moves = mt.solve(A, b, [1, 2], method=method, which="largest")
    assert moves.success and "started again from above" in moves.message
    assert true_error(moves, np.array([2, 2])) < moves.error_estimate < 1e-8


@all_but_newton
def test_the_readmes_example_has_no_solution_for_any_method(method):
    A, _ = mt.problems.example_2_2()
    assert mt.solve(A, [-7, 4], method=method, which="largest").status == "infeasible"


def test_the_way_to_the_largest_is_from_above():
    A, b = mt.problems.problem2(5, rng=0)
    path = []
    mt.solve(A, b, method="jacobi", which="largest", rtol=1e-8, callback=path.append)
    assert len(path) > 5 and (np.diff(path, axis=0) < 0).all()


def test_a_newton_keeps_its_speed_where_there_is_only_one_solution():
    A, b = mt.problems.problem3(30)
    runs = [
        mt.solve(A, b, method="a-newton", which=w, **paper_rule(A, b)) for w in (None, "largest")
    ]
    assert runs[1].success and runs[1].nit == runs[0].nit


def test_rounding_in_a_linear_solve_wakes_no_zero_of_the_smallest_solution():
    A, b = mt.problems.grid(np.zeros((30, 30)), boundary=1)
    result = mt.solve(A, b, method="s-meqm", which="smallest")
    assert_allclose(result.x, mt.solve(A, b, which="smallest").x, rtol=1e-9, atol=0)


@pytest.mark.parametrize("method", known.METHODS)
def test_a_descent_with_atol_ends_where_the_rule_says(method):
    b = np.r_[1, -0.01, np.zeros(28)]
    A, x = judged.on_a_line(30, 6, 4, b)
    result = mt.solve(A, b, method=method, atol=1e-8)
    assert result.success and true_error(result, x) < result.error_estimate


@pytest.mark.parametrize("tail", [1e-320, 5e-324, 1e-309])
def test_a_subnormal_load_is_no_cause_to_stall(tail):
    result = mt.solve(np.eye(2), [1, tail])
    assert (
        result.success and true_error(result, np.array([1, tail])) < result.error_estimate < 1e-13
    )


@pytest.mark.parametrize("small", [1e-4, 1e-8, 1e-12, 1e-30])
@pytest.mark.parametrize("method", known.METHODS)
def test_a_long_step_loses_no_small_entry(method, small):
    A = tensor((0, 0, 0, 1.0), (1, 1, 1, 1.0), (1, 0, 1, -small), (2, 2, 2, 1.0), (2, 0, 0, -2.0))
    result = mt.solve(A, [1, 0, -1], method=method, alpha=1.5)
    assert result.success
    assert_allclose(result.x, [1, small, 1], rtol=1e-9)


@every_method
def test_a_loose_rule_past_a_fold_says_that_there_may_be_no_solution(method):
    past, before = (
        mt.solve(PAIR, [b, 1], method=method, which="largest", atol=1e-4) for b in (-1.00001, -0.9)
    )
    assert mt.prove(PAIR, [-1.00001, 1]).exists is False
    assert past.status == "infeasible" or "A solution may not exist" in past.message
    assert before.success and "may not exist" not in before.message


@pytest.mark.parametrize("for_all", [True, False])
def test_a_tolerance_given_to_a_race_decides(for_all):
    A, b = mt.problems.problem2(6, rng=0)
    given = {"rtol": 1e-14}
    entrant, shared = ({}, given) if for_all else (given, {})
    run = race(A, b, {"": {"method": "s-meqm"} | entrant}, **shared)[""]
    assert run.nit == mt.solve(A, b, method="s-meqm", **given).nit
    assert run.nit > race(A, b, {"": {"method": "s-meqm"}})[""].nit


@pytest.mark.parametrize("first", [-3, -1e-9])
def test_a_readers_method_that_rests_at_zero_is_told_why(first):
    result = mt.solve(PAIR, [first, 4], method=judged.own_jacobi)
    assert result.status == "stalled" and result.residuals[0] == 4
    assert "Rounding" not in result.message and 'pass which="largest"' in result.message
    again = mt.solve(PAIR, [first, 4], method=judged.own_jacobi, which="largest")
    assert_allclose(again.x, [2 + np.sqrt(4 + first), 2], rtol=1e-10)


def test_a_race_says_when_its_starts_differ():
    entrants = {"mine": {"method": judged.own_jacobi}, "ours": {"method": "jacobi"}}
    with pytest.warns(UserWarning, match="different starts"):
        runs = race(PAIR, [-3, 4], entrants)
    assert "started at 0, unlike" in runs["mine"].message
    assert "started above S, unlike" in runs["ours"].message
    with warnings.catch_warnings(action="error"):
        fair = race(PAIR, [-3, 4], entrants, which="largest")
        with_newton = race(PAIR, [3, 4], entrants | {"Newton": {}})
    assert fair["mine"].nit == fair["ours"].nit and "unlike" not in fair["mine"].message
    assert "started above S, unlike" in with_newton["Newton"].message


@pytest.mark.parametrize(("b", "has_one_solution"), [([3, 4], True), ([0, 4], False)])
def test_a_race_says_when_a_newton_rises_to_the_largest(b, has_one_solution):
    entrants = {method: {"method": method} for method in ("a-newton", "s-meqm")}
    runs = race(PAIR, b, entrants, which="largest")
    assert ("started at 0, unlike" in runs["a-newton"].message) == has_one_solution
    assert ("started above S, unlike" in runs["s-meqm"].message) == has_one_solution
