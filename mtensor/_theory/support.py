"""Which unknowns can be positive. This depends only on the signs of A and b, so it is exact."""

import itertools

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order

from .._base.types import Array, Mask, Matrix
from .._linear.matrices import pattern
from .._tensors import Storage

_PASSES = 30  # over the whole tensor: enough for a random graph


def largest_support(A: Storage, b: Array, alive: Mask | None = None) -> Mask:
    """Mark the unknowns that signs do not force to 0, given that those outside `alive` are 0."""
    return vanishing_rounds(A, b, alive) == 0


def vanishing_rounds(
    A: Storage, b: Array, alive: Mask | None = None, most: float = np.inf
) -> Array:
    """Return the round in which each unknown is seen to vanish on all of S, or 0 if never.

    Rows from which no chain of monomials leads to a row with b_i > 0 form a closed system
    with right-hand side ≤ 0, and a strong M-tensor leaves it only 0. Those zeros kill further
    monomials, so this is repeated, until a round passes `most`.
    """
    rounds = np.zeros(A.n, dtype=int) if alive is None else (~alive).astype(int)
    while (b[alive := rounds == 0] <= 0).any() and rounds.max() <= most:
        starved = alive & ~_reaching(A.graph(alive), alive & (b > 0), alive)
        if not starved.any():
            break
        rounds[starved] = rounds.max() + 1
    return rounds


def smallest_support(A: Storage, b: Array) -> Mask:
    """Return the support of the smallest solution, for b ≥ 0.

    It starts as the rows with b_i > 0. A row joins once it has a monomial wholly inside.
    """
    support = _reaching(A.majorization(), b > 0, np.ones(A.n, dtype=bool))  # chains in M at once
    for passes in itertools.count():
        if passes == _PASSES and A.has_few_entries():  # it grows slowly, as along a path
            return _grown_by_entries(A, support)
        if support.all() or not (joining := ~support & (A.contract(1.0 * support) < 0)).any():
            break
        support |= joining
    return support


def _grown_by_entries(A: Storage, support: Mask) -> Mask:
    """Complete the support, looking at an entry only when one of its unknowns joins."""
    rows, factors = np.split(A.entries()[0], [1])
    places = np.argsort(factors, axis=None)
    holding = np.split(places % rows.size, np.searchsorted(factors.flat[places], range(1, A.n)))
    for j in (queue := np.flatnonzero(support).tolist()):
        fed = rows[0, holding[j][support[factors[:, holding[j]]].all(axis=0)]]
        queue.extend(set(fed[~support[fed]].tolist()))
        support[fed] = True
    return support


def _reaching(K: Matrix, targets: Mask, through: Mask) -> Mask:
    """Mark the rows with a path to a target in the graph of K, along the rows in `through`."""
    n = len(targets)
    if (targets | ~through | ((K != 0) @ targets)).all():  # every path is one step long
        return targets | through
    rows, columns = pattern(K).nonzero()
    rows, columns = rows[through[rows]], columns[through[rows]]
    # Search backwards from an extra vertex n that points at every target.
    heads = np.concatenate([rows, np.flatnonzero(targets)]).astype(np.intc)
    tails = np.concatenate([columns, np.full(targets.sum(), n)]).astype(np.intc)
    graph = sp.csr_array((np.ones(len(heads)), (tails, heads)), shape=(n + 1, n + 1))
    reached = np.zeros(n + 1, dtype=bool)
    reached[breadth_first_order(graph, n, return_predecessors=False)] = True
    return reached[:n]
