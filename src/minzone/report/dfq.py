"""The Q-DAS ASCII transfer format: one part, and a characteristic with at most one value for each check.

The file has CRLF and is in Windows-1252, or in UTF-8 with a byte-order mark if a name needs that. Text is cut to its
field's length, and a name that would then be another's ends in ~ and its number.

- K1001, K1002, K1900: the plan's name, twice, and the part's verdict.
- K2001, K2002, K2003, K2004, K2022, K2142: number, title, name or source, type, decimals and unit.
- K2101, K2110, K2111, K2120, K2121: nominal, limits and their types.
- K0001, K0004, K0014: value, time and the part's name. K0009: measured, bonus, allowed and any datum shift.
- K2900: name and source in full, and for a withheld value the verdict, the value and the reason.
"""

from collections.abc import Iterator
from datetime import datetime

from minzone.inspection.results import Check, Inspection
from minzone.report.wording import allowances, exact, known_limits, origin, places, printable, remarks, title, unit_of

_LONGEST = {"K1001": 30, "K1002": 80, "K2002": 80, "K2003": 20, "K0014": 40}  # other texts may have 255 characters
_NO_LIMIT, _LIMIT = "0", "1"
_UNNAMED = "unnamed"  # the format requires a part number

Field = tuple[str, str]


def render(inspection: Inspection) -> bytes:
    decimals = places(inspection)
    checks = list(enumerate(inspection.checks, 1))
    name = printable(inspection.name).strip() or _UNNAMED
    part = [("K1001", name), ("K1002", name), ("K1900", f"Verdict: {inspection.verdict}")]
    lines = [f"K0100 {len(checks)}", *(_line(1, field) for field in part)]
    for (number, check), text in zip(checks, _names(inspection.checks), strict=True):
        lines += [_line(number, field) for field in _description(check, number, text, decimals, inspection.units)]
    for number, check in checks:
        lines += [_line(number, field) for field in _measurement(check, inspection, decimals)]
    return _encoded("".join(f"{line}\r\n" for line in lines))


def _encoded(text: str) -> bytes:
    """In the code page that every reader takes, unless that would lose a letter."""
    try:
        return text.encode("cp1252")
    except UnicodeEncodeError:
        return text.encode("utf-8-sig")


def _names(checks: tuple[Check, ...]) -> list[str]:
    """One for each check. Where long names would be cut to the same text, the later ones get their numbers."""
    features: dict[str, str] = {}  # by name
    names = []
    for number, check in enumerate(checks, 1):
        feature, kind = printable(check.feature), title(check)
        room = max(_LONGEST["K2002"] - len(kind) - 2, 20)
        name = f"{feature[:room]}: {kind}"
        if features.setdefault(name, check.feature) != check.feature:
            mark = f"~{number}"
            name = f"{feature[: room - len(mark)]}{mark}: {kind}"
        names.append(name)
    return names


def _line(number: int, field: Field) -> str:
    key, text = field
    return f"{key}/{number} {printable(text)[: _LONGEST.get(key, 255)]}"


def _description(check: Check, number: int, name: str, decimals: int, units: str) -> Iterator[Field]:
    low, high = known_limits(check)
    yield "K2001", str(number)
    yield "K2002", name
    if short := check.name or check.source:
        yield "K2003", short
    yield "K2004", "0"  # a measured quantity, not a count of defects
    yield "K2022", str(decimals)
    if high is not None:
        yield "K2101", exact(round(check.nominal, 12))
    if low is not None:
        yield "K2110", exact(low)
    if high is not None:
        yield "K2111", exact(high)
    yield "K2120", _NO_LIMIT if low is None else _LIMIT
    yield "K2121", _NO_LIMIT if high is None else _LIMIT
    yield "K2142", unit_of(check, units)
    remark = [origin(check)] if origin(check) else []
    if not _value_tells_verdict(check):
        value = [] if check.value is None else [f"value {check.value:z.{decimals}f}"]
        remark = [check.verdict.upper(), *remark, *value, *allowances(check, decimals), *remarks(check)]
    if remark:
        yield "K2900", "; ".join(remark)


def _measurement(check: Check, inspection: Inspection, decimals: int) -> Iterator[Field]:
    if check.value is not None and _value_tells_verdict(check):
        value, (low, high) = check.value, check.limits
        if check.verdict == "pass":  # which allows for the rounding of the coordinates
            value = min(value if low is None else max(value, low), high)
        yield "K0001", exact(value)
        yield "K0004", datetime.fromisoformat(inspection.time).strftime("%d.%m.%Y/%H:%M:%S")
        if sentences := allowances(check, decimals):  # the limits are fixed, so the value is less the bonus
            yield "K0009", "; ".join(sentences)
        if inspection.part:
            yield "K0014", inspection.part


def _value_tells_verdict(check: Check) -> bool:
    """The format has no verdicts: readers compare value and limits. A value that would mislead them is withheld."""
    if check.value is None or check.verdict == "undecided":
        return False
    low, high = check.limits
    return check.verdict == "pass" or check.value > high or (low is not None and check.value < low)
