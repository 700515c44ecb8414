"""A check's value over many trials, and over many parts."""

from collections.abc import Sequence

import numpy as np

from minzone.inspection.capability import series_of
from minzone.inspection.results import Check
from minzone.report.plots.sheet import (
    GREY,
    INK,
    RED,
    TRACE,
    Axis,
    Band,
    Bars,
    Line,
    Marker,
    Pen,
    Rule,
    Sheet,
    Text,
    X,
    Y,
)
from minzone.report.plots.style import TOLERANCE, Context, verdict_marker
from minzone.report.wording import half_width

_FARTHEST_LIMIT = 5  # times the trials' range; a limit further off would squeeze the bars into a line
_MOST_MARKERS = 100
_BARS = "#5283bc"


def histogram(check: Check, context: Context) -> Sheet | None:
    """The raw trials, the measured value with the band that decides the verdict, and the limits."""
    bars, value, width = check.histogram, check.value, half_width(check)
    if bars is None or value is None or width is None:
        return None
    least = 10.0 ** -(context.places or 9)
    pad = max(least / 10 - (bars.end - bars.start), 0) / 2  # trials that do not vary still show
    edges = np.linspace(bars.start - pad, bars.end + pad, len(bars.counts) + 1)
    sheet = Sheet(legend_columns=4)
    sheet.add(Band(X, value - width, value + width, label="Measured ± uncertainty"))
    sheet.add(Bars(edges, np.array(bars.counts, float), [_BARS] * len(bars.counts), label="Raw trials"))
    sheet.add(Rule(X, value, Pen(INK, 1.3), "Measured"))
    start, end = min(bars.start, value - width) - least, max(bars.end, value + width) + least
    reach, shown = _FARTHEST_LIMIT * (end - start), [start, end]
    for limit in check.limits:
        if limit is not None and start - reach <= limit <= end + reach:
            sheet.add(Rule(X, limit, TOLERANCE, "Limit" if len(shown) == 2 else ""))
            shown.append(limit)
        elif limit is not None and limit > end:
            sheet.add(Text((0.99, 0.88), f"Limit {context.length(limit)} →", align="right", colour=RED, in_frame=True))
        elif limit is not None:
            sheet.add(Text((0.01, 0.88), f"← Limit {context.length(limit)}", align="left", colour=RED, in_frame=True))
    margin = 0.05 * (max(shown) - min(shown))
    sheet.x = Axis(context.label("Value"), (min(shown) - margin, max(shown) + margin), intervals=7)
    sheet.y = Axis("Trials", (0, 1.4 * max([1, *bars.counts])), intervals=4, is_whole=True)
    return sheet


def run_chart(checks: Sequence[Check | None], limits: tuple[float | None, float], context: Context) -> Sheet:
    """The parts in their order. One without a value leaves a gap."""
    numbers, series = np.arange(1, len(checks) + 1), series_of(checks)
    size, line = (3.0, 0.9) if len(checks) <= _MOST_MARKERS else (1.2, 0.3)
    across = Axis("No. in the batch", (0.5, len(checks) + 0.5), intervals=8, is_whole=True)
    sheet = Sheet(across, Axis(context.label("Value"), margin=0.08), legend_columns=5)
    for (name, values), colour in zip(series.items(), (TRACE, GREY), strict=False):
        places = np.column_stack([numbers, np.array(values, float)])
        sheet.add(Line(places, Pen(colour, line), Marker("o", size, colour, None), name.capitalize()))
    for limit in limits:
        if limit is not None:
            sheet.add(Rule(Y, limit, TOLERANCE, "Limit" if limit == limits[1] else ""))
    for verdict in ("undecided", "fail"):
        marked = [(k, c.value) for k, c in enumerate(checks, 1) if c and c.verdict == verdict and c.value is not None]
        sheet.mark(np.array(marked), verdict_marker(verdict, size + 2.5), verdict.capitalize())
    if limits[0] is None:
        sheet.also_shown = [(1, 0)]
    return sheet
