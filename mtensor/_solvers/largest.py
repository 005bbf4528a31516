"""The default method, whole: find the zero entries, run Newton on the rest, and refine."""

from collections.abc import Iterator

import numpy as np

from .._base.types import Array, Mask
from .._result import Status
from .._tensors import Storage
from .._theory import checker
from .._theory.support import largest_support
from .candidates import Refuted
from .cutoff import UNDERFLOW, clear_of_zero, solved_on, with_cutoff_error
from .equation import FEW_DIGITS, Doubt, Equation, Halt, Iterate, padded, widened
from .newton import newton
from .refinement import refine
from .tangent import Tangent

_ROUNDINGS = 10  # the backward error that a guess at the zeros may keep, however small rtol is
_UNDECIDED = (
    "Floating point cannot decide whether a solution exists: the equation is within rounding "
    "of a fold, or of a solution with a zero entry."
)
NO_STEP = (
    "Newton's linear system could not be solved: it is singular to rounding, too hard for "
    "the Krylov method, or overflows. If x^[m-1] nears 1e±300, rescale the unknowns."
)


def largest(
    A: Storage, eq: Equation, witness: Array, support: Mask, x0: Array | None, rtol: float
) -> Iterator[Iterate]:
    """Find the largest solution of `eq`, whose tensor is A, that vanishes outside `support`."""
    start = start_above(eq, witness, support) if x0 is None else eq.at(x0)
    yield start.but(doubt=Doubt.START)
    refute_by_signs(A, eq.b, witness, support)
    if not support.any():
        yield eq.at(0 * witness).with_error(0)
        return
    for point in _search(A, eq, witness, support, x0, rtol):
        # A point that is cut off solves another equation, so it is no answer as it stands.
        is_cut = eq.may_decay and point.cut.any()
        yield point.but(doubt=Doubt.CUT) if is_cut else point
    if is_cut and point.backward_error < FEW_DIGITS:
        yield with_cutoff_error(A, point)
    if not point.is_solved():
        raise Halt(Status.STALLED, why_undecided(point))


def _search(
    A: Storage, eq: Equation, witness: Array, support: Mask, x0: Array | None, rtol: float
) -> Iterator[Iterate]:
    part = eq.on(support)
    J = None if x0 is None or x0[support].min() == 0 else Tangent(part.at(x0[support]))
    if J is None or not J.step:
        J = Tangent(part.at(witness[support]))
    steps = newton(J)
    for J, last in steps:  # noqa: B007 (the last tangent is used below)
        yield widened(last, eq, support)

    if eq.mixed and (zeroed := _with_zeros(A, eq, support, J, last, rtol)):
        yield zeroed
        return
    if last.doubt:  # no entry could be set to 0, so the point stands as it is
        yield widened(last.but(doubt=None), eq, support)
    yield from (widened(point, eq, support) for point in refine(J, last))


def refute_by_signs(A: Storage, b: Array, witness: Array, support: Mask) -> None:
    """The row of an unknown that signs force to 0 has no other terms either: it reads 0 = b_i."""
    for i in np.flatnonzero(~support & (b < 0))[:1]:
        if checker.refutes_by_signs(A, b, i):
            raise Refuted(witness * support, 1.0 * (np.arange(len(b)) == i))


def why_undecided(last: Iterate) -> str:
    if not last.backward_error < FEW_DIGITS:
        return NO_STEP
    return UNDERFLOW if last.cut.any() else _UNDECIDED if last.eq.mixed else NO_STEP


def start_above(eq: Equation, witness: Array, support: Mask) -> Iterate:
    """Return the least multiple of the witness with A x^{m-1} ≥ b, which lies above S."""
    image = eq.A.contract(witness * support)
    t = (eq.b[support] / image[support]).max(initial=0) * (1 + 1e-15)
    return Iterate(eq, eq.root(np.array([t])) * witness * support, t * image - eq.b)


def _with_zeros(
    A: Storage, eq: Equation, support: Mask, J: Tangent, last: Iterate, rtol: float
) -> Iterate | None:
    """Set the entries to 0 that cancel to within rounding, and see whether that solves it."""
    ceiling, allowed = padded(last.x, support), max(rtol, _ROUNDINGS * eq.rounding.max())
    clear = clear_of_zero(J, last, support)
    while (support & ~clear).any():
        if not (found := solved_on(eq, support := largest_support(A, eq.b, clear), ceiling)):
            return None
        point, clear = found
        if point.backward_error <= allowed:
            return point
    return None
