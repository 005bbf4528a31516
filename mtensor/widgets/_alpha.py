"""Sliders for the step length α on the paper's problems."""

import functools
from typing import Any

from matplotlib.figure import Figure

from .. import plots
from .._result import Result
from .._solvers.driver import Rule
from .._solvers.monotone import Steps
from .._solvers.solve import rise, solve
from .._tensors.inputs import as_storage
from .._theory.analysis import step_analysis
from ..experiments import paper_rule
from ..experiments._race import TOLERANCE
from ..experiments._sweep import PROBLEMS
from ..plots._convergence import ending, ring
from ..plots._plane import heading
from ._explorer import Explorer, choice, slider

#: The options of `solve` behind each name on a menu of methods.
METHODS: dict[str, dict[str, Any]] = {
    "S-MEQM": {"method": "s-meqm"},
    "A-Newton": {"method": "a-newton"},
    "Jacobi": {"method": "jacobi"},
    "G.–Seidel": {"method": "gauss-seidel"},
    "SOR 0.8": {"method": "sor", "omega": 0.8},
}
_ALPHAS = (0.4, 0.7, 1.0, 1.3, 1.6, 1.8, 1.9, 1.95, 2.0, 2.3)


class _Instance:
    """One seeded problem, and the runs made on it so far."""

    def __init__(self, problem: int, n: int) -> None:
        A, self.b = PROBLEMS[problem](n, rng=0)
        self.A, self.name = as_storage(A), f"Problem {problem}, n = {n}"
        self.rule = paper_rule(A, self.b)
        self.analysis = step_analysis(A, solve(A, self.b).x)
        self.run = functools.lru_cache(200)(self._run)

    def _run(self, method: str, alpha: float) -> Result:
        options = METHODS[method]
        steps = Steps(alpha, options.get("omega", 1.0))
        return rise(self.A, self.b, options["method"], steps, Rule(**self.rule))

    def frame(self, method: str, ax: Any) -> None:
        """Draw the run at α = 1, in a frame about twice as long, with a key for `history`."""
        usual = self.run(method, 1.0)
        runs: Any = {f"{method}, this α": usual.residuals, "α = 1": usual}
        plots.histories(runs, rule=self.rule, ax=ax)
        ax.lines[0].set_data([], [])
        last = min(2 * usual.nit + 20, self.rule["maxiter"])
        ax.set_xlim(-0.04 * last, 1.08 * last)
        heading(ax, "")

    def history(self, method: str, alpha: float, ax: Any, name: str) -> None:
        """Add a run to the frame. The title says how it ends, and if that is out of sight."""
        run = self.run(method, alpha)
        # As in `histories`, a residual far under the tolerance lands on the axis.
        curve = (run.residuals * TOLERANCE / self.rule["atol"]).clip(ax.viewLim.y0)
        ax.plot(curve, marker=ax.lines[0].get_marker(), markersize=3.5)
        fits = run.nit <= ax.viewLim.x1 and curve.max() <= ax.viewLim.y1
        note = "" if fits else ", partly shown"
        ax.title.set_text(f"{name}: {ending(run)}{note}")


_instance = functools.lru_cache(24)(_Instance)


def _alpha_and_problem(alpha: float) -> dict[str, Any]:
    return {"alpha": slider("α", alpha, 0.1, 2.3, 0.01), "problem": choice("Problem", [1, 2, 3, 4])}


def alpha(*, predict: bool = True) -> Explorer:
    """Show the residual history beside iterations against α, and S-MEQM's predicted curve."""

    def still(problem: int, n: int, method: str) -> Figure:
        instance, (left, right) = _instance(problem, n), plots.canvas(2, height=3.9)[1]
        instance.frame(method, left)
        figure = plots.alpha_curve(
            {a: instance.run(method, a) for a in _ALPHAS},
            analysis=instance.analysis if predict and method == "S-MEQM" else None,
            reduction=instance.rule["atol"] / instance.b.mean(),  # the slow mode is nearly flat
            ax=right,
        )
        right.title.set_text(f"{instance.name}: iterations against α")
        return figure

    def moving(figure: Figure, alpha: float, problem: int, n: int, method: str) -> None:
        instance, alpha = _instance(problem, n), round(alpha, 2)
        instance.history(method, alpha, figure.axes[0], f"α = {alpha:.2f}")
        ring(figure.axes[1], alpha, instance.run(method, alpha))

    sizes, methods = slider("n", 10, 5, 30, 5), choice("method", list(METHODS))
    return Explorer.layered(still, moving, **_alpha_and_problem(1.5), n=sizes, method=methods)


def spectrum() -> Explorer:
    """Show the eigenvalues of S-MEQM's iteration matrix beside its history, at n = 10."""

    def still(problem: int) -> Figure:
        figure, (_, right) = plots.canvas(2, height=3.7)
        _instance(problem, 10).frame("S-MEQM", right)
        return figure

    def moving(figure: Figure, alpha: float, problem: int) -> None:
        instance, alpha = _instance(problem, 10), round(alpha, 2)
        plots.spectrum(instance.analysis, alpha, ax=figure.axes[0])
        instance.history("S-MEQM", alpha, figure.axes[1], instance.name)

    return Explorer.layered(still, moving, **_alpha_and_problem(1.9))
