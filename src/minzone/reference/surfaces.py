"""Each shape in its own axes: where its points may lie, and where the contacts go.

A spot (u, v) on a surface has both coordinates in [-1, 1]: u runs around the shape and v along it.
A level in [-1, 1] runs across the zone. Contacts lie at the level -1 or 1, in patterns that meet the
conditions below.

More points cannot improve a rival, so it is enough that the answer is the contacts' unique optimum. Let h be the zone's
width and R the (outer) radius. Let c be the radius of the largest ball about zero in the convex hull of the contacts
or, for a zone, of the differences between outer and inner contacts; for lines, planes and cylinders, in projection. A
rival that is moved by d or tilted by t is then worse:

- Line in the plane, and plane. The hulls of the upper and lower contacts cross. The width is at least h cos t + c sin
  t, and c > h. This holds in every direction.
- Zone circle and sphere. The hulls of the outer and inner contacts cross. The squared radii differ by 2 c d more, their
  sum grows by at most 2 d, and c > h. This holds for every centre.
- Circumscribed circle and sphere. The contacts are a simplex about the centre, so the squared radius is at least R^2 +
  2 c d + d^2. Inscribed, it is at most R^2 - 2 c d + d^2, with c > 0.27 R, which holds for d < 2 c.
- Line in space, and cylinder. A circle's contacts lie in two sections, L > 2 R apart. A tilt shortens distances by cos
  t at most, but moves the axis by L tan(t) / 2 or more in one section. Circumscribed, this holds for every axis;
  inscribed, for d < 2 c in both sections; and for a zone while L (c cos t - h) > R^2 sin t, which covers 20 degrees.
- Cone and torus. A zone circle's contacts lie in two sections, or in three round the tube, and hold each one's size and
  centre. This covers small moves; beyond them only the solver's proof shows that none is better.
- Flange. A has a zone plane's contacts, B a circle's, and two holes one each, which stop the two senses of the turn.
  This holds while the pins are in their holes.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.reference.placing import Reals, polar

_GAP = 0.4  # the share of a partial line that is missing from its middle
_ENDS = (-0.95, 0.95)  # the sections that hold the contacts of an axis
_TUBE_SECTIONS = (-2 / 3, 0.0, 2 / 3)  # and those of a torus


@dataclass(frozen=True)
class Surface:
    shape: str
    criterion: str
    partial: bool
    radius: float  # of the middle of the zone
    length: float
    width: float  # of the zone
    half_angle: float = 0.0  # of a cone, whose `length` runs along its surface
    tube: float = 0.0  # a torus's minor radius

    @property
    def span(self) -> float:
        """Half the arc, or a sphere's largest polar angle. Points must surround an `mc` or `mi` centre."""
        if not self.partial or self.shape == "line3d":
            return np.pi
        if self.criterion != "mz":
            return float(np.radians(135))
        return float(np.radians(90 if self.shape == "sphere" else 60))

    def spots(self, count: int, rng: np.random.Generator) -> Floats:
        """Random spots, as the rows u and v. On a curve the two are the same."""
        u, v = rng.uniform(-1, 1, (2, count))
        if self.shape == "sphere":  # evenly by area
            v = 2 * np.arccos(1 - (1 - np.cos(self.span)) * (v + 1) / 2) / self.span - 1
        elif self.shape.startswith("line") and self.partial:
            v = np.copysign(_GAP, v) + (1 - _GAP) * v
        return np.array([v if self.shape in ("line2d", "line3d", "circle") else u, v])

    def contacts(self, rng: np.random.Generator) -> Floats:
        """The rows u, v and level."""
        if self.shape == "line2d":
            rows = [(0.0, v, level) for v, level in [(_ENDS[0], 1), (rng.uniform(_GAP, 0.6), -1), (_ENDS[1], 1)]]
        elif self.shape == "sphere":
            rows = self._on_sphere()
        else:
            sections = {"plane": _ENDS[1:], "circle": _ENDS[1:], "torus": _TUBE_SECTIONS}.get(self.shape, _ENDS)
            rows = [(u, v, level) for v in sections for u, level in self._on_ring()]
        contacts = np.array(rows, np.float64).T
        contacts[0] += rng.uniform(-0.02, 0.02, len(rows))
        if self.criterion == "mi" or (self.criterion == "mz" and self.shape != "line3d" and rng.random() < 0.5):
            contacts[2] *= -1
        return contacts

    def points(self, u: Reals, v: Reals, level: Reals) -> Reals:
        offset, along = level * self.width / 2, v * self.length / 2
        match self.shape:
            case "line2d":
                return np.column_stack([along, offset])
            case "line3d":
                return polar((level + 1) * self.width / 4, u * self.span, along)
            case "plane":
                return polar((0.7 + 0.3 * v) * self.radius, u * self.span, offset)
            case "sphere":
                down = (v + 1) * self.span / 2
                return (self.radius + offset)[:, None] * polar(np.sin(down), u * np.pi, np.cos(down))
            case "cone":
                cosine, sine = np.cos(self.half_angle), np.sin(self.half_angle)
                return polar(
                    self.radius + along * sine + offset * cosine, u * self.span, along * cosine - offset * sine
                )
            case "torus":  # a partial one is a groove: the half of the tube that faces the axis
                around, tube = np.pi * (1 + v / (2 if self.partial else 1)), self.tube + offset
                return polar(self.radius + tube * np.cos(around), u * self.span, tube * np.sin(around))
        return polar(self.radius + offset, u * self.span, along)[:, : 2 if self.shape == "circle" else 3]

    def _on_ring(self) -> list[tuple[float, int]]:
        """A triangle about the centre, or for a zone two chords that cross."""
        if self.criterion != "mz" or self.shape == "line3d":
            return [(turn * 2 * np.pi / 3 / self.span, 1) for turn in (-1, 0, 1)]
        far, near = (0.95, 0.3) if self.partial else (0.75, 0.25)
        return [(-far, 1), (-near, -1), (near, 1), (far, -1)]

    def _on_sphere(self) -> list[tuple[float, float, int]]:
        """A tetrahedron about the centre, or for a zone a triangle and a chord that pierces it."""
        thirds = (-2 / 3, 0, 2 / 3)
        if self.criterion == "mz":
            return [(0, -0.95, -1), (0, 0.95, -1), *((u, 0, 1) for u in thirds)]
        return [(0, -1, 1), *((u, 2 * np.arccos(-1 / 3) / self.span - 1, 1) for u in thirds)]
