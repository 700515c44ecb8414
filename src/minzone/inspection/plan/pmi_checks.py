"""A model's geometric tolerances as the checks of a plan. What has no exact check gets a stricter one, if any."""

import math
from collections.abc import Iterator, Set
from typing import Any, NamedTuple

import numpy as np

from minzone.cad.features import SAME, Member, members_of
from minzone.cad.model import size_of
from minzone.cad.pmi import Compartment, Tolerance
from minzone.errors import InputError
from minzone.geometry.frames import angle_between
from minzone.inspection.plan.keys import FORM, LOCATION, ORIENTATION, Feature
from minzone.inspection.plan.nominals import as_drawn
from minzone.inspection.plan.pmi_features import Features, Group

Table = dict[str, Any]

KEYS = {"surface_profile": "profile", "concentricity": "coaxiality"}
_MATERIAL = {"maximum_material_requirement": "mmr", "least_material_requirement": "lmr"}
_HARMLESS = {"free_state", "all_around", "all_over", "unless_otherwise_specified", "tangent_plane"}
_GROUPING = {"common_zone", "separate_requirement", "simultaneous_requirement"}
_EASING = {"reciprocity_requirement", "statistical_tolerance", "offset_zone", "dynamic_profile"}
ROUND = ("cylinder", "cone", "sphere", "torus")
_IN_ALL_DIRECTIONS = "its zone has no ⌀, and it is not known in which direction it holds, so it is taken in all"
_MOST_PLANES = 8  # a profile of more is one `surface`


class _Projection(NamedTuple):
    keys: Table  # of the feature
    gap: float = 0.0  # from the end of the cylinder to the face, as at a chamfer


def of_tolerance(item: Tolerance, features: Features, standard: str | None, rest: list[int]) -> Iterator[Table]:
    """`rest` are the places of the faces that nothing else locates. `standard` is None if it is only assumed."""
    refuse(item.modifiers - _HARMLESS - _GROUPING - _EASING - set(_MATERIAL))
    kind, reasons = KEYS.get(item.kind, item.kind), [f"it has no '{own}'" for own in sorted(item.modifiers & _EASING)]
    is_general = item.linked.is_whole or not any(item.linked)
    if kind == "profile" and is_general and not item.linked.faces:
        members = members_of(features.model, range(len(features.model.faces)) if "all_over" in item.modifiers else rest)
        if not members:
            raise InputError("it is a general profile, and every face has another tolerance")
    else:
        members = features.members(item.linked, ("cylinder",))
    if features.off_the_solid(item.linked):
        reasons.append("it may hold only for an area that is drawn on its faces, and is taken over the whole of them")
    kind, groups, shape = _subjects(item, kind, members, features, reasons)
    ends = [_projections(item, group, features, reasons) for group in groups]
    for projections in zip(*ends, strict=True):
        names = [features.named(group, shape, **own.keys) for group, own in zip(groups, projections, strict=True)]
        _require_one_placement(item, kind, [features.resolved[name] for name in names])
        for subject in [names] if kind == "profile" and len(names) > 1 else names:
            first, own = subject if isinstance(subject, str) else subject[0], list(reasons)
            table = {"name": item.name, "source": f"#{item.number}", "feature": subject, kind: item.value}
            table |= _datums(item.datums, kind, features, own) | _zone(item, kind, first, features, standard, own)
            if item.projected:
                table["projected"] = round(item.projected[0] + projections[names.index(first)].gap, 9)
            if (kind == "position" and len(names) > 1) or "simultaneous_requirement" in item.modifiers:
                table.setdefault("together", True)
            table |= {"stricter": "; ".join(dict.fromkeys(own))} if own else {}
            yield table
            if item.most and "modifier" in table:
                yield {key: value for key, value in table.items() if key != "modifier"} | {kind: item.most}


def refuse(modifiers: Set[str]) -> None:
    if modifiers:
        raise InputError(f"its modifier '{min(modifiers).replace('_', ' ')}' is not supported")


def _require_one_placement(item: Tolerance, kind: str, subjects: list[Feature]) -> None:
    """Checks of each feature by itself would pass features that the drawing ties to each other."""
    is_placed = kind in ("position", "profile")
    if "common_zone" in item.modifiers and not is_placed and sum(own.count for own in subjects) > 1:
        raise InputError(f"a common zone for the {kind.replace('_', ' ')} of several features is not supported")
    if kind == "position" and len(subjects) > 1 and (item.is_lower_segment or "separate_requirement" in item.modifiers):
        raise InputError("a lower segment or a separate requirement on a pattern of unlike features is not supported")
    if not is_placed or item.is_lower_segment or subjects[0].shape == "surface":
        refuse(item.modifiers & {"simultaneous_requirement"})


