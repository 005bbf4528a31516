"""Turn text, however it was saved, into a table of numbers. NumPy does the parsing.

Every rewriting here keeps the lines in place, so an error can name its line in the file.
"""

import codecs
import contextlib
import csv
import itertools
import math
import re
import statistics
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array
from .assemble import Options

OVERFLOW = "Fortran writes stars for a number too wide for its field: save it in a wider format."
_COMMENT = re.compile(  # not a spreadsheet's #DIV/0!, nor the 1.#INF of older C on Windows
    r"(?m)(?:^[ \t\"]*%|\"?#(?![A-Z/0]+[!?]|N/A|##+$|(?<=1\.#)(?:IN[FD]|[QS]NAN))).*"
)
_NUMBER = re.compile(r"(?i)[-+]?(?:[\d.,]*\d[\d.,]*(?:e[-+]?\d+)?|nan|inf(?:inity)?)")
_PLAIN = re.compile(r"(?ai)[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?")  # as NumPy reads them
FILLED = re.compile(r'(?m)^[ \t,;"|]*[^ \t,;"|\n].*')  # a line with more than separators
_ROW = re.compile(r"\S.*")
_BLANK = re.compile(  # two tabs between numbers, unless the line is spaced evenly
    r"(?m)^(?![ \t]*\S+(\t+)\S+(?:\1\S+)+[ \t]*$).*?(?<!\S)(\S+) *\t *\t[ \t]*\S"
)


def decode(data: bytes) -> str:
    """Return the text with plain newlines, spaces and minus signs."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif b"\0" in (head := data[:1000]):  # a byte-order mark is dropped below
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise ValueError(
                f"The file is not text, or is truncated or damaged at byte {error.start}."
            ) from None
        text = data.decode("latin-1")  # legacy code pages agree on all that makes a number
    if "\0" in text:
        raise ValueError("The file is neither text nor in a known format. Save it as .npy or .mat.")
    text = re.sub(r"\r(?:\r*\n)?", "\n", text)
    if not text.isascii():
        text = re.sub(r"(?<=\d)[\xa0\u2009\u202f](?=\d{3}(?!\d))", "", text)  # in 12 345
        text = text.translate({0xFEFF: None, 0x200B: None, 0x2212: "-", 0xA0: " "})
    return text.rstrip("\x1a")


def uncommented(text: str) -> str:
    last = max(text.rfind("#"), text.rfind("%"), 0)
    end = text.find("\n", last) % (len(text) + 1)  # comments are usually at the top: skip the rest
    return _COMMENT.sub("", text[:end]) + text[end:]


def words(line: str) -> list[str]:
    return re.findall(r'[^\s,;"|]+', line)


def cells(line: str, mark: str) -> list[str]:
    """Split a line as it is written: quotes stay, and so do empty cells."""
    if mark == " ":
        return re.findall(r'"[^"]*"|\S+', line)
    cell = rf'(?:^|{re.escape(mark)})((?:"[^"]*"|[^{mark}])*)'
    return [found.strip() for found in re.findall(cell, " " + line)]


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def delimiter(body: str) -> str:
    """Tell the column separator from the first lines; a space stands for any blanks."""
    sample = re.sub(r'"[^"\n]*"', "0", "\n".join(first_lines(body, 50)))
    for mark in ";|":
        if mark in sample:
            return mark
    if re.search(r"[\d.][ \t]+[-+.\d]", sample.partition("\n")[0]) or "," not in sample:
        return "\t" if "\t" in sample and not re.search(r"\d +[-+\d]", sample) else " "
    return ","


def first_lines(text: str, count: int) -> list[str]:
    return [line[0] for line in itertools.islice(FILLED.finditer(text), count)]


def _is_spreadsheet(body: str) -> bool:
    """Tell whether tabs count cells, as many in each line, and do not just line columns up."""
    rows = first_lines(body, 50)
    layouts = (  # with very wide tabs, a column that is empty throughout lines up too
        {tuple(word.start() for word in re.finditer(r"\S+", row.expandtabs(size))) for row in rows}
        for size in (4, 8, 64)
    )
    return len({row.count("\t") for row in rows}) == 1 and min(map(len, layouts)) >= len(rows[:2])


class Text(NamedTuple):
    """A file, cut where its numbers begin."""

    head: str  # all that stands above them: comments, titles and a header
    header: str  # its last line that is no comment
    above: int  # the number of that line
    body: str
    first: int  # the number of the body's first line
    gap: int  # the number of a line "", which pandas writes for a missing value; or 0
    is_octave: bool  # its comments declare one matrix

    @property
    def top(self) -> str:
        """The body's first line."""
        return "".join(first_lines(self.body, 1))

    def shifted(self) -> "Text":
        """Make the body's first line the header."""
        below = FILLED.search(self.body, len(self.top))
        start = below.start() if below else len(self.body)
        return self._replace(
            header=self.top,
            above=self.first,
            body=self.body[start:],
            first=self.first + self.body.count("\n", 0, start),
        )


