"""Every nonnegative solution of a small equation, by cutting and halving boxes."""

import itertools
import warnings
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.types import EPS, Array, Mask, TensorLike
from .._solvers.solve import solve
from .._sparse_tensor import SparseTensor
from .._tensors import Storage
from .._tensors.inputs import as_storage, as_vector, require_finite
from .._theory.certify import certify
from .._theory.support import largest_support
from . import boxes
from .monomials import Monomials, exact

_MAX_N, _MAX_ENTRIES = 12, 300_000
_MAX_WORK = 6e7  # boxes examined, each weighted by its cost: about ten seconds
_BATCH = 2000  # boxes examined at once
_NEGLIGIBLE = 1e-12  # relative to a row's terms, as in `solve`'s stopping rule
_SAME = 1e-4  # entries this close may differ by error alone: a triple root has about five digits


def solutions(A: TensorLike, b: TensorLike) -> Array:
    """Return every nonnegative solution of A x^{m-1} = b, for a small strong M-tensor A.

    There are at most (m − 1)ⁿ. A part of the orthant is discarded only when bounds that allow
    for rounding show that it holds none.

    Parameters
    ----------
    A : tensor of shape (n, ..., n)
        Anything that `solve` takes, with n ≤ 12 and at most 300 000 entries.
    b : vector of length n
        Of any signs.

    Returns
    -------
    ndarray of shape (k, n)
        One solution to a row, a multiple root once; k = 0 if there is none. The largest comes
        first, and each comes before all that lie below it. Zeros are exact.

    Raises
    ------
    ValueError
        For bad input, a tensor that is not a strong M-tensor, or an equation past the limits:
        of size, of float64's range, or of work (about ten seconds). No partial list is returned.

    Warns
    -----
    UserWarning
        If float64 cannot tell whether a row stands for one solution, several or none. That
        happens within rounding of a multiple root, or of a root that is about to leave the
        orthant, unless exact arithmetic confirms the root.

    Examples
    --------
    >>> import mtensor as mt
    >>> A, b = mt.problems.example_2_2()
    >>> mt.solutions(A, b).round(10)
    array([[2., 2.],
           [1., 2.]])
    >>> mt.solutions(A, [-6.25, 4])
    array([[1.5, 2. ]])
    >>> mt.solutions(A, [-7, 4]).shape
    (0, 2)
    """
    found, doubtful = search(A, b)
    if doubtful.any():
        warnings.warn(
            "The equation is within rounding of having a multiple root, or a root on the edge of "
            f"the orthant, at {found[doubtful][0]}. Each of the rows "
            f"{np.flatnonzero(doubtful).tolist()} solves it to rounding, but may stand for several "
            "solutions that float64 cannot tell apart, or for none.",
            stacklevel=2,
        )
    return found


def search(A: TensorLike, b: TensorLike) -> tuple[Array, Mask]:
    """Return the solutions, and mark those that may not be exactly one."""
    A, tensor = entries(A), as_storage(A)
    b = as_vector(b, A.n, "b")
    if not (certificate := certify(A)):
        raise ValueError(
            f"{certificate.reason} solutions needs one: otherwise the solutions may be unbounded, "
            "or form a continuum."
        )
    # The largest solution grows with b. A little more keeps `solve` from taking a tiny entry for 0,
    # and where it cannot decide, the positive part of b gives a looser bound.
    largest = solve(A, b + 1e-10 * np.abs(b))
    if largest.status == "infeasible":
        return np.zeros((0, A.n)), np.zeros(0, dtype=bool)
    with np.errstate(all="ignore"):
        top = 2 * (largest.x if largest.success else _largest(A, b.clip(0)))
        F = Monomials(A.coords, A.values, b, top)
        supports = _supports(F, tensor, b, top > 0)
        if b.min() >= 0:  # each support holds exactly one solution
            found = np.array([_largest(_within(A, support), b) for support in supports])
            doubtful = np.zeros(len(found), dtype=bool)
        else:
            found, doubtful = _roots(F, *_narrow(F, b, supports * top / F.unit))
    # If x ≤ x′, then no rank of an entry of x exceeds that of x′. Sums could lose small entries.
    ranks = (found[:, None] > found * (1 + _SAME)).sum(axis=1)
    # Solutions that agree to all those digits, as next to a fold, go by the product of entries.
    logs = np.log(found + (found == 0)).sum(axis=1)
    order = np.lexsort([-logs, *-ranks.T[::-1], -ranks.sum(axis=1)])
    return found[order], doubtful[order]


def entries(A: Any) -> SparseTensor:
    """Return the entries of any kind of tensor, if there are few enough."""
    tensor = as_storage(A)
    size = getattr(A, "nnz", tensor.n**tensor.m)
    if tensor.n > _MAX_N or size > _MAX_ENTRIES:
        raise _refusal(
            f"the limits are n ≤ {_MAX_N} and {_MAX_ENTRIES} entries, and A has n = {tensor.n} "
            f"and {size} entries"
        )
    require_finite(tensor)
    return SparseTensor(*tensor.entries(), tensor.n)


def _supports(F: Monomials, A: Storage, b: Array, allowed: Mask) -> Mask:
    """List the sets of positive unknowns that the signs of A and b permit."""
    sets = np.argwhere(np.ones(1 + allowed)) > 0  # every subset of `allowed`
    pulled = sets[:, F.factors].all(axis=2) @ F.pattern.T
    # The row of a zero has to balance without its diagonal term.
    sets = sets[(sets | np.where(pulled, b < 0, b == 0)).all(axis=1)]
    return sets[[(largest_support(A, b, alive) == alive).all() for alive in sets]]


