"""Notebook 16 with another problem, an equation of the reader's, or another ball or model."""

import re

import pytest
import reference
from pages import book

import mtensor as mt
from mtensor.experiments import paper_rule

from . import inputs
from .shown import assert_answered, index, said, said_from

OWN = "A, b = paper_problem(number)  #"
QUICK = {
    "for problem in (1, 2, 4) for alpha in (0.1, 1)": "for problem, alpha in [(number, 1)]",
    "range(30)": "range(1)",
    "(1e-2, 1e-3, 1e-4, 1e-5)": "[1e-2]",
    "-5, 33)": "-3, 3)",
    "0.03, 0.01, 0.003": "0.03",
    "(10, 20, 30, 40, 50, 70, 100)": "[10]",
}


@pytest.mark.trials(6, 48)
def test_any_equation_is_compared_or_declined(seed, rng, tried):
    A, b, _ = inputs.equation(rng, seed)
    alpha = float(rng.choice([0.3, 0.5, 1]))
    typed = f"A, b = {inputs.tensor_text(rng, A)}, {inputs.vector_text(rng, b)}  #"
    page = tried("16", {OWN: typed, "b, alpha=0.5)": f"b, alpha={alpha})"}, QUICK)
    [line] = said(page, typed).splitlines()
    if b.min() < 0:
        assert "is left out" in line and "only if b ≥ 0" in line
    else:
        A = page.shell.user_ns["A"]  # dense or sparse, since rounding can decide a step
        run = mt.solve(A, b, method="a-newton", alpha=alpha, **paper_rule(A, b))
        assert run.success and re.search(rf"(the same|against) {run.nit} steps\.$", line)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_each_problem_goes_through_and_is_titled_as_it_ends(k, tried):
    page = tried("16", {"number = 1": f"number = {k}"}, QUICK)
    words = said_from(page, "number = ")
    assert f"Problem {k}" in words and "Problem 1" not in words
    # A few runs need not have the slope or the means of many.
    allowed = "the text says|from step" if k == 3 else "the measured slope|the models are within"
    assert [line for line in page.versions() if not re.search(allowed, line)] == []

    [(explorer, _)] = page.runs[index(page, "def run_and_model")].pictures
    names = page.shell.user_ns
    title = explorer.figure(alpha=1.0, digits=4.0).axes[0].get_title()
    _, run = names["near_singular"](1e-4, 1.0)
    A, b = 1.0001 * names["rho"] * names["identity"] - names["B"], names["b_family"]
    solved = abs(reference.contract(A, run.x) - b).max() <= 1e-8 * b.mean()
    assert title.endswith(f"A-Newton: {run.nit} steps") == solved
    assert solved or f"{run.status} after" in title or "capped" in title


@pytest.mark.parametrize("alpha, least, most", [(0.5, 40, 50), (0.9, 10, 19)])
def test_where_the_runs_part_on_problem_3(alpha, least, most, run_all):
    edits = [("number = 1", "number = 3"), ("b, alpha=0.5)", f"b, alpha={alpha})")]
    [line] = run_all(book.numbered(16), edits, cells=range(5)).versions()
    assert least <= int(re.search(r"from step (\d+) on", line)[1]) <= most


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # an edited method may overflow
@pytest.mark.trials(1, 6)
def test_another_ball_is_answered(seed, rng, tried):
    inertia = rng.choice([rng.uniform(0, 0.9), rng.uniform(1.1, 3), -1])
    edits = {"inertia - alpha * F": f"{inertia} * inertia - alpha * F"}
    if seed % 3 == 2:
        edits["friction), -alpha * F)"] = f"friction), {rng.choice([0, 1, -9])} * F)"
    page = tried("16", edits, QUICK)
    assert re.search("differs from Algorithm 4.1 from step|not real and finite", said(page, OWN))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.trials(1, 8)
def test_another_model_is_answered(seed, rng, tried):
    """A momentum near 0.75 is left out: it is Polyak's best, and about as fast as A-Newton."""
    new = f"{rng.uniform(*[(0.2, 0.6), (1.5, 3), (-2, 0), (0, 0)][seed % 4])} * step"
    page = tried("16", {"(1 - lam / (m - 1)) * step": new}, QUICK, whole=True)
    assert_answered(page, new, "the models are within")


@pytest.mark.trials(1, 8)
def test_another_start_on_problem_3(seed, rng, tried):
    nearer = (1, 0.5, 0, -2)[seed] if seed < 4 else 10 ** rng.uniform(0, 8)
    page = tried("16", {"nearer=1e4": f"nearer={nearer}"}, QUICK)
    _, from_origin, *_, near = page.shell.user_ns["outright_row"](10)
    assert (near == "needs nearer ≥ 1") == (nearer < 1)
    assert nearer != 1 or near == from_origin
