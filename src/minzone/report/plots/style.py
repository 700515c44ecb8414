"""What all plots share: number formats, pens and markers."""

import math
from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.report.plots.sheet import AMBER, INK, RED, TRACE, Band, Marker, Pen, Rule, Sheet, Y

TOLERANCE, ZONE_EDGE = Pen(RED, 0.9, (5, 3)), Pen(TRACE, 0.6)
CONTACT = Marker("o", 5.5, AMBER)
_WIDEST_TOLERANCE = 4  # times the zone; a wider one would squeeze the trace flat


class Context(NamedTuple):
    """What is known beside the geometry."""

    units: str = ""
    places: int | None = None
    tolerance: float | None = None

    def label(self, quantity: str) -> str:
        return f"{quantity} ({self.units})" if self.units else quantity

    def length(self, value: float) -> str:
        figure = number(value) if self.places is None else f"{value:z.{self.places}f}"
        return f"{figure} {self.units}".strip()

    def drawable_tolerance(self, zone: float) -> float:
        """The tolerance, if it can be drawn at the scale of a zone this wide; else 0."""
        return self.tolerance if self.tolerance and self.tolerance <= _WIDEST_TOLERANCE * zone else 0.0


def number(value: float, digits: int = 4) -> str:
    """
    >>> number(0.0000123456), number(2e-15), number(20000.0)
    ('0.00001235', '2e-15', '20000')
    """
    if 0 < abs(value) < 1e-7:
        return f"{value:.0e}"
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def round_down(value: float) -> float:
    """To one significant digit."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * max(1, math.floor(value / power))


def times(magnification: float) -> str:
    return "\N{MULTIPLICATION SIGN}" + (f"{magnification:,.0f}" if magnification >= 1 else number(magnification))


def verdict_marker(verdict: str, size: float) -> Marker:
    """Of what does not pass. The shapes differ too, for grey print."""
    return Marker("X", size, RED, Pen(INK, 0.4)) if verdict == "fail" else Marker("D", size, AMBER, Pen(INK, 0.4))


def add_limits(sheet: Sheet, low: float, high: float) -> None:
    sheet.add(Band(Y, low, high), Rule(Y, high, TOLERANCE, "Limits"), Rule(Y, low, TOLERANCE))


def mark_extremes(sheet: Sheet, places: Floats, values: Floats, context: Context, size: float) -> None:
    for row, shape, word in ((values.argmax(), "^", "Highest"), (values.argmin(), "v", "Lowest")):
        label = f"{word} {context.length(values[row])}".replace(" -", " \N{MINUS SIGN}")
        sheet.mark(places[[row]], Marker(shape, size), label)
