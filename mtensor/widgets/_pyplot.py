"""Take the figure from a reader's function, which may draw with pyplot."""

import contextlib
from collections.abc import Callable, Iterator
from unittest import mock

from matplotlib import pyplot
from matplotlib._pylab_helpers import Gcf
from matplotlib.artist import Artist
from matplotlib.cbook import flatten
from matplotlib.figure import Figure


@contextlib.contextmanager
def intercepted() -> Iterator[list[Figure]]:
    """Collect the figures that pyplot opens, and close them, so that it shows none itself."""
    before, opened = set(pyplot.get_fignums()), list[Figure]()
    try:
        with mock.patch.object(pyplot, "show"):
            yield opened
    finally:
        for number in set(pyplot.get_fignums()) - before:
            opened.append(pyplot.figure(number))
            pyplot.close(number)


@contextlib.contextmanager
def current(figure: Figure) -> Iterator[None]:
    """Make this pyplot's current figure for a while. A real manager might open a window."""
    manager = mock.Mock(canvas=figure.canvas, num=getattr(figure, "number", 0))
    with mock.patch.dict(Gcf.figs), mock.patch.object(figure.canvas, "manager", manager):
        Gcf.set_active(manager)
        yield


def figure_from(draw: Callable[[], object]) -> Figure:
    """Call `draw`. Return the figure of what it returns, or else the one that it opens."""
    with intercepted() as opened:
        result = draw()
    # Twice, since axes may lie in a subfigure. A figure's figure is itself.
    figures = {a.figure.figure for a in flatten([result]) if isinstance(a, Artist)} or opened
    if len(figures) != 1:
        raise TypeError(
            "The function that draws must return its figure or axes, or else open exactly one "
            f"figure with pyplot, as plt.subplots() does. It opened {len(opened)}."
        )
    [figure] = figures
    # Jupyter widens a pyplot figure to hold its labels. Ours keeps its size, so they must move in.
    if figure in opened and not figure.get_layout_engine():
        corners = figure.get_tightbbox().corners()
        if figure.bbox_inches.count_contains(corners) < 4:
            figure.tight_layout()
    return figure
