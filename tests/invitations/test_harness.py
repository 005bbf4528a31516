"""The trials' own tools."""

from types import SimpleNamespace

import numpy as np
import pytest
import reference

from . import inputs
from .reach import needed


def test_an_edit_reaches_its_dependants_and_no_others():
    shipped = [
        "import math",
        "def f(): return b",
        "c = 2",
        "b, old = 1, 2",  # the edited cell
        "d = 3",
        "print(f() + c)",
        "print(d)",
        "print(old)",
    ]
    sources = [source.replace("b, old = 1, 2", "b = 5") for source in shipped]
    cells = [SimpleNamespace(source=source) for source in sources]
    page = SimpleNamespace(cells=cells, shell=SimpleNamespace(transform_cell=str))
    assert needed(page, shipped, {3}) == {0, 1, 2, 3, 5, 7}


@pytest.mark.trials(12, 120)
def test_generated_equations_have_their_answers(seed, rng):
    A, b, x = inputs.equation(rng, seed)
    assert (x is None) == (inputs.KINDS[seed % 6] in ("no solution", "all negative"))
    assert x is None or np.allclose(reference.contract(A, x), b)
