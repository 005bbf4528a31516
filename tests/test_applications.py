"""What the applications' pictures show, against numbers found without the solvers."""

import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.testing import assert_allclose, assert_array_equal

from mtensor import plots, widgets

S, T = np.meshgrid(*[np.linspace(0, 1, 11)] * 2, indexing="ij")
INNER = np.s_[1:-1, 1:-1]
NAMES = [f"node {k}" for k in range(14)]
PLACES = np.c_[np.cos(np.arange(14)), np.sin(np.arange(14))]
EDGES = np.array([(5, k) for k in range(14) if k != 5] + [(0, 1)])


def exact_membrane(depth):
    """Return u, and the f that has it: five-point differences have no error on a cubic."""
    g, h = S**2 * (1 - S), T * (1 - T)
    u = 1 + (12 - depth) * g * h
    return u, (-u * (12 - depth) * ((2 - 6 * S) * h - 2 * g))[INNER]


def colour_at(ax, point):
    (canvas := FigureCanvasAgg(ax.figure)).draw()
    column, row = ax.transData.transform(point)
    return np.asarray(canvas.buffer_rgba())[-1 - int(row), int(column), :3].astype(int)


def texts(ax):
    return [text.get_text() for text in ax.texts]


@pytest.mark.parametrize("depth", [0, 16])
def test_the_membrane_shows_the_load_and_its_solution(depth):
    explorer = widgets.membrane(lambda depth: exact_membrane(depth)[1], 16, boundary=1)
    load, surface, cut = explorer.figure(depth=depth).axes
    u, f = exact_membrane(depth)
    assert_allclose(cut.lines[0].get_xydata(), np.c_[S[:, 5], u[:, 5]], rtol=1e-9)
    assert cut.get_ylim()[1] > u.max()
    assert f"from {f.min():.3g} to {f.max():.3g}" in load.get_title()
    # Read each picture as a reader would: a point has the colour of its value on the colour bar.
    for i, j in ((7, 5), (2, 6), (8, 2)):
        for ax, value in ((load, f[i - 1, j - 1]), (surface, u[i, j])):
            [bar] = ax.child_axes
            assert_allclose(colour_at(ax, (i / 10, j / 10)), colour_at(bar, (0.5, value)), atol=4)


def test_the_cut_of_an_even_grid_is_at_one_half():
    u = np.tile([0.0, 1, 2, 3], (4, 1))
    assert_allclose(plots.membrane(np.zeros((2, 2)), u, top=3).axes[2].lines[0].get_ydata(), 1.5)


def test_the_membrane_collapses_where_it_should():
    """With one inner point, 4u² − 4u = f/4 has a root for f ≥ −4 only."""
    explorer = widgets.membrane(lambda depth: np.full((1, 1), -depth), 8, boundary=1)
    cut = explorer.figure(depth=3.96).axes[2]
    assert_allclose(cut.lines[0].get_ydata(), [1, 0.55, 1])
    _, surface, cut = explorer.figure(depth=4.04).axes
    assert texts(surface) == texts(cut) == ["status: infeasible"]
    assert not cut.lines and not surface.collections


def test_the_cut_keeps_a_membrane_in_view_that_peaks_between_the_sampled_depths():
    """With one inner point, f = 96 gives u = 3."""
    explorer = widgets.membrane(lambda depth: [[96 * np.sin(np.pi * depth) ** 2]], 2, boundary=1)
    cut = explorer.figure(depth=0.5).axes[2]
    assert_allclose(cut.lines[0].get_ydata(), [1, 3, 1])
    assert cut.get_ylim()[1] > 3


def test_the_centrality_shows_the_scores():
    order = np.random.default_rng(0).permutation(14)  # the nodes from the highest score down
    scores = 14.0 - np.argsort(order)
    explorer = widgets.centrality(lambda t: 1 + t * scores, NAMES, PLACES, EDGES)
    graph, bars = explorer.figure(t=0.25).axes
    links, nodes = graph.collections
    assert graph.get_title() == "γ = 0.250 / ρ(B)"
    assert_array_equal(links.get_segments(), PLACES[EDGES])
    assert_array_equal(nodes.get_offsets(), PLACES)
    assert_array_equal(np.argsort(-nodes.get_sizes()), order)
    assert_allclose(nodes.get_array(), (4 + scores) / 18)
    assert {text.get_text(): tuple(text.xy) for text in graph.texts} == {
        NAMES[k]: tuple(PLACES[k]) for k in (5, order[0])
    }
    shown = {tick.get_position()[1]: tick.get_text() for tick in bars.get_yticklabels()}
    assert bars.yaxis_inverted() and len(bars.patches) == 12
    for rank, bar in enumerate(bars.patches):
        assert shown[round(bar.get_center()[1])] == NAMES[order[rank]]
        assert bar.get_width() == 1 + (14 - rank) / 4


def test_equal_scores_name_no_winner():
    graph, bars = plots.centrality(NAMES, PLACES, EDGES, np.ones(14)).axes
    assert texts(graph) == ["node 5"] and bars.get_title() == "All scores are equal"


@pytest.mark.parametrize("offset", list(itertools.product([-0.03, 0, 0.03], repeat=2)))
def test_the_names_of_close_nodes_do_not_overprint(offset):
    places, names = PLACES.copy(), [r"$\bad$"] * 14
    places[13] = places[5] + offset
    figure = plots.centrality(names, places, EDGES, np.arange(1.0, 15))
    figure.draw_without_rendering()
    first, second = (text.get_window_extent() for text in figure.axes[0].texts)
    assert not first.overlaps(second)


@pytest.mark.parametrize("name", ["membrane", "centrality"])
def test_the_ends_of_the_slider_draw_different_pictures(name):
    if name == "membrane":
        patch = np.outer(np.hanning(9), np.hanning(9))
        explorer = widgets.membrane(lambda depth: 10 - depth * patch, 200, boundary=1)
    else:
        explorer = widgets.centrality(lambda t: 1 + t * np.arange(14), NAMES, PLACES, EDGES)
    [control] = explorer.controls.values()
    start, pictures = control.value, [bytes(explorer.image.value)]
    for value in (control.min, control.max, start):
        control.value = value
        assert not explorer.error.value
        pictures.append(bytes(explorer.image.value))
    assert len(set(pictures)) == 3 and pictures[-1] == pictures[0]
