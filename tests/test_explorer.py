"""The explorer: its fast redraw against a figure drawn anew, and what it hands to Jupyter."""

import base64
import gc
import io
import threading
import weakref

import ipywidgets
import numpy as np
import pytest
from matplotlib import pyplot
from PIL import Image

from mtensor import plots, widgets
from mtensor.experiments import paper_tables, stored_tables


def decoded(data):
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB")).astype(np.int16)


def saved(figure):
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=200, pil_kwargs={"compress_level": 0})
    return decoded(buffer.getvalue())


def as_jpeg(figure):
    options = {"quality": 95, "subsampling": 0}
    figure.savefig(buffer := io.BytesIO(), format="jpeg", dpi=200, pil_kwargs=options)
    return decoded(buffer.getvalue())


def assert_same_as_fresh(explorer, moves):
    for name, value in moves:
        before = bytes(explorer.image.value)
        explorer.controls[name].value = value
        assert not explorer.error.value
        assert bytes(explorer.image.value) != before, (name, value)
        assert (decoded(explorer.image.value) == as_jpeg(explorer.figure())).all(), (name, value)


def two_panels(slope):
    figure, (left, right) = plots.canvas(2, width=3, height=2)
    left.plot([0, 1], [0, slope], label="still")
    left.legend()
    right.set(xlim=(0, 3), ylim=(0, 3), aspect="equal")
    return figure


def all_kinds(figure, k):
    left, right = figure.axes
    left.plot([0, k], [1, 2], label="rescales the axes, in the cycle's next colour")
    right.contourf([[0, k], [k, 4]], levels=[0.5, 2], extent=(0, 3, 0, 3))
    right.imshow([[k, 2]], extent=(2, 3, k / 2, 3), vmin=0, vmax=4)
    right.bar([1], [k / 2], label="bar")
    right.annotate("here", (k / 2, 1))
    if k == 3:
        left.legend()
        left.set(title="only at 3", xlabel="also", ylim=(-1, 9))


def test_a_layered_move_leaves_nothing_behind():
    k, slope = widgets.slider("k", 1, 0, 4, 1), widgets.slider("slope", 1, 1, 2, 1)
    explorer = widgets.Explorer.layered(two_panels, all_kinds, k=k, slope=slope)
    moves = [("k", 4), ("k", 3), ("k", 0), ("k", 1), ("slope", 2), ("k", 3), ("k", 2)]
    assert_same_as_fresh(explorer, moves)


def test_a_whole_plot_can_be_the_moving_layer():
    def moving(figure, k):
        plots.histories({"run": 0.5 ** np.arange(10 * k)}, title=f"{k}", ax=figure.axes[0])

    k = widgets.slider("k", 1, 1, 4, 1)
    explorer = widgets.Explorer.layered(lambda: plots.canvas()[0], moving, k=k)
    assert_same_as_fresh(explorer, [("k", 4), ("k", 2), ("k", 1)])


def test_the_still_layer_is_made_and_drawn_once():
    made, drawn = [], []

    def still(slope):
        made.append(figure := two_panels(slope))
        figure.axes[0].lines[0].draw = drawn.append
        return figure

    k, slope = widgets.slider("k", 1, 0, 4, 1), widgets.slider("slope", 1, 1, 2, 1)
    widgets.Explorer.layered(still, lambda f, k: f.axes[1].plot(k, 1, "o"), k=k, slope=slope)
    k.value, k.value = 2, 3
    assert len(made) == len(drawn) == 1
    slope.value = 2
    assert len(made) == len(drawn) == 2


def test_a_title_is_drawn_again_only_if_the_move_sets_it():
    drawn = []

    def still():
        figure = two_panels(1)
        figure.axes[0].set_title("stays").draw = drawn.append
        return figure

    k = widgets.slider("k", 1, 0, 4, 1)
    widgets.Explorer.layered(still, lambda f, k: f.axes[1].set_title(k), k=k)
    k.value, k.value = 2, 3
    assert len(drawn) == 1


WORDS = {
    "left title": lambda figure, k: figure.axes[0].set_title(k, loc="left"),
    "title of the figure": lambda figure, k: figure.suptitle(k),
    "colour of the title": lambda figure, k: figure.axes[0].set_title("same", color=f"C{k}"),
    "title, at times": lambda figure, k: k % 2 and figure.axes[0].set_title(k),
    "still text": lambda figure, k: figure.axes[0].texts[0].set_text(k),
}


@pytest.mark.parametrize("words", WORDS)
def test_no_words_of_an_earlier_move_stay(words):
    def still():
        figure = two_panels(1)
        figure.axes[0].set_title("same")
        figure.axes[0].text(0.8, 0.2, "note")
        return figure

    explorer = widgets.Explorer.layered(still, WORDS[words], k=widgets.slider("k", 1, 0, 4, 1))
    assert_same_as_fresh(explorer, [("k", 2), ("k", 3), ("k", 0)])


