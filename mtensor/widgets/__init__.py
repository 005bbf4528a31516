"""The notebooks' sliders. They need the `notebook` extra.

Each function returns an `Explorer`, which shows itself as the last line of a cell.
"""

from ._alpha import alpha, spectrum
from ._applications import centrality, membrane
from ._explorer import Explorer, choice, slider
from ._plane import climb, fold, join

__all__ = [
    "Explorer",
    "alpha",
    "centrality",
    "choice",
    "climb",
    "fold",
    "join",
    "membrane",
    "slider",
    "spectrum",
]
