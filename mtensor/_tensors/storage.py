"""What the rest of the package may ask of a tensor."""

import functools
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable

import numpy as np

from .._base.types import EPS, LEAST, Array, Entry, Mask, Matrix

Test = Callable[[Array], Mask]


class Operator(ABC):
    """The map x -> A x^{m-1} of a tensor of order `m` and dimension `n`.

    It lives for one public call, so it may remember what it has computed.

    In `contract`, the error of row i is at most rounding()[i] times the sum of the absolute
    values of its terms, plus underflow(x)[i]. So it is for each entry that `tangent` stores.
    In `precise` the factor is (4 ε (row_length() + m))², and the underflow counts twice.
    """

    def __init__(self, m: int, n: int) -> None:
        self.m, self.n = m, n
        self.work: Counter[str] = Counter()  # evaluations so far, shared with its subtensors

    @abstractmethod
    def contract(self, x: Array) -> Array:
        """Return A x^{m-1}."""

    @abstractmethod
    def tangent(self, x: Array) -> Matrix:
        """Return K = J diag(y), where J is the derivative with respect to y = x^{[m-1]}.

        Unlike J, K exists where x has zeros. Its row sums are A x^{m-1}.
        """

    @abstractmethod
    def precise(self, x: Array) -> tuple[Array, Array]:
        """Return two vectors whose sum is A x^{m-1} to about twice the digits of float64."""

    @abstractmethod
    def majorization(self) -> Matrix:
        """Return the matrix of the entries a[i, j, ..., j]."""

    @abstractmethod
    def diagonal(self) -> Array:
        """Return the entries a[i, ..., i]."""

    @abstractmethod
    def rounding(self) -> Array:
        """Bound each row's relative error, by the most operations that one term goes through."""

    @abstractmethod
    def underflow(self, x: Array) -> Array:
        """Bound each row's absolute error from products that underflow."""

    def row_length(self) -> float | Array:
        """Count the terms in each row."""
        return float(self.n) ** (self.m - 1)

    def restrict(self, keep: Array) -> "Operator":
        """Return the principal subtensor on the sorted indices `keep`."""
        return _Restricted(self, keep)


class Storage(Operator):
    """An operator whose entries can be inspected too."""

    def contract(self, x: Array) -> Array:
        A, x = self._balanced(x)
        return A._contract(x)

    def tangent(self, x: Array) -> Matrix:
        self.work["tangents"] += 1
        A, x = self._balanced(x)
        return A._tangent(x, self.m - 1)

    def precise(self, x: Array) -> tuple[Array, Array]:
        A, x = self._balanced(x)
        return A._precise(x)

    def graph(self, alive: Mask) -> Matrix:
        """Mark (i, j) if row i of a Z-tensor has x_j in a monomial of `alive` unknowns alone."""
        self.work["tangents"] += 1
        return self._tangent(alive.astype(float), 1) != 0

    def rounding(self) -> Array:
        return self._rounding

    @functools.cached_property
    def _rounding(self) -> Array:
        return np.full(self.n, (self._depth() + 4) * EPS / 2)

    def underflow(self, x: Array) -> Array:
        # Each product loses at most LEAST / 2, which the later factors may magnify.
        return self._losses * ((_growth(x, self.m) or 1.0) * LEAST)

    @functools.cached_property
    def _losses(self) -> Array:
        return np.full(self.n, 2.0 * self.m * self.row_length())

    def _balanced(self, x: Array) -> tuple["Storage", Array]:
        """Return a tensor and a vector with the same terms, none lost on the way to its value.

        In a·x_j·x_k the first product can underflow although the whole does not. If x is wild,
        its powers of 2 are moved into the entries, so that no factor is above 1.
        """
        if _growth(x, self.m):
            return self, x
        fractions, exponents = np.frexp(x)
        return self._scaled(np.where(x == 0, -2200 * self.m, exponents)), fractions

    @abstractmethod
    def jacobian(self, x: Array) -> Matrix:
        """Return the derivative of A x^{m-1} with respect to x."""

    @abstractmethod
    def _contract(self, x: Array) -> Array: ...

    @abstractmethod
    def _precise(self, x: Array) -> tuple[Array, Array]: ...

    @abstractmethod
    def _scaled(self, exponents: Array) -> "Storage":
        """Return the tensor with each entry times 2^e, for the e of each trailing index."""

    @abstractmethod
    def _depth(self) -> int | Array:
        """Count the most roundings between an entry and its row of a contraction or tangent."""

    def _tangent(self, x: Array, divisor: int) -> Matrix:
        return self.jacobian(x) * x / divisor

    @abstractmethod
    def find(self, test: Test, *, off_diagonal: bool = False) -> Entry | None:
        """Return an entry that passes `test`, which must be false of 0."""

    @abstractmethod
    def entries(self) -> tuple[Array, Array]:
        """Return the indices of the nonzero entries, as shape (m, count), and their values."""

    @abstractmethod
    def has_few_entries(self) -> bool:
        """Tell whether `entries` is safe to call: the tensor itself may not fit in memory."""

    @abstractmethod
    def norm(self) -> float:
        """Return the greatest absolute value of an entry."""

    @abstractmethod
    def absolute(self) -> "Storage":
        """Return |A|."""

    def positive_off_diagonal(self) -> Entry | None:
        """Return an entry that keeps A from being a Z-tensor."""
        return self.find(lambda values: values > 0, off_diagonal=True)

    def for_long_run(self) -> Operator:
        """Return the operator in the form that contracts fastest over hundreds of calls."""
        return self


def _growth(x: Array, m: int) -> float | None:
    """Bound what the factors of x can make of an error, or return None if x is wild.

    It is wild if its monomials, with 1, span more than 60 orders of magnitude.
    """
    if m == 2:  # a term is a single product
        return 1.0
    least, most = float(x[x.argmin()]), float(x[x.argmax()])  # quicker than min, if x is short
    if least <= 0:
        sizes = np.abs(x)
        least, most = sizes.min(where=sizes > 0, initial=1), sizes.max()
    most = max(most, 1.0)
    return None if most > min(least, 1) * 1e60 ** (1 / (m - 1)) else most ** (m - 1)


class _Restricted(Operator):
    """A principal subtensor, never formed: the other unknowns are set to 0."""

    def __init__(self, whole: Operator, keep: Array) -> None:
        super().__init__(whole.m, len(keep))
        self._whole, self._keep, self.work = whole, keep, whole.work

    def _padded(self, x: Array) -> Array:
        padded = np.zeros(self._whole.n)
        padded[self._keep] = x
        return padded

    def contract(self, x: Array) -> Array:
        return self._whole.contract(self._padded(x))[self._keep]

    def tangent(self, x: Array) -> Matrix:
        return self._whole.tangent(self._padded(x))[np.ix_(self._keep, self._keep)]

    def precise(self, x: Array) -> tuple[Array, Array]:
        high, low = self._whole.precise(self._padded(x))
        return high[self._keep], low[self._keep]

    def majorization(self) -> Matrix:
        return self._whole.majorization()[np.ix_(self._keep, self._keep)]

    def diagonal(self) -> Array:
        return self._whole.diagonal()[self._keep]

    def rounding(self) -> Array:
        return self._whole.rounding()[self._keep]

    def row_length(self) -> float | Array:
        return self._whole.row_length()

    def underflow(self, x: Array) -> Array:
        return self._whole.underflow(self._padded(x))[self._keep]
