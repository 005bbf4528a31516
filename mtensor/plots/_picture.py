"""From a figure to the PNG that a notebook saves, or the JPEG that follows a slider."""

import base64
import io
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

SHARPNESS = 2  # pixels of the picture to one of the page
_FEW = 10_000  # colours; the time to choose a palette, and its error, grow with their number


def pixels(figure: Figure) -> Any:
    """Return the figure as an RGBA array, and leave it as it was."""
    canvas, dpi = figure.canvas, figure.dpi
    try:
        figure.set_dpi(SHARPNESS * dpi)
        (agg := FigureCanvasAgg(figure)).draw()
        return np.asarray(agg.buffer_rgba())
    finally:
        figure.set_canvas(canvas)
        figure.set_dpi(dpi)


def encoded(rgba: Any, kind: str = "png") -> bytes:
    """Encode on white, as "png", or as "jpeg" in a quarter of the time.

    A PNG gets 256 colours, which takes a third of the room, unless it has very many.
    """
    image, buffer = Image.fromarray(rgba), io.BytesIO()
    if rgba[0, 0, 3] < 255:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    image = image.convert("RGB")
    if kind == "png" and image.getcolors(_FEW):
        # k-means takes the tint out of large flat areas. It stops after the first round that
        # changes fewer pixels than the last argument, so this asks for one round.
        image = image.quantize(256, Image.Quantize.MAXCOVERAGE, rgba.size)
    image.save(buffer, kind, quality=95, subsampling=0)  # for JPEG: keep thin lines' colours
    return buffer.getvalue()


def bundle(figure: Figure) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the data and the metadata that Jupyter needs to show the figure."""
    rgba = pixels(figure)
    height, width, _ = (length // SHARPNESS for length in rgba.shape)
    data = base64.b64encode(encoded(rgba)).decode()
    metadata = {"width": width, "height": height, "alt": describe(figure)}
    return {"image/png": data}, {"image/png": metadata}


def describe(figure: Figure) -> str:
    """Return alt text: the figure's label if it has one, or else each panel's own words."""
    panels = []
    for ax in figure.axes:
        x, y, legend = ax.get_xlabel(), ax.get_ylabel(), ax.get_legend()
        shown = "; ".join(text.get_text() for text in legend.get_texts()) if legend else ""
        parts = ax.get_title(), f"{y} against {x}" if x and y else x or y, shown
        panels += [f"{part}." for part in parts if part]
    return str(figure.get_label()) or " ".join(panels) or "A figure."
