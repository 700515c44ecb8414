"""QIF 2 and 3: the measured point sets of a document, labelled by their ids.

Lengths are in metres unless the file names a unit. Nominal points are never read, and no transform is applied. A set
that does not say whether it is compensated may hold probe centres. Binary points are refused, as are a set that mixes
probes or compensation, a wrong count, and sets in different units or coordinate systems.
"""

import math
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.geometry.units import MILLIMETRES
from minzone.io.formats.guards import allow_only, reading, require_finite
from minzone.io.formats.qif_document import Document, PointSet, Unit, parse
from minzone.io.measurement import Measurement, Options
from minzone.io.units import unit_named

FLAGS = {"true": True, "1": True, "false": False, "0": False}
MOST_LISTED = 12  # point sets in a note


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, "QIF", options)
    with reading(path, "QIF"):
        document = parse(path)
        found = [(item, points) for item in document.sets if len(points := _points(path, item))]
        if not found:
            raise ReadError(f"{path} holds no points: it has no MeasuredPointSet, and no measured feature lists any")
        sets, counts = [item for item, _ in found], [len(points) for _, points in found]
        units = {_unit(path, document, item, name) for item in sets for name in item.point_units}
        if len(units) > 1:
            raise ReadError(f"{path}: its point sets are in different units")
        unit = units.pop()
        compensated = {item.id: _compensated(path, item, len(points)) for item, points in found}
        radii = {
            item.id: None if compensated[item.id] is None else _probe_radius(path, document, item, len(points), unit)
            for item, points in found
            if not compensated[item.id]
        }
    frames = {(item.texts.get("CoordinateSystemId"), item.texts.get("TranformId")) for item in sets}  # the schema's sic
    if len(frames) > 1:
        raise ReadError(f"{path}: its point sets are in different coordinate systems; export them in one")
    points = np.concatenate([points for _, points in found])
    require_finite(path, points)
    notes = [f"QIF point sets, labelled by id: {len(sets)}"]
    if frames != {(None, None)}:
        notes.append("in the point sets' own coordinate system")
    if not (options.units or document.primary or any(item.units or any(item.point_units) for item in sets)):
        notes.append("in metres, QIF's default, as the file names no unit of length")
    normals = _all_normals(sets, counts, notes)
    shared = set(radii.values())
    return Measurement(
        points,
        options.units or unit,
        np.repeat([item.id for item in sets], counts),
        (shared.pop() or None) if len(shared) == 1 and len(radii) == len(sets) else None,
        notes=(*notes, *_probe_notes(compensated, radii)),
        normals=normals,
        probe_radii=radii,
    )


def _fault(path: Path, item: PointSet, cause: str) -> ReadError:
    return ReadError(f"{path}, point set {item.id}: {cause}")


def _numbers(path: Path, item: PointSet, words: list[str], tag: str) -> Floats:
    try:
        return np.array(words, np.float64)
    except ValueError:
        raise _fault(path, item, f"{tag} holds something that is not a number") from None


def _points(path: Path, item: PointSet) -> Floats:
    for tag in ("BinaryPoints", "BinaryCompensated", "BinaryProbeRadii"):
        if tag in item.texts:
            raise _fault(path, item, f"{tag} is not supported; export the point sets as text")
    words = item.texts.get("Points", "").split()
    for number, single in enumerate(item.singles, 1):
        if len(own := single.get("Point", "").split()) != 3:
            raise _fault(path, item, f"its point {number} has {len(own)} coordinates, not 3")
        words += own
    numbers = _numbers(path, item, words, "Point" if item.singles else "Points")
    count = item.count or (str(len(item.singles)) if item.singles else "")
    if not count.isdecimal() or len(count) > 20 or len(numbers) != 3 * int(count):
        claim = repr(count[:20]) if count and not count.isdecimal() else count[:20] or "no"
        raise _fault(path, item, f"its count claims {claim} points, but it holds {len(numbers)} numbers")
    return numbers.reshape(-1, 3)


def _stated(path: Path, item: PointSet, count: int, one: str, several: str) -> set[str]:
    """The values that the points have for something that is given once, as a list, or point by point; "" for none."""
    shared = item.texts.get(one, "")
    if item.singles:
        return {single.get(one, shared) for single in item.singles}
    if shared or several not in item.texts:
        return {shared}
    if len(words := item.texts[several].split()) != count:
        raise _fault(path, item, f"it has {count} points, but {several} holds {len(words)} values")
    return set(words)


