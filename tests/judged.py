"""Is what a result says of itself true, whatever the method? Seeded trials against known answers.

The tests run the first few of each family, and `python tests/judged.py` runs them in bulk. It takes
the options of `known.py`, and runs on any release too.
"""

import known
import numpy as np
import reference
import scipy.sparse as sp
from scipy.linalg import solve_banded

import mtensor as mt
from mtensor.experiments import paper_rule

#: Estimates divided by true errors, wherever the error is well above that of the known answer.
RATIOS = []
#: The known answers have errors of their own, up to this.
KNOWN_TO = 1e-11


def own_jacobi(A, b, x):
    """A reader's method."""
    d, p = mt.majorization(A).diagonal(), len(A.shape) - 1
    while True:
        yield (x := (x**p - (mt.contract(A, x) - b) / d).clip(0) ** (1 / p))


METHODS = [*known.METHODS, own_jacobi]


def rule(seed, A, b):
    """Return the paper's stopping rule, the default one, or a loose one of either kind."""
    paper = paper_rule(A, b)
    rules = [paper, {}, {"rtol": 1e-5}, {"rtol": 0, "atol": 1e3 * paper["atol"]}]
    return rules[seed % 4] | {"maxiter": 1500}


def solved(A, b, *args, **options):
    try:
        return mt.solve(A, b, *args, **options)
    except ValueError:  # the first releases refuse some of these calls
        return None


def judged(result, x, *, largest=None):
    """Judge a result by all that it says. It aims at x, which is None if there is no solution.

    It is "right" if it finishes and all is true, "silent" if it leaves out something that it should
    say, and "wrong" if it says what is false. Without an estimate it must say why.
    """
    if result is None or result.status not in ("converged", "infeasible"):
        return "unfinished"
    if result.status == "infeasible":
        return "right" if x is None else "wrong"
    estimate, message = result.error_estimate, result.message
    if x is None:
        return "right" if "may not exist" in message else "silent"
    if largest is not None:
        is_less = (largest - x).max() > 1e-6 * largest.max()
        if is_less and "larger solution" not in message:
            return "silent"
        if "A larger solution exists" in message and np.allclose(largest, x, rtol=1e-9, atol=0):
            return "wrong"
    if estimate is None:
        return "right, with no estimate" if "no error estimate" in message else "silent"
    error = abs(result.x - x).max() / (x.max() or 1)
    if error > 10 * KNOWN_TO:
        RATIOS.append(estimate / error)
    return "right" if error <= estimate + KNOWN_TO else "wrong"


def papers_problems(seed):
    rng = np.random.default_rng(seed)
    number, n = 1 + seed // 4 % 4, int(rng.integers(3, 13))
    A, b = getattr(mt.problems, f"problem{number}")(n, rng)
    x = mt.solve(A, b, rtol=1e-15).x  # which other tests hold against 60 digits
    for k, method in enumerate(METHODS):
        which = {"which": "largest"} if (seed + k) % 3 == 0 else {}
        steps = {} if callable(method) else {"alpha": rng.choice([0.7, 1, 1, 1.5])}
        result = solved(A, b, method=method, **which, **steps, **rule(seed, A, b))
        yield "the paper's problems", judged(result, x, largest=x)


