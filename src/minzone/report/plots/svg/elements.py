"""The SVG elements that plots are made of. Places are in points, from the upper left corner."""

import base64
import io
from html import escape

import numpy as np
from PIL import Image

from minzone.geometry.arrays import Floats
from minzone.report.plots.sheet import INK, Marker, Pen
from minzone.report.wording import printable

FONT, SMALL_FONT = 8.0, 6.7

# Outlines about the origin, for a marker of size 1.
_CROSS = [(-1, -2), (0, -1), (1, -2), (2, -1), (1, 0), (2, 1), (1, 2), (0, 1), (-1, 2), (-2, 1), (-1, 0), (-2, -1)]
_OUTLINES = {
    "s": np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2,
    "D": np.array([(0, -1), (1, 0), (0, 1), (-1, 0)]) / 2**0.5,
    "^": np.array([(0, -1), (1, 1), (-1, 1)]) / 2,
    "v": np.array([(0, 1), (1, -1), (-1, -1)]) / 2,
    "X": np.array(_CROSS) / 4,
    "|": np.array([(0, -1), (0, 1)]) / 2,
    "+": np.array([(0, -1), (0, 1), (0, 0), (-1, 0), (1, 0), (0, 0)]) / 2,
}
_WIDE = "mwMW±←→\N{MINUS SIGN}\N{MULTIPLICATION SIGN}"
_WIDTHS = dict.fromkeys(" .,:;'ijl|", 0.32) | dict.fromkeys("()[]frtI", 0.41) | dict.fromkeys(_WIDE, 0.9)
_ROUND = ' stroke-linecap="round"'
_ANCHORS = {"left": ' text-anchor="start"', "center": "", "right": ' text-anchor="end"'}


def width_of(words: str, size: float = FONT) -> float:
    """The reader's font is not known, so this is about the width in one of the widest, DejaVu Sans."""
    return size * sum(_WIDTHS.get(letter, 0.64) for letter in words)


def text(
    x: float, y: float, words: str, align: str = "center", size: float = FONT, colour: str = INK, more: str = ""
) -> str:
    """`y` is the middle of the line. `more` holds further attributes."""
    more += f' font-size="{size:.1f}"' if size != FONT else ""
    more += f' fill="{colour}"' if colour != INK else ""
    return f'<text x="{x:.1f}" y="{y + 0.35 * size:.1f}"{_ANCHORS[align]}{more}>{escape(printable(words))}</text>'


def path(steps: str, pen: Pen | None, fill: str | None = None) -> str:
    style = f' stroke="{pen.colour}" stroke-width="{pen.width:g}"' if pen else ""
    if pen and pen.dashes:
        style += f' stroke-dasharray="{" ".join(f"{pen.width * dash:.2g}" for dash in pen.dashes)}"'
    return f'<path d="{steps}" fill="{fill or "none"}"{style}/>' if steps else ""


def box(left: float, top: float, right: float, bottom: float) -> str:
    return f"M{left:.1f} {top:.1f}H{right:.1f}V{bottom:.1f}H{left:.1f}z"


def through(places: Floats) -> str:
    """The steps of a line, with a gap for each NaN.

    >>> through(np.array([[0, 0], [1, 2], [np.nan, 0], [3, 4], [5, 6]]))
    'M0 0 1 2M3 4 5 6'
    """
    steps, start = [], "M"
    for x, y in places.round(1).tolist():
        is_gap = x != x or y != y
        steps.append("" if is_gap else f"{start}{x:g} {y:g}")
        start = "M" if is_gap else " "
    return "".join(steps)


def circle(radius: float, is_hole: bool = False) -> str:
    """The steps from its centre."""
    radius = round(radius, 2)
    arc = f"a{radius:g} {radius:g} 0 0 {is_hole:d} "
    return f"m{-radius:g} 0{arc}{2 * radius:g} 0{arc}{-2 * radius:g} 0z"


def markers(places: Floats, marker: Marker) -> str:
    if marker.shape == "o" and marker.fill and not marker.edge:  # the round end of a line is the shortest to write
        return f'<path d="{_at(places, "h0")}" stroke="{marker.fill}" stroke-width="{marker.size:.1f}"{_ROUND}/>'
    if marker.shape == "o":
        return path(_at(places, circle(marker.size / 2)), marker.edge, marker.fill)
    steps = np.diff(marker.size * _OUTLINES[marker.shape], axis=0, prepend=0).round(2)
    return path(_at(places, f"m{' '.join(f'{step:g}' for step in steps.flat)}z"), marker.edge, marker.fill)


def _at(places: Floats, steps: str) -> str:
    return "".join(f"M{x:g} {y:g}{steps}" for x, y in places.round(1).tolist())


def image(picture: Image.Image, left: float, top: float, right: float, bottom: float, is_sharp: bool = False) -> str:
    picture.save(file := io.BytesIO(), "png")
    place = f'x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" height="{bottom - top:.1f}"'
    style = ' style="image-rendering:pixelated"' if is_sharp else ""
    data = base64.b64encode(file.getvalue()).decode()
    return f'<image {place} preserveAspectRatio="none"{style} href="data:image/png;base64,{data}"/>'
