"""From a start to a proved optimum: the steps that every minimax fit takes."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from minzone import _native
from minzone.fitting.options import Effort
from minzone.fitting.spread import root_mean_square
from minzone.solve.cloud import Cloud
from minzone.solve.model import Region, Subset
from minzone.solve.search import Outcome, search
from minzone.solve.tolerances import PROOF_GAP, ROUNDING, SEARCH_GAP
from minzone.solve.working_set import Solution, WorkingSet

Domain = Callable[[Sequence[Subset], Solution], Sequence[Region]]


def prove_optimum(
    work: WorkingSet,
    best: Solution,
    domain: Domain,
    effort: Effort,
    convex: bool = False,
    *,
    known: float = -math.inf,
    enough: float = -math.inf,
) -> Outcome:
    """Search the domain. A convex problem closes in its first box, so it is proved even unasked.

    No objective is below `known`, and one that is `enough` ends the search.
    """
    budget = effort.max_nodes if effort.prove else 0
    if not budget and not convex:
        return Outcome(best, work.model(best.chart).floor, 0)
    work.prune(best)  # first: the regions must be those of the points that are to close them
    regions, gap = domain(work.subsets, best), SEARCH_GAP * diagonal(work.clouds)
    return search(work, best, regions, gap, max(budget, 1), known, enough)


def diagonal(clouds: Sequence[Cloud]) -> float:
    """Of some points' bounding box: never more than the true one, so no proof is the looser for it."""
    if len(clouds) == 1:
        return clouds[0].diagonal
    return math.dist(*_native.extent(np.concatenate([cloud.small_sample.local for cloud in clouds]))[1:])


def is_proved(clouds: Sequence[Cloud], value: float, bound: float) -> bool:
    gap = abs(value - bound) - 4 * clouds[0].space.rounding - ROUNDING * abs(value)
    return bool(gap <= 0 or gap <= PROOF_GAP * diagonal(clouds))


def rms_limit(subset: Subset, value: float) -> float:
    """With weighted distances up to `value`, their root mean square under the squared weights is at most this."""
    return value / root_mean_square(subset.weights) * (1 + 1e-9) + PROOF_GAP
