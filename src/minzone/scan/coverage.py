"""Which parts of a model a scan has seen."""

from typing import NamedTuple

import numpy as np

from minzone.cad.nearest import Nearest, Samples
from minzone.geometry.arrays import Floats, Indices

_SAMPLES, _EACH_FACE = 40_000, 40
_NEIGHBOURS = 6  # points at random leave one place in 400 further from them than their sixth neighbour
_NARROW, _WIDE = 0.004, 0.03  # of the model's size: a narrower gap is none, and a wider one always is


class Coverage(NamedTuple):
    samples: Samples
    is_seen: np.ndarray
    faces: Indices  # each sample's

    def shares(self, count: int) -> Floats:
        """Of the area of each of so many faces."""
        return np.bincount(self.faces, self.is_seen, count) / np.maximum(np.bincount(self.faces, minlength=count), 1)

    def share(self, chosen: np.ndarray) -> float:
        areas = self.samples.areas * chosen[self.faces]
        return float(areas @ self.is_seen / (areas.sum() or 1.0))


def spacing_of(points: Floats) -> float:
    """How far a point's sixth neighbour is, where the points are rather sparse."""
    from scipy.spatial import KDTree

    if len(points) <= _NEIGHBOURS:
        return 0.0
    distances = KDTree(points, balanced_tree=False).query(points[:: len(points) // 3000 + 1], [_NEIGHBOURS + 1])[0]
    return float(np.quantile(distances, 0.75))


def gap_of(spacing: float, size: float) -> float:
    """A place with no point within this distance was not scanned."""
    return float(np.clip(spacing, _NARROW * size, _WIDE * size))


def coverage_of(nearest: Nearest, feet: Floats, faces: Indices, spacing: float) -> Coverage:
    """`feet` are the points' places on the model, and `faces` say on which. A place is seen only from its own face."""
    from scipy.spatial import KDTree

    samples, size = nearest.samples(_SAMPLES, _EACH_FACE), nearest.size
    owners, gap = nearest.model.triangle_faces[samples.triangles], gap_of(spacing, size)
    if not len(feet):
        return Coverage(samples, np.zeros(len(owners), bool), owners)
    tree = KDTree(np.column_stack([feet, 2.0 * size * faces]), balanced_tree=False)
    distances = tree.query(np.column_stack([samples.points, 2.0 * size * owners]), distance_upper_bound=gap)[0]
    return Coverage(samples, np.isfinite(distances), owners)
