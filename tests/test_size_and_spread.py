"""Notebook 17's theorem and its test of an equation, against slow, separate code."""

import itertools
import json
import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import reference
from hypothesis import given

import mtensor as mt
from mtensor.experiments import paper_rule

SLABS = Path(__file__).parents[1] / "notebooks" / "17-size-and-spread.ipynb"


@pytest.fixture(scope="module")
def page():
    """The names of notebook 17, as they stand before its explorer and its long computations."""
    names = {}
    for cell in json.loads(SLABS.read_text(encoding="utf-8"))["cells"]:
        source = "".join(cell["source"])
        if "## The run in its slab" in source:
            return SimpleNamespace(**names)
        if cell["cell_type"] == "code" and not source.startswith("# Drawing only"):
            exec(source, names)


def problem(k, n, rng=0):
    return getattr(mt.problems, f"problem{k}")(n, rng)


def slowly(A, b):
    """Return the theorem's constants from their definitions, with nothing from the package."""
    n, p = len(b), A.ndim - 1
    x = reference.jacobi_from_zero(A, b)
    M = np.array([[A[(i, *[j] * p)] for j in range(n)] for i in range(n)])
    inverse, y = np.linalg.inv(M), x**p

    def G(z):
        return z - inverse @ reference.contract(A, z ** (1 / p))

    def Phi(z):
        return G(y * z) / G(y)

    weights = [np.zeros((n,) * (j + 1)) for j in range(1, p + 1)]
    at_solution = G(y)
    for term in itertools.product(range(n), repeat=p):
        if len(set(term)) > 1:
            share = inverse @ -A[(slice(None), *term)] * math.prod(x[list(term)]) / at_solution
            for order, j in itertools.product(itertools.permutations(term), range(1, p + 1)):
                weights[j - 1][(slice(None), *order[:j])] += share / math.factorial(p)
    Gamma = {
        j: max(np.abs(one - other).sum() for one, other in itertools.combinations(rows, 2)) / 2
        for j, rows in enumerate(weights, start=1)
    }
    c, q = inverse @ b / y, at_solution / y
    return SimpleNamespace(p=p, c=c, q=q, Phi=Phi, Pi=weights[0], Gamma=Gamma)


def worst_sides(eq, low, high):
    """Bound the left sides of (1) and (2) for low ≤ α ≤ high. If those are equal, it is exact.

    Λ falls as α rises, and each other constant moves one way with those that it is made of.
    """
    p, at_c, osc_c = eq.p, eq.Phi(eq.c), np.ptp(eq.c)
    least, most = (a * at_c.min() / (a - 1) if a > 1 else math.inf for a in (high, low))
    size = max(np.abs(a**2 * at_c - 1).max() for a in (low, high))
    width = min(1, max(size, (high - 1) ** 2 + high**2 * np.ptp(at_c) / least))
    ratio = ((1 - width) / (1 - width + (osc_c + max(most, osc_c)) * width)) ** (1 / p)
    half = (1 - ratio) / (1 + ratio)
    terms = (math.comb(p, j) * half ** (j - 1) * (eq.Gamma[j] + eq.Gamma[1]) for j in eq.Gamma)
    curved = sum(list(terms)[1:]) / p
    chi, psi = eq.Gamma[1] + curved, np.ptp(eq.Pi @ eq.c) + curved * osc_c
    return high * (1 - eq.Phi(eq.q).min()), high * (1 + psi / least + max(chi, psi / least))


def all_covered(eq, low, high, halvings=20):
    one, two = worst_sides(eq, low, high)
    if one <= 1 and two < 2:
        return True
    middle = (low + high) / 2
    halves = (low, middle), (middle, high)
    return halvings > 0 and all(all_covered(eq, *half, halvings - 1) for half in halves)


