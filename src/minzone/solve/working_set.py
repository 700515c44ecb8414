"""The outer loop: solve on a few points, sweep the others for violators, add those, repeat."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats, Indices, length
from minzone.solve.cloud import Cloud, spread
from minzone.solve.measure import Sweep
from minzone.solve.model import Chart, Model, Probe, Subset
from minzone.solve.pool import Pool
from minzone.solve.sqp import LocalOptimum, merit, minimise
from minzone.solve.tolerances import NOISE

_WHOLE = 128  # up to this many points, all are in the working set from the start
_SPREAD = 24  # points from all over each cloud, which keep a candidate from straying
_STRAYED = 0.01  # too few points may have led a candidate this far from its start into another basin
_KEPT = 12  # of each side's worst points, when the set is pruned


class Solution(NamedTuple):
    """A local optimum that holds for all the points."""

    chart: Chart
    x: Floats
    value: float
    contacts: list[tuple[int, int]]  # (cloud, row)
    edges: list[int]  # the rows of the domain that hold it back, counted from the model's end
    probes: Sequence[Probe]  # each cloud's, at x
    sweeps: list[Sweep]


class WorkingSet:
    def __init__(self, clouds: Sequence[Cloud]) -> None:
        self.clouds, self.iterations = clouds, 0
        self._models: dict[Chart, Model] = {}
        self._complete = all(cloud.count <= max(_WHOLE // len(clouds), _SPREAD) for cloud in clouds)
        self._pools = [] if self._complete else [Pool(cloud, len(clouds)) for cloud in clouds]
        self.subsets = [
            Subset(cloud.local, cloud.local_weights, np.arange(cloud.count))
            if self._complete
            else cloud.subset(_scattered(cloud))
            for cloud in clouds
        ]

    def model(self, chart: Chart) -> Model:
        if chart not in self._models:
            self._models[chart] = chart.model(self.subsets)
        return self._models[chart]

    def settle(
        self, chart: Chart, start: Floats, ceiling: float = math.inf, enough: float = -math.inf
    ) -> Solution | None:
        """Descend from `start`. None if no feasible optimum below `ceiling` lies that way."""
        x = start
        if ceiling == math.inf and not self._complete:
            probes = chart.probes(x)
            self._add_violators(probes, self._sweep_pools(probes), -math.inf, 0.0)
        while True:
            model = self.model(chart)
            if x is not start and length(x - start) > _STRAYED:
                x = (start, x)[merit(model.rows(np.array([start, x])).values, model.hard).argmin()]
            local = minimise(model, x, enough)
            x, self.iterations = local.x, self.iterations + local.iterations
            if not (local.feasible and local.value < ceiling):
                return None
            probes = chart.probes(x)
            if self._complete:
                sweeps = [own.passes.sweep(q.measure, segments=1) for own, q in zip(self.clouds, probes, strict=True)]
            else:
                slack = NOISE * model.magnitude(x) + self.clouds[0].space.rounding
                sweeps = self._sweep_pools(probes)
                if self._add_violators(probes, sweeps, local.value, slack):
                    continue
                sweeps = [p.confirm(q.measure, own) for p, q, own in zip(self._pools, probes, sweeps, strict=True)]
                if self._add_violators(probes, sweeps, local.value, slack):
                    continue
            return Solution(chart, x, local.value, *self._deciding(model, local), probes, sweeps)

    def prune(self, best: Solution) -> None:
        """Keep only what a proof is likely to need: the cost of each box grows with the set."""
        if self._complete:
            return
        for group, (cloud, probe, sweep) in enumerate(zip(self.clouds, best.probes, best.sweeps, strict=True)):
            contacts = [row for owner, row in best.contacts if owner == group]
            highs, lows = np.take_along_axis(sweep.rows, sweep.values.argsort(), axis=1).tolist()
            kept = {*_scattered(cloud).tolist(), *contacts}
            if probe.outer:
                kept.update(highs[-_KEPT:])
            if probe.inner:
                kept.update(lows[:_KEPT])
            self.subsets[group] = cloud.subset(np.array(sorted(kept)))
        self._models.clear()

    def _sweep_pools(self, probes: Sequence[Probe]) -> list[Sweep]:
        return [pool.sweep(probe.measure) for pool, probe in zip(self._pools, probes, strict=True)]

    def _add_violators(self, probes: Sequence[Probe], sweeps: list[Sweep], value: float, slack: float) -> bool:
        """Add the extremes beyond `value`, or all of them if it is minus infinity. Returns whether there were any."""
        grown = False
        for group, (probe, sweep) in enumerate(zip(probes, sweeps, strict=True)):
            limit = (0.0 if probe.hard and value > -math.inf else value) + slack
            high = sweep.high if probe.outer else -math.inf
            low = sweep.low if probe.inner else math.inf
            if not (excess := max(high, -low) - limit) > 0:
                continue
            highs, lows, high_rows, low_rows = sweep.values[0], sweep.values[1], sweep.rows[0], sweep.rows[1]
            known = self.subsets[group].rows
            worst = high_rows.item(highs.argmax()) if high > -low else low_rows.item(lows.argmin())
            if excess < math.inf and worst in known.tolist():
                continue  # a point of the set can exceed only by rounding
            limit -= excess  # the next solution moves about as far, so these points are the next to matter
            rows = [known]
            if probe.outer:
                rows.append(high_rows[highs > limit])
            if probe.inner:
                rows.append(low_rows[lows < -limit])
            self.subsets[group] = self.clouds[group].subset(np.concatenate(rows))
            grown = True
            self._models.clear()
        return grown

    def _deciding(self, model: Model, local: LocalOptimum) -> tuple[list[tuple[int, int]], list[int]]:
        contacts, edges = set(), []
        for row in local.active:
            if owner := model.owner(row):
                contacts.add((owner[0], self.subsets[owner[0]].rows.item(owner[1])))
            else:
                edges.append(row - model.count)
        return sorted(contacts), edges


def _scattered(cloud: Cloud) -> Indices:
    """They are of the sample, whose points are at hand."""
    sample = cloud.sample
    rows = spread(sample.count, min(sample.count, _SPREAD))
    return rows if sample is cloud else sample.in_whole(rows)
