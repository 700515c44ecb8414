"""The passes over one block of points. They are plain functions, so that a cluster's workers can run them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minzone import _native
from minzone.geometry.arrays import Floats, Indices
from minzone.solve.measure import Measure, Sweep
from minzone.solve.threads import threads_for

THREAD_POINTS = 100_000  # fewer do not repay starting a thread

# The rows outside a band and their points; the sum of all the offsets from the origin, and the largest one's length.
Sifted = tuple[Indices, Floats, list[float], float]


class Pass(NamedTuple):
    """A measure of the local coordinates (p - origin) / scale, with the weights taken over `heaviest`."""

    origin: Floats
    scale: float
    heaviest: float
    measure: Measure
    threaded: bool

    def over(self, block: NDArray[Any], weights: Floats | None, radii: Floats | None = None) -> _native.Pass:
        return _native.Pass(block, weights, radii, self.origin, self.scale, self.heaviest, *self.measure)

    def threads(self, block: NDArray[Any], worth_a_thread: int = THREAD_POINTS) -> int:
        return threads_for(len(block), worth_a_thread) if self.threaded else 1


def extremes(
    block: NDArray[Any], weights: Floats | None, radii: Floats | None, job: Pass, segments: int
) -> tuple[Sweep, list[float]]:
    """The sweep, and the sum of the points' offsets from the origin."""
    values, rows = np.empty((2, segments)), np.empty((2, segments), np.int64)
    high, low, total = job.over(block, weights, radii).extremes(job.threads(block), values, rows)
    return Sweep(high, low, values, rows), total


def extreme_points(block: NDArray[Any], *arguments: Any) -> tuple[Floats, Indices, list[float], NDArray[Any]]:
    """`extremes`, with the points themselves: fetching them later would take another pass."""
    sweep, total = extremes(block, *arguments)
    return sweep.values, sweep.rows, total, block[sweep.rows]


def outside(
    block: NDArray[Any], weights: Floats | None, job: Pass, high: float, low: float, most: int
) -> Sifted | None:
    """None if over `most` points lie outside the band."""
    return job.over(block, weights).outside(high, low, most, job.threads(block))


def gram(block: NDArray[Any], weights: Floats | None, job: Pass, bias: float) -> Floats:
    features = 8 if job.measure.kind.is_revolved else 6
    parts = np.empty((min(1 + len(block) // 8192, 1024), features, features))
    job.over(block, weights).gram(bias, job.threads(block, THREAD_POINTS // 8), parts)
    total: Floats = parts[0] if len(parts) == 1 else parts.sum(axis=0)
    return total
