"""Watch a notebook from inside its IPython shell, and then check what it showed.

Each check returns a list of complaints.
"""

import contextlib
import io
import json
import pickle
import re
import symtable
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

from matplotlib.figure import Figure

from mtensor.widgets import Explorer

from . import drawn, exercises, explorers, records
from .lines import Line

DIFFERS = "Your version differs"


@dataclass
class Cell:
    source: str
    name: str
    heading: str
    tags: list


@dataclass
class Run:
    """What a cell showed, and the names as it found them."""

    names: dict
    printed: io.StringIO = field(default_factory=io.StringIO)
    pictures: list = field(default_factory=list)  # pairs of a figure or explorer, and its lines
    error: BaseException | None = None


class Page:
    def __init__(self, path, shell):
        self.path, self.shell, self.cells, self.runs = Path(path), shell, [], []
        self.texts, heading = [], ""
        for cell in json.loads(self.path.read_text(encoding="utf-8"))["cells"]:
            source = "".join(cell["source"])
            if cell["cell_type"] == "markdown":
                self.texts.append(source)
                prose = re.sub(r"```.*?```", "", source, flags=re.DOTALL)
                heading = [heading, *re.findall(r"^#+ +(.*\S)", prose, re.MULTILINE)][-1]
            elif cell["cell_type"] == "code" and source.strip():
                name = f"In [{len(self.cells) + 1}], {source.strip().splitlines()[0][:50]!r}"
                self.cells.append(Cell(source, name, heading, cell["metadata"].get("tags", [])))

    def follow(self):
        """Watch the notebook's cells as someone else runs them, from the top."""
        watch = contextlib.ExitStack()

        def before(info):
            if info.raw_cell.strip() == self.cells[len(self.runs)].source.strip():
                self.runs.append(watch.enter_context(self._watching(passing_on=True)))

        def after(result):
            watch.close()
            if len(self.runs) == len(self.cells):
                self.shell.events.unregister("pre_run_cell", before)
                self.shell.events.unregister("post_run_cell", after)

        self.shell.events.register("pre_run_cell", before)
        self.shell.events.register("post_run_cell", after)

    def run(self, source):
        """Run a cell here, and render none of its figures."""
        with (
            self._watching(passing_on=False) as run,
            mock.patch.object(self.shell, "showtraceback"),
            mock.patch.object(Explorer, "_show"),
        ):
            result = self.shell.run_cell(source)
        run.error = result.error_before_exec or result.error_in_exec
        return run

    @contextlib.contextmanager
    def _watching(self, passing_on):
        run, formatter = Run(dict(self.shell.user_ns)), self.shell.display_formatter
        usual = formatter.format

        def format(shown, *arguments, **options):
            is_picture = isinstance(shown, Figure | Explorer)
            if is_picture:
                run.pictures.append((shown, _describe(shown)))
                if not passing_on:
                    return {}, {}
            formatter.format = usual  # an explorer may show a figure in its turn
            try:
                data, metadata = usual(shown, *arguments, **options)
            finally:
                formatter.format = format
            if not is_picture:
                print(*(v for k, v in data.items() if "text/" in k), sep="\n", file=run.printed)
            return (data, metadata) if passing_on else ({}, {})

        formatter.format = format
        try:
            with contextlib.redirect_stdout(_Tee(sys.stdout, run.printed, passing_on)):
                yield run
        finally:
            del formatter.format

    @contextlib.contextmanager
    def _names_kept(self):
        names = dict(self.shell.user_ns)
        try:
            yield
        finally:
            self.shell.user_ns.clear()
            self.shell.user_ns.update(names)

    def _seen(self):
        assert len(self.runs) == len(self.cells), "The checks need all the cells to have run."
        return zip(self.cells, self.runs, strict=True)

    def versions(self):
        """No cell says that the page's own code differs from the package's."""
        return [
            f"{cell.name}: {line}"
            for cell, run in self._seen()
            for line in run.printed.getvalue().splitlines()
            if DIFFERS in line
        ]

    def figures(self, moved=True):
        """Return the lines of each figure by its name, and of each explorer after its moves."""
        figures, count = {}, Counter()
        for cell, run in self._seen():
            for picture, lines in run.pictures:
                count[cell.heading] += 1
                name = f"{cell.heading}, figure {count[cell.heading]}"
                figures[name] = _steady(lines, cell)
                if moved and isinstance(picture, Explorer):
                    for move, values in explorers.moves(picture):
                        lines = drawn.describe(picture.figure(**values))
                        figures[name + records.MOVED + move] = _steady(lines, cell)
        return figures

    def pictures(self, record=False):
        """Every figure draws what its record says."""
        path = records.FOLDER / f"{self.path.stem}.txt"
        stored, figures = records.read(path), self.figures()
        if record:
            records.write(path, records.updated({}, figures))  # a kept line might be barely right
            return []
        found = records.differences(stored, figures)
        advice = (
            f"If that is meant, look at the figures and run: make pictures ONLY={path.stem[:2]}"
        )
        return found and [*found, advice]

    def reruns(self):
        """Each cell, and each explorer, shows the same again straight after the last cell."""
        found = []
        for cell, first in self._seen():
            faults = [f"it reads `{name}`, which a later cell rebinds" for name in self._lost(cell)]
            for picture, lines in first.pictures:
                if isinstance(picture, Explorer):
                    try:
                        faults += _changes("its old explorer", cell, lines, _describe(picture))
                    except Exception as error:
                        faults.append(f"its old explorer raises {error!r}")
            with self._names_kept():
                again = self.run(cell.source)
            if again.error:
                faults.append(f"run again, it raises {again.error!r}")
            else:
                faults += _changes("run again", cell, _shown(first), _shown(again))
            found += ["\n  ".join([f"{cell.name}:", *faults])] if faults else []
        return found

    def _lost(self, cell):
        """Return the names that a cell takes from earlier ones, and that have changed since."""
        top = symtable.symtable(self.shell.transform_cell(cell.source), "cell", "exec")
        own = {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}
        then, now = self.runs[self.cells.index(cell)].names, self.shell.user_ns
        read = sorted((globals_read(top) - own) & then.keys())
        return [name for name in read if not _same(then[name], now.get(name))]

    def exercises(self):
        """The hidden solutions run in order after the last cell, and each asserts something."""
        codes, found = exercises.solutions(self.texts), []
        if len(codes) < 2 and not self.path.name.startswith(exercises.NOT_TEACHING):
            found.append("A notebook that teaches needs two exercises at least.")
        with (
            tempfile.TemporaryDirectory() as folder,
            contextlib.chdir(folder),
            warnings.catch_warnings(action="error", category=RuntimeWarning),
            self._names_kept(),
            self._watching(passing_on=False),
        ):
            for k, code in enumerate(codes, start=1):
                try:
                    exercises.run_solution(code, self.shell.user_ns, f"solution {k}")
                except Exception:
                    found.append(f"Solution {k} fails:\n{code}\n{traceback.format_exc()}")
        return found


