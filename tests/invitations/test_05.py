"""Notebook 5: any equation in the boxes, and any weights and c in the rings."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from test_plane import shown

from . import inputs, small
from .shown import assert_answered

BOXED = """A2, b2 = np.zeros((2, 2, 2)), np.array([-0.5, 1])
A2[0, 0, 0], A2[0, 0, 1], A2[1, 1, 1], A2[1, 0, 0] = 1, -2, 1, -0.1"""
COUPLINGS = '{"none": [0, 0, 0], "a ring": [0.05, 0.1, 0.15]}'
VALUES = "np.r_[np.arange(160, 220, 4), np.arange(220, 246)] / 100"
SAVED = "figure = still(list"


def weights(rng):
    k = rng.integers(1, 4)
    return (rng.uniform(0.02, 0.8, k) * (rng.random(k) < 0.8)).round(2).tolist()


def load(rng, seed):
    """Return a c with no solution, 0, a negative one, or one that has several solutions."""
    return [30, 0, round(-rng.uniform(0.1, 9), 2), round(rng.uniform(0.5, 2.2), 2)][seed % 4]


def assert_orders(ax, roots):
    """A Hasse diagram has a node at each root's mean, and a line for each pair of neighbours."""
    heights = roots.mean(axis=1)
    assert_allclose(sorted(text.get_position()[1] for text in ax.texts), sorted(heights), 1e-6)
    nodes = range(len(roots))
    below = {(i, j) for i, j in itertools.permutations(nodes, 2) if all(roots[i] <= roots[j])}
    edges = [heights[[i, j]] for i, j in below if not any({(i, k), (k, j)} <= below for k in nodes)]
    small.assert_same_points(ax.lines[0].get_ydata().reshape(-1, 3)[:, :2], edges)


@pytest.mark.trials(1, 48)
def test_the_boxes_lose_no_solution(tried, rng, seed):
    A, b, _ = small.equation(rng, seed, sizes=[2])
    page = tried("05", {BOXED: "A2, b2 = " + small.equation_text(rng, A, b)})
    roots = small.roots_in_the_plane(A, b)
    said = small.printed(page, "two = None")
    assert (f"solutions is {len(roots)}, and not two" in said) == (len(roots) != 2)
    for k in (0, 6):
        [ax] = small.axes(page, "def draw_boxes", k=k)
        small.assert_same_points(shown(ax, "solutions"), roots)
        boxes = [patch.get_xy() for patch in ax.patches if patch.get_label() != "S"]
        assert ax.get_title() == f"Round {k}. Boxes left: {len(boxes)}"
        for x in roots:
            slack = 1e-9 * x.max()
            assert any(((box[0] - slack <= x) & (x <= box[2] + slack)).all() for box in boxes)


@pytest.mark.trials(0, 8)
def test_boxes_that_cannot_be_drawn(tried, rng, seed):
    A, b, _ = inputs.equation(rng, seed, sizes=[2] if seed % 2 else [1, 3, 4])
    page = tried("05", {BOXED: "A2, b2 = " + small.equation_text(rng, -A if seed % 2 else A, b)})
    small.assert_declined(page, "two = None", "not a" if seed % 2 else "two unknowns")
    small.assert_declined(page, "def draw_boxes", "No picture")


