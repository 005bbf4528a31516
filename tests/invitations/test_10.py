"""Notebook 10 with other settings, sizes, numbers of draws and problems."""

import re
import statistics

import numpy as np
import pytest
import reference

import mtensor as mt
from mtensor.experiments import paper_tables

from .shown import said, said_from

SETTINGS = '[Setting("s-meqm", alpha) for alpha in (0.5, 1, 1.9)] + [Setting("a-newton", 1)]'
SWEEP = "sizes=[10], draws=20, problem=1"


def rows(page):
    """Return the cells of the live table, from its HTML."""
    lines = re.findall(r"<tr>(<td>.*?)</tr>", said(page, "live_table(settings, sizes=["))
    return [re.findall(r"<td>(.*?)</td>", line) for line in lines]


def plain_s_meqm(problem, n, k, alpha, norm):
    """Return the steps to the paper's rule by a loop of our own, or None."""
    A, b = getattr(mt.problems, f"problem{problem}")(n, [0, n, k])
    A = A if isinstance(A, np.ndarray) else A.toarray()
    inverse, y = np.linalg.inv(A[:, range(n), range(n), range(n)]), np.zeros(n)
    sigma = max(abs(A).max(), b.max())
    for step in range(3001):
        F = reference.contract(A, np.cbrt(y)) - b
        if (size := np.linalg.norm(F, np.inf if norm == "max" else 2) / sigma) <= 1e-8:
            return step
        if size > 1e20:
            return None
        y = y - alpha * inverse @ F
    return None


@pytest.mark.trials(3, 24)
def test_any_sweep(seed, rng, tried):
    problem, draws, n = 1 + seed % 4, 1 + seed % 3, int(rng.integers(3, 6))
    alphas = [round(rng.uniform(0.7, 1.6), 2), round(rng.uniform(2.2, 3), 2)]
    settings = f'[Setting("s-meqm", a, norm) for a in np.array({alphas}) for norm in ("max", "2")]'
    edits = {SETTINGS: settings, SWEEP: f"sizes=[{n}, {n}], {draws=}, {problem=}"}
    page = tried("10", edits)
    assert f"Problem {problem}," in said(page, settings)
    table = rows(page)
    assert [(float(r[1]), r[2]) for r in table] == [(a, s) for a in alphas for s in ("max", "2")]
    for _, alpha, norm, _, entry, theirs in table:
        found = [plain_s_meqm(problem, n, k, float(alpha), norm) for k in range(draws)]
        counts = [3000 if count is None else count for count in found]
        error = f"± {statistics.stdev(counts) / draws**0.5:.1f}" if draws > 1 else "in one draw"
        failed = f", {found.count(None)} failed" if None in found else ""
        assert entry == f"{statistics.mean(counts):.1f} {error}{failed}" and theirs == "–"


@pytest.mark.parametrize("problem", [1, 2])
def test_an_alpha_from_linspace_finds_the_papers_row_of_problem_1(problem, tried):
    settings = '[Setting("a-newton", a) for a in np.linspace(0.1, 1, 10)]'
    table = rows(tried("10", {SETTINGS: settings, SWEEP: f"sizes=[10], draws=1, {problem=}"}))
    assert [row[1] for row in table] == [str(k / 10) for k in range(1, 11)]
    printed = [str(paper_tables()["a-newton", k / 10, 10]) for k in range(1, 11)]
    assert [row[-1] for row in table] == (printed if problem == 1 else ["–"] * 10)


@pytest.mark.parametrize(
    ("settings", "answer"),
    [
        ('[Setting("s-meqm", 0)]', "cannot run. alpha"),
        ('[Setting("mine")]', "cannot run. Unknown method"),
        ('[Setting("sor", 1, 2)]', 'the norm "max" or "2"'),
        ('[Setting("newton")]', "does not start at 0"),
    ],
)
def test_an_odd_setting_gets_its_line(settings, answer, tried):
    assert answer in said(tried("10", {SETTINGS: settings}), settings)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_each_of_the_papers_problems_goes_through(k, tried):
    shortcuts = {", endings(20, 1), endings(30, 1)": "", "endings(10, 3)": "endings(10, 1)"}
    shortcuts |= {"drawn(10, 100)": "drawn(10, 2)", "draws=3,": "draws=1,"}
    page = tried("10", {"number = 1": f"number = {k}"}, shortcuts)
    words = said_from(page, "def endings")
    assert words.count(f"Problem {k}") == 2 and "Problem 1" not in words and "nan" not in words
    _, draws, _, *endings = map(int, re.findall(r"<td>(\d+)</td>", said(page, "def endings")))
    assert sum(endings) == draws
    assert endings[0] == (plain_s_meqm(k, 10, 0, 2, "max") is not None)
