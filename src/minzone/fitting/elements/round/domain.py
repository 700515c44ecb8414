"""The charts of circles, spheres and cylinders, and the regions that cover each problem's domain.

A centre near the points is numbered by its coordinates. One further out is numbered by its direction and
its distance, and a far one by its direction and its curvature, so "every position" is a few finite boxes.
"""

import math
import operator
from collections.abc import Iterator, Sequence

import numpy as np

from minzone._native import Moments
from minzone.fitting.chart import CIRCUMSCRIBED, INSCRIBED, ElementChart, OffsetLimit, Rule, TiltLimit
from minzone.fitting.elements.round.pose import Family, Pose
from minzone.fitting.elements.round.reach import centre_reach, tilt_reach
from minzone.fitting.motion import SHIFTS, TURN_X, TURN_Y, TURN_Z, Motion
from minzone.fitting.proof import rms_limit
from minzone.fitting.spread import principal_axes, reaches
from minzone.geometry.arrays import Floats, length
from minzone.geometry.frames import angle_between, axes_about
from minzone.solve.measure import Kind
from minzone.solve.model import Region, Subset
from minzone.solve.working_set import Solution

_FAR = 2.0  # a centre is far at this many times the points' own distance from the origin
_BEYOND_BULK = 5.0  # times the reach of most points; only a stray lies so far out that this is not yet far
_ORIGIN = np.zeros(3)
_FACES = np.array([[0, 1, 2], [2, 0, 1], [1, 2, 0]])  # orders of the axes that keep them right-handed

Faces = list[tuple[Floats, list[float]]]  # sets of axes, each with the half-widths of the tilts from it


