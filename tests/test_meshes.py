"""The choice of linear solver, and equations on meshes, with and without PyAMG."""

import sys

import campaign
import exact
import meshes
import numpy as np
import pyamg
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse.linalg import cg, spsolve
from scipy.spatial import Delaunay

import mtensor as mt
from mtensor._linear import choice, direct, krylov, multigrid, shape

P = mt.problems
GOOD = {"converged", "moved by rounding"}


def unstructured(n):
    """Return the graph Laplacian of a random triangulation, held at 0 around its hull."""
    mesh = Delaunay(np.random.default_rng(0).random((n, 2)))
    starts, neighbours = mesh.vertex_neighbor_vertices
    W = sp.csr_array((np.ones(len(neighbours)), neighbours, starts))
    return sp.diags_array(W.sum(axis=1) + np.isin(np.arange(n), mesh.convex_hull)) - W


def shuffled(L):
    order = np.random.default_rng(0).permutation(L.shape[0])
    return sp.csr_array(L)[order][:, order]


MESHES = {
    "square": lambda: pyamg.gallery.poisson((120, 120)),
    "cube": lambda: pyamg.gallery.poisson((28, 28, 28)),
    "shuffled square": lambda: shuffled(pyamg.gallery.poisson((120, 120))),
    "shuffled cube": lambda: shuffled(pyamg.gallery.poisson((28, 28, 28))),
    "unstructured": lambda: unstructured(8000),
}


def tensor(L):
    return meshes.times_u(sp.coo_array(L), 3)


@pytest.fixture
def used(monkeypatch):
    """Record each factorisation and each hierarchy."""
    found = []
    for module, name in ((choice, "sparse_lu"), (multigrid, "v_cycle")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda K, f=real, name=name: found.append(name) or f(K))
    return found


@pytest.mark.parametrize("with_pyamg", [True, False])
@pytest.mark.parametrize("mesh", MESHES)
def test_a_planted_solution_on_any_mesh(mesh, with_pyamg, used, monkeypatch):
    L = MESHES[mesh]()
    u = cg(L, np.random.default_rng(1).uniform(0.5, 1, L.shape[0]), rtol=1e-8)[0]
    if not with_pyamg:
        monkeypatch.setitem(sys.modules, "pyamg", None)
    result = mt.solve(tensor(L), u * (L @ u))
    assert result.success and abs(result.x - u).max() / u.max() <= result.error_estimate < 1e-9
    if with_pyamg:
        assert set(used) == {"v_cycle"} and len(used) <= 3
    elif mesh != "unstructured":  # its hull widens the envelope, so BiCGSTAB may get there first
        assert set(used) == (set() if "cube" in mesh else {"sparse_lu"})


@pytest.mark.parametrize("with_pyamg", [True, False])
def test_a_load_in_one_corner_needs_no_elimination(with_pyamg, used, monkeypatch):
    L = sp.csc_array(MESHES["cube"]())
    f = np.eye(1, L.shape[0]).ravel()
    green = cg(L, f, rtol=1e-20, maxiter=400)[0]
    if not with_pyamg:
        monkeypatch.setitem(sys.modules, "pyamg", None)
    assert_allclose(mt.solve(tensor(L), f).x, green / np.sqrt(green[0]), rtol=1e-8)
    assert "sparse_lu" not in used


@pytest.mark.parametrize(("depth", "exists"), [(1.2, True), (40, False)])
def test_a_load_of_mixed_sign_gets_a_proof(depth, exists, used):
    L, k = pyamg.gallery.poisson((16, 16, 16)), np.sin(np.pi * np.arange(1, 17) / 17) ** 8
    A, f = tensor(L), 1 - depth * np.einsum("i,j,k->ijk", k, k, k).ravel()
    proof = mt.prove(A, f)
    assert f.min() < 0 and proof.exists == mt.solve(A, f).success == exists
    assert exact.accepts(A, f, proof) and "sparse_lu" not in used


