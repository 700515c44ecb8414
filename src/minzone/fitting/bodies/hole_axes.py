"""The least-squares axes that one hole's points allow. They tell the gauge where the hole is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from minzone.errors import DegenerateError
from minzone.fitting.chart import TiltLimit
from minzone.fitting.elements.round import starts
from minzone.fitting.elements.round.least_squares import Squares, refine
from minzone.fitting.elements.round.pose import Family, Pose
from minzone.fitting.elements.round.rivals import widest_gap
from minzone.fitting.elements.round.strays import fit_without_strays, size_misfit, sound_points
from minzone.fitting.pins import Pin
from minzone.fitting.spread import principal_axes, require_count, require_spread
from minzone.geometry.arrays import Floats, in_space
from minzone.geometry.elements import Cylinder
from minzone.geometry.frames import angle_between, axes_about
from minzone.solve.cloud import Cloud
from minzone.solve.measure import Kind, Measure

SAME_AXIS = math.radians(15)

_CIRCLE = Family("hole", 2)
_TILT = math.radians(30)  # how far a hole's axis is sought from a given or guessed direction
_ASKEW = math.radians(50)  # how far the plane of a few points at different heights may lean
_AGREE = SAME_AXIS / 2  # a domain about one of two directions this close holds the other, with room to spare
_RING = 0.1  # points whose spread along the axis is below this share of the radius do not fix its direction
_ROUND = 0.01  # residuals below this share of the radius confirm a direction...
_ROUGH = 0.05  # ...and those above this rule it out, unless the frame or the pattern has it so...
_HOPELESS = 0.2  # ...and these in any case
OTHER_SIZE = 0.25  # an axis is not the one meant if another suits the pin's size better by this share


class Trust(Enum):
    KNOWN = auto()  # the pin cannot swing, or the caller says so
    LIKELY = auto()  # by a frame that the caller gave, or by how the holes lie
    POSSIBLE = auto()  # by the axes of the measuring machine


class Support(Enum):
    """What a hole's direction rests on. A few points in one plane may be a section, or lie at different heights."""

    SHOWN = auto()  # its points leave no doubt, or it was given
    AGREED = auto()  # they would allow others, but their plane is square to a direction that was expected
    GUESSED = auto()


class Guess(NamedTuple):
    """A direction that the hole's axis may have."""

    direction: Floats
    trust: Trust


class Hole(NamedTuple):
    ends: Floats  # of the axis, as measured
    axis: Floats
    radius: float
    unchecked: bool = False  # its direction was fitted with no point to spare
    support: Support = Support.SHOWN


class HoleAxes:
    """`holes` lists what the points allow, the likeliest first. Strays have no part in it."""

    def __init__(self, cloud: Cloud, guesses: Sequence[Guess], radius: float) -> None:
        """`radius` is the pin's."""
        self._cloud, self._guesses, self._radius = cloud, guesses, radius
        self._known = guesses[0].trust is Trust.KNOWN
        try:
            require_count(cloud, "hole", 3)
            require_spread(cloud, "hole", 2, axes_about(guesses[0].direction)[:2] if self._known else np.eye(3))
        except DegenerateError as error:
            raise DegenerateError(f"{cloud.name}: {error}") from None
        self._reference = fit_without_strays(cloud, _CIRCLE, self._fits, radius)
        self.holes = [self._hole(self._reference.sound, fit) for fit in self._reference.fits]

    def of_all_points(self, choice: int) -> Hole:
        """One of `holes`, fitted to the whole cloud and no longer to its sample."""
        pose = self._reference.fits[choice].pose
        sound = sound_points(self._cloud, _CIRCLE, pose, self._reference.limit)
        if sound is None or self._cloud.small_sample is self._cloud:
            return self.holes[choice]
        return self._hole(sound, refine(sound, _family(self._reference.sound, pose), pose))

    def _hole(self, points: Cloud, fit: Squares) -> Hole:
        pose = fit.pose
        sweep, (origin, scale) = points.passes.sweep(Measure(Kind.FLAT, pose.matrix()[2:])), self._cloud.space
        ends = pose.centre + np.outer([sweep.low, sweep.high], pose.axes[2])
        unchecked, support = 3 < points.count <= fit.parameters, self._support(points, fit)
        return Hole(in_space(origin) + scale * ends, pose.axes[2], pose.radius * scale, unchecked, support)

    def _support(self, points: Cloud, fit: Squares) -> Support:
        """Three points are round about every axis, and a square about many, so it takes two points to spare."""
        if self._known or points.count >= starts.SPARSE or (normal := _normal_of_ring(points)) is None:
            return Support.SHOWN
        square = angle_between(fit.pose.axes[2], normal) < _AGREE
        expected = any(angle_between(fit.pose.axes[2], guess.direction) < _AGREE for guess in self._guesses)
        if (square or expected) and points.count >= fit.parameters + 2 and _roughness(fit) < _ROUND:
            return Support.SHOWN
        return Support.AGREED if square and expected else Support.GUESSED

    def _fits(self, points: Cloud) -> list[Squares]:
        require_count(points, "hole", 3)
        if self._known:
            return [_fit_along(points, self._guesses[0].direction)]
        normal = _normal_of_ring(points)
        fits = [] if normal is None else [_fit_along(points, way) for way in self._ring_directions(points, normal)]
        if sections := [fit for fit in fits if self._confirms(points, fit)]:
            return _distinct(sections, _AGREE)
        guessed = []
        for guess in self._guesses:
            guessed.append(fit := _fit_along(points, guess.direction))
            if points.count >= starts.SPARSE and self._confirms(points, fit):
                return [fit]
        # Up to five points lie on some cylinders exactly, which is no match for a guess that they confirm.
        confirmed = any(self._confirms(points, fit) for fit in guessed)
        solid = principal_axes(points.local)[1][2] > 0
        if points.count > 3 and solid and not (confirmed and points.count <= 5):
            radius = self._radius / points.space.scale if points.count == 4 else None
            fits += starts.least_squares_start(points, Family("hole", 2, radius, tilts=True), np.eye(3))
        found = self._plausible(points, guessed + fits)
        if normal is not None or points.count >= starts.SPARSE:
            return found[:1]
        # Two rings of four fit exactly across a tapered hole, and only roughly along it.
        likely = [fit for fit, guess in zip(guessed, self._guesses, strict=True) if guess.trust is Trust.LIKELY]
        return _distinct(found + [fit for fit in likely if _roughness(fit) < _HOPELESS and not fit.on_edge])

    def _ring_directions(self, points: Cloud, normal: Floats) -> list[Floats]:
        """Points in one plane are a section. But three or four may lie in one by chance, at different heights."""
        likely = [guess.direction for guess in self._guesses if guess.trust is Trust.LIKELY and points.count <= 4]
        return [*(direction for direction in likely if angle_between(direction, normal) < _ASKEW), normal]

    def _confirms(self, points: Cloud, fit: Squares) -> bool:
        """Whether the points are round about this axis, and either suit the pin or lie all round."""
        if _roughness(fit) >= _ROUND:
            return False
        return self._misfit(points, fit) <= OTHER_SIZE or widest_gap(points, fit.pose) < math.pi / 2

    def _misfit(self, points: Cloud, fit: Squares) -> float:
        return size_misfit(fit.pose.radius * points.space.scale, self._radius)

    def _plausible(self, points: Cloud, fits: list[Squares]) -> list[Squares]:
        """Those that are round enough, one for each direction. First come those of about the pin's size."""
        fits = _distinct(sorted((fit for fit in fits if _roughness(fit) < _ROUGH), key=_roughness)) or [
            min(fits, key=_roughness)
        ]
        nearest = min(self._misfit(points, fit) for fit in fits)
        return sorted(fits, key=lambda fit: self._misfit(points, fit) > nearest + OTHER_SIZE)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FittedPin(Pin):
    """A pin whose hole has been fitted already, and has no strays. Its `near` is that fit's axis."""

    hole: Cylinder

    def runs_along(self, direction: Floats) -> bool:
        return angle_between(self.hole.direction, direction) < SAME_AXIS


