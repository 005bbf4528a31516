"""Check that the notebooks named are fit to commit: as `run_notebooks.py` saves them, and short."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

LONGEST = 25  # lines in a cell


def faults(path: Path) -> Iterator[str]:
    book = json.loads(path.read_text(encoding="utf-8"))
    code = [cell for cell in book["cells"] if cell["cell_type"] == "code"]
    outputs = [output for cell in code for output in cell["outputs"]]
    kinds = {kind for output in outputs for kind in output.get("data", ())}
    if [cell["execution_count"] for cell in code] != list(range(1, len(code) + 1)):
        yield "its cells were not all run once, from the top"
    if "widgets" in book["metadata"] or any("widget" in kind for kind in kinds):
        yield "it holds widgets, which hide their pictures when there is no kernel"
    if book["metadata"].get("kernelspec", {}).get("name") != "python3":
        yield "it names a kernel of its own"
    if "image/png" not in kinds:
        yield "it shows no picture"
    pictures = [out for out in outputs if "image/png" in out.get("data", ())]
    if not all("drawn_by" in picture["metadata"] for picture in pictures):
        yield "a picture does not say what drew it, so its pixels cannot be tested"
    if any(out["output_type"] == "error" or out.get("name") == "stderr" for out in outputs):
        yield "it shows an error or a warning"
    for k, cell in enumerate(code, start=1):
        if len("".join(cell["source"]).splitlines()) > LONGEST:
            yield f"code cell {k} has more than {LONGEST} lines: split it"


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit("Name the notebooks to check, or run `make lint`.")
    found = [f"{name}: {fault}" for name in sys.argv[1:] for fault in faults(Path(name))]
    if found:
        advice = (
            "To keep your changes, run `make notebooks` (ONLY=01 picks one). "
            "To drop them, and JupyterLab's autosave, run `git restore` on the file."
        )
        sys.exit("\n".join([*found, advice]))
