"""What the plots of convergence and of the tables show, against numbers found another way."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text
from numpy.testing import assert_allclose

import mtensor as mt
from mtensor import plots, widgets
from mtensor.experiments import Cell, figure_runs, paper_rule, paper_tables, stored_tables

# At the solution (2, 2) of Example 2.2, M⁻¹J has the eigenvalues 1/4 and 1.
EXAMPLE = mt.step_analysis(mt.problems.example_2_2().A, [2, 2])


def curves(ax):
    """Return the points of each labelled line, by label."""
    return {line.get_label(): line.get_xydata() for line in ax.lines if line.get_label()[0] != "_"}


def texts(figure):
    legends = [text.get_text() for ax in figure.axes if ax.legend_ for text in ax.legend_.texts]
    return legends + [t.get_text() for ax in figure.axes for t in (ax.title, *ax.texts)]


def assert_legends_are_clear(figure):
    """No legend leaves its panel's width, or covers a visible part of a line or a mark."""
    figure.draw_without_rendering()
    assert any(ax.legend_ for ax in figure.axes)
    for ax in (ax for ax in figure.axes if ax.legend_):
        box = ax.legend_.get_window_extent()
        assert ax.bbox.x0 - 2 <= box.x0 and box.x1 <= ax.bbox.x1 + 2
        for line in ax.lines:
            if line.get_clip_on() and box.y0 >= ax.bbox.y1 - 1e-6:  # the legend is above the axes
                continue
            points = line.get_transform().transform(line.get_xydata())
            assert not box.count_contains(points), line.get_label()
            if line.get_linestyle() != "None" and len(points) > 1:
                assert not Path(points).intersects_bbox(box, filled=False), line.get_label()


def plain_s_meqm(A, b, alpha):
    """Return the residuals over σ of S-MEQM at order 4, by a loop of its own."""
    n, scale = len(b), max(abs(A).max(), b.max())
    M, x, residuals = A[:, range(n), range(n), range(n)], np.zeros(n), []
    while not residuals or residuals[-1] > 1e-8:
        residuals.append(abs(F := A @ x @ x @ x - b).max() / scale)
        x = np.cbrt(x**3 - alpha * np.linalg.solve(M, F))
    return np.array(residuals)


@settings(max_examples=12)
@given(st.lists(st.floats(0.05, 1.12), min_size=1, max_size=8), st.integers(2, 60))
def test_histories_shows_every_curve_whole_unless_it_grows_a_thousandfold(rates, steps):
    runs = {f"run {k}": rate ** np.arange(steps) for k, rate in enumerate(rates)}
    figure = plots.histories(runs)
    [ax] = figure.axes
    assert list(curves(ax)) == texts(figure)[: len(runs)] == list(runs) and ax.get_yscale() == "log"
    for points, run in zip(curves(ax).values(), runs.values(), strict=True):
        assert_allclose(points, np.c_[range(steps), run])
        assert ax.get_ylim()[0] < run.min() and run.max() < ax.get_ylim()[1]
    assert_legends_are_clear(figure)


def reader_axes(layout):
    return Figure(figsize=(7, 6), layout=layout).subplots()


def panel_of_a_grid():
    return Figure(figsize=(9, 6)).subplots(2, 2)[0, 1]


def adjusted_later(figure):
    figure.subplots_adjust(right=0.96)
    return figure


@pytest.mark.parametrize(
    ("count", "letter", "axes"),
    [
        (9, "n", lambda: None),
        (12, "W", lambda: None),
        (12, "n", lambda: plots.canvas(3, width=3.5)[1][1]),
        (1, "W", lambda: plots.canvas(width=3)[1]),
        (12, "n", lambda: reader_axes(None)),
        (12, "n", lambda: reader_axes("constrained")),
        (12, "n", panel_of_a_grid),
    ],
)
def test_many_long_labels_take_no_room_from_the_curves(count, letter, axes):
    runs = {f"{k:02}".ljust(30, letter): np.geomspace(1, 1e-8, 9 + 40 * k) for k in range(count)}
    ax = axes()
    figure = plots.histories(runs, ax=ax)
    ax = ax or adjusted_later(figure).axes[0]
    figure.draw_without_rendering()
    box = ax.legend_.get_window_extent()
    assert ax.get_ylim() == pytest.approx((1e-9, 10)) and ax.bbox.height > 2 * figure.dpi
    assert figure.bbox.count_contains(box.corners()) == 4
    assert box.y1 <= ax.xaxis.label.get_window_extent().y0
    assert not any(box.overlaps(other.get_tightbbox()) for other in figure.axes if other is not ax)
    assert [text.get_text().replace("\n", "") for text in ax.legend_.texts] == list(runs)


