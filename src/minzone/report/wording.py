"""The words and decimals that every report shares."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from minzone.inspection.plan.keys import ANGLES
from minzone.inspection.results import Check, Hole, Inspection

MODIFIERS = {"mmr": "(M)", "lmr": "(L)"}
_NAMES = {"angle_between": "Angle"}
USUAL_PLACES = {"mm": 4, "in": 5}
_FINEST_UNCERTAINTY = 1e-7  # a smaller one may print as zero
_MOST_PLACES = 20  # tells apart any two floats above 1e-4
_REORDERING = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def printable(text: str) -> str:
    """Users' text on one line, without what steers a terminal, reorders text or is illegal in XML."""
    if text.isprintable():
        return text
    return "".join(" " if letter in "\t\n\u2028\u2029" else letter for letter in text if not _is_control(letter))


def _is_control(letter: str) -> bool:
    return letter not in "\t\n" and (
        unicodedata.category(letter) in ("Cc", "Cs")
        or unicodedata.bidirectional(letter) in _REORDERING
        or letter in "\u061c\u200e\u200f\ufffe\uffff"
    )


def is_set_aside(check: Check) -> bool:
    """Whether the plan itself lists it as undecided. It then has no feature, and its datums are not known."""
    return not check.shape


def has_limits(check: Check) -> bool:
    """Unknown limits are held as a tolerance of 0, which no output may show."""
    return not (is_set_aside(check) and check.limits == (None, 0.0))


def known_limits(check: Check) -> tuple[float | None, float | None]:
    return check.limits if has_limits(check) else (None, None)


def origin(check: Check) -> str:
    """Its name and source, such as "Position.1 #21", as far as it has them and they do not stand as its feature."""
    return printable(" ".join(text for text in (check.name, check.source) if text and text != check.feature))


def full_name(check: Check) -> str:
    """Such as "holes: Position (M) | A [Position.1 #21]"."""
    return f"{check.feature}: {title(check)}" + (f" [{origin(check)}]" if origin(check) else "")


def shared_warnings(checks: Sequence[Check]) -> list[str]:
    """Those that stand on every check that has a value, as a scan's own do. One check alone shares nothing."""
    lists = [check.warnings for check in checks if check.value is not None]
    return [text for text in lists[0] if all(text in own for own in lists)] if len(lists) > 1 else []


def characteristic_name(check: Check) -> str:
    return _NAMES.get(check.characteristic, check.characteristic.replace("_", " ").capitalize())


def title(check: Check) -> str:
    """The check as its tolerance frame reads, such as "Position (M) | A | B(M)"."""
    words = [characteristic_name(check)]
    if check.size_class:
        words.append(check.size_class)
    if check.height is not None:
        words.append(f"at {check.height:g} from {check.to}" if check.height else f"at {check.to}")
    elif check.to:
        words.append(f"to {check.to}")
    if check.in_direction:
        words.append(f"in {_direction_name(check.in_direction)}")
    if check.per:
        sides = check.per * 2 if check.characteristic == "flatness" and len(check.per) == 1 else check.per
        words.append(f"per {'x'.join(f'{side:g}' for side in sides)}")
    if check.modifier:
        words.append(MODIFIERS[check.modifier])
    if check.offset:
        words.append(f"UZ{check.offset:+g}")
    if check.tangent:
        words.append("(T)")
    if check.projected:
        words.append(f"(P) {check.projected:g}")
    datums = [f"{datum}><" if check.orientation_only else datum for datum in check.datums]
    return printable(" | ".join([" ".join(words), *datums]))


def _direction_name(direction: Sequence[float]) -> str:
    if np.count_nonzero(direction) == 1:
        return "xyz"[int(np.abs(direction).argmax())]
    return f"[{', '.join(f'{part:.3g}' for part in direction)}]"


def quantity(check: Check) -> str:
    """What lies between a check's two limits."""
    if check.characteristic == "size":
        return "Width" if check.shape == "width" else "Diameter"
    return "Angle" if check.characteristic in ANGLES else check.characteristic.capitalize()


def unit_of(check: Check, units: str) -> str:
    """`units` is that of lengths."""
    return "deg" if check.characteristic in ANGLES else units


def diameter_sign(check: Check) -> str:
    """What a drawing writes before the diameter of the check's zone or gauge."""
    return {"sphere": "SØ", "width": ""}.get(check.zone or "", "Ø")


