"""A slot, a tab or a thickness: two opposite walls, measured as one set of points."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from minzone.errors import DegenerateError
from minzone.fitting.bodies.body import Placement
from minzone.fitting.bodies.zones import Zone
from minzone.fitting.cautions import Caution, Concern
from minzone.fitting.elements.plane import fit_plane
from minzone.fitting.outliers import stands_out
from minzone.fitting.result import GaugeFit
from minzone.fitting.spread import middle_of
from minzone.geometry.arrays import Floats, in_space
from minzone.geometry.frames import angle_between
from minzone.inspection.advice import in_plan_words, naming
from minzone.inspection.features.surface import Counterpart, Gauged, Median, Patch, Sheet, Sighting, Surface
from minzone.inspection.features.walls import (
    Walls,
    are_clean,
    heights_on,
    possible_rows,
    possible_walls,
    sure_walls,
    walls_about,
)
from minzone.inspection.freedoms import OpenFreedoms
from minzone.inspection.nominal import Nominal
from minzone.inspection.plan.keys import ORIENTATION, PROFILE
from minzone.inspection.results import Spots
from minzone.inspection.verdicts import Value, doubts_of_zones
from minzone.inspection.zoning import Zoned, place
from minzone.preparation.prepare import Prepared, prepare

_OTHER_SIZE = 0.1  # a pair of planes whose size differs by more than this share is not the one that the plan means
_ASKEW = 0.5  # radians


class Pairs(NamedTuple):
    """Opposite points: each measured one that has an opposite side, and the other wall's point there."""

    lower: Floats
    upper: Floats

    @property
    def middles(self) -> Floats:
        return (self.lower + self.upper) / 2


