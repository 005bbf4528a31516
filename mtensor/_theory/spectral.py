"""A nonnegative tensor's spectral radius, between Collatz–Wielandt bounds, and Perron vector."""

import math
from dataclasses import asdict, dataclass
from operator import itemgetter

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._base.display import Tabulated
from .._base.types import EPS, LEAST, Array, TensorLike
from .._linear import Factorizer
from .._linear.matrices import pattern, plus_diagonal, scale_rows
from .._tensors import Storage
from .._tensors.inputs import as_storage, require_finite
from .._tensors.storage import Operator
from .support import largest_support

_MAX_STEPS = 200
_LEAST_LOG = -600.0  # of an entry of y, the largest being 1
_MAX_TIES = 32  # blocks of the greatest radius that are tried for a Perron vector
_RTOL, _NEGLIGIBLE = 1e-9, 1e-50  # what a Perron vector must meet: see `SpectralRadius.vector`


@dataclass(frozen=True, repr=False)
class SpectralRadius(Tabulated):
    """A spectral radius: `lower` ≤ ρ ≤ `upper`, rounding included, and `value` between them."""

    value: float
    lower: float
    upper: float
    _vector = None  # not a field: a radius is compared, hashed and unpacked as three numbers

    @property
    def vector(self) -> Array | None:
        """The Perron vector: x ≥ 0 with B x^{m-1} = ρ x^{[m-1]} and sum 1, or None.

        If B is weakly irreducible, as a connected hypergraph is, x is positive and unique.
        Otherwise x is positive on one block of radius ρ and on the unknowns that it feeds, and
        0 elsewhere. If several blocks have that radius, it is one of many such vectors.

        It is checked, not proved: with y = x^{[m-1]}, row i holds within
        ρ (10⁻⁹ y_i + 10⁻⁵⁰ max y). None means that no vector passed or that the bounds on ρ stayed
        apart, as can happen when y needs more than the range of float64.
        """
        return self._vector

    def _rows(self) -> dict[str, object]:
        exact = {name: repr(float(number)) for name, number in asdict(self).items()}  # every digit
        return exact | {"width": f"{self.upper - self.lower:.0e}", "vector": self.vector}


def spectral_radius(B: TensorLike) -> SpectralRadius:
    """Bracket the spectral radius of a nonnegative tensor, and find its Perron vector.

    For any x > 0, ρ(B) lies between the least and the greatest of the ratios
    (B x^{m-1})_i / x_i^{m-1}. B is split into weakly irreducible blocks, and on each the
    ratios are driven together. The bounds hold under underflow and overflow too, but may then be
    far apart. For a reducible B, see `SpectralRadius.vector`.

    Examples
    --------
    >>> import mtensor as mt, numpy as np
    >>> rho = mt.spectral_radius(np.ones((3, 3, 3)))
    >>> rho.value, rho.lower <= 9 <= rho.upper
    (9.0, True)
    >>> mt.spectral_radius([[2, 0, 0], [3, 1, 0], [0, 0, 1]]).vector.round(6)
    array([0.25, 0.75, 0.  ])
    """
    tensor = as_storage(B, "B")
    require_finite(tensor, name="B")
    if entry := tensor.find(lambda values: values < 0):
        raise ValueError(
            f"B must be nonnegative, but its entry at index {entry[0]} is {entry[1]:g}. "
            "For A = s I − B, pass B; to test A itself, use mt.certify(A)."
        )
    with np.errstate(all="ignore"):
        rho, x = bracket(tensor, np.ones(tensor.n), 0.0)
        if rho.upper <= rho.lower * (1 + 2 * _RTOL):
            object.__setattr__(rho, "_vector", _perron(tensor, rho, x))
    return rho


