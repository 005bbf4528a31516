"""What every reader ends with: choose a variable, check the shape, build the result."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from .._base.limits import require_memory
from .._base.types import Array
from .._base.validate import real_array, require_cubical
from .._sparse_tensor import SparseTensor


class Options(NamedTuple):
    """The arguments of `load`, what the file's name says, and what `load` must warn of."""

    name: str | None
    n: int | None
    index_base: int | Sequence[int] | None
    decimal: str | None
    order: Any
    layout: str | None
    header: bool | None
    columns: tuple[int, ...] | None
    symmetric: bool
    suffixes: list[str]  # as ["tns", "gz"]
    doubts: set[str]


class AmbiguousError(ValueError):
    """Nothing is wrong with a reading, but it needs one more argument."""


@contextlib.contextmanager
def parsing(file: Path) -> Iterator[None]:
    """Turn whatever a library raises on a damaged binary file into one clear error."""
    try:
        yield
    except MemoryError:  # no fault of the file's
        raise
    except Exception as error:
        raise ValueError(
            f"The file is truncated or damaged: it ends at byte {file.stat().st_size}, and "
            f"reading failed with {type(error).__name__}: {error}"
        ) from None


def choose(names: dict[str, Any], name: str | None) -> str:
    """Pick a variable, given the type of each. Text, in MATLAB or HDF5, competes with no array."""
    arrays = [k for k in names if names[k] not in ("char", "S", "O")] or [*names]
    if name in names or (name is None and len(arrays) == 1):
        return name or arrays[0]
    if not names:
        raise ValueError("The file holds no variables.")
    problem = "several variables" if name is None else f"no variable {name!r}"
    raise ValueError(f"The file holds {problem}. Choose one of {list(names)} with name=.")


def require_unnamed(options: Options) -> None:
    if options.name is not None:
        raise ValueError(f"The file holds one unnamed array: leave out name={options.name!r}.")


def require_room(shape: Sequence[int]) -> None:
    """Refuse a declared dense shape unless it fits twice over: as read, and as floats."""
    require_memory(16 * math.prod(shape), f"Reading the declared array of shape {shape}")


def folded_shape(shape: Sequence[int]) -> tuple[int, ...]:
    """Return the shape of the tensor whose unfolding has this shape, n × n^(m-1), or else ()."""
    if len(shape) != 2 or min(shape) < 2:
        return ()
    power = round(math.log(shape[1], shape[0]))
    return (shape[0],) * (power + 1) if shape[0] ** power == shape[1] else ()


UNFOLDING = (
    'pass layout="unfolding", order="C" if it is from NumPy\'s A.reshape(n, -1), or '
    'layout="unfolding", order="F" if it is from MATLAB\'s reshape(A, n, []) or tenmat, or from R'
)


def are_equal(one: Any, other: Any) -> bool:
    if type(one) is type(other) is SparseTensor:
        return are_equal(one.coords, other.coords) and are_equal(one.values, other.values)
    return np.array_equal(one, other, equal_nan=True)


def in_stated_order(build: Callable[[Any], Any], options: Options, question: str) -> Any:
    """Return build("C") or build("F"), and ask which unless they agree."""
    if options.order:
        return build(options.order)
    if not are_equal(array := build("C"), build("F")):
        raise AmbiguousError(question)
    return array


def _shaped(shape: tuple[int, ...], build: Callable[[Any, Any], Any], options: Options) -> Any:
    """Check a stored shape, and return build(the shape of its vector or tensor, order)."""
    final = shape
    if 0 in shape:
        raise ValueError(f"The array is empty, of shape {shape}.")
    if len(shape) < 2 or (len(shape) == 2 and 1 in shape):
        final = (math.prod(shape),)
    elif options.layout == "unfolding":
        if not (final := folded_shape(shape)):
            raise ValueError(f"An unfolding has the shape n × n^(m-1), not {shape}.")
    elif len(folded_shape(shape)) > 2:
        raise ValueError(f"The shape {shape} is not cubical. For a mode-1 unfolding, {UNFOLDING}.")
    else:
        require_cubical(shape, "The tensor")
    if options.n not in (None, final[0]):
        raise ValueError(f"The file declares the shape {shape}, which contradicts n={options.n}.")
    if len(final) <= len(shape):
        return build(final, "C")
    return in_stated_order(
        partial(build, final), options, f"An unfolding's columns have two orders: {UNFOLDING}."
    )


