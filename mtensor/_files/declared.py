"""Text that declares its own shape. Each reader returns None for a file of another format."""

import io
import math
import re
from typing import Any

import numpy as np

from .._base.types import Array
from . import assemble
from .assemble import Options
from .numbers import Numbers, Text, delimiter, first_lines, words

_TOOLBOX = re.compile(r"(sp|k|t|sym|symk|sum)?tensor|matrix|facmatarray")
_OPEN_END = re.compile(  # a last number that more digits could follow
    r"(?i)[\d.](?<!e[-+]0\d)(?<!e[-+]\d{3})\Z"  # not 1e+05 or 1e+100,
    r"|e[-+]0\d\d(?s:.*)e[-+]0\d\Z"  # unless the writer gives three digits, as in 1e+005
)


def toolbox(text: Text, options: Options) -> Any:
    """Read a keyword, the order, the sizes, for an sptensor a count, and then the data."""
    kind = " ".join(words(text.header)).lower()
    if not _TOOLBOX.fullmatch(kind) or len(words(text.top)) != 1:
        return None
    if kind not in ("tensor", "sptensor", "matrix"):
        raise ValueError(f"The file holds a Toolbox {kind}. Export full(A) instead.")
    [m], text = _take(text, "order", 1)
    shape, text = _take(text, "sizes", m)
    if kind == "sptensor":
        [count], text = _take(text, "number of entries", 1)
        return _entries(text, shape, count, options)
    assemble.require_room(shape)
    mark = delimiter(text.body)
    if mark == "," and len(words(text.top)) <= 2 and not re.search(r"(?m),\s*$|\.", text.body):
        mark = " "  # one decimal comma a line
    values = Numbers(text, mark, options).flat()
    _require_whole(text, len(values), math.prod(shape), options)
    return assemble.in_stated_order(
        lambda order: assemble.stored(values.reshape(shape, order=order), options),
        options if kind == "matrix" else options._replace(order="F"),
        'A "matrix" file is ambiguous: MATLAB lists it by columns and pyttb by rows. '
        'Pass order="F" for MATLAB or order="C" for pyttb.',
    )


def frostt(text: Text, options: Options) -> Any:
    """Read the order m and perhaps a count, then m sizes, and then lines of m + 1 numbers."""
    top, *rows = map(str.split, first_lines(text.body, 3))
    if not rows or len(top) > 2 or not "".join(top + rows[0]).isdecimal():
        return None
    m, count, *_ = *map(int, top), None
    if [*map(len, rows)] != ([m] if count == 0 and m > 2 else [m, m + 1]):
        return None
    shape, text = _take(text.shifted(), "sizes", m)
    return _entries(text, shape, count, options)


def matrix_market(text: Text, options: Options) -> Any:
    """Check the lines, since SciPy skips what it does not understand, and let SciPy read them."""
    pattern = r'(?im)^[ \t"]*[#%]+[ \t]*MatrixMarket[ \t]+(\w+[ \t]+(?:coordinate|array)\b.*)'
    if not (banner := re.search(pattern, text.head)):
        return None
    import scipy.io

    kind, layout, field, symmetry, *_ = *words(banner[1].lower()), "?", "?"
    if kind != "matrix" or field == "complex" or symmetry == "?":
        raise ValueError(
            f'Matrix Market\'s "{banner[1]}" is not read. Save a real matrix, with a banner '
            'such as "matrix coordinate real general".'
        )
    if text.header:
        raise ValueError(f"Line {text.above} ({text.header[:60]!r}) should give the sizes.")
    sizes, text = _take(text, "sizes", 3 if layout == "coordinate" else 2)
    rows, columns = sizes[:2]
    field = "pattern" if field == "pattern" else "real"  # as "integer", 1.5 would be read as 1
    if layout == "coordinate":
        count, width = sizes[2], 2 if field == "pattern" else 3
    else:
        assemble.require_room(sizes)
        triangle = math.comb(rows + (symmetry != "skew-symmetric"), 2)
        count, width = rows * columns if symmetry == "general" else triangle, 1
    if 0 in (rows, columns) or (symmetry != "general" and rows != columns):
        raise ValueError(f"A {symmetry} matrix cannot have the shape {rows, columns}.")
    numbers = Numbers(text, " ", options)
    table = numbers.table(width)
    _require_whole(text, len(table), count, options)
    head = f"%%MatrixMarket matrix {layout} {field} {symmetry}\n" + "%\n" * (text.first - 3)
    clean = f"{head}{' '.join(map(str, sizes))}\n{numbers.plain}\n"  # with the same line numbers
    try:
        matrix = scipy.io.mmread(io.BytesIO(clean.encode()), spmatrix=False)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"SciPy cannot read this Matrix Market file. {error}") from None
    if layout == "coordinate" and symmetry != "general":
        _require_one_triangle(table, symmetry, numbers)
    return assemble.stored(matrix, options)


