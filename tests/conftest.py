import atexit
import sys

import pytest
import reference
from hypothesis import settings
from IPython import InteractiveShell
from pages.page import Page, Run
from traitlets.config import Config

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture(params=["dense", "sparse"])
def stored(request):
    """Put a dense tensor into each kind of storage."""
    return reference.sparse if request.param == "sparse" else lambda A: A


@pytest.fixture
def run_all(tmp_path, monkeypatch):
    """Return a function that runs a notebook in this process, with edits, and returns its page."""
    config = Config({"HistoryManager": {"enabled": False}})
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell replaces it
    monkeypatch.chdir(tmp_path)
    shell = InteractiveShell.instance(config=config)

    def run_all(path, edits=(), cells=None):
        page = Page(path, shell)
        for old, new in edits:
            [cell] = [cell for cell in page.cells if old in cell.source]
            cell.source = cell.source.replace(old, new)
        page.runs = [
            page.run(cell.source) if cells is None or k in cells else Run({})
            for k, cell in enumerate(page.cells)
        ]
        return page

    yield run_all
    # Otherwise every test's figures stay alive, and each shell collects garbage at Python's exit.
    atexit.unregister(shell.atexit_operations)
    shell.user_ns.clear()
    InteractiveShell.clear_instance()
