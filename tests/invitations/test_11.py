"""Notebook 11 with the reader's equation, typed, built or loaded, and the reader's method."""

import re

import numpy as np
import pytest
import reference
import scipy.io

from . import inputs
from .shown import said, said_from

TYPED = """x1, x2, x3 = symbols("x1 x2 x3")
    equations = [Eq(x1 * (x1 - 2 * x2), 3), Eq(2 * x2**2, x2 * x3), x3**2 - x1**2 / 9 - 3]
    A, b = mt.from_polynomials(equations, [x1, x2, x3])"""
DIRECTION, PROBLEMS = "np.r_[1.0, np.zeros(len(x) - 1)]", "for k in (1, 2, 4)"
QUICK = {"(20, rng=0) for k": "(6, rng=0) for k"}
#: Among them are names that the page uses for other things.
SYMBOLS = ["u", "v", "w", "x", "y", "t", "a", "b", "d", "h", "k", "x2", "rate", "first"]


def polynomials(rng, A, b):
    """Return Python that types the equation in SymPy, with symbols of the reader's choice."""
    names = rng.choice(SYMBOLS, len(b), replace=False)
    rows = [[] for _ in b]
    for i, *others in np.argwhere(A):
        rows[i].append("*".join([str(A[i, *others]), *names[others]]))
    equations = ", ".join(f"Eq({' + '.join(row)}, {c})" for row, c in zip(rows, b, strict=True))
    listed = ", ".join(names)
    return (
        f"[{listed}] = symbols({names.tolist()})\n"
        f"    A, b = mt.from_polynomials([{equations}], [{listed}])"
    )


def entered(rng, way, A, b):
    """Return Python for the equation. A file goes to the page's folder, which is temporary."""
    match way:
        case "typed":
            return polynomials(rng, A, b)
        case "built":
            return f"A, b = {inputs.tensor_text(rng, A)}, {inputs.vector_text(rng, b)}"
        case "MATLAB":
            scipy.io.savemat("mine.mat", {"A": A, "b": b[:, None]})
            return 'A, b = mt.load("mine.mat", "A"), mt.load("mine.mat", "b")'
        case "NumPy":
            np.savez("mine.npz", A=A, b=b)
            return 'A, b = mt.load("mine.npz", "A"), mt.load("mine.npz", "b")'


def rates(page):
    """Return the two printed rates, or nothing."""
    rows = re.findall(r"\[(.*?)\]", said(page, "dx = rate("), re.DOTALL)
    return [np.array(row.split(), dtype=float) for row in rows]


def complex_step(A, x, d):
    """Return dx/dt, from a Jacobian that owes nothing to the package."""
    columns = [reference.contract(A, x + 1e-30j * e).imag * 1e30 for e in np.eye(len(x))]
    return np.linalg.solve(np.transpose(columns), d)


@pytest.mark.trials(6, 60)
def test_any_equation(tried, rng, seed):
    way = ["typed", "MATLAB", "built", "typed", "NumPy"][seed % 5]
    fewest = 1 if way in ("typed", "built") else 2  # a 1 × 1 matrix in a file is read as a vector
    A, b, x = inputs.equation(rng, seed, sizes=range(fewest, 5))
    page = tried("11", {TYPED: entered(rng, way, A, b)}, QUICK)
    words, names = said_from(page), page.shell.user_ns
    assert re.findall("Not done.*", words) == []
    assert f"positive in {len(b)} of {len(b)} rows" in words
    assert names["result"].status == ("infeasible" if x is None else "converged")
    assert f"exists: {x is not None}" in said(page, "proof = mt.prove(A, b)")
    if x is not None:
        np.testing.assert_allclose(names["result"].x, x, rtol=1e-8, atol=1e-10)
    if x is None or x.min() < 1e-10:
        why = "no solution" if x is None else "a zero entry"
        assert rates(page) == [] and why in said(page, "dx = rate(")
    else:
        expected = complex_step(A, x, np.eye(len(b))[0])
        np.testing.assert_allclose(rates(page), [expected] * 2, rtol=1e-3, atol=1e-4)


