"""`solve`: check the arguments, pick the method, hand it to the driver."""

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._base.types import Array, TensorLike
from .._base.validate import positive_number, real_array, whole_number
from .._linear import Factorizer
from .._result import Result, Status
from .._tensors import Storage
from .._tensors.inputs import as_storage, as_vector, require_finite
from .._theory.certify import certificate
from .._theory.support import largest_support, smallest_support
from . import monotone
from .descent import descend
from .driver import Rule, run
from .equation import Equation, Halt, Iterate
from .largest import largest
from .newton import MAX_STEPS, unguarded_newton

OwnMethod = Callable[[Any, Array, Array], Iterable[Any]]

_PAPER_METHODS: dict[str, Callable[..., Iterator[Iterate]]] = {
    "s-meqm": monotone.s_meqm,
    "a-newton": monotone.a_newton,
    "jacobi": monotone.jacobi,
    "gauss-seidel": monotone.sor,
    "sor": monotone.sor,
}
_OTHER_MAXITER = 10_000


def solve(
    A: TensorLike,
    b: TensorLike,
    x0: TensorLike | None = None,
    *,
    method: str | OwnMethod = "newton",
    which: str = "largest",
    alpha: float | Callable[[int], float] = 1.0,
    omega: float = 1.0,
    rtol: float = 1e-12,
    atol: float = 0.0,
    maxiter: int | None = None,
    callback: Callable[[Array], object] | None = None,
    check: bool = True,
) -> Result:
    """Find a nonnegative solution of A x^{m-1} = b, for a strong M-tensor A.

    By default: the largest nonnegative solution, or the status "infeasible" if there is none.

    Parameters
    ----------
    A : tensor of shape (n, ..., n)
        An array, a `SparseTensor`, or a tensor from SciPy, pyttb, pydata sparse or Dask.
    b : vector of length n
    x0 : vector of length n, optional
        A nonnegative start. By default the paper's methods rise from 0 if b ≥ 0, and otherwise
        fall from a multiple of the witness to the largest solution. They also rise from any
        start in S = {x ≥ 0 : A x^{m-1} ≤ b}. To Newton, x0 is a hint that can save steps and
        cannot change the answer.
    method : str or generator function
        "newton", or the paper's "s-meqm", "a-newton", "jacobi", "gauss-seidel" or "sor".
        Your own is called as ``method(A, b, x0)`` and yields x1, x2, ...
    which : {"largest", "smallest"}
        The solution that Newton finds. "smallest" needs b ≥ 0.
    alpha : float or function of k = 0, 1, ...
        The step length of the paper's methods. Their theory covers 0 < α ≤ 1. If longer steps
        from above come to rest below the largest solution, the run starts again with α = ω = 1.
    omega : float
        SOR's relaxation factor. The theory covers 0 < ω ≤ 1.
    rtol, atol : float
        Stop when every |F_i| ≤ atol + rtol·((|A| x^{m-1})_i + |b_i|), where F = A x^{m-1} − b.
        With atol = 0, Newton goes on while its error estimate exceeds 1000·rtol and rounding
        still lets it gain. Where a solution decays past the range of floats, the rows that are
        cut off are exempt, and Newton stalls unless it can show that the others do not feel it.
    maxiter : int, optional
        The most iterations: by default 500 for Newton and 10 000 otherwise.
    callback : function, optional
        Called with a copy of each new iterate.
    check : bool
        False lets a tensor through that is not a strong M-tensor, with no guarantees.

    Returns
    -------
    Result
        A run that fails is reported here and raises nothing.

    Raises
    ------
    ValueError
        For bad input, an option that the method cannot use, or a tensor that fails the check.

    Examples
    --------
    >>> import mtensor as mt
    >>> A, b = mt.problems.example_2_2()
    >>> mt.solve(A, b).x.round(10)
    array([2., 2.])
    >>> mt.solve(A, [-7, 4]).status
    'infeasible'
    """
    name = _method_name(method)
    is_newton = isinstance(method, str) and method == "newton"
    step_length = _step_length(alpha)
    omega = positive_number(omega, "omega")
    _refuse_unused_options(method, which, alpha, omega)
    if maxiter is None:
        maxiter = MAX_STEPS if is_newton else _OTHER_MAXITER
    rule = Rule(
        positive_number(rtol, "rtol", or_zero=True),
        positive_number(atol, "atol", or_zero=True),
        whole_number(maxiter, "maxiter", 0),
    )
    if callback is not None and not callable(callback):
        raise ValueError(f"callback must be a function of the iterate, not {callback!r}.")

    tensor, factorize = as_storage(A), Factorizer()
    b = as_vector(b, tensor.n, "b")
    x0 = None if x0 is None else as_vector(x0, tensor.n, "x0")
    _check_signs(b, x0, which)
    descends = x0 is None and b.min() < 0 and not (is_newton or callable(method))
    witness: Any = None
    if check or is_newton or descends:  # those two start from the witness
        found = certificate(tensor, factorize)
        is_z, witness = found.is_z, found.witness
        if (check or descends) and not found:
            also = ", and an x0, as b has negative entries" if descends else ""
            raise ValueError(f"{found.reason} To experiment anyway, pass check=False{also}.")
    else:
        require_finite(tensor)
        is_z = tensor.positive_off_diagonal() is None

    operator = tensor if is_newton else tensor.for_long_run()
    eq = Equation(operator, b, factorize, None if is_z else tensor.absolute())
    start = np.zeros(tensor.n) if x0 is None else x0
    with np.errstate(all="ignore"):
        if callable(method):
            iterates = _own(eq, start, method(A, b.copy(), start.copy()))
        elif is_newton:
            iterates = _newton(tensor, eq, witness, which, x0, rule.rtol)
        else:
            options = {"omega": omega} if method == "sor" else {}
            runs = [functools.partial(_PAPER_METHODS[method], alpha=step_length, **options)]
            if callable(alpha) or max(alpha, omega) > 1:  # a descent may have to start again
                runs.append(functools.partial(_PAPER_METHODS[method], alpha=_step_length(1)))
            iterates = descend(tensor, eq, witness, rule, runs) if descends else runs[0](eq, start)
        return run(eq, iterates, rule, callback, method=name, estimates=is_newton)


