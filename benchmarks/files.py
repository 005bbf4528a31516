"""Reading a million lines, against numpy.loadtxt on the same file."""

import tempfile
from pathlib import Path

import numpy as np

import mtensor as mt

from .measure import heading, row, seconds


def compare(path: Path, m: int, n: int) -> None:
    rng = np.random.default_rng(0)
    table = np.column_stack([rng.integers(1, n + 1, (10**6, m)), rng.random(10**6)])
    np.savetxt(path, table, ["%d"] * m + ["%.15g"], header="unsorted")
    assert np.isclose(mt.load(path).values.sum(), table[:, -1].sum())
    ours, theirs = seconds(lambda: mt.load(path), lambda: np.loadtxt(path), rounds=7)
    row(m, n, f"{ours:.2f}", f"{ours / theirs:.1f}×")


def main() -> None:
    heading("A .tns file of a million lines", "m", "n", "s", "Time over loadtxt's")
    with tempfile.TemporaryDirectory() as folder:
        for m, n in ((3, 1000), (3, 10**5), (4, 10**5)):
            compare(Path(folder, "A.tns"), m, n)
