"""The nominals that a model's faces supply to a plan's features."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from minzone.cad.features import SAME, Member, are_alike, are_walls, members_of, outward_axis
from minzone.cad.model import Model, chosen_faces, face_numbers, scaled, size_of
from minzone.cad.reading import read_model
from minzone.errors import InputError, MinzoneError
from minzone.geometry.arrays import Floats, in_space, length, unit
from minzone.geometry.frames import angle_between
from minzone.geometry.units import MILLIMETRES

_OF_POINTS = ("file", "files", "label", "labels", "probe_radius", "outward", "along")
_PLACES = {"position", "positions", "bolt_circle"}


class Modelled(NamedTuple):
    """A plan's model, in the plan's unit."""

    model: Model
    path: Path | None
    # For each feature's members: the places of their faces, which are two lists for a width's two walls.
    members: dict[str, list[list[list[int]]]]


def with_model(data: dict[str, Any], given: object, folder: Path) -> tuple[Modelled | None, list[tuple[str, str]]]:
    """Fill in the features' tables. What the plan states itself stands."""
    tables = data["features"] if isinstance(data.get("features"), dict) else {}
    try:
        modelled = in_plan_units(data, given, folder)
    except MinzoneError as error:
        return None, [("model", str(error))]
    faults = [] if data.get("version") != 1 else [("model", "needs a plan of version 2")]
    for name, table in tables.items():
        if not isinstance(table, dict):
            continue
        faults += [(f"features.{name}.{key}", "does not go with a `model`") for key in _OF_POINTS if key in table]
        try:
            nominal, modelled.members[name] = described(modelled.model, table)
        except InputError as error:
            faults.append((f"features.{name}.faces", str(error)))
        else:
            stated = _PLACES if _PLACES & table.keys() else set()
            tables[name] = {key: value for key, value in nominal.items() if key not in stated} | table
    return modelled, faults


def in_plan_units(data: dict[str, Any], given: object, folder: Path) -> Modelled:
    if not isinstance(given, Model | str | Path):
        raise InputError(f"is a file's name, and not {given!r:.40}")
    path = None if isinstance(given, Model) else folder / given
    model = given if isinstance(given, Model) else read_model(folder / given)
    own = "in" if data.get("units") in ("in", "inch") else "mm"
    stated = data.get("model_units")
    if model.units and stated not in (None, model.units):
        raise InputError("a STEP file states its own unit: leave out model_units")
    factor = MILLIMETRES.get(str(model.units or stated), MILLIMETRES[own]) / MILLIMETRES[own]
    return Modelled(scaled(model, factor, own), path, {})


def described(model: Model, table: Mapping[str, Any]) -> tuple[dict[str, Any], list[list[list[int]]]]:
    """A feature's nominals, and its members. Targets have no faces: they take the points around their places."""
    if table.get("shape") == "target" and "faces" not in table:
        return {}, []
    groups, shape = list(_groups(model, table.get("faces"))), table.get("shape")
    if shape == "surface":
        return {}, [[[place for group in groups for place in group]]]
    found = [members_of(model, group) for group in groups]
    members = [member for group in found for member in group]
    if not members:
        raise InputError("have no area")
    kinds = list(dict.fromkeys(member.face.kind for member in members))
    if (
        shape in (None, "width")
        and kinds == ["plane"]
        and all(len(group) == 2 and are_walls(*group) for group in found)
    ):
        return _widths(model, found), [[wall.places for wall in group] for group in found]
    is_one_kind = all(are_alike(members[0].face, member.face, size_of(model)) for member in members)
    if is_one_kind and shape in (None, kinds[0]) and (len(members) == 1 or kinds != ["plane"]):
        return _elements(model, members, table.get("direction")), [[member.places] for member in members]
    if shape is None:
        return {"shape": "surface"}, [[[place for member in members for place in member.places]]]
    if shape in ("line", "circle", "target"):
        raise InputError(f"give no {shape}: leave out {'them' if shape == 'target' else 'the `shape`'}")
    why = f"they are of the kind {' and '.join(kinds)}"
    if shape == "width" and kinds == ["plane"]:
        why = "that is two opposite walls, and a pattern lists each pair, as [[1, 2], [3, 4]]"
    elif kinds == [shape]:
        why = "they are not coplanar" if shape == "plane" else "they differ in size, side or direction"
    raise InputError(f"are not one {shape}: {why}. For a profile, any faces may be a 'surface'")


def _groups(model: Model, faces: object) -> Iterator[list[int]]:
    """Of places in the model's list, in the plan's order."""
    numbers = face_numbers(model)
    if faces is None:
        raise InputError("is missing: with a `model`, each feature names its faces")
    if faces == "all":
        yield list(range(len(numbers)))
        return
    if not isinstance(faces, list):
        raise InputError(f"is a list of the model's face numbers, or 'all' (it is {faces!r:.40})")
    for group in faces if faces and all(isinstance(own, list) for own in faces) else [faces]:
        chosen_faces(model, group)
        yield [place for number in dict.fromkeys(group) for place in np.flatnonzero(numbers == number).tolist()]


def _widths(model: Model, pairs: list[list[Member]]) -> dict[str, Any]:
    normal = pairs[0][0].axis
    gaps = [float((other.middle - one.middle) @ one.axis) for one, other in pairs]
    if np.ptp(gaps) > SAME * size_of(model) or max(angle_between(normal, one.axis) for one, _ in pairs) > 10 * SAME:
        raise InputError("are widths that differ in size or direction, so they are no pattern")
    if abs(gaps[0]) <= SAME * size_of(model):
        raise InputError("lie in one plane, so they are no width")
    middles = [(one.middle + other.middle) / 2 for one, other in pairs]
    side = "inner" if gaps[0] > 0 else "outer"
    return {"shape": "width", "side": side, "normal": _listed(normal), "width": abs(gaps[0])} | _places(middles)


def _elements(model: Model, members: list[Member], stated: object) -> dict[str, Any]:
    face = members[0].face
    if face.kind == "plane":
        return {"shape": "plane", "normal": _listed(members[0].axis)} | _places([members[0].middle])
    table: dict[str, Any] = {"shape": face.kind, "side": face.side}
    places = [np.array(member.face.position) for member in members]
    if face.kind == "cylinder":
        axis = outward_axis(model, members[0])
        if isinstance(stated, list) and len(stated) in (2, 3) and all(isinstance(own, int | float) for own in stated):
            axis = axis * np.copysign(1.0, axis @ unit(in_space(np.array(stated, float)) + 1e-100))
        ends = np.array([member.ends(axis) for member in members])
        lengths, places = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1), list(ends[:, 1])
        table["direction"] = _listed(axis)
        table |= {"length": float(lengths[0])} if np.ptp(lengths) <= 0.01 * lengths[0] else {}
    elif face.direction:
        table["direction"] = _listed(members[0].axis)
    if face.kind == "torus" and (face.major_radius or 0.0) <= 0:
        raise InputError("are a torus whose tube crosses its axis: for a profile, it may be a 'surface'")
    sizes = {"major_radius": face.major_radius, "minor_radius": face.radius} if face.kind == "torus" else {}
    sizes = sizes or ({"angle": face.angle} if face.kind == "cone" else {"diameter": 2 * (face.radius or 0.0)})
    return table | sizes | _places(places)


def _listed(direction: Floats) -> list[float]:
    return [float(own) for own in np.where(np.abs(direction) < 1e-13, 0.0, direction) / length(direction)]


def _places(places: list[Floats]) -> dict[str, Any]:
    listed = np.array(places).tolist()
    return {"positions": listed} if len(places) > 1 else {"position": listed[0]}
