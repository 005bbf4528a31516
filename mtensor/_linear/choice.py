"""Choose how to solve with an M-matrix, check each solve, and fall back.

The choice rests on trials and on the matrix's graph, and not on how its unknowns are numbered.
"""

import functools
from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from .._base.types import Array, Matrix
from . import multigrid
from .blocks import block_modes
from .direct import Solve, dense_lu, failed, sparse_lu
from .krylov import Preconditioner, constant_mode, krylov
from .matrices import scale_rows
from .shape import SMALL, Shape, large_entries, shape_of

#: An entry is large if it is this share of the greatest off the diagonal in its row.
_SHARES = 0.0, 0.01, 0.1


class Factorizer:
    """Prepares solves for a run of like matrices, and remembers what worked.

    A large matrix whose diagonal shows that it is no M-matrix fails at once, unless `any_signs`.
    """

    def __init__(self, *, any_signs: bool = False) -> None:
        self.any_signs, self.direct = any_signs, False
        self.shape: Shape | None = None  # known once the plain Krylov method has failed
        self.share = 0.0  # the one that worked last, and so is tried first
        self.cycle: tuple[Matrix, Preconditioner] | None = None  # the last hierarchy, and for what

    def __call__(self, K: Matrix) -> Solve:
        if not sp.issparse(K):
            return dense_lu(K)
        if self.direct or K.shape[0] <= SMALL:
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
        if self.shape is None:
            yield _iterating(K, constant_mode(K), 10)
        K.sum_duplicates()
        shape = self.shape = self.shape or shape_of(K)
        if not shape.thin:
            yield from self._by_shape(K, shape)
            yield _iterating(K, constant_mode(K), 300)
        if shape.fits:
            self.direct = shape.thin or self.cycle is None
            yield sparse_lu(K)
        else:
            yield _iterating(K, constant_mode(K), 2000)

    def _by_shape(self, K: Matrix, whole: Shape) -> Iterator[Solve]:
        """Precondition K as its graph suggests, and then as that of its large entries does.

        Small entries alone may hide a shape, as a Markov chain's rare jumps do.
        """
        sizes, had_multigrid = set(), False
        for share in sorted(_SHARES, key=lambda share: share != self.share):
            part = large_entries(K, share) if share else K
            if part.nnz in sizes:
                continue
            sizes.add(part.nnz)
            self.share, shape = share, whole if part.nnz == K.nnz else shape_of(part)
            if shape.blocks:
                yield _iterating(K, block_modes(K, part), 10)
            if shape.mesh and not (shape.thin or had_multigrid):
                had_multigrid = True  # a hierarchy is dear, and a second would fare no better
                yield from self._by_multigrid(K, part)
            if shape.thin or (shape.flat and not whole.flat):
                yield _iterating(K, sparse_lu(part), 30)
        self.share = 0.0

    def _by_multigrid(self, K: Matrix, mesh: Matrix) -> Iterator[Solve]:
        """Precondition K by a hierarchy for `mesh`: the last one if it serves, then a new one."""
        if not multigrid.is_available():
            return
        if self.cycle and _is_close(mesh, self.cycle[0]):
            yield _iterating(K, self.cycle[1], 3)
        self.cycle = None  # frees the old one first
        self.cycle = mesh, multigrid.v_cycle(mesh)
        yield _iterating(K, self.cycle[1], 20)


def _iterating(K: Matrix, M: Preconditioner, steps: int) -> Solve:
    return functools.partial(krylov, K, M, steps=steps)


def _is_close(K: Matrix, old: Matrix) -> bool:
    """Tell whether a hierarchy for `old` should still serve: it does until a large step."""
    return (K.shape, K.nnz) == (old.shape, old.nnz) and np.abs(K.data - old.data).max() < 0.04
