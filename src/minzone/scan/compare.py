"""`compare`: each point's signed deviation from a model."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minzone.cad.model import Model, as_model, face_numbers
from minzone.cad.nearest import Nearest
from minzone.fitting.bodies.body import Placement
from minzone.fitting.cautions import Caution, Concern
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.record import Record
from minzone.scan import clutter
from minzone.scan.align import align
from minzone.scan.arguments import as_length, as_normals, as_pose, as_scan
from minzone.scan.coverage import Coverage, coverage_of, spacing_of
from minzone.solve.cloud import spread

BEYOND, TABLE, ISOLATED = "beyond reach", "on the table", "isolated"
REACH = 0.03  # of the model's size, unless it is given
_BLOCK = 1 << 19  # points between two reports of progress
_SURVEYED = 400_000  # points are enough to tell what was covered
_LOST = 0.1  # if normals keep more of the points from any face, they do not point out of the part


class Placed(NamedTuple):
    """A scan on its model, with all that was decided about it."""

    points: Floats
    normals: Floats | None
    nearest: Nearest
    pose: Placement
    reach: float
    table: clutter.Table | None
    middle: float = 0.0  # of a profile's zone, from which its deviations count
    among: np.ndarray | None = None  # the faces from which they do, if not from all


class Surveyed(NamedTuple):
    coverage: Coverage
    spacing: float  # of all the points
    unexplained: Floats  # some of those beyond reach that form a surface, in the model's axes


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Record):
    """A scan against its model, which lies in it as measured = rotation @ nominal + translation.

    Attributes:
        deviations: Each point's shortest distance from the model, positive out of the material. NaN if it is left out.
        faces: The number of each point's face, or 0 if it is left out.
        reach: Points further than this from the model are left out.
        left_out: How many points were "beyond reach", "on the table" or "isolated".
    """

    deviations: Floats
    faces: Indices
    rotation: Floats
    translation: Floats
    reach: float
    left_out: dict[str, int]
    warnings: tuple[str, ...]
    _placed: Placed = field(repr=False)
    _owners: Indices = field(repr=False)  # each point's face, by its place in the model's list; or -1

    @property
    def covered(self) -> float:
        """The share of the model's area that the scan has seen."""
        return self._surveyed.coverage.share(np.ones(len(self._placed.nearest.model.faces), bool))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_placed": self._placed._replace(nearest=self._placed.nearest.model)}  # type: ignore[arg-type]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _placed=state["_placed"]._replace(nearest=Nearest.of(state["_placed"].nearest)))

    @cached_property
    def _surveyed(self) -> Surveyed:
        points, normals, nearest, pose, reach, table, *_ = self._placed
        rows = spread(len(points), min(len(points), _SURVEYED))
        used = rows[self._owners[rows] >= 0]
        hits = nearest.hits(points[used], pose, reach, None if normals is None else normals[used], slopes=True)
        feet = pose.drawn(points[used]) - hits.deviations[:, None] * hits.slopes
        spacing = spacing_of(feet)
        coverage = coverage_of(nearest, feet, self._owners[used], spacing)
        spacing *= (len(rows) / len(points)) ** 0.5
        found = [np.zeros((0, 3))]
        for part in blocks(len(points)):
            beyond = points[part][self._owners[part] < 0].astype(float)
            found.append(
                clutter.about_the_part(beyond[~table.holds(beyond)] if table else beyond, nearest, pose, reach)
            )
        return Surveyed(coverage, spacing, clutter.forming_surfaces(np.vstack(found), spacing))


