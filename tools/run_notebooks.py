"""Execute notebooks in place, the book's or those named, and save them fit to commit."""

import runpy
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]
RENDERER = runpy.run_path(str(ROOT / "tests/pages/renderer.py"))
BOOK = runpy.run_path(str(ROOT / "tests/pages/book.py"))
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def run(path: Path) -> None:
    book = nbformat.read(path, as_version=4)
    NotebookClient(
        book,
        timeout=600,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    book.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for cell in book.cells:
        if cell.cell_type == "code":  # with no kernel, a widget's view shows only an error
            cell.outputs = [out for out in cell.outputs if WIDGET_VIEW not in out.get("data", ())]
            for out in cell.outputs:
                if "image/png" in out.get("data", ()):
                    out.metadata[RENDERER["KEY"]] = RENDERER["stamp"]()
    nbformat.write(book, path)


if __name__ == "__main__":
    for notebook in [Path(name) for name in sys.argv[1:]] or BOOK["notebooks"]():
        print(notebook.name, flush=True)
        run(notebook)
