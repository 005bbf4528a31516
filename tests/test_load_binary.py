"""NumPy's, MATLAB's and HDF5 files, and those that are refused by name."""

import gzip
import pickle
import re
import struct
import subprocess
import sys
import warnings
import zipfile

import h5py
import numpy as np
import pytest
import reference
import scipy.io
import scipy.sparse
import sparse
from numpy.testing import assert_array_equal
from scipy.io.matlab import MatlabObject

import mtensor as mt

A = np.arange(27.0).reshape(3, 3, 3) % 5 * np.arange(1, 4)  # changed by any swap of axes
b = np.array([1.0, 2, 3])
FIELDS = {
    "tensor": {"data": A, "size": np.array([[3.0, 3, 3]])},
    "sptensor": {"subs": np.argwhere(A) + 1.0, "vals": A[A != 0][:, None], "size": [[3.0, 3, 3]]},
}


def save_v7(path, **variables):
    for name, value in variables.items():
        if isinstance(value, tuple):
            kind, fields = value
            record = np.empty((1, 1), [(field, object) for field in fields])
            record[0, 0] = tuple(map(np.asarray, fields.values()))
            variables[name] = MatlabObject(record, kind)
    scipy.io.savemat(path, variables, appendmat=False, do_compression=True)


def save_v73(path, **variables):
    def write(parent, name, value):
        if isinstance(value, tuple):
            node, kind = parent.create_group(name), value[0]
            for field, content in value[1].items():
                write(node, field, content)
        elif scipy.sparse.issparse(value):
            node, kind = parent.create_group(name), "double"
            node.update(data=value.data, ir=value.indices, jc=value.indptr)
            node.attrs["MATLAB_sparse"] = value.shape[0]
        elif isinstance(value, str):
            node, kind = parent.create_dataset(name, data=list(value.encode())), "char"
        else:
            node, kind = parent.create_dataset(name, data=np.transpose(value)), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            write(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


@pytest.fixture(params=[save_v7, save_v73])
def mat(request, tmp_path):
    def save(**variables):
        request.param(tmp_path / "file.MAT", **variables)
        return tmp_path / "file.MAT"

    return save


def test_mat_arrays(mat):
    path = mat(A=A.astype(np.uint8), b=b[:, None], M=scipy.sparse.csc_array(A[0]))
    assert_array_equal(-mt.load(path, "A"), -A)
    assert_array_equal(mt.load(path, "b"), b, strict=True)
    assert_array_equal(mt.load(path, "M").toarray(), A[0])
    with pytest.raises(ValueError, match=r"several variables.*'A'.*name="):
        mt.load(path)
    with pytest.raises(ValueError, match=r"no variable 'c'.*'b'"):
        mt.load(path, "c")


@pytest.mark.parametrize("kind", FIELDS)
def test_toolbox_objects(mat, kind):
    assert_array_equal(reference.dense(mt.load(mat(X=(kind, FIELDS[kind]), note="text"))), A)


def test_what_a_mat_file_may_hold_instead(mat):
    for value, message in (
        (("ktensor", {"lambda": b}), "ktensor.*export_data"),
        ("words", "char"),
        (np.ones((2, 3, 4)), r"cubical.*\(2, 3, 4\)"),
        (A + 1j, "complex"),
    ):
        with pytest.raises(ValueError, match=message):
            mt.load(mat(X=value))


@pytest.mark.parametrize(
    ("value", "part"),
    [({"A": A, "b": b}, "A"), (np.fromiter([A, b], object), 0)],
    ids=["struct", "cell"],
)
def test_an_array_inside_a_struct_or_a_cell(tmp_path, value, part):
    scipy.io.savemat(path := tmp_path / "S.mat", {"S": value})
    with pytest.raises(ValueError, match=r"A = S\.field or A = S\{1\}.*save -v7 A.mat A") as error:
        mt.load(path)
    [advice] = re.findall(r"scipy\.io\..*\]", str(error.value))
    assert_array_equal(eval(advice, {"scipy": scipy, "path": path})[part], A)


def test_a_struct_in_either_version(mat):
    assert_array_equal(mt.load(mat(S=("struct", FIELDS["tensor"]))), A)
    with pytest.raises(ValueError, match=r"MATLAB struct.*A = S\.field"):
        mt.load(mat(S=("struct", {"data": A, "b": b})))


def test_a_classdef_object_beside_an_array(tmp_path):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    scipy.io.savemat(path := tmp_path / "file.mat", {"b": b})
    matrix = path.read_bytes()[128:]
    names = b"".join(element(1, text) for text in (b"X", b"MCOS", b"tensor"))
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + names + matrix)
    path.write_bytes(path.read_bytes() + opaque)
    assert_array_equal(mt.load(path, "b"), b)
    with pytest.raises(
        ValueError, match=r"classdef.*sptensor with export_data.*symtensor.*full\(A\)"
    ):
        mt.load(path, "X")


