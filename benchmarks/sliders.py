"""From a move of a slider in the α notebook to the new PNG."""

import functools
import statistics

from mtensor import widgets

from .measure import heading, row, seconds

MOVES: dict[str, list[float | str]] = {
    "alpha": [0.1, 0.35, 0.65, 0.95, 1.25, 1.55, 1.85, 1.97, 1.99, 2.2],
    "problem": [2, 3, 4],
    "method": ["A-Newton", "Jacobi", "G.–Seidel", "SOR 0.8"],
    "n": [5, 15, 20, 25, 30],
}


def main() -> None:
    heading("A move to a new position", "Slider", "Median, s", "Slowest, s")
    for name, values in MOVES.items():
        control = widgets.alpha().controls[name]
        times = seconds(
            *(functools.partial(setattr, control, "value", v) for v in values), rounds=1
        )
        row(name, f"{statistics.median(times):.2f}", f"{max(times):.2f}")
