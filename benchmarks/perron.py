"""The Perron vector of a hypergraph with 10⁵ hyperedges, against XGI and the power method."""

import copyreg
import functools
import itertools
from typing import Any

import numpy as np

import mtensor as mt

from .measure import contraction, heading, row, seconds

EDGES, NODES = 10**5, 10**4
SPREAD = 1e-9  # the accuracy that both must reach


def hyperedges(skew: float) -> Any:
    """Draw distinct triples of nodes, node k with a weight of k^-skew."""
    rng, weights = np.random.default_rng(0), np.arange(1, NODES + 1) ** -skew
    edges = np.sort(rng.choice(NODES, (2 * EDGES, 3), p=weights / weights.sum()))
    edges = np.unique(edges[np.diff(edges).all(axis=1)], axis=0)
    return rng.permutation(edges)[:EDGES]


def adjacency(edges: Any) -> mt.SparseTensor:
    coords = np.hstack([edges.T[list(order)] for order in itertools.permutations(range(3))])
    return mt.SparseTensor(coords, np.full(coords.shape[1], 0.5), NODES)


def spread(B: mt.SparseTensor, x: Any) -> float:
    """Return the relative spread of the Collatz–Wielandt ratios, for anyone's vector."""
    ratios = contraction(B, x) / x**2
    return float(np.ptp(ratios) / ratios.min())


class Ones(np.random.Generator):
    """XGI takes no start, but draws one from its `seed`. This makes it draw ours."""

    def uniform(self, size: int) -> Any:  # type: ignore[override]
        return np.ones(size)


def power_method(edges: Any) -> Any:
    """Iterate x ← √(B x²) from our start, in plain NumPy and straight on the list of edges."""
    x, nodes = np.ones(NODES), edges.T.copy()
    for _ in range(1000):
        i, j, k = x[nodes]
        image = np.bincount(nodes.ravel(), np.concatenate([j * k, i * k, i * j]), NODES)
        if np.ptp(ratios := image / x**2) <= SPREAD * ratios.min():
            break
        x = np.sqrt(image / image.max())
    return x / x.sum()


def compare(label: str, edges: Any) -> None:
    """Our time includes building the tensor; XGI is given its hypergraph for nothing."""
    import xgi

    # XGI copies a counter with each hypergraph, which Python 3.14 no longer knows how to do.
    copyreg.pickle(itertools.count, lambda k: (type(k), (next(k),)))
    B, hypergraph = adjacency(edges), xgi.Hypergraph(edges.tolist())
    found: dict[str, Any] = {"power": power_method(edges)}

    def ours() -> None:
        found["ours"] = mt.spectral_radius(adjacency(edges)).vector

    def theirs(tolerance: float) -> None:
        start = Ones(np.random.PCG64())
        scores = xgi.uniform_h_eigenvector_centrality(hypergraph, 1000, tolerance, seed=start)
        found["XGI"] = np.array([scores[i] for i in range(NODES)])

    our_time, power_time = seconds(ours, lambda: power_method(edges), rounds=5)
    for tolerance in 10.0 ** -np.arange(11, 16):  # stop at the loosest that is accurate enough
        [their_time] = seconds(functools.partial(theirs, tolerance), rounds=1)
        if spread(B, found["XGI"]) <= SPREAD:
            break
    for x in found.values():
        assert spread(B, x) <= SPREAD and np.abs(found["ours"] / x - 1).max() < 1e-7
    ratios = f"{their_time / our_time:.0f}×", f"{power_time / our_time:.2f}×"
    row(label, f"{spread(B, found['ours']):.0e}", f"{our_time:.2f}", *ratios)


def main() -> None:
    columns = "Our spread", "Ours, s", "XGI over ours", "Power method over ours"
    heading("The Perron vector: 10⁵ triples on 10⁴ nodes", "Degrees", *columns)
    for label, skew in (("Even", 0.0), ("Skewed", 0.5)):
        compare(label, hyperedges(skew))
