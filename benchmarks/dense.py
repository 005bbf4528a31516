"""Dense tensors: the default solve against SciPy and Anderson, and S-MEQM against a plain loop."""

from typing import Any

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.optimize import root

import mtensor as mt
from mtensor.experiments import paper_rule

from .measure import contraction, extra_memory, heading, is_accurate, row, seconds
from .rivals import InY, anderson, from_our_start

SIZES = [(4, 10), (4, 20), (4, 30), (4, 50), (4, 80), (3, 20), (3, 100), (3, 300), (5, 30)]
CASES = [(4, m, n, mixed) for m, n in SIZES for mixed in (False, True)]
CASES += [(1, 4, 80, False), (2, 4, 80, False)]


def hybr(equation: InY, y: Any, scaled: bool) -> None:
    options = {"diag": None if scaled else np.ones(len(y))}
    root(equation.F, y, jac=equation.J, method="hybr", tol=0, options=options)


def default_solve(problem: int, m: int, n: int, mixed: bool) -> None:
    A, b = getattr(mt.problems, f"problem{problem}")(n, 0, m=m)
    b = b - 0.2 * mixed
    result = mt.solve(A, b)
    assert is_accurate(A, b, result.x)

    rivals = [
        from_our_start(A, b, hybr, scaled=[True, False]),
        from_our_start(A, b, anderson, depth=[5, 1, 2, 10]),
    ]
    jobs = lambda: contraction(A, b), lambda: mt.solve(A, b), lambda: mt.prove(A, b)
    unit, ours, proof, *theirs = seconds(*jobs, *rivals, rounds=201 if A.size < 2e6 else 15)
    share = extra_memory(lambda: mt.solve(A, b)) / A.nbytes
    figures = f"{1e3 * ours:.1f}", f"{ours / unit:.1f}", *(f"{t / ours:.2f}×" for t in theirs)
    extras = f"{share:.0%}", f"{proof / ours:.1f}×"
    row(problem, m, n, "mixed" if mixed else "> 0", *figures, *extras)


def plain_call(n: int) -> None:
    """Time `root` as a user would call it: in x, on plain NumPy, with its default settings."""
    A, b = mt.problems.problem4(n, 0)
    start, x = mt.solve(A, b, maxiter=0).x, mt.solve(A, b).x

    def slopes(x: Any) -> Any:
        last = (A.reshape(-1, n) @ x).reshape(n, n, n)
        return last @ x + x @ last + x @ (x @ A.reshape(n, n, -1)).reshape(n, n, n)

    def call(jac: Any) -> Any:
        return root(lambda x: contraction(A, x) - b, start, jac=jac).x

    assert all(np.allclose(call(jac), x, rtol=1e-6) for jac in (None, slopes))
    jobs = lambda: mt.solve(A, b), lambda: call(None), lambda: call(slopes)
    ours, *theirs = seconds(*jobs, rounds=201 if n <= 30 else 7)
    row(n, f"{1e3 * ours:.1f}", *(f"{t / ours:.2f}×" for t in theirs))


def long_run(problem: int, n: int) -> None:
    A, b = getattr(mt.problems, f"problem{problem}")(n, 0)
    rule = paper_rule(A, b)

    def plain() -> int:
        factors, x, steps = lu_factor(A[:, range(n), range(n), range(n)]), np.zeros(n), 0
        while np.abs(F := contraction(A, x) - b).max() > rule["atol"]:
            x, steps = np.cbrt(x**3 - lu_solve(factors, F, check_finite=False)), steps + 1
        return steps

    def run() -> int:
        return mt.solve(A, b, method="s-meqm", **rule).nit

    steps = run()
    assert steps == plain()
    ours, theirs = seconds(run, plain, rounds=7)
    row(problem, n, steps, f"{1e3 * ours:.0f}", f"{theirs / ours:.1f}×")


def main() -> None:
    heading(
        "The default solve, dense",
        *("Problem", "m", "n", "b", "ms", "Contractions", "hybr over ours", "Anderson over ours"),
        *("Extra memory", "prove over solve"),
    )
    for case in CASES:
        default_solve(*case)
    heading("A plain call of root, over ours", "n", "Ours, ms", "No Jacobian", "With the Jacobian")
    for n in (10, 20, 30, 50, 80):
        plain_call(n)
    heading("A whole S-MEQM run", "Problem", "n", "Steps", "ms", "Plain loop over ours")
    for problem in (1, 4, 2):
        long_run(problem, 50)
