"""A reader's own method: a generator of plain vectors."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._base.types import Array, TensorLike
from .._base.validate import real_array
from .._result import Status
from .._tensors.inputs import as_vector
from .equation import Equation, Halt, Iterate

OwnMethod = Callable[[Any, Array, Array], Iterable[Any]]


def own(method: OwnMethod, A: TensorLike, eq: Equation, start: Array) -> Iterator[Iterate]:
    """Attach our residuals to a reader's iterates. The method gets A as the reader gave it."""
    iterates = method(A, eq.b.copy(), start.copy())
    if not isinstance(iterates, Iterable) or isinstance(iterates, np.ndarray):
        raise ValueError("Your method must yield its iterates, not return a value.")
    yield eq.at(start)
    for x in iterates:
        if not np.isfinite(real_array(x, "An iterate")).all():
            raise Halt(Status.DIVERGED, "The method yielded an iterate that is not finite.")
        yield eq.at(as_vector(x, eq.A.n, "An iterate"))
    raise Halt(Status.STALLED, "The method ended before the residual met the stopping rule.")