def test_version_4(tmp_path):
    scipy.io.savemat(tmp_path / "old.mat", {"M": A[0]}, format="4")
    assert_array_equal(mt.load(tmp_path / "old.mat"), A[0])


def test_v73_without_h5py(tmp_path, monkeypatch):
    save_v73(tmp_path / "A.mat", A=A)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ValueError, match="pip install h5py"):
        mt.load(tmp_path / "A.mat")


def test_v73_is_told_by_its_version_word(tmp_path):
    save_v73(path := tmp_path / "A.mat", A=A)
    path.write_bytes(path.read_bytes().replace(b"MATLAB 7.3", b"MATLAB 5.0"))
    assert_array_equal(mt.load(path), A)


@pytest.mark.parametrize("compress", [False, True])
def test_a_logical_is_sized_as_it_is_stored(tmp_path, compress):
    n = 10**6
    S = scipy.sparse.coo_array(([True], ([0], [n - 1])), shape=(n, n))
    scipy.io.savemat(path := tmp_path / "A.mat", {"D": A > 0, "S": S}, do_compression=compress)
    assert mt.load(path, "S").coords.tolist() == [[0], [n - 1]]
    assert_array_equal(mt.load(path, "D"), A > 0)
    if not compress:
        sizes = struct.pack("<3i", 3, 3, 3), struct.pack("<3i", *[10**5] * 3)
        path.write_bytes(path.read_bytes().replace(*sizes))
        with pytest.raises(ValueError, match="needs 16 PB"):
            mt.load(path, "D")


def test_the_filters_of_warnings_are_left_alone(tmp_path, monkeypatch):
    """They belong to the process, so threads that save and restore them can lose them."""
    seen, loadmat = [], scipy.io.matlab.loadmat

    def watched(*args, **options):
        seen.append(list(warnings.filters))
        return loadmat(*args, **options)

    monkeypatch.setattr(scipy.io.matlab, "loadmat", watched)
    save_v7(tmp_path / "A.mat", A=A)
    mt.load(tmp_path / "A.mat")
    assert seen == [warnings.filters]


@pytest.mark.parametrize("block", [0, 512])
def test_plain_hdf5(tmp_path, block):
    with h5py.File(path := tmp_path / "A.h5", "w", userblock_size=block) as file:
        file.update({"run/A": A, "b": b, "S": A + A.T, "packed": b})
        file["packed"].attrs["scale_factor"] = 0.5
    with pytest.raises(ValueError, match=r"several variables.*'run/A'"):
        mt.load(path)
    with pytest.raises(ValueError, match=r'order="C".*Python.*order="F".*MATLAB'):
        mt.load(path, "run/A")
    assert_array_equal(mt.load(path, "run/A", order="C"), A)
    assert_array_equal(mt.load(path, "/run/A", order="F"), A.T)
    assert_array_equal(mt.load(path, "S"), A + A.T)
    assert_array_equal(mt.load(path, "b"), b)
    with pytest.raises(ValueError, match="packed NetCDF"):
        mt.load(path, "packed")
    with h5py.File(path, "r+") as file:
        file["run"].attrs["OCTAVE_NEW_FORMAT"] = 1
    with pytest.raises(ValueError, match=r"Octave.*save -v7"):
        mt.load(path, "b")


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("store", [np.asarray, scipy.sparse.csc_array])
def test_an_unfolding_in_a_binary_file(mat, order, store):
    path = mat(A=store(A.reshape(3, 9, order=order)))
    for options in ({}, {"layout": "unfolding"}):
        with pytest.raises(ValueError, match=f'layout="unfolding", order="{order}"'):
            mt.load(path, **options)
    assert_array_equal(reference.dense(mt.load(path, layout="unfolding", order=order)), A)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"Octave-1-L\0\1\0\0\0A", "Octave's binary.*save -v7"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Excel.*CSV"),
        (pickle.dumps(b), "pickle.*numpy.save"),
        (b"RDX3\nX\n\0\0\0\3", "R's own.*write.csv"),
        (b"PAR1\x15\x04", "Parquet.*CSV"),
        (b"CDF\x01\0\0", "NetCDF.*numpy.save"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(tmp_path, pack, content, message):
    (tmp_path / "A.mat").write_bytes(pack(content))
    with pytest.raises(ValueError, match=message):
        mt.load(tmp_path / "A.mat")


def test_a_packed_binary_file(tmp_path):
    with gzip.open(tmp_path / "A.npy.gz", "wb") as file:
        np.save(file, A)
    with pytest.raises(ValueError, match="Unpack the file first"):
        mt.load(tmp_path / "A.npy.gz")


def test_numpy_files(tmp_path):
    np.save(tmp_path / "A.npy", np.asfortranarray(A, ">i4"))
    np.savez_compressed(tmp_path / "both.npz", A=A, b=b[:, None])
    scipy.sparse.save_npz(tmp_path / "scipy.npz", scipy.sparse.csr_array(A[0]))
    sparse.save_npz(tmp_path / "pydata.npz", sparse.COO.from_numpy(A))
    assert_array_equal(mt.load(tmp_path / "A.npy"), A, strict=True)
    assert_array_equal(mt.load(tmp_path / "both.npz", "b"), b, strict=True)
    assert_array_equal(mt.load(tmp_path / "scipy.npz").toarray(), A[0])
    assert_array_equal(mt.load(tmp_path / "pydata.npz").toarray(), A)
    with pytest.raises(ValueError, match="several variables"):
        mt.load(tmp_path / "both.npz")


@pytest.mark.parametrize("array", [sparse.GCXS(A), sparse.COO.from_numpy(A, fill_value=1)])
def test_a_pydata_file_that_is_not_plain_coordinates(tmp_path, array):
    sparse.save_npz(tmp_path / "A.npz", array)
    with pytest.raises(ValueError, match="as COO, with the fill_value 0"):
        mt.load(tmp_path / "A.npz")


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "A.npy", A.astype(object))
    np.savez(tmp_path / "A.npz", A=A.astype(object))
    for name in ("A.npy", "A.npz"):
        with pytest.raises(ValueError, match="pickled"):
            mt.load(tmp_path / name)