@pytest.mark.parametrize("make", [widgets.alpha, widgets.spectrum])
def test_a_drag_of_alpha_keeps_the_frame_of_the_history(make):
    explorer, panel = make(), make is widgets.spectrum
    frames = {explorer.figure(alpha=alpha).axes[panel].axis() for alpha in (0.1, 1.5, 2.3)}
    assert len(frames) == 1


@pytest.mark.parametrize(
    ("make", "values", "name"),
    [
        (widgets.alpha, {"problem": 4, "n": 5}, "Problem 4, n = 5:"),
        (widgets.spectrum, {"problem": 2, "alpha": 0.1}, "Problem 2, n = 10:"),
    ],
)
def test_a_picture_of_alpha_names_its_problem_and_size(make, values, name):
    figure = make().figure(**values)
    figure.draw_without_rendering()
    title = figure.axes[1].title
    assert title.get_text().startswith(name) and title.get_window_extent().x1 < figure.bbox.x1


def test_the_live_picture_says_its_format_and_keeps_text_and_thin_lines():
    explorer = widgets.alpha()
    assert Image.open(io.BytesIO(explorer.image.value)).format.lower() == explorer.image.format
    # Halving the resolution of the colours, as JPEG does by default, errs by nearly 90.
    assert np.abs(decoded(explorer.image.value) - saved(explorer.figure())).max() <= 32


def test_the_alpha_explorers_redraw_exactly():
    moves = [("alpha", a) for a in (1.4, 0.1, 2.3, 1.0, 1.97)] + [("problem", 2), ("alpha", 0.8)]
    assert_same_as_fresh(widgets.alpha(), [*moves, ("method", "A-Newton"), ("alpha", 1.1)])
    assert_same_as_fresh(widgets.spectrum(), moves)


def test_a_plain_explorer_is_sharp_and_keeps_its_size():
    explorer = widgets.Explorer(draw=two_panels, slope=widgets.slider("slope", 1, 1, 2, 1))
    assert_same_as_fresh(explorer, [("slope", 2)])
    assert decoded(explorer.image.value).shape == (400, 1200, 3) and explorer.image.width == "600"


@pytest.mark.parametrize("layered", [False, True])
def test_an_error_in_a_handler_is_shown(layered):
    def moving(figure, k):
        figure.axes[0].plot([0, k], [1, 0])
        if k == 1:
            raise ArithmeticError("<k>")
        return figure

    k = widgets.slider("k", 0, 0, 2, 1)
    if layered:
        explorer = widgets.Explorer.layered(lambda: two_panels(1), moving, k=k)
    else:
        explorer = widgets.Explorer(lambda k: moving(two_panels(1), k), k=k)
    k.value = 1
    assert "ArithmeticError: &lt;k&gt;" in explorer.error.value
    assert_same_as_fresh(explorer, [("k", 2)])


def test_an_interrupted_move_leaves_no_old_picture_in_view():
    def draw(k):
        if k == 1:
            raise KeyboardInterrupt
        return two_panels(k)

    explorer = widgets.Explorer(draw, k=(k := widgets.slider("k", 0, 0, 2, 1)))
    with pytest.raises(KeyboardInterrupt):
        k.value = 1
    assert explorer.image.layout.visibility == "hidden" and "Interrupt" in explorer.error.value
    assert_same_as_fresh(explorer, [("k", 2)])
    assert explorer.image.layout.visibility == "visible"


@pytest.mark.parametrize("fails", [False, True])
def test_a_slow_move_shows_a_sign_until_it_ends(fails):
    k, signed, seen = widgets.slider("k", 0, 0, 2, 1), threading.Event(), []
    k.observe(lambda change: signed.set(), "_dom_classes")

    def draw(k):
        if k:
            seen.append(signed.wait(60) and explorer.controls["k"]._dom_classes)
        return None if k and fails else two_panels(k)

    explorer = widgets.Explorer(draw, k=k)
    k.value = 1
    assert seen == [("mtensor-busy",)] and not k._dom_classes
    assert bool(explorer.error.value) == fails


def test_a_quick_move_sends_no_sign(monkeypatch):
    monkeypatch.setattr(widgets._explorer, "_PATIENCE", 600)
    k, signs, threads = widgets.slider("slope", 0, 0, 2, 1), [], set(threading.enumerate())
    k.observe(signs.append, "_dom_classes")
    widgets.Explorer(two_panels, slope=k)
    k.value = 1
    assert not signs and set(threading.enumerate()) <= threads


