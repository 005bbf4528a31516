"""A dense tensor that is read a block at a time: a Dask array, or a NumPy array in slabs."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._base.limits import require_memory
from .._base.types import Array, Entry
from . import kernels, precise
from .storage import Storage, Test

Place = tuple[slice, ...]  # where a block lies in the tensor
Edit = Callable[[Array, Place], Array]
_SLAB_ENTRIES = 2**18
_BATCH_MATRICES = 16


class Chunked(Storage):
    """Only vectors and n-by-n pieces leave the place where a block is held."""

    def __init__(self, array: Any, edits: tuple[Edit, ...] = ()) -> None:
        """`edits` are applied to each block as it is read."""
        super().__init__(array.ndim, array.shape[0])
        self._array, self._edits = array, edits

    def _each(self, task: Callable[..., Any], *args: Any) -> Iterator[tuple[Place, Any]]:
        """Yield each block's place and the result of task(block, place, *args)."""
        run = functools.partial(_run, task, self._edits, args)
        if isinstance(self._array, np.ndarray):
            return ((place, run(self._array[place], place)) for place in _slabs(self._array))
        return _computed(self._array, run)

    def _square(self) -> Array:
        require_memory(8 * self.n**2, f"A dense matrix with n = {self.n}")
        return np.zeros((self.n, self.n))

    def _depth(self) -> int:
        """Count a block's sums, one for each trailing axis, and then the pieces of a row."""
        if isinstance(self._array, np.ndarray):
            axis, step = _cut(self._array)
            lengths, blocks = (self.m - 1) * self.n, math.ceil(self.n / step) if axis else 1
        else:
            axes = self._array.chunks[1:]
            lengths, blocks = sum(map(max, axes)), math.prod(map(len, axes))
        return lengths + (self.m - 1) * blocks

    def _precise(self, x: Array) -> precise.Pair:
        high, low = np.zeros((2, self.n))
        for (rows, *_), (more, rest) in self._each(_precise, x):
            high[rows], lost = precise.add(high[rows], more)
            low[rows] += lost + rest
        return high, low

    def _scaled(self, exponents: Array) -> "Chunked":
        return Chunked(self._array, (*self._edits, functools.partial(_scaled, exponents)))

    def _contract(self, x: Array) -> Array:
        total = np.zeros(self.n)
        for place, part in self._each(_contract, x):
            total[place[0]] += part
        return total

    def jacobian(self, x: Array) -> Array:
        total = self._square()
        for place, parts in self._each(_derivatives, x):
            for columns, part in zip(place[1:], parts, strict=True):
                total[place[0], columns] += part
        return total

    @functools.cached_property
    def _majorization(self) -> Array:
        total = self._square()
        for place, part in self._each(_majorization):
            total[place[0], _common(place[1:])] = part
        return total

    def majorization(self) -> Array:
        return self._majorization

    def diagonal(self) -> Array:
        return self._majorization.diagonal()

    def find(self, test: Test, *, off_diagonal: bool = False) -> Entry | None:
        return next((entry for _, entry in self._each(_find, test, off_diagonal) if entry), None)

    def entries(self) -> tuple[Array, Array]:
        coords, values = zip(*(part for _, part in self._each(_entries)), strict=True)
        return np.vstack(coords).T, np.hstack(values)

    def has_few_entries(self) -> bool:
        return sum(count for _, count in self._each(_count)) <= self.n**2

    def norm(self) -> float:
        return max(norm for _, norm in self._each(_norm))

    def absolute(self) -> "Chunked":
        return Chunked(self._array, (*self._edits, _absolute))


