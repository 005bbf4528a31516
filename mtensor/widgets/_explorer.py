"""Wire controls to a function that draws a figure."""

import contextlib
import functools
import html
import inspect
import threading
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure

from ..plots import _picture
from ._layers import Stage, add_layer
from ._page import HINT, shared
from ._pyplot import figure_from

_STYLE = {"description_width": "70px"}
_PATIENCE = 0.5  # seconds of drawing, after which the old picture fades


def slider(label: str, value: float, low: float, high: float, step: float) -> Any:
    """Return a slider: of whole numbers if `step` is an int."""
    options = {"description": label, "value": value, "min": low, "max": high, "step": step}
    options |= {"style": _STYLE, "layout": {"width": "400px"}}
    if isinstance(step, int):
        return ipywidgets.IntSlider(**options)
    # The powers of ten of the first and the last digit that the slider can change.
    first = Decimal(f"{max(-low, high, step):g}").adjusted()
    last, offset = (int(Decimal(f"{x:g}").normalize().as_tuple().exponent) for x in (step, low))
    if low and last - 2 <= offset < last:  # as for 0.05, 0.15, 0.25, …
        last = offset
    readout = f".{max(-last, 0)}f" if -5 < first < 6 else f".{first - last}e"
    return ipywidgets.FloatSlider(**options, readout_format=readout)


def choice(label: str, options: Any) -> Any:
    """Return a menu of named options, set to the first."""
    layout = {"width": "320px", "margin": "2px 82px 2px 2px"}  # in line with the sliders
    return ipywidgets.Dropdown(description=label, options=options, style=_STYLE, layout=layout)