def _require_one_triangle(table: Array, symmetry: str, numbers: Numbers) -> None:
    """Refuse an entry that is listed with its mirror image, for SciPy would add the two."""
    i, j = table[:, :2].T
    is_nonzero = table[:, 2:].all(axis=1)  # a pattern has no values
    above, below = (np.flatnonzero(side & is_nonzero) for side in (i < j, i > j))
    if not (len(above) and len(below)):  # as is usual: the search below must sort
        return
    places = np.minimum(i, j) + 1j * np.maximum(i, j)
    for one in above[np.isin(places[above], places[below])]:
        other = below[places[below] == places[one]][0]
        raise ValueError(
            f"{numbers.place(one)} is the mirror image of {numbers.place(other).lower()}, but a "
            f"{symmetry} Matrix Market file lists only one of the two. If this one lists the "
            f'whole matrix, write "general" for "{symmetry}" in its banner.'
        )


def require_octave_matrix(whole: str, options: Options) -> None:
    """Refuse Octave's text unless it is one plain matrix, with the name that was asked for."""
    plain = r"(?:global )?(?:float |sparse )?(?:bool )?(?:matrix|scalar)\n(?!# ndims)"
    found = re.findall(rf"(?m)^# name: (.*)\n# type: ({plain})?", whole)
    if len(found) != 1 or not found[0][1]:
        raise ValueError(
            "Octave's text format is read only if it holds one matrix or vector. In Octave, "
            "use save -v7."
        )
    assemble.choose(dict(found), options.name)


def octave(text: Text, options: Options) -> Any:
    """Read a sparse matrix. A full one is only counted, for it may be a list like any table."""
    found = re.search(r"(?:# nnz: (\d+)\s+)?# rows: (\d+)\s+# columns: (\d+)", text.head)
    if text.is_octave and found:
        rows = int(found[2])
        if found[1]:
            return _entries(
                text, (rows, int(found[3])), int(found[1]), options._replace(index_base=1)
            )
        _require_whole(text, len(first_lines(text.body, rows + 1)), rows, options)
    return None


def _take(text: Text, what: str, count: int) -> tuple[tuple[int, ...], Text]:
    """Take a line of whole numbers off the top."""
    if not text.body:
        raise ValueError(f"The file is truncated in its header, after line {text.above}.")
    found = words(text.top)
    if len(found) != count or not "".join(found).isdecimal():
        raise ValueError(
            f"Line {text.first} should give the {what}, as {count} whole number(s), "
            f"but reads {text.top[:60]!r}."
        )
    return assemble.declared_shape([*map(int, found)]), text.shifted()


def _entries(text: Text, shape: tuple[int, ...], count: int | None, options: Options) -> Any:
    numbers = Numbers(text, delimiter(text.body), options)
    table = numbers.table(len(shape) + 1)
    _require_whole(text, len(table), len(table) if count is None else count, options)
    return assemble.sparse(table[:, :-1].T, table[:, -1], shape, options, numbers.place)


def _require_whole(text: Text, found: int, declared: int, options: Options) -> None:
    """Refuse a file with the wrong number of entries. Warn if it may end inside the last."""
    lines = text.body.rstrip().count("\n") + bool(text.body)
    last = text.first + lines - 1
    if found != declared:
        cause = "is truncated" if found < declared else "has too many entries"
        raise ValueError(
            f"The file {cause}: it declares {declared} entries and ends at line {last} "
            f"with {found}."
        )
    if lines >= found and _OPEN_END.search(end := text.body[-200:]):  # programs write one a line
        doubt = (
            f"The file may be truncated inside its last number: line {last} has no line break. "
            "If the number is whole, add one."
        )
        if re.search(r"(?i)\.\d{16}e.*\n.*$", end):  # nobody typed the line above
            raise ValueError(doubt)
        options.doubts.add(doubt)