class Numbers:
    """The body of a text, whose columns are separated by `mark`."""

    def __init__(self, text: Text, mark: str, options: Options) -> None:
        self._text, body = text, text.body
        if mark == "," and '"' in body:  # a quoted cell may hold a comma of its own
            rows = (next(csv.reader([line], skipinitialspace=True)) for line in body.split("\n"))
            body, mark = "\n".join(map("\t".join, rows)), "\t"
        gap = rf'\d[ "]*[{mark}][ "]*[{mark}][ "]*[-+.\d]|\d +[-+.\d]'
        if mark in ",;|" and (found := re.search(gap, body)):
            raise ValueError(f"{self._line(found)} has an empty cell, or a space within a number.")
        if mark == "\t" and _is_spreadsheet(body) and (found := _BLANK.search(body)):
            options.doubts.add(
                f"{self._line(found)} has an empty cell after {found[2]}, which was skipped. "
                "Give it a number, or delete it."
            )
        body = body.replace(mark, " ").replace('"', " ")
        if mark != ",":
            body = self._with_points(body, options.decimal or self._decimal_mark(body, mark))
        self.plain = body

    def _line(self, found: Any) -> str:
        """Name and quote the line of a match in the body, however that was rewritten."""
        offset = found.string.count("\n", 0, found.start())
        line = self._text.body.split("\n", offset + 1)[offset].strip()
        return f"Line {self._text.first + offset} ({line[:60]!r})"

    def _with_points(self, body: str, decimal: str) -> str:
        """Rewrite decimal commas as points, and drop the signs that group thousands."""
        group = "." if decimal == "," else ","
        if group in body:
            grouped = rf"(?<![\d.,])[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?!\d)"
            body = re.sub(grouped, lambda found: found[0].replace(group, ""), body)
            if found := re.search(f"[{group}]", body):
                raise ValueError(f"{self._line(found)} has a {group!r}, though {decimal=}.")
        return body.replace(",", ".")

    def _decimal_mark(self, body: str, mark: str) -> str:
        usual = "," if mark == ";" else "."
        used = "." if "." in body else ","
        no_grouping = rf"[{used}](?!\d{{3}}(?![\deE]))|(?:(?<!\d)0?|\d{{4}})[{used}]"
        if "," in body and "." in body:
            if found := re.search(r"\d(?:\.\d{3}(,)|,\d{3}(\.))\d", body):  # as in 1.234,5
                return found[1] or found[2]
            problem = "has a point, among commas"
        elif used != usual and used in body and not re.search(no_grouping, body):
            problem = f"is ambiguous: {used!r} may group thousands"
        else:
            return used
        line = self._line(re.search(f"[{used}]", body))
        raise ValueError(f'{line} {problem}. Name the decimal mark: decimal="," or decimal=".".')

    def place(self, row: int) -> str:
        """Name the line of a row of the table."""
        return self._line(next(itertools.islice(_ROW.finditer(self.plain), row, None)))

    def table(self, width: int | None = None) -> Array:
        """Return a row for each line. All have `width` numbers, or else the same count."""
        if not _ROW.search(self.plain):
            return np.empty((0, width or 1))
        with contextlib.suppress(ValueError):
            table = np.loadtxt(self.plain.split("\n"), comments=None, ndmin=2)
            if np.isfinite(table).all() and width in (None, table.shape[1]):
                return table
        self._require_numbers()
        counts = [len(row.split()) for row in _ROW.findall(self.plain)]
        width = width or statistics.mode(counts)
        row = int(np.argmax(np.not_equal(counts, width)))
        raise ValueError(
            f"{self.place(row)} has {counts[row]} number(s) where {width} are expected. "
            "Is a cell missing, or the file truncated?"
        )

    def flat(self) -> Array:
        """Return all the numbers, however many stand on a line."""
        with contextlib.suppress(ValueError):
            return self.table().ravel()
        self._require_numbers()
        return np.array(self.plain.split(), dtype=float)

    def _require_numbers(self) -> None:
        for word in re.finditer(r"\S+", self.plain):
            if not (_PLAIN.fullmatch(word[0]) and math.isfinite(float(word[0]))):
                usual = "Write it as one, or save the file without notes and names of rows."
                raise ValueError(
                    f"{self._line(word)}: {word[0][:30]!r} is not a finite number. "
                    + (f"{usual} {OVERFLOW}" if "**" in word[0] else usual)
                )