class FittedAxis:
    """The axis of such a hole. Only a result that rests on it has it fitted again, as that of any other pin."""

    def __init__(self, cloud: Cloud, guess: Guess, radius: float, hole: Cylinder) -> None:
        self._cloud, self._guess, self._radius = cloud, guess, radius
        axis = hole.direction * math.copysign(1.0, hole.direction @ guess.direction)
        heights = np.asarray(cloud.points) @ axis - hole.point @ axis
        self.holes = [Hole(hole.point + np.outer([heights.min(), heights.max()], axis), axis, hole.radius)]

    def of_all_points(self, choice: int) -> Hole:
        return HoleAxes(self._cloud, [self._guess], self._radius).of_all_points(choice)


def spherical_seat(cloud: Cloud, radius: float) -> Hole:
    """Its least-squares centre, without the strays. `radius` is the ball's."""
    family = Family("sphere", 3)

    def fitter(points: Cloud) -> list[Squares]:
        require_count(points, "sphere", 4)
        return starts.least_squares_start(points, family, np.eye(3))

    pose = fit_without_strays(cloud, family, fitter, radius).fits[0].pose
    return Hole(np.tile(cloud.space.measured(pose.centre), (2, 1)), np.eye(3)[2], pose.radius * cloud.space.scale)


def _normal_of_ring(points: Cloud) -> Floats | None:
    """None unless the points lie about in one plane."""
    _, deviations, principal = principal_axes(points.local)
    return principal[2] if deviations[2] < _RING * deviations[1] else None


def _distinct(fits: list[Squares], apart: float = SAME_AXIS) -> list[Squares]:
    found: list[Squares] = []
    for fit in fits:
        if all(angle_between(fit.pose.axes[2], other.pose.axes[2]) > apart for other in found):
            found.append(fit)
    return found


def _family(points: Cloud, pose: Pose) -> Family:
    """The axis tilts from this pose's only if the points can say how."""
    if points.count > 5 and np.std(points.local @ pose.axes[2]) > _RING * min(pose.radius, 1.0):
        return Family("hole", 2, tilts=True, cone=TiltLimit(pose.axes[2], _TILT))
    return _CIRCLE


def _fit_along(points: Cloud, direction: Floats) -> Squares:
    pose = starts.algebraic(points, _CIRCLE, axes_about(direction))
    return refine(
        points, _family(points, pose), pose, most=15 if points.rows is None else 2
    )  # a sample needs no polish


def _roughness(fit: Squares) -> float:
    """The residuals as a share of the radius. A nearly flat fit, or one that leans on its cone, counts as rough."""
    share = fit.rms / (min(fit.pose.radius, 1.0) + 1e-100)
    return _ROUGH + share * max(fit.pose.radius, 1.0) if fit.on_edge or fit.pose.radius > 8 else share
