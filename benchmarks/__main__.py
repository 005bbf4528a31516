"""Print the tables of docs/performance.md: all of them, or those of the modules named."""

import importlib
import os
import platform
import sys

import numpy as np
import scipy

SECTIONS = [
    "dense",
    "sparse",
    "cliffs",
    "meshes",
    "solutions",
    "perron",
    "files",
    "sliders",
    "drag",
]

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"There is no benchmark {unknown.pop()!r}. Choose from {', '.join(SECTIONS)}.")
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, SciPy {scipy.__version__}"
    )
    for name in sys.argv[1:] or SECTIONS:
        importlib.import_module(f"benchmarks.{name}").main()