def random_equations(seed):
    """Any kind of b, with each `which` that it allows."""
    A, b, witness = reference.random_equation(np.random.default_rng(seed))
    largest = reference.jacobi_from_above(A, b, witness)
    if largest is not None:
        largest[largest < 1e-15] = 0  # that iteration only nears 0
    smallest = reference.jacobi_from_zero(A, b) if b.min() >= 0 else None
    method = METHODS[seed // 4 % len(METHODS)]
    options = {"method": method} | rule(seed, A, b)
    result = solved(A, b, which="largest", **options)
    yield "random, the largest", judged(result, largest, largest=largest)
    if smallest is not None:
        for which in {}, {"which": "smallest"}:
            result = solved(A, b, **which, **options)
            yield "random, the smallest", judged(result, smallest, largest=largest)


def known_families(seed):
    """The families of `known.py`, from above. The first two have up to thousands of unknowns."""
    family = [known.one_monomial, known.hypergraph, known.triangular][seed % 3]
    A, b, x = family(seed)
    method = METHODS[seed // 12 % len(METHODS)]
    result = solved(A, b, method=method, which="largest", **rule(seed, A, b))
    yield family.__name__.replace("_", " "), judged(result, x, largest=x)


def on_a_line(n, diagonal, m, b):
    """Return A with A x^{m-1} = M x^{[m-1]} for a tridiagonal M, and x by a banded solve."""
    bands = np.outer([-1, diagonal, -1], np.ones(n))
    M = sp.coo_array(sp.dia_array((bands, [1, 0, -1]), (n, n)))
    y = solve_banded((1, 1), bands, b)
    x = y ** (1 / (m - 1)) if y.min() >= 0 else None
    return mt.SparseTensor([M.row] + [M.col] * (m - 1), M.data, n), x


def loose_descents(seed):
    """Solutions that decay, so that a small error in y is a large one in x."""
    rng = np.random.default_rng(seed)
    n, m, diagonal = int(rng.integers(10, 80)), int(rng.integers(2, 6)), rng.uniform(2.3, 10)
    b = np.r_[1, -rng.uniform(0.001, 0.05), np.zeros(n - 2)]
    A, x = on_a_line(n, diagonal, m, b)
    for method in known.METHODS:
        options = paper_rule(A, b) if seed % 2 else {"atol": 1e-8}
        result = solved(A, b, method=method, alpha=[1, 0.8, 1.2][seed % 3], **options)
        yield "descents with atol", judged(result, x, largest=x)


def subnormal_tails(seed):
    """A Gaussian or an exponential load on a long line."""
    rng = np.random.default_rng(seed)
    n, m, diagonal = (
        int(rng.integers(300, 2000)),
        int(rng.integers(2, 5)),
        2 + 10 ** rng.uniform(-1, 2),
    )
    t = abs(np.arange(n) - rng.choice([0, n // 2])) / n * rng.uniform(2, 6)
    b = np.exp(-750 * t ** (1 + seed % 2)) * 10 ** rng.uniform(-3, 3)
    A, x = on_a_line(n, diagonal, m, b)
    yield "subnormal tails", judged(solved(A, b), x, largest=x)
    if diagonal > 4:
        result = solved(A, b, method=known.METHODS[seed % 5], maxiter=3000)
        yield "subnormal tails, the paper's methods", judged(result, x, largest=x)


def past_a_fold(seed):
    """There is no solution, but a loose rule can be met."""
    rng = np.random.default_rng(seed)
    A, b, x = reference.equation_at_a_fold(rng)
    if not mt.certify(A):
        return
    size = A[reference.diagonal_index(A)] * x ** (A.ndim - 1)
    b -= size * (gap := 10 ** rng.uniform(-9, -4))
    loose = {"rtol": 100 * gap} if seed % 2 else {"rtol": 0, "atol": 100 * gap * size.max()}
    for method in "newton", METHODS[seed // 2 % len(METHODS)]:
        start = x * 1.01 if callable(method) else None
        yield "past a fold", judged(solved(A, b, start, method=method, maxiter=1500, **loose), None)


def from_another_solution(seed):
    """A start near the smaller of two solutions, which the run may keep unless told otherwise."""
    rng = np.random.default_rng(seed)
    A, b, x = reference.equation_at_a_fold(rng)
    if not (certificate := mt.certify(A)):
        return
    z = np.linalg.svd(mt.jacobian(A, x))[2][-1]
    z = abs(z) / (abs(z) / x).max()
    small = x - rng.uniform(0.05, 0.5) * z
    b = reference.contract(A, small)
    largest = reference.jacobi_from_above(A, b, certificate.witness)
    options = {"method": METHODS[seed % len(METHODS)], "maxiter": 3000}
    yield "from another solution", judged(solved(A, b, small, **options), small, largest=largest)
    result = solved(A, b, small, which="largest", **options)
    yield "from another solution, to the largest", judged(result, largest, largest=largest)


COUNTS = {
    papers_problems: 160,
    random_equations: 1200,
    known_families: 432,
    loose_descents: 120,
    subnormal_tails: 100,
    past_a_fold: 300,
    from_another_solution: 150,
}

if __name__ == "__main__":
    known.main(__doc__, COUNTS)
    if RATIOS:
        low, median, high = np.percentile(RATIOS, [0, 50, 90], method="nearest")
        print(f"Estimate over error, in {len(RATIOS)} runs: at least {low:.2g},", end=" ")
        print(f"median {median:.3g}, and under {high:.3g} in nine of ten.")
