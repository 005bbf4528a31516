"""`converged` means right: answers against known solutions, where the residual cannot tell."""

import exact
import known
import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mtensor as mt


def tensor(*terms):
    """Each term is its indices, then its value."""
    *coords, values = zip(*terms, strict=True)
    return mt.SparseTensor(coords, values, 1 + int(np.max(coords)))


def leaning_chain(left, right, c):
    """x_i³ = c x_{i−1}² x_{i+1} in `left` rows, then c x_{i−1} x_{i+1}² in `right` rows."""
    n = left + right + 2
    rows = [(i, i - 1, i - 1 if i <= left else i + 1, i + 1, -c) for i in range(1, n - 1)]
    A = tensor(*[(i, i, i, i, 1.0) for i in range(n)], *rows, (n - 1, n - 2, n - 2, n - 2, -c))
    drop = -np.log(c) / 3  # log x_{i−1} − log x_i, from the last row back to the first
    drops = [drop]
    for i in range(n - 2, 0, -1):
        drops.append((3 * drop + drops[-1]) / 2 if i <= left else 3 * drop + 2 * drops[-1])
    return A, np.eye(n)[0], np.exp(-np.cumsum([0, *drops[::-1]]))


@pytest.mark.parametrize(("N", "eps"), [(2000, 1e-3), (200, 0.1), (2000, 6.4e-4), (300, 0.05)])
@pytest.mark.parametrize("options", [{}, {"rtol": 1e-4}, {"atol": 1e-10}])
def test_a_product_of_neighbours_that_underflows_stalls(N, eps, options):
    A, b, x = known.product_chain(N, eps)
    result = mt.solve(A, b, **options)
    assert result.status == "stalled" and "nderflow" in result.message and result.nit < 60
    assert (result.x >= x * (1 - 1e-12)).all() and result.error_estimate == np.inf


@pytest.mark.parametrize(("rows", "unit"), [(1e-60, 1), (1e-39, 1), (1, 1e-70), (1e30, 1e-100)])
def test_the_verdict_does_not_depend_on_the_units(rows, unit):
    def solved(A, b, x):
        scaled = mt.SparseTensor(A.coords, A.values * rows, A.n)
        result = mt.solve(scaled, b * rows * unit ** (A.ndim - 1))
        return known.judged(result, x * unit), result

    outcome, result = solved(*known.product_chain(300, 0.05))
    assert outcome == "unfinished" and "nderflow" in result.message and result.nit < 60
    coords, values = known.laplacian(known.hyperedges("loose path", 3, 500), 1.0)
    A, b = mt.SparseTensor(coords, values, 1001), np.eye(1001)[0]
    assert solved(A, b, known.jacobi_in_logs(coords, values, b))[0] == "right"


def test_the_same_chain_within_the_range_of_floats():
    A, b, x = known.product_chain(2000, 5e-4)
    assert x.min() ** 2 < 1e-200
    assert_allclose(mt.solve(A, b).x, x, rtol=1e-8)


def test_the_advice_to_rescale_works():
    A, b, x = known.product_chain(2000, 1e-3)
    assert_allclose(mt.solve(A, b * 1e200).x, x * 1e100, rtol=1e-8)


@pytest.mark.parametrize(("N", "eps", "b1"), [(2000, 1e-3, -0.04), (60, 30, -1e-50)])
def test_underflow_does_not_pass_for_a_solution(N, eps, b1):
    A, b, _ = known.product_chain(N, eps)
    b[1] = b1  # there is none below −0.034, and below −10⁻⁸⁶
    result, proof = mt.solve(A, b), mt.prove(A, b)
    assert result.status == "stalled" and proof.exists is None
    assert "nderflow" in result.message and "nderflow" in proof.reason


def test_a_product_that_leans_to_its_source_does_not_feel_the_cut_off():
    A, b, x = leaning_chain(400, 0, 0.1)
    result = mt.solve(A, b)
    assert result.success and x.min() ** 3 == 0
    assert abs(result.x - x).max() <= result.error_estimate < 1e-12


@pytest.mark.parametrize(("rows", "c"), [(60, 1e-7), (100, 1e-4)])
def test_the_estimate_measures_a_slight_effect_of_the_cut_off(rows, c):
    """Each row halves the effect on log x, and a steep fall leaves too few rows to erase it."""
    A, b, x = leaning_chain(rows, 0, c)
    result = mt.solve(A, b)
    error = abs(result.x - x).max()
    assert result.success and error <= result.error_estimate < 20 * error < 1e-8


def test_a_row_whose_other_term_is_lost_beside_the_cut_off(stored):
    """The last rows have c = 10⁻⁵⁰, and c times the floor underflows."""
    A = leaning_chain(44, 0, 0.1)[0].toarray()
    A[38:][A[38:] < 0] = -1e-50
    i, *factors = np.nonzero(A < 0)
    P = sum(np.eye(len(A))[j] for j in factors)
    logs = np.linalg.solve(3 * np.eye(len(i)) - P[:, 1:], np.log(-A[A < 0]))
    assert known.judged(mt.solve(stored(A), np.eye(len(A))[0]), np.exp([0, *logs])) == "right"


def test_a_faint_link_to_a_bottomless_fall_is_noticed():
    """The cut-off's derivative is 2⁻⁸⁰ here, but log x falls by 2¹⁰⁰ beyond it."""
    A, b, x = leaning_chain(80, 100, 0.01)
    assert x[1] == 0 and known.judged(mt.solve(A, b), x) != "wrong"


