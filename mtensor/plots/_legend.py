"""Legends that hide no data, and show labels as typed, with any dollar sign or underscore.

Lengths are in units of the legend's font size, unless they are said to be inches.
"""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import offset_copy

_POINTS = 8.5
_INCHES = _POINTS / 72
_LETTER, _ROW, _PADDING = 0.58, 1.5, 0.6  # a little more than most letters and rows need
_KEY, _LONG_KEY, _GAPS = 1.8, 3.4, 1.4  # a long key shows its dashes on both sides of a marker
_LARGEST_BAND = 0.23  # of the axes' height, for a legend on top
_AXIS_LABELS = 0.55  # inches that ticks and a label take, below the axes or to their left


def legend(ax: Any, loc: str = "upper center", **options: Any) -> float:
    """Add a legend in as few rows as the axes' width allows. Return its share of their height."""
    if not (labels := _labels(ax)):
        return 0
    columns, share = _within(ax, labels)
    _add(ax, labels, loc=loc, ncols=max(columns, 1), handlelength=_KEY, **options)
    return min(share, 0.7)


def legend_on_top(ax: Any) -> float:
    """Add a legend, and raise the upper limit until the data lie below it.

    Return the share of the axes' height that is left to the data.
    """
    below, scale = 1 - legend(ax), ax.yaxis.get_transform()
    low, high = scale.transform(ax.get_ylim())
    ax.set_ylim(top=scale.inverted().transform([low + (high - low) / below])[0])
    return below


def legend_on_top_or_beneath(ax: Any) -> float:
    """Act as `legend_on_top` if the legend is small, and otherwise put it beneath the axes."""
    labels = _labels(ax)
    columns, share = _within(ax, labels)
    if not labels or (columns and share <= _LARGEST_BAND):
        return legend_on_top(ax)
    spare = _AXIS_LABELS if _is_spacious(ax) else 0
    width = (ax.bbox.width / ax.figure.dpi + spare) / _INCHES
    key = _LONG_KEY + _GAPS
    labels = {artist: _wrapped(label, width - key) for artist, label in labels.items()}
    columns = max(_columns([_measured(label) + key for label in labels.values()], width), 1)
    lines = np.array_split([label.count("\n") + 1 for label in labels.values()], columns)
    _make_room(ax, _AXIS_LABELS + _INCHES * (_ROW * max(map(sum, lines)) + _PADDING))
    anchor = offset_copy(ax.transAxes, ax.figure, -spare / 2, -_AXIS_LABELS)
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": anchor}
    _add(ax, labels, ncols=columns, handlelength=_LONG_KEY, **place)
    return 1


def _labels(ax: Any) -> dict[Any, str]:
    labels = {artist: artist.get_label() for artist in (*ax.patches, *ax.lines)}
    return {a: label for a, label in labels.items() if label and not re.match(r"_child\d", label)}


def _add(ax: Any, labels: dict[Any, str], **options: Any) -> None:
    box = ax.legend(
        list(labels),
        [""] * len(labels),
        fontsize=_POINTS,
        frameon=False,
        borderaxespad=0,
        columnspacing=1,
        handletextpad=0.4,
        labelspacing=0.3,
        **options,
    )
    for text, label in zip(box.get_texts(), labels.values(), strict=True):
        text.set(text=label, parse_math=False)
    box.set_zorder(0)  # it hides nothing, so an explorer need not redraw it


def _within(ax: Any, labels: dict[Any, str]) -> tuple[int, float]:
    """Return the columns of a legend within the axes, and its share of their height."""
    width, height = ax.bbox.size / ax.figure.dpi / _INCHES
    columns = _columns([_LETTER * len(label) + _KEY + _GAPS for label in labels.values()], width)
    return columns, (_ROW * math.ceil(len(labels) / max(columns, 1)) + _PADDING) / height


def _columns(entries: Sequence[float], width: float) -> int:
    """Return the columns that fit entries of these widths in the fewest rows, or 0 if none do."""
    for rows in range(1, len(entries) + 1):
        columns = np.array_split(entries, math.ceil(len(entries) / rows))
        if sum(column.max() for column in columns) <= width:
            return len(columns)
    return 0


def _measured(label: str) -> float:
    font, size = FontProperties(size=_POINTS), text_to_path.get_text_width_height_descent
    return max(size(line, font, ismath=False)[0] for line in label.split("\n")) / _POINTS


def _wrapped(label: str, width: float) -> str:
    wrapped, letters = label, len(label)
    while letters > 1 and (needed := _measured(wrapped)) > width:
        letters = max(1, min(letters - 1, int(letters * width / needed)))
        wrapped = textwrap.fill(label, letters)
    return wrapped


def _is_spacious(ax: Any) -> bool:
    """Say whether a legend beneath the axes may reach under their y-label too."""
    others = [other.bbox.x1 for other in ax.figure.axes if other.bbox.x0 < ax.bbox.x0]
    return (ax.bbox.x0 - max(others, default=0)) / ax.figure.dpi > _AXIS_LABELS


def _make_room(ax: Any, inches: float) -> None:
    """Leave so many inches beneath the axes, by making the figure taller there.

    Every panel keeps its size. A layout engine makes the room for itself.
    """
    figure, place = ax.figure.figure, ax.get_position(original=True)
    if figure.get_layout_engine() or figure is not ax.figure:
        return
    boxes = {other: other.get_position(original=True) for other in figure.axes}
    lower = [box.y1 for box in boxes.values() if box.y1 < place.y0]
    height = figure.get_figheight()
    titles = _AXIS_LABELS if lower else 0
    more = max(0, inches + titles - height * (place.y0 - max(lower, default=0)))
    figure.set_figheight(height + more)
    shrink = height / (height + more)
    for other, box in boxes.items():
        bottom = box.y0 * shrink + (1 - shrink if box.y1 >= place.y0 else 0)
        other.set_position([box.x0, bottom, box.width, box.height * shrink])
        other.set_in_layout(True)  # which `set_position` has switched off
    if not lower:  # a later `subplots_adjust` starts from these margins
        old = figure.subplotpars
        old.update(bottom=1 - (1 - old.bottom) * shrink, top=1 - (1 - old.top) * shrink)
