"""Notebook 18's quantities, term by term from their definitions, and equations with its (W)."""

import itertools
import math

import numpy as np
import reference


def random_equation(rng):
    """Return a strong M-tensor with (W), and b > 0. Pinned rows often have a far larger b."""
    m, n = rng.integers(3, 6), rng.integers(2, 5)
    j, pinned = rng.integers(1, m - 1), rng.random(n) < rng.choice([0, 0.4])
    B = np.zeros((n,) * m)
    for i in np.flatnonzero(~pinned):
        for _ in range(rng.integers(1, 4)):
            rest = [*[i] * j, (i + rng.integers(1, n)) % n, *rng.integers(n, size=m - 2 - j)]
            B[(i, *rng.permutation(rest))] += rng.uniform(0.1, 1)
    A, sums = 0.0 - B, B.reshape(n, -1).sum(axis=1)
    diagonal = np.where(pinned, rng.uniform(0.5, 2, n), sums * (1 + 10 ** rng.uniform(-1.5, 0, n)))
    A[reference.diagonal_index(A)] = diagonal
    return A, diagonal * rng.uniform(0.7, 1.4, n) * np.where(pinned, 10 ** rng.uniform(0, 7), 1)


class Slow:
    """An equation with a dense A. `j` is the largest that (W) allows, unless it is given."""

    def __init__(self, A, b, j=None):
        self.A, self.b, self.n, self.p = A, b, len(b), A.ndim - 1
        self.diagonal = A[reference.diagonal_index(A)]
        self.c = b / self.diagonal
        self.terms = [[] for _ in b]
        for i, *rest in itertools.product(range(self.n), repeat=A.ndim):
            if A[(i, *rest)] and set(rest) != {i}:
                self.terms[i].append((-A[(i, *rest)] / self.diagonal[i], rest))
        powers = [rest.count(i) for i, row in enumerate(self.terms) for _, rest in row]
        self.j = j or min(powers, default=self.p - 1)
        self.tau, self.free = self.j / self.p, np.array([bool(row) for row in self.terms])

    def G(self, y):
        return y - reference.contract(self.A, y ** (1 / self.p)) / self.diagonal

    def ceiling(self, alpha, y):
        x, H = y ** (1 / self.p), np.zeros(self.n)
        for i, row in enumerate(self.terms):
            for weight, rest in row:
                others = math.prod(x[k] for k in rest if k != i)
                H[i] += weight * others * x[i] ** (rest.count(i) - self.j)
        return (alpha * self.tau / (alpha - 1) * H) ** (1 / (1 - self.tau))

    def kinds(self, alpha):
        """Return, for each free row, the first condition that it satisfies, or None."""
        tau, heights = self.tau, self.ceiling(alpha, self.c) / self.c
        # δ is the most by which h(y, 1) exceeds τy/(1 − τ): at this y their slopes agree.
        y = (1 + tau / ((1 - tau) * (alpha - 1))) ** (-1 / (1 - tau))
        delta = (alpha - 1) * (y**tau / tau - y) - tau / (1 - tau) * y

        def kind(i):
            if heights[i] >= 1 and all(self.free[rest].all() for _, rest in self.terms[i]):
                return "I"
            return "II" if (1 - tau) * (2 - alpha) * (2 - alpha - delta) * heights[i] >= 1 else None

        return [kind(i) for i in np.flatnonzero(self.free)]

    def covers(self, alpha):
        return all(self.kinds(alpha))

    def run(self, alpha, steps):
        """Return S-MEQM's iterates from the origin, up to the first with a negative entry."""
        path = [np.zeros(self.n)]
        while len(path) <= steps and path[-1].min() >= 0:
            path.append((1 - alpha) * path[-1] + alpha * (self.G(path[-1]) + self.c))
        return np.array(path)

    def broken(self, alpha, steps):
        """Return the claims that a run breaks."""
        y = self.run(alpha, steps)
        real = [entry for entry in y if entry.min() >= 0]
        breaks = {
            "negative": y.min() < 0,
            "under": any((z > (1 + 1e-10) * self.ceiling(alpha, z))[self.free].any() for z in real),
            "rise": ((1 + 1e-10) * y[2:] < (2 - alpha) * y[1:-1] + (alpha - 1) * y[:-2]).any(),
        }
        return {claim for claim, is_broken in breaks.items() if is_broken}