def test_a_declared_size_past_the_limit(tmp_path):
    with (tmp_path / "A.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**5,) * 3}
        np.lib.format.write_array_header_1_0(file, header)
    with zipfile.ZipFile(tmp_path / "A.npz", "w") as archive:
        archive.write(tmp_path / "A.npy", "A.npy")
    scipy.io.savemat(v7 := tmp_path / "v7.mat", {"A": A})
    v7.write_bytes(
        v7.read_bytes().replace(struct.pack("<3i", 3, 3, 3), struct.pack("<3i", *[10**5] * 3))
    )
    save_v73(tmp_path / "v73.mat")
    with h5py.File(tmp_path / "v73.mat", "r+") as file:
        file.create_dataset("A", (10**5,) * 3, float, chunks=(8, 8, 8))
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match=r"needs 16 PB.*limit"):
            mt.load(path)


UNDER_A_LIMIT = r"""
import re, resource, sys
import dask.array, h5py, numpy, mtensor as mt

path, name, n, unlimited = sys.argv[1], "A", 340, resource.getrlimit(resource.RLIMIT_AS)
dask.config.set({"scheduler": "synchronous", "array.chunk-size": "8 MB"})
mt.solve(dask.array.ones((1, 1, 1)), [1])  # imports and buffers are not to be counted
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 6 * n**3, unlimited[1]))
try:
    mt.load(path)
except MemoryError as error:
    print(message := str(error))
    assert isinstance(error, ValueError)
if path.endswith("npy"):
    resource.setrlimit(resource.RLIMIT_AS, unlimited)
A = eval(re.search(r'numpy\.load.*?\)' if path.endswith("npy") else r"dask.*?\]\)", message)[0])
assert numpy.allclose(mt.contract(A, numpy.full(n, 3.0)), [18] + [0] * (n - 1))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="It reads its own size in /proc.")
@pytest.mark.parametrize("name", ["A.npy", "A.h5"])
def test_an_intact_file_past_ulimit(tmp_path, name):
    path, shape = tmp_path / name, (340,) * 3  # the files have holes, and take up no room
    if name == "A.npy":
        np.lib.format.open_memmap(path, "w+", float, shape)[0, 0, 0] = 2
    else:
        with h5py.File(path, "w") as file:
            file.create_dataset("A", shape, float, chunks=(1, 340, 340))[0, 0, 0] = 2
    said = subprocess.check_output([sys.executable, "-c", UNDER_A_LIMIT, path], text=True)
    assert "not enough memory" in said and "ulimit -v" in said and "damaged" not in said


@pytest.mark.parametrize("name", ["A.npy", "A.npz", "v7.mat", "v73.mat"])
@pytest.mark.parametrize("kept", [0.1, 0.6, 0.9])
def test_a_truncated_file(tmp_path, name, kept):
    path = tmp_path / name
    save = {"A.npy": np.save, "A.npz": np.savez}.get(name)
    save(path, A) if save else (save_v7 if name == "v7.mat" else save_v73)(path, A=A)
    size = int(kept * path.stat().st_size)
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(ValueError, match=f"truncated.*byte {size}"):
        mt.load(path)
