"""Markov chains in continuous time, whose graphs are hard on one linear solver or another.

Each function returns the negated generator of a chain that is left very slowly: a nearly
singular M-matrix with about n rows. A `jump` is the rate of a move to a random state.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator


def grid(n: int, rng: Generator, dimensions: int = 2, jump: float = 1e-4) -> Any:
    """A walk between the neighbours of a square or a cube."""
    states = np.arange((side := round(n ** (1 / dimensions))) ** dimensions)
    box, walk = states.reshape((side,) * dimensions), _jumps(len(states), rng, jump)
    for axis in range(dimensions):
        steps = _moves(len(states), np.delete(box, 0, axis), np.delete(box, -1, axis))
        walk += steps + steps.T
    return _leaking(walk, 1e-6)


def stars(n: int, rng: Generator, size: int = 1000, jump: float = 1e-5) -> Any:
    """A walk from each state to the hub of its star, and from there to any state of the star."""
    states = np.arange(n)
    inward = _moves(n, states, states - states % size)
    return _leaking(inward + inward.T / size + _jumps(n, rng, jump), 1e-7)


def scale_free(n: int, rng: Generator, extra: float = 0.3) -> Any:
    """A walk on a graph grown by preferential attachment, which is left only at its last node.

    Each node brings one edge, and with probability `extra` a second.
    """
    edges = [(1, 0)]
    for node in range(2, n):
        ends = rng.integers(2 * len(edges), size=2 if rng.random() < extra else 1)
        edges += [(node, edges[end // 2][end % 2]) for end in ends]
    steps = _moves(n, *np.transpose(edges))
    return _leaking(steps + steps.T, np.arange(n) == n - 1)


def blocks(n: int, rng: Generator, size: int = 200, back: float = 0, jump: float = 0) -> Any:
    """Four random moves within a block from each state, and one move from each block to the next.

    That move is reversed at the rate `back`.
    """
    sources, doors = np.tile(np.arange(n), 4), np.arange(size, n, size)
    within = _moves(n, sources, sources - sources % size + rng.integers(size, size=4 * n))
    onward = _moves(n, doors - 1, doors)
    return _leaking(within + onward + back * onward.T + _jumps(n, rng, jump), 1e-7)


def _moves(n: int, sources: Any, targets: Any) -> Any:
    return sp.csr_array((np.ones(sources.size), (sources.ravel(), targets.ravel())), (n, n))


def _jumps(n: int, rng: Generator, rate: float) -> Any:
    return rate * _moves(n, np.arange(n), rng.integers(n, size=n))


def _leaking(rates: Any, leak: Any) -> Any:
    return sp.csr_array(sp.diags_array(rates.sum(axis=1) + leak) - rates)
