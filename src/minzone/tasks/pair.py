"""From two files to the model and the points that `minzone compare` compares, in one unit."""

import hashlib
from pathlib import Path
from typing import Any, NamedTuple

from minzone.cad.model import Model
from minzone.cad.reading import MESHES, STEP, read_model
from minzone.errors import InputError
from minzone.geometry.arrays import Floats
from minzone.geometry.units import MILLIMETRES
from minzone.inspection.results import Input
from minzone.io import Measurement, read_measurement
from minzone.io.labels import UNUSED, Labels
from minzone.io.units import unit_named


class Pair(NamedTuple):
    model: Model
    scanned: Floats  # in their file's unit
    points: Floats  # in the model's
    normals: Floats | None
    units: str | None
    model_file: Input
    scan_file: Input
    warnings: list[str]
    hints: list[str]  # in case the two do not match


def read_pair(
    model_path: str, scan_path: str, model_units: str | None, label: str | None, reading: dict[str, Any]
) -> Pair:
    """`reading` has the options of `read_measurement`."""
    if Path(scan_path.lower().removesuffix(".gz")).suffix in STEP:
        raise InputError(f"{scan_path} is a model, and that comes first: minzone compare MODEL SCAN")
    stated = model_units and unit_named(model_units)
    if model_units is not None and stated not in MILLIMETRES:
        raise InputError(f"--model-units must be one of {', '.join(MILLIMETRES)}, not {model_units!r}")
    model = read_model(model_path)
    if model.units and stated not in (None, model.units):
        raise InputError(f"--model-units is for a mesh: {model_path} states its unit, and is read in {model.units}")
    read = read_measurement(scan_path, **reading)
    if read.points.shape[1] != 3:
        raise InputError(f"a scan needs points with three coordinates, but those in {scan_path} have two")
    labels = Labels(read, scan_path)
    rows = slice(None) if label is None else labels.rows(label)
    warnings = _probe_warnings(read, labels, label, scan_path)
    if label is not None:
        labels.refuse_near_misses([], "compare a file without them")
    scanned, normals = read.points[rows], None if read.normals is None else read.normals[rows]
    model_notes, scan_notes = list(model.notes), list(read.notes)
    if label is not None:
        scan_notes.append(f"kept {len(scanned):,} of {len(read.points):,} points labelled {label!r}")

    points, units, hints = scanned, model.units or stated, []
    if units and read.units and read.units != units:
        points = scanned.astype(float, copy=False) * (MILLIMETRES[read.units] / MILLIMETRES[units])
        scan_notes.append(f"converted from {read.units} to {units}")
    elif read.units and not units:
        model_notes.append(f"taken to be in {read.units}, as the scan is")
    flags = [flag for flag, known in (("--units", read.units), ("--model-units", units)) if not known]
    if flags:
        hints.append(f"If the two files' units differ, state them with {' and '.join(flags)}.")
    if not model.units and Path(scan_path).suffix.lower() in MESHES and len(read.points) < len(model.vertices) / 2:
        warnings.append("The model has far more vertices than the scan has points: check that the model comes first.")

    left_out = {reason: n for reason, n in (read.left_out | {UNUSED: len(read.points) - len(scanned)}).items() if n}
    model_file = Input(model_path, _sha256(model_path), notes=tuple(model_notes))
    scan_file = Input(
        scan_path, _sha256(scan_path), notes=tuple(scan_notes), read=len(read.points) + read.dropped, left_out=left_out
    )
    return Pair(model, scanned, points, normals, units or read.units, model_file, scan_file, warnings, hints)


def _probe_warnings(read: Measurement, labels: Labels, label: str | None, path: str) -> list[str]:
    radii = labels.probe_radii(label) if read.probe_radii else {read.probe_radius or 0.0}
    if radius := max(radius or 0.0 for radius in radii):
        raise InputError(
            f"{path} holds the centres of a probe of radius {radius:.9g}, which do not lie on the surface: "
            "export compensated points"
        )
    return ["These may be probe centres, which lie off the surface by the probe's radius."] if None in radii else []


def _sha256(path: str) -> str:
    """Empty for a stream, which cannot be read twice."""
    if path == "-" or not Path(path).is_file():
        return ""
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
