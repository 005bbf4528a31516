"""Residual histories, iterations against α, and the spectrum behind them."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from .._base.types import Array
from .._result import Result, Status
from .._theory.analysis import StepAnalysis
from ..experiments._race import CAP, TOLERANCE
from . import _style as style
from ._legend import legend_on_top_or_beneath
from ._picture import describe

_MARKED_UP_TO = 30  # iterations; a longer history has no markers
_TOLD_BY_DASHES = 4  # runs; with more, each needs a few markers of its own
_MARKERS = 3
_SQUEEZED = 1 / 20  # of the longest run; on a linear axis, shorter ones cannot be told apart
_RUNAWAY = 1e3  # how far above all else a run that does not come back is followed
_TEXT_WIDTH = 6.5  # inches
_MARKS = {  # shape, colour and size
    "measured": ("o", style.BLUE, 4.5),
    "capped": ("^", style.PINK, 6),
    "diverged": ("x", style.RED, 6),
    "stalled": ("s", style.GREY, 6),
}


def histories(
    runs: Mapping[str, Result | ArrayLike],
    *,
    rule: Mapping[str, Any] | None = None,
    title: str = "",
    ylabel: str | None = None,
    ax: Any = None,
) -> Figure:
    """Plot residuals against the iteration, for results or plain sequences, by label.

    With `rule` from `experiments.paper_rule`, residuals are divided by the data's scale σ (the
    paper's ω), and the tolerance and the iteration cap are drawn.

    Runs differ in their dashes and markers, and so in grey too. One that blows up leaves the
    frame at a triangle, and the others keep their room. A large legend goes beneath the axes,
    and the figure grows taller to hold it. If one of five or more runs is so long that it would
    squeeze three others against the left edge, the iterations get a logarithmic axis.
    """
    ax = style.axes_or_new(ax)
    scale = rule["atol"] / TOLERANCE if rule else 1.0
    curves = {
        label: np.asarray(run.residuals if isinstance(run, Result) else run, float) / scale
        for label, run in runs.items()
    }
    low, high = _limits(curves.values(), [TOLERANCE] if rule else [])
    style.log_y(ax)
    ax.set_ylim(low, high)
    exits, lasts = [], []
    for k, (label, run) in enumerate(runs.items()):
        curve, look = curves[label], style.line_style(k)
        shown = curve.clip(low, high)  # an exact 0 lands on the axis
        above = np.r_[True, curve > high, True]
        shown[above[:-2] & above[1:-1] & above[2:]] = np.nan  # no false plateau along the top
        exits += [(at, look["color"]) for at in np.flatnonzero(curve > high)[:1]]
        drawn = np.flatnonzero(np.isfinite(shown))
        lasts += list(drawn[-1:])
        if isinstance(run, Result):
            label = f"{label}: {ending(run)}"
        ax.plot(shown, label=label, **look, **_markers(k, len(runs), drawn))
    along = _iteration_axis(ax, lasts)
    band = legend_on_top_or_beneath(ax)
    for at, colour in exits:
        ax.plot(at, high, "^", color=colour, markersize=6, clip_on=False)
    if rule:
        ax.axhline(TOLERANCE, color=style.GREY, linewidth=0.8, linestyle=":")
        ends = along.transform(np.unique([0.0, 1, *lasts]))
        gap = np.diff(ends).argmax()  # the widest stretch of the line that no curve ends on
        [middle] = along.inverted().transform([ends[gap : gap + 2].mean()])
        _note(ax, "tolerance", (middle, TOLERANCE), "data", ha="center", va="top")
        if max(map(len, curves.values()), default=0) > rule["maxiter"]:
            ax.axvline(rule["maxiter"], ymax=band, color=style.GREY, linewidth=1)
            where = (rule["maxiter"], 0.35), ax.get_xaxis_transform()
            _note(ax, "iteration cap", *where, rotation=90, ha="left", va="center")
    ax.set_ylabel(ylabel or ("max |F| / σ" if rule else "max |F|"))
    style.title(ax, title)
    return ax.figure


def _limits(curves: Collection[Array], levels: list[float]) -> tuple[float, float]:
    """Return whole powers of ten, so that the frame seldom changes under a slider."""
    values = [part for c in curves if (part := c[(c > 0) & np.isfinite(c)]).size]
    shown = np.concatenate([*values, levels])
    low, high = (shown.min(), shown.max()) if shown.size else (1e-16, 1.0)
    if falling := [part.max() for part in values if part[-1] <= part[0]]:
        ceiling = _RUNAWAY * float(max(*falling, *levels, *(part[0] for part in values)))
        high = min(high, ceiling)
    low, high = np.clip([low / 3, 1.2 * float(high)], 1e-200, 1e80)
    return 10 ** np.floor(np.log10(low)), 10 ** (np.floor(np.log10(high)) + 1)


def _iteration_axis(ax: Any, lasts: list[int]) -> Any:
    """Choose the axis for runs that end at these iterations, and return its transform."""
    squeezed = sum(last < _SQUEEZED * max(lasts) for last in lasts)
    if len(lasts) > _TOLD_BY_DASHES and squeezed >= 3:
        ax.set_xscale("symlog", linthresh=1, linscale=0.3)  # linear from 0 to 1
        ax.xaxis.set(major_formatter="{x:.0f}", minor_locator=NullLocator())
        ax.set(xlabel="iteration k, on a logarithmic scale", xlim=(-0.3, 1.5 * max(lasts)))
    else:
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        ax.set_xlabel("iteration k")
    return ax.xaxis.get_transform()


def _markers(k: int, runs: int, drawn: Array) -> dict[str, Any]:
    """Return the markers of run k, which is seen at the iterations `drawn`."""
    if runs <= _TOLD_BY_DASHES:
        return style.marker_style(k) if len(drawn) <= _MARKED_UP_TO else {"marker": ""}
    if len(drawn) <= 2 * _MARKERS:
        return style.marker_style(k)
    # Runs begin alike, so we count from the end. Each has its own offset, for some may coincide.
    shares = 1 - (np.arange(_MARKERS) + k / runs) / (_MARKERS + 1)
    chosen = drawn[np.round(shares * (len(drawn) - 1)).astype(int)]
    return style.marker_style(k) | {"markevery": chosen.tolist()}


def ending(run: Result) -> str:
    if run.success:
        return f"{run.nit} step" + "s" * (run.nit != 1)
    return "capped" if run.status is Status.MAXITER else run.status


def _note(ax: Any, text: str, at: tuple[float, float], coordinates: Any, **options: Any) -> None:
    ax.annotate(
        text, at, (2, -2), coordinates, "offset points", size=8, color=style.GREY, **options
    )


def paper_figure(
    number: int, panels: Mapping[int, tuple[Mapping[str, Result], Mapping[str, Any]]]
) -> Figure:
    """Draw the paper's Figure `number` for print: 6.5 inches wide, with no caption.

    `panels` maps each n to its runs and their rule. The panels share their y-axis.
    """
    figure, _ = style.canvas(len(panels), width=_TEXT_WIDTH / len(panels), height=2.9)
    figure.subplots_adjust(left=0.1, right=0.975, wspace=0.1)
    for ax, (n, (runs, rule)) in zip(figure.axes, panels.items(), strict=True):
        histories(runs, rule=rule, title=f"n = {n}", ax=ax)
        ax.locator_params(axis="x", nbins=4)
    limits = np.array([ax.get_ylim() for ax in figure.axes])
    for ax in figure.axes[1:]:
        ax.sharey(figure.axes[0])
        ax.label_outer()
    figure.axes[0].set_ylim(limits.min(), limits.max())
    figure.set_label(f"Figure {number}, on Problem {(number + 1) // 2}. {describe(figure)}")
    return figure


def alpha_curve(
    runs: Mapping[float, Result],
    *,
    current: float | None = None,
    analysis: StepAnalysis | None = None,
    reduction: float = TOLERANCE,
    window: tuple[float, float] | None = None,
    ax: Any = None,
) -> Figure:
    """Plot iterations against α, and ring the run at `current`.

    Runs that fail are marked at the cap. With `analysis`, add the iterations that the predicted
    rate needs to shrink an error by the factor `reduction`, and the predicted best α and limit.
    `window` is the range of α to show.
    """
    ax = style.axes_or_new(ax)
    left, right = window or (0, max(runs) + 0.08)
    style.log_y(ax)
    ticks = [1, 3, 10, 30, 100, 300, 1000, 3000]
    ax.set_yticks(ticks, [str(tick) for tick in ticks])
    least = min([CAP / 5, *map(_height, runs.values())])
    top = 1.4 * max([CAP, *map(_height, runs.values())])
    ax.set(xlim=(left, right), ylim=(least / 2.5, top), xlabel="step length α", ylabel="iterations")
    if left < 1:
        ax.fill([0, 1, 1, 0], [0.1, 0.1, top, top], color="#eeeeee", label="paper: α ≤ 1")
    for kind, (shape, colour, size) in _MARKS.items():
        alphas = sorted(alpha for alpha, run in runs.items() if _kind(run) == kind)
        if alphas or kind != "stalled":
            heights = [_height(runs[alpha]) for alpha in alphas]
            ax.plot(alphas, heights, shape, color=colour, ms=size, label=kind)
    if analysis is not None and analysis.alpha_max > 0:
        best, limit = analysis.alpha_best, analysis.alpha_max
        shares = np.r_[np.geomspace(0.02, 0.5, 100), 1 - np.geomspace(0.5, 1e-4, 200)]
        grid = np.union1d(limit * shares, best)
        needed = np.log(min(reduction, 0.5)) / np.log(analysis.rate(grid).clip(1e-16, 1 - 1e-16))
        ax.plot(grid[needed <= top], needed[needed <= top], "k", linewidth=1, label="predicted")
        ax.plot([best] * 2, [0.1, top], "--", color=style.GREEN, lw=1, label=f"best {best:.3f}")
        ax.plot([limit] * 2, [0.1, top], ":", color=style.RED, lw=1.2, label=f"limit {limit:.3f}")
    if current is not None:
        ring(ax, current, runs[current])
    style.title(ax, "Iterations against α")
    style.legend_on_top(ax)
    return ax.figure


def ring(ax: Any, alpha: float, run: Result) -> None:
    """Add one run to the axes of `alpha_curve`, with a ring round it."""
    shape, colour, size = _MARKS[_kind(run)]
    ax.plot(alpha, _height(run), shape, color=colour, ms=size)
    ax.plot(alpha, _height(run), "o", color=style.ORANGE, markersize=13, fillstyle="none", mew=2)


def _kind(run: Result) -> str:
    return "measured" if run.success else ending(run) if ending(run) in _MARKS else "stalled"


def _height(run: Result) -> int:
    return max(run.nit, 1) if run.success else CAP


def spectrum(analysis: StepAnalysis, alpha: float, *, ax: Any = None) -> Figure:
    """Plot the eigenvalues 1 − αλ of S-MEQM's iteration matrix, with the unit circle."""
    ax = style.axes_or_new(ax)
    factors, circle = 1 - alpha * analysis.eigenvalues, np.exp(2j * np.pi * np.linspace(0, 1, 200))
    ax.fill(circle.real, circle.imag, facecolor="#eeeeee", edgecolor=style.GREY, linewidth=0.8)
    for chosen, marker, colour, label in (
        (np.abs(factors) < 1, "o", style.BLUE, "decays"),
        (np.abs(factors) >= 1, "x", style.RED, "persists"),
    ):
        ax.plot(factors[chosen].real, factors[chosen].imag, marker, color=colour, label=label, ms=5)
    left = min(-1.7, np.floor(factors.real.min() + 0.6) - 0.7)
    right, reach = max(1.2, factors.real.max() + 0.1), max(1.1, factors.imag.max() + 0.1)
    band = 0.12 * max(right - left, 2 * reach)  # for the legend
    ax.set(xlim=(left, right), ylim=(-reach, reach + band), aspect="equal")
    ax.set(xlabel="real part of 1 − αλ", ylabel="imaginary part")
    style.title(ax, f"α = {alpha:.2f}: predicted rate {analysis.rate(alpha):.4f}")
    style.legend(ax)
    return ax.figure
