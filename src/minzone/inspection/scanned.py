"""A part that comes as one scan: it is aligned to the plan's model, and cut into the features' points."""

import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from minzone.cad.model import size_of
from minzone.errors import InputError, ReadError
from minzone.fitting.bodies.body import Placement
from minzone.fitting.cautions import Concern, concerning
from minzone.geometry.arrays import Floats, Indices
from minzone.inspection.ledger import Ledger
from minzone.inspection.plan.from_model import Modelled
from minzone.inspection.plan.keys import ANGLES, Feature, Plan
from minzone.inspection.plan.nominals import as_drawn
from minzone.inspection.sources import array_digest, hole_names, reading_options, scan_path, sha256
from minzone.io import read_measurement
from minzone.io.measurement import Measurement
from minzone.plurals import counted
from minzone.scan.align import SURE, align
from minzone.scan.arguments import as_scan
from minzone.scan.compare import REACH, Comparison, compare, compared, roughness
from minzone.scan.cut import Cutter, Piece
from minzone.solve.threads import available

_TOLERANCES = 5  # times the largest is the reach
_LEAST_REACH, _MOST_REACH = 0.003, 0.1  # of the model's size
_ENOUGH, _NEARLY_ALL = 0.5, 0.9  # of a surface: with less it is undecided, or else there is a warning
_CONVINCING = 0.4  # of the model: if so much is found in a scan, the rest of that is clutter
_MOST_THREADS = 4  # each holds the points of a face
_FEWEST = 10  # points on a surface


class Findings(NamedTuple):
    """What a scan says beside its points. All the tables are by feature."""

    placement: Placement
    scatter: float
    warnings: list[str]  # that bear on every check
    missing: dict[str, str]  # why it cannot be evaluated
    doubts: dict[str, str]  # why its value settles nothing
    notes: dict[str, str]
    hints: dict[str, str]  # for a check that fails
    comparison: Comparison | None = None


def load_scan(
    plan: Plan, modelled: Modelled, folder: Path, part: object
) -> tuple[dict[str, list[Floats]], Ledger, Findings]:
    ledger = _ledger(plan, folder, part)
    scan, model = ledger.read.points, modelled.model
    if scan.shape[1] != 3:
        raise ReadError(f"{ledger.name} has points in the plane, and a model needs them in space")
    if ledger.read.probe_radius or any(radius != 0 for radius in ledger.read.probe_radii.values()):
        raise ReadError(f"{ledger.name} may hold probe centres, and a plan with a `model` needs points on the surface")
    pose = align(scan, model)
    reach = plan.reach or _reach(plan, size_of(model), pose.scatter)
    found = compare(scan, model, pose=pose, normals=ledger.read.normals, reach=reach, drop_isolated=plan.drop_isolated)
    # What lies in the material is no clamp, and so is judged however deep it is.
    depths = -found._placed.nearest.hits(found._surveyed.unexplained).deviations
    if not plan.reach and np.count_nonzero(depths > 0) >= 3:
        reach = min(1.5 * float(depths.max()) + reach, _MOST_REACH * size_of(model))
        found = compared(found._placed._replace(reach=reach), list(found.warnings), plan.drop_isolated)
    noise = min(roughness(found, np.flatnonzero(found._owners >= 0)) or pose.scatter, pose.scatter)
    idle = concerning(Concern.NO_DIRECTION, found.warnings)  # a turn about a shaft's axis changes no check
    warnings = [own for own in found.warnings if own not in idle]
    findings = Findings(found._placed.pose, noise, warnings, {}, {}, {}, {}, found)
    cutter, points = Cutter(found, noise, plan.edge_margin), dict[str, list[Floats]]()
    pieces = _pieces(cutter, plan, modelled)
    for name in _used(plan):
        if plan.features[name].shape == "target":
            points |= _at_targets(plan.features[name], name, cutter, findings)
            continue
        region = tuple(plan.features[name].region or ())
        members = [[pieces[tuple(sorted(wall)), region] for wall in walls] for walls in modelled.members[name]]
        names = hole_names(name, len(members))
        _note(findings, name, dict(zip(names, members, strict=True)), plan.features[name].coverage or _ENOUGH, reach)
        if pose.share < SURE and found.covered < _CONVINCING:
            findings.doubts[name] = f"only {pose.share:.0%} of the scan lies on the model: crop away all but the part"
        if concerning(Concern.AMBIGUOUS, pose.warnings):
            findings.missing[name] = "the scan fits the model in several poses: scan what tells them apart"
        if name not in findings.missing:
            rows = [_rows_of(walls) for walls in members]
            points[name] = [ledger.take_rows(own, each).astype(float) for own, each in zip(names, rows, strict=True)]
    ledger.leave_out(found.left_out)
    ledger.read = replace(ledger.read, notes=(*ledger.read.notes, f"{found.covered:.0%} of the model was scanned"))
    return points, ledger, findings


