"""For the course's small equations: all their solutions without the package, and a page's own."""

import itertools
import re
from fractions import Fraction

import numpy as np
import reference
import sympy
from matplotlib.figure import Figure

from . import inputs
from .shown import index


def roots_in_the_plane(A, b):
    """Return all solutions for n = 2, the largest first, from the exact roots of a polynomial.

    On the ray through (t, 1) the two rows must be in the ratio of b₁ to b₂.
    """
    if not np.any(b):
        return np.zeros((1, 2))
    rows = np.zeros((2, A.ndim), dtype=object)  # the coefficients of t, from the highest power
    for (i, *factors), entry in np.ndenumerate(A):
        rows[i, sum(factors)] += Fraction(str(entry))
    condition = Fraction(str(b[1])) * rows[0] - Fraction(str(b[0])) * rows[1]
    roots = sympy.Poly(list(condition), sympy.Symbol("t")).intervals(inf=0, eps=1e-15)
    rays = [[float(t), 1] for (t, _), _ in roots] + [[1, 0]] * (condition[0] == 0)
    found, i = [], np.abs(b).argmax()
    for ray in np.array(rays):
        if (share := reference.contract(A, ray)[i] / b[i]) > 0:
            found.append(ray / share ** (1 / (A.ndim - 1)))
    return np.reshape(sorted(found, key=sum, reverse=True), (-1, 2))


def roots_of_the_ring(w, c):
    """Return the solutions of notebook 5's ring, by Newton's method from a grid of starts."""
    w, k = np.array(w, dtype=float), len(w)
    x = np.array(list(itertools.product([-0.1, 0.4, 0.9, 1.3, 1.7, 2.2, 3.5, 30], repeat=k)))
    shift = np.roll(np.eye(k), 1, axis=1)
    for _ in range(60):
        F = x**2 - 3 * x - w * np.roll(x, -1, axis=1) ** 2 + c
        J = (2 * x - 3)[:, None] * np.eye(k) - 2 * w[:, None] * shift * x[:, None]
        x = x - (np.linalg.pinv(J) @ F[..., None])[..., 0]
    x = x[(np.abs(F).max(axis=1) < 1e-11) & (x.min(axis=1) > -1e-12)]
    x = np.unique(x.round(8) + 0.0, axis=0)
    return np.c_[x, np.ones(len(x))]


def assert_same_points(found, expected, rtol=1e-6):
    """The same points, in any order."""
    assert len(found) == len(expected), (found, expected)
    if len(expected):
        slack = 1e-7 * np.abs(expected).max()
        near = np.isclose(np.array(found)[:, None], expected, rtol, slack).all(axis=2)
        assert near.any(axis=0).all() and near.any(axis=1).all(), (found, expected)


def equation(rng, seed, **choices):
    """Return a generated equation, whose b is at times far from 1 in size."""
    A, b, x = inputs.equation(rng, seed, **choices)
    scale = rng.choice([1, 1, 1, 1e-12, 1e9])
    return inputs.Typed(A, scale * b, None if x is None else scale ** (1 / (A.ndim - 1)) * x)


def equation_text(rng, A, b):
    return f"{inputs.tensor_text(rng, A)}, {inputs.vector_text(rng, b)}"


def printed(page, piece):
    """Return what the cell that holds `piece` printed, without its tables' HTML."""
    return re.sub(r"<table.*</table>\n", "", page.runs[index(page, piece)].printed.getvalue())


def vectors(text):
    """Return the vectors that NumPy has printed in a text. A matrix gives its rows."""
    return [np.array(v.split(), dtype=float) for v in re.findall(r"\[([-+\d.e\s]+)\]", text)]


def assert_printed(vector, expected):
    """NumPy prints eight decimals, or nine digits."""
    np.testing.assert_allclose(vector, expected, 1e-6, 1e-4 * min(np.abs(expected).max(), 1e-4))


def picture(page, piece):
    """Return the one figure or explorer of the cell that holds `piece`."""
    [(shown, _)] = page.runs[index(page, piece)].pictures
    return shown


def axes(page, piece, **values):
    shown = picture(page, piece)
    return (shown if isinstance(shown, Figure) else shown.figure(**values)).axes


def assert_declined(page, piece, words):
    """The cell says why in one line, and draws nothing."""
    [line] = printed(page, piece).splitlines()
    assert re.search(words, line) and not page.runs[index(page, piece)].pictures, line
