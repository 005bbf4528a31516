"""Elimination without row exchanges.

That is stable for an M-matrix, does not depend on how rows and columns are scaled, and leaves
exact zeros where the solution has them. Only a well-scaled dense matrix of middling size is
inverted instead.
"""

import contextlib
from collections.abc import Callable
from typing import Protocol

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack
from scipy.sparse.csgraph import structural_rank
from scipy.sparse.linalg import SuperLU, spilu, splu

from .._base.limits import TooLargeError
from .._base.types import Array, Mask, Matrix


class Solve(Protocol):
    def __call__(self, rhs: Array, rtol: float = ..., /) -> Array:
        """Return K⁻¹ rhs, or NaN if that fails. Only an iterative method uses `rtol`."""


def failed(rhs: Array, rtol: float = 0) -> Array:
    return np.full(len(rhs), np.nan)


def triangular(K: Matrix) -> Solve:
    """Prepare solves with a triangular matrix, which has no fill-in in its own order."""
    return sparse_lu(K, "NATURAL") if sp.issparse(K) else dense_lu(K)


def dense_lu(K: Array) -> Solve:
    if 100 <= len(K) <= 1000 and (np.abs(K).sum(axis=1) < 3 * K.diagonal()).all():
        # An inverse keeps to NumPy's BLAS. SciPy has its own, whose threads would spin on for a
        # while, and halve the speed of the next contractions.
        with contextlib.suppress(np.linalg.LinAlgError):
            if (inverse := np.linalg.inv(K.T)).min() >= 0:
                return lambda rhs, rtol=0: rhs @ inverse
    # LAPACK always pivots, but on the transpose it exchanges nothing if K's rows are dominant.
    lu, pivots, singular = lapack.dgetrf(K.T)
    if singular or (pivots != np.arange(len(K))).any():
        return sparse_lu(K, "NATURAL")
    return lambda rhs, rtol=0: lapack.dgetrs(lu, pivots, rhs, trans=1)[0]


def sparse_lu(K: Matrix, ordering: str | None = None) -> Solve:
    K = sp.csc_array(K)
    # SuperLU can crash the process on a matrix that is singular by its pattern alone.
    if not (np.isfinite(K.data).all() and (K.diagonal().all() or structural_rank(K) == K.shape[0])):
        return failed
    n = K.shape[0]
    try:
        if ordering is None and (hubs := _hubs(K)).any():
            order = _hubs_last(K, hubs)
            solve, back = sparse_lu(K[order][:, order], "NATURAL"), np.argsort(order)
            return lambda rhs, rtol=0: solve(rhs[order])[back]
        lu = _superlu(splu, K, ordering)
    except (RuntimeError, MemoryError) as error:
        if "singular" in str(error):
            return failed
        raise TooLargeError(
            f"SuperLU could not allocate memory to factorise a matrix with n = {n} and "
            f'{K.nnz} entries. method="jacobi" needs no factorisation.'
        ) from error
    return lambda rhs, rtol=0: lu.solve(rhs)


def _superlu(factorize: Callable[..., SuperLU], K: Matrix, ordering: str | None = None) -> SuperLU:
    K.indices, K.indptr = K.indices.astype(np.intc), K.indptr.astype(np.intc)
    n = K.shape[0]
    return factorize(
        K,
        permc_spec=ordering or "MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        panel_size=None if n < 5e6 else max(10**8 // n, 1),  # its work space must stay under 2 GB
        options={"SymmetricMode": True},
    )


def _hubs(K: Matrix) -> Mask:
    """Mark the unknowns on which minimum degree, with a time of degree², would be slow."""
    n = K.shape[0]
    degrees = np.maximum(np.diff(K.indptr), np.bincount(K.indices, minlength=n))
    return degrees > max(500, 10 * n**0.5)


def _hubs_last(K: Matrix, hubs: Mask) -> Array:
    """Order the other unknowns by minimum degree, and put the hubs after them.

    SciPy gives that order only with a factorisation. So this asks for an incomplete one, of a
    matrix with the same graph but for the hubs' edges, whose entries are small enough to drop.
    """
    rows, columns = K.nonzero()
    kept = ~(hubs[rows] | hubs[columns])
    edges = sp.csc_array((np.full(kept.sum(), 1e-20), (rows[kept], columns[kept])), K.shape)
    places = _superlu(spilu, edges + sp.eye_array(len(hubs), format="csc")).perm_c
    return np.lexsort((places, hubs))
