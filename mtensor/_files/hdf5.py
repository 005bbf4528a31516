"""Plain HDF5 files, through h5py."""

from pathlib import Path
from typing import Any

import numpy as np

from .._base.types import Array
from . import assemble
from .assemble import Options, parsing


def opened(file: Path) -> Any:
    try:
        import h5py
    except ImportError:
        raise ValueError(
            "HDF5, and so MATLAB's v7.3, needs h5py: pip install h5py, or save the array as .npy, "
            "or with -v7 in MATLAB."
        ) from None
    with parsing(file):
        return h5py.File(file, "r")


def array(node: Any, file: Path) -> Array:
    """Read a dataset, with its axes as HDF5 lists them."""
    if getattr(node, "shape", None) is None or node.external or node.is_virtual:
        raise ValueError(f"{node.name} is not an array that is stored in the file.")
    if node.dtype.names == ("real", "imag"):
        return np.empty(1, complex)  # to be refused as such
    assemble.require_room(node.shape)
    with parsing(file):
        return np.asarray(node[()])


def read(file: Path, options: Options) -> Any:
    with opened(file) as root:
        nodes: dict[str, Any] = {}
        with parsing(file):
            root.visititems(nodes.__setitem__)
        if any("OCTAVE_NEW_FORMAT" in node.attrs for node in nodes.values()):
            raise ValueError("Octave's HDF5 format is not read. In Octave, use save -v7.")
        kinds = {name: node.dtype.kind for name, node in nodes.items() if hasattr(node, "shape")}
        name = assemble.choose(kinds, options.name and options.name.lstrip("/"))
        if {"scale_factor", "add_offset"} & set(nodes[name].attrs):
            raise ValueError(f"{name!r} is packed NetCDF data. Read it with xarray, which unpacks.")
        values = array(nodes[name], file)
    return assemble.in_stated_order(
        lambda order: assemble.stored(values if order == "C" else values.T, options),
        options,
        f'HDF5 does not say which axis of {name!r} is the row. Pass order="C" if it was written '
        'from Python or C, or order="F" if from MATLAB, Julia, R or Fortran, which reverse them.',
    )
