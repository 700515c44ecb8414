"""Finding each feature's points: in files, under labels, or in the caller's arrays."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from minzone.errors import InputError, MinzoneError, ReadError, nearest
from minzone.geometry.arrays import Floats, as_numbers
from minzone.geometry.units import MILLIMETRES
from minzone.inspection.plan import Feature, Plan, Reading
from minzone.inspection.results import Input
from minzone.io import read_measurement
from minzone.io.labels import labelled
from minzone.io.measurement import Measurement
from minzone.solve.cloud import finite_points

PartSource = str | PathLike[str] | Mapping[str, Any] | None


class Source(NamedTuple):
    path: Path
    label: str | None


def sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise ReadError(f"cannot read {path}: {error.strerror}") from None


def sources(plan: Plan, name: str, folder: Path, part: PartSource) -> list[Source]:
    """`folder` is the plan's. A part is another folder, or a file in place of the plan's own."""
    feature, shared = plan.features[name], plan.file and folder / plan.file
    if isinstance(part, str | PathLike):
        if Path(part).is_dir():
            folder, shared = Path(part), plan.file and Path(part) / plan.file
        elif not Path(part).exists():
            raise ReadError(f"there is no part {part}")
        elif feature.file or feature.files:
            raise ReadError(f"the plan names files for its features, so the part must be their folder, not {part}")
        else:
            shared = Path(part)
    if feature.files:
        return [Source(folder / file, feature.label) for file in feature.files]
    if feature.file:
        path = folder / feature.file
        return [Source(path, label) for label in feature.labels] if feature.labels else [Source(path, feature.label)]
    if not shared:
        raise ReadError(f"features.{name} has no points: give it a file, or the plan one with labels")
    numbered = [f"{name}-{k + 1}" for k in range(feature.count)] if feature.count > 1 else [name]
    return [Source(shared, label) for label in feature.labels or ([feature.label] if feature.label else numbered)]


def load_points(plan: Plan, folder: Path, part: PartSource) -> tuple[dict[str, list[Floats]], list[Input]]:
    """Every feature's points, hole by hole and in the plan's unit. All faults are reported together."""
    if not (part is None or isinstance(part, str | PathLike | Mapping)):
        raise InputError(f"a part is a folder, a file, or a dict of arrays by feature, not a {type(part).__name__}")
    arrays = part if isinstance(part, Mapping) else {}
    faults = [
        f"there is no feature {name!r}{nearest(name, plan.features)}" for name in arrays if name not in plan.features
    ]
    files: dict[tuple[Path, str], Measurement] = {}
    points: dict[str, list[Floats]] = {name: [] for name in plan.features}
    inputs: dict[str, Input] = {}
    for name, feature in plan.features.items():
        try:
            if name in arrays:
                points[name] = _given(name, feature, arrays[name])
                for hole, array in zip(hole_names(name, len(points[name])), points[name], strict=True):
                    digest = hashlib.sha256(np.ascontiguousarray(array).data).hexdigest()
                    inputs[f"<{hole}>"] = Input(f"<{hole}>", digest, len(array))
                continue
            wanted = sources(plan, name, folder, part)
        except MinzoneError as error:
            faults.append(str(error))
            continue
        options = {
            key: value for table in (plan, feature) for key in Reading.model_fields if (value := getattr(table, key))
        }
        options["units"] = options.pop("file_units", None)
        for path, label in wanted:
            try:
                if (key := (path, repr(options))) not in files:
                    files[key] = _in_unit(read_measurement(path, **options), plan.unit)
                    inputs[str(path)] = Input(str(path), sha256(path), len(files[key].points), files[key].notes)
                if (radius := files[key].probe_radius) and feature.probe_radius is None:
                    faults.append(f"{path} holds probe centres: give features.{name} probe_radius = {radius:.9g}, or 0")
                points[name].append(files[key].points[labelled(files[key], path, label)])
            except MinzoneError as error:
                faults.append(str(error))
        if len(wanted) != feature.count:
            faults.append(f"features.{name} names points for {len(wanted)} of its {feature.count} holes")
    if faults:
        raise ReadError("\n".join(dict.fromkeys(faults)))
    return points, list(inputs.values())


def _in_unit(read: Measurement, unit: str) -> Measurement:
    if read.units in (None, unit):
        return read
    factor = MILLIMETRES[str(read.units)] / MILLIMETRES[unit]
    notes = (*read.notes, f"converted from {read.units} to {unit}")
    return replace(
        read, points=read.points * factor, probe_radius=read.probe_radius and read.probe_radius * factor, notes=notes
    )


def hole_names(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name} {k + 1}" for k in range(count)]


def _given(name: str, feature: Feature, value: Any) -> list[Floats]:
    several = isinstance(value, list | tuple | np.ndarray) and np.iterable(value) and len(value) > 0
    holes = list(value) if several and as_numbers(value[0], name).ndim == 2 else [value]
    if (feature.places or feature.files or feature.labels) and len(holes) != feature.count:
        raise InputError(f"{name} has {feature.count} holes, but points were given for {len(holes)}")
    return [finite_points(points, hole) for hole, points in zip(hole_names(name, len(holes)), holes, strict=True)]
