"""Write the paper's Figures 1–8 as PDF and PNG, to figures/ or to the folder given."""

import sys
from pathlib import Path

import matplotlib

from mtensor import plots
from mtensor.experiments import figure_runs


def main(folder: Path) -> None:
    matplotlib.rcParams["pdf.fonttype"] = 42  # publishers refuse Type 3 fonts
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(1, 9):
        figure = plots.paper_figure(number, figure_runs(number))
        for suffix in ("pdf", "png"):
            figure.savefig(path := folder / f"figure{number}.{suffix}", dpi=300)
            print(path)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "figures"))
