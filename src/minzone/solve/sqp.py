"""A local minimax solver, after Hutzschenreuter et al. (2018): SQP with a line search.

Each step solves a small quadratic program on the linearised rows, and takes as much of it as lowers the merit: the
objective plus a price on violated constraints. A step that fails is first bent back onto its contacts, and then
shortened and damped.

At a vertex (one more contact than parameters) the step is Newton's on the contacts and needs no curvature. With fewer
contacts, the Lagrangian's Hessian comes from central differences, and also serves the second-order check that steps
off a saddle.

A step costs a few microseconds, so the loop itself is native (descent.hpp). It knows only a model's rows.
"""

import math
from typing import NamedTuple

import numpy as np

from minzone import _native
from minzone.geometry.arrays import Floats
from minzone.solve.model import Model, Rows
from minzone.solve.threads import threads_for
from minzone.solve.tolerances import FEASIBLE, NOISE

PENALTY = 10.0  # the first price of a violated constraint; rows have slopes of about 1


class LocalOptimum(NamedTuple):
    """A local optimum of one model."""

    x: Floats
    value: float
    violation: float
    active: list[int]  # the rows with a positive multiplier
    iterations: int

    @property
    def feasible(self) -> bool:
        return self.violation <= FEASIBLE


def objective_and_violation(values: Floats, hard: int) -> tuple[Floats, Floats]:
    soft = values.shape[-1] - hard
    return values[..., :soft].max(axis=-1), values[..., soft:].max(axis=-1, initial=0.0)


def merit(values: Floats, hard: int) -> Floats:
    if not hard:
        highest: Floats = values.max(axis=-1)
        return highest
    value, violation = objective_and_violation(values, hard)
    return value + PENALTY * violation


def quadratic_steps(rows: Rows, hard: int, hessian: Floats) -> tuple[Floats, Floats, Floats]:
    """For a batch: the QP's steps, its multipliers, and whether its constraints could be met."""
    batch, size, count = rows.slopes.shape
    steps, multipliers, feasible = np.empty((batch, size)), np.empty((batch, count)), np.empty(batch, bool)
    _native.quadratic_steps(*rows, hard, hessian, threads_for(batch, 32), steps, multipliers, feasible)
    return steps, multipliers, feasible


def minimise(model: Model, x: Floats, enough: float = -math.inf) -> LocalOptimum:
    """Descend from x, to a local optimum or until the objective is `enough`."""
    optimum, noise = np.array(x, np.float64), NOISE * model.magnitude(x)
    return LocalOptimum(optimum, *model.native.minimise(optimum, model.floor, max(enough, model.floor), noise, PENALTY))
