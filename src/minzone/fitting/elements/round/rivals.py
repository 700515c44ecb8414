"""Cylinders that fit the same few points about equally well: which to take, and how to name the others."""

import math

import numpy as np

from minzone import _native
from minzone.fitting.cautions import Caution, Concern
from minzone.fitting.elements.round.directions import APART
from minzone.fitting.elements.round.least_squares import Squares
from minzone.fitting.elements.round.pose import Pose
from minzone.geometry.arrays import Floats
from minzone.geometry.elements import Line
from minzone.geometry.frames import angle_between
from minzone.solve.cloud import Cloud
from minzone.solve.tolerances import DISTINCT, PROOF_GAP

_BY_HAND = math.radians(15)  # how far from evenly spaced the points of a section may be
_OTHER_SIZE = 0.05  # of the radius

NOTHING_TO_SPARE = Caution(
    Concern.RIVAL_AXIS, "Five points lie on several cylinders, so they do not settle the axis", ": measure more."
)


def with_rivals(sample: Cloud, fits: list[Squares], close: float) -> list[Squares]:
    """The best of these ranked fits, then each different one that does about as well.

    A fit with a quite different axis is a rival also if its root mean square is below `close`.
    """
    least, parameters = fits[0].rms, max(fits[0].parameters, 5)
    tied = [fit for fit in fits if abs(fit.rms - least) <= PROOF_GAP]
    found = [min(tied, key=lambda fit: _preference(sample, fit.pose))]
    margin = 1 + 5 / max(sample.count - parameters, 1)  # with few points to spare, chance decides
    for fit in fits:
        as_good = fit.rms <= margin * least + PROOF_GAP
        exact = fit.rms <= PROOF_GAP and sample.count == parameters
        if (as_good or fit.rms <= close) and all(_differ(fit.pose, other.pose, as_good, exact) for other in found):
            found.append(fit)
    return [found[0], *sorted(found[1:], key=lambda fit: _preference(sample, fit.pose))]


def _differ(one: Pose, other: Pose, by_size: bool, at_all: bool) -> bool:
    if angle_between(one.axes[2], other.axes[2]) > (DISTINCT if at_all else 2 * APART):
        return True
    # On a short arc the radius is loose, and no sign of another axis.
    return by_size and other.radius < 1 and abs(one.radius - other.radius) > _OTHER_SIZE * other.radius


def meant_first(sample: Cloud, fits: list[Squares]) -> list[Squares]:
    """Among rivals, noise decides which fits best. People probe evenly round the axis that they mean."""
    if len(fits) == 1:
        return fits
    evenest = min(fits, key=lambda fit: _preference(sample, fit.pose))
    if _unevenness(sample, evenest.pose) > _BY_HAND:
        return fits
    return [evenest, *(fit for fit in fits if fit is not evenest)]


def _preference(sample: Cloud, pose: Pose) -> tuple[float, ...]:
    """An order that depends on the points, but not on their rows. It is rounded, so that symmetry ties."""
    direction = Line(pose.centre, pose.axes[2]).direction
    return tuple(np.round([_unevenness(sample, pose), pose.radius, *-direction[::-1]], 6).tolist())


def widest_gap(sample: Cloud, pose: Pose) -> float:
    """The largest angle about the axis without a point."""
    return _native.widest_gap(sample.local, pose)


def _unevenness(sample: Cloud, pose: Pose) -> float:
    """How far the points, seen along the axis, are from the corners of a regular polygon. A corner may hold several."""
    gaps = _gaps(sample, pose)
    sides = gaps[gaps > _BY_HAND]
    if len(sides) < 3:
        return float(gaps.max())
    return float(np.ptp(sides) + gaps[gaps <= _BY_HAND].max(initial=0.0))


def _gaps(sample: Cloud, pose: Pose) -> Floats:
    x, y = pose.axes[:2] @ (sample.local - pose.centre).T
    angles = np.sort(np.arctan2(y, x))
    return np.diff(angles, append=angles[0] + 2 * math.pi)


def along(direction: Floats) -> str:
    signed = np.round(Line(np.zeros(3), direction).direction, 3) + 0.0
    return f"along ({', '.join(f'{number:g}' for number in signed)})"


def describe(direction: Floats, diameter: float) -> str:
    return f"{along(direction)} with a diameter of {diameter:.5g}"


def rival_warnings(cloud: Cloud, rivals: list[Squares]) -> tuple[Caution, ...]:
    if not rivals:
        return ()
    names = ", or ".join(describe(fit.pose.axes[2], 2 * fit.pose.radius * cloud.space.scale) for fit in rivals)
    sentence = f"A quite different axis fits these points about as well, {names}"
    return (Caution(Concern.RIVAL_AXIS, sentence, ": choose between them with `near`."),)
