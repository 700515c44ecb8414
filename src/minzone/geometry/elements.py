"""The ideal elements that a fit returns."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from minzone.errors import InputError
from minzone.geometry.arrays import Floats, as_direction, as_numbers, in_space, squared_lengths
from minzone.geometry.frames import Frame
from minzone.geometry.record import Record


class _Element(Record):
    _directed: ClassVar[bool] = False  # whether its direction has a sense of its own, in place of the sign rule

    def __post_init__(self) -> None:
        fields = vars(self)
        for name, value in fields.items():
            if name in ("center", "point"):
                self._set(name, np.array(value, np.float64))
            elif name not in ("direction", "normal"):
                fields[name] = float(value)
            elif value is not None:
                direction = as_direction(value, (2, 3), name)
                self._set(name, direction + 0.0 if self._directed else _signed(direction))

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in super().to_dict().items() if value is not None}


@dataclass(frozen=True, eq=False, repr=False)
class Line(_Element):
    """A line in the plane or in space.

    >>> Line([0, 0], [-2, 0]).distances([[5, 1], [5, -2]]).tolist()
    [1.0, -2.0]
    """

    point: Floats
    direction: Floats

    def distances(self, points: ArrayLike) -> Floats:
        """In the plane, positive to the left of the direction. In space, never negative."""
        offsets = _offsets(points, self.point)
        if len(self.point) == 2:
            return offsets @ (self.direction[::-1] * np.array([-1.0, 1.0], np.float64))
        return _lengths(offsets, across=self.direction)


@dataclass(frozen=True, eq=False, repr=False)
class Plane(_Element):
    """A plane in space."""

    point: Floats
    normal: Floats

    def distances(self, points: ArrayLike) -> Floats:
        """Positive along the normal."""
        return _offsets(points, self.point) @ self.normal


@dataclass(frozen=True, eq=False, repr=False)
class Circle(_Element):
    """A circle in the plane, or in space with the `normal` of its plane."""

    center: Floats
    radius: float
    normal: Floats | None = None

    def distances(self, points: ArrayLike) -> Floats:
        """Positive outside. In space, the points are first projected into the circle's plane."""
        return _lengths(_offsets(points, self.center), across=self.normal) - self.radius


@dataclass(frozen=True, eq=False, repr=False)
class Sphere(_Element):
    """A sphere, in any dimension."""

    center: Floats
    radius: float

    def distances(self, points: ArrayLike) -> Floats:
        """Positive outside."""
        return _lengths(_offsets(points, self.center)) - self.radius


@dataclass(frozen=True, eq=False, repr=False)
class Cylinder(_Element):
    """A cylinder without ends, about the axis through `point`."""

    point: Floats
    direction: Floats
    radius: float

    def distances(self, points: ArrayLike) -> Floats:
        """Positive outside."""
        return _lengths(_offsets(points, self.point), across=self.direction) - self.radius


@dataclass(frozen=True, eq=False, repr=False)
class Cone(_Element):
    """A cone without ends. It widens along `direction`, has `radius` at `point`, and includes `angle` degrees.

    >>> Cone([0, 0, 0], [0, 0, -1], 2, 90).distances([[5, 0, -3], [0, 2, 2]]).round(6).tolist()
    [0.0, 1.414214]
    """

    _directed = True

    point: Floats
    direction: Floats
    radius: float
    angle: float

    def distances(self, points: ArrayLike) -> Floats:
        """Normal to the surface, and positive outside. Behind the apex, the surface's line is taken to run on."""
        offsets, half = _offsets(points, self.point), math.radians(self.angle) / 2
        outward = _lengths(offsets, across=self.direction) - self.radius
        return outward * math.cos(half) - (offsets @ self.direction) * math.sin(half)


@dataclass(frozen=True, eq=False, repr=False)
class Torus(_Element):
    """A tube of `minor_radius` about the circle of `major_radius` that has this `center` and `normal`."""

    center: Floats
    normal: Floats
    major_radius: float
    minor_radius: float

    def distances(self, points: ArrayLike) -> Floats:
        """Positive outside the tube."""
        offsets = _offsets(points, self.center)
        outward = _lengths(offsets, across=self.normal) - self.major_radius
        from_circle: Floats = np.hypot(outward, offsets @ self.normal)
        return from_circle - self.minor_radius


Element = Line | Plane | Circle | Sphere | Cylinder | Cone | Torus


def frame_of(element: Element) -> Frame:
    """At the element's centre or point, with z along its axis or normal."""
    if isinstance(element, Circle | Sphere | Torus):
        normal = getattr(element, "normal", None)
        return Frame(element.center, np.array([0.0, 0, 1]) if normal is None else normal)
    return Frame(element.point, in_space(element.normal if isinstance(element, Plane) else element.direction))


def _signed(direction: Floats) -> Floats:
    """The sign rule: the largest component is positive; among nearly equal ones, the first."""
    components = direction.tolist()
    nearly_largest = 0.999 * max(map(abs, components))
    leading = next(component for component in components if abs(component) > nearly_largest)
    return (direction if leading > 0 else -direction) + 0.0


def _offsets(points: ArrayLike, origin: Floats) -> Floats:
    array = as_numbers(points, "points")
    if array.shape[-1:] != origin.shape:
        raise InputError(f"points must have {len(origin)} coordinates, as the element has, not shape {array.shape}")
    offsets: Floats = array - origin
    return offsets


def _lengths(offsets: Floats, across: Floats | None = None) -> Floats:
    if across is not None:
        offsets = offsets - (offsets @ across)[..., None] * across
    lengths: Floats = np.sqrt(squared_lengths(offsets))
    return lengths
