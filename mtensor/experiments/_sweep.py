"""Mean iteration counts over many random draws, on any executor."""

import contextlib
import itertools
import math
import os
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor, as_completed
from typing import Any, NamedTuple

import numpy as np

from .. import problems
from .._base.types import Array
from .._base.validate import positive_number, whole_number
from .._result import Result
from .._solvers.driver import Callback, Rule
from .._solvers.monotone import METHODS, Steps
from .._solvers.solve import rise, solve
from .._tensors import Storage
from .._tensors.inputs import as_storage
from ._checkpoint import Checkpoint, Draw
from ._race import CAP, paper_rule

PROBLEMS = {1: problems.problem1, 2: problems.problem2, 3: problems.problem3, 4: problems.problem4}


class Setting(NamedTuple):
    """A row of a table: a method, its α, and the norm ("max" or "2") in the stopping rule."""

    method: str
    alpha: float = 1.0
    norm: str = "max"


class Cell(NamedTuple):
    """The mean number of iterations for one setting and one n, with its standard error.

    A run that does not converge counts as 3000 iterations, and is counted in `capped`.
    """

    method: str
    alpha: float
    norm: str
    n: int
    draws: int
    seed: int
    mean: float
    stderr: float
    capped: int


def sweep(
    settings: Iterable[Setting],
    sizes: Iterable[int],
    draws: int,
    *,
    problem: int = 1,
    seed: int = 0,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> list[Cell]:
    """Run each setting on `draws` instances of each size, under the paper's stopping rule.

    Draw k at size n is ``problem(n, rng=[seed, n, k])``, so a cell depends neither on the
    executor nor on the rest of the sweep.

    Parameters
    ----------
    settings : iterable of Setting
    sizes : iterable of int
    draws : int
    problem : {1, 2, 3, 4}
    seed : int
    executor : concurrent.futures.Executor, optional
        Runs the draws. For Dask, pass ``client.get_executor()``.
    checkpoint : path, optional
        A file that records each finished draw. The same call resumes from it.
    progress : bool
        Show a progress bar, which needs tqdm.

    Examples
    --------
    >>> [cell] = sweep([Setting("a-newton")], sizes=[10], draws=5)
    >>> 40 < cell.mean < 60
    True
    """
    rows = [_checked(Setting(*setting)) for setting in settings]
    sizes = [whole_number(n, "A size", 1) for n in sizes]
    draws, seed = whole_number(draws, "draws", 1), whole_number(seed, "seed", 0)
    if problem not in PROBLEMS:
        raise ValueError(f"problem must be 1, 2, 3 or 4, not {problem!r}.")
    if executor is not None and not isinstance(executor, Executor):
        raise ValueError(
            f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}. "
            "For a Dask client, pass client.get_executor()."
        )
    record = Checkpoint(checkpoint, {"problem": int(problem), "seed": seed, "settings": rows})
    wanted = dict.fromkeys((n, k) for k in range(draws) for n in sizes)
    todo = [draw for draw in wanted if draw not in record.counts]
    with contextlib.closing(_results(todo, executor, problem, seed, rows)) as finished:
        shown: Iterable[tuple[Draw, list[int | None]]] = finished
        if progress:
            from tqdm import tqdm

            shown = tqdm(finished, total=len(wanted), initial=len(wanted) - len(todo), unit="draw")
        for draw, counts in shown:
            record.add(draw, counts)
    return [
        _cell(row, n, seed, [record.counts[n, k][r] for k in range(draws)])
        for (r, row), n in itertools.product(enumerate(rows), sizes)
    ]


def _checked(setting: Setting) -> Setting:
    if setting.norm not in ("max", "2") or not isinstance(setting.method, str):
        raise ValueError(f'A setting has a method\'s name and the norm "max" or "2": {setting}.')
    return setting._replace(alpha=positive_number(setting.alpha, "alpha"))


def _results(
    todo: Sequence[Draw], executor: Executor | None, *args: Any
) -> Generator[tuple[Draw, list[int | None]], None, None]:
    if executor is None:
        yield from ((draw, _count_iterations(draw, *args)) for draw in todo)
        return
    futures = {executor.submit(_count_iterations, draw, *args): draw for draw in todo}
    try:
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        for future in futures:
            future.cancel()


def _count_iterations(draw: Draw, problem: int, seed: int, rows: list[Setting]) -> list[int | None]:
    A, b = PROBLEMS[problem](draw[0], [seed, *draw])
    tensor = as_storage(A)  # shared by the rows, so that it is folded once
    rule = paper_rule(tensor, b)
    return [_iterations(tensor, b, row, rule) for row in rows]


def _iterations(A: Storage, b: Array, row: Setting, rule: dict[str, Any]) -> int | None:
    """Return the iterations that the rule needs, or None if it is never met."""
    if row.norm == "max":
        result = _run(A, b, row, rule)
        return result.nit if result.success else None
    # ‖F‖₂ ≤ √n max|F|, so a run to atol/√n passes the place where the 2-norm rule stops.
    path: list[Array] = []
    _run(A, b, row, rule | {"atol": rule["atol"] / math.sqrt(A.n)}, path.append)
    contract = A.for_long_run().contract
    norms = (np.linalg.norm(contract(x) - b) for x in path)
    return next((k for k, norm in enumerate(norms, start=1) if norm <= rule["atol"]), None)


def _run(
    A: Storage, b: Array, row: Setting, rule: dict[str, Any], callback: Callback | None = None
) -> Result:
    if row.method in METHODS:
        return rise(A, b, row.method, Steps(row.alpha), Rule(**rule), callback)
    return solve(A, b, method=row.method, alpha=row.alpha, callback=callback, **rule)


def _cell(row: Setting, n: int, seed: int, found: list[int | None]) -> Cell:
    counts = np.array([CAP if count is None else count for count in found])
    stderr = counts.std(ddof=1) / math.sqrt(len(counts)) if len(counts) > 1 else math.nan
    return Cell(*row, n, len(counts), seed, float(counts.mean()), float(stderr), found.count(None))
