"""Start values for circles, spheres and cylinders, from a sample of the points."""

import math
from collections.abc import Iterator

import numpy as np

from minzone import _native
from minzone.fitting.elements.round.directions import likely_axes, roundest_axis
from minzone.fitting.elements.round.least_squares import FLAT_RADIUS, Squares, refine
from minzone.fitting.elements.round.pose import Family, Pose
from minzone.fitting.elements.round.rivals import widest_gap, with_rivals
from minzone.fitting.spread import principal_axes, root_mean_square
from minzone.geometry.arrays import Floats, length
from minzone.geometry.frames import axes_about
from minzone.solve.cloud import Cloud

# A fit whose residuals are below this share of the points' least spread has no rival worth a look.
CONVINCING = 0.02
_FIRST_STEPS = 15  # of each start; only the leaders get more
_SLENDER = 10  # the points' largest spread over their least
SPARSE = 30  # fewer points, such as two rings of four, may lie on several cylinders


def algebraic(sample: Cloud, family: Family, axes: Floats) -> Pose:
    """Taubin's fit in the given axes, which unlike the simpler ones does not shrink short arcs."""
    mean, spread, bend, normal = _native.taubin(sample.local, axes, family.coordinates)
    free = spread / max(abs(bend), spread / (100 * FLAT_RADIUS))
    radius = free if family.radius is None else family.radius
    inward = -math.copysign(radius, bend)  # the normal is about a unit vector on a short arc, and 0 on a full one
    return Pose(axes, np.dot([m + inward * n for m, n in zip(mean, normal, strict=True)], axes), radius)


def least_squares_start(cloud: Cloud, family: Family, axes: Floats) -> list[Squares]:
    """The best least-squares fit of a sample from several starts, then any with other axes that do as well."""
    sample = cloud.small_sample
    weights = sample.local_weights
    starts: Iterator[Pose]
    if family.tilts:
        _, deviations, principal = principal_axes(sample.local, weights)
        starts = (algebraic(sample, family, axes_about(z)) for z in likely_axes(sample.local, family.cone))
    else:
        view = axes[: family.coordinates]
        deviations = principal_axes(sample.local @ view.T, weights)[1]
        starts = _centres(algebraic(sample, family, axes), family)
    convincing = CONVINCING * deviations[-1] * root_mean_square(weights)
    # Few points, or points along one curve such as a helix, can lie close to several cylinders.
    may_have_rivals = family.tilts and (sample.count < SPARSE or deviations[0] > _SLENDER * deviations[2])

    def rank(fit: Squares) -> float:
        """Two rings far apart also lie on a large cylinder across them, which nobody means."""
        across = family.tilts and deviations[1] < 0.15 * fit.pose.radius > length(fit.pose.centre) / 3
        return fit.rms * 30 + convincing if across else fit.rms

    if family.tilts and sample.count >= SPARSE:  # points right round an axis need no further look for it
        start = algebraic(sample, family, axes_about(roundest_axis(sample.local, principal, family.cone)))
        fit = refine(sample, family, start, most=_FIRST_STEPS)
        if fit.iterations < _FIRST_STEPS and rank(fit) < convincing and _is_unrivalled(sample, fit):
            return [fit]
    fits: list[Squares] = []
    for start in starts:
        fits.append(refine(sample, family, start, most=_FIRST_STEPS))
        if rank(fits[-1]) < convincing and (not may_have_rivals or _is_unrivalled(sample, fits[-1])):
            break
    fits.sort(key=rank)
    if len(fits) > 1 or fits[0].iterations >= _FIRST_STEPS:  # a slow start may yet overtake the first
        leaders = [fit for fit in fits if fit.iterations >= _FIRST_STEPS][:3] + fits[:1]
        fits = [fit for fit in fits[1:] if fit.iterations < _FIRST_STEPS]
        fits = sorted([*(refine(sample, family, fit.pose) for fit in leaders), *fits], key=rank)
    if not family.tilts or len(fits) == 1:
        return fits[:1]
    return with_rivals(sample, fits, close=convincing / 4 if sample.count < SPARSE else 0.0)


def _is_unrivalled(sample: Cloud, fit: Squares) -> bool:
    """Whether many points go right round this axis, which leaves no room for another close by."""
    return sample.count >= SPARSE and widest_gap(sample, fit.pose) < math.pi / 2


def _centres(first: Pose, family: Family) -> Iterator[Pose]:
    """Rough points and a fixed radius have several optima: try the middle and all sides as well."""
    yield first
    yield first._replace(centre=-first.centre)
    yield first._replace(centre=0 * first.centre)
    distance = max(family.radius or 1.0, min(length(first.centre), 4.0))
    for axis in first.facing(family.coordinates).axes[: family.coordinates]:
        for side in (distance, -distance, distance / 3, -distance / 3):
            yield first._replace(centre=side * axis)
