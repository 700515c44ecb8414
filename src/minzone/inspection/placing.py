"""Least squares for a placement: the nominal geometry is moved until measured points and directions lie in it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from minzone.fitting.bodies.body import Placement
from minzone.geometry.arrays import Floats, length
from minzone.inspection.freedoms import TYPED, OpenFreedoms
from minzone.inspection.nominal import Nominal
from minzone.solve.tolerances import ROUNDING

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])  # the coordinates of a cross product, quicker than NumPy's


class Mark(NamedTuple):
    """A measured point that should lie in a nominal, or a measured unit vector that should lie along it."""

    nominal: Nominal
    measured: Floats
    is_point: bool = True
    weight: float = 1.0


class Marks(NamedTuple):
    """One row for each direction in which a mark can be off."""

    across: Floats
    measured: Floats
    target: Floats
    is_point: Floats
    weights: Floats

    @classmethod
    def of(cls, marks: Iterable[Mark]) -> "Marks":
        rows = [
            (
                across,
                mark.measured,
                across @ mark.nominal.position if mark.is_point else 0.0,
                mark.is_point,
                mark.weight,
            )
            for mark in marks
            for across in mark.nominal.across
        ]
        return cls(*(np.array(column, np.float64) for column in zip(*rows, strict=True)))

    def drawn(self, placement: Placement) -> Floats:
        """In the drawing's coordinates."""
        return (self.measured - self.is_point[:, None] * placement.translation) @ placement.rotation

    def misses(self, placement: Placement, size: float) -> Floats:
        """Weighted lengths. A direction misses by as much as it would over the `size` of the part."""
        misses = (self.across * self.drawn(placement)).sum(axis=1) - self.target
        weighted: Floats = self.weights * np.where(self.is_point, misses, size * misses)
        return weighted

    def slopes(self, placement: Placement, free: OpenFreedoms) -> Floats:
        """How much each of the open twists would take off each miss."""
        drawn, is_point = self.drawn(placement), self.is_point[:, None]
        levers = np.where(is_point, (drawn - free.centre) / free.size, drawn)
        moments = levers[:, _NEXT] * self.across[:, _LAST] - levers[:, _LAST] * self.across[:, _NEXT]
        rows: Floats = self.weights[:, None] * np.concatenate([moments, is_point * self.across], axis=1)
        return rows @ free.twists.T


def adjusted(
    placement: Placement, free: OpenFreedoms, marks: Marks, steps: int = 30, least: float = TYPED
) -> Placement:
    """The nearest optimum within the open freedoms. Those that move the marks by less than `least` are left alone."""
    if not free.degrees:
        return placement
    only_shifts = np.abs(free.twists[:, :3]).max() <= ROUNDING  # in which the misses are linear
    for _ in range(1 if only_shifts else steps):
        left, strengths, right = np.linalg.svd(marks.slopes(placement, free), full_matrices=False)
        used = strengths > least
        step = (marks.misses(placement, free.size) @ left[:, used] / strengths[used]) @ right[used] @ free.twists
        placement = free.moved(placement, step / max(1.0, 2 * length(step[:3]) / free.size))
        if length(step) <= ROUNDING * (free.size + length(placement.translation)):
            break
    return placement


def turned_like(model: Placement, placement: Placement, free: OpenFreedoms) -> Placement:
    """Moved within the open freedoms until its axes are parallel to the model's."""
    marks = [Mark(Nominal.axis(np.zeros(3), axis), model.rotation @ axis, is_point=False) for axis in np.eye(3)]
    return adjusted(placement, free, Marks.of(marks))
