"""Each kind of layer as SVG."""

import math
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from minzone.geometry.arrays import Floats
from minzone.report.plots.sheet import (
    Arrows,
    Band,
    Bars,
    Cells,
    Circles,
    ColourBar,
    Dots,
    Layer,
    Line,
    Marker,
    Pen,
    Rule,
    Text,
    X,
)
from minzone.report.plots.svg.colours import COLOURS, levels_of, picture_of
from minzone.report.plots.svg.elements import FONT, SMALL_FONT, box, circle, image, markers, path, text, through
from minzone.report.plots.svg.frame import Frame

_CROWD = 1500  # more round markers than this are smaller as an image
_PIXELS = 2.5  # to a point, in that image
_HEAD = (4.5, 1.5)  # an arrow's: its length and half its width, in widths of the shaft
_HALO = ' stroke="white" stroke-width="3" paint-order="stroke"'


def drawn(layer: Layer, frame: Frame, bar: ColourBar | None) -> str:
    match layer:
        case Line(places, pen, marker):
            places = frame.at(places)
            return (path(through(places), pen) if pen else "") + (_marked(places, marker, frame) if marker else "")
        case Rule(axis, value, pen):
            left, top, right, bottom = _across(frame, axis, value, value)
            return path(f"M{left:.1f} {top:.1f} {right:.1f} {bottom:.1f}", pen)
        case Band(axis, low, high, pen, _, fill):
            return path(box(*_across(frame, axis, low, high)), pen, fill)
        case Circles():
            return _circles(layer, frame)
        case Bars():
            return _bars(layer, frame)
        case Arrows(starts, steps, pen):
            return _arrows(frame.at(starts), frame.at(starts + steps), pen)
        case Dots(places, values, size) if bar:
            return _dots(frame.at(places), [COLOURS[level] for level in levels_of(values, bar).tolist()], size, frame)
        case Cells(values, low, high) if bar:
            (left, bottom), (right, top) = frame.at([low, high])
            return image(picture_of(levels_of(values.T[::-1], bar)), left, top, right, bottom, is_sharp=True)
        case Text():
            return _text(layer, frame)
    raise ValueError(f"{type(layer).__name__} need a colour bar")


def _across(frame: Frame, axis: int, low: float, high: float) -> tuple[float, float, float, float]:
    left, top, right, bottom = frame.box
    if axis == X:
        left, right = frame.x.at([low, high])
    else:
        bottom, top = frame.y.at([low, high])
    return left, top, right, bottom


def _circles(circles: Circles, frame: Frame) -> str:
    zoom = (frame.x.end - frame.x.start) / (frame.x.high - frame.x.low)
    steps = [
        f"M{x:.1f} {y:.1f}{circle(zoom * radius, circles.is_ring and number > 0)}"
        for number, ((x, y), radius) in enumerate(zip(frame.at(circles.centres), circles.radii, strict=True))
    ]
    return path("".join(steps), circles.pen, circles.fill)


def _bars(bars: Bars, frame: Frame) -> str:
    edges, by_fill = frame.x.at(bars.edges), dict[str, str]()
    for k in np.flatnonzero(bars.heights > 0).tolist():
        outline = box(edges[k], float(frame.y.at(bars.heights[k])), edges[k + 1], frame.y.start)
        by_fill[bars.fills[k]] = by_fill.get(bars.fills[k], "") + outline
    return "".join(path(outlines, bars.pen, fill) for fill, outlines in by_fill.items())


def _arrows(starts: Floats, tips: Floats, pen: Pen) -> str:
    """One that is shorter than its head is shrunk whole."""
    outlines = []
    for start, tip in zip(starts, tips, strict=True):
        if (length := math.dist(start, tip)) > 0.1:
            along, width = (tip - start) / length, min(pen.width, length / _HEAD[0])
            aside, neck = width * np.array([-along[1], along[0]]), tip - _HEAD[0] * width * along
            side = [(start, 0.5), (neck, 0.5), (neck, _HEAD[1])]
            corners = [*(on + by * aside for on, by in side), tip, *(on - by * aside for on, by in side[::-1])]
            outlines.append(through(np.array(corners)) + "z")
    return path("".join(outlines), None, pen.colour)


def _marked(places: Floats, marker: Marker, frame: Frame) -> str:
    places = places[np.isfinite(places).all(axis=1)]
    if len(places) > _CROWD and marker.shape == "o":
        return _crowd(places, [marker.fill] * len(places), marker, frame)
    if len(places) > _CROWD:
        places = np.unique(places.round(), axis=0)
    return markers(places, marker)


def _dots(places: Floats, colours: list[str], size: float, frame: Frame) -> str:
    """Those of one colour are drawn together, when the last of them is due."""
    if len(places) > _CROWD:
        return _crowd(places, colours, Marker("o", size, edge=None), frame)
    rows: dict[str, list[int]] = {}
    for row, colour in enumerate(colours):
        rows[colour] = [*rows.pop(colour, ()), row]
    return "".join(markers(places[own], Marker("o", size, colour, None)) for colour, own in rows.items())


def _crowd(places: Floats, fills: Sequence[str | None], marker: Marker, frame: Frame) -> str:
    left, top, right, bottom = frame.box
    picture = Image.new("P", (round(_PIXELS * (right - left)), round(_PIXELS * (bottom - top))), (255, 255, 255))
    picture.info["transparency"] = 0
    pencil, size = ImageDraw.Draw(picture), max(round(_PIXELS * marker.size) - 1, 1)
    inks = {fill: ImageColor.getrgb(fill) if fill else None for fill in set(fills)}
    edge = ImageColor.getrgb(marker.edge.colour) if marker.edge else None
    corners = np.floor(_PIXELS * (places - (left, top)) - size / 2 + 0.5)
    for (x, y), fill in zip(corners.tolist(), fills, strict=True):
        pencil.ellipse((x, y, x + size, y + size), inks[fill], edge)
    return image(picture, *frame.box)


def _text(words: Text, frame: Frame) -> str:
    left, top, right, bottom = frame.box
    if words.in_frame:
        place = (left, bottom) + np.multiply(words.place, (right - left, top - bottom))
    else:
        place = frame.at(words.place)[0]
    step, size = np.multiply(words.offset, (1, -1)), SMALL_FONT if words.is_small else FONT
    more = (' font-weight="bold"' if words.is_bold else "") + (_HALO if words.in_frame else "")
    arrow = ""
    if words.arrow:
        tip = place + step * max(1 - 0.7 * size / (math.hypot(*step) or 1.0), 0)
        arrow = _arrows(place[None], tip[None], words.arrow)
    x, y = place + step
    return arrow + text(x, y, words.words, words.align, size, words.colour, more)
