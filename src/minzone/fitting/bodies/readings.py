"""Which axis each hole of a gauge has. A few points may allow several; the pins and the frame say which is meant."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from minzone.fitting.bodies.body import rotations_between
from minzone.fitting.bodies.freedoms import Freedoms
from minzone.fitting.bodies.hole_axes import (
    OTHER_SIZE,
    SAME_AXIS,
    FittedAxis,
    FittedPin,
    Guess,
    Hole,
    HoleAxes,
    Support,
    Trust,
    spherical_seat,
)
from minzone.fitting.elements.round.strays import size_misfit
from minzone.fitting.pins import AxisZone, Ball, CheckedPin
from minzone.fitting.spread import middle_of
from minzone.geometry.arrays import Floats, in_space
from minzone.geometry.frames import Z, angle_between, nearest_rotation

Reading = tuple[int, ...]  # for each hole, the number of its axis

_SEEDS = 3  # holes whose axes are each tried as the key to the part's pose


class Holes:
    """The possible axes of all the holes."""

    def __init__(self, pins: Sequence[CheckedPin], free: Freedoms, frame_axes: Floats, trust_frame: bool) -> None:
        self._pins, self._frame_axes, self._trust_frame = pins, frame_axes, trust_frame
        self._axes: list[HoleAxes | FittedAxis | _GivenAxis] = []
        unknown = any(free.swing(pin.direction) and pin.near is None for pin in pins)
        turned = self._pattern_rotation() if unknown else None
        for pin in pins:
            if not free.swing(pin.direction):
                guesses = [Guess(pin.direction @ frame_axes, Trust.KNOWN)]
            elif pin.near is not None:
                guesses = [Guess(pin.near, Trust.KNOWN)]
            else:
                guesses = [Guess(pin.direction @ frame_axes, Trust.LIKELY if trust_frame else Trust.POSSIBLE)]
                if turned is not None:
                    guesses.append(Guess(turned @ pin.direction, Trust.LIKELY))
            if isinstance(pin.given, AxisZone):
                ends = in_space(pin.cloud.take(np.array([0, pin.cloud.count - 1])))
                self._axes.append(_GivenAxis([Hole(ends, Z, 0.0)]))
            elif isinstance(pin.given, Ball):
                self._axes.append(_GivenAxis([spherical_seat(pin.cloud, pin.radius)]))
            elif isinstance(pin.given, FittedPin) and pin.given.runs_along(guesses[0].direction):
                self._axes.append(FittedAxis(pin.cloud, guesses[0], pin.radius, pin.given.hole))
            else:
                self._axes.append(HoleAxes(pin.cloud, guesses, pin.radius))

    def read(self, reading: Reading, all_points: bool = False) -> list[Hole]:
        pairs = zip(self._axes, reading, strict=True)
        return [axes.of_all_points(choice) if all_points else axes.holes[choice] for axes, choice in pairs]

    def readings(self, offset: Callable[[list[Hole]], float]) -> list[Reading]:
        """The choices of axes that the gauge can match, the likeliest first.

        `offset` gives the least distance within which the pins can come to some axes.
        """
        doubtful = [i for i, axes in enumerate(self._axes) if len(axes.holes) > 1]
        if not doubtful:
            return [(0,) * len(self._axes)]
        in_frame = self._nearest_to(self._frame_axes.T)
        readings = list(dict.fromkeys([in_frame, *map(self._nearest_to, self._rotations(doubtful[:_SEEDS]))]))
        offsets = [offset([_with_length(hole) for hole in self.read(reading)]) for reading in readings]
        allowed = 2 * min(offsets) + 0.1 * min(self._axes[i].holes[0].radius for i in doubtful)
        readings = [reading for reading, own in zip(readings, offsets, strict=True) if own <= allowed]
        readings.sort(key=self._misfit)
        holes = self.read(in_frame)
        tilts = [angle_between(holes[i].axis, self._pins[i].direction @ self._frame_axes) for i in doubtful]
        if in_frame not in readings or max(tilts) > SAME_AXIS:
            return readings
        # A frame chooses between axes that lie far apart, but is too rough to say that a ring is no section.
        if self._trust_frame and all(holes[i].support is Support.SHOWN for i in doubtful):
            return [in_frame]
        return list(dict.fromkeys([in_frame, *readings])) if self.suits(in_frame, readings[0]) else readings

    def suits(self, reading: Reading, other: Reading) -> bool:
        """Whether its holes are about as near to the pins' sizes as those of the other."""
        return self._misfit(reading) <= self._misfit(other) + OTHER_SIZE

    def _misfit(self, reading: Reading) -> float:
        return max(
            size_misfit(hole.radius, pin.radius) for hole, pin in zip(self.read(reading), self._pins, strict=True)
        )

    def _nearest_to(self, rotation: Floats) -> Reading:
        return tuple(
            int(np.argmin([angle_between(hole.axis, rotation @ pin.direction) for hole in axes.holes]))
            for pin, axes in zip(self._pins, self._axes, strict=True)
        )

    def _rotations(self, seeds: list[int]) -> list[Floats]:
        """How the part would lie, if one hole had one of its possible axes."""
        nominal, measured = self._centred(np.array([axes.holes[0].ends.mean(axis=0) for axes in self._axes]))
        return [
            rotation
            for i in seeds
            for hole in self._axes[i].holes
            for rotation in rotations_between(nominal, measured, self._pins[i].direction, hole.axis)
        ]

    def _pattern_rotation(self) -> Floats | None:
        """How the part lies, if the holes' middles say: they must not lie in one row."""
        if len(self._pins) < 3:
            return None
        clouds = [pin.cloud for pin in self._pins]
        middles = [in_space(cloud.space.measured(middle_of(cloud.small_sample.local))) for cloud in clouds]
        nominal, measured = self._centred(np.array(middles))
        extents = np.linalg.svd(nominal, compute_uv=False)
        return nearest_rotation(measured.T @ nominal) if extents[1] > 0.1 * extents[0] else None

    def _centred(self, middles: Floats) -> tuple[Floats, Floats]:
        """The nominal positions and the measured middles about their means, scaled to a size near 1."""
        nominal, measured = (p - p.mean(axis=0) for p in (np.array([pin.position for pin in self._pins]), middles))
        size = max(np.abs(nominal).max(), np.abs(measured).max(), 1e-100)
        return nominal / size, measured / size


def _with_length(hole: Hole) -> Hole:
    """A doubtful ring is drawn out along its axis, so that the offset shows if the other holes contradict that."""
    if hole.support is Support.SHOWN:
        return hole
    return hole._replace(ends=hole.ends.mean(axis=0) + np.outer([-hole.radius, hole.radius], hole.axis))


class _GivenAxis(NamedTuple):
    """The points are those of an axis already, or of a sphere."""

    holes: list[Hole]

    def of_all_points(self, choice: int) -> Hole:
        return self.holes[choice]
