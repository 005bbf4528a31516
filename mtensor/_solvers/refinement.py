"""Recover the digits that an ill-conditioned equation hides behind the rounding in F."""

import math
from collections.abc import Iterator

import numpy as np

from .._theory.checker import precise_residual
from .equation import Iterate
from .newton import estimate
from .tangent import Tangent, moved, relative_error

_COARSE = 1e-9  # an error estimate above this calls for a more precise residual
_SHRINKS = 0.75  # a step must be below this share of the last, or the refinement ends


def refine(J: Tangent, point: Iterate) -> Iterator[Iterate]:
    """Take Newton steps with F in twice the precision, while they shrink, if the point needs them.

    The point's estimate is the error that the noise in a float64 residual allows. A step from a
    precise residual is itself the error, but for the share of that noise which its solve leaves.
    """
    eq, coarse, last = J.eq, estimate(point), math.inf
    while _COARSE < coarse < math.inf:
        F = precise_residual(eq.A, eq.b, point.x)
        w = J.solve(F, 1e-4)
        step = w * J.point.dy / point.dy
        step /= max(1.01 * step.max(), 1)  # stop short of 0
        size = np.abs(step).max()
        if not (size < min(_SHRINKS * last, 1) and (new := moved(point, 1 - step)).is_solved()):
            return
        left = size + ((np.abs(F - J.K @ w) + point.underflow) / point.noise).max()
        error = relative_error(new, np.abs(step)) + coarse * float(left)
        yield new.with_error(error)
        # A step with an old tangent is short at a fold, so the next need not be shorter.
        J, point, last = Tangent(new), new, size if J.point.x is point.x else math.inf
