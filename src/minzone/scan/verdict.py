"""The verdict on a scan's profile tolerance, with the reasons for any doubt."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from minzone.fitting.cautions import Concern, concerning
from minzone.fitting.result import GaugeFit
from minzone.geometry.record import Record
from minzone.plurals import counted, plural
from minzone.scan.align import SURE, Alignment
from minzone.scan.compare import BEYOND, Comparison, beyond_reach, roughness
from minzone.scan.face_summary import FaceSummary
from minzone.scan.request import Request

Verdict = Literal["pass", "fail", "undecided"]

_HARDLY = 0.2  # a named face of which less was covered cannot pass
_WIDE = 0.05  # of the model's size: a wider tolerance may be in another unit
_AROUND = 0.1  # of that size: points further from the model are not of the part
_GROUP = 3  # points beyond reach that are neighbours are no strays
_NOISE_MARGIN = 1.25  # the largest of many normal errors may exceed its usual size by so much
_MOST_BEYOND = 1 << 19  # points beyond reach are looked at


@dataclass(frozen=True, eq=False, repr=False)
class Profile(Record):
    """The width of the narrowest zone about the model that holds the judged points.

    Attributes:
        value: It is attained at some placement.
        bound: No placement nearby does better.
        fitted: Whether the model was free to move.
    """

    value: float
    bound: float
    proved: bool
    fitted: bool


class Outcome(NamedTuple):
    verdict: Verdict | None
    reasons: list[str]
    profile: Profile | None
    warnings: list[str]


@dataclass(frozen=True)
class Judge:
    """`found` and `faces` are at the alignment's pose, and `fit` is the best from there."""

    request: Request
    tolerance: float
    alignment: Alignment
    found: Comparison
    faces: list[FaceSummary]
    fit: GaugeFit

    def outcome(self, fitted: bool) -> Outcome:
        profile = Profile(2 * self.fit.objective, 2 * self.fit.bound, bool(self.fit.proved), fitted)
        verdict: Verdict
        is_loose = self.request.align_faces is not None and concerning(Concern.NO_DIRECTION, self.alignment.warnings)
        if profile.bound > self.tolerance and is_loose and self.request.faces != self.request.align_faces:
            verdict, reasons = "undecided", ["The faces of --align-faces leave a motion open: add one that fixes it."]
        elif profile.bound > self.tolerance:
            verdict, reasons = "fail", [*self._isolated(), *self._noise()]
        elif profile.value <= self.tolerance:
            reasons = list(self._doubts())
            verdict = "undecided" if reasons else "pass"
        else:
            bracket = (
                f"The profile lies between {profile.bound:.6g} and {profile.value:.6g}, and so does the tolerance."
            )
            verdict, reasons = "undecided", [bracket, *self._isolated(), *self._noise(), *self._doubts()]
        # An isolated point is among the reasons, where it matters.
        said = [*concerning(Concern.OUTLIER, self.fit.warnings), *reasons]
        warnings = [text for text in self.fit.warnings if not any(own.startswith(text) for own in said)]
        if (width := self.tolerance / self.found._placed.nearest.size) > _WIDE:
            warnings.append(f"The tolerance is {width:.0%} of the model's size: check that it is in the model's unit.")
        return Outcome(verdict, reasons, profile, warnings)

    def _doubts(self) -> Iterator[str]:
        """Why points that are all in tolerance do not show that the part is."""
        request, alignment = self.request, self.alignment
        for caution in concerning(Concern.UNEXPLAINED, self.fit.warnings):
            yield f"{caution} Crop a clamp away, or raise --reach to judge it."
        if alignment.share < SURE:
            yield f"Only {math.floor(100 * alignment.share)}% of the scan lies on the model, so it may be another part."
        missed = [face.number for face in self.faces if face.judged and face.covered < _HARDLY]
        if missed and request.faces is not None:
            listed = ", ".join(map(str, missed[:12])) + (", ..." if len(missed) > 12 else "")
            yield f"The scan covers less than {_HARDLY:.0%} of {plural('face', len(missed))} {listed}."
        if concerning(Concern.AMBIGUOUS, alignment.warnings):
            yield "The scan fits the model in several poses: scan what tells them apart."
        is_ambiguous = concerning(Concern.TIED, alignment.warnings)
        if is_ambiguous and any(2 * face.worst > self.tolerance for face in self.faces if not face.judged):
            yield (
                "The pose is not certain, and faces outside --faces are out of tolerance: they may be the ones meant. "
                "Give the scan in the model's coordinates, with --no-align."
            )
        if BEYOND in self.found.left_out and not concerning(Concern.UNEXPLAINED, self.fit.warnings):
            yield from self._small_defects()

    def _small_defects(self) -> Iterator[str]:
        """Points beyond reach that are too few for a surface, and yet are not plainly strays."""
        from scipy.spatial import KDTree

        found, nearest = self.found, self.found._placed.nearest
        spacing, beyond = found._surveyed.spacing or math.inf, beyond_reach(found, _MOST_BEYOND)
        hits = nearest.hits(beyond, found._placed.pose, _AROUND * nearest.size)
        is_judged = np.array([*(face.judged for face in self.faces), False])[nearest.faces(hits)]
        beyond, sizes = beyond[is_judged], np.abs(hits.deviations[is_judged])
        is_grouped = KDTree(beyond).query(beyond, [_GROUP])[0][:, 0] < spacing
        if is_grouped.any():
            yield (
                f"Points beyond reach lie close together, up to {sizes[is_grouped].max():.3g} off, as in a small pit "
                "or burr. Raise --reach to judge them, or crop them away."
            )
        elif not self.request.drop_isolated and len(lone := sizes[sizes < spacing]):
            yield (
                f"The scan is too sparse to tell {counted(len(lone), 'point')} beyond reach, up to "
                f"{lone.max():.3g} off, from a defect. Raise --reach to judge such points, "
                "or add --drop-isolated if they are strays."
            )

    def _isolated(self) -> Iterator[str]:
        for caution in concerning(Concern.OUTLIER, self.fit.warnings):
            row = caution.point[1] if caution.point else 0
            place = ", ".join(
                f"{number:.5g}" for number in self.found._placed.pose.drawn(self.found._placed.points[row])
            )
            advice = "" if self.request.drop_isolated else " If it is a stray, add --drop-isolated."
            yield f"An isolated point decides the profile, on face {self.found.faces[row]} at ({place}).{advice}"

    def _noise(self) -> Iterator[str]:
        """The largest of n normal errors is about sqrt(2 ln n) standard deviations."""
        is_judged = np.array([*(face.judged for face in self.faces), False])
        rows = np.flatnonzero(is_judged[self.found._owners])
        noise = roughness(self.found, rows)
        width = 2 * noise * math.sqrt(2 * math.log(len(rows)))
        if 2 * self.fit.objective <= _NOISE_MARGIN * width:
            yield (
                f"Scanner noise is the likely cause: neighbouring points scatter by {noise:.2g}, which among "
                f"{len(rows):,} points alone makes a profile of about {width:.2g}. "
                "Smooth the scan, or use a finer scanner."
            )
