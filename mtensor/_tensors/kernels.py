"""Contraction and its derivative for one contiguous block, as matrix-vector products.

A block may be in C or in Fortran order: reshaping it in its own order never copies it.
`factors` holds a vector for each axis after the first.
"""

from collections.abc import Sequence

from .._base.types import Array


def stages(block: Array, factors: Sequence[Array]) -> list[Array]:
    """Contract one axis after another; return the block and every result."""
    flipped, found = _is_last_first(block), [block]
    for x in factors[::-1] if flipped else factors:
        found.append(block := _along(block, block.ndim - 1 if flipped else 1, x))
    return found


def derivatives(stages: Sequence[Array], factors: Sequence[Array]) -> list[Array]:
    """Return the derivative of the contraction with respect to each factor.

    Each stage keeps the axis that was to go next. Its others go one at a time, as in a
    contraction. So no sum is longer than one axis, and the same bound on rounding serves both.
    """
    flipped, found = _is_last_first(stages[0]), []
    for k, part in enumerate(stages[:-1], 1):
        for x in reversed(factors[:-k] if flipped else factors[k:]):
            part = _along(part, part.ndim - 1 - flipped, x)
        found.append(part)
    return found[::-1] if flipped else found


def _is_last_first(block: Array) -> bool:
    """The axis that is slowest in memory goes first, which gives the BLAS its longest runs.

    But at order 3 that makes n small products, which the BLAS would not share among its threads.
    """
    return block.flags.fnc or block.ndim == 3


def _along(block: Array, axis: int, x: Array) -> Array:
    if block.flags.fnc:
        return _along(block.T, block.ndim - 1 - axis, x).T
    before, after = block.shape[:axis], block.shape[axis + 1 :]
    if after:
        return (x @ block.reshape(*before, len(x), -1)).reshape(before + after)
    return (block.reshape(-1, len(x)) @ x).reshape(before)
