"""Recompute Tables 1 and 2 in full, on all cores. Run it again to resume after an interruption."""

import csv
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from mtensor.experiments import Cell, Setting, paper_tables, sweep

ROOT = Path(__file__).resolve().parents[1]
OUTPUT = ROOT / "mtensor" / "experiments" / "tables.csv"
CHECKPOINT = ROOT / "build" / "tables.jsonl"


def main() -> None:
    paper = paper_tables()
    settings = list(dict.fromkeys(Setting(method, alpha) for method, alpha, _ in paper))
    settings += [Setting("s-meqm", 1.0, "2"), Setting("a-newton", 1.0, "2")]
    sizes = sorted({n for *_, n in paper})
    # A worker on every core leaves no core for BLAS threads.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        cells = sweep(settings, sizes, 100, executor=pool, checkpoint=CHECKPOINT, progress=True)
    with OUTPUT.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*Cell._fields, "command"])
        writer.writerows([*c._replace(stderr=round(c.stderr, 2)), "make tables"] for c in cells)
    CHECKPOINT.unlink()
    print(f"Wrote {OUTPUT.relative_to(ROOT)}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run it again to resume.")