class _Tee:
    def __init__(self, stream, copy, passing_on):
        self._stream, self._copy, self._passing_on = stream, copy, passing_on

    def write(self, text):
        self._copy.write(text)
        return self._stream.write(text) if self._passing_on else len(text)

    def __getattr__(self, name):
        return getattr(self._stream, name)


def _describe(picture):
    if isinstance(picture, Explorer):
        return [*drawn.describe(picture.figure()), *explorers.describe(picture)]
    return drawn.describe(picture)


def _shown(run):
    lines = [Line(text) for text in run.printed.getvalue().splitlines()]
    return lines + [line for _, picture in run.pictures for line in picture]


def _steady(lines, cell):
    if "nbval-ignore-output" in cell.tags:  # its numbers are not the same twice, as with timings
        return [line.without_numbers() for line in lines]
    if "rough-picture" in cell.tags:  # they move a little with the BLAS, or with SciPy's version
        return [line.roughly() for line in lines]
    return lines


def _changes(when, cell, old, new):
    stored = [line.text for line in _steady(old, cell)]
    now = records.updated({when: stored}, {when: _steady(new, cell)})[when]
    return [] if now == stored else [f"{when}, shows something else", *records.changes(stored, now)]


def globals_read(scope):
    names = {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
    return names.union(*map(globals_read, scope.get_children()))


def _same(a, b):
    try:
        return a is b or pickle.dumps(a) == pickle.dumps(b)
    except (pickle.PicklingError, TypeError, AttributeError):
        return False
