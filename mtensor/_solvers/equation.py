"""The equation F(x) = A x^{m-1} − b = 0 as the methods see it, and what they yield."""

from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np

from .._base.types import LEAST, Array, Mask
from .._linear import Factorizer
from .._result import Status
from .._tensors.storage import Operator
from .._theory.checker import diagonal_terms

#: A relative error above this is worth telling.
FEW_DIGITS = 1e-6
#: The least float that has all its digits.
LEAST_NORMAL = float(np.finfo(float).tiny)

# A solution that decays is cut off at a floor, which leaves Newton's steps room to overshoot.
_FLOOR = 1e-280  # in y
_LEAST_FLOOR = 1e-300  # in d·y, for rows of a small scale
_FAR_BELOW = 1e-25  # the floor is at most this share of the greatest y
_NEAR_FLOOR = 1e20  # an entry within this factor of the floor may owe its value to it
_FLOOR_RESIDUAL = 100  # in floors: the residual that a row which is cut off may keep


class Equation:
    """A and b, with p = m − 1 and the diagonal d. `absolute` is |A|, unless A is a Z-tensor."""

    #: The paper's methods set a negative entry of y to 0, as they may when they fall from above.
    holds_at_zero = False

    def __init__(
        self, A: Operator, b: Array, factorize: Factorizer, absolute: Operator | None = None
    ) -> None:
        self.A, self.b, self.p, self.d = A, b, A.m - 1, A.diagonal()
        self.factorize, self.absolute, self.rounding = factorize, absolute, A.rounding()
        #: With a negative entry in b there may be no solution, or several positive ones.
        self.mixed = bool(b.min() < 0)

    @cached_property
    def unloaded(self) -> Mask:
        """The rows whose b_i is 0, or is negligible and makes a y_i too small for floats."""
        y = self.b / self.d
        underflows = (np.minimum(self.b, y) < LEAST_NORMAL) & (y < _FAR_BELOW * y.max())
        return (self.b == 0) | ((self.b > 0) & underflows)

    @cached_property
    def may_decay(self) -> bool:
        return bool(self.unloaded.any())

    def at(self, x: Array) -> "Iterate":
        self.A.work["residuals"] += 1
        return Iterate(self, x, self.A.contract(x) - self.b)

    def on(self, support: Mask) -> "Equation":
        """Return the equation for the unknowns in `support`, the others being 0."""
        if support.all():
            return self
        return Equation(self.A.restrict(np.flatnonzero(support)), self.b[support], self.factorize)

    def root(self, y: Array) -> Array:
        """Return the real x with x^{[m-1]} = y, and NaN where there is none."""
        if self.p <= 3:
            return (np.positive, np.sqrt, np.cbrt)[self.p - 1](y)
        x = np.abs(y) ** (1 / self.p)
        # 1/p is rounded, which shows in y far from 1. One Newton step removes that.
        x += np.divide(np.abs(y) - x**self.p, self.p * x ** (self.p - 1), out=0 * x, where=x > 0)
        return x * np.sign(y) if self.p % 2 else np.where(y < 0, np.nan, x)


class Doubt(Enum):
    """Why a small residual would not yet make an iterate the solution that was asked for."""

    START = auto()  # it is only a start, and may be another solution
    ZERO = auto()  # an entry is within its error of 0, and may have to be 0, or negative
    CUT = auto()  # it is cut off, so it solves a slightly different equation


class Iterate:
    """A point with its residual, and what the method knows about it."""

    doubt: Doubt | None = None
    #: Newton's estimate of the relative error of x. It costs a linear solve, so it is a function.
    error: Callable[[], float] | None = None
    #: The same for the entry of y that is the least certain, however small that entry is.
    worst_error: Callable[[], float] | None = None
    safeguarded = False
    #: A sentence for the result's message.
    remark = ""

    def __init__(self, eq: Equation, x: Array, F: Array) -> None:
        self.eq, self.x, self.F = eq, x, F
        self.residual = float(np.abs(F).max())

    def but(self, **notes: Any) -> "Iterate":
        """Return a copy with other values of the attributes above."""
        copy = object.__new__(Iterate)
        vars(copy).update(vars(self), **notes)
        return copy

    def with_error(self, error: float) -> "Iterate":
        return self.but(error=lambda: float(error))

    @cached_property
    def dy(self) -> Array:
        """The diagonal terms d·x^{[m-1]}."""
        return diagonal_terms(self.eq.d, self.x, self.eq.p)

    @cached_property
    def scale(self) -> Array:
        """|A| x^{m-1} + |b|, the size of the terms that make up each row of F."""
        b, absolute = self.eq.b, self.eq.absolute
        if absolute is not None:
            return absolute.contract(np.abs(self.x)) + np.abs(b)
        # The off-diagonal terms of a Z-tensor have one sign, so F reveals their sum.
        return np.abs(self.dy) + np.abs(self.dy - self.F - b) + np.abs(b)

    @cached_property
    def underflow(self) -> Array:
        return self.eq.A.underflow(self.x)

    @cached_property
    def noise(self) -> Array:
        """How much of F may be rounding."""
        return self.eq.rounding * self.scale + self.underflow

    @cached_property
    def floor(self) -> Array:
        """The diagonal term at which a solution that decays is cut off."""
        d, top = self.eq.d, self.x.max() ** self.eq.p
        return np.minimum(np.maximum(_FLOOR * d, _LEAST_FLOOR), _FAR_BELOW * top * d)

    @cached_property
    def tiny(self) -> Mask:
        """The unknowns that are 0, or so near the floor that they may owe their value to it."""
        return self.dy <= _NEAR_FLOOR * self.floor

    @cached_property
    def misfit(self) -> Array:
        """|F|, but 0 where that is too small for floats to mend. Those rows are `cut`."""
        misfit = np.abs(self.F)
        if self.eq.may_decay:
            misfit[self.eq.unloaded & (misfit <= _FLOOR_RESIDUAL * self.floor)] = 0
        return misfit

    @cached_property
    def cut(self) -> Mask:
        """The rows where a decaying solution is cut off. `cutoff.py` says if that matters."""
        return np.abs(self.F) - self.misfit > 2 * self.noise

    @cached_property
    def backward_error(self) -> float:
        """The greatest residual of a row, relative to the size of its terms."""
        return float((self.misfit / np.maximum(self.scale, LEAST)).max())

    def is_solved(self) -> bool:
        """Tell whether rounding could explain the whole residual."""
        return self.backward_error < 1 and bool((self.misfit <= 2 * self.noise).all())


class Halt(Exception):
    """Raised by a method that has no next iterate."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status, self.message = status, message


def padded(x: Array, support: Mask) -> Array:
    """Return the vector that is x on `support` and 0 elsewhere."""
    whole = np.zeros(len(support))
    whole[support] = x
    return whole


def widened(point: Iterate, eq: Equation, support: Mask) -> Iterate:
    """Put back the zeros that `eq.on(support)` left out. Their rows read 0 = 0."""
    if support.all():
        return point
    wide = Iterate(eq, padded(point.x, support), padded(point.F, support))
    notes = ("doubt", "error", "worst_error", "safeguarded")
    return wide.but(**{name: getattr(point, name) for name in notes})
