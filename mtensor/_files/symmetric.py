"""A symmetric tensor from one entry of each orbit."""

import math
from typing import Any

import numpy as np

from .._base.limits import require_memory
from .._sparse_tensor import SparseTensor


def filled(A: Any) -> Any:
    """Copy each nonzero entry to every permutation of its indices."""
    if A.ndim == 1:
        return A
    if not isinstance(A, SparseTensor):
        return filled(SparseTensor(A.nonzero(), A[A != 0], len(A))).toarray()
    coords, first, orbit = np.unique(
        np.sort(A.coords, axis=0), axis=1, return_index=True, return_inverse=True
    )
    leader = first[orbit.ravel()]
    for k in np.flatnonzero(A.values != A.values[leader]):
        one, other = (f"{A.values[j]} at {tuple(A.coords[:, j].tolist())}" for j in (leader[k], k))
        raise ValueError(f"The tensor is not symmetric: counting from 0, it has {one} and {other}.")
    # An orbit's size is a multinomial coefficient.
    repeats = [(coords[: p + 1] == index).sum(axis=0) for p, index in enumerate(coords)]
    count = sum(math.factorial(A.ndim) // np.prod(repeats, axis=0, dtype=object))
    require_memory(32 * (A.ndim + 1) * count, f"Filling in {count} symmetric entries")

    # Index p goes into each place q that no equal index follows. The last row finds the value.
    entries = np.vstack([coords, first])
    for p in range(A.ndim):
        parts = []
        for q in range(p + 1):
            new = (entries[q:p] != entries[p]).all(axis=0)
            parts.append(entries[:, new][np.r_[:q, p, q:p, p + 1 : len(entries)]])
        entries = np.hstack(parts)
    return SparseTensor(entries[:-1], A.values[entries[-1]], A.n)
