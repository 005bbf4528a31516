"""Notebook 18's theorem, code and pictures, against slow code that shares nothing with them."""

import itertools
import json
from collections import Counter
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
import reference
from ceilings import Slow, random_equation
from scipy.optimize import brentq

import mtensor as mt

NOTEBOOK = Path(__file__).parents[1] / "notebooks" / "18-the-averages-rise.ipynb"
R, GM = 6_370_000, 667 * 598 * 10**9  # the paper's 6.37e6 and 6.67e-11 · 5.98e24


@pytest.fixture(scope="module")
def page():
    """The notebook's names. Its explorer is not shown."""
    names = {}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]).partition("widgets.Explorer")[0], names)
    return SimpleNamespace(**names)


@pytest.fixture(scope="module")
def equations(request):
    count = 1500 if request.config.getoption("campaign") else 120
    return [Slow(*random_equation(np.random.default_rng(seed))) for seed in range(count)]


def problem3_step(y, alpha, root=np.cbrt, radius=R, gm=GM):
    """A step on Problem 3, from the paper's formula, in the arithmetic of its arguments."""
    x, n = [root(entry) for entry in y], len(y)
    inner = [(x[i] ** 2 * (x[i - 1] + x[i + 1]) + gm / (n - 1) ** 2) / 2 for i in range(1, n - 1)]
    targets = [radius**3, *inner, radius**3]
    return [(1 - alpha) * old + alpha * new for old, new in zip(y, targets, strict=True)]


def problem3_run(n, alpha, steps):
    path = [[0.0] * n]
    for _ in range(steps):
        path.append(problem3_step(path[-1], alpha))
    return np.array(path)


@pytest.mark.parametrize(("j", "p"), [(1, 2), (2, 3), (3, 4)])
def test_the_three_bounds_hold_exactly_and_are_sharp(page, j, p):
    tau = Fraction(j, p)
    for alpha in (Fraction(101, 100), Fraction(3, 2), Fraction(39, 20)):
        kappa, delta = page.kappa_and_delta(alpha, tau)
        roots = [Fraction(k, 20) for k in range(60)] + [kappa / (1 + kappa)]
        h = {s**p: (alpha - 1) * (s**j / tau - s**p) for s in roots}  # under the ceiling 1
        assert min(h[y] - kappa * y for y in h if 0 < y <= 1) == 0
        assert max(h.values()) == kappa
        assert max(h[y] - tau / (1 - tau) * y for y in h) == delta


def test_the_page_computes_the_conditions_as_they_are_defined(page, equations):
    for k, slow in enumerate(equations):
        eq, y = page.setting(slow.A, slow.b), np.random.default_rng(k).uniform(0.1, 9, slow.n)
        assert eq.tau == slow.tau
        np.testing.assert_allclose(page.ceiling(eq, 1.7, y), slow.ceiling(1.7, y), rtol=1e-10)
        limit = page.reach(eq)
        for alpha in {1.001, 1.2, 1.5, 1.8, 1.999, limit, limit + 0.001} - {1, 2}:
            assert page.covered(eq, alpha) == slow.covers(alpha) == (alpha <= limit)


def test_all_that_the_theorem_claims_holds_at_the_edge_of_its_range(page, equations):
    seen = Counter()
    for slow in equations:
        if (alpha := page.reach(page.setting(slow.A, slow.b))) == 1:
            continue
        seen.update(slow.kinds(alpha))
        y, top = slow.run(alpha, 60), reference.jacobi_from_zero(slow.A, slow.b) ** slow.p
        assert slow.broken(alpha, 60) == set()
        for mean in (y[1:] + (alpha - 1) * y[:-1]) / alpha:
            F = reference.contract(slow.A, mean ** (1 / slow.p)) - slow.b
            assert (1e-11 * slow.diagonal * mean >= F).all()
        gamma = max([alpha - 1, *(1 - alpha * slow.c / top)[slow.free]])
        assert gamma < 1 and (abs(y / top - 1).max(axis=1) <= gamma ** np.arange(61) + 1e-10).all()
        if slow.free.all():
            seen["no pinned row"] += 1
            assert (np.diff(y, axis=0) >= -1e-11 * y[1:]).all()
            assert alpha * (1 - slow.tau * (slow.G(slow.c) / slow.c).min()) <= 1
    assert min(seen["I"], seen["II"], seen["no pinned row"]) >= 10, seen


