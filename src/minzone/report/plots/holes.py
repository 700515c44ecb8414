"""Plots of holes, shafts and spheres: their positions, and their sizes.

Parallel holes are seen along their axis, with zones and deviations magnified alike. One hole, holes in line and holes
that are not parallel show their deviations alone, about one zone. A sphere's arrow is the part of its deviation in the
page, and its dotted ring the whole.
"""

import numpy as np

from minzone.geometry.arrays import Floats, length, unit
from minzone.inspection.results import Check, value_range
from minzone.report.plots import style
from minzone.report.plots.sheet import (
    GREY,
    INK,
    RED,
    TRACE,
    ZONE,
    Arrows,
    Axis,
    Circles,
    Marker,
    Pen,
    Rule,
    Sheet,
    Text,
    Y,
)
from minzone.report.plots.style import Context
from minzone.report.plots.views import View, view_of
from minzone.report.wording import diameter_sign, quantity

_NUMBERED = 40  # in a larger pattern only the holes that do not pass are numbered, and only this many
_UP = np.array([0.0, 1.0])
_DOTS = (1, 1.65)


def pattern(check: Check, context: Context) -> Sheet:
    """Each hole or sphere at its nominal place, with its zone and its error magnified alike.

    A sphere's error also runs out of the page. A ring shows its whole length, and a label the part that is hidden.
    """
    view, deviations = view_of(check.holes), _deviations(check)
    unshifted = _deviations(check.without_shift) if check.without_shift else deviations[:0]
    if unshifted.shape != deviations.shape:
        unshifted = deviations[:0]
    stated = np.full(len(deviations), check.limits[1] / 2)
    zones = stated + [max(hole.bonus or 0, 0) / 2 for hole in check.holes]
    largest = max(zones.max(), np.linalg.norm(np.vstack([deviations, unshifted]), axis=1).max()) or 1.0
    nominal, (horizontal, vertical) = view.places, view.names
    if np.ptp(nominal, axis=0).any():
        gain = style.round_down(_room(nominal) / largest)
        remark = f"zones and errors magnified {style.times(gain)}"
    else:
        gain, nominal, remark = 1.0, np.zeros_like(nominal), view.remark
        horizontal, vertical = f"Deviation in {horizontal}", f"Deviation in {vertical}"
    across = f"{context.label(horizontal)}; {remark}" if remark else context.label(horizontal)
    sheet = Sheet(Axis(across, intervals=6), Axis(context.label(vertical), intervals=6), equal_by="ranges")

    if (zones > stated).any():
        sheet.add(Circles(nominal, gain * zones, Pen(TRACE, 0.7, (3, 2)), label="With bonus"))
    label = f"Zone {diameter_sign(check)}{context.length(check.limits[1])}"
    sheet.add(Circles(nominal, gain * stated, Pen(TRACE, 0.7), ZONE, label))
    sheet.mark(nominal, Marker("+", 5, None, Pen(GREY, 0.6)))
    radii, margin = gain * zones, 1.4
    if view.depth is not None:
        lengths = gain * np.linalg.norm(deviations, axis=1)
        sheet.add(Circles(nominal, lengths, Pen(INK, 0.9, _DOTS), label="Deviation in space"))
        if len(unshifted):
            sheet.add(Circles(nominal, gain * np.linalg.norm(unshifted, axis=1), Pen(GREY, 0.6, _DOTS)))
        radii, margin = np.maximum(radii, lengths), 1.7  # the labels are longer
    if len(unshifted):
        steps = gain * view.project(unshifted)
        sheet.mark(nominal + steps, Marker("s", 3.5, edge=Pen(GREY, 0.8)), "Without datum shift")
        sheet.add(Arrows(nominal, steps, Pen(GREY, 0.75)))
    errors = gain * view.project(deviations)
    sheet.add(Arrows(nominal, errors, Pen(INK, 1.25)))
    _mark_verdicts(sheet, check, nominal + errors, 2.5)
    _label_members(sheet, check, _labels(check, view, context), nominal, errors, radii)
    sheet.also_shown = np.vstack([nominal - margin * gain * largest, nominal + margin * gain * largest])
    return sheet


