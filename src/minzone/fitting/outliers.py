"""The warning that one isolated point, such as a speck of dust, decides a fit."""

import bisect
import functools
import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, ParamSpec, TypeVar

import numpy as np

from minzone import _native
from minzone.errors import MinzoneError
from minzone.fitting.cautions import Caution, Concern
from minzone.fitting.result import Fit
from minzone.geometry.arrays import Floats, Indices, in_space
from minzone.geometry.elements import Cone, Cylinder, Element, Line, Torus, frame_of
from minzone.geometry.frames import axes_about
from minzone.solve.chunks import Table, as_table, take, without_rows
from minzone.solve.cloud import SAMPLE, Cloud, spread
from minzone.solve.measure import Kind, Measure
from minzone.solve.space import Space
from minzone.solve.tolerances import PROOF_GAP

P = ParamSpec("P")
F = TypeVar("F", bound=Fit[Any])

_FEWEST = 20  # among fewer points every contact matters much, and none is the odd one out
_COMPARED = 256
_SHARE = 0.3  # of the whole range of deviations: how far a point must stand out from the rest
_BY_CHANCE = 2.7  # over the root of the count: the share by which one of so few stands out in under 1% of clean sets
_ASTRAY = 6  # times the size of the rest: a point so far away pulls the element through itself


def suspect(points: Table, element: Element, contacts: Sequence[int]) -> tuple[int, float] | None:
    """The contact that stands out from a sample of the other points, or lies far from them, and by how much at least.

    A speck tilts or shifts a minimax element towards itself, so that is first fitted away.
    """
    if len(points) < _FEWEST or not contacts:
        return None
    rows, count = _first_and_others(contacts, len(points)), len(contacts)
    chosen = take(points, rows)
    space = Space.around(chosen[count:])
    local, least = space.local(chosen), 100 * PROOF_GAP * space.scale
    away = [math.hypot(*point) for point in local[:count].tolist()]
    if max(away) > _ASTRAY:
        return contacts[away.index(max(away))], least
    contact, excess, width = _native.standing_out(*_terms_and_deviations(element, chosen, local, space.scale), count)
    return (contacts[contact], excess) if excess >= least and stands_out(excess, width, len(rows)) else None


def _first_and_others(contacts: Sequence[int], count: int) -> Indices:
    """The contacts' rows, and then those of a sample of the rest."""
    others = _compared(count).copy()
    for row in contacts:
        place = bisect.bisect_left(others, row)
        if others[place : place + 1] == [row]:
            del others[place]
    return np.array([*contacts, *others], np.int64)


@functools.lru_cache(32)
def _compared(count: int) -> list[int]:
    """Rows of the fit's own sample, since any others would take another reading of a Dask array."""
    sample = spread(count, min(count, SAMPLE))
    rows: list[int] = sample[spread(len(sample), min(count, _COMPARED))].tolist()
    return rows


def stands_out(excess: float, width: float, count: int) -> bool:
    """Whether one of so many points, which lies so far beyond the others' range, is more than their scatter."""
    return count >= _FEWEST and excess > max(_SHARE, _BY_CHANCE / math.sqrt(count)) * (excess + width)


def _stray(points: Table) -> tuple[int, float] | None:
    """A point so far from the rest that it defeats the solver need not be among its contacts."""
    if len(points) < _FEWEST:
        return None
    sample = take(points, np.array(_compared(len(points))))
    middle = np.median(sample, axis=0)
    size = float(np.quantile(np.abs(sample - middle).max(axis=1), 0.9))
    sweep = Cloud(points, space=Space(middle, 1.0)).passes.sweep(Measure(Kind.RADIAL, np.eye(3, 4)), segments=1)
    return (int(sweep.rows[0][sweep.values[0].argmax()]), 0.0) if sweep.high > 2 * _ASTRAY * size else None


def _terms_and_deviations(element: Element, points: Floats, local: Floats, scale: float) -> tuple[Floats, int]:
    """Rows of terms and then of deviations, and how many are terms. Those span what a small move would add."""
    if isinstance(element, Cone | Torus):
        terms = _revolved_terms(element, points, scale)
        return np.vstack([terms, element.distances(points)]), len(terms)
    axis = getattr(element, "direction", getattr(element, "normal", None))
    rows = np.empty((7, len(points)))  # 1, x, y, z, xz and yz, with room for the deviations
    rows[0], rows[1:4] = 1.0, local.T if axis is None else axes_about(in_space(axis)) @ local.T
    if isinstance(element, Line):
        return np.vstack([rows[0], rows[3], scale * rows[1:3]]), 2
    count = 4 if axis is None else 3
    if isinstance(element, Cylinder):
        rows[4:6], count = rows[1:3] * rows[3], 6
    rows[count] = element.distances(points)
    return rows[: count + 1], count


def _revolved_terms(element: Cone | Torus, points: Floats, scale: float) -> Floats:
    """The distances' slopes in the level, in the angle or major radius, and in the shifts and tilts."""
    x, y, z = frame_of(element).local(points).T / scale
    radii = np.hypot(x, y) + 1e-100
    if isinstance(element, Cone):
        half = math.radians(element.angle) / 2
        slant = radii * math.sin(half) + z * math.cos(half)
        return np.array([np.ones_like(z), slant, x / radii, y / radii, slant * x / radii, slant * y / radii])
    around = np.arctan2(z, radii - element.major_radius / scale)
    turn = np.array([np.ones_like(z), x / radii, y / radii])
    return np.vstack([turn[:1], np.cos(around) * turn, np.sin(around) * turn])


def sentence(row: int, whose: str | None, what: str, value: float, without: float) -> Caution:
    where = f"row {row} of {whose}" if whose else f"row {row}"
    finding = (
        f"One isolated point ({where}) decides this result: without it the {what} is {without:.6g}, not {value:.6g}."
    )
    return Caution(Concern.OUTLIER, finding, " If it is dirt, measure again or remove outliers.", (whose, row))


def warns_of_outliers(function: Callable[P, F]) -> Callable[P, F]:
    """Fits again without a suspect, and warns if that changes the result by as much as the point stands out."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def checked(*arguments: P.args, **options: P.kwargs) -> F:
        call: Callable[..., F] = function
        if not arguments and "points" not in options:
            return call(**options)  # which raises Python's own error
        points, others = as_table(arguments[0] if arguments else options.pop("points"), None), arguments[1:]
        fit = call(points, *others, **options)
        if not options.get("prove", True) or not fit.contacts:
            return fit
        found = None if fit.proved else _stray(points)
        if not found:
            found = suspect(points, fit.element, fit.contacts)
        if not found:
            return fit
        given = signature.bind(points, *others, **options).arguments
        row, excess = found
        if given.get("weights") is not None and np.ndim(given["weights"]):
            given["weights"] = np.delete(given["weights"], row)
        try:
            other = call(**given | {"points": without_rows(points, [row])})
        except MinzoneError:  # the element needs that point
            return fit
        what, value, without = "form", fit.form, other.form
        if given.get("criterion", "mz") != "mz":
            what, value, without = "diameter", 2 * fit.objective, 2 * other.objective
        if abs(value - without) < max(excess / 3, _SHARE * fit.form / 2):
            return fit
        return replace(fit, warnings=(*fit.warnings, sentence(row, None, what, value, without)))

    return checked