def test_the_claims_fail_if_a_row_of_kind_one_may_hold_a_pinned_unknown(equations):
    spoilt = [eq for eq in equations if (eq.ceiling(1.9, eq.c) >= eq.c)[eq.free].all()]
    assert set().union(*(eq.broken(1.9, 30) for eq in spoilt)) >= {"under", "rise", "negative"}


def test_no_smaller_j_covers_more(equations):
    pairs = [(eq, Slow(eq.A, eq.b, j)) for eq in equations for j in range(1, eq.j)]
    covered = [(eq, a) for eq, less in pairs for a in (1.05, 1.3, 1.6) if less.covers(a)]
    assert covered and all(eq.covers(alpha) for eq, alpha in covered)


def test_the_margin_on_problem_3_is_exact_and_bounds_each_size(page):
    for alpha in (Fraction(k, 100) for k in range(101, 196)):
        factor = (2 - alpha) * (2 - alpha - (alpha - 1) ** 3 / (2 * (alpha + 1) ** 2)) / 3
        assert page.margin(alpha) == factor * R**3 / GM >= page.margin(Fraction(39, 20)) > 7
    assert page.margin(Fraction(1951, 1000)) < 0
    for n in (3, 4, 5, 8):
        A, b = mt.problems.problem3(n)
        slow = Slow(A.toarray(), b)
        assert (slow.ceiling(1.95, slow.c) / slow.c)[[1, -2]].min() >= R**3 / GM
        assert slow.kinds(1.95) == ["II" if i in (1, n - 2) else "I" for i in range(1, n - 1)]
        assert not slow.covers(1.951)


@pytest.mark.parametrize("n", [3, 4, 21, 50, 1000])
def test_problem_3_has_its_witness_and_its_reach(page, n):
    (A, b), i = mt.problems.problem3(n), np.arange(1.0, n + 1)
    assert mt.contract(A, i * (n + 1 - i)).min() > 0
    assert page.reach(page.setting(A, b)) == 1.95
    assert 1.95 * (b[1] / 2) / R**3 < 1e-6  # so γ is within 10⁻⁶ of 1, as y* ≥ R³


@pytest.mark.parametrize("number", [1, 2, 4])
def test_the_dense_problems_are_outside_the_theorem(page, number):
    with pytest.raises(ValueError, match=r"\(W\) fails"):
        page.setting(*getattr(mt.problems, f"problem{number}")(10, rng=0))


@pytest.mark.parametrize(("tau", "bound"), [(1 / 2, 1.7071), (2 / 3, 1.9507), (3 / 4, 1.9949)])
def test_how_far_the_second_condition_can_reach(page, tau, bound):
    assert round(brentq(lambda a: 2 - a - page.kappa_and_delta(a, tau)[1], 1.1, 2), 4) == bound


def test_the_diverging_run_is_trapped_in_interval_arithmetic(page, monkeypatch):
    iv = mpmath.iv
    monkeypatch.setattr(iv, "dps", 60)

    def root(y):
        assert 0 not in y or y == 0
        return y if y == 0 else iv.exp(iv.log(abs(y)) / 3) * (1 if y > 0 else -1)

    y = [iv.mpf(0)] * 21
    for _ in range(31):
        y = problem3_step(y, iv.mpf(1999) / 1000, root, iv.mpf(R), iv.mpf(GM))
    x = [root(entry) / R for entry in y]
    assert all(abs(entry).a >= 2 for entry in x[1:-1])
    assert all((one * other).b < 0 for one, other in itertools.pairwise(x[1:-1]))
    np.testing.assert_allclose(page.wild[31], [float(entry.mid) for entry in x], rtol=1e-6)
    assert page.caught[0] == 31


