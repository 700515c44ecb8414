"""How far points spread, and whether that is enough to determine a shape."""

import math

import numpy as np

from minzone import _native
from minzone.errors import DegenerateError
from minzone.fitting.cautions import Caution, Concern
from minzone.geometry.arrays import Floats, squared_lengths
from minzone.solve.cloud import Cloud
from minzone.solve.measure import Kind, Measure

_BULK = 0.7  # of the points
_THIN = 16  # points that spread less than this many roundings of their coordinates do not spread at all
_STANDS_OUT = 8  # times the next smaller spread: the points then surely extend that way
_NARROW = 50  # times as long as wide: such a strip may be a row that is bent


def require_count(cloud: Cloud, shape: str, least: int) -> None:
    if cloud.count < least:
        raise DegenerateError(f"too few points: a {shape} needs at least {least}, and there are {cloud.count}")


def principal_axes(points: Floats, weights: Floats | None = None) -> tuple[Floats, Floats, Floats]:
    """The mean, the standard deviations (largest first) and their axes, under the squared weights."""
    size = points.shape[1]
    found = np.empty((2 + size, size))
    _native.principal_axes(points, weights, found)
    return found[0], found[1], found[2:]


def sure_spans(points: Floats) -> Floats:
    """Rows: the directions in which the points of a face surely extend. Two for an area, and one for a row."""
    _, spreads, axes = principal_axes(points)
    if spreads[1] > max(_STANDS_OUT * spreads[2], spreads[0] / _NARROW):
        return axes[:2]
    return axes[: int(spreads[0] > 3 * spreads[1])]


def bulk_reach(distances: Floats) -> float:
    """The distance that most points stay within, however far some strays lie."""
    return float(np.sort(distances)[int(_BULK * (len(distances) - 1))])


def reaches(points: Floats) -> tuple[float, float]:
    """How far the furthest point lies from the origin, and how far the bulk of them reaches."""
    furthest, bulk = _native.reaches(points, _BULK)
    return math.sqrt(furthest), math.sqrt(bulk)


def has_remote_points(local: Floats, factor: float) -> bool:
    """Whether a point lies so many times as far from the origin as the bulk of them reaches."""
    furthest, bulk = reaches(local)
    return furthest > factor * bulk


def middle_of(points: Floats) -> Floats:
    """The mean of the points, without those that lie much further from it than the bulk."""
    middle: Floats = points.mean(axis=0)
    for _ in range(3):
        squares = squared_lengths(points - middle)
        middle = points[squares <= 1.5**2 * bulk_reach(squares)].mean(axis=0)
    return middle


def root_mean_square(weights: Floats | None) -> float:
    return 1.0 if weights is None else math.sqrt(weights @ weights / len(weights))


def require_spread(cloud: Cloud, shape: str, rank: int, view: Floats, hint: str = "") -> Floats:
    """Raise unless the points, seen in the axes that are the rows of `view`, span `rank` dimensions.

    Returns the sample's principal axes within that view, largest spread first.
    """
    rounding = cloud.space.rounding * (2.0**29 / _THIN if cloud.points.dtype == np.float32 else 1.0)
    for _ in range(len(view) + 1):
        _, deviations, axes = principal_axes(cloud.small_sample.local @ view.T)
        axes = axes @ view
        found = sum(deviation > _THIN * rounding for deviation in deviations.tolist())
        if found >= rank:
            return axes
        if cloud.small_sample is cloud:
            break
        for axis in axes[found:]:  # the sample may have missed the few points that stand out
            sweep = cloud.passes.sweep(Measure(Kind.FLAT, np.append(axis, 0.0)[None]), weighted=False, segments=1)
            cloud.samples.widen(cloud, sweep.rows.ravel())
    fault = ["coincide", "are collinear (on one straight line)", "are coplanar (in one plane)"][found]
    seen = ", seen along the direction," if len(view) < cloud.points.shape[1] else ""
    finding = f"the points{seen} {fault}, so they do not determine a {shape}"
    raise DegenerateError(Caution(Concern.NO_DIRECTION, finding, hint) if hint and found else finding)