def _pieces(cutter: Cutter, plan: Plan, modelled: Modelled) -> dict[tuple[tuple[Any, ...], ...], Piece]:
    """By their faces and region. Several features may share one."""
    wanted = dict.fromkeys(
        (tuple(sorted(wall)), tuple(plan.features[name].region or ()))
        for name in _used(plan)
        for walls in modelled.members[name]
        for wall in walls
    )
    with ThreadPoolExecutor(min(available(), _MOST_THREADS)) as threads:
        return dict(zip(wanted, threads.map(lambda key: cutter.piece(*map(list, key)), wanted), strict=True))


def _rows_of(walls: list[Piece]) -> Indices:
    """In their order, and each once."""
    return walls[0].rows if len(walls) == 1 else np.unique(np.concatenate([piece.rows for piece in walls]))


def _at_targets(feature: Feature, name: str, cutter: Cutter, findings: Findings) -> dict[str, list[Floats]]:
    """One point for each, where a probe would have touched."""
    nominals = as_drawn(feature) or []
    heights = [cutter.height_at(own.position, own.direction, feature.diameter) for own in nominals]
    if missed := [
        own for own, height in zip(hole_names(name, len(heights)), heights, strict=True) if math.isnan(height)
    ]:
        findings.missing[name] = f"{missed[0]} was not scanned, or is not on the model"
        return {}
    touched = [own.position + height * own.direction for own, height in zip(nominals, heights, strict=True)]
    return {name: [findings.placement.measured(point)[None] for point in touched]}


def _ledger(plan: Plan, folder: Path, part: object) -> Ledger:
    if isinstance(part, Mapping):
        raise InputError("with a `model`, the part is one scan: a file, a folder that holds it, or an array")
    if part is None or isinstance(part, str | PathLike):
        path = scan_path(plan, folder, part)
        return Ledger(path, sha256(path), read_measurement(path, **reading_options(plan)), plan.unit)
    read = part if isinstance(part, Measurement) else Measurement(as_scan(part))
    return Ledger("<scan>", array_digest(read.points), read, plan.unit)


def _used(plan: Plan) -> list[str]:
    names = {name for name, feature in plan.features.items() if feature.size}
    for check in plan.checks:
        names.update(check.features, [check.to] if check.to else [])
        names.update(plan.datums[letter] for reference in check.references for letter in reference.letters)
    return [name for name in plan.features if name in names]


def _reach(plan: Plan, size: float, scatter: float) -> float:
    widths = [feature.limits[1] - feature.limits[0] for feature in plan.features.values() if feature.size]
    for check in plan.checks:
        low, high = check.limits
        widths += [] if check.characteristic in ANGLES or high > size else [high - (low or 0.0) + 2 * abs(check.offset)]
    largest = max(widths, default=0.0)
    return max(min(max(_TOLERANCES * largest, _LEAST_REACH * size), REACH * size), 2 * largest, 10 * scatter)


def _note(findings: Findings, name: str, members: dict[str, list[Piece]], enough: float, reach: float) -> None:
    """A width is covered as well as its worse wall."""
    shares = {own: min(piece.covered for piece in walls) for own, walls in members.items()}
    counts = {own: min(len(piece.rows) for piece in walls) for own, walls in members.items()}
    strange = [own for own, walls in members.items() if sum(piece.unexplained for piece in walls) >= 3]
    if strange:
        findings.doubts[name] = (
            f"the scan has a surface more than {reach:.3g} off {', '.join(strange[:4])}, which is a gross defect or a "
            "clamp: to judge it, give the plan a larger `reach`"
        )
    if mixed := [own for own, walls in members.items() if any(piece.is_mixed for piece in walls)]:
        findings.doubts[name] = (
            f"{mixed[0]} is off by nearly half the thickness of its wall, or more, so that only a scan with normals "
            "can tell the wall's two sides apart"
        )
    kept = {own: min(piece.kept for piece in walls) for own, walls in members.items()}
    if kept[narrowest := min(kept, key=lambda own: kept[own])] < enough / 2:
        findings.doubts[name] = (
            f"only {kept[narrowest]:.0%} of {narrowest} is clear of its edges and of faces that are off"
        )
    if margin := max(piece.wider_margin for walls in members.values() for piece in walls):
        findings.hints[name] = (
            f"The worst points of {name} lie beside its edges. If the scanner has rounded those, give the plan an "
            f"`edge_margin` of about {margin:.2g}."
        )
    least, fewest = min(shares, key=lambda own: shares[own]), min(counts, key=lambda own: counts[own])
    if not shares[least]:
        findings.missing[name] = f"{', '.join([own for own in shares if not shares[own]][:4])} was not scanned"
    elif shares[least] < enough:
        findings.missing[name] = (
            f"only {shares[least]:.0%} of {least} was scanned, or lies within reach of its place: "
            "scan more of it, or give it a lower `coverage`"
        )
    elif counts[fewest] < _FEWEST:
        findings.missing[name] = (
            f"{fewest} has only {counted(counts[fewest], 'point')} that no other face can have: it is too narrow "
            "for this scan"
        )
    elif shares[least] < _NEARLY_ALL:
        findings.notes[name] = f"Only {shares[least]:.0%} of {least} was scanned, and the rest is not judged."
    if name in findings.missing and (strange or mixed):
        findings.missing[name] = findings.doubts[name]
