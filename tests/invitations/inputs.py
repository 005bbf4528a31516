"""Equations that a reader might type, their answers found without the solvers, and their text."""

from typing import NamedTuple

import numpy as np
import reference

#: Successive seeds take these in turn, the most awkward first.
KINDS = ["no solution", "zero", "mixed", "all negative", "with zeros", "positive"]
#: Python for an A and b that the pages on the methods cannot use, with words of their reason.
UNUSABLE = [
    ("np.ones((2, 2, 2)), [1, 1]", "Z-tensor"),
    ("[[1, -2], [-2, 1]], [1, 1]", "not a strong M-tensor"),
    ("np.eye(2), [1, 2, 3]", "length 2"),
    ("mt.problems.problem3(1000)", "a million entries"),
]


class Typed(NamedTuple):
    A: np.ndarray
    b: np.ndarray
    #: The largest solution, by Jacobi's iteration from above. None if there is no solution.
    x: np.ndarray | None


def tensor(rng, m, n):
    """Return a strong M-tensor with entries of two decimals, and a witness."""
    B = reference.random_nonnegative(rng, m, n).round(2)
    v = rng.uniform(0.6, 1.6, n)
    A = 0.0 - B
    least = reference.contract(B, v) / v ** (m - 1)
    A[reference.diagonal_index(A)] = (least * rng.uniform(1.1, 2, n) + 0.2).round(2)
    return A, v


def right_hand_side(rng, seed, A, witness):
    """Return a `Typed` with the kind of b that is the seed's turn, for a dense A."""
    kind, n = KINDS[seed % len(KINDS)], len(A)
    for attempt in range(1000):
        b, i = rng.uniform(0.2, 5, n), rng.integers(n)
        match kind:
            case "no solution":
                b[i] *= -(2.0 ** min(attempt, 40))
            case "mixed":
                b[i] *= -(0.8**attempt)  # in the end it rounds to 0, as some rows demand
            case "zero" | "all negative":
                b *= -(kind != "zero")
            case "with zeros":
                b[(rng.random(n) < 0.3) | (np.arange(n) == i)] = 0
        b = b.round(3) + 0.0
        x = reference.jacobi_from_above(A, b, witness)
        if (x is None) == (kind in ("no solution", "all negative")):
            return Typed(A, b, x)
    raise AssertionError(f"found no b of the kind {kind!r}")


def equation(rng, seed, orders=(2, 3, 4, 5), sizes=(1, 2, 3, 4, 5)):
    A, witness = tensor(rng, int(rng.choice(orders)), int(rng.choice(sizes)))
    return right_hand_side(rng, seed, A, witness)


def vector_text(rng, b, forms=("np.array({})", "{}", "tuple({})", "np.array({})[:, None]")):
    """Return Python for b, as an array, a list, a tuple or a column."""
    return str(rng.choice(forms)).format(np.asarray(b).tolist())


def tensor_text(rng, A):
    """Return Python for A: an array, nested lists, a `SparseTensor` or, at order 2, SciPy's."""
    where = np.nonzero(A)
    forms = [
        f"np.array({A.tolist()})",
        f"{A.tolist()}",
        f"mt.SparseTensor({np.array(where).tolist()}, {A[where].tolist()}, {len(A)})",
    ]
    if A.ndim == 2:
        forms.append(f"__import__('scipy.sparse').sparse.csr_array(np.array({A.tolist()}))")
    return forms[rng.integers(len(forms))]
