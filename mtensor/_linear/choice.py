"""Choose how to solve with an M-matrix, check each solve, and fall back.

The choice rests on trials and on the matrix's graph, and not on how its unknowns are numbered.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

from .._base.limits import memory
from .._base.types import Array, Matrix
from . import multigrid
from .direct import Solve, dense_lu, failed, sparse_lu
from .krylov import Preconditioner, constant_mode, krylov
from .matrices import scale_rows

_ALWAYS_DIRECT = 500  # unknowns: even total fill-in is cheap
_MAX_WORK = 1e12  # operations allowed to a factorisation of last resort


class _Shape(NamedTuple):
    """What the envelope of a reordering says of a graph."""

    thin: bool  # LU is the fastest: a chain, a tree, a small mesh, or without PyAMG a flat one
    mesh: bool  # of two or three dimensions: multigrid's coarse matrices stay sparse
    fits: bool  # elimination is possible


class Factorizer:
    """Prepares solves for a run of like matrices, and remembers what worked.

    A large matrix whose diagonal shows that it is no M-matrix fails at once, unless `any_signs`.
    """

    def __init__(self, *, any_signs: bool = False) -> None:
        self.any_signs, self.direct = any_signs, False
        self.shape: _Shape | None = None  # known once the plain Krylov method has failed
        self.cycle: tuple[Matrix, Preconditioner] | None = None  # the last hierarchy, and for what

    def __call__(self, K: Matrix) -> Solve:
        if not sp.issparse(K):
            return dense_lu(K)
        if self.direct or K.shape[0] <= _ALWAYS_DIRECT:
            return sparse_lu(K)
        d = K.diagonal()
        if not ((self.any_signs or d.min() > 0) and np.isfinite(K.data).all()):
            return failed
        if not d.all():
            return sparse_lu(K)
        # Where the rest of a row outweighs its diagonal, as when an unknown nearly cancels to 0,
        # that unknown is measured in a larger unit. Otherwise its row would dominate every norm.
        unit = np.maximum(1 - K @ np.ones(len(d)) / d, 1)
        d, K = d * unit, scale_rows(K, d * unit, np.divide)
        if unit.max() > 1:
            K.data *= unit[K.indices]
        solves = self._solves(K)
        current = next(solves)

        def solve(rhs: Array, rtol: float = 1e-10) -> Array:
            nonlocal current
            if not np.isfinite(rhs := rhs / d).all():
                return failed(rhs)
            while not np.isfinite(z := current(rhs, rtol)).all() and current is not failed:
                current = next(solves, failed)
            return z * unit

        return solve

    def _solves(self, K: Matrix) -> Iterator[Solve]:
        """Yield ways to solve with a matrix whose diagonal is 1, the cheapest first."""

        def iterating(M: Preconditioner, steps: int) -> Solve:
            return functools.partial(krylov, K, M, steps=steps)

        if self.shape is None:
            yield iterating(constant_mode(K), 10)
        K.sum_duplicates()
        shape = self.shape = self.shape or _shape(K)
        if not shape.thin:
            if shape.mesh and multigrid.is_available():
                if self.cycle and _is_close(K, self.cycle[0]):
                    yield iterating(self.cycle[1], 3)
                self.cycle = None  # frees the old one first
                self.cycle = K, multigrid.v_cycle(K)
                yield iterating(self.cycle[1], 20)
            # Small entries alone may spoil the shape, as a Markov chain's rare jumps do.
            if (core := _large_entries(K)).nnz < K.nnz and _shape(core).thin:
                yield iterating(sparse_lu(core), 30)
            yield iterating(constant_mode(K), 300)
        if shape.fits:
            self.direct = shape.thin or self.cycle is None
            yield sparse_lu(K)
        else:
            yield iterating(constant_mode(K), 2000)


def _large_entries(K: Matrix) -> Matrix:
    """Drop the entries that are under a tenth of the greatest off the diagonal in their row."""
    core, least = K.copy(), np.minimum.reduceat(K.data, K.indptr[:-1])
    core.data[(np.repeat(least / 10, np.diff(K.indptr)) < K.data) & (K.data < 0)] = 0
    core.eliminate_zeros()
    return core


def _is_close(K: Matrix, old: Matrix) -> bool:
    """Tell whether a hierarchy for `old` should still serve: it does until a large step."""
    return (K.shape, K.nnz) == (old.shape, old.nnz) and np.abs(K.data - old.data).max() < 0.04


def _shape(K: Matrix) -> _Shape:
    n = K.shape[0]
    graph = sp.csr_array((np.ones(K.nnz, bool), K.indices, K.indptr), K.shape)
    graph = graph + graph.T
    position = np.empty(n, int)
    position[reverse_cuthill_mckee(graph, symmetric_mode=True)] = np.arange(n)
    widths = position - np.minimum.reduceat(position[graph.indices], graph.indptr[:-1])
    work, width = np.square(widths, dtype=float).sum(), widths.mean()
    # A tree has a wide envelope, but no fill-in. Each further edge adds at most a row of that.
    cycles = (graph.nnz - 3 * n) / 2 + connected_components(graph)[0]
    if cycles <= _ALWAYS_DIRECT:
        return _Shape(thin=True, mesh=False, fits=True)
    fits = work <= _MAX_WORK and 24 * n * width < memory()
    thin = work <= 1000 * K.nnz or (width <= 2.5 * n**0.5 and not multigrid.is_available())
    return _Shape(thin and fits, mesh=width <= 5 * n ** (2 / 3), fits=fits)
