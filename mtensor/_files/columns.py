"""What a table's columns are: row labels, indices and values, or the columns of a matrix."""

import re
from typing import Any

import numpy as np

from .._base.types import Array
from .assemble import Options, is_index
from .numbers import Text, cells, words
from .ties import Tie

_VALUES = ("value", "values", "val", "vals", "data", "entry", "coefficient", "weight")
_LETTERS = {"row": 1, "col": 2, "column": 2} | {letter: k for k, letter in enumerate("ijklmn", 1)}
_NUMBERED_INDEX = re.compile(r"(?:i|idx|index|mode|sub|dim|axis|level)[ _]?(\d+)")


def arranged(table: Array, text: Text, mark: str, options: Options) -> tuple[Array, str]:
    """Return the table in order and without row labels, and what its header shows it to be.

    That is "coordinates", "matrix", "either" for names such as V1, V2, V3, or "" for no names.
    """
    width = table.shape[1]
    row = cells(text.top, mark)
    header = [cell.strip('" ').lower() for cell in cells(text.header, mark)]
    names = [name for name in header if name]
    unnamed = _leading_blanks(header) - _leading_blanks(row) if names else 0
    if (chosen := options.columns) is not None:
        if not chosen or len(set(chosen)) < len(chosen) or max(chosen) >= width:
            raise ValueError(f"columns must be distinct numbers from 0 to {width - 1}: {chosen}.")
        is_list = names_entries(names) or _names_edges(names) or _noted_order(text, len(chosen))
        return table[:, chosen], "coordinates" if is_list else ""
    if len(_modes(names)) == len(names) > 1 and not (
        header[-1] and (unnamed or is_index(table[:, -1]).all())
    ):
        names.append("")  # the values have no name, as after R's cbind(which(…), A[…])
    if unnamed == 1 and len(names) == width and not row[-1]:
        raise ValueError(f"The column {names[-1]!r} is empty.")
    if unnamed > 1 and unnamed + len(names) == width:  # a pandas MultiIndex
        if len(names) > 1:
            raise ValueError("The rows have several labels and values. In pandas, stack() them.")
        return table, "coordinates"

    is_pivot = (
        len(names) == len(set(names)) == width > 2  # not the title "shape 3 3 3"
        and "".join(names[1:]).isdecimal()
        and not names[0].isdecimal()
    )
    if (
        is_pivot
        or (unnamed == 1 and len(names) == width - 1)
        or (
            # If n is more than the lines of two numbers, they are a vector's indices and values.
            (width > 2 or (options.n or 0) <= len(table))
            and _has_bare_labels(table, names, row, text)
        )
    ):
        rest, shown = _by_names(table, names[is_pivot:], text, skip=1)
        return _by_labels(rest, table[:, 0], "matrix" if is_pivot else shown, options)
    return _by_names(table, names, text, skip=0)


def names_entries(names: list[str]) -> bool:
    """Tell whether a header is that of a coordinate list."""
    return len(_modes(names)) + sum(name in _VALUES for name in names) >= len(names) - 1 > 0


def _names_edges(names: list[str]) -> bool:
    """Tell whether a header is that of a graph's edges and their values, as from,to,n is."""
    return bool(re.search(r"\b(from,to|source,target),(?!matrix|table)", ",".join(names)))


def is_count(numbers: Any) -> bool:
    """Tell whether the numbers are 0, 1, 2, … or 1, 2, 3, …, in any order."""
    return set(np.sort(numbers) - np.arange(len(numbers))) in ({0}, {1})


def _leading_blanks(row: list[str]) -> int:
    return next((k for k, cell in enumerate(row) if cell.strip('"')), 0)


def _modes(names: list[str]) -> dict[int, int]:
    """Map each column that is named as an index to the number in its name, with i as 1."""
    return {
        k: int(found[1]) if found else _LETTERS[name]
        for k, name in enumerate(names)
        if (found := _NUMBERED_INDEX.fullmatch(name)) or name in _LETTERS
    }


def _numbering(names: list[str]) -> list[int]:
    """Return the numbers of names such as 0, 1, 2 or V1, V2, V3, which only count the columns."""
    line = "\n".join(names)
    numbers = [*map(int, re.findall(r"\d+", line))]
    is_alike = re.fullmatch(r"([^\d\n]*)\d+(\n\1\d+)+", line) and not _modes(names)
    return numbers if is_alike and is_count(numbers) else []


def _has_bare_labels(table: Array, names: list[str], row: list[str], text: Text) -> bool:
    """Tell whether the first column holds row labels, though no empty name stands above it."""
    lines, width = table.shape
    first = table[:, 0]
    is_quoted = width > 1 and row[0].startswith('"') and '"' not in "".join(row[1:])
    # R's write.table names all columns but that one. The title "My data" names none.
    is_one_short = len(_modes(names)) < len(names) == width - 1 > 1
    is_list = names_entries(names) and not re.match(r"[A-Z]\w* (data|values)", text.header)
    if is_one_short and (is_quoted or is_list or _numbering(names)):
        return len(np.unique(first)) == lines
    like_pandas = width > 2 and row[0] == "0" and row[1].endswith(".0") and lines > 1
    return (is_quoted or like_pandas) and len(names) != width and is_count(first)


