"""Notebook 17 with the reader's equations, sizes and step lengths, or with a spoilt test."""

import numpy as np
import pytest
import reference
import scipy.sparse

import mtensor as mt

from . import inputs
from .shown import index, said, said_from

OWN = "[0.3, 0.3, 0.32]])"
QUICK = {"(10, 20, 30, 40, 50)": "(5, 8)", "range(100)": "range(2)", "1.9, (10, 20)": "1.9, (5, 8)"}


def typed(rng, A, b):
    return f"{inputs.tensor_text(rng, A)}, {inputs.vector_text(rng, b)}"


def parts(A):
    """Return M, and whether A has a mixed term."""
    M = A[:, *[range(len(A))] * (A.ndim - 1)]
    return M, np.count_nonzero(A) > np.count_nonzero(M)


def path(A, b, alpha, y, steps):
    """Return S-MEQM's y₀, y₁, …, as far as they are nonnegative."""
    ys, inverse = [y], np.linalg.inv(parts(A)[0])
    for _ in range(steps):
        y = y - alpha * inverse @ (reference.contract(A, y ** (1 / (A.ndim - 1))) - b)
        if y.min() < 0:
            break
        ys.append(y)
    return np.array(ys)


def explorer_of(page):
    [(explorer, _)] = page.runs[index(page, "def in_the_slab")].pictures
    return explorer


def assert_judged(page, rng, A, b, x):
    """The reason for leaving it out is true. Or the table, the explorer and real runs agree."""
    names, (M, is_mixed) = page.shell.user_ns, parts(A)
    row, lines = names["report"]("Your own"), page.versions()

    def title(alpha):
        return explorer_of(page).figure(alpha=alpha, name="Your own").axes[0].get_title()

    if x is None or np.linalg.solve(M, b).min() <= 1e-12 or not is_mixed:
        positive = x is not None and np.linalg.solve(M, b).min() > 1e-12
        why = "no nonnegative solution" if x is None else "a mixed term" if positive else "M⁻¹b > 0"
        assert len(lines) == 1 and why in lines[0]
        assert row[-1] == "left out" and title(1.9) == "Your own is left out"
        return
    stretches, y = names["reach"](names["equations"]["Your own"]), x ** (A.ndim - 1)
    assert lines == [] and (row[-1] == "none") == (stretches == [])
    for alpha in (1.005, rng.integers(202, 399) / 200, 1.9):
        covered = any(first <= alpha <= last for first, last in stretches)
        assert title(alpha).endswith("is covered" if covered else "is not covered")
    assert row[-2] == ("yes" if covered else "no")
    for _, last in stretches:
        run = path(A, b, min(last, 1.99), 0 * y, 3000)
        assert len(run) == 3001 and np.allclose(run[-1], y, rtol=1e-6, atol=0)


@pytest.mark.trials(2, 18)
def test_any_equation_is_judged_or_declined(seed, rng, tried):
    A, b, x = inputs.equation(rng, seed)
    page = tried("17", {OWN: f"{OWN}\nA, b = {typed(rng, A, b)}"}, QUICK)
    assert_judged(page, rng, A, b, x)


@pytest.mark.trials(1, 6)
def test_an_equation_with_like_rows_is_judged(seed, rng, tried):
    A, b = mt.problems.problem4(int(rng.integers(3, 7)), rng, m=int(rng.integers(3, 6)))
    page = tried("17", {OWN: f"{OWN}\nA, b = {typed(rng, A, b)}"}, QUICK)
    assert_judged(page, rng, A, b, reference.jacobi_from_zero(A, b))
    assert page.shell.user_ns["report"]("Your own")[-1] != "none"


def test_every_form_of_an_equation_gives_the_same(tried, tmp_path):
    A, b = mt.problems.problem4(4, 0, m=3)
    np.savez(tmp_path / "own.npz", A=A, b=b)
    names = tried(
        "17", {OWN: f"{OWN}\nA, b = (mt.load('own.npz', name=name) for name in 'Ab')"}, QUICK
    ).shell.user_ns
    constants, expected = names["constants"], names["constants"](A, b)
    forms = [
        (A.tolist(), tuple(b)),
        (reference.sparse(A), b[:, None]),
        (A, scipy.sparse.csr_array(b[:, None])),
    ]
    for eq in (names["equations"]["Your own"], *(constants(*form) for form in forms)):
        assert eq.c == pytest.approx(expected.c) and eq.Gamma == pytest.approx(expected.Gamma)
    with pytest.raises(ValueError, match="needs a mixed term"):
        constants(scipy.sparse.csr_array([[2.0, -1], [-1, 2]]), np.ones((2, 1)))


UNUSABLE = {
    "A[0, 0, 0] = 0.01": "M-tensor",
    "A[0, 1, 2] = 0.3": "not a Z-tensor",
    "b = b[:2]": "length 3",
    "b[0] = np.nan": "finite",
    "A, b = mt.problems.problem3(1000)": "50 million",
}


@pytest.mark.trials(0, len(UNUSABLE))
def test_what_is_no_equation_for_this_page_is_declined(seed, tried):
    text, why = list(UNUSABLE.items())[seed]
    [line] = tried("17", {OWN: f"{OWN}\n{text}"}, QUICK).versions()
    assert "left out" in line and why in line


