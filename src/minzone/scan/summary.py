"""A scan against its model in a few figures: align it, compare it, and judge any profile tolerance."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from minzone.cad.model import Model, chosen_faces, face_numbers
from minzone.cad.nearest import AS_IT_LIES, Nearest
from minzone.errors import DegenerateError
from minzone.fitting.bodies.body import Placement
from minzone.fitting.bodies.freedoms import FREEDOMS, Freedoms
from minzone.geometry.arrays import Floats
from minzone.geometry.record import Record
from minzone.scan.align import Alignment, align
from minzone.scan.arguments import as_scan
from minzone.scan.clutter import find_table
from minzone.scan.compare import REACH, Comparison, blocks, compare
from minzone.scan.face_summary import FaceSummary, face_summaries
from minzone.scan.mobility import Mobile
from minzone.scan.profile import best_profile
from minzone.scan.request import Request
from minzone.scan.verdict import Judge, Outcome, Profile, Verdict
from minzone.solve.cloud import spread

FORMAT_VERSION = 1
Shown = Literal["least squares", "minimax", "chosen faces", "as given"]
Stage = Callable[[str], AbstractContextManager[Callable[[int, int], None] | None]]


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
        faces, coverage = face_summaries(found, found, chosen), found._surveyed.coverage
    if not any(face.judged and face.points for face in faces):
        subject = "the model" if request.faces is None else "the faces in --faces"
        advice = ": with --no-align it must be in the model's coordinates and unit" if request.no_align else ""
        raise DegenerateError(f"no point of the scan lies within {reach:.3g} of {subject}{advice}")
    shown: Shown = "as given" if request.no_align else "chosen faces" if request.align_faces else "least squares"
    outcome, comparison = Outcome(None, [], None, list(found.warnings)), found
    if tolerance is not None:
        with stage("Fitting the profile"):
            mobile = _mobile(found, is_free=shown == "least squares")
            fit = best_profile(found, chosen, mobile, np.zeros(mobile.size))
            outcome = Judge(request, tolerance, alignment, found, faces, fit).outcome(fitted=mobile.size > 0)
            if 2 * fit.objective <= tolerance < 2 * max(face.worst for face in faces if face.judged):
                shown, comparison = "minimax", _moved(found, Placement(fit.rotation, fit.translation), chosen)
                faces = face_summaries(comparison, found, chosen)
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
