"""The linear algebra of one Newton step.

Steps are relative: y′ = y·z. So J(y) y′ = b reads K z = b, with K = J(y) diag(y), and nothing is
divided by a small unknown. All of this is search: it may be inexact, and it proves nothing.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.types import EPS, Array
from .equation import LEAST_NORMAL, Iterate

#: Tolerances of Krylov solves. For b ≥ 0 the next Newton step mends what a rough one leaves.
_ROUGH, _FINE = 1e-4, 1e-7
#: An old tangent at a double root sees a quarter of the error; at nested ones, less.
SAFETY = 8.0
_EVEN = 1e-3  # a step with an entry below this share of its largest is solved for a second time
_CANCELLED = 1e-12  # what is left of 1 − 1 below this is taken for 0 before that second solve
_TRIES = 5  # at a bound, before the matrix counts as no M-matrix
_HEADROOM = 1.25  # a bound aims this far above what it has to exceed


class Step(NamedTuple):
    """The solution z of K z = b, give or take `error`."""

    z: Array
    error: Array
    #: z, but raised where it might be 0 or less, since the next tangent needs y′ > 0.
    positive: Array


class Tangent:
    """The matrix K at a positive point, ready for solves."""

    def __init__(self, point: Iterate) -> None:
        # A point's estimate holds the tangent before, which must not be kept alive.
        self.eq, self.point = point.eq, point.but(error=None, worst_error=None)
        self.K = self.eq.A.tangent(point.x)
        self.solve = self.eq.factorize(self.K)

    @cached_property
    def step(self) -> Step | None:
        """Newton's step, or None unless K is a nonsingular M-matrix."""
        eq, point = self.eq, self.point
        # A trace of a load where there is none keeps a solution that decays clear of underflow.
        # That alters the equation: where it shows, `cutoff.py` has the last word.
        load = eq.unloaded * point.floor
        b, F = eq.b + load, point.F - load
        # Start at z = 1 or at z = 0, whichever is nearer.
        near = np.abs(F / point.dy).max() <= np.abs(b / point.dy).max()
        rhs = _beyond(-F, point.scale) if near else b
        z = near + self.solve(rhs, _FINE if eq.mixed else _ROUGH)
        if not (even := z.min() > _EVEN * max(z.max(), near)):  # small entries need more digits
            z[np.abs(z) < _CANCELLED * near] = 0
            z += self.solve(_beyond(b - self.K @ z, self._size(z)), _FINE)
        elif not eq.mixed:
            return Step(z, 0 * z, z)  # K z = b ≥ 0 shows that K is an M-matrix
        noise = eq.rounding * self._size(z) + point.underflow
        error = self.bound(np.maximum(noise, np.abs(b - self.K @ z)))
        if error is None:
            return None
        # To raise single entries would leave a kink in the residual, so the error goes on them all.
        return Step(z, error, z if even and (z > error).all() else np.maximum(z + error, error / 2))

    @cached_property
    def fit(self) -> float:
        """The least c with F(c y) ≥ 0 where b > 0. J is the same at c y, and y has any size."""
        b, image = self.eq.b, self.K @ np.ones(len(self.eq.b))
        rows = (b > 0) & (image > 0)
        return float((b[rows] / image[rows]).max()) if rows.any() else 1.0

    def _size(self, z: Array) -> Array:
        """Return the size of the terms of K z − b. K is diag(dy) less a nonnegative matrix."""
        return 2 * self.point.dy * np.abs(z) - self.K @ np.abs(z) + np.abs(self.eq.b)

    def bound(self, g: Array, rtol: float = _ROUGH) -> Array | None:
        """Return w ≥ K⁻¹g for g ≥ 0, or None unless K is clearly a nonsingular M-matrix."""
        dy = self.point.dy
        margin, rows = 4 * self.eq.rounding * dy, np.maximum(dy, -self.point.F - self.eq.b)
        return exceeding(
            g + LEAST_NORMAL * dy,
            lambda r: self.solve(r, rtol),
            lambda w: (self.K @ w, margin * w),
            rows,
        )

    def uncertainty(self, point: Iterate) -> Array:
        """Estimate |y − y*| / y at a nearby point, from its residual and the rounding in that."""
        w = self.bound(point.misfit + point.noise, 1e-3)
        return np.full(len(point.x), np.inf) if w is None else w * self.point.dy / point.dy


def moved(point: Iterate, z: Array) -> Iterate:
    """Return the iterate at y·z."""
    return point.eq.at(point.x * point.eq.root(z))


def relative_error(point: Iterate, uncertainty: Array) -> float:
    """Turn an estimate of |y − y*| / y into a generous one of max|x − x*| / max|x*|."""
    change, root = SAFETY * uncertainty, point.eq.root
    spread = np.maximum(root(1 + change) - 1, 1 - root(np.maximum(1 - change, 0)))
    error, size = float((point.x * spread).max()), float(point.x.max())
    return error / (size - error) + EPS if error < size else np.inf


def exceeding(
    g: Array,
    solve: Callable[[Array], Array],
    product: Callable[[Array], tuple[Array, Array]],
    rows: Array | float = 1.0,
) -> Array | None:
    """Find w > 0 whose product with a matrix exceeds g by the margin that `product` asks for.

    A Krylov solve is accurate in norm only, so what it leaves in one row it may next leave in
    any. `rows` has their sizes.
    """
    target = _HEADROOM * g
    for _ in range(_TRIES):
        w = solve(target)
        value, margin = product(w)
        if w.min() > 0 and (value - margin > g).all():
            return w
        if not w.max() > -w.min():  # no M-matrix does that
            break
        left, margin = np.abs(value - target), np.abs(margin)
        anywhere = np.where(left > 4 * margin + EPS * target, left / rows, 0).max() * rows
        target = target + 1.5 * margin + 4 * left + anywhere
    return None


def _beyond(residual: Array, scale: Array) -> Array:
    """Leave rows alone that are solved already: at a fold their noise would be magnified."""
    return np.where(np.abs(residual) > 2 * EPS * scale, residual, 0)
