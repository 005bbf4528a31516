"""Turn what users pass into a storage or a vector.

Other libraries' tensors are known by their module's name, so none of them is imported.
"""

import math
import mmap
import os
from typing import Any

import numpy as np
import scipy.sparse

from .._base.limits import require_memory
from .._base.types import Array, TensorLike
from .._base.validate import not_finite, real_array, require_cubical, require_real
from .._sparse_tensor import SparseTensor
from .chunked import Chunked
from .dense import Dense
from .sparse import Sparse
from .storage import Storage


def as_storage(A: TensorLike, name: str = "A") -> Storage:
    """Wrap a tensor in the storage that suits it. See `require_finite` for NaN."""
    if isinstance(A, Storage):
        return A
    if entries := _entries(A, name):
        require_cubical(A.shape, name)
        A = SparseTensor(*entries, A.shape[0])
    if isinstance(A, SparseTensor):
        require_memory(64 * A.n, f"Working with n = {A.n} unknowns")
        return Sparse(A.coords, A.values, A.n)
    if _comes_from(A, "dask") and hasattr(A, "chunks"):
        if any(math.isnan(size) for size in A.shape):
            raise ValueError(f"{name} has chunks of unknown size: call compute_chunk_sizes().")
        require_real(A.dtype, name)
        require_cubical(A.shape, name)
        return Chunked(A)
    array = _dense(A, name)
    require_cubical(array.shape, name)
    if array.dtype == float and array.flags.forc:
        return Dense(array, on_disk=_on_disk(array))
    if _on_disk(array):
        return Chunked(array)
    require_memory(8 * array.size, f"A contiguous float64 copy of {name}")
    return Dense(array.astype(float, order="A"))


def require_finite(A: Storage, computed: Array | None = None, name: str = "A") -> None:
    """Refuse NaN and infinity. Either would spoil `computed`, by default the row sums."""
    with np.errstate(all="ignore"):
        clean = np.isfinite(A.contract(np.ones(A.n)) if computed is None else computed).all()
    if not clean and (entry := A.find(lambda values: ~np.isfinite(values))):
        raise not_finite(name, *entry)


def as_vector(value: TensorLike, n: int, name: str) -> Array:
    """Return a new vector of n finite floats. A single row or column will do."""
    if isinstance(value, SparseTensor) and value.n == 1:
        value = value.toarray()
    entries = _entries(value, name)
    if not (entries or isinstance(value, SparseTensor)):
        value = _dense(value, name)
    shape = tuple(map(int, value.shape))
    if math.prod(shape) != n or max(shape, default=1) != n:
        raise ValueError(
            f"{name} must be a vector of length {n}, to match the tensor, not of shape {shape}."
        )
    if entries:
        coords, values = entries
        value = np.bincount(coords.sum(axis=0), real_array(values, name).astype(float), n)
    vector = value.astype(float).ravel()
    for i in np.flatnonzero(~np.isfinite(vector))[:1]:
        raise not_finite(name, [i], vector[i])
    return vector


def _comes_from(value: Any, package: str) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def _entries(value: Any, name: str) -> tuple[Array, Array] | None:
    """Return the coordinates and values of another library's sparse array."""
    if scipy.sparse.issparse(value):
        coo = value.tocoo()
        return np.array(coo.coords), coo.data
    if _comes_from(value, "sparse"):
        if value.fill_value != 0:
            raise ValueError(
                f"{name} has fill_value {value.fill_value}, so its other entries are not 0. "
                f"Pass {name}.todense()."
            )
        coo = value.asformat("coo")
        return coo.coords, coo.data
    if _comes_from(value, "pyttb") and hasattr(value, "subs"):
        return value.subs.reshape(-1, len(value.shape)).T.astype(np.intp), value.vals.ravel()
    return None


def _dense(value: Any, name: str) -> Array:
    if isinstance(value, str | os.PathLike):
        raise ValueError(f"{name} is text, not an array. To read a file, pass mt.load(path).")
    if _comes_from(value, "pyttb"):
        if not any(kind.__name__ == "tensor" for kind in type(value).__mro__):
            raise ValueError(
                f"{name} is a pyttb {type(value).__name__}; only tensor and sptensor hold "
                "their entries. Convert it first, for example with .full()."
            )
        value = value.data
    return real_array(value, name)


def _on_disk(array: Any) -> bool:
    """Tell whether an array is, or is a view of, a memory-mapped file."""
    while array is not None and not isinstance(array, np.memmap | mmap.mmap):
        array = array.obj if isinstance(array, memoryview) else getattr(array, "base", None)
    return array is not None
