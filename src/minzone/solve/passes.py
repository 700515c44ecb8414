"""The only passes that touch all the points of a cloud: over one array, or chunk by chunk. All results are local."""

import math
from abc import ABC, abstractmethod
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from minzone.geometry.arrays import LARGEST, Floats, Indices
from minzone.solve import block_passes
from minzone.solve.block_passes import Pass, Sifted
from minzone.solve.chunks import Chunks, Table, column_at
from minzone.solve.measure import Kind, Measure, Sweep
from minzone.solve.row_check import bad_row_error
from minzone.solve.space import Space

_SEGMENT = 512  # a sweep reports the extremes of each run of this many points...
_MOST_SEGMENTS = 16384  # ...and longer runs on huge data, to bound the memory
_CROWDING = 16  # a block may send back this many times its share of the points outside a band, which often cluster

T = TypeVar("T", bound=Table)


class Outside(NamedTuple):
    """The points whose values lie outside a band."""

    rows: Indices
    points: Floats  # as measured
    reach: float  # the largest distance of any point, outside or not, from the origin


class Passes(ABC, Generic[T]):
    """What arrays and chunks share. It counts the passes, and checks by their sums that every coordinate is finite."""

    def __init__(
        self, points: T, space: Space, name: str, weights: Floats | None, radii: Floats | None, heaviest: float
    ) -> None:
        self._points, self._space, self._name = points, space, name
        self._weights, self._radii, self._heaviest = weights, radii, heaviest
        self._count = len(points)
        self._sum: list[float] | None = None  # of the points' offsets from the origin
        self.made = 0

    def sweep(self, measure: Measure, *, weighted: bool = True, segments: int | None = None) -> Sweep:
        """One pass for the extreme values."""
        segments = min(self._count, segments or min(max(self._count // _SEGMENT, 32), _MOST_SEGMENTS))
        weights, radii, heaviest = (self._weights, self._radii, self._heaviest) if weighted else (None, None, 1.0)
        origin, scale = self._space
        if len(origin) > 3:  # a ball: the kernel measures from its centre
            origin, measure = measure.matrix[:, -1] * -scale + origin, measure._replace(matrix=np.eye(3, 4))
        sweep, total = self._extremes(weights, radii, Pass(origin, scale, heaviest, measure, self._threaded), segments)
        self._record(total)
        return sweep

    def outside(self, measure: Measure, high: float, low: float, most: int) -> Outside | None:
        """One pass for the points with values above `high` or below `low`; None if over `most` are."""
        found = self._outside(Pass(*self._space, self._heaviest, measure, self._threaded), high, low, most)
        if not found:
            self.made += 1
            return None
        rows, points, total, reach = found
        self._record(total)
        return Outside(rows, points, reach)

    def gram(self, measure: Measure, bias: float = 0.0, *, weighted: bool = True) -> Floats:
        """One pass for the mean of f f', where f holds the weighted features of least squares (see passes.hpp)."""
        weights, heaviest = (self._weights, self._heaviest) if weighted else (None, 1.0)
        total = self._gram_sum(weights, Pass(*self._space, heaviest, measure, self._threaded), bias)
        self.made += 1
        if not np.isfinite(total).all():
            raise bad_row_error(self._points, self._name)
        mean: Floats = total / (self._count * heaviest**2)
        return mean

    def centroid(self) -> Floats:
        """In up to three dimensions. It rides on the first sweep."""
        if self._sum is None:
            self.sweep(Measure(Kind.FLAT, np.zeros((1, 4))))
        assert self._sum is not None
        return np.array([total / (self._count * self._space.scale) for total in self._sum])

    def _record(self, total: list[float]) -> None:
        self.made += 1
        if self._sum is None:
            if not math.hypot(*total) <= 2 * LARGEST * self._count:
                raise bad_row_error(self._points, self._name)
            self._sum = total

    @property
    def _threaded(self) -> bool:
        return True

    @abstractmethod
    def _extremes(
        self, weights: Floats | None, radii: Floats | None, job: Pass, segments: int
    ) -> tuple[Sweep, list[float]]: ...

    @abstractmethod
    def _outside(self, job: Pass, high: float, low: float, most: int) -> Sifted | None: ...

    @abstractmethod
    def _gram_sum(self, weights: Floats | None, job: Pass, bias: float) -> Floats: ...


class ArrayPasses(Passes[NDArray[Any]]):
    """Over points in memory, where a pass can also hand back their values."""

    def values(self, measure: Measure) -> Floats:
        """Each point's. For samples and other small parts only."""
        values = np.empty(self._count)
        Pass(*self._space, self._heaviest, measure, False).over(self._points, self._weights).values(values)
        return values

    def _extremes(
        self, weights: Floats | None, radii: Floats | None, job: Pass, segments: int
    ) -> tuple[Sweep, list[float]]:
        return block_passes.extremes(self._points, weights, radii, job, segments)

    def _outside(self, job: Pass, high: float, low: float, most: int) -> Sifted | None:
        return block_passes.outside(self._points, self._weights, job, high, low, most)

    def _gram_sum(self, weights: Floats | None, job: Pass, bias: float) -> Floats:
        return block_passes.gram(self._points, weights, job, bias)


class ChunkPasses(Passes[Chunks]):
    """Each block is passed over where it lies, and the findings are put together here."""

    @property
    def _threaded(self) -> bool:
        """A cluster's workers are its threads."""
        return not self._points.remote

    def _extremes(
        self, weights: Floats | None, radii: Floats | None, job: Pass, segments: int
    ) -> tuple[Sweep, list[float]]:
        def arguments(span: slice) -> tuple[Any, ...]:
            share = -((span.start - span.stop) * segments // self._count)  # of the segments, rounded up
            return column_at(weights, span), column_at(radii, span), job, share

        chunks = self._points
        found, block_rows, totals, points = zip(*chunks.map(block_passes.extreme_points, arguments), strict=True)
        values = np.hstack(found)
        rows = np.hstack([own + start for own, start in zip(block_rows, chunks.starts, strict=False)])
        chunks.remember(rows.ravel(), np.concatenate(points, axis=1).reshape(rows.size, -1))
        return Sweep(float(values[0].max()), float(values[1].min()), values, rows), np.sum(totals, axis=0).tolist()

    def _outside(self, job: Pass, high: float, low: float, most: int) -> Sifted | None:
        def arguments(span: slice) -> tuple[Any, ...]:
            share = _CROWDING * most * (span.stop - span.start) // self._count
            return column_at(self._weights, span), job, high, low, min(max(share, _SEGMENT), most)

        chunks = self._points
        found = chunks.map(block_passes.outside, arguments)
        if not all(found) or sum(len(own[0]) for own in found) > most:
            return None
        block_rows, block_points, totals, reaches = zip(*found, strict=True)
        rows = np.concatenate([own + start for own, start in zip(block_rows, chunks.starts, strict=False)])
        points = np.concatenate(block_points)
        chunks.remember(rows, points)
        return rows, points, np.sum(totals, axis=0).tolist(), max(reaches)

    def _gram_sum(self, weights: Floats | None, job: Pass, bias: float) -> Floats:
        sums = self._points.map(block_passes.gram, lambda span: (column_at(weights, span), job, bias))
        total: Floats = np.sum(sums, axis=0)
        return total


def passes_over(
    points: Table,
    space: Space,
    name: str,
    weights: Floats | None = None,
    radii: Floats | None = None,
    heaviest: float = 1.0,
) -> ArrayPasses | ChunkPasses:
    if isinstance(points, Chunks):
        return ChunkPasses(points, space, name, weights, radii, heaviest)
    return ArrayPasses(points, space, name, weights, radii, heaviest)
