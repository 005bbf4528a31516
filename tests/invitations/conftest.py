"""The fixture `tried`, and `@pytest.mark.trials(quick, campaign)`, which supplies a `seed`."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from pages import book

from .reach import needed


def pytest_generate_tests(metafunc):
    if trials := metafunc.definition.get_closest_marker("trials"):
        quick, campaign = trials.args
        count = campaign if metafunc.config.getoption("campaign") else quick
        metafunc.parametrize("seed", range(max(count, 1)))  # a test with none is dropped below


def pytest_collection_modifyitems(config, items):
    """Leave out the tests with no quick trials, which pytest would report as skipped."""
    if not config.getoption("campaign"):
        marks = [item.get_closest_marker("trials") for item in items]
        items[:] = [
            item for item, mark in zip(items, marks, strict=True) if not mark or mark.args[0]
        ]


@pytest.fixture
def rng(seed):
    return np.random.default_rng(seed)


@pytest.fixture
def tried(run_all, request):
    """Return a function that runs a notebook with edits, and demands that it runs and draws.

    `edits` maps a piece of one cell to the reader's text, and that cell must have the tag
    `invitation`. `shortcuts` are edits of any cell that only save time. Only the cells that the
    edits can reach are run, with those that they need, unless `whole` is true. The first trial of
    a campaign runs the whole page too. The other cells' runs are empty.
    """
    seed = getattr(request.node, "callspec", None) and request.node.callspec.params.get("seed")
    is_first_of_campaign = request.config.getoption("campaign") and seed == 0

    def tried(number, edits, shortcuts=None, *, whole=False):
        path = book.numbered(number)
        page = run_all(path, cells=())
        shipped = [cell.source for cell in page.cells]
        edited = {_edit(page, old, new) for old, new in edits.items()}
        for k in edited:
            assert "invitation" in page.cells[k].tags, f"{page.cells[k].name} needs its tag"
        for old, new in (shortcuts or {}).items():
            _edit(page, old, new)
        everything = whole or is_first_of_campaign
        chosen = range(len(shipped)) if everything else needed(page, shipped, edited)
        for k in sorted(chosen):
            page.runs[k] = run = page.run(page.cells[k].source)
            if run.error:
                run.error.add_note(f"{page.cells[k].name}, after the edits {edits}")
                raise run.error
            for shown, _ in run.pictures:
                (shown if isinstance(shown, Figure) else shown.figure()).draw_without_rendering()
        return page

    return tried


def _edit(page, old, new):
    [k] = [k for k, cell in enumerate(page.cells) if old in cell.source]
    page.cells[k].source = page.cells[k].source.replace(old, new)
    return k
