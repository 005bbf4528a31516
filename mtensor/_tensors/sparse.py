"""A tensor held as a list of entries, sorted by row."""

import functools

import numpy as np
from scipy.sparse import csr_array

from .._base.types import Array, Entry, Matrix
from . import precise
from .storage import Storage, Test


class Sparse(Storage):
    """`coords` and `values` are as in `SparseTensor`: sorted, with no duplicates."""

    def __init__(self, coords: Array, values: Array, n: int) -> None:
        super().__init__(len(coords), n)
        self._coords, self._values = coords, values
        self._starts = np.searchsorted(coords[0], np.arange(n + 1))
        self._last: tuple[Array, Array] | None = None

    def _terms(self, x: Array) -> Array:
        """Return each entry times its monomial; a contraction and a tangent share them."""
        if self._last is None or not np.array_equal(x, self._last[0]):
            self._last = None  # frees the old terms first
            terms = x.take(self._coords[1])
            terms *= self._values
            for index in self._coords[2:]:
                terms *= x.take(index)
            self._last = x.copy(), terms
        return self._last[1]

    def _matrix(self, data: Array) -> Matrix:
        """Put data[e, k] in the row of entry e and the column of its trailing index k."""
        dtype = np.int32 if max(data.size, self.n) < 2**31 else np.int64
        columns = np.ascontiguousarray(self._coords[1:].T, dtype=dtype).ravel()
        starts = (self._starts * (self.m - 1)).astype(dtype)
        return csr_array((data.ravel(), np.require(columns, requirements="W"), starts), self._shape)

    @property
    def _shape(self) -> tuple[int, int]:
        return self.n, self.n

    @functools.cached_property
    def _in_majorization(self) -> Array:
        return np.flatnonzero((self._coords[2:] == self._coords[1]).all(axis=0))

    @functools.cached_property
    def _on_diagonal(self) -> Array:
        k = self._in_majorization
        return k[self._coords[0][k] == self._coords[1][k]]

    def _row_sums(self, terms: Array) -> Array:
        total, filled = np.zeros(self.n), self._starts[:-1] < self._starts[1:]
        total[filled] = np.add.reduceat(terms, self._starts[:-1][filled])
        return total

    def _contract(self, x: Array) -> Array:
        return self._row_sums(self._terms(x))

    def _precise(self, x: Array) -> precise.Pair:
        terms = precise.product([*x[self._coords[1:]], self._values])
        return precise.row_sums(terms, self._row_sums, lambda rows: rows[self._coords[0]])

    def _scaled(self, exponents: Array) -> "Sparse":
        values = np.ldexp(self._values, exponents[self._coords[1:]].sum(axis=0, dtype=np.intc))
        return Sparse(self._coords, values, self.n)

    def jacobian(self, x: Array) -> Matrix:
        factors = x[self._coords[1:]]
        others = [np.delete(factors, k, axis=0).prod(axis=0) for k in range(self.m - 1)]
        matrix = self._matrix(np.stack(others, axis=1) * self._values[:, None])
        matrix.sum_duplicates()
        return matrix

    def _tangent(self, x: Array, divisor: int) -> Matrix:
        """Leave the pieces of an entry apart: a product with the matrix adds them up anyway."""
        return self._matrix(np.repeat(self._terms(x) / divisor, self.m - 1))

    def majorization(self) -> Matrix:
        keep = self._in_majorization
        return csr_array((self._values[keep], tuple(self._coords[:2, keep])), self._shape)

    def diagonal(self) -> Array:
        diagonal = np.zeros(self.n)
        diagonal[self._coords[0][self._on_diagonal]] = self._values[self._on_diagonal]
        return diagonal

    def find(self, test: Test, *, off_diagonal: bool = False) -> Entry | None:
        hits = test(self._values)
        if off_diagonal:
            hits[self._on_diagonal] = False
        if not hits.any():
            return None
        k = np.argmax(hits)
        return tuple(self._coords[:, k].tolist()), float(self._values[k])

    def entries(self) -> tuple[Array, Array]:
        return self._coords, self._values

    def has_few_entries(self) -> bool:
        return True  # the list is in memory already

    def norm(self) -> float:
        return np.abs(self._values).max(initial=0)

    def absolute(self) -> "Sparse":
        return Sparse(self._coords, np.abs(self._values), self.n)

    def row_length(self) -> Array:
        return np.diff(self._starts)

    def _depth(self) -> Array:
        return self.row_length() + self.m - 1

    def restrict(self, keep: Array) -> "Sparse":
        counts = self._starts[keep + 1] - self._starts[keep]
        offsets = np.repeat(self._starts[keep + 1] - np.cumsum(counts), counts)
        entries = offsets + np.arange(counts.sum())
        old = self._coords[:, entries]
        new = np.searchsorted(keep, old).clip(max=len(keep) - 1)
        inside = (keep[new] == old).all(axis=0)
        part = Sparse(new.compress(inside, axis=1), self._values[entries[inside]], len(keep))
        part.work = self.work
        return part
