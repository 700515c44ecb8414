"""Brimberg, Juel and Schöbel: how few of the points the four minimax circles need."""

from unittest import mock

import numpy as np

import minzone as mz
from minzone.fitting.chart import ElementChart
from tests.support.brimberg import minimax_circle

RADIUS, ROUNDNESS, TRIALS = 10.0, 0.1, 3
COUNTS = (10, 100, 1000, 10_000, 100_000, 1_000_000)
PROBLEMS = {"FU": (RADIUS, False), "FW": (RADIUS, True), "VU": (None, False), "VW": (None, True)}


def fit_observed(points, radius, weights):
    """The fit, and the largest size that its working set reached."""
    sizes, model = [], ElementChart.model

    def record(chart, subsets):
        sizes.append(len(set(subsets[0].rows.tolist())))
        return model(chart, subsets)

    with mock.patch.object(ElementChart, "model", record):
        return mz.fit_circle(points, radius=radius, weights=weights), max(sizes)


def ring(count, rng):
    angles = rng.uniform(0, 2 * np.pi, count)
    radii = RADIUS + ROUNDNESS / 4 * (np.cos(3 * angles) + rng.uniform(-1, 1, count))
    return radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def run():
    rng, sizes, proved, gaps = np.random.default_rng(0), [], [], []
    for count in COUNTS:
        for _ in range(TRIALS):
            points, weights = ring(count, rng), rng.uniform(1, 2, count)
            for radius, is_weighted in PROBLEMS.values():
                fit, size = fit_observed(points, radius, weights if is_weighted else None)
                sizes.append(size)
                proved.append(fit.proved)
                if not is_weighted:
                    gaps.append(abs(fit.objective - minimax_circle(points, radius)[0]))
    text = (
        f"With up to {COUNTS[-1]:,} points, {'every' if all(proved) else '**not every**'} fit is proved, and works on "
        f"at most {max(sizes)} of them. The unweighted fits are within {max(gaps):.1e} of the paper's exact "
        "enumeration."
    )
    yield "brimberg", text
