"""A taper or a countersink. Without its taper it is a cylinder, which answers for its sections."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from minzone.errors import DegenerateError
from minzone.fitting.bodies.body import Placement
from minzone.fitting.bodies.zones import Ideal
from minzone.fitting.result import Fit
from minzone.geometry.arrays import Floats
from minzone.geometry.elements import Element
from minzone.inspection.features.cylinder import CylinderSurface
from minzone.inspection.features.revolved import RevolvedSurface
from minzone.inspection.features.surface import Counterpart, Median, Patch, Readings
from minzone.inspection.freedoms import OpenFreedoms
from minzone.inspection.nominal import Nominal
from minzone.inspection.placing import Mark, Marks, adjusted
from minzone.inspection.plan.keys import LOCATION, ORIENTATION, RUNOUT, Feature
from minzone.inspection.verdicts import Value, doubts_of
from minzone.preparation.guide import measured
from minzone.solve.measure import Kind

_ACROSS = 0.5  # the cosine of the most that a plane, from which a height is taken, may lean to the axis


class ConeSurface(RevolvedSurface):
    KEYS = frozenset({"side", "direction", "along", "positions", "bolt_circle", "angle", "sections"})
    CHARACTERISTICS = frozenset(
        {"conicity", "roundness", "straightness", "profile", "included_angle", "diameter", "distance", "angle_between"}
    ).union(ORIENTATION, RUNOUT, LOCATION)
    DATUM, PARAMETERS, PROFILE_KEYS = "cones", 6, ("side", "angle")

    @property
    def hint(self) -> Floats | None:
        """A cone shows its own sense."""
        return self._unaided.element.direction if self._unaided else super().hint

    def as_probed(self, nominal: Nominal) -> Nominal:
        """The apex of a slim cone is too uncertain to place the drawing."""
        return nominal.median

    @property
    def _half_angle(self) -> float:
        return math.radians(self.least_squares().element.angle / 2)

    @cached_property
    def _half_length(self) -> float:
        return float(np.ptp(self.local[:, 2])) / 2

    def _with_taper(self, local: Floats, sense: float) -> Floats:
        """Measured points from local ones, with the least-squares taper added or taken off."""
        radii = np.hypot(local[:, 0], local[:, 1])
        scales = 1 + sense * math.tan(self._half_angle) * local[:, 2] / (radii + 1e-100)
        return measured(self.frame, np.column_stack([local[:, :2] * scales[:, None], local[:, 2]]), 3)

    @cached_property
    def _tube(self) -> CylinderSurface:
        feature = Feature(shape="cylinder", side=self.feature.side, sections=self.feature.sections)
        feature = feature.model_copy(update={"along": self.frame.z.tolist()})
        return CylinderSurface(self.name, feature, self._with_taper(self.local, -1), self.depth, lambda: self.frame.z)

    def _slopes(self, local: Floats) -> Floats:
        """The radius, the taper over half the length, and the axis' shifts and tilts; all per unit of radius."""
        radii, along = np.hypot(local[:, 0], local[:, 1])[:, None] + 1e-100, local[:, 2:] / self._half_length
        outward, levers = local[:, :2] / radii, along + radii * math.tan(self._half_angle) / self._half_length
        return math.cos(self._half_angle) * np.hstack([np.ones_like(along), along, outward, outward * levers])

    def _ends(self) -> Floats:
        heights = self.local[:, 2]
        ends: Floats = self.frame.origin + np.outer([heights.min(), heights.max()], self.frame.z)
        return ends

    def median(self, standard: str, needs_direction: bool = False, mouth: Floats | None = None) -> Median:
        """Section centres in ISO, and the ends of the least-squares axis in ASME."""
        doubts = doubts_of(self.least_squares(), self.name)
        if standard == "asme":
            rule = f"axis of the least-squares cone, over the measured length of {2 * self._half_length:.3g}"
            return Median(self._ends(), rule, doubts)
        return self._tube.median(standard, needs_direction)._replace(doubts=doubts)

    def looseness(self, mouth: Floats | None = None, direction: Floats | None = None) -> tuple[float, str]:
        wanted = [np.hstack([np.zeros((2, 2)), np.eye(2), end * np.eye(2)]) for end in (-1, 1)]
        wanted = [rows * math.cos(self._half_angle) for rows in wanted]  # a flat cone is no poor layout
        return self._loose(wanted), f"the points of {self.name} hardly fix the ends of its axis"

    def forms(self, characteristic: str, criterion: str) -> list[Value]:
        if characteristic == "conicity":
            return super().forms(characteristic, criterion)
        doubts = doubts_of(self.least_squares(), self.name)
        return [value.resting_on(doubts) for value in self._tube.forms(characteristic, criterion)]

    def readings(self, local: Floats, is_total: bool = False) -> Readings:
        """Normal to the surface. Total runout is taken at the drawn angle, if the plan gives one."""
        half = math.radians(self.feature.angle / 2) if is_total and self.feature.angle else self._half_angle
        radii, heights = np.hypot(local[:, 0], local[:, 1]), local[:, 2] - local[:, 2].mean()
        taper = math.copysign(math.sin(half), heights @ (self.local[:, 2] - self.local[:, 2].mean()))
        values = (radii - radii.mean()) * math.cos(half) - heights * taper + radii.mean()
        return self._tube.readings(local)._replace(kind="normal", values=values)

    def as_read(self, local: Floats, values: Floats, one_section: bool) -> tuple[Floats, Element]:
        return self._tube.as_read(local, values, one_section)

    @cached_property
    def skin(self) -> Floats:
        """Its points, and the surface between them."""
        filling = self._tube.skin[len(self.points) :]
        return np.vstack([self.points, self._with_taper(self.frame.local(filling), 1)])

    def ideal(self, nominal: Nominal) -> Ideal:
        half = math.radians(self.feature.angle / 2) if self.feature.angle else self._half_angle
        return Ideal(Kind.CONICAL, nominal.ideal().section, 0.0, half)

    def patches(self, nominal: Nominal, placement: Placement) -> list[Patch]:
        self.require_sense(placement.rotation @ nominal.direction)
        return [Patch(self.skin, self.ideal(nominal), self.sign)]

    def require_sense(self, direction: Floats) -> None:
        if direction @ self.frame.z < 0:
            raise DegenerateError(f"{self.name} opens against its `direction`, which must point to its wide end")

    def dimension(self, characteristic: str, base: Nominal | None = None, height: float = 0.0) -> Value:
        cone, cosine = self.least_squares().element, math.cos(self._half_angle)
        if characteristic == "included_angle":
            loose = self._loose([cosine * np.eye(6)[1:2]]) * cosine / self._half_length
            return self._of_the_fit(cone.angle, "angle of the least-squares cone", math.degrees(2 * loose))
        assert base is not None
        if abs(lean := base.direction @ self.frame.z) < _ACROSS:
            raise DegenerateError(
                f"the axis of {self.name} does not run across the plane that its height is taken from"
            )
        crossing = (base.position - self.frame.origin) @ base.direction / lean
        at = crossing - math.copysign(1.0, crossing) * height
        loose = self._loose([cosine * np.array([[1.0, at / self._half_length, 0, 0, 0, 0]])]) / cosine
        rule = f"diameter of the least-squares cone, {height:g} along its axis from where that meets the plane"
        if (radius := cone.radius + at * math.tan(self._half_angle)) <= 0:
            raise DegenerateError(f"a `height` of {height:g} lies beyond the apex of {self.name}")
        return self._of_the_fit(2 * radius, rule, 2 * loose)

    def counterpart(self, name: str, surfaces: Sequence[Any], nominals: list[Nominal]) -> Counterpart:
        return SeatedCones(name, surfaces, nominals)

    def held_axis(self, direction: Floats | None) -> tuple[Fit[Any], Floats]:
        """Its minimax cone, with this direction or a free one, and the ends of that cone's axis."""
        fit = self._fitter(
            self.points, direction=direction, near=self.frame.z if direction is None else None, prove=self.prove
        )
        heights = (self.points - fit.element.point) @ fit.element.direction
        return fit, fit.element.point + np.outer([heights.min(), heights.max()], fit.element.direction)


