"""A dense tensor in one contiguous array of floats."""

import numpy as np

from .._base.types import Array, Entry
from . import kernels
from .chunked import Chunked
from .folded import Folded, is_worth_folding
from .storage import Operator


class Dense(Chunked):
    """The array is used in place. Rare work that needs temporaries goes through it in slabs.

    The slabs' bound on rounding is no less than that of the array taken whole, so it serves both.
    """

    def __init__(self, array: Array, *, on_disk: bool = False) -> None:
        super().__init__(array)
        self._on_disk = on_disk
        self._folded: Folded | None = None
        # What is known at the last x: a contraction and the Jacobian share a pass over A.
        self._x = b""
        self._stages: list[Array] = []
        self._jacobian: Array | None = None

    def _contract(self, x: Array) -> Array:
        if (key := x.tobytes()) != self._x:
            self._x, self._stages, self._jacobian = b"", [], None  # frees the old stages first
            self._x, self._stages = key, kernels.stages(self._array, [x] * (self.m - 1))
        return self._stages[-1].copy()

    def jacobian(self, x: Array) -> Array:
        self._contract(x)
        if self._jacobian is None:
            first, *others = kernels.derivatives(self._stages, [x] * (self.m - 1))
            self._jacobian = sum(others, first) if others else first.copy()
        return self._jacobian

    def majorization(self) -> Array:
        return np.einsum(self._array, [0] + [1] * (self.m - 1), [0, 1]).copy()

    def diagonal(self) -> Array:
        return np.einsum(self._array, [0] * self.m, [0]).copy()

    def positive_off_diagonal(self) -> Entry | None:
        if self.n == 1:
            return None
        # The diagonal entries are evenly spaced in memory: view the runs between them.
        flat = self._array.ravel("A")
        between = flat[1:].reshape(self.n - 1, -1)[:, :-1]
        return super().positive_off_diagonal() if between.max() > 0 else None

    def for_long_run(self) -> Operator:
        if self._folded is None and not self._on_disk and is_worth_folding(self._array):
            self._folded = Folded(self._array)
        return self._folded or self
