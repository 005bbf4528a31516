"""What a sparse matrix's graph says of the ways to solve with it, however it is numbered."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

from .._base.limits import memory
from .._base.types import Array, Matrix
from . import multigrid

SMALL = 500  # unknowns: even total fill-in is cheap
_CHEAP = 1000  # operations for each entry, up to which a factorisation beats iterating
_MAX_WORK = 1e12  # operations allowed to a factorisation of last resort


class Shape(NamedTuple):
    """What a graph is like. Each property speaks for a way to solve."""

    blocks: bool  # no strong component has most of the unknowns, and LU would not be cheap
    thin: bool  # LU is the fastest: a chain, a tree, a small mesh, or without PyAMG a flat one
    mesh: bool  # of two or three dimensions: multigrid's coarse matrices stay sparse
    flat: bool  # no wider than a mesh of two dimensions: LU is the next best to multigrid
    fits: bool  # elimination is possible


_THIN = Shape(blocks=False, thin=True, mesh=False, flat=True, fits=True)


def shape_of(K: Matrix) -> Shape:
    """Judge a matrix with a full diagonal by its cycles, its envelope and its strong components."""
    n = K.shape[0]
    graph = sp.csr_array((np.ones(K.nnz, bool), K.indices, K.indptr), K.shape)
    graph = graph + graph.T
    # A tree has a wide envelope, but no fill-in. Further edges leave a dense block at the end of
    # the elimination: where they are random, it has about one row for every three of them.
    cycles = (graph.nnz - 3 * n) / 2 + connected_components(graph)[0]
    if cycles <= SMALL or (cycles / 3) ** 3 <= _CHEAP * K.nnz:
        return _THIN
    position = np.empty(n, int)
    position[reverse_cuthill_mckee(graph, symmetric_mode=True)] = np.arange(n)
    widths = position - np.minimum.reduceat(position[graph.indices], graph.indptr[:-1])
    work, width = np.square(widths, dtype=float).sum(), widths.mean()
    fits = work <= _MAX_WORK and 24 * n * width < memory()
    if fits and work <= _CHEAP * K.nnz:
        return _THIN
    flat = fits and width <= 2.5 * n**0.5
    return Shape(
        blocks=np.bincount(strong_components(K)).max() <= n / 2,
        thin=flat and not multigrid.is_available(),
        # Branches that are trees add nodes but no width, so a mesh's size is counted in cycles too.
        mesh=width <= min(5 * n ** (2 / 3), 2 * cycles ** (2 / 3)),
        flat=flat,
        fits=fits,
    )


def strong_components(K: Matrix) -> Array:
    """Number each unknown's component. In SciPy's numbering, each leads only to earlier ones."""
    return connected_components(K, connection="strong")[1]


def large_entries(K: Matrix, share: float) -> Matrix:
    """Drop the entries that are under a share of the greatest off the diagonal in their row."""
    core, least = K.copy(), np.minimum.reduceat(K.data, K.indptr[:-1])
    core.data[(np.repeat(least * share, np.diff(K.indptr)) < K.data) & (K.data < 0)] = 0
    core.eliminate_zeros()
    return core
