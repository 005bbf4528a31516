"""The Perron vector, and the radius's bounds at the ends of the range of floating point."""

import copyreg
import dataclasses
import itertools
import math
import pickle
from fractions import Fraction

import dask.array as da
import numpy as np
import pytest
import reference
import scipy.sparse as sp
import xgi
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mtensor as mt
from mtensor._tensors.inputs import as_storage
from mtensor._theory.spectral import _ratios


def adjacency(edges, n):
    """Return the symmetric tensor of a uniform hypergraph."""
    m = len(edges[0])
    coords = [order for edge in edges for order in itertools.permutations(edge)]
    return mt.SparseTensor(np.transpose(coords), np.full(len(coords), 1 / math.factorial(m - 1)), n)


def sunflower(m, petals, core=0):
    return [(core, *range(core + 1 + k * (m - 1), core + m + k * (m - 1))) for k in range(petals)]


def tensor(n, entries):
    return mt.SparseTensor(np.transpose(list(entries)), list(entries.values()), n).toarray()


@pytest.mark.parametrize("m", [2, 3, 4, 5])
@pytest.mark.parametrize("petals", [1, 2, 7, 300])
def test_a_sunflower(m, petals):
    rho = mt.spectral_radius(adjacency(sunflower(m, petals), 1 + petals * (m - 1)))
    assert_allclose(rho.vector[0] / rho.vector[1:], petals ** (1 / m), rtol=1e-11)
    assert_allclose([rho.value, rho.vector.sum()], [petals ** (1 / m), 1], rtol=1e-12)


@pytest.mark.parametrize(("m", "n"), [(3, 40), (4, 25), (3, 600)])  # the last needs Krylov solves
def test_against_xgi(m, n, monkeypatch):
    # XGI copies a counter with each hypergraph, which Python 3.14 no longer knows how to do.
    monkeypatch.setitem(copyreg.dispatch_table, itertools.count, lambda k: (type(k), (next(k),)))
    rng = np.random.default_rng(0)
    ring = [[(i + k) % n for k in range(m)] for i in range(n)]
    edges = ring + [rng.choice(n, m, replace=False).tolist() for _ in range(2 * n)]
    theirs = xgi.uniform_h_eigenvector_centrality(xgi.Hypergraph(edges), 1000, 1e-13, seed=0)
    ours = mt.spectral_radius(adjacency(edges, n)).vector
    assert_allclose(ours, [theirs[i] for i in range(n)], rtol=1e-9)


@pytest.mark.parametrize("size", [1e-305, 1, 1e290])
def test_rank_one_in_every_storage(size):
    a, c = np.array([1.0, 2, 3]), np.array([4.0, 1, 0.25])
    B = size * np.einsum("i,j,k->ijk", a**2, c, c)
    for T in (B, reference.sparse(B), da.from_array(B, chunks=2)):
        assert_allclose(mt.spectral_radius(T).vector, a / 6, rtol=1e-12)


@pytest.mark.parametrize("size", [1e-200, 1])
def test_tiny_entries_of_the_vector_are_accurate(size, stored):
    B = size * tensor(2, {(0, 1, 1): 1e100, (1, 0, 0): 1e-100})
    assert_allclose(mt.spectral_radius(stored(B)).vector, [1, 1e-50], rtol=1e-11)


def test_a_tiny_radius_with_a_lopsided_vector(stored):
    B = tensor(2, {(0, 0, 0): 1e-280, (0, 1, 1): 1e-280, (1, 0, 0): 1e-320})
    rho = mt.spectral_radius(stored(B))
    assert_allclose([rho.lower, rho.upper], 1e-280, rtol=1e-11)
    assert_allclose(rho.vector, [1, (1e-320 / 1e-280) ** 0.5], rtol=1e-9)


