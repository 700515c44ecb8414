"""Orthogonal least squares for all round elements.

Each step takes one pass over the points, for the normal equations about the present element. It is Gauss-Newton's,
and is shortened until the mean square falls. Where large residuals make that slow, it becomes Newton's, with the
Hessian from differences. If the axis leaves its cone, a second descent runs along the cone's edge.

On a sample a step costs a few microseconds, so the loop itself is native (squares.hpp).
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from minzone import _native
from minzone.fitting.chart import TiltLimit
from minzone.fitting.elements.round.pose import Family, Pose
from minzone.geometry.arrays import Floats
from minzone.geometry.frames import angle_between
from minzone.solve.cloud import SAMPLE, Cloud
from minzone.solve.measure import Kind, Measure
from minzone.solve.tolerances import NOISE

# At this many times the part's size, doubles no longer hold the sagitta in the normal equations.
FLAT_RADIUS = 1e6


class Squares(NamedTuple):
    pose: Pose
    rms: float
    iterations: int
    on_edge: bool  # of the cone
    parameters: int  # that were fitted


def refine(cloud: Cloud, family: Family, pose: Pose, most: int = 100) -> Squares:
    """The local optimum near `pose`, kept within the family's cone."""
    found = _descend(cloud, family, pose, most, None)
    cone = family.cone
    if cone and angle_between(found.pose.axes[2], cone.axis) > cone.angle:
        return _descend(cloud, family, found.pose, most, cone)
    return found


def _descend(cloud: Cloud, family: Family, start: Pose, most: int, edge: TiltLimit | None) -> Squares:
    is_small, free, rows = cloud.count <= SAMPLE, family.free, np.empty((4, 3))
    source, weights = (cloud.local, cloud.local_weights) if is_small else (partial(_one_pass, cloud), None)
    described = family.kind, family.coordinates, family.tilts, free, family.radius, edge
    sizes, cost, iterations, passes = _native.least_squares(
        source, weights, described, start, most, NOISE, 10 * FLAT_RADIUS, rows
    )
    if is_small:
        cloud.passes.made += passes
    if not math.isfinite(cost):
        cloud.passes.centroid()  # which names the row that is not a number
    return Squares(Pose(rows[:3], rows[3], *sizes), math.sqrt(cost), iterations, edge is not None, len(free))


def _one_pass(cloud: Cloud, kind: int, matrix: list[float], level: float, constant: float, bias: float) -> Floats:
    return cloud.passes.gram(Measure(Kind(kind), np.reshape(matrix, (3, 4)), level, constant=constant), bias)
