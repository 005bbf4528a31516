"""From a move of a slider to the new picture, against a plain figure drawn anew.

`python -m benchmarks.sliders FOLDER` compares with the checkout of mtensor in that folder instead.
"""

import functools
import io
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from mtensor import widgets

from .lab import ROOT
from .measure import heading, row, seconds

MOVES = 40
# Takes mtensor from a folder and the rest from here, and times a move for each line it is sent.
_WORKER = """
import sys
sys.path.insert(0, sys.argv[1])
import mtensor
del sys.path[0]
from benchmarks.sliders import moves
for _, time in zip(sys.stdin, moves(sys.argv[2])):
    print(time, flush=True)
"""


def _membrane() -> widgets.Explorer:
    patch = np.outer(np.hanning(29), np.hanning(29))
    return widgets.membrane(lambda depth: 10 - depth * patch, 80, boundary=1)


def _centrality() -> widgets.Explorer:
    graph = nx.karate_club_graph()
    B, places = nx.to_numpy_array(graph), np.array(list(nx.spring_layout(graph, seed=0).values()))
    B, n = B / np.linalg.norm(B, 2), len(B)

    def scores(t: float) -> np.ndarray:
        return np.linalg.solve(np.eye(n) - t * B, np.ones(n))

    return widgets.centrality(scores, list(map(str, graph)), places, np.array(graph.edges))


_PAIR = np.array([[[1, -0.5], [0, 0]], [[-0.3, 0], [0, 1]]]), np.ones(2)
EXPLORERS: dict[str, Callable[[], widgets.Explorer]] = {
    "alpha": widgets.alpha,
    "spectrum": widgets.spectrum,
    "fold": widgets.fold,
    "join": widgets.join,
    "climb": functools.partial(widgets.climb, *_PAIR, (0, 2, 0, 2)),
    "membrane": _membrane,
    "centrality": _centrality,
}


def moves(name: str) -> Iterator[float]:
    """Move an explorer's first slider from one end to the other, and yield each move's time."""
    explorer = EXPLORERS[name]()
    control = next(c for c in explorer.controls.values() if hasattr(c, "step"))
    for value in np.linspace(control.min, control.max, MOVES):
        start = time.perf_counter()
        control.value = value
        if explorer.error.value:
            raise RuntimeError(explorer.error.value)
        yield time.perf_counter() - start


def plain_figure() -> None:
    """The unit of cost: two labelled panels, two curves in each, saved as PNG at 200 dpi."""
    figure, k = Figure(figsize=(8.8, 3.7)), np.arange(300)
    for ax in figure.subplots(1, 2):
        for rate in (0.97, 0.98):
            ax.plot(k, rate**k, label=f"rate {rate}")
        ax.set(xlabel="iteration", ylabel="error", title="A plain panel")
        ax.legend(loc="upper right")
    figure.savefig(io.BytesIO(), format="png", dpi=200)


def main() -> None:
    heading(
        f"{MOVES} moves from one end of a slider to the other, over a plain figure's time",
        *("Explorer", "Median", "Mean", "Slowest", "Median, s", "Plain figure, s"),
    )
    for name in EXPLORERS:
        times, plains = np.transpose([(t, *seconds(plain_figure, rounds=1)) for t in moves(name)])
        median, plain = statistics.median(times), statistics.median(plains)
        ratios = (f"{t / plain:.2f}" for t in (median, times.mean(), times.max()))
        row(f"`{name}`", *ratios, f"{median:.3f}", f"{plain:.3f}")


def compare(other: Path) -> None:
    """Each checkout has a process of its own, and the two take turns, move by move."""
    if not (other / "mtensor/__init__.py").is_file():
        sys.exit(f"There is no checkout of mtensor in {other}.")
    heading(
        f"{MOVES} moves from one end of a slider to the other, over their time in {other.name}",
        *("Explorer", "Median", "Mean", "Median here, s", "Median there, s"),
    )
    for name in EXPLORERS:
        with _worker(ROOT, name) as ours, _worker(other, name) as theirs:
            times = np.array([(_move(ours), _move(theirs)) for _ in range(MOVES)])
        medians, means = np.median(times, axis=0), times.mean(axis=0)
        ratios = (f"{here / there:.2f}" for here, there in (medians, means))
        row(f"`{name}`", *ratios, *(f"{t:.3f}" for t in medians))


def _worker(folder: Path, name: str) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-c", _WORKER, str(folder), name]
    return subprocess.Popen(command, 0, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def _move(worker: Any) -> float:
    worker.stdin.write(b"\n")
    return float(worker.stdout.readline())


if __name__ == "__main__":
    if sys.argv[1:]:
        compare(Path(sys.argv[1]).resolve())
    else:
        main()
