"""The look that all figures share."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from . import _picture
from ._legend import legend as legend
from ._legend import legend_on_top as legend_on_top

# Okabe and Ito's palette for colour-blind readers. Dashes repeat the distinction in grey print.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "black", "#56B4E9"
BLUE, RED, GREEN, PINK, ORANGE = COLOURS[:5]
GREY = "#555555"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)))
_SHAPES = {"o": 3.5, "s": 3.5, "D": 3.5, "v": 4.5, "P": 5, "*": 6.5, ">": 4.5}  # and their sizes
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


def marker_style(k: int) -> dict[str, Any]:
    """Return a shape for line k: filled until the colours repeat, and then hollow."""
    turn, place = divmod(k, len(_SHAPES))
    shape, size = list(_SHAPES.items())[place]
    hollow = {"markerfacecolor": "white", "markersize": size + 1.5} if turn % 2 else {}
    return {"marker": shape, "markersize": size, **hollow}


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
