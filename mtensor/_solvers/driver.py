"""The one loop: the stopping rule, the history and the status of every method."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .._result import Result, Status
from .equation import FEW_DIGITS, Equation, Halt, Iterate

Callback = Callable[[Array], object]

_HIDDEN_ERROR = 1e3  # Newton goes on while its error estimate exceeds rtol by this factor
_BLOW_UP = 1e8  # growth of the residual, outside x ≥ 0, that counts as divergence
_MAX_REPEATS = 10  # of one iterate, before the run counts as stalled

_MET = "The residual meets the stopping rule"
_GROWTH = "The iterates grow without bound. Use a smaller alpha or omega, or leave x0 out."
_AT_REST = "The iterates stopped changing before the residual met the stopping rule. "
_ROUNDING = "Rounding may allow no better: raise rtol or atol."
_NO_SOLUTION = "They rest at a point that is far from solving the equation."


@dataclass(frozen=True)
class Rule:
    """Stop when every |F_i| ≤ atol + rtol·((|A| x^{m-1})_i + |b_i|), or at `maxiter`."""

    rtol: float
    atol: float
    maxiter: int

    def allowed(self, point: Iterate) -> Array:
        return self.atol + self.rtol * point.scale

    def holds(self, point: Iterate) -> bool:
        if point.doubt:
            return False
        if self.rtol == 0:
            return point.residual <= self.atol
        if self.atol == 0 and not point.backward_error <= self.rtol:  # a quick way to say no
            return False
        allowed = self.allowed(point)
        if not ((point.misfit <= allowed).all() and allowed.max() < math.inf):
            return False
        # A row with a load must not owe its small residual to underflow.
        return bool((point.misfit + point.underflow <= allowed)[~point.eq.unloaded].all())


class Verdict(NamedTuple):
    """What the check at the end of a run has found."""

    #: An estimate of the relative error, or None if it is left out.
    error: float | None = None
    #: Sentences for the message.
    remarks: tuple[str, ...] = ()


def run(
    eq: Equation,
    iterates: Iterator[Iterate],
    rule: Rule,
    callback: Callback | None,
    *,
    check: Callable[[Iterate, Status], Verdict],
    method: str,
) -> Result:
    """Follow `iterates` to the end of the run, and check the last of them."""
    before = eq.A.work["residuals"]
    history = _History(next(iterates), callback)
    try:
        status, message = _follow(iterates, rule, history)
    except Halt as halt:
        status, message = halt.status, halt.message
    point = history.last

    # Newton may have gone on past the rule in search of more digits. However that search ended,
    # the rule is met, and the caveat tells of the digits that are missing.
    if status is not Status.INFEASIBLE and rule.holds(point) and point.x.min() >= 0:
        status = Status.CONVERGED

    work = eq.A.work.copy()  # the check is no work of the method's
    error, remarks = check(point, status)
    if status is Status.CONVERGED:
        message = _MET + _caveat(error)
    return Result(
        x=point.x,
        status=status,
        message=" ".join(filter(None, [message, point.remark, *remarks])),
        fun=point.F,
        nit=history.nit,
        nfev=work["residuals"] - before,
        njev=work["tangents"],
        residuals=np.array(history.residuals),
        error_estimate=error,
        safeguarded=tuple(history.safeguarded),
        method=method,
    )


class _History:
    """The last iterate, and what is kept of the earlier ones."""

    def __init__(self, start: Iterate, callback: Callback | None) -> None:
        self.last, self.callback = start, callback
        self.nit, self.repeats = 0, 0
        self.residuals = [start.residual]
        self.safeguarded: list[int] = []

    def add(self, point: Iterate) -> None:
        is_same = point.residual == self.last.residual and np.array_equal(point.x, self.last.x)
        self.repeats = self.repeats + 1 if is_same else 0
        self.last, self.nit = point, self.nit + 1
        self.residuals.append(point.residual)
        if point.safeguarded:
            self.safeguarded.append(self.nit)
        if self.callback:
            self.callback(point.x.copy())


def _follow(iterates: Iterator[Iterate], rule: Rule, history: _History) -> tuple[Status, str]:
    """Take steps until there is a reason to stop, and return it."""
    while True:
        point = history.last
        if rule.holds(point):
            if point.x.min() < 0:
                return Status.DIVERGED, "The iterates reached a root with negative entries."
            if not _hides_an_error(point, rule):
                return Status.CONVERGED, _MET
        if point.residual > _BLOW_UP * history.residuals[0] and point.x.min() < 0:
            return Status.DIVERGED, _GROWTH
        if history.repeats >= _MAX_REPEATS:
            return _at_rest(point)
        if history.nit >= rule.maxiter:
            return Status.MAXITER, (
                f"The stopping rule was not met in {rule.maxiter} iterations. "
                "Raise maxiter, or look at the residuals to see whether they fall."
            )

        new = next(iterates, None)
        if new is None:
            return _at_rest(point)
        if not math.isfinite(new.residual):
            return Status.DIVERGED, _GROWTH
        history.add(new)


def _hides_an_error(point: Iterate, rule: Rule) -> bool:
    """An ill-conditioned equation can hide a large error behind a small residual.

    Only Newton's iterates carry an estimate that can show it while the run goes on.
    """
    limit = math.inf if rule.atol else _HIDDEN_ERROR * rule.rtol
    return point.error is not None and not point.error() < limit


def _at_rest(point: Iterate) -> tuple[Status, str]:
    is_near = (point.misfit <= FEW_DIGITS * point.scale + point.noise.max()).all()
    return Status.STALLED, _AT_REST + (_ROUNDING if is_near else _NO_SOLUTION)


def _caveat(error: float | None) -> str:
    if error is None or error <= FEW_DIGITS:
        return "."
    digits = math.floor(-math.log10(min(error, 1)))
    trusted = {0: "no digit", 1: "only 1 digit"}.get(digits, f"only {digits} digits")
    return f", but {trusted} of x can be trusted: see error_estimate."
