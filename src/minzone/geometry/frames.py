"""Right-handed axes. A set of axes is a 3 x 3 array whose rows are x, y and z."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from minzone import _native
from minzone.errors import InputError
from minzone.geometry.arrays import Floats, as_direction, as_numbers, as_vector, in_space, length
from minzone.geometry.record import Record

AXES = np.eye(3)
AXES.flags.writeable = False
X, Y, Z = AXES


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Frame(Record):
    """A datum system, given in measured coordinates.

    `x` is projected square to `z`. Without it, the measured axis least parallel to `z` is.

    >>> Frame([1, 0, 0], z=[0, 0, 1], x=[0, 1, 0]).local([[1, 2, 3]]).tolist()
    [[2.0, 0.0, 3.0]]
    """

    origin: Floats
    z: Floats
    x: Floats

    def __init__(self, origin: ArrayLike, z: ArrayLike, x: ArrayLike | None = None) -> None:
        normal = as_direction(z, (3,), "z")
        toward = None if x is None else in_space(as_direction(x, (2, 3), "x"))
        if toward is not None and angle_between(normal, toward) < 1e-9:
            raise InputError("a frame's x must not be parallel to its z")
        self._set("origin", in_space(as_vector(origin, (2, 3), "origin")))
        self._set("z", normal)
        self._set("x", axes_about(normal, toward)[0])

    @property
    def axes(self) -> Floats:
        """The rows x, y and z."""
        return np.array([self.x, cross(self.z, self.x), self.z])

    def local(self, points: ArrayLike) -> Floats:
        """Measured points in this frame's coordinates."""
        local: Floats = (in_space(as_numbers(points, "points")) - self.origin) @ self.axes.T
        return local


def cross(a: Floats, b: Floats) -> Floats:
    """`np.cross` for two single vectors, at a tenth of its cost."""
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


def angle_between(a: Floats, b: Floats) -> float:
    """The angle between two unit vectors taken as undirected lines, in radians."""
    return math.atan2(length(cross(a, b)), abs(a @ b))


def nearest_rotation(matrix: Floats) -> Floats:
    left, _, right = np.linalg.svd(matrix)
    rotation: Floats = left * [1, 1, np.linalg.det(left @ right)] @ right
    return rotation


def axes_about(z: Floats, x: Floats | None = None) -> Floats:
    """Axes with the unit vector `z`, and x towards `x`, or else the coordinate axis least parallel to z."""
    axes = np.empty((3, 3))
    _native.axes_about(z, x, axes)
    return axes
