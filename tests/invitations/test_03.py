"""Notebook 3: any start for plain Newton, and any data in Examples 1.1 and 1.2."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from . import inputs, small


@pytest.mark.trials(1, 36)
def test_any_start(tried, rng, seed):
    start = rng.uniform(0.1, 5, 3).round(2)
    match seed % 6:
        case 0:
            start[rng.integers(3)] = 0
        case 1:
            start *= rng.choice([-1, 1], 3)
        case 2:
            start = np.resize(start, rng.choice([1, 2, 4]))
        case 3:
            start[0] = 1
    page = tried("03", {"start = [2, 1, 0.5]": f"start = {inputs.vector_text(rng, start)}"})
    if len(start) != 3:
        return small.assert_declined(page, "start =", "length|shape")
    text = small.printed(page, "start =")
    assert ("no step 1: the Jacobian is singular" in text) == (not start.all())
    # Newton's equations are solved row by row: Heron's step for x₁, and halving for the others.
    path = [start]
    while start.all() and len(path) < 16:
        path.append((path[-1] + [1 / path[-1][0], 0, 0]) / 2)
    [ax] = small.axes(page, "start =")
    for line, errors in zip(ax.lines, np.abs(np.subtract(path, [1, 0, 0])).T, strict=True):
        drawn = line.get_ydata()
        seen = errors[: len(drawn)] > 1e-12
        assert_allclose(drawn[seen], errors[: len(drawn)][seen], 1e-4, 1e-14)
        assert (errors[len(drawn) :] < 2e-13).all()
    if start.all():
        assert_allclose(small.vectors(text)[-1], [0.5] * 4)


@pytest.mark.trials(2, 40)
def test_any_b_in_example_1_1(tried, rng, seed):
    y = rng.choice([0, 0.1, 0.7, 2, -0.3][: 4 + seed % 2], 3)
    b = np.array([y[0], y[0] + y[1], y[1] + y[2] - y[0]]).round(1)
    page = tried("03", {"b = [1, 1, -1]": f"b = {inputs.vector_text(rng, b)}"})
    text = small.printed(page, "b needs three")
    assert ("No solution" in text) == (y.min() < 0)
    assert_allclose(small.vectors(text)[-1], y if y.min() < 0 else np.sqrt(y), 1e-7)


@pytest.mark.trials(2, 60)
def test_any_data_in_example_1_2(tried, rng, seed):
    n, m = int(rng.integers(1, 5)), int(rng.integers(2, 7))
    C, y = rng.integers(-3, 4, (n, n)), rng.choice([0, 1, 2, 5, -1][: 4 + (seed % 3 == 0)], n)
    if seed % 2:
        C, y = np.diag(np.abs(C).sum(axis=1) + 1) - np.abs(C), y + 1
    rhs = inputs.vector_text(rng, C @ y / (m - 1))
    page = tried("03", {"[[2, -1], [-1, 2]], [1, 1], 4": f"{C.tolist()}, {rhs}, {m}"})
    is_singular = round(np.linalg.det(C)) == 0
    if is_singular or y.min() < 0:
        for cell in ("powers =", "distances =", "x0=0"):
            small.assert_declined(page, cell, "nonsingular" if is_singular else "no nonnegative")
        return
    root, p = y ** (1 / (m - 1)), m - 1
    text = small.printed(page, "x0=0")
    if text.startswith("converged"):
        assert_allclose(small.vectors(text)[0] ** p, y, 1e-7, 1e-13)
    else:  # as the page warns, rounding may make a zero of y negative
        assert not y.all() and text.startswith("diverged") and "negative" in text
    x = np.r_[np.ones(n - 1), 0.001]
    error = np.abs(x - (x**p - y) / (p * x ** (p - 1)) - root).max()  # C cancels from the step
    if error > 1e-9:
        said = small.printed(page, "distances =").split("after one step: ")[1].split()[0]
        assert float(said) == pytest.approx(error, rel=0.05)
