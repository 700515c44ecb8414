"""Which points stand in for a large cloud."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from minzone.geometry.arrays import Indices

if TYPE_CHECKING:
    from minzone.solve.cloud import Cloud

SAMPLE = 4096  # points for the start
_SMALL_SAMPLE = 384


class Samples:
    """The two samples of one cloud, each drawn when it is first needed. A cloud that is small enough is its own.

    The cloud is handed in and not kept, since a cycle of references would keep its points in memory after a fit.
    """

    def __init__(self) -> None:
        self._large: Cloud | None = None
        self._small: Cloud | None = None

    def keep(self, large: "Cloud") -> None:
        """Takes the large sample from a caller who had to draw it anyway."""
        self._large = large

    def large(self, cloud: "Cloud") -> "Cloud":
        if self._large is None and cloud.count > SAMPLE:
            self._large = cloud.part(spread(cloud.count, SAMPLE))
        return self._large or cloud

    def small(self, cloud: "Cloud") -> "Cloud":
        if self._small is None and cloud.count > _SMALL_SAMPLE:
            large = self.large(cloud)
            self._small = large.part(spread(large.count, _SMALL_SAMPLE))
        return self._small or cloud

    def widen(self, cloud: "Cloud", rows: Indices) -> None:
        """Adds rows that the samples have missed."""
        added = cloud.part(rows)
        self._small = self.small(cloud).joined(added)
        if self._large:
            self._large = self._large.joined(added)


@lru_cache(32)
def spread(count: int, wanted: int) -> Indices:
    """One row from each of `wanted` equal runs, placed irregularly so that no grid or lobe aliases."""
    steps = np.arange(wanted, dtype=np.int64)  # with NumPy 1, plain integers have 32 bits on Windows
    first, end = steps * count // wanted, (steps + 1) * count // wanted
    rows: Indices = first + ((steps * steps * 0.6180339887498949) % 1 * (end - first)).astype(np.int64)
    rows.flags.writeable = False
    return rows
