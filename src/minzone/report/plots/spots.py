"""A value at each of some places, on a surface of any shape: which of them are out of their limits, and where."""

import numpy as np

from minzone.geometry.arrays import Floats, unit
from minzone.inspection.results import Spots
from minzone.report.plots import style
from minzone.report.plots.flattening import axes_across, axes_along
from minzone.report.plots.sheet import GREY, INK, RED, Axis, ColourBar, Dots, Line, Marker, Pen, Sheet, Text
from minzone.report.plots.style import TOLERANCE, Context
from minzone.report.plots.views import axis_name

_THIN = 0.05  # of the next larger spread: the places do not extend that way
_SLENDER = 5  # a face longer than this many widths is stretched to fill the plot
_OBLIQUE = unit(np.array([0.55, -0.75, 0.45]))  # towards the eye; no two faces of a block then cover each other exactly


def spots(spots: Spots, context: Context) -> Sheet:
    offsets = spots.places - spots.places.mean(axis=0)
    _, spreads, directions = np.linalg.svd(np.vstack([offsets, np.zeros((2, 3))]), full_matrices=False)
    if spreads[1] <= _THIN * spreads[0] / 5:
        return _along_a_line(spots, _forwards(directions[0]), context)
    return _map(spots, directions[2] if spreads[2] <= _THIN * spreads[1] else None, context)


def _forwards(direction: Floats) -> Floats:
    """The nearest axis of the drawing if that is close, and never against it."""
    nearest = int(np.abs(direction).argmax())
    forwards: Floats = (
        np.eye(3)[nearest] if abs(direction[nearest]) > 0.999 else direction * np.sign(direction[nearest])
    )
    return forwards


def _along_a_line(spots: Spots, direction: Floats, context: Context) -> Sheet:
    (low, high), along = spots.limits, spots.places @ direction
    whole = along if spots.rest is None else spots.rest @ direction
    start = 0.0 if spots.are_drawn else min(along.min(), whole.min())
    places = np.column_stack([along - start, spots.values])
    name = axis_name(direction, "u") if spots.are_drawn else "Along the feature"
    sheet = Sheet(Axis(context.label(name), margin=0.08), Axis(context.label(spots.quantity), margin=0.15))
    sheet.also_shown = [(whole.min() - start, low), (whole.max() - start, high)]
    style.add_limits(sheet, low, high)
    is_out, size = _is_out(spots), 5 if len(places) < 100 else 2
    sheet.mark(places[~is_out], Marker("o", size, INK, None), "Within")
    sheet.mark(places[is_out], Marker("X", size + 2, RED, None), "Out of tolerance")
    return sheet


def _map(spots: Spots, normal: Floats | None, context: Context) -> Sheet:
    """Seen along the `normal` of flat places, and else obliquely."""
    if normal is None:
        right = unit(np.cross([0, 0, 1], _OBLIQUE))
        axes = np.array([right, np.cross(_OBLIQUE, right)])
    else:
        normal = _forwards(normal)
        flat = axes_across(normal) if spots.are_drawn else axes_along(spots.places, normal)
        axes = np.array([_forwards(axis) for axis in flat.T])
    places = spots.places @ axes.T
    whole = places if spots.rest is None else np.vstack([places, spots.rest @ axes.T])
    if not spots.are_drawn:
        places, whole = places - whole.min(axis=0), whole - whole.min(axis=0)
    (low, high), values = spots.limits, spots.values
    sheet = Sheet(Axis(margin=0.08), Axis(margin=0.08))
    sheet.bar = ColourBar(context.label(spots.quantity), min(low, values.min()), max(high, values.max()), spots.limits)
    if spots.rest is not None:
        sheet.mark(whole, Marker("o", 2, GREY, None))
    order, size = np.abs(2 * values - low - high).argsort(), float(np.clip(7000 / len(whole), 5, 90)) ** 0.5
    sheet.add(Dots(places[order], values[order], size))
    ring = Marker("o", 1.27 * size, None, Pen(RED, 0.9 if size > 3.2 else 0.4))
    sheet.mark(places[_is_out(spots)], ring, "Out of tolerance")
    if context.length(values.max()) != context.length(values.min()):
        style.mark_extremes(sheet, places, values, context, 7)
    sheet.add(Line(places[:0], TOLERANCE, label="Limits"))
    width, height = np.ptp(whole, axis=0)
    if normal is None or (width < _SLENDER * height and height < _SLENDER * width):
        sheet.equal_by = "ranges"
    if normal is None:
        sheet.x.intervals = sheet.y.intervals = 0
        sheet.x.label = "Seen obliquely, in the drawing's axes" if spots.are_drawn else "Seen obliquely"
        if spots.are_drawn:
            _add_tripod(sheet, axes)
    else:
        sheet.x.label, sheet.y.label = (
            context.label(axis_name(axis, own) if spots.are_drawn else f"{own}, in the plane")
            for axis, own in zip(axes, "uv", strict=True)
        )
    return sheet


def _add_tripod(sheet: Sheet, axes: Floats) -> None:
    for name, (right, up) in zip("xyz", 22 * axes.T, strict=True):
        sheet.add(Text((0.04, 0.1), name, (right, up), is_small=True, in_frame=True, arrow=Pen(GREY, 0.7)))


def _is_out(spots: Spots) -> np.ndarray:
    low, high = spots.limits
    is_out: np.ndarray = np.abs(2 * spots.values - low - high) > (high - low) * (1 + 1e-9)
    return is_out
