"""The dimensions of a STEP AP242 file that have limits, after the CAx-IF's recommended practices."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from minzone.cad.aspects import Aspects, Linked, entities_in
from minzone.cad.measures import Measure, measure_of
from minzone.cad.part21 import Entity, File
from minzone.geometry.arrays import Floats

_SIZES = ("DIMENSIONAL_SIZE", "ANGULAR_SIZE", "DIMENSIONAL_SIZE_WITH_PATH", "DIMENSIONAL_SIZE_WITH_DATUM_FEATURE")
_ONE_SIDED = {"maximum", "minimum"}
_NO_REQUIREMENT = {"theoretical", "auxiliary"}  # basic and reference dimensions


class Dimension(NamedTuple):
    number: int
    name: str  # such as "diameter" or "linear distance"
    is_angle: bool  # and then in degrees
    nominal: float | None
    limits: tuple[float, float] | str  # or an ISO 286 class; one of them may be infinite
    linked: Linked
    origin: Linked | None  # of a location
    modifiers: frozenset[str]  # such as "envelope requirement", "average" or "two point size"
    direction: Floats | None  # along which it is taken, if the file says


class Dimensions:
    def __init__(self, file: File, aspects: Aspects) -> None:
        self._aspects = aspects
        self._values: dict[int, list[Entity]] = defaultdict(list)
        self._ranges: dict[int, list[Entity]] = defaultdict(list)
        self._qualifiers: dict[int, list[Entity]] = defaultdict(list)
        for link in file.all("DIMENSIONAL_CHARACTERISTIC_REPRESENTATION"):
            self._values[link.values()[0].number].append(link.values()[1])
        for link in file.all("PLUS_MINUS_TOLERANCE"):
            self._ranges[link.values()[1].number].append(link.values()[0])
        for link in file.all("MEASURE_QUALIFICATION"):
            self._qualifiers[link.values()[2].number] += entities_in(link.values()[3])
        self.entities = [file[number] for number in sorted({*self._values, *self._ranges})]

    def read(self, entity: Entity) -> Dimension | None:
        """None if it asks nothing of the part."""
        items = [item for values in self._values[entity.number] for item in _flattened(values.values()[1])]
        measures = {own.name: own for item in items if (own := measure_of(item))}
        nominal = measures.get("nominal value") or next(
            (own for name, own in measures.items() if "limit" not in name), None
        )
        modifiers = frozenset(self._modifiers(entity, items))
        limits = None if modifiers & _NO_REQUIREMENT else self._limits(entity, measures, nominal, modifiers)
        if limits is None:
            return None
        if entity.is_a(*_SIZES):
            values = entity.values("DIMENSIONAL_SIZE")
            aspect, name, origin = *values[4 * (len(values) > 5) :][:2], None  # a datum feature's own four come first
        else:
            name, _, origin, aspect = entity.values("SHAPE_ASPECT_RELATIONSHIP")[:4]
        placement = next((item for item in items if item.is_a("AXIS2_PLACEMENT_3D")), None)
        return Dimension(
            entity.number,
            name.lower(),
            entity.is_a("ANGULAR_SIZE", "ANGULAR_LOCATION") or any(own.is_angle for own in measures.values()),
            nominal.value if nominal else None,
            limits,
            self._aspects.linked(aspect),
            origin and self._aspects.linked(origin),
            modifiers - _ONE_SIDED,
            self._aspects.axes(placement)[0] if placement else None,
        )

    def _modifiers(self, entity: Entity, items: list[Entity]) -> Iterator[str]:
        for representation in self._values[entity.number]:
            if (name := str(representation.values()[0]).lower()) in ("envelope requirement", "independency"):
                yield name
            listed = representation.values()[1]
            for item in _flattened(listed):
                # Free text stands by itself, under any other name.
                if item.is_a("DESCRIPTIVE_REPRESENTATION_ITEM"):
                    name, text = item.values("REPRESENTATION_ITEM", "DESCRIPTIVE_REPRESENTATION_ITEM")
                    if name.lower() == "dimensional note" or item not in listed:
                        yield text.strip().lower()
        for item in items:
            qualifiers = [*entities_in(item.parts.get("QUALIFIED_REPRESENTATION_ITEM")), *self._qualifiers[item.number]]
            yield from (own.values()[0].lower() for own in qualifiers if own.is_a("TYPE_QUALIFIER"))
        if entity.is_a("DIMENSIONAL_SIZE_WITH_PATH", "DIMENSIONAL_LOCATION_WITH_PATH"):
            yield "along a path"

    def _limits(
        self, entity: Entity, measures: dict[str, Measure], nominal: Measure | None, modifiers: frozenset[str]
    ) -> tuple[float, float] | str | None:
        if "upper limit" in measures or "lower limit" in measures:
            low, high = measures.get("lower limit"), measures.get("upper limit")
            return low.value if low else -math.inf, high.value if high else math.inf
        ranges = self._ranges[entity.number]
        if not ranges and not modifiers & _ONE_SIDED:
            return None
        if nominal is None:
            raise entity.fault("it has a tolerance, but no nominal value")
        if not ranges:
            return (-math.inf, nominal.value) if "maximum" in modifiers else (nominal.value, math.inf)
        # A class may stand beside the deviations that it means.
        ranges = [own for own in ranges if not own.is_a("LIMITS_AND_FITS")] or ranges
        if len(found := {_range(own, nominal.value) for own in ranges}) > 1:
            raise entity.fault("it has several tolerances that differ")
        return found.pop()


def _range(stated: Entity, nominal: float) -> tuple[float, float] | str:
    if stated.is_a("LIMITS_AND_FITS"):
        letters, side, grade = (str(own or "").strip() for own in stated.values()[:3])
        letters = {"hole": letters.upper(), "shaft": letters.lower()}.get(side.lower(), letters)
        return f"{nominal:.10g} {letters}{grade.removeprefix('IT')}"
    low, high = sorted(nominal + own.value for item in stated.values()[:2] if (own := measure_of(item)))
    return low, high


def _flattened(items: list[Entity]) -> Iterator[Entity]:
    """Modifiers come in a compound, and two limits may."""
    for item in items:
        if item.is_a("COMPOUND_REPRESENTATION_ITEM", "VALUE_RANGE"):
            yield from entities_in(item.values("COMPOUND_REPRESENTATION_ITEM"))
        else:
            yield item
