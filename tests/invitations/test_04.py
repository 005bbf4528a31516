"""Notebook 4: any matrix in Theorem 2.1, and any equation in the pictures of S."""

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose
from test_plane import shown

from . import inputs, small

RUNNING = """A, b = np.zeros((2, 2, 2)), np.array([-0.5, 1])
A[0, 0, 0], A[0, 0, 1] = 1, -2
A[1, 1, 1], A[1, 0, 0] = 1, -0.1"""
FEWER_DOTS = {"0.95, 20)": "0.95, 4)"}
PLANE, JOIN, DOTS, SIDES, FOLD = CELLS = [
    'f"Solutions: ',
    "widgets.join",
    "join of the dots",
    "looks =",
    "widgets.fold(A, b)",
]


@pytest.mark.trials(2, 48)
def test_any_matrix(tried, rng, seed):
    M, witness = inputs.tensor(rng, 2, int(rng.integers(1, 5)))
    cases = [inputs.right_hand_side(rng, seed + k, M, witness) for k in range(3)]
    edits = {
        "np.array([[2, -1], [-1, 2]])": inputs.tensor_text(rng, M),
        "[1, 1], [7, -2], [3, -3]": ", ".join(inputs.vector_text(rng, case.b) for case in cases),
    }
    page = tried("04", edits)
    rows = small.printed(page, "unmixed =").splitlines()[1:]
    for row, (_, b, y) in zip(rows, cases, strict=True):
        said_b, said_y, *x = small.vectors(row)
        assert_allclose([said_b, M @ said_y], [b, b], 1e-6, 1e-6)
        assert ("infeasible" in row) == (y is None) == (not x)
        if x:
            small.assert_printed(*x, np.sqrt(y))
    if "differs" not in (text := small.printed(page, "series =")):
        assert_allclose(small.vectors(text) @ M, np.eye(len(M)), atol=1e-4)


@pytest.mark.trials(1, 3)
def test_a_matrix_of_another_kind(tried, seed):
    M = [[[1, -2], [-2, 1]], [[1, -1], [-1, 1]], [[2, 1], [1, 2]]][seed]
    page = tried("04", {"[[2, -1], [-1, 2]]": str(M)})
    small.assert_declined(page, "unmixed =", "not a|not shown|singular")
    small.assert_declined(page, "series =", "No series")


def assert_true_of(page, A, b):
    roots = small.roots_in_the_plane(A, b)
    [ax] = small.axes(page, PLANE)
    assert ax.get_title() == f"Solutions: {len(roots)}"
    small.assert_same_points(shown(ax, "largest"), roots[:1])
    small.assert_same_points(shown(ax, "other"), roots[1:])
    assert (roots < [ax.get_xlim()[1], ax.get_ylim()[1]]).all()

    def is_in_S(x):
        return (reference.contract(A, x) - b <= 1e-12 * reference.contract(np.abs(A), x)).all()

    for cell in (JOIN, DOTS):
        if not len(roots):
            small.assert_declined(page, cell, "S is empty")
        elif small.printed(page, cell).startswith("No picture"):
            small.assert_declined(page, cell, "thin")
            samples = np.random.default_rng(1).uniform(0, roots[0], (300, 2))
            assert sum(map(is_in_S, samples)) < 5
        elif cell == JOIN:
            [ax] = small.axes(page, JOIN)
            for name in ("p", "q", "join", "meet"):
                assert (f"{name} ∈ S" in ax.get_title()) == is_in_S(shown(ax, name)[0])
        else:
            [ax] = small.axes(page, DOTS)
            [join] = shown(ax, "join of the dots")
            assert is_in_S(join) and (join <= roots[0] * (1 + 1e-9)).all()
            small.assert_same_points(shown(ax, "largest solution"), roots[:1])

    M = A[:, *(np.arange(2),) * (A.ndim - 1)]
    for line in small.axes(page, SIDES)[0].lines:
        for side in line.get_xydata():
            verdict = "solvable all the same" if len(small.roots_in_the_plane(A, side)) else None
            verdict = "M⁻¹b ≥ 0" if np.linalg.solve(M, side).min() >= 0 else verdict
            assert line.get_label() == (verdict or "no solution")
    assert_the_fold_is_true(small.picture(page, FOLD), A, b)


def assert_the_fold_is_true(explorer, A, b):
    first, second = explorer.controls.values()
    assert [first.value, second.value] == list(b)
    for b1, b2 in (b, (first.min, second.max), (first.max, second.min)):
        left, right = explorer.figure(b1=b1, b2=b2).axes
        roots = small.roots_in_the_plane(A, [b1, b2])
        if "to rounding" not in left.get_title():
            words = ["S is empty", "One solution", "Two solutions", f"{len(roots)} solutions"]
            assert left.get_title().startswith(words[min(len(roots), 3)])
            small.assert_same_points(shown(left, "largest"), roots[:1])
            small.assert_same_points(shown(left, "the other"), roots[1:])
        if "merge" in right.get_title():
            at = float(right.get_title().split("= ")[1].replace("−", "-"))
            assert_a_pair_is_born(A, at - first.step, at + first.step, b2)


def assert_a_pair_is_born(A, low, high, b2):
    """Between two values of b₁, the number of solutions first rises by two."""

    def count(b1):
        return len(small.roots_in_the_plane(A, [b1, b2]))

    before = count(low)
    for _ in range(25):
        middle = low + 0.49 * (high - low)  # a half might hit a double root exactly
        low, high = (middle, high) if count(middle) == before else (low, middle)
    assert count(high) == before + 2


@pytest.mark.trials(1, 48)
def test_any_equation_in_two_unknowns(tried, rng, seed):
    A, b, _ = small.equation(rng, seed, sizes=[2])
    page = tried("04", {RUNNING: "A, b = " + small.equation_text(rng, A, b)}, FEWER_DOTS)
    assert_true_of(page, A, b)


@pytest.mark.trials(0, 12)
def test_any_b_in_the_running_example(tried, rng, seed):
    running = np.array([[[1, -2], [0, 0]], [[-0.1, 0], [0, 1]]])
    A, b, _ = inputs.right_hand_side(rng, seed, running, np.array([2.5, 1]))
    page = tried("04", {"np.array([-0.5, 1])": inputs.vector_text(rng, b)}, FEWER_DOTS)
    assert_true_of(page, A, b)


@pytest.mark.trials(0, 1)
def test_the_page_goes_on_past_an_empty_S(tried, seed):
    page = tried("04", {"np.array([-0.5, 1])": "np.array([-2, 1])"}, FEWER_DOTS)
    small.assert_declined(page, JOIN, "S is empty")
    assert small.axes(page, FOLD)[0].get_title() == "S is empty: no solution"
    assert page.exercises() == []


@pytest.mark.trials(1, 16)
def test_an_equation_that_cannot_be_drawn(tried, rng, seed):
    A, b, _ = inputs.equation(rng, seed, sizes=[2] if seed % 2 else [1, 3, 4])
    if seed % 2:
        A[(0,) + (1,) * (A.ndim - 1)], A[(1,) + (0,) * (A.ndim - 1)] = rng.choice([-50, 1], 2)
    page = tried("04", {RUNNING: "A, b = " + small.equation_text(rng, A, b)})
    for cell in CELLS:
        small.assert_declined(page, cell, "No picture.*" + ("not a" if seed % 2 else "two|n = 2"))
