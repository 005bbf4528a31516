"""Notebook 12 with a reader's grids, load, network and cast, against dense code of our own."""

import re

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

from .shown import index, said

FEW_GAPS = {"1e-6, 37)": "1e-6, 8)"}


def membrane(f, boundary, m=3):
    """Return the largest u, edge included, or None: Newton's method on −Δu = f / u^(m−2).

    It starts from the solution for max(f, 0) on a gap of `boundary`, which lies above.
    """
    k = len(f)
    line = (2 * np.eye(k) - np.eye(k, k, 1) - np.eye(k, k, -1)) * (k + 1) ** 2
    L, f = np.kron(line, np.eye(k)) + np.kron(np.eye(k), line), np.ravel(f)
    u = boundary + np.linalg.solve(L, f.clip(0) / boundary ** (m - 2))
    for _ in range(100):
        F = L @ (u - boundary) - f / u ** (m - 2)
        u = u - (step := np.linalg.solve(L + np.diag((m - 2) * f / u ** (m - 1)), F))
        if u.min() <= 0:
            return None
        if abs(step).max() < 1e-11 * u.max():
            return np.pad(u.reshape(k, k), 1, constant_values=boundary)
    return None


def picture(page, piece):
    [(shown, _)] = page.runs[index(page, piece)].pictures
    return shown


@pytest.mark.trials(1, 24)
def test_other_grids_and_orders(tried, seed, rng):
    sizes = rng.integers(1, 14, 1 + seed % 4).tolist()  # in any order, and perhaps twice
    orders = rng.choice(range(2, 7), rng.integers(1, 5), replace=False).tolist()
    form = [list, tuple][seed % 2]
    edits = {"[7, 15, 31, 63, 127]": f"{form(sizes)}", "in (3, 4)": f"in {orders}"}
    page = tried(12, edits, FEW_GAPS)
    sizes, [ax] = sorted(set(sizes)), picture(page, "the error against the spacing").axes
    slopes = []
    for m, line in zip(orders, ax.lines, strict=True):
        errors = []
        for k in sizes:
            wave = np.sin(np.pi * np.linspace(0, 1, k + 2))
            u = 1 + np.outer(wave, wave)
            f = 2 * np.pi**2 * (u - 1) * u ** (m - 2)
            errors.append(abs(membrane(f[1:-1, 1:-1], 1, m) - u).max())
        assert_allclose(line.get_xydata(), np.c_[1 / np.add(sizes, 1), errors], rtol=1e-6)
        slopes.append(-np.diff(np.log(errors)) / np.diff(np.log1p(sizes)))
        assert line.get_label() == f"m = {m}" + "".join(f": order {p:.2f}" for p in slopes[-1][-1:])
    words = said(page, "def error")
    assert ("One grid" in words) == (len(sizes) == 1)
    assert ("differs" in words) == (abs(np.subtract(slopes, 2)) > 0.05).any()