@pytest.mark.parametrize("steps", [5, 500])
def test_twelve_runs_differ_without_their_colours(steps):
    [ax] = plots.histories({str(k): 0.9 ** np.arange(steps) for k in range(12)}).axes
    for lines in (ax.lines, ax.legend_.legend_handles):
        assert len({(line.get_marker(), line.get_mfc() == "white") for line in lines}) == 12
    if steps == 500:  # the curves coincide, and their markers must not
        assert len({k for line in ax.lines for k in line.get_markevery()}) == 3 * 12


def test_one_long_run_does_not_squeeze_the_others():
    lengths = [3, 20, 40, 80, 160, 3000]
    runs = {str(steps): np.geomspace(1, 1e-8, steps + 1) for steps in lengths}
    figure = plots.histories(runs, rule={"atol": 1e-8, "maxiter": 3000})
    assert_legends_are_clear(figure)
    [ax] = figure.axes
    ends = [ax.transData.transform(points[-1])[0] for points in curves(ax).values()]
    assert np.diff(ends).min() > 0.05 * ax.bbox.width and "logarithmic" in ax.get_xlabel()
    for line, steps in zip(ax.lines[1:], lengths[1:], strict=False):
        assert steps / 4 <= min(line.get_markevery()) < max(line.get_markevery()) <= steps
    del runs["3000"]
    assert plots.histories(runs).axes[0].get_xscale() == "linear"


def test_a_run_that_blows_up_leaves_the_frame_and_one_that_returns_does_not():
    up, down = 3.0 ** np.arange(200), 0.5 ** np.arange(20)
    [ax] = plots.histories({"up": up, "down": down}).axes
    assert ax.get_ylim()[1] < 1e6
    (k, height), exit = curves(ax)["up"].T, ax.lines[-1]
    [[last, top]] = exit.get_xydata()
    assert exit.get_marker() == "^" and up[int(last) - 1] <= top < up[int(last)]
    assert_allclose(height[k < last], up[k < last])
    assert np.isnan(height[k > last]).all() and ax.get_xlim()[1] < 25
    for runs in ({"back": [1, 1e12, 1e-3], "down": down}, {"alone": [1, 1e12]}):
        [ax] = plots.histories(runs).axes
        assert ax.lines[0].get_ydata()[1] == 1e12 and len(ax.lines) == len(runs)


def test_histories_scales_by_sigma_and_says_how_runs_end():
    A, b = np.array([[50.0]]), [10]  # F halves at each step with α = 1/2, and σ = 50
    rule = paper_rule(A, b)
    runs = {str(a): mt.solve(A, b, method="jacobi", alpha=a, **rule) for a in (0.5, 1e-4, 3, 1)}
    shown = curves(plots.histories(runs, rule=rule).axes[0])
    assert list(shown) == ["0.5: 25 steps", "0.0001: capped", "3: diverged", "1: 1 step"]
    assert_allclose(shown["0.5: 25 steps"][:, 1], 0.2 * 0.5 ** np.arange(26), rtol=1e-6)


@pytest.mark.parametrize(
    ("alpha", "decays", "persists", "rate"),
    [(0.4, [0.9, 0.6], [], "0.9000"), (2.2, [0.45], [-1.2], "1.2000")],
)
def test_the_spectrum_shows_one_minus_alpha_lambda(alpha, decays, persists, rate):
    [ax] = plots.spectrum(EXAMPLE, alpha).axes
    for label, factors in (("decays", decays), ("persists", persists)):
        assert_allclose(curves(ax)[label], np.c_[factors, np.zeros(len(factors))], atol=1e-12)
    assert ax.get_title().endswith(rate)
    assert_allclose(np.hypot(*ax.patches[0].get_xy().T), 1)


