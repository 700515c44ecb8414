"""Finding each feature's points: in files, under labels, or in the caller's arrays."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from minzone.errors import AmbiguousError, InputError, MinzoneError, ReadError, nearest
from minzone.geometry.arrays import Floats, as_numbers
from minzone.inspection.ledger import Ledger
from minzone.inspection.plan.keys import Feature, Plan, Reading
from minzone.io import read_measurement
from minzone.io.measurement import Measurement
from minzone.solve.cloud import finite_points

PartSource = str | PathLike[str] | Mapping[str, Any] | None

_MOST_FAULTS = 20
_OTHER_PROBE = 0.05  # a radius that differs by more than this share is another stylus, not another calibration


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
    return [Source(shared, label) for label in _labels(feature, name)]


def scan_path(plan: Plan, folder: Path, part: str | PathLike[str] | None) -> Path:
    """Of a plan with a model."""
    if part is not None and not Path(part).is_dir():
        if not Path(part).exists():
            raise ReadError(f"there is no part {part}")
        return Path(part)
    if not plan.file:
        raise ReadError("there is a model, but no scan: name the scan's file after it, or give the plan `file`")
    return Path(folder if part is None else part) / plan.file


def reading_options(*tables: Reading) -> dict[str, Any]:
    """A later table's come first."""
    options = {key: value for table in tables for key in Reading.model_fields if (value := getattr(table, key))}
    options["units"] = options.pop("file_units", None)
    return options


def array_digest(array: Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(array).data).hexdigest()


def load_points(plan: Plan, folder: Path, part: object) -> tuple[dict[str, list[Floats]], list[Ledger]]:
    """Every feature's points, hole by hole and in the plan's unit. All faults are reported together."""
    if not (part is None or isinstance(part, str | PathLike | Mapping)):
        raise InputError(f"a part is a folder, a file, or a dict of arrays by feature, not a {type(part).__name__}")
    arrays = part if isinstance(part, Mapping) else {}
    loader = _Loader(plan)
    for name in arrays:
        if name not in plan.features:
            loader.faults.append(f"there is no feature {name!r}{nearest(name, plan.features)}")
    points: dict[str, list[Floats]] = {}
    for name in plan.features:
        with loader.noting_faults():
            if name in arrays:
                points[name] = loader.from_arrays(name, arrays[name])
            else:
                points[name] = loader.from_files(name, sources(plan, name, folder, part))
            if plan.features[name].takes_rows and len(points[name]) == 1:
                points[name] = _one_row_each(name, plan.features[name].count, points[name][0])
    ledgers = [ledger for ledger in loader.ledgers.values() if ledger]
    for ledger in ledgers if not loader.faults else []:
        with loader.noting_faults():
            # A feature that was given as an array, or that reads the file in another way, has not mistyped its label.
            claimed = [label for name in plan.features for label in _labels(plan.features[name], name) if label != "*"]
            ledger.labels.refuse_near_misses([*plan.ignore_labels, *claimed], "list them in the plan's ignore_labels")
    if faults := list(dict.fromkeys(loader.faults)):
        more = [f"and {len(faults) - _MOST_FAULTS} more faults"] if len(faults) > _MOST_FAULTS else []
        error = loader.ambiguity or ReadError()
        error.args = ("\n".join(faults[:_MOST_FAULTS] + more),)
        raise error
    return points, ledgers


class _Loader:
    """Reads each file once, even if it is damaged."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.faults: list[str] = []
        self.ambiguity: AmbiguousError | None = None  # the first among them
        self.ledgers: dict[tuple[str, str], Ledger | None] = {}

    @contextmanager
    def noting_faults(self) -> Iterator[None]:
        try:
            yield
        except MinzoneError as error:
            self.faults.append(str(error))
            if isinstance(error, AmbiguousError):
                self.ambiguity = self.ambiguity or error

    def from_arrays(self, name: str, value: Any) -> list[Floats]:
        holes = _given(name, self.plan.features[name], value)
        for hole, array in zip(hole_names(name, len(holes)), holes, strict=True):
            self.ledgers[hole, ""] = ledger = Ledger(
                f"<{hole}>", array_digest(array), Measurement(array), self.plan.unit
            )
            ledger.take(hole, None)
        return holes

    def from_files(self, name: str, wanted: list[Source]) -> list[Floats]:
        feature, holes = self.plan.features[name], []
        options = reading_options(self.plan, feature)
        for hole, (path, label) in zip(hole_names(name, len(wanted)), wanted, strict=True):
            with self.noting_faults():
                if (key := (str(path), repr(options))) not in self.ledgers:
                    self.ledgers[key] = None
                    read = read_measurement(path, **options)
                    self.ledgers[key] = Ledger(path, sha256(path), read, self.plan.unit)
                if ledger := self.ledgers[key]:
                    holes.append(ledger.take(hole, label))
                    _check_probe(ledger.labels.probe_radii(label), name, feature, path)
        if len(wanted) != feature.count and not feature.takes_rows:
            self.faults.append(f"features.{name} names points for {len(wanted)} of its {feature.count} holes")
        return holes


def _one_row_each(name: str, count: int, points: Floats) -> list[Floats]:
    if count > 1 and len(points) != count:
        raise InputError(
            f"features.{name} has {count} targets and {len(points)} points: give each one point, or its own set"
        )
    return np.split(points, count)


def _check_probe(radii: set[float | None], name: str, feature: Feature, path: Path) -> None:
    """Probe centres that were taken for surface points would give a wrong size, and so would the reverse."""
    if len(radii) > 1 and (feature.probe_radius is None or len(radii - {None}) > 1):
        raise ReadError(f"the points of features.{name} in {path} differ in their probe radius or its compensation")
    if feature.probe_radius is None and (radius := next(iter(radii))) != 0:
        if radius is None:
            raise ReadError(
                f"{path} does not say that the points of features.{name} lie on the surface, nor how far from it: "
                "give that feature its probe_radius, or 0"
            )
        raise ReadError(f"{path} holds probe centres: give features.{name} probe_radius = {radius:.9g}, or 0")
    if (stated := max(radius or 0.0 for radius in radii)) and abs(
        (feature.probe_radius or stated) - stated
    ) > _OTHER_PROBE * stated:
        raise ReadError(
            f"features.{name} has probe_radius = {feature.probe_radius:.9g}, but {path} gives it {stated:.9g}"
        )


def _labels(feature: Feature, name: str) -> list[str]:
    """In a file that several features share."""
    numbered = [f"{name}-{k + 1}" for k in range(feature.count)] if feature.count > 1 else [name]
    return feature.labels or ([feature.label] if feature.label else numbered)


def hole_names(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name} {k + 1}" for k in range(count)]


def _given(name: str, feature: Feature, value: Any) -> list[Floats]:
    several = isinstance(value, list | tuple | np.ndarray) and np.iterable(value) and len(value) > 0
    holes = list(value) if several and as_numbers(value[0], name).ndim == 2 else [value]
    if (feature.places or feature.files or feature.labels) and len(holes) not in (
        feature.count,
        int(feature.takes_rows),
    ):
        raise InputError(f"{name} has {feature.count} holes, but points were given for {len(holes)}")
    return [finite_points(points, hole) for hole, points in zip(hole_names(name, len(holes)), holes, strict=True)]
