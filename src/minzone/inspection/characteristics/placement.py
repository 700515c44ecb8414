"""Checks whose zones stand at their nominal places, and move as one gauge within the freedoms that are open."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from minzone.errors import DegenerateError
from minzone.fitting.bodies.body import Placement
from minzone.geometry.arrays import Floats, length
from minzone.inspection.characteristics.fixture import Fixture, Member, nominals_of, surfaces_of
from minzone.inspection.characteristics.gauging import loosened, value_of
from minzone.inspection.characteristics.together import Shared, share_out
from minzone.inspection.freedoms import TYPED, Named
from minzone.inspection.nominal import Nominal
from minzone.inspection.part import Part, References
from minzone.inspection.plan.keys import Requirement
from minzone.inspection.results import Check, Hole, Shift
from minzone.inspection.verdicts import Value, conclude, judge
from minzone.plurals import counted

# The fields of a check that its kind adds, from its members, their own results and their placement.
Details = Callable[[Part, list[Member], list[Hole], Placement], dict[str, Any]]


def evaluate_placed(part: Part, check: Requirement, blank: Check, details: Details, rule: str = "") -> Check:
    shared = _shared(part, check, _may_shift(check))
    result = _concluded(part, check, blank, shared, details, rule)
    if part.details and shared.fixture.shift:
        blank = replace(blank, datums=tuple(reference.name for reference in check.references))
        unshifted = _concluded(part, check, blank, _shared(part, check, shift=False), details, rule)
        result = replace(result, without_shift=unshifted, shifts=_shifts(part, check, shared))
    return result


def gauge_beside(part: Part, check: Requirement) -> Shared | None:
    """That of the other checks which this one should share, but cannot since only a model describes its surfaces."""
    members = _sharing(part, check.references)
    return _shared(part, members[0], _may_shift(check)) if members else None


def _may_shift(check: Requirement) -> bool:
    return any(reference.modifier for reference in check.references)


def _shared(part: Part, check: Requirement, shift: bool) -> Shared:
    checks = _sharing(part, check.references) if asks_to_share(part, check) else []
    checks = checks if any(other is check for other in checks) else [check]
    if (key := (shift, *map(id, checks))) not in part.gauges:
        part.gauges[key] = share_out(Fixture(part, checks, shift), checks)
    shared: Shared = part.gauges[key]
    return shared


def _concluded(part: Part, check: Requirement, blank: Check, shared: Shared, details: Details, rule: str) -> Check:
    standing = shared.standings[id(check)]
    members = [member for member in shared.fixture.members if member.check is check]
    _require_spare_points(shared.fixture)
    value = value_of(standing.seat.fit, check, [member.gauged for member in members])
    attained = check.tolerance + 2 * standing.overlap
    value = value._replace(value=attained, low=check.tolerance + 2 * standing.bound, high=attained)
    owns = [_own_value(member, shared) for member in members]
    if loose := [own for own in owns if own.low < own.high or own.doubts]:
        widest = max(loose, key=lambda own: own.high)
        value = value._replace(
            low=value.low - max(own.value - own.low for own in loose), high=max(value.high, widest.high)
        ).resting_on([doubt for own in loose for doubt in own.doubts], widest.warnings)
    value = value._replace(rule="; ".join(filter(None, [rule, value.rule, *_notes(check, shared)])))
    holes = [
        Hole(member.surface.name, own.value, judge(own, blank.limits, part.rounding))
        for member, own in zip(members, owns, strict=True)
    ]
    result = conclude(blank, shared.fixture.system.bearing(value), part.rounding)
    result = replace(result, **details(part, members, holes, shared.placement))
    if result.verdict == "undecided":
        return replace(result, holes=tuple(replace(hole, verdict="undecided") for hole in result.holes))
    return result


def _require_spare_points(fixture: Fixture) -> None:
    """Of faces: three points of one lie in any zone that may tilt."""
    members, free = fixture.members, fixture.free
    count = sum(len(member.surface.points) for member in members)
    is_of_faces = all(member.surface.sighting.is_face for member in members)
    if is_of_faces and not fixture.shift and count <= free.degrees - free.leaving(m.nominal for m in members).degrees:
        raise DegenerateError(f"{counted(count, 'point')} can be fitted exactly with these datums: measure more")


def _own_value(member: Member, shared: Shared) -> Value:
    check, surface, nominal, mouth, gauged = member
    value = Value.exactly(check.tolerance - 2 * shared.clearances[id(member)], "")
    if check.characteristic == "profile":  # which is about the surface, and not about a median that it implies
        return value
    direction = shared.placement.rotation @ nominal.direction if nominal.is_axis else None
    return loosened(value, surface, mouth, direction, gauged.median)


def asks_to_share(part: Part, check: Requirement) -> bool:
    """Whether it is to be gauged with the others that have its datums. What was not scanned cannot be."""
    wanted = part.plan.standard == "asme" and bool(check.datums) if check.together is None else check.together
    is_placed = check.characteristic in ("position", "profile") and not check.orientation_only
    return wanted and is_placed and all(map(part.surfaces.get, check.features))


def _sharing(part: Part, references: References) -> list[Requirement]:
    """The checks that share one gauge with these datums. What nothing moves cannot affect the others."""
    free = part.system(references).with_shift
    return [
        check
        for check in part.plan.checks
        if check.references == references
        and asks_to_share(part, check)
        and not any(surface.needs_model for surface in surfaces_of(part, check))
        and free.leaving(nominals_of(part, check)).degrees < free.degrees
    ]


def _notes(check: Requirement, shared: Shared) -> list[str]:
    notes, members, standing = [], shared.fixture.members, shared.standings[id(check)]
    if others := dict.fromkeys(name for own in members if own.check is not check for name in own.check.features):
        notes.append(f"gauged together with {', '.join(others)}")
    if standing.note:
        notes.append(standing.note)
    if motions := _motions(standing.seat.named, [member.nominal for member in members]):
        notes.append(f"best fit by {' and '.join(motions)}")
    if check.orientation_only:
        notes.append("the datums fix turns only")
    boundaries = {boundary.letter: boundary.words for boundary in shared.fixture.boundaries}
    return notes + [f"datum {letter} may shift about a boundary of {size}" for letter, size in boundaries.items()]


def _motions(named: Named, nominals: list[Nominal]) -> list[str]:
    """The open freedoms in words, without a slide along all the axes."""
    turns = [name for name in named.names if name[0] == "r"]
    shifts = [
        _axis_name(axis)
        for name, axis in zip(("tx", "ty", "tz"), named.axes, strict=True)
        if name in named.names and any(length(nominal.across @ axis) > TYPED for nominal in nominals)
    ]
    words = [f"shifting in {', '.join(shifts)}"] if shifts else []
    if len(turns) == 1:
        words.append(f"turning about {_axis_name(named.axes['xyz'.index(turns[0][1])])}")
    elif turns:
        words.append("turning and tilting")
    return words


def _axis_name(axis: Floats) -> str:
    if np.abs(axis).max() > 1 - TYPED**2:
        return "xyz"[np.abs(axis).argmax()]
    shown = np.round(axis, 3)
    shown *= np.sign(shown[np.abs(shown).argmax()])  # either sense means the same
    return f"({', '.join(f'{number + 0.0:g}' for number in shown)})"


def _shifts(part: Part, check: Requirement, shared: Shared) -> tuple[Shift, ...]:
    """How far the gauge has moved at each datum that may shift, where that is furthest."""
    before, after, shifts = shared.fixture.system.placement, shared.placement, []
    for reference in check.references:
        moves = []
        for name in part.datum_features((reference,)) if reference.modifier else ():
            for surface, nominal in zip(part.surfaces[name], part.nominals(name, check.references), strict=True):
                points = surface.median("asme").points  # the ends of its axis, or all over its middle plane
                own = (before.drawn(points) - after.drawn(points)) @ nominal.across.T @ nominal.across
                moves.append(own[np.linalg.norm(own, axis=1).argmax()])
        if moves:
            move = max(moves, key=length)
            shifts.append(Shift(reference.name, length(move), (move + 0.0).tolist()))
    return tuple(shifts)
