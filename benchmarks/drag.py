"""Frames per second while a slider is dragged in JupyterLab, in Chromium on a 2× display."""

import importlib.util
import sys
import tempfile
from pathlib import Path

import numpy as np

from . import lab
from .measure import heading, row

# The limit that Jupyter and the browser set: the α explorer, with its pictures made beforehand.
_READY_MADE = """
import itertools
explorer = widgets.alpha()
slider, pictures = explorer.controls["alpha"], []
for k in range(10):
    slider.value = 0.5 + k / 7
    pictures.append(explorer.image.value)
pictures = itertools.cycle(pictures)
slider.unobserve(explorer._redraw, "value")
slider.observe(lambda change: setattr(explorer.image, "value", next(pictures)), "value")
explorer"""
CELLS = {
    "Ready-made pictures": _READY_MADE,
    **{f"`{name}`": f"widgets.{name}()" for name in ("alpha", "fold", "join")},
}
SECONDS, ROUNDS = 4, 3
# Records when each new picture has loaded, and when the mouse button is let go.
_WATCH = """image => {
    window.loaded = [];
    image.addEventListener("load", () => loaded.push(performance.now()));
    addEventListener("mouseup", () => window.released = performance.now(), true);
}"""


def main() -> None:
    if not (importlib.util.find_spec("playwright") and lab.chromium()):
        print("\nThe drag was not measured: it needs Playwright (the extra `dev`) and Chromium.")
        return
    heading(
        f"A drag of {SECONDS} s from one end of a slider to the other: medians of {ROUNDS}",
        *("Slider", "Frames a second", "Share of the first row"),
        *("Frames after letting go", "The last of them, s"),
    )
    command = [sys.executable, "-m", "jupyterlab", "--allow-root"]
    with (
        tempfile.TemporaryDirectory() as home,
        lab.serve(Path(home), lambda flags: command + flags) as address,
    ):
        found = []
        for turn, cell in enumerate([*CELLS.values()] * ROUNDS):
            # A new notebook gets a new kernel, which remembers no run.
            lab.write_notebook(Path(home, f"{turn}.ipynb"), f"from mtensor import widgets\n{cell}")
            found.append(_measure(address, f"{turn}.ipynb"))
    medians = np.median(np.reshape(found, (ROUNDS, len(CELLS), -1)), axis=0)
    for name, (rate, late, last) in zip(CELLS, medians, strict=True):
        row(name, f"{rate:.1f}", f"{rate / medians[0, 0]:.2f}", f"{late:.0f}", f"{last:.2f}")


def _measure(address: str, notebook: str) -> tuple[float, int, float]:
    with lab.new_page(scale=2) as page:
        lab.open_notebook(page, address, notebook)
        lab.choose(page, "Run", "Run All Cells")
        page.locator("img.widget-image").evaluate(_WATCH)
        lab.drag(page, page.locator(".widget-slider").first, SECONDS)
        page.wait_for_function("performance.now() - Math.max(released, ...loaded) > 2000")
        times = page.evaluate("loaded.map(time => (time - released) / 1000)")
        lab.choose(page, "Kernel", "Shut Down Kernel")
    late = [time for time in times if time > 0]
    during = sum(-SECONDS <= time <= 0 for time in times)
    return during / SECONDS, len(late), max(late, default=0)


if __name__ == "__main__":
    main()
