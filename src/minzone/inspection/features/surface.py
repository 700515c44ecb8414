"""One measured surface, and what the datums and the checks may ask of it whatever its shape."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from minzone.errors import DegenerateError
from minzone.fitting.bodies.body import Placement
from minzone.fitting.bodies.zones import Ideal, Zone
from minzone.fitting.options import CRITERIA
from minzone.fitting.pins import Pin
from minzone.fitting.result import Fit
from minzone.geometry.arrays import Floats, in_space, unit
from minzone.geometry.elements import Element, frame_of
from minzone.geometry.sections import Sections
from minzone.inspection.advice import in_plan_words, naming
from minzone.inspection.depth import Depth
from minzone.inspection.freedoms import OpenFreedoms
from minzone.inspection.nominal import Nominal
from minzone.inspection.plan.keys import Feature, Preparation
from minzone.inspection.verdicts import Value, doubts_of, form_of
from minzone.preparation.prepare import Prepared, prepare
from minzone.solve.cloud import SAMPLE, spread
from minzone.solve.tolerances import ROUNDING

_SIGHTED = 200  # points are enough for the rough placement
_LEAST_HOLD = 0.002  # of the part's size: a datum's points that reach less far fix no turn

SELECTION_KEYS = frozenset({"band", "nominal"})  # they need an element that can be written as a few numbers


class Sighting(NamedTuple):
    """A first look at a surface, as measured."""

    centre: Floats  # a point of its plane or axis
    reach: float  # no point is much further from that
    spans: Sequence[Floats] = ()  # unit vectors that surely lie in its plane or along its axis
    direction: Floats | None = None  # its normal or axis, in either sense, if the points show it
    borders_material: bool = True  # whether it tells on which side of a face the part is, as a boss does not
    is_of_path: bool = False  # whether its direction is only that of the probe's path
    is_face: bool = False  # whether the material lies behind its plane


class Median(NamedTuple):
    """The points that a zone must hold: those of a face itself, of a median plane or an axis, or a centre."""

    points: Floats
    rule: str = ""
    doubts: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    looseness: tuple[float, str] | None = None  # if it is not the surface's own


class Patch(NamedTuple):
    """Measured points with their surface as drawn. `sign` makes a deviation positive out of the material."""

    points: Floats
    ideal: Ideal
    sign: float


class Sheet(NamedTuple):
    """For a picture: points, their deviations from their own least-squares shape, and that shape's plane or axis."""

    points: Floats
    deviations: Floats  # positive out of the material, where the plan says which side that is
    fitted: Nominal | None


class Gauged(NamedTuple):
    """One surface in a gauge. If it is round, a `pin` says the same as its zones, to a gauge that needs no start."""

    zones: list[Zone]
    rule: str
    doubts: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    pin: Pin | None = None
    median: Median | None = None  # if that is what its zones hold


class Readings(NamedTuple):
    """What a dial gauge shows while the part turns about a datum axis."""

    kind: str
    values: Floats
    levels: Floats  # where it stands: a height along the axis, or on a face a radius
    sections: Sections  # those over which it stays in one place


class Counterpart(ABC):
    """The ideal shape that the surfaces of one datum are laid against."""

    has_location: ClassVar[bool]  # whether it can be held at a basic location; a face's moves until it touches

    def __init__(self, name: str, nominals: list[Nominal]) -> None:
        self.name, self.nominals, self.rule = name, nominals, ""
        self.middles: list[Floats] = []  # once fitted: a measured point of each member
        self.doubts: list[str] = []
        self.warnings: list[str] = []

    @property
    def shows_orientation(self) -> bool:
        """Whether the points can turn it by themselves, wherever it lies."""
        return True

    @abstractmethod
    def fit(self, placement: Placement, free: OpenFreedoms) -> Placement:
        """The placement near this one, within the freedoms, in which it fits best."""

    def holding_places(self, placement: Placement, pivot: Floats) -> list[Floats]:
        """Where it holds each member while an earlier datum shifts about `pivot`, in the drawing's coordinates."""
        return [placement.drawn(middle) for middle in self.middles]

    def require_hold(self, members: Sequence[Floats], placement: Placement, free: OpenFreedoms) -> None:
        """Raise unless these measured points of each member fix all that the nominals do."""
        rows = []
        for points, nominal in zip(members, self.nominals, strict=True):
            few = placement.drawn(points[spread(len(points), min(len(points), _SIGHTED))])
            rows += [free.moves(point, nominal.across) / np.sqrt(len(few)) for point in few]
        if free.keeping(np.vstack(rows), _LEAST_HOLD).degrees > free.leaving(self.nominals).degrees:
            raise DegenerateError(f"the points of {self.name} are too few, or lie in a row, to fix all that it should")

    def rely_on(self, fit: Fit[Any], surface: str) -> None:
        self.doubts += doubts_of(fit, surface)
        self.warn(fit.warnings, surface)

    def warn(self, warnings: Sequence[str], surface: str) -> None:
        self.warnings += in_plan_words(warnings, surface)


