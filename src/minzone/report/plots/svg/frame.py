"""Where a sheet's frame lies in its picture, so that all that is written around it has room."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minzone.geometry.arrays import Floats
from minzone.report.plots.sheet import Axis, Sheet, X, Y
from minzone.report.plots.svg.elements import FONT, width_of
from minzone.report.plots.svg.ticks import Ticks, ticks_of, widened

TICK, GAP, LINE = 3.0, 3.0, 1.25 * FONT  # a tick's length, the space between things, and a line of text
BAR_GAP, BAR_WIDTH = 11.0, 9.0
PADDING = 4.0
_WIDEST_MARGIN = 0.4  # of the picture


class Scale(NamedTuple):
    """An axis as drawn: the values `low` and `high` lie at `start` and `end` in the picture."""

    low: float
    high: float
    start: float
    end: float
    ticks: Ticks
    is_logarithmic: bool

    @classmethod
    def of(cls, axis: Axis, ends: tuple[float, float], start: float, end: float) -> "Scale":
        return cls(*ends, start, end, ticks_of(axis, ends, abs(end - start), end < start), axis.is_logarithmic)

    def at(self, values: ArrayLike) -> Floats:
        values = np.asarray(values, float)
        if self.is_logarithmic:
            shares = np.log(values / self.low) / np.log(self.high / self.low)
        else:
            shares = (values - self.low) / (self.high - self.low)
        places: Floats = self.start + shares * (self.end - self.start)
        return places

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    @property
    def breadth(self) -> float:
        """Of an upright axis's ticks with their numbers."""
        return TICK + GAP + max(map(width_of, self.ticks.values())) if self.ticks else 0.0


class Frame(NamedTuple):
    x: Scale
    y: Scale
    bar: Scale | None

    def at(self, places: ArrayLike) -> Floats:
        x, y = np.reshape(places, (-1, 2)).T
        return np.column_stack([self.x.at(x), self.y.at(y)])

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        return self.x.start, self.y.end, self.x.end, self.y.start


def frame_of(sheet: Sheet, width: float, height: float, above: float) -> Frame:
    """The numbers at the ticks decide the margins, and those the ticks, so the margins grow until they suffice."""
    ends = [_ends(sheet, X, sheet.x), _ends(sheet, Y, sheet.y)]
    top = PADDING + above
    bottom = height - PADDING - (LINE + GAP) - (0 if sheet.x.intervals == 0 else TICK + GAP + FONT)
    margins = (0.0, 0.0)
    while True:
        frame = _fitted(sheet, ends, (margins[0], top, width - margins[1], bottom))
        needed = (min(max(pair), _WIDEST_MARGIN * width) for pair in zip(margins, _margins(sheet, frame), strict=True))
        before, margins = margins, (next(needed), next(needed))
        if margins == before:
            return frame


def _ends(sheet: Sheet, number: int, axis: Axis) -> tuple[float, float]:
    if axis.ends:
        return widened(*axis.ends)
    low, high = widened(*sheet.extent(number))
    return low - axis.margin * (high - low), high + axis.margin * (high - low)


def _fitted(sheet: Sheet, ends: list[tuple[float, float]], room: tuple[float, float, float, float]) -> Frame:
    left, top, right, bottom = room
    (width, height), (across, up) = (right - left, bottom - top), (high - low for low, high in ends)
    zoom = min(width / across, height / up)
    if sheet.equal_by == "frame":
        left, right = _about(left, right, zoom * across)
        top, bottom = _about(top, bottom, zoom * up)
    elif sheet.equal_by == "ranges":
        ends = [_about(*ends[X], width / zoom), _about(*ends[Y], height / zoom)]
    bar = None
    if sheet.bar:  # beside a low frame it keeps a height that can be read
        upper, lower = _about(top, bottom, max(bottom - top, 0.6 * height))
        bar = Scale.of(Axis(), widened(sheet.bar.low, sheet.bar.high), lower, upper)
    return Frame(Scale.of(sheet.x, ends[X], left, right), Scale.of(sheet.y, ends[Y], bottom, top), bar)


def _about(low: float, high: float, length: float) -> tuple[float, float]:
    return (low + high - length) / 2, (low + high + length) / 2


def _margins(sheet: Sheet, frame: Frame) -> tuple[float, float]:
    overhang = max(map(width_of, frame.x.ticks.values()), default=0) / 2
    left = frame.y.breadth + (GAP + LINE if sheet.y.label else 0)
    right = BAR_GAP + BAR_WIDTH + frame.bar.breadth + GAP + LINE if frame.bar else 0
    return PADDING + max(left, overhang), PADDING + max(right, overhang)