def hostile(rng):
    """Rows from equal to unrelated, coupling from weak to nearly singular, and a lopsided b."""
    n, m = rng.integers(2, 6), rng.integers(3, 6)

    def lumpy(shape):
        return rng.random(shape) ** rng.choice([1, 8]) * (rng.random(shape) < rng.uniform(0.1, 1))

    B = lumpy((n,) * (m - 1)) + 10 ** rng.uniform(-4, 2) * lumpy((n,) * m)
    for i in range(n):  # every row has a mixed term
        B[(i, *rng.permutation(n)[:2], *rng.integers(n, size=m - 3))] += 1e-3
    if rng.random() < 0.5:
        B[:, *[range(n)] * (m - 1)] = 0
    A = -B
    A[reference.diagonal_index(A)] += B.reshape(n, -1).sum(axis=1) * (
        1 + 10 ** rng.uniform(-1.5, rng.choice([-1, 0.7]), n)
    )
    A = reference.rescaled(A, rows := 10 ** rng.uniform(-1, 1, n), 10 ** rng.uniform(-0.5, 0.5, n))
    return A, rows * 10 ** rng.uniform(-rng.choice([0.1, 4]), 0, n)


def assert_same_constants(page, A, b, alphas):
    ours, slow = page.constants(A, b), slowly(A, b)
    for name in ("c", "q", "Pi"):
        np.testing.assert_allclose(getattr(ours, name), getattr(slow, name), atol=1e-9)
    assert ours.Gamma == pytest.approx(slow.Gamma, abs=1e-9)
    for alpha in alphas:
        s, (one, two) = page.slab(ours, alpha), worst_sides(slow, alpha, alpha)
        assert (s.one, s.two) == pytest.approx((one, two), rel=1e-6)
        assert s.covered == (one <= 1 and two < 2)
    return slow


@pytest.mark.parametrize("k, reach", [(1, 1.952), (2, 1.880), (4, 1.914)])
def test_the_reach_on_the_papers_problems_by_slow_code(page, k, reach):
    slow = assert_same_constants(page, *problem(k, 10), (1.001, 1.5, 1.9, reach, reach + 0.001))
    assert page.reach(page.equations[f"Problem {k}"]) == [(1.001, reach)]
    assert all_covered(slow, 1, reach) and not all_covered(slow, 1, reach + 0.001)


@given(reference.generators)
def test_the_constants_of_hostile_equations_by_slow_code(page, rng):
    assert_same_constants(page, *hostile(rng), rng.uniform(1, 2, 3))


@pytest.mark.parametrize("n", [20, 30, 40, 50])
@pytest.mark.parametrize("k", [1, 2, 4])
def test_no_step_length_is_missed_between_those_tried(page, k, n):
    eq = page.constants(*problem(k, n))
    [(first, last)] = page.reach(eq)
    assert first == 1.001 and last > 1.9 and all_covered(eq, 1, last)


@given(reference.generators)
def test_the_lemma_up_to_the_edges_of_its_region(page, rng):
    eq = page.constants(*hostile(rng))
    s = page.slab(eq, rng.uniform(1, 2))
    for _ in range(40):
        corner = np.where(rng.random(len(eq.c)) < 0.7, rng.integers(2, size=len(eq.c)), 0.5)
        y = 1 - s.Theta + rng.choice([0, 1]) + s.Omega * rng.choice([1, 1, 1e-3]) * corner
        nu = rng.choice([y.min(), y.max(), rng.uniform(0, 2)])
        xi = (y - nu * eq.c) / eq.q
        assert np.ptp(eq.Phi(y)) <= s.chi * np.ptp(xi) + s.psi * np.abs(xi - nu).max() + 1e-12