def stored(array: Any, options: Options) -> Any:
    """Build a tensor or a vector from an array of NumPy's, or a sparse one of SciPy's."""
    if issparse(array):
        coo = array.tocoo()
        return sparse(coo.coords, coo.data, coo.shape, options._replace(index_base=0))
    require_room(array.shape)
    array = real_array(array, "The array").astype(float, copy=False)  # MATLAB may store integers
    return _shaped(array.shape, partial(np.reshape, array), options)


def is_index(numbers: Array) -> Array:
    return (numbers >= 0) & (numbers < 2**53) & (numbers == np.floor(numbers))


def sparse(
    indices: Any,
    values: Any,
    shape: tuple[int, ...] | None,
    options: Options,
    place: Callable[[int], str] = lambda k: f"Entry {k + 1}",
) -> Any:
    """Build a tensor or a vector from indices of shape (m, nnz); `place` names entry k."""
    indices, values = real_array(indices, "The index list"), real_array(values, "The value list")
    if indices.shape[1:] != values.shape or (shape and len(shape) != len(indices)):
        raise ValueError(
            f"Indices of shape {indices.shape} do not match {values.size} values and the "
            f"declared shape {shape}."
        )

    def refuse(bad: Array, problem: str) -> None:
        for k in np.flatnonzero(bad.any(axis=0)):
            found = ", ".join(f"{i:.15g}" for i in indices[:, k])
            raise ValueError(f"{place(int(k))}: the index ({found}) {problem}")

    refuse(
        ~is_index(indices),
        "is not made of whole numbers ≥ 0. An entry is its indices, then its value.",
    )
    coords = indices.astype(np.intp, order="C")
    coords -= _bases(coords, options, place)[:, None]
    refuse(coords < 0, "has a 0, but index_base says that it counts from 1.")
    if shape is None:
        spans = tuple((coords.max(axis=1) + 1).tolist())
        if len(set(spans)) > 1 and not (options.n or options.symmetric):
            raise AmbiguousError(
                f"The indices span the shape {spans}, which is not cubical. If the last slices "
                f"are empty, give the dimension, as in n={max(spans)}."
            )
        shape = (options.n or max(spans),) * len(coords)
    refuse(coords >= np.array(shape, float)[:, None], f"is outside the shape {shape}.")

    def build(final: tuple[int, ...], order: Any) -> Any:
        require_memory(64 * final[0], f"Working with the shape {final}")
        if len(final) == 1:
            return np.bincount(coords.sum(axis=0), values, final[0]).astype(float)
        if final == shape:
            return SparseTensor(coords, values, final[0])
        rest = np.unravel_index(coords[1], final[1:], order)
        return SparseTensor([coords[0], *rest], values, final[0])

    return _shaped(shape, build, options)


def _bases(coords: Array, options: Options, place: Callable[[int], str]) -> Array:
    """Return what each mode counts from: 1, unless every mode has a 0."""
    if options.index_base is not None:
        bases = np.ravel(options.index_base)
        if len(bases) not in (1, len(coords)) or set(bases) - {0, 1}:
            raise ValueError(
                f"index_base must be 0, 1 or {len(coords)} of these, not {options.index_base!r}."
            )
        return bases.astype(int)
    bases = np.ravel(coords.all(axis=None if options.symmetric else 1)).astype(int)
    if np.ptp(bases):
        raise AmbiguousError(
            f"{place(int(np.argmin(coords.all(axis=0))))} has an index 0, but only some modes do, "
            "so the index bases may be mixed. Pass index_base=0 if all count from 0, "
            f"or index_base={tuple(bases.tolist())} for one base a mode."
        )
    return bases


def declared_shape(sizes: Any) -> tuple[int, ...]:
    sizes = real_array(sizes, "The declared size").ravel()
    if not (0 < len(sizes) <= 32 and is_index(sizes).all()):
        raise ValueError(f"The declared size {sizes} is not 1 to 32 whole numbers below 2^53.")
    return tuple(map(int, sizes))
