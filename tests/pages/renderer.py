"""What draws the pictures here. `tools/run_notebooks.py` stamps each saved picture with it.

The stamp is in the metadata of the picture's own output. So it goes when JupyterLab runs the cell
again, and never speaks for a picture that something else has drawn.
"""

import functools
import warnings
import zlib

import matplotlib
from matplotlib import ft2font
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

KEY = "drawn_by"


@functools.cache
def stamp():
    """Name the versions, and sum up a specimen, since fonts and settings vary within a version.

    The specimen owes nothing to mtensor: a mistake there must not pass for another renderer.
    """
    figure = Figure()
    ax = figure.subplots()
    ax.semilogy([1, 0.03, 0.002], "o--", label="AV fi 0.19")
    ax.fill([0, 1, 2], [0.01, 0.1, 0.02], alpha=0.5)
    ax.set(title="α ≤ 10⁻⁸, x₁ − λ", xlabel="step k", ylabel=r"$\sqrt{x_i^2}$")
    ax.legend()
    with warnings.catch_warnings(action="ignore"):  # an old Matplotlib warns of a new pyparsing
        (canvas := FigureCanvasAgg(figure)).draw()
    return (
        f"Matplotlib {matplotlib.__version__}, FreeType {ft2font.__freetype_version__}, "
        f"specimen {zlib.crc32(canvas.buffer_rgba()):08x}"
    )
