"""Faults in the datums of a check, each as (key, sentence)."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats, in_space, length, unit
from minzone.inspection.features import SHAPES
from minzone.inspection.freedoms import TYPED, OpenFreedoms
from minzone.inspection.nominal import Nominal
from minzone.inspection.plan.keys import LOCATION, ORIENTATION, RUNOUT, Feature, Reference, Requirement
from minzone.inspection.plan.nominals import as_drawn, at_basic_angle, basic_angle, stated_direction

Faults = Iterator[tuple[str, str]]


class Context(NamedTuple):
    """The parts of a plan that are valid by themselves."""

    features: Mapping[str, Feature | None]  # None: it has faults of its own
    datums: Mapping[str, str]
    standard: object
    version: object
    units: object

    def members(self, reference: Reference) -> list[tuple[str, Feature]]:
        """Each letter of a datum, with its feature."""
        found = [(letter, self.features[self.datums[letter]]) for letter in reference.letters]
        return [(letter, feature) for letter, feature in found if feature]


def has_size(feature: Feature) -> bool:
    return "size" in SHAPES[feature.shape].KEYS


def may_shift(characteristic: str, datum: Feature) -> bool:
    return has_size(datum) and characteristic in (*LOCATION, "profile")


def system_faults(where: str, check: Requirement, plan: Context) -> Faults:
    faults, name = [], check.characteristic
    for reference in check.references:
        members = plan.members(reference)
        if len(kinds := sorted({SHAPES[feature.shape].DATUM for _, feature in members})) > 1:
            faults.append((f"{where}.datums", f"{reference.name} mixes {' with '.join(kinds)}"))
        for letter in reference.letters:
            faults += _member_faults(where, check, reference, letter, plan)
    shapes = [SHAPES[feature.shape] for reference in check.references for _, feature in plan.members(reference)]
    if check.datums and name in (*RUNOUT, "coaxiality") and not any(shape.ZONE == "diameter" for shape in shapes):
        faults.append((f"{where}.datums", f"{name} needs a datum axis: a cylinder or circle, or a cone or torus"))
    yield from faults
    if plan.version == 1:
        yield from _version_1_faults(where, check, plan)
    elif not faults:
        yield from _geometry_faults(where, check, plan)


def _member_faults(where: str, check: Requirement, reference: Reference, letter: str, plan: Context) -> Faults:
    feature, own = plan.features[plan.datums[letter]], f"features.{plan.datums[letter]}"
    assert feature is not None
    why = f"is needed because {where} uses it as datum {letter}"
    if SHAPES[feature.shape].needs_model:
        yield (
            f"{where}.datums",
            f"{letter} is no plane, width, cylinder, cone, sphere or torus, so it cannot be a datum",
        )
    if reference.modifier and not may_shift(check.characteristic, feature):
        yield f"{where}.datums", f"{letter} can shift only as a feature of size, for a location or a surface profile"
    elif reference.modifier and not feature.size:
        yield f"{own}.size", f"{why} with shift"
    if (has_size(feature) or feature.shape == "cone") and not feature.side:
        yield f"{own}.side", f"{why}: 'inner' or 'outer'"
    if feature.shape == "cone" and not feature.angle:
        yield f"{own}.angle", f"{why}: its included angle, as drawn"
    if feature.count > 1 and not feature.places:
        yield f"{own}.positions", f"{why}, which is a pattern"
    if plan.version != 1 and as_drawn(feature) is None:
        yield f"{own}.normal", f"{why}: its outward normal, as drawn"


def _geometry_faults(where: str, check: Requirement, plan: Context) -> Faults:
    """The datum loop, on the nominals alone."""
    datums = [
        [nominal for _, feature in plan.members(reference) for nominal in as_drawn(feature) or []]
        for reference in check.references
    ]
    if not datums:
        return
    places = np.array([nominal.position for nominals in datums for nominal in nominals])
    in_plane = plan.members(check.references[0])[0][1].shape == "line" and len(datums[0]) == 1
    free = OpenFreedoms.all(places.mean(axis=0), length(np.ptp(places, axis=0)), in_plane)
    for reference, nominals in zip(check.references, datums, strict=True):
        first = nominals[0]
        kind = SHAPES[plan.members(reference)[0][1].shape].DATUM
        if kind == "targets" and free.keeping(_moves(free, nominals)).degrees > free.leaving(nominals).degrees:
            yield (
                f"{where}.datums",
                f"the targets of {reference.name} are too few, or in a row, to fix all that it should",
            )
        if kind == "faces" and any(length(own.direction - first.direction) > TYPED for own in nominals):
            yield f"{where}.datums", f"the faces of {reference.name} must have the same normal, to be one datum"
        if (left := free.leaving(nominals)).degrees == free.degrees:
            yield f"{where}.datums", fixes_nothing(reference)
        free = left
    if check.characteristic in ORIENTATION and (feature := plan.features.get(check.feature)):
        yield from _orientation_faults(
            where, check, feature, [own[0] for own in datums if own[0].direction.any()], free
        )
    if check.distance and check.in_direction and free.swings(unit(in_space(np.array(check.in_direction)))):
        yield f"{where}.datums", "do not fix the direction `in_direction`"


def _moves(free: OpenFreedoms, nominals: list[Nominal]) -> Floats:
    return np.vstack([free.moves(nominal.position, nominal.across) for nominal in nominals])


def _orientation_faults(
    where: str, check: Requirement, feature: Feature, datums: list[Nominal], free: OpenFreedoms
) -> Faults:
    shape, stated = SHAPES[feature.shape], stated_direction(feature)
    key, is_axis = f"features.{check.feature}.{shape.DIRECTION_KEY}", shape.ZONE == "diameter"
    if len(free.turns) == 3:
        yield f"{where}.datums", f"{check.characteristic} needs datums that fix a direction"
    elif check.characteristic not in shape.CHARACTERISTICS:
        return
    elif stated is None:
        if not datums or (not len(free.turns) and basic_angle(check, is_axis, datums[0])):
            yield key, f"is needed by {where}, whose datums fix every turn"
    elif datums and all(at_basic_angle(stated, own, basic_angle(check, is_axis, own)) is None for own in datums):
        yield key, f"is not at the angle to its datums that the {check.characteristic} of {where} asks for"


def _version_1_faults(where: str, check: Requirement, plan: Context) -> Faults:
    """Version 1 takes the senses of its datums from directions as measured, which it therefore needs."""
    name, has_axis = check.characteristic, False
    for rank, reference in enumerate(check.references):
        members = plan.members(reference)
        for letter, feature in members:
            own, why = f"features.{plan.datums[letter]}", f"is needed because {where} uses it as datum {letter}"
            if has_size(feature):
                if has_axis and not feature.places:
                    yield f"{own}.position", f"{why}, to fix the turn"
                gives_z = rank == 0 and letter == reference.letters[0] and feature.shape == "cylinder"
                if gives_z and name == "position" and not feature.along:
                    yield f"{own}.along", f"{why}: roughly its +z, as measured"
            elif feature.shape == "line" and rank == 0 and name not in LOCATION:
                yield (
                    f"{where}.datums",
                    f"{letter} is a line, which can be the primary datum only for a position in 2-D",
                )
            else:
                is_minimax = feature.association_in(plan.standard) == "minimax"
                if not feature.outward and (name == "position" or not is_minimax or len(check.datums) > 1):
                    yield f"{own}.outward", f"{why}: roughly away from the material, as measured"
                if (rank or feature.shape == "line") and not feature.normal and not has_axis:
                    yield f"{own}.normal", f"{why}: its nominal outward normal in the datum frame"
        has_axis = has_axis or any(SHAPES[feature.shape].ZONE == "diameter" for _, feature in members)


def fixes_nothing(reference: Reference) -> str:
    return f"datum {reference.name} fixes nothing that the datums before it leave open"