class WidthSurface(Surface):
    KEYS = frozenset({"side", "size", "size_method", "envelope", "positions", "normal", "outward", "width"})
    CHARACTERISTICS = frozenset(
        {"flatness", "position", "symmetry", "distance", "angle_between", *ORIENTATION, *PROFILE}
    )
    DIRECTION_KEY, HINT_KEY, ZONE, DATUM = "normal", "outward", "width", "widths"
    SIZE_METHODS, PROFILE_KEYS = ("two-point", "ls", "mi", "mc"), ("normal", "side", "width")
    nominal = staticmethod(Nominal.plane)

    _prepared_as = "plane"

    def _preparation_hints(self) -> dict[str, Any]:
        return {}

    def _prepare(self, steps: dict[str, Any]) -> Prepared:
        """Each wall by itself, as the face that it is."""
        whole = prepare(in_space(self._raw), "plane", box=_in_space(steps.pop("box", None)))
        walls, parts = walls_about(whole.points, self._rough_normal), []
        for sense, rows in ((-1, np.flatnonzero(~walls.is_upper)), (1, np.flatnonzero(walls.is_upper))):
            outward = sense * self._sign * walls.normal
            ready = prepare(whole.points[rows], "plane", outward=outward, direction=outward, **steps)
            parts.append((ready.points, whole.rows[rows[ready.rows]], whole.rows[rows[ready.outliers]], ready.notes))
            if (ready.points.mean(axis=0) - walls.middle) @ walls.normal * sense <= 0:
                raise DegenerateError(f"a probe of radius {steps['probe_radius']:g} cannot have had these centres")
        points, rows, outliers, notes = (np.concatenate(both) for both in zip(*parts, strict=True))
        order = rows.argsort()
        return Prepared(points[order], rows[order], np.sort(outliers), (*whole.notes, *dict.fromkeys(map(str, notes))))

    @property
    def _sign(self) -> float:
        """Out of the material, from the median plane."""
        return -1.0 if self.feature.side == "inner" else 1.0

    @cached_property
    def _possible(self) -> list[Walls]:
        return possible_walls(self._few, self.is_planar)

    def _of_its_size(self, possible: list[Walls]) -> Walls | None:
        probed = self.feature.likely_size + 2 * self._sign * (self.feature.probe_radius or 0.0)
        fitting = [own for own in possible if abs(own.size - probed) < _OTHER_SIZE * probed]
        return fitting[0] if self.feature.likely_size and len(fitting) == 1 else None

    def _sight(self, points: Floats) -> Sighting:
        possible = self._possible or possible_rows(points)
        walls = sure_walls(points, possible) or self._of_its_size(possible)
        centre = walls.middle if walls else middle_of(points)
        reach = float(np.linalg.norm(points - centre, axis=1).max())
        spans = list(walls.axes[: walls.spans]) if walls else []
        return Sighting(centre, reach, spans, walls.normal if walls and len(spans) == 2 else None, self._sign < 0)

    def sighting_along(self, direction: Floats) -> Sighting:
        if self.sighting.spans or len(self._few) < 2:
            return self.sighting
        walls = walls_about(self._few, direction)
        return self.sighting._replace(centre=walls.middle) if are_clean(walls) else self.sighting

    @cached_property
    def _rough_normal(self) -> Floats:
        """A box's corners lie on three pairs of walls. Then `outward`, the rest of the part or the size chooses."""
        hint, expected = self.hint_of(self.feature), self._expected()
        sure = sure_walls(self._few, self._possible)
        if sure and (expected is None or angle_between(expected, sure.normal) < _ASKEW):
            return sure.normal
        if expected is not None and (hint is None or angle_between(hint, expected) < _ASKEW):
            return expected
        if hint is not None:
            if walls_about(self._few, hint).spans < (1 if self.is_planar else 2):
                raise DegenerateError(f"the points of {self.name} do not show its normal: give the plan its nominals")
            return hint
        if fitting := self._of_its_size(self._possible):
            return fitting.normal
        raise DegenerateError(
            f"the points of {self.name} do not show which way its walls face: give it its `size` or `outward`"
        )

    @cached_property
    def walls(self) -> Walls:
        with naming(self.name):
            walls = walls_about(self.points, self._rough_normal)
            if not are_clean(walls):
                raise DegenerateError("the points do not lie on two parallel walls")
        return walls

    @cached_property
    def _local(self) -> Floats:
        local: Floats = (self.points - self.walls.middle) @ self.walls.axes.T
        return local

    @cached_property
    def pairs(self) -> Pairs:
        walls, found = self.walls, []
        for is_own in (~walls.is_upper, walls.is_upper):
            own = self._local[is_own]
            heights, is_opposed = heights_on(self._local[~is_own], own[:, :2], walls.size)
            found.append((own[is_opposed], np.column_stack([own[:, :2], heights])[is_opposed]))
        (lower, above), (upper, below) = found
        if not len(lower) + len(upper):
            raise DegenerateError(f"no point of {self.name} has a measured opposite side: a step is a `distance`")
        return Pairs(*(np.vstack(side) @ walls.axes + walls.middle for side in ((lower, below), (above, upper))))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Of a point that stands out from its wall, and of much that has no opposite side."""
        found, heights = [], self._local[:, 2] - self.walls.size * (self.walls.is_upper - 0.5)
        for sense in (1, -1) if len(heights) > 2 else ():
            second, highest = np.partition(sense * heights, -2)[-2:]
            if stands_out(highest - second, second - (sense * heights).min(), len(heights)):
                row = int((sense * heights).argmax())
                finding = f"One isolated point (row {row}) stands out from its wall by {highest - second:.3g}."
                found.append(Caution(Concern.OUTLIER, finding, point=(None, row)))
        share = len(self.pairs.lower) / len(self.points)
        notes = [f"Only {share:.0%} of the points of {self.name} have a measured opposite side."] if share < 0.5 else []
        return (*in_plan_words(found, self.name), *notes)

    def _skins(self, direction: Floats | None = None) -> tuple[Floats, Floats]:
        """Each wall's points, and those opposite the other's. The second is the one that `direction` points to."""
        is_upper, pairs = self.walls.is_upper, self.pairs
        skins = np.vstack([self.points[~is_upper], pairs.lower]), np.vstack([self.points[is_upper], pairs.upper])
        return skins if direction is None or direction @ self.walls.normal > 0 else skins[::-1]

    def slab(self, nominal: Nominal, placement: Placement, size: float, inside: bool) -> list[Zone]:
        """A slab between the walls, or if they must keep `inside`, a gap around them."""
        lower, upper = self._skins(placement.rotation @ nominal.direction)
        sign = 1.0 if inside else -1.0
        return [Zone(lower, nominal.ideal(-size / 2), -sign, 0.0), Zone(upper, nominal.ideal(size / 2), sign, 0.0)]

    def _envelope(self, inside: bool) -> GaugeFit:
        """Of the least-squares size, about the least-squares middle. It tilts only as far as the points show a tilt."""
        walls, start = self.walls, Placement(self.walls.axes.T, self.walls.middle)
        twists = np.eye(6)[[5, 1, 0][: 1 + walls.spans]]
        free = OpenFreedoms(twists, np.zeros(3), self.sighting.reach)
        nominal = Nominal.plane(np.zeros(3), np.eye(3)[2])
        return place([Zoned(nominal, self.slab(nominal, start, walls.size, inside))], start, free, self.prove)

    @cached_property
    def _between(self) -> GaugeFit:
        return self._envelope(inside=False)

    @cached_property
    def _around(self) -> GaugeFit:
        return self._envelope(inside=True)

    def _fitted_size(self, criterion: str) -> Value:
        if criterion == "ls":
            return Value.exactly(self.walls.size, "least-squares width (GG)")
        fit, sign = (self._around, 2) if criterion == "mc" else (self._between, -2)
        size, bound = (self.walls.size + sign * overlap for overlap in (fit.objective, fit.bound))
        rule = "narrowest parallel planes around it (GN)" if criterion == "mc" else "widest parallel planes in it (GX)"
        return Value(size, min(size, bound), max(size, bound), rule, doubts_of_zones(fit, self.name))

    def sizes(self, envelope: bool) -> list[Value]:
        method, local = (
            self.feature.size_method or "two-point",
            (self.pairs.upper - self.pairs.lower) @ self.walls.normal,
        )
        values = [Value.exactly(end, "two-point size between opposite points") for end in (local.min(), local.max())]
        if method != "two-point":
            values = [self._fitted_size(method)]
        rule = values[0].rule
        if envelope:
            values.append(self._fitted_size("mi" if self.feature.side == "inner" else "mc"))
            rule += ", and the envelope requirement"
        places = (self.pairs.middles - self.walls.middle) @ self.walls.axes.T * [1, 1, 0]
        spots = Spots.of(places, local, self.feature.limits, "Local size")
        return [value._replace(rule=rule, deviations=spots).resting_on([], self.warnings) for value in values]

    @property
    def mean_size(self) -> float:
        return self.walls.size

    def mating_size(self, modifier: str | None) -> float:
        if not self.feature.side:
            return self.walls.size
        return self._fitted_size("mi" if (self.feature.side == "inner") != (modifier == "lmr") else "mc").value

    def fitted(self) -> Nominal:
        return Nominal.plane(self.pairs.middles.mean(axis=0), self.walls.normal)

    def sheets(self) -> list[Sheet]:
        walls, sheets = self.walls, []
        for sense, is_own in ((-1, ~walls.is_upper), (1, walls.is_upper)):
            deviations = self._sign * (sense * self._local[is_own, 2] - walls.size / 2)
            wall = Nominal.plane(walls.middle + sense * walls.size / 2 * walls.normal, walls.normal)
            sheets.append(Sheet(self.points[is_own], deviations, wall))
        return sheets

    @property
    def shown_spans(self) -> Sequence[Floats]:
        return list(self.walls.axes[: self.walls.spans])

    def shown_direction(self) -> Nominal:
        self.median("iso", needs_direction=True)
        return self.fitted()

    def distant_points(self) -> Median:
        return self.median("iso")

    def median(self, standard: str, needs_direction: bool = False, mouth: Floats | None = None) -> Median:
        """The midpoints of opposite points in ISO, and the mating envelope's middle plane in ASME."""
        if needs_direction and self.walls.spans < (1 if self.is_planar else 2):
            raise DegenerateError(f"the points of {self.name} lie in rows, or are too few, to show how it is turned")
        middles = self.pairs.middles
        if standard != "asme":
            return Median(middles, "midpoints of opposite points", warnings=self.warnings)
        fit = self._between if self.feature.side == "inner" else self._around
        normal = fit.rotation[:, 2]
        on_plane = middles - np.outer((middles - fit.translation) @ normal, normal)
        rule = "middle plane of the unrelated mating envelope, as far as the points reach"
        return Median(on_plane, rule, doubts_of_zones(fit, self.name, needs_proof=True), self.warnings)

    def forms(self, characteristic: str, criterion: str) -> list[Value]:
        if min(np.count_nonzero(self.walls.is_upper), np.count_nonzero(~self.walls.is_upper)) <= 3:
            raise DegenerateError(f"three points on a wall fit exactly, so they show no flatness of {self.name}")
        middles = self.median("iso", needs_direction=True).points
        return [
            self._form(fit_plane, middles, 3, (characteristic, criterion), " about the midpoints of opposite points")
        ]

    def boundary(
        self, nominal: Nominal, placement: Placement, modifier: str, tolerance: float, mouth: Floats | None = None
    ) -> Gauged:
        size, inside = self.feature.boundary(modifier, tolerance)
        rule = f"virtual gauge of width {size:g} on the walls"
        return Gauged(self.slab(nominal, placement, size, inside), rule, warnings=self.warnings)

    def patches(self, nominal: Nominal, placement: Placement) -> list[Patch]:
        half = (self.feature.width or 0.0) / 2
        is_upper = self.walls.is_upper == (placement.rotation @ nominal.direction @ self.walls.normal > 0)
        lower, upper = self.points[~is_upper], self.points[is_upper]
        return [Patch(lower, nominal.ideal(-half), -self._sign), Patch(upper, nominal.ideal(half), self._sign)]

    def counterpart(self, name: str, surfaces: Sequence[Any], nominals: list[Nominal]) -> Counterpart:
        return MatingWalls(name, surfaces, nominals)


