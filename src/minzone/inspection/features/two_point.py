"""Two-point sizes of a round section: a point's radius, plus the radius interpolated opposite it."""

import math

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.sections import OPEN_SIDE


def opposed_sizes(points: Floats) -> Floats:
    """Of those points, given about their centre, whose opposite side was measured."""
    angles, radii = np.arctan2(points[:, 1], points[:, 0]), np.hypot(points[:, 0], points[:, 1])
    order, opposite = angles.argsort(), angles + math.pi
    around = np.concatenate([angles[order], angles[order] + 2 * math.pi])
    after = around.searchsorted(opposite)
    behind, ahead = opposite - around[after - 1], around[after] - opposite
    widest = min(max(math.pi / 4, 6 * math.pi / len(points)), OPEN_SIDE)
    measured = (behind + ahead <= widest) | (np.minimum(behind, ahead) < math.radians(2))
    diameters: Floats = (radii + np.interp(opposite, around, np.concatenate([radii[order]] * 2)))[measured]
    return diameters
