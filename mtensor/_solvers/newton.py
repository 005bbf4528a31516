"""Newton's method from above, in y = x^{[m-1]}. It follows docs/methods.md.

The step is J(y) y′ = b. While J(y) is a nonsingular M-matrix, y′ lies above all of S, so the
iterates fall to the largest solution, or turn negative if there is none.
"""

import collections
import functools
import itertools
from collections.abc import Iterator

import numpy as np

from .._base.types import EPS, Array
from .._linear import Factorizer
from .._result import Status
from .candidates import Refuted, refutation
from .equation import Doubt, Equation, Halt, Iterate, padded
from .tangent import Tangent, moved, relative_error

MAX_STEPS = 500
_FAST = 0.02  # a Jacobian is reused while each step shrinks the residual by this factor
_FAR_OFF = 0.1  # an entry of y that may be off by this share voids a first-order estimate,
_SETTLED = 1e-10  # unless the backward error is below this
_LEAST_SHARE = EPS**2  # of a step, at which the halving ends


def newton(J: Tangent) -> Iterator[tuple[Tangent, Iterate]]:
    """Step from the point of J until rounding ends it. Each iterate comes with its tangent."""
    t, best, still = 1.0, np.inf, 0
    _try_to_refute(J)
    while J.step:  # J is a nonsingular M-matrix, and J y′ = b has been solved
        point = _towards_step(J, t)
        yield J, point
        for closer in _reusing(J, point):
            yield J, (point := closer)

        # Once rounding explains the residual, or two moves in a row, go on only while the residual
        # halves. One such move is not enough: its square can leave a residual that the next mends.
        is_small = (np.abs(point.dy / J.point.dy - 1) <= 2 * t * J.step.error).all()
        still = still + 1 if is_small else 0
        if (idle := still > 1 or point.is_solved()) and not point.backward_error < best / 2:
            return
        best = min(best, point.backward_error) if idle else point.backward_error

        # Halve the step until the next tangent is a nonsingular M-matrix too.
        while not (following := _tangent_or_refutation(point)) and _can_halve(J, t):
            point = _towards_step(J, t := t / 2)
        if not following:
            break
        J, t = following, min(2 * t, 1)
    yield J, _with_estimate(J, J.point)


def settle(start: Iterate) -> tuple[Tangent, Iterate]:
    """Return where Newton's method ends."""
    return collections.deque(itertools.islice(newton(Tangent(start)), MAX_STEPS), maxlen=1)[0]


def _try_to_refute(J: Tangent) -> None:
    if proof := refutation(J):  # y′ is negative somewhere, and the checker agrees
        raise Refuted(*proof)


def _tangent_or_refutation(point: Iterate) -> Tangent | None:
    """Return the tangent, unless it is no M-matrix or too near singular to settle anything."""
    _try_to_refute(J := Tangent(point))
    return J if J.step and J.step.z.min() > -1 else None


def _towards_step(J: Tangent, t: float) -> Iterate:
    """Return (1 − t) c y + t y′. It is no answer yet if an entry of y′ may be 0."""
    assert J.step
    z, error, positive = J.step
    point = moved(J.point, positive if t == 1 else (1 - t) * J.fit + t * positive)
    if J.eq.mixed and not (z > error).all():
        point.doubt = Doubt.ZERO
    return _with_estimate(J, point)


def _can_halve(J: Tangent, t: float) -> bool:
    assert J.step
    return t > _LEAST_SHARE and bool((t * np.abs(J.step.positive / J.fit - 1) > EPS).any())


def _reusing(J: Tangent, point: Iterate) -> Iterator[Iterate]:
    """Step with the old Jacobian while that converges fast: y′ = y − J⁻¹F.

    These steps shrink nearly geometrically, so from the second on each takes the series' sum.
    """
    before, last = J.point.backward_error, None
    least = J.eq.rounding.min()
    while not point.doubt and least < point.backward_error <= _FAST * min(before, 0.1):
        s = J.solve(point.F, 1e-4) * J.point.dy / point.dy  # relative to y
        ratio = 0 if last is None else (s @ last) / (last @ last)
        z = 1 - s / (1 - ratio)
        if not (z.min() > 0 and (trial := moved(point, z)).backward_error < point.backward_error):
            return
        before, point, last = point.backward_error, trial, s
        yield _with_estimate(J, point)


def _with_estimate(J: Tangent, point: Iterate) -> Iterate:
    """Attach an estimate of the distance to the largest solution.

    For b ≥ 0 there is one positive solution, and an old tangent will do. Otherwise it takes the
    point's own, which is a nonsingular M-matrix at the largest solution and at no other.
    """

    @functools.cache
    def errors() -> tuple[float, float]:
        uncertainty = (Tangent(point) if J.eq.mixed else J).uncertainty(point)
        # An entry that is still far off, however small, may move the others more than J can tell.
        is_far = uncertainty.max() > _FAR_OFF and point.backward_error > _SETTLED
        return np.inf if is_far else relative_error(point, uncertainty), uncertainty.max()

    return point.but(error=lambda: errors()[0], worst_error=lambda: errors()[1])


def estimate(point: Iterate) -> float:
    return point.error() if point.error else np.inf


def unguarded_newton(eq: Equation, x: Array) -> Iterator[Iterate]:
    """J(y) y′ = b for a tensor outside the theory. Its failure proves nothing."""
    while True:
        yield eq.at(x)
        if not (free := x > 0).any():
            return
        part = eq.on(free)
        z = Factorizer(any_signs=True)(part.A.tangent(x[free]))(part.b)
        z[np.abs(z) <= part.rounding * np.abs(z).max()] = 0
        if not z.min() >= 0:
            raise Halt(
                Status.STALLED,
                "Newton's step is negative or undefined. As A is not a certified strong "
                "M-tensor, that does not rule out a solution: try another x0.",
            )
        x = x * padded(eq.root(z), free)