def test_a_covered_run_obeys_each_step_of_the_proof_and_converges(page):
    """Each equation is run at its last covered α up to 1.98: nearer 2 a run is long."""
    reaches, held_by_one, gaps = [], 0, 0
    for seed in range(150):
        A, b = hostile(np.random.default_rng(seed))
        eq = page.constants(A, b)
        tops = [min(last, 1.98) for first, last in page.reach(eq) if first <= 1.98]
        reaches.append(alpha := max(tops, default=1))
        gaps += not page.slab(eq, 1.001).covered
        if alpha == 1:
            continue
        s, p, n = page.slab(eq, alpha), eq.p, len(b)
        held_by_one += page.slab(eq, alpha + 0.001).one > 1
        inverse = np.linalg.inv(A[:, *[range(n)] * p])
        y_star, path = reference.jacobi_from_zero(A, b) ** p, [np.zeros(n)]
        while len(path) < 5 or np.abs(path[-1] / y_star - 1).max() > 1e-7:
            assert path[-1].min() >= 0 and len(path) < 50_000, seed
            residual = reference.contract(A, path[-1] ** (1 / p)) - b
            path.append(path[-1] - alpha * inverse @ residual)

        sign, c = (1 - alpha) ** np.arange(len(path)), inverse @ b / y_star
        xi, zeta = (path / y_star - np.outer(1 - sign, c)) / (1 - c), np.abs(sign)
        size, spread = np.abs(xi - 1).max(axis=1), np.ptp(xi, axis=1)
        t, first = np.maximum(size, zeta), 0 if s.Theta == 1 else 2
        three = t - alpha * eq.c_Phi * (t - zeta) + (alpha - 1) * spread
        four = (alpha - 1 + alpha * s.chi) * spread + alpha * s.psi * (size + zeta)
        for left, right in [
            (size, np.full_like(size, s.Theta)),
            (spread, s.Lambda * (s.Theta - zeta)),
            (np.ptp(path / y_star, axis=1), np.full_like(size, s.Omega)),
            (size[1:], three[:-1]),
            (spread[1:], four[:-1]),
        ]:
            assert (left <= right + 1e-9)[first:].all(), seed
    # The sample reaches all the corners: no cover near 1, long steps, and either limit.
    assert min(gaps, sum(alpha > 1.9 for alpha in reaches), held_by_one) >= 5


def test_the_figures_in_the_text(page):
    first = page.equations["Problem 1"]
    s = page.slab(first, 1.9)
    assert (round(first.Gamma[1], 3), round(s.two, 3), round(1 / s.Lambda)) == (0.016, 1.947, 20)
    for theta, box in ((0.8, 1.001), (0.1, 1.043)):
        eq = page.constants(*page.proportional(theta))
        assert (eq.c_Phi, eq.q_Phi) == pytest.approx((1 - theta, theta))
        assert round(2 / (1 + eq.q.max()), 3) == box

    (A, b), path = page.proportional(0.1), [np.zeros(3)]
    for _ in range(3):
        path.append(path[-1] - 1.9 * (reference.contract(A, np.sqrt(path[-1])) - b))
    assert np.array(path)[:, 0].round(3).tolist() == [0, 0.019, 0.363, -0.203]
    assert mt.step_analysis(A, mt.solve(A, b).x).alpha_max == pytest.approx(2)
    assert page.reach(page.constants(A, b)) == [(1.001, 1.111)]

    assert all(page.trace(first, alpha)[3][2:].all() for alpha in (1.955, 1.97, 1.98))
    assert not page.trace(first, 1.995)[3][-1]
    size, spread, _, inside = page.trace(page.equations["Problem 3"], 1.9)
    assert inside.tolist() == [True] * 2 + [False] * 199 and round(spread[30] / size[30], 1) == 0.5


def from_terms(m, n, terms):
    A = np.zeros((n,) * m)
    A[tuple(np.transpose(list(terms)))] = list(terms.values())
    return A


def tiny_first_entry():
    """x₁² = 10⁻¹⁶ and 0.7x₂² − 1.3x₁² − 2·10⁸x₁x₂ = 1. Pivoting would exchange its rows."""
    terms = {(0, 0, 0): 1, (1, 1, 1): 0.7, (1, 0, 0): -1.3, (1, 0, 1): -2e8}
    return from_terms(3, 2, terms), np.array([1e-16, 1])


def test_a_tiny_entry_gives_no_false_cover(page):
    A, b = tiny_first_entry()
    eq, x2 = page.constants(A, b), (1 + math.sqrt(1.7)) / 0.7
    assert eq.c == pytest.approx([1, 1 / (0.7 * x2**2)], rel=1e-12)
    assert eq.q == pytest.approx([0, 2 / (0.7 * x2)], rel=1e-12, abs=0)
    assert page.reach(eq) == []
    assert mt.solve(A, b, method="s-meqm", alpha=1.9).status == "diverged"


def test_the_sum_of_the_shares_catches_a_spoilt_inverse(page, monkeypatch):
    A, b = tiny_first_entry()
    _, inverse, _, x = page.ingredients(A, b)
    inverse[0, 1] = 1e-16  # in place of 0: one rounding error, as pivoting makes
    monkeypatch.setitem(
        page.shares.__globals__, "ingredients", lambda *_: (A, inverse, inverse @ b, x)
    )
    with pytest.raises(ValueError, match="ĉ \\+ q̂ is not 1"):
        page.constants(A, b)


