"""A mesh that is small enough for a page. Vertices that share a cell of a grid become one."""

from typing import NamedTuple

import numpy as np

from minzone.cad.model import Model, size_of
from minzone.geometry.arrays import Floats, Indices

_FINEST = 2048  # cells along the model's diagonal
_COARSER = 1.5


class Mesh(NamedTuple):
    vertices: Floats
    triangles: Indices
    owners: Indices  # each triangle's face, by its place in the model's list
    error: float  # the exact surface is no further from it


def simplified(model: Model, most: int) -> Mesh:
    """With at most so many triangles."""
    mesh, cell = Mesh(model.vertices, model.triangles, model.triangle_faces, model.chord), size_of(model) / _FINEST
    while len(mesh.triangles) > most:
        mesh = _clustered(mesh, cell)._replace(error=model.chord + cell)
        cell *= max(_COARSER, 0.7 * (len(mesh.triangles) / most) ** 0.5)
    used, triangles = np.unique(mesh.triangles, return_inverse=True)
    return mesh._replace(vertices=mesh.vertices[used], triangles=triangles.reshape(-1, 3))


def _clustered(mesh: Mesh, cell: float) -> Mesh:
    """One vertex of a cell stands for all. Unlike their mean, it lies on the surface."""
    steps = ((mesh.vertices - mesh.vertices.min(axis=0)) / cell).astype(np.int64)
    cells = np.ravel_multi_index(tuple(steps.T), tuple(steps.max(axis=0) + 1))
    _, chosen, clusters = np.unique(cells, return_index=True, return_inverse=True)
    triangles = clusters[mesh.triangles]
    has_area = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return Mesh(mesh.vertices[chosen], triangles[has_area], mesh.owners[has_area], mesh.error)
