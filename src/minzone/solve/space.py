"""The coordinates that the solver works in: centred on the part, and scaled to a size near 1."""

import math
import operator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minzone import _native
from minzone.geometry.arrays import LARGEST, Floats, Indices, length
from minzone.solve.tolerances import EPS


class Space(NamedTuple):
    """Local coordinates (p - origin) / scale. The scale is a power of two, so it adds no rounding."""

    origin: Floats
    scale: float

    @classmethod
    def around(cls, points: NDArray[Any]) -> "Space":
        return cls.spanning(*_native.extent(points))

    @classmethod
    def spanning(cls, mean: list[float], low: list[float], high: list[float]) -> "Space":
        size = max(*map(operator.sub, high, mean), *map(operator.sub, mean, low))
        return cls(np.array(mean), 2.0 ** math.frexp(size)[1] if size > 1 / LARGEST else 1.0)

    def local(self, points: NDArray[Any], rows: Indices | None = None) -> Floats:
        """All the points or some rows of them, with at least three coordinates."""
        local = np.empty((len(points if rows is None else rows), max(len(self.origin), 3)))
        _native.gather(points, rows, self.origin, self.scale, local)
        return local

    def measured(self, local: Floats) -> Floats:
        return self.origin + self.scale * local[: len(self.origin)]

    @property
    def rounding(self) -> float:
        """The spacing of the measured coordinates, in local units."""
        return EPS * (length(self.origin) / self.scale + 1)
