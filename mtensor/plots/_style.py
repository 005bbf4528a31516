"""The look that all figures share."""

import io
import re
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

# Okabe and Ito's palette for colour-blind readers. Dashes repeat the distinction in grey print.
BLUE, RED, GREEN, PINK, ORANGE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
GREY = "#555555"
_COLOURS = (BLUE, RED, GREEN, PINK, ORANGE, "black", SKY)
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)))
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class NotebookFigure(Figure):
    """A figure that a notebook can show without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", metadata={"Software": None})
        return buffer.getvalue()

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
        ax.set_prop_cycle(color=_COLOURS)
    return figure, axes


def axes_or_new(ax: Any) -> Any:
    return canvas(width=6.2, height=3.8)[1] if ax is None else ax


def line_style(k: int) -> dict[str, Any]:
    return {"color": _COLOURS[k % len(_COLOURS)], "linestyle": _DASHES[k % len(_DASHES)]}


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


def legend(ax: Any, loc: str = "best", **options: Any) -> None:
    """Add a legend that shows labels as typed, with any dollar sign or leading underscore."""
    labels = {artist: artist.get_label() for artist in (*ax.patches, *ax.lines)}
    artists = [a for a, label in labels.items() if label and not re.match(r"_child\d", label)]
    box = ax.legend(
        artists,
        [""] * len(artists),
        loc=loc,
        fontsize=8.5,
        framealpha=0.9,
        edgecolor="none",
        **options,
    )
    for text, artist in zip(box.get_texts(), artists, strict=True):
        text.set(text=artist.get_label(), parse_math=False)
