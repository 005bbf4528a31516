"""Choose a frame and the sliders' ranges for a reader's own equation in two unknowns."""

import math
from typing import Any

import numpy as np

from .._base.types import Array
from .._enumeration.solutions import search
from .._solvers.solve import solve
from ..plots._rows import Rows, grid
from ._explorer import slider


def frame_around_S(rows: Rows, b: Array, least: Array) -> list[float]:
    """Return a frame that holds all of S.

    If a wider margin will do, both curves F_i = 0 still cross it when b falls to `least`.
    """
    found = search(rows.A, b)[0].T
    high = found.max(axis=1, initial=0)
    if not high.all():  # S is empty, or has no width
        typical = (np.abs(b) / rows.diagonal).max() ** (1 / rows.p)
        high = np.where(high > 0, high, high.max() or typical or 1)
    low = np.zeros(2)
    for _ in range(3):  # close in on a sliver
        x = _points(np.c_[low, high].ravel())
        inside = np.hstack([x[:, rows.in_S(x, b)], found])
        if inside.size:
            low = (inside.min(axis=1) - 0.05 * (high - low)).clip(0)
    margins = np.outer([0.25, 0.5, 1], high - low)
    frames = [list(np.c_[np.maximum(low - m, -m / 4), high + m].ravel()) for m in margins]
    for frame in frames:
        if (rows.residual(_points(frame), least).min(axis=(1, 2)) < 0).all():
            return frame
    return frames[0]


def _points(frame: Any) -> Array:
    return np.array(np.meshgrid(*grid(frame)))


def slider_for_b(rows: Rows, b: Array, i: int) -> Any:
    """Reach half as far again as the value of b[i] at which S vanishes, if that is near."""

    def is_empty(shift: float) -> bool:
        return not solve(rows.A, b + shift * np.eye(2)[i]).success

    largest = solve(rows.A, b)
    size = abs(b[i]) + (rows.diagonal[i] * largest.x[i] ** rows.p if largest.success else 0)
    size = size or np.abs(b).max() or 1.0
    reach, low, high = size / 2, -16 * size, 16 * size
    if is_empty(low) and not is_empty(high):
        for _ in range(14):
            middle = (low + high) / 2
            low, high = (middle, high) if is_empty(middle) else (low, middle)
        reach = max(1.5 * abs(high), size / 20)
    step = step_for(2 * reach)
    reach = step * math.ceil(reach / step)
    return slider(f"b{'₁₂'[i]}", b[i], b[i] - reach, b[i] + reach, step)


def step_for(width: float) -> float:
    """Return the power of ten that divides a width into 100 to 1000 steps."""
    return 10.0 ** math.floor(math.log10(width / 100))


def sliders_for_points(rows: Rows, b: Array, frame: Any) -> dict[str, Any]:
    """Start p at the left of S and q at its bottom, where their meet is likeliest to be outside."""
    ticks = []
    for axis in grid(frame):
        step = step_for(axis[-1] - axis[0])
        ticks.append((step * np.arange(math.ceil(axis[0] / step), axis[-1] // step + 1), step))
    x = np.array(np.meshgrid(ticks[0][0], ticks[1][0]))
    inside = x[:, rows.in_S(x, b)]
    if not inside.size:
        raise ValueError("No point of S was found in the frame: S is empty there, or too thin.")
    middle = inside.mean(axis=1, keepdims=True)
    controls = {}
    for name, j in (("p", 0), ("q", 1)):
        aim = 0.8 * inside[:, inside[j] == inside[j].min()].mean(axis=1, keepdims=True) + middle / 5
        distance = np.abs(inside - aim).T @ [1 / np.ptp(values) for values, _ in ticks]
        for i, (values, step) in enumerate(ticks):
            start = inside[i, distance.argmin()]
            controls[f"{name}{i + 1}"] = slider(name + "₁₂"[i], start, values[0], values[-1], step)
    return controls
