"""What the pictures of S, of the solutions and of their order show, against closed forms."""

import io
import itertools

import networkx as nx
import numpy as np
import pytest
import reference
from hypothesis import given, settings
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import mtensor as mt
from mtensor import plots, widgets

# x₁² − 2x₁x₂ = b₁ and x₂² − 0.1x₁² = b₂;  x₁² − x₁x₂ = 0 and x₂² = 1
ROOMY = np.array([[[1, -2], [0, 0]], [[-0.1, 0], [0, 1]]]), [-0.5, 1]
TRIANGLE = np.array([[[1, -1], [0, 0]], [[0, 0], [0, 1.0]]]), [0, 1]
EXPLORERS = {
    "join": widgets.join,
    "own join": lambda: widgets.join(*ROOMY),
    "fold 2.1": lambda: widgets.fold("2.1"),
    "fold 2.2": widgets.fold,
    "own fold": lambda: widgets.fold(*ROOMY),
    "climb": lambda: widgets.climb(*mt.problems.problem2(2, 0, m=3), (0, 1, 0, 1)),
}


def residual(A, b, points):
    return np.array([reference.contract(A, x) - b for x in points])


def shown(ax, label):
    """Return the points that are drawn in the style that the legend gives to `label`."""
    [key] = [
        handle
        for handle, text in zip(ax.legend_.legend_handles, ax.legend_.texts, strict=True)
        if text.get_text() == label
    ]

    def look(line):
        return to_rgba(line.get_color()), line.get_marker() or "None", line.get_linestyle()

    lines = [line for line in ax.lines if look(line) == look(key)]
    # The rule at the current b₁ is in other coordinates.
    points = np.vstack(
        [line.get_xydata() for line in lines if line.get_transform() == ax.transData]
    )
    return points[np.isfinite(points).all(axis=1)]


def is_shaded(ax, points):
    """Read the rendered pixels, without the lines."""
    for line in ax.lines:
        line.set_visible(False)
    (canvas := FigureCanvasAgg(ax.figure)).draw()
    columns, rows = ax.transData.transform(points).astype(int).T
    pixels = np.asarray(canvas.buffer_rgba())[::-1][rows, columns] / 255
    return np.abs(pixels - ax.legend_.legend_handles[0].get_facecolor()).max(axis=1) < 0.02


def assert_shows_S(ax, A, b, power=1):
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    low, pixel = low.clip(0), (high - low) / 150
    points = np.random.default_rng(0).uniform(low + pixel, high - pixel, (1500, 2))
    corners = [points + pixel * signs for signs in itertools.product([-1, 1], repeat=2)]
    signs = np.array([residual(A, b, corner ** (1 / power)) <= 0 for corner in corners])
    clear, inside = (signs == signs[0]).all(axis=(0, 2)), signs[0].all(axis=1)
    assert inside[clear].any() and not inside[clear].all()
    assert_array_equal(is_shaded(ax, points[clear]), inside[clear])
    size = np.ptp(residual(A, b, points ** (1 / power)), axis=0)
    for i, label in enumerate(["F₁ = 0", "F₂ = 0"]):
        curve = shown(ax, label) ** (1 / power)
        assert len(curve) > 50 and np.abs(residual(A, b, curve)[:, i]).max() < 0.02 * size[i]


@pytest.mark.parametrize(
    ("equation", "frame", "power"),
    [
        (ROOMY, (0, 2.5, 0.5, 1.4), 1),
        (ROOMY, (0, 2.5, 0.5, 1.4), 2),
        (mt.problems.example_2_1(), (0.5, 1.1, 1.96, 2.01), 1),
        (mt.problems.example_2_1(), (0.5, 1.1, 1.96, 2.01), 3),
        (TRIANGLE, (-0.1, 1.3, -0.1, 1.2), 1),
    ],
)
def test_the_plane_shades_S_and_draws_each_row(equation, frame, power):
    paths, points = {"path": [[1, 1], [2, 3]]}, {"a": [1, 2], "b": [[2, 2], [3, 1]]}
    [ax] = plots.plane(*equation, frame, paths=paths, points=points, in_y=power > 1).axes
    assert_allclose([*ax.get_xlim(), *ax.get_ylim()], np.power(frame, power))
    for label, data in (paths | points).items():
        assert_array_equal(shown(ax, label), np.atleast_2d(data) ** power)
    assert_shows_S(ax, *equation, power)


