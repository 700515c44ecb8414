"""Distances, angles and radii. No standard says what such a dimension means, so each names the rule that it used."""

import math

import numpy as np

from minzone.errors import DegenerateError
from minzone.geometry.arrays import Floats, in_space, length, unit
from minzone.geometry.frames import angle_between, cross
from minzone.inspection.characteristics.each import values_of_each
from minzone.inspection.features.surface import Median, Surface
from minzone.inspection.nominal import Nominal
from minzone.inspection.part import Part
from minzone.inspection.plan import Requirement
from minzone.inspection.results import Check, Spots
from minzone.inspection.verdicts import Value, conclude_each, decisive, judge

_PARALLEL = math.radians(10)  # features that lean more to each other have no one distance
_NEARLY_SQUARE = 5.0  # degrees: so near to a right angle, an angle and its supplement may both be meant


def evaluate(part: Part, check: Requirement, blank: Check) -> Check:
    other = part.surfaces[check.to][0] if check.to else None
    found: list[float] = []

    def value_of(surface: Surface) -> Value:
        if check.characteristic == "distance":
            assert other is not None
            values = _distances(part, check, surface, other)
            found.extend(value.value for value in values)
            return decisive(values, blank.limits, part.rounding)
        if check.characteristic == "angle_between":
            assert other is not None
            return _angle(check, surface, other)
        if other is None:
            return surface.dimension(check.characteristic)
        base, how = other.base()
        return _resting_on(
            surface.dimension(check.characteristic, base, check.height), how, f"{other.name}: {how.rule}"
        )

    values = values_of_each(part, blank, value_of)
    return conclude_each(blank, values, part.rounding, sizes=(min(found), max(found)) if len(found) > 1 else None)


def _resting_on(value: Value, median: Median, rule: str = "") -> Value:
    return value.resting_on(median.doubts, median.warnings, rule)


def _distances(part: Part, check: Requirement, surface: Surface, other: Surface) -> list[Value]:
    """The least and the greatest, or the one of a single point."""
    system, direction = part.system(check.references), None
    if check.in_direction:
        direction = system.placement.rotation @ unit(in_space(np.array(check.in_direction)))
    if surface.ZONE == "width" and other.ZONE != "width":  # a centre is measured from a face, and never the reverse
        surface, other = other, surface
    ends, (base, how) = surface.distant_points(), other.base(direction)
    loose = [surface.looseness(), other.looseness()]
    if direction is None:
        loose += [_unshown_tilt(part, other, base, ends.points)] if base.is_plane else []
        base, words = _between(surface.fitted(), base, surface.name, other.name)
    else:
        base, words = Nominal.plane(base.position, direction), "along the stated direction"
    offsets = (ends.points - base.position) @ base.across.T
    # A face that crosses the base is then at a distance below zero.
    distances = offsets[:, 0] * np.sign(offsets.mean() or 1.0) if base.is_plane else np.linalg.norm(offsets, axis=1)
    rule = f"from {other.name} ({how.rule}) to {surface.name} ({ends.rule}), {words}"
    found, spots = [distances[0]], None
    if len(distances) > 1:
        found, (low, high) = [distances.min(), distances.max()], check.limits
        spots = Spots.of(ends.points, distances, (low or 0.0, high), f"Distance from {other.name}")
    values = [_resting_on(_resting_on(Value.exactly(distance, rule, spots), ends), how) for distance in found]
    for by, why in loose:
        values = [value.widened(by, why) for value in values]
    return [system.bearing(value) if check.datums else value for value in values]


def _unshown_tilt(part: Part, other: Surface, base: Nominal, points: Floats) -> tuple[float, str]:
    """A face that was probed in a row has its other tilt from the rough placement. What that can change, and why."""
    shown = np.vstack([*other.shown_spans, base.direction])
    levers = (points - base.position) @ (np.eye(3) - shown.T @ shown)
    by = part.rough.miss * float(np.linalg.norm(levers, axis=1).max()) if len(shown) < 3 else 0.0
    why = f"the points of {other.name} do not show all of its tilt (give the check `datums` and `in_direction`)"
    return (by if by > part.rounding else 0.0), why


def _between(own: Nominal, base: Nominal, name: str, other: str) -> tuple[Nominal, str]:
    """What the distance is taken from, given how the two lie to each other."""
    if base.is_plane:
        lean = angle_between(own.direction, base.direction) if own.direction.any() else 0.0
        if len(own.across) < 3 and (lean if own.is_plane else math.pi / 2 - lean) > _PARALLEL:
            raise DegenerateError(f"{name} is not parallel to {other}, so they have no one distance")
        return base, "square to that plane"
    axes = [each.direction for each in (base, own) if len(each.across) == 2]
    if len(axes) == 2 and angle_between(*axes) > _PARALLEL:
        return Nominal.plane(base.position, unit(cross(*axes))), "square to both axes"
    if not axes:
        return Nominal.centre(base.position), "directly"
    direction: Floats = unit(np.sum([axis * np.sign(axis @ axes[0]) for axis in axes], axis=0))
    words = "square to their mean axis" if len(axes) == 2 else "square to the axis"
    return Nominal.axis(base.position, direction), words


def _angle(check: Requirement, surface: Surface, other: Surface) -> Value:
    """The angle or its supplement, whichever the limits mean."""
    own, base = surface.shown_direction(), other.shown_direction()
    acute = math.degrees(angle_between(own.direction, base.direction))
    acute = acute if own.is_plane == base.is_plane else 90 - acute
    middle = sum(limit or 0.0 for limit in check.limits) / 2
    nearer, further = sorted([acute, 180 - acute], key=lambda angle: abs(angle - middle))
    rule = f"between the least-squares {'plane' if own.is_plane else 'axis'} of {surface.name} and the "
    rule += f"{'plane' if base.is_plane else 'axis'} of {other.name}"
    value = Value.exactly(nearer, rule)
    if abs(middle - 90) < _NEARLY_SQUARE:
        value = _near_a_right_angle(value, Value.exactly(further, rule), check, surface, other)
    for each in (surface, other):
        distance, why = each.looseness()
        extent = length(np.ptp(each.points @ each.shown_direction().direction, keepdims=True)) if distance else 1.0
        value = value.widened(math.degrees(2 * distance / extent), why)
        value = value.resting_on(each.distant_points().doubts)
    return value


def _near_a_right_angle(nearer: Value, further: Value, check: Requirement, surface: Surface, other: Surface) -> Value:
    one, two = surface.outward_sense(), other.outward_sense()
    if one is not None and two is not None:
        # Two faces meet in an edge or a corner, whose angle is the supplement of that between their outward normals.
        first, second = surface.fitted().direction, other.fitted().direction
        is_obtuse = (first @ one) * (second @ two) * (first @ second) > 0
        meant = max if is_obtuse else min
        return meant(nearer, further, key=lambda value: value.value).resting_on(
            [], rule="in the corner between the faces"
        )
    if judge(nearer, check.limits, 0.0) == judge(further, check.limits, 0.0):
        return nearer
    return nearer.resting_on([f"nothing says whether the angle of {nearer.value:.6g} or its supplement is meant"])
