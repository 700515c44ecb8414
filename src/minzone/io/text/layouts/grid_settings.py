"""What the lines around a grid of heights say of its place, pitch and units."""

import re
from typing import NamedTuple

from minzone.geometry.units import MILLIMETRES
from minzone.io.text.dialect import Dialect, comment
from minzone.io.text.layout import is_empty
from minzone.io.units import unit_named

Pair = tuple[float, float]

_STEP = "(?:pitch|spacing|step|stepsize|increment|resolution|calibration|pixelsize|scale|interval)"
_TITLE = re.compile(
    r"(?=[a-z])"  # passes quickly over numbers
    r"(height ?map|bed[ _](level|mesh|topography)|level+ing grid|probed z pos|value units|pixel ?size|xy calibration"
    r"|\b[xy][ _-]?(pitch|spacing|step|increment)|\b(pitch|spacing)[ _]?[xy]?\s*[:=])",
    re.I,
)
_SETTING = re.compile(
    r'[\s"]*([^\W\d][\w ./-]*?)\s*(?:[\[(](\w+)[\])])?["\s]*[:=,;\t]["\s]*'
    r'([-+]?\d*[.,]?\d+(?:e[-+]?\d+)?)["\s,;]*([^\s",;]*)',
    re.I,
)
_HEIGHT_UNIT = re.compile(r'\b(?:value|height|z)[ _]units?["\s:=,;]+([^\s",;]+)', re.I)


class Settings(NamedTuple):
    origin: Pair = (0.0, 0.0)
    steps: Pair | None = None
    ends: Pair | None = None  # the last column's x, and the last row's y
    extent: Pair | None = None  # of the whole image, which is one pixel more than from first to last
    counts: tuple[int, int] | None = None
    lateral_units: tuple[str, str] | None = None
    height_units: set[str] | None = None
    unprobed: str | None = None  # how a point that was not probed is written, if that looks like a number

    @property
    def says_grid(self) -> bool:
        """More than a pitch, which a list of points may state too."""
        return bool(self.counts or (self.extent and self.height_units))

    def pitch(self, columns: int, rows: int) -> Pair | None:
        pitch = self.steps
        if self.ends:  # which are not rounded, as the steps may be
            pitch = (self.ends[0] - self.origin[0]) / max(columns - 1, 1), (self.ends[1] - self.origin[1]) / (rows - 1)
            if self.steps and any(abs(own - step) > 0.006 for own, step in zip(pitch, self.steps, strict=True)):
                pitch = self.steps  # the last step stops short of the end
        elif self.extent and not pitch:
            pitch = self.extent[0] / columns, self.extent[1] / rows
        return pitch if pitch and all(0 < step < 1e100 for step in pitch) else None


def names_settings(line: str) -> bool:
    """Whether the line below this one holds settings, and not heights."""
    return bool(re.search(r"\b(xmin|min0)\b.*\b(ynum|num1)\b", line[:300], re.I))


def is_grid_title(line: str) -> bool:
    return bool(_TITLE.search(line))


def settings_of(lines: list[str]) -> Settings:
    stated = _stated([(comment(line) or line)[:300] for line in lines[:200] + lines[200:][-50:] if not is_empty(line)])

    def pair(x: str, y: str) -> Pair | None:
        found = [
            next((value for key, (value, _) in stated.items() if re.fullmatch(name, key)), None) for name in (x, y)
        ]
        return None if found[0] is None or found[1] is None else (found[0], found[1])

    def units(x: str, y: str) -> tuple[str, str] | None:
        found = [next((unit for key, (_, unit) in stated.items() if re.fullmatch(name, key)), "") for name in (x, y)]
        return (found[0], found[1]) if all(unit in MILLIMETRES for unit in found) else None

    both = "(?:grid|lateral|xy|sampling)?(?:pitch|spacing|pixelsize|calibration)"
    step_names = [f"{axis}{_STEP}|{_STEP}(?:{axis}|{number})|d{axis}|{both}" for number, axis in enumerate("xy")]
    steps, extent = pair(*step_names), pair("width", "height")
    lateral = units(*step_names) if steps else units("width", "height")
    counts = pair("xnum|num0|xcount", "ynum|num1|ycount")
    heights = {unit_named(word) or word for line in lines[:200] for word in _HEIGHT_UNIT.findall(line[:300])}
    is_reprap = any("RepRapFirmware" in line for line in lines[:3])
    return Settings(
        pair("xmin|min0|minx", "ymin|min1|miny") or (0.0, 0.0),
        steps,
        pair("xmax|max0|maxx", "ymax|max1|maxy") if counts else None,
        extent if lateral else None,  # without a unit, a width counts pixels
        counts and (int(counts[0]), int(counts[1])),
        lateral,
        heights or ({"mm"} if counts else None),  # printers' firmware, which states the counts, knows no other unit
        "0" if is_reprap else None,
    )


def _stated(lines: list[str]) -> dict[str, tuple[float, str]]:
    """Numbers with their units, by their names in small letters and digits."""
    stated: dict[str, tuple[float, str]] = {}
    for line, below in zip(lines, [*lines[1:], ""], strict=False):
        names, cells = (re.findall(r'[^\s,;"]+', own) for own in (line, below))
        if len(names) == len(cells) > 5:  # a row of names above a row of values
            numbers = [Dialect(",").number(cell) for cell in cells]
            stated |= {name: (number, "") for name, number in zip(names, numbers, strict=True) if number is not None}
        elif setting := _SETTING.match(line):
            unit = setting[2] or setting[4]
            stated[setting[1]] = float(setting[3].replace(",", ".")), unit_named(unit) or unit
    return {re.sub(r"[\W_]", "", name).lower(): value for name, value in stated.items() if abs(value[0]) < 1e100}