def test_the_trap_holds_from_four_unknowns_on(page):
    rng = np.random.default_rng(0)
    for _ in range(500):
        n, alpha = rng.integers(4, 9), rng.choice([1.99, 1.9999])
        x = 2 * (1 + rng.choice([0, 0, 0.1, 5], n)) * (-1.0) ** (np.arange(n) + rng.integers(2))
        x[[0, -1]] = rng.choice([0, 1, 2]) ** (1 / 3)
        after = np.cbrt(problem3_step((R * x) ** 3, alpha)) / R
        assert page.is_trapped(x) and page.is_trapped(after)
        assert abs(after[1:-1]).min() ** 3 >= 1.3 * abs(x[1:-1]).min() ** 3
    assert abs(problem3_step(np.array([2, 8, 2.0]) * R**3, 1.99)[1]) < 8 * R**3  # not from three


def test_runs_beyond_the_theorem_converge(request):
    sizes = {10: 9000, 21: 9000, 50: 20_000} if request.config.getoption("campaign") else {10: 9000}
    for n, steps in sizes.items():
        top = mt.solve(*mt.problems.problem3(n)).x ** 3
        np.testing.assert_allclose(problem3_run(n, 1.997, steps)[-1], top, rtol=1e-9)


def test_the_opening_picture(page):
    y, top = problem3_run(10, 1.9, 50), problem3_run(10, 1.9, 2000)[-1]
    means = np.array([problem3_step(entry, 1) for entry in y[:-1]])  # G(y) + c
    for ax, path in zip(page.draw_sequences().axes, (y, means), strict=True):
        _, *curves, dots = ax.lines
        np.testing.assert_allclose(np.transpose([c.get_ydata() for c in curves]), path / top, 1e-8)
        outside = path > (1 + 1e-11) * np.array([problem3_step(entry, 1) for entry in path])
        np.testing.assert_allclose(dots.get_ydata(), (path / top)[outside], rtol=1e-8)
        assert outside.any() == (np.diff(path, axis=0) < 0).any() == (path is y)


@pytest.mark.parametrize(
    ("alpha", "n", "verdict", "breaks"),
    [
        (1.5, 50, "is covered", False),
        (1.95, 3, "is covered", False),
        (1.951, 10, "is not covered", False),
        (1.97, 3, "is not covered", True),
        (1.99, 10, "is not covered", True),
        (1.999, 21, "is not covered", True),
    ],
)
def test_the_explorer(page, alpha, n, verdict, breaks):
    page.under_the_ceiling(figure := page.ceiling_axes(), alpha, n)
    left, right = figure.axes
    y = np.array([*itertools.takewhile(lambda y: y.min() > 0, problem3_run(n, alpha, 60)[1:])])
    T = (alpha / (3 * (alpha - 1)) * (np.cbrt(y[:, :-2]) + np.cbrt(y[:, 2:]))) ** 3
    above = 1 + np.flatnonzero((y[:, 1:-1] > T).any(axis=1))
    np.testing.assert_allclose(left.lines[0].get_ydata(), y[:, 1] / R**3, rtol=1e-7)
    [outline] = left.collections[0].get_paths()
    roof = [outline.vertices[outline.vertices[:, 0] == k + 1, 1].max() for k in range(len(y))]
    np.testing.assert_allclose(roof, T[:, 0] / R**3, rtol=1e-7)
    for i, curve in enumerate(right.lines[:-1]):
        np.testing.assert_allclose(curve.get_ydata(), y[:, i + 1] / T[:, i], rtol=1e-7)
    assert left.get_title() == f"Problem 3, n = {n}: α = {alpha:.3f} {verdict}"
    assert set(right.lines[-1].get_xdata()) == set(above) and above.any() == breaks
    assert right.get_title().endswith(f"at step {above[0]}" if breaks else "all 60 steps")
