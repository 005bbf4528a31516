"""Run methods on one equation under the paper's stopping rule."""

import dataclasses
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array, TensorLike
from .._result import Result
from .._solvers.solve import solve
from .._tensors.inputs import as_storage, as_vector, require_finite

TOLERANCE, CAP = 1e-8, 3000


class _Start(NamedTuple):
    place: str
    x0: bytes = b""


_ABOVE, _ZERO = _Start("above S"), _Start("at 0")
_UNFAIR = (
    "The runs of this race have different starts. As b has a negative entry, the built-in methods "
    'start above S, but your own starts at 0. Pass which="largest" to start them all above.'
)


def paper_rule(A: TensorLike, b: TensorLike) -> dict[str, Any]:
    """Return the options of `solve` for the paper's rule: max|F| ≤ 10⁻⁸ σ, or 3000 iterations.

    Here σ is the largest absolute entry of A and b.

    Examples
    --------
    >>> import mtensor as mt
    >>> paper_rule(*mt.problems.example_2_2())["maxiter"]
    3000
    """
    tensor = as_storage(A)
    require_finite(tensor)
    sigma = float(np.abs([tensor.norm(), *as_vector(b, tensor.n, "b")]).max())
    return {"rtol": 0.0, "atol": TOLERANCE * sigma, "maxiter": CAP}


def race(
    A: TensorLike, b: TensorLike, entrants: Mapping[str, Mapping[str, Any]], **options: Any
) -> dict[str, Result]:
    """Solve one equation in several ways, under `paper_rule` unless `options` say otherwise.

    `entrants` maps each label to its own options for `solve`. A tolerance that you give decides:
    with an `rtol` and no `atol`, the paper's `atol` is dropped. If the runs do not all have the
    same start, each message says where its own was.

    Examples
    --------
    >>> import mtensor as mt
    >>> A, b = mt.problems.problem1(10, rng=0)
    >>> runs = race(A, b, {"slow": {"method": "s-meqm"}, "fast": {"method": "a-newton"}})
    >>> runs["fast"].nit < runs["slow"].nit / 5
    True
    """
    rule = paper_rule(A, b)
    given = {label: {**options, **own} for label, own in entrants.items()}
    runs = {label: solve(A, b, **_completed(own, rule)) for label, own in given.items()}

    vector = as_vector(b, len(next(iter(runs.values())).x), "b") if runs else np.zeros(0)
    starts = {label: _start(A, vector, own) for label, own in given.items()}
    if len(set(starts.values())) <= 1:
        return runs
    if (vector < 0).any() and {_ABOVE, _ZERO} <= set(starts.values()):
        warnings.warn(_UNFAIR, stacklevel=2)
    remark = "{} This run started {}, unlike another in its race."
    return {
        label: dataclasses.replace(run, message=remark.format(run.message, starts[label].place))
        for label, run in runs.items()
    }


def _completed(given: dict[str, Any], rule: dict[str, Any]) -> dict[str, Any]:
    """The two tolerances add up, so the paper's atol would overrule a small rtol."""
    return rule | ({"atol": 0.0} if given.get("rtol") else {}) | given


def _start(A: TensorLike, b: Array, given: dict[str, Any]) -> _Start:
    """Say where `solve` starts with these options."""
    method, which = given.get("method", "newton"), given.get("which")
    if (x0 := given.get("x0")) is not None:
        x0 = as_vector(x0, len(b), "x0")
        return _Start("at its x0", x0.tobytes()) if x0.any() or b.min() < 0 else _ZERO
    if method == "a-newton" and which == "largest" and b.min() >= 0 and b.any():
        # It rises to the largest solution if that is the only one. With no step, x is the start.
        start = solve(A, b, method=method, which=which, maxiter=0, check=False).x
        return _ABOVE if start.any() else _ZERO
    if method == "newton" or which == "largest" or (b.min() < 0 and not callable(method)):
        return _ABOVE
    return _ZERO
