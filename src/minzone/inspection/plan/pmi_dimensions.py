"""A model's dimensions as the sizes of a plan's features, or as its checks."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from minzone.cad.dimensions import Dimension
from minzone.cad.features import Member
from minzone.errors import InputError
from minzone.geometry.arrays import LARGEST, Floats, length
from minzone.geometry.frames import angle_between, cross
from minzone.inspection.plan.keys import Feature
from minzone.inspection.plan.nominals import as_drawn
from minzone.inspection.plan.pmi_checks import ROUND, Table, refuse
from minzone.inspection.plan.pmi_features import Features, Group

# The scan is taken to be of the free state, and faces on one surface are joined anyway.
_HARMLESS = {"designed", "statistical", "free state condition", "continuous feature", "independency"}
_AVERAGE = {"size_method": "ls", "envelope": False}
_OF_A_SIZE: dict[str, Table] = {
    "independency": {"envelope": False},
    "average": _AVERAGE,
    "average rank order size": _AVERAGE,
    "two point size": {"size_method": "two-point"},
    "least squares association criteria": {"size_method": "ls"},
    "maximum inscribed association criteria": {"size_method": "mi"},
    "minimum circumscribed association criteria": {"size_method": "mc"},
    "envelope requirement": {"envelope": True},
}
_SAME_DIRECTION = 1e-4  # radians


def sized_groups(item: Dimension, features: Features) -> list[tuple[Group, str]]:
    """The holes, shafts, balls or widths whose size it is, with their shapes; none if it is another dimension."""
    if item.is_angle or "radius" in item.name or not (isinstance(item.limits, str) or math.isfinite(sum(item.limits))):
        return []
    if item.modifiers - _HARMLESS - set(_OF_A_SIZE):
        return []
    members = features.members(item.linked, ("cylinder",))
    if item.origin:
        # Two walls that face each other squarely, and not a step, are a size.
        others = features.members(item.origin)
        widths = features.widths([*members, *others]) if len(members) == len(others) == 1 else []
        return [(group, "width") for group in widths if _are_opposed(*group) and _is_along(item, group[0].axis)]
    if "diameter" not in item.name:
        return [(group, "width") for group in features.widths(members)]
    rounds = [member for member in members if member.face.kind == ("sphere" if "spher" in item.name else "cylinder")]
    groups = features.patterns(rounds or [member for member in members if member.face.kind == "sphere"])
    if len(groups) > 1 and item.nominal:  # a counterbore may be listed with its hole
        errors = [abs(2 * (group[0].face.radius or 0.0) - item.nominal) for group in groups]
        groups = [
            group for group, error in zip(groups, errors, strict=True) if error <= min(errors) + 0.01 * item.nominal
        ]
    return [(group, group[0].face.kind) for group in groups]


def _are_opposed(one: Member, other: Member) -> bool:
    apart = other.middle - one.middle
    aside = float(np.linalg.norm(np.cross(apart, one.axis)))
    return aside < 0.25 * math.sqrt(max(one.area, other.area)) and min(one.area, other.area) > 0.3 * max(
        one.area, other.area
    )


def _is_along(item: Dimension, direction: Floats) -> bool:
    return item.direction is None or angle_between(item.direction, direction) < _SAME_DIRECTION


def size_keys(item: Dimension) -> Table:
    limits = item.limits if isinstance(item.limits, str) else [round(limit, 9) for limit in item.limits]
    keys: Table = {"size": limits, "size_source": f"#{item.number}"}
    for modifier, own in _OF_A_SIZE.items():
        keys |= own if modifier in item.modifiers else {}
    return keys


def of_dimension(item: Dimension, features: Features) -> Iterator[Table]:
    """One that is no size."""
    refuse(item.modifiers - _HARMLESS - set(_OF_A_SIZE) or item.modifiers - _HARMLESS)
    if isinstance(item.limits, str):
        raise InputError(f"a class such as {item.limits} goes with a diameter or a width")
    limits = [round(max(item.limits[0], 0.0), 9), round(min(item.limits[1], 180 if item.is_angle else LARGEST), 9)]
    table = {"name": item.name, "source": f"#{item.number}"}
    if "radius" in item.name and "major" not in item.name:
        for group in features.patterns(features.members(item.linked, ROUND)):
            yield table | {"feature": features.named(group), "radius": limits}
        return
    members = features.members(item.linked, ("cylinder",))
    others = features.members(item.origin, ("cylinder",)) if item.origin else []
    cones = [member for member in [*members, *others] if member.face.kind == "cone"]
    if item.is_angle and cones and (not others or len(cones) == len(members) + len(others)):
        yield from (
            table | {"feature": features.named(own), "included_angle": limits}
            for own in features.patterns(cones[: len(members)])
        )
        return
    if not others and item.is_angle and len(members) == 2:
        members, others = members[:1], members[1:]
    if not others or "curve" in item.name:
        raise InputError(f"a {item.name} of these faces is not supported")
    subject, origin = (_one_feature(own, features) for own in (members, others))
    if not item.is_angle:
        _require_plain_distance(item, features.resolved[origin], features.resolved[subject])
    yield table | {"feature": subject, "angle_between" if item.is_angle else "distance": limits, "to": origin}


def _require_plain_distance(item: Dimension, origin: Feature, subject: Feature) -> None:
    """A plan's distance is the shortest one between planes, middle planes, axes and centres."""
    for feature, end in zip((origin, subject), item.name.split()[2:], strict=False):  # "linear distance outer centre"
        if end in ("inner", "outer") and feature.shape != "plane":
            raise InputError(f"a distance to the {end} side of a {feature.shape} is not supported")
    for one, other in product(as_drawn(origin) or [], as_drawn(subject) or []) if item.direction is not None else ():
        first, second = sorted([one.median, other.median], key=lambda own: len(own.across))
        way = first.offset(second.position)
        if first.is_axis and second.is_axis and angle_between(first.direction, second.direction) > _SAME_DIRECTION:
            way = cross(first.direction, second.direction)
        if not length(way) or not _is_along(item, way):
            raise InputError("a distance along a stated direction is not supported, unless that is the shortest way")


def _one_feature(members: list[Member], features: Features) -> str:
    if len(widths := features.widths(members)) == 1:
        return features.named(widths[0], "width")
    if len(groups := features.patterns(members)) > 1:
        raise InputError("the file links one of its ends to several different surfaces")
    return features.named(groups[0])
