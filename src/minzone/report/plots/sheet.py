"""A plot as plain data. `svg/` draws it for a page, and `on_axes.py` with Matplotlib.

Places are in the plot's own coordinates. Widths, sizes and offsets are in points, 72 to the inch.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minzone.geometry.arrays import Floats

X, Y = 0, 1
INK, TRACE, GREY, FAINT, ZONE, RED, AMBER = "#1b2530", "#1f5fa8", "#66717e", "#d5dae0", "#e3edf8", "#b3261e", "#ffb000"


class Pen(NamedTuple):
    colour: str
    width: float
    dashes: tuple[float, ...] = ()  # drawn and left out, in widths


class Marker(NamedTuple):
    shape: str  # one of Matplotlib's o s D X ^ v + |
    size: float
    fill: str | None = "white"
    edge: Pen | None = Pen(INK, 1.0)


class Line(NamedTuple):
    """Through its places, if it has a pen, and with a marker on each, if it has one. A NaN leaves a gap."""

    places: Floats
    pen: Pen | None = None
    marker: Marker | None = None
    label: str = ""


class Rule(NamedTuple):
    """A line right across the plot, at a value of one axis."""

    axis: int
    value: float
    pen: Pen
    label: str = ""


class Band(NamedTuple):
    """A strip right across the plot, between two values of one axis."""

    axis: int
    low: float
    high: float
    pen: Pen | None = None
    label: str = ""
    fill: str = ZONE


class Circles(NamedTuple):
    centres: Floats
    radii: Floats
    pen: Pen
    fill: str | None = None
    label: str = ""
    is_ring: bool = False  # the second circle is a hole in the first


class Bars(NamedTuple):
    edges: Floats  # one more than the heights
    heights: Floats
    fills: Sequence[str]
    pen: Pen | None = None
    label: str = ""


class Arrows(NamedTuple):
    starts: Floats
    steps: Floats
    pen: Pen


class Dots(NamedTuple):
    """In the colours of their values on the sheet's colour bar. The last lie on top."""

    places: Floats
    values: Floats
    size: float


class Cells(NamedTuple):
    """A grid in the colours of its values, by x and then by y, between two corners. NaN is left blank."""

    values: Floats
    low: Floats
    high: Floats


class Text(NamedTuple):
    place: Sequence[float] | Floats
    words: str
    offset: tuple[float, float] = (0, 0)
    align: Literal["left", "center", "right"] = "center"
    colour: str = INK
    is_small: bool = False
    is_bold: bool = False
    in_frame: bool = False  # the place is in shares of the frame, and what lies under the words is hidden
    arrow: Pen | None = None  # from the place to the words


Layer = Line | Rule | Band | Circles | Bars | Arrows | Dots | Cells | Text
Labelled = Line | Rule | Band | Circles | Bars


class ColourBar(NamedTuple):
    """Its colours are viridis, whose lightness rises steadily, so that it survives grey print."""

    label: str
    low: float
    high: float
    limits: Sequence[float] = ()  # are marked on it


@dataclass
class Axis:
    label: str = ""
    ends: tuple[float, float] | None = None  # by default, those of what is drawn and a margin
    margin: float = 0.05  # of the range, at each end
    intervals: int | None = None  # the most between ticks; by default as many as fit, and 0 for no ticks
    steps: Sequence[float] = (1, 2, 2.5, 5, 10)  # between ticks, times a power of ten
    is_whole: bool = False  # ticks are at whole numbers only
    is_logarithmic: bool = False
    names: Sequence[str] = ()  # in place of the numbers 0, 1, ...


@dataclass
class Sheet:
    """Layers are drawn in their order, and those with a label make the legend.

    Attributes:
        equal_by: What gives way so that both axes have one scale: the frame's shape, or the ranges shown.
        also_shown: Places that are kept in view although nothing is drawn there.
    """

    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    layers: list[Layer] = field(default_factory=list)
    bar: ColourBar | None = None
    equal_by: Literal["frame", "ranges"] | None = None
    has_frame: bool = True
    also_shown: ArrayLike = ()
    legend_columns: int = 3
    title: str = ""

    def add(self, *layers: Layer) -> None:
        self.layers += layers

    def mark(self, places: Floats, marker: Marker, label: str = "") -> None:
        if len(places):
            self.add(Line(places, None, marker, label))

    @property
    def legend(self) -> tuple[list[Labelled], int]:
        """Its entries, and the number of its columns."""
        entries = [layer for layer in self.layers if isinstance(layer, Labelled) and layer.label]
        return entries, len(entries) if len(entries) <= self.legend_columns else (len(entries) + 1) // 2

    def extent(self, axis: int) -> tuple[float, float]:
        """The least and the greatest value that is drawn along an axis."""
        shown = np.reshape(self.also_shown, (-1, 2))[:, axis]
        values = np.concatenate([shown, *(_values(layer, axis) for layer in self.layers)])
        values = values[np.isfinite(values)]
        return (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)


def _values(layer: Layer, axis: int) -> ArrayLike:
    match layer:
        case Line() | Dots():
            return layer.places[:, axis]
        case Rule() if layer.axis == axis:
            return [layer.value]
        case Band() if layer.axis == axis:
            return [layer.low, layer.high]
        case Circles():
            return np.append(layer.centres[:, axis] - layer.radii, layer.centres[:, axis] + layer.radii)
        case Bars():
            return layer.edges if axis == X else layer.heights
        case Cells():
            return [layer.low[axis], layer.high[axis]]
    return []
