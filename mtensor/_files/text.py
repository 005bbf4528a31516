"""Text files: find where the numbers begin, and whether the file declares its format."""

import re
from typing import Any

from . import assemble, declared, table
from .assemble import Options
from .header import is_data
from .numbers import FILLED, Text, decode, uncommented

_OCTAVE = re.compile(r"(?:#.*\n|\s)*?# name: .*\n# type: |# Created by Octave")
_BRACKETED = re.compile(r"""(?m)^.*?[\[({]\s*["']?[-+]?\.?\d(?!/).*""")  # not the unit [1/s]
_NAMED = re.compile(  # a number beside a name, but not the header "node 1,node 2" or "Example 2.2"
    r"""(?m)^(?![A-Z][a-z]{2,} [\d.]+$)(?:.*?[,;:=|\t] *|\S+ +(?!\d+[,;"\t]))?["']?[-+]?\.?\d.*"""
)


def read(data: bytes, options: Options) -> Any:
    whole = decode(data)
    if is_octave := bool(_OCTAVE.match(whole)):
        declared.require_octave_matrix(whole, options)
    else:
        assemble.require_unnamed(options)
    text = _cut(whole, is_octave)
    del whole  # it may be large
    for reader in (declared.matrix_market, declared.octave, declared.toolbox, declared.frostt):
        if (array := reader(text, options)) is not None:
            if options.columns is not None:
                raise ValueError("The file's format fixes its columns: leave out columns=.")
            return array
    return table.read(text, options)


def _cut(whole: str, is_octave: bool) -> Text:
    plain, header, top = uncommented(whole), "", 0

    def number(at: int) -> int:
        return plain.count("\n", 0, at) + 1

    for line in FILLED.finditer(plain):
        if is_data(line[0]):
            first, gap = number(line.start()), plain.find('\n""\n', top) + 1
            head, body = "\n".join(whole.split("\n", first - 1)[:-1]), plain[line.start() :]
            return Text(head, header, number(top), body, first, gap and number(gap), is_octave)
        header, top = line[0], line.end()
    if spoilt := _BRACKETED.search(plain) or _NAMED.search(plain, top - len(header)):
        raise ValueError(
            f"The file has no lines of numbers. Line {number(spoilt.start())} "
            f"({spoilt[0][:60]!r}) holds more than numbers and separators. Save them without "
            "brackets, wrappers such as np.float64(…) or names of rows, as numpy.savetxt does."
        )
    if header:
        raise ValueError(
            "The file has no entries: no lines of numbers follow the title or header in line "
            f"{number(top)} ({header[:60]!r}). Was it saved before it was filled, or truncated?"
        )
    raise ValueError("The file has no lines of numbers: it is empty, or all comments.")
