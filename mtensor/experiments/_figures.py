"""The runs behind the paper's Figures 1–8."""

from typing import Any

from .._result import Result
from ._race import paper_rule, race
from ._sweep import PROBLEMS


def figure_runs(
    number: int, *, rng: int = 0
) -> dict[int, tuple[dict[str, Result], dict[str, Any]]]:
    """Race S-MEQM and A-Newton for each panel of a figure; return the runs and rule by n.

    Figures 2k − 1 and 2k show Problem k, at n = 10, 20, 30 and at n = 40, 50.
    """
    if number not in range(1, 9):
        raise ValueError(f"The paper has Figures 1 to 8, not {number!r}.")
    entrants = {"S-MEQM": {"method": "s-meqm"}, "A-Newton": {"method": "a-newton"}}
    panels = {}
    for n in (10, 20, 30) if number % 2 else (40, 50):
        A, b = PROBLEMS[(number + 1) // 2](n, rng)
        panels[n] = race(A, b, entrants), paper_rule(A, b)
    return panels
