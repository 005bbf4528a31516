"""Read tensors and vectors from files. docs/formats.md describes each format."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .._base.limits import TooLargeError
from .._base.validate import whole_number
from . import signatures
from .assemble import Options
from .symmetric import filled

_CHOICES = {
    "decimal": (".", ","),
    "order": ("C", "F"),
    "layout": ("coordinates", "matrix", "unfolding"),
    "header": (True, False),
    "symmetric": (True, False),
}


def load(
    path: str | os.PathLike[str],
    name: str | None = None,
    *,
    n: int | None = None,
    index_base: int | Sequence[int] | None = None,
    decimal: Literal[".", ","] | None = None,
    order: Literal["C", "F"] | None = None,
    layout: Literal["coordinates", "matrix", "unfolding"] | None = None,
    header: bool | None = None,
    columns: Sequence[int] | None = None,
    symmetric: bool = False,
) -> Any:
    """Read a cubical tensor or a vector. The format is told from the content.

    Reads .npy, .npz, .mat, HDF5 (this and v7.3 need h5py), Matrix Market, Tensor Toolbox text,
    FROSTT .tns, and tables of text: a coordinate list, a matrix or a vector. Nothing is
    unpickled. Where a file is ambiguous, a warning or the error names the option that settles it.
    But no coordinate list can say that it leaves out mirror images: see `symmetric`.

    Parameters
    ----------
    path : str or path
    name : str, optional
        The variable to read from a .mat, .npz or HDF5 file that holds several.
    n : int, optional
        The dimension, for a coordinate list whose last slices are empty.
    index_base : 0, 1, or one of these for each mode, optional
        What the file's indices count from. It also says that a table is a coordinate list.
    decimal : {".", ","}, optional
        The decimal mark of a text file. The other sign may then group thousands.
    order : {"C", "F"}, optional
        Whether the last index runs fastest (NumPy, pyttb) or the first (MATLAB, R, Julia), in a
        Toolbox "matrix" file, an HDF5 dataset or the columns of an unfolding.
    layout : {"coordinates", "matrix", "unfolding"}, optional
        What a table holds: on each line indices and a value, a row of a matrix, or a row of the
        n × n^(m-1) mode-1 unfolding. An unfolding may be in any format.
    header : bool, optional
        Whether a table's first line, such as ``0,1,2``, is a header and not data.
    columns : sequence of int, optional
        The columns of a table to read, counted from 0: for a coordinate list the indices in
        order, then the value. It overrides the header.
    symmetric : bool
        The file gives one entry of each orbit: copy it to every permutation of its indices.

    Returns
    -------
    ndarray or SparseTensor
        Of floats. A vector is a 1-D array.

    Raises
    ------
    ValueError
        If the file is damaged, too large, holds something else, or has no usual reading.

    Warns
    -----
    UserWarning
        Once, if the file has another reading than the usual one, which is returned, or says
        something of itself that this reading contradicts.
    """
    n = None if n is None else whole_number(n, "n", 1)
    if columns is not None:
        columns = tuple(whole_number(k, "A column", 0) for k in np.ravel(columns).tolist())
    file = Path(path).expanduser()
    suffixes = file.name.lower().split(".")[1:]
    options = Options(
        name, n, index_base, decimal, order, layout, header, columns, symmetric, suffixes, set()
    )
    for label, allowed in _CHOICES.items():
        value = getattr(options, label)
        if value not in (None, *allowed) or isinstance(value, int) != isinstance(value, bool):
            raise ValueError(f"{label} must be one of {allowed}, not {value!r}.")
    try:
        array = signatures.read(file, options)
        array = filled(array) if symmetric else array
    except MemoryError as error:
        raise TooLargeError(
            f"{file.name}: There is not enough memory. {error}\nRaise any limit such as ulimit -v, "
            'or give solve a dense tensor on disk: numpy.load(path, mmap_mode="r"), which that '
            "limit still counts, or dask.array.from_array(h5py.File(path)[name]), with .T if it "
            "is from MATLAB, Julia, R or Fortran."
        ) from None
    except ValueError as error:
        raise ValueError(
            f"{file.name}: {error} {' '.join(sorted(options.doubts))}".strip()
        ) from None
    if options.doubts:
        warnings.warn(f"{file.name}: {' '.join(sorted(options.doubts))}", stacklevel=2)
    return array
