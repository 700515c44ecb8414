"""From the chosen columns to Cartesian points in one unit."""

import math

import numpy as np

from minzone.errors import AmbiguousError, ReadError
from minzone.geometry.arrays import Floats
from minzone.geometry.units import MILLIMETRES
from minzone.io.measurement import Options
from minzone.io.text.columns import Choice
from minzone.io.text.layout import Layout
from minzone.io.units import ANGLES, unit_named

LEAST_DEGREES = 45  # angles that span less may as well be a few turns in radians
WHOLE_TURN = 0.02  # a trace that closes to within this fraction is one turn


def to_points(
    values: Floats, layout: Layout, choice: Choice, name: str, options: Options
) -> tuple[str | None, list[str]]:
    """Converts `values` in place. Gives their unit, and notes."""
    roles, nominal = list(choice.coordinates), options.nominal_radius
    units = _units(layout, choice, name, options.units)
    unit, notes = next(iter(units.values()), None), []
    if "deviation" in roles and unit in ("nm", "um"):  # nobody gives a part's radius in these
        unit = "mm"
    elif len(set(units.values())) > 1:
        unit = options.units or unit
    for role, own in units.items():
        if unit and own != unit:
            values[:, roles.index(role)] *= MILLIMETRES[own] / MILLIMETRES[unit]
            notes.append(f"{role} converted from {own} to {unit}")
    if "angle" in roles:
        stated = choice.angle_unit or layout.headings[choice.coordinates["angle"]].unit
        angle_unit = _angle_unit(values[:, 0], stated, choice, name)
        angles = np.radians(values[:, 0]) if angle_unit == "deg" else values[:, 0].copy()
        radii = _radii(values[:, 1], choice, name, nominal, unit)
        values[:, 0], values[:, 1] = radii * np.cos(angles), radii * np.sin(angles)
        notes.append(f"polar trace in {'degrees' if angle_unit == 'deg' else 'radians'}")
        notes += [f"nominal radius {nominal:g} {unit or ''}".strip()] if "deviation" in roles else []
    elif nominal is not None:
        raise ReadError(f"{name} holds coordinates, but --nominal-radius is for a trace of angles and deviations")
    elif options.columns is None and len(roles) == 2 and not layout.header and _is_turn(values[:, 0], 360):
        a, b = (c + 1 for c in choice.coordinates.values())
        raise AmbiguousError(
            f"{name}: column {a} runs through 360, so it may be an angle: give --columns angle={a},radius={b} "
            f"or --nominal-radius for a polar trace, or --columns {a},{b} for x and y",
            "columns",
            "nominal_radius",
        )
    return unit, notes


def _units(layout: Layout, choice: Choice, name: str, declared: str | None) -> dict[str, str]:
    """The unit of each length, or nothing if none is known."""
    own = {role: layout.headings[c].unit for role, c in choice.coordinates.items() if role != "angle"}
    found = {unit for unit in own.values() if unit}
    if declared and len(found & MILLIMETRES.keys()) < 2:
        return dict.fromkeys(own, declared)
    listed = {row[c] for c, h in enumerate(layout.headings) if h.role == "unit" for row in layout.sample}
    general = declared or layout.unit or " or ".join(sorted({unit_named(cell) or cell for cell in listed} - {""}))
    units = {role: unit or general or " or ".join(sorted(found)) for role, unit in own.items()}
    for unit in units.values():
        if unit and unit not in MILLIMETRES:
            raise AmbiguousError(
                f"{name} gives its unit as {unit!r}: say with --units which of {', '.join(MILLIMETRES)}", "units"
            )
    return {role: unit for role, unit in units.items() if unit}


def _is_turn(angles: Floats, turn: float) -> bool:
    """Whether they run evenly through one turn, with or without the closing point."""
    if len(angles) < 8 or not turn / 2 < (span := abs(float(angles[-1]) - float(angles[0]))) < 1.1 * turn:
        return False
    closes = min(abs(span - turn), abs(span * len(angles) / (len(angles) - 1) - turn)) < WHOLE_TURN * turn
    return closes and bool((angles[1:] >= angles[:-1]).all() or (angles[1:] <= angles[:-1]).all())


def _angle_unit(angles: Floats, stated: str | None, choice: Choice, name: str) -> str:
    if stated in ANGLES:
        return str(stated)
    if stated is None and float(angles.max()) - float(angles.min()) >= LEAST_DEGREES:
        return "deg"
    if stated is None and _is_turn(angles, math.tau):
        return "rad"
    option = ",".join(f"{role}={c + 1}" for role, c in choice.coordinates.items())
    cause = f"are in {stated!r}, not degrees or radians" if stated else "may be degrees or radians"
    ways = " or ".join(option.replace("angle", f"angle_{unit}") for unit in ANGLES)
    raise AmbiguousError(f"{name}: the angles {cause}: say which with --columns {ways}", "columns")


def _radii(sizes: Floats, choice: Choice, name: str, nominal: float | None, unit: str | None) -> Floats:
    angle, size = (c + 1 for c in list(choice.coordinates.values())[:2])
    if "radius" in choice.coordinates:
        if sizes.min() <= 0 or (nominal is not None and sizes.max() < nominal / 2):
            raise AmbiguousError(
                f"{name}: the radii in column {size} go down to {sizes.min():g}: if they are deviations, "
                f"give --columns angle={angle},deviation={size} and --nominal-radius",
                "columns",
                "nominal_radius",
            )
        return sizes.copy()
    if nominal is None:
        raise AmbiguousError(
            f"{name}: column {size} holds deviations, not radii: give --nominal-radius, "
            f"or --columns angle={angle},radius={size} if they are radii after all",
            "nominal_radius",
            "columns",
        )
    if sizes.min() <= -nominal:
        raise AmbiguousError(
            f"{name}: a deviation of {sizes.min():g} exceeds the nominal radius of {nominal:g} {unit or ''}".strip()
            + ": if their units differ, give that of the deviations with --units",
            "units",
            "nominal_radius",
        )
    return sizes + nominal