def test_a_solution_that_decays_on_a_mesh():
    L = sp.csc_array(pyamg.gallery.poisson((120, 120)) + 8 * sp.eye_array(120**2))
    f = np.eye(1, 120**2).ravel()
    expected = spsolve(L, f, permc_spec="NATURAL")
    result = mt.solve(L, f)
    assert result.success and expected.min() < 1e-150
    assert_allclose(result.x, expected, rtol=1e-8)


def test_the_start_of_the_campaign():
    found = campaign.discretisations(range(40))
    assert len(found["converged"]) > 50 and set(found) <= GOOD


def line(n, **terms):
    return meshes.operator(np.ones(n), **terms)


def sine(side, dimensions=1, waves=1):
    return np.sin(waves * np.pi * meshes.places(side, dimensions)).prod(axis=0).clip(0).ravel()


@pytest.mark.parametrize(("n", "wind"), [(400, 10), (2000, 0.1)])
def test_upwind_convection_is_solved_and_proved(n, wind):
    A = meshes.times_u(line(n, wind=[wind]), 3)
    b = mt.contract(A, sine(n))
    proof = mt.prove(A, b)
    assert proof.exists and exact.accepts(A, b, proof)
    assert set(campaign.outcome(A, b, sine(n))) <= GOOD


@pytest.mark.parametrize(
    ("m", "reaction", "u"),
    [
        (2, 0, sine(5, waves=2)),
        (3, 0, (1 - 4 * abs(meshes.places(50, 1)[0] - 0.5)).clip(0)),
        (2, 100, sine(600, waves=2.2)),
    ],
)
def test_a_planted_solution_that_vanishes_on_a_region(m, reaction, u):
    A = meshes.of_powers(line(len(u), reaction=reaction), m)
    result = mt.solve(A, mt.contract(A, u))
    assert result.success and result.nit < 20
    assert_allclose(result.x ** (m - 1), u ** (m - 1), atol=1e-13)


@pytest.mark.parametrize("seed", [885, 1881])
def test_a_solution_that_decays_upwind_past_the_range_of_floats(seed):
    A, b, *_ = meshes.equation(seed)
    result = mt.solve(A, b)
    assert result.success and result.nit < 20 and result.x.min() ** 3 < 1e-275


