"""A hole or a shaft. One that was measured in a single ring counts as a circle."""

import math
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from minzone.errors import DegenerateError, MinzoneError
from minzone.fitting.bodies.gauge import fit_gauge
from minzone.fitting.bodies.hole_axes import Guess, HoleAxes, Trust
from minzone.fitting.cautions import Concern, concerning
from minzone.fitting.elements.circle import fit_circle
from minzone.fitting.elements.cylinder import fit_cylinder
from minzone.fitting.elements.line import fit_line
from minzone.fitting.elements.round.starts import SPARSE
from minzone.fitting.elements.sparse_axes import is_one_ring, least_squares_near, ring_direction
from minzone.fitting.pins import AxisZone, Pin
from minzone.fitting.result import Fit
from minzone.fitting.spread import middle_of, principal_axes
from minzone.geometry.arrays import Floats
from minzone.geometry.elements import Circle, Cylinder, Element, frame_of
from minzone.geometry.frames import Frame, Z, angle_between
from minzone.geometry.sections import OPEN_SIDE, Sections, cut, widest_gap
from minzone.geometry.trends import trend
from minzone.inspection.advice import in_plan_words
from minzone.inspection.features.centres import centres_of
from minzone.inspection.features.envelopes import Envelope
from minzone.inspection.features.round import SIZE_KEYS, RoundSurface
from minzone.inspection.features.skin import Rings, around_axis, on_measured_sides
from minzone.inspection.features.stretch import Stretch, stretch_of
from minzone.inspection.features.surface import Median, Readings, Sighting
from minzone.inspection.features.two_point import opposed_sizes
from minzone.inspection.nominal import Nominal
from minzone.inspection.plan.keys import LOCATION, ORIENTATION, PROFILE, RUNOUT
from minzone.inspection.verdicts import Value, doubts_of
from minzone.preparation.guide import measured
from minzone.solve.cloud import SAMPLE, Cloud

AXIS_KEYS = SIZE_KEYS | {"along", "direction", "sector", "upr", "cutoff"}
_FEW = 5  # so many points lie on several cylinders exactly
_ENOUGH = 12  # points may show an axis with no help from the rest of the part
_ROUND = 0.2  # of the radius: a first look that misses by more shows nothing


