"""What planes and lines share: they are faces, with material on one side, and a datum touches them from outside."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from minzone.errors import DegenerateError
from minzone.fitting.bodies.body import Placement
from minzone.fitting.cautions import Concern, concerning
from minzone.fitting.elements.angularity import fit_inclined
from minzone.fitting.elements.constrained_plane import touching_normal
from minzone.fitting.elements.line import fit_line
from minzone.fitting.elements.plane import fit_plane
from minzone.fitting.result import Fit
from minzone.fitting.spread import principal_axes, sure_spans
from minzone.geometry.arrays import Floats, length, unit
from minzone.geometry.elements import Line
from minzone.geometry.frames import angle_between, axes_about, cross
from minzone.inspection.features.surface import Counterpart, Median, Patch, Sheet, Sighting, Surface
from minzone.inspection.freedoms import TYPED, OpenFreedoms
from minzone.inspection.nominal import Nominal
from minzone.inspection.placing import Mark, Marks, adjusted

_ROUGH = math.radians(60)  # how far `outward` may be from the measured normal
# A datum's reach across the axis of a turn that it fixes, as a share of its reach along that axis:
_LEAST_SLANT = 0.05  # for a line
_LEAST_WIDTH = 0.002  # for a face


class FlatSurface(Surface):
    DIRECTION_KEY, HINT_KEY, ZONE, DATUM = "normal", "outward", "width", "faces"
    PROFILE_KEYS = ("normal",)
    SPANS: ClassVar[int]  # in how many directions it extends
    nominal = staticmethod(Nominal.plane)

    @cached_property
    def outward(self) -> Floats | None:
        """Away from the material, as measured: as the rest of the part has it, or else roughly."""
        hint, expected = self.hint_of(self.feature), self._expected()
        if hint is None or (expected is not None and hint @ expected >= math.cos(_ROUGH)):
            return expected
        return hint

    def _preparation_hints(self) -> dict[str, Any]:
        if not self.feature.probe_radius:
            return {}
        if self.outward is None:
            raise DegenerateError(f"nothing says from which side {self.name} was probed: give it `outward`")
        return {"outward": self.outward, "direction": self._unshown_direction(self.outward)}

    @abstractmethod
    def _unshown_direction(self, outward: Floats) -> Floats | None:
        """The direction of its element, if its points are too few to show it."""

    def as_probed(self, nominal: Nominal) -> Nominal:
        return nominal._replace(position=nominal.position + (self.feature.probe_radius or 0.0) * nominal.direction)

    def _sight(self, points: Floats) -> Sighting:
        centre, spans = points.mean(axis=0), sure_spans(points)
        reach = float(np.linalg.norm(points - centre, axis=1).max())
        if len(spans) == 2 and not self.is_planar and self.feature.shape == "plane":
            return Sighting(centre, reach, list(spans), cross(*spans), is_face=True)
        return Sighting(centre, reach, list(spans[:1]), is_face=True)

    def counterpart(self, name: str, surfaces: Sequence[Any], nominals: list[Nominal]) -> Counterpart:
        return TouchingPlane(name, surfaces, nominals)

    def median(self, standard: str, needs_direction: bool = False, mouth: Floats | None = None) -> Median:
        if needs_direction and (count := len(self.points)) <= self.SPANS:
            shape = self.feature.shape
            raise DegenerateError(
                f"too few points: a {shape} needs at least {self.SPANS + 1}, and {self.name} has {count}"
            )
        return Median(self.points)

    def patches(self, nominal: Nominal, placement: Placement) -> list[Patch]:
        return [Patch(self.points, nominal.ideal(), 1.0)]

    def outward_sense(self) -> Floats | None:
        return self.outward

    def _known_outward(self) -> Floats:
        if self.outward is None:
            raise DegenerateError(f"nothing says on which side of {self.name} the material is: give it `outward`")
        return self.outward

    def fitted(self) -> Nominal:
        """Where the points do not show the normal, the rest of the part does."""
        outward = self._expected() if self.sighting.direction is None else self.sighting.direction
        if outward is None:
            outward = self._known_outward()
        spans = np.reshape(self.sighting.spans, (-1, 3))
        return Nominal.plane(self.points.mean(axis=0), unit(outward - outward @ spans.T @ spans))

    def sheets(self) -> list[Sheet]:
        fitted = self.fitted()
        sign = -1.0 if self.outward is not None and self.outward @ fitted.direction < 0 else 1.0
        return [Sheet(self.points, sign * (self.points - fitted.position) @ fitted.direction, fitted)]

    def distant_points(self) -> Median:
        return Median(self.points, "nearest and furthest point")

    def base(self, direction: Floats | None = None) -> tuple[Nominal, Median]:
        """Associated as a datum. It tilts only as far as its points show a tilt."""
        own, spans = self.fitted(), self.sighting.spans
        if direction is not None:
            own, spans = Nominal.plane(own.position, direction), []
        elif len(spans) < self.SPANS and self._expected() is None:
            raise DegenerateError(
                f"the points of {self.name} do not show its normal: measure more, or give its nominals"
            )
        own = Nominal.plane(own.position, own.direction * np.sign(own.direction @ self._known_outward()))
        turns = np.array([cross(own.direction, span) for span in spans]).reshape(-1, 3)
        free = OpenFreedoms(np.hstack([turns, 0 * turns]), own.position, self.sighting.reach or 1.0).with_shifts()
        plane = TouchingPlane(self.name, [self], [own])
        placement = plane.fit(Placement(np.eye(3), np.zeros(3)), free)
        found = Nominal.plane(placement.measured(own.position), placement.rotation @ own.direction)
        rule = plane.rule.partition(", held")[0]
        return found, Median(self.points, rule, tuple(plane.doubts), tuple(plane.warnings))


class TouchingPlane(Counterpart):
    """One plane for all the faces of a datum, once their basic offsets are taken off."""

    has_location = False

    def __init__(self, name: str, surfaces: Sequence[FlatSurface], nominals: list[Nominal]) -> None:
        super().__init__(name, nominals)
        self._surfaces, self._first = surfaces, surfaces[0]
        self._title = self._first.name if len(surfaces) == 1 else name
        self._offsets = [nominals[0].direction @ (own.position - nominals[0].position) for own in nominals]

    def fit(self, placement: Placement, free: OpenFreedoms) -> Placement:
        nominal = self.nominals[0]
        if free.swings(nominal.direction):
            # The offsets are taken off along the normal that is being sought, which a few rounds settle.
            for _ in range(3 if any(self._offsets) else 1):
                self.doubts, self.warnings = [], []
                normal = self._associate(placement.rotation @ nominal.direction, free.turns @ placement.rotation.T)
                spans = [Mark(nominal, along, is_point=False) for along in axes_about(normal)[:2]]
                placement = adjusted(placement, free, Marks.of(spans))
        self.rule = self.rule or "touching plane, held in orientation"
        normal = placement.rotation @ nominal.direction
        self._check_outward(normal)
        points = self._points(normal)
        self.middles = [surface.points.mean(axis=0) for surface in self._surfaces]
        highest = Mark(nominal, points[(points @ normal).argmax()])
        return adjusted(placement, free.leaving_orientation([nominal]), Marks.of([highest]))

    def holding_places(self, placement: Placement, pivot: Floats) -> list[Floats]:
        return [nominal.near(pivot).position for nominal in self.nominals]

    def _points(self, normal: Floats) -> Floats:
        if len(self._surfaces) == 1:
            return self._first.points
        return np.vstack(
            [own.points - offset * normal for own, offset in zip(self._surfaces, self._offsets, strict=True)]
        )

    def _associate(self, rough: Floats, turns: Floats) -> Floats:
        """The outward normal that the points give, turned from `rough` about the measured axes `turns`."""
        points, axis = self._points(rough), turns[0] if len(turns) == 1 else None
        self._require_leverage(points, rough, axis)
        if self._first.feature.association == "minimax":
            fit, normal = self._narrowest_zone(points, rough, axis)
            self.rely_on(fit, self._title)
            self.rule = "minimax plane, touching from outside"
        else:
            if self._first.depth.details:  # the touching plane rests on any speck that the zone does
                zone = self._narrowest_zone(points, rough, axis)[0]
                self.warn(concerning(Concern.OUTLIER, zone.warnings), self._title)
            normal, self.rule = touching_normal(points, rough, axis), "constrained least-squares plane"
        if axis is not None:
            self.rule += ", held at its angle to the datums before it"
        return normal * math.copysign(1.0, normal @ rough)

    def _require_leverage(self, points: Floats, rough: Floats, axis: Floats | None) -> None:
        """Points in a row cannot tell how a face is turned about that row, though their scatter would seem to."""
        name, is_line = self._first.name, self._first.feature.shape == "line" and len(self._surfaces) == 1
        if axis is None:
            if is_line:
                raise DegenerateError(
                    f"{name} is a line, which fixes one turn and not two: in 3-D it must follow a plane or an axis"
                )
            spreads = principal_axes(points)[1]
            if spreads[1] < _LEAST_WIDTH * spreads[0]:
                raise DegenerateError(f"the points of {name} are collinear, or nearly, so they fix no plane")
            return
        lever = np.ptp(points @ unit(np.cross(axis, rough)))
        if lever < (_LEAST_SLANT if is_line else _LEAST_WIDTH) * np.ptp(points @ axis):
            raise DegenerateError(f"the points of {name} run along the axis of the turn that they should fix")

    def _narrowest_zone(self, points: Floats, rough: Floats, axis: Floats | None) -> tuple[Fit[Any], Floats]:
        prove = self._first.prove
        if axis is None:
            plane = fit_plane(points, prove=prove)
            return plane, plane.element.normal
        if abs(rough @ axis) > TYPED:
            inclined = fit_inclined(points, axis, angle_between(rough, axis), True, prove=prove)
            assert not isinstance(inclined.element, Line)
            return inclined, inclined.element.normal
        view = axes_about(axis)[:2]
        line = fit_line(points @ view.T, prove=prove)
        return line, line.element.direction[::-1] * [1, -1] @ view

    def _check_outward(self, normal: Floats) -> None:
        for surface in self._surfaces:
            hint = surface.hint_of(surface.feature)
            if hint is not None and hint @ normal < math.cos(_ROUGH):
                degrees = math.degrees(math.atan2(length(np.cross(hint, normal)), hint @ normal))
                raise DegenerateError(
                    f"the normal of {surface.name} contradicts its outward direction, which is {degrees:.0f} degrees "
                    "from where the drawing has it: the drawing's axes are right-handed"
                )