def test_a_mixed_load_on_a_checkerboard_of_jumps():
    k = np.where((np.indices((12, 12, 12)) // 3).sum(axis=0) % 2, 1, 1e6)
    A = meshes.times_u(meshes.operator(k), 4)
    result = mt.solve(A, mt.contract(A, sine(12, 3)))
    assert result.success and (result.x >= sine(12, 3)).all()


def test_the_enclosure_is_narrow_around_a_stiff_inclusion():
    k = np.where(abs(meshes.places(55, 2) - 0.5).max(axis=0) < 0.25, 1e6, 1)
    A, b = meshes.times_u(meshes.operator(k), 4), np.ones(k.size)
    proof = mt.prove(A, b)
    assert exact.accepts(A, b, proof) and (proof.lower > 0.999 * proof.upper).all()


def test_a_pyamg_that_cannot_be_imported_is_done_without(used, monkeypatch, tmp_path):
    A = tensor(MESHES["square"]())
    (tmp_path / "pyamg.py").write_text("import numpy\nnumpy.removed_in_version_2\n")
    monkeypatch.delitem(sys.modules, "pyamg")
    monkeypatch.syspath_prepend(tmp_path)
    assert mt.solve(A, np.ones(A.n)).success and set(used) == {"sparse_lu"}


def test_a_chain_is_eliminated_and_a_random_graph_is_not(used):
    assert mt.solve(*P.random_sparse(5000, 0)).success and not used
    assert mt.solve(*P.problem3(5000)).success and set(used) == {"sparse_lu"}


def markov_chain(kind, n, rng):
    """Return the usual moves of a chain, which makes a rare jump to anywhere besides."""

    def to(targets):
        return sp.csr_array((np.ones(n), (np.arange(n), targets % n)), (n, n))

    i = np.arange(n)
    usual = {
        "ring": to(i + 1),
        "policy": to(rng.integers(n, size=n)),
        "random": (to(i + 1) + to(rng.permutation(n)) + to(rng.permutation(n))) / 3,
    }
    return 0.999 * usual[kind] + 0.001 * to(rng.integers(n, size=n))


@pytest.mark.parametrize("kind", ["ring", "policy", "random"])
@pytest.mark.parametrize("with_pyamg", [True, False])
def test_rare_jumps_are_left_out_of_the_factorisation(kind, with_pyamg, monkeypatch):
    n, rng, sizes = 15_000, np.random.default_rng(0), []
    M, x = shuffled(sp.eye_array(n) - 0.9999 * markov_chain(kind, n, rng)), rng.uniform(1, 2, n)

    def counted(K, *arguments, real=direct.splu, **options):
        assert K.nnz <= 2 * n  # before a whole factorisation takes its half minute
        sizes.append((factors := real(K, *arguments, **options)).nnz)
        return factors

    monkeypatch.setattr(direct, "splu", counted)
    if not with_pyamg:
        monkeypatch.setitem(sys.modules, "pyamg", None)
    assert_allclose(mt.solve(M, M @ x).x, x, rtol=1e-8)
    assert max(sizes, default=0) < 20 * n and bool(sizes) == (kind != "random")


def test_large_entries_that_would_fill_in_are_not_factorised():
    K = sp.eye_array(15_000) - 0.9 * markov_chain("random", 15_000, np.random.default_rng(0))
    core = shape.large_entries(sp.csr_array(K), 0.1)
    assert core.nnz < K.nnz and not shape.shape_of(core).thin


def test_unknowns_that_cancel_to_zero_in_a_large_equation(used):
    rng, (A, _) = np.random.default_rng(0), P.random_sparse(3000, 0, m=2, per_row=3, dominance=0.5)
    A, x = mt.SparseTensor(A.coords, np.ceil(16 * A.values), A.n), rng.integers(30, size=A.n)
    assert_allclose(mt.solve(A, mt.contract(A, x)).x, x, rtol=1e-10)
    assert not used
    L, x = MESHES["square"](), rng.integers(30, size=120**2)
    result = mt.solve(L, L @ x)
    assert result.success
    assert_allclose(result.x, x, rtol=1e-9)


@pytest.mark.parametrize("method", ["newton", "s-meqm"])
def test_a_large_unchecked_equation_may_have_negated_rows(method):
    A, b = P.random_sparse(1000, 0, dominance=1)
    signs = (-1.0) ** np.arange(1000)
    negated = mt.SparseTensor(A.coords, A.values * signs[A.coords[0]], A.n)
    result = mt.solve(negated, b * signs, np.zeros(1000) + 0.1, method=method, check=False)
    assert_allclose(result.x, mt.solve(A, b).x, rtol=1e-9)


def test_a_random_graph_is_no_mesh():
    assert not shape.shape_of(mt.jacobian(P.random_sparse(20_000, 0).A, np.ones(20_000))).mesh


def test_a_krylov_method_that_lies_is_caught(monkeypatch):
    monkeypatch.setattr(krylov, "bicgstab", lambda K, rhs, **options: (-rhs, 0))
    A, b = P.random_sparse(2000, 0, per_row=3)
    assert mt.solve(A, b).success  # by elimination
    monkeypatch.setattr(shape, "_MAX_WORK", 0)
    b[0] = -1e-3
    assert mt.solve(A, b).status == "stalled"


def test_superlu_never_sees_a_matrix_that_its_pattern_makes_singular(monkeypatch):
    assert direct.sparse_lu(np.array([[0, 1.0], [1, 0]]))(np.array([1.0, 2])).tolist() == [2, 1]
    monkeypatch.delattr(direct, "splu")  # it may crash on one
    assert np.isnan(direct.sparse_lu(np.array([[0, 1.0], [0, 1]]))(np.ones(2))).all()


def test_superlu_out_of_memory_is_not_called_singular(monkeypatch):
    def out_of_memory(*arguments, **options):
        raise RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc()")

    assert np.isnan(direct.sparse_lu(np.ones((2, 2)))(np.ones(2))).all()
    monkeypatch.setattr(direct, "splu", out_of_memory)
    with pytest.raises(MemoryError, match="could not allocate"):
        mt.solve(2 * sp.eye_array(3), np.ones(3))