def axis_names(holes: Sequence[Hole]) -> str:
    """The axes in which these holes' positions and deviations are given: "xy" or "xyz"."""
    in_space = any(len(hole.deviation or hole.position or ()) > 2 for hole in holes)
    return "xyz" if in_space else "xy"


def components(vector: Sequence[float] | None, axes: str) -> list[float | None]:
    """A position's or deviation's number for each of the axes, and None where it has none."""
    known = dict(zip("xyz", vector or (), strict=False))
    return [known.get(axis) for axis in axes]


def remarks(check: Check) -> list[str]:
    """Why the check is undecided, its warnings, and how its points were prepared."""
    return [printable(text) for text in (check.reason, *check.warnings, *check.preparation) if text]


class Figures(NamedTuple):
    """A check as its drawing's reader expects it. With a bonus: what was measured, against what is allowed."""

    value: float | None
    limit: float
    used: float | None


def figures(check: Check) -> Figures:
    """The share that is used is the gauge's, so that it exceeds 1 just where the check fails."""
    if check.value is None or check.bonus is None or check.allowed is None:
        return Figures(check.value, check.limits[1], check.used)
    return Figures(
        check.measured, check.allowed, (check.value + check.bonus) / check.allowed if check.allowed else None
    )


def allowances(check: Check, decimals: int) -> list[str]:
    """Sentences on the bonus, a profile's extremes and any datum shift, for an output that has no columns for them."""
    sentences = []
    if check.measured is not None:
        measured, bonus, allowed = (f"{own:z.{decimals}f}" for own in (check.measured, check.bonus, check.allowed))
        sentences.append(f"Measured {measured}, bonus {bonus}, allowed {allowed}")
    return sentences + extremes(check, decimals) + gauge_differs(check, decimals) + shifts(check, decimals)


def extremes(check: Check, decimals: int) -> list[str]:
    if not check.extremes:
        return []
    return ["Deviations from {:+z.{decimals}f} to {:+z.{decimals}f}".format(*check.extremes, decimals=decimals)]


def gauge_differs(check: Check, decimals: int) -> list[str]:
    """A sentence, if the surface asks for more or less of what is allowed than its axis does."""
    if check.value is None or check.measured is None or check.bonus is None or check.allowed is None:
        return []
    if abs((needed := check.value + check.bonus) - check.measured) < 10.0**-decimals:
        return []
    return [
        f"The gauge on the surface decides: it needs {needed:z.{decimals}f}, "
        f"and {check.allowed:z.{decimals}f} is allowed"
    ]


def shifts(check: Check, decimals: int) -> list[str]:
    sentences = []
    for shift in check.shifts:
        along = ", ".join(f"d{axis} {part:+z.{decimals}f}" for axis, part in zip("xyz", shift.vector, strict=True))
        sentences.append(f"Datum {printable(shift.datum)} shifts by {shift.size:.{decimals}f} ({along})")
    return sentences


def half_width(check: Check) -> float | None:
    """Half the width of the trials' 95% interval: the uncertainty that is stated with the value."""
    return float(np.subtract(check.uncertainty.high, check.uncertainty.low)) / 2 if check.uncertainty else None


def exact(value: float) -> str:
    """A number for another program: no exponent, and within the 18 digits that every XML reader must take."""
    return np.format_float_positional(round(float(value), 17) + 0.0, trim="-")


def places(inspection: Inspection) -> int:
    """Decimals for lengths: the unit's usual number, or more if a value would print as the limit that it exceeds.

    Nor does an uncertainty print as zero.
    """
    pairs = [pair for check in inspection.checks for pair in _must_print_apart(check)]
    for count in range(USUAL_PLACES[inspection.units], _MOST_PLACES):
        if all(round(one, count) != round(other, count) for one, other in pairs):
            return count
    return _MOST_PLACES


def _must_print_apart(check: Check) -> list[tuple[float, float]]:
    """The pairs of numbers that must not print alike."""
    low, high = check.limits
    values = [] if check.verdict == "pass" else [check.value, *(check.sizes or ()), *(h.value for h in check.holes)]
    pairs = [(value, high) for value in values if value is not None and value > high]
    if check.verdict != "pass" and (check.measured or 0.0) > (check.allowed or 0.0):
        pairs.append((check.measured or 0.0, check.allowed or 0.0))
    if low is not None:
        pairs += [(value, low) for value in values if value is not None and value < low]
    if (width := half_width(check)) and width >= _FINEST_UNCERTAINTY:
        pairs.append((width, 0))
    if high != (low or 0):
        pairs.append((low or 0, high))
    return pairs + (_must_print_apart(check.without_shift) if check.without_shift else [])
