"""The surface that the points of a hole, shaft or sphere sample, as many more points.

A pin that saw only eight points would slip between them. So their deviations from the least-squares element are carried
across the gaps, as means that are weighted by nearness. Such a mean is exact on a round surface at any count, passes
through every point, and invents no peak beyond them. A side that was not measured is closed in the same way.
"""

import math
from typing import NamedTuple

import numpy as np

from minzone.fitting.outliers import stands_out
from minzone.geometry.arrays import Floats, squared_lengths
from minzone.geometry.frames import Frame
from minzone.geometry.sections import OPEN_SIDE, Sections, cut, widest_gap
from minzone.inspection.features.centres import centres_of
from minzone.solve.cloud import spread

_AROUND = 720  # points in a ring: a gauge that is e off its middle gains at most 1e-5 e between them
_TURN = np.exp(2j * np.pi * np.arange(_AROUND) / _AROUND)
_ALL_OVER = 20_000  # and on a sphere, 2e-4 e
_FULL = math.radians(1.001)  # a ring with no wider gap needs no more points
_MOST_RINGS = 50
_MOST_SOURCES = 400  # more points than these are dense, and need only their wide gaps closed
_RING_GAP, _SPHERE_GAP = 0.1, 0.35  # the chord from the middle of such a gap, over the radius
_SAME_ANGLE = math.radians(2)  # points that are nearer lie in one line along the axis
_ODD_GAP = 1.9  # times the usual one: a point is missing there
_UNEVEN = 3  # times the range of the middle half of the gaps, by which scattered points leave some wider
_APART = 1e-14  # added to a squared distance, so that a place which is a source has a finite weight
_STRAY = 0.1  # of the radius
_SCATTER = 10  # times the median deviation


class Rings(NamedTuple):
    """The measured sections of some points, and the least-squares centre of each."""

    sections: Sections
    centres: Floats


def sound_rows(deviations: Floats, radius: float) -> np.ndarray:
    """Which points belong to the surface. A stray or a speck counts where it is, but is not spread about."""
    sizes = np.abs(deviations)
    sound: np.ndarray = sizes <= _STRAY * radius
    if not sound.all():
        sound |= sizes <= _SCATTER * float(np.median(sizes))
    for sign in (1, -1):
        heights = sign * deviations[sound]
        if len(heights) > 2:
            second, highest = np.partition(heights, -2)[-2:].tolist()
            if stands_out(highest - second, second - heights.min(), len(heights)):
                sound &= sign * deviations < highest
    return sound


def around_axis(local: Floats, ends: tuple[float, float] | None, known: Rings | None = None) -> Floats:
    """Full rings about z: one at each measured section, and one at each of the `ends`. Without them, only one."""
    angles, heights, flat = np.arctan2(local[:, 1], local[:, 0]), local[:, 2], local[:, :2]
    if ends is None:
        return _filled([_Section(0, flat, widest_gap(angles), [float(heights.mean())])], known)
    radius = float(np.hypot(local[:, 0], local[:, 1]).mean())
    sections = known.sections if known else cut(heights, angles, radius, None)
    if sections.banded:  # scattered points, of which the nearer count for more at each end
        order, half = np.argsort(heights, kind="stable"), np.ptp(heights) / 2
        rings = []
        for end, nearest in zip(ends, (order[:_MOST_SOURCES], order[::-1][:_MOST_SOURCES]), strict=True):
            rows = np.sort(nearest)
            ring = _ring(local[rows, 0] + 1j * local[rows, 1], (heights[rows] - heights[nearest[0]]) / half)
            rings.append(_at_height(ring, end))
        return np.vstack(rings)
    count, wanted = len(sections.rows), []
    for number in range(count) if count <= _MOST_RINGS else np.linspace(0, count - 1, _MOST_RINGS).round().astype(int):
        rows = np.sort(sections.rows[number])
        own, gap = heights[rows], widest_gap(angles[rows])
        level = float(own.sum()) / len(own)
        levels = [end for end, last in zip(ends, (0, count - 1), strict=True) if number == last] or [level]
        if abs(levels[0] - level) > own.max() - own.min() + 1e-3 * radius:
            levels.append(level)
        elif gap <= _FULL:
            continue
        wanted.append(_Section(number, flat[rows], gap, levels))
    return _filled(wanted, known)


def around_centre(offsets: Floats) -> Floats:
    """A full sphere about the origin."""
    radii = np.sqrt(squared_lengths(offsets))
    sources, numbers = offsets / radii[:, None], np.arange(_ALL_OVER)
    heights, angles = 1 - 2 * numbers / (_ALL_OVER - 1), numbers * math.pi * (3 - math.sqrt(5))
    widths = np.sqrt(1 - heights**2)
    # The spiral is laid out from the points, so that it does not depend on how the part lies.
    beside = next(source for source in sources if abs(source @ sources[0]) < np.abs(sources @ sources[0]).min() + 0.01)
    axes = Frame(np.zeros(3), sources[0], beside).axes
    places = np.column_stack([widths * np.cos(angles), widths * np.sin(angles), heights]) @ axes
    places, radii = _interpolated(places, sources, radii, _SPHERE_GAP)
    return places * radii[:, None]


