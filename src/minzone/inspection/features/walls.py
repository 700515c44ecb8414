"""Two parallel walls in one set of points: which point is on which, and what lies opposite it."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from minzone.errors import DegenerateError
from minzone.fitting.spread import principal_axes, sure_spans
from minzone.geometry.arrays import Floats, length, unit
from minzone.geometry.frames import Z, angle_between, axes_about, cross

_TRIPLES = 200  # one in four lies on a single wall
_LIKELIEST = 20  # of the guesses, which are then fitted
_ENOUGH = 10  # fewer points lie on several pairs of planes
_CLEAN = 0.1  # of the size: points that scatter more about their walls show no two walls
_SAME = math.radians(15)
_NEIGHBOURS = 4  # from which a wall is interpolated


class Walls(NamedTuple):
    """Two parallel least-squares planes."""

    middle: Floats
    axes: Floats  # rows: along the walls, the longer way first, and then the normal
    size: float
    scatter: float  # root mean square
    is_upper: np.ndarray  # for each point, whether it is on the wall that the normal points to
    spans: int  # in how many of the first axes the points extend, and so show the normal

    @property
    def normal(self) -> Floats:
        normal: Floats = self.axes[2]
        return normal


def walls_about(points: Floats, rough: Floats) -> Walls:
    """`rough` tells the walls apart. It also gives their normal where the points do not, as when they lie in rows."""
    normal = rough
    for _ in range(5):
        is_upper = _upper_part(points @ normal)
        means = np.array([points[~is_upper].mean(axis=0), points[is_upper].mean(axis=0)])
        size, centred = float((means[1] - means[0]) @ normal), points - means[is_upper.astype(int)]
        flat = centred @ (plane := axes_about(normal)[:2]).T
        squares, directions = np.linalg.eigh(flat.T @ flat / len(flat))
        spreads, along = np.sqrt(np.maximum(squares[::-1], 0.0)), directions.T[::-1] @ plane
        spans = int(np.count_nonzero(spreads > max(size / 50, spreads[0] / 500)))
        heights = centred @ normal
        slopes = heights @ centred @ along[:spans].T / (len(points) * spreads[:spans] ** 2)
        walls = Walls(means.mean(axis=0), axes_about(normal, along[0]), size, float(heights.std()), is_upper, spans)
        if length(slopes) < 1e-15:
            break
        normal = unit(normal - slopes @ along[:spans])
    return walls


def _upper_part(heights: Floats) -> np.ndarray:
    """Of the cut that leaves the least scatter within the two parts."""
    if len(heights) < 2 or not np.ptp(heights):
        raise DegenerateError("the points lie on one wall, and a width needs both")
    ordered, below = np.sort(heights - heights.mean()), np.arange(1.0, len(heights))
    cut = int((np.cumsum(ordered)[:-1] ** 2 / (below * below[::-1])).argmax())
    is_upper: np.ndarray = heights - heights.mean() > ordered[cut]
    return is_upper


def are_clean(walls: Walls) -> bool:
    return walls.scatter < _CLEAN * walls.size


def possible_walls(points: Floats, is_planar: bool) -> list[Walls]:
    """All that some points fit about as well as the best, with no word on how they lie."""
    if len(points) < 4:
        return []
    rng, extent = np.random.default_rng(0), length(np.ptp(points, axis=0))
    triples = rng.integers(len(points), size=(_TRIPLES, 3)) if len(points) > 11 else combinations(range(len(points)), 3)
    first, second, third = points[np.array(list(triples))].transpose(1, 0, 2)
    normals = np.cross(second - first, Z if is_planar else third - first)
    normals = np.vstack([principal_axes(points)[2], normals[np.linalg.norm(normals, axis=1) > 1e-6 * extent]])
    guesses = [unit(normal) for normal in normals if np.ptp(points @ unit(normal)) > 1e-6 * extent]
    found: list[Walls] = []
    for guess in sorted(guesses, key=lambda guess: _scatter_share(points @ guess))[: 4 * _LIKELIEST]:
        if len(found) < _LIKELIEST and all(angle_between(guess, other.normal) > _SAME for other in found):
            found.append(walls_about(points, guess))
    least = 2 if is_planar else 3
    found = [own for own in found if are_clean(own) and least <= own.is_upper.sum() <= len(points) - least]
    found = sorted((own for own in found if own.spans >= least - 1), key=lambda own: own.scatter / own.size)
    # Rows of a grid lie in planes exactly, while the walls have a form.
    limit = max(3 * found[0].scatter / found[0].size, _CLEAN / 10) if found else 0.0
    alike = [own for own in found if own.scatter / own.size <= limit]
    return [own for k, own in enumerate(alike) if all(angle_between(own.normal, o.normal) > _SAME for o in alike[:k])]


def possible_rows(points: Floats) -> list[Walls]:
    """The same for points at one level, a row on each wall. They show only which way the rows run."""
    if len(points) < 4 or len(spans := sure_spans(points)) < 2:
        return []
    centre, axes = points.mean(axis=0), np.vstack([spans, cross(*spans)])
    found = possible_walls((points - centre) @ axes.T * [1, 1, 0], is_planar=True)
    return [own._replace(middle=centre + own.middle @ axes, axes=own.axes @ axes) for own in found]


def sure_walls(points: Floats, possible: list[Walls]) -> Walls | None:
    return possible[0] if len(possible) == 1 and len(points) >= _ENOUGH else None


def _scatter_share(heights: Floats) -> float:
    is_upper = _upper_part(heights)
    lower, upper = heights[~is_upper], heights[is_upper]
    return float(math.hypot(lower.std(), upper.std()) / (upper.mean() - lower.mean()))


def heights_on(wall: Floats, places: Floats, size: float) -> tuple[Floats, np.ndarray]:
    """A wall's heights at some places, and which of those it reaches. Its points are (u, v, height).

    The wall is its own least-squares plane, and the deviations of the nearest points, weighted by their nearness.
    """
    from scipy.spatial import KDTree

    centre = wall.mean(axis=0)
    left, spreads, directions = np.linalg.svd(wall[:, :2] - centre[:2], full_matrices=False)
    is_shown = spreads > max(size / 50 * math.sqrt(len(wall)), spreads[0] / 500)
    slopes = ((wall[:, 2] - centre[2]) @ left[:, is_shown] / spreads[is_shown]) @ directions[is_shown]
    deviations = wall[:, 2] - (wall[:, :2] - centre[:2]) @ slopes
    tree, count = KDTree(wall[:, :2], balanced_tree=False), min(len(wall), _NEIGHBOURS)
    distances, rows = tree.query(places, range(1, count + 1))
    weights = 1 / np.maximum(distances, 1e-30) ** 4
    heights = (weights * deviations[rows]).sum(axis=1) / weights.sum(axis=1) + (places - centre[:2]) @ slopes
    reach = max(size / 4, 0.05 * length(np.ptp(wall[:, :2], axis=0)))
    if len(wall) > 1:
        spacings = tree.query(wall[:: len(wall) // 1000 + 1, :2], [2])[0]
        reach = max(reach, 1.5 * float(np.quantile(spacings, 0.9)))
    return heights, distances[:, 0] <= reach
