"""A STEP file's numbers with their units, in millimetres and degrees."""

import math
from typing import NamedTuple

from minzone.cad.part21 import Entity, Typed

_PREFIXES = {None: 1.0, "kilo": 1e3, "deci": 0.1, "centi": 1e-2, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9}
_BASES = {"metre": 1000.0, "radian": 180 / math.pi}
_SIMPLE = ("MEASURE_WITH_UNIT", "LENGTH_MEASURE_WITH_UNIT", "PLANE_ANGLE_MEASURE_WITH_UNIT")
_LARGEST = 1e12


class Measure(NamedTuple):
    value: float
    is_angle: bool
    name: str = ""


def measure_of(entity: Entity) -> Measure | None:
    """None for an item that is no measure."""
    if not entity.is_a("MEASURE_REPRESENTATION_ITEM", *_SIMPLE):
        return None
    values = entity.values("REPRESENTATION_ITEM", "MEASURE_WITH_UNIT")
    number, (factor, is_angle) = values[-2], _unit(values[-1])
    value = float(number.value if isinstance(number, Typed) else number) * factor
    if not abs(value) < _LARGEST:
        raise entity.fault(f"its value of {value:g} is no length or angle")
    name = str(values[0] or "").lower() if len(values) > 2 else ""
    return Measure(float(f"{value:.10g}"), is_angle, name)


def in_mm(entity: Entity) -> float:
    found = measure_of(entity)
    if found is None or found.is_angle:
        raise entity.fault("a length is expected here")
    return found.value


def millimetres_of(context: Entity) -> float:
    """In the unit of the coordinates of a representation."""
    units = context.parts["GLOBAL_UNIT_ASSIGNED_CONTEXT"][-1]
    return [_unit(unit)[0] for unit in units if unit.is_a("LENGTH_UNIT")][0]  # noqa: RUF015, which hides a fault


def _unit(unit: Entity) -> tuple[float, bool]:
    """Its size, and whether it is an angle's."""
    if unit.is_a("SI_UNIT"):
        prefix, name = unit.parts["SI_UNIT"][-2:]
        if name not in _BASES or prefix not in _PREFIXES:
            raise unit.fault(f"the unit {prefix or ''}{name} is not that of a length or an angle")
        return _PREFIXES[prefix] * _BASES[name], name == "radian"
    name, definition = unit.parts["CONVERSION_BASED_UNIT"][-2:]
    if (found := measure_of(definition)) is None:
        raise unit.fault("this unit has no size")
    return (1.0 if found.is_angle and abs(found.value - 1) < 1e-3 else found.value), found.is_angle  # a rounded degree
