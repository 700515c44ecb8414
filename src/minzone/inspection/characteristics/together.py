"""Checks that are gauged together share one placement, at which each has its own value.

The placement favours none: it makes the largest share of a tolerance that is used least, and then does the same for
the features that had no say in that. A check that would fail even by itself has no say until the others are placed, so
that it cannot drag them out of their zones.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from minzone.fitting.bodies.body import Placement
from minzone.fitting.cautions import Concern, concerning
from minzone.geometry.arrays import Floats
from minzone.inspection.characteristics.fixture import Fixture, Member, Seat
from minzone.inspection.freedoms import OpenFreedoms
from minzone.inspection.plan import Requirement

_MOST_STEPS = 12
_BALANCED = 1e-8  # of a tolerance
_LEAST_ROOM = 1e-3  # of the largest: what a check counts as having if it allows nothing


class Standing(NamedTuple):
    """Of one check."""

    overlap: float
    bound: float  # no placement that suits the checks that it was gauged with has less
    seat: Seat  # from which that bound and any warnings come
    note: str = ""


class Shared(NamedTuple):
    fixture: Fixture
    placement: Placement
    clearances: dict[int, float]  # by the `id` of each member
    standings: dict[int, Standing]  # by that of each check


def share_out(fixture: Fixture, checks: Sequence[Requirement]) -> Shared:
    members = fixture.members
    whole = fixture.seat(members, fixture.free)
    if len(checks) == 1 or concerning(Concern.DATUM_MISFIT, whole.fit.warnings):
        standing = Standing(whole.fit.objective, fixture.bound(members, whole), whole)
        clearances = dict(zip(map(id, members), whole.fit.clearances.tolist(), strict=False))
        return Shared(fixture, whole.placement, clearances, dict.fromkeys(map(id, checks), standing))
    standings = _standings(fixture, checks, whole)
    to_blame = [member for member in members if standings[id(member.check)].note]
    sharing = _Sharing(fixture)
    sharing.place([member for member in members if not standings[id(member.check)].note])
    sharing.place(to_blame)
    for check in checks:
        overlap = -min(sharing.clearances[id(member)] for member in members if member.check is check)
        bound = standings[id(check)].bound
        # A value within the tolerance is attained, and is this placement's by definition.
        standings[id(check)] = standings[id(check)]._replace(
            overlap=overlap, bound=min(bound, overlap) if overlap > 0 else overlap
        )
    return Shared(fixture, sharing.placement, sharing.clearances, standings)


def _standings(fixture: Fixture, checks: Sequence[Requirement], whole: Seat) -> dict[int, Standing]:
    """A note for each check that fails by itself. The others stand or fall with each other."""
    standings: dict[int, Standing] = {}
    for check in checks if whole.fit.objective > 0 else ():
        own = [member for member in fixture.members if member.check is check]
        if (alone := fixture.seat(own, fixture.free)).fit.objective > fixture.part.rounding:
            note = f"by itself it has {check.tolerance + 2 * alone.fit.objective:.4g}, so the others place the gauge"
            standings[id(check)] = Standing(alone.fit.objective, fixture.bound(own, alone), alone, note)
    if rest := [member for member in fixture.members if id(member.check) not in standings]:
        seat = fixture.seat(rest, fixture.free) if standings else whole
        standing = Standing(seat.fit.objective, fixture.bound(rest, seat), seat)
        standings |= {id(member.check): standing for member in rest}
    return standings


class _Sharing:
    """The members that decide a placement close the freedoms that would move them. The rest have what is left."""

    def __init__(self, fixture: Fixture) -> None:
        has_faces = not all(member.gauged.pin for member in fixture.members)
        self._fixture, self._free, self.placement = (
            fixture,
            fixture.free,
            fixture.start if has_faces else fixture.system.placement,
        )
        self.clearances: dict[int, float] = {}
        self._allowed: dict[int, float] = {}  # to each check, with the least bonus of its members
        for check, surface, *_ in fixture.members:
            bonus = surface.bonus(check.material, surface.mean_size) if check.material else 0
            self._allowed[id(check)] = min(self._allowed.get(id(check), np.inf), check.tolerance + bonus)
        least = _LEAST_ROOM * max(self._allowed.values()) or 1.0
        self._allowed = {key: max(allowed, least) for key, allowed in self._allowed.items()}

    def place(self, members: list[Member]) -> None:
        while members:
            seat, clearances = self._balanced(members, self._free)
            if self.clearances:  # a datum without play may not find its boundary again
                still, unmoved = self._balanced(members, self._free.none())
                is_lost = concerning(Concern.DATUM_MISFIT, seat.fit.warnings)
                if is_lost or self._shares(members, unmoved).max() <= self._shares(members, clearances).max():
                    seat, clearances = still, unmoved
            self.placement = seat.placement
            self.clearances |= dict(zip(map(id, members), clearances.tolist(), strict=True))
            contacts = {int(np.ravel(contact)[0]) for contact in seat.fit.contacts}
            deciding = {k for k in contacts if k < len(members)} | {int(self._shares(members, clearances).argmax())}
            free = self._free = self._free.leaving(members[k].nominal for k in deciding)
            members = [member for member in members if free.leaving([member.nominal]).degrees < free.degrees]

    def _shares(self, members: list[Member], clearances: Floats) -> Floats:
        shares: Floats = 1 - 2 * clearances / [self._allowed[id(member.check)] for member in members]
        return shares

    def _balanced(self, members: list[Member], free: OpenFreedoms) -> tuple[Seat, Floats]:
        """With all tolerances scaled alike until the gauge only just fits. The secant rule finds that scale."""
        allowed = np.array([self._allowed[id(member.check)] for member in members])
        found: list[tuple[Seat, Floats]] = []
        steps: list[tuple[float, float]] = []
        scale = 1.0
        for _ in range(_MOST_STEPS if free.degrees and np.ptp(allowed) else 1):
            eased = {key: (scale - 1) * own for key, own in self._allowed.items()}
            if not all(member.can_take(eased[id(member.check)]) for member in members):
                break
            seat = self._fixture.seat(members, free, self.placement, eased, prove=False)
            found.append((seat, seat.fit.clearances[: len(members)] - (scale - 1) * allowed / 2))
            steps.append((scale, overlap := seat.fit.objective))
            if abs(overlap) <= _BALANCED * allowed.min() + self._fixture.part.rounding:
                break
            if len(steps) > 1 and (slope := (overlap - steps[-2][1]) / (scale - steps[-2][0])) < 0:
                scale = max(scale - overlap / slope, 0.0)
            else:
                scale = max(float(self._shares(members, found[-1][1]).max()), 0.0)
            if scale == steps[-1][0]:
                break
        return min(found, key=lambda each: self._shares(members, each[1]).max())
