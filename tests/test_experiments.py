"""Sweeps, and the paper's tables."""

import runpy
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import mtensor as mt
from mtensor.experiments import (
    Setting,
    _sweep,
    paper_rule,
    paper_tables,
    paper_times,
    stored_readings,
    stored_tables,
    stored_times,
    sweep,
)

TOOL = Path(__file__).parents[1] / "tools" / "make_readings.py"
count_readings = runpy.run_path(str(TOOL))["count_readings"]
SMALL = [Setting("s-meqm", 1.5), Setting("a-newton")], [4, 6], 3


def test_fresh_draws_match_the_papers_tables():
    settings = [Setting("s-meqm", a) for a in (0.5, 1, 1.9)]
    settings += [Setting("a-newton", a) for a in (0.5, 1)]
    cells = sweep(settings, [10, 20], draws=30, seed=1)
    assert len(cells) == 10
    for cell in cells:
        allowed = 0.10 if cell.method == "s-meqm" else 0.25
        assert cell.mean == pytest.approx(paper_tables()[cell[:2] + cell[3:4]], rel=allowed), cell


@pytest.mark.parametrize("setting", [Setting("s-meqm", 1.9), Setting("a-newton", 1.0, "2")])
def test_a_stored_cell_recomputes(setting):
    [stored] = [cell for cell in stored_tables() if cell[:4] == (*setting, 10)]
    [fresh] = sweep([setting], [10], stored.draws, seed=stored.seed)
    assert fresh.mean == pytest.approx(stored.mean, abs=0.05)  # rounding may move a few counts
    assert fresh.stderr == pytest.approx(stored.stderr, abs=0.02)


def test_the_stored_run_is_complete():
    cells = [cell for cell in stored_tables() if cell.norm == "max"]
    assert {(c.method, c.alpha, c.n) for c in cells} == set(paper_tables())
    assert len(cells) == 31 * 5 and {cell.draws for cell in cells} == {100}


def test_at_alpha_2_every_small_run_diverges_before_the_cap():
    for k in range(100):
        A, b = mt.problems.problem1(10, [0, 10, k])
        run = mt.solve(A, b, method="s-meqm", alpha=2, **paper_rule(A, b))
        assert run.status == "diverged" and run.nit < 3000


def test_the_printed_reading_is_the_packages_method():
    readings = stored_readings()
    assert len(readings) == 8 * 50 and {cell["draws"] for cell in readings.values()} == {100}
    cells = [cell for cell in stored_tables() if cell.method == "a-newton"]
    assert {cell.norm for cell in cells} == {"max", "2"}
    for cell in cells:
        stored = readings["as printed" if cell.norm == "max" else "2-norm", cell.alpha, cell.n]
        assert (stored["mean"], stored["stderr"]) == pytest.approx(cell[6:8], abs=0.05)


def test_the_stored_readings_recompute():
    draws, stored = [count_readings(10, k, [0.5]) for k in range(100)], stored_readings()
    assert len(draws[0]) == 8
    for key in draws[0]:
        mean = np.mean([draw[key] for draw in draws])
        assert mean == pytest.approx(stored[*key, 10]["mean"], abs=0.05)


@pytest.mark.parametrize("draw", range(4))
def test_the_readings_against_their_definitions(draw):
    A, b = mt.problems.problem1(10, [0, 10, draw])
    rule, M, counts = paper_rule(A, b), mt.majorization(A), count_readings(10, draw, [0.5])

    def variant(A, b, x, slack, fallback):
        epsilon = 0
        while True:
            for alpha, tried in ((0.5, epsilon), (fallback, 0)):
                new = np.cbrt(x**3 - np.linalg.solve(M, alpha * (A @ x @ x @ x - b) + tried))
                if (A @ new @ new @ new - b <= slack).all():
                    break
            r = [A @ z @ z @ z / 3 - M @ z**3 for z in (x, new)]
            x, epsilon = new, np.minimum((b - A @ new @ new @ new) / 2, r[1] - r[0])
            yield x

    run = mt.solve(A, b, method="a-newton", alpha=0.5, **rule)
    assert counts["rejections uncounted", 0.5] == run.nit - len(run.safeguarded) < run.nit
    for reading, slack, fallback in (
        ("tolerant safeguard", rule["atol"], 0.5),
        ("full fallback", 0, 1),
        ("tolerant and full fallback", rule["atol"], 1),
    ):
        method = partial(variant, slack=slack, fallback=fallback)
        assert counts[reading, 0.5] == mt.solve(A, b, method=method, **rule).nit


def test_what_notebook_10_says_of_the_tables():
    paper, cells = paper_tables(), {cell[:4]: cell for cell in stored_tables()}
    ours = {(m, a, n): cell for (m, a, norm, n), cell in cells.items() if norm == "max"}
    table2 = [key for key in paper if key[0] == "a-newton"]
    assert sum(ours[key].mean <= paper[key] for key in table2) == 1
    assert all(
        10 * ours[m, a, n].mean < ours["s-meqm", a, n].mean for m, a, n in table2 if a >= 0.5
    )
    for key in paper.keys() - table2:
        assert abs(ours[key].mean - paper[key]) <= 2 * 2**0.5 * ours[key].stderr
        assert ours[key].capped == (100 if key[1] == 2 else 0)
    for m, a, n in (key for key in paper if key[1] == 1):
        gaps = [abs(cells[m, a, norm, n].mean - paper[m, a, n]) for norm in ("max", "2")]
        assert gaps[0] < gaps[1]


