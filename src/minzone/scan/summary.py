"""A scan against its model in a few figures: statistics for each face, and the verdict on a profile tolerance."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minzone.cad.model import FaceKind, Model, chosen_faces, face_numbers
from minzone.cad.nearest import AS_IT_LIES, Nearest
from minzone.errors import DegenerateError, InputError
from minzone.fitting.bodies.body import Placement
from minzone.fitting.bodies.freedoms import FREEDOMS, Freedoms
from minzone.fitting.cautions import Concern, concerning
from minzone.fitting.result import GaugeFit
from minzone.geometry.arrays import Floats
from minzone.geometry.record import Record
from minzone.plurals import counted, plural
from minzone.scan.align import SURE, Alignment, align
from minzone.scan.arguments import as_length, as_scan
from minzone.scan.clutter import find_table
from minzone.scan.compare import BEYOND, REACH, Comparison, beyond_reach, blocks, compare, roughness
from minzone.scan.mobility import Mobile
from minzone.scan.profile import best_profile
from minzone.solve.cloud import spread

FORMAT_VERSION = 1
Verdict = Literal["pass", "fail", "undecided"]
Shown = Literal["least squares", "minimax", "chosen faces", "as given"]
Stage = Callable[[str], AbstractContextManager[Callable[[int, int], None] | None]]

_HARDLY = 0.2  # a named face of which less was covered cannot pass
_WIDE = 0.05  # of the model's size: a wider tolerance may be in another unit
_AROUND = 0.1  # of that size: points further from the model are not of the part
_GROUP = 3  # points beyond reach that are neighbours are no strays
_NOISE_MARGIN = 1.25  # the largest of many normal errors may exceed its usual size by so much
_MOST_BEYOND = 1 << 19  # points beyond reach are looked at


class Request(NamedTuple):
    """The command's options. Messages name its flags. Lengths are in the model's unit."""

    tolerance: float | None = None
    reach: float | None = None
    faces: Sequence[int] | None = None
    align_faces: Sequence[int] | None = None
    no_align: bool = False
    drop_isolated: bool = False

    def check(self) -> None:
        for flag, length in (("--tolerance", self.tolerance), ("--reach", self.reach)):
            if length is not None:
                as_length(length, flag)
        if self.tolerance and self.reach and self.reach < self.tolerance:
            raise InputError(f"--reach {self.reach:g} is less than the tolerance, and would hide the points that fail")
        if self.no_align and self.align_faces is not None:
            raise InputError("--align-faces does not go with --no-align")


@dataclass(frozen=True, eq=False, repr=False)
class FaceSummary(Record):
    """The deviations of one face. They are None if it has no point."""

    number: int
    kind: FaceKind
    judged: bool
    points: int
    covered: float
    least: float | None
    mean: float | None
    greatest: float | None
    rms: float | None

    @property
    def worst(self) -> float:
        return max(abs(self.least or 0.0), abs(self.greatest or 0.0))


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


@dataclass(frozen=True, eq=False, repr=False)
class Summary(Record):
    """What `minzone compare` finds. Its JSON also counts the points that were `read`, and names the `model` and `scan`.

    Attributes:
        verdict: None without a `tolerance`.
        reasons: Why it is undecided, or the likely cause of a fail.
        shown: The placement of the deviations: "least squares", "minimax", "chosen faces" or "as given".
        rotation, translation: That placement, as measured = rotation @ nominal + translation.
        share, scatter: How much of the scan lies on the model, and its robust standard deviation about it.
        points, left_out: How many points have a deviation, and the others by reason.
        covered, covered_judged: The scanned share of the model's area, and of the judged faces'.
        least, mean, greatest, rms: Of the judged faces' deviations.
    """

    version: int
    verdict: Verdict | None
    reasons: tuple[str, ...]
    tolerance: float | None
    profile: Profile | None
    units: str | None
    shown: Shown
    rotation: Floats
    translation: Floats
    share: float
    scatter: float
    reach: float
    points: int
    left_out: dict[str, int]
    covered: float
    covered_judged: float
    least: float
    mean: float
    greatest: float
    rms: float
    faces: tuple[FaceSummary, ...]  # the judged ones first, and among those the worst
    warnings: tuple[str, ...]
    comparison: Comparison = field(repr=False)  # at the placement that is shown


def summarise(
    points: ArrayLike,
    model: Model,
    request: Request,
    normals: ArrayLike | None = None,
    units: str | None = None,
    stage: Stage = lambda title: nullcontext(),
) -> Summary:
    """Align, compare and judge. `stage` is entered for each of these, and may give a function for its progress."""
    request.check()
    scan, chosen, tolerance = as_scan(points), chosen_faces(model, request.faces), request.tolerance
    with stage("Aligning"):
        nearest = Nearest.of(model)
        alignment = _as_it_lies(scan, nearest) if request.no_align else align(scan, model, faces=request.align_faces)
    reach = request.reach or default_reach(tolerance, alignment.scatter, nearest.size)
    with stage("Comparing") as progress:
        found = compare(
            scan, model, pose=alignment, normals=normals, reach=reach, drop_isolated=request.drop_isolated,
            progress=progress,
        )  # fmt: skip
        faces, coverage = _face_summaries(found, found, chosen), found._surveyed.coverage
    if not any(face.judged and face.points for face in faces):
        subject = "the model" if request.faces is None else "the faces in --faces"
        advice = ": with --no-align it must be in the model's coordinates and unit" if request.no_align else ""
        raise DegenerateError(f"no point of the scan lies within {reach:.3g} of {subject}{advice}")
    shown: Shown = "as given" if request.no_align else "chosen faces" if request.align_faces else "least squares"
    outcome, comparison = _Outcome(None, [], None, list(found.warnings)), found
    if tolerance is not None:
        with stage("Fitting the profile"):
            mobile = _mobile(found, is_free=shown == "least squares")
            fit = best_profile(found, chosen, mobile, np.zeros(mobile.size))
            outcome = _Judge(request, tolerance, alignment, found, faces, fit).outcome(fitted=mobile.size > 0)
            if 2 * fit.objective <= tolerance < 2 * max(face.worst for face in faces if face.judged):
                shown, comparison = "minimax", _moved(found, Placement(fit.rotation, fit.translation), chosen)
                faces = _face_summaries(comparison, found, chosen)
    seen = [face for face in faces if face.judged and face.points]
    weights = [face.points for face in seen]
    return Summary(
        version=FORMAT_VERSION,
        verdict=outcome.verdict,
        reasons=tuple(outcome.reasons),
        tolerance=tolerance,
        profile=outcome.profile,
        units=units or model.units,
        shown=shown,
        rotation=comparison.rotation,
        translation=comparison.translation,
        share=alignment.share,
        scatter=alignment.scatter,
        reach=reach,
        points=sum(face.points for face in faces),
        left_out=found.left_out,
        covered=round(found.covered, 9),
        covered_judged=round(coverage.share(chosen), 9),
        least=min(face.least or 0.0 for face in seen),
        mean=float(np.average([face.mean or 0.0 for face in seen], weights=weights)),
        greatest=max(face.greatest or 0.0 for face in seen),
        rms=math.sqrt(np.average([(face.rms or 0.0) ** 2 for face in seen], weights=weights)),
        faces=tuple(sorted(faces, key=lambda face: (not face.judged, not face.points, -face.worst))),
        warnings=tuple(outcome.warnings),
        comparison=comparison,
    )


def default_reach(tolerance: float | None, scatter: float, size: float) -> float:
    """Far enough to show a defect and the noise, but no further than is usual unless the tolerance asks for it."""
    usual = REACH * size
    if tolerance is None:
        return usual
    wanted = max(5 * tolerance, 10 * scatter)
    return min(wanted, usual) if usual >= 2 * tolerance else wanted


def _as_it_lies(scan: Floats, nearest: Nearest) -> Alignment:
    """No motion, with the share and the scatter that the points have as they are."""
    sample = scan[spread(len(scan), min(len(scan), 20_000))]
    if table := find_table(scan, nearest, AS_IT_LIES):
        sample = sample[~table.holds(sample)]
    sizes = np.abs(nearest.hits(sample, AS_IT_LIES, REACH * nearest.size).deviations)
    near = sizes[~np.isnan(sizes)]
    scatter = 1.48 * float(np.median(near)) if len(near) else 0.0
    return Alignment(*AS_IT_LIES, len(near) / max(len(sample), 1), scatter, ())


def _mobile(found: Comparison, is_free: bool) -> Mobile:
    freedoms = Freedoms.named(FREEDOMS if is_free else (), planar=False)
    return Mobile.about(found._placed.pose, freedoms, found._placed.nearest)


def _moved(found: Comparison, pose: Placement, chosen: np.ndarray) -> Comparison:
    """At another placement. The same points count as before, and the same are judged."""
    points, normals, nearest = found._placed[:3]
    deviations, owners = found.deviations.copy(), found._owners.copy()
    for part in blocks(len(points)):
        rows = part.start + np.flatnonzero(owners[part] >= 0)
        hits = nearest.hits(points[rows], pose, normals=None if normals is None else normals[rows])
        before, after = owners[rows], nearest.faces(hits)
        deviations[rows], owners[rows] = hits.deviations, np.where(chosen[before] == chosen[after], after, before)
    return replace(
        found,
        deviations=deviations,
        faces=np.append(face_numbers(nearest.model), 0).astype(found.faces.dtype)[owners],
        rotation=pose.rotation,
        translation=pose.translation,
        _placed=found._placed._replace(pose=pose),
        _owners=owners,
    )


def _face_summaries(shown: Comparison, surveyed: Comparison, chosen: np.ndarray) -> list[FaceSummary]:
    """In the model's order."""
    count = len(chosen)
    points, sums, squares = np.zeros((3, count))
    least, greatest = np.full(count, np.inf), np.full(count, -np.inf)
    for part in blocks(len(shown.deviations)):
        is_used = shown._owners[part] >= 0
        owners, deviations = shown._owners[part][is_used], shown.deviations[part][is_used]
        points += np.bincount(owners, minlength=count)
        sums += np.bincount(owners, deviations, count)
        squares += np.bincount(owners, deviations**2, count)
        np.minimum.at(least, owners, deviations)
        np.maximum.at(greatest, owners, deviations)
    divisors, shares = np.maximum(points, 1), surveyed._surveyed.coverage.shares(count)
    figures = np.column_stack([least, sums / divisors, greatest, np.sqrt(squares / divisors)]).tolist()
    return [
        FaceSummary(face.number, face.kind, bool(is_judged), int(own), float(share), *(row if own else [None] * 4))
        for face, is_judged, own, share, row in zip(
            shown._placed.nearest.model.faces, chosen, points, shares, figures, strict=True
        )
    ]


class _Outcome(NamedTuple):
    verdict: Verdict | None
    reasons: list[str]
    profile: Profile | None
    warnings: list[str]


@dataclass(frozen=True)
class _Judge:
    """`found` and `faces` are at the alignment's pose, and `fit` is the best from there."""

    request: Request
    tolerance: float
    alignment: Alignment
    found: Comparison
    faces: list[FaceSummary]
    fit: GaugeFit

    def outcome(self, fitted: bool) -> _Outcome:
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
        return _Outcome(verdict, reasons, profile, warnings)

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