def test_an_axis_may_run_backwards():
    [ax] = plots.plane(*ROOMY, (2.5, 0, 0.5, 1.4)).axes
    assert ax.get_xlim() == (2.5, 0)
    assert is_shaded(ax, [[0.8, 0.9], [2, 0.7]]).tolist() == [True, False]


def test_the_triangle_has_the_branch_on_the_axis():
    curve = shown(plots.plane(*TRIANGLE, (-0.1, 1.3, -0.1, 1.2)).axes[0], "F₁ = 0")
    assert np.ptp(curve[curve[:, 0] == 0, 1]) == 1.2 and curve[:, 0].max() > 1.19


@pytest.mark.parametrize(
    ("p", "q", "title"),
    [
        ((0.4, 1.0), (0.8, 0.75), "p ∈ S, q ∈ S, join ∈ S, meet ∉ S"),
        ((1.2, 0.9), (0.7, 1.0), "p ∈ S, q ∈ S, join ∈ S, meet ∈ S"),
        ((0.7, 1.2), (1.0, 0.9), "p ∉ S, q ∈ S, join ∉ S, meet ∈ S"),
    ],
)
def test_join_and_meet(p, q, title):
    [ax] = widgets.join(*ROOMY).figure(p1=p[0], p2=p[1], q1=q[0], q2=q[1]).axes
    expected = {"p": p, "q": q, "join": list(map(max, p, q)), "meet": list(map(min, p, q))}
    for label, point in expected.items():
        assert_array_equal(shown(ax, label), [point])
    assert ax.get_title().split() == title.split()
    assert_shows_S(ax, *ROOMY)


@pytest.mark.parametrize("name", ["join", "own join"])
def test_the_join_starts_with_only_the_meet_outside(name):
    title = EXPLORERS[name]().figure().axes[0].get_title()
    assert " ".join(title.split()) == "p ∈ S, q ∈ S, join ∈ S, meet ∉ S"


@pytest.mark.parametrize(("b1", "b2"), [(-6, 4), (-5.3, 4.4), (-5.3, 3.6)])
def test_the_fold_of_example_2_2(b1, b2):
    def x1(b1, sign):
        return 0.75 * b2**0.5 + sign * np.sqrt(np.maximum(b1 + 1.5625 * b2, 0))

    left, right = widgets.fold().figure(b1=b1, b2=b2).axes
    for label, sign in (("largest", 1), ("the other", -1)):
        assert_allclose(shown(left, label), [[x1(b1, sign), b2**0.5]])
        branch = shown(right, label)
        assert_allclose(branch[:, 1], x1(branch[:, 0], sign), atol=0.03)
        assert branch[:, 0].min() < -1.5625 * b2 + 0.001 and branch[:, 0].max() > -5.3
    marks = [line.get_xydata() for line in right.lines if line.get_marker() in "os"]
    assert_allclose(np.vstack(marks), [[b1, x1(b1, 1)], [b1, x1(b1, -1)]])
    assert abs(float(right.get_title().split("−")[1]) - 1.5625 * b2) < 0.0051
    assert_shows_S(left, mt.problems.example_2_2().A, [b1, b2])


def test_the_fold_of_ones_own_equation():
    explorer = widgets.fold(reference.sparse(ROOMY[0]), ROOMY[1])
    left, right = explorer.figure().axes
    squares = np.sort(np.roots([0.6, -3, 0.25]))[::-1]  # (x₁² + ½)² = 4x₁²(1 + x₁²/10)
    for label, y in zip(("largest", "the other"), squares, strict=True):
        assert_allclose(shown(left, label) ** 2, [[y, 1 + y / 10]])
        b1, x1 = shown(right, label).T
        assert_allclose(b1, x1**2 - 2 * x1 * np.sqrt(1 + x1**2 / 10), atol=1e-3)
    assert shown(right, "largest")[:, 1].min() > shown(right, "the other")[:, 1].max() - 0.03
    assert explorer.controls["b1"].min < (15**0.5 - 5) < explorer.controls["b1"].max  # the fold
    assert right.get_title().endswith("−1.13")


