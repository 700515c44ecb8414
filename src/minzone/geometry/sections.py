"""Cutting points into sections: the rings that were measured, or else bands of a scan."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.plurals import counted

OPEN_SIDE = math.radians(150)  # a wider gap between points is a side that was not measured; three even ones leave 120
_MOST_BANDS = 20
_BAND_POINTS = 16  # fewer would not show a section's form
_EXTRA_GAP = math.radians(75)  # a section may leave this much more of the turn unmeasured than all points do


class Sections(NamedTuple):
    rows: list[Indices]
    banded: bool

    @property
    def warnings(self) -> list[str]:
        if self.banded and len(self.rows) == 1:
            return ["The points form no sections, so all count as one: a tilt adds to the value."]
        return []

    def describe(self) -> str:
        return counted(len(self.rows), "band" if self.banded else "measured section")


def cut(levels: Floats, angles: Floats | None, size: float, bands: int | None) -> Sections:
    """Group points by level (a height, or on a face a radius). `size` is their distance from the axis.

    With their `angles` about that axis, each section must go as far round as all of them do.
    """
    order = np.argsort(levels, kind="stable")
    levels = levels[order]
    if bands is not None:
        return Sections(_bands(order, levels, bands), True)
    if levels[-1] - levels[0] <= 1e-3 * size:
        return Sections([order], False)
    allowed = math.inf if angles is None else widest_gap(angles) + _EXTRA_GAP

    def all_round(groups: list[Indices], least: int, allowed: float) -> bool:
        return all(len(rows) >= least and (angles is None or widest_gap(angles[rows]) <= allowed) for rows in groups)

    steps = levels[1:] - levels[:-1]
    ranked = np.sort(steps)[::-1][: len(levels) // 3 + 1]
    # Rings show as steps in level far larger than all the smaller ones. The finest such cut that works is right.
    for last in np.flatnonzero(ranked[:-1] > 4 * np.maximum(ranked[1:], 1e-5 * size))[::-1]:
        spans = list(pairwise([0, *(np.flatnonzero(steps >= ranked[last]) + 1).tolist(), len(levels)]))
        rings = [order[first:end] for first, end in spans]
        thickness = max(levels.item(end - 1) - levels.item(first) for first, end in spans)
        if thickness < ranked[last] and all_round(rings, 3, max(allowed, 0.9 * math.pi)):
            return Sections(rings, False)
    for count in range(min(len(levels) // _BAND_POINTS, _MOST_BANDS), 1, -1):
        if all_round(groups := _bands(order, levels, count), _BAND_POINTS // 2, allowed):
            return Sections(groups, True)
    return Sections([order], True)


def widest_gap(angles: Floats) -> float:
    ordered = np.sort(angles)
    across_the_end = ordered.item(0) + 2 * math.pi - ordered.item(-1)
    return float((ordered[1:] - ordered[:-1]).max(initial=across_the_end))


def _bands(order: Indices, levels: Floats, count: int) -> list[Indices]:
    edges = np.linspace(levels[0], levels[-1], count + 1)[1:-1]
    return [rows for rows in np.split(order, np.searchsorted(levels, edges)) if len(rows)]
