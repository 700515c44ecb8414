"""Cutting a compared scan into the surfaces of features, so that no defect is lost and no neighbour's point is taken.

A face lies off its nominal by as much as its points show, and its edges with its neighbours move as far. So each
surface keeps the points that it can have, unless a neighbour can have them too.
"""

from typing import NamedTuple

import numpy as np

from minzone.cad.nearest import Hits, Nearest
from minzone.geometry.arrays import Floats, Indices, length
from minzone.scan.compare import Comparison
from minzone.scan.survey import local_planes

_SCATTERS = 5  # noise seldom takes a point further
_ROUNDED = 0.001  # of the model's size: a scanner rounds an edge about so far
_NARROW = 0.15  # of a face's width: no more of it is given up for that
_MOST_OFF = 0.97  # this share of a face's points shows how far off it lies
_SLANT = 1.5  # an edge with a chamfer moves so much further than either face does
_WHOLE = 0.995  # of a face: with so much seen, none of it has gone to the far side of its wall
_MIDDLE = 0.4  # of a wall's thickness: with points so deep in it, others may be deeper than half
_WIDER = 4  # times the margin is suggested where edges seem rounded
_FEWEST = 2  # points show a target
_FACING = 0.3  # the least cosine between a point's own normal and its face's


class Piece(NamedTuple):
    rows: Indices  # of the scan
    covered: float  # the share of its area that the scan has seen
    kept: float  # the share of its points that are clear of its neighbours
    unexplained: int  # about so many points beyond reach form a surface over it
    is_mixed: bool  # whether its points may be those of the far side of a thin wall
    wider_margin: float  # that would leave out its worst points, as where a scanner rounds edges; or 0


