"""One row for each characteristic, after AS9102 form 3.

It is UTF-8 with a byte-order mark. Text that a spreadsheet would take for a formula gets a leading apostrophe.
"""

import csv
import io
import re
from collections.abc import Iterable

from minzone.inspection.results import Check, Inspection
from minzone.report.wording import (
    exact,
    figures,
    half_width,
    known_limits,
    places,
    printable,
    remarks,
    shifts,
    title,
    unit_of,
)

_HEADINGS = (
    *("Char No", "Feature", "Characteristic", "Requirement", "Nominal", "Lower limit", "Upper limit", "Result"),
    *("Units", "Verdict", "Used %", "Smallest size", "Largest size", "Without datum shift", "Method", "Comments"),
    *("Plan", "Part", "Time", "Uncertainty", "Measured", "Bonus", "Allowed", "Datum shift"),
    *("Least deviation", "Greatest deviation", "Name", "Source"),
)
# Where a formula could start: in some locales a spreadsheet splits cells at semicolons.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@])""")

Cell = str | float | None


def render(inspection: Inspection) -> bytes:
    decimals, checks = places(inspection), enumerate(inspection.checks, 1)
    return table([_HEADINGS, *(_row(inspection, number, check, decimals) for number, check in checks)])


def table(rows: Iterable[Iterable[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes the local code page


def _row(inspection: Inspection, number: int, check: Check, decimals: int) -> list[Cell]:
    (low, high), used = known_limits(check), figures(check).used
    nominal = None if high is None else round(check.nominal, 12)
    comments = remarks(check) + [f"{hole.name}: {hole.verdict}" for hole in check.holes if hole.verdict != "pass"]
    return [
        *(number, check.feature, title(check), _requirement(low, high), nominal, low, high, check.value),
        *(unit_of(check, inspection.units), check.verdict, None if used is None else round(100 * used, 6)),
        *(check.sizes or (None, None)),
        *(check.without_shift.value if check.without_shift else None, check.rule, " | ".join(comments)),
        *(inspection.name, inspection.part, inspection.time, half_width(check)),
        *(check.measured, check.bonus, check.allowed, " | ".join(shifts(check, decimals))),
        *(check.extremes or (None, None)),
        *(check.name, check.source),
    ]


def _requirement(low: float | None, high: float | None) -> str:
    if high is None:
        return "unknown"
    return f"max {exact(high)}" if low is None else f"{exact(low)} to {exact(high)}"


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", printable(value))
    return "" if value is None else exact(value)