class SeatedCones(Counterpart):
    """A cone of the drawn angle would rock on a part whose angle is off, so the axis is that of the minimax cone.

    Along that axis, a cone of the drawn angle slides in until it touches.
    """

    has_location = True

    def __init__(self, name: str, surfaces: Sequence[ConeSurface], nominals: list[Nominal]) -> None:
        super().__init__(name, nominals)
        self._members = list(zip(surfaces, nominals, strict=True))

    def fit(self, placement: Placement, free: OpenFreedoms) -> Placement:
        marks, self.middles, is_one = [], [], len(self._members) == 1
        for surface, nominal in self._members:
            direction = placement.rotation @ nominal.direction
            surface.require_sense(direction)
            fit, ends = surface.held_axis(None if free.swings(nominal.direction) else direction)
            self.rely_on(fit, surface.name)
            self.middles.append(ends.mean(axis=0))
            marks += [Mark(nominal.median, point) for point in (ends if is_one else self.middles[-1:])]
        placement = adjusted(placement, free, Marks.of(marks))
        along = free.leaving(nominal.median for nominal in self.nominals)
        touches = []
        for surface, nominal in self._members:
            ideal = surface.ideal(nominal)
            proud = (surface.sign * ideal.deviations(placement.drawn(surface.skin))).max()
            apex = nominal.position - surface.sign * proud / math.sin(ideal.constant) * nominal.direction
            touches.append(Mark(Nominal.plane(nominal.position, nominal.direction), placement.measured(apex)))
        axis = "axis of the minimax cone" if is_one else "middles of the minimax cones"
        self.rule = f"{axis}, along which a cone of the drawn angle slides until it touches"
        return adjusted(placement, along, Marks.of(touches))
