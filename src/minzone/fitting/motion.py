"""Rigid motions that carry the points into an element's own axes. Every shape is placed by one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from minzone import _native
from minzone.geometry.arrays import Floats
from minzone.geometry.frames import X, Y, Z


class Step(NamedTuple):
    """One freedom of the element: a turn about a unit vector, or a shift along it. The points move the opposite way."""

    along: Sequence[float]
    turns: bool


def turn(axis: Floats) -> Step:
    return Step(axis.tolist(), True)


def shift(direction: Floats) -> Step:
    return Step(direction.tolist(), False)


TURN_X, TURN_Y, TURN_Z = turn(X), turn(Y), turn(Z)
SHIFTS = shift(X), shift(Y), shift(Z)


class Motion:
    """The points are taken into `axes` about `origin`, and then through the steps in order.

    The turns stand together, either before or after all the shifts. An x may hold further parameters after the steps'.
    """

    def __init__(self, axes: Floats, origin: Floats, steps: Sequence[Step]) -> None:
        self.origin, self.size, self.turning = origin, len(steps), any(step.turns for step in steps)
        self.native = _native.Motion(axes, origin, steps)

    def matrix(self, x: Floats) -> Floats:
        """The 3 x 4 matrix at one x."""
        matrix = np.empty((3, 4))
        self.native.matrices(x, 1, matrix)
        return matrix

    def matrices(self, x: Floats) -> Floats:
        """For each x: the matrix, then its derivative in each step."""
        matrices = np.empty((len(x), 1 + self.size, 3, 4))
        self.native.matrices(x, len(x), matrices)
        return matrices
