"""Where an axis has its ticks, and what they read."""

import math
from collections.abc import Callable

from minzone.report.plots.sheet import Axis
from minzone.report.plots.svg.elements import FONT, width_of

Ticks = dict[float, str]

_MOST_INTERVALS = 9


def widened(low: float, high: float) -> tuple[float, float]:
    """A range that is one value but for rounding gets a width."""
    if high - low > 1e-13 * max(abs(low), abs(high)):
        return low, high
    half = 0.05 * (abs(low) or 1.0)
    return low - half, high + half


def ticks_of(axis: Axis, ends: tuple[float, float], length: float, is_upright: bool) -> Ticks:
    """As many as the axis asks for and as leave room between their labels, on an axis of this length.

    >>> ticks_of(Axis(), (0.009, 0.031), 50, True)
    {0.01: '0.01', 0.02: '0.02', 0.03: '0.03'}
    """
    low, high = ends
    if axis.names or axis.intervals == 0:
        return {float(number): name for number, name in enumerate(axis.names)}
    if axis.is_logarithmic:
        powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
        stride = math.ceil(1.3 * FONT * len(powers) / length)
        return {10.0**power: f"{10**power:,}" for power in powers[::stride]}

    def has_room(ticks: Ticks, step: float) -> bool:
        needed = 1.9 * FONT if is_upright else max(map(width_of, ticks.values()), default=0) + FONT
        return length * step / (high - low) >= needed

    return _evenly(axis, low, high, has_room)


def _evenly(axis: Axis, low: float, high: float, has_room: Callable[[Ticks, float], bool]) -> Ticks:
    """The finest that have room, unless a single tick would then give no scale."""
    least = (high - low) / (axis.intervals or _MOST_INTERVALS)
    least = max(least, 1.0) if axis.is_whole else least
    first = math.floor(math.log10(least))
    steps = [step * 10.0**power for power in range(first - 1, first + 2) for step in axis.steps[:-1]]
    found: Ticks = {}
    for step in steps:
        if step < least / 3 or (axis.is_whole and step % 1):
            continue
        ticks = _multiples(step, low, high)
        if found and len(ticks) < 2:
            break
        found = ticks
        if step >= least * (1 - 1e-9) and has_room(ticks, step):
            break
    return found


def _multiples(step: float, low: float, high: float) -> Ticks:
    digits, exponent = f"{step:.1e}".split("e")
    decimals = max(0, -int(exponent) + (not digits.endswith("0")))
    values = [step * k for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    form = "z.4g" if max(abs(low), abs(high)) < 1e-6 and step > 1e-2 * max(abs(low), abs(high)) else f"z.{decimals}f"
    return {value: f"{value:{form}}".replace("-", "\N{MINUS SIGN}") for value in values}