def _compensated(path: Path, item: PointSet, count: int) -> bool | None:
    """None if the file does not say it of every point."""
    words = {word.lower() for word in _stated(path, item, count, "Compensated", "Compensations")}
    flags = {FLAGS.get(word) for word in words if word}
    if None in flags or len(flags) > 1:
        raise _fault(path, item, "it must say that its points are all compensated, or that none is")
    return None if "" in words else flags.pop()


def _probe_radius(path: Path, document: Document, item: PointSet, count: int, unit: str) -> float | None:
    """In `unit`; None if it is not given for every point."""
    words = _stated(path, item, count, "ProbeRadius", "ProbeRadii")
    radii = np.unique(_numbers(path, item, list(words - {""}), "ProbeRadius"))
    units = {_unit(path, document, item, name) for name in item.radius_units}
    if len(radii) > 1 or len(units) > 1 or not (np.isfinite(radii) & (radii >= 0)).all():
        raise _fault(path, item, "its points must share one probe radius, which is not negative")
    return None if "" in words else float(radii[0]) * (MILLIMETRES[units.pop()] / MILLIMETRES[unit])


def _probe_notes(compensated: dict[str, bool | None], radii: dict[str, float | None]) -> list[str]:
    def state(label: str) -> str:
        if compensated[label] is not False:
            return "compensated" if compensated[label] else "compensation not stated"
        return "not given" if radii[label] is None else str(radii[label])

    states = {label: state(label) for label in compensated}
    if len(set(states.values())) > 1:
        each = [f"{label}: {text}" for label, text in states.items()]
        listed = each if len(each) <= MOST_LISTED else [*each[:MOST_LISTED], "..."]
        return [f"the probe radius differs by point set ({', '.join(listed)})"]
    if None in compensated.values():
        return ["the file does not say whether the points are compensated for the probe"]
    return ["probe centres, with no probe radius given"] if None in radii.values() else []


def _all_normals(sets: list[PointSet], counts: list[int], notes: list[str]) -> Floats | None:
    """Unit vectors, and zero where there is none. No fit needs them, so those that cannot be read only cost a note."""
    arrays = [_normals(item, count) for item, count in zip(sets, counts, strict=True)]
    if unread := sum(array is None for array in arrays):
        notes.append(f"point sets whose normals are binary or damaged, and were not read: {unread}")
    if not any(array is not None and array.any() for array in arrays):
        return None
    normals = np.concatenate([np.zeros((n, 3)) if a is None else a for a, n in zip(arrays, counts, strict=True)])
    with np.errstate(all="ignore"):
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    normals[~np.isfinite(normals).all(axis=1)] = 0
    return normals


def _normals(item: PointSet, count: int) -> Floats | None:
    try:
        if item.singles:
            return np.array([one.get("Normal", "0 0 0").split() for one in item.singles], np.float64).reshape(count, 3)
        if "Normals" in item.texts:
            return np.array(item.texts["Normals"].split(), np.float64).reshape(count, 3)
    except ValueError:
        return None
    return None if "BinaryNormals" in item.texts else np.zeros((count, 3))


def _unit(path: Path, document: Document, item: PointSet, name: str | None) -> str:
    """That of a length in the set, which may name one. A unit's factor decides, as its name is free."""
    if name:
        known = [*item.units, *document.others, *filter(None, [document.primary])]
        unit = next((unit for unit in known if unit.name == name), Unit(name))
    elif len(item.units) > 1:
        raise _fault(path, item, "it has several units of length, and does not say which its points are in")
    elif item.units:
        unit = item.units[0]
    elif document.primary:
        unit = document.primary
    else:
        return "m"  # the standard's default
    for symbol, millimetres in MILLIMETRES.items():
        if unit.metres is None and unit_named(unit.name) == symbol:
            return symbol
        if unit.metres is not None and math.isclose(unit.metres * 1e3, millimetres):
            return symbol
    raise _fault(path, item, f"its unit {unit.name[:60]!r} is none of {', '.join(MILLIMETRES)}")
