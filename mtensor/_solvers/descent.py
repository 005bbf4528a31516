"""The paper's methods from above: from a multiple of the witness they fall to the largest solution.

For α, ω ≤ 1 a step preserves order, so the iterates stay above S. A longer step can leap over S,
and rounding can drop an entry to 0, which may be a root of its row. After either, the point where
the run comes to rest has to be checked.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._base.types import Array
from .._result import Result, Status
from .._tensors import Storage
from .._theory.support import largest_support
from .driver import Rule, run
from .equation import Equation, Halt, Iterate, widened
from .largest import largest, refute_by_signs, start_above
from .newton import MAX_STEPS
from .tangent import Tangent

Method = Callable[[Equation, Array], Iterator[Iterate]]

_AGAIN = " The long steps came to rest too low, so the run started again with alpha = omega = 1."
_TOO_LOW = (
    "Rounding or underflow set an entry to 0, and the iterates came to rest below the largest "
    'solution. Use method="newton".'
)


def descend(
    A: Storage, eq: Equation, witness: Array, rule: Rule, methods: Sequence[Method]
) -> Iterator[Iterate]:
    """Run each method from above, until one rests at the largest solution.

    Only the last has steps that are known to be short.
    """
    support = largest_support(A, eq.b)
    yield (start := start_above(eq, witness, support))
    refute_by_signs(A, eq.b, witness, support)
    part = eq.on(support)
    part.holds_at_zero = True

    @functools.cache
    def newton() -> Result:
        iterates = largest(A, eq, witness, support, None, 1e-12)
        return run(eq, iterates, Rule(1e-12, 0, MAX_STEPS), None, method="", estimates=True)

    for method, remark in zip(methods, ("", _AGAIN), strict=False):
        in_doubt = method is not methods[-1]
        for before, point in itertools.pairwise(method(part, start.x[support])):
            is_tiny = bool(point.tiny.any())
            in_doubt |= is_tiny
            is_held = is_tiny and np.allclose(point.x, before.x, 1e-12, 0)
            rests = in_doubt and (is_held or rule.holds(point, np.abs(point.F).max()))
            # A positive solution whose tangent is a nonsingular M-matrix is the largest.
            if rests and (is_tiny or not Tangent(point).step):
                top = newton()
                slack = np.clip(top.error_estimate or 0, 1e-7, 1e-3) * top.x.max()
                if not top.success or (point.x < top.x[support] - slack).any():
                    break
            yield widened(point, eq, support).but(remark=remark)
            if is_tiny and newton().status is Status.INFEASIBLE:
                raise Halt(newton().status, newton().message)
    raise Halt(Status.STALLED, _TOO_LOW) if top.success else Halt(top.status, top.message)
