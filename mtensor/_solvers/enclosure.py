"""How far is a point from the largest solution? One solve with the tangent there tells.

Let K be the tangent, and K w ≥ |F|. If K is a nonsingular M-matrix, all of S lies below y (1 + w),
since f is convex: that is a ceiling. Any point of S is a floor, and shows that a solution exists.
These are estimates in floating point. For a proof, see `prove.py`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .._base.types import Array
from .._linear.direct import failed
from .equation import Iterate
from .tangent import Tangent, relative_error

#: If no entry of y is in more doubt than this, a fold could only hide within rounding.
FIRM = 1e-9
_NEAR = 1e-2  # for b ≥ 0 there is no fold, and the tangent alone is trusted this far
_FLOOR_TRIES = 3
_SWEPT = 0.15  # the share of its right-hand side that the sweeps may leave in a row


class Enclosure(NamedTuple):
    """The relative error of a point. It means something only with a ceiling and a floor."""

    error: float = np.inf
    has_ceiling: bool = False
    has_floor: bool = False

    def is_within(self, error: float) -> bool:
        return self.has_ceiling and self.has_floor and self.error < error


def enclose(point: Iterate, tangent: Callable[[Iterate], Tangent]) -> Enclosure:
    """Look for a ceiling and a floor near a point x ≥ 0."""
    J = tangent(_lifted(point))
    base = J.point
    need = np.abs(base.F) + base.noise
    if (w := J.bound(need)) is None:
        return Enclosure()
    is_near = w.max() <= (FIRM if point.eq.mixed else _NEAR)
    floor = point.x if is_near or _is_in_S(point) else _floor(J, need, w)
    error, size = relative_error(base, w), base.x.max()
    gap = np.abs(base.x - point.x).max() if floor is None else (base.x - floor).max()
    return Enclosure(float(error + gap / size * (1 + error)), True, floor is not None)


def _lifted(point: Iterate) -> Iterate:
    """Raise y by the residual of the rows that are still far off. A tangent needs y > 0."""
    eq, size = point.eq, np.abs(point.F)
    is_far = point.tiny | (size > _NEAR * point.scale)
    if not is_far.any():
        return point
    lift = ((size + point.floor) / eq.d)[is_far].max()
    return eq.at(eq.root(point.x**eq.p + lift))


def _floor(J: Tangent, need: Array, w: Array | None) -> Array | None:
    """Step down by twice w, and further where F curves up from its tangent, until F ≤ 0."""
    eq = J.eq
    for _ in range(_FLOOR_TRIES):
        if w is None:
            break
        # A straight step in x, unlike one in y, cannot fail in a row that sums its neighbours.
        lower = eq.at(J.point.x * np.maximum(1 - 2 * w / eq.p, 0))
        if _is_in_S(lower):
            return lower.x
        w = J.bound(need := need + np.maximum(lower.F, 0))
    return None


def _is_in_S(point: Iterate) -> bool:
    """Test F ≤ 0 up to rounding. Underflow gets no such allowance: it can hold up a product."""
    eq = point.eq
    holds = point.F + point.underflow <= eq.rounding * point.scale
    return bool((holds | ((point.x == 0) & (eq.b >= 0))).all())


class SweptTangent(Tangent):
    """A tangent whose solves are Jacobi sweeps, `budget` in all. It is never factorised."""

    def __init__(self, point: Iterate, budget: int) -> None:
        self.eq, self.point, self.budget, self.solve = point.eq, point, budget, self._sweep
        A, x = self.eq.A, point.x
        if A.m == 2:  # K would be a copy of A, which may not fit in memory
            self.K = LinearOperator((A.n, A.n), lambda w: A.contract(x * w), dtype=float)
            self.diagonal = point.dy
        else:
            self.K = A.tangent(x)
            self.diagonal = self.K.diagonal()

    def _sweep(self, rhs: Array, rtol: float = 0) -> Array:
        """Solve for rhs > 0. Unlike a Krylov solve, this gets the smallest rows right too."""
        w, left, enough = np.zeros_like(rhs), rhs, _SWEPT * rhs
        while self.budget > 0 and self.diagonal.min() > 0:
            self.budget -= 1
            w += left / self.diagonal
            left = rhs - self.K @ w
            if (left <= enough + self.eq.rounding * self.diagonal * w).all():
                return w
        return failed(rhs)
