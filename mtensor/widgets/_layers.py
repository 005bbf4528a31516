"""A figure that is kept, so that a move redraws only what it adds."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.spines import Spine
from matplotlib.text import Text

from ..plots._picture import SHARPNESS
from ..plots._style import COLOURS
from ._pyplot import current, intercepted

_FRONT = 1000  # added to the z-order of the moving layer


def add_layer(figure: Figure, draw: Callable[[Figure], object]) -> list[Any]:
    """Call `draw`, lift what it adds above the rest, and return that layer in drawing order.

    The axes' spines and legends always belong to it, for they must stay on top; only a legend of
    z-order 0, which asks to lie beneath, stays still. A title belongs to it if `draw` sets it.
    """
    axes = figure.axes
    still = {artist for ax in axes for artist in ax.get_children()}
    for artist in still:
        artist.stale = False  # until it is set
    for ax in axes:
        ax.set_prop_cycle(color=COLOURS)
    with current(figure), intercepted() as opened:
        draw(figure)
    if opened or figure.axes != axes:
        raise ValueError(
            "The moving layer cannot add axes, or open a figure. Draw on figure.axes, and "
            "make them, and colour bars, in `still`."
        )
    layer = []
    for ax in axes:
        new = [
            artist
            for artist in ax.get_children()
            if artist not in still
            or (isinstance(artist, Text) and artist.stale)
            or (isinstance(artist, Spine) and ax.axison and ax.get_frame_on())
            or (artist is ax.legend_ and artist.zorder)
        ]
        for artist in new:
            if artist.zorder < _FRONT / 2:  # not lifted by an earlier move
                artist.zorder += _FRONT
        layer += sorted(new, key=Artist.get_zorder)
    return layer


class Stage:
    """A figure, and the pixels of its still layer."""

    def __init__(self, figure: Figure) -> None:
        figure.set_dpi(SHARPNESS * figure.dpi)
        self._figure, self._canvas = figure, FigureCanvasAgg(figure)
        self._frames: object = None

    def pixels(self, draw: Callable[[Figure], object]) -> Any:
        """Return the RGBA picture with what `draw` adds, and take that away again."""
        figure = self._figure
        with contextlib.ExitStack() as undo:
            undo.callback(figure.sca, figure.gca())
            for ax in figure.axes:
                undo.enter_context(_restoring(ax))
            layer = [a for a in add_layer(figure, draw) if a.get_visible()]
            if figure.get_layout_engine():  # any text may move the axes
                self._canvas.draw()
            else:
                frames = [_frame(ax, layer) for ax in figure.axes], figure.get_suptitle()
                if frames != self._frames:
                    self._draw_without(layer)
                    self._frames = frames
                self._canvas.restore_region(self._backdrop)
                for artist in layer:
                    figure.draw_artist(artist)
        return np.asarray(self._canvas.buffer_rgba())

    def _draw_without(self, layer: list[Any]) -> None:
        # Axes skip an animated artist, but for an image. An invisible title would be misplaced.
        for hide in (True, False):
            for artist in layer:
                artist.set(animated=hide, visible=not (hide and isinstance(artist, AxesImage)))
            if hide:
                self._canvas.draw()
        self._backdrop = self._canvas.copy_from_bbox(self._figure.bbox)


def _frame(ax: Any, layer: list[Any]) -> object:
    """Return what decides the look of the axes without the layer."""
    ax.apply_aspect()
    ticks = [
        (axis.get_scale(), axis.get_label_text(), axis.major.formatter.format_ticks(at), *at)
        for axis in (ax.xaxis, ax.yaxis)
        for at in [axis.get_majorticklocs()]
    ]
    place, rest = ax.get_position(original=True).bounds, set(ax.get_children()).difference(layer)
    return ax.get_xlim(), ax.get_ylim(), ticks, place, rest, ax.get_aspect(), ax.axison


@contextlib.contextmanager
def _restoring(ax: Any) -> Iterator[None]:
    """Put back the artists, texts and limits that the axes have now."""
    artists, legend, containers = set(ax.get_children()), ax.legend_, list(ax.containers)
    parts = *artists, ax.xaxis.label, ax.yaxis.label
    texts = {part: part.get_text() for part in parts if isinstance(part, Text)}
    x, y = ax.get_xlim(), ax.get_ylim()
    auto_x, auto_y = ax.get_autoscalex_on(), ax.get_autoscaley_on()
    data, empty = ax.dataLim.frozen(), ax.ignore_existing_data_limits
    try:
        yield
    finally:
        for artist in set(ax.get_children()) - artists:
            artist.remove()
        for text, words in texts.items():
            text.set_text(words)
        ax.legend_, ax.containers[:] = legend, containers
        ax.dataLim, ax.ignore_existing_data_limits = data, empty
        ax.set_xlim(ax.xaxis.limit_range_for_scale(*x), auto=auto_x)
        ax.set_ylim(ax.yaxis.limit_range_for_scale(*y), auto=auto_y)
