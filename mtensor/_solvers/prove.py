"""`prove`: run Newton's method, and turn where it ends into a proof."""

import itertools

import numpy as np

from .._base.types import Array, TensorLike
from .._linear import Factorizer
from .._proof import Proof
from .._tensors import Storage
from .._tensors.inputs import as_storage, as_vector
from .._theory.certify import certificate
from .._theory.support import vanishing_rounds
from .candidates import Refuted, above, below, refutation
from .equation import Equation, padded
from .largest import refute_by_signs, why_undecided
from .newton import MAX_STEPS, newton
from .tangent import Tangent

_ENCLOSED = (
    "The largest nonnegative solution lies between lower and upper, since "
    "F(lower) ≤ 0 ≤ F(upper) and F′(upper) @ direction > 0."
)
_REFUTED = "There is no nonnegative solution, since weights @ F′(point) ≥ 0 and weights @ b < 0."


def prove(A: TensorLike, b: TensorLike) -> Proof:
    """Enclose the largest nonnegative solution of A x^{m-1} = b, or prove that there is none.

    The proof is a few vectors, and inequalities that hold for them in exact arithmetic, so
    anyone can check it. See `Proof`. It costs about two solves.

    Raises
    ------
    ValueError
        For bad input, or if A is not a strong M-tensor.

    Examples
    --------
    >>> import mtensor as mt
    >>> A, b = mt.problems.example_2_2()
    >>> proof = mt.prove(A, b)
    >>> proof.exists, bool((proof.lower < 2).all() and (2 < proof.upper).all())
    (True, True)
    >>> mt.prove(A, [-7, 4]).exists
    False
    """
    tensor, factorize = as_storage(A), Factorizer()
    b = as_vector(b, tensor.n, "b")
    found = certificate(tensor, factorize)
    if found.witness is None:
        raise ValueError(found.reason)
    with np.errstate(all="ignore"):
        return _prove(tensor, Equation(tensor, b, factorize), found.witness)


def _prove(A: Storage, eq: Equation, witness: Array) -> Proof:
    """Find a proof on the unknowns that can be positive; then try to make the others so too."""
    rounds = vanishing_rounds(A, eq.b)
    live, vanishing = rounds == 0, tuple(np.flatnonzero(rounds).tolist())
    try:
        refute_by_signs(A, eq.b, witness, live)
        found = _enclosure(eq.on(live), witness[live]) if live.any() else [np.zeros(0)] * 3
    except Refuted as refuted:
        point, weights = (
            v if len(v) == len(live) else padded(v, live) for v in (refuted.point, refuted.weights)
        )
        if vanishing and (new := refutation(_lifted(eq, point, witness, rounds))):
            (point, weights), vanishing = new, ()
        reason = _REFUTED + _naming(vanishing)
        return Proof(False, reason, point=point, weights=weights, vanishing=vanishing)
    if isinstance(found, str):
        return Proof(None, found)
    lower, upper, direction = (padded(v, live) for v in found)
    new = above(_lifted(eq, upper, witness, rounds)) if vanishing else None
    # A large multiple of the witness is always positive and above S, and says nothing.
    if new and (not live.any() or (new[0] - upper).max() <= 1e-3 * upper.max()):
        (upper, direction), vanishing = new, ()
    reason = _ENCLOSED + _naming(vanishing)
    return Proof(True, reason, lower, upper, direction, vanishing=vanishing)


def _enclosure(eq: Equation, witness: Array) -> list[Array] | str:
    """Return lower, upper and direction, or why there are none; or raise `Refuted`."""
    for _, point in itertools.islice(newton(Tangent(eq.at(witness))), MAX_STEPS):
        if not point.doubt and point.is_solved():
            break
    J = Tangent(point)
    if (lower := below(J)) is None or (top := above(J)) is None:
        return why_undecided(point)
    return [lower, *top]


def _lifted(eq: Equation, x: Array, witness: Array, rounds: Array) -> Tangent:
    """Return the tangent at x, its zeros replaced by tiny multiples of the witness.

    Each monomial of a row that vanished in round k has an unknown of an earlier round, or only
    unknowns of round k. So if the multiples grow fast enough from round to round, the diagonal
    term outweighs the rest, and the tangent stays an M-matrix.
    """
    live, start = rounds == 0, eq.at(witness)
    ratios = (x / witness)[live] if live.any() else np.ones(1)
    margin = np.log((eq.A.contract(witness) / start.dy)[~live].min() / 4)
    # The last round must not show beside x, nor in any row of the other unknowns.
    beside = x.max() / witness.max() / ratios.max() if live.any() else 1
    size = np.log(1e-17 * beside) + eq.p * np.log(ratios.min() / ratios.max())
    for _ in range(rounds.max() - 1):
        size = eq.p * size + margin
    least = np.log(1e-250 / start.dy[~live].min()) / eq.p - np.log(ratios.max())
    sizes = [max(size, least)]
    for _ in range(rounds.max() - 1):
        sizes.append((sizes[-1] - margin) / eq.p)
    multiples = np.exp(np.array(sizes) + np.log(ratios.max()))[rounds - 1]
    return Tangent(eq.at(np.where(live, x, multiples * witness)))


def _naming(vanishing: tuple[int, ...]) -> str:
    if not vanishing:
        return ""
    indices = np.array2string(np.array(vanishing), separator=", ", threshold=20)
    return f" The unknowns {indices} are left out: the signs of A and b force them to 0."