class Explorer(ipywidgets.VBox):
    """Controls above a figure that follows them, at twice the screen's resolution.

    ``Explorer(draw, **controls)`` calls `draw` with the controls' values at each move, for a new
    figure. `Explorer.layered` keeps the figure and redraws only what moves, which is faster.
    A plain copy of the picture is saved with the notebook, for readers without a kernel.
    While a slow redraw is under way, the old picture fades.

    `draw` returns its figure or its axes, or else opens one figure with pyplot, and may end in
    ``plt.show()``. A control is any widget with a `value`. An explorer is a widget too.

    Attributes
    ----------
    controls : dict
        The controls, by the name of the argument that each one sets.
    image, error : widgets
        The picture, as JPEG, and the message that replaces it if drawing fails. For a PNG,
        call ``explorer.figure().savefig("picture.png", dpi=200)``.

    Examples
    --------
    >>> from mtensor import plots
    >>> def draw(rate):
    ...     return plots.histories({"error": [rate**k for k in range(20)]})
    >>> explorer = Explorer(draw, rate=slider("rate", 0.5, 0.1, 0.9, 0.1))
    """

    def __init__(self, draw: Callable[..., object], **controls: Any) -> None:
        self.controls: dict[str, Any] = {}  # `close` runs on a refused explorer too
        self._parts: list[Any] = []
        super().__init__()
        for name, control in controls.items():
            if not (isinstance(control, ipywidgets.Widget) and control.has_trait("value")):
                raise TypeError(
                    f"The control {name} must be a widget with a value, not {control!r}. Use "
                    "widgets.slider(label, value, low, high, step) or widgets.choice(label, list)."
                )
        self._draw, self.controls = draw, controls
        layout = {"max_width": "100%", "align_self": "flex-start"}
        self.image = ipywidgets.Image(format="jpeg", layout=layout)
        self.error = ipywidgets.HTML()
        self._show()
        shown = [c for c in controls.values() if isinstance(c, ipywidgets.DOMWidget)]
        panel = ipywidgets.HBox(shown, layout={"flex_flow": "row wrap"})
        self._unseen = ipywidgets.HTML(layout={"height": "0", "overflow": "hidden"})
        self._parts = [panel, self.error, self.image, self._unseen]
        self.children = *self._parts, shared()
        self.add_class("mtensor-explorer")
        for control in controls.values():
            control.observe(self._redraw, "value")

    @staticmethod
    def layered(
        still: Callable[..., object], moving: Callable[..., object], /, **controls: Any
    ) -> "Explorer":
        """Return an explorer that keeps its figure, and redraws only what moves.

        Each of the two functions is given the controls that it names as arguments.

        Parameters
        ----------
        still : function
            Returns the figure with its axes and all that stays. It is called again only when
            one of its own controls changes.
        moving : function
            Takes that figure first, and adds to its axes with any plotting calls, pyplot's too.
            What it adds lies on top, and is taken away before the next move. It may set titles,
            legends, axis labels and limits, but must not alter what `still` drew. A move is fastest
            when it leaves these to `still`: text is slow to draw, and new limits need new ticks.

        Examples
        --------
        >>> from mtensor import plots
        >>> def still():
        ...     figure, ax = plots.canvas()
        ...     ax.set(xlim=(0, 20), ylim=(0, 1), xlabel="k")
        ...     return figure
        >>> def moving(figure, rate):
        ...     figure.axes[0].plot([rate**k for k in range(21)])
        >>> explorer = Explorer.layered(still, moving, rate=slider("rate", 0.5, 0.1, 0.9, 0.1))
        """
        return Explorer(_Layered(still, moving), **controls)

    def figure(self, **values: Any) -> Figure:
        """Draw a new figure for the controls' values, or for those given instead."""
        return figure_from(functools.partial(self._draw, **self._values() | values))

    def close(self) -> None:
        """Remove the explorer from the page, and stop following the controls, which stay open."""
        for control in self.controls.values():
            with contextlib.suppress(KeyError, ValueError):  # let go of already
                control.unobserve(self._redraw, "value")
        for part in self._parts:
            part.close()
        super().close()

    def _values(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    def _show(self) -> None:
        if isinstance(self._draw, _Layered):
            pixels = self._draw.pixels(self._values())
        else:
            pixels = _picture.pixels(self.figure())
        self.image.width = pixels.shape[1] // _picture.SHARPNESS
        self.image.value = _picture.encoded(pixels, self.image.format)

    def _redraw(self, change: Any) -> None:
        # The sign goes on the control, so that any other explorer that shares the control, and is
        # waiting its turn, fades too. A control with no view cannot carry it.
        bearer = change.owner if isinstance(change.owner, ipywidgets.DOMWidget) else self.image
        with _sign_if_slow(bearer):
            try:
                self._show()
                self.error.value = ""
            except BaseException as error:  # Jupyter would hide it in the log
                text = html.escape(f"{type(error).__name__}: {error}")
                self.error.value = f'<pre style="color:#b00020">{text}</pre>'
                if not isinstance(error, Exception):  # an interrupt must stop the reader's loop
                    raise
            finally:
                self.image.layout.visibility = "hidden" if self.error.value else "visible"

    def _ipython_display_(self) -> None:
        data, metadata = _picture.bundle(self.figure())
        if self.comm is not None:  # a closed explorer is only a picture
            # For screen readers: an image widget has no alt text, and fails to show with a tooltip.
            alt = html.escape(metadata["image/png"]["alt"])
            self._unseen.value = f"The picture, before any move: {alt}"
            view = self._repr_mimebundle_()
            del view["text/plain"]
            display(view, HINT, raw=True)
        display(data, metadata=metadata, raw=True)


@contextlib.contextmanager
def _sign_if_slow(widget: Any) -> Iterator[None]:
    """Mark a widget as busy, once the work has taken long. Quick work sends no message."""
    timer = threading.Timer(_PATIENCE, widget.add_class, ["mtensor-busy"])
    with contextlib.suppress(RuntimeError):  # where no thread can start, there is no sign
        timer.start()
    try:
        yield
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()
        widget.remove_class("mtensor-busy")


class _Layered:
    """The two functions of `Explorer.layered`, and the stage that they share."""

    def __init__(self, still: Callable[..., object], moving: Callable[..., object]) -> None:
        self._still, self._moving = still, moving
        self._kept: tuple[dict[str, Any], Stage] | None = None

    def __call__(self, /, **values: Any) -> Figure:
        figure = figure_from(_given(self._still, values))
        add_layer(figure, _given(self._moving, values))
        return figure

    def pixels(self, values: dict[str, Any]) -> Any:
        still = _given(self._still, values)
        kept, self._kept = self._kept, None  # a move that fails leaves nothing half drawn
        if kept is None or any(still.keywords[name] is not old for name, old in kept[0].items()):
            kept = still.keywords, Stage(figure_from(still))
        pixels = kept[1].pixels(_given(self._moving, values))
        self._kept = kept
        return pixels


def _given(function: Callable[..., object], values: dict[str, Any]) -> functools.partial[object]:
    """Give a function the values that it names."""
    parameters = inspect.signature(function).parameters
    takes_all = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    named = {name: value for name, value in values.items() if takes_all or name in parameters}
    return functools.partial(function, **named)
