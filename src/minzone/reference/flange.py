"""The flange of Hutzschenreuter, Härtig and Schmidt (2018), with a known gauge fit.

In its own axes, face A is the plane z = 0 with the material below it, and rim B stands about the z axis.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from minzone.errors import InputError
from minzone.geometry.arrays import Floats, as_vector
from minzone.geometry.record import Record, plain
from minzone.reference.placing import INSIDE, Reals, generator, polar, pose, whole

# Tables A1 and A2 of the paper: the points on the face, on the rim and in all holes; then rx, ry and rz.
DATA_SETS = {
    "DS1": ((70_104, 69_960, 259_840), (0.50, -0.13, 0.034)),
    "DS2": ((140_642, 139_922, 519_470), (0.51, -0.12, 0.044)),
    "DS3": ((281_460, 279_994, 1_038_280), (0.49, -0.12, 0.044)),
    "DS4": ((563_620, 559_860, 2_079_990), (0.49, -0.12, 0.044)),
    "DS5": ((1_128_094, 1_119_987, 4_158_260), (0.49, -0.13, 0.024)),
    "DS6": ((2_257_450, 2_239_784, 8_316_880), (0.52, -0.14, 0.024)),
}
_ORIGIN = (10.0, -20.0, 42.0)
_RIM, _HOLE, _HEIGHT, _HOLES, _OVERLAP = 120.0, 5.0, 20.0, 10, -0.012

# The paper leaves these open. They centre each zone on the nominal surface.
_PITCH_RADIUS, _PIN_DIAMETER, _ZONE = 100.0, 9.94, 0.036


@dataclass(frozen=True, eq=False, repr=False)
class Flange(Record):
    """Generated points in mm, the gauge to put through them, and where it fits best.

    Attributes:
        face: Datum A, a minimum-zone plane.
        rim: Datum B, a circumscribed cylinder square to A.
        holes: The points of each hole.
        positions: Each pin's nominal (x, y, 0). The pins are parallel to z, and free to turn about it together.
        diameter: The pins' diameter.
        overlap: The deepest overlap of a pin with the points; it is negative, so the gauge fits.
        origin: Where B's axis meets A.
        axes: The gauge's x, y and z, as rows. z points out of the face.
    """

    name: str
    face: Floats
    rim: Floats
    holes: tuple[Floats, ...]
    positions: Floats
    diameter: float
    overlap: float
    origin: Floats
    axes: Floats

    def parts(self) -> dict[str, Floats]:
        """The points, by the name of their file: the face, the rim, then each hole."""
        parts = {"face": self.face, "rim": self.rim} | {f"hole-{k}": hole for k, hole in enumerate(self.holes, 1)}
        return {f"{self.name}-{part}.xyz": points for part, points in parts.items()}

    def answer(self) -> dict[str, Any]:
        fields = {name: plain(getattr(self, name)) for name in ("positions", "diameter", "overlap", "origin", "axes")}
        return {"shape": "flange", "files": list(self.parts())} | fields


def generate_flange(
    size: int | str = 5000, *, origin: ArrayLike | None = None, angles: ArrayLike | None = None, seed: int = 0
) -> Flange:
    """A flange of `size` points in a random pose, or of the size and pose of the paper's "DS1" to "DS6".

    `origin` and `angles` set the pose. The angles (rx, ry, rz) turn clockwise about z, then y, then x.

    >>> flange = generate_flange(2000, origin=[0, 0, 20], angles=[0, 0, 0])
    >>> len(flange.face), len(flange.rim), len(flange.holes[0]), flange.overlap
    (350, 350, 130, -0.012)
    """
    rng = generator(seed, "flange")
    at, turned = rng.uniform(-50, 50, 3), rng.uniform(-np.pi, np.pi, 3)
    if not isinstance(size, str):
        total = whole(size, 200, "the number of points of a flange")
        on_rim, in_hole = total * 175 // 1000, total * 65 // 1000  # the paper's proportions
        on_face = total - on_rim - _HOLES * in_hole
    elif size in DATA_SETS:
        (on_face, on_rim, in_holes), published = DATA_SETS[size]
        in_hole, at, turned = in_holes // _HOLES, np.array(_ORIGIN), np.array(published)
    else:
        raise InputError(f"a flange's size is a number of points or one of {', '.join(DATA_SETS)}, not {size!r}")
    at = at if origin is None else as_vector(origin, (3,), "origin")
    where = pose(at, turned if angles is None else as_vector(angles, (3,), "angles"))
    positions = polar(_PITCH_RADIUS, np.arange(_HOLES) * 2 * np.pi / _HOLES, 0.0).astype(np.float64)

    face, _ = where.place(_face(on_face, positions, rng), _face_contacts(rng), rng)
    rim, _ = where.place(
        _wall(on_rim, _RIM, rng), _wall_contacts(np.longdouble(_RIM) + _ZONE / 2, _thirds(rng), rng), rng
    )
    touching = np.longdouble(_PIN_DIAMETER) / 2 - _OVERLAP
    ahead, behind = rng.choice(_HOLES, 2, replace=False)  # one hole stops each sense of the turn
    holes = []
    for k, position in enumerate(positions):
        sides = np.array([side for side, hole in [(1, ahead), (-1, behind)] if hole == k])
        towards = k * 2 * np.pi / _HOLES + sides * rng.uniform(0.4, 0.6) * np.pi
        contacts = _wall_contacts(touching, towards, rng)
        holes.append(where.place(_wall(in_hole, _HOLE, rng) + position, contacts + position, rng)[0])
    axes = where.axes.astype(np.float64)
    return Flange("flange", face, rim, tuple(holes), positions, _PIN_DIAMETER, _OVERLAP, at, axes)


def _deviations(shape: int | tuple[int, int], rng: np.random.Generator) -> Floats:
    return rng.uniform(-INSIDE * _ZONE / 2, INSIDE * _ZONE / 2, shape)


def _thirds(rng: np.random.Generator) -> Floats:
    """Three directions that surround the centre."""
    return rng.uniform(0, 2 * np.pi) + np.arange(3) * 2 * np.pi / 3 + rng.uniform(-0.2, 0.2, 3)


def _face(count: int, positions: Floats, rng: np.random.Generator) -> Reals:
    """A square grid without the holes, thinned evenly to the count."""
    line = np.linspace(-_RIM, _RIM, int(1.16 * math.sqrt(count)) + 4)  # the material covers 77 % of the square
    solid = np.hypot(line[:, None], line) < _RIM
    for x, y, _ in positions:
        near = np.abs(line - x) <= _HOLE
        solid[near] &= np.hypot(line[near, None] - x, line - y) > _HOLE
    cells = np.flatnonzero(solid)
    rows, columns = np.divmod(cells[np.arange(count, dtype=np.int64) * len(cells) // count], len(line))
    return np.column_stack([line[rows], line[columns], _deviations(count, rng)])


def _face_contacts(rng: np.random.Generator) -> Reals:
    """A high triangle near the rim, about a low point near the middle."""
    radii = np.array([0.95, 0.95, 0.95, 0.1], np.longdouble) * _RIM
    angles = np.append(_thirds(rng), rng.uniform(0, 2 * np.pi)).astype(np.longdouble)
    return polar(radii, angles, np.array([1, 1, 1, -1]) * _ZONE / 2)


def _wall(count: int, radius: float, rng: np.random.Generator) -> Reals:
    """A grid on a cylinder, ring by ring."""
    rings = math.ceil(math.sqrt(count * _HEIGHT / (2 * np.pi * radius)))
    angles = np.linspace(0, 2 * np.pi, math.ceil(count / rings), endpoint=False)
    heights = -_HEIGHT * (np.arange(rings)[:, None] + 0.5) / rings
    return polar(radius + _deviations((rings, len(angles)), rng), angles, heights).reshape(-1, 3)[:count]


def _wall_contacts(radius: np.longdouble, angles: Floats, rng: np.random.Generator) -> Reals:
    return polar(radius, angles.astype(np.longdouble), rng.uniform(-_HEIGHT, 0, len(angles)))
