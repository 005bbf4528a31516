"""What an explorer adds to the page: a hint for readers without a kernel, and style rules."""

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
# The others fade a picture that may be out of date, and say why. A kernel that is running a cell,
# or is gone, cannot tell us, so they read JupyterLab's indicator. Its tooltip has a second line
# while it is busy with a cell, and none while it is busy with a move.
RULES = """<style>
.jp-OutputArea-child:has(.mtensor-explorer) + :has(> * > .mtensor-hint),
.jp-OutputArea-child:has(.mtensor-explorer) + :has(> * > .mtensor-hint) + * {display: none}

.mtensor-explorer:has(.mtensor-busy) {--mtensor-fade: 0.3; --mtensor-sign: "Drawing…"}
.jp-NotebookPanel-toolbar:has([data-status=busy] span + span)
  ~ * .mtensor-explorer:is(:hover, :focus-within) {
  --mtensor-fade: 0.3; --mtensor-sign: "Waiting for a cell to finish…"
}
.jp-NotebookPanel-toolbar:has([data-status=unknown], [data-status=disconnected])
  ~ * .mtensor-explorer,
.mtensor-explorer.jupyter-widgets-disconnected {
  --mtensor-fade: 0.3; --mtensor-sign: "The kernel is gone. Choose Run All Cells."
}
.mtensor-explorer > img {  /* it fades gently, and comes back at once */
  opacity: var(--mtensor-fade, 1); transition: opacity calc(0.4s * (1 - var(--mtensor-fade, 1)))
}
.mtensor-explorer > :nth-child(2) {position: relative; overflow: visible}
.mtensor-explorer > :nth-child(2)::after {
  content: var(--mtensor-sign, none); position: absolute; top: 100%; z-index: 1; margin: 4em 6em;
  padding: 0.4em 1em; border-radius: 4px; background: #333; color: white; font-size: 16px
}
</style>"""
