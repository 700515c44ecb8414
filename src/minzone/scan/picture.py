"""What a picture of a part needs: its model, and enough of its points with their deviations."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from minzone.cad.model import Model
from minzone.geometry.arrays import Floats, Indices
from minzone.scan.compare import Comparison, beyond_reach, blocks
from minzone.solve.sampling import spread

MOST_SPOTS, _MOST_BEYOND = 200_000, 30_000  # beside each face's extremes
_CELLS = 64  # along the model's diagonal. Each keeps its worst point, so that no small defect is thinned away.


class Spots(NamedTuple):
    """Measured points. With a model they are moved onto it, and `normals` are its own there."""

    places: Floats
    normals: Floats
    deviations: Floats
    owners: Indices  # the place of each one's face in the model's list, or of its surface in the picture's `names`

    def where(self, kept: np.ndarray) -> "Spots":
        return Spots(self.places[kept], self.normals[kept], self.deviations[kept], self.owners[kept])

    def thinned(self, most: int) -> "Spots":
        return self.where(thinned(self.deviations, self.owners, most))


def joined(pieces: list[Spots]) -> Spots:
    columns: list[Any] = [np.concatenate(column) for column in zip(*pieces, strict=True)]
    return Spots(*columns)


NO_SPOTS = Spots(np.zeros((0, 3)), np.zeros((0, 3)), np.zeros(0), np.zeros(0, np.int64))


class Picture(NamedTuple):
    """In the model's axes; without a model, as measured."""

    model: Model | None
    spots: Spots
    peaks: Spots = NO_SPOTS  # the worst of each neighbourhood, which are shown only if they are out of tolerance
    beyond: Floats = NO_SPOTS.places  # points beyond reach
    sunk: Spots = NO_SPOTS  # those of them that the model would hide, moved onto its surface
    names: tuple[str, ...] = ()  # without a model: of the surfaces, which are numbered from 1
    outlines: tuple[tuple[int, Floats], ...] = ()  # and lines that show their shapes, each with its owner
    features: Mapping[str, list[int]] = {}  # the faces' numbers for each feature of a plan, and each member of one


def of_comparison(found: Comparison) -> Picture:
    nearest, pose = found._placed.nearest, found._placed.pose
    rows, beyond = thinned(found.deviations, found._owners, MOST_SPOTS), pose.drawn(beyond_reach(found, _MOST_BEYOND))
    is_thinned = len(rows) < np.count_nonzero(found._owners >= 0)
    peaks = _on_the_model(found, _worst_of_each_cell(found)) if is_thinned else NO_SPOTS
    hits = nearest.hits(beyond, slopes=True)
    feet = Spots(beyond - hits.deviations[:, None] * hits.slopes, hits.slopes, hits.deviations, nearest.faces(hits))
    return Picture(nearest.model, _on_the_model(found, rows), peaks, beyond, feet.where(feet.deviations < 0))


def thinned(deviations: Floats, owners: Indices, most: int) -> Indices:
    """So many rows from all over, and the least and the greatest of each owner. An owner of -1 is none."""
    used = np.flatnonzero(owners >= 0)
    if len(used) <= most:
        return used
    count = int(owners.max()) + 1
    least = _greatest_of_groups(used, count, lambda rows: (owners[rows], -deviations[rows]))
    greatest = _greatest_of_groups(used, count, lambda rows: (owners[rows], deviations[rows]))
    is_kept = np.zeros(len(owners), bool)
    is_kept[np.concatenate([used[spread(len(used), most)], least, greatest])] = True
    return np.flatnonzero(is_kept)


def _worst_of_each_cell(found: Comparison) -> Indices:
    points, cell = found._placed.points, found._placed.nearest.size / _CELLS
    across = 2 * _CELLS  # the grid repeats after so many, which is further than two points within reach lie apart

    def cells_and_sizes(rows: Indices) -> tuple[Indices, Floats]:
        steps = np.floor(points[rows] / cell).astype(np.int64) % across
        return (steps[:, 0] * across + steps[:, 1]) * across + steps[:, 2], np.abs(found.deviations[rows])

    return _greatest_of_groups(np.flatnonzero(found._owners >= 0), across**3, cells_and_sizes)


def _greatest_of_groups(rows: Indices, count: int, grouped: Callable[[Indices], tuple[Indices, Floats]]) -> Indices:
    """One of these rows from each of so many groups. `grouped` gives some rows their groups and values."""
    greatest, chosen = np.full(count, -np.inf), np.full(count, -1)
    for block in blocks(len(rows)):
        groups, values = grouped(rows[block])
        np.fmax.at(greatest, groups, values)
        is_greatest = values == greatest[groups]
        chosen[groups[is_greatest]] = rows[block][is_greatest]
    return chosen[chosen >= 0]


def _on_the_model(found: Comparison, rows: Indices) -> Spots:
    points, normals, nearest, pose = found._placed[:4]
    hits = nearest.hits(points[rows], pose, normals=None if normals is None else normals[rows], slopes=True)
    feet = pose.drawn(points[rows]) - hits.deviations[:, None] * hits.slopes
    return Spots(feet, hits.slopes, found.deviations[rows], nearest.faces(hits))
