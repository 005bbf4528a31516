"""A preconditioner for a graph of well-mixed blocks, each of which has one slow mode."""

import numpy as np
import scipy.sparse as sp

from .._base.types import Matrix
from .direct import failed, sparse_lu, triangular
from .krylov import Preconditioner
from .shape import shape_of, strong_components


def block_modes(K: Matrix, graph: Matrix) -> Preconditioner:
    """Correct a vector by a constant on each strong component of `graph`.

    The constants solve a small equation, with a weighted sum of K's rows for each component.
    It is lower triangular but for the entries that `graph` lacks, which are left out of it if
    they would fill in.
    """
    block, n = strong_components(graph), K.shape[0]
    weights = np.ones(n)
    for _ in range(10):  # towards each block's stationary distribution, its left slow mode
        weights -= 0.8 * (weights @ graph)
    spread = sp.csr_array((np.ones(n), block, np.arange(n + 1)))
    sums = sp.csr_array((weights, (block, np.arange(n))))
    summed = sums @ K
    small, residual = summed @ spread, sums - summed
    if not small.diagonal().all():
        return failed
    solve = sparse_lu(small) if shape_of(small).thin else triangular(sp.tril(small))
    return lambda v: v + solve(residual @ v)[block]
