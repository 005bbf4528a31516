"""Wire controls to a function that draws a figure."""

import base64
import html
import io
from collections.abc import Callable
from typing import Any

import ipywidgets
from matplotlib.figure import Figure

_LOOK = {"style": {"description_width": "70px"}, "layout": {"width": "400px"}}


def slider(label: str, value: float, low: float, high: float, step: float) -> Any:
    """Return a slider: of whole numbers if `step` is an int."""
    options = {"description": label, "value": value, "min": low, "max": high, "step": step}
    if isinstance(step, int):
        return ipywidgets.IntSlider(**options, **_LOOK)
    digits = len(f"{step:.10f}".rstrip("0").partition(".")[2])
    return ipywidgets.FloatSlider(**options, readout_format=f".{digits}f", **_LOOK)


def choice(label: str, options: Any) -> Any:
    """Return a slider over named options, set to the first."""
    return ipywidgets.SelectionSlider(description=label, options=options, **_LOOK)


class Explorer:
    """Controls above a figure, which `draw` makes anew from their values at each move.

    The first picture is also saved with the notebook, for readers without a kernel.

    Attributes
    ----------
    controls : dict
        The controls, by the name of the argument of `draw` that each one sets.
    image, error : widgets
        The picture, and the message that replaces it if drawing fails.
    """

    def __init__(self, draw: Callable[..., Figure], **controls: Any) -> None:
        self._draw, self.controls = draw, controls
        self.image = ipywidgets.Image(value=self._png(), format="png")
        self.image.layout = {"max_width": "100%", "align_self": "flex-start"}
        self.error = ipywidgets.HTML()
        panel = ipywidgets.HBox(list(controls.values()), layout={"flex_flow": "row wrap"})
        self._box = ipywidgets.VBox([panel, self.error, self.image])
        for control in controls.values():
            control.observe(self._redraw, "value")

    def figure(self, **values: Any) -> Figure:
        """Draw the figure for the controls' values, or for those given instead."""
        return self._draw(**{name: c.value for name, c in self.controls.items()} | values)

    def _png(self) -> bytes:
        buffer = io.BytesIO()
        self.figure().savefig(buffer, format="png", metadata={"Software": None})
        return buffer.getvalue()

    def _redraw(self, change: Any) -> None:
        try:
            self.image.value, self.error.value = self._png(), ""
        except Exception as error:  # Jupyter would hide it in the log
            text = html.escape(f"{type(error).__name__}: {error}")
            self.error.value = f'<pre style="color:#b00020">{text}</pre>'
        self.image.layout.visibility = "hidden" if self.error.value else "visible"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return self._box._repr_mimebundle_(**options) | {
            "image/png": base64.b64encode(self.image.value).decode(),
            "text/plain": "<A figure with sliders: run the cell to move them>",
        }
