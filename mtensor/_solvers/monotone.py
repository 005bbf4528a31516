"""The paper's methods. They all update y = x^{[m-1]} by a solve with one fixed matrix."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from .._base.validate import positive_number
from .._linear import Factorizer, Solve, triangular
from .._linear.matrices import plus_diagonal, strictly_lower
from .._result import Status
from .equation import Equation, Halt, Iterate


class Steps(NamedTuple):
    """The step length α, as a number or a function of k, and SOR's relaxation factor ω."""

    alpha: float | Callable[[int], float] = 1.0
    omega: float = 1.0

    def length(self, k: int) -> float:
        if callable(self.alpha):
            return positive_number(self.alpha(k), f"alpha({k})")
        return self.alpha

    @property
    def are_short(self) -> bool:
        """Tell whether the paper's theory is known to cover these steps."""
        return not callable(self.alpha) and max(self.alpha, self.omega) <= 1


Method = Callable[[Equation, Array, Steps], Iterator[Iterate]]


def s_meqm(eq: Equation, x: Array, steps: Steps) -> Iterator[Iterate]:
    """y ← y − α M⁻¹ F(x), with M factorised once: the paper's (3.1)."""
    return _splitting(eq, x, steps, Factorizer(any_signs=True)(eq.A.majorization()))


def jacobi(eq: Equation, x: Array, steps: Steps) -> Iterator[Iterate]:
    """y ← y − α D⁻¹ F(x), where M = D − L − U."""
    return _splitting(eq, x, steps, lambda F, rtol=0: F / eq.d)


def sor(eq: Equation, x: Array, steps: Steps) -> Iterator[Iterate]:
    """y ← y − α ω (D − ωL)⁻¹ F(x). With ω = 1 it is Gauss–Seidel."""
    minus_L = strictly_lower(eq.A.majorization())
    return _splitting(eq, x, steps, triangular(plus_diagonal(minus_L, eq.d / steps.omega)))


def _splitting(eq: Equation, x: Array, steps: Steps, solve: Solve) -> Iterator[Iterate]:
    y, point = x**eq.p, eq.at(x)
    for k in itertools.count():
        yield point
        y, point = _move(eq, y, solve(-steps.length(k) * point.F))


def a_newton(eq: Equation, x: Array, steps: Steps) -> Iterator[Iterate]:
    """Algorithm 4.1: M y' = M y − α F(x) − ε, with ε the last change in r(x).

    Here r(x) = A x^{m-1} / (m − 1) − M y, the part of Newton's equation that S-MEQM drops.
    """
    solve = Factorizer(any_signs=True)(eq.A.majorization())
    y, point, change_in_r = x**eq.p, eq.at(x), np.zeros_like(x)
    for k in itertools.count():
        yield point
        plain = -steps.length(k) * point.F
        epsilon = np.minimum(plain, change_in_r) if k else change_in_r  # Step 4
        new_y, new = _move(eq, y, solve(plain - epsilon), trial=True)  # Step 2
        if not _in_S(eq, new):  # Step 3, the safeguard
            if epsilon.any() or np.isnan(new.F).any():
                new_y, new = _move(eq, y, solve(plain))
                new.safeguarded = True
            epsilon = np.zeros_like(x)
        change_in_r = (new.F - point.F) / eq.p - (plain - epsilon)
        y, point = new_y, new


METHODS: dict[str, Method] = {
    "s-meqm": s_meqm,
    "a-newton": a_newton,
    "jacobi": jacobi,
    "gauss-seidel": sor,
    "sor": sor,
}


def _in_S(eq: Equation, point: Iterate) -> bool:
    """Test F ≤ 0 up to rounding, or a row that is already solved would fail by chance."""
    return bool(point.F.max() <= 0 or (eq.rounding * point.scale >= point.F).all())


def _move(eq: Equation, y: Array, step: Array, *, trial: bool = False) -> tuple[Array, Iterate]:
    """Return y + step and the iterate there."""
    new = y + step
    least = new.min()
    if least < 0:
        new[(new < 0) & (eq.holds_at_zero | (new >= -eq.rounding * np.abs(y)))] = 0
        if eq.p % 2 == 0 and new.min() < 0 and not trial:
            raise Halt(
                Status.DIVERGED,
                "An entry of x^[m-1] became negative and has no real root. "
                "Use a smaller alpha or omega, or leave x0 out.",
            )
    elif np.isnan(least) and not trial:
        raise Halt(
            Status.STALLED,
            "The linear solve failed: the method's matrix is singular or too hard to invert. "
            "mt.certify(A) tells whether A is a strong M-tensor.",
        )
    return new, eq.at(eq.root(new))
