"""What can be learnt about a point without knowing the steps that led to it.

One solve with the tangent there nearly always says how far it is from the largest solution
(`enclosure.py`). Where it does not, the point is compared with Newton's answer. None of this counts
as work of the method.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._base.types import Array, Mask
from .._linear.shape import SMALL
from .._result import Status
from .._tensors import Storage
from .._theory.support import largest_support, smallest_support
from .candidates import Refuted
from .driver import Rule
from .enclosure import Enclosure, SweptTangent, enclose
from .equation import FEW_DIGITS, Equation, Halt, Iterate
from .largest import NO_STEP, largest
from .newton import MAX_STEPS, estimate
from .tangent import Tangent

_FREE_SWEEPS, _SWEEPS_PER_STEP = 50, 2  # allowed to a larger estimate, by the length of the run
_NEWTON = Rule(rtol=1e-12, atol=0, maxiter=MAX_STEPS)  # for the answer that x is compared with
_SURELY_LESS = 0.75  # an entry below this share of Newton's differs from it, however small it is


class Evidence:
    """Tests points of one equation, and remembers what it has computed.

    `witness` is None if nobody has found one. `factorises` says that the method itself
    factorises a matrix of A's size, so that one more such factorisation is no burden.
    """

    def __init__(
        self, A: Storage, eq: Equation, rule: Rule, witness: Array | None, *, factorises: bool
    ) -> None:
        self.A, self.rule, self.witness, self._work = A, rule, witness, eq.A.work
        self.eq = eq if eq.A is A else Equation(A, eq.b, eq.factorize, eq.absolute)
        self.is_small = A.n <= SMALL  # then a whole Newton solve costs little too
        self.may_factorise = self.is_small or factorises
        #: Newton's answers so far, by their support.
        self.answers: dict[bytes, Iterate | Halt] = {}
        self._last: tuple[Array, Enclosure] | None = None

    @cached_property
    def support(self) -> Mask:
        """The unknowns that signs allow to be positive in the largest solution."""
        return largest_support(self.A, self.eq.b)

    @cached_property
    def smallest_support(self) -> Mask:
        """The unknowns that are positive in the smallest solution, for b ≥ 0."""
        return smallest_support(self.A, self.eq.b)

    def has_one_solution_on(self, support: Mask) -> bool:
        """For b ≥ 0 one solution is positive on `support`, and signs tell if another has zeros."""
        return not self.eq.mixed and bool(self.smallest_support[support].all())

    def is_largest(self, point: Iterate) -> bool:
        """Tell whether a point of rest is the largest solution, as closely as the rule asks."""
        if self.rule.holds(point) and point.x.min() >= 0:
            if self.A.m == 2 or self.eq.b.min() > 0:  # there is no other solution
                return True
            found = self.enclosure(point, self.support)
            # Tiny entries may have been cut off, so that x is too high. Then it takes a floor too.
            has_tiny = point.tiny[self.support].any()
            if found.is_within(FEW_DIGITS) if has_tiny else found.has_ceiling:
                return True
        answer = self.newton(self.support)
        return isinstance(answer, Iterate) and not self.is_below(point, answer)

    def is_below(self, point: Iterate, answer: Iterate) -> bool:
        """Tell whether x is lower than Newton's answer, and not just a rough copy of it.

        f is convex, so between two solutions it sags. The rule says how much of that is visible.
        """
        eq, x, top = self.eq, point.x, answer.x
        with self._uncounted():
            is_less = x < top - estimate(answer) * top.max()
            if not self.rule.holds(point) and is_less.any():
                return True
            if not (is_less | ((x < _SURELY_LESS * top) & ~answer.tiny)).any():
                return False
            low = eq.at(np.clip(x, 0, top))
            middle = eq.at(eq.root((low.x**eq.p + top**eq.p) / 2))
        sag = (low.F + answer.F) / 2 - middle.F
        return bool((sag > self.rule.allowed(middle) + 4 * middle.noise)[~middle.tiny].any())

    def enclosure(self, point: Iterate, support: Mask) -> Enclosure:
        """Enclose the largest solution that vanishes outside `support`, from a point near it."""
        x, is_hopeless = point.x, (self.eq.b[~support] < 0).any()
        if self._last and self._last[0] is x:
            return self._last[1]
        if is_hopeless or not support.any():
            return Enclosure(math.inf if x.any() else 0.0, True, not is_hopeless)
        budget = _FREE_SWEEPS + _SWEEPS_PER_STEP * self._work["residuals"]
        with self._uncounted():
            part, found = self.eq.on(support).at(x[support]), Enclosure()
            if not self.is_small:
                found = enclose(part, lambda base: SweptTangent(base, budget))
            if self.may_factorise and not found.has_ceiling:
                found = enclose(part, Tangent)
        if stray := x[~support].max(initial=0):
            found = found._replace(error=found.error + (1 + found.error) * stray / part.x.max())
        self._last = x, found
        return found

    def newton(self, support: Mask) -> Iterate | Halt:
        """Return the largest solution that vanishes outside `support`, or why there is none."""
        if (key := support.tobytes()) not in self.answers:
            with self._uncounted():
                self.answers[key] = self._solved(support)
        return self.answers[key]

    def _solved(self, support: Mask) -> Iterate | Halt:
        assert self.witness is not None
        iterates = largest(self.A, self.eq, self.witness, support, None, _NEWTON.rtol)
        best, failure = None, Halt(Status.STALLED, NO_STEP)
        try:
            for point in itertools.islice(iterates, _NEWTON.maxiter):
                best = point if _NEWTON.holds(point) else best
        except Halt as halt:
            failure = halt
        if best is None or isinstance(failure, Refuted):
            return failure
        return best.with_error(estimate(best))

    @contextlib.contextmanager
    def _uncounted(self) -> Iterator[None]:
        counted = self._work.copy()
        try:
            yield
        finally:
            self._work.clear()
            self._work.update(counted)
