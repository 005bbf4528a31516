"""Sweeps, and the paper's tables."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mtensor as mt
from mtensor.experiments import Setting, _sweep, paper_rule, paper_tables, stored_tables, sweep

SMALL = [Setting("s-meqm", 1.5), Setting("a-newton")], [4, 6], 3


def test_fresh_draws_match_the_papers_tables():
    settings = [Setting("s-meqm", a) for a in (0.5, 1, 1.9)]
    settings += [Setting("a-newton", a) for a in (0.5, 1)]
    for cell in sweep(settings, [10, 20], draws=30, seed=1):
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


def test_omega_is_the_largest_absolute_entry(stored):
    A = stored(np.array([[1, -7], [0, 2]]))
    assert paper_rule(A, [1, 1])["atol"] == pytest.approx(7e-8)
    assert paper_rule(A, [-9, 1])["atol"] == pytest.approx(9e-8)
