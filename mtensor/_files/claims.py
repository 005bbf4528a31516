"""Hold a table's reading against what the file says of itself, and warn where they disagree.

A title or a comment is free text, and may speak of something else. So it changes no reading.
"""

import re

import numpy as np

from .._base.types import Array
from .assemble import Options, is_index
from .numbers import FILLED, Text, delimiter

_SHAPE = re.compile(
    r"""(?imx)
    (?: \bshape (?:\ is|\ of\ \w+)? [^\w\n]*
      | ^[^\w\n]* (?:(?:tensor|array|matrix|torch)\W)?  # not "grid size"
        (?:size|dim|dimension)s? (?:\(\w+\))? [^\w\n]*
      | ^[#%" ]* \( (?=[\d, ]+\)\W*$)  # a tuple alone
      | ^[#%" ]* (?=\d+(?:\ ?[x×]\ ?\d+){2,} (?:\ tensor|\ array)?\W*$)  # 2 x 2 x 2 alone
    )
    ( \d+(?:[ ,x×]+\d+)+ | \d+(?=,\)) ) (?!\.?\d)"""
)


def doubt_shape(text: Text, shape: tuple[int, ...], options: Options) -> None:
    """Warn of a stated shape that is neither the result's, nor that of a table of entries."""
    if found := _SHAPE.search(text.head):
        stated = tuple(map(int, re.findall(r"\d+", found[1])))
        is_of_table = stated[:-1] == (len(FILLED.findall(text.body)),) != stated[1:]
        if not is_of_table and stated not in (shape, (*shape, 1), (1, *shape)):
            options.doubts.add(
                f"The file states the shape {stated}, but is read with the shape {shape}. If it "
                "holds all of A[0], then all of A[1] and so on, use numpy.loadtxt(path, "
                f"delimiter={delimiter(text.body).strip() or None!r}, "
                f"skiprows={text.first - 1}).reshape{stated}. "
                f"If it is a list whose last slices are empty, pass n={stated[0]}."
            )


def doubt_values(table: Array, text: Text, shown: str, options: Options) -> None:
    """Warn if a list's last column may be one more index: each line is then a hyperedge."""
    named_alike = rf"""(?mx) ^[#%",; \t]*  # node1,node2,node3, but not a program's V1,V2,V3
        (?: (?![VXCc]\d|Var|(?i:col|field)) ([^\W\d]+)[ _]?[01aA] | (?i:i(?=\W+j)|source|from) )
        (?: [",;| \t]+ (?: \1[ _]?\w\d* | (?i:[j-n]|target|to) ) ){{{table.shape[1] - 1}}}
        (?(1) \b | [",; \t]*$ )  # more names may follow, over empty columns"""
    # A hyperedge's nodes differ, and are at most n, or else each line brings one new node at most.
    is_like_edges = (
        options.symmetric
        and shown != "coordinates"
        and not re.search(r"(?i)\b(weight|val|coef|count|cost|freq)", text.head)
        and np.diff(np.sort(table)).all()
        and table.max() <= (options.n or table[:, :-1].max() + len(table))
    )
    if (is_like_edges or re.search(named_alike, text.head)) and is_index(table).all():
        options.doubts.add(
            "The last column is taken for values, but may be one more index. If each line is a "
            'hyperedge, add a column "weight", such as of 1s, and pass symmetric=True. If it '
            'holds values, pass layout="coordinates".'
        )
