"""The colours of deviations: blue into the material and red out of it, in bands that the tolerance fixes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minzone.geometry.arrays import Floats, Indices

# After ColorBrewer's RdYlBu, which the colour-blind can read. The five in the middle are light, and in tolerance.
BANDS = ("#26307f", "#2f6fc0", "#7cc0f0", "#c0eaff", "#ffffbf", "#fedf8a", "#fdae61", "#d7301f", "#7f0a1e")
GREY, BLACK = "#a0a0a0", "#000000"  # not scanned or left out; and beyond reach
BAND_ENDS = (0.2, 0.6, 1.0, 2.0)  # of the limit, on either side
_STEPS = np.array(BAND_ENDS)


class Scale(NamedTuple):
    limit: float  # half the tolerance

    @classmethod
    def holding(cls, deviations: Floats, least: float) -> "Scale":
        """Without a tolerance, the limit is a round number that holds 99.9% of the deviations."""
        sizes = np.abs(deviations[~np.isnan(deviations)])
        if len(sizes):
            least = max(float(np.quantile(sizes[:: len(sizes) // 100_000 + 1], 0.999)), least)
        power = 10.0 ** math.floor(math.log10(least))
        return cls(next(step * power for step in (1, 2, 5, 10, 20) if step * power >= least))

    @property
    def edges(self) -> Floats:
        edges: Floats = self.limit * np.append(-_STEPS[::-1], _STEPS)
        return edges

    def bands(self, deviations: Floats) -> Indices:
        """A deviation on an edge is in the band that is nearer to zero."""
        steps = np.searchsorted(self.limit * _STEPS, np.abs(deviations))
        return len(_STEPS) + np.where(deviations < 0, -steps, steps)

    def colours(self, deviations: Floats) -> NDArray[np.uint8]:
        """Red, green and blue. NaN is grey."""
        palette = np.array([rgb(colour) for colour in (*BANDS, GREY)], np.uint8)
        return palette[np.where(np.isnan(deviations), len(BANDS), self.bands(deviations))]


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))
