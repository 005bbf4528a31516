"""Sliders for equations in two unknowns."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from matplotlib.figure import Figure

from .. import plots, problems
from .._base.types import Array, TensorLike
from .._enumeration.solutions import search
from .._solvers.solve import solve
from .._tensors.inputs import as_vector
from ..plots import _plane as draw
from ..plots._rows import Rows, grid
from ..plots._style import GREY
from ._alpha import METHODS
from ._explorer import Explorer, choice, slider
from ._ranges import frame_around_S, slider_for_b, sliders_for_points

_EXAMPLES = {"2.1": problems.example_2_1, "2.2": problems.example_2_2}
_COUNTS = {0: "S is empty: no solution", 1: "One solution", 2: "Two solutions"}


def join(
    A: TensorLike | None = None, b: TensorLike | None = None, frame: Sequence[float] | None = None
) -> Explorer:
    """Move two points p and q around S, and watch their join and meet.

    Parameters
    ----------
    A, b : array_like, optional
        An equation with n = 2. By default, Example 2.2.
    frame : (left, right, bottom, top), optional
        The part of the plane to show. By default all of S, which needs a strong M-tensor.
    """
    A, rows, b = _equation(A, b, "2.2")
    box = frame_around_S(rows, b, b) if frame is None else frame
    controls = sliders_for_points(rows, b, box)
    names = ("p", "q", "join", "meet")

    def still() -> Figure:
        ax = plots.canvas(width=7.2, height=4.0)[1]
        return plots.plane(A, b, box, points={name: [] for name in names}, ax=ax)

    def moving(figure: Figure, p1: float, p2: float, q1: float, q2: float) -> None:
        ax, p, q = figure.axes[0], np.array([p1, p2]), np.array([q1, q2])
        points = np.array([p, q, np.maximum(p, q), np.minimum(p, q)])
        ax.plot([p1, p1, q1, q1, p1], [p2, q2, q2, p2, p2], ":", color=GREY, linewidth=0.8)
        for k, point in enumerate(points):
            draw.mark(ax, k, point)
        signs = np.where(rows.in_S(points.T, b), "∈", "∉")
        ax.title.set_text(",    ".join(f"{n} {s} S" for n, s in zip(names, signs, strict=True)))

    return Explorer.layered(still, moving, **controls)


def fold(
    A: TensorLike | None = None,
    b: TensorLike | None = None,
    frame: Sequence[float] | None = None,
    *,
    example: str = "2.2",
) -> Explorer:
    """Move b, and watch the solutions merge and vanish.

    Parameters
    ----------
    A, b : array_like, optional
        A strong M-tensor with n = 2, and the b to start from.
    frame : (left, right, bottom, top), optional
        The part of the plane to show. By default it holds S wherever the sliders are.
    example : {"2.1", "2.2"}
        The paper's example to show if A and b are not given. It may stand in A's place.
    """
    A, example = (None, A) if isinstance(A, str) else (A, example)
    is_example = A is None
    A, rows, b = _equation(A, b, example)
    if is_example:
        first = slider("b₁", b[0], b[0] - 1, b[0] + 0.7, 0.01)
        second = slider("b₂", b[1], 0.9 * b[1], 1.1 * b[1], 0.01)
    else:
        search(A, b)  # refuses what is no strong M-tensor
        first, second = (slider_for_b(rows, b, i) for i in range(2))
    margin = 0.04 * (first.max - first.min)
    window = first.min - margin, first.max + margin
    # S grows with b, so a frame for the greatest b holds every S.
    greatest, least = np.array([[window[1], second.max], [first.min, second.min]])
    box = frame_around_S(rows, greatest, least) if frame is None else frame
    grid(box)  # refuses a bad frame
    step = Decimal(f"{first.step:.0e}")
    name = f"Example {example}. " if is_example else ""

    def still() -> Figure:
        figure, (left, right) = plots.canvas(2, height=3.9)
        draw.empty_plane(left, box)
        draw.mark(left, 0, [], "largest")
        draw.mark(left, 1, [], "the other")
        draw.empty_branches(right)
        right.set(xlim=window, ylim=box[:2])
        right.locator_params(nbins=5)
        for ax in (left, right):
            draw.heading(ax, "")
        return figure

    def moving(figure: Figure, b1: float, b2: float) -> None:
        left, right = figure.axes
        found, doubtful = search(A, [b1, b2])
        curve = draw.draw_S(left, rows, [b1, b2], box)
        # Each point of the curve F₂ = 0 solves the equation for one b₁.
        values = rows(curve)[0]
        is_largest = rows.is_largest(curve + 1e-9 * np.array([[box[1]], [box[3]]]))
        draw.draw_branches(right, curve[0], values, is_largest)
        right.axvline(b1, color=GREY, linewidth=0.8)
        for k, part in enumerate((found[:1], found[1:])):
            draw.mark(left, k, part)
            draw.mark(right, k, [[b1, x[0]] for x in part])
        count = _COUNTS.get(len(found), f"{len(found)} solutions")
        left.title.set_text(name + count + ", to rounding" * bool(doubtful.any()))
        # For b₂ = 0 the curve is made of rays from the origin, and a ray does not turn.
        turns = np.diff(is_largest) & np.isfinite(np.diff(values)) & (b2 != 0)
        merges = [Decimal(value) for value in values[1:][turns] if window[0] < value < window[1]]
        title = "No fold in view"
        if merges:  # show no digit finer than the slider's step
            title = f"The solutions merge at b₁ = {merges[0].quantize(step):g}"
        right.title.set_text(title.replace("-", "−"))

    return Explorer.layered(still, moving, b1=first, b2=second)


def climb(A: Array, b: Array, frame: Sequence[float]) -> Explorer:
    """Follow a method from 0 through S, for a dense equation with n = 2 and b ≥ 0."""

    def still(method: str) -> Figure:
        left = plots.canvas(2, height=3.9)[1][0]
        return plots.plane(A, b, frame, paths={method: []}, title="The iterates", ax=left)

    def moving(figure: Figure, method: str, alpha: float) -> None:
        path, (left, right) = [np.zeros(2)], figure.axes
        run = solve(
            A, b, alpha=alpha, rtol=1e-8, maxiter=300, callback=path.append, **METHODS[method]
        )
        draw.draw_path(left, 0, path)
        plots.histories({method: run}, title="Their residuals", ax=right)
        last = next(k for k in (20, 75, 300) if run.nit <= k)  # most moves keep the frame
        right.set_xlim(-0.04 * last, 1.04 * last)

    methods = choice("method", list(METHODS))
    return Explorer.layered(still, moving, method=methods, alpha=slider("α", 0.5, 0.1, 2.0, 0.05))


def _equation(A: TensorLike, b: TensorLike, example: str) -> tuple[TensorLike, Rows, Array]:
    if (A is None) != (b is None):
        raise ValueError("Give both A and b, or neither.")
    if A is None:
        if example not in _EXAMPLES:
            raise ValueError(f'example must be "2.1" or "2.2", not {example!r}.')
        A, b = _EXAMPLES[example]()
    rows = Rows(A)
    return rows.A, rows, as_vector(b, 2, "b")
