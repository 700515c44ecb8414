"""Faults of one check: keys that do not go with its characteristic, or with its features. Each is (key, sentence)."""

from contextlib import suppress

import numpy as np

from minzone.errors import InputError
from minzone.geometry.arrays import in_space, unit
from minzone.geometry.frames import angle_between
from minzone.inspection.features import SHAPES
from minzone.inspection.plan.datum_rules import Context, Faults, has_size
from minzone.inspection.plan.keys import DIMENSIONS, FORM, OF_A_MEDIAN, ORIENTATION, PROFILE, Feature, Requirement
from minzone.inspection.plan.nominals import as_drawn, datum_of_symmetry, section_normal, stated_direction

# The characteristics that each key goes with, and how a message names them.
GOES_WITH = {
    "together": (("position", "profile"), "position or profile"),
    "reference": (FORM, "form tolerances"),
    "orientation_only": (("position", *PROFILE), "position or profile"),
    "offset": (PROFILE, "profile"),
    "projected": (("position", *ORIENTATION), "position or orientation"),
    "in_direction": (("position", "distance"), "position or distance"),
    "tangent": (("position", "profile", *ORIENTATION), "orientation, position or profile"),
    "per": (("straightness", "flatness"), "straightness or flatness"),
    "section_normal": (("line_profile",), "line_profile"),
    "to": (("distance", "angle_between", "diameter"), "distance, angle_between or a cone's diameter"),
    "height": (("diameter",), "a cone's diameter"),
}
WITHOUT_DATUMS = (*FORM, "position", *PROFILE, *DIMENSIONS)  # these need none
_NEED_VERSION_2 = {"symmetry", *PROFILE, "to", "orientation_only", "projected", "in_direction", "tangent"}
_SQUARE = 0.01  # a cosine that is smaller is that of a right angle as typed
_PARALLEL = 0.01  # radians


def option_faults(where: str, check: Requirement, plan: Context) -> Faults:
    name, given = check.characteristic, check.model_fields_set
    for key, (characteristics, words) in GOES_WITH.items():
        if key in given and name not in characteristics:
            yield f"{where}.{key}", f"goes with {words} only"
    for key in sorted(given & _NEED_VERSION_2) if plan.version == 1 else ():
        yield f"{where}.{key}", "needs a plan of version 2"
    if check.datums and (name in FORM or (name in DIMENSIONS and not check.in_direction)):
        yield f"{where}.datums", f"{name} takes no datums" + (", unless with in_direction" if check.distance else "")
    may_lack_datums = name in WITHOUT_DATUMS and not check.orientation_only
    if not check.datums and (not may_lack_datums or (check.distance and check.in_direction)):
        needs = "orientation_only" if check.orientation_only else "in_direction" if check.distance else name
        yield f"{where}.datums", f"{needs} needs a datum"
    if check.tolerance == 0 and not check.material:
        yield f"{where}.{name}", "a tolerance of 0 needs the modifier 'mmr' or 'lmr'"
    if (name == "angularity") != ("angle" in given):
        yield f"{where}.angle", "angularity needs its angle, and no other characteristic takes one"
    if check.reference in ("mc", "mi") and name in ("straightness", "flatness", "conicity", "toroidicity"):
        yield f"{where}.reference", f"{name} is taken from 'mz' or 'ls'"
    if len(check.features) > 1 and name not in PROFILE:
        yield f"{where}.feature", "only a profile covers several features: write a check for each"
    if len(set(check.features)) < len(check.features):
        yield f"{where}.feature", "names a feature twice"
    if check.together and check.orientation_only:
        yield f"{where}.together", "a lower segment is never gauged with other checks"
    if check.per and (check.material or check.reference != "mz"):
        yield f"{where}.per", "goes with the minimum zone, regardless of size"
    if isinstance(check.per, list) and name == "straightness":
        yield f"{where}.per", "is one length for straightness"
    if name in ("distance", "angle_between") and not check.to:
        yield f"{where}.to", f"is missing: {name} is taken from another feature"
    if check.to == check.feature:
        yield f"{where}.to", "must be another feature"
    if name in ("angle_between", "included_angle") and (check.limits[0] or 0.0) >= 180:
        yield f"{where}.{name}", "an angle is at most 180 degrees"


def callout_faults(where: str, check: Requirement, plan: Context) -> Faults:
    name, takes_all = check.characteristic, True
    features = {own: feature for own in check.features if (feature := plan.features.get(own))}
    for own, feature in features.items():
        is_later = plan.version == 1 and feature.shape in ("line", "plane") and name == "position"
        if name not in SHAPES[feature.shape].CHARACTERISTICS:
            takes = " or ".join(shape for shape, kind in SHAPES.items() if name in kind.CHARACTERISTICS)
            takes_all = False
            yield f"{where}.{name}", f"takes a {takes}, but {own!r} is a {feature.shape}"
        elif is_later:
            yield f"{where}.{name}", f"of a {feature.shape} needs a plan of version 2"
    if not takes_all or len(features) < len(check.features):
        return
    for own, feature in features.items():
        yield from _nominal_faults(where, check, f"features.{own}", feature)
        yield from _modifier_faults(where, check, f"features.{own}", feature, plan.standard)
        yield from _zone_faults(where, check, feature)
    if name in DIMENSIONS:
        yield from _dimension_faults(where, check, features[check.feature], plan)
    elif name == "symmetry":
        yield from _symmetry_faults(where, check, features[check.feature], plan)
    elif name == "line_profile":
        yield from _section_faults(where, check, list(features.values()))


