"""NumPy's .npy and .npz files."""

import zipfile
from pathlib import Path
from typing import Any

import scipy.sparse
from numpy.lib import format as npy

from . import assemble
from .assemble import Options, parsing


def _array(source: Path | zipfile.Path, file: Path) -> Any:
    """Read an array, unless its header shows it to be pickled or too large."""
    with parsing(file), source.open("rb") as stream:
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
        if not dtype.hasobject:
            assemble.require_room(shape)
            stream.seek(0)
            return npy.read_array(stream, allow_pickle=False)
    raise ValueError("The array holds pickled Python objects, which are never loaded.")


def read_npy(file: Path, options: Options) -> Any:
    assemble.require_unnamed(options)
    return assemble.stored(_array(file, file), options)


def read_npz(file: Path, options: Options) -> Any:
    with parsing(file):
        archive = zipfile.ZipFile(file)
    with archive:
        names = [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            raise ValueError("The archive holds no NumPy arrays. Save a spreadsheet as CSV.")

        def member(name: str) -> Any:
            return _array(zipfile.Path(archive, f"{name}.npy"), file)

        # The parts of a sparse array, unless the caller asks for one of them.
        parts = names if options.name is None and {"data", "shape"} <= set(names) else []
        if "fill_value" in parts and ("coords" not in parts or member("fill_value") != 0):
            raise ValueError("Save a pydata sparse array as COO, with the fill_value 0.")
        if "coords" in parts:  # COO of any order, from SciPy or pydata sparse
            shape = assemble.declared_shape(member("shape"))
            return assemble.sparse(
                member("coords"), member("data"), shape, options._replace(index_base=0)
            )
        if "format" in parts:  # SciPy's matrices
            for name in names:
                member(name)
            with parsing(file):
                matrix = scipy.sparse.load_npz(file)
            return assemble.stored(matrix, options)
        return assemble.stored(member(assemble.choose(dict.fromkeys(names), options.name)), options)
