"""What circles, cylinders and spheres share: a size, a mating envelope, and a place in a gauge."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from minzone.errors import DegenerateError, MinzoneError
from minzone.fitting.bodies.body import Placement
from minzone.fitting.bodies.hole_axes import FittedPin
from minzone.fitting.bodies.zones import Zone
from minzone.fitting.cautions import Concern, concerning
from minzone.fitting.options import CRITERIA
from minzone.fitting.pins import Pin
from minzone.fitting.result import Fit
from minzone.geometry.arrays import Floats, squared_lengths
from minzone.geometry.elements import Circle, Cylinder, Sphere, frame_of
from minzone.geometry.frames import Frame
from minzone.inspection.advice import in_plan_words, naming
from minzone.inspection.depth import Depth
from minzone.inspection.features.envelopes import Envelope, MatingEnvelopes
from minzone.inspection.features.looseness import Looseness
from minzone.inspection.features.skin import sound_rows
from minzone.inspection.features.stretch import Stretch
from minzone.inspection.features.surface import SELECTION_KEYS, Counterpart, Gauged, Median, Patch, Surface
from minzone.inspection.nominal import Nominal
from minzone.inspection.plan.keys import Feature
from minzone.inspection.verdicts import Value, doubts_of
from minzone.solve.cloud import SAMPLE

Round = Circle | Cylinder | Sphere

SIZE_KEYS = SELECTION_KEYS | {"side", "size", "size_method", "envelope", "positions", "bolt_circle", "diameter"}
_SYMBOLS = {"ls": "GG", "mi": "GX", "mc": "GN", "mz": "GC"}  # of ISO 14405-1


_CLEAN = 0.01  # of the radius: a least-squares element that comes this close to every point was swung by no stray
_UNSEEN = 1e-6  # of the radius: no machine resolves less
_SLIP = 0.1  # of the form: an envelope that cuts deeper into the surface has slipped between the points


class Association(NamedTuple):
    """An inscribed or circumscribed element."""

    fit: Fit[Any]
    how: str = ""  # if the points alone did not hold it


class RoundSurface(Surface):
    DATUM, PROFILE_KEYS = "holes, shafts or spheres", ("side", "diameter")
    PIN: ClassVar[type[Pin]]  # what stands for its boundary in a gauge...
    MEDIAN_PIN: ClassVar[type[Pin]]  # ...and for a zone about its median

    def __init__(
        self, name: str, feature: Feature, points: Floats, depth: Depth, expected: Callable[[], Floats | None]
    ) -> None:
        super().__init__(name, feature, points, depth, expected)
        self._fits: dict[tuple[str, bytes | None], Fit[Any]] = {}
        self._associations: dict[tuple[str, bytes | None], Association] = {}

    @property
    def mating(self) -> str:
        return "mi" if self.feature.side == "inner" else "mc"

    def fit(self, criterion: str, direction: Floats | None = None) -> Fit[Any]:
        """Of the points, with its direction free or fixed. Several checks share each."""
        key = criterion, None if direction is None else direction.tobytes()
        if key not in self._fits:
            with naming(self.name):
                self._fits[key] = self._fit(self.points, criterion, direction)
        return self._fits[key]

    @abstractmethod
    def _fit(self, points: Floats, criterion: str, direction: Floats | None) -> Fit[Any]: ...

    def associated(self, criterion: str, direction: Floats | None = None) -> Association:
        """To the points if they hold it, and else to the surface that they sample."""
        key = criterion, None if direction is None else direction.tobytes()
        if key not in self._associations:
            with naming(self.name):
                self._associations[key] = self._associate(criterion, direction)
        return self._associations[key]

    def _associate(self, criterion: str, direction: Floats | None) -> Association:
        earlier: Sequence[str] = ()
        with suppress(DegenerateError):  # the points do not surround it
            fit = self.fit(criterion, direction)
            cuts = deviations_from(fit.element, self._filling) * (1 if criterion == "mc" else -1)
            if cuts.max(initial=0.0) <= _SLIP * np.ptp(_deviations(self._ideal, self._sound)) + self.rounding:
                return Association(fit)
            earlier = fit.warnings
        fit = self._fit(np.vstack([self.points, self._filling]), criterion, direction)
        # Only the measured points can tell of a speck or of another axis.
        kept = concerning(Concern.OUTLIER, earlier)
        if self._ideal is not self.least_squares().element:  # it is far from round, so that was no slip
            kept += concerning(Concern.CONE_EDGE, earlier)
        if direction is None:
            kept += concerning(Concern.RIVAL_AXIS, self.least_squares().warnings)
        others = [own for own in fit.warnings if own not in concerning(Concern.OUTLIER, fit.warnings)]
        return Association(replace(fit, warnings=(*kept, *others)), f" of {self._skin_words}")

    @cached_property
    def frame(self) -> Frame:
        """About the least-squares element."""
        return frame_of(self.least_squares().element)

    @cached_property
    def local(self) -> Floats:
        return self.frame.local(self.points)

    @cached_property
    def _ideal(self) -> Round:
        """The least-squares element, unswung by strays."""
        fit = self.least_squares()
        return fit.element if fit.form <= _CLEAN * fit.element.radius else self._without_strays()

    @cached_property
    def _ideal_frame(self) -> Frame:
        return self.frame if self._ideal is self.least_squares().element else frame_of(self._ideal)

    @abstractmethod
    def _without_strays(self) -> Round: ...

    @cached_property
    def _sound(self) -> Floats:
        """The points that belong to the surface, in the frame of `_ideal`."""
        local = self.local if self._ideal_frame is self.frame else self._ideal_frame.local(self.points)
        sound: Floats = local[sound_rows(_deviations(self._ideal, local), self._ideal.radius)]
        return sound

    @cached_property
    def _filling(self) -> Floats:
        return self._fill(None)

    @abstractmethod
    def _fill(self, stretch: Stretch | None) -> Floats:
        """Points of the surface between the measured ones, over this stretch or as far as those reach."""

    @property
    def _skin_words(self) -> str:
        return "the surface through the points"

    @cached_property
    def skin(self) -> Floats:
        """Its points, and the surface between them. A side without points may not exist, and is left open."""
        with suppress(MinzoneError):  # so few points then stand for themselves
            local = self._ideal_frame.local(self._filling)
            return np.vstack([self.points, self._filling[self._is_among(local)]])
        return self.points

    @abstractmethod
    def _is_among(self, local: Floats) -> np.ndarray:
        """Which of these points, in the frame of `_ideal`, lie between measured ones."""

    def patches(self, nominal: Nominal, placement: Placement) -> list[Patch]:
        ideal = nominal.ideal((self.feature.diameter or 0.0) / 2)
        skin = self._skin_along(placement.rotation @ nominal.direction)
        return [Patch(skin, ideal, -1.0 if self.feature.side == "inner" else 1.0)]

    def _skin_along(self, direction: Floats) -> Floats:
        return self.skin

    def _stretch(self, mouth: Floats | None) -> Stretch | None:
        """Of its axis, if it has one."""
        return None

    @abstractmethod
    def envelope(self, direction: Floats, turns: Floats) -> Envelope:
        """Its mating envelope, whose `direction` may turn about the rows of `turns`. All is as measured."""

    @property
    def half_length(self) -> float:
        """Of its axis, where the points give one."""
        return 0.0

    def least_squares(self) -> Fit[Any]:
        return self.fit("ls")

    def counterpart(self, name: str, surfaces: Sequence[Any], nominals: list[Nominal]) -> Counterpart:
        return MatingEnvelopes(name, surfaces, nominals)

    def sizes(self, envelope: bool) -> list[Value]:
        method = self.feature.size_method or self.SIZE_METHODS[0]
        values = self._two_point_sizes() if method == "two-point" else [self._fitted_size(method)]
        if not envelope:
            return values
        rule = f"{values[0].rule}, and the envelope requirement"
        try:
            values.append(self._fitted_size(self.mating))
            if how := self.associated(self.mating).how:
                rule += f" on the mating envelope{how}"
        except MinzoneError as error:  # a local size may still fail
            values.append(values[0].resting_on([f"the envelope cannot be evaluated: {error}"]))
        return [value._replace(rule=rule) for value in values]

    def _two_point_sizes(self) -> list[Value]:
        raise self._lacks("two-point size")

    def _fitted_size(self, criterion: str) -> Value:
        bounded = criterion in ("mc", "mi")
        fit, how = self.associated(criterion) if bounded else Association(self.fit(criterion))
        diameter = 2 * fit.element.radius
        low, high = sorted([diameter, 2 * (fit.bound or 0.0) if bounded else diameter])
        rule = f"{CRITERIA[criterion]} diameter ({_SYMBOLS[criterion]}){how}"
        doubts = doubts_of(fit, self.name, needs_proof=not bounded)
        value = Value(diameter, low, high, rule, doubts, in_plan_words(fit.warnings, self.name))
        radius = np.eye(self._slopes.shape[1])[:1]
        return value.widened(2 * self._loose([radius]), f"the points of {self.name} hardly fix its size")

    def dimension(self, characteristic: str, base: Nominal | None = None, height: float = 0.0) -> Value:
        fit = self.least_squares()
        value = Value.exactly(fit.element.radius, f"radius of the least-squares {self.element_name}")
        value = value.resting_on(doubts_of(fit, self.name), in_plan_words(fit.warnings, self.name))
        return value.widened(
            self._loose([np.eye(self._slopes.shape[1])[:1]]), f"the points of {self.name} hardly fix it"
        )

    @property
    def mean_size(self) -> float:
        return float(2 * self.least_squares().element.radius)

    def mating_size(self, modifier: str | None) -> float:
        if not self.feature.side:
            return self.mean_size
        criterion = {"mi": "mc", "mc": "mi"}[self.mating] if modifier == "lmr" else self.mating
        return float(2 * self.associated(criterion).fit.element.radius)

    @cached_property
    def _slopes(self) -> Floats:
        """Of the points' deviations, with the radius, the centre's coordinates and any tilts of the element."""
        local = self.frame.local(self.points[:SAMPLE])
        radial = local[:, : 3 if self.ZONE == "sphere" else 2]
        normals = radial / (np.linalg.norm(radial, axis=1, keepdims=True) + 1e-100)
        tilts = [normals * local[:, 2:] / self.half_length] if self.half_length else []
        return np.hstack([np.ones((len(local), 1)), normals, *tilts])

    @cached_property
    def _looseness(self) -> Looseness:
        return Looseness(self._slopes, _deviations(self.least_squares().element, self.local))

    def _loose(self, wanted: list[Floats]) -> float:
        if not self.depth.details or len(self.points) > SAMPLE:  # so many points average their scatter out
            return 0.0
        found = self._looseness.of(wanted)
        return found if found > _UNSEEN * self.least_squares().element.radius else 0.0

    def looseness(self, mouth: Floats | None = None, direction: Floats | None = None) -> tuple[float, str]:
        return self._loose([np.eye(self._slopes.shape[1])[1:]]), f"the points of {self.name} hardly fix its centre"

    def sleeve(self, median: Median, nominal: Nominal, tolerance: float) -> Pin:
        return self.MEDIAN_PIN(
            median.points, nominal.position, nominal.direction, tolerance, keep="inside", name=self.name
        )

    def boundary(
        self, nominal: Nominal, placement: Placement, modifier: str, tolerance: float, mouth: Floats | None = None
    ) -> Gauged:
        diameter, inside = self.feature.boundary(modifier, tolerance)
        stretch = self._stretch(mouth)
        filling = self._fill(stretch) if stretch and self.feature.length else self._filling
        rule = f"virtual gauge of diameter {diameter:g} on {self._skin_words}{stretch.words if stretch else ''}"
        doubts = doubts_of(self.least_squares(), self.name) if self._ideal is self.least_squares().element else ()
        pin = self._pin(nominal, diameter, inside, filling)
        zones = [Zone(np.asarray(pin.points), nominal.ideal(diameter / 2), 1.0 if inside else -1.0, 0.0)]
        if not inside:
            # A pin beside its hole would overlap nothing. This zone overlaps less than the wall while the pin is in.
            play = self._ideal.radius - diameter / 2
            zones.append(Zone(self._ideal_frame.origin[None], nominal.ideal(), 1.0, play + self._ideal.radius / 4))
        return Gauged(zones, rule, doubts, pin=pin)

    def _pin(self, nominal: Nominal, diameter: float, inside: bool, filling: Floats) -> Pin:
        points, place = np.vstack([self.points, filling]), (nominal.position, nominal.direction)
        keys: dict[str, Any] = {"keep": "inside" if inside else "outside", "name": self.name}
        if not self.half_length:
            return self.PIN(points, *place, diameter, **keys)
        ideal, near = self._ideal, self._ideal_frame.z
        if (
            isinstance(ideal, Cylinder)
            and ideal is self.least_squares().element
            and self.half_length > ideal.radius / 4
        ):
            return FittedPin(points, *place, diameter, near=near, hole=ideal, **keys)
        return self.PIN(points, *place, diameter, near=near, **keys)

    def _centred_envelope(self, direction: Floats | None) -> Envelope:
        fit, how = self.associated(self.mating, direction)
        return Envelope(np.array([frame_of(fit.element).origin]), fit.element.radius, fit, how)


def deviations_from(element: Round, points: Floats) -> Floats:
    """From a sphere, or from the cylinder that a circle is a section of."""
    return _deviations(element, frame_of(element).local(points))


def _deviations(element: Round, local: Floats) -> Floats:
    """Of points in the element's own frame."""
    radial = local[:, : 3 if isinstance(element, Sphere) else 2]
    deviations: Floats = np.sqrt(squared_lengths(radial)) - element.radius
    return deviations
