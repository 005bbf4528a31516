"""Which lines at the top of a table are not data."""

import re
from typing import Any

from .assemble import Options
from .columns import is_count
from .numbers import (
    FILLED,
    OVERFLOW,
    Text,
    cells,
    delimiter,
    first_lines,
    is_number,
    uncommented,
    words,
)
from .ties import Tie

_WIDEST_FIELD = 26  # characters, for a sign, 17 digits, an exponent and some padding
_DATE = r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}"
_SIZES = r"(?i:(?:shape|size|dim|dimension)s?(?:\(\w+\))?[ :=]+[\[(]?\d.*)"
_CAPTION = re.compile(  # numbers that belong in a title: 2026, 3 x 3, n = 2, b [1/s], case 2
    rf"^\W*(?:{_SIZES}|(?:version|tol|tolerance)[ :]+\S+$)|"
    rf"{_DATE}|\b(?:19|20)\d\d\b(?![.,]\d)|\d+(?: ?[x×] ?\d+)+|^\W*\w+ *=.*|\b1/[a-zA-Z]|"
    r"^\W*(?!(?i:about|approx|around|circa|minus|roughly|sqrt|exp\b|log\b))"
    r"(?:(?:[A-Z][a-z]{2,}|example|problem) +[\d#(].*|[a-z]{3,} +\d+$|[^\W\d]\w* +[\[(].*)"
)
_VALUE = re.compile(  # a number, or a word for one
    r"(?i)(?<![\w.])\.?\d|^[-+]?(?:pi|π|∞|nan\(\w*\)|true|false|null|none|missing|<na>|[-–—?.]{1,6})$"
)


def is_data(line: str) -> bool:
    """Tell a line of data, even a spoilt one, from a title or a header."""
    if re.fullmatch(rf'[\s",;]*(?:{_DATE})[\s",;]*|[\s"]*{_SIZES}', line):
        return False
    found = words(line)
    if len(found) == 1:
        return bool(re.match(r"(?i)[-+(]?\.?\d|#|n/?a$", found[0])) or is_number(found[0])
    numeric = [is_number(word) for word in found]
    by_cells = len(found) == 2 and numeric[0] and bool(re.search(r"\S\s*[,;\t]\s*\S", line))
    return 2 * sum(numeric) > len(found) or all(numeric[:2]) or by_cells


def require_no_overflow(text: Text, options: Options) -> None:
    """Refuse a row that was taken for a title since Fortran wrote a number in it as ********.

    Such a field has the width of those below it. Stars may also frame or underline a title.
    """
    line, row = text.header.rstrip(), text.top.rstrip()
    if "*" not in line or re.search(r"[^-+*\d\s.,;eE]", line) or _is_settled(text, options):
        return
    above = [k.strip() for k in FILLED.findall(uncommented(text.head))]
    titles = [k for k in above if re.search(r"[^\W\d]{2}|^[^\W\d]", k)]
    if titles and (above[0] == line.strip() or len(titles[-1]) == len(line)):
        return
    place = f"Line {text.above} ({line[:60]!r})"
    way_out = f"{OVERFLOW} If the line is a title, pass header=True."
    if len(line) == len(row):
        raise ValueError(f"{place} is not made of numbers. {way_out}")
    fields = words(line)  # their padding may have been trimmed
    if not titles and len(fields) == len(words(row)) and len(fields[0]) <= _WIDEST_FIELD:
        options.doubts.add(f"{place} was skipped as a title. {way_out}")


def _is_settled(text: Text, options: Options) -> bool:
    """Tell whether the caller has said that the line above the numbers is none of them."""
    is_column = len(words(text.top)) == 1
    return bool(options.header) or (is_column and options.n == len(FILLED.findall(text.body)))


def doubt_title(text: Text, array: Any, options: Options) -> None:
    """Warn if the line above the numbers may be data, such as Sqrt[2] or about 1.5."""
    line = _CAPTION.sub("", text.header).strip(' \t",;')
    is_prose = len(re.findall(r"\b[^\W\d]{2,}\b(?![\[(])", line)) > 1
    if is_prose or not _VALUE.search(line) or options.header or _numbers_columns(text):
        return
    if array.ndim == 1:
        may_fit = options.n != len(FILLED.findall(text.body))
    else:
        may_fit = len(words(line)) >= len(words(text.top))
    if may_fit:
        options.doubts.add(
            f"Line {text.above} ({text.header[:60]!r}) was skipped as a title, which leaves the "
            f"shape {array.shape}. If it is data, write it in plain numbers. If it is a title, "
            "pass header=True."
        )


def without_header(text: Text, options: Options) -> Text:
    """Take off a first line that looks like data, if its form or the caller says otherwise."""
    rest = text.shifted()
    row = words(text.top)
    if not rest.body or options.header is False:
        return text
    is_commented = (
        re.search("[#%]", text.head) and all(map(is_number, row)) and not _counts_from_0(row)
    )
    is_said = options.header and not (text.header or is_commented)  # and of no other line
    return rest if is_said or _numbers_columns(rest) else text


def _counts_from_0(row: list[str]) -> bool:
    return row == [str(k) for k in range(len(row))]


def _numbers_columns(text: Text) -> bool:
    """Tell whether the header numbers the columns, in a form that no row of theirs has."""
    mark = delimiter(text.body)
    names, row = (cells(line.rstrip(mark), mark) for line in (text.header, text.top))
    bare = [name.strip('"') for name in names]
    numbers = [int(name) for name in bare if name.isdecimal()]
    corner = bare[: len(bare) - len(numbers)]  # the names of the row labels
    if numbers == [1] or not is_count(numbers) or any(map(is_number, corner)):
        return False
    is_quoted = all(name.startswith('"') for name in names) and not row[-1].startswith('"')
    if len(names) == len(row):  # as pandas writes: ,0,1,2
        return is_quoted or bool(corner and row[0])
    return len(names) == len(row) - 1 and (is_quoted or (mark == " " and 0 in numbers))


def require_no_tie(text: Text, mark: str, options: Options) -> None:
    """Raise the tie of a first line 0,1,2,…, which pandas writes with index=False."""
    top, *rows = (cells(line, mark) for line in first_lines(text.body, 1000))
    if not _counts_from_0(top) or text.header or text.is_octave or options.header is not None:
        return
    is_float = {bool(re.search(r"[.,e]", row[-1])) for row in rows}
    if not rows or len(is_float) > len(top):  # pandas writes no lone column as 1.5 and 2
        return
    data = {f"data in line {text.first}": {"header": False}}
    header = {f"a header in line {text.first}": {"header": True}}
    # Floats that keep a needless 0, as in 14.0, come from a writer that would have put 0.0 above.
    padded = all(is_float) and any(re.search(r"[.,]\d*0$|e.00", c) for row in rows for c in row)
    is_header = padded and "csv" in options.suffixes and options.n != len(rows) + 1
    raise Tie(header | data if is_header else data | header)