@pytest.mark.trials(1, 24)
def test_any_ring(tried, rng, seed):
    w, c = weights(rng), load(rng, seed)
    text = inputs.vector_text(rng, w, ("np.array({})", "{}", "tuple({})"))
    edits = {
        "[0.05, 0.1, 0.15], c=2)": f"{text}, c={c})",
        "boat = ring([0.5, 0.5], c=2.25)": f"boat = ring({text}, c={c})",
        "loads = [0.1, 0, 0], (2, 0)": f"loads = {text}, [{c}]",
    }
    page, roots = tried("05", edits, {VALUES: "[2.0, 2.1]"}), small.roots_of_the_ring(w, c)
    lines = small.printed(page, "eight =").splitlines()
    table = [line.split()[1:] for line in lines[1:] if "differs" not in line]
    small.assert_same_points(np.array(table, dtype=float), roots, rtol=1e-3)
    assert (f"is {len(roots)}, and not eight" in lines[-1]) == (len(roots) != 8)

    has_least = any((x <= roots).all() for x in roots)
    assert small.printed(page, "boat = ").endswith(f"smallest solution? {has_least}\n")
    if len(w) == 2 and len(roots):
        order, space = small.axes(page, "Draw S beside")
        assert_orders(order, roots)
        small.assert_same_points([np.ravel(line.get_data_3d()) for line in space.lines], roots)
    else:
        small.assert_declined(page, "Draw S beside", "three unknowns")

    [ax] = small.axes(page, "loads =")
    assert ax.get_title() == f"w = {w}, c = {c}. Solutions: {len(roots)}"
    assert_orders(ax, roots)


def assert_follows(left, right, w, values, c):
    roots = small.roots_of_the_ring(w, c)
    assert left.get_title() == f"Solutions at c = {c:.2f}: {len(roots)}"
    assert_orders(left, roots)
    dots = [line.get_xydata() for line in right.lines if line.get_marker() == "."]
    means = [(c, x.mean()) for c in values for x in small.roots_of_the_ring(w, c)]
    small.assert_same_points(np.vstack(dots), means)


def test_the_saved_picture_is_of_the_ring_and_its_folds(tried):
    values = [2.0, 2.28, 2.32, 2.36, 2.45]
    page = tried("05", {VALUES: str(values)})
    left, right = small.axes(page, SAVED)
    assert right.get_title() == "Coupling: a ring"
    assert_follows(left, right, [0.05, 0.1, 0.15], values, 2)


@pytest.mark.trials(0, 8)
def test_any_coupling(tried, rng, seed):
    w, values = weights(rng), np.sort(rng.uniform(-1, 4, 3)).round(2).tolist()
    couplings = {"too strong": [2, 2], "$w_{": w, "negative": [-0.1, 0], "many": [0] * 10}
    page = tried("05", {COUPLINGS: str(couplings), VALUES: str(values)})
    strong, own, negative, many = small.printed(page, "lists = {}").splitlines()
    assert all(line.startswith("Left out") for line in (strong, negative, many))
    counts = itertools.groupby(len(small.roots_of_the_ring(w, c)) for c in values)
    assert own.split(": ")[1].split() == [str(count) for count, _ in counts]
    assert_follows(*small.axes(page, "menu =", c=values[0]), w, values, values[0])
    assert_follows(*small.axes(page, SAVED), w, values, np.clip(2, values[0], values[-1]))


@pytest.mark.trials(0, 2)
def test_weights_that_leave_the_theory(tried, seed):
    w, words = [([1.5, 1], "not a strong"), ([-1, 0], "not a Z")][seed]
    edits = {
        "[0.05, 0.1, 0.15], c=2)": f"{w}, c=2)",
        COUPLINGS: str({"own": w}),
        "boat = ring([0.5, 0.5]": f"boat = ring({w}",
        "loads = [0.1, 0, 0], (2, 0)": f"loads = {w}, [2]",
    }
    page = tried("05", edits)
    for cell in ("eight =", "lists = {}", "boat = ", "loads ="):
        small.assert_declined(page, cell, words)
    for cell in ("menu =", SAVED, "Draw S beside"):
        small.assert_declined(page, cell, "No picture")


@pytest.mark.trials(0, 1)
def test_edits_of_the_algorithm_are_answered(tried, seed):
    page = tried("05", {"(low + high) / 2": "(low + 9 * high) / 10", "c=2.25)": "c=2.6)"})
    assert_answered(page, "9 * high", "14 rounds")
    assert_answered(page, "c=2.6)", "is 2, and not four")