@pytest.mark.parametrize(
    ("scale", "fold"), [(1e-10, "−1.13e−10"), (1e4, "−1.13e+4"), (1e12, "−1.13e+12")]
)
def test_the_digits_are_right_at_any_scale(scale, fold):
    A, b = ROOMY[0], np.multiply(ROOMY[1], scale)
    explorer = widgets.fold(A, b)
    assert explorer.figure().axes[1].get_title().endswith(f"= {fold}")  # √15 − 5 = −1.12702
    sliders = *explorer.controls.values(), *widgets.join(A, b).controls.values()
    assert len(sliders) == 6
    for slider in sliders:
        readout = format(slider.value, slider.readout_format)
        assert abs(float(readout) - slider.value) < slider.step and len(readout) <= 10
    x1 = np.linspace(0, 3, 301)
    [ax] = plots.solution_branches(x1, scale * (x1**2 - 3 * x1 - 4), 0, []).axes
    assert float(ax.get_title().split("=")[1]) == pytest.approx(-6.25 * scale, 1e-9, 0)


def test_the_fold_counts_the_solutions():
    explorer = widgets.fold(example="2.2")
    titles = [explorer.figure(b1=b1).axes[0].get_title() for b1 in (-6, -6.25, -6.26)]
    counts = ["Two solutions", "One solution", "S is empty: no solution"]
    assert titles == [f"Example 2.2. {count}" for count in counts]
    near = explorer.figure(b1=np.nextafter(-6.25, 0))
    assert near.axes[0].get_title() == "Example 2.2. One solution, to rounding"


@pytest.mark.parametrize("name", ["fold 2.1", "fold 2.2", "own fold"])
def test_the_frame_holds_S_and_both_curves_at_every_corner(name):
    explorer = EXPLORERS[name]()
    A = ROOMY[0] if name == "own fold" else getattr(mt.problems, f"example_2_{name[-1]}")().A
    for b in itertools.product(*map(ends, explorer.controls.values())):
        left = explorer.figure(b1=b[0], b2=b[1]).axes[0]
        low, high = np.transpose([left.get_xlim(), left.get_ylim()])
        assert min(len(shown(left, row)) for row in ("F₁ = 0", "F₂ = 0")) > 50
        points = np.random.default_rng(0).uniform(
            (2 * low - high).clip(0), 2 * high - low, (3000, 2)
        )
        inside = points[(residual(A, b, points) <= 0).all(axis=1)]
        assert ((low < inside) & (inside < high)).all()


@settings(max_examples=8)
@given(reference.generators)
def test_the_fold_takes_any_equation_in_two_unknowns(rng):
    while len((case := reference.random_equation(rng)).b) != 2:
        pass
    left = widgets.fold(case.A, case.b).figure().axes[0]
    largest = reference.jacobi_from_above(*case)
    assert_allclose(
        shown(left, "largest"), np.zeros((0, 2)) if largest is None else [largest], 1e-8
    )


def test_both_curves_stay_in_view_when_S_is_long_gone():
    A = np.array([[[1, 0], [0, -1]], [[0, 0], [0, 1]]])  # x₁² − x₂² = b₁ and x₂² = b₂
    explorer = widgets.fold(A, [-1, 1])
    left = explorer.figure(**{name: c.min for name, c in explorer.controls.items()}).axes[0]
    assert left.get_title() == "S is empty: no solution"
    assert len(shown(left, "F₁ = 0")) and len(shown(left, "F₂ = 0"))


def test_solution_branches():
    x1 = np.linspace(0, 3, 301)
    [ax] = plots.solution_branches(x1, x1**2 - 3 * x1 - 4, -6, [2, 1]).axes
    assert_allclose(shown(ax, "largest")[[0, -1]], [[-6.25, 1.5], [-4, 3]])
    assert_allclose(shown(ax, "the other")[[0, -1]], [[-4, 0], [-6.25, 1.5]])
    assert_array_equal(ax.lines[-1].get_xydata(), [[-6, 2], [-6, 1]])


def test_the_climb_shows_jacobis_iterates():
    A, b = ROOMY[0], np.array([0.5, 1])
    left, right = widgets.climb(A, b, (0, 3.5, 0, 1.6)).figure(method="Jacobi", alpha=0.7).axes
    path = shown(left, "Jacobi")
    F = residual(A, b, path)
    assert not path[0].any() and np.abs(F[-1]).max() < 1e-6
    assert_allclose(path[1:] ** 2, path[:-1] ** 2 - 0.7 * F[:-1])
    assert_allclose(right.lines[0].get_ydata(), np.abs(F).max(axis=1), atol=1e-13)
    assert_shows_S(left, A, b)


