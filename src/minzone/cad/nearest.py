"""The nearest face of a model, and a point's signed distance from it."""

import math
from functools import cached_property
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from minzone import _native
from minzone.cad import topology
from minzone.cad.model import Face, FaceKind, Model, size_of
from minzone.fitting.bodies.body import Placement
from minzone.geometry.arrays import Floats, Indices
from minzone.solve.threads import threads_for

AS_IT_LIES = Placement(np.eye(3), np.zeros(3))
AGAINST = -0.3  # a triangle whose normal has a lower cosine with a point's belongs to the other side of a wall
_PIECES = 150_000  # into about so many the triangles are cut: more take longer to sort than they save
_WORTH_A_THREAD = 1000  # points


class Hits(NamedTuple):
    deviations: Floats  # NaN beyond reach
    triangles: Indices  # -1 there
    slopes: Floats  # if asked for: the way in which each deviation grows, in the model's axes


class Samples(NamedTuple):
    """Points that are spread evenly over the triangles."""

    points: Floats
    triangles: Indices
    areas: Floats  # that each stands for


class Nearest:
    """What is worked out once from a model, to search it."""

    def __init__(self, model: Model, pieces: int = _PIECES) -> None:
        self.model, self.size = model, size_of(model)
        vertices, triangles = model.vertices, model.triangles
        self.bounds = vertices.min(axis=0) - model.chord, vertices.max(axis=0) + model.chord
        doubled = topology.area_normals(vertices, triangles)
        self.normals, self.areas = topology.units(doubled), np.linalg.norm(doubled, axis=1) / 2
        across = topology.neighbours(triangles)
        self._is_border = (across < 0) | (model.triangle_faces[across] != model.triangle_faces[:, None])
        self._across = across
        self._owners: NDArray[Any] = np.append(model.triangle_faces, -1).astype(np.int32)
        marks = np.column_stack([topology.pseudonormals(vertices, triangles), np.zeros(len(vertices))])
        marks[self._borders, 3] = 1
        links = np.column_stack([model.triangle_faces, triangles, across])
        self._table = table = np.array([_row(face) for face in model.faces])
        piece = _piece(vertices.take(triangles.T, axis=0), float(self.areas.sum()), pieces)
        self._native = _surface(vertices, marks, links, table, model._tangents, model.chord, piece)

    @classmethod
    def of(cls, model: Model) -> "Nearest":
        if "nearest" not in model._derived:
            model._derived["nearest"] = cls(model)
        found: Nearest = model._derived["nearest"]
        return found

    def hits(
        self,
        points: Floats,
        pose: Placement = AS_IT_LIES,
        reach: float = math.inf,
        normals: Floats | None = None,
        slopes: bool = False,
        least: float = AGAINST,
        among: np.ndarray | None = None,
    ) -> Hits:
        """With `normals`, a point counts only against triangles whose own make a cosine of at `least` that.

        `among` says for each face whether it counts.
        """
        return _hits(self._native, points, pose, reach, normals, least, among, slopes)

    def are_one_surface(self, first: Indices, second: Indices) -> np.ndarray:
        """For pairs of faces, by their places."""
        are: np.ndarray = (first == second) | _are_one_surface(self._table[first], self._table[second], self.size)
        return are

    def triangles_of(self, place: int) -> Indices:
        """Of the face at this place in the model's list."""
        return self._by_face[place]

    @cached_property
    def _by_face(self) -> list[Indices]:
        owners = self.model.triangle_faces
        return np.split(owners.argsort(kind="stable"), np.cumsum(np.bincount(owners, minlength=len(self.model.faces))))

    def faces(self, hits: Hits) -> Indices:
        """Each point's, by its place in the model's list; -1 for none."""
        return self._owners[hits.triangles]

    def within(self, point: Floats, reach: float) -> Indices:
        """The triangles that are so near to a point in the model's axes."""
        return np.unique(np.array(self._native.within(point.tolist(), reach), np.int64))

    def samples(self, count: int, each_face: int = 0) -> Samples:
        """About so many, always the same. No face gets fewer than `each_face`."""
        owners, rng = self.model.triangle_faces, np.random.default_rng(0)
        areas = np.bincount(owners, self.areas) + 1e-300
        densities = np.maximum(count / areas.sum(), each_face / areas)[owners]
        order = owners.argsort(kind="stable")
        ends = np.cumsum((self.areas * densities)[order])
        triangles = order[np.searchsorted(ends, np.arange(0.5, ends[-1]))]
        shares = rng.dirichlet(np.ones(3), len(triangles))
        points = np.einsum("ik,ikj->ij", shares, self.model.vertices[self.model.triangles[triangles]])
        return Samples(points, triangles, 1 / densities[triangles])

    @property
    def _borders(self) -> Indices:
        """The two vertices of each edge at which a face ends."""
        triangles = self.model.triangles
        return np.column_stack([triangles[self._is_border], np.roll(triangles, -1, axis=1)[self._is_border]])

    @cached_property
    def _edges(self) -> _native.Surface:
        """Those edges as triangles without area, but for the seams between faces with one surface."""
        owners = self.model.triangle_faces
        first, second = owners[np.nonzero(self._is_border)[0]], owners[self._across[self._is_border]]
        is_seam = (self._across[self._is_border] >= 0) & self.are_one_surface(first, second)
        ends = np.unique(np.sort(self._borders[~is_seam], axis=1), axis=0)
        vertices = np.vstack([self.model.vertices, self.model.vertices[:1] + 1e3 * self.size])
        ends = np.vstack([ends, [len(vertices) - 1] * 2])  # a ball has none, and a tree needs one
        links = np.column_stack([0 * ends[:, 0], ends, ends[:, 1], np.full((len(ends), 3), -1)])
        table = np.array([_row(Face(0, "mesh"))])
        return _surface(vertices, np.zeros((len(vertices), 4)), links, table, np.zeros(0), 0.0, self.size / 100)

    def edge_distances(self, points: Floats, pose: Placement, reach: float) -> Floats:
        """From the nearest edge between faces, or infinite beyond reach."""
        return np.nan_to_num(
            np.abs(_hits(self._edges, points, pose, reach, None, 0.0, None, False).deviations), nan=np.inf
        )