def _nominal_faults(where: str, check: Requirement, own: str, feature: Feature) -> Faults:
    name, shape = check.characteristic, SHAPES[feature.shape]
    is_placed = name in PROFILE and (len(check.features) > 1 or (check.datums and not check.orientation_only))
    if (name == "position" or is_placed) and not (feature.places or shape.needs_model):
        others = " (or positions, or bolt_circle)" if "bolt_circle" in shape.KEYS else ""
        yield f"{own}.position", f"is needed by {where}{others}"
    needed = shape.PROFILE_KEYS if name in PROFILE else ("normal",) if name == "position" else ()
    for key in needed:
        if key in shape.KEYS and getattr(feature, key) is None:
            yield f"{own}.{key}", f"is needed by {where}, as drawn"
    if name == "coaxiality" and feature.count > 1:
        yield f"{where}.{name}", "takes one feature, not a pattern"
    if check.tangent and not (feature.normal or feature.outward):
        yield f"{own}.normal", f"is needed by {where}, to tell on which side the tangent plane lies"


def takes_modifier(characteristic: str, feature: Feature) -> bool:
    return characteristic in OF_A_MEDIAN and has_size(feature)


def _modifier_faults(where: str, check: Requirement, own: str, feature: Feature, standard: object) -> Faults:
    name = check.characteristic
    has_median = takes_modifier(name, feature)
    if check.material and not has_median:
        yield (
            f"{where}.modifier",
            "goes with the location, orientation or form of the axis, centre or median plane of a size",
        )
    elif check.material and not feature.size:
        yield f"{own}.size", f"is needed for the modifier of {where}"
    elif check.material:
        with suppress(InputError):  # the feature's own rules name a faulty class
            if feature.boundary(check.material, check.tolerance)[0] < 0:
                yield f"{where}.{name}", "is larger than the feature's smallest size, so no gauge exists"
    if has_median and not feature.side and (check.material or (standard == "asme" and name not in FORM)):
        yield f"{own}.side", f"is needed by {where}: 'inner' or 'outer'"


def _zone_faults(where: str, check: Requirement, feature: Feature) -> Faults:
    if check.projected and feature.shape != "cylinder":
        yield f"{where}.projected", f"takes the axis of a cylinder, and not a {feature.shape}"
    if check.tangent and feature.shape != "plane":
        yield f"{where}.tangent", f"takes a plane, and not a {feature.shape}"
    if check.in_direction and check.characteristic == "position":
        nominals = as_drawn(feature)
        if not nominals or (nominal := nominals[0]).is_plane:
            yield f"{where}.in_direction", f"takes an axis or a centre: a {feature.shape} has one direction already"
        elif abs(unit(in_space(np.array(check.in_direction))) @ nominal.direction) > _SQUARE:
            yield f"{where}.in_direction", f"must be square to the `direction` of {check.feature!r}"


def _dimension_faults(where: str, check: Requirement, feature: Feature, plan: Context) -> Faults:
    name, other = check.characteristic, plan.features.get(check.to or "")
    if name == "diameter" and (feature.shape == "cone") != bool(check.to):
        sentence = "is missing: a cone's diameter is taken at a `height` from a plane"
        yield f"{where}.to", sentence if feature.shape == "cone" else "does not go with the diameter of a torus"
    if other is None:
        return
    takes = (
        ("plane", "width") if name == "diameter" else [s for s, kind in SHAPES.items() if name in kind.CHARACTERISTICS]
    )
    if other.shape not in takes:
        yield f"{where}.to", f"takes a {' or '.join(takes)}, but {check.to!r} is a {other.shape}"
        return
    if other.count > 1:
        yield f"{where}.to", "takes one feature, not a pattern"
    base_name, base = (check.to, other) if SHAPES[other.shape].ZONE == "width" else (check.feature, feature)
    if name != "angle_between" and SHAPES[base.shape].DATUM == "faces" and not (base.normal or base.outward):
        yield f"features.{base_name}.normal", f"is needed by {where}, to tell on which side it is touched"
    normals = [stated_direction(own) for own in (feature, other) if SHAPES[own.shape].ZONE == "width"]
    known = [normal for normal in normals if normal is not None]
    if name == "distance" and not check.in_direction and len(known) == 2 and angle_between(*known) > _PARALLEL:
        yield f"{where}.distance", f"{check.feature!r} and {check.to!r} are not drawn parallel"


def _symmetry_faults(where: str, check: Requirement, feature: Feature, plan: Context) -> Faults:
    datums = [plan.features.get(plan.datums.get(reference.letters[0], "")) for reference in check.references]
    if datums and all(datums) and datum_of_symmetry(feature, [datum for datum in datums if datum]) is None:
        if SHAPES[feature.shape].ZONE == "width" and not feature.normal:
            yield f"features.{check.feature}.normal", f"is needed by {where}, unless a datum is a width"
        else:
            yield f"{where}.datums", f"none is a width, or an axis, that has a middle plane along {check.feature!r}"


def _section_faults(where: str, check: Requirement, features: list[Feature]) -> Faults:
    normal = section_normal(check, features)
    if normal is None:
        if any(feature.shape != "line" for feature in features):
            yield f"{where}.section_normal", "is missing: it says which way the surfaces are cut"
        return
    for name, feature in zip(check.features, features, strict=True):
        for nominal in (as_drawn(feature) or [])[:1]:
            if abs(abs(normal @ nominal.direction) - nominal.is_axis) > (_SQUARE**2 if nominal.is_axis else _SQUARE):
                yield f"{where}.section_normal", f"does not cut {name!r} squarely"
