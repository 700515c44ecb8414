"""The profile of surfaces that only a model describes. They are placed as `fit_profile` does it.

They cannot be members of a gauge. Where they should share one, a pass needs a placement that is seen to suit all.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minzone.cad.nearest import Nearest
from minzone.errors import MinzoneError
from minzone.fitting.bodies.body import Placement
from minzone.fitting.bodies.freedoms import Freedoms
from minzone.geometry.arrays import Floats
from minzone.inspection.characteristics.fixture import surfaces_of
from minzone.inspection.characteristics.placement import asks_to_share, gauge_beside
from minzone.inspection.characteristics.together import Shared
from minzone.inspection.freedoms import OpenFreedoms
from minzone.inspection.part import Part
from minzone.inspection.plan.keys import Requirement
from minzone.inspection.results import Check, Hole, Spots
from minzone.inspection.verdicts import Value, conclude, judge
from minzone.scan.compare import Placed
from minzone.scan.mobility import Mobile
from minzone.scan.profile import minimax


class _Seat(NamedTuple):
    """Some surfaces at one placement."""

    placement: Placement
    value: float
    bound: float
    deviations: Floats  # from the middle of the zone


def evaluate(part: Part, check: Requirement, blank: Check, rule: str, quantity: str) -> Check:
    system, surfaces, seat = part.system(check.references), surfaces_of(part, check), _alone(part, check)
    notes = [rule, "best fit within the open freedoms"] if _freedoms(part, check).degrees else [rule]
    doubts, bound = [], seat.bound
    if others := _companions(part, check):
        names = ", ".join(dict.fromkeys(name for other in others for name in other.features))
        notes.append(f"gauged together with {names}")
        if placement := _suiting_all(part, check):
            seat = _held_at(part, check, placement)
        else:
            doubts.append(
                f"it fits by itself, but no placement was found that also suits {names}: "
                "set `together = false` if the drawing lets it be gauged separately"
            )
    elif any(reference.modifier for reference in check.references):
        notes.append("without datum shift")
        if seat.value > check.tolerance:
            doubts.append("a datum shift might let it pass, and is not tried for a `surface`")
    value = Value(seat.value, min(bound, seat.value), seat.value, "; ".join(notes)).resting_on(doubts)
    result = conclude(blank, system.bearing(value), part.rounding)
    owns = np.split(np.abs(seat.deviations), np.cumsum([len(surface.points) for surface in surfaces])[:-1])
    values = [Value.exactly(2 * own.max(), "") for own in owns]
    holes = [
        Hole(surface.name, own.value, "undecided" if result.reason else judge(own, blank.limits, part.rounding))
        for surface, own in zip(surfaces, values, strict=True)
    ]
    deviations, drawn = seat.deviations + check.offset, seat.placement.drawn(_points(part, [check]))
    limits = check.offset - check.tolerance / 2, check.offset + check.tolerance / 2
    return replace(
        result,
        extremes=(float(deviations.min()), float(deviations.max())),
        deviations=Spots.of(drawn, deviations, limits, quantity, are_drawn=True),
        holes=tuple(holes) if len(holes) > 1 else (),
    )


def _freedoms(part: Part, check: Requirement) -> OpenFreedoms:
    free = part.system(check.references).open
    return free.with_shifts() if check.orientation_only else free


def _points(part: Part, checks: Sequence[Requirement]) -> Floats:
    return np.vstack([surface.points for check in checks for surface in surfaces_of(part, check)])


def _seated(part: Part, checks: Sequence[Requirement], start: Placement, free: OpenFreedoms, prove: bool) -> _Seat:
    """As one surface. The checks have the same offset."""
    assert part.plan.modelled is not None  # the plan's rules have seen to that
    nearest, points, named = Nearest.of(part.plan.modelled.model), _points(part, checks), free.named()
    among = np.zeros(len(nearest.model.faces), bool)
    for name in (name for check in checks for name in check.features):
        among[[place for walls in part.plan.modelled.members[name] for wall in walls for place in wall]] = True
    mobile = Mobile.about(start, Freedoms.named(named.names, False), nearest, named.origin, named.axes)
    placed = Placed(points, None, nearest, start, np.inf, None, checks[0].offset, among)
    fit, deviations = minimax(placed, np.arange(len(points)), mobile, np.zeros(mobile.size), prove)
    return _Seat(Placement(fit.rotation, fit.translation), 2 * fit.objective, 2 * fit.bound, deviations)


def _alone(part: Part, check: Requirement) -> _Seat:
    if (key := ("alone", id(check))) not in part.gauges:
        start = part.system(check.references).placement
        part.gauges[key] = _seated(part, [check], start, _freedoms(part, check), part.prove)
    seat: _Seat = part.gauges[key]
    return seat


def _held_at(part: Part, check: Requirement, placement: Placement) -> _Seat:
    alone = _alone(part, check)
    if placement is alone.placement:
        return alone
    return _seated(part, [check], placement, _freedoms(part, check).none(), prove=False)


def _surface_checks(part: Part, check: Requirement) -> list[Requirement]:
    """Those with its datums that should share a gauge, the tightest first. One that fails by itself pulls no other."""
    found = [
        other
        for other in part.plan.checks
        if other.references == check.references
        and asks_to_share(part, other)
        and any(surface.needs_model for surface in surfaces_of(part, other))
        and _alone(part, other).value <= other.tolerance
    ]
    return sorted(found, key=lambda other: other.tolerance)


def _gauge(part: Part, check: Requirement) -> Shared | None:
    """That of the other features, if it fits. If not, their own checks say so."""
    with suppress(MinzoneError):
        shared = gauge_beside(part, check)
        if shared and min(shared.clearances.values()) >= -part.rounding:
            return shared
    return None


def _companions(part: Part, check: Requirement) -> list[Requirement]:
    """The other checks that must be met at the same placement."""
    if not (asks_to_share(part, check) and part.system(check.references).with_shift.degrees):
        return []
    if _alone(part, check).value > check.tolerance:
        return []
    gauge = _gauge(part, check)
    others = [other for other in _surface_checks(part, check) if other is not check]
    return others + ([member.check for member in gauge.fixture.members] if gauge else [])


def _suiting_all(part: Part, check: Requirement) -> Placement | None:
    if (key := ("suiting all", check.references)) not in part.gauges:
        checks, gauge = _surface_checks(part, check), _gauge(part, check)

        def suits(placement: Placement) -> bool:
            return all(_held_at(part, own, placement).value <= own.tolerance for own in checks)

        part.gauges[key] = next(filter(suits, _placements_to_try(part, checks, gauge)), None)
    found: Placement | None = part.gauges[key]
    return found


def _placements_to_try(part: Part, checks: list[Requirement], gauge: Shared | None) -> Iterator[Placement]:
    """Those at which any gauge fits: where the surfaces lie best, and then where the gauge does."""
    tightest, free = _alone(part, checks[0]).placement, _freedoms(part, checks[0])
    alike = [check for check in checks if check.offset == checks[0].offset]

    def fits(placement: Placement) -> bool:
        if not gauge:
            return True
        seat = gauge.fixture.seat(gauge.fixture.members, free.none(), placement, prove=False)
        return seat.fit.objective <= part.rounding

    if fits(tightest):
        yield tightest
    if len(alike) > 1 and fits(joint := _seated(part, alike, tightest, free, prove=False).placement):
        yield joint
    if gauge:
        left = free.leaving(member.nominal for member in gauge.fixture.members)
        yield _seated(part, alike, gauge.placement, left, prove=False).placement
