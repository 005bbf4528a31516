"""`solve`: check the arguments, pick the method and its start, hand them to the driver."""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._base.types import Array, Mask, TensorLike
from .._linear import Factorizer
from .._result import Result
from .._tensors import Storage
from .._tensors.inputs import as_storage, as_vector, require_finite
from .._theory.certify import certificate
from .check import verdict
from .descent import Attempt, attempts, descend
from .driver import Callback, Rule, Verdict, run
from .equation import Equation, Iterate, widened
from .evidence import Evidence
from .largest import largest, start_above
from .monotone import METHODS, Steps
from .newton import unguarded_newton
from .options import check_start, checked_rule, checked_steps, method_name
from .own import OwnMethod, own

_AFTER_X0 = "From x0 the iterates came to rest too low, so the run started again from above."
_FROM_ZERO = (
    " Your method started at 0, which is not in S, as b has a negative entry. "
    'The built-in methods then start above S: pass which="largest" to start there too.'
)


def solve(
    A: TensorLike,
    b: TensorLike,
    x0: TensorLike | None = None,
    *,
    method: str | OwnMethod = "newton",
    which: str | None = None,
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
        A nonnegative start. The paper's methods rise from any start in
        S = {x ≥ 0 : A x^{m-1} ≤ b}. To Newton, x0 is a hint that can save steps and cannot
        change the answer.
    method : str or generator function
        "newton", or the paper's "s-meqm", "a-newton", "jacobi", "gauss-seidel" or "sor".
        Your own is called as ``method(A, b, x0)`` and yields x1, x2, ...
    which : {"largest", "smallest"}, optional
        The solution to find. Every method reaches the largest from above, from a multiple of the
        witness, but A-Newton rises from 0 if b ≥ 0 and there is only one solution.
        The smallest needs b ≥ 0, and the paper's methods and your own reach it from 0.
        Without `which`, Newton finds the largest. The paper's methods then rise from 0 to the
        smallest if b ≥ 0, and otherwise fall to the largest. Your own starts at 0.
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
        A run that fails is reported here and raises nothing. Its `error_estimate` says how good
        x is, and its message whether there may be a larger solution, or none.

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
    name, steps = method_name(method), checked_steps(method, alpha, omega)
    rule = checked_rule(method, rtol, atol, maxiter)
    if callback is not None and not callable(callback):
        raise ValueError(f"callback must be a function of the iterate, not {callback!r}.")
    tensor, factorize = as_storage(A), Factorizer()
    b = as_vector(b, tensor.n, "b")
    x0 = None if x0 is None else as_vector(x0, tensor.n, "x0")
    check_start(method, which, b, x0)

    is_newton = method == "newton"
    must_descend = x0 is None and b.min() < 0 and not (is_newton or callable(method))
    if check or is_newton or must_descend or which:
        found = certificate(tensor, factorize)
        is_z, witness = found.is_z, found.witness
        if (check or must_descend) and not found:
            also = ", and an x0, as b has negative entries" if must_descend else ""
            raise ValueError(f"{found.reason} To experiment anyway, pass check=False{also}.")
    else:
        require_finite(tensor)
        is_z, witness = tensor.positive_off_diagonal() is None, None
    if witness is None and which == "smallest":
        raise ValueError('which="smallest" needs a strong M-tensor, even with check=False.')
    # Without a witness there is no start above S, and perhaps no largest solution.
    which = None if witness is None else which or ("largest" if is_newton or must_descend else None)

    operator = tensor if is_newton else tensor.for_long_run()
    eq = Equation(operator, b, factorize, None if is_z else tensor.absolute())
    factorises = method in ("newton", "s-meqm", "a-newton")
    evidence = Evidence(tensor, eq, rule, witness, factorises=factorises)
    a_newton_descends = which == "largest" and method == "a-newton" and x0 is None
    if a_newton_descends and evidence.has_one_solution_on(evidence.support):
        which = "smallest"  # the same solution; from above the safeguard would reject every trial
    with np.errstate(all="ignore"):
        if is_newton:
            iterates = _newton(eq, which, x0, evidence)
        elif which == "largest" and witness is not None:
            iterates = _from_above(A, method, steps, eq, witness, x0, evidence)
        elif which == "smallest" and not callable(method):
            # Rounding in a linear solve must not wake an unknown that is 0 in that solution.
            iterates = _rising_on(evidence.smallest_support, method, steps, eq)
        else:
            iterates = _from(np.zeros(tensor.n) if x0 is None else x0, A, method, steps, eq)
        judge = functools.partial(verdict, evidence=evidence, which=which, is_newton=is_newton)
        result = run(eq, iterates, rule, callback, check=judge, method=name)
    if callable(method) and eq.mixed and x0 is None and not (which or result.success):
        return dataclasses.replace(result, message=result.message + _FROM_ZERO)
    return result


def rise(
    A: Storage, b: Array, method: str, steps: Steps, rule: Rule, callback: Callback | None = None
) -> Result:
    """Run one of the paper's methods from 0, and check neither A nor the answer.

    Sweeps and sliders make many runs on the paper's own problems, and show only their residuals.
    """
    eq = Equation(A.for_long_run(), b, Factorizer())
    with np.errstate(all="ignore"):
        iterates = METHODS[method](eq, np.zeros(A.n), steps)
        return run(eq, iterates, rule, callback, check=lambda *_: Verdict(), method=method)


def _from(x: Array, A: TensorLike, method: Any, steps: Steps, eq: Equation) -> Iterator[Iterate]:
    return own(method, A, eq, x) if callable(method) else METHODS[method](eq, x, steps)


def _from_above(
    A: TensorLike,
    method: Any,
    steps: Steps,
    eq: Equation,
    witness: Array,
    x0: Array | None,
    evidence: Evidence,
) -> Iterator[Iterate]:
    """Descend to the largest solution. A start that the user gave gets the first attempt."""
    top = start_above(eq, witness, evidence.support)
    if callable(method):
        ways = [Attempt(own(method, A, eq, top.x), stays_above=False)]
    else:
        ways = attempts(METHODS[method], steps, top, evidence.support)
    if x0 is None:
        return descend(top, ways, witness, evidence)
    given = Attempt(_from(x0, A, method, steps, eq), stays_above=False)
    ways = [given, ways[0]._replace(remark=_AFTER_X0), *ways[1:]]
    return descend(eq.at(x0), ways, witness, evidence)


def _rising_on(support: Mask, method: str, steps: Steps, eq: Equation) -> Iterator[Iterate]:
    if not support.any():
        return iter([eq.at(np.zeros(eq.A.n))])
    iterates = METHODS[method](eq.on(support), np.zeros(support.sum()), steps)
    return (widened(point, eq, support) for point in iterates)


def _newton(
    eq: Equation, which: str | None, x0: Array | None, evidence: Evidence
) -> Iterator[Iterate]:
    if evidence.witness is None:
        return unguarded_newton(eq, np.ones(eq.A.n) if x0 is None else x0)
    support = evidence.smallest_support if which == "smallest" else evidence.support
    return largest(evidence.A, eq, evidence.witness, support, x0, evidence.rule.rtol)