def _in_space(box: list[float] | None) -> list[float] | None:
    return [*box[:2], 0.0, *box[2:], 0.0] if box and len(box) == 4 else box


class MatingWalls(Counterpart):
    """Slabs or gaps that keep their basic spacing, and grow or close together until they are held."""

    has_location = True

    def __init__(self, name: str, surfaces: Sequence[WidthSurface], nominals: list[Nominal]) -> None:
        super().__init__(name, nominals)
        self._surfaces = surfaces

    @property
    def shows_orientation(self) -> bool:
        return len(self._surfaces) > 1 or self._surfaces[0].walls.spans > 0

    def fit(self, placement: Placement, free: OpenFreedoms) -> Placement:
        members = list(zip(self._surfaces, self.nominals, strict=True))
        self.require_hold([surface.pairs.middles for surface in self._surfaces], placement, free)
        slabs = []
        for surface, nominal in members:
            size = np.mean([own.mean_size for own in self._surfaces if own.feature is surface.feature])
            slabs.append(Zoned(nominal, surface.slab(nominal, placement, float(size), surface.feature.side == "outer")))
        fit = place(slabs, placement, free, self._surfaces[0].prove)
        placement = Placement(fit.rotation, fit.translation)
        self.doubts += doubts_of_zones(fit, self.name, needs_proof=self._surfaces[0].prove)
        self.middles = [_middle(surface, placement.rotation @ nominal.direction) for surface, nominal in members]
        self.warnings += [warning for surface in self._surfaces for warning in surface.warnings]
        held = ", held to the datums before it" if len(free.turns) < 3 and not self._surfaces[0].is_planar else ""
        self.rule = self.rule or f"middle plane of the closest-fitting parallel planes{held}"
        return placement


def _middle(surface: WidthSurface, normal: Floats) -> Floats:
    """A point of the middle plane of its mating envelope, with this normal."""
    normal = normal * np.sign(normal @ surface.walls.normal)
    lower, upper = surface.pairs.lower @ normal, surface.pairs.upper @ normal
    level = (lower.max() + upper.min() if surface.feature.side == "inner" else lower.min() + upper.max()) / 2
    centre: Floats = surface.pairs.middles.mean(axis=0)
    return centre + float(level - centre @ normal) * normal