def _within(A: SparseTensor, support: Mask) -> SparseTensor:
    """Drop the off-diagonal entries that involve an unknown outside `support`."""
    keep = support[A.coords].all(axis=0) | (A.coords == A.coords[0]).all(axis=0)
    return SparseTensor(A.coords[:, keep], A.values[keep], A.n)


def _largest(A: SparseTensor, b: Array) -> Array:
    """Return the largest solution for a b ≥ 0."""
    if not (result := solve(A, b)).success:
        raise _refusal(f"one of them could not be computed. {result.message.rstrip('.')}")
    return result.x


def _narrow(F: Monomials, b: Array, tops: Array) -> Array:
    """Shrink the boxes [0, top], one for each support, to clusters that hold all solutions."""
    # A row can make its unknown smaller than the others by about its least coefficient.
    least = np.where(b == 0, F.B.min(axis=1, where=F.pattern, initial=1), np.abs(F.b))
    if (least ** np.where(b > 0, 1 / F.p, 1)).prod() < F.floor or F.d.min() < 1e-280:
        raise _refusal("the terms of a row differ too much in size for float64")
    known, work = np.zeros((2, 0, F.n)), 0
    zeros = ((tops == 0) & (b < 0)).sum(axis=1)
    for count in np.unique(zeros)[::-1]:  # `_repeats` needs those with more zeros first
        found, pending = [known], np.array([F.floor * (tops > 0), tops])[:, zeros == count]
        while pending.size:
            low, high = pending[:, -_BATCH:]
            work += (len(low) + 50) * (F.n**2 + F.factors.size)
            if work > _MAX_WORK:
                raise _refusal(
                    "the search passed its limit of work. There are too many, or some are too "
                    "ill-conditioned to separate"
                )
            new = ~_repeats(F, low, high, known)
            finished, rest = boxes.step(F, low[new], high[new])
            found.append(finished)
            pending = np.hstack([pending[:, :-_BATCH], rest])
        known = boxes.clusters(np.hstack(found))
    return known


def _repeats(F: Monomials, low: Array, high: Array, known: Array) -> Mask:
    """Mark the boxes that differ from a known solution's zero only by rounding.

    Where the terms of row j cancel at x_j = 0, they do so to rounding for a tiny x_j too.
    """
    repeats = np.zeros(len(low), dtype=bool)
    for least, most in zip(*known, strict=True):
        change = F.size(np.maximum(high, most)) - F.size(np.minimum(low, least))
        repeats |= ((change < -_NEGLIGIBLE * F.b) & (least == 0) & (high > 0)).any(axis=1)
    return repeats


def _roots(F: Monomials, low: Array, high: Array) -> tuple[Array, Mask]:
    """Return a solution from each cluster, and mark those not shown to be exactly one."""
    top = high * (low > 0)  # a cluster that reaches 0 stands for a zero
    x = (low + top) / 2
    for _ in range(3):  # Newton's steps, but not along a direction in which F is flat
        x = boxes.Model(F, x, x, 1e-6).newton.clip(low, top)
    hidden = (_NEGLIGIBLE * np.maximum(-F.b, 0) / F.d) ** (1 / F.p)  # by `_repeats`
    radius = np.max([high - x, x - low, hidden * (x == 0)], axis=0)
    single, error = boxes.holds_one_root(F, x, radius)
    sure, keep = single & (x >= error).all(axis=1), np.ones(len(x), dtype=bool)
    for k in np.flatnonzero(~sure):  # a root that is multiple, or has an entry of unknown sign
        guess = np.array(list(map(_simplest, low[k], top[k])))
        if is_exact := not F.exact_residual(guess).any():
            x[k] = guess
        speck = 1e-30 * radius[k]  # so that the model counts a zero among its unknowns
        model = boxes.Model(F, x[k] - speck, x[k] + speck)
        if single[k]:
            keep[k], sure[k] = _signs(F, model, x[k], x[k] < error[k])
        else:  # the trace of |I − Y J| is the number of directions in which F is flat
            sure[k] = is_exact and model.contraction.diagonal() @ (speck > 0) > 0.5
    if (poor := keep & (np.abs(F.residual(x)) > _NEGLIGIBLE * F.size(x)).any(axis=1)).any():
        raise _refusal(f"float64 cannot tell whether there is one near {x[poor][0] * F.unit}")
    return x[keep] * F.unit, ~sure[keep]


def _signs(F: Monomials, model: boxes.Model, x: Array, tiny: Mask) -> tuple[bool, bool]:
    """Refine a simple root with exact residuals, to see if its `tiny` entries are 0.

    Return whether it is nonnegative but for the rounding of A and b, and whether they are 0
    to 100 digits.
    """
    root = exact(x)
    for digits in range(10, 101, 10):
        root -= exact(model.Y @ (F.exact_residual(root) / model.size))
        if (abs(root[tiny]) > 0.1**digits).any():
            return (root >= -EPS * np.abs(model.Y).sum(axis=1)).all(), False
    return True, True


def _simplest(low: float, high: float) -> Fraction:
    """Return a fraction with a small denominator in [low, high]."""
    guesses = (Fraction((low + high) / 2).limit_denominator(2**k) for k in itertools.count())
    return next(guess for guess in guesses if low <= guess <= high)


def _refusal(reason: str) -> ValueError:
    return ValueError(f"Cannot list all solutions: {reason}. solve(A, b) finds the largest.")
