"""Seeded equations whose solution is known by other means. An answer is judged by its error.

The tests run the first few of each family; `python tests/known.py` runs them in bulk. It uses the
public interface alone, so it runs on any release: `--save FILE` keeps that release's outcomes, and
`--beside FILE ...` counts the runs that it got right and this version does not.
"""

import argparse
import collections
import json
from pathlib import Path

import numpy as np
import reference
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

import mtensor as mt

METHODS = ["s-meqm", "a-newton", "jacobi", "gauss-seidel", "sor"]
#: Where a row's factors lie, relative to the row. The source is on the left.
STENCILS = {
    "both sides": [-1, 1],
    "leaning": [-1, -1, 1],
    "one way": [-2, -1],
    "wide": [-3, -2, -1, 1, 2],
    "with itself": [-1, -1, 0, 1],
}


def shuffled(rng, coords, values, b, x):
    position = rng.permutation(len(b))
    order = np.argsort(position)
    A = mt.SparseTensor(position[np.array(coords)], values, len(b))
    return A, b[order], None if x is None else x[order]


def product_chain(N, eps):
    """(1 + ε) x_i² = x_{i−1} x_{i+1} with both ends 1, so that x_i = (1 + ε)^{−i(N−i)/2}."""
    i, inner = np.arange(N + 1), np.arange(1, N)
    coords = np.c_[[i, i, i], [inner, inner - 1, inner + 1]]
    A = mt.SparseTensor(coords, np.r_[1 + eps * (i % N > 0), -np.ones(N - 1)], N + 1)
    return A, 1.0 * (i % N == 0), (1 + eps) ** (-i * (N - i) / 2)


def one_monomial(seed):
    """Each row reads x_i^{m-1} = c_i x_j ⋯ x_k, so log x solves a linear system.

    y falls to between 10⁻⁵⁰ and 10⁻⁹⁰⁰. One equation in five has a negative entry in b that leaves
    the solution as it was, and one in ten has one that leaves no solution: its x is None.
    """
    rng = np.random.default_rng(seed)
    p, n = int(rng.integers(2, 5)), round(10 ** rng.uniform(1.3, 3.2))
    i, stencil = np.arange(n), list(STENCILS.values())[seed % len(STENCILS)]
    offsets = rng.choice(stencil, (p, n)) if seed % 2 else np.resize(stencil, (p, 1)) + 0 * i
    offsets[0], offsets[1] = -1, np.where(stencil == [-1, 1], 1, offsets[1])
    if stencil == [-1, 1]:  # no drift, so that far rows matter the most
        offsets[2:] = np.array([[0], [0]] if p < 4 else [[-1], [1]])[: p - 2]
    factors, fed = (i + offsets).clip(0, n - 1), (i > 0) & ((i < n - 1) | (rng.random() < 0.5))
    P = sp.csr_array((np.tile(fed / p, p), (np.tile(i, p), factors.ravel())), (n, n))
    loss = fed * rng.uniform(rng.choice([0.01, 1]), 1, n)
    loss *= rng.uniform(50, 900) * np.log(10) / spsolve(sp.eye_array(n) - P, loss).max()
    c = np.exp(-loss)
    y, b, luck = np.exp(spsolve(sp.eye_array(n) - P, np.log(c))), 1.0 * ~fed, rng.random()
    if luck < 0.1:
        b[1] = -1.01 * y[1]  # the row's other term is at most y[1]
    elif luck < 0.3:  # so little that J stays an M-matrix, and this solution the largest
        share = 0.1 * loss[1] / (1 + loss[1]) / spsolve(sp.eye_array(n) - P, 1.0 * (i == 1))[1]
        b[1], c[1] = -share * y[1], c[1] * (1 + share)
    coords = np.c_[[i] * (p + 1), np.vstack([i, factors])[:, fed]]
    x = None if luck < 0.1 else y ** (1 / p)
    return shuffled(rng, coords, np.r_[np.ones(n), -c[fed]], b, x)


