"""Turning what a caller passes into checked arrays and numbers."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone.errors import InputError
from minzone.geometry.tables import coordinates, is_frame

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

LARGEST = 1e100  # beyond this, squares and their sums could overflow
_DOUBLE = np.dtype(np.float64)


def as_numbers(values: object, name: str) -> NDArray[Any]:
    """A float32 or float64 array, not copied where the input is one. A data frame gives its coordinates."""
    if type(values) is np.ndarray and values.dtype is _DOUBLE and values.flags.aligned:
        return values
    if is_frame(values):
        values = coordinates(values, name)
    if type(values) is not np.ndarray and np.any(getattr(values, "_mask", False)):
        raise InputError(f"{name} has masked or missing entries: remove them first")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmMV":
            raise TypeError
        if array.dtype in (np.float64, np.float32) and array.flags.aligned:
            return array
        return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold real numbers only, in rows of equal length") from None


def as_points(points: object, dimensions: tuple[int, ...] | None, name: str = "points") -> NDArray[Any]:
    """One row for each point, with one of the given numbers of columns, or any."""
    array = as_numbers(points, name)
    if array.size == 0:
        raise InputError(f"{name} is empty: there are too few points to fit")
    if array.ndim != 2 or (dimensions and array.shape[1] not in dimensions):
        wanted = " or ".join(f"(n, {d})" for d in dimensions or ["d"])
        turned = array.ndim == 2 and len(array) in (dimensions or ()) and array.shape[1] > 3
        hint = "; transpose it" if turned else ""
        raise InputError(f"{name} must have the shape {wanted}, one row for each point, not {array.shape}{hint}")
    return array


def as_column(values: object, count: int, name: str, *, positive: bool) -> Floats:
    """One finite number for each of `count` points: above zero, or else not below it."""
    array = as_numbers(values, name).astype(np.float64, copy=False)
    if array.ndim == 0:
        array = np.broadcast_to(array, count)
    if array.shape != (count,):
        raise InputError(f"{name} must hold one number for each of the {count} points, not shape {array.shape}")
    least = 1 / LARGEST if positive else 0.0
    if not (array.min() >= least and array.max() <= LARGEST):
        row = int(np.argmin((array >= least) & (array <= LARGEST)))
        rule = "positive" if positive else "zero or positive"
        raise InputError(f"{name} must be finite and {rule}, but row {row} is {array[row]:g}")
    return array


def as_number(value: object, name: str) -> float:
    array = as_numbers(value, name)
    if array.ndim or not abs(float(array)) <= LARGEST:
        raise InputError(f"{name} must be one finite number, not {value!r}")
    return float(array)


def as_vector(values: object, dimensions: tuple[int, ...], name: str) -> Floats:
    vector = as_numbers(values, name).astype(np.float64)
    if vector.ndim != 1 or len(vector) not in dimensions or not np.isfinite(vector).all():
        raise InputError(f"{name} must be {' or '.join(map(str, dimensions))} finite numbers, not {values!r}")
    return vector


def as_direction(values: object, dimensions: tuple[int, ...], name: str) -> Floats:
    """A unit vector."""
    vector = as_vector(values, dimensions, name)
    if not vector.any():
        raise InputError(f"{name} is the zero vector, which has no direction")
    return unit(vector)


def length(vector: Floats) -> float:
    return math.hypot(*vector.tolist())


def squared_lengths(vectors: Floats) -> Floats:
    """Along the last axis."""
    squares: Floats = np.einsum("...i,...i->...", vectors, vectors)
    return squares


def unit(vector: Floats) -> Floats:
    return vector / length(vector)


def in_space(points: Floats) -> Floats:
    """Plane points or vectors with a zero z added; those in space as they are."""
    if points.shape[-1] >= 3:
        return points
    padded = np.zeros((*points.shape[:-1], 3))
    padded[..., : points.shape[-1]] = points
    return padded
