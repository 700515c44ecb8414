"""Checks on options and points that the shapes share."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from minzone import _native
from minzone.errors import DegenerateError, InputError
from minzone.geometry.arrays import Floats, as_column, as_number
from minzone.solve.chunks import as_table
from minzone.solve.cloud import Cloud
from minzone.solve.measure import Kind, Measure

Criterion = Literal["mz", "mc", "mi", "ls"]
CRITERIA = {"mz": "minimum zone", "mc": "minimum circumscribed", "mi": "maximum inscribed", "ls": "least squares"}
MAX_NODES = 100_000  # a few seconds; ordinary parts need less than a hundredth of it

_THIN = 16  # points that spread less than this many roundings of their coordinates do not spread at all


class Effort(NamedTuple):
    """Whether to search for the global optimum, and in at most how many boxes."""

    prove: bool
    max_nodes: int


def check_effort(prove: bool, max_nodes: int) -> Effort:
    if not isinstance(max_nodes, int | np.integer) or max_nodes < 0:
        raise InputError(f"max_nodes must be a whole number from 0 up, not {max_nodes!r}")
    return Effort(bool(prove), int(max_nodes))


def check_criterion(shape: str, criterion: object, known: Sequence[str], **options: object) -> None:
    """`options` are those that go with `mz` and `ls` only."""
    if not isinstance(criterion, str) or criterion not in known:
        choices = ", ".join(f"{name!r} ({CRITERIA[name]})" for name in known)
        raise InputError(f"unknown criterion {criterion!r} for a {shape}: use {choices}")
    for name, value in options.items():
        if value is not None and criterion not in ("mz", "ls"):
            raise InputError(f"{name} goes with the criteria 'mz' and 'ls', not with {criterion!r}")


def local_radius(radius: object, cloud: Cloud) -> float | None:
    if radius is None:
        return None
    if (number := as_number(radius, "radius")) < 0:
        raise InputError(f"radius must not be negative, but it is {number:g}")
    if number > 1e10 * cloud.space.scale:
        raise InputError(
            f"a radius of {number:g} is too large to compute with beside these points: fit a line or plane"
        )
    return number / cloud.space.scale


def make_cloud(points: object, dimensions: tuple[int, ...], weights: object) -> Cloud:
    array = as_table(points, dimensions)
    return Cloud(array, None if weights is None else as_column(weights, len(array), "weights", positive=True))


def require_count(cloud: Cloud, shape: str, least: int) -> None:
    if cloud.count < least:
        raise DegenerateError(f"too few points: a {shape} needs at least {least}, and there are {cloud.count}")


def principal_axes(points: Floats, weights: Floats | None = None) -> tuple[Floats, Floats, Floats]:
    """The mean, the standard deviations (largest first) and their axes, under the squared weights."""
    size = points.shape[1]
    found = np.empty((2 + size, size))
    _native.principal_axes(points, weights, found)
    return found[0], found[1], found[2:]


def root_mean_square(weights: Floats | None) -> float:
    return 1.0 if weights is None else math.sqrt(weights @ weights / len(weights))


def require_spread(cloud: Cloud, shape: str, rank: int, view: Floats, hint: str = "") -> Floats:
    """Raise unless the points, seen in the axes that are the rows of `view`, span `rank` dimensions.

    Returns the sample's principal axes within that view, largest spread first.
    """
    rounding = cloud.space.rounding * (2.0**29 / _THIN if cloud.points.dtype == np.float32 else 1.0)
    for _ in range(len(view) + 1):
        _, deviations, axes = principal_axes(cloud.glimpse.local @ view.T)
        axes = axes @ view
        found = sum(deviation > _THIN * rounding for deviation in deviations.tolist())
        if found >= rank:
            return axes
        if cloud.glimpse is cloud:
            break
        for axis in axes[found:]:  # the sample may have missed the few points that stand out
            sweep = cloud.sweep(Measure(Kind.FLAT, np.append(axis, 0.0)[None]), weighted=False, segments=1)
            cloud.widen_sample(sweep.rows.ravel())
    fault = ["coincide", "are collinear (on one straight line)", "are coplanar (in one plane)"][found]
    seen = ", seen along the direction," if len(view) < cloud.points.shape[1] else ""
    raise DegenerateError(f"the points{seen} {fault}, so they do not determine a {shape}{hint if found else ''}")
