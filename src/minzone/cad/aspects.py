"""What a STEP file's annotations point at. A shape aspect names faces itself, or through others that it is made of."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from minzone.cad.part21 import Entity, File, Typed
from minzone.geometry.arrays import Floats, unit
from minzone.geometry.frames import X, Z, axes_about

_USAGES = ("GEOMETRIC_ITEM_SPECIFIC_USAGE", "ITEM_IDENTIFIED_REPRESENTATION_USAGE")
_RELATIONSHIPS = ("SHAPE_ASPECT_RELATIONSHIP", "SHAPE_ASPECT_DERIVING_RELATIONSHIP", "SHAPE_ASPECT_ASSOCIATIVITY")
_FACES = ("ADVANCED_FACE", "FACE_SURFACE")
_WHOLE = ("MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "CLOSED_SHELL")
# These stand for other geometry than the faces that they are derived from, or than those faces' axis or middle.
_DERIVED = ("APEX", "GEOMETRIC_INTERSECTION", "PARALLEL_OFFSET", "PERPENDICULAR_TO", "TANGENT")


class Linked(NamedTuple):
    faces: tuple[int, ...] = ()
    beside_edges: tuple[int, ...] = ()  # the faces that meet at the edges which it names
    is_whole: bool = False  # whether it names the whole part
    is_drawn: bool = False  # whether it names construction geometry
    is_between: bool = False  # whether it is the stretch between two marks
    derived: str = ""  # such as "apex", if it is not the faces themselves


class Aspects:
    def __init__(self, file: File) -> None:
        self._file = file
        self._items: dict[int, list[Entity]] = defaultdict(list)
        self._parts: dict[int, list[Entity]] = defaultdict(list)
        self._sources: dict[int, list[Entity]] = defaultdict(list)
        self._features: dict[int, list[Entity]] = defaultdict(list)
        for usage in file.all(*_USAGES):
            _, _, aspect, _, items = usage.values("ITEM_IDENTIFIED_REPRESENTATION_USAGE")[:5]
            self._items[aspect.number] += entities_in(items)
        for link in file.all(*_RELATIONSHIPS, "FEATURE_FOR_DATUM_TARGET_RELATIONSHIP"):
            *names, relating, related = link.values("SHAPE_ASPECT_RELATIONSHIP")[:4]
            if link.is_a("FEATURE_FOR_DATUM_TARGET_RELATIONSHIP"):
                self._features[related.number].append(relating)
            elif related.is_a("DATUM"):
                self._sources[related.number].append(relating)
            elif not link.is_a("DIMENSIONAL_LOCATION") and "affected plane association" not in names:
                self._parts[relating.number].append(related)

    def sources_of(self, datum: Entity) -> list[Entity]:
        """Its features and targets."""
        return self._sources[datum.number]

    def features_of_target(self, target: Entity) -> list[Entity]:
        return self._features[target.number]

    def linked(self, *aspects: Entity) -> Linked:
        waiting, seen, items = list(aspects)[::-1], set[int](), list[Entity]()
        is_whole = is_between = False
        derived = ""
        while waiting:
            if (aspect := waiting.pop()).number in seen:
                continue
            seen.add(aspect.number)
            is_whole |= aspect.is_a("PRODUCT_DEFINITION_SHAPE")
            is_between |= aspect.is_a("BETWEEN_SHAPE_ASPECT")
            derived = next((name.lower().replace("_", " ") for name in _DERIVED if aspect.is_a(name)), derived)
            items += self._items[aspect.number]
            waiting += self._parts[aspect.number][::-1]
            if any(
                name.startswith(("DIMENSIONAL_", "ANGULAR_")) for name in aspect.parts
            ):  # a tolerance on a dimension
                values = aspect.values("DIMENSIONAL_SIZE", "SHAPE_ASPECT_RELATIONSHIP")
                waiting += [own for own in entities_in(values) if not own.is_a("PRODUCT_DEFINITION_SHAPE")]
        faces = [item.number for item in items if item.is_a(*_FACES)]
        beside = [face for item in items if item.is_a("EDGE_CURVE") for face in self._faces_at_edges[item.number]]
        is_whole |= any(item.is_a(*_WHOLE) for item in items)
        is_drawn = any(not item.is_a(*_FACES, *_WHOLE, "EDGE_CURVE") for item in items)
        return Linked(
            tuple(dict.fromkeys(faces)), tuple(dict.fromkeys(beside)), is_whole, is_drawn, is_between, derived
        )

    @classmethod
    def axes(cls, placement: Entity) -> Floats:
        """Its x, y and z, of which it may leave out any."""
        z, x = (own and cls.vector(own) for own in placement.values()[2:4])
        if any(own is not None and not own.any() for own in (z, x)):
            raise placement.fault("its direction is zero")
        return axes_about(Z if z is None else unit(z), X if x is None else x)

    @cached_property
    def is_moved(self) -> bool:
        """Whether an assembly puts a part anywhere but where it was drawn."""
        for move in self._file.all("ITEM_DEFINED_TRANSFORMATION"):
            one, other = (np.vstack([self.vector(own.values()[1]), self.axes(own)]) for own in move.values()[2:4])
            if np.abs(one - other).max() > 1e-9:
                return True
        return False

    @staticmethod
    def vector(entity: Entity) -> Floats:
        """Of a point or a direction."""
        found = np.array(entity.values()[1], float).reshape(3)
        if not (np.abs(found) < 1e12).all():
            raise entity.fault("its coordinates are out of range")
        return found

    @cached_property
    def _faces_at_edges(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for face in self._file.all(*_FACES):
            loops = [bound.values()[1] for bound in face.values()[1]]
            for edge in (edge for loop in loops if loop.is_a("EDGE_LOOP") for edge in loop.values()[1]):
                found[edge.values()[3].number].append(face.number)
        return found


def entities_in(value: Any) -> Iterator[Entity]:
    if isinstance(value, Entity):
        yield value
    elif isinstance(value, Typed):
        yield from entities_in(value.value)
    elif isinstance(value, list):
        for item in value:
            yield from entities_in(item)