def _are_one_surface(first: Floats, second: Floats, size: float) -> np.ndarray:
    """As the two halves of a hole are."""
    kinds, axes, apart = first[:, 0], first[:, 4:7], second[:, 1:4] - first[:, 1:4]
    along = (apart * axes).sum(axis=1, keepdims=True) * axes
    names = np.array(get_args(FaceKind))[kinds.astype(int)]
    apart = np.where((names == "plane")[:, None], along, apart - along * (names == "cylinder")[:, None])
    are_alike = (np.abs(first - second)[:, [0, 7, 8, 9, 11]] <= 1e-7).all(axis=1) & ~np.isin(
        names, ["mesh", "free-form"]
    )
    are_parallel = (np.linalg.norm(np.cross(axes, second[:, 4:7]), axis=1) < 1e-7) | (names == "sphere")
    found: np.ndarray = are_alike & are_parallel & (np.linalg.norm(apart, axis=1) < 1e-7 * size)
    return found


def _row(face: Face) -> list[float]:
    half = math.radians((face.angle or 0.0) / 2)
    geometry = [*(face.position or (0, 0, 0)), *(face.direction or (0, 0, 1)), face.radius or 0, face.major_radius or 0]
    return [
        get_args(FaceKind).index(face.kind),
        *geometry,
        math.cos(half),
        math.sin(half),
        -(face.side == "inner") or 1,
    ]


def _piece(corners: Floats, area: float, count: int) -> float:
    """The length at which the triangles make about so many pieces. `corners` has the shape (3, triangles, 3)."""
    extents = np.maximum.reduce(list(np.ptp(corners, axis=0).T))
    return float(max(2 * extents.sum() / count, 2 * math.sqrt(area / count), extents.max() / 500, 1e-300))


def _surface(
    vertices: Floats, marks: Floats, links: Indices, table: Floats, tangents: Floats, chord: float, piece: float
) -> _native.Surface:
    vertices, marks, table, tangents = (np.ascontiguousarray(own, float) for own in (vertices, marks, table, tangents))
    return _native.Surface(vertices, marks, np.ascontiguousarray(links, np.int32), table, tangents, chord, piece)


def _hits(
    surface: _native.Surface,
    points: Floats,
    pose: Placement,
    reach: float,
    normals: Floats | None,
    least: float,
    among: np.ndarray | None,
    slopes: bool,
) -> Hits:
    count = len(points)
    found = Hits(np.empty(count), np.empty(count, np.int32), np.empty((count if slopes else 0, 3)))
    matrix = np.column_stack([pose.rotation.T, -pose.translation @ pose.rotation])
    if count:
        surface.hits(points, normals, least, among, matrix, reach, threads_for(count, _WORTH_A_THREAD), *found)
    return found
