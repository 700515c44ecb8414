"""Whole fits of the largest sets, against one read of their array."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import minzone as mz
from benchmarks.page import table
from benchmarks.speed.data import FORM, LAYOUTS, generate
from benchmarks.speed.memory import megabytes
from benchmarks.speed.report import power, spread
from benchmarks.speed.timing import best

_FITS = {f"Zone {shape}": (shape, "mz") for shape in ("plane", "circle", "sphere", "cylinder", "cone", "torus")}
_FITS |= {f"Least-squares {shape}": (shape, "ls") for shape in ("cylinder", "cone", "torus")}
_SETS, _TURNS = 3, 2


def run(report):
    count, rows = report.largest, []
    # A new process has no freed memory to reuse, and no earlier peak.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, (shape, criterion) in _FITS.items():
            ratios = [[_ratio(shape, criterion, count, layout, seed) for seed in range(_SETS)] for layout in LAYOUTS]
            rows.append([name, *map(spread, ratios), f"{pool.submit(_peak, shape, criterion, count).result():.0f}"])
    headings = [f"{power(count)} points, in sums", *map(str.capitalize, LAYOUTS), "Peak beside the array, MB"]
    report.show("large", table(headings, rows))


def _ratio(shape, criterion, count, layout, seed):
    points, fit = generate(shape, count, layout, seed), partial(getattr(mz, f"fit_{shape}"), criterion=criterion)
    reads, fits = [], []
    for _ in range(_TURNS):  # in turns, since the machine's speed drifts
        reads.append(best(points.sum)[1])
        found, seconds = best(fit, points)
        fits.append(seconds)
    return min(fits) / min(reads) if _is_right(found, points, criterion) else math.nan


def _is_right(fit, points, criterion):
    """The deviations fill the generating element's zone evenly, so a fit is as good as that, and hardly better."""
    distances = np.concatenate([fit.element.distances(block) for block in np.array_split(points, 500)])
    if criterion == "ls":
        return abs(np.sqrt(np.mean(distances**2)) * 12**0.5 / FORM - 1) < 3 / len(points) ** 0.5
    return fit.proved and FORM * (1 - 1e-4) < 2 * np.abs(distances).max() <= FORM + 1e-12


def _peak(shape, criterion, count):
    fit, points = getattr(mz, f"fit_{shape}"), generate(shape, count)
    fit(points[:1000], criterion)  # loads the code
    before = megabytes("VmRSS")
    fit(points, criterion)
    return megabytes("VmHWM") - before
