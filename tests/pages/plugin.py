"""Add to each notebook that nbval runs the checks of `Page`, in the same kernel, and of pixels."""

import functools
import tempfile
from collections import defaultdict
from pathlib import Path

import nbformat
import pytest
from nbval.plugin import IPyNbCell, IPyNbFile

from . import book

NOT_COMPARED = "Pixels were not compared"
CHECKS = ("versions", "pictures", "reruns", "exercises")
# The page is kept on the shell, so that the notebook's names are all its own.
FOLLOW = """
import sys
sys.path.append({tests!r})
from pages.page import Page
shell = get_ipython()
shell.page = Page({path!r}, shell)
shell.page.follow()
"""


def pytest_addoption(parser):
    parser.addoption(
        "--record-pictures", action="store_true", help="with --nbval, rewrite tests/pictures/"
    )
    parser.addoption("--campaign", action="store_true", help="run all of tests/invitations/")


def pytest_configure(config):
    config.addinivalue_line("markers", "trials(quick, campaign): how many seeds a test gets")


def pytest_ignore_collect(collection_path, config):
    """Leave out a reader's notebooks, and their files beside ours, unless pytest is given them."""
    folder = config.rootpath / "notebooks"
    may_be_readers = collection_path.suffix == ".ipynb" or collection_path.parent == folder
    if may_be_readers and (folder / book.FIRST).exists():
        return collection_path not in book.notebooks(folder) or None  # None lets --ignore decide
    return None


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed:
        follow = FOLLOW.format(tests=str(Path(__file__).parents[1]), path=str(collector.path))
        calls = {name: f"{name}()" for name in CHECKS}
        if collector.config.getoption("record_pictures"):
            calls["pictures"] = "pictures(record=True)"
        report.result = [
            _check(collector, "watch", f"exec({follow!r}, {{}})"),
            *report.result,
            *(
                _check(collector, name, f"print(*get_ipython().page.{call}, sep='\\n')")
                for name, call in calls.items()
            ),
            Pixels.from_parent(collector, name="pixels", cells=report.result),
        ]
    return report


def pytest_terminal_summary(terminalreporter):
    """Say why pixels were not compared, which pytest would show only as an `s`."""
    notebooks = defaultdict(list)
    for report in terminalreporter.stats.get("skipped", []):
        if NOT_COMPARED in (reason := report.longrepr[-1]):
            notebooks[reason.removeprefix("Skipped: ")].append(report.head_line[:2])
    for reason, numbers in notebooks.items():
        terminalreporter.line(f"Notebooks {' '.join(sorted(numbers))}: {reason}", yellow=True)


def _check(notebook, name, source):
    cell, options = nbformat.v4.new_code_cell(source), defaultdict(bool)
    return Check.from_parent(notebook, name=name, cell_num=-1, cell=cell, options=options)


class Check(IPyNbCell):
    """A cell that passes if it prints nothing."""

    def runtest(self):
        super().runtest()
        printed = [out.text for out in self.test_outputs if out.get("name") == "stdout"]
        if complaints := "".join(printed).strip():
            pytest.fail(complaints, pytrace=False)

    def repr_failure(self, excinfo):
        if isinstance(excinfo.value, pytest.fail.Exception):
            return str(excinfo.value)
        return super().repr_failure(excinfo)

    def reportinfo(self):
        return self.path, 0, f"{self.path.name}::{self.name}"


class Pixels(pytest.Item):
    """The pictures that the kernel has shown look like the saved ones."""

    def __init__(self, *, cells, **options):
        super().__init__(**options)
        self.cells = cells

    def runtest(self):
        from . import pixels, renderer  # only a run of notebooks needs Matplotlib

        if any(ran.test_outputs is None for ran in self.cells):
            pytest.fail("The checks need all the cells to have run.", pytrace=False)
        folder = functools.cache(lambda: tempfile.mkdtemp(prefix=f"{self.path.stem}-"))
        found = [
            sentence
            for ran in self.cells
            for sentence in pixels.differences(ran.cell, ran.test_outputs, folder)
        ]
        if found:
            advice = f"If that is meant, run: make notebooks pictures ONLY={self.path.stem[:2]}"
            pytest.fail("\n".join([*found, advice]), pytrace=False)
        stamps = {pixels.drawn_by(p) for ran in self.cells for p in pixels.saved_pictures(ran.cell)}
        if others := sorted(stamps - {renderer.stamp()}):
            pytest.skip(
                f"{NOT_COMPARED}, only records, for pictures saved by {' or '.join(others)}. "
                f"This is {renderer.stamp()}."
            )

    def reportinfo(self):
        return self.path, 0, f"{self.path.name}::{self.name}"
