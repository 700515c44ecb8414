"""DMIS results: the measured points, labelled with their features' names.

These are the actual point features, `FA(..)=FEAT/POINT`, and the points listed for any actual feature. Nominals,
constructed points and fitted features, such as a circle's centre, are not points that were probed.

A point that is written twice is read once, and compensated points are preferred to raw ones. `RAWDAT` points, and those
after `PRCOMP/OFF`, may be probe centres. `POL` coordinates follow `WKPLAN`, and feet become inches. A file is refused
if its coordinate system or unit changes among the points, or if it has `FILNAM` but no `ENDFIL`.
"""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from minzone.errors import ReadError
from minzone.io.formats.dmis_statements import Statement, statements
from minzone.io.formats.guards import allow_only, reading
from minzone.io.formats.plain import as_lines, content, number
from minzone.io.formats.returns import without_missing
from minzone.io.measurement import Measurement, Options

UNITS = {"MM": "mm", "CM": "cm", "M": "m", "METER": "m", "INCH": "in", "FEET": "in"}
MOVES = ("DATSET", "TRANS", "ROTATE", "LOCATE", "EQUATE")  # these change the coordinate system
LISTS = {"RAWDAT", "PTDATA"}
LONGEST_NAME = 256  # characters; DMIS allows 64
POLAR_AXES = {"XYPLAN": (0, 1, 2), "YZPLAN": (2, 0, 1), "ZXPLAN": (1, 2, 0)}  # x, y and z among cosine, sine and height
DEGREES_MINUTES_SECONDS = re.compile(r"([-+]?)(\d+):(\d+):(\d+\.?\d*)")


class Point(NamedTuple):
    name: str
    subscript: str  # empty for a point feature
    values: tuple[float, ...]  # x, y, z, i, j, k
    centre: bool  # may be the probe's centre
    unit: str
    system: tuple[str, int]


