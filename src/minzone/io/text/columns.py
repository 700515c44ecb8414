"""Choosing the columns: as the caller says, by their headings, or by what they hold."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from minzone.errors import AmbiguousError
from minzone.io.measurement import Options
from minzone.io.text.header import AXES, heading, names_coordinates, normal_axis
from minzone.io.text.layout import Layout
from minzone.io.text.unnamed import Ambiguous, check_commas, unnamed_coordinates, unnamed_normals

_ORDER = ("x", "y", "angle", "radius", "deviation", "z")
_POLAR = [{"angle", size, *more} for size in ("radius", "deviation") for more in ("", "z")]


class Choice(NamedTuple):
    coordinates: dict[str, int]  # the column for each role, in the order of the result
    label: int | None = None
    angle_unit: str | None = None  # if the caller named it
    normals: tuple[int, ...] = ()
    flag: int | None = None  # the column that says whether a row is valid, or by its heading invalid


def choose_columns(layout: Layout, name: str, options: Options) -> Choice:
    try:
        if options.decimal is None:
            check_commas(layout, chosen=options.columns is not None)
        choice = _guessed(layout, options) if options.columns is None else _asked(layout, options.columns, options)
    except Ambiguous as error:
        raise AmbiguousError(f"{name}: {error}", "columns", "decimal", "pitch") from None
    coordinates = {role: choice.coordinates[role] for role in _ORDER if role in choice.coordinates}
    label = _label(layout, set(coordinates.values())) if choice.label is None else choice.label
    free = [c for c in range(len(layout.headings)) if c not in (*coordinates.values(), label)]
    flag = next((c for c in free if layout.headings[c].role in ("valid", "invalid")), None)
    normals = _normals(layout, free) if options.normals and list(coordinates) == list(AXES) else ()
    return Choice(coordinates, label, choice.angle_unit, normals, flag)


def _normals(layout: Layout, free: list[int]) -> tuple[int, ...]:
    if not layout.header:
        return unnamed_normals(layout, [c for c in free if c in layout.numeric])
    named = {normal_axis(layout.headings[c]): c for c in free if c in layout.numeric}
    columns = [named[axis] for axis in AXES if axis in named]
    return unnamed_normals(layout, columns)  # since I, J and K may number the rows and columns of a grid


def _guessed(layout: Layout, options: Options) -> Choice:
    if layout.misfit:
        raise Ambiguous(
            f"the header {layout.misfit.strip()[:60]!r} does not match the rows, which have {len(layout.headings)} "
            "cells: mend it, or give the numbers of the coordinates' columns with --columns"
        )
    if names_coordinates(layout.headings):
        return Choice(named_columns(layout))
    polar = options.nominal_radius is not None
    return Choice(_in_order(unnamed_coordinates(layout, polar), polar))


def _in_order(columns: list[int], polar: bool) -> dict[str, int]:
    return dict(zip(("angle", "deviation", "z") if polar else AXES, columns, strict=False))


def named_columns(layout: Layout) -> dict[str, int]:
    headings = layout.headings
    roles = {h.role for h in headings}
    wanted: Sequence[str] = AXES
    polar = len(roles & set(AXES)) < 2
    if polar:
        wanted = ("angle", "radius" if "radius" in roles else "deviation", "z")
    found = {}
    for role in wanted:
        rivals = [c for c, h in enumerate(headings) if h.role == role]
        rivals = [c for c in rivals if headings[c].name == role or headings[c].rank == 2] or rivals
        best = [c for c in rivals if headings[c].rank == max(headings[c].rank for c in rivals)]
        if len(best) > 1:
            listed = " and ".join(f"{c + 1} ({headings[c].text})" for c in best[:4])
            raise Ambiguous(f"columns {listed} could each be {role}: choose with --columns")
        if best:
            found[role] = best[0]
    if not polar and len(found) == 2:
        third = rf"(?<![a-z]){next(axis for axis in AXES if axis not in found)}(?![a-z])"
        for c in layout.numeric:
            if headings[c].name and (headings[c].role in (None, "deviation") or re.search(third, headings[c].name)):
                raise Ambiguous(
                    f"column {c + 1} ({headings[c].text}) may be the third coordinate, or not: choose with --columns"
                )
    return found


def _asked(layout: Layout, columns: Sequence[str | int] | str, options: Options) -> Choice:
    items: Sequence[str | int] = columns
    if isinstance(columns, str):
        items = columns.split(",") if "," in columns else columns.split()
    roles: dict[str, int] = {}
    bare, angle_unit = [], None
    for item in items:
        key, equals, value = str(item).partition("=")
        if not equals:
            bare.append(_column(layout, item))
        elif (given := heading(key)).name in (*_ORDER, "label") and given.name not in roles:
            roles[given.name] = _column(layout, value)
            angle_unit = given.unit if given.name == "angle" else angle_unit
        else:
            raise Ambiguous(f"--columns: {key!r} is repeated, or is none of {', '.join(_ORDER)} and label")
    if len({*bare, *roles.values()}) < len(items):
        raise Ambiguous("--columns names a column twice")
    if "label" not in roles:
        words = [c for c in bare if layout.headings[c].role == "label" or _holds_words(layout, c)]
        if labels := words or bare[: len(bare) == 4]:
            roles["label"] = bare.pop(bare.index(labels[0]))
    label = roles.pop("label", None)
    named = {str(layout.headings[c].role): c for c in bare}
    if len(named) == len(bare) and {*named, *roles} in _POLAR:
        roles |= named
    elif not roles and len(bare) <= 3:
        if any(layout.headings[c].role == "angle" for c in bare) and options.nominal_radius is None:
            raise Ambiguous("--columns names an angle: give each its role, as in angle=1,radius=2 or x=1,y=2")
        roles = _in_order(bare, options.nominal_radius is not None)
    assigned = len(roles) if label is None else len(roles) + 1
    is_cartesian = len(roles) >= 2 and set(roles) <= set(AXES)
    if assigned != len(items) or not (is_cartesian or set(roles) in _POLAR):
        raise Ambiguous(
            "--columns must name 2 or 3 coordinates, as in x,y,z or label=1,2,3,4, "
            "or a polar trace, as in angle=1,radius=2 or angle=1,deviation=2"
        )
    return Choice(roles, label, angle_unit)


def _column(layout: Layout, item: object) -> int:
    headings, word = layout.headings, str(item).strip().lower()
    if isinstance(item, int | np.integer) or re.fullmatch(r"-?[0-9]{1,9}", word):
        if word.isdigit() and 1 <= int(word) <= len(headings):
            return int(word) - 1
        raise Ambiguous(f"there is no column {word}: they are numbered from 1 to {len(headings)}")
    for keys in ([h.text.lower() for h in headings], [h.name for h in headings], [h.role for h in headings]):
        if word and keys.count(word) == 1:
            return list(keys).index(word)
        if word and word in keys:
            raise Ambiguous(f"several columns are called {item!r}: choose by number")
    known = f"the header has {', '.join(h.text for h in headings[:20])}" if layout.header else "there is no header"
    raise Ambiguous(f"no column is called {item!r}: {known}. Columns can be chosen by number, from 1")


def _holds_words(layout: Layout, column: int) -> bool:
    """Neither numbers, nor spoilt numbers, nor a coordinate by its heading."""
    cells = [row[column] for row in layout.sample if row[column]]
    if column in layout.numeric or layout.headings[column].role in _ORDER:
        return False
    return any(not re.match(r"[-+]?\d*[.,:]\d", cell) for cell in cells)


def _label(layout: Layout, taken: set[int]) -> int | None:
    free = [(c, h) for c, h in enumerate(layout.headings) if c not in taken]
    named = sorted((not h.name.startswith("feature"), c) for c, h in free if h.role == "label")
    words = (c for c, h in free if h.role in (None, "index") and _holds_words(layout, c))
    return named[0][1] if named else next(words, None)