def _by_names(table: Array, names: list[str], text: Text, skip: int) -> tuple[Array, str]:
    """Drop `skip` columns on the left, and order the others."""
    table = table[:, skip:]
    indices = len(_modes(names))
    lines, width = table.shape
    is_named = len(names) == width
    if width == 1:
        return table, ""
    if indices > 1 and len(names) - indices < (1 if is_named else 2):
        as_list = f" If the values stand last, pass columns=range({skip}, {width + skip})."
        raise ValueError(
            f"The header names the columns {names}, and the lines have {width + skip} "
            "numbers. Each index needs a full column, and so do the values. If each line is a "
            'hyperedge, add a column "weight", such as of 1s, and pass symmetric=True.'
            + (as_list if is_named else "")
        )
    if is_named and (numbers := _numbering(names)):
        is_pivot = names[0].isdecimal() and "0" not in names  # or a list's first index is missing
        return table[:, np.argsort(numbers)], "matrix" if is_pivot else "either"
    if is_named and (names_entries(names) or sum(name in _VALUES for name in names) == 1):
        return table[:, _named_order(table, names, skip)], "coordinates"
    noted = _noted_order(text, width)
    if noted != sorted(noted):
        raise _tie({"the order of the comment": noted, "the order of the file": range(width)}, skip)
    is_of_edges = _names_edges(names) and is_index(table[:, :-1]).all()
    if noted or (is_named and (lines == 1 or is_of_edges)):
        return table, "coordinates"
    return table, "either" if names_entries(names) else ""


def _sorted_columns(names: list[str], otherwise: int) -> tuple[list[int], bool]:
    """Sort the named indices, and end with the value's column, which is `otherwise` if unnamed.

    Also tell whether that is every column, and the indices are i, j, k, … with no gap.
    """
    modes = _modes(names)
    value = max((k for k, name in enumerate(names) if name in _VALUES), default=otherwise)
    order = [*sorted(modes, key=modes.__getitem__), value]
    return order, sorted(order) == list(range(len(names))) and is_count([*modes.values()])


def _named_order(table: Array, names: list[str], skip: int) -> list[int]:
    """Take the indices as the header names them, or else as they stand, and then the value."""
    columns = range(len(names))
    is_index_last = len(names) > 2 or names[-1] in ("i", "row")  # in "node,m", m is the value
    value = max(columns - _modes(names).keys()) if is_index_last else 1
    named, is_complete = _sorted_columns(names, value)
    if is_complete:
        return named
    order = sorted(columns, key=lambda k: k == named[-1])
    is_labelled = len(named) > 2 and set(named) == set(order[1:]) and is_count(table[:, order[0]])
    if is_labelled or (set(named) == set(order) and named != order):
        ways = {"the order " + ", ".join(names[k] for k in way): way for way in (order, named)}
        raise _tie(ways, skip)
    return order


def _noted_order(text: Text, width: int) -> list[int]:
    """Do the same for a comment or a title. As free text, it must be i, j, k in some order."""
    for line in reversed(text.head.lower().splitlines()):
        names = words(re.sub(r'^[ \t"#%]*(col\w*:)?', "", line))
        names += ["value"] * (len(names) == width - 1)
        named, is_complete = _sorted_columns(names, width - 1)
        if is_complete and len(names) == width:
            return named
    return []


def _tie(orders: dict[str, Any], skip: int) -> Tie:
    return Tie({what: {"columns": tuple(k + skip for k in orders[what])} for what in orders})


def _by_labels(table: Array, labels: Array, shown: str, options: Options) -> tuple[Array, str]:
    """Put the rows of a vector or a matrix where their labels say, if these are positions."""
    lines, width = table.shape
    is_list = width > 1 and (shown == "coordinates" or lines > width)
    if is_list or not is_index(labels).all() or len(np.unique(labels)) < lines:
        return table, shown
    has_gaps = width == 1 and np.ptp(labels) >= lines and options.n != lines
    if has_gaps and options.layout == "coordinates":
        return np.column_stack([labels, table]), "coordinates"
    if width == 1 and not options.layout and (has_gaps or (np.diff(labels) < 0).any()):
        as_they_stand = {"the values as they stand": {"columns": (1,)}}
        bases = (1, 0) if labels.all() else (0,)
        placed = {f"row labels as positions from {k}": {"index_base": k} for k in bases}
        raise Tie(as_they_stand | placed if has_gaps else placed | as_they_stand)
    return table[np.argsort(labels)], shown
