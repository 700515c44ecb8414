"""An inspection's checks beside its part: the failed ones first, each with the faces that it is about."""

import re
import statistics
from collections.abc import Iterable

from minzone.cad.model import face_numbers
from minzone.inspection.results import Check, Inspection
from minzone.report.viewer.colours import Scale
from minzone.report.viewer.section import Choice, Section
from minzone.report.wording import is_set_aside, unit_of
from minzone.scan.picture import Picture

_ORDER = ("fail", "undecided", "pass")
_SIDES = ("+z", "-z", "-y", "+y")
_FINEST = 1e-6  # the limit of a scale that no tolerance sets


def section_of(inspection: Inspection) -> Section | None:
    """A saved inspection has no points, and so no picture."""
    picture: Picture | None = inspection._picture() if inspection._picture else None
    if picture is None:
        return None
    checks = sorted(enumerate(inspection.checks, 1), key=lambda pair: _ORDER.index(pair[1].verdict))
    choices = [_choice(number, check, inspection, picture) for number, check in checks]
    failed = [choice for choice in choices if choice.subject[1].verdict == "fail"]
    numbers = face_numbers(picture.model).tolist() if picture.model else []
    owners = {number: owner for owner, number in enumerate(numbers)}
    numbered = [owners[face] for choice in failed for face in choice.worst if face in owners]
    return Section(picture, _scale(picture, failed, choices), choices, _SIDES, numbered)


def _choice(number: int, check: Check, inspection: Inspection, picture: Picture) -> Choice:
    def faces_of(names: Iterable[str | None]) -> list[int]:
        return [face for name in names for face in picture.features.get(name or "", [])]

    faces = [] if is_set_aside(check) else faces_of([*(check.features or [check.feature]), check.to])
    worst = faces_of(hole.name for hole in check.holes if hole.verdict == check.verdict != "pass")
    letters = [letter for datum in check.datums for letter in re.sub(r"\(.*?\)", "", datum).split("-")]
    datums = {letter: faces_of([inspection.datums.get(letter)]) for letter in letters}
    return Choice((number, check), faces, worst or faces, datums, _zone(check))


def _zone(check: Check) -> float | None:
    """A size's tolerance is shared by two opposite surfaces."""
    low, high = check.limits
    if unit_of(check, "") or high == (low or 0.0):
        return None
    width = high - (low or 0.0)
    return width / 2 if check.characteristic in ("size", "diameter") else width


def _scale(picture: Picture, failed: list[Choice], choices: list[Choice]) -> Scale:
    """Tied to the first check that fails, or else to the usual tolerance."""
    if zones := [own.tolerance for own in failed if own.tolerance][:1]:
        return Scale(zones[0] / 2)
    if zones := [own.tolerance for own in choices if own.tolerance]:
        return Scale(statistics.median_high(zones) / 2)
    return Scale.holding(picture.spots.deviations, _FINEST)