@dataclass
class Results:
    """What has been read, and the settings that are in force."""

    path: Path
    points: list[Point] = field(default_factory=list)
    constructed: set[str] = field(default_factory=set)
    fitted: set[str] = field(default_factory=set)
    unit: str = ""
    radians: bool = False
    plane: str = "XYPLAN"
    compensated: bool = True
    system: str = ""
    defined: dict[str, int] = field(default_factory=dict)  # the line on which each system was last changed
    matrices: dict[str, list[str]] = field(default_factory=dict)
    feature: Statement | None = None  # the last actual one
    listed: int | None = None  # how many of its points have followed it, while its list is open
    ended: bool = True

    def take(self, statement: Statement) -> None:
        kind, major, words = statement.kind, statement.major, statement.words
        if not kind and major in ("", "CART", "POL"):
            self._row(statement)
            return
        self.listed = None
        if kind == "FA" and major in ("FEAT", *LISTS):
            self._feature(statement._replace(words=words if major == "FEAT" else [major, *filter(None, words)]))
        elif major in LISTS and self.feature:
            self._feature(self.feature._replace(line=statement.line, words=[major, *filter(None, words)]))
        elif kind in ("D", "DA") or major in MOVES:
            self._move(statement)
        elif major == "RECALL" and (recalled := re.match(r"DA?\s*\((.*)\)", words[0])):
            self.system = recalled[1].strip(" \t'")
        elif major == "CONST" and (built := re.match(r"FA?\s*\((.*)\)", "".join(words[1:2]))):
            self.constructed.add(built[1].strip(" \t'"))
        elif major == "MEAS" and (probed := re.match(r"FA?\s*\((.*)\)", "".join(words[1:2]))):
            self.constructed.discard(probed[1].strip(" \t'"))
        elif major == "UNITS":
            if words[0] not in UNITS:
                raise self._fault(statement, f"{words[0][:20]!r} is not one of DMIS's units")
            self.unit, self.radians = words[0], "ANGRAD" in words
        elif major == "WKPLAN" and words[0] in POLAR_AXES:
            self.plane = words[0]
        elif major == "PRCOMP":
            self.compensated = words[0] != "OFF"
        elif major in ("FILNAM", "ENDFIL"):
            self.ended = major == "ENDFIL"
        elif kind != "F" and major != "TEXT" and re.search(r"FEAT\s*/\s*POINT", f"{major}/{words[0]} {words[0]}"):
            raise self._fault(statement, "a DMIS point has a damaged label")

    def _move(self, statement: Statement) -> None:
        """An actual system, DA, only repeats its nominal one as a matrix, unless that matrix has changed."""
        self.system = name = statement.name.upper()
        if statement.kind != "DA" or self.matrices.setdefault(name, statement.words) != statement.words:
            self.defined[name] = statement.line
            self.matrices.pop(name, None)

    def _feature(self, statement: Statement) -> None:
        self.feature, words = statement, statement.words
        marks = [place for place, word in enumerate(words) if word in LISTS]
        point = words[0] in ("POINT", "EDGEPT")
        bare = words[1:2] in (["CART"], ["POL"]) and len(words) in (5, 8)  # a place and perhaps a vector, but no size
        if marks and not re.search(r"\d", "".join(words[marks[0] :])):
            self.listed = 0
        elif statement.subscript.strip("[]").isdigit() and (marks or point or bare):
            self._add(statement, words[1:])
        elif marks:
            self._run(statement, marks[0])
        elif point and statement.name.upper() not in self.constructed:
            self._add(statement, words[1:])
        else:
            self.fitted.add(statement.name)

    def _row(self, statement: Statement) -> None:
        """A point on a line of its own, such as `/1.0,2.0,3.0`, in the list that a feature has opened."""
        words = [word for word in (statement.major, *statement.words) if word]
        if self.feature and self.listed is not None:
            self.listed += 1
            place = f"{self.feature.subscript}+{self.listed}"
            self._add(self.feature._replace(line=statement.line, subscript=place), words)
        elif sum(bool(re.fullmatch(r"[-+]?[\d.]+(E[-+]?\d+)?", word)) for word in words) >= 3:
            raise self._fault(statement, "these values belong to no DMIS statement")

    def _run(self, statement: Statement, mark: int) -> None:
        """Many points in one statement, as of a curve: each with its vector, or else each led by CART or POL."""
        words = [word for word in statement.words[mark + 1 :] if word]
        starts = [place for place, word in enumerate(words) if word in ("CART", "POL")]
        form = ["POL"] if "POL" in statement.words else []
        if len(starts) > 1:
            groups = [words[start:end] for start, end in zip(starts, [*starts[1:], len(words)], strict=True)]
        else:
            words = [word for word in words if word not in ("CART", "POL")]
            groups = [form + words[start : start + 6] for start in range(0, len(words), 6)]
            vectors = [[self._number(statement, word) for word in group[len(form) + 3 :]] for group in groups]
            if len(words) != 3 and not all(len(v) == 3 and abs(math.hypot(*v) - 1) < 0.01 for v in vectors):
                raise self._fault(statement, "the DMIS point data are not coordinates, each with a unit vector")
        for place, group in enumerate(groups):
            self._add(statement._replace(subscript=f"{statement.subscript}+{place}"), group)

    def _add(self, statement: Statement, words: list[str]) -> None:
        polar = "POL" in words or "POL" in statement.words
        numbers = [word for word in words if word not in ("CART", "POL", "INNER", "OUTER", *LISTS)]
        if len(numbers) not in (3, 4, 6, 7, 9):  # a vector, a probe's size or an edge's second vector may follow
            raise self._fault(statement, f"a DMIS point has {len(numbers)} values, not three coordinates and a vector")
        first, third = self._number(statement, numbers[0]), self._number(statement, numbers[2])
        if polar:
            angle = self._angle(statement, numbers[1])
            parts = first * math.cos(angle), first * math.sin(angle), third
            place = [parts[axis] for axis in POLAR_AXES[self.plane]]
        else:
            place = [first, self._number(statement, numbers[1]), third]
        vector = [self._number(statement, word) for word in numbers[3:6]] if len(numbers) >= 6 else [0.0] * 3
        centre = "RAWDAT" in statement.words or not self.compensated
        system = self.system, self.defined.get(self.system, 0)
        self.points.append(Point(statement.name, statement.subscript, (*place, *vector), centre, self.unit, system))

    def _angle(self, statement: Statement, word: str) -> float:
        if parts := DEGREES_MINUTES_SECONDS.fullmatch(word):
            degrees = float(parts[2]) + float(parts[3]) / 60 + float(parts[4]) / 3600
            return math.radians(-degrees if parts[1] == "-" else degrees)
        angle = self._number(statement, word)
        return angle if self.radians else math.radians(angle)

    def _number(self, statement: Statement, word: str) -> float:
        try:
            value = number(word.encode())
        except ValueError:
            raise self._fault(statement, f"{word[:30]!r} in a DMIS point is not a number") from None
        return value if math.isfinite(value) else math.nan

    def _fault(self, statement: Statement, cause: str) -> ReadError:
        return ReadError(f"{self.path}, line {statement.line}: {cause}")


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, "DMIS", options)
    results = Results(path)
    with reading(path, "DMIS"):
        for statement in statements(path, as_lines(content(path))):
            results.take(statement)
    _check(results)
    points = _once_each(results.points)
    table, unit = np.array([point.values for point in points]), points[0].unit
    coordinates, notes = table[:, :3].copy(), ["measured points of DMIS results, labelled by feature"]
    if unit == "FEET" and not options.units:
        coordinates *= 12
        notes.append("converted to inches from feet")
    if repeated := len(results.points) - len(points):
        notes.append(f"points written twice, read once: {repeated}")
    if unused := len(results.fitted - {point.name for point in points}):
        notes.append(f"fitted or constructed features without points, not read: {unused}")
    centres: dict[str, float | None] = {point.name: None for point in points if point.centre}
    if centres:
        notes.append("raw data may be probe centres")
    labels = np.array([point.name for point in points])
    units = options.units or UNITS.get(unit)
    found = without_missing(path, coordinates, units, *notes, normals=table[:, 3:], labels=labels)
    return replace(found, probe_radii=centres)


def _once_each(points: list[Point]) -> list[Point]:
    """A feature is written again for each of its tolerances, and may list its points both raw and compensated."""
    compensated = {point.name for point in points if not point.centre}
    points = [point for point in dict.fromkeys(points) if not (point.centre and point.name in compensated)]
    single = {point.name for point in points if not point.subscript}
    return [point for point in points if not (point.subscript and point.name in single)]


def _check(results: Results) -> None:
    path, points = results.path, results.points
    if not points:
        held = "only fitted or constructed features" if results.fitted else "no actual features, FA(...)"
        raise ReadError(f"{path} holds no measured points: as DMIS, it has {held}. Output the features' points too")
    if not results.ended:
        raise ReadError(f"{path} is cut short: its DMIS results do not end with ENDFIL")
    for point in points:
        if len(point.name) > LONGEST_NAME:
            raise ReadError(f"{path}: a DMIS feature's name is longer than the limit of {LONGEST_NAME} characters")
        if point.system != points[0].system or point.unit != points[0].unit:
            what = "coordinate system" if point.system != points[0].system else "unit"
            raise ReadError(
                f"{path}: the DMIS {what} changes between the points of {points[0].name!r} and {point.name!r}. "
                f"Output them all in one {what}"
            )