def hyperedges(shape, m, count, rng=None):
    """Return a path, a tree or a star. Loose edges share one node, and tight ones all but one."""
    edges, shared = [list(range(m))], m - 1 if "tight" in shape else 1
    for k in range(1, count):
        parent = k - 1 if "path" in shape else 0 if "star" in shape else k - rng.integers(1, 4)
        edges.append(
            edges[max(parent, 0)][-shared:] + [edges[-1][-1] + 1 + j for j in range(m - shared)]
        )
    return np.array(edges)


def laplacian(edges, shift):
    """Return the coordinates and values of a hypergraph's Laplacian plus a multiple of I."""
    m, degrees = edges.shape[1], np.bincount(edges.ravel())
    turns = np.vstack([np.roll(edges, k, axis=1) for k in range(m)]).T
    return np.c_[[np.arange(len(degrees))] * m, turns], np.r_[degrees + shift, -np.ones(edges.size)]


def jacobi_in_logs(coords, values, b):
    """Fall from all ones, in log x, where nothing underflows. A's diagonal comes first."""
    n, p, u = len(b), len(coords) - 1, np.zeros(len(b))
    rows, *factors = coords[:, n:]
    for _ in range(10**6):
        terms, top = (
            sum(u[j] for j in factors),
            np.where(b == 0, -np.inf, np.log(abs(b) + (b == 0))),
        )
        np.maximum.at(top, rows, terms)
        total = np.bincount(rows, np.exp(terms - top[rows]), n) + b * np.exp(-top * (b != 0))
        u, old = (top + np.log(total / values[:n])) / p, u
        if (abs(u - old) <= 1e-15 * (1 + abs(u))).all():
            return np.exp(u)
    raise AssertionError("Jacobi's iteration has not settled")


def hypergraph(seed):
    """One node has the load 1. In every third equation a neighbour of it has −10⁻⁵."""
    rng = np.random.default_rng(seed)
    shape = f"{rng.choice(['loose', 'tight'])} {rng.choice(['path', 'path', 'tree', 'star'])}"
    count = round(10 ** rng.uniform(*(1, 2) if "star" in shape else (2, 3.2)))
    edges = hyperedges(shape, int(rng.integers(3, 6)), count, rng)
    coords, values = laplacian(edges, 10 ** rng.uniform(-0.7, 0.5))
    b, edge = np.zeros(edges.max() + 1), edges[rng.integers(count) * (seed % 2)]
    b[edge[0]], b[edge[1]] = 1, -1e-5 * (seed % 3 == 0)
    with np.errstate(invalid="raise"):
        try:
            x = jacobi_in_logs(coords, values, b)
        except FloatingPointError:  # a row has turned negative
            x = None
    return shuffled(rng, coords, values, b, x)


def triangular(seed):
    """Row i has only x_0 to x_i, so the largest solution takes each row's largest root in turn.

    Most rows have a second root, often 0. The numbers are small and whole, so a step may hit it.
    """
    rng = np.random.default_rng(seed)
    m, n = int(rng.integers(3, 6)), int(rng.integers(3, 7))
    A, b, x = np.zeros((n,) * m), np.zeros(n), np.zeros(n)
    for i in range(n):
        A[(i,) * m] = rng.choice([1, 2, 4, 10])
        for _ in range(rng.integers(1, 3) if i else 0):
            own = rng.integers(m - 1) if rng.random() < 0.3 else rng.integers(1, m - 1)
            A[i, *[i] * own, *rng.integers(i, size=m - 1 - own)] -= rng.integers(1, 4)
        row = np.zeros(m)  # by falling powers of x_i
        for index in np.argwhere(A[i]):
            row[(index != i).sum()] += A[i, *index] * x[index[index != i]].prod()
        least = np.polyval(row, np.linspace(0, 2 * abs(row).sum() + 1, 4000)).min()
        negative = least * rng.choice([0.25, 0.5, 0.75])
        b[i] = (
            negative if i == n - 1 else rng.choice([0, 0, negative, 1]) if i else rng.integers(1, 5)
        )
        roots = np.roots(row - b[i] * np.eye(m)[-1])
        x[i] = roots.real[roots.imag == 0].max()
    order = rng.permutation(n)
    A = A[np.ix_(*[order] * m)]
    return reference.sparse(A) if seed % 2 else A, b[order], x[order]