@pytest.mark.trials(2, 42)
def test_other_loads(tried, seed, rng):
    k, boundary, size = rng.integers(1, 7), rng.uniform(0.3, 3), 10 ** rng.uniform(-3, 5)
    base, patch = rng.uniform(0, 10, (k, k)), rng.uniform(0.2, 1, (k, k))
    base, patch = [
        (base - 100, patch),  # no solution at any depth
        (base, 200 * patch),  # a collapse
        (base, -100 * patch),  # a load that rises
        (0 * base, 0 * patch),
        (base, patch / 10),  # too light to collapse
        (base - 100, -300 * patch),  # a solution only at the far end
        (0 * base, 200 * patch * rng.choice([1, 1, -1], (k, k))),
    ][seed % 7]
    base, patch = base * boundary**2, patch * boundary**2 / size
    load = f"np.array({base.tolist()}) - depth * np.array({patch.tolist()})"
    load = f"({load}).tolist()" if seed % 2 else load
    page = tried(12, {"10 - depth * patch": load, "= 80, 1": f"= {size}, {boundary}"})

    def answer(depth):
        return membrane(base - depth * patch, boundary)

    for depth in size * np.array([0, rng.random(), 1]):
        cut, u = picture(page, "def load").figure(depth=depth).axes[2], answer(depth)
        assert [text.get_text() for text in cut.texts] == ["status: infeasible"] * (u is None)
        if u is not None:
            middle = (u[:, (k + 1) // 2] + u[:, (k + 2) // 2]) / 2
            assert_allclose(cut.lines[0].get_ydata(), middle, rtol=1e-7)
            assert middle.max() < cut.get_ylim()[1]

    words, ends = said(page, "def pulled"), [answer(0), answer(size)]
    if ends[0] is not None and ends[1] is None:
        depth, height = map(float, re.fullmatch(r"collapse.* (\S+), .* (\S+)\n", words).groups())
        assert answer(1.001 * depth) is None
        assert abs(answer(0.999 * depth).min() - height) < 0.005 + 0.05 * boundary
    else:
        first, last = ("infeasible" if u is None else "converged" for u in ends)
        assert words == f"No collapse located: {first} at depth 0, {last} at {size:g}.\n"
        assert "differs" in said(page, "Check that the dimple")


def network(rng, seed):
    """Return a reader's text, and the names and the adjacency matrix that it means."""
    n = int(rng.integers(4, 12))
    graph = nx.gnp_random_graph(n, rng.uniform(0.3, 0.8), seed=seed)
    graph.add_edges_from([(0, 1), (1, 2), (2, 0)])
    graph = [
        nx.disjoint_union(graph, graph),  # many Perron vectors
        nx.complete_graph(n - 1),  # all scores are equal
        graph,
        nx.windmill_graph(5 * n, 3),
        nx.disjoint_union(graph, nx.wheel_graph(n)),
    ][seed % 5]
    W, names = nx.to_numpy_array(graph), [f"${i}_<b>" for i in graph]
    edges = [(names[i], names[j]) for i, j in graph.edges]
    edges += [(names[0], names[0]), edges[0][::-1]]
    match seed % 3:
        case 0:
            alone = {name: [] for name in names}
            return f"nx.compose(nx.MultiDiGraph({alone}), nx.MultiDiGraph({edges}))", names, W
        case 1 if W.any(axis=0).all():
            return f"{edges}", names, W
    return f"np.array({(2.5 * W).tolist()})", list(map(str, graph)), W


@pytest.mark.trials(1, 45)
def test_other_networks_and_casts(tried, seed, rng):
    text, names, W = network(rng, seed)
    cast = rng.choice(names, seed % 4, replace=False).tolist()
    edits = {"= nx.les_miserables_graph()  #": f"= {text}  #"}
    if cast:
        edits['["Gavroche", "Grantaire", "Valjean", "Javert", "Napoleon"]'] = f"{(*cast, 'Zoe')}"
    page = tried(12, edits, FEW_GAPS)

    def pairs(x):
        """Return the sum of x_j x_k over the triangles {i, j, k}."""
        return np.diag(W * x @ W * x @ W) / 2

    def scores(gamma):
        x = np.ones(len(W))
        for _ in range(1000):
            x = np.sqrt(1 + gamma * pairs(x))
        return x

    z, triangles = np.ones(len(W)), pairs(np.ones(len(W)))
    for _ in range(3000):  # a shifted power method
        z = np.sqrt(pairs(z) + z**2)
        rho, z = z.max() ** 2 - 1, z / z.max()
    counts = f"nodes: {len(W)}, triangles: {triangles.sum() / 3:.0f}, ρ(B) = {rho:.4f}\n"
    assert said(page, "network =") == counts

    x, bars = scores(0.5 / rho), picture(page, "def scores").figure().axes[1]
    best = [names.index(label.get_text()) for label in bars.get_yticklabels()]
    assert_allclose([bar.get_width() for bar in bars.patches], x[best], rtol=1e-7)
    assert_allclose(x[best], np.sort(x)[::-1][:12], rtol=1e-7)
    assert (bars.get_title() == "All scores are equal") == (np.ptp(x) < 1e-12)

    left, _ = picture(page, "some nodes' shares").axes
    followed = [label.get_text() for label in left.texts]
    assert followed == cast if cast else 1 <= len(followed) <= 2
    assert f"Not in the network: {'Zoe' if cast else 'Gavroche'}" in said(page, "cast =")
    faint, table = scores(0.01 / rho), said(page, "def ranks")
    for name, curve in zip(followed, left.lines[::2], strict=True):
        i = names.index(name)
        assert_allclose(curve.get_xydata()[0], (0.99, faint[i] / faint.sum()), rtol=1e-7)
        ranks = [1 + (v > v[i] * (1 + 1e-9)).sum() for v in (triangles, x, scores(0.9 / rho))]
        assert re.search(rf"(?m)^ *{re.escape(name)} +{' +'.join(map(str, ranks))} ", table)
    assert "other characters" in said(page, "Checks of what was said")


@pytest.mark.trials(1, 4)
def test_a_network_with_no_triangle(tried, seed, rng):
    edges = list(nx.bipartite.random_graph(4, 5, 0.5 * (seed != 1), seed=seed).edges)
    page = tried(12, {"= nx.les_miserables_graph()  #": f"= {edges}  #"}, FEW_GAPS)
    assert re.match("Your network has no triangle.*\nnodes: 77,", said(page, "network ="))
