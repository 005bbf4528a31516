"""What `prove` returns."""

from dataclasses import dataclass

from ._base.display import Tabulated
from ._base.types import Array


@dataclass(frozen=True, eq=False, repr=False)
class Proof(Tabulated):
    """The answer of `prove`. It is true in a condition exactly when `exists` is True.

    With F(x) = A x^{m-1} − b and F′ its Jacobian, the inequalities below hold for these float64
    vectors in exact arithmetic. The vectors that the verdict does not use are None.

    Attributes
    ----------
    exists : bool or None
        Whether there is a nonnegative solution; None if floating point cannot tell.
    reason : str
        The grounds for the answer.
    lower, upper, direction : ndarray
        If True: lower ≥ 0, upper > 0 and direction > 0, with F(lower) ≤ 0 ≤ F(upper) and
        F′(upper) @ direction > 0. The largest solution lies between `lower` and `upper`.
    point, weights : ndarray
        If False: point > 0 and weights ≥ 0, with weights @ F′(point) ≥ 0 and weights @ b < 0.
    vanishing : tuple of int
        Nearly always empty. Otherwise no positive vectors were found that keep the proof sharp,
        and `upper`, `direction` and `point` are 0 on these unknowns, which the signs of A and b
        alone force to 0. Their columns drop out of every inequality, and so do their rows of
        F(upper) and F′(upper). Their rows of `weights` stay: a refutation may have all its weight
        on one, which reads 0 = b_i < 0.
    """

    exists: bool | None
    reason: str
    lower: Array | None = None
    upper: Array | None = None
    direction: Array | None = None
    point: Array | None = None
    weights: Array | None = None
    vanishing: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return self.exists is True

    def _rows(self) -> dict[str, object]:
        rows = vars(self) | {"exists": str(self.exists), "vanishing": None}  # `reason` names them
        if self.lower is not None and self.upper is not None:
            width = (self.upper - self.lower).max()
            rows["width"] = f"{width:.0e} (the most of upper − lower, which are shown rounded)"
        return rows