def _subjects(
    item: Tolerance, kind: str, members: list[Member], features: Features, reasons: list[str]
) -> tuple[str, list[Group], str | None]:
    """The characteristic that is checked, and the features that each get it."""
    kinds, is_round = {member.face.kind for member in members}, item.zone.startswith(("cyl", "sph"))
    if kind == "line_profile":
        reasons.append("the file does not say which way its sections run, so it is taken as a surface profile")
    elif kind == "straightness" and not (is_round or item.modifiers & set(_MATERIAL)):
        kind = "flatness" if kinds == {"plane"} else "conicity" if kinds == {"cone"} else "cylindricity"
        reasons.append(f"the straightness of the surface's lines is taken as its {kind}")
    elif kind in (*LOCATION, *ORIENTATION, "straightness", "flatness"):
        if is_round:  # a list may hold stray faces, such as a hole's bottom
            wanted = next((own for own in ("sphere",) * item.zone.startswith("sph") + ROUND if own in kinds), None)
            members = [member for member in members if member.face.kind == wanted] or members
        is_of_size = kind in LOCATION or item.modifiers & set(_MATERIAL) or (kind != "flatness" and len(members) == 2)
        if is_of_size and (widths := features.widths(members)):
            return ("flatness" if kind == "straightness" else kind), widths, "width"
        if kind == "position" and not is_round and len(kinds) > 1:
            kind = "profile"
            reasons.append("the position of an outline is taken as its profile")
    if "profile" not in kind:
        return kind, features.patterns(members), None
    if kinds == {"plane"} and len(members) <= _MOST_PLANES:
        return "profile", features.patterns(members), None
    return "profile", [members], "surface"


def _projections(item: Tolerance, group: Group, features: Features, reasons: list[str]) -> list[_Projection]:
    """A projected zone starts at a face, and runs out of it. Without that face, it is checked at both ends."""
    if not item.projected:
        return [_Projection({})]
    if group[0].face.kind != "cylinder":
        raise InputError(f"a projected zone takes the axis of a cylinder, and not a {group[0].face.kind}")
    axis, rounding = group[0].axis, SAME * size_of(features.model)
    starts = features.members(item.projected[1]) if item.projected[1].faces else []
    if not (starts := [own for own in starts if own.face.kind == "plane"]):
        reasons.append("the file does not say from which face its zone is projected, so it is taken at both ends")
        return [_Projection({"direction": (sense * axis + 0.0).tolist()}) for sense in (1, -1)]
    if any(angle_between(own.axis, axis) > 1 or own.axis @ starts[0].axis < 0 for own in starts):
        raise InputError("the faces from which its zone is projected do not close one end of the cylinder")
    direction = axis * np.sign(axis @ starts[0].axis) + 0.0
    gaps = [
        min(((own.middle - hole.ends(direction)[1]) @ own.axis / (direction @ own.axis) for own in starts), key=abs)
        for hole in group
    ]
    if min(gaps) < -rounding:
        raise InputError("its projected zone starts within the length of the cylinder, which is not supported")
    if max(gaps) <= rounding:
        return [_Projection({"direction": direction.tolist()})]
    reasons.append("its projected zone is taken to start where the cylinder ends, short of the face")
    return [_Projection({"direction": direction.tolist()}, float(max(gaps)))]


def _datums(compartments: list[Compartment], kind: str, features: Features, reasons: list[str]) -> Table:
    found = []
    for datums, modifiers in compartments:
        letters = [features.letter(datum) for datum in datums]
        if unknown := sorted(modifiers - set(_MATERIAL) - {"free_state"}):
            raise InputError(f"the modifier '{unknown[0].replace('_', ' ')}' of datum {letters[0]} is not supported")
        mark = "".join(f"({word[0].upper()})" for word in sorted(modifiers & set(_MATERIAL))[:1])
        if mark and kind not in (*LOCATION, "profile"):
            mark = ""
            reasons.append(f"datum {'-'.join(letters)} is held without its shift")
        elif mark and not all(features.resolved[features.datums[letter]].size for letter in letters):
            mark = ""
            reasons.append(f"the file gives datum {'-'.join(letters)} no size, so it cannot shift")
        found.append("-".join(letters) + mark)
    return {"datums": found} if found else {}


def _zone(item: Tolerance, kind: str, name: str, features: Features, standard: str | None, reasons: list[str]) -> Table:
    feature, table = features.resolved[name], dict[str, Any]()
    for word in sorted(item.modifiers & set(_MATERIAL))[:1]:
        if feature.size and kind != "profile":
            table["modifier"] = _MATERIAL[word]
        else:
            reasons.append("the file gives its feature no size, so it has no bonus")
    if kind == "position" and feature.shape in ROUND and not item.zone.startswith(("cyl", "sph")):
        reasons.append(_IN_ALL_DIRECTIONS)
    if item.is_lower_segment and kind in ("position", "profile"):
        table |= {"orientation_only": True} if item.datums else {"together": False}
    elif "separate_requirement" in item.modifiers and kind in ("position", "profile"):
        table["together"] = False
    if item.displacement is not None:
        if standard is None:
            raise InputError(
                "its unequal zone differs between ISO and ASME, and the file names neither: use --standard"
            )
        table["offset"] = item.displacement - (item.value / 2 if standard == "asme" else 0.0)
    if item.per and kind in FORM and item.kind == kind:
        table["per"] = item.per if len(item.per) > 1 else item.per[0]
    elif item.per:
        reasons.append("it is taken over the whole feature, and not per unit")
    if kind in ORIENTATION and item.datums:
        primary = features.resolved[features.datums[features.letter(item.datums[0].datums[0])]]
        for own, datum in zip((as_drawn(feature) or [])[:1], as_drawn(primary) or [], strict=False):
            angle = math.degrees(angle_between(own.direction, datum.direction))
            if kind == "angularity":
                table["angle"] = round(angle if own.is_axis == datum.is_axis else 90 - angle, 9)
            if own.is_axis and angle < 1 and not item.zone.startswith("cyl"):
                reasons.append(_IN_ALL_DIRECTIONS)  # it is two planes, which could lie any way about the axis
    return table | ({"tangent": True} if "tangent_plane" in item.modifiers else {})