def test_the_spectrum_against_differences_of_the_step():
    A, b = mt.problems.problem4(10, rng=0)  # its eigenvalues are complex
    M, y = A[:, range(10), range(10), range(10)], mt.solve(A, b).x ** 3

    def step(y):
        x = np.cbrt(y)
        return y - 1.7 * np.linalg.solve(M, A @ x @ x @ x - b)

    derivative = np.array([(step(y + h) - step(y - h)) / 2e-7 for h in 1e-7 * np.eye(10)])
    shown = curves(widgets.spectrum().figure(alpha=1.7, problem=4).axes[0])["decays"] @ [1, 1j]
    distances = abs(shown[:, None] - np.linalg.eigvals(derivative))
    assert len(shown) == 10 and max(distances.min(0).max(), distances.min(1).max()) < 1e-6


def test_the_predicted_curve_against_its_closed_form():
    run = mt.solve([[1]], [1], method="jacobi")
    shown = curves(plots.alpha_curve({2.0: run}, analysis=EXAMPLE, reduction=1e-6).axes[0])
    alpha, steps = shown["predicted"].T
    assert alpha.min() < 0.1 and alpha.max() > 1.99
    assert_allclose(np.maximum(1 - alpha / 4, alpha - 1) ** steps, 1e-6)
    assert_allclose(shown["best 1.600"][:, 0], 1.6)
    assert_allclose(shown["limit 2.000"][:, 0], 2)


def test_alpha_curve_tells_capped_from_diverged():
    A, b = np.array([[1.0]]), [1]  # the error is multiplied by 1 − α
    runs = {a: mt.solve(A, b, method="jacobi", alpha=a, **paper_rule(A, b)) for a in (3, 2, 1, 0.5)}
    [ax] = plots.alpha_curve(runs, current=0.5, window=(0.4, 3.1)).axes
    assert {label: points.tolist() for label, points in curves(ax).items()} == {
        "measured": [[0.5, 27], [1, 1]],
        "capped": [[2, 3000]],
        "diverged": [[3, 3000]],
    }
    assert len({line.get_marker() for line in ax.lines[:3]}) == 3
    assert ax.lines[-1].get_xydata().tolist() == [[0.5, 27]] and ax.get_xlim() == (0.4, 3.1)


def test_the_alpha_explorer_against_a_plain_loop():
    A, b = mt.problems.problem1(10, rng=0)
    left, right = widgets.alpha().figure(alpha=1.25).axes
    runs = {alpha: plain_s_meqm(A, b, alpha) for alpha in (1.25, 1)}
    assert left.get_title() == f"α = 1.25: {len(runs[1.25]) - 1} steps"
    assert list(curves(left)) == ["S-MEQM, this α", f"α = 1: {len(runs[1]) - 1} steps"]
    key, usual, *_, chosen = left.lines
    assert_allclose(chosen.get_ydata(), runs[1.25], rtol=1e-5)
    assert_allclose(usual.get_ydata(), runs[1], rtol=1e-5)
    assert chosen.get_color() == key.get_color() != usual.get_color()
    assert right.lines[-1].get_xydata().tolist() == [[1.25, len(runs[1.25]) - 1]]
    shown = curves(right)
    assert len(shown["measured"]) == 8
    for alpha, steps in shown["measured"]:
        assert steps == len(plain_s_meqm(A, b, alpha)) - 1
        if alpha <= 1.9:
            assert np.interp(alpha, *shown["predicted"].T) == pytest.approx(steps, rel=0.03)


@pytest.mark.parametrize("problem", [1, 2, 3])
def test_the_title_says_when_a_run_leaves_the_frame(problem):
    explorer, cuts = widgets.alpha(), []
    for alpha in (0.1, 0.4, 0.5, 1, 1.5, 1.9, 2, 2.3):
        ax = explorer.figure(alpha=alpha, problem=problem).axes[0]
        points = ax.transData.transform(ax.lines[-1].get_xydata())
        cuts.append(ax.bbox.padded(0.01).count_contains(points) < len(points))
        assert ("partly shown" in ax.get_title()) == cuts[-1]
        title = ax.title.get_window_extent()
        assert 0 < title.x0 < title.x1 < ax.figure.bbox.width / 2
    assert cuts[0] and cuts[-1] and not any(cuts[2:5])