def _cut(array: Array) -> tuple[int, int]:
    """Return the axis that varies slowest in memory, and the thickness of a slab across it."""
    strides = [abs(stride) for stride in array.strides]
    return strides.index(max(strides)), max(1, _SLAB_ENTRIES * len(array) // array.size)


def _slabs(array: Array) -> Iterator[Place]:
    n, (axis, step) = len(array), _cut(array)
    for start in range(0, n, step):
        cut = slice(start, min(start + step, n))
        yield tuple(cut if k == axis else slice(0, n) for k in range(array.ndim))


def _computed(array: Any, run: Callable[..., Any]) -> Iterator[tuple[Place, Any]]:
    """Run a task on the chunks of a Dask array, in batches whose results are small.

    A result may be a piece of an n-by-n matrix for each trailing axis. Where the chunks are thin,
    all of those together are as large as the tensor.
    """
    import dask

    edges = [itertools.pairwise(itertools.accumulate(c, initial=0)) for c in array.chunks]
    places = itertools.product(*([slice(*edge) for edge in axis] for axis in edges))
    calls = [
        (place, dask.delayed(functools.partial(run, place=place), pure=False)(block))
        for place, block in zip(places, array.to_delayed().flat, strict=True)
        if all(axis.start < axis.stop for axis in place)
    ]
    rows, *columns = array.chunksize
    size = max(_BATCH_MATRICES * len(array) ** 2, _SLAB_ENTRIES) // (rows * sum(columns)) + 1
    for start in range(0, len(calls), size):
        where, batch = zip(*calls[start : start + size], strict=True)
        yield from zip(where, dask.compute(*batch), strict=True)


def _run(
    task: Callable[..., Any], edits: tuple[Edit, ...], args: Any, block: Any, place: Place
) -> Any:
    if np.ma.is_masked(block):
        raise ValueError(
            "The tensor has masked entries. Give them values with dask.array.ma.filled."
        )
    if hasattr(block, "nnz"):
        raise ValueError(
            "The tensor is a Dask array of sparse blocks, and only NumPy blocks are read in "
            "place. Pass its .compute(), which is then kept sparse."
        )
    block = np.asarray(block, dtype=float)
    with np.errstate(all="ignore"):  # a worker does not inherit the caller's setting
        for edit in edits:
            block = edit(block, place)
        return task(block if block.flags.forc else np.ascontiguousarray(block), place, *args)


def _absolute(block: Array, place: Place) -> Array:
    return np.abs(block)


def _scaled(exponents: Array, block: Array, place: Place) -> Array:
    return np.ldexp(block, sum(np.ix_(*(exponents[axis] for axis in place[1:]))))


def _common(axes: Place) -> Array:
    """Return the indices that lie in all of the ranges."""
    return np.arange(max(axis.start for axis in axes), min(axis.stop for axis in axes))


def _contract(block: Array, place: Place, x: Array) -> Array:
    return kernels.stages(block, [x[axis] for axis in place[1:]])[-1]


def _precise(block: Array, place: Place, x: Array) -> precise.Pair:
    terms = precise.product([*np.ix_(*(x[axis] for axis in place[1:])), block])
    trailing = tuple(range(1, block.ndim))
    return precise.row_sums(terms, lambda t: t.sum(trailing), lambda s: np.expand_dims(s, trailing))


def _derivatives(block: Array, place: Place, x: Array) -> list[Array]:
    factors = [x[axis] for axis in place[1:]]
    return kernels.derivatives(kernels.stages(block, factors), factors)


def _majorization(block: Array, place: Place) -> Array:
    j = _common(place[1:])
    return block[(slice(None), *(j - axis.start for axis in place[1:]))]


def _find(block: Array, place: Place, test: Test, off_diagonal: bool) -> Entry | None:
    hits = test(block)
    if off_diagonal:
        i = _common(place)
        hits[tuple(i - axis.start for axis in place)] = False
    if not hits.any():
        return None
    at = np.unravel_index(np.argmax(hits), hits.shape)
    return tuple(int(i + axis.start) for i, axis in zip(at, place, strict=True)), float(block[at])


def _entries(block: Array, place: Place) -> tuple[Array, Array]:
    return np.argwhere(block) + np.array([axis.start for axis in place]), block[block != 0]


def _count(block: Array, place: Place) -> int:
    return int(np.count_nonzero(block))


def _norm(block: Array, place: Place) -> float:
    return max(block.max(), -block.min())