def ends(control):
    return control.options if hasattr(control, "options") else (control.min, control.max)


@pytest.mark.parametrize("name", EXPLORERS)
def test_at_the_controls_ends_the_picture_is_fresh_and_no_legend_covers_data(name):
    explorer, pictures = EXPLORERS[name](), set()
    for end in (0, -1):
        for control in explorer.controls.values():
            control.value = ends(control)[end]
            assert not explorer.error.value
        pictures.add(bytes(explorer.image.value))
        (figure := explorer.figure()).savefig(
            fresh := io.BytesIO(),
            format="jpeg",
            dpi=200,
            pil_kwargs={"quality": 95, "subsampling": 0},
        )
        kept = Image.open(io.BytesIO(explorer.image.value))
        assert_array_equal(kept.convert("RGB"), Image.open(fresh).convert("RGB"))
        figure.draw_without_rendering()
        for ax in figure.axes[:1] if name == "climb" else figure.axes:
            legend, title = ax.legend_.get_window_extent(), ax.title.get_window_extent()
            assert ax.bbox.y1 - 1 <= legend.y0 < legend.y1 <= title.y0 < title.y1 < figure.bbox.y1
    assert len(pictures) == 2


@settings(max_examples=15)
@given(reference.generators)
def test_the_hasse_diagram_is_the_transitive_reduction(rng):
    points = np.unique(rng.integers(1, 4, (10, 3)), axis=0)
    [ax] = plots.hasse(points * (1 + 1e-13 * rng.random(points.shape)), unit=1).axes
    order = nx.DiGraph(
        (i, j)
        for i, j in itertools.permutations(range(len(points)), 2)
        if all(points[i] <= points[j])
    )
    nodes = {text.get_position(): int(text.get_text()) for text in ax.texts}
    lines = ax.lines[0].get_xydata().reshape(-1, 3, 2)
    edges = {(nodes[tuple(start)], nodes[tuple(end)]) for start, end, _ in lines}
    assert edges == set(nx.transitive_reduction(order).edges)
    assert_allclose([height for _, height in nodes], points[list(nodes.values())].mean(axis=1))
    dark = {int(text.get_text()) for text in ax.texts if text.get_color() == "white"}
    assert dark == set(range(len(points))) - {i for i, _ in order.edges}


@pytest.mark.parametrize("k", [0, 1])
def test_a_hasse_diagram_with_no_edge(k):
    (figure := plots.hasse(np.ones((k, 3)))).draw_without_rendering()
    assert len(figure.axes[0].texts) == k


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: plots.plane(np.eye(3), [1, 1, 1], (0, 1, 0, 1)), "n = 2"),
        (lambda: plots.plane(*ROOMY, (0, 1, 0)), "frame must be"),
        (lambda: widgets.fold(*ROOMY, (0, 1, 0, np.nan)), "frame must be"),
        (lambda: widgets.fold("3.1"), "example must be"),
        (lambda: widgets.fold(ROOMY[0]), "both A and b"),
        (lambda: widgets.fold(-ROOMY[0], [1, 1]), "not a Z-tensor"),
        (lambda: widgets.join(ROOMY[0], [-2, 1]), "S is empty"),
        (lambda: plots.hasse([1, 2]), "shape"),
        (lambda: plots.hasse([[1, 2]], unit=0), "unit must be"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_ray_from_the_origin_is_no_fold():
    """With b₂ = 0 there is no solution for b₁ < 0, and one for each b₁ ≥ 0: none merge."""
    A = np.zeros((2,) * 4)
    A[0, 0, 0, 0], A[0, 0, 1, 1], A[1, 1, 1, 1], A[1, 0, 0, 0], A[1, 1, 0, 1] = 10, -1, 1, -1, -1
    assert [len(mt.solutions(A, [b1, 0])) for b1 in (-0.01, 0, 0.01)] == [0, 1, 1]
    assert widgets.fold(A, [0, 0]).figure().axes[1].get_title() == "No fold in view"
