"""Large sparse equations, memory-mapped tensors, and Dask on two processes."""

import mmap
import tracemalloc

import dask.array
import numpy as np
import pytest
import reference
import scipy.sparse
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose

import mtensor as mt
from mtensor.experiments import Setting, sweep

P = mt.problems


def peak_memory(function):
    tracemalloc.start()
    try:
        return function(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def shuffled(A, b):
    position = np.random.default_rng(0).permutation(A.n)
    return mt.SparseTensor(position[A.coords], A.values, A.n), b[np.argsort(position)], position


@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize(
    "method", ["newton", "s-meqm", "a-newton", "jacobi", "gauss-seidel", "sor"]
)
def test_nothing_sparse_is_made_dense(method, m):
    A, b = P.random_sparse(20_000, 0, m=m, per_row=5, dominance=1)
    result, peak = peak_memory(lambda: mt.solve(A, b, method=method))
    assert result.success and peak < 30e6  # a dense matrix would take 3200 MB
    terms = A.values * result.x[A.coords[1:]].prod(axis=0)
    assert_allclose(np.bincount(A.coords[0], terms), b, atol=1e-10)


def test_krylov_falls_back_to_elimination_on_a_shuffled_band():
    A, b, position = shuffled(*P.problem3(1000))
    result = mt.solve(A, b)
    assert result.success and abs(result.x[position[500]] - P.EARTH_RADIUS - 1.22873) < 0.01


@pytest.mark.parametrize("kind", ["zeros", "mixed", "infeasible"])
def test_krylov_with_any_b(kind):
    A, b = P.random_sparse(700, 0, m=3, per_row=4, dominance=0.1)
    b = {"zeros": b * (b > 0.9), "mixed": b - 0.1, "infeasible": b - 0.6}[kind]
    d = A.values[(A.coords == A.coords[0]).all(axis=0)]
    x = np.full(A.n, 100.0)
    for _ in range(1000):  # Jacobi from above
        y = x**2 - (np.bincount(A.coords[0], A.values * x[A.coords[1:]].prod(axis=0)) - b) / d
        if y.min() < 0:
            break
        x = np.sqrt(y)
    result = mt.solve(A, b)
    assert (y.min() < 0) == (kind == "infeasible") == (result.status == "infeasible")
    assert kind == "infeasible" or np.allclose(result.x, x, rtol=1e-9)


def test_a_hub_and_a_chain():
    n = 20_000
    M = scipy.sparse.diags_array([-1, 2.001, -1], offsets=[-1, 0, 1], shape=(n, n)).tolil()
    M[0, 2:] = -1e-5
    x = np.random.default_rng(0).uniform(1, 2, n)
    assert_allclose(mt.solve(M, M @ x).x, x, rtol=1e-8)


@pytest.mark.parametrize("order", "CF")
def test_a_dense_solve_needs_little_more_memory(order):
    A, b = P.problem4(30, 0)
    A = np.asarray(A, order=order)
    result, peak = peak_memory(lambda: mt.solve(A, b))
    assert result.success and peak < 0.25 * A.nbytes


@pytest.mark.parametrize("dtype", ["f8", "f4", ">f8"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("method", ["newton", "s-meqm"])
def test_a_memmap_is_never_copied_whole(tmp_path, dtype, order, method):
    A, b = P.problem2(170, 0, m=3)
    np.save(tmp_path / "A.npy", A := np.asarray(A, dtype, order))
    mapped = np.load(tmp_path / "A.npy", mmap_mode="r")
    result, peak = peak_memory(lambda: mt.solve(mapped, b, method=method, rtol=1e-10))
    assert result.success and peak < 0.25 * mapped.nbytes
    assert_allclose(reference.contract(A, result.x), b, atol=1e-8)


def on_disk(A, folder, kind):
    """Save a tensor, and open it so that any reading of it into memory is traced."""
    np.save(folder / "A.npy", A)
    mapped = np.load(folder / "A.npy", mmap_mode="r")
    if kind == "memmap":
        return mapped
    if kind == "mmap":  # Python's own map, of which NumPy knows nothing
        with open(folder / "A.npy", "rb") as file:
            buffer = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return np.frombuffer(buffer, offset=mapped.offset).reshape(A.shape)
    chunks = {"dask": (16, -1, -1), "dask in slices": (-1, -1, 1)}[kind]
    return dask.array.from_array(mapped, chunks, name=False)


@pytest.fixture
def one_thread():
    with dask.config.set(scheduler="synchronous"):
        mt.contract(dask.array.ones((1, 1)), [1])  # imports are not to be counted
        yield


@pytest.mark.parametrize("kind", ["memmap", "dask"])
def test_a_support_that_grows_slowly_leaves_the_tensor_on_disk(tmp_path, kind, one_thread):
    """Row i < 45 has x_{i−1} x_{i−2}, and every row has each x_j x_k with k ≥ 45."""
    n, i = 128, np.arange(2, 45)
    A, b = np.zeros((n,) * 3), 1.0 * (np.arange(n) < 2)
    A[:, :, 45:], A[i, i - 1, i - 2], A[reference.diagonal_index(A)] = -1e-5, -1, 1
    stored = on_disk(A, tmp_path, kind)
    result, peak = peak_memory(lambda: mt.solve(stored, b, which="smallest"))
    assert_allclose(result.x, np.arange(n) < 45)
    assert peak < 0.3 * A.nbytes


def test_thin_chunks_do_not_send_back_the_whole_tensor_as_a_jacobian(tmp_path, one_thread):
    rng = np.random.default_rng(0)
    A, x = rng.random((128,) * 3), rng.random(128)
    stored = on_disk(A, tmp_path, "dask in slices")
    J, peak = peak_memory(lambda: mt.jacobian(stored, x))
    assert_allclose(J, np.einsum("ijk,k->ij", A, x) + np.einsum("ijk,j->ik", A, x))
    assert peak < 0.3 * A.nbytes


@pytest.mark.parametrize("kind", ["memmap", "mmap"])
def test_no_function_gathers_a_tensor_on_disk(tmp_path, kind):
    A, b = P.problem4(128, 0, m=3)
    stored, x = on_disk(A, tmp_path, kind), mt.solve(A, b).x
    jobs = {
        "mixed": lambda: mt.solve(stored, b - 0.2),
        "infeasible": lambda: mt.solve(stored, -b),
        "long run": lambda: mt.solve(stored, b, method="s-meqm", maxiter=20),
        "prove": lambda: mt.prove(stored, b),
        "certify": lambda: mt.certify(stored),
        "step_analysis": lambda: mt.step_analysis(stored, x),
        "wild x": lambda: mt.contract(stored, np.logspace(-100, 100, 128)),
    }
    for name, job in jobs.items():
        assert peak_memory(job)[1] < 0.3 * A.nbytes, name


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": True}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as c,
    ):
        yield c


def test_a_sweep_on_a_cluster(client):
    arguments = [Setting("s-meqm", 1.5), Setting("a-newton")], [5, 8], 4
    assert sweep(*arguments, executor=client.get_executor()) == sweep(*arguments)


def test_a_chunked_tensor_stays_on_the_cluster(client):
    A, b = P.problem4(40, 0)
    chunked = dask.array.from_array(A, chunks=(20, 40, 25, 40))
    chunked = (
        dask.array.from_delayed(client.scatter(A), A.shape, float).rechunk(chunked.chunks).persist()
    )
    expected = mt.solve(A, b).x
    result, peak = peak_memory(lambda: mt.solve(chunked, b))
    assert_allclose(result.x, expected, rtol=1e-10)
    assert peak < min(block.nbytes for block in chunked.blocks)  # not even one block came here
    assert len(set(client.run(lambda: __import__("os").getpid()).values())) == 2
    with pytest.raises(ValueError, match=r"\(30, 2, 33, 4\) is positive"):
        chunked[30, 2, 33, 4] = 1
        mt.solve(chunked, b)
