"""Equations on which the time should follow the size of the tensor, and easily might not."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

import mtensor as mt

from . import chains
from .measure import heading, row, seconds

#: Each shape, with its n. The last two are known limits.
SHAPES: dict[str, tuple[Callable[..., Any], int]] = {
    "Grid with rare jumps": (chains.grid, 10**4),
    "Cube with rare jumps": (partial(chains.grid, dimensions=3), 10**4),
    "Stars with rare jumps": (chains.stars, 10**4),
    "Ten times larger stars": (partial(chains.stars, size=10**4), 10**4),
    "Thin scale-free graph": (chains.scale_free, 3000),
    "Blocks in a row": (chains.blocks, 10**4),
    "Ten times larger blocks": (partial(chains.blocks, size=2000), 10**4),
    "Blocks with rare jumps": (partial(chains.blocks, jump=1e-6), 10**4),
    "Blocks joined both ways": (partial(chains.blocks, back=1), 10**4),
    "Scale-free graph, nearly a tree": (partial(chains.scale_free, extra=0.04), 10**4),
}


def ring(n: int, shuffled: bool) -> tuple[Any, Any]:
    """Return Bellman's equation for a chain that goes round a ring, but for rare jumps."""
    rng, i = np.random.default_rng(0), np.arange(n)
    name = rng.permutation(n) if shuffled else i
    places = name[np.r_[i, i]], name[np.r_[(i + 1) % n, rng.integers(n, size=n)]]
    P = sp.coo_array((np.repeat([0.999, 0.001], n), places))
    return sp.eye_array(n) - 0.9999 * P, 1 + np.sin(i)


def tight_path(n: int) -> tuple[Any, Any]:
    """Return the shifted Laplacian of the triples (k, k + 1, k + 2), loaded at one end."""
    edges = np.arange(n - 2) + np.arange(3)[:, None]
    coords = np.hstack([np.tile(np.arange(n), (3, 1)), *(np.roll(edges, k, 0) for k in range(3))])
    values = np.r_[np.bincount(edges.ravel()) + 1e-4, -np.ones(edges.size)]
    return mt.SparseTensor(coords, values, n), 1.0 * (np.arange(n) < 2)


def rare_jumps(n: int, shuffled: bool) -> None:
    equations = ring(n, shuffled), ring(10**4, shuffled)
    assert mt.solve(*equations[0]).success
    ours, base = seconds(*(lambda e=e: mt.solve(*e) for e in equations), rounds=7)
    row(n, "shuffled" if shuffled else "in order", f"{ours:.2f}", f"{ours / n / (base / 1e4):.1f}×")


def growth(name: str) -> None:
    """Time a shape at n and at 10 n, on three draws of it."""
    (make, n), times = SHAPES[name], []
    for seed in range(3):
        rng = np.random.default_rng(seed)
        matrices = make(n, rng), make(10 * n, rng)
        times.append(seconds(*(partial(solved, A) for A in matrices), rounds=1))
    small, large = np.transpose(times)
    ratios = large / small
    figures = f"{np.median(small):.2f}", f"{np.median(large):.2f}", f"{np.median(ratios):.0f}×"
    row(name, n, *figures, f"{ratios.max():.0f}×")


def solved(A: Any) -> None:
    assert mt.solve(A, 1 + np.sin(np.arange(A.shape[0]))).success


def smallest(n: int) -> None:
    A, b = tight_path(n)
    assert mt.solve(A, b, which="smallest").x.all()
    jobs = lambda: mt.solve(A, b, which="smallest"), lambda: mt.solve(A, b)
    ours, largest = seconds(*jobs, rounds=7)
    row(n, f"{ours:.2f}", f"{ours / largest:.1f}×")


def main() -> None:
    solved(chains.grid(10**4, np.random.default_rng(0)))  # PyAMG's import is not to be timed
    heading("Ten times the size", "Shape", "n", "s at n", "s at 10 n", "Ratio", "Worst ratio")
    for name in SHAPES:
        growth(name)
    heading("A ring with rare jumps", "n", "Numbering", "s", "Time per unknown, over that at 10⁴")
    for n, shuffled in (15_000, False), (10**5, False), (10**5, True):
        rare_jumps(n, shuffled)
    heading("The smallest solution on a tight path", "n", "s", "Over the largest's")
    for n in 5000, 50_000:
        smallest(n)
