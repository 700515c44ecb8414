"""A round element in local coordinates, and the family that it is chosen from."""

import math
from typing import NamedTuple

import numpy as np

from minzone import _native
from minzone.errors import FlatError
from minzone.fitting.chart import TiltLimit
from minzone.geometry.arrays import Floats
from minzone.geometry.elements import Line, Plane
from minzone.geometry.frames import cross
from minzone.solve.cloud import Cloud
from minzone.solve.measure import Kind, Measure


class Family(NamedTuple):
    shape: str
    coordinates: int  # 2: distances are taken from the z axis; 3: from the centre, or from a cone or torus
    radius: float | None = None  # if fixed
    tilts: bool = False
    cone: TiltLimit | None = None
    kind: Kind = Kind.RADIAL
    constant: float | None = None  # of a cone or torus, if fixed

    @property
    def free(self) -> list[int]:
        """Which of these are fitted: shifts in x and y, tilts towards x and y, radius, shift in z, constant.

        A sphere has its shift in z in place of the first tilt.
        """
        is_sphere = self.coordinates == 3 and not self.kind.is_revolved
        fitted = [True, True, self.tilts or is_sphere, self.tilts, self.radius is None]
        fitted += [self.kind == Kind.TOROIDAL, self.kind.is_revolved and self.constant is None]
        return [place for place, is_fitted in enumerate(fitted) if is_fitted]

    @property
    def parameters(self) -> int:
        return len(self.free)

    @property
    def most_tilt(self) -> float:
        """How far the axis can tilt from the domain's own."""
        if self.cone:
            return self.cone.angle
        return math.pi / 2 if self.tilts else 0.0

    def measure(self, pose: "Pose") -> Measure:
        """Of the distances from the pose's surface."""
        return Measure(self.kind, pose.matrix()[: self.coordinates], pose.radius, constant=pose.constant)


class Pose(NamedTuple):
    """For a cone or torus, `radius` and `constant` are the level and the constant that `Kind` defines."""

    axes: Floats
    centre: Floats
    radius: float
    constant: float = 0.0

    def matrix(self) -> Floats:
        matrix = np.empty((3, 4))
        matrix[:, :3], matrix[:, 3] = self.axes, -self.axes.dot(self.centre)
        return matrix

    def facing(self, coordinates: int) -> "Pose":
        """The same element, centred at the origin's foot, with x pointing from the origin to the centre."""
        rows = np.empty((4, 3))
        return Pose(rows[:3], rows[3], *_native.facing(self, coordinates, rows))

    def opening(self, near: Floats) -> "Pose":
        """The same cone, centred at the foot of `near`, opening along z by a half angle of 0 to 90 degrees."""
        rows = np.empty((4, 3))
        return Pose(rows[:3], rows[3], *_native.opening(self, near, rows))


def flat_error(cloud: Cloud, family: Family, axes: Floats, offset: float) -> FlatError:
    """The best element is flat: the plane x = offset of these axes, or its line in the plane z = 0."""
    normal = axes[0]
    point = cloud.space.measured(cloud.passes.centroid() + (offset - normal @ cloud.passes.centroid()) * normal)
    if family.shape == "circle":
        line = Line(point, cross(axes[2], normal)[: len(point)])
        return FlatError("the best circle is a straight line: fit a line, or fix the radius", line)
    return FlatError(f"the best {family.shape} is a plane: fit a plane, or fix the radius", Plane(point, normal))