REDUCIBLE = {
    "a block feeds a row": ({(0, 0, 0): 1, (0, 1, 1): 12, (1, 1, 1): 4}, [2, 1]),
    "a weaker block feeds it": ({(0, 0, 0): 4, (0, 1, 1): 12, (1, 1, 1): 1}, [1, 0]),
    "fed through a product": ({(0, 0, 1): 3, (1, 1, 1): 1}, [3, 1]),
    "a product with a zero": ({(0, 1, 2): 3, (1, 1, 1): 2, (2, 2, 2): 1}, [0, 1, 0]),
    "fed faintly": ({(0, 1, 1): 1e-80, (1, 1, 1): 1}, [1e-40, 1]),
    "nilpotent": ({(1, 0, 0): 1, (2, 0, 1): 1, (2, 1, 1): 1}, [0, 0, 1]),
    "a tie": ({(0, 0, 0): 1, (0, 1, 1): 1, (1, 1, 1): 1}, [1, 0]),
}


@pytest.mark.parametrize("name", REDUCIBLE)
def test_reducible_in_closed_form(name, stored):
    entries, x = REDUCIBLE[name]
    found = mt.spectral_radius(stored(tensor(len(x), entries))).vector
    assert_allclose(found, np.divide(x, sum(x)), rtol=1e-11)


def test_a_hypergraph_in_pieces():
    small, large = sunflower(3, 2), sunflower(3, 8, core=5)
    x = mt.spectral_radius(adjacency(small + large, 23)).vector  # 22 is in no edge
    assert_allclose(x, np.r_[[0] * 5, 2, [1] * 16, 0] / 18, rtol=1e-11)
    x = mt.spectral_radius(adjacency([(0, 1, 2), (3, 4, 5)], 6)).vector
    assert_allclose(sorted(x.reshape(2, 3).tolist()), [[0] * 3, [1 / 3] * 3])


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize("side", [1, -1])
def test_a_long_chain_of_equal_blocks(size, side):
    n = 200 * size
    B = sp.kron(sp.eye_array(200), np.ones((size, size))) + sp.eye_array(n, k=side * size)
    assert_allclose(mt.spectral_radius(B).vector[::side], (np.arange(n) < size) / size)


@settings(max_examples=200)
@given(rng=reference.generators, ties=st.booleans())
def test_every_small_tensor_has_a_vector(rng, ties):
    m, n = int(rng.integers(2, 6)), int(rng.integers(1, 6))
    B = reference.random_nonnegative(rng, m, n)
    B[reference.diagonal_index(B)] = rng.random(n) * (rng.random(n) < 0.4)
    unit = 10 ** rng.uniform(-6, 6, n)
    B = np.ceil(B) if ties else reference.rescaled(B, unit ** (1 - m), unit)
    rho = mt.spectral_radius(reference.sparse(B) if rng.random() < 0.5 else B)
    x = rho.vector
    assert x.min() >= 0 and abs(x.sum() - 1) < 1e-14
    assert_allclose(reference.contract(B, x), rho.value * x ** (m - 1), rtol=1e-10)


def test_a_localised_vector_against_lapack():
    n = 600  # the entries fall below 10⁻³⁰⁸
    B = np.diag(50 * np.random.default_rng(0).random(n)) + np.eye(n, k=1) + np.eye(n, k=-1)
    x = np.abs(np.linalg.eigh(B)[1][:, -1])
    assert_allclose(mt.spectral_radius(reference.sparse(B)).vector, x / x.sum(), atol=1e-11)


def test_no_vector_rather_than_a_wrong_one():
    B = 1e308 * np.array([[1.2, 0, 0], [0, 1, 1], [0, 1, 1]])  # ρ overflows; (1, 0, 0) is not it
    rho = mt.spectral_radius(B)
    assert rho.vector is None and rho.lower >= 1e308 and rho.upper == np.inf


def test_a_radius_is_still_three_numbers():
    rho = mt.spectral_radius([[1, 2], [2, 1]])
    plain = mt.SpectralRadius(*dataclasses.astuple(rho))
    assert plain.vector is None and plain == rho and hash(plain) == hash(rho)
    assert len(dataclasses.asdict(rho)) == 3
    assert_array_equal(pickle.loads(pickle.dumps(rho)).vector, [0.5, 0.5])


def test_a_radius_is_shown_as_a_table():
    rho = mt.spectral_radius([[1, 2], [2, 1]])
    shown = dict(line.strip().split(": ") for line in repr(rho).splitlines())
    assert list(shown) == ["value", "lower", "upper", "width", "vector"]
    assert (shown["value"], shown["vector"]) == ("3.0", "[0.5 0.5]")
    assert 0 < float(shown["width"]) < 1e-13 and "<th>width</th>" in rho._repr_html_()
    assert repr(mt.SpectralRadius(2.0, 1.5, 2.5)).endswith("upper: 2.5\nwidth: 1e+00")


