"""`align`: where a model lies in a scan, from no start.

Thousands of starts descend on a rough grid, and the best few on the exact surface. Machined parts nearly repeat
themselves, so the winner is then set against its near-symmetries, and the points that tell two poses apart decide.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minzone.cad.model import Model, as_model, chosen_faces
from minzone.cad.nearest import Nearest
from minzone.errors import DegenerateError
from minzone.fitting.cautions import Caution, Concern
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.record import Record
from minzone.scan import icp
from minzone.scan.arguments import as_scan
from minzone.scan.icp import Poses
from minzone.scan.starts import Outline
from minzone.scan.survey import Survey, diameter, sample_of, survey
from minzone.solve.cloud import spread

# Shares of the model's size:
_FITS = 0.015  # a point so near to the surface, which looks its way, is of the part
_TIGHT = 0.004  # where the rest fit much better, it must be so near
_DEEP = 0.1
_APART = 0.01  # poses that put no point further apart are one
_SMALL = 0.2  # a scan that is smaller fits in many places, and may be in another unit
# Shares of the points:
SURE, _LEAST = 0.9, 0.6  # with fewer that fit there is a warning, and then an error
_CLOSE = 0.04  # a pose whose score is within this of the best may yet be the right one

_UNCHANGED = 0.97  # beside edges, even a twin pose gives some points another face
_BASE = 0.15  # the weight of a plane that may be a table
_JUDGES = 150_000  # points that decide between poses
_FEWEST = 12
_WALL = 0.005  # of the points: so many near one face are no strays
_UNITS = {1000.0: "m and the model in mm", 25.4: "inches and the model in mm", 10.0: "cm and the model in mm"}
_UNITS |= {1e-3: "mm and the model in m", 1 / 25.4: "mm and the model in inches", 0.1: "mm and the model in cm"}
_UNITS |= {1000 / 25.4: "m and the model in inches", 0.0254: "inches and the model in m"}


@dataclass(frozen=True, eq=False, repr=False)
class Alignment(Record):
    """A model placed in a scan, as measured = rotation @ nominal + translation.

    Attributes:
        share: Of the scanned surface, without a table and strays, that lies on the model.
        scatter: Of the points about the model, as a robust standard deviation.
    """

    rotation: Floats
    translation: Floats
    share: float
    scatter: float
    warnings: tuple[str, ...]


class Settled(NamedTuple):
    pose: Poses
    scale: float  # points further off have no say
    distances: Floats  # of the judges


def align(points: ArrayLike, model: Model, *, faces: Iterable[int] | None = None) -> Alignment:
    """Find the model in a scan, which may show one side only, and hold a table and strays.

    The pose is that of robust least squares: a local defect does not pull it. It is the same at every call.

    Args:
        points: Of shape (n, 3), in the model's unit.
        faces: Once the part is found, fit only the faces with these numbers.

    Raises:
        DegenerateError: The scan is of something else, or in another unit.
    """
    scan, nearest = as_scan(points), Nearest.of(as_model(model))
    chosen = chosen_faces(model, faces)
    if len(scan) < _FEWEST:
        raise DegenerateError(f"too few points: an alignment needs at least {_FEWEST}, and there are {len(scan)}")
    judges = sample_of(scan, _JUDGES)
    if (extent := diameter(judges[:: len(judges) // 5000 + 1]) / nearest.size) < _SMALL:
        _refuse_other_units(judges, nearest, extent)
        if extent < _SMALL / 4:
            raise DegenerateError(f"the scan spans only {extent:.1%} of the model: check that their units are the same")
    search = _Search(judges, nearest)
    if (share := search.share(search.found.take([0]))) >= _LEAST:
        best, rivals = search.decided()
        share = search.share(best.pose, best.scale)
    if share < (SURE if extent < _SMALL else _LEAST):
        _refuse_other_units(judges, nearest, extent)
        raise DegenerateError(
            f"the scan does not match the model: at best {share:.0%} of it lies there. "
            "Check that it is this part, and crop away what stands around it"
        )
    warnings: list[str] = []
    if share < SURE:
        warnings.append(f"Only {share:.0%} of the scan lies on the model: check that it is this part, and the pose.")
    rivals = [rival for rival in rivals if search.changes_faces(best, rival)]
    is_ambiguous = not all(search.is_twin(best, rival) for rival in rivals)
    if rivals:
        cosine = (np.sum(rivals[0].turns[0] * best.pose.turns[0]) - 1) / 2
        angle = math.degrees(math.acos(np.clip(cosine, -1, 1)))
        how = f"turned by {angle:.0f} degrees" if angle >= 1 else "shifted"
        finding = f"Another pose, {how}, fits the scan as well: the faces' numbers may be those of their twins."
        warnings.append(Caution(Concern.TIED, finding))
    best = search.final(best, chosen)
    loose = search.open_freedoms(best, chosen)
    if loose:
        subject = "scan" if faces is None else "chosen faces"
        finding = f"The {subject} can slide or turn on the model without any change, so the pose is one of many."
        warnings.append(Caution(Concern.NO_DIRECTION, finding))
    if is_ambiguous or (faces is None and loose > search.outline.open_freedoms):
        finding = "The scan does not show what tells those poses apart: scan more of the part."
        warnings.append(Caution(Concern.AMBIGUOUS, finding))
    near = best.distances[best.distances < best.scale]
    placement, scatter = best.pose.placement(), 1.48 * float(np.median(near)) if len(near) else best.scale
    return Alignment(placement.rotation, placement.translation, share, scatter, tuple(warnings))


def _refuse_other_units(points: Floats, nearest: Nearest, extent: float) -> None:
    """`extent` is the scan's, over the model's. A table may make it several times as large."""
    likely = [factor for factor in _UNITS if 0.4 < extent * factor < 5]
    for factor in sorted(likely, key=lambda factor: abs(math.log(extent * factor))):
        with suppress(DegenerateError):
            search = _Search(points * factor, nearest)
            if search.share(search.found.take([0])) < SURE:
                continue
            break
    else:
        return
    raise DegenerateError(
        f"the scan fits the model only when it is scaled by {factor:.4g}: its unit seems to be {_UNITS[factor]}"
    )


class _Search:
    def __init__(self, judges: Floats, nearest: Nearest) -> None:
        self.nearest, self.size, self.exact = nearest, nearest.size, icp.exact(nearest)
        if "outline" not in (known := nearest.model._derived):
            known["outline"], known["grid"] = Outline(nearest), icp.gridded(nearest)
        self.outline: Outline = known["outline"]
        self.grid: icp.Lookup = known["grid"]
        self.seen: Survey = survey(judges, self.size)
        for table in self.seen.tables:
            judges = judges[np.abs(table.heights(judges)) >= self.seen.band]
        if min(len(judges), len(self.seen.points)) < _FEWEST:
            raise DegenerateError("the scan shows too little of any surface to be aligned")
        self.judges, self.weights = judges, np.where(self.seen.on_base, _BASE, 1.0)
        self._extent = min(diameter(self.seen.points), self.size)
        self.found, self.scores = self._candidates()

    def _telling(self, rows: Indices, count: int) -> Indices:
        """So many of these rows, with the rare normals among them: those fix what the large faces leave open."""
        normals = self.seen.normals[rows]
        alike = (np.abs(normals @ sample_of(normals, 300).T) > 0.95).sum(axis=1)
        ends = np.cumsum((1.0 + alike) ** -0.6)
        return rows.take(np.unique(np.searchsorted(ends, (np.arange(count) + 0.5) * ends[-1] / count)))

    def _candidates(self) -> tuple[Poses, Floats]:
        """The best first."""
        points, normals, size, found = self.seen.points, self.seen.normals, self.size, []
        for piece in self.seen.pieces(size):
            poses = self.outline.starts(points[piece], normals[piece])
            # Each round has fewer poses and more points.
            for count, scales, kept in ((50, (0.3, 0.15, 6), 300), (120, (0.15, 0.04, 8), 30)):
                rows, judges = self._telling(piece, count), self._telling(piece, 2 * count)
                poses = icp.descend(poses, self.grid, points[rows], normals[rows], size * np.geomspace(*scales))
                weights, scale = np.ones(len(judges)), 0.5 * scales[1] * size
                scores = icp.scores(poses, self.grid, points[judges], normals[judges], weights, scale)
                poses = poses.take(
                    icp.distinct(poses, np.argsort(-scores, kind="stable"), points[rows], 0.04 * size, kept)
                )
            rows = self._telling(piece, 250)
            found.append(
                icp.descend(poses, self.exact, points[rows], normals[rows], size * np.geomspace(0.05, 0.015, 7))
            )
        poses, rows = Poses.joined(*found), spread(len(points), min(len(points), 1500))
        scores = icp.scores(poses, self.exact, points[rows], normals[rows], self.weights[rows], _FITS * size)
        order = icp.distinct(poses, np.argsort(-scores, kind="stable"), points, _APART * size, 8)
        return poses.take(order), scores[order]

    def share(self, pose: Poses, scale: float = math.inf) -> float:
        """A base that is not on the model is a table. No clutter lies deep in the part, so such points count double."""
        seen, near = self.seen, min(max(scale, _TIGHT * self._extent), _FITS * self._extent)
        contact = self.exact(pose.moved(seen.points), _DEEP * self.size)
        fits = ((contact.distances <= near) & icp.agreement(pose, seen.normals, contact))[0] - 1.0 * (
            contact.heights[0] < -_FITS * self._extent
        )
        return float(max(fits.mean(), fits[~seen.on_base].mean(), 0.0))

    def _settled(self, pose: Poses, scale: float, count: int = 1500, chosen: np.ndarray | None = None) -> Settled:
        """On points from all over, and on some of every face, however small."""
        hits = self.nearest.hits(self.judges, pose.placement(), scale)
        faces = self.nearest.faces(hits)
        rows = np.flatnonzero((faces >= 0) & (True if chosen is None else chosen[faces]))
        if len(rows) < 3:
            raise DegenerateError("the scan has no points on the faces to align on")
        order = rows[faces[rows].argsort(kind="stable")]
        ranks = np.arange(len(order)) - np.searchsorted(faces[order], faces[order])
        each = order[ranks < max(count / 3 / len(np.unique(faces[rows])), 2)]
        points = self.judges[np.union1d(rows[spread(len(rows), min(len(rows), count))], each)]
        pose, scale = icp.settle(pose, self.exact, points, scale, self.size)
        distances = np.abs(self.nearest.hits(self.judges, pose.placement(), _FITS * self.size).deviations)
        return Settled(pose, scale, np.nan_to_num(distances, nan=np.inf))

    def decided(self) -> tuple[Settled, list[Poses]]:
        """The best pose, and some that the points cannot tell from it."""
        best, rivals = self._settled(self.found.take([0]), _FITS * self.size), list[Poses]()
        tried, others = [best.pose], self.found.take(np.flatnonzero(self.scores > self.scores[0] - _CLOSE)[1:])
        for _ in range(4):
            leader = best
            challengers = [(pose, _FITS * self.size) for pose in self._challengers(best, others, tried)]
            for pose, scale in [*challengers, *self._on_the_other_side(best)]:
                tried.append(pose)
                own = self._settled(pose, scale)
                if not self._differ(own.pose, best.pose, best.scale):
                    continue
                if (lead := _lead(own, best)) > 0:
                    best, rivals = own, []
                elif lead == 0:
                    rivals.append(own.pose)
            if best is leader:
                break
        return best, rivals

    def changes_faces(self, best: Settled, rival: Poses) -> bool:
        """Whether it gives many points another surface, as a turn about a shaft's axis does not."""
        points = sample_of(self.judges[best.distances < best.scale], 2000)
        one, other = (self.nearest.faces(self.nearest.hits(points, own.placement())) for own in (best.pose, rival))
        return bool(self.nearest.are_one_surface(one, other).mean() < _UNCHANGED)

    def is_twin(self, best: Settled, rival: Poses) -> bool:
        """Whether the model itself is the same in both poses, so that no scan could tell them apart."""
        points = rival.moved(best.pose.placement().measured(self.nearest.samples(2000, 5).points))[0]
        reach = 2 * best.scale + 2 * self.nearest.model.chord + 1e-3 * self.size
        return bool(np.isfinite(self.nearest.hits(points, reach=reach).deviations).all())

    def _on_the_other_side(self, best: Settled) -> list[tuple[Poses, float]]:
        """Of thin walls, each with a scale at which it stays there."""
        shifts, points = self.outline.across_walls(), sample_of(self.judges, 1000)
        if not shifts.size:
            return []
        scale = float(np.linalg.norm(shifts.shifts, axis=1).min()) / 2
        poses = icp.descend(
            Poses.joined(best.pose, best.pose.then(shifts)), self.exact, points, None, np.full(2, scale)
        )
        scores = icp.scores(poses, self.exact, points, None, np.ones(len(points)), min(best.scale, scale))
        order = np.argsort(-scores, kind="stable")
        order = np.append(0, order[scores[order] > scores[0] - _CLOSE])
        return [(poses.take([number]), scale) for number in icp.distinct(poses, order, points, scale, 4)[1:]]

    def _differ(self, one: Poses, other: Poses, scale: float) -> bool:
        return len(icp.distinct(Poses.joined(one, other), np.arange(2), self.seen.points, 3 * scale, 2)) == 2

    def _challengers(self, best: Settled, others: Poses, tried: list[Poses]) -> list[Poses]:
        """Those that hold what `best` does, or nearly, and do most for the points that it leaves off the surface."""
        if not (best.distances < best.scale).any():
            return []
        held = sample_of(self.judges[best.distances < best.scale], 300)
        missed = self.judges[(best.distances > best.scale) & np.isfinite(best.distances)]
        missed = sample_of(missed, 200) if len(missed) else missed
        twins, rough = best.pose.then(self.outline.near_symmetries()), sample_of(held, 30)
        twins = twins.take(
            np.flatnonzero(icp.scores(twins, self.exact, rough, None, np.ones(len(rough)), _FITS * self.size) > 0.7)
        )
        poses, points = Poses.joined(others, twins), np.vstack([held, missed])
        if not poses.size:
            return []
        scale = max(best.scale, 0.002 * self.size)
        order = np.argsort(-icp.scores(poses, self.exact, points, None, np.ones(len(points)), 3 * scale), kind="stable")
        order = np.append(np.arange(others.size), order)
        poses = poses.take(icp.distinct(poses, order, held, 3 * _APART * self.size, 24))
        poses = icp.descend(poses, self.exact, points, None, np.geomspace(_FITS * self.size, scale, 6))
        poses = Poses.joined(*tried, best.pose, poses)
        scores, known = icp.scores(poses, self.exact, points, None, np.ones(len(points)), best.scale), len(tried) + 1
        order = known + np.argsort(-scores[known:], kind="stable")
        order = np.append(np.arange(known), order[scores[order] > scores[known - 1] - _CLOSE])
        fresh = [number for number in icp.distinct(poses, order, held, _APART * self.size, 99) if number >= known]
        return [poses.take([number]) for number in fresh[:4]]

    def final(self, best: Settled, chosen: np.ndarray) -> Settled:
        scale = min(4 * best.scale, _FITS * self.size) if chosen.all() else _FITS * self.size
        return self._settled(best.pose, scale, 20_000, chosen)

    def open_freedoms(self, best: Settled, chosen: np.ndarray) -> int:
        """Two walls hold the part between them even if it is off size, so that neither lies within the scale."""
        hits = self.nearest.hits(self.judges, best.pose.placement(), max(best.scale, _FITS * self.size), slopes=True)
        faces = self.nearest.faces(hits)
        is_wall = np.bincount(faces + 1)[faces + 1] >= max(_FEWEST, _WALL * len(faces))
        is_used = np.append(chosen, False)[faces] & (is_wall | (np.abs(hits.deviations) < best.scale))
        return icp.open_freedoms(best.pose.moved(self.judges[is_used])[0], hits.slopes[is_used], self.size)


def _lead(one: Settled, other: Settled) -> int:
    """1 if clearly more points fit only the one, -1 if only the other, and else 0."""
    scale = min(one.scale, other.scale)
    won = np.count_nonzero((one.distances < scale / 2) & (other.distances > scale))
    lost = np.count_nonzero((other.distances < scale / 2) & (one.distances > scale))
    return int(np.sign(won - lost)) if abs(won - lost) > 3 * math.sqrt(won + lost) else 0
