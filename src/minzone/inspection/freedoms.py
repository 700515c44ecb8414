"""The motions of the nominal geometry that its datums leave open.

A small motion is a *twist*: three numbers for its turn, and three for its shift. The open ones form a linear space,
from which each datum keeps those that leave it unchanged. So one piece of algebra serves every order and direction.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from minzone.fitting.bodies.body import Placement
from minzone.fitting.bodies.freedoms import FREEDOMS
from minzone.geometry.arrays import Floats, length
from minzone.geometry.frames import AXES, Frame, X, axes_about, cross
from minzone.inspection.nominal import Nominal

# Typed nominals are square, parallel or coaxial only to some digits: in radians, or of the part's size.
TYPED = 2e-4

_ALL = np.eye(6)
_ALL.flags.writeable = False
_TURNS, _SHIFTS = _ALL[:3], _ALL[3:]


class Named(NamedTuple):
    """Freedoms as a gauge takes them: by name, in a frame of the drawing."""

    origin: Floats
    axes: Floats
    names: list[str]

    def frame(self, placement: Placement) -> Frame:
        """As measured."""
        x, _, z = self.axes @ placement.rotation.T
        return Frame(placement.measured(self.origin), z, x)

    def local(self, nominal: Nominal) -> Nominal:
        return nominal._replace(
            position=self.axes @ (nominal.position - self.origin),
            direction=self.axes @ nominal.direction,
            across=nominal.across @ self.axes.T,
        )

    def placement(self, rotation: Floats, translation: Floats) -> Placement:
        """Of the drawing, from that of this frame."""
        turn = rotation @ self.axes
        return Placement(turn, translation - turn @ self.origin)


class OpenFreedoms(NamedTuple):
    """A twist (w, v) moves the point p by v + w x (p - centre) / size, so that its two halves are of one scale."""

    twists: Floats  # orthonormal rows
    centre: Floats
    size: float

    @classmethod
    def all(cls, centre: Floats, size: float, planar: bool = False) -> "OpenFreedoms":
        """Points in the plane stay in it."""
        return cls(_ALL[2:5] if planar else _ALL, centre, size or 1.0)

    @property
    def degrees(self) -> int:
        """Of freedom."""
        return len(self.twists)

    @property
    def turns(self) -> Floats:
        """Orthonormal rows that span the axes of the open turns."""
        return span(self.twists[:, :3])

    def moves(self, point: Floats, across: Floats) -> Floats:
        """Rows that take a twist to how far it moves the point in these directions."""
        return np.concatenate([across @ _crossing((point - self.centre) / self.size).T, across], axis=1)

    def keeping(self, rows: Floats, tolerance: float = TYPED) -> "OpenFreedoms":
        """Those that each of these rows takes to nothing."""
        return OpenFreedoms(_null_space(rows @ self.twists.T, tolerance) @ self.twists, self.centre, self.size)

    def leaving(self, nominals: Iterable[Nominal]) -> "OpenFreedoms":
        """Those that leave all of these unchanged."""
        if not self.degrees:
            return self
        rows = [np.zeros((0, 6))]
        for nominal in nominals:
            rows += [self.moves(nominal.near(self.centre).position, nominal.across), _swings(nominal.direction)]
        return self.keeping(np.concatenate(rows))

    def leaving_orientation(self, nominals: Sequence[Nominal]) -> "OpenFreedoms":
        """Those that leave these unchanged but for a shift of them all."""
        allowed = self._replace(twists=_ALL).leaving(nominals).with_shifts()
        return self.keeping(_null_space(allowed.twists, TYPED))

    def none(self) -> "OpenFreedoms":
        return self._replace(twists=np.zeros((0, 6)))

    def with_shifts(self) -> "OpenFreedoms":
        turns = self.turns
        return self._replace(twists=np.concatenate([turns @ _TURNS, _SHIFTS]))

    def swings(self, direction: Floats, tolerance: float = TYPED) -> int:
        """In how many ways they can change a direction: 0, 1 or 2."""
        return self.degrees - self.keeping(_swings(direction), tolerance).degrees

    def moved(self, placement: Placement, twist: Floats) -> Placement:
        """After the screw motion that begins as this twist, which stays among the open ones however far it goes."""
        turn, shift = twist[:3] / self.size, twist[3:]
        angle, spin = length(turn), _crossing(turn)
        sine, versine = (math.sin(angle) / angle, 2 * (math.sin(angle / 2) / angle) ** 2) if angle else (1.0, 0.5)
        rest = (1 - sine) / angle**2 if angle > 1e-4 else 1 / 6
        twice = spin @ spin
        rotation = AXES + sine * spin + versine * twice
        offset = (AXES + versine * spin + rest * twice) @ shift + self.centre - rotation @ self.centre
        return Placement(placement.rotation @ rotation, placement.measured(offset))

    def named(self, near: Sequence[Floats] = ()) -> Named:
        """In the frame where the most of them have names, with its origin near one of these points if it can be.

        What datums leave open is one of ISO 5459's classes, and all of it has names. With datum shift, some may not.
        """
        closed = _null_space(self.twists, TYPED)
        shifts = span(self.keeping(_TURNS).twists[:, 3:])
        axes, turns = _axes_along([self.turns, shifts]), self.turns
        found = []
        for point in [*near, self.centre]:
            # Turns about an origin p are the twists (w, (p - centre) x w / size): linear in p.
            about = np.hstack([turns, turns @ _crossing((point - self.centre) / self.size).T])
            slopes = np.vstack([np.zeros((0, 3)), *(closed[:, 3:] @ _crossing(turn).T for turn in turns)])
            step = np.linalg.lstsq(slopes, -(about @ closed.T).ravel(), rcond=TYPED)[0] if slopes.any() else np.zeros(3)
            for origin in (point + self.size * step, point):
                turning = np.concatenate([axes, axes @ _crossing((origin - self.centre) / self.size).T], axis=1)
                misses = np.concatenate([axes @ _SHIFTS, turning]) @ closed.T
                names = [name for name, miss in zip(FREEDOMS, misses, strict=True) if length(miss) < 5 * TYPED]
                if len(names) >= self.degrees:
                    return Named(origin, axes, names)
                found.append(Named(origin, axes, names))
        return max(found, key=lambda named: len(named.names))


def span(rows: Floats) -> Floats:
    """Orthonormal rows that span the same."""
    if not len(rows):
        return rows
    sizes, directions = _singular(rows.tobytes(), rows.shape[1])
    return directions[: sum(size > TYPED for size in sizes)]


def _null_space(rows: Floats, tolerance: float) -> Floats:
    if not rows.size:
        return np.eye(rows.shape[1])
    sizes, directions = _singular(rows.tobytes(), rows.shape[1])
    return directions[sum(size > tolerance for size in sizes) :]


@lru_cache(128)
def _singular(content: bytes, columns: int) -> tuple[list[float], Floats]:
    """A matrix's singular values, and all its directions. A part's checks and trials all ask for the same few."""
    rows = np.frombuffer(content).reshape(-1, columns)
    _, sizes, directions = np.linalg.svd(rows, full_matrices=len(rows) < columns)
    directions.flags.writeable = False
    return sizes.tolist(), directions


def _swings(direction: Floats) -> Floats:
    """Rows that take a twist to how it changes a direction."""
    return _crossing(direction).T @ _TURNS


def _crossing(vector: Floats) -> Floats:
    """The matrix that takes any other vector to its cross product: `vector` x other."""
    x, y, z = vector.tolist()
    return np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])


def _axes_along(spaces: list[Floats]) -> Floats:
    """Axes that span each of these lines and planes: the drawing's own, if they do."""
    special = [own[0] if len(own) == 1 else cross(*own) for own in spaces if len(own) in (1, 2)]
    if all(np.sort(np.abs(direction))[1] < 1e-14 for direction in special):
        return np.eye(3)
    return axes_about(special[0], special[1] if len(special) > 1 and length(cross(*special)) > TYPED else X)