def test_a_closed_explorer_lets_go_of_its_controls():
    k, drawn, heard = widgets.slider("k", 0, 0, 2, 1), [], []
    k.observe(heard.append, "value")

    def make(name):
        return widgets.Explorer(lambda k, twin: drawn.append(name) or two_panels(k), k=k, twin=k)

    old, new = make("old"), make("new")
    old.close()
    old.close()
    k.value = 1
    assert drawn == ["old", "new", "new"] and len(heard) == 1 and k.comm and new.comm
    old = weakref.ref(old)
    gc.collect()
    assert old() is None


def test_the_documented_step_gives_the_live_picture_as_an_exact_png():
    explorer = widgets.Explorer(two_panels, slope=widgets.slider("slope", 1, 1, 2, 1))
    explorer.controls["slope"].value = 2
    explorer.figure().savefig(buffer := io.BytesIO(), format="png", dpi=200)
    png, live = decoded(buffer.getvalue()), decoded(explorer.image.value)
    assert buffer.getvalue().startswith(b"\x89PNG") and png.shape == live.shape
    assert (png == plots._picture.pixels(two_panels(2))[..., :3]).all()


def test_a_control_needs_no_view():
    explorer = widgets.Explorer(two_panels, slope=ipywidgets.ValueWidget(value=1))
    assert_same_as_fresh(explorer, [("slope", 2)])
    assert not explorer.children[0].children  # the browser would show an error in its place


def test_an_explorer_moves_where_no_thread_can_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    explorer = widgets.Explorer(two_panels, slope=widgets.slider("slope", 1, 1, 2, 1))
    assert_same_as_fresh(explorer, [("slope", 2)])


def test_a_closed_explorer_shows_as_a_plain_picture(monkeypatch):
    shown = []
    monkeypatch.setattr(widgets._explorer, "display", lambda *data, **_: shown.extend(data))
    explorer = widgets.Explorer(two_panels, slope=widgets.slider("slope", 1, 1, 2, 1))
    explorer.close()
    explorer._ipython_display_()
    assert shown == [two_panels(1)._repr_mimebundle_()[0]]


def test_closing_widgets_takes_no_rules_from_other_explorers():
    old, other = (widgets.Explorer(lambda: two_panels(1)) for _ in range(2))
    old.close()
    assert all(part.comm for part in other.children)
    other.children[-1].close()  # as Widget.close_all() does
    assert all(part.comm for part in widgets.Explorer(lambda: two_panels(1)).children)


def test_the_moving_layer_cannot_add_axes():
    with pytest.raises(ValueError, match="cannot add axes"):
        widgets.Explorer.layered(lambda: two_panels(1), lambda figure: figure.add_subplot())


@pytest.fixture
def plt():
    """pyplot with no window, and a figure of the reader's that must stay open and current."""
    pyplot.switch_backend("agg")
    mine = pyplot.figure()
    yield pyplot
    left = pyplot.get_fignums(), pyplot.gcf()
    pyplot.close("all")
    assert left == ([mine.number], mine)


ENDINGS = {
    "figure": lambda figure, axes: figure,
    "one axes": lambda figure, axes: axes[1, 0],
    "all axes": lambda figure, axes: axes,
    "both": lambda figure, axes: (figure, axes),
    "lines": lambda figure, axes: axes[0, 1].plot([]),
    "nothing": lambda figure, axes: None,
    "show": lambda figure, axes: pyplot.show(),
}


@pytest.mark.filterwarnings("error::UserWarning")  # as from a real plt.show() with no window
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_function_may_draw_with_pyplot(ending, plt):
    def draw(k):
        figure, axes = plt.subplots(2, 2, figsize=(2, 1.5))
        plt.plot([0, k])
        return ENDINGS[ending](figure, axes)

    explorer = widgets.Explorer(draw, k=widgets.slider("k", 1, 0, 4, 1))
    assert_same_as_fresh(explorer, [("k", 3)])
    assert explorer.figure().axes[3].lines[0].get_ydata().tolist() == [0, 3]


def test_a_function_may_return_the_axes_of_a_canvas():
    assert len(widgets.Explorer(lambda: plots.canvas(2, width=2)[1]).figure().axes) == 2


HABITS = {
    "plot": lambda figure: None,
    "sca": lambda figure: pyplot.sca(figure.axes[1]),
    "subplot": lambda figure: pyplot.subplot(1, 2, 2),
    "figure": lambda figure: pyplot.figure(figure),
    "number": lambda figure: pyplot.figure(figure.number),
    "close": lambda figure: pyplot.close(pyplot.figure()),
}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("habit", HABITS)
def test_the_moving_layer_may_draw_with_pyplot(habit, plt):
    def moving(figure, k):
        HABITS[habit](figure)
        plt.plot([0, k])
        plt.sca(figure.axes[0])  # the next move must not begin here
        plt.title(f"k = {k}")
        plt.show()

    k = widgets.slider("k", 1, 0, 4, 1)
    explorer = widgets.Explorer.layered(lambda: plt.subplots(1, 2, figsize=(4, 2)), moving, k=k)
    assert_same_as_fresh(explorer, [("k", 3), ("k", 2)])
    left, right = explorer.figure().axes
    assert left.get_title() == "k = 2" and right.lines[0].get_ydata().tolist() == [0, 2]
    assert not plt.gcf().axes


