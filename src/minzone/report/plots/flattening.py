"""Coordinates in which to lay a surface flat."""

from collections.abc import Callable

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.frames import axes_about
from minzone.report.plots.thinning import sample

_OPEN = 60.0  # degrees without a point, beyond which a round feature is taken as an arc
_OUTLINED = 30  # fewer points do not show which way a face's sides run
_ASKEW = 1.06  # times the area of the smallest box about a face: in a larger one it lies askew


def axes_across(direction: Floats | None) -> Floats:
    """Two columns square to a direction, and as near the measured x and y as can be; x and y in the plane."""
    if direction is None:
        return np.eye(2)
    return axes_about(direction, np.eye(3)[0 if abs(direction[0]) < 0.8 else 1])[:2].T


def axes_along(points: Floats, normal: Floats) -> Floats:
    """Two columns in a face's plane: `axes_across`, unless it would lie askew; then along its long and short side."""
    basis = axes_across(normal)
    if len(points) < _OUTLINED:
        return basis
    places = (sample(points) - points[0]) @ basis

    def boxes(turns: Floats) -> Floats:
        """The width and the height of the box about the places, for each turn in degrees."""
        cos, sin = np.cos(np.radians(turns)), np.sin(np.radians(turns))
        return np.array([np.ptp(np.column_stack(axis) @ places.T, axis=1) for axis in ((cos, sin), (-sin, cos))])

    turn = 0.0
    for step in (9.0, 1.0, 0.1):
        turns = turn + step * np.arange(-5, 6)
        turn = turns[boxes(turns).prod(axis=0).argmin()]
    as_measured, (width, height) = boxes(np.array([0.0, turn])).T
    if as_measured.prod() <= _ASKEW * width * height:
        return basis
    angle = np.radians(turn if width >= height else turn + 90)
    turned: Floats = basis @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
    return turned


def angle_about(points: Floats, centre: Floats, direction: Floats | None) -> Callable[[Floats], Floats]:
    """The angle about an axis in degrees: from 0 to 360, or for an arc in a range that leaves it in one piece."""
    basis = axes_across(direction)

    def angle(points: Floats) -> Floats:
        x, y = ((points - centre) @ basis).T
        degrees: Floats = np.degrees(np.arctan2(y, x))
        return degrees

    return in_one_piece(points, angle)


def in_one_piece(points: Floats, angle: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    """The same angle in degrees, counted so that it jumps where these points leave a wide gap, or else at 0."""
    seen = np.sort(angle(sample(points)) % 360)
    gaps = np.diff(seen, append=seen[0] + 360)
    widest = gaps.argmax()
    start = (seen[widest] + gaps[widest] / 2 + 180) % 360 - 180 if gaps[widest] > _OPEN else 0.0
    return lambda points: (angle(points) - start) % 360 + start