def compare(
    points: ArrayLike,
    model: Model,
    *,
    pose: Any = None,
    normals: ArrayLike | None = None,
    reach: float | None = None,
    drop_isolated: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Each point's signed distance from the model's exact surface, and its face.

    Args:
        points: Of shape (n, 3), in the model's unit.
        pose: (rotation, translation), or a result of `align` or `fit_profile`. By default `align` finds it.
        normals: One for each point, out of the material. They keep the two sides of a thin wall apart.
        reach: Points further from the model are left out. By default 3% of the model's diagonal.
        drop_isolated: Leave out single points that stand far out from their neighbours.
        progress: Called with the points done and the points in all.
    """
    scan, nearest = as_scan(points), Nearest.of(as_model(model))
    facing, warnings = as_normals(normals, len(scan)), list(model.warnings)
    reach = REACH * nearest.size if reach is None else as_length(reach, "reach")
    pose = align(scan, model) if pose is None else pose
    warnings += getattr(pose, "warnings", ())
    placement = as_pose(pose)
    if facing is not None:
        facing, doubts = _outward(scan, facing, nearest, placement, reach)
        warnings += doubts
    placed = Placed(scan, facing, nearest, placement, reach, clutter.find_table(scan, nearest, placement))
    return compared(placed, warnings, drop_isolated, progress)


def compared(
    placed: Placed, warnings: list[str], drop_isolated: bool = False, progress: Callable[[int, int], None] | None = None
) -> Comparison:
    points, normals, nearest, pose, reach, table, *_ = placed
    deviations = np.empty(len(points))
    owners: Any = np.empty(len(points), np.int32)
    left_out = dict.fromkeys((BEYOND, TABLE, ISOLATED), 0)
    for rows in blocks(len(points)):
        hits = nearest.hits(points[rows], pose, reach, None if normals is None else normals[rows])
        deviations[rows], owners[rows] = hits.deviations, nearest.faces(hits)
        if table:
            is_table = table.holds(points[rows])
            deviations[rows][is_table], owners[rows][is_table] = np.nan, -1
            left_out[TABLE] += int(is_table.sum())
        if progress:
            progress(min(rows.stop, len(points)), len(points))
    left_out[BEYOND] = int(np.count_nonzero(owners < 0)) - left_out[TABLE]
    if drop_isolated:
        isolated = clutter.isolated_rows(points, deviations)
        deviations[isolated], owners[isolated], left_out[ISOLATED] = np.nan, -1, len(isolated)
    if left_out[BEYOND] > (len(points) - left_out[TABLE]) / 2:
        warnings = [*warnings, "Most of the points are beyond reach: check the pose, the units and the reach."]
    if table and table.sunk > max(2 * table.band, reach / 10):
        finding = f"The model reaches {table.sunk:.3g} through the table: the part is thinner, or lies in a recess."
        warnings = [*warnings, Caution(Concern.UNEXPLAINED, finding)]
    numbers = np.append(face_numbers(nearest.model), 0)
    numbers = numbers.astype(np.int32 if numbers.max() < 2**31 else np.int64)
    counts = {reason: count for reason, count in left_out.items() if count}
    return Comparison(deviations, numbers[owners], *pose, reach, counts, tuple(dict.fromkeys(warnings)), placed, owners)


def blocks(count: int) -> Iterator[slice]:
    return (slice(first, first + _BLOCK) for first in range(0, count, _BLOCK))


def beyond_reach(found: Comparison, most: int) -> Floats:
    """Up to so many of the points that are neither near the model nor on its table, as measured."""
    points, normals, nearest, pose, reach, table = found._placed[:6]
    rows = np.flatnonzero(found._owners < 0)
    if table:
        rows = rows[np.concatenate([~table.holds(points[rows[part]]) for part in blocks(len(rows) or 1)])]
    rows = rows[spread(len(rows), most)] if len(rows) > most else rows
    hits = nearest.hits(points[rows], pose, reach, None if normals is None else normals[rows])
    return points[rows[np.isnan(hits.deviations)]].astype(float)  # the others are isolated


def _outward(
    scan: Floats, normals: Floats, nearest: Nearest, pose: Placement, reach: float
) -> tuple[Floats | None, list[str]]:
    """The normals if they point out of the part, their opposites if those do, and else none."""
    rows = spread(len(scan), min(len(scan), 5000))
    rows = rows[np.isfinite(nearest.hits(scan[rows], pose, reach).deviations) & normals[rows].any(axis=1)]
    if not len(rows):
        return normals, []
    plain, given, turned = (
        np.nan_to_num(np.abs(nearest.hits(scan[rows], pose, reach, own).deviations), nan=np.inf)
        for own in (None, normals[rows], -normals[rows])
    )
    if np.mean(turned <= plain) > 1 - _LOST > _LOST > np.mean(given <= plain):
        return -normals, ["The normals point into the part, and were turned round."]
    # On a bowed wall, neighbours take the far side together. Normals of no one sense do so at random.
    if np.mean(given > plain) > _LOST and (
        np.mean(np.isinf(given)) > _LOST or _are_mixed(scan[rows], given > plain, nearest, pose)
    ):
        return None, ["The normals do not all point out of the part, and were ignored."]
    return normals, []


def _are_mixed(points: Floats, is_against: np.ndarray, nearest: Nearest, pose: Placement) -> bool:
    from scipy.spatial import KDTree

    if len(points) < 20:
        return False
    hits = nearest.hits(points, pose)
    places = np.column_stack([points, nearest.size * np.sign(hits.deviations), nearest.size * nearest.faces(hits)])
    beside = KDTree(places).query(places, [2])[1][:, 0]
    share = float(is_against.mean())
    return bool(np.mean(is_against != is_against[beside]) > 1.5 * share * (1 - share))


def roughness(found: Comparison, rows: Indices) -> float:
    """The standard deviation from one point to the next. Unlike the scatter about the model, it holds no form error."""
    from scipy.spatial import KDTree

    if len(rows) < 1000:  # so few lie too far apart to tell noise from form
        return 0.0
    rows = rows[spread(len(rows), min(len(rows), 100_000))]
    points, deviations, step = found._placed.points[rows], found.deviations[rows], len(rows) // 5000 + 1
    # Several neighbours, since the very nearest is so because its error is alike.
    beside = KDTree(points, balanced_tree=False).query(points[::step], range(2, 10))[1]
    return 1.48 * float(np.median(np.abs(deviations[::step, None] - deviations[beside]))) / math.sqrt(2)
