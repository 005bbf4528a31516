"""The look that all figures share."""

import math
import re
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from . import _picture

# Okabe and Ito's palette for colour-blind readers. Dashes repeat the distinction in grey print.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "black", "#56B4E9"
BLUE, RED, GREEN, PINK, ORANGE = COLOURS[:5]
GREY = "#555555"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)))
_LEGEND_POINTS = 8.5
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class NotebookFigure(Figure):
    """A figure that a notebook can show without pyplot."""

    def _repr_png_(self) -> bytes:
        return _picture.encoded(_picture.pixels(self))

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        from IPython import get_ipython

        # pyplot registers a printer for all figures, whose coarser picture would replace ours.
        if shell := get_ipython():
            shell.display_formatter.formatters["image/png"].for_type(type(self), lambda _: None)
        return _picture.bundle(self)

    def __repr__(self) -> str:
        return "<Figure>"


def canvas(panels: int = 1, *, width: float = 4.4, height: float = 3.5) -> tuple[Figure, Any]:
    """Return a figure and its axes: one, or a row of `panels`, each of a size in inches.

    The margins are fixed, which draws twice as fast as an automatic layout and keeps a picture
    still under a slider.
    """
    total = panels * width
    figure = NotebookFigure(figsize=(total, height), dpi=100)
    left, right = 0.78, 0.16
    figure.subplots_adjust(
        left=left / total,
        right=1 - right / total,
        bottom=0.55 / height,
        top=1 - 0.38 / height,
        wspace=(left + right) / (width - left - right),
    )
    axes = figure.subplots(1, panels)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=9)
        ax.set_prop_cycle(color=COLOURS)
    return figure, axes


def axes_or_new(ax: Any) -> Any:
    return canvas(width=6.2, height=3.8)[1] if ax is None else ax


def line_style(k: int) -> dict[str, Any]:
    return {"color": COLOURS[k % len(COLOURS)], "linestyle": _DASHES[k % len(_DASHES)]}


def log_y(ax: Any) -> None:
    """Use a logarithmic axis, labelled without the slow mathematics renderer."""

    def power(value: float, _: Any) -> str:
        exponent = int(f"{value:e}".partition("e")[2])
        return "10" + str(exponent).translate(_SUPERSCRIPTS) if exponent else "1"

    ax.set_yscale("log")
    ax.yaxis.set(
        major_locator=LogLocator(numticks=7),
        major_formatter=FuncFormatter(power),
        minor_locator=NullLocator(),
    )


def title(ax: Any, text: str) -> None:
    ax.set_title(text, fontsize=10.5, y=1.0, parse_math=False)


def legend(ax: Any, loc: str = "upper center", **options: Any) -> float:
    """Add a legend in as few rows as the axes' width allows, and return its share of their height.

    Labels show as typed, with any dollar sign or leading underscore.
    """
    labels = {artist: artist.get_label() for artist in (*ax.patches, *ax.lines)}
    labels = {a: label for a, label in labels.items() if label and not re.match(r"_child\d", label)}
    if not labels:
        return 0
    lengths = list(map(len, labels.values()))
    width, height = ax.bbox.size / ax.figure.dpi * 72 / _LEGEND_POINTS  # in units of the font
    for rows in range(1, len(labels) + 1):
        columns = np.array_split(lengths, math.ceil(len(labels) / rows))
        if sum(0.58 * column.max() + 3.2 for column in columns) <= width:
            break
    box = ax.legend(
        list(labels),
        [""] * len(labels),
        loc=loc,
        ncols=len(columns),
        fontsize=_LEGEND_POINTS,
        frameon=False,
        borderaxespad=0,
        columnspacing=1,
        handlelength=1.8,
        handletextpad=0.4,
        labelspacing=0.3,
        **options,
    )
    for text, label in zip(box.get_texts(), labels.values(), strict=True):
        text.set(text=label, parse_math=False)
    box.set_zorder(0)  # it hides nothing, so an explorer need not redraw it
    return min((1.5 * rows + 0.6) / height, 0.7)


def legend_on_top(ax: Any) -> float:
    """Add a legend, and raise the upper limit until the data lie below it.

    Return the share of the axes' height that is left to the data.
    """
    below, scale = 1 - legend(ax), ax.yaxis.get_transform()
    low, high = scale.transform(ax.get_ylim())
    ax.set_ylim(top=scale.inverted().transform([low + (high - low) / below])[0])
    return below