class CylinderSurface(RoundSurface):
    KEYS = AXIS_KEYS | {"sections", "length"}
    CHARACTERISTICS = frozenset(
        {"straightness", "roundness", "cylindricity", "distance", "radius", "angle_between"}
    ).union(ORIENTATION, RUNOUT, LOCATION, PROFILE)
    DIRECTION_KEY, HINT_KEY, ZONE = "direction", "along", "diameter"
    SIZE_METHODS, PIN, MEDIAN_PIN = ("two-point", "ls", "mi", "mc", "mz"), Pin, AxisZone
    nominal = staticmethod(Nominal.axis)

    @property
    def element_name(self) -> str:
        return "circle" if self.is_ring else "cylinder"

    @cached_property
    def is_ring(self) -> bool:
        """Whether its points show no more than one section."""
        is_flat = self._looks_like_a_ring if self.points is self._few else is_one_ring(self.points)
        return is_flat or (len(self.points) <= _FEW and self._expected() is not None)

    @cached_property
    def _section_direction(self) -> Floats | None:
        return self._direction_of_section(self.points)

    def _direction_of_section(self, points: Floats) -> Floats | None:
        if self.is_planar or len(points) < 3:
            return None
        if len(points) <= _FEW and not is_one_ring(points):
            return self._expected()
        return ring_direction(points, self._expected())

    @cached_property
    def half_length(self) -> float:
        return 0.0 if self.is_ring else float(np.ptp(self.local[:, 2])) / 2

    def _preparation_hints(self) -> dict[str, Any]:
        few, feature = self._few, self.feature
        if feature.shape == "cylinder" and len(few) > _FEW and not is_one_ring(few):
            return {"side": feature.side, "near": self._near(few, feature.probe_radius or 0.0)}
        direction = self._direction_of_section(few)
        if direction is None and feature.shape == "cylinder" and len(few) > 2 and is_one_ring(few):
            direction = principal_axes(few)[2][2]
        return {"side": feature.side, "direction": direction}

    def _sight(self, points: Floats) -> Sighting:
        with suppress(MinzoneError):  # its checks will say why
            if self._looks_like_a_ring:
                return self._sighting_of(self._first_fit, len(points) > 3)._replace(is_of_path=True)
            if len(points) >= _ENOUGH and not concerning(Concern.RIVAL_AXIS, self._first_fit.warnings):
                return self._sighting_of(self._first_fit, shows_axis=True)
        return self._sighting_of(None, shows_axis=False)

    @cached_property
    def _looks_like_a_ring(self) -> bool:
        return self.feature.shape == "circle" or is_one_ring(self._few)

    @cached_property
    def _first_fit(self) -> Fit[Any]:
        """By least squares, with no help from the rest of the part. Where the few points are all, it serves again."""
        return fit_circle(self._few, "ls") if self._looks_like_a_ring else fit_cylinder(self._few, "ls")

    def sighting_along(self, direction: Floats) -> Sighting:
        if self.sighting.direction is None and not self.is_planar:
            with suppress(MinzoneError):
                return self._sighting_of(fit_circle(self._few, "ls", direction=direction), shows_axis=False)
        return self.sighting

    def _sighting_of(self, fit: Fit[Any] | None, shows_axis: bool) -> Sighting:
        points = self._few
        if fit and fit.form < _ROUND * fit.element.radius < np.ptp(points, axis=0).max():
            frame = frame_of(fit.element)
            centre, axis = frame.origin, frame.z if shows_axis else None
        else:
            centre, axis = middle_of(points), None
        reach = float(np.linalg.norm(points - centre, axis=1).max())
        return Sighting(centre, reach, [] if axis is None else [axis], axis, self.feature.side == "inner")

    def _fit(self, points: Floats, criterion: Any, direction: Floats | None) -> Fit[Any]:
        is_first = criterion == "ls" and points is self._few
        if self.is_ring:
            direction = self._section_direction if direction is None else direction
            if direction is None and is_first and self._looks_like_a_ring:
                return self._first_fit
            if direction is None and points is not self.points:
                direction = self.frame.z
            return fit_circle(points, criterion, direction=direction, prove=self.prove)
        if direction is not None:
            return fit_cylinder(points, criterion, direction=direction, prove=self.prove)
        if points is not self.points:
            return fit_cylinder(points, criterion, near=self._ideal_frame.z, prove=self.prove)
        if self._rough_axis is None:
            return self._first_fit if is_first else fit_cylinder(points, criterion, prove=self.prove)
        # That direction is only rough: it picks the least-squares axis, about which the others are sought.
        if criterion == "ls":
            return least_squares_near(points, self._rough_axis)
        return fit_cylinder(points, criterion, near=self.frame.z, prove=self.prove)

    @cached_property
    def _rough_axis(self) -> Floats | None:
        return self._near(self.points)

    def _near(self, points: Floats, probe_radius: float = 0.0) -> Floats | None:
        """A few points may lie on several cylinders. Then `along`, the rest of the part or the size chooses."""
        if self.feature.along or (len(points) >= SPARSE and self.sighting.direction is not None):
            return self.hint_of(self.feature)
        if (expected := self._expected()) is not None or not self.feature.likely_size or len(points) >= SPARSE:
            return expected
        radius = self.feature.likely_size / 2 + (-probe_radius if self.feature.side == "inner" else probe_radius)
        return fit_cylinder(points, "ls", radius=abs(radius)).element.direction

    def _without_strays(self) -> Cylinder:
        known = self.frame.z if self.is_ring else self._expected()
        guess = Guess(self.frame.z, Trust.POSSIBLE) if known is None else Guess(known, Trust.KNOWN)
        likely = self.feature.likely_size / 2
        hole = HoleAxes(Cloud(self.points, name=self.name), [guess], likely).holes[0]
        return Cylinder(hole.ends.mean(axis=0), hole.axis, hole.radius)

    def _fill(self, stretch: Stretch | None) -> Floats:
        stretch = stretch or self._measured_stretch(None, None)
        ends = None if self.is_ring else (stretch.low, stretch.high)
        return measured(self._ideal_frame, around_axis(self._sound, ends, self._sound_rings()), 3)

    def _sound_rings(self) -> Rings | None:
        """Its own sections, if they were measured as such and all their points belong to the surface."""
        is_clean = self._ideal is self.least_squares().element and len(self._sound) == len(self.points)
        if not is_clean or self.feature.sections or self.sections.banded or len(self.points) > SAMPLE:
            return None
        with suppress(MinzoneError):  # a section that is no circle may need no centre
            return Rings(self.sections, self.centres)
        return None

    def _is_among(self, local: Floats) -> np.ndarray:
        return on_measured_sides(np.arctan2(local[:, 1], local[:, 0]), np.arctan2(self._sound[:, 1], self._sound[:, 0]))

    def _skin_along(self, direction: Floats) -> Floats:
        """One ring shows no axis, so it is filled square to that of its zone."""
        if not self.is_ring or len(self.skin) == len(self.points):
            return self.skin
        frame = frame_of(self.fit("ls", direction).element)
        sound = frame.local(measured(self._ideal_frame, self._sound, 3))
        ring = around_axis(sound, None)
        is_among = on_measured_sides(np.arctan2(ring[:, 1], ring[:, 0]), np.arctan2(sound[:, 1], sound[:, 0]))
        return np.vstack([self.points, measured(frame, ring[is_among], 3)])

    @property
    def _skin_words(self) -> str:
        gap = widest_gap(np.arctan2(self._sound[:, 1], self._sound[:, 0]))
        closed = f", closed by least squares over the {math.degrees(gap):.0f} degrees without any"
        return super()._skin_words + (closed if gap > OPEN_SIDE else "")

    def _stretch(self, mouth: Floats | None) -> Stretch:
        if self.is_ring:
            return Stretch(0.0, 0.0, ", in its one section")
        return self._measured_stretch(self.feature.length, mouth)

    def _measured_stretch(self, length: float | None, mouth: Floats | None) -> Stretch:
        heights, frame = self._sound[:, 2], self._ideal_frame
        start = None if mouth is None else float((mouth - frame.origin) @ frame.z)
        return stretch_of(float(heights.min()), float(heights.max()), length, start)

    def _drawn_out(self, axis: Frame, mouth: Floats | None) -> Floats:
        """The heights along this axis between which it is judged."""
        heights = (self.points - axis.origin) @ axis.z
        if self.feature.length:
            stretch, frame = self._stretch(mouth), self._ideal_frame
            ends = (frame.origin + np.outer([stretch.low, stretch.high], frame.z) - axis.origin) @ axis.z
            heights = np.append(heights, ends)
        return np.array([heights.min(), heights.max()])

    def looseness(self, mouth: Floats | None = None, direction: Floats | None = None) -> tuple[float, str]:
        if self.is_ring:
            return super().looseness()
        found = self._loose_at(self._drawn_out(self.frame, mouth))
        if direction is not None and self.feature.length:
            unplaced = self._stretch(mouth).slack * math.sin(angle_between(direction, self.frame.z))
            if unplaced > found + 1000 * self.rounding:
                why = f"nothing says where the `length` of {self.name} starts, as a `position` at one end would"
                return found + unplaced, why
        return found, f"the points of {self.name} hardly fix the ends of its axis"

    def _loose_at(self, heights: Floats) -> float:
        shares = (heights / self.half_length).tolist()
        return self._loose([np.array([[0, 1, 0, share, 0], [0, 0, 1, 0, share]]) for share in shares])

    def fitted(self) -> Nominal:
        return Nominal.axis(self.frame.origin, self.frame.z)

    def shown_direction(self) -> Nominal:
        self._require_axis()
        return self.fitted()

    def _require_axis(self) -> None:
        if self.is_ring:
            raise DegenerateError(f"{self.name} was measured in one section, which gives no axis")

    def projected(self, standard: str, start: Floats, reach: Floats) -> Median:
        self._require_axis()
        fit, how = self.associated(self.mating) if standard == "asme" else (self.least_squares(), "")
        axis, kind = (
            frame_of(fit.element),
            "unrelated mating envelope" if standard == "asme" else "least-squares cylinder",
        )
        ends = axis.origin + np.outer(([start, start + reach] - axis.origin) @ reach / (axis.z @ reach), axis.z)
        loose = (
            self._loose_at(self.frame.local(ends)[:, 2]),
            f"the points of {self.name} hardly fix its axis so far out",
        )
        rule, warnings = f"axis of the {kind}{how}, projected over {np.linalg.norm(reach):.6g}", []
        if (self.frame.origin - start) @ reach > self.rounding * np.linalg.norm(reach):
            warnings.append(
                f"The projected zone runs into {self.name}: its `position` should be at its mouth, and its `direction` "
                "should point out of the part."
            )
        return Median(ends, rule, doubts_of(fit, self.name), tuple(warnings), loose)

    @cached_property
    def sections(self) -> Sections:
        if self.is_ring:
            return Sections([np.arange(len(self.points))], False)
        x, y, z = self.local.T
        return cut(z, np.arctan2(y, x), self.fit("ls").element.radius, self.feature.sections)

    @cached_property
    def _levelled(self) -> Floats:
        """`local`, without the taper or waist that the points of a band would take for a shape of their section."""
        if not self.sections.banded:
            return self.local
        x, y, z = self.local.T
        radii = np.hypot(x, y) + 1e-100
        scales = 1 - trend(radii, z, np.arctan2(y, x), len(self.sections.rows)) / radii
        return np.column_stack([scales * x, scales * y, z])

    @cached_property
    def _lean(self) -> Floats:
        """Of the axis for each unit of height, where a taper has swung the least-squares one."""
        if not self.sections.banded:
            return Z
        direction = fit_cylinder(self._levelled, "ls", near=Z).element.direction
        lean: Floats = direction / direction[2]
        return lean

    @cached_property
    def centres(self) -> Floats:
        """Each section's least-squares centre, about the least-squares axis."""
        sections = [self._levelled[rows] for rows in self.sections.rows]
        heights = [points[:, 2].sum() / len(points) for points in sections]
        if self.sections.banded:
            sections = [own - (own[:, 2:] - height) * self._lean for own, height in zip(sections, heights, strict=True)]
        return np.column_stack([centres_of([points[:, :2] for points in sections]), heights])

    def envelope(self, direction: Floats, turns: Floats) -> Envelope:
        if not len(turns):
            return self._centred_envelope(direction)
        if len(turns) == 1 and not self.is_ring:  # the largest pin that may turn about that axis finds the direction
            frame = Frame(self.frame.origin, turns[0])
            pin = self._pin(
                Nominal.axis(np.zeros(3), frame.axes @ direction),
                2 * self.fit("ls").element.radius,
                self.mating == "mc",
                self._filling,
            )
            gauge = fit_gauge([pin], ["tx", "ty", "tz", "rz"], frame, prove=self.prove)
            fit, how = self.associated(self.mating, gauge.rotation @ frame.axes @ direction)
        else:
            fit, how = self.associated(self.mating)
        axis = frame_of(fit.element)
        ends = axis.origin + fit.element.radius * np.array([-axis.z, axis.z]) if self.is_ring else self._ends(axis)
        return Envelope(ends, fit.element.radius, fit, how)

    def _ends(self, axis: Frame, mouth: Floats | None = None) -> Floats:
        ends: Floats = axis.origin + np.outer(np.zeros(2) if self.is_ring else self._drawn_out(axis, mouth), axis.z)
        return ends

    def median(self, standard: str, needs_direction: bool = False, mouth: Floats | None = None) -> Median:
        """Section centres in ISO, and the ends of the mating envelope's axis in ASME."""
        if needs_direction:
            self._require_axis()
        extent = self._stretch(mouth).words
        if standard == "asme":
            fit, how = self.associated(self.mating)
            rule = f"axis of the unrelated mating envelope{how}{extent}"
            return Median(self._ends(frame_of(fit.element), mouth), rule, doubts_of(fit, self.name))
        centres = self.centres
        if not self.is_ring and (self.sections.banded or self.feature.length):
            centres = self._with_ends(centres, self._drawn_out(self.frame, mouth))
        rule = f"least-squares centres of {self.sections.describe()}{'' if self.is_ring else extent}"
        return Median(measured(self.frame, centres, 3), rule, doubts_of(self.fit("ls"), self.name))

    def _with_ends(self, centres: Floats, heights: Floats) -> Floats:
        """A section's centre lies inside it, but the median line runs on to the ends, along the axis."""
        ends = centres[[0, -1]] + np.outer(heights - centres[[0, -1], 2], self._lean)
        return np.vstack([ends[:1], centres, ends[1:]])

    def forms(self, characteristic: str, criterion: str) -> list[Value]:
        asked = characteristic, criterion
        if characteristic == "cylindricity":
            if self.is_ring:
                raise DegenerateError(f"{self.name} was measured in one section, which shows no cylindricity")
            return [self._form(lambda *_, **__: self.fit(criterion), self.points, 5, asked)]
        sections = self.sections
        if characteristic == "straightness":
            if len(sections.rows) < 3:
                raise DegenerateError(
                    f"an axis needs three sections to bend, and {self.name} has {sections.describe()}"
                )
            return [
                self._form(
                    fit_line, self.centres, 2, asked, f" about the least-squares centres of {sections.describe()}"
                )
            ]
        how, doubts = (
            f", worst of {sections.describe()} square to the least-squares axis",
            doubts_of(self.fit("ls"), self.name),
        )
        values = [self._form(fit_circle, self._levelled[rows, :2], 3, asked, how) for rows in sections.rows]
        return [value.resting_on(doubts, sections.warnings) for value in values]

    def _two_point_sizes(self) -> list[Value]:
        sections, fit = self.sections, self.fit("ls")
        pairs = zip(sections.rows, self.centres, strict=True)
        found = np.concatenate([opposed_sizes(self.local[rows, :2] - centre[:2]) for rows, centre in pairs])
        rule, share = f"two-point size in {sections.describe()}", len(found) / len(self.points)
        ends, warnings = [found.min(), found.max()] if len(found) else [], in_plan_words(fit.warnings, self.name)
        values = [Value.exactly(end, rule).resting_on(doubts_of(fit, self.name), warnings) for end in ends]
        if share < 0.5:
            doubt = f"the opposite side of {self.name} was not measured; `size_method = 'ls'` needs none"
            values.append(Value.exactly(2 * fit.element.radius, rule).resting_on([doubt]))
        elif share < 0.9:
            note = f"Only {share:.0%} of the points of {self.name} have a measured opposite side."
            values = [value.resting_on([], [note]) for value in values]
        return values

    def readings(self, local: Floats, is_total: bool = False) -> Readings:
        x, y, z = local.T
        radii, sections = np.hypot(x, y), Sections([np.arange(len(local))], False)
        if not (self.feature.shape == "circle" or is_one_ring(self.points)):
            sections = cut(z, np.arctan2(y, x), float(radii.mean()), self.feature.sections)
        return Readings("radial", radii, z, sections)

    def as_read(self, local: Floats, values: Floats, one_section: bool) -> tuple[Floats, Element]:
        angles, level = np.arctan2(local[:, 1], local[:, 0]), float(values.max() + values.min()) / 2
        local = np.column_stack([values * np.cos(angles), values * np.sin(angles), local[:, 2]])
        if one_section or self.is_ring:
            return local[:, :2], Circle(np.zeros(2), level)
        return local, Cylinder(0 * Z, Z, level)