@pytest.mark.trials(2, 7)
def test_an_equation_that_is_refused_gets_its_reason(tried, seed):
    old, new, why = [
        ("x1**2 / 9 - 3", "2 * x1**2 - 3", "not a strong M-tensor"),
        ("x1 - 2 * x2), 3)", "x1 + 2 * x2), 3)", "the wrong sign"),
        ("x2 * x3)", "x3)", "homogenize=True"),
        (TYPED, 'A, b = mt.load("absent.mat", "A"), [1]', "absent.mat"),
        (TYPED, "A, b = np.eye(2), [1, 2, 3]", "length 2"),
        (TYPED, "A, b = np.ones((2, 3)), [1, 2]", "(2, 3)"),
        (TYPED, "a, b = symbols('a b'); A, b = mt.from_polynomials([a + b], [a, b])", "equation"),
    ][seed]
    page = tried("11", {old: new}, QUICK)
    refusals = [line for line in said_from(page).splitlines() if line.startswith("Not done")]
    assert why in refusals[0] and page.shell.user_ns["result"] is None
    assert "No rate" in said(page, "dx = rate(")


@pytest.mark.trials(1, 8)
def test_any_direction(tried, rng, seed):
    d = rng.normal(size=3).round(2) * 10.0 ** rng.integers(-1, 6) * (seed != 7)
    page = tried("11", {DIRECTION: inputs.vector_text(rng, d)}, QUICK)
    expected = complex_step(page.shell.user_ns["ours"].A, np.array([3.0, 1, 2]), d)
    np.testing.assert_allclose(rates(page), [expected] * 2, rtol=1e-3, atol=1e-4)


@pytest.mark.trials(0, 14)
def test_near_a_fold_a_rate_is_right_or_withheld(tried, seed):
    gap = 10.0**-seed * (seed < 13)  # Example 2.2 has x₁ = 1.5 + √(b₁ + 6.25)
    b1 = gap - 6.25
    page = tried("11", {TYPED: f"A, b = mt.problems.example_2_2().A, [{b1}, 4]"}, QUICK)
    assert len(rates(page)) == 2 or (gap < 1e-4 and "fold" in said(page, "dx = rate("))
    for rate in rates(page):
        assert rate[0] == pytest.approx(0.5 / np.sqrt(b1 + 6.25), rel=2e-3)


@pytest.mark.trials(0, 6)
def test_another_built_tensor_leaves_the_rest_true(tried, rng, seed):
    A, _ = inputs.tensor(rng, int(rng.integers(2, 5)), int(rng.integers(1, 5)))
    where = np.nonzero(A)
    sparse = f"{np.array(where).tolist()}, {A[where].tolist()}, n={len(A)}"
    edits = {
        "check(np.array_equal(built": f"built = np.array({A.tolist()})\ncheck(np.array_equal(built",
        "coords, [1, -2, 2, -1, 1, -1 / 9], n=3": sparse,
    }
    first, second = tried("11", edits, QUICK, whole=True).versions()[:2]
    assert "the built tensor is not" in first and "the sparse tensor is not" in second


@pytest.mark.trials(1, 4)
def test_each_of_the_papers_problems_goes_through(tried, seed):
    k = (3, 2, 4, 1)[seed]
    edits = {
        TYPED: f"A, b = mt.problems.problem{k}(10, rng=0)",
        "number = 1": f"number = {k}",
        PROBLEMS: f"for k in [{k}]",
    }
    page = tried("11", edits)
    assert set(re.findall(r"Problem (\d)", said_from(page))) == {str(k)}
    assert [line for line in page.versions() if not re.search("not our|12 digits", line)] == []
    assert len(rates(page)) == 2


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # an edited method may overflow
@pytest.mark.trials(0, 8)
def test_any_momentum_is_reported_as_it_ran(tried, rng, seed):
    chosen = rng.choice([1, 2, 3, 4], rng.integers(1, 4), replace=False).tolist()
    edits = {"beta=0.7": f"beta={rng.uniform(-0.3, 1.5):.2f}", PROBLEMS: f"for k in {chosen}"}
    page = tried("11", edits, QUICK)
    races, words = page.shell.user_ns["races"], said(page, "def steps(")
    assert list(races) == chosen
    for k in set(chosen) - {3}:
        ball, plain = races[k]["heavy ball"], races[k]["S-MEQM"]
        wins = ball.success and ball.nit < plain.nit
        assert (f"Problem {k} the heavy ball wins" in words) == (wins and k == 2)
        assert (f"Problem {k} the heavy ball does not win" in words) == (not wins and k != 2)


@pytest.mark.trials(0, 1)
def test_return_in_place_of_yield_is_named(tried, seed):
    assert "must yield" in said(tried("11", {"yield x": "return x"}, QUICK), "entrants = {")
