"""Markov chains and networks: the answer is right, and the work follows the size of the matrix."""

import sys
from functools import partial
from types import SimpleNamespace

import meshes
import numpy as np
import pyamg
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse.linalg import spsolve

import mtensor as mt
from benchmarks import chains
from mtensor._linear import blocks, direct, krylov, shape

N = 10_000


@pytest.fixture
def work(monkeypatch):
    """Count Krylov steps, and record the entries of each factorisation and hierarchy."""
    done = SimpleNamespace(steps=0, factors=[], hierarchies=[])

    def step(_):
        done.steps += 1

    def factorize(*arguments, real=direct.splu, **options):
        done.factors.append((lu := real(*arguments, **options)).nnz)
        return lu

    def coarsen(*arguments, real=pyamg.ruge_stuben_solver, **options):
        hierarchy = real(*arguments, **options)
        done.hierarchies.append(sum(level.A.nnz for level in hierarchy.levels))
        return hierarchy

    monkeypatch.setattr(krylov, "bicgstab", partial(krylov.bicgstab, callback=step))
    monkeypatch.setattr(direct, "splu", factorize)
    monkeypatch.setattr(pyamg, "ruge_stuben_solver", coarsen)
    return done


def drawn(make, n=N, seed=0):
    """Return a chain whose states are numbered at random."""
    M = make(n, rng := np.random.default_rng(seed))
    order = rng.permutation(M.shape[0])
    return M[order][:, order]


def assert_solved(M, m=2):
    """M⁻¹ ≥ 0, so |M y − b| ≤ δ b puts every entry of y within δ, relatively, of the true one."""
    b = np.random.default_rng(0).uniform(1, 2, M.shape[0])
    result = mt.solve(meshes.of_powers(sp.coo_array(M), m), b)
    assert result.success
    assert_allclose(M @ result.x ** (m - 1), b, rtol=1e-6)


#: For each chain: whether multigrid suits it, and the most Krylov steps of a whole solve.
CHAINS = {
    "grid": (chains.grid, True, 100),
    "grid, frequent jumps": (partial(chains.grid, jump=0.05), True, 100),
    "cube": (partial(chains.grid, dimensions=3), True, 100),
    "stars": (chains.stars, False, 100),
    "large stars": (partial(chains.stars, size=2500), False, 100),
    "scale-free": (chains.scale_free, False, 400),
    "blocks": (chains.blocks, False, 120),
    "large blocks": (partial(chains.blocks, size=1000), False, 120),
    "blocks with jumps": (partial(chains.blocks, jump=1e-6), False, 120),
}


@pytest.mark.parametrize(("seed", "name"), list(enumerate(CHAINS)))
def test_the_work_follows_the_size(seed, name, work):
    make, is_mesh, most_steps = CHAINS[name]
    assert_solved(M := drawn(make, seed=seed), m=2 + seed % 2)
    assert 0 < work.steps <= most_steps and bool(work.hierarchies) == is_mesh
    assert max(work.factors + work.hierarchies, default=0) < 4 * M.nnz


@pytest.mark.parametrize("name", ["grid", "stars", "scale-free", "blocks"])
def test_a_planted_solution_with_a_load_of_mixed_sign(name):
    M = drawn(CHAINS[name][0], 4000, seed=2)
    x = np.random.default_rng(0).uniform(1, 2, M.shape[0])
    assert (M @ x).min() < 0
    assert_allclose(mt.solve(M, M @ x).x, x, rtol=1e-7)


@pytest.mark.parametrize("pyamg_is", ["missing", "of no use"])
def test_a_grid_is_factorised_without_its_jumps_where_multigrid_fails(pyamg_is, work, monkeypatch):
    if pyamg_is == "missing":
        monkeypatch.setitem(sys.modules, "pyamg", None)
    else:
        monkeypatch.setattr("mtensor._linear.multigrid.v_cycle", lambda K: direct.failed)
    assert_solved(drawn(chains.grid))
    assert 0 < max(work.factors) < 60 * N


def test_a_large_tree_with_over_500_further_edges_is_factorised(work):
    M = drawn(partial(chains.scale_free, extra=0.04), 20_000)
    assert (M.nnz - 3 * 20_000) / 2 > 700
    assert_solved(M)
    assert work.steps <= 20 and not work.hierarchies and max(work.factors) < 3 * M.nnz


def test_the_entries_that_served_are_tried_first_at_the_next_step(work):
    assert_solved(drawn(partial(chains.blocks, back=0.005), 30_000))
    assert len(work.hierarchies) == 1  # for the whole graph, which looks like a strip
    assert max(work.factors) < 30_000


def test_hubs_are_kept_from_minimum_degree_and_fill_nothing(work, monkeypatch):
    M, degrees = drawn(partial(chains.stars, size=2500, jump=0)), []

    def watched(factorize, K, ordering=None, real=direct._superlu):
        if ordering is None:
            degrees.append(np.diff(K.indptr).max())
        return real(factorize, K, ordering)

    monkeypatch.setattr(direct, "_superlu", watched)
    M, x = M + sp.eye_array(N), np.random.default_rng(0).uniform(1, 2, N)
    assert_allclose(direct.sparse_lu(M)(M @ x), x, rtol=1e-12)
    assert max(degrees) < 500 and max(work.factors) < 2 * M.nnz


def test_a_singular_matrix_with_a_hub_fails():
    M = sp.lil_array(sp.eye_array(2000))
    M[0, 1:], M[1:, 0], M[0, 0] = -1, -1, 1999
    assert np.isnan(direct.sparse_lu(M)(np.ones(2000))).all()


def test_a_graph_without_cycles_is_solved_by_one_sweep_however_it_is_numbered():
    """This rests on the order of SciPy's strong components, which SciPy does not promise."""
    rng, rows = np.random.default_rng(0), np.tile(np.arange(1, 3000), 3)
    K = sp.eye_array(3000) - sp.csr_array(
        (np.full(len(rows), 0.3), (rows, rng.integers(rows))), (3000, 3000)
    )
    order, b = rng.permutation(3000), rng.random(3000)
    expected, K = spsolve(K, b, permc_spec="NATURAL"), K[order][:, order]
    assert shape.shape_of(K).blocks
    assert_allclose(blocks.block_modes(K, K)(b[order]), expected[order], rtol=1e-10)


@pytest.mark.parametrize("name", ["stars", "blocks"])
def test_a_chain_that_gains_mass_is_refused(name):
    M = drawn(CHAINS[name][0], 4000)
    assert mt.certify(M) and not mt.certify(M - 1e-6 * sp.eye_array(4000))