def test_a_pickle_of_version_0_1():
    old = pickle.loads(
        b"ccopy_reg\n_reconstructor\np0\n(cmtensor._spectral\nSpectralRadius\np1\nc__builtin__\n"
        b"object\np2\nNtp3\nRp4\n(dp5\nVvalue\np6\nF2.0\nsVlower\np7\nF1.5\nsVupper\np8\nF2.5\nsb."
    )
    assert old == mt.SpectralRadius(2.0, 1.5, 2.5) and old.vector is None


def exactly(bound):
    return Fraction(bound) if bound < np.inf else bound


@settings(max_examples=150)
@given(rng=reference.generators, end=st.sampled_from(["tiny", "huge"]))
def test_bounds_for_a_known_radius_at_the_ends_of_the_range(rng, end):
    """Equal row sums are the radius, and scaling the unknowns by powers of 2 keeps it."""
    m, n = int(rng.integers(2, 5)), int(rng.integers(2, 5))
    counts = rng.multinomial(7, np.full(n ** (m - 1), n ** (1.0 - m)), n).reshape((n,) * m)
    shifts = rng.integers(rng.choice([1, 30, 1000 // (m - 1)]), size=n)[np.indices(counts.shape)]
    powers = (shifts[1:].sum(axis=0) - (m - 1) * shifts[0]) * (counts > 0)
    scale = int(-1074 - powers.min() if end == "tiny" else 1021 - powers.max())
    B = np.ldexp(counts.astype(float), powers + scale)
    for T in (B, reference.sparse(B)):
        rho = mt.spectral_radius(T)
        assert exactly(rho.lower) <= 7 * Fraction(2) ** scale <= exactly(rho.upper)
        assert rho.lower <= rho.value <= rho.upper


@settings(max_examples=150)
@given(
    rng=reference.generators,
    span=st.sampled_from([(-323.5, -315), (-323.5, -100), (-323.5, 308), (307.5, 308.2)]),
)
def test_bounds_against_exact_elimination(rng, span):
    """With b[i, j, ..., j] = M[i, j] and no other entries, the radius is that of the matrix M."""
    m, n = int(rng.integers(2, 5)), int(rng.integers(2, 5))
    M = 10 ** rng.uniform(*span, (n, n)) * (rng.random((n, n)) < 0.6)
    B = np.zeros((n,) * m)
    B[(slice(None), *[np.arange(n)] * (m - 1))] = M

    def exceeds_radius(s):  # s I − M has positive pivots
        K = s * np.eye(n, dtype=object) - np.vectorize(Fraction)(M)
        while K.size and K[0, 0] > 0:
            K = K[1:, 1:] - np.outer(K[1:, 0], K[0, 1:]) / K[0, 0]
        return not K.size

    for T in (B, reference.sparse(B)):
        rho = mt.spectral_radius(T)
        assert not exceeds_radius(Fraction(rho.lower))
        assert rho.upper == np.inf or exceeds_radius(Fraction(rho.upper) + Fraction(1, 10**999))


def test_the_least_float_is_an_edge(stored):
    rho = mt.spectral_radius(stored(tensor(2, {(0, 1, 1): 2.0**-1074, (1, 0, 0): 2.0**1000})))
    assert rho.lower <= 2.0**-37 <= rho.upper


@given(rng=reference.generators, m=st.integers(2, 4))
def test_each_ratio_is_enclosed_where_its_terms_underflow(rng, m):
    """The search scales x to stay clear of this, but the bounds must not rest on that."""
    B, x = 10 ** rng.uniform(-310, -305, (3,) * m), 10 ** rng.uniform(-14, -10, 3)
    exact = np.vectorize(Fraction)
    ratios = reference.contract(exact(B), exact(x)) / exact(x) ** (m - 1)
    for T in (B, reference.sparse(B)):
        low, _, high = _ratios(as_storage(T), np.ones(3), 0.0, x)
        assert (exact(low) <= ratios).all() and (ratios <= exact(high)).all()
