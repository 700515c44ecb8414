"""What a pass over the points measures, and what a sweep finds. All of it is in local coordinates."""

from enum import IntEnum
from typing import NamedTuple

from minzone.geometry.arrays import Floats, Indices


class Kind(IntEnum):
    """The distances that the native loops know, of q = matrix @ (point, 1)."""

    FLAT = 0  # q.x
    RADIAL = 1  # |q|
    BENT = 2  # (|curvature * q - e_x| - 1) / curvature
    AXIAL = 3  # |q.xy|, for least squares with a free axis


class Measure(NamedTuple):
    """Gives each point the value weight * (distance - level), plus its radius if it has one."""

    kind: Kind
    matrix: Floats  # up to three rows of four
    level: float = 0.0
    curvature: float = 0.0


class Sweep(NamedTuple):
    """The highest and lowest value; then those of each segment of the points (rows 0 and 1), and where they are."""

    high: float
    low: float
    values: Floats
    rows: Indices
