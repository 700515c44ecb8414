"""Branch and bound on the working set. A subset's optimum bounds the whole set's from below.

Each box is bounded by an LP on rows that stay below the true ones, and shrunk to the part where the
LP can still reach the best value. Near a sharp optimum that shrinks a box quadratically.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.solve.model import Chart, Model, Region
from minzone.solve.sqp import merit
from minzone.solve.threads import threads_for
from minzone.solve.tolerances import DISTINCT, ROUNDING
from minzone.solve.working_set import Solution, WorkingSet

_BATCH = 256  # boxes in one call: enough to hide Python, few enough to stay in the cache
_FEW = 8  # a call with fewer boxes than this costs about the same, so they are split further
_REPEATS = 8  # how often one call may bound a box that keeps shrinking
_CANDIDATES = 16  # LP solutions tried for a better optimum in each round
_LENGTH_COUNTS = 1e-3  # beside the gains, which add up to about 1
_RIVALS = 3  # places polished in the look for a second optimum


class Outcome(NamedTuple):
    best: Solution
    bound: float
    nodes: int
    tied: bool = False


def narrow(model: Model, boxes: Floats, enough: float, cutoff: float, most: int = 1) -> tuple[Floats, Floats, int]:
    """Bound the boxes in place. Each is a row: its lows, its highs, and a bound on its objective.

    A box whose bound stays below `enough` is shrunk to hold all its points of objective up to `cutoff`, and bounded
    again if that gained much, up to `most` times in all. A box without such points may get an infinite bound.
    Returns each box's LP solution, what halving each of its curved sides would gain, and how many were bounded.
    """
    points, gains = np.empty((len(boxes), model.size)), np.zeros((len(boxes), model.size))
    count = model.native.narrow_boxes(most, enough, cutoff, threads_for(len(boxes), 16), boxes, points, gains)
    return points, gains[:, : model.size - model.linear], count


def search(
    work: WorkingSet,
    best: Solution,
    regions: Sequence[Region],
    gap: float,
    budget: int,
    known: float = -math.inf,
    enough: float = -math.inf,
) -> Outcome:
    """Improve on `best`, or show that nothing in the regions is better by more than `gap`.

    No objective is below `known`, and one that is `enough` ends the search.
    """
    model = work.model(best.chart)
    gap, floor = max(gap, 4 * ROUNDING * model.magnitude(best.x)), max(model.floor, known)
    if best.value <= floor + gap:
        return Outcome(best, floor, 0)
    sides = [[*region.low, *region.high, floor] for region in regions]
    frontiers = [(region.chart, np.array([own])) for region, own in zip(regions, sides, strict=True)]
    if not regions or not all(math.isfinite(sum(own)) for own in sides):
        return Outcome(best, floor, 0)  # the domain holds `best`, so this is no cover of it, and proves nothing
    closed, nodes = math.inf, 0
    rivals: list[tuple[Chart, Floats, Floats]] = []
    while frontiers and nodes < budget and best.value > enough:
        chart, boxes, waiting = _most_promising(frontiers, min(_BATCH, budget - nodes))
        model, most = work.model(chart), min((budget - nodes) // len(boxes), _REPEATS)
        points, gains, bounded = narrow(model, boxes, best.value - gap, best.value + gap, most)
        bounds, nodes = boxes[:, -1], nodes + bounded
        if len(regions) == 1 < nodes == bounded and bounds[0] >= best.value - gap:
            # The usual case: the one box has shrunk about the best, and closed. It has no room for another optimum.
            return Outcome(best, min(float(bounds[0]), best.value), nodes)
        best = _improve(work, chart, points, bounds, best, gap)
        done = bounds >= best.value - gap
        closed = min(closed, float(bounds.min(where=done, initial=math.inf)))
        if (level := done & (bounds <= best.value + gap)).any():
            rivals.append((chart, points[level], bounds[level]))
        if len(waiting) or not done.all():
            waiting = np.concatenate([waiting, _branch(boxes[~done], gains[~done])])
            waiting = waiting[waiting[:, -1] <= best.value + gap]
            frontiers += [(chart, waiting)] if len(waiting) else []
    best, tied = _second_optimum(work, rivals, best, gap, nodes)
    bound = min(closed, best.value, *(float(boxes[:, -1].min()) for _, boxes in frontiers))
    return Outcome(best, bound, nodes, tied)


def _most_promising(frontiers: list[tuple[Chart, Floats]], count: int) -> tuple[Chart, Floats, Floats]:
    """Removes the frontier with the lowest bound. Returns its chart, its lowest boxes and its others."""
    lowest = min(range(len(frontiers)), key=lambda i: frontiers[i][1][:, -1].min()) if len(frontiers) > 1 else 0
    chart, boxes = frontiers.pop(lowest)
    if len(boxes) > count:
        boxes = boxes.take(boxes[:, -1].argsort(kind="stable"), axis=0)
    return chart, boxes[:count], boxes[count:]


def _improve(work: WorkingSet, chart: Chart, points: Floats, bounds: Floats, best: Solution, gap: float) -> Solution:
    """Follow up the most promising LP solution, if it beats the best on the working set."""
    if not bounds[bounds.argmin()] < best.value - gap:
        return best
    lowest = bounds.argsort(kind="stable")[:_CANDIDATES]
    points = points[lowest[bounds[lowest] < best.value - gap]]
    model = work.model(chart)
    merits = merit(model.rows(points).values, model.hard)
    if not merits.min() < best.value - gap / 2:
        return best
    return work.settle(chart, points[merits.argmin()], best.value - gap / 4) or best


def _branch(boxes: Floats, gains: Floats) -> Floats:
    """Halve each box where that gains most, or else along its longest side."""
    size, curved = boxes.shape[1] // 2, gains.shape[1]
    if curved:
        widths = boxes[:, size : size + curved] - boxes[:, :curved]
        gains = gains + _LENGTH_COUNTS * widths / (widths.max(axis=1, keepdims=True) + 1e-300)
    while curved and (count := len(boxes)):
        each, side = np.arange(count), gains.argmax(axis=1)
        middles = (boxes[each, side] + boxes[each, size + side]) / 2
        gains[each, side] /= 3
        boxes, gains = np.concatenate([boxes, boxes]), np.concatenate([gains, gains])
        boxes[each, size + side] = boxes[each + count, side] = middles
        if 2 * count >= min(_FEW, 2**curved):
            break
    return boxes


def _second_optimum(
    work: WorkingSet, rivals: list[tuple[Chart, Floats, Floats]], best: Solution, gap: float, nodes: int
) -> tuple[Solution, bool]:
    """Polish the places furthest from the best that the search could not tell from it in value."""

    def distance(chart: Chart, x: Floats) -> Floats:
        model = work.model(chart)
        soft = model.count - model.hard
        values = model.rows(x).values[:, :soft]
        own = work.model(best.chart).rows(best.x[None]).values[0, :soft]
        # A zone's two sides may be numbered either way round.
        apart: Floats = np.minimum(np.abs(values - own).max(axis=1), np.abs(values + own).max(axis=1))
        return apart

    if sum(len(bounds) for _, _, bounds in rivals) <= 1 < nodes:  # that box holds the best, and is tiny
        return best, False
    places: list[tuple[float, Chart, Floats]] = []
    for chart, points, bounds in rivals:
        if len(points := points[bounds <= best.value + gap]):
            apart = distance(chart, points)
            places.append((float(apart.max()), chart, points[apart.argmax()]))
    for far, chart, x in sorted(places, key=lambda place: -place[0])[:_RIVALS]:
        rival = work.settle(chart, x, best.value + gap) if far > DISTINCT else None
        if rival and distance(chart, rival.x[None])[0] > DISTINCT:
            return (rival if rival.value < best.value - ROUNDING else best), True
    return best, False
