"""What is lost where a solution decays past the range of floats.

There Newton's step gives a very small load to the rows that have none, so its answer lies above the
true one. In a product of neighbours that can show in the first digit of an entry far away. So such
an answer needs a bound from below, and there are two ways to find one.
"""

import numpy as np

from .._base.types import Array, Mask
from .._linear.matrices import plus_diagonal, scale_rows, strictly_lower
from .._result import Status
from .._tensors import Storage
from .._theory.support import vanishing_rounds
from .candidates import Refuted
from .equation import FEW_DIGITS, Equation, Halt, Iterate, padded
from .newton import estimate, settle
from .refinement import refine
from .tangent import Tangent, exceeding, relative_error

UNDERFLOW = (
    "Underflow decides the answer: x^[m-1] nears the least float in some entries, and the others "
    "may depend on how far. x is only an upper bound, and there may be no solution. "
    "If x^[m-1] spans less than 1e500, it helps to multiply b by up to 1e250."
)
_MAX_ROUNDS = 20  # of zeros that force further zeros: along a product of neighbours they never end
_MAX_SOLVES = 3  # without the tiny unknowns, since each such solution may be cut off in its turn
_CLEAR = 0.25  # an entry of y that is known to this share of itself is not 0
_NEGLIGIBLE = 1e-12  # an effect of the cut-off that calls for no second bound
_BESIDE_OWN = 100  # nor does one that is within this factor of the point's own estimate matter


def with_cutoff_error(A: Storage, point: Iterate) -> Iterate:
    """Add to the estimate what the cut-off may have changed, or give up if that is much."""
    own, error = estimate(point), _without_the_tiny(A, point)
    if not error <= _NEGLIGIBLE + _BESIDE_OWN * own:
        error = min(error, _in_logs(point))
    if not error <= FEW_DIGITS + _BESIDE_OWN * own < np.inf:
        raise Halt(Status.STALLED, UNDERFLOW)
    return point.with_error(own + error)


def solved_on(eq: Equation, support: Mask, x: Array) -> tuple[Iterate, Mask] | None:
    """Solve again from x, with zeros outside `support`. The estimate covers both points.

    The mask has the unknowns that are still clear of 0.
    """
    if not support.any():
        return None
    try:
        J, last = settle(eq.on(support).at(x[support]))
    except Refuted:
        return None  # that proves nothing, since the zeros were a guess
    *_, best = last, *refine(J, last)  # a row whose unknown is 0 feels the others' errors
    point = eq.at(padded(best.x, support))
    error = estimate(best) + np.abs(x - point.x).max() / point.x.max()
    return point.with_error(error), clear_of_zero(J, last, support)


def clear_of_zero(J: Tangent, point: Iterate, support: Mask) -> Mask:
    """Mark the unknowns that are surely positive, given a point and its tangent on `support`."""
    return padded(J.uncertainty(point) <= _CLEAR, support) > 0


def _without_the_tiny(A: Storage, point: Iterate) -> float:
    """With the tiny unknowns at 0, a solution for the others is in S. That suits sums."""
    eq, error = point.eq, 0.0
    for _ in range(_MAX_SOLVES):
        rounds = vanishing_rounds(A, eq.b, ~point.tiny, _MAX_ROUNDS)
        support = rounds == 0
        spoilt = rounds.max() > _MAX_ROUNDS or ((eq.b < 0) & (point.x > 0))[~support].any()
        if spoilt or not (found := solved_on(eq, support, point.x)):
            break
        error += estimate(point := found[0])
        if not point.cut[support].any():
            return error
    return np.inf


def _in_logs(point: Iterate) -> float:
    """Estimate the error by Newton's step in log y, for the equation without the load.

    A row with b_i ≥ 0 says that log y_i is a convex function of log y, so that step overshoots.
    For rows of one monomial it is exact.
    """
    eq = point.eq.on(point.x > 0)
    point = eq.at(point.x[point.x > 0])
    # In a cut row the other terms may vanish beside the diagonal one, or underflow. So they are
    # kept apart, and taken at a large multiple of x. The derivatives of such a row add up to 0.
    K = scale_rows(eq.A.tangent(point.x * 1e100 ** (1 / eq.p)), 1e100 * point.dy, np.divide)
    others = strictly_lower(K) + strictly_lower(K.T).T
    pull = -others.sum(axis=1)
    rest = np.clip(1 - point.F / point.dy, pull, eq.p * pull)
    g = np.where(point.cut, np.abs(rest * np.log(rest)), (point.misfit + point.noise) / point.dy)
    diagonal = np.where(point.cut, pull, K.diagonal())
    L, margin = plus_diagonal(others, diagonal), 4 * eq.rounding * diagonal
    w = exceeding(g, eq.factorize(L), lambda w: (L @ w, margin * w), diagonal)
    # Whether a solution exists is decided where b_i < 0, however small those entries are.
    return np.inf if w is None or (w > FEW_DIGITS)[eq.b < 0].any() else relative_error(point, w)
