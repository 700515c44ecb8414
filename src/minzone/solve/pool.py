"""Between the working set and a large cloud stands a *pool*: the sample, and what the sweeps found near the boundary.

A candidate must satisfy the pool before it earns a sweep of the data. One that is close enough to the last candidate
swept needs none: the points that were left out cannot have moved as far as the pool's extremes.
"""

import math
from typing import NamedTuple

from minzone.solve.cloud import SAMPLE, Cloud, spread
from minzone.solve.measure import Kind, Measure, Sweep
from minzone.solve.passes import ArrayPasses
from minzone.solve.tolerances import ROUNDING

_DIRECT = 8 * SAMPLE  # sweeping up to this many points costs less than keeping a pool
_HUGE = 100 * _DIRECT  # among so many, a first pool of `_DIRECT` points costs little and often spares a second pass
_SEGMENTS = 64  # a pool offers the extremes of this many runs of its points
_DEPTH = 6  # for each coordinate: a sweep keeps the points that outdo all but this many of the sample
_MOST_KEPT = 200_000  # bounds the memory
_TIED = 100 * ROUNDING  # a thinner layer of points could not vouch for the rest


class _LeftOut(NamedTuple):
    """The points left out of the pool: under `measure` their values lie from `low` to `high`."""

    measure: Measure
    high: float
    low: float
    reach: float  # none is further from the origin

    def stays_within(self, measure: Measure, sweep: Sweep) -> bool:
        """Unless bent, a distance changes by no more than the point's own coordinates, and no weight exceeds 1."""
        if measure.kind != self.measure.kind:
            return False
        turned = shifted = offset = 0.0
        for new, old in zip(measure.matrix.tolist(), self.measure.matrix.tolist(), strict=True):
            turned, shifted = math.hypot(turned, math.dist(new[:3], old[:3])), math.hypot(shifted, new[3] - old[3])
            offset += abs(new[3])
        moved = turned * self.reach + shifted + abs(measure.level - self.measure.level)
        lever = self.reach + offset if measure.kind == Kind.CONICAL else 1.0  # a cone's constant is an angle
        moved += lever * abs(measure.constant - self.measure.constant)
        moved += 2 * ROUNDING * (moved + self.reach + offset + abs(measure.level) + abs(measure.constant))
        return self.high + moved <= sweep.high and self.low - moved >= sweep.low


def _first_pool(cloud: Cloud) -> Cloud:
    if isinstance(cloud.passes, ArrayPasses) and cloud.count <= _DIRECT:
        return cloud
    if isinstance(cloud.passes, ArrayPasses) and cloud.count >= _HUGE:
        return cloud.part(spread(cloud.count, _DIRECT))
    return cloud.sample


class Pool:
    def __init__(self, cloud: Cloud, pools: int = 1) -> None:
        """So many `pools` share the memory."""
        self.cloud, self._most = cloud, min(_MOST_KEPT // pools, cloud.count // 8)
        self._part = _first_pool(cloud)
        self._left_out: _LeftOut | None = None

    def sweep(self, measure: Measure) -> Sweep:
        """Of the pool's points, with the rows that they have in the cloud."""
        part = self._part
        sweep = part.passes.sweep(measure, segments=min(part.count // 4 + 1, _SEGMENTS))
        return sweep if part is self.cloud else Sweep(*sweep[:3], part.in_whole(sweep.rows))

    def confirm(self, measure: Measure, own: Sweep) -> Sweep:
        """A sweep with the extremes of the whole cloud, given the pool's `own`."""
        cloud = self.cloud
        if self._part is cloud or (self._left_out and self._left_out.stays_within(measure, own)):
            return own
        if band := self._band(measure):
            outside = cloud.passes.outside(measure, *band, self._most)
            if outside is not None:
                self._part = cloud.part(outside.rows, outside.points)
                self._left_out = _LeftOut(measure, *band, outside.reach)
                if self._part.count and self._left_out.stays_within(measure, own := self.sweep(measure)):
                    return own
        sweep = cloud.passes.sweep(measure)
        self._part, self._left_out = cloud.sample.joined(cloud.part(sweep.rows.ravel())), None
        return sweep

    def _band(self, measure: Measure) -> tuple[float, float] | None:
        """The optimum of a sample is off by about the depth of a few of its points: the band's limits lie deeper.

        There is none where the points tie, as perfect ones do, nor with radii or beyond three dimensions.
        """
        cloud = self.cloud
        depth = min(_DEPTH * cloud.points.shape[1], self._most * SAMPLE // (4 * cloud.count))
        if measure.kind == Kind.BENT or depth < 2 or cloud.radii is not None or cloud.points.shape[1] > 3:
            return None
        passes = cloud.sample.passes
        assert isinstance(passes, ArrayPasses)  # a sample is in memory
        values = passes.values(measure)
        values.sort()
        low, high = values.item(depth), values.item(-1 - depth)
        return (high, low) if min(values.item(-1) - high, low - values.item(0)) > _TIED else None