def _newton(
    A: Storage, eq: Equation, witness: Array | None, which: str, x0: Array | None, rtol: float
) -> Iterator[Iterate]:
    if witness is None:
        if which == "smallest":
            raise ValueError('which="smallest" needs a strong M-tensor, even with check=False.')
        return unguarded_newton(eq, np.ones(eq.A.n) if x0 is None else x0)
    support = smallest_support if which == "smallest" else largest_support
    return largest(A, eq, witness, support(A, eq.b), x0, rtol)


def _own(eq: Equation, start: Array, iterates: Iterable[Any]) -> Iterator[Iterate]:
    """Attach our residuals to a user's iterates."""
    if not isinstance(iterates, Iterable) or isinstance(iterates, np.ndarray):
        raise ValueError("Your method must yield its iterates, not return a value.")
    yield eq.at(start)
    for x in iterates:
        if not np.isfinite(real_array(x, "An iterate")).all():
            raise Halt(Status.DIVERGED, "The method yielded an iterate that is not finite.")
        yield eq.at(as_vector(x, eq.A.n, "An iterate"))
    raise Halt(Status.STALLED, "The method ended before the residual met the stopping rule.")


def _method_name(method: Any) -> str:
    if callable(method):
        return str(getattr(method, "__name__", type(method).__name__))
    names = ["newton", *_PAPER_METHODS]
    if not isinstance(method, str) or method not in names:
        raise ValueError(
            f"Unknown method {method!r}. Choose from {', '.join(map(repr, names))}, "
            "or pass a generator function."
        )
    return method


def _step_length(alpha: Any) -> monotone.Alpha:
    if callable(alpha):
        return lambda k: positive_number(alpha(k), f"alpha({k})")
    constant = positive_number(alpha, "alpha")
    return lambda k: constant


def _refuse_unused_options(method: Any, which: Any, alpha: Any, omega: float) -> None:
    if not isinstance(which, str) or which not in ("largest", "smallest"):
        raise ValueError(f'which must be "largest" or "smallest", not {which!r}.')
    for option, is_set, users in (
        ("which", which != "largest", ["newton"]),
        ("alpha", callable(alpha) or alpha != 1, list(_PAPER_METHODS)),
        ("omega", omega != 1, ["sor"]),
    ):
        if is_set and method not in users:
            raise ValueError(
                f"The method {_method_name(method)!r} cannot use {option}. "
                f"Leave it out, or choose the method {' or '.join(map(repr, users))}."
            )


def _check_signs(b: Array, x0: Array | None, which: str) -> None:
    if x0 is not None and x0.min() < 0:
        raise ValueError(f"x0 must be nonnegative, but x0[{x0.argmin()}] = {x0.min():g}.")
    if which == "smallest" and b.min() < 0:
        raise ValueError(
            f'b has negative entries (b[{b.argmin()}] = {b.min():g}), and which="smallest" needs '
            'b ≥ 0: otherwise there may be no smallest solution. Use which="largest".'
        )
