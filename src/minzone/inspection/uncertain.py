"""A whole plan under noise, and verdicts after ISO 14253-1."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from minzone.geometry.arrays import Floats, in_space
from minzone.geometry.units import millimetres_in
from minzone.inspection.depth import Depth
from minzone.inspection.evaluate import evaluate
from minzone.inspection.part import Drawing, Part, References
from minzone.inspection.plan.keys import Plan, UncertaintyTable
from minzone.inspection.results import Check, Verdict, value_range
from minzone.simulation.noise import Noise, NoiseFunction, noise_model
from minzone.simulation.results import Histogram, Interval, Simulation
from minzone.simulation.trials import Progress, Schedule, run_trials
from minzone.solve.workers import Workers

# A trial evaluates every datum and gauge again, so fewer are run than for one fit.
_SCHEDULE = Schedule(batch=10, fewest=200, most=2000, tolerance=0.25)


def model_of(plan: Plan, function: NoiseFunction | None) -> Noise:
    table = plan.uncertainty or UncertaintyTable()
    return noise_model(table.sigma, table.length_error, function, millimetres_in(plan.unit), 3)


def with_uncertainty(
    part: Part, checks: Sequence[Check], model: Noise, workers: Workers, progress: Progress | None
) -> tuple[list[Check], Simulation]:
    table = part.plan.uncertainty or UncertaintyTable()
    # Noise does not change how the part roughly lies, so the trials keep that.
    drawings = {key: drawing._replace(rivals=[]) for key, drawing in part.drawings.items()}
    rows, stable = run_trials(
        partial(_batch, part.plan, part.points, drawings, part.findings, model),
        _SCHEDULE,
        table.trials,
        table.seed,
        workers,
        progress,
    )
    judged = [_judged(check, rows[:, 2 * k : 2 * k + 2]) for k, check in enumerate(checks)]
    return judged, Simulation(model.words, len(rows), table.seed, stable)


def _batch(
    plan: Plan,
    points: Mapping[str, list[Floats]],
    drawings: dict[References | None, Drawing],
    findings: Any,
    model: Noise,
    rng: np.random.Generator,
    count: int,
) -> Floats:
    """For each trial and check, its smallest and largest value. All features share the machine's errors."""
    arrays = [array for holes in points.values() for array in holes]
    whole, ends = np.vstack([np.zeros((0, 3)), *map(in_space, arrays)]), np.cumsum([len(array) for array in arrays])
    rows = []
    for _ in range(count):
        pieces = iter(np.split(model.perturbed(whole, rng, 1)[0], ends[:-1]))
        moved = {name: [next(pieces)[:, : array.shape[1]] for array in holes] for name, holes in points.items()}
        rows.append([value_range(check) for check in evaluate(Part(plan, moved, Depth.VALUES, drawings, findings))])
    return np.array(rows).reshape(count, -1)


def _judged(check: Check, trials: Floats) -> Check:
    """The measured value plus or minus half the interval's width: the raw interval would count the noise twice."""
    if check.value is None or check.bracket is None:
        return check
    if lost := np.count_nonzero(np.isnan(trials[:, 0])):
        return _undecided(
            check, f"it could not be evaluated in {lost} of {len(trials)} trials, so it has no uncertainty"
        )
    measured = value_range(check)
    values = (
        measured if check.limits[0] is not None else [check.bracket[0] if check.verdict == "fail" else check.value] * 2
    )
    widths = np.diff(np.quantile(trials, [0.025, 0.975], axis=0), axis=0)[0] / 2
    side = int(abs(check.value - measured[1]) <= abs(check.value - measured[0]))
    check = replace(
        check, uncertainty=Interval.of(trials[:, side], measured[side]), histogram=Histogram.of(trials[:, side])
    )
    holes = [replace(hole, verdict=_guarded(hole.verdict, check, [hole.value], [widths[side]])) for hole in check.holes]
    check = replace(check, holes=tuple(holes))
    if (plain := check.without_shift) and plain.value is not None:
        check = replace(
            check, without_shift=replace(plain, verdict=_guarded(plain.verdict, plain, [plain.value], [widths[side]]))
        )
    if _guarded(check.verdict, check, values, widths.tolist()) == check.verdict:
        return check
    return _undecided(check, f"it is within its uncertainty ({widths.max():.2g} either way) of a limit")


def _guarded(verdict: Verdict, check: Check, values: Sequence[float], widths: Sequence[float]) -> Verdict:
    """A pass needs every value inside the limits by its width, and a fail one outside by its own."""
    low, high = -np.inf if check.limits[0] is None else check.limits[0], check.limits[1]
    beyond = [(max(value - high, low - value), width) for value, width in zip(values, widths, strict=True)]
    if verdict == "pass" and all(excess <= -width for excess, width in beyond):
        return "pass"
    return "fail" if verdict == "fail" and any(excess > width for excess, width in beyond) else "undecided"


def _undecided(check: Check, reason: str) -> Check:
    return replace(check, verdict="undecided", reason=check.reason or reason)
