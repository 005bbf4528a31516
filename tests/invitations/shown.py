"""What a page has said and drawn."""

from pages import records


def index(page, piece):
    """Return the number of the first cell that holds `piece`."""
    return next(k for k, cell in enumerate(page.cells) if piece in cell.source)


def said(page, piece):
    """Return what the cell that holds `piece` printed, and the words of its figures."""
    return _words([page.runs[index(page, piece)]])


def said_from(page, piece=""):
    """Return the same for that cell and all later ones."""
    return _words(page.runs[index(page, piece) :])


def _words(runs):
    drawn = [line.text for run in runs for _, lines in run.pictures for line in lines]
    return "\n".join([*(run.printed.getvalue() for run in runs), *drawn])


def assert_answered(page, new, answer):
    """An edit of an algorithm gets its sentence, and changes the next picture.

    The page must have been run whole.
    """
    stored = records.read(records.FOLDER / f"{page.path.stem}.txt")
    figures = page.figures(moved=False)
    assert list(figures) == [title for title in stored if records.MOVED not in title]
    assert any(answer in line for line in page.versions()), page.versions()
    earlier = sum(len(run.pictures) for run in page.runs[: index(page, new)])
    next_picture = list(figures)[earlier]
    assert records.updated(stored, figures)[next_picture] != stored[next_picture]