def bracket(
    A: Operator, rows: Array, shift: float, around: float = np.nan
) -> tuple[SpectralRadius, Array]:
    """Bracket the radius of shift·I + diag(rows) A ≥ 0, or stop once it is seen to exceed `around`.

    The Perron vector of the block that gave the lower end is returned too.

    The radius is the greatest among those of the principal subtensors on the strong components
    of the graph. Such a subtensor loses the monomials that reach outside, so it may split again.
    """
    singles = shift + rows * A.diagonal()  # the blocks of one unknown
    lower = upper = float(singles.max())
    tied = np.flatnonzero(~(singles < lower))
    place, best = tied[[len(tied) // 2]], np.ones(1)  # the middle one: `_perron` bisects a chain
    pending: list[tuple[float, Operator, Array, Array | None]] = [(np.inf, A, np.arange(A.n), None)]
    while pending and not lower > around:
        ceiling, block, index, keep = pending.pop()
        if ceiling <= lower * (1 + 1e-13):
            upper = max(upper, ceiling)
            continue
        if keep is not None:
            block, index = block.restrict(keep), index[keep]
        ones = np.ones(block.n)
        graph = pattern(block.tangent(2 * ones))  # at 1, the least float would be divided to 0
        count, labels = connected_components(graph, connection="strong")
        if count > 1:
            ceilings = _ratios(block, rows[index], shift, ones)[2]
            parts = [(float(ceilings[p].max()), block, index, p) for p in _large_parts(labels)]
            pending += sorted(parts, key=itemgetter(0))
        elif block.n > 1:
            low, high, u = _irreducible(block, rows[index], shift, around)
            if low > lower:
                place, best = index, np.exp(u / (A.m - 1))
            lower, upper = max(lower, low), max(upper, high)
            # If the vector underflows, the unknowns that carry its weight give a better bound.
            core = np.flatnonzero(u > _LEAST_LOG / 4)
            if high > low * (1 + _RTOL) and len(core) < block.n:
                pending.append((high, block, index, core))
    upper = max([upper] + [ceiling for ceiling, *_ in pending])
    value = lower + (upper - lower) / 2 if upper < np.inf else lower
    return SpectralRadius(value, lower, upper), _padded(best, place, A.n)


def _perron(B: Storage, rho: SpectralRadius, x: Array) -> Array | None:
    """Extend the Perron vector x of a block of radius ρ to the unknowns that the block feeds.

    That can be done if their own radius is smaller. If not, start again from a block of theirs.
    """
    alive, candidates = np.ones(B.n, dtype=bool), [x]
    for _ in range(_MAX_TIES):
        alive = largest_support(B, x, alive)
        fed = np.flatnonzero(alive & (x == 0))
        if not len(fed):
            break
        theirs, z = bracket(B.restrict(fed), np.ones(len(fed)), 0.0)
        if theirs.upper < rho.lower:
            keep = np.flatnonzero(alive)
            u = _irreducible(B.restrict(keep), np.ones(len(keep)), 0.0, np.nan)[2]
            candidates.append(_padded(np.exp(u / (B.m - 1)), keep, B.n))
            break
        alive, x = alive & (x == 0), _padded(z, fed, B.n)
        candidates = [x]
    return next((x / x.sum() for x in reversed(candidates) if _is_perron(B, rho.value, x)), None)


def _is_perron(B: Operator, rho: float, x: Array) -> bool:
    x = x * _lift(rho, B.m)
    target = rho * x ** (B.m - 1)
    allowed = _RTOL * target + _NEGLIGIBLE * target.max()
    return bool((np.abs(B.contract(x) - target) <= allowed).all())


def _padded(values: Array, index: Array, n: int) -> Array:
    return np.bincount(index, values, n)


def _lift(rho: float, m: int) -> float:
    """Return a power of 2 by which to multiply x, so that a tiny ρ does not make ρ y underflow."""
    return 2.0 ** (min(max(-math.frexp(rho)[1], 0), 960) // (m - 1))


def _large_parts(labels: Array) -> list[Array]:
    """Return the sorted indices of each component that has more than one."""
    sizes = np.bincount(labels)
    members = np.flatnonzero(sizes[labels] > 1)
    members = members[np.argsort(labels[members], kind="stable")]
    return np.split(members, np.cumsum(sizes[sizes > 1]))[:-1]


def _ratios(A: Operator, rows: Array, shift: float, x: Array) -> tuple[Array, Array, Array]:
    """Return the Collatz–Wielandt ratios, between bounds that hold whatever the rounding.

    No entry of x^{[m-1]} may underflow. A row that overflows is only known to be nonnegative.
    """
    y = math.prod([x] * (A.m - 1))  # a power's rounding would depend on the library
    ratios = shift + rows * (A.contract(x) / y)
    slack = (A.rounding() + (A.m + 3) * EPS / 2) * (ratios + shift)
    slack += np.abs(rows) * (A.underflow(x) / y + LEAST) + 2 * LEAST
    known = np.isfinite(slack)
    return np.where(known, ratios - slack, 0), ratios, np.where(known, ratios + slack, np.inf)


def _irreducible(
    A: Operator, rows: Array, shift: float, around: float
) -> tuple[float, float, Array]:
    """Bracket the radius of a tensor with a positive Perron vector, and return its log y too.

    In u = log y the logarithms of the ratios have the derivative P − I, with P stochastic.
    Newton's method on them is damped while it fails to narrow the bracket. Working in
    logarithms makes it indifferent to scaling. A step that fails is replaced by Noda's, an
    inverse iteration shifted by the greatest ratio, which is quick where the Perron vector is
    localised. If that vector underflows, the bracket may stay wide.
    """
    p, factorize = A.m - 1, Factorizer()
    u, damping = np.zeros(A.n), 1.0
    x = np.full(A.n, _lift((shift + rows * A.contract(np.ones(A.n))).max(), A.m))
    low, ratios, high = _ratios(A, rows, shift, x)
    lower, upper = low.min(), high.max()
    for _ in range(_MAX_STEPS):
        spread = np.ptp(np.log(ratios))
        noise = 2 * A.rounding().max() - 2 * EPS * u.min()  # u is rounded too
        if lower > around or damping > 1e3 or not spread > noise:
            break
        K = scale_rows(A.tangent(x), -rows / (ratios * x**p))
        for noda in (False, True) if spread > 1e-6 and u.min() > 0.9 * _LEAST_LOG else (False,):
            top = ratios.max() * (1 + 1e-13) / ratios if noda else 1 + damping
            solve = factorize(plus_diagonal(K, top - shift / ratios))
            rhs = ratios.max() / ratios if noda else np.log(ratios / ratios.max())
            trial = u + (np.log if noda else np.positive)(solve(rhs, 1e-8))
            trial = np.maximum(trial - trial.max(), _LEAST_LOG)
            point = np.exp(trial / p) * _lift(ratios.max(), A.m)
            low, new, high = _ratios(A, rows, shift, point)
            if new.min() > 0 and new.max() <= ratios.max() * (1 + 1e-14):
                lower, upper = max(lower, low.min()), min(upper, high.max())
                u, x, ratios = trial, point, new
                damping = min(16 * damping, 1) if noda else max(min(damping / 8, spread), 1e-12)
                break
        else:
            damping *= 16
    return float(lower), float(upper), u
