"""The stored numbers: the paper's Tables 1 and 2, and our full run of them."""

import csv
from importlib.resources import files

from ._sweep import Cell


def _rows(name: str) -> list[dict[str, str]]:
    text = (files(__package__) / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def paper_tables() -> dict[tuple[str, float, int], float]:
    """Return the mean iterations that Li, Guan and Wang print, by (method, α, n).

    Examples
    --------
    >>> paper_tables()["s-meqm", 1.0, 10]
    481.6
    """
    return {
        (row["method"], float(row["alpha"]), int(n)): float(row[n])
        for row in _rows("paper_tables.csv")
        for n in row
        if n.isdigit()
    }


def stored_tables() -> list[Cell]:
    """Return the cells of our own run of both tables, as `make tables` wrote them."""
    kinds = Cell.__annotations__
    return [Cell(*(kinds[key](row[key]) for key in Cell._fields)) for row in _rows("tables.csv")]
