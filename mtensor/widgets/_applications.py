"""Sliders for the two applications."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.figure import Figure

from .. import plots, problems
from .._base.types import Array
from .._solvers.solve import solve
from ..plots._applications import membrane_axes, membrane_data
from ._explorer import Explorer, slider


def membrane(load: Callable[[float], Array], deepest: float, *, boundary: float) -> Explorer:
    """Solve −u Δu = load(depth) on a grid, for a depth from 0 to `deepest`."""
    loads = np.array([load(depth) for depth in (0, deepest / 2, deepest)])
    highest = solve(*problems.grid(loads.max(axis=0), boundary=boundary))  # u rises with the load
    top = 1.05 * ((highest.x.max() if highest.success else boundary) or 1)
    reach = abs(loads).max()

    def moving(figure: Figure, depth: float) -> None:
        f = np.asarray(load(depth))
        result = solve(*problems.grid(f, boundary=boundary))
        u = result.x.reshape(len(f) + 2, -1) if result.success else None
        membrane_data(figure, f, u, reach, top, f"status: {result.status}")
        if u is not None and u.max() > top:  # the load peaks between the three depths above
            figure.axes[2].set_ylim(0, 1.05 * u.max())

    depth = slider("depth", deepest / 2, 0, deepest, deepest / 100)
    return Explorer.layered(lambda: membrane_axes(reach, top), moving, depth=depth)


def centrality(
    scores: Callable[[float], Array], names: Sequence[str], positions: Array, edges: Array
) -> Explorer:
    """Draw a network with the centrality scores(t), for t = γ ρ(B) from 0 to 0.999."""

    def draw(t: float) -> Figure:
        return plots.centrality(names, positions, edges, scores(t), title=f"γ = {t:.3f} / ρ(B)")

    return Explorer(draw, t=slider("γ ρ(B)", 0.5, 0, 0.999, 0.001))
