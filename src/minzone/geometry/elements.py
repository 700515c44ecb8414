"""The ideal elements that a fit returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from minzone.errors import InputError
from minzone.geometry.arrays import Floats, as_direction, as_numbers, in_space, squared_lengths
from minzone.geometry.frames import Frame
from minzone.geometry.record import Record


class _Element(Record):
    def __post_init__(self) -> None:
        fields = vars(self)
        for name, value in fields.items():
            if name == "radius":
                fields[name] = float(value)
            elif value is not None:
                is_place = name in ("center", "point")
                self._set(name, np.array(value, np.float64) if is_place else _signed(as_direction(value, (2, 3), name)))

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


Element = Line | Plane | Circle | Sphere | Cylinder


def frame_of(element: Element) -> Frame:
    """At the element's centre or point, with z along its axis or normal."""
    if isinstance(element, Circle | Sphere):
        normal = getattr(element, "normal", None)
        return Frame(element.center, np.array([0.0, 0, 1]) if normal is None else normal)
    return Frame(element.point, in_space(element.normal if isinstance(element, Plane) else element.direction))


def _signed(direction: Floats) -> Floats:
    """The sign rule: the largest component is positive; among nearly equal ones, the first."""
    sizes = np.abs(direction)
    leading = direction[np.argmax(sizes > 0.999 * sizes.max())]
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
