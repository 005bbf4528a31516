"""What `solve` returns."""

from dataclasses import dataclass
from enum import StrEnum

from ._base.display import Tabulated
from ._base.types import Array


class Status(StrEnum):
    """How a run ended. Each member equals its lower-case name as a string."""

    CONVERGED = "converged"
    INFEASIBLE = "infeasible"
    MAXITER = "maxiter"
    DIVERGED = "diverged"
    STALLED = "stalled"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Tabulated):
    """The outcome of `solve`.

    Attributes
    ----------
    x : ndarray
        The last iterate. It is a solution only if `success`.
    success : bool
        x is nonnegative and its residual meets the stopping rule, from which only the rows are
        exempt where a decaying solution is cut off. If a certain solution was asked for, x has
        been checked to be that one.
    status : Status
        "converged", "infeasible", "maxiter", "diverged" or "stalled".
    message : str
        Why the run ended, whether a larger solution exists or none may, and what to try next.
    fun : ndarray
        F(x) = A x^{m-1} − b.
    nit, nfev, njev : int
        The numbers of iterations, of evaluations of F, and of Jacobians (the test of A's too).
        They leave out the check at the end of the run.
    residuals : ndarray
        The max-norm of F at iterations 0 to `nit`.
    error_estimate : float or None
        An estimate of max|x − x*| / max|x*| that errs on the high side. It is infinite if
        nothing is known. It is None if it does not apply or would cost much more than the run,
        and then the message says so.
    safeguarded : tuple of int
        A-Newton only: the iterations at which its safeguard took the S-MEQM step.
    method : str
        The name of the method.
    """

    x: Array
    status: Status
    message: str
    fun: Array
    nit: int
    nfev: int
    njev: int
    residuals: Array
    error_estimate: float | None
    safeguarded: tuple[int, ...]
    method: str

    @property
    def success(self) -> bool:
        return self.status is Status.CONVERGED

    def _rows(self) -> dict[str, object]:
        known = self.error_estimate is not None and self.status is not Status.INFEASIBLE
        return {
            "status": self.status,
            "message": self.message,
            "x" if self.success else "last x": self.x,
            "error": f"{self.error_estimate:.0e} (relative, estimated)" if known else None,
            "method": self.method,
            "nit": self.nit,
        }