def test_what_notebooks_10_and_16_say_of_the_readings():
    paper, stored = paper_tables(), stored_readings()

    def gaps(reading):  # a row for each n, a column for each α
        cells = [[(a / 10, n) for a in range(1, 11)] for n in range(10, 60, 10)]
        return np.array(
            [[stored[reading, *c]["mean"] / paper["a-newton", *c] - 1 for c in r] for r in cells]
        )

    printed, full, best = map(gaps, ("as printed", "full fallback", "tolerant and full fallback"))
    assert (gaps("no minimum") == printed).all() and printed.argmax() == 0
    for guess in ("2-norm", "rejections uncounted", "tolerant safeguard", "tolerant and uncounted"):
        assert gaps(guess)[0, 0] > 0.15
    assert abs(full[:, :2].mean()) < 0.01 and (full[:, -1] == printed[:, -1]).all()
    assert np.abs([*best.mean(axis=0), *best.mean(axis=1)]).max() < 0.04
    assert np.abs(best).max(axis=1).argmax() == 3  # n = 40


def test_what_notebook_10_says_of_the_times():
    def ratios(cells):
        totals = [
            [sum(cells[method, a / 10, n] for a in range(5, 11)) for n in range(10, 60, 10)]
            for method in ("s-meqm", "a-newton")
        ]
        return np.divide(*totals)

    ours = [
        ratios({k: t[field] for k, t in stored_times().items()}) for field in ("seconds", "nit")
    ]
    theirs = ratios(paper_times()), ratios(paper_tables())
    for time, steps in (ours, theirs):
        assert 3 < time[0] < 0.75 * steps[0] and time[-1] > 10
    assert theirs[0][2:] == pytest.approx(theirs[1][2:], rel=0.05) and (ours[0] < ours[1]).all()


def test_the_times_cover_the_shared_cells():
    assert set(paper_times()) == set(paper_tables())
    assert (paper_times()["s-meqm", 2, 50], paper_times()["a-newton", 0.1, 10]) == (21.384, 0.0455)
    times = stored_times()
    assert set(times) == {key for key in paper_tables() if 0.5 <= key[1] <= 1}
    plain, corrected = sweep([Setting("s-meqm"), Setting("a-newton")], [10], draws=20)
    for cell in (plain, corrected):
        assert times[cell.method, 1, 10]["nit"] == pytest.approx(cell.mean, abs=0.1)


@pytest.mark.parametrize(("norm", "order"), [("max", np.inf), ("2", 2)])
def test_a_cell_against_a_plain_loop(norm, order):
    counts = []
    for k in range(3):
        A, b = mt.problems.problem1(5, [7, 5, k])
        M, x, omega = A[:, range(5), range(5), range(5)], np.zeros(5), max(abs(A).max(), b.max())
        counts.append(0)
        while np.linalg.norm(F := A @ x @ x @ x - b, order) > 1e-8 * omega:
            x = np.cbrt(x**3 - 0.8 * np.linalg.solve(M, F))
            counts[-1] += 1
    [cell] = sweep([Setting("s-meqm", 0.8, norm)], [5], 3, seed=7)
    assert (cell.mean, cell.capped) == (np.mean(counts), 0)
    assert cell.stderr == pytest.approx(np.std(counts, ddof=1) / 3**0.5)


def test_a_failed_run_counts_as_the_cap():
    [cell] = sweep([Setting("s-meqm", 3)], [4], 2)
    assert (cell.mean, cell.capped) == (3000, 2)


def test_the_executor_does_not_matter(capsys):
    with ThreadPoolExecutor(3) as pool:
        assert sweep(*SMALL, executor=pool, progress=True) == sweep(*SMALL)
    assert "6/6" in capsys.readouterr().err


def test_an_interrupted_sweep_resumes(tmp_path, monkeypatch):
    expected, count, calls = sweep(*SMALL), _sweep._count_iterations, []

    def interrupted_once(draw, *args):
        calls.append(draw)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return count(draw, *args)

    monkeypatch.setattr(_sweep, "_count_iterations", interrupted_once)
    path = tmp_path / "sweep.jsonl"
    with pytest.raises(KeyboardInterrupt):
        sweep(*SMALL, checkpoint=path)
    path.write_text(path.read_text() + '{"n": 6, "dr')  # as if cut while writing
    assert sweep(*SMALL, checkpoint=path) == expected and len(calls) == 7
    assert sweep(*SMALL, checkpoint=path) == expected and len(calls) == 7


def test_a_checkpoint_of_format_1_opens(tmp_path):
    path = tmp_path / "sweep.jsonl"
    path.write_text(
        '{"mtensor_sweep": 1, "problem": 1, "seed": 0, "settings": [["jacobi", 1.0, "max"]]}\n'
        '{"n": 4, "draw": 0, "iterations": [10]}\n{"n": 4, "draw": 1, "iterations": [null]}\n'
    )
    [cell] = sweep([Setting("jacobi")], [4], 2, checkpoint=path)
    assert (cell.mean, cell.capped) == (1505, 1)


@pytest.mark.parametrize("content", ["my notes\n", "my notes", '{"mtensor_sweep": 1, "seed": 5}\n'])
def test_another_file_is_not_overwritten(tmp_path, content):
    (path := tmp_path / "file").write_text(content)
    with pytest.raises(ValueError, match="not a checkpoint of this sweep"):
        sweep(*SMALL, checkpoint=path)
    assert path.read_text() == content


def test_the_scale_is_the_largest_absolute_entry(stored):
    A = stored(np.array([[1, -7], [0, 2]]))
    assert paper_rule(A, [1, 1])["atol"] == pytest.approx(7e-8)
    assert paper_rule(A, [-9, 1])["atol"] == pytest.approx(9e-8)
