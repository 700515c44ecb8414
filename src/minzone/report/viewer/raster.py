"""Which triangle each pixel shows: a depth buffer, filled one row of a triangle at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats, Indices

_BATCH = 1_000_000  # rows or pixels that are held at once


class Raster(NamedTuple):
    """Of shape (height, width)."""

    triangles: Indices  # -1 where there is none
    depths: Floats  # towards the viewer; -inf there


def rasterised(vertices: Floats, triangles: Indices, width: int, height: int) -> Raster:
    """`vertices` are (column, row, depth) within the picture. Pixels have their centres at whole numbers."""
    shown, depths = np.full(height * width, -1), np.full(height * width, -np.inf)
    x, y = np.ceil(vertices[:, :2].T).take(triangles.T, axis=1)
    drawn = np.flatnonzero((np.ptp(x, axis=0) > 0) & (np.ptp(y, axis=0) > 0))  # the others lie between pixels
    downwards = vertices[:, 1].take(triangles[drawn]).argsort(axis=1)
    corners = vertices.take(np.take_along_axis(triangles[drawn], downwards, axis=1).T, axis=0)
    for runs, row in _runs(corners[0, :, 1], corners[2, :, 1]):
        owners, (left, right) = drawn[runs], _crossings(corners.take(runs, axis=1), row)
        slopes = (right[:, 2] - left[:, 2]) / np.maximum(right[:, 0] - left[:, 0], 1e-12)
        for spans, column in _runs(left[:, 0], right[:, 0]):
            pixels, own = row[spans] * width + column, left[spans, 2] + slopes[spans] * (column - left[spans, 0])
            np.maximum.at(depths, pixels, own)
            is_front = own == depths[pixels]
            shown[pixels[is_front]] = owners[spans[is_front]]
    return Raster(shown.reshape(height, width), depths.reshape(height, width))


def _runs(starts: Floats, ends: Floats) -> Iterator[tuple[Indices, Indices]]:
    """In batches, the whole numbers from each start up to its end, with the index of their run."""
    firsts = np.ceil(starts).astype(np.int64)
    counts = np.ceil(ends).astype(np.int64) - firsts
    cuts = np.searchsorted(np.cumsum(counts), np.arange(_BATCH, counts.sum(), _BATCH))
    for batch in np.split(np.arange(len(counts)), cuts):
        own = counts[batch]
        runs = np.repeat(batch, own)
        yield runs, firsts[runs] + np.arange(len(runs)) - np.repeat(np.cumsum(own) - own, own)


def _crossings(corners: Floats, rows: Indices) -> tuple[Floats, Floats]:
    """Where each triangle's row enters it, and leaves it. `corners` are the top, middle and bottom ones."""
    top, middle, bottom = corners

    def crossing(start: Floats, end: Floats) -> Floats:
        share = (rows - start[:, 1]) / (end[:, 1] - start[:, 1])
        found: Floats = start + share[:, None] * (end - start)
        return found

    is_upper = (rows < middle[:, 1])[:, None]
    long, short = crossing(top, bottom), crossing(np.where(is_upper, top, middle), np.where(is_upper, middle, bottom))
    is_left = long[:, :1] < short[:, :1]
    return np.where(is_left, long, short), np.where(is_left, short, long)
