"""Proofs and verdicts, against exact arithmetic."""

import dataclasses
import math
from fractions import Fraction

import campaign
import exact
import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose

import mtensor as mt
from mtensor._tensors.inputs import as_storage
from mtensor._theory import checker

P = mt.problems


def we_accept(A, b, proof):
    tensor, b = as_storage(A), np.asarray(b, float)
    with np.errstate(all="ignore"):
        if proof.exists:
            return checker.is_below(tensor, b, proof.lower) and checker.is_above(
                tensor, b, proof.upper, proof.direction
            )
        return checker.refutes(tensor, b, proof.point, proof.weights)


def test_proofs_hold_exactly_and_are_narrow():
    counts, widths = campaign.proofs(range(400))
    assert all(counts[kind, verdict] >= 20 for kind in campaign.KINDS for verdict in (True, False))
    assert counts["plain", None] + counts["scaled", None] <= 1 and np.median(widths) < 1e-11
    assert counts["with zeros"] == 0


def test_planted_solutions_with_zeros():
    folds_that_feed_a_zero = [33796, 78654]
    assert list(campaign.planted_outcomes([*range(1000), *folds_that_feed_a_zero])) == ["converged"]


def test_the_papers_examples(stored):
    for (A, b), x in ((P.example_2_1(), [1, 2]), (P.example_2_2(), [2, 2])):
        proof = mt.prove(stored(A), b)
        assert proof and proof.point is None and (proof.lower < x).all() and (x < proof.upper).all()
    proof = mt.prove(stored(A), [-7, 4])
    assert proof.exists is False and not proof and proof.lower is None


@pytest.mark.parametrize(("sparse", "gap"), [(False, 1e-13), (True, 1e-12)])
def test_just_past_a_fold(sparse, gap):
    for seed in range(60):
        A, b, x = reference.equation_at_a_fold(np.random.default_rng(seed))
        b = b - gap * (reference.contract(abs(A), x) + abs(b))
        assert mt.solve(reference.sparse(A) if sparse else A, b).status == "infeasible", seed


def test_an_exact_fold_has_neither_proof():
    proof = mt.prove(P.example_2_2().A, [-6.25, 4])
    assert proof.exists is None and "fold" in proof.reason and not proof


def test_other_tensors_are_refused():
    with pytest.raises(ValueError, match="not a Z-tensor"):
        mt.prove(*P.example_1_1())


@pytest.mark.parametrize(
    ("b", "name", "spoiled"),
    [
        ([-6, 4], "lower", [2 + 1e-14, 2]),
        ([-6, 4], "lower", [-3, -3]),
        ([-6, 4], "upper", [2, 2 - 1e-15]),
        ([-6, 4], "upper", [0.5, 2.001]),  # F ≥ 0 there too, below the smaller solution
        ([-6, 4], "direction", [1, 1]),
        ([-6, 4], "direction", [1, 0]),
        ([-7, 4], "point", [1, 2]),
        ([-7, 4], "point", [0, 0]),
        ([-7, 4], "weights", [1, 0]),
        ([-7, 4], "weights", [1, 2]),
        ([-7, 4], "weights", [0, 0]),
        ([-7, 4], "weights", [0, -1]),
    ],
)
def test_a_spoiled_vector_is_refused(b, name, spoiled, stored):
    A = P.example_2_2().A
    proof = mt.prove(stored(A), b)
    bad = dataclasses.replace(proof, **{name: np.array(spoiled, float)})
    assert we_accept(stored(A), b, proof) and exact.accepts(A, b, proof)
    assert not we_accept(stored(A), b, bad) and not exact.accepts(A, b, bad)
    for value in (np.nan, np.inf):
        assert not we_accept(stored(A), b, dataclasses.replace(proof, **{name: np.full(2, value)}))


def test_our_checker_accepts_nothing_that_exact_arithmetic_refuses():
    refused = dict.fromkeys(["lower", "upper", "direction", "point", "weights"], 0)
    for seed in range(1, 300):
        rng, (_, A, b) = np.random.default_rng(seed), campaign.equation(seed)
        T = reference.sparse(A) if seed % 2 else A
        proof = mt.prove(T, b)
        for name in refused if not proof.vanishing else ():
            if (vector := getattr(proof, name)) is not None:
                change = 10 ** rng.uniform(-15, 0) * rng.standard_normal(len(b))
                bad = dataclasses.replace(proof, **{name: vector * (1 + change)})
                accepted = we_accept(T, b, bad)
                assert not accepted or exact.accepts(A, b, bad), (seed, name)
                refused[name] += not accepted
    assert min(refused.values()) >= 10, refused


def chain(n, m):
    """x_0 = 0, and x_i^{m-1} = x_{i-1} x_last^{m-2}: each zero makes the next."""
    A = np.zeros((n,) * m)
    A[reference.diagonal_index(A)] = 2
    for i in range(1, n - 1):
        A[(i, i - 1) + (n - 1,) * (m - 2)] = -1
    return A, np.eye(n)[-1]


@pytest.mark.parametrize("sign", [0, -1])
def test_unknowns_that_vanish_still_get_positive_vectors(sign, stored):
    A, b = chain(4, 3)
    A[2, 2, 3], b[1] = 0, sign
    proof = mt.prove(stored(A), b)
    assert proof.exists == (sign == 0) and not proof.vanishing and exact.accepts(A, b, proof)


