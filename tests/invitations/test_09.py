"""Notebook 9 with another seed, and another size of the projectile."""

import math
import re

import pytest

import mtensor as mt
from mtensor.experiments import paper_rule

from .shown import said


@pytest.mark.trials(3, 20)
def test_any_size_of_the_projectile(seed, rng, tried):
    n = int(rng.integers(-1, 3) if seed % 3 == 1 else rng.integers(3, 5 + 10 * seed))
    words = said(tried("09", {"explain(50)": f"explain({n})"}), "def explain")
    if n < 3:
        assert "no inner point" in words and "λ" not in words
        return
    share = (1 - math.cos(math.pi / (n - 1))) / 3
    slowest, steps = re.search(rf"At n = {n}, λ = (\S+), .* about (\d+) steps", words).groups()
    assert float(slowest) == pytest.approx(share, rel=0.05) and "differs" not in words
    assert int(steps) == pytest.approx(math.log(0.1, 1 - share), rel=0.05, abs=0.5)


@pytest.mark.trials(0, 2)
def test_another_seed(seed, rng, tried):
    chosen = int(rng.integers(1, 10**6))
    page = tried("09", {"seed = 0\n": f"seed = {chosen}\n"})
    for number, cell in ((1, "paper_figure(1,"), (2, "paper_figure(3,"), (4, "paper_figure(7,")):
        A, b = getattr(mt.problems, f"problem{number}")(10, chosen)
        steps = mt.solve(A, b, method="s-meqm", **paper_rule(A, b)).nit
        assert f"S-MEQM: {steps} steps" in said(page, cell)
    assert "differs" not in said(page, "about Problem 3")  # which has nothing random
