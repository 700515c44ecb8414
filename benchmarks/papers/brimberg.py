"""Brimberg, Juel and Schöbel: how few of the points the four minimax circles need."""

from unittest import mock

import numpy as np

import minzone as mz
from benchmarks.page import figure, image, table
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
    rng, rows = np.random.default_rng(0), []
    ours, theirs = {name: [] for name in PROBLEMS}, {"FU": [], "VU": []}
    for count in COUNTS:
        trials = [(ring(count, rng), rng.uniform(1, 2, count)) for _ in range(TRIALS)]
        proved, gaps = [], []
        for name, (radius, weighted) in PROBLEMS.items():
            fits = [fit_observed(points, radius, weights if weighted else None) for points, weights in trials]
            ours[name].append(max(size for _, size in fits))
            proved += [fit.proved for fit, _ in fits]
            if not weighted:
                exact = [minimax_circle(points, radius) for points, _ in trials]
                theirs[name].append(max(size for _, _, size in exact))
                gaps += [abs(fit.objective - value) for (fit, _), (value, _, _) in zip(fits, exact, strict=True)]
        rows.append([count, *(sizes[-1] for sizes in [*ours.values(), *theirs.values()]), max(gaps), all(proved)])

    canvas, axes = figure()
    for colour, (name, marker) in enumerate(zip(PROBLEMS, "os^v", strict=True)):
        axes.semilogx(COUNTS, ours[name], f"C{colour}{marker}-", label=name)
        if name in theirs:
            axes.semilogx(COUNTS, theirs[name], f"C{colour}{marker}--", label=f"{name}, enumeration")
    axes.set(xlabel="Points", ylabel="Largest working set", ylim=0)
    canvas.legend(loc="outside right upper", frameon=False)
    headings = ["Points", *ours, *(f"Enumeration, {name}" for name in theirs), "Largest difference", "Proved"]
    yield "brimberg", f"{table(headings, rows)}\n\n{image(canvas, 'working-set', 'Working set against points')}"
