"""The paper's methods from above: from a multiple of the witness they fall to the largest solution.

For α, ω ≤ 1 a step preserves order, so the iterates stay above S. A longer step can leap over S,
and rounding can drop an entry to 0, which may be a root of its row. After either, the run may come
to rest too low. Then it starts again with shorter steps.
"""

import copy
import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._base.types import Array, Mask
from .._result import Status
from .candidates import Refuted
from .equation import Doubt, Halt, Iterate, widened
from .evidence import Evidence
from .largest import refute_by_signs
from .monotone import Method, Steps

_STILL = 1e-12  # a step that moves no entry by more than this share of it is no move
_AFTER_LONG_STEPS = (
    "The long steps came to rest too low, so the run started again with alpha = omega = 1."
)
_AFTER_ROUNDING = (
    "Rounding set an entry to 0, so the run started again with alpha = 0.5 and omega = 1."
)
_TOO_LOW = (
    "The iterates came to rest below the largest solution, where a long step, rounding or "
    'underflow had put them. Use method="newton".'
)


class Attempt(NamedTuple):
    """One way down. Its iterates are computed only if it gets its turn."""

    iterates: Iterator[Iterate]
    #: The theory keeps these iterates above S.
    stays_above: bool
    remark: str = ""


def descend(
    start: Iterate, attempts: Iterable[Attempt], witness: Array, evidence: Evidence
) -> Iterator[Iterate]:
    """Make each attempt in turn, until one rests at the largest solution."""
    support, rule = evidence.support, evidence.rule
    is_another = rule.holds(start) and not evidence.is_largest(start)
    yield start.but(doubt=Doubt.START) if is_another else start
    refute_by_signs(evidence.A, start.eq.b, witness, support)
    for attempt in attempts:
        may_be_low = not attempt.stays_above
        for before, point in itertools.pairwise(attempt.iterates):
            has_tiny = bool(point.tiny[support].any())
            may_be_low |= has_tiny
            # An entry that is held at 0 can stop the run short of the rule.
            is_held = has_tiny and np.allclose(point.x, before.x, rtol=_STILL, atol=0)
            if may_be_low and (is_held or rule.holds(point)) and not evidence.is_largest(point):
                break
            yield point.but(remark=attempt.remark)
            # An entry that drops to 0 may mean that S is empty. Only a proof can say so.
            has_dropped = has_tiny and point.eq.mixed and ((point.x == 0) & ~before.tiny).any()
            if has_dropped and isinstance(answer := evidence.newton(support), Refuted):
                raise answer
        if attempt.stays_above and isinstance(answer := evidence.newton(support), Halt):
            raise answer  # Newton's method finds no solution either, so no shorter step will
    answer = evidence.newton(support)
    raise answer if isinstance(answer, Halt) else Halt(Status.STALLED, _TOO_LOW)


def attempts(method: Method, steps: Steps, top: Iterate, support: Mask) -> list[Attempt]:
    """Return a method's ways down from `top`: with the user's steps, and then with safer ones."""
    eq = top.eq

    def falling(steps: Steps) -> Iterator[Iterate]:
        part = copy.copy(eq.on(support))
        part.holds_at_zero = True
        for point in method(part, top.x[support], steps):
            yield widened(point, eq, support)

    ways = [Attempt(falling(steps), stays_above=steps.are_short)]
    if not steps.are_short:
        ways.append(Attempt(falling(Steps(1.0)), stays_above=True, remark=_AFTER_LONG_STEPS))
    # A half step keeps half of every entry of y, so rounding cannot lose one.
    return [*ways, Attempt(falling(Steps(0.5)), stays_above=True, remark=_AFTER_ROUNDING)]