class Cutter:
    def __init__(self, found: Comparison, scatter: float, margin: float | None) -> None:
        """`margin` is how far from an edge points are left out, beyond what the faces' own errors call for."""
        self._found, self._placed, self._scatter, self._margin = found, found._placed, scatter, margin
        points, _, nearest, pose, *_ = self._placed
        self._rows = np.flatnonzero(found._owners >= 0)
        drawn = np.empty((3, len(self._rows)), np.float32)  # only to find those near a face
        for part in np.array_split(np.arange(len(self._rows)), len(self._rows) // 500_000 + 1):
            drawn[:, part] = (pose.drawn(points[self._rows[part]]) - nearest.model.vertices[0]).T
        self._drawn = drawn
        hits = nearest.hits(found._surveyed.unexplained)
        self._strange, self._furthest = nearest.faces(hits), np.zeros((2, len(nearest.model.faces)))
        np.maximum.at(self._furthest, ((hits.deviations > 0).astype(int), self._strange), np.abs(hits.deviations))

    def piece(self, places: list[int], region: list[float] | None = None) -> Piece:
        """Of the faces at these places in the model's list; with a `region`, of what lies in that box."""
        points, normals, nearest, pose, reach, *_ = self._placed
        is_own = np.isin(np.arange(len(nearest.model.faces)), places)
        triangles = np.concatenate([nearest.triangles_of(place) for place in places])
        corners = nearest.model.vertices[nearest.model.triangles[triangles]].reshape(-1, 3)
        rows = self._within(corners.min(axis=0) - 3 * reach, corners.max(axis=0) + 3 * reach)
        owners, deviations = self._found._owners[rows], self._found.deviations[rows]
        noise = _SCATTERS * self._scatter
        width = float(nearest.areas[triangles].sum()) / (length(np.ptp(corners, axis=0)) or 1.0)
        margin = self._margin or max(noise, min(_ROUNDED * nearest.size, _NARROW * width))
        # How far each face lies in the material, and how far out of it.
        sides = np.maximum(_how_far_off(owners, deviations, len(is_own), noise), self._furthest)
        offs, bulges = sides.max(axis=0), self._furthest[1].copy()
        np.maximum.at(bulges, owners, deviations)

        # A point that is nearer to another face is that face's, unless it is further from it than that face is off.
        is_strayed = ~is_own[owners] & (np.abs(deviations) > offs[owners] + noise)
        around, own = rows, self._hits(rows, is_own, is_own[owners] | is_strayed)
        is_near = own.triangles >= 0
        rows, owners, deviations, is_strayed = rows[is_near], owners[is_near], deviations[is_near], is_strayed[is_near]
        heights, slopes, faces = own.deviations[is_near], own.slopes[is_near], nearest.faces(own)[is_near]
        feet = pose.drawn(points[rows]) - heights[:, None] * slopes
        is_clear = self._are_clear(feet, slopes, margin + _SLANT * sides, ~is_own)
        is_disputed = is_clear & is_strayed
        is_taken = is_disputed & ((np.abs(heights) <= offs[faces] + noise) | (normals is not None))
        if len(asked := np.flatnonzero(is_disputed & ~is_taken)):
            around = around[self._hits(around, is_own, np.ones(len(around), bool)).triangles >= 0]
            looks = local_planes(points[rows[asked]].astype(float), points[around].astype(float))[0] @ pose.rotation
            theirs = nearest.hits(points[rows[asked]], pose, reach, slopes=True).slopes
            cosines = [np.abs((looks * each).sum(axis=1)) for each in (slopes[asked], theirs)]
            is_taken[asked] = cosines[0] > np.maximum(cosines[1] + 0.2, 0.8)
        is_in = _in_region(feet, region, nearest)
        is_kept, coverage = (is_clear & is_own[owners] | is_taken) & is_in, self._found._surveyed.coverage
        samples = is_own[coverage.faces] & _in_region(coverage.samples.points, region, nearest)
        covered = (
            np.average(coverage.is_seen[samples], weights=coverage.samples.areas[samples])
            if samples.any()
            else is_kept.any()
        )
        # Points that lie on another face, such as a counterbore under this one, are in no doubt.
        is_open = is_clear & (is_own[owners] | (np.abs(deviations) > np.abs(heights) / 2))
        is_mixed = normals is None and self._is_mixed(
            feet[is_open], heights[is_open], slopes[is_open], bulges if covered < _WHOLE else np.zeros_like(bulges)
        )
        rounded = self._rounded(feet[is_kept], heights[is_kept], margin, ~is_own)
        kept = int(is_kept.sum()) / max(int((is_own[owners] & is_in).sum()), 1)
        return Piece(rows[is_kept], float(covered), kept, int(is_own[self._strange].sum()), is_mixed, rounded)

    def _hits(self, rows: Indices, is_own: np.ndarray, is_sought: np.ndarray) -> Hits:
        """On a piece's own faces. A point that is not sought lies on another face, as most in the piece's box do.

        It matters only if it is less than twice as far from these, and so short a search costs next to nothing.
        """
        points, normals, nearest, pose, reach, *_ = self._placed
        short = 2 * np.abs(self._found.deviations[rows[~is_sought]]).max(initial=0) + 4 * nearest.model.chord
        found = Hits(np.empty(len(rows)), np.empty(len(rows), np.int32), np.empty((len(rows), 3)))
        for chosen, far in ((np.flatnonzero(is_sought), reach), (np.flatnonzero(~is_sought), min(short, reach))):
            own = rows[chosen]
            facing = None if normals is None else normals[own]
            hits = nearest.hits(points.take(own, axis=0), pose, far, facing, slopes=True, least=_FACING, among=is_own)
            for whole, part in zip(found, hits, strict=True):
                whole[chosen] = part
        return found

    def _is_mixed(self, feet: Floats, heights: Floats, slopes: Floats, bulges: Floats) -> bool:
        """A point that has crossed the middle of its wall passes for one of the far side.

        Some are then on their way there, or the far side has a bulge as well.
        """
        nearest, reach = self._placed.nearest, self._placed.reach
        rows = np.union1d(
            np.flatnonzero(heights < -_SCATTERS * self._scatter), np.arange(0, len(feet), len(feet) // 500 + 1)
        )
        across = nearest.hits(
            feet[rows], reach=max(reach, float(bulges.max())) / _MIDDLE, normals=-slopes[rows], least=0.7
        )
        is_wall = across.deviations < -1e-6 * nearest.size
        thicknesses, far = -across.deviations[is_wall], nearest.faces(across)[is_wall]
        in_the_middle = np.abs(heights[rows][is_wall] / thicknesses + 0.5) < 0.5 - _MIDDLE
        return bool(np.count_nonzero(in_the_middle) > _FEWEST or (bulges[far] > _MIDDLE * thicknesses).any())

    def _rounded(self, feet: Floats, heights: Floats, margin: float, others: np.ndarray) -> float:
        """A wider margin, if the points that are furthest off nearly all lie within it, and most others do not."""
        if len(feet) < 200:
            return 0.0
        worst, usual = np.argsort(np.abs(heights - np.median(heights)))[-10:], slice(None, None, len(feet) // 200)
        shares = [
            np.isfinite(self._placed.nearest.hits(feet[own], reach=_WIDER * margin, among=others).deviations).mean()
            for own in (worst, usual)
        ]
        return _WIDER * margin if shares[0] > 0.85 and shares[1] < 0.6 else 0.0

    def _are_clear(self, feet: Floats, normals: Floats, strips: Floats, others: np.ndarray) -> np.ndarray:
        """Of the strip beside each other face. A near face with a narrow one must not hide a further with a wide.

        A face has one strip behind it and one before it. The far side of a thin wall is no neighbour.
        """
        nearest, is_clear = self._placed.nearest, np.ones(len(feet), bool)
        widths = np.floor(2 * np.log2(strips.max(axis=0) / strips.min() + 1e-9))
        for width in np.unique(widths[others]):
            among = others & (widths == width)
            hits = nearest.hits(feet, reach=float(strips[:, among].max()), normals=normals, among=among)
            is_clear &= ~(np.abs(hits.deviations) <= strips[(hits.deviations > 0).astype(int), nearest.faces(hits)])
        return is_clear

    def height_at(self, place: Floats, normal: Floats, diameter: float | None) -> float:
        """The highest deviation in an area of the model, or the usual one around a point. NaN if it was missed."""
        points, _, nearest, pose, reach, *_ = self._placed
        radius = max((diameter or 0.0) / 2, 1.5 * self._found._surveyed.spacing, 1e-3 * nearest.size)
        rows = self._within(place - radius - reach, place + radius + reach)
        hits = nearest.hits(points[rows], pose, reach, slopes=True)
        feet = pose.drawn(points[rows]) - hits.deviations[:, None] * hits.slopes
        heights = self._found.deviations[rows][
            (np.linalg.norm(feet - place, axis=1) <= radius) & (hits.slopes @ normal > 0.7)
        ]
        if len(heights) < _FEWEST:
            return np.nan
        return float(heights.max() if diameter else np.median(heights))

    def _within(self, low: Floats, high: Floats) -> Indices:
        nearest, drawn = self._placed.nearest, self._drawn
        origin, (bottom, top) = nearest.model.vertices[0], nearest.bounds
        first, *others = np.argsort((high - low) / np.maximum(top - bottom, nearest.size / 1000))  # the most selective
        low, high = (low - origin).astype(np.float32), (high - origin).astype(np.float32)
        found = np.flatnonzero((drawn[first] >= low[first]) & (drawn[first] <= high[first]))
        for axis in others:
            along = drawn[axis].take(found)
            found = found.compress((along >= low[axis]) & (along <= high[axis]))
        return self._rows.take(found)


def _in_region(places: Floats, region: list[float] | None, nearest: Nearest) -> np.ndarray:
    if not region:
        return np.ones(len(places), bool)
    slack = nearest.model.chord + 1e-6 * nearest.size
    is_in: np.ndarray = ((places >= np.array(region[:3]) - slack) & (places <= np.array(region[3:]) + slack)).all(
        axis=1
    )
    return is_in


def _how_far_off(owners: Indices, deviations: Floats, count: int, least: float) -> Floats:
    """For each face: how far it lies in the material, and how far out of it."""
    step = len(owners) // 200_000 + 1
    owners, deviations, found = owners[::step], deviations[::step], np.full((2, count), least)
    order = deviations.argsort()
    order = order[owners[order].astype(np.min_scalar_type(count)).argsort(kind="stable")]  # quicker than lexsort
    counts, ordered = np.bincount(owners, minlength=count), deviations[order]
    ends, skipped = np.cumsum(counts)[counts > 0], ((1 - _MOST_OFF) * counts[counts > 0]).astype(int)
    found[:, counts > 0] = -ordered[ends - counts[counts > 0] + skipped], ordered[ends - 1 - skipped]
    return found