class Surface(ABC):
    KEYS: ClassVar[frozenset[str]]  # the keys of a feature that go with this shape, beside those that go with all
    CHARACTERISTICS: ClassVar[frozenset[str]]
    DIRECTION_KEY: ClassVar[str | None]  # that gives its nominal direction
    HINT_KEY: ClassVar[str | None]  # that gives that direction roughly, as measured
    ZONE: ClassVar[str]  # the shape of a zone about its median: "width", "diameter" or "sphere"
    DATUM: ClassVar[str]  # shapes with the same word may be one common datum
    PROFILE_KEYS: ClassVar[tuple[str, ...]] = ()  # that state its surface as drawn, beside its position
    is_a_trace: ClassVar[bool] = False  # whether it is one line on a face, and stands for that face
    needs_model: ClassVar[bool] = False  # whether only a model says what it should be
    SIZE_METHODS: ClassVar[tuple[str, ...]] = ()  # the first is the default

    def __init__(
        self, name: str, feature: Feature, points: Floats, depth: Depth, expected: Callable[[], Floats | None]
    ) -> None:
        """`expected` gives its direction as measured, if the rest of the part says."""
        self.name, self.feature, self._raw, self._expected = name, feature, points, expected
        self.depth, self.prove = depth, depth.proves
        self.rounding = ROUNDING * float(np.abs(points[:: len(points) // SAMPLE + 1]).max())
        self.is_planar = points.shape[1] == 2
        self.prepared: Prepared | None = None  # once its points have been asked for, if it has a preparation

    @staticmethod
    @abstractmethod
    def nominal(position: Floats, direction: Floats) -> Nominal: ...

    @classmethod
    def hint_of(cls, feature: Feature) -> Floats | None:
        given = cls.HINT_KEY and getattr(feature, cls.HINT_KEY)
        return unit(in_space(np.array(given))) if given else None

    @property
    def hint(self) -> Floats | None:
        """Its direction as measured, roughly but with its sense."""
        return self.hint_of(self.feature)

    def expected_direction(self) -> Floats | None:
        """Roughly and as measured, if the rest of the part says."""
        return self._expected()

    @property
    def element_name(self) -> str:
        return self.feature.shape

    @property
    def notes(self) -> tuple[str, ...]:
        return self.prepared.notes if self.prepared else ()

    @cached_property
    def given(self) -> Floats:
        """The prepared points, with their own two or three coordinates."""
        if not self._steps:
            return self._raw
        with naming(self.name):
            self.prepared = self._prepare(dict(self._steps))
        return self.prepared.points

    @cached_property
    def _steps(self) -> dict[str, Any]:
        """Of its preparation."""
        return {key: value for key in Preparation.model_fields if (value := getattr(self.feature, key))}

    def _prepare(self, steps: dict[str, Any]) -> Prepared:
        hints = self._preparation_hints()
        return prepare(self._raw, self._prepared_as, sections=self.feature.sections, **steps, **hints)

    @property
    def _prepared_as(self) -> Any:
        """The shape of its preparation."""
        return self.feature.shape

    @cached_property
    def points(self) -> Floats:
        return in_space(self.given)

    @cached_property
    def _few(self) -> Floats:
        """Some of the selected points, before any step that needs to know how the feature lies."""
        feature, points = self.feature, self._raw
        if len(points) <= _SIGHTED and not self._steps:
            return self.points
        if feature.box or feature.band:
            steps: dict[str, Any] = {"band": feature.band, "nominal": feature.nominal if feature.band else None}
            points = prepare(points, self._prepared_as, box=feature.box, **steps).points
        return in_space(points[spread(len(points), min(len(points), _SIGHTED))])

    @cached_property
    def sighting(self) -> Sighting:
        return self._sight(self._few)

    def sighting_along(self, direction: Floats) -> Sighting:
        """A second look, once the rest of the part has told its direction."""
        return self.sighting

    def as_probed(self, nominal: Nominal) -> Nominal:
        """Where the probe's centres are, if the surface is at its nominal."""
        return nominal

    @abstractmethod
    def _preparation_hints(self) -> dict[str, Any]: ...

    @abstractmethod
    def _sight(self, points: Floats) -> Sighting: ...

    @abstractmethod
    def counterpart(self, name: str, surfaces: Sequence[Any], nominals: list[Nominal]) -> Counterpart:
        """Of a datum whose first surface this is."""

    @abstractmethod
    def forms(self, characteristic: str, criterion: str) -> list[Value]:
        """Every value of this form that must be within the tolerance."""

    @abstractmethod
    def median(self, standard: str, needs_direction: bool = False, mouth: Floats | None = None) -> Median:
        """`mouth`, here and below, is the measured place of its `position`, if the datums say where that is."""

    def looseness(self, mouth: Floats | None = None, direction: Floats | None = None) -> tuple[float, str]:
        """How far its median may be from where the points put it, and why. `direction` is that of its zone."""
        return 0.0, ""

    # What follows is asked only of the shapes whose CHARACTERISTICS or KEYS allow it.

    def readings(self, local: Floats, is_total: bool = False) -> Readings:
        """Of its points in a frame whose z is the datum axis."""
        raise self._lacks("runout")

    def as_read(self, local: Floats, values: Floats, one_section: bool) -> tuple[Floats, Element]:
        """For a plot: some of those points, put where they give these readings, and the ideal in the middle."""
        raise self._lacks("runout")

    def sizes(self, envelope: bool) -> list[Value]:
        """Every size that must be within the limits."""
        raise self._lacks("size")

    def mating_size(self, modifier: str | None) -> float:
        """The size from which a bonus is counted."""
        raise self._lacks("size")

    def least_squares(self) -> Fit[Any]:
        raise self._lacks("centre")

    @property
    def mean_size(self) -> float:
        """By least squares."""
        raise self._lacks("size")

    def fitted(self) -> Nominal:
        """Its least-squares plane, axis or centre, as measured, with its position amid the points."""
        return Nominal.centre(frame_of(self.least_squares().element).origin)

    def sheets(self) -> list[Sheet]:
        element = self.least_squares().element
        sign = -1.0 if self.feature.side == "inner" else 1.0
        dimensions = len(element.center if hasattr(element, "center") else element.point)
        return [Sheet(self.points, sign * element.distances(self.points[:, :dimensions]), self.fitted())]

    def shown_direction(self) -> Nominal:
        """The same, as a plane or an axis whose direction the points show."""
        raise self._lacks("direction")

    @property
    def shown_spans(self) -> Sequence[Floats]:
        """The directions in its plane along which the points show how it tilts."""
        return self.sighting.spans

    def outward_sense(self) -> Floats | None:
        """Roughly out of the material, as measured, if it is a face and that is known."""
        return None

    def base(self, direction: Floats | None = None) -> tuple[Nominal, Median]:
        """What a distance is taken from, as measured, and how that was found. `direction` is that of the distance."""
        return self.fitted(), self.distant_points()

    def distant_points(self) -> Median:
        """Those whose distance from something counts."""
        fit = self.least_squares()
        centre = self.fitted().position[None]
        return Median(centre, f"middle of the least-squares {self.element_name}", doubts_of(fit, self.name))

    def dimension(self, characteristic: str, base: Nominal | None = None, height: float = 0.0) -> Value:
        """One of its own, such as a radius. `base` is the measured plane from which a `height` is taken."""
        raise self._lacks(characteristic)

    def patches(self, nominal: Nominal, placement: Placement) -> list[Patch]:
        """For a profile. `placement`, here and below, is near the one that is sought."""
        raise self._lacks("profile")

    def tangent(self) -> Median:
        raise self._lacks("tangent plane")

    def projected(self, standard: str, start: Floats, reach: Floats) -> Median:
        """The ends of its straight axis, level with the measured point `start` and with that plus `reach`."""
        raise self._lacks("projected zone")

    def bonus(self, modifier: str, size: float) -> float:
        """The tolerance that this mating size adds."""
        (edge, inside), (low, high) = self.feature.boundary(modifier, 0.0), self.feature.limits
        return min(max(edge - size if inside else size - edge, 0.0), high - low)

    def sleeve(self, median: Median, nominal: Nominal, tolerance: float) -> Pin | None:
        """A round zone about its median, as a pin."""
        return None

    def boundary(
        self, nominal: Nominal, placement: Placement, modifier: str, tolerance: float, mouth: Floats | None = None
    ) -> Gauged:
        """The virtual boundary at a material condition, as a member of a gauge."""
        raise self._lacks("material condition")

    def _lacks(self, what: str) -> DegenerateError:
        return DegenerateError(f"{self.name} is a {self.feature.shape}, which has no {what}")

    def _form(
        self, fit: Callable[..., Fit[Any]], points: Floats, least: int, asked: tuple[str, str], how: str = ""
    ) -> Value:
        """`asked` is the characteristic and its criterion. So many points as `least` fit the element exactly."""
        characteristic, criterion = asked
        if len(points) <= least:
            raise DegenerateError(f"{len(points)} points fit exactly, so they show no {characteristic} of {self.name}")
        rule = f"{CRITERIA[criterion]} reference{how}"
        return form_of(fit(points, criterion, prove=self.prove), criterion, points, self.name, rule)
