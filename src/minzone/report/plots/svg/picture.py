"""A whole sheet as an `svg` element: its layers, axes, colour bar and legend."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np
from markupsafe import Markup

from minzone.report.plots.sheet import GREY, INK, RED, Band, Bars, Circles, ColourBar, Labelled, Line, Pen, Sheet
from minzone.report.plots.svg.colours import LEVELS, picture_of
from minzone.report.plots.svg.elements import FONT, SMALL_FONT, box, image, markers, path, text, width_of
from minzone.report.plots.svg.frame import BAR_GAP, BAR_WIDTH, GAP, LINE, PADDING, TICK, Frame, Scale, frame_of
from minzone.report.plots.svg.layers import drawn

_OUTLINE = Pen(GREY, 0.6)
_TURNED = ' transform="rotate(-90)"'
_SAMPLE, _ROW, _BETWEEN = 14.0, 10.5, 9.0  # in the legend: a sample's width, a row's height, the space between columns


def inline_svg(sheet: Sheet, inches: tuple[float, float]) -> Markup:
    """It has no ids, so that a page can hold any number. The font is the page's, and so is any title."""
    width, height = 72 * inches[0], 72 * inches[1]
    columns = _columns(sheet, width - 2 * PADDING)
    frame = frame_of(sheet, width, height, _ROW * len(columns[0]) + GAP if columns else GAP)
    parts = [drawn(layer, frame, sheet.bar) for layer in sheet.layers]
    parts += _axes(sheet, frame, width, height)
    if sheet.bar and frame.bar:
        parts += _colour_bar(sheet.bar, frame.bar, frame.x.end + BAR_GAP, height)
    if columns:
        parts += _legend(columns, frame, width)
    style = f'font-size="{FONT:g}" text-anchor="middle" fill="{INK}"'
    return Markup(f'<svg viewBox="0 0 {width:g} {height:g}" {style}>{"".join(parts)}</svg>')


def _axes(sheet: Sheet, frame: Frame, width: float, height: float) -> Iterator[str]:
    left, _, _, bottom = frame.box
    across = frame.x.at(list(frame.x.ticks)).tolist()
    outline = box(*frame.box) if sheet.has_frame else ""
    yield path(outline + "".join(f"M{x:.1f} {bottom:.1f}v{TICK:g}" for x in across), _OUTLINE)
    for x, words in zip(across, frame.x.ticks.values(), strict=True):
        yield text(x, bottom + TICK + GAP + FONT / 2, words)
    if label := sheet.x.label:
        middle, size = _placed(label, frame.x.middle, width)
        yield text(middle, bottom + (TICK + GAP + FONT if across else 0) + GAP + LINE / 2, label, size=size)
    yield from _upright_axis(frame.y, sheet.y.label, left, -1, height)


def _upright_axis(scale: Scale, label: str, x: float, side: int, height: float) -> Iterator[str]:
    """`side` is -1 for one that is written on its left, and 1 on its right."""
    heights = scale.at(list(scale.ticks)).tolist()
    yield path("".join(f"M{x:.1f} {y:.1f}h{side * TICK:g}" for y in heights), _OUTLINE)
    for y, words in zip(heights, scale.ticks.values(), strict=True):
        yield text(x + side * (TICK + GAP), y, words, "left" if side > 0 else "right")
    if label:
        middle, size = _placed(label, scale.middle, height)
        yield text(-middle, x + side * (scale.breadth + GAP + LINE / 2), label, size=size, more=_TURNED)


def _placed(label: str, middle: float, room: float) -> tuple[float, float]:
    """The middle and the font size that keep a label in the picture."""
    size = min(FONT, FONT * (room - 2 * PADDING) / width_of(label))
    return _kept_in(middle, width_of(label, size), room), size


def _kept_in(middle: float, length: float, room: float) -> float:
    return min(max(middle, PADDING + length / 2), room - PADDING - length / 2)


def _colour_bar(bar: ColourBar, scale: Scale, left: float, height: float) -> Iterator[str]:
    place = left, scale.end, left + BAR_WIDTH, scale.start
    yield image(picture_of(np.arange(LEVELS)[::-1, None]), *place)
    yield path(box(*place), _OUTLINE)
    yield path("".join(f"M{left:.1f} {y:.1f}h{BAR_WIDTH:g}" for y in scale.at(bar.limits)), Pen(RED, 1.6))
    yield from _upright_axis(scale, bar.label, left + BAR_WIDTH, 1, height)


def _columns(sheet: Sheet, room: float) -> list[list[Labelled]]:
    """The legend's entries, in as many rows as they need."""
    entries, count = sheet.legend
    if not entries:
        return []
    for rows in range(-(-len(entries) // count), len(entries) + 1):
        columns = [entries[start : start + rows] for start in range(0, len(entries), rows)]
        if sum(map(_width, columns)) - _BETWEEN <= room:
            break
    return columns


def _width(column: list[Labelled]) -> float:
    return _SAMPLE + GAP + max(width_of(entry.label, SMALL_FONT) for entry in column) + _BETWEEN


def _legend(columns: list[list[Labelled]], frame: Frame, width: float) -> Iterator[str]:
    """Above the frame, where it hides nothing."""
    *starts, whole = accumulate(map(_width, columns), initial=0.0)
    left = _kept_in(frame.x.middle, whole - _BETWEEN, width) - (whole - _BETWEEN) / 2
    top = min(frame.y.end, (frame.bar or frame.y).end) - GAP - _ROW * len(columns[0])
    for start, column in zip(starts, columns, strict=True):
        for row, entry in enumerate(column):
            x, y = left + start, top + (row + 0.5) * _ROW
            yield _sample(entry, x, y) + text(x + _SAMPLE + GAP, y, entry.label, "left", SMALL_FONT)


def _sample(entry: Labelled, x: float, y: float) -> str:
    if isinstance(entry, Band | Circles | Bars):
        fill = entry.fills[0] if isinstance(entry, Bars) else entry.fill
        return path(box(x, y - 2.4, x + _SAMPLE, y + 2.4), entry.pen, fill)
    line = path(f"M{x:.1f} {y:.1f}h{_SAMPLE:g}", entry.pen) if entry.pen else ""
    if isinstance(entry, Line) and entry.marker:
        marker = entry.marker._replace(size=min(max(entry.marker.size, 2.5), 7))
        return line + markers(np.array([[x + _SAMPLE / 2, y]]), marker)
    return line
