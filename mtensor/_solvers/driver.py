"""The one loop: the stopping rule, the history and the status of every method."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._base.types import Array
from .._result import Result, Status
from .equation import FEW_DIGITS, Equation, Halt, Iterate

_HIDDEN_ERROR = 1e3  # Newton goes on while its error estimate exceeds rtol by this factor
_BLOW_UP = 1e8  # growth of the residual, outside x ≥ 0, that counts as divergence
_MAX_REPEATS = 10


@dataclass(frozen=True)
class Rule:
    """Stop when every |F_i| ≤ atol + rtol·((|A| x^{m-1})_i + |b_i|), or at `maxiter`."""

    rtol: float
    atol: float
    maxiter: int

    def holds(self, point: Iterate, residual: float) -> bool:
        if not point.eligible or self.rtol == 0:
            return point.eligible and residual <= self.atol
        if self.atol == 0 and not point.backward_error <= self.rtol:
            return False
        allowed = self.atol + self.rtol * point.scale
        if not ((point.misfit <= allowed).all() and allowed.max() < math.inf):
            return False
        return bool((point.misfit + point.underflow <= allowed)[point.eq.b != 0].all())


def run(
    eq: Equation,
    iterates: Iterator[Iterate],
    rule: Rule,
    callback: Callable[[Array], object] | None,
    *,
    method: str,
    estimates: bool,
) -> Result:
    """Follow `iterates` until the rule holds or the method has no more."""
    before = eq.A.work["residuals"]
    point = next(iterates)
    residuals = [float(np.abs(point.F).max())]
    safeguarded: list[int] = []
    repeats = 0
    try:
        while True:
            solved, error = rule.holds(point, residuals[-1]), None
            if solved and point.x.min() < 0:
                solved = False
                raise Halt(Status.DIVERGED, "The iterates reached a root with negative entries.")
            if solved:
                # An ill-conditioned equation can hide a large error behind a small residual.
                error = point.error() if point.error else None
                if error is None or error < (math.inf if rule.atol else _HIDDEN_ERROR * rule.rtol):
                    raise Halt(Status.CONVERGED, "")
            _check_progress(point, residuals, repeats, rule)

            new = next(iterates, None)
            if new is None:
                raise Halt(Status.STALLED, _AT_REST)
            residual = float(np.abs(new.F).max())
            if not math.isfinite(residual):
                raise Halt(Status.DIVERGED, _GROWTH)
            same = residual == residuals[-1] and np.array_equal(new.x, point.x)
            point, repeats = new, repeats + 1 if same else 0
            residuals.append(residual)
            if point.safeguarded:
                safeguarded.append(len(residuals) - 1)
            if callback:
                callback(point.x.copy())
    except Halt as halt:
        status, message = halt.status, halt.message
    if estimates and error is None:
        known = point.error and point.eligible and status is not Status.INFEASIBLE
        error = point.error() if known and point.error else math.inf
    if solved and status is not Status.INFEASIBLE:
        status, message = Status.CONVERGED, "The residual meets the stopping rule" + _caveat(error)
    return Result(
        x=point.x,
        status=status,
        message=message + point.remark,
        fun=point.F,
        nit=len(residuals) - 1,
        nfev=eq.A.work["residuals"] - before,
        njev=eq.A.work["tangents"],
        residuals=np.array(residuals),
        error_estimate=math.inf if status is Status.INFEASIBLE else error,
        safeguarded=tuple(safeguarded),
        method=method,
    )


_GROWTH = "The iterates grow without bound. Use a smaller alpha or omega, or leave x0 out."
_AT_REST = (
    "The iterates stopped changing before the residual met the stopping rule. "
    "Rounding may allow no better: raise rtol or atol."
)


def _caveat(error: float | None) -> str:
    if error is None or error <= FEW_DIGITS:
        return "."
    digits = math.floor(-math.log10(min(error, 1)))
    trusted = {0: "no digit", 1: "only 1 digit"}.get(digits, f"only {digits} digits")
    return f", but {trusted} of x can be trusted: see error_estimate."


def _check_progress(point: Iterate, residuals: list[float], repeats: int, rule: Rule) -> None:
    if residuals[-1] > _BLOW_UP * residuals[0] and point.x.min() < 0:
        raise Halt(Status.DIVERGED, _GROWTH)
    if repeats >= _MAX_REPEATS:
        raise Halt(Status.STALLED, _AT_REST)
    if len(residuals) > rule.maxiter:
        raise Halt(
            Status.MAXITER,
            f"The stopping rule was not met in {rule.maxiter} iterations. "
            "Raise maxiter, or look at the residuals to see whether they fall.",
        )
