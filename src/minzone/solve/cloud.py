"""The measured points with their space, and parts of them."""

import math
from functools import cached_property

import numpy as np

from minzone import _native
from minzone.geometry.arrays import Floats, Indices, as_points
from minzone.solve.chunks import Chunks, Table, column_at, take
from minzone.solve.model import Subset
from minzone.solve.passes import passes_over
from minzone.solve.sampling import SAMPLE, Samples, spread
from minzone.solve.scaling import choose_space
from minzone.solve.space import Space

__all__ = ["SAMPLE", "Cloud", "finite_points", "spread"]


class Cloud:
    """An array of points, never copied whole, with optional weights or radii.

    Whatever visits every point goes through its `passes`, and its `samples` stand in for it elsewhere.
    """

    def __init__(
        self,
        points: Table,
        weights: Floats | None = None,
        radii: Floats | None = None,
        *,
        name: str = "points",
        space: Space | None = None,
        whole: "Cloud | None" = None,
        rows: Indices | None = None,
    ) -> None:
        if isinstance(points, Chunks) and len(points) <= SAMPLE:
            points = points.gathered()
        self.points, self.weights, self.radii, self.name = points, weights, radii, name
        self.count = len(points)
        self.rows = rows  # in a part of a cloud: where its points stand in the whole
        self.heaviest: float = 1.0  # the unit of the local weights
        if whole:
            space, self.heaviest = whole.space, whole.heaviest
        elif weights is not None:
            self.heaviest = float(weights.max())
        self.samples = Samples()
        passes_made = 0
        if space:
            self.space: Space = space
        elif self.count <= SAMPLE:
            self.space, passes_made = choose_space(points, np.asarray(points), name)
        else:  # the space comes from the sample, which is kept so that it is drawn once
            sample_rows = spread(self.count, SAMPLE)
            sample = self.take(sample_rows)
            self.space, passes_made = choose_space(points, sample, name)
            self.samples.keep(self.part(sample_rows, sample))
        self.passes = passes_over(points, self.space, name, weights, radii, self.heaviest)
        self.passes.made = passes_made

    @cached_property
    def local(self) -> Floats:
        """Local coordinates. For samples and other small parts only."""
        return self.space.local(np.asarray(self.points))

    @cached_property
    def diagonal(self) -> float:
        """Of the box about its small sample, in local units."""
        return math.dist(*_native.extent(self.small_sample.local)[1:])

    @property
    def local_weights(self) -> Floats | None:
        return None if self.weights is None else self.weights / self.heaviest

    @property
    def sample(self) -> "Cloud":
        """A few thousand points."""
        return self.samples.large(self)

    @property
    def small_sample(self) -> "Cloud":
        """A few hundred points, which are enough for a start or a warning."""
        return self.samples.small(self)

    def take(self, rows: Indices) -> Floats:
        """Some points, as measured."""
        return take(self.points, rows)

    def subset(self, rows: Indices) -> Subset:
        """Some points, local, for a model."""
        table = self.points
        points = self.space.local(table[rows]) if isinstance(table, Chunks) else self.space.local(table, rows)
        return Subset(points, None if self.weights is None else self.weights[rows] / self.heaviest, rows)

    def part(self, rows: Indices, points: Floats | None = None) -> "Cloud":
        """A copy of some points, in the same space. Give the `points` if they are at hand."""
        if points is None:
            points = self.take(rows)
        weights, radii = column_at(self.weights, rows), column_at(self.radii, rows)
        return Cloud(points, weights, radii, name=self.name, whole=self, rows=self.in_whole(rows))

    def joined(self, other: "Cloud") -> "Cloud":
        """Two parts as one."""
        points, weights, radii, rows = (
            None if getattr(self, field) is None else np.concatenate([getattr(self, field), getattr(other, field)])
            for field in ("points", "weights", "radii", "rows")
        )
        assert points is not None
        return Cloud(points, weights, radii, name=self.name, whole=self, rows=rows)

    def in_whole(self, rows: Indices) -> Indices:
        return rows if self.rows is None else self.rows[rows]


def finite_points(points: object, name: str = "points") -> Floats:
    """As doubles in the plane or in space, with every row checked."""
    array = as_points(points, (2, 3), name).astype(np.float64, copy=False)
    Cloud(array, name=name).passes.centroid()  # which takes a sweep
    return array
