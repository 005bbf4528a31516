"""MATLAB's .mat files: arrays, sparse matrices and Tensor Toolbox objects."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from . import assemble, hdf5
from .assemble import Options, parsing

_NUMERIC = ("double", "single", "logical", "int", "uint", "sparse")


def _unsupported(name: str, kind: str) -> ValueError:
    problem = f"{name!r} is a MATLAB {kind}, not an array, a tensor or an sptensor to be read."
    return ValueError(
        f"{problem} Take the array out in MATLAB, as in A = {name}.field or A = {name}{{1}}, and "
        "then save -v7 A.mat A. Unless the file is v7.3, Python finds it in "
        f"scipy.io.loadmat(path, simplify_cells=True)[{name!r}]."
        if kind in ("struct", "cell")
        else f"{problem} In MATLAB, write a tensor or an sptensor with export_data. Of a symtensor "
        "or a factored tensor, export full(A)."
    )


def _text(value: bytes | str) -> str:
    return np.asarray(value).astype(str).item()


def _toolbox(name: str, kind: str, fields: Any, array: Callable, options: Options) -> Any:
    """Read a `tensor` or an `sptensor`, or a struct with the same fields, which `array` reads."""
    match kind, fields:
        case "tensor" | "struct", {"data": data, "size": size}:
            shape, data = assemble.declared_shape(array(size)), array(data)
            if data.size != math.prod(shape):
                raise ValueError(
                    f"{name!r} declares the size {shape} but holds {data.size} values."
                )
            return assemble.stored(data.reshape(shape, order="F"), options)
        case "sptensor" | "struct", {"subs": subs, "vals": values, "size": size}:
            shape, subs = assemble.declared_shape(array(size)), array(subs)
            indices = subs.T if subs.size else np.empty((len(shape), 0))
            return assemble.sparse(indices, array(values).ravel(), shape, options)
    raise _unsupported(name, kind)


def read(file: Path, options: Options) -> Any:
    """Read a file of version 4 to 7."""
    from scipy.io import matlab

    with parsing(file):
        try:
            listed = {name: (shape, kind) for name, shape, kind in matlab.whosmat(str(file))}
        except TypeError:  # a classdef object has no shape, and SciPy's listing stops at it
            listed = _list_with_objects(file)
    listed.pop("__function_workspace__", None)
    name = assemble.choose({k: listed[k][1] for k in listed}, options.name)
    shape, kind = listed[name]
    if kind in ("cell", "char", "function", "classdef object"):
        raise _unsupported(name, kind)
    if kind not in ("sparse", "logical") or len(shape) > 2:  # a "logical" matrix may be sparse
        assemble.require_room(shape)
    with parsing(file):
        value = matlab.loadmat(str(file), variable_names=[name], spmatrix=False)[name]
    if kind.startswith(_NUMERIC):
        return assemble.stored(value, options)
    fields = {k: value[k].item() for k in value.dtype.names or () if value.size == 1}
    return _toolbox(name, getattr(value, "classname", kind), fields, np.asarray, options)


def _list_with_objects(file: Path) -> dict[str, tuple]:
    """List the shape and the kind of each variable, one at a time."""
    from scipy.io import matlab

    listed = {}
    with file.open("rb") as stream:
        for name, single in matlab.varmats_from_mat(stream):
            try:
                listed[name or "__function_workspace__"] = matlab.whosmat(single)[0][1:]
            except TypeError:
                if name == "None":  # SciPy may lose the name, which is the object's first field
                    name = _text(matlab.loadmat(single, spmatrix=False)[name][0][0])
                listed[name] = (), "classdef object"
    return listed


def read_hdf5(file: Path, options: Options) -> Any:
    """Read a file of version 7.3."""

    def array(node: Any) -> Any:
        if node.attrs.get("MATLAB_empty"):
            return np.empty((0, 0))
        return hdf5.array(node, file).T  # MATLAB lists the axes in reverse

    with hdf5.opened(file) as root:
        with parsing(file):
            kinds = {
                name: _text(root[name].attrs.get("MATLAB_class", "double"))
                for name in root
                if not name.startswith("#")
            }
        name = assemble.choose(kinds, options.name)
        node, kind = root[name], kinds[name]
        if "MATLAB_sparse" in node.attrs:
            starts = array(node["jc"]).astype(np.intp).ravel()
            rows, values = (
                array(node[k]).ravel() if k in node else np.empty(0) for k in ("ir", "data")
            )
            shape = int(node.attrs["MATLAB_sparse"]), len(starts) - 1
            columns = np.arange(shape[1]).repeat(np.diff(starts))
            return assemble.sparse([rows, columns], values, shape, options._replace(index_base=0))
        if "MATLAB_object_decode" in node.attrs:
            kind = f"classdef object ({kind})"
        if kind.startswith(_NUMERIC):
            return assemble.stored(array(node), options)
        return _toolbox(name, kind, node, array, options)