@pytest.mark.parametrize("b1", [0, -1e-5])
def test_a_decaying_solution_has_a_narrow_enclosure(b1):
    coords, values = known.laplacian(known.hyperedges("loose path", 3, 500), 1.0)
    A, b = mt.SparseTensor(coords, values, 1001), np.r_[1, b1, np.zeros(999)]
    proof, x = mt.prove(A, b), known.jacobi_in_logs(coords, values, b)
    assert exact.accepts(A, b, proof) and (proof.upper - proof.lower).max() < 1e-13
    assert known.judged(mt.solve(A, b), x) == known.enclosed(A, b, x) == "right"


@pytest.mark.parametrize(
    ("family", "count", "least"),
    [
        (known.monomials, 60, {"monomials": 50, "monomials, loose": 12}),
        (known.hypergraphs, 12, {"hypergraphs": 12, "enclosures": 12}),
        (known.descents, 30, {"descents up to 1": 50, "descents above 1": 85}),
    ],
)
def test_the_start_of_each_family(family, count, least):
    found = known.outcomes(family, range(count))
    assert not [name for name in found if "wrong" in name]
    assert all(len(found[f"{kind}: right"]) >= runs for kind, runs in least.items())


@pytest.mark.parametrize("method", known.METHODS)
@pytest.mark.parametrize("alpha", [1.2, lambda k: 1.5 if k == 0 else 1])
def test_a_long_step_from_above_does_not_end_at_a_root_that_is_zero(method, alpha):
    A = tensor((0, 0, 0, 10.0), (0, 0, 1, -1.0), (1, 1, 1, 1.0), (2, 2, 2, 1.0), (2, 1, 1, -1.0))
    result = mt.solve(A, [0, 1, -0.5], method=method, alpha=alpha)
    assert result.success and "started again" in result.message
    assert_allclose(result.x, [0.1, 1, 0.5**0.5], rtol=1e-9)


def test_a_long_step_from_above_does_not_end_at_a_smaller_positive_root():
    A, b = mt.problems.example_2_2()
    start = mt.solve(A, b, method="jacobi", maxiter=0).x
    F = mt.contract(A, start) - b  # the second row is solved, and this step lands on (1, 2)
    first = (start[0] ** 2 - 1) / F[0]
    options = {"alpha": lambda k: 1 if k else first, "rtol": 1e-10}
    assert abs(F[1]) < 1e-12 and first > 1
    assert_allclose(mt.solve(A, b, method="jacobi", **options).x, [2, 2], rtol=1e-7)


def test_long_steps_that_end_well_are_left_alone():
    A, b = mt.problems.example_2_2()
    long, short = (mt.solve(A, b, method="s-meqm", alpha=alpha) for alpha in (1.3, 1))
    assert long.success and "again" not in long.message and long.nit < 0.8 * short.nit


@pytest.mark.parametrize("method", known.METHODS)
def test_a_short_step_that_rounds_to_zero_is_no_success(method):
    """x₀² = 10⁻²⁰ x₀x₁ and x₂² = 10²⁰ x₀x₂: a step from y₀ loses 10⁻²⁰ y₀ to rounding."""
    terms = (0, 0, 1, -1e-20), (2, 0, 2, -1e20), (3, 1, 1, -1.0)
    A, b = tensor(*[(i, i, i, 1.0) for i in range(4)], *terms), [0, 1, 0, -0.75]
    x = np.array([1e-20, 1, 1, 0.5])
    assert known.judged(mt.solve(A, b), x) == "right"
    assert known.judged(mt.solve(A, b, method=method), x) != "wrong"


def test_a_descent_through_underflow_is_no_success():
    chain, b, x = known.product_chain(40, 100)
    last = (41, 41, 41, 1), (41, 1, 1, -1 / x[1] ** 2)  # makes x₁ show, tiny as it is
    A = tensor(*zip(*chain.coords, chain.values, strict=True), *last)
    result = mt.solve(A, [*b, -0.5], method="jacobi")
    assert result.status == "stalled" and "nderflow" in result.message


def test_the_largest_solution_is_listed_first_when_entries_are_shared():
    terms = (0, 1, 1, -1.0), (1, 0, 1, -1.0), (2, 0, 2, -1.0)
    A = tensor((0, 0, 0, 1.01), (1, 1, 1, 1.1), (2, 2, 2, 1.0), *terms)
    first, second = mt.solutions(A, [1, 0.5, 0])
    assert first[2] == pytest.approx(first[0]) and second[2] == 0


@settings(max_examples=25)
@given(rng=reference.generators, gap=st.sampled_from([1e-2, 1e-4, 1e-6]))
def test_the_order_of_solutions_does_not_depend_on_rounding(rng, gap):
    """Two ill-conditioned unknowns feed three, each of which is 0 or a copy of one of them."""
    own = rng.uniform(1, 1 + gap, 2) + gap
    fed = [t for i in (2, 3, 4) for t in [(i, i, i, 1.0), (i, i, i % 2, -1.0)]]
    A = tensor((0, 0, 0, own[0]), (0, 1, 1, -1.0), (1, 1, 1, own[1]), (1, 0, 1, -1.0), *fed)
    on = (mt.solutions(A, [*rng.uniform(0.5, 1, 2), 0, 0, 0])[:, 2:] > 0).astype(int)
    assert (on @ [4, 2, 1]).tolist() == [0b111, 0b110, 0b101, 0b011, 0b100, 0b010, 0b001, 0]


def test_solutions_next_to_a_fold_are_in_order():
    A, _ = mt.problems.example_2_2()
    upper, lower = mt.solutions(A, [-6.25 + 1e-10, 4])
    assert upper[0] - lower[0] == pytest.approx(2e-5, rel=1e-3)
