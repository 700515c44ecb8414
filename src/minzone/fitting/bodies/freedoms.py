"""The six freedoms of a rigid body, and which of them change nothing.

In its frame a body is placed as Rz Ry Rx nominal + t. The angles and shifts that are locked stay at zero.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from minzone.errors import InputError
from minzone.fitting.motion import Motion, turn
from minzone.geometry.arrays import Floats, length, unit
from minzone.geometry.frames import axes_about, cross
from minzone.solve.tolerances import EPS

FREEDOMS = ("tx", "ty", "tz", "rx", "ry", "rz")
IDLE = 1e-12  # a freedom that moves the members by less than this share of the part's size does not move them


class Turns(NamedTuple):
    """The rotations `base` T1 T2 ..., where each T turns about one of `axes` by up to its span either way."""

    base: Floats
    axes: list[Floats]
    spans: list[float]
    angles: list[float]  # of the rotation that they were drawn up for
    neglected: float = 0.0  # how far the outline is from the symmetry that let some turns be left out

    @property
    def rotation(self) -> Floats:
        """At `angles`: the one that they were drawn up for, less what is locked or left out."""
        undone = Motion(self.base.T, np.zeros(3), [turn(axis) for axis in self.axes]).matrix(np.array(self.angles))
        return undone[:, :3].T


class Freedoms(NamedTuple):
    shifts: np.ndarray  # for x, y and z: whether it is free
    turns: np.ndarray

    @classmethod
    def named(cls, free: Iterable[str] | str, planar: bool) -> "Freedoms":
        """Points in the plane stay in it."""
        if isinstance(free, str):
            free = free.replace(",", " ").split()
        names = list(free) if isinstance(free, Iterable) else [free]
        for name in names:
            if not isinstance(name, str) or name not in FREEDOMS:
                raise InputError(f"unknown freedom {name!r}: free takes any of {', '.join(FREEDOMS)}")
        chosen = np.array([name in names and not (planar and name in ("tz", "rx", "ry")) for name in FREEDOMS])
        return cls(chosen[:3], chosen[3:])

    @property
    def names(self) -> list[str]:
        return [name for name, free in zip(FREEDOMS, [*self.shifts, *self.turns], strict=True) if free]

    @property
    def shifts_turn_along(self) -> bool:
        """Whether every free turn takes the free shifts into free shifts. Then the body's axes can carry them."""
        return all(self.shifts[(k + 1) % 3] == self.shifts[(k + 2) % 3] for k in range(3) if self.turns[k])

    def completed(self) -> "Freedoms":
        """With every freedom that some free motions, one after another, would add."""
        shifts, turns = self.shifts.copy(), self.turns | (self.turns.sum() > 1)
        for k in 2 * np.flatnonzero(turns).tolist():
            across = [(k + 1) % 3, (k + 2) % 3]
            shifts[across] = shifts[across].any()
        return Freedoms(shifts, turns)

    def swing(self, direction: Floats) -> bool:
        """Whether a free turn changes this direction."""
        sizes = np.abs(direction).tolist()
        return any(self.turns[k] and max(sizes[k - 1], sizes[k - 2]) > IDLE for k in range(3))

    def turns_near(self, rotation: Floats, outline: Floats) -> Turns:
        """Every free rotation, numbered so as to suit this one. `outline` holds two points of each member.

        If those lie on one line, a spin about it moves no member. It is left out where that loses no placement.
        """
        if not (free := np.flatnonzero(self.turns).tolist()[::-1]):  # the outermost first
            return Turns(np.eye(3), [], [], [])
        middle, idle = outline.mean(axis=0), IDLE + 8 * EPS * np.abs(outline).max()
        offsets = outline - middle
        size = length(offsets.ravel())
        if size <= idle and (self.shifts.all() or length(middle) <= idle):
            return Turns(np.eye(3), [], [], [], size)
        if len(free) == 3:  # numbered from the rotation itself, which keeps clear of the angles' poles
            padded = np.vstack([offsets, np.zeros(3)])
            axes = np.linalg.svd(padded, full_matrices=False)[2][::-1] if size > idle else axes_about(unit(middle))
            turns = Turns(rotation, list(axes), [math.pi, math.pi / 2, math.pi], [0.0] * 3)
        else:
            axes = np.eye(3)[free]
            turns = Turns(np.eye(3), list(axes), [math.pi] * len(free), _angles(rotation, axes))
        # Only the innermost turn acts on the body as drawn, so only that can be such a spin.
        if not self._follow_a_spin(axes[-1], middle, idle):
            return turns
        sideways = offsets - np.outer(offsets @ axes[-1], axes[-1])
        if (off := length(sideways.ravel())) <= idle:
            return Turns(turns.base, turns.axes[:-1], turns.spans[:-1], turns.angles[:-1], off)
        # Half a spin may swap each pin's two ends, as in a row of pins. Then the other half is the same again.
        if (off := length(((offsets - 2 * sideways)[::2] - offsets[1::2]).ravel())) <= idle:
            return turns._replace(spans=[*turns.spans[:-1], math.pi / 2], neglected=off)
        return turns

    def _follow_a_spin(self, axis: Floats, point: Floats, idle: float) -> bool:
        """A spin about a line that misses the origin is a turn about the origin and a shift, which must be free."""
        if length(cross(axis, point)) <= idle:
            return True
        locked = np.eye(3)[~self.shifts]
        return self.shifts_turn_along and all(length(cross(axis, shift)) <= IDLE for shift in locked)


def _angles(rotation: Floats, axes: Floats) -> list[float]:
    """Of one or two turns about coordinate axes that make up the rotation, or come near to it."""
    if len(axes) == 1:
        i, j = (int(axes[0].argmax()) + 1) % 3, (int(axes[0].argmax()) + 2) % 3
        return [math.atan2(rotation[j, i] - rotation[i, j], rotation[i, i] + rotation[j, j])]
    outer, inner = axes  # each turn leaves its own axis alone, which shows the other turn
    moved, undone = rotation @ inner, outer @ rotation
    return [
        math.atan2(cross(outer, inner) @ moved, inner @ moved),
        -math.atan2(cross(inner, outer) @ undone, outer @ undone),
    ]
