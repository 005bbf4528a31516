"""Text files: the Tensor Toolbox's, and coordinate lists from FROSTT or a spreadsheet."""

import math
import re
from typing import Any

import numpy as np

from . import assemble
from .assemble import Options
from .numbers import Numbers, decode, delimiter, filled_lines, is_number, words

_TOOLBOX = ("tensor", "sptensor", "matrix")
_OTHER_TOOLBOX = ("ktensor", "ttensor", "symtensor", "symktensor", "sumtensor", "facmatarray")
_VALUE_NAMES = ("value", "values", "val", "vals", "data", "entry", "coefficient", "weight")
_INDEX_NAME = re.compile(r"[i-n]|(?:i|idx|index|mode|sub)[ _]?\d+|row|col|column")


def read(data: bytes, options: Options, is_tns: bool) -> Any:
    text = decode(data)
    above: list[str] = []  # titles, and a header or a Toolbox keyword
    for number, line in filled_lines(text):
        if not _is_data(line[0]):
            above.append(line[0])
            continue
        header, body = above[-1] if above else "", text[line.start() :]
        keyword = " ".join(words(header)).lower()
        if keyword in _TOOLBOX + _OTHER_TOOLBOX and len(words(line[0])) == 1:
            return _toolbox(keyword, body, number, options)
        return _coordinates(header, body, number, options, is_tns)
    raise ValueError("The file is empty, or has no lines of numbers.")


def _is_data(line: str) -> bool:
    """Tell a line of data, even a spoilt one, from a title or a header."""
    if re.fullmatch(r'[\s",;]*(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})[\s",;]*', line):
        return False  # a date
    found = words(line)
    if len(found) == 1:
        return bool(re.match(r"(?i)[-+(]?\.?\d|#|n/?a$", found[0])) or is_number(found[0])
    numeric = [is_number(word) for word in found]
    by_cells = numeric[0] and len(re.findall(r"\S\s*[,;\t]\s*\S", line)) >= 1 and len(found) == 2
    return 2 * sum(numeric) > len(found) or all(numeric[:2]) or by_cells


def _toolbox(kind: str, body: str, first: int, options: Options) -> Any:
    """Read the lines after the keyword: order, sizes, for an sptensor a count, then the data."""
    if kind in _OTHER_TOOLBOX:
        raise ValueError(f"The file holds a Toolbox {kind}. Export full(A) or sptensor(A) instead.")
    names = ["order", "sizes", "number of entries"][: 3 if kind == "sptensor" else 2]
    header: list[list[int]] = []
    number = 0
    for name, (number, line) in zip(names, filled_lines(body), strict=False):
        found, count = words(line[0]), header[0][0] if name == "sizes" else 1
        if len(found) != count or not all(word.isdecimal() for word in found):
            raise ValueError(
                f"Line {first + number - 1} should give the {name}, as {count} whole number(s), "
                f"but reads {line[0][:60]!r}."
            )
        header.append([int(word) for word in found])
    if len(header) < len(names):
        raise ValueError(f"The file is truncated in its header, after line {first + number - 1}.")
    shape, rest = assemble.declared_shape(header[1]), body[line.end() :]
    if kind != "sptensor":
        assemble.require_room(shape)
    mark = delimiter(rest)
    if kind != "sptensor" and mark == "," and len(words(rest[:200].strip().split("\n")[0])) <= 2:
        mark = " " if not re.search(r"(?m),\s*$|\.", rest) else mark  # one decimal comma a line
    numbers = Numbers(rest, first + number - 1, mark, options.decimal)
    table = numbers.table(len(shape) + 1) if kind == "sptensor" else numbers.flat()
    declared = header[2][0] if kind == "sptensor" else math.prod(shape)
    if len(table) != declared:
        last = first + body.rstrip().count("\n")
        cause = "is truncated" if len(table) < declared else "has too many entries"
        raise ValueError(
            f"The file {cause}: it declares {declared} entries and ends at line {last} "
            f"with {len(table)}."
        )
    if kind == "sptensor":
        return assemble.sparse(table[:, :-1].T, table[:, -1], shape, options, numbers.place)
    order: Any = (options.order or "F") if kind == "matrix" else "F"
    array = assemble.dense(table.reshape(shape, order=order), options)
    if kind == "matrix" and options.order is None and not np.array_equal(array, array.T):
        raise ValueError(
            'A "matrix" file is ambiguous: MATLAB lists it by columns and pyttb by rows. '
            'Pass order="F" for MATLAB or order="C" for pyttb.'
        )
    return array


def _coordinates(header: str, body: str, first: int, options: Options, is_tns: bool) -> Any:
    """Read lines of indices and a value. A single column is a vector."""
    mark = delimiter(body)
    if mark == "," and _one_column_of_decimals(header, body, first, options):
        mark = ";"
    numbers = Numbers(body, first, mark, options.decimal)
    cells = header.split() if mark == " " else header.split(mark)
    table, labelled = _by_header(numbers.table(), [cell.strip(' \t"').lower() for cell in cells])
    is_entry = is_tns or labelled or options.index_base is not None
    if table.shape[1] == 1 or (len(table) == 1 and not is_entry and _is_row(table[0], options)):
        return assemble.dense(table, options)
    return assemble.sparse(table[:, :-1].T, table[:, -1], None, options, numbers.place)


def _by_header(table: Any, names: list[str]) -> tuple[Any, bool]:
    """Put the columns in the order that a header gives; tell whether there is such a header."""
    if len(names) == table.shape[1] > 1 and not names[0] and names[-1]:
        table = table[:, 1:]  # row labels, as pandas and R add
    names = [name for name in names if name]
    indices = [k for k, name in enumerate(names) if _INDEX_NAME.fullmatch(name)]
    others = [k for k in range(len(names)) if k not in indices]
    if len(indices) > 1 and len(others) <= 1:
        if not others or len(names) != table.shape[1]:
            raise ValueError(
                f"The header names the columns {names}, and the lines have {table.shape[1]} "
                "numbers. Each index needs a full column, and so do the values."
            )
        indices.sort(key=lambda k: (names[k] != "row", len(names[k]), names[k]))
        return table[:, indices + others], True
    labelled = len(names) == table.shape[1]
    if labelled and names[0] in _VALUE_NAMES:
        return np.roll(table, -1, axis=1), True
    return table, labelled


def _is_row(row: Any, options: Options) -> bool:
    """Decide whether a file's only line is a vector or a single entry."""
    if (row[:-1] < 0).any() or (row[:-1] % 1).any() or options.n == len(row):
        return True
    if options.n is not None:
        return False
    raise ValueError(
        f"The only line is ambiguous. Pass n={len(row)} if it is a vector, or index_base= if "
        "it is one entry of a tensor."
    )


def _one_column_of_decimals(header: str, body: str, first: int, options: Options) -> bool:
    """Decide whether a line such as 1,5 is one and a half, or the value 5 at index 1."""
    if options.decimal == ",":
        return not re.search(r',.*,|"', body)
    if options.decimal or options.index_base is not None or "," in header:
        return False
    if re.search(r'[."]|,.*,|,(?!\d)', body):
        return False
    if re.search(r"(?m)^\s*(?:-|\d+\s*$)|,0\d", body):  # no list of pairs looks like this
        return True
    raise ValueError(
        f"Line {first} is ambiguous: {body.split()[0]!r} may be one number or an index and a "
        'value. Pass decimal="," for the first, or index_base= for the second.'
    )
