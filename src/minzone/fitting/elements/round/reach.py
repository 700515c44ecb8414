"""How far a zone that is as narrow as a known one can lie from it. These bounds make a proof's first box small.

They all use that a point's squared distance D^2 from a centre or an axis is a polynomial in its coordinates. In a
zone whose distances have a standard deviation of at most `limit`, that of D^2 is at most 2 * limit * max(D).
"""

import math

from minzone import _native

_MARGIN = 1e-8  # covers the rounding of the sums, and any term of a trend that is too small to count


def centre_reach(points: _native.Moments, coordinates: int, tilt: float, limit: float) -> tuple[float, float]:
    """How far from the origin such a zone can have its centre or axis, and how far a point can then be from that.

    D^2 changes linearly with the centre, so its spread grows with the points' least spread. The axis may be up to
    `tilt` from z.
    """
    spread = points.least_spread(coordinates)
    scatter, doubt, largest = points.squares(coordinates, tilt)
    if tilt:
        spread = max(points.least_spread(3), spread * math.cos(tilt) - points.sizes()[0] * math.sin(tilt))
    if spread <= limit:
        return math.inf, math.inf
    reach = ((scatter + doubt) / 2 + limit * math.sqrt(largest)) / (spread - limit)
    return reach, math.sqrt(largest) + reach


def tilt_reach(points: _native.Moments, tilt: float, furthest: float, limit: float) -> float:
    """How far from z such a zone's axis can be, if it is known to be within `tilt`, and no point beyond `furthest`.

    With r^2 = x^2 + y^2, and an axis that leans by the angle t towards the unit vector (a, b), let u = a x + b y. Then

        D^2 = r^2 - 2 sin(t) cos(t) z u - sin(t)^2 u^2 + a combination of 1, x, y, z and z^2.

    Take the trend in those five off both sides. What is left of D^2 is small, and so is what is left of r^2. Of u^2,
    which is r^2 / 2 plus at most as much again, `bend` is left, and of z u at least the points' leverage. So

        sin(t) (2 cos(t) leverage - sin(t) bend) <= 2 limit furthest + scatter.
    """
    scatter = points.squares(2, 0.0)[0]
    bend = (scatter + points.sizes()[1]) / 2
    firmness = 2 * math.cos(tilt) * points.tilt_leverage() - math.sin(tilt) * bend
    allowed = 2 * limit * furthest + scatter + _MARGIN * (1 + furthest)
    return math.asin(allowed / firmness) if allowed < firmness * math.sin(min(tilt, math.pi / 2)) else tilt
