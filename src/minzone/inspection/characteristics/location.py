"""Position, coaxiality and symmetry: where each member of the gauge lies, with its size and its bonus."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from minzone.errors import MinzoneError
from minzone.fitting.bodies.body import Placement
from minzone.geometry.arrays import Floats, squared_lengths
from minzone.geometry.frames import Z, angle_between
from minzone.inspection.characteristics.fixture import Member
from minzone.inspection.characteristics.gauging import ZONES
from minzone.inspection.characteristics.placement import evaluate_placed
from minzone.inspection.freedoms import TYPED
from minzone.inspection.part import Part
from minzone.inspection.plan.keys import Requirement
from minzone.inspection.results import Check, Hole, Spots

_TIED = 1000  # times the rounding of the coordinates


def evaluate(part: Part, check: Requirement, blank: Check) -> Check:
    return evaluate_placed(part, check, blank, _details)


def _details(part: Part, members: list[Member], holes: list[Hole], placement: Placement) -> dict[str, Any]:
    holes = [_described(part, member, placement, hole) for member, hole in zip(members, holes, strict=True)]
    # Several members often decide together. Rounding must not choose whose size and bonus are shown.
    tied, nominal = max(hole.value for hole in holes) - _TIED * part.rounding, members[0].nominal
    worst = next(hole for hole in holes if hole.value >= tied)
    details: dict[str, Any] = {"measured": worst.measured, "bonus": worst.bonus, "allowed": worst.allowed}
    if nominal.is_plane and part.details:
        with suppress(MinzoneError):  # the gauge has decided without them
            details["deviations"] = _spots(part, members, placement, worst.allowed or members[0].check.tolerance)
    return details | {"holes": tuple(holes), "zone": ZONES[len(nominal.across)]}


def _described(part: Part, member: Member, placement: Placement, hole: Hole) -> Hole:
    check, surface, nominal, *_ = member
    # Plans of version 1 give x and y alone for a hole along z, as their programs expect.
    in_plane = part.plan.version == 1 and nominal.is_axis and angle_between(nominal.direction, Z) < TYPED
    count, direction = (2, None) if in_plane else (3, nominal.direction.tolist() if nominal.is_axis else None)
    hole = replace(hole, position=nominal.position[:count].tolist(), direction=direction)
    if not part.details:
        return hole
    with suppress(MinzoneError):  # the gauge has decided without these
        centre = placement.drawn(surface.fitted().position)
        hole = replace(hole, deviation=(nominal.offset(centre)[:count] + 0.0).tolist())
        hole = replace(hole, size=(size := surface.mating_size(check.material)))
        if check.material:
            hole = replace(hole, bonus=(bonus := surface.bonus(check.material, size)))
            offsets = (_median(part, member, placement) - nominal.position) @ nominal.across.T
            hole = replace(
                hole, measured=2 * float(squared_lengths(offsets).max()) ** 0.5, allowed=check.tolerance + bonus
            )
    return hole


def _median(part: Part, member: Member, placement: Placement) -> Floats:
    """In the drawing's coordinates."""
    median = member.gauged.median or member.surface.median(part.plan.standard, mouth=member.mouth)
    return placement.drawn(median.points)


def _spots(part: Part, members: list[Member], placement: Placement, allowed: float) -> Spots:
    places = [_median(part, member, placement) for member in members]
    values = [member.nominal.ideal().deviations(own) for member, own in zip(members, places, strict=True)]
    limits = -allowed / 2, allowed / 2
    return Spots.of(np.vstack(places), np.concatenate(values), limits, "Distance from the true plane", are_drawn=True)
