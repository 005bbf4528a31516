"""Contraction on the distinct monomials.

x_j x_k x_l appears in up to six places of a row of A x^3. Adding their coefficients once leaves
an n-by-C(n+m-2, m-1) matrix, nearly (m-1)! times smaller than A.
"""

import functools
import math

import numpy as np

from .._base.limits import memory
from .._base.types import Array
from . import kernels
from .chunked import Chunked

_CALLS_BEFORE_FOLDING = 16  # about what folding costs, so a short run never pays for it


def is_worth_folding(array: Array) -> bool:
    n, m = len(array), array.ndim
    return m > 2 and array.nbytes + 16 * n * math.comb(n + m - 2, m - 1) < memory()


class Folded(Chunked):
    """An array that is folded once it has been contracted often enough."""

    def __init__(self, array: Array) -> None:
        super().__init__(array)
        self._calls = 0

    def _depth(self) -> int:
        p = self.m - 1  # add a monomial's coefficients, form it, add a row's monomials
        folded = min(math.factorial(p), self.n**p) + p + math.comb(self.n + p - 1, p)
        return max(folded, super()._depth())

    @functools.cached_property
    def _folded(self) -> tuple[Array, list[tuple[Array, Array]]]:
        n = len(self._array)
        column, recipe = _monomials(n, self._array.ndim - 1)
        # `column` is symmetric in its indices, so it fits either order of the array.
        rows = self._array.reshape(n, -1, order="A")
        matrix = np.empty((n, column.max() + 1))
        for i, row in enumerate(rows):
            matrix[i] = np.bincount(column, row)
        return matrix, recipe

    def _contract(self, x: Array) -> Array:
        self._calls += 1
        if self._calls <= _CALLS_BEFORE_FOLDING:
            return kernels.stages(self._array, [x] * (self._array.ndim - 1))[-1]
        matrix, recipe = self._folded
        monomials = x
        for lower, factor in recipe:
            monomials = monomials[lower] * x[factor]
        return matrix @ monomials


def _monomials(n: int, degree: int) -> tuple[Array, list[tuple[Array, Array]]]:
    """Number the monomials of a degree.

    Returns the number for each tuple of indices, and for each degree from 2 on a recipe:
    its monomial k is monomial lower[k] of the degree below, times x[factor[k]].
    """
    column, distinct, recipe = np.arange(n), np.arange(n)[None], []
    for d in range(2, degree + 1):
        lower, factor = np.divmod(np.arange(distinct.shape[1] * n), n)
        products = np.sort(np.vstack([distinct[:, lower], factor]), axis=0)
        keys = np.ravel_multi_index(tuple(products), (n,) * d)
        _, first, number = np.unique(keys, return_index=True, return_inverse=True)
        column, distinct = number.reshape(-1, n)[column].ravel(), products[:, first]
        recipe.append((lower[first], factor[first]))
    return column, recipe