def judged(result, x):
    """Return "right", "wrong" or "unfinished". Errors up to 10⁻⁷ need no estimate."""
    if result.status == "infeasible":
        return "right" if x is None else "wrong"
    if not result.success:
        return "unfinished"
    allowed = max(result.error_estimate or 0, 1e-7)
    return "right" if x is not None and abs(result.x - x).max() <= allowed * x.max() else "wrong"


def enclosed(A, b, x):
    """Judge `prove` likewise. An enclosure wider than 10⁻⁹ is unfinished."""
    proof = mt.prove(A, b)
    if not proof.exists:
        return "unfinished" if proof.exists is None else "right" if x is None else "wrong"
    if x is None or max((proof.lower - x).max(), (x - proof.upper).max()) > 1e-12 * x.max():
        return "wrong"
    return "right" if (proof.upper - proof.lower).max() <= 1e-9 * x.max() else "unfinished"


def monomials(seed):
    A, b, x = one_monomial(seed)
    yield "monomials", judged(mt.solve(A, b), x)
    if seed % 4 == 0:
        yield "monomials, loose", judged(mt.solve(A, b, rtol=1e-4, atol=1e-9 * (seed % 8 == 0)), x)


def hypergraphs(seed):
    A, b, x = hypergraph(seed)
    yield "hypergraphs", judged(mt.solve(A, b), x)
    if hasattr(mt, "prove"):
        yield "enclosures", enclosed(A, b, x)


def descents(seed):
    A, b, x = triangular(seed)
    for k, method in enumerate(METHODS):
        step = [0.5, 0.8, 1, 1.1, 1.2, 1.5, 1.9, 2][(seed + k) % 8]
        options = {"omega" if method == "sor" and seed % 3 else "alpha": step}
        try:
            outcome = judged(mt.solve(A, b, method=method, maxiter=1000, **options), x)
        except ValueError:  # the first releases need a start
            outcome = "unfinished"
        yield f"descents {'above' if step > 1 else 'up to'} 1", outcome


def outcomes(family, seeds):
    """Return the runs, as (seed, number), by their kind and outcome."""
    found = collections.defaultdict(list)
    for seed in seeds:
        for number, (kind, outcome) in enumerate(family(seed)):
            found[f"{kind}: {outcome}"].append((seed, number))
    return found


def main(description, counts):
    """Run each family on its count of seeds, and print the outcomes, beside any that were saved."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--save", type=Path)
    parser.add_argument("--beside", type=Path, nargs="*", default=[])
    parser.add_argument("--share", type=float, default=1, help="of the seeds to run")
    arguments, found = parser.parse_args(), {}
    for family, count in counts.items():
        found |= outcomes(family, range(round(arguments.share * count)))
    for name, runs in sorted(found.items()):
        print(name, len(runs), "" if "right" in name else runs[:5])
    if arguments.save:
        arguments.save.write_text(json.dumps(found))
    for path in arguments.beside:
        for name, runs in json.loads(path.read_text()).items():
            if "right" in name:
                lost = sorted(set(map(tuple, runs)) - set(found.get(name, [])))
                print(f"{path.stem}, {name}: {len(lost)} of {len(runs)} lost", lost[:5])


if __name__ == "__main__":
    main(__doc__, {monomials: 1000, hypergraphs: 400, descents: 1000})