def test_pyplot_draws_on_a_canvas_too(plt):
    explorer = widgets.Explorer.layered(lambda: plots.canvas(), lambda figure: plt.plot([0, 7]))
    assert explorer.figure().axes[0].lines[0].get_ydata().tolist() == [0, 7]


def test_the_moving_layer_cannot_open_a_figure(plt):
    def still():
        return plt.subplots(figsize=(3, 2))[1]

    def moving(figure, k):
        figure.axes[0].plot([0, k]) if k else plt.subplots()

    explorer = widgets.Explorer.layered(still, moving, k=widgets.slider("k", 1, 0, 4, 1))
    assert_same_as_fresh(explorer, [("k", 3)])
    explorer.controls["k"].value = 0
    assert "Draw on figure.axes" in explorer.error.value


def test_a_pyplot_figure_keeps_its_labels_in_the_picture(plt):
    explorer = widgets.Explorer(lambda: plt.subplots(figsize=(3, 2))[1].set_xlabel("gap"))
    picture = decoded(explorer.image.value)
    assert (picture[-1] == 255).all() and (picture[:, 0] == 255).all()
    assert explorer.figure().get_tightbbox().y0 > 0


@pytest.mark.parametrize("count", [0, 2])
def test_a_function_must_draw_one_figure(count, plt):
    def draw():
        for _ in range(count):
            plt.figure()

    with pytest.raises(TypeError, match=f"return its figure or axes.* opened {count}"):
        widgets.Explorer(draw)


def test_a_function_that_fails_leaves_no_pyplot_figure(plt):
    with pytest.raises(ZeroDivisionError):
        widgets.Explorer(lambda: (plt.subplots(), 1 / 0))


@pytest.mark.parametrize("control", [(0, 1, 0.1), 0.5, ["a", "b"], ipywidgets.Button()])
def test_a_control_must_be_a_widget_with_a_value(control):
    with pytest.raises(TypeError, match=r"control slope must be a widget.*widgets\.slider"):
        widgets.Explorer(two_panels, slope=control)


@pytest.mark.parametrize(
    ("numbers", "readout"),
    [
        ((1.5, 0.1, 2.3, 0.01), "1.50"),
        ((0.25, 0, 1, 0.125), "0.250"),
        ((0.15, 0.05, 1, 0.1), "0.15"),
        ((0, -np.pi, np.pi, 0.01), "0.00"),
        ((40, 0, 100, 10.0), "40"),
        ((0.3, 0, 1, 0.1 + 0.2), "0.3"),
        ((-5.13e-11, -1.5e-10, 0, 1e-13), "-5.130e-11"),
        ((1.25e12, 0, 2e12, 1e10), "1.25e+12"),
    ],
)
def test_a_slider_shows_the_digits_that_it_can_change(numbers, readout):
    slider = widgets.slider("k", *numbers)
    assert format(slider.value, slider.readout_format) == readout


def test_a_saved_picture_is_sharp_small_and_described():
    figure = plots.histories({"mine": [1, 0.1]}, title="Two steps")
    data, metadata = figure._repr_mimebundle_()
    picture, exact = decoded(base64.b64decode(data["image/png"])), saved(figure)
    assert np.abs(picture - exact).max() <= 16 and (picture[0, 0] == 255).all()
    alt = "Two steps. max |F| against iteration k. mine."
    assert metadata == {"image/png": {"width": 620, "height": 380, "alt": alt}}
    assert figure.dpi == 100


def test_a_picture_of_very_many_colours_is_saved_exactly():
    figure, ax = plots.canvas()
    x, y, shade = np.random.default_rng(0).random((3, 1000))
    ax.scatter(x, y, c=shade)
    assert (decoded(figure._repr_png_()) == saved(figure)).all()


def test_flat_areas_keep_their_exact_colour_when_saved():
    cells = [c for c in stored_tables() if (c.method, c.norm) == ("a-newton", "max")]
    figure = plots.table_comparison(cells, paper_tables(), band=0.1)  # many tints near its grey
    grey = (saved(figure) == 0xEE).all(axis=-1)
    assert grey.mean() > 0.05 and (decoded(figure._repr_png_())[grey] == 0xEE).all()
