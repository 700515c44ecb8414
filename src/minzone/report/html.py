"""The measuring report: one HTML file that needs nothing else, for the screen and for A4."""

from datetime import datetime
from functools import partial
from pathlib import PurePath

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from minzone.inspection.results import Check, Inspection
from minzone.report import callouts
from minzone.report.plots.choice import of_check
from minzone.report.plots.statistics import histogram
from minzone.report.plots.style import Context
from minzone.report.plots.svg.picture import inline_svg
from minzone.report.viewer.checks import section_of
from minzone.report.wording import (
    axis_names,
    components,
    diameter_sign,
    figures,
    gauge_differs,
    half_width,
    has_limits,
    origin,
    places,
    printable,
    quantity,
    shared_warnings,
    title,
    unit_of,
)
from minzone.simulation.results import SCOPE

STANDARDS = {"iso": "after ISO 1101", "asme": "after ASME Y14.5"}
_PLOT, _LOW_PLOT, _HISTOGRAM = (4.5, 3.2), (4.5, 2.1), (4.5, 1.6)  # inches


def render(inspection: Inspection) -> bytes:
    decimals, checks = places(inspection), list(enumerate(inspection.checks, 1))
    part = section_of(inspection)
    page = (
        environment(decimals)
        .get_template("inspection.html")
        .render(
            inspection=inspection,
            checks=checks,
            part=part,
            decimals=decimals,
            plots={number: _plot(check, inspection.units, decimals) for number, check in checks},
            histograms={number: _histogram(check, inspection.units, decimals) for number, check in checks},
            scope=SCOPE,
            shared=shared_warnings(inspection.checks),
            standard=STANDARDS[inspection.standard],
        )
    )
    return part.completed(page) if part else page.encode()


def environment(decimals: int, *packages: str) -> Environment:
    """The report's templates, and those of other packages that build on them.

    Whatever is put into one is escaped, and loses its control characters.
    """

    def fixed(value: float | None, sign: str = "", extra: int = 0) -> str:
        if value is None:
            return "\N{EN DASH}"
        return f"{value:{sign}z.{decimals + extra}f}".replace("-", "\N{MINUS SIGN}")

    pages = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in ("minzone.report", *packages)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    pages.filters |= {
        "axis_names": axis_names,
        "components": components,
        "css_text": _css_text,
        "diameter_sign": diameter_sign,
        "dimension": callouts.dimension,
        "figures": figures,
        "frame": callouts.frame,
        "gauge_differs": partial(gauge_differs, decimals=decimals),
        "file_name": lambda path: PurePath(path).name,
        "fixed": fixed,
        "edge": _edge,
        "half_width": half_width,
        "has_limits": has_limits,
        "heading": title,
        "moment": _moment,
        "origin": origin,
        "percent": _percent,
        "quantity": quantity,
        "shared_warnings": shared_warnings,
        "unit_of": unit_of,
    }
    return pages


def _plot(check: Check, units: str, decimals: int) -> Markup | None:
    """A single size that passes needs none."""
    is_low = check.limits[0] is not None and (len(check.holes) > 1 or not check.deviations)
    if is_low and len(check.holes) < 2 and (check.characteristic == "size" or check.verdict == "pass"):
        return None
    sheet = of_check(check, "mm" if units == "mm" else "in", decimals)
    return inline_svg(sheet, _LOW_PLOT if is_low else _PLOT) if sheet else None


def _histogram(check: Check, units: str, decimals: int) -> Markup | None:
    sheet = histogram(check, Context(unit_of(check, units), decimals)) if check.uncertainty else None
    return inline_svg(sheet, _HISTOGRAM) if sheet else None


def _css_text(text: str) -> str:
    """For a string in a style sheet, where HTML's escapes do not apply."""
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):x} " for letter in printable(text))


def _edge(deviation: float) -> str:
    return f"{'+' if deviation > 0 else chr(0x2212)}{abs(deviation):.4g}"


def _moment(time: str) -> str:
    try:
        return f"{datetime.fromisoformat(time):%Y-%m-%d %H:%M %Z}".strip()
    except ValueError:
        return time


def _percent(share: float) -> str:
    """A share above 1 never reads as 100 %.

    >>> _percent(0.426), _percent(1.0001)
    ('43 %', '>100 %')
    """
    text = f"{100 * share:z,.0f} %".replace("-", "\N{MINUS SIGN}")
    return f">{text}" if share > 1 and text == "100 %" else text
