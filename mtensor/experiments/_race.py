"""Run methods on one equation under the paper's stopping rule."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.types import TensorLike
from .._result import Result
from .._solvers.solve import solve
from .._tensors.inputs import as_storage, as_vector, require_finite

TOLERANCE, CAP = 1e-8, 3000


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

    `entrants` maps each label to its own options for `solve`.

    Examples
    --------
    >>> import mtensor as mt
    >>> A, b = mt.problems.problem1(10, rng=0)
    >>> runs = race(A, b, {"slow": {"method": "s-meqm"}, "fast": {"method": "a-newton"}})
    >>> runs["fast"].nit < runs["slow"].nit / 5
    True
    """
    shared = paper_rule(A, b) | options
    return {label: solve(A, b, **{**shared, **own}) for label, own in entrants.items()}