class RoundDomain:
    def __init__(self, family: Family, criterion: str, offset_limit: OffsetLimit | None = None) -> None:
        self.family, self.offset_limit = family, offset_limit
        self._tilts = [TURN_X, TURN_Y] if family.tilts else []
        self._charts: dict[tuple[bytes, bytes], ElementChart] = {}
        if criterion == "mz" and family.radius != 0:
            self.rule = Rule(outer=True, inner=True, level=family.radius)
        else:
            self.rule = INSCRIBED if criterion == "mi" else CIRCUMSCRIBED

    def start(self, pose: Pose) -> tuple[ElementChart, Floats]:
        """The chart that suits a pose, and the pose's parameters in it."""
        count, rule = self.family.coordinates, self.rule
        distance, tilts = length(pose.centre), [0.0] * len(self._tilts)
        if distance > _FAR * math.sqrt(count):
            pose = pose.facing(count)
            distance = length(pose.centre)
        if not (rule.outer and rule.inner and distance > _FAR * math.sqrt(count)):
            near = [*tilts, *(pose.axes[:count] @ pose.centre)]
            if rule.level is None:
                near.append(pose.radius)
            return self._near(pose.axes, _ORIGIN), np.array(near)
        turns = tilts + [0.0] * (count - 1)
        if rule.level is None:
            return self._far(pose.axes, Kind.BENT), np.array([*turns, 1 / distance, pose.radius - distance])
        return self._far(pose.axes, Kind.RADIAL), np.array([*turns, distance])

    def pose(self, solution: Solution) -> tuple[Pose, float]:
        """A solution's pose, and the curvature of its far chart (or infinity). If that is 0, so is the centre."""
        chart = solution.chart
        assert isinstance(chart, ElementChart)
        matrix, measure = chart.motion.matrix(solution.x), solution.probes[0].measure
        axes = matrix[:, :3]
        if chart.kind != Kind.BENT:
            return Pose(axes, -matrix[:, 3] @ axes, measure.level), math.inf
        distance = 1 / measure.curvature if abs(measure.curvature) > 1e-100 else 0.0
        return Pose(axes, distance * axes[0], abs(distance + measure.level)), measure.curvature

    def regions(self, subsets: Sequence[Subset], best: Solution) -> list[Region]:
        """Boxes that hold every element of the domain that is as good as `best` on the subset."""
        family, subset, (pose, curvature) = self.family, subsets[0], self.pose(best)
        limit, faces = rms_limit(subset, abs(best.value)), axis_faces(family, pose.axes)
        if self.offset_limit:
            middle = self.offset_limit.points.mean(axis=0)
            return list(self._near_regions(faces, middle, _ORIGIN, self.offset_limit.reach, 0.0))
        if not self.rule.inner:
            # The mean is within `limit` of the centre, so without tilt two centres are within twice that.
            origin, reach = (_mean(subset), limit) if family.tilts else (pose.centre, 2 * limit)
            return list(self._near_regions(faces, origin, _ORIGIN, reach, 0.0))
        size, bulk = reaches(subset.points)
        far, centre = _FAR * size, pose.centre if curvature == math.inf else _ORIGIN
        near = min(far, _BEYOND_BULK * bulk) if bulk > 1e-6 * size else far
        points = Moments(subset.points, subset.weights, faces[0][0], centre)
        reach, distance = centre_reach(points, family.coordinates, family.most_tilt, limit)
        if family.cone and reach < math.inf:
            points = Moments(subset.points, subset.weights, pose.axes, centre)
            tilt = tilt_reach(
                points, family.cone.angle + angle_between(pose.axes[2], family.cone.axis), distance, limit
            )
            if tilt < family.cone.angle:  # the boxes need cover only this narrower cone
                family, reach = (
                    family._replace(cone=TiltLimit(pose.axes[2], tilt)),
                    min(reach, centre_reach(points, 2, tilt, limit)[0]),
                )
                faces = axis_faces(family, pose.axes)
        furthest, level = length(centre) + reach, 4 * far + limit
        if family.radius is not None:
            furthest = min(furthest, family.radius + limit + length(_mean(subset)))
        reach += 2 * family.most_tilt * length(centre)  # the shifts turn with the axis
        regions = list(self._near_regions(faces, _ORIGIN, centre, reach, level, min(near, furthest)))
        if family.radius is not None:
            return regions + self._polar_regions(faces, max(near, family.radius - limit - size), furthest)
        regions += self._polar_regions(faces, near, min(far, furthest), [0.0], [level])
        if furthest > far:
            regions += self._outer_regions(faces, Kind.BENT, [-1 / far, -size - limit], [1 / far, size + limit])
        return regions

    def _polar_regions(
        self, faces: Faces, closest: float, furthest: float, low: Sequence[float] = (), high: Sequence[float] = ()
    ) -> list[Region]:
        """Centres at these distances, on either side, with any free radius from `low` to `high`."""
        if closest >= furthest:
            return []
        ahead = self._outer_regions(faces, Kind.RADIAL, [closest, *low], [furthest, *high])
        return ahead + self._outer_regions(faces, Kind.RADIAL, [-furthest, *low], [-closest, *high])

    def _outer_regions(self, faces: Faces, kind: Kind, low: list[float], high: list[float]) -> list[Region]:
        """Centres in half of all directions, with the other parameters from `low` to `high`."""
        regions = []
        for face, tilt in faces:
            turns = [*tilt, math.pi / 2] if self.family.coordinates == 2 else [math.pi / 4] * 2
            for order in _FACES[: 1 if self.family.coordinates == 2 else 3]:
                regions.append(
                    Region(self._far(face[order], kind), [*(-turn for turn in turns), *low], [*turns, *high])
                )
        return regions

    def _near(self, axes: Floats, origin: Floats) -> ElementChart:
        """Without tilts, the proof mostly has the descent's own chart, and so its model too."""
        key, count = (axes.tobytes(), origin.tobytes()), self.family.coordinates
        if key not in self._charts:
            motion = Motion(axes, origin, [*self._tilts, *SHIFTS[:count]])
            self._charts[key] = ElementChart(motion, Kind.RADIAL, count, self.rule, self.family.cone, self.offset_limit)
        return self._charts[key]

    def _far(self, axes: Floats, kind: Kind) -> ElementChart:
        """After the turns that face the centre comes its distance, or if bent, its curvature."""
        count = self.family.coordinates
        steps = [*self._tilts, *[TURN_Z, TURN_Y][: count - 1], *([] if kind == Kind.BENT else SHIFTS[:1])]
        return ElementChart(Motion(axes, _ORIGIN, steps), kind, count, self.rule, self.family.cone)

    def _near_regions(
        self, faces: Faces, origin: Floats, centre: Floats, reach: float, level: float, edge: float = math.inf
    ) -> Iterator[Region]:
        """Centres within `reach` of `centre` and `edge` of the origin, with any free radius up to `level`."""
        for face, tilt in faces:
            middle = (face @ centre).tolist()[: self.family.coordinates]
            low, high = [max(m - reach, -edge) for m in middle], [min(m + reach, edge) for m in middle]
            if all(map(operator.le, low, high)):
                low, high = [*(-angle for angle in tilt), *low], [*tilt, *high]
                if self.rule.level is None:
                    low.append(0.0)
                    high.append(level)
                yield Region(self._near(face, origin), low, high)


def axis_faces(family: Family, axes: Floats) -> Faces:
    """Axes and tilts that cover the family's cone; a wide one takes three faces of a cube."""
    if not family.tilts:
        return [(axes, [])]
    axes = axes_about(family.cone.axis, axes[0]) if family.cone else axes
    tilt = [min(family.most_tilt, math.pi / 4)] * 2
    return [(axes, tilt)] if family.most_tilt <= math.pi / 4 else [(axes[order], tilt) for order in _FACES]


def _mean(subset: Subset) -> Floats:
    return principal_axes(subset.points, subset.weights)[0]
