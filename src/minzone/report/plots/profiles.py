"""Plots of curves: roundness, and straightness in the plane and in space."""

import numpy as np

from minzone.geometry import elements
from minzone.geometry.arrays import Floats
from minzone.inspection.results import Deviations
from minzone.report.plots import style
from minzone.report.plots.flattening import angle_about, axes_across
from minzone.report.plots.sheet import (
    FAINT,
    GREY,
    INK,
    TRACE,
    ZONE,
    Axis,
    Band,
    Circles,
    ColourBar,
    Dots,
    Line,
    Marker,
    Pen,
    Rule,
    Sheet,
    Text,
    X,
    Y,
)
from minzone.report.plots.style import CONTACT, TOLERANCE, ZONE_EDGE, Context
from minzone.report.plots.thinning import Thinned, thin

_STEPS = (720, 1)
_SHORT_ARC = 45.0  # degrees; a shorter arc is unrolled, as a polar plot would show next to nothing
_BAND = 0.7  # of the radius: the most that the magnified zone takes up
_DOTTED = 120  # up to this many points are each shown


def circle(element: elements.Circle, deviations: Deviations, context: Context) -> Sheet:
    angle = angle_about(deviations.points, element.center, element.normal)
    kept = thin(deviations, lambda points: _column(angle(points)), _STEPS)
    if np.ptp(kept.places[:, 0]) < _SHORT_ARC or not element.radius > 0:
        return _profile(kept, context, "Angle (°)", "Radial deviation")
    return _polar(kept, element.radius, context)


def line(element: elements.Line, deviations: Deviations, context: Context) -> Sheet:
    kept = thin(deviations, lambda points: _column((points - element.point) @ element.direction), _STEPS)
    return _profile(kept, context, context.label("Along the line"), "Deviation")


def axis(element: elements.Line, deviations: Deviations, context: Context) -> Sheet:
    """A line in space, seen from its end, where its zone is a circle."""
    basis = axes_across(element.direction)
    kept = thin(deviations, lambda points: (points - element.point) @ basis, (16, 16))
    seen, along = kept.places, (kept.points - element.point) @ element.direction
    zone = 2 * float(kept.distances.max())
    tolerance, centre = context.drawable_tolerance(zone), np.zeros((1, 2))
    reach = 0.58 * kept.scale(max(zone, tolerance))
    across = Axis(context.label("Deviation, seen along the axis"), (-reach, reach), intervals=4)
    sheet = Sheet(across, Axis("", (-reach, reach), intervals=4), equal_by="frame")
    sheet.bar = ColourBar(context.label("Along the axis"), along.min(), along.max())
    sheet.add(Circles(centre, np.array([zone / 2]), ZONE_EDGE, ZONE, f"Zone Ø{context.length(zone)}"))
    sheet.add(Rule(X, 0, Pen(FAINT, 0.6)), Rule(Y, 0, Pen(FAINT, 0.6)))
    if tolerance:
        label = f"Tolerance Ø{context.length(tolerance)}"
        sheet.add(Circles(centre, np.array([tolerance / 2]), TOLERANCE, label=label))
    if len(seen) <= _DOTTED:
        sheet.add(Line(seen[along.argsort()], Pen(GREY, 0.6)))
    sheet.add(Dots(seen, along, 5.5 if len(seen) <= _DOTTED else 3.2))
    sheet.mark(seen[kept.contacts], Marker("o", 9, None), "Contacts")
    return sheet


def _column(values: Floats) -> Floats:
    return np.column_stack([values, np.zeros(len(values))])


def _profile(kept: Thinned, context: Context, across: str, upward: str) -> Sheet:
    middle, width = kept.zone
    places = np.column_stack([kept.places[:, 0], kept.distances])
    tolerance = context.drawable_tolerance(width)
    reach = 0.65 * kept.scale(max(width, tolerance))
    sheet = Sheet(Axis(across), Axis(context.label(upward), (middle - reach, middle + reach)))
    sheet.add(Band(Y, middle - width / 2, middle + width / 2, ZONE_EDGE, f"Zone {context.length(width)}"))
    if tolerance:
        sheet.add(Rule(Y, middle - tolerance / 2, TOLERANCE, f"Tolerance {context.length(tolerance)}"))
        sheet.add(Rule(Y, middle + tolerance / 2, TOLERANCE))
    sheet.add(_trace(places[places[:, 0].argsort()]))
    sheet.mark(places[kept.contacts], CONTACT, "Contacts")
    return sheet


def _polar(kept: Thinned, radius: float, context: Context) -> Sheet:
    """The middle of the zone is drawn at the element's radius."""
    middle, width = kept.zone
    tolerance = context.drawable_tolerance(width)
    widest = kept.scale(max(width, tolerance))
    gain = style.round_down(_BAND * radius / widest)
    reach = 1.07 * (radius + gain * widest / 2)

    remark = f"Deviations magnified {style.times(gain)} on Ø{context.length(2 * radius)}"
    sheet = Sheet(equal_by="frame", has_frame=False)
    sheet.x = Axis(remark, (-1.2 * reach, 1.2 * reach), intervals=0)
    sheet.y = Axis("", (-1.14 * reach, 1.14 * reach), intervals=0)
    centres, sides = np.zeros((2, 2)), np.array([0.5, -0.5])
    label = f"Zone {context.length(width)}"
    sheet.add(Circles(centres, radius + gain * width * sides, ZONE_EDGE, ZONE, label, is_ring=True))
    for degrees in range(0, 360, 30):
        x, y = reach * np.cos(np.radians(degrees)), reach * np.sin(np.radians(degrees))
        if degrees < 180:
            sheet.add(Line(np.array([[-x, -y], [x, y]]), Pen(FAINT, 0.5)))
        if degrees % 90 == 0:
            sheet.add(Text((1.11 * x, 1.07 * y), f"{degrees}°", colour=GREY, is_small=True))
    if tolerance:
        label = f"Tolerance {context.length(tolerance)}"
        sheet.add(Circles(centres, radius + gain * tolerance * sides, TOLERANCE, label=label))

    turn, drawn = np.radians(kept.places[:, 0]), radius + gain * (kept.distances - middle)
    places = drawn[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    order = turn.argsort()
    gaps = np.diff(turn[order], append=turn.min() + 2 * np.pi)
    unmeasured = np.flatnonzero(gaps > np.clip(4 * np.median(gaps), np.radians(10), np.radians(61)))
    sheet.add(_trace(np.insert(places[np.append(order, order[0])], unmeasured + 1, np.nan, axis=0)))
    sheet.mark(places[kept.contacts], CONTACT, "Contacts")

    step = style.round_down(0.45 * radius / gain)
    sheet.add(Line(_column(gain * step * sides), Pen(INK, 1.2), Marker("|", 6)))
    sheet.add(Text((0, 0), f"{style.number(step)} {context.units}", (0, 8), is_small=True))
    return sheet


def _trace(places: Floats) -> Line:
    if len(places) <= _DOTTED:
        return Line(places, Pen(TRACE, 0.9), Marker("o", 3, TRACE, None))
    return Line(places, Pen(TRACE, 0.6))
