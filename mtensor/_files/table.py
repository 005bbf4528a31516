"""Text that declares no format: a list of entries, or a vector, a matrix or an unfolding.

Four steps may find a tie: whether a lone comma separates or is a decimal mark, whether a first line
0,1,2,… is a header, what the columns are, and whether the table is a list or a block.
"""

import re
from functools import partial
from typing import Any

import numpy as np

from .._base.types import Array
from .._sparse_tensor import SparseTensor
from . import assemble, columns, header
from .assemble import AmbiguousError, Options, is_index
from .claims import doubt_shape, doubt_values
from .numbers import Numbers, Text, cells, delimiter, is_number, words
from .ties import Tie, Ways, advice, readings


def read(text: Text, options: Options) -> Any:
    """Return the usual reading, and warn of the others."""
    header.require_no_overflow(text, options)
    found = readings(partial(_read, text), options)
    # A list with an M-tensor's signs, and not only on its diagonal, is no coincidence.
    if not text.is_octave:
        found = [k for k in found if _has_m_signs(k.result) and k.result.values.min() < 0] or found
    usual, *others = found
    array, ways = usual.result, "".join(map(str, others))
    # Unless a sign or the header tips it, 1,5 is as often an index and a value as one number.
    is_comma = others and usual.arguments == {"decimal": ","} and "," not in text.header
    if isinstance(array, ValueError) or (is_comma and array.min() >= 0):
        raise ValueError(f"Line {text.first} begins a table that is ambiguous.{usual}{ways}")
    header.doubt_title(text, array, options)
    doubt_shape(text, array.shape, options)
    if others:
        ways += advice("the same without this warning", usual.arguments)
        options.doubts.add(
            f"The table is ambiguous. Assuming {usual.what}, of shape {array.shape}.{ways}"
        )
    return array


def _read(text: Text, options: Options) -> Any:
    """Read the table as far as the options settle it, and raise the first `Tie`."""
    is_told = options.layout  # by the caller
    if "tns" in options.suffixes or options.index_base is not None:
        options = options._replace(layout=options.layout or "coordinates")
    text = header.without_header(text, options)
    mark = _separator(text, options)
    header.require_no_tie(text, mark, options)
    numbers = Numbers(text, mark, options)
    table = numbers.table()
    if table.shape[1] == 1 and text.gap:
        raise ValueError(f"Line {text.gap} has an empty cell. Give it a number, or delete it.")
    table, shown = columns.arranged(table, text, mark, options)
    lines, width = table.shape
    layout = options.layout or shown
    if width == 1 or layout in ("matrix", "unfolding"):
        return assemble.stored(table, options)

    # A table that is no valid list is a matrix, if it has the shape of one.
    indices, values = table[:, :-1], table[:, -1]
    blocks = _blocks(table, options)
    may_be_matrix = blocks and lines in (1, width) and layout != "coordinates"
    if not (is_told or may_be_matrix):
        doubt_values(table, text, shown, options)
    is_declared = may_be_matrix and text.is_octave
    is_z = lines == width and (table <= np.diag(table.diagonal())).all()  # a Z-matrix
    try:
        entries = assemble.sparse(indices.T, values, None, options, numbers.place)
    except ValueError as error:
        is_mistyped = lines > 2 and np.sum(~is_index(indices)) == 1  # a list but for one index
        if not may_be_matrix or (is_mistyped and not (is_z or is_declared)):
            raise type(error)(f"{error}{_other_ways(table, blocks, options)}") from None
        if is_declared or not isinstance(error, AmbiguousError):
            return assemble.stored(table, options)
        entries = None  # the list lacks only an argument
    if not blocks or layout == "coordinates":
        return entries

    # It is both. A plain list has an M-tensor's signs, or fractions beside its whole indices.
    is_orderly = np.ptp(indices) if width > 2 else indices.ravel().tolist() in ([0, 1], [1, 2])
    is_plain = _has_m_signs(entries) or (is_orderly and any(values % 1))
    is_row = lines == 1 and not shown
    if (
        (is_z and lines > 2 and not values[1:].all())  # as the identity: no list gives such zeros
        or (is_row and options.n)  # n is its length
        or (is_declared and not (is_plain and lines > 2))  # unless Octave has saved a list
    ):
        return assemble.stored(table, options)
    base = int(indices.all())
    size = {"n": options.n or int(indices.max()) + 1 - base} if entries is None else {}
    lists = {"a coordinate list": {"index_base": base} | size}
    if is_row or is_z or size:
        raise Tie(blocks | lists)
    if shown or is_declared or not is_plain:
        raise Tie(lists | blocks)
    return entries


def _separator(text: Text, options: Options) -> str:
    mark, body = delimiter(text.body), text.body
    if mark != "," or re.search(r',.*,|"', body):
        return mark
    names = cells(text.header.lower(), ",")  # from here on, 1,5 may be one number or two
    if len(names) == 2 and (not names[0] or names[1] == "0" or columns.names_entries(names)):
        return ","
    if options.decimal == ",":
        return ";"
    has_names = len(names) > 1 and not any(map(is_number, words(text.header)))
    if (
        options.decimal
        or options.layout
        or options.columns
        or has_names
        or re.search(r"\.|,(?!\d)", body)
    ):
        return ","
    if re.search(r"(?m)^\s*(?:-0,|-?\d+\s*$)|,0\d", body):  # no two columns read -0,5 or 1,05
        return ";"
    raise Tie({"decimal commas": {"decimal": ","}, "two columns": {"decimal": "."}})


def _blocks(table: Array, options: Options) -> Ways:
    """Return the readings as a row, a matrix or an unfolding that the table's shape allows."""
    lines, width = table.shape
    if options.n not in (None, width if lines == 1 else lines):
        return {}
    if lines in (1, width):
        return {"a matrix" if lines > 1 else "a vector": {"layout": "matrix"}}
    if assemble.folded_shape(table.shape):
        return {
            "an unfolding from NumPy": {"layout": "unfolding", "order": "C"},
            "an unfolding from MATLAB or R": {"layout": "unfolding", "order": "F"},
        }
    if np.array_equal(table[:, 0], range(width - 1)):
        return {"a matrix with row labels": {"layout": "matrix", "columns": range(1, width)}}
    return {}


def _has_m_signs(A: Any) -> bool:
    """Tell whether a list is a tensor whose positive entries are its whole diagonal."""
    if not isinstance(A, SparseTensor):
        return False
    positive = A.coords[:, A.values > 0]
    return 1 < A.n == positive.shape[1] and (positive == positive[0]).all()


def _other_ways(table: Array, blocks: Ways, options: Options) -> str:
    """Name what else a table may be that is no coordinate list."""
    lines, width = table.shape
    ways = "".join(map(advice, blocks, blocks.values()))
    if not (blocks or is_index(table[0, :-1]).all()):
        ways += f" Nor is a table of {lines} × {width} numbers a square matrix."
    if lines > 1 and width > 2 and not options.columns and columns.is_count(table[:, 0]):
        ways += f" If the first column numbers the lines, pass columns=range(1, {width})."
    return ways
