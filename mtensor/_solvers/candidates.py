"""Make proofs out of Newton's points. Whether they hold is for the checker to say."""

import numpy as np

from .._base.types import EPS, Array
from .._linear import Factorizer
from .._linear.matrices import scale_rows
from .._result import Status
from .._theory import checker
from .equation import Halt
from .tangent import Tangent, exceeding, moved


class Refuted(Halt):
    """The checker has accepted a refutation."""

    def __init__(self, point: Array, weights: Array) -> None:
        super().__init__(
            Status.INFEASIBLE,
            "No nonnegative solution exists: the negative entries of b are too large. "
            "mt.prove(A, b) returns the proof.",
        )
        self.point, self.weights = point, weights


def refutation(J: Tangent) -> tuple[Array, Array] | None:
    """Return a point and weights that show S empty, from a negative entry z_i of Newton's step.

    Row i of K⁻¹ is a μ ≥ 0 with μᵀK = e_i ≥ 0 and μᵀb = z_i < 0. A little of every other row
    is added, so that no inequality is too tight for floating point to check.
    """
    if not (J.step and (J.step.z < -J.step.error).any()):
        return None
    eq, (z, error, _), dy = J.eq, J.step, J.point.dy
    g = 1e-3 / (len(z) * np.maximum(np.abs(z) + error, 1))
    i = np.argmin(z / error)
    g[i] = 1 / abs(z[i])
    solve, slopes = Factorizer()(scale_rows(J.K, dy, np.divide).T), checker.Slopes(eq.A, J.point.x)
    weights = exceeding(g, lambda r: solve(r) / dy, slopes.weighted)
    if weights is None or not checker.refutes(eq.A, eq.b, J.point.x, weights):
        return None
    return J.point.x, weights


def below(J: Tangent) -> Array | None:
    """Return a point of S just under that of J.

    A step down, by what F and its noise may need, nearly always does. Otherwise Newton's method
    aims, with a precise F, at the least margin that the rounding of x itself leaves intact.
    """
    eq, point = J.eq, J.point
    need = np.maximum(point.F, 0) + 2 * point.noise
    for _ in range(6):
        if (w := J.bound(need)) is None:
            break
        lower = moved(point, np.maximum(1 - w, 0))
        if checker.is_below(eq.A, eq.b, lower.x):
            return lower.x
        need = need + 2 * np.maximum(lower.F + lower.noise, 0)  # F curves up from its tangent
    for _ in range(10):
        margin = 0.6 * EPS * eq.p * point.scale + 4 * point.underflow
        step = J.solve(checker.precise_residual(eq.A, eq.b, point.x) + margin, 1e-8)
        point = eq.at(np.maximum(point.x - point.x * step / eq.p, 0))
        if checker.is_below(eq.A, eq.b, point.x):
            return point.x
        J = Tangent(point)
    return None if eq.mixed else np.zeros(len(eq.b))


def above(J: Tangent) -> tuple[Array, Array] | None:
    """Return a point just over that of J with F ≥ 0, and a direction in which all of F rises."""
    eq, start = J.eq, J.point
    if (w := J.bound(np.maximum(-start.F, 0) + 2 * start.noise)) is None:
        return None
    upper = start.x * eq.root(1 + w)  # by convexity F is at least what its tangent says
    slopes = checker.Slopes(eq.A, upper)
    w = exceeding(start.dy, eq.factorize(slopes.K), slopes.times, start.dy)
    if w is None or not checker.is_above(eq.A, eq.b, upper, direction := upper * (w / w.max())):
        return None
    return upper, direction