def test_where_float64_has_no_positive_vectors_the_zeros_are_named():
    n = 16  # x_i³ = 100 x_{i-1} x_i x_last needs x_{i-1} < x_i² / 100, all down the chain
    coords = [(i,) * 4 for i in range(n)] + [(i, i - 1, i, n - 1) for i in range(1, n - 1)]
    A = mt.SparseTensor(np.transpose(coords), [1] * n + [-100] * (n - 2), n)
    b = np.eye(n)[-1]
    proof = mt.prove(A, b)
    assert proof.exists and exact.accepts(A, b, proof)
    assert proof.vanishing == tuple(range(n - 1)) and "13, 14]" in proof.reason


@pytest.mark.parametrize("b0", [-5e-201, 1e-200, -2e-200])
@pytest.mark.parametrize("index", [(0, 1, 2), (0, 2, 1)])
def test_a_product_that_underflows_on_its_way(b0, index, stored):
    A, b = P.example_1_2(2 * np.eye(3), m=3).A, [b0, 1e260, 1e-260]
    A[index] = -1e-200
    result, proof = mt.solve(stored(A), b), mt.prove(stored(A), b)
    assert exact.accepts(A, b, proof) and proof.exists == result.success == (b0 > -1e-200)
    if result.success:
        assert_allclose(result.x, [math.sqrt(1e-200 + b0), 1e130, 1e-130], rtol=1e-12)
    if b0 > 0:
        assert_allclose(mt.solve(stored(A), b, method="jacobi").x, result.x, rtol=1e-12)


def test_verdicts_hold_at_the_ends_of_the_range():
    verdicts = [verdict_at_the_ends(np.random.default_rng(k), sparse=k % 2) for k in range(60)]
    assert verdicts.count(True) >= 20 and verdicts.count(False) >= 3


def verdict_at_the_ends(rng, sparse):
    A, b, v = reference.random_equation(rng)
    feasible = reference.jacobi_from_above(A, b, v) is not None
    unit = 2.0 ** rng.integers(-450 // A.ndim, 450 // A.ndim, len(b))
    rows = 2.0 ** rng.integers(-550, 500, len(b))
    A, b = reference.rescaled(A, rows, unit), b * rows
    T = reference.sparse(A) if sparse else A
    if not mt.certify(T):
        return None
    assert min(exact.contract(A, mt.certify(T).witness)) > 0
    proof = mt.prove(T, b)
    assert proof.exists is None or (proof.exists == feasible and exact.accepts(A, b, proof))
    return proof.exists


@pytest.mark.parametrize("size", [1e-290, 1e-60, 1e60, 1e290])
def test_the_size_of_b_changes_no_verdict(size):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        A, b, x = reference.equation_at_a_fold(rng)
        b = b - 0.02 * (reference.contract(abs(A), x) + abs(b))
        assert mt.solve(A, b * size).status == "infeasible", seed
        A, b, _ = reference.random_equation(rng)
        assert mt.solve(A, b * size).status == mt.solve(A, b).status, seed


def test_a_long_sum_in_the_jacobian():
    A = np.zeros((7,) * 8)
    A[reference.diagonal_index(A)] = 1
    A[(0, *[slice(1, None)] * 7)] = -0.3
    b = np.array([-83980.7999999999] + [1] * 6)
    assert Fraction(b[0]) + 6**7 * Fraction(0.3) > 0
    assert mt.solve(A, b).status in ("converged", "stalled")
    assert mt.prove(A, b).exists is not False


def test_a_subnormal_right_hand_side_raises_nothing():
    A, b = P.random_sparse(600, 0)
    result = mt.solve(A, b * 1e-310)
    assert result.status in ("converged", "stalled")
    assert_allclose(result.x, mt.solve(A, b).x * 1e-155, rtol=1e-9)


@pytest.mark.parametrize("n", [10**3, 10**4, 10**5])
def test_problem_3_is_refined_to_a_tenth_of_a_millimetre(n):
    g = P.EARTH_GM / P.EARTH_RADIUS**2  # gravity changes by 4e-7 over the arc
    t = np.linspace(0, 1, n)
    result = mt.solve(*P.problem3(n))
    assert result.success and result.error_estimate < 1e-9
    assert_allclose(result.x - P.EARTH_RADIUS, g * t * (1 - t) / 2, atol=1e-4, rtol=0)


def test_a_well_conditioned_solve_is_not_refined(monkeypatch):
    monkeypatch.delattr("mtensor._tensors.precise.product")
    assert mt.solve(*P.problem1(20, 0), rtol=1e-15).error_estimate < 1e-10
    with pytest.raises(AttributeError):
        mt.solve(*P.problem3(10**4))


def test_a_result_says_how_far_it_can_be_trusted():
    A, b = P.problem4(5, 0)
    good = mt.solve(A, b)
    assert "trusted" not in good.message and f"{good.error_estimate:.0e}" in repr(good)
    rough = mt.solve(A, b, rtol=1e-3)
    digits = int(-np.log10(rough.error_estimate))
    assert rough.success and f"only {digits} digit" in rough.message
    assert_allclose(rough.x, good.x, rtol=10.0**-digits)