def sizes(check: Check, context: Context) -> Sheet:
    """Each member's deciding size or dimension, or a single feature's smallest and largest, between the limits."""
    sheet = Sheet(y=Axis(context.label(quantity(check)), margin=0.15))
    style.add_limits(sheet, check.limits[0] or 0.0, check.limits[1])
    sheet.add(Rule(Y, check.nominal, Pen(GREY, 0.5)))
    if len(check.holes) > 1:
        places = np.array([(k, hole.value) for k, hole in enumerate(check.holes, 1)], float)
        _mark_verdicts(sheet, check, places, 5)
        sheet.x = Axis("Number in the pattern", (0.4, len(places) + 0.6), intervals=12, is_whole=True)
    else:
        names = ["Smallest", "Largest"] if check.sizes else ["Measured"]
        places = np.array(list(enumerate(value_range(check))))[: len(names)]
        sheet.mark(places, Marker("o", 6, INK), quantity(check))
        sheet.x = Axis("", (-0.6, len(names) - 0.4), names=names)
    return sheet


def _deviations(check: Check) -> Floats:
    return np.array([hole.deviation for hole in check.holes if hole.deviation], float)


def _labels(check: Check, view: View, context: Context) -> dict[int, str]:
    """By row: a member's number in the pattern, and the part of its deviation that runs out of the page."""
    labels: dict[int, str] = {}
    for row, hole in enumerate(check.holes):
        words = [str(row + 1)] if len(check.holes) > 1 else []
        if view.depth is not None and hole.deviation:
            depth = context._replace(units="").length(hole.deviation[view.depth]).replace("-", "\N{MINUS SIGN}")
            words.append(f"d{'xyz'[view.depth]} {depth}")
        if words and (len(check.holes) <= _NUMBERED or hole.verdict != "pass") and len(labels) < _NUMBERED:
            labels[row] = ": ".join(words)
    return labels


def _label_members(
    sheet: Sheet, check: Check, labels: dict[int, str], nominal: Floats, errors: Floats, radii: Floats
) -> None:
    """Each label stands outside its member's circles. Members that share a place have theirs at their arrows' tips."""
    for row, label in labels.items():
        if np.count_nonzero((nominal == nominal[row]).all(axis=1)) > 1:
            side = unit(errors[row]) if errors[row].any() else _UP
            place = nominal[row] + errors[row]
        else:
            side = _clear_side(nominal[row] - nominal.mean(axis=0), errors[row])
            if not label.isdigit():  # a long label has room only above or below
                side = _UP if side[1] >= 0 else -_UP
            place = nominal[row] + radii[row] * side
        fails = check.holes[row].verdict == "fail"
        sheet.add(Text(place, label, (7 * side[0], 7 * side[1]), colour=RED if fails else INK, is_bold=fails))


def _room(nominal: Floats) -> float:
    """The radius that a hole's drawing may take: clear of its neighbours, unless it would then be too small to read."""
    span = np.ptp(nominal, axis=0).max()
    distances = np.linalg.norm(nominal[:200, None] - nominal, axis=2)
    nearest = distances[distances > 0].min()  # members in line share one drawing
    return float(np.clip(0.48 * nearest, span / max(20, 3 * len(nominal) ** 0.5), span / 3))


def _clear_side(outward: Floats, error: Floats) -> Floats:
    """Where a hole's number goes: away from the pattern's middle, or if the arrow points there, opposite the arrow."""
    side = unit(outward) if outward.any() else _UP
    return -unit(error) if side @ error > 0.75 * length(error) else side


def _mark_verdicts(sheet: Sheet, check: Check, places: Floats, size: float) -> None:
    verdicts = np.array([hole.verdict for hole in check.holes])
    sheet.mark(places[verdicts == "pass"], Marker("o", size, INK), "Passes")
    for verdict, label in (("fail", "Fails"), ("undecided", "Undecided")):
        sheet.mark(places[verdicts == verdict], style.verdict_marker(verdict, 7), label)
