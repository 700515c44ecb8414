"""The sides from which the still views look at a part."""

from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats, length

WIDTH, HEIGHT = 640, 480
# Towards the viewer, and up, in the part's axes. Each is a little oblique, to show the walls too.
SIDES = {
    "+z": ((0.3, -0.45, 1), (0, 1, 0)),
    "-z": ((-0.3, 0.45, -1), (0, 1, 0)),
    "-y": ((-0.45, -1, 0.4), (0, 0, 1)),
    "+y": ((0.45, 1, -0.4), (0, 0, 1)),
    "+x": ((1, -0.45, -0.4), (0, 0, 1)),
    "-x": ((-1, 0.45, 0.4), (0, 0, 1)),
}
ABOVE = "above"  # squarely, for a part in the plane
_FILLED = 0.86  # of the picture: the rest is for what lies around the part


class Label(NamedTuple):
    text: str
    column: float
    row: float


class Camera(NamedTuple):
    axes: Floats  # right, down, and towards the viewer
    middle: Floats
    zoom: float  # pixels for a unit of length

    @classmethod
    def facing(cls, points: Floats, side: str) -> "Camera":
        towards, up = np.array(((0, 0, 1), (0, 1, 0)) if side == ABOVE else SIDES[side], float)
        right = np.cross(up, towards)
        axes = np.array([own / length(own) for own in (right, np.cross(right, towards), towards)])
        seen = points @ axes.T
        zoom = _FILLED / float((np.ptp(seen[:, :2], axis=0) / [WIDTH, HEIGHT]).max() or 1.0)
        return cls(axes, (seen.min(axis=0) + seen.max(axis=0)) / 2, zoom)

    @property
    def axis_labels(self) -> list[Label]:
        """Where a unit step along each of the part's axes leads."""
        steps = zip("xyz", self.axes[:2].T.tolist(), strict=True)
        return [Label(name, *step) for name, step in steps if any(step)]

    def pixels(self, points: Floats) -> Floats:
        """Column, row and depth."""
        found: Floats = (points @ self.axes.T - self.middle) * self.zoom + [WIDTH / 2, HEIGHT / 2, 0]
        return found
