"""Equations on which the time should follow the size of the tensor, and easily might not."""

from typing import Any

import numpy as np
import scipy.sparse as sp

import mtensor as mt

from .measure import heading, row, seconds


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


def smallest(n: int) -> None:
    A, b = tight_path(n)
    assert mt.solve(A, b, which="smallest").x.all()
    jobs = lambda: mt.solve(A, b, which="smallest"), lambda: mt.solve(A, b)
    ours, largest = seconds(*jobs, rounds=7)
    row(n, f"{ours:.2f}", f"{ours / largest:.1f}×")


def main() -> None:
    heading("A ring with rare jumps", "n", "Numbering", "s", "Time per unknown, over that at 10⁴")
    for n, shuffled in (15_000, False), (10**5, False), (10**5, True):
        rare_jumps(n, shuffled)
    heading("The smallest solution on a tight path", "n", "s", "Over the largest's")
    for n in 5000, 50_000:
        smallest(n)
