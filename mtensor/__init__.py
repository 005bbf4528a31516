"""Nonnegative solutions of M-tensor equations A x^{m-1} = b.

>>> import mtensor as mt
>>> A, b = mt.problems.example_2_1()
>>> mt.solve(A, b).x.round(10)
array([1., 2.])

`mtensor.experiments`, `mtensor.plots` and `mtensor.widgets` serve the notebooks and are
imported by name.
"""

import sys

from . import problems
from ._enumeration.solutions import solutions
from ._files import load
from ._polynomials import from_polynomials
from ._proof import Proof
from ._result import Result, Status
from ._solvers.prove import prove
from ._solvers.solve import solve
from ._sparse_tensor import SparseTensor
from ._tensors.algebra import contract, jacobian, majorization
from ._theory.analysis import StepAnalysis, step_analysis
from ._theory.certify import Certificate, certify
from ._theory.spectral import SpectralRadius, spectral_radius

__version__ = "0.2.2"
__all__ = [
    "Certificate",
    "Proof",
    "Result",
    "SparseTensor",
    "SpectralRadius",
    "Status",
    "StepAnalysis",
    "certify",
    "contract",
    "from_polynomials",
    "jacobian",
    "load",
    "majorization",
    "problems",
    "prove",
    "solutions",
    "solve",
    "spectral_radius",
    "step_analysis",
]

# Stored pickles of a Certificate, StepAnalysis or SpectralRadius may name these modules.
for _name in ("analysis", "certify", "spectral"):
    sys.modules[f"{__name__}._{_name}"] = sys.modules[f"{__name__}._theory.{_name}"]
