"""Notebook 8 with the reader's equation, witness, right-hand sides and versions of the methods."""

import re

import numpy as np
import pytest
import reference

from . import inputs
from .shown import assert_answered, index, said, said_from

B = "np.array([-0.8, 1])\n"
EQUATION = f"A, b = np.zeros((2, 2, 2)), {B}A[0, 0, 0], A[0, 0, 1], A[1, 1, 1], A[1, 0, 0] = "
EQUATION += "1, -2, 1, -0.1"
TEXTS, WITNESS = np.array([[[1, -2], [0, 0]], [[-0.1, 0], [0, 1]]]), np.array([2.6, 1])
QUICK = {"(10**3, 10**4, 10**5)": "[1000]"}
EXPLORERS = "def draw_descent", "def draw_step"


def numbers(text):
    return np.array(re.findall(r"-?\d+\.?\d*(?:e[-+]\d+)?", text.replace("−", "-")), dtype=float)


def verdict(x):
    return "there is no solution" if x is None else "there is a solution"


def judge(page, rng, A, b, x):
    """Hold what the page says and draws against the largest solution x, which may be None."""
    words, names = said_from(page), page.shell.user_ns
    opening = said(page, "mt.solve says {result.status}")
    assert "cannot use" not in words and verdict(x) in opening
    assert ("Proved: your equation has no solution" in words) == (x is None) or (
        x is None and "sets some unknowns to 0" in words
    )
    if x is None:
        assert "The largest is" not in words and "lies between" not in words
    else:
        shown = numbers(opening.partition("The largest is")[2])
        np.testing.assert_allclose(shown, x, rtol=1e-4, atol=1e-4)
        if x.min() > 1e-9 or "lies between" in words:
            ends = numbers(said(page, "proof = mt.prove(A, b)").partition("here.")[2])
            np.testing.assert_allclose(ends, np.r_[x, x], rtol=1e-7, atol=1e-7)
    # The theorems hold for any equation. Only the number of steps is the text's own.
    slow = "describes another equation|steps they are not at|steps it does not end"
    assert [line for line in page.versions() if not re.search(slow, line)] == []

    assert (reference.contract(A, names["witness"]) > 0).all()
    for piece in EXPLORERS:
        [(explorer, _)] = page.runs[index(page, piece)].pictures
        load = explorer.controls["b1"]
        assert load.value == b[0]
        for b1 in (b[0], rng.uniform(load.min, load.max)):
            rhs = np.r_[b1, b[1:]]
            largest = reference.jacobi_from_above(A, rhs, names["witness"])
            left, right = explorer.figure(b1=b1).axes
            np.testing.assert_allclose(numbers(left.get_title()), rhs[:2], rtol=1e-5)
            assert left.get_title().endswith(verdict(largest))
            assert largest is None or "y is negative" not in right.get_title()


@pytest.mark.trials(2, 12)
def test_any_b(tried, rng, seed):
    A, b, x = inputs.right_hand_side(rng, seed, TEXTS, WITNESS)
    judge(tried("08", {B: inputs.vector_text(rng, b) + "\n"}, QUICK), rng, A, b, x)


@pytest.mark.trials(0, 4)
def test_round_right_hand_sides(tried, rng, seed):
    b = np.array([(-3, 1), (-1, -1), (0, 0), (3e6, 1e-6)][seed])
    x = reference.jacobi_from_above(TEXTS, b, WITNESS)
    judge(tried("08", {B: f"{b.tolist()}\n"}, QUICK), rng, TEXTS, b, x)


@pytest.mark.trials(2, 36)
def test_any_equation(tried, rng, seed):
    A, b, x = inputs.equation(rng, seed + 2, sizes=(1, 2, 2, 3, 5))
    typed = f"A, b = {inputs.tensor_text(rng, A)}, {inputs.vector_text(rng, b)}"
    judge(tried("08", {EQUATION: typed}, QUICK), rng, A, b, x)


@pytest.mark.trials(0, 8)
def test_any_witness(tried, rng, seed):
    v = np.r_[rng.uniform(1.2, 3.8), 1] * 10.0 ** rng.integers(-3, 4)
    page = tried("08", {"witness=[2.6, 1]": f"witness={inputs.vector_text(rng, v)}"}, QUICK)
    assert ("is no witness" in said_from(page)) == (reference.contract(TEXTS, v).min() <= 0)
    b = np.array([-0.8, 1])
    judge(page, rng, TEXTS, b, reference.jacobi_from_above(TEXTS, b, WITNESS))


@pytest.mark.trials(0, len(inputs.UNUSABLE))
def test_an_equation_outside_the_theory_gets_one_line(tried, seed):
    typed, why = inputs.UNUSABLE[seed]
    page = tried("08", {EQUATION: f"A, b = {typed}"}, QUICK)
    line = said(page, "mt.solve says {result.status}").splitlines()[0]
    assert "goes on with the text's equation" in line and why in line
    assert page.versions() == []


@pytest.mark.trials(0, 12)
def test_any_b_to_refute(tried, rng, seed):
    _, b, x = inputs.right_hand_side(rng, seed, TEXTS, WITNESS)
    page = tried("08", {"np.array([-1.2, 1])": inputs.vector_text(rng, b)}, QUICK)
    words = said(page, "too_low = ")
    assert ("Proved" in words) == (x is None) and ("has a solution" in words) == (x is not None)


#: Pieces of the algorithms, each with an edit and words of the page's answer.
EDITS = [
    ("y - alpha * np.linalg", "y - 4 * alpha * np.linalg", "do not stay above S"),
    ("y = inverse @ b", "y = (y + inverse @ b) / 2", "it does not end at the largest"),
]


def test_an_edit_of_a_method_is_answered(tried):
    page = tried("08", {old: new for old, new, _ in EDITS}, QUICK, whole=True)
    for _, new, answer in EDITS:
        assert_answered(page, new, answer)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # an edited method may overflow
@pytest.mark.trials(0, 12)
def test_any_step_length_in_the_code_leaves_the_page_running(tried, rng, seed):
    factor = f"{rng.choice([-1, 1]) * 10 ** rng.uniform(0.5, 3):.3g}"
    old, new = [
        ("y - alpha * np.linalg", f"y - {factor} * alpha * np.linalg"),
        ("y = inverse @ b", f"y = y + {factor} * (inverse @ b - y)"),
    ][seed % 2]
    assert "Your version differs" in said(tried("08", {old: new}, QUICK), new)
