"""A plot as the bytes of a file. It needs neither pyplot nor a display."""

import io
import threading
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

from minzone.errors import InputError
from minzone.report.plots.on_axes import draw
from minzone.report.plots.sheet import GREY, INK, Sheet

FORMATS = ("png", "svg", "pdf")

_STYLE = {"axes.edgecolor": GREY, "axes.linewidth": 0.6, "text.color": INK, "axes.formatter.limits": (-6, 7)}
_SETTINGS = threading.Lock()  # Matplotlib has one set; ours stand in for the caller's while a figure is made


def format_of(path: str) -> str:
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(f"cannot tell the format of the plot {path}: end its name in .png, .svg or .pdf")
    return format


def image(sheet: Sheet, format: str) -> bytes:
    buffer = io.BytesIO()
    with _SETTINGS, matplotlib.style.context(["default", _STYLE]):
        figure = Figure((6.4, 5.2), layout="compressed")
        draw(sheet, figure.add_subplot())
        figure.savefig(buffer, format=format, dpi=150)
    return buffer.getvalue()
