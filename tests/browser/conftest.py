"""JupyterLab on loopback, started by `make lab` on a copy of the notebooks, and a browser."""

import shlex
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from benchmarks.lab import ROOT, choose, environment, new_page, open_notebook, serve, write_notebook

expect.set_options(timeout=90_000)


@pytest.fixture
def home(request, tmp_path):
    """The folder that the lab serves. Its notebooks are untrusted, unless a test asks."""
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    if getattr(request, "param", None) == "trusted":
        paths = tmp_path.glob("notebooks/*.ipynb")
        subprocess.run(["jupyter", "trust", *paths], env=environment(tmp_path), check=True)
    return tmp_path


@pytest.fixture
def lab(home):
    """Yield the address that `make lab` opens."""
    with serve(home, lambda flags: ["make", "lab", "LAB_FLAGS=" + shlex.join(flags)]) as address:
        yield address


@pytest.fixture
def page():
    with new_page() as page:
        yield page


@pytest.fixture
def run(home, lab, page):
    """Run these cells, and return their output areas."""

    def run(*cells):
        write_notebook(home / "mine.ipynb", *cells, "'finished'.upper()")
        open_notebook(page, lab, "mine.ipynb")
        choose(page, "Run", "Run All Cells")
        expect(page.locator(".jp-OutputArea-output", has_text="FINISHED")).to_be_attached()
        return page.locator(".jp-Cell-outputArea")

    return run
