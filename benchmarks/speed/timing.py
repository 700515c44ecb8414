"""Timing a call."""

from benchmarks.page import timed

_BUDGET = 0.04  # seconds of repeats for each time
_SLOW = 0.3  # a call that takes longer than this runs once


def best(function, *arguments):
    """The result, and the shortest time."""
    result, first = timed(function, *arguments, repeats=1)
    if first > _SLOW:
        return result, first
    repeats = min(max(int(_BUDGET / first), 4 if first < _SLOW / 10 else 2), 200)
    return result, min(first, timed(function, *arguments, repeats=repeats)[1])
