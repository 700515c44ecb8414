"""The smallest ball around points (Gläser) or around balls (Späth), in any dimension."""

import math
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from minzone import _native
from minzone.fitting.result import Fit, LocalFit, Stats, assemble
from minzone.geometry.arrays import Floats, Indices, as_column
from minzone.geometry.elements import Circle, Sphere
from minzone.geometry.record import Record
from minzone.solve.block_passes import THREAD_POINTS
from minzone.solve.chunks import as_table, in_memory
from minzone.solve.cloud import SAMPLE, Cloud
from minzone.solve.measure import Kind, Measure, Sweep
from minzone.solve.pool import Pool
from minzone.solve.threads import threads_for
from minzone.solve.tolerances import EPS, NOISE

R = TypeVar("R", bound=Record)


class Ball(NamedTuple):
    """In local coordinates. The centre is given in the axes of the view."""

    centre: Floats
    bound: float
    contacts: Indices
    iterations: int


def enclosing_ball(points: ArrayLike, radii: ArrayLike | None = None) -> Fit[Circle | Sphere]:
    """The smallest ball that holds the points, or with `radii` the balls about them.

    >>> fit = enclosing_ball([[3, 0], [0, 0]], radii=[1, 3])
    >>> fit.element
    Circle(center=[0.5, 0], radius=3.5, normal=None)
    """
    array = as_table(points, None)
    if radii is None and isinstance(array, np.ndarray) and array.shape[1] <= 3 and (fit := _in_one_call(array)):
        return fit
    cloud = Cloud(
        array,
        radii=None if radii is None else as_column(in_memory(radii, "radii"), len(array), "radii", positive=False),
    )
    ball, sweep = smallest_ball(cloud, None)
    centre, radius = cloud.space.measured(ball.centre), sweep.high * cloud.space.scale
    found = LocalFit(sweep.high - sweep.low, sweep.high, ball.bound, ball.contacts.tolist(), ball.iterations)
    return assemble(Circle(centre, radius) if len(centre) == 2 else Sphere(centre, radius), cloud, found)


def _in_one_call(points: Floats) -> Fit[Circle | Sphere] | None:
    """All native, since Python's share would dominate. Bad rows, extreme scales and stalls go to the general loop."""
    found = _native.enclose(points, threads_for(len(points), THREAD_POINTS))
    if found is None or not 1e-30 < found[1] < 1e30:
        return None
    centre, high, low, contacts, bound, steps, sweeps = found
    center = np.array(centre)
    center.setflags(write=False)
    element: Circle | Sphere
    if len(centre) == 2:
        element = _filled(Circle, {"center": center, "radius": high, "normal": None})
    else:
        element = _filled(Sphere, {"center": center, "radius": high})
    fields: dict[str, object] = {
        "element": element,
        "form": high - low,
        "objective": high,
        "bound": bound if bound < high else high,
        "proved": True,
        "contacts": contacts,
        "warnings": (),
        "stats": _filled(Stats, {"iterations": steps, "sweeps": sweeps, "nodes": 0}),
    }
    return _filled(Fit, fields)


def _filled(kind: type[R], fields: dict[str, object]) -> R:
    """A record of finished fields. The frozen classes' own constructors take longer than a small ball does."""
    record = object.__new__(kind)
    object.__setattr__(record, "__dict__", fields)
    return record


def smallest_ball(cloud: Cloud, view: Floats | None) -> tuple[Ball, Sweep]:
    """The ball of the points as seen in the axes that are the rows of `view`, and the sweep that confirms it."""
    held = cloud.small_sample if SAMPLE < cloud.count < 64 * SAMPLE else cloud.sample
    pool, iterations = Pool(cloud), 0
    while True:
        coordinates = held.local.T if view is None else view @ held.local.T
        radii = None if held.radii is None else held.radii / cloud.space.scale
        ball = _solve(np.ascontiguousarray(coordinates), radii)
        iterations += ball.iterations
        matrix = (
            np.eye(len(coordinates), len(coordinates) + 1) if view is None else np.append(view, view[:, :1], axis=1)
        )
        matrix[:, -1] = -ball.centre
        measure = Measure(Kind.RADIAL, matrix)
        if held is cloud:
            return ball._replace(contacts=held.in_whole(ball.contacts)), cloud.passes.sweep(measure, segments=1)
        limit = ball.bound + 4 * NOISE * ball.bound + cloud.space.rounding
        sweep = pool.sweep(measure)
        if _is_held(sweep, limit, held) and _is_held(sweep := pool.confirm(measure, sweep), limit, held):
            return Ball(ball.centre, ball.bound, held.in_whole(ball.contacts), iterations), sweep
        if held is cloud.sample:  # the sweep's extremes lie further out than the rest of the sample
            held = held.part(ball.contacts)
        held = held.joined(cloud.part(sweep.rows[0]))


def _is_held(sweep: Sweep, limit: float, held: Cloud) -> bool:
    """A point for which the ball was solved can lie beyond it only by rounding."""
    worst = sweep.values[0].argmax()
    return held.rows is None or sweep.values[0, worst] <= limit or sweep.rows[0, worst] in held.rows


def _solve(coordinates: Floats, radii: Floats | None) -> Ball:
    """For points stored by axis.

    Balls fit in radius R where |x - p|^2 - (R - r)^2 <= 0 for each, which is Gläser's problem with a
    power for each point. Its multipliers give a larger R that is still a lower bound, and the same
    R only at the optimum.
    """
    if radii is None:
        centre, support, weights, steps = _native.ball(coordinates, np.zeros(coordinates.shape[1]))
        bound = _dual_bound(coordinates[:, support], np.array(weights), None)
        return Ball(np.array(centre), bound, np.array(support), steps)
    largest = int(radii.argmax())  # measured from this ball, nothing cancels when it nearly holds the rest
    origin, shortfall = coordinates[:, largest], radii - radii[largest]
    coordinates = coordinates - origin[:, None]
    ball = Ball(np.zeros(len(origin)), 0.0, np.array([largest]), 0)
    while (np.sqrt(((coordinates.T - ball.centre) ** 2).sum(axis=1)) + shortfall).max() > ball.bound:
        centre, support, weights, steps = _native.ball(coordinates, (ball.bound - shortfall) ** 2)
        bound = _dual_bound(coordinates[:, support], np.array(weights), shortfall[support])
        risen = bound > ball.bound
        ball = Ball(np.array(centre), max(bound, ball.bound), np.array(support), ball.iterations + steps)
        if not risen:
            break
    contacts = ball.contacts if ball.bound > 0 else np.array([largest])
    return Ball(origin + ball.centre, (ball.bound + float(radii[largest])) * (1 - EPS), contacts, ball.iterations)


def _dual_bound(support: Floats, weights: Floats, radii: Floats | None) -> float:
    """mean(r) + sqrt(var(p) - var(r)) under any weights: no enclosing ball is smaller."""
    weights = weights / weights.sum()
    offsets = support - (support @ weights)[:, None]
    mean, variance = 0.0, float((offsets * offsets).sum(axis=0) @ weights)
    if radii is not None:
        mean = float(radii @ weights)
        variance -= float((radii - mean) ** 2 @ weights)
    return mean + math.sqrt(max(variance, 0.0)) * (1 - 2 * EPS)