@pytest.mark.parametrize("problem", [1, 2, 3, 4])
def test_the_alpha_sliders_at_their_ends(problem):
    explorer = widgets.alpha()
    alphas = itertools.cycle([0.1, 1.0, 1.99, 2.0, 2.3])
    places = [(method, 5) for method in explorer.controls["method"].options] + [("S-MEQM", 30)]
    for (method, n), alpha in zip(places, itertools.islice(alphas, problem, None), strict=False):
        figure = explorer.figure(alpha=alpha, problem=problem, n=n, method=method)
        assert_legends_are_clear(figure)
        assert any(text.startswith(f"α = {alpha:.2f}") for text in texts(figure))
        assert ("predicted" in texts(figure)) == (method == "S-MEQM")
        assert figure.axes[1].viewLim.contains(*figure.axes[1].lines[-1].get_xydata()[0])
    for alpha in (0.1, 2.3):
        figure = widgets.spectrum().figure(alpha=alpha, problem=problem)
        assert_legends_are_clear(figure)
        dots = np.vstack(list(curves(figure.axes[0]).values()))
        assert figure.axes[0].viewLim.count_contains(dots) == 10


def test_a_paper_figure_against_a_plain_loop():
    panels = figure_runs(3)
    for ax, n in zip(plots.paper_figure(3, panels).axes, (10, 20, 30), strict=True):
        A, b = mt.problems.problem2(n, 0)
        slow, fast = curves(ax).values()
        assert [label.partition(":")[0] for label in curves(ax)] == ["S-MEQM", "A-Newton"]
        assert_allclose(slow[:, 1], plain_s_meqm(A, b, 1), rtol=1e-6)
        assert_allclose(fast[:2], slow[:2])  # the first step has no momentum
        last = abs(mt.contract(A, panels[n][0]["A-Newton"].x) - b).max() / A.max()
        assert fast[-1, 1] == pytest.approx(last, rel=1e-6) and fast[-2, 1] > 1e-8 >= last


def test_a_paper_figure_is_fit_for_print():
    figure = plots.paper_figure(5, figure_runs(5))
    assert [ax.get_title() for ax in figure.axes] == ["n = 10", "n = 20", "n = 30"]
    assert texts(figure).count("iteration cap") == texts(figure).count("S-MEQM: capped") == 2
    assert figure.get_figwidth() == pytest.approx(6.5) and not figure.texts
    assert len({ax.get_ylim() for ax in figure.axes}) == 1
    assert min(t.get_size() for t in figure.findobj(Text)) >= 8
    assert_legends_are_clear(figure)


def test_table_comparison_shows_both_tables_and_the_gaps():
    means = {(1.0, 10): 110, (0.5, 10): 180, (1.0, 20): 50, (0.5, 20): 100}
    cells = [Cell("m", a, "max", n, 100, 0, mean, 2, 0) for (a, n), mean in means.items()]
    paper = {("m", 0.5, 10): 200, ("m", 1, 10): 100, ("m", 0.5, 20): 80, ("m", 1, 20): 50}
    left, right = plots.table_comparison(cells, paper, band=0.1).axes
    assert list(curves(left)) == ["n = 10", "n = 20"]
    assert_allclose([line.get_xdata() for line in left.lines], [[0.5, 1]] * 4)
    heights = [line.get_ydata() for line in left.lines]
    assert_allclose(heights, [[180, 110], [200, 100], [100, 50], [80, 50]])
    bars = [[ends[:, 1] for ends in lines.get_segments()] for lines in right.collections]
    assert_allclose(bars, [[[-12, -8], [6, 14]], [[20, 30], [-8, 8]]])


@pytest.mark.parametrize("method", ["s-meqm", "a-newton"])
def test_the_tables_legend_is_clear(method):
    cells = [c for c in stored_tables() if (c.method, c.norm) == (method, "max") and c.alpha < 2]
    assert_legends_are_clear(plots.table_comparison(cells, paper_tables(), band=0.1))


def test_labels_stay_text():
    labels = ["_mine", r"$\nonsense$"]
    figure = plots.histories(dict.fromkeys(labels, (1, 0.1, 0)), title=r"$\worse$")
    figure.draw_without_rendering()
    assert texts(figure)[:2] == labels
    assert "&lt;i&gt;" in plots.table(["<i>"], [[1]])._repr_html_()


@pytest.mark.parametrize("run", [[], [0.0], [np.nan, 1], [1, np.inf], [1e-320, 1e300]])
def test_histories_draws_odd_sequences(run):
    assert plots.histories({"odd": run})._repr_png_().startswith(b"\x89PNG")
