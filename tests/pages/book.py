"""The notebooks of the book: the first one, and those that it links to. Any other is a reader's.

    python tests/pages/book.py [NUMBER ...]

prints their paths, for the Makefile: all of them, or those with the numbers given.
"""

import os
import re
import sys
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "notebooks"
FIRST = "01-start-here.ipynb"


def notebooks(folder=FOLDER):
    linked = re.findall(r"\]\((\d\d-[\w-]+\.ipynb)", (folder / FIRST).read_text(encoding="utf-8"))
    return [folder / name for name in sorted({FIRST, *linked})]


def numbered(number):
    """Return the notebook with a number, such as 7 or "07", or with a name that starts with one."""
    for path in notebooks():
        if path.name.startswith(str(number).zfill(2)):
            return path
    raise LookupError(f"The book has no notebook {number}. Link to a new one from {FIRST}.")


if __name__ == "__main__":
    try:
        print(*map(os.path.relpath, [*map(numbered, sys.argv[1:])] or notebooks()))
    except LookupError as error:
        sys.exit(str(error))
