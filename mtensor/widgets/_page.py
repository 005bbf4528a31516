"""What explorers add to the page: a hint, style rules, and a repair of the sliders' readouts."""

import atexit
import functools
import html
from typing import Any

import ipywidgets
from IPython import get_ipython

HINT = {
    "text/plain": "<A figure with sliders: choose Run All Cells to move them>",
    "text/html": (
        '<em class="mtensor-hint">A still picture. To get its sliders, choose Run All Cells '
        "from the Run menu.</em>"
    ),
}

# The hint and a plain copy of the picture follow the widget. The rules are part of the widget, so
# the first hides those two exactly while the widget is alive.
#
# The others fade a picture that cannot follow its controls, and say why. The kernel itself reports
# slow drawing, a running cell and its own exit. A lost connection shows only in JupyterLab's
# indicator, as "connecting" or "disconnected". A narrow toolbar moves that to a pop-up which names
# no notebook, so then all pop-ups must agree. The status "unknown" proves nothing: a live kernel
# has it after a reconnection.
_RULES = """
.jp-OutputArea-child:has(.mtensor-explorer) + :has(> * > .mtensor-hint),
.jp-OutputArea-child:has(.mtensor-explorer) + :has(> * > .mtensor-hint) + * {display: none}

.mtensor-explorer:has(.mtensor-busy) {--mtensor-slow: "Drawing…"; --mtensor-fade: 0.3}
.mtensor-explorer:has(> .mtensor-running):is(:hover, :focus-within) {
  --mtensor-slow: "Waiting for a cell to finish…"; --mtensor-fade: 0.3
}
.jp-NotebookPanel-toolbar:has([data-status*=connect]) ~ * .mtensor-explorer,
body:has(> .jp-Toolbar [data-status*=connect]):not(
  :has(> .jp-Toolbar [data-status]:not([data-status*=connect]))
) .jp-NotebookPanel-toolbar:not(:has([data-status])) ~ * .mtensor-explorer {
  --mtensor-lost: "No connection to the kernel."; --mtensor-fade: 0.3
}
.jp-NotebookPanel-toolbar:has([aria-label="No Kernel"]) ~ * .mtensor-explorer,
.mtensor-explorer:is(.jupyter-widgets-disconnected, :has(> .mtensor-gone)) {
  --mtensor-gone: "The kernel is gone. Choose Run All Cells."; --mtensor-fade: 0.3
}
.mtensor-explorer > img {  /* it fades gently, and comes back at once */
  opacity: var(--mtensor-fade, 1); transition: opacity calc(0.4s * (1 - var(--mtensor-fade, 1)))
}
.mtensor-explorer > :nth-child(2) {position: relative; overflow: visible}
.mtensor-explorer > :nth-child(2)::after {
  content: var(--mtensor-gone, var(--mtensor-lost, var(--mtensor-slow, none)));
  position: absolute; top: 100%; z-index: 1; margin: 4em 6em; pointer-events: none;
  padding: 0.4em 1em; border-radius: 4px; background: #333; color: white; font-size: 16px
}
"""

# ipywidgets 8 writes a readout's minus as U+2212, which it cannot read back. And it listens for
# "blur" on the slider, where that event never arrives, so it misses a number left without Enter.
# This script runs whenever the rules are put on the page, and mends the readouts of that explorer.
_READOUTS = """
const explorer = this.closest(".mtensor-explorer");
if (!explorer || explorer.dataset.mended) return;
explorer.dataset.mended = true;
let edited = null;
function finish() {
  if (!edited) return;
  edited.textContent = edited.textContent.replaceAll("−", "-");
  edited.dispatchEvent(new Event("blur", {bubbles: true}));
  edited = null;
}
explorer.addEventListener("input", ({target}) => edited = target.closest(".widget-readout"));
explorer.addEventListener("focusout", finish);
explorer.addEventListener("keydown", ({key}) => key == "Enter" && finish(), true);
"""


def shared() -> Any:
    """Return the hidden widget that carries the rules. There is one, so a sign is sent once."""
    if _shared().comm is None:  # as after Widget.close_all()
        _shared.cache_clear()
    return _shared()


@functools.cache
def _shared() -> Any:
    text = f'<style onload="{html.escape(_READOUTS)}">{_RULES}</style>'
    widget = ipywidgets.HTML(text, layout={"display": "none"})
    if shell := get_ipython():
        widget.add_class("mtensor-running")  # the cell that makes the first explorer
        shell.events.register("pre_run_cell", lambda _: widget.add_class("mtensor-running"))
        shell.events.register("post_execute", lambda: widget.remove_class("mtensor-running"))
        atexit.register(widget.add_class, "mtensor-gone")
    return widget
