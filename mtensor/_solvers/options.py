"""Refuse the arguments of `solve` that make no sense, alone or together."""

from typing import Any

from .._base.types import Array
from .._base.validate import positive_number, whole_number
from .driver import Rule
from .monotone import METHODS, Steps
from .newton import MAX_STEPS

_OTHER_MAXITER = 10_000


def method_name(method: Any) -> str:
    if callable(method):
        return str(getattr(method, "__name__", type(method).__name__))
    names = ["newton", *METHODS]
    if not isinstance(method, str) or method not in names:
        raise ValueError(
            f"Unknown method {method!r}. Choose from {', '.join(map(repr, names))}, "
            "or pass a generator function."
        )
    return method


def checked_steps(method: Any, alpha: Any, omega: Any) -> Steps:
    steps = Steps(
        alpha if callable(alpha) else positive_number(alpha, "alpha"),
        positive_number(omega, "omega"),
    )
    for option, is_set, users in (
        ("alpha", callable(alpha) or alpha != 1, list(METHODS)),
        ("omega", omega != 1, ["sor"]),
    ):
        if is_set and method not in users:
            raise ValueError(
                f"The method {method_name(method)!r} cannot use {option}. "
                f"Leave it out, or choose the method {' or '.join(map(repr, users))}."
            )
    return steps


def checked_rule(method: Any, rtol: Any, atol: Any, maxiter: Any) -> Rule:
    if maxiter is None:
        maxiter = MAX_STEPS if method == "newton" else _OTHER_MAXITER
    return Rule(
        positive_number(rtol, "rtol", or_zero=True),
        positive_number(atol, "atol", or_zero=True),
        whole_number(maxiter, "maxiter", 0),
    )


def check_start(method: Any, which: Any, b: Array, x0: Array | None) -> None:
    if which is not None and not (isinstance(which, str) and which in ("largest", "smallest")):
        raise ValueError(f'which must be "largest" or "smallest", not {which!r}.')
    if x0 is not None and x0.min() < 0:
        raise ValueError(f"x0 must be nonnegative, but x0[{x0.argmin()}] = {x0.min():g}.")
    if which == "smallest" and b.min() < 0:
        raise ValueError(
            f'b has negative entries (b[{b.argmin()}] = {b.min():g}), and which="smallest" needs '
            'b ≥ 0: otherwise there may be no smallest solution. Use which="largest".'
        )
    if which == "smallest" and method != "newton" and x0 is not None and x0.any():
        raise ValueError(
            f"The method {method_name(method)!r} finds the smallest solution only from 0. "
            'Leave out x0, or which="smallest".'
        )
