"""The features and datums of a plan, from the faces that a model's annotations name."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from minzone.cad.aspects import Linked
from minzone.cad.features import Member, are_alike, are_walls, members_of
from minzone.cad.model import Model, face_numbers, size_of
from minzone.cad.nearest import Nearest
from minzone.cad.pmi import Datum, Target
from minzone.errors import InputError
from minzone.geometry.frames import axes_about
from minzone.inspection.plan.from_model import described
from minzone.inspection.plan.keys import Feature

Group = list[Member]  # alike surfaces, or the walls of alike widths, pair by pair

NAMES = {("cylinder", "inner"): "hole", ("cylinder", "outer"): "boss", ("plane", None): "face"}
NAMES |= {("width", "inner"): "slot", ("width", "outer"): "width", ("surface", None): "faces"}
_ON_THE_PART = 1e-3  # of the model's size: a target is so near to it


class Features:
    """Each is listed once, under a name that tells what it is."""

    def __init__(self, model: Model) -> None:
        self.model, self._numbers = model, face_numbers(model)
        self.tables: dict[str, dict[str, Any]] = {}
        self.resolved: dict[str, Feature] = {}  # with all that the model supplies
        self.datums: dict[str, str] = {}
        self.sizes: dict[int, dict[str, Any]] = {}  # by the place of a face: the keys of the size that it has
        self._names: dict[str, str] = {}

    def members(self, linked: Linked, kinds: Sequence[str] = ()) -> list[Member]:
        """An edge stands for those of its faces that are of these kinds."""
        numbers = linked.faces or linked.beside_edges
        if linked.derived:
            raise InputError(f"the file links it to geometry that is derived from faces, as '{linked.derived}'")
        if linked.is_between and not linked.faces:
            raise InputError("the file gives the ends of its stretch, but not the faces between them")
        if not numbers:
            what = "construction geometry, and to no face" if linked.is_drawn else "no face"
            raise InputError(f"the file links it to {what}")
        if not (places := [place for own in numbers for place in np.flatnonzero(self._numbers == own).tolist()]):
            raise InputError(f"the file links it to the face #{numbers[0]}, which is not on the solid")
        if self.model.warnings and (lost := self.off_the_solid(linked)):
            raise InputError(f"the file links it to the face #{lost[0]}, which may be among those that were not read")
        found = members_of(self.model, places)
        found = found if linked.faces else [member for member in found if member.face.kind in kinds]
        if not found or (not linked.faces and len({member.face.kind for member in found}) > 1):
            raise InputError("the file links it to an edge, and to no face")
        return found

    def off_the_solid(self, linked: Linked) -> list[int]:
        return [number for number in linked.faces if number not in self._numbers]

    def patterns(self, members: list[Member]) -> list[Group]:
        """Alike surfaces together. Each plane stands alone."""
        found: list[Group] = []
        for member in members:
            alike = (own for own in found if are_alike(own[0].face, member.face, size_of(self.model)))
            if member.face.kind != "plane" and (group := next(alike, None)):
                group.append(member)
            else:
                found.append([member])
        return found

    def widths(self, members: list[Member]) -> list[Group]:
        """If they are all walls: each with the nearest opposite one, and alike pairs together."""
        left, found = list(members), dict[tuple[float, ...], Group]()
        while left and all(member.face.kind == "plane" for member in members):
            pairs = [(a, b) for k, a in enumerate(left) for b in left[:k] if are_walls(a, b)]
            if not pairs:
                break
            one, other = min(pairs, key=lambda pair: float(np.linalg.norm(pair[0].middle - pair[1].middle)))
            left = [member for member in left if member is not one and member is not other]
            key = *np.abs(one.axis).round(5), round(float((other.middle - one.middle) @ one.axis), 5)
            found.setdefault(key, []).extend([other, one])
        return [] if left else list(found.values())

    def named(self, group: Group, shape: str | None = None, **keys: Any) -> str:
        """With the size that the file gives all its faces, if there is one."""
        faces: list[Any] = [self.numbers([member]) for member in group]
        shape = shape or group[0].face.kind
        if shape == "width" and len(group) > 2:
            faces = [one + other for one, other in zip(faces[::2], faces[1::2], strict=True)]
        else:
            faces = self.numbers(group)
        sizes = [self.sizes.get(member.places[0], {}) if shape != "plane" else {} for member in group]
        if shape != "surface" and "size" not in keys and all(own.get("size") == sizes[0].get("size") for own in sizes):
            keys = sizes[0] | keys
        return self.listed_once({"shape": shape, "faces": faces} | keys)

    def numbers(self, members: list[Member]) -> list[int]:
        return list(dict.fromkeys(int(self._numbers[place]) for member in members for place in member.places))

    def listed_once(self, table: dict[str, Any], name: str = "") -> str:
        faces = sorted(np.hstack(table.get("faces", [0])).tolist())
        if (key := repr(table | {"faces": faces})) not in self._names:
            feature = Feature.model_validate(described(self.model, table)[0] | table)
            size = feature.diameter or feature.width or feature.angle or feature.minor_radius
            words = [
                f"{feature.count}x" if feature.count > 1 else "",
                NAMES.get((feature.shape, feature.side), feature.shape),
            ]
            name = name or " ".join(filter(None, [*words, f"{size:.5g}" if size else "", f"(#{faces[0]})"]))
            while name in self.tables:
                name += "'"
            self._names[key], self.tables[name], self.resolved[name] = name, table, feature
        return self._names[key]

    def letter(self, datum: Datum) -> str:
        letter = re.sub(r"[\W_]", "", datum.label) or "X"
        try:
            name = self._of_datum(datum)
        except InputError as error:
            raise InputError(f"datum {datum.label}: {error}") from None
        while self.datums.setdefault(letter, name) != name:
            letter += "2"
        return letter

    def _of_datum(self, datum: Datum) -> str:
        if len(datum.targets) == 1 and datum.targets[0].shape in ("area", "circle", "rectangle"):
            return self._of_an_area(datum.targets[0])
        if datum.targets:
            return self._of_targets(datum)
        members = self.members(datum.linked, ("cylinder",))
        if len(widths := self.widths(members)) == 1:
            return self.named(widths[0], "width")
        if len(groups := self.patterns(members)) > 1:
            raise InputError("its faces are not one plane, width, hole or pattern")
        return self.named(groups[0])

    def _of_an_area(self, target: Target) -> str:
        """One alone stands for a face: its own, or the part of the model's that it covers."""
        nearest = Nearest.of(self.model)
        if target.linked.faces and np.isin(target.linked.faces, self._numbers).all() and not self._is_on_part(target):
            members = self.members(target.linked)
            if len(members) == 1:
                return self.named(members)
        if target.point is None or not self._is_on_part(target):
            raise InputError("its target does not lie on the part")
        (member,) = members_of(self.model, nearest.faces(nearest.hits(target.point[None])).tolist())
        if member.face.kind != "plane" or not target.sizes:
            raise InputError("its one target is no area of a plane")
        axes = axes_about(member.axis, target.along)[:2]
        sides = [target.sizes.get(name, min(target.sizes.values())) for name in ("length", "width")]
        half = np.abs(axes.T) @ sides / 2
        return self.named([member], region=np.append(target.point - half, target.point + half).round(9).tolist())

    def _is_on_part(self, target: Target) -> bool:
        nearest = Nearest.of(self.model)
        hits = None if target.point is None else nearest.hits(target.point[None], reach=_ON_THE_PART * nearest.size)
        return hits is not None and bool(hits.triangles[0] >= 0)

    def _of_targets(self, datum: Datum) -> str:
        if not all(map(self._is_on_part, datum.targets)):
            raise InputError("a target has no place, or does not lie on the part")
        places = np.array([target.point for target in datum.targets])
        hits = Nearest.of(self.model).hits(places, slopes=True)
        places, normals = places - hits.deviations[:, None] * hits.slopes, hits.slopes.round(12) + 0.0
        table = {"shape": "target", "positions": places.round(9).tolist(), "normals": normals.tolist()}
        areas = [target.sizes for target in datum.targets if target.shape in ("circle", "rectangle") and target.sizes]
        if len(areas) == len(datum.targets):
            table["diameter"] = min(size for sizes in areas for size in sizes.values())
        return self.listed_once(table, f"targets {datum.label}")
