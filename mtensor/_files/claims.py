"""Hold a table's reading against what the file says of itself, and warn where they disagree.

A title or a comment is free text, and may speak of something else. So it changes no reading.
"""

import math
import re
from collections.abc import Iterator

import numpy as np

from .._base.types import Array
from .assemble import Options, is_index
from .numbers import FILLED, Text, cells, delimiter

Shape = tuple[int, ...]

_SHAPE = re.compile(
    r"""(?ix)
    (?: \b(?<!\w-)shape (?:\ is|\ of\ \w+)? \W*
      | ^\W* (?:(?:tensor|array|matrix|torch)\W)?  # not "block size"
        (?:size|dim|dimension)s? (?:\(\w+\))? \W*
      | ^[#%" ]* \( (?=[\d, ]+\)\W*$)  # a tuple alone
      | ^[#%" ]* (?=\d+(?:\ ?[x×]\ ?\d+){2,} (?:\ tensor|\ array)?\W*$)  # 2 x 2 x 2 alone
    )
    # One kind of separator joins the sizes: the 3 of "2x2x2, 3 entries" is none of them.
    ( \d+(?:\ *[x×]\ *\d+)+ | \d+(?:\ +\d+)+ | \d+(?:\ *,\ *\d+)+ | \d+(?=,\)) ) (?![-.]?\d)"""
)
_OF_THIS_ARRAY = re.compile(  # all that may stand before a shape that is plainly the file's own
    r"(?i)(?:[\W\d]|\b(?:[a-z]|an|the|this|my|of|with|has|is|order|sparse|dense|symmetric"
    r"|tensor|array|matrix|vector|data|torch|shape|(?:size|dim|dimension)s?)\b)*"
)
_GRID = re.compile(r"(?i)\b(?:grid|mesh|lattice|domain|image)")
_FROM_TO = re.compile(r"(?im)^\W*(?:from\W+to|source\W+target|origin\W+destination)[^\w\n]+\w")


def _stated_shapes(head: str, shape: Shape) -> Iterator[tuple[Shape, bool]]:
    """Yield each shape in the comments and titles, and whether it is plainly the file's own."""
    for line in head.splitlines():
        is_of_grid = bool(_GRID.search(line))
        for found in _SHAPE.finditer(line):
            sizes = tuple(map(int, re.findall(r"\d+", found[1])))
            if is_of_grid and shape == (math.prod(sizes),):  # a value for each of its points
                continue
            before, after = line[: found.start(1)], line[found.end() :]
            if re.match(r"[ -]*[\w%]", after) and not re.search("[xX×]", found[1]):
                # The last number may belong to the next word, as in "dimension 2, 3 nonzeros".
                yield from ((each, False) for each in (sizes, sizes[:-1]) if len(each) > 2)
            elif set(sizes) != {1}:
                yield sizes, bool(_OF_THIS_ARRAY.fullmatch(before)) and not is_of_grid


def doubt_shape(text: Text, shape: Shape, options: Options) -> None:
    """Warn of a stated shape that plainly contradicts the result's."""
    claims = [*_stated_shapes(text.head, shape)]
    if any(stated in (shape, (*shape, 1), (1, *shape)) for stated, _ in claims):
        return
    for stated, is_own in claims:
        if way_out := _explanation(stated, is_own, text, shape, options):
            options.doubts.add(
                f"The file states the shape {stated}, but is read with the shape {shape}. {way_out}"
            )
            return


def _explanation(stated: Shape, is_own: bool, text: Text, shape: Shape, options: Options) -> str:
    """Say how the file could hold an array of the stated shape, or nothing if it need not."""
    sizes = tuple(size for size in stated if size != 1)
    mark = delimiter(text.body)
    lines, width = len(FILLED.findall(text.body)), sum(map(bool, cells(text.top, mark)))
    is_told = options.layout or options.columns or options.index_base is not None
    is_of_table = stated[:-1] == (lines,) and (stated[1] != lines or is_told)
    if is_of_table or options.n not in (None, *sizes):  # the caller's n overrules a comment
        return ""

    # The comment on b may give the shape of A, and that on A the shape of b.
    is_of_other_side = set(sizes) == {shape[0]} and 1 in (len(sizes), len(shape))
    has_as_many_numbers = math.prod(sizes) == lines * width or (math.prod(sizes),) == shape
    is_cubical = len(set(sizes)) == 1
    is_of_a_tensor = is_cubical and not (is_of_other_side and lines == shape[0])
    if has_as_many_numbers and (is_own or is_of_a_tensor):
        return (
            "If it holds all of A[0], then all of A[1] and so on, use numpy.loadtxt(path, "
            f"delimiter={mark.strip() or None!r}, skiprows={text.first - 1}).reshape{stated}."
        )
    if is_of_other_side or not is_own:
        return ""

    if is_cubical and len(sizes) == len(shape) < width and sizes > shape:
        return f"If it is a list whose last slices are empty, pass n={sizes[0]}."
    is_of_longer_table = stated[1:] == (width,) and stated[0] > lines
    if is_cubical or is_of_longer_table:
        return "Is the file truncated, or that line out of date?"
    return ""


def doubt_values(table: Array, text: Text, shown: str, options: Options) -> None:
    """Warn if a list's last column may be one more index: each line is then a hyperedge."""
    if options.columns or (table.shape[1] == 3 and _FROM_TO.search(text.head)):
        return  # the caller or the header has said which column holds the values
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
