"""Compare the pictures that a cell has just shown with those that are saved in the notebook."""

import base64
import io
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from . import renderer

PNG = "image/png"
SHADES = 40  # of 255. A saved picture has 256 colours, which are chosen anew if one pixel changes
UNSTEADY = {"rough-picture", "nbval-ignore-output"}


def changed(old, new):
    """Mark the pixels whose colour the other picture does not have, there or one pixel away.

    Matplotlib snaps markers and straight lines to whole pixels, so rounding can move one that far.
    """

    def strange(a, b):
        low, high = (f(b, (3, 3, 1)) for f in (ndimage.minimum_filter, ndimage.maximum_filter))
        return ((a < low - SHADES) | (a > high + SHADES)).any(axis=2)

    return strange(old, new) | strange(new, old)


def saved_pictures(cell):
    """Return the outputs of a cell that should look the same at each run."""
    return [] if UNSTEADY & set(cell.metadata.get("tags", [])) else _pictures(cell.outputs)


def drawn_by(picture):
    return picture.metadata.get(renderer.KEY, "an unknown renderer")


def differences(cell, outputs, folder):
    """Yield a sentence for each picture of ours that differs, and leave both in the folder."""
    saved, shown = saved_pictures(cell), _pictures(outputs)
    for k, picture in enumerate(saved):
        if drawn_by(picture) != renderer.stamp():
            continue
        name = f"In [{cell.execution_count}], picture {k + 1}"
        if k >= len(shown):
            yield f"{name} is no longer drawn."
        elif picture.data[PNG].strip() != shown[k].data[PNG].strip():
            old, new = _decoded(picture), _decoded(shown[k])
            if old.shape != new.shape:
                yield f"{name} has changed its size."
            elif (marks := changed(old, new)).any():
                path = Path(folder(), f"{cell.execution_count}-{k + 1}.png")
                marked = np.where(marks[..., None], [255, 0, 0], 192 + new // 4)
                Image.fromarray(np.vstack([old, new, marked]).astype(np.uint8)).save(path)
                yield f"{name} differs in {marks.sum()} pixels. Saved, new and marked: {path}"


def _pictures(outputs):
    return [output for output in outputs if PNG in output.get("data", ())]


def _decoded(picture):
    image = Image.open(io.BytesIO(base64.b64decode(picture.data[PNG])))
    return np.asarray(image.convert("RGB"), dtype=np.int16)