def on_measured_sides(angles: Floats, measured: Floats) -> np.ndarray:
    """Which angles lie in no gap between the measured ones that is an open side, or far wider than the usual."""
    ordered = np.sort(measured)
    gaps = np.diff(ordered, append=ordered[0] + 2 * math.pi)
    wide = gaps[gaps > _SAME_ANGLE]
    low, usual, high = np.quantile(wide, [0.25, 0.5, 0.75]) if len(wide) > 2 else np.zeros(3)
    is_open = gaps > min(max(_ODD_GAP * usual, high + _UNEVEN * (high - low), _SAME_ANGLE), OPEN_SIDE)
    is_measured: np.ndarray = ~is_open[np.searchsorted(ordered, angles) - 1]
    return is_measured


def between_readings(angles: Floats, readings: Floats, among: Floats | None = None) -> Floats:
    """What a dial would show between some readings of one turn, and on no side that was not measured.

    A band of scattered points has gaps by chance, so there the angles of all the points say which sides those are.
    """
    if len(angles) < 3 or (gap := widest_gap(angles)) <= _FULL:
        return np.zeros(0)
    turn = angles[0] + np.arange(_AROUND) * 2 * math.pi / _AROUND
    places, sources = (np.column_stack([np.cos(own), np.sin(own)]) for own in (turn, angles))
    if among is not None:
        places = places[on_measured_sides((turn + math.pi) % (2 * math.pi) - math.pi, among)]
    elif gap > min(OPEN_SIDE, 4 * math.pi / len(angles)):  # an open side or a keyway
        ordered = np.sort(angles)
        start = ordered[np.diff(ordered, append=ordered[0] + 2 * math.pi).argmax()]
        places = places[(turn - start) % (2 * math.pi) >= gap]
    # An eccentricity or a wobble is one wave, which three points fix. The rest is interpolated.
    wave = np.linalg.lstsq(np.column_stack([sources, np.ones(len(angles))]), readings, rcond=1e-3)[0][:2]
    kept, rest = _interpolated(places, sources, readings - sources @ wave, _RING_GAP)
    found: Floats = rest + kept @ wave
    return found


class _Section(NamedTuple):
    number: int
    points: Floats  # in its plane
    gap: float  # the widest angle between them
    heights: list[float]  # at which it is wanted


def _filled(sections: list[_Section], known: Rings | None) -> Floats:
    """Measured rings, each filled about its own centre if it goes round that, and put at each of its heights."""
    centres, rings = {}, [np.zeros((0, 3))]
    if closed := [section for section in sections if section.gap <= OPEN_SIDE]:
        numbers = [section.number for section in closed]
        found = known.centres[numbers, :2] if known else centres_of([section.points for section in closed])
        centres = {number: complex(x, y) for number, (x, y) in zip(numbers, found.tolist(), strict=True)}
    for number, points, _, heights in sections:
        centre = centres.get(number, 0.0)
        ring = centre + _ring(points[:, 0] + 1j * points[:, 1] - centre, np.zeros(len(points)))
        rings += [_at_height(ring, height) for height in heights]
    return np.concatenate(rings)


def _ring(points: np.ndarray, distances: Floats) -> np.ndarray:
    """In complex numbers. `distances` are those of the points from this ring, in units of about the radius."""
    ways = np.exp(1j * np.angle(points))
    sources = _at_height(ways, distances)
    places, radii = _interpolated(_at_height(ways[0] * _TURN, 0.0), sources, np.abs(points), _RING_GAP)
    ring: np.ndarray = (places[:, 0] + 1j * places[:, 1]) * radii
    return ring


def _at_height(ring: np.ndarray, height: Floats | float) -> Floats:
    points = np.empty((len(ring), 3))
    points[:, 0], points[:, 1], points[:, 2] = ring.real, ring.imag, height
    return points


def _interpolated(places: Floats, sources: Floats, values: Floats, wide: float) -> tuple[Floats, Floats]:
    """Those of the unit vectors `places` that need a value, and Shepard's mean of the sources' values for each."""
    if is_dense := len(sources) > _MOST_SOURCES:
        rows = spread(len(sources), _MOST_SOURCES)
        sources, values = sources[rows], values[rows]
    squares = (-2 * sources) @ places.T  # of the distances, with a row for each source
    squares += (1 + _APART + squared_lengths(sources))[:, None]
    if is_dense:
        in_a_gap = squares.min(axis=0) > wide**2
        places, squares = places[in_a_gap], squares[:, in_a_gap]
    squares *= squares
    weights = np.reciprocal(squares, out=squares)
    weighted, total = np.array([values, np.ones(len(values))]) @ weights
    return places, weighted / total
