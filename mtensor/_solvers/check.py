"""The one check at the end of a run: how good is x, is there a larger solution, is there any?"""

import math

import numpy as np

from .._base.types import Array, Mask
from .._result import Status
from .._theory.certify import certificate
from .._theory.support import largest_support, smallest_support
from .driver import Verdict
from .enclosure import FIRM
from .equation import Halt, Iterate
from .evidence import Evidence
from .newton import estimate

_LARGER = 'A larger solution exists: which="largest" finds it.'
_MAYBE_LARGER = 'A larger solution may exist: which="largest" finds it.'
_MAYBE_NONE = "A solution may not exist, although the residual is small: ask mt.prove(A, b)."
_NO_ESTIMATE = "There is no error estimate, since "
_TOO_DEAR = _NO_ESTIMATE + "it would cost much more than the run."
_NOT_STRONG = _NO_ESTIMATE + "A is not known to be a strong M-tensor."
_OTHER_ROOT = _NO_ESTIMATE + "it applies only near the largest solution."


def verdict(
    point: Iterate, status: Status, *, evidence: Evidence, which: str | None, is_newton: bool
) -> Verdict:
    """Judge the last iterate of any method. `which` is the solution that the run had to find."""
    if status in (Status.INFEASIBLE, Status.DIVERGED) or point.x.min() < 0:
        return Verdict(math.inf)
    if is_newton:  # it has made an estimate of its own, as a part of its work
        error = math.inf if point.doubt else estimate(point)
        is_answer = status is Status.CONVERGED and which is not None
        return _of_own_estimate(evidence, which, point, error) if is_answer else Verdict(error)
    if not _is_strong(evidence):
        return Verdict(None, (_NOT_STRONG,))
    support = _support(evidence, which, point)
    if status is Status.CONVERGED:
        return _of_an_answer(evidence, which, point, support)
    if not evidence.may_factorise:  # Jacobi sweeps would fare no better than the run did
        return Verdict(None, (_TOO_DEAR,))
    found = evidence.enclosure(point, support)
    return Verdict(found.error if found.is_within(math.inf) else math.inf)


def _of_own_estimate(
    evidence: Evidence, which: str | None, point: Iterate, error: float
) -> Verdict:
    """An estimate of the first order takes for granted that there is a solution."""
    if which == "smallest":
        return Verdict(error, _if_there_is_more(evidence, point.x > 0))
    is_firm = point.worst_error is not None and point.worst_error() <= FIRM
    exists = (
        not evidence.eq.mixed
        or is_firm
        or point.is_solved()
        or evidence.enclosure(point, evidence.support).has_floor
        or isinstance(evidence.newton(evidence.support), Iterate)
    )
    return Verdict(error) if exists else Verdict(math.inf, (_MAYBE_NONE,))


def _of_an_answer(evidence: Evidence, which: str | None, point: Iterate, support: Mask) -> Verdict:
    """Ask the tangent. Ask Newton's method too, if the tangent cannot tell and that is cheap."""
    mixed, remarks = evidence.eq.mixed, _if_there_is_more(evidence, support)
    found = evidence.enclosure(point, support)
    if found.is_within(math.inf) and not evidence.answers:
        return Verdict(found.error, remarks)

    may_have_several = evidence.A.m > 2 and not evidence.has_one_solution_on(support)
    if not (evidence.is_small or evidence.answers):
        if may_have_several and not (found.has_ceiling or remarks or which):
            remarks = (_MAYBE_LARGER,)
        if mixed and not (found.has_floor or point.is_solved()):
            remarks += (_MAYBE_NONE,)
        return Verdict(None, (*remarks, _TOO_DEAR))

    answer = evidence.newton(support)
    if isinstance(answer, Halt):
        if found.is_within(math.inf):
            return Verdict(found.error, remarks)
        return Verdict(math.inf, (*remarks, _MAYBE_NONE) if mixed else remarks)
    if may_have_several and which != "smallest" and evidence.is_below(point, answer):
        if mixed:
            return Verdict(None, (_LARGER, _OTHER_ROOT))
        remarks = (_LARGER,)
    return Verdict(_distance(point.x, answer), remarks)


def _is_strong(evidence: Evidence) -> bool:
    """With check=False nobody has looked. For a large A the signs must do, as they cost nothing."""
    eq = evidence.eq
    if evidence.witness is None and evidence.is_small:
        evidence.witness = certificate(evidence.A, eq.factorize).witness
        return evidence.witness is not None
    return eq.absolute is None and bool(eq.d.min() > 0)


def _support(evidence: Evidence, which: str | None, point: Iterate) -> Mask:
    """Mark the unknowns that can be positive in the solution that x is an estimate of."""
    A, b = evidence.A, evidence.eq.b
    if A.m == 2:  # there is one solution, and the tangent is A whichever entries are 0
        return np.ones(A.n, dtype=bool)
    if which == "smallest":
        return evidence.smallest_support
    if which == "largest" or point.x.all():
        return evidence.support
    return largest_support(A, b, smallest_support(A, np.abs(b) + point.x))


def _if_there_is_more(evidence: Evidence, support: Mask) -> tuple[str, ...]:
    if evidence.A.m == 2 or support.all() or not (evidence.support & ~support).any():
        return ()
    return (_MAYBE_LARGER if evidence.eq.mixed else _LARGER,)


def _distance(x: Array, answer: Iterate) -> float:
    """Return the relative error of x, given a better answer with an estimate of its own."""
    own, size = estimate(answer), answer.x.max()
    if not size:
        return math.inf if x.any() else own
    return float(own + (1 + own) * np.abs(x - answer.x).max() / size)
