"""How a mesh's triangles hang together: shared vertices, neighbours, winding, and smooth patches."""

import math

import numpy as np

from minzone.geometry.arrays import Floats, Indices, length

_SAME = 1e-8  # of the size: vertices that round alike to this are one
_CRACK = 1e-6  # of the size: so are those on open edges that are as near, as single precision leaves them
SHARP = math.radians(25)  # triangles that meet at more lie on different faces


def area_normals(vertices: Floats, triangles: Indices) -> Floats:
    """Each is twice its triangle's area long."""
    a, b, c = vertices.take(triangles.T, axis=0)
    return np.cross(b - a, c - a)


def units(vectors: Floats) -> Floats:
    """Zero stays zero."""
    found: Floats = vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-300)
    return found


def components(count: int, first: Indices, second: Indices) -> Indices:
    """A label for each of so many things, of which these pairs are joined."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    pairs = first.astype(np.int32), second.astype(np.int32)
    labels: Indices = connected_components(coo_array((np.ones(len(first)), pairs), (count, count)), directed=False)[1]
    return labels


def cells(points: Floats, side: float) -> tuple[Indices, Indices]:
    """The first point in each cube of this side that holds any, and for each point the number of its cube."""
    keys = np.floor((points - points.min(axis=0)) / side).astype(np.int64)
    order = np.lexsort(keys.T)
    is_first = np.append(True, (np.diff(keys[order], axis=0) != 0).any(axis=1))
    numbers = np.empty(len(points), np.int64)
    numbers[order] = np.cumsum(is_first) - 1
    return order[is_first], numbers


def welded(vertices: Floats, triangles: Indices) -> tuple[Floats, Indices]:
    """With each vertex once, and none that is unused. Triangles keep their order, though some may collapse."""
    from scipy.spatial import KDTree

    used, triangles = np.unique(triangles, return_inverse=True)
    vertices = vertices[used]
    size = length(np.ptp(vertices, axis=0)) or 1.0
    firsts, numbers = cells(vertices, _SAME * size)
    vertices, triangles = vertices[firsts], numbers[triangles.reshape(-1, 3)]
    is_open = neighbours(triangles) < 0
    loose = np.unique([triangles[is_open], np.roll(triangles, -1, axis=1)[is_open]])
    pairs = KDTree(vertices[loose]).query_pairs(_CRACK * size, output_type="ndarray") if len(loose) else []
    if not len(pairs):
        return vertices, triangles
    _, firsts, numbers = np.unique(components(len(vertices), *loose[pairs].T), return_index=True, return_inverse=True)
    return vertices[firsts], numbers[triangles]


def are_proper(triangles: Indices) -> np.ndarray:
    """Which have three different corners."""
    are: np.ndarray = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return are


def twins(triangles: Indices) -> tuple[Indices, Indices]:
    """The pairs of edges that are one. Edge 3 t + k runs from corner k of triangle t to the next.

    Where more than two triangles share an edge, none is paired.
    """
    starts, ends = triangles.ravel().astype(np.int64), np.roll(triangles, -1, axis=1).ravel().astype(np.int64)
    keys = np.minimum(starts, ends) * (int(triangles.max()) + 1) + np.maximum(starts, ends)
    order = keys.argsort(kind="stable")
    same = np.concatenate([[False], np.diff(keys[order]) == 0, [False]])
    pairs = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
    return order[pairs], order[pairs + 1]


def neighbours(triangles: Indices) -> Indices:
    """Across each edge; -1 where there is none."""
    found, (first, second) = np.full(triangles.size, -1), twins(triangles)
    found[first], found[second] = second // 3, first // 3
    return found.reshape(-1, 3)


def wound_outwards(vertices: Floats, triangles: Indices) -> tuple[np.ndarray, Indices, np.ndarray]:
    """Which triangles must be turned over; each one's shell; and which shells are closed.

    A closed shell faces away from what it encloses, unless it is a cavity. An open one keeps most of its winding.
    """
    count, (first, second) = len(triangles), twins(triangles)
    agree = triangles.ravel()[first] != triangles.ravel()[second]  # they run along their edge in opposite senses
    # Each triangle stands twice, as it is and turned over, and is joined to those that are then wound alike.
    one, other = first // 3, second // 3 + count * ~agree
    sides = components(2 * count, np.append(one, one + count), np.append(other, (other + count) % (2 * count)))
    shells = np.unique(np.minimum(sides[:count], sides[count:]), return_inverse=True)[1]
    senses = np.where(sides[:count] <= sides[count:], 1.0, -1.0)
    normals = area_normals(vertices, triangles)
    is_closed = 2 * np.bincount(shells[one], minlength=shells.max() + 1) == 3 * np.bincount(shells)
    volumes = np.bincount(shells, senses * (normals * (vertices[triangles[:, 0]] - vertices.mean(axis=0))).sum(axis=1))
    kept = np.bincount(shells, senses * np.linalg.norm(normals, axis=1))
    wanted = np.where(np.where(is_closed, volumes, kept) < 0, -1.0, 1.0)
    largest = int(np.abs(volumes * is_closed).argmax())
    # A cavity is wound against the shell around it.
    for shell in np.flatnonzero(is_closed & (wanted * kept * wanted[largest] * kept[largest] < 0))[:100]:
        own = shells == largest
        inside = _encloses(vertices[triangles[own]], senses[own], vertices[triangles[shells == shell][0, 0]])
        wanted[shell] *= -1 if is_closed[largest] and inside else 1
    return senses * wanted[shells] < 0, shells, is_closed


def _encloses(corners: Floats, senses: Floats, point: Floats) -> bool:
    """By the solid angle of a closed shell, after van Oosterom and Strackee."""
    a, b, c = units(corners - point).transpose(1, 0, 2)
    halves = np.arctan2((a * np.cross(b, c)).sum(axis=1), 1 + (a * b + b * c + c * a).sum(axis=1))
    return bool(abs(senses @ halves) > 1.9 * math.pi)


def patches(vertices: Floats, triangles: Indices) -> Indices:
    """A label for each triangle, which changes at sharp edges only."""
    normals, (first, second) = units(area_normals(vertices, triangles)), twins(triangles)
    first, second = first // 3, second // 3
    is_smooth = (normals[first] * normals[second]).sum(axis=1) > math.cos(SHARP)
    # One without area has no normal, and joins one neighbour.
    across = neighbours(triangles).max(axis=1)
    flat = np.flatnonzero(~normals.any(axis=1) & (across >= 0))
    return components(len(triangles), np.append(first[is_smooth], flat), np.append(second[is_smooth], across[flat]))


def pseudonormals(vertices: Floats, triangles: Indices) -> Floats:
    """At each vertex, the normals of its triangles, weighted by their angles there."""
    corners, found = vertices.take(triangles.T, axis=0), np.zeros_like(vertices)
    edges = [corners[(k + 1) % 3] - corners[k] for k in range(3)]
    doubled = np.cross(edges[0], edges[1])
    normals, sines = units(doubled), np.linalg.norm(doubled, axis=1)  # like the cosines, times two edges' lengths
    for k in range(3):
        angles = np.arctan2(sines, -np.einsum("ij,ij->i", edges[k], edges[k - 1]))
        for axis in range(3):
            found[:, axis] += np.bincount(triangles[:, k], angles * normals[:, axis], len(vertices))
    return found