@given(reference.generators)
def test_units_change_no_constant(page, rng):
    """The rows and unknowns are scaled over 16 decades, by powers of 2, which is exact."""
    A, b = hostile(rng)
    rows, unit = 2.0 ** rng.integers(-27, 27, (2, len(b)))
    eq, scaled = page.constants(A, b), page.constants(reference.rescaled(A, rows, unit), rows * b)
    for name in ("c", "q", "Pi"):
        np.testing.assert_allclose(getattr(scaled, name), getattr(eq, name), rtol=1e-8)


def test_the_covered_step_lengths_need_not_begin_at_one(page):
    terms = {(0, 0, 0, 0): 3, (0, 0, 0, 1): -1, (1, 1, 1, 1): 3, (1, 0, 1, 1): -0.5}
    A, b = from_terms(4, 2, terms), np.array([5.0, 4.0])
    assert page.reach(page.constants(A, b)) == [(1.002, 1.279)]
    sides = [worst_sides(slowly(A, b), a, a) for a in (1.001, 1.002, 1.279, 1.28)]
    assert [one <= 1 and two < 2 for one, two in sides] == [False, True, True, False]


@pytest.mark.parametrize("theta, by_one, by_two", [(0.2, 1.25, 1.66), (0.5, 2, 1.33)])
def test_exercise_1_tells_the_theorem_from_its_lemma(page, theta, by_one, by_two):
    terms = {(i, i, i): 1 for i in range(4)}
    terms |= {(0, 2, 3): -theta, (1, 2, 3): -theta, (2, 0, 1): -theta, (3, 0, 1): -theta}
    A, b = from_terms(3, 4, terms), np.array([1, 1, 1.01, 1.01])
    assert page.reach(page.constants(A, b)) == []

    y = np.linalg.solve([[1, -theta], [-theta, 1]], [1, 1.01])  # each pair's entries are equal
    c = np.array([1, 1.01]) / y
    alphas = np.arange(101, 200) / 100
    ratio = np.ptp(c) * (alphas - 1) / (alphas * c.min())  # ψ/Λ, with ψ = osc ĉ
    assert alphas[alphas * (1 + ratio + np.maximum(1 - c.min(), ratio)) < 2].max() == by_two
    assert (1 / c.max(), 2 / (2 - c.min())) == pytest.approx((by_one, by_two), abs=0.01)


def test_the_bundles_are_as_the_text_says(page):
    (A, b), paths = problem(1, 10), {}
    y_star, inverse = reference.jacobi_from_zero(A, b) ** 3, np.linalg.inv(A[:, *[range(10)] * 3])
    for alpha in (1, 1.9):
        path = [y_star * np.linspace(0.2, 0.8, 10)]
        for _ in range(60):
            path.append(path[-1] - alpha * inverse @ (reference.contract(A, np.cbrt(path[-1])) - b))
        paths[alpha] = path / y_star
        np.testing.assert_allclose(page.fans[alpha], paths[alpha], rtol=1e-9)
    assert [set(path[-1].round(2)) for path in paths.values()] == [{0.88}, {0.95}]
    gathered = [(np.ptp(path, axis=1) < 0.02).argmax() for path in paths.values()]
    assert gathered[0] == 1 and gathered[1] > 30
    assert paths[1.9][:4].argmax(axis=1).tolist() == [9, 0, 9, 0]


#: Which of the draws 0 to 599, with the seeds of Table 1, are not covered at α = 1.9.
MISSED = {
    (1, 10): [187, 343, 409, 444, 501, 545],
    (2, 20): [487],
    (4, 20): [239, 266, 320, 570, 574],
}


@pytest.mark.parametrize("k, n", MISSED)
def test_some_further_draws_are_not_covered(page, k, n, request):
    draws = range(600) if request.config.getoption("campaign") else [100, *MISSED[k, n]]
    missed = []
    for draw in draws:
        A, b = problem(k, n, [0, n, draw])
        if not page.slab(page.constants(A, b), 1.9).covered:
            missed.append(draw)
            assert mt.solve(A, b, method="s-meqm", alpha=1.9, **paper_rule(A, b)).success
            assert n > 10 or worst_sides(slowly(A, b), 1.9, 1.9)[1] > 2
    assert missed == MISSED[k, n]