@pytest.mark.trials(3, 36)
def test_any_opening_equation_is_drawn_or_declined(seed, rng, tried):
    A, b, x = inputs.equation(rng, seed)
    page = tried("17", {"mt.problems.problem1(10, rng=0)": typed(rng, A, b)}, QUICK)
    fans, drawn = page.shell.user_ns["fans"], page.runs[index(page, "def draw_fans")].pictures
    if x is None or x.min() < 1e-5:
        [line] = page.versions()
        assert ("no nonnegative solution" if x is None else "a zero entry") in line and not drawn
        return
    y = x ** (A.ndim - 1)
    assert drawn and page.versions() == []
    for alpha, shown in fans.items():
        expected = path(A, b, alpha, y * np.linspace(0.2, 0.8, len(b)), 60) / y
        both = min(len(shown), len(expected))
        assert np.allclose(shown[:both], expected[:both], atol=1e-6)
        assert both == len(expected) or np.allclose(shown[-1], 1)


@pytest.mark.trials(3, 24)
def test_the_funnel_is_drawn_only_where_it_is_proved(seed, rng, tried):
    theta, alpha = round(rng.uniform(-0.1, 1.1), 2), round(rng.uniform(0.9, 2.1), 2)
    b = rng.uniform(-0.2, 3, 3).round(2)
    edits = {"0.8, 1.9\n": f"{theta}, {alpha}\n", "(0.01, 1, 1)": inputs.vector_text(rng, b)}
    page = tried("17", edits, QUICK)
    words = said(page, "def funnel") + said(page, "def draw_funnel")
    if not (0 < theta < 1 and 1 < alpha < 2 and b.min() > 0):
        assert "this example needs" in words and "The run at" not in words
    elif alpha * (1 - theta) > 1:
        assert "(1) fails" in words and "bound" not in words
    else:
        assert "within the proof's bound" in words and "differs" not in words
        names = page.shell.user_ns
        weight = alpha * names["constants"](*names["proportional"](theta)).c_Phi
        assert names["funnelled"][2][2] == pytest.approx(1 - weight * (2 - alpha))


@pytest.mark.trials(2, 8)
def test_other_problems_sizes_and_targets(seed, rng, tried):
    chosen = [f"Problem {k}" for k in np.roll([3, 1, 2, 4], seed)[: 1 + seed % 4]]
    sizes = rng.integers(1, 9, rng.integers(1, 4))
    target, text = (
        round(rng.uniform(0.8, 2.1), 2),
        inputs.vector_text(rng, sizes, ("{}", "np.array({})")),
    )
    edits = {
        '["Problem 1", "Problem 2", "Problem 4"], (10, 20, 30, 40, 50)': f"{chosen}, {text}",
        "1.9, (10, 20)": f"{target}, {text}",
    }
    page = tried("17", edits, {"range(100)": "range(2)"})
    names = page.shell.user_ns
    assert all("left out" in line for line in page.versions())
    for name in chosen:
        assert name in said(page, "def draw_ranges") and name in said(page, "def draw_shares")
        for n in sizes:
            linear = n < (3 if name == "Problem 3" else 2)
            assert (names["ranges"][name][n] is None) == linear
            row = names["survey_row"](name, n)
            assert (row[2] == "left out") == (linear or target <= 1)
            if name == "Problem 3" and not linear:
                assert names["ranges"][name][n][1] == [] and row[2] in (0, "left out")


@pytest.mark.trials(0, 6)
def test_other_runs_beside_the_conditions(seed, rng, tried):
    theta, alphas = round(rng.uniform(-0.2, 1.2), 2), rng.uniform(0.9, 2.1, 2).round(2).tolist()
    edits = {
        "(0.1)), (1.1, 1.5, 1.9))": f"({theta})), {alphas})",
        '["Problem 3"], (1.1': '["Your own"], (1.1',
        "[1.0, 2.0, 1.5]": "[-9.0, -2.0, 1.5]",
    }
    page = tried("17", edits, QUICK)
    assert "left out" in said(page, '["Your own"], (1.1')
    words = said(page, "def conditions_and_runs")
    assert ("left out" in words) == (not 0 < theta < 1 or min(alphas) <= 1)
    for alpha in [] if "left out" in words else alphas:
        [row] = [line.split() for line in words.splitlines() if line.split()[:1] == [str(alpha)]]
        assert row[1:3] == [
            "holds" if h else "fails" for h in (alpha * (1 - theta) <= 1, alpha < 2)
        ]
        assert "fails" in row or row[3] == "converged"


@pytest.mark.parametrize(
    "old, new, answer",
    [
        ("chi, psi = Gamma[1] + Z, np", "chi, psi = 0 * Z, 0 * np", "breaks (3) or (4)"),
        ("eq.c_Phi, eq.q_Phi = Phi(c)", "eq.c_Phi, eq.q_Phi = 1.5 * Phi(c)", "breaks (3) or (4)"),
        ("(s.two < 2)", "(s.two < 3)", "the solution repels"),
    ],
    ids=["no spread", "too much gain", "too wide a range"],
)
def test_a_spoilt_test_is_noticed(old, new, answer, tried):
    shortcuts = QUICK | {'"Problem 2", "Problem 4"]': "]"}
    assert answer in said_from(tried("17", {}, shortcuts | {old: new}, whole=True))
