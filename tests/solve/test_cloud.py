import math
import multiprocessing
import os
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pytest

import minzone as mz
from minzone import _native
from minzone.solve.cloud import Cloud
from minzone.solve.measure import Kind, Measure
from tests.support import oracles, parts

LAYOUTS = {
    "plain": lambda p: p,
    "single": lambda p: p.astype(np.float32),
    "by column": np.asfortranarray,
    "strided": lambda p: np.repeat(p, 2, axis=1)[:, ::2],
    "backwards": lambda p: p[::-1],
    "plane": lambda p: p[:, :2].copy(),
}


@pytest.mark.usefixtures("instructions")
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("count", [1, 7, 65, 20_003])
def test_every_kernel_agrees_with_numpy(rng, layout, count):
    points, weights = LAYOUTS[layout](rng.normal(size=(count, 3)) + 5), rng.uniform(1, 2, count)
    cloud, matrix = Cloud(points, weights), rng.normal(size=(3, 4))
    q, w = cloud.local @ matrix[:, :3].T + matrix[:, 3], weights / weights.max()
    radial = np.linalg.norm(q, axis=1)
    bent = (np.linalg.norm(0.3 * q - [1, 0, 0], axis=1) - 1) / 0.3
    for kind, distance in [(Kind.FLAT, q[:, 0]), (Kind.RADIAL, radial), (Kind.BENT, bent)]:
        for weighted, values in [(True, w * (distance - 0.4)), (False, distance - 0.4)]:
            sweep = cloud.passes.sweep(Measure(kind, matrix, 0.4, 0.3), weighted=weighted, segments=3)
            assert (sweep.high, sweep.low) == pytest.approx((values.max(), values.min()), abs=1e-13)
            assert sweep.values == pytest.approx(values[sweep.rows], abs=1e-13)
        measure = Measure(kind, matrix, 0.4, 0.3)
        for own, expected in [(cloud, w * (distance - 0.4)), (Cloud(points), distance - 0.4)]:
            assert np.abs(own.passes.values(measure) - expected).max() < 1e-13
            assert own.passes.sweep(measure).high == pytest.approx(expected.max(), abs=1e-13)
            rows = np.flatnonzero((expected > 0.8) | (expected < 0.1))
            outside = own.passes.outside(measure, 0.8, 0.1, count)
            part, reach = own.part(outside.rows, outside.points), outside.reach
            assert (part.rows.tolist(), part.points.tolist()) == (rows.tolist(), points[rows].tolist())
            assert reach == pytest.approx(np.linalg.norm(cloud.local, axis=1).max(), abs=1e-14)
            assert own.passes.outside(measure, 0.8, 0.1, len(rows) - 1) is None
    assert cloud.passes.centroid() == pytest.approx([math.fsum(column) / count for column in cloud.local.T], abs=1e-14)
    axial = np.linalg.norm(q[:, :2], axis=1)
    normal, zero = q[:, :2] / axial[:, None], np.zeros(count)
    for kind, columns in [
        (Kind.FLAT, [q, zero, zero + 1, zero]),
        (Kind.RADIAL, [q / radial[:, None] - [0.2, 0, 0], zero, zero + 1, radial - 0.4]),
        (Kind.AXIAL, [normal - [0.2, 0], q[:, 2:] * normal, zero + 1, axial - 0.4]),
    ]:
        features = np.column_stack(columns) * w[:, None]
        assert cloud.passes.gram(Measure(kind, matrix, 0.4), 0.2) == pytest.approx(
            features.T @ features / count, abs=1e-12
        )


@pytest.mark.usefixtures("instructions")
@pytest.mark.parametrize(("shape", "span"), [("plane", 360), ("circle", 360), ("circle", 8), ("cylinder", 360)])
def test_every_instruction_set_fits_as_the_baseline_does(rng, shape, span):
    points = parts.posed(shape, rng, 50_000, span=span)
    fit = oracles.fit(shape, points)
    _native.use_instruction_set("baseline")
    baseline = oracles.fit(shape, points)
    assert (fit.proved, fit.contacts, fit.form) == (True, baseline.contacts, pytest.approx(baseline.form, abs=1e-13))


@pytest.mark.parametrize("criterion", ["mz", "mi", "ls"])
def test_threads_change_no_bit(rng, monkeypatch, criterion):
    points = parts.posed("cylinder", rng, 300_000)
    fit = mz.fit_cylinder(points, criterion)
    monkeypatch.setenv("MINZONE_THREADS", "1")
    assert mz.fit_cylinder(points, criterion) == fit
    monkeypatch.setenv("MINZONE_THREADS", "none")
    with pytest.raises(mz.InputError, match="MINZONE_THREADS"):
        mz.fit_cylinder(points, criterion)


@pytest.mark.parametrize("layout", ["single", "strided", "by column"])
def test_a_mapped_file_is_not_copied(rng, tmp_path, layout):
    points = parts.posed("cylinder", rng, 1_500_000)
    np.save(tmp_path / "p.npy", np.repeat(points, 2, axis=1) if layout == "strided" else LAYOUTS[layout](points))
    mapped = np.load(tmp_path / "p.npy", mmap_mode="r")[:, :: 1 + (layout == "strided")]
    tracemalloc.start()
    fit = mz.fit_cylinder(mapped)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6e6
    assert fit.form == pytest.approx(np.ptp(fit.element.distances(mapped)), abs=1e-12)


def form(points):
    return mz.fit_sphere(points).form


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_survives_fork(rng):
    points = parts.posed("sphere", rng, 300_000)
    before = form(points)
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(form(points) != before))
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_a_sweep_lets_other_threads_run(monkeypatch):
    cloud, entered, seen = Cloud(np.broadcast_to([1.0, 2, 3], (50_000_000, 3))), threading.Event(), []
    state = {"inside": False}

    class Watched(_native.Pass):
        def extremes(self, *arguments):
            entered.set()
            state["inside"] = True
            found = super().extremes(*arguments)
            state["inside"] = False
            return found

    monkeypatch.setattr(_native, "Pass", Watched)
    watcher = threading.Thread(target=lambda: seen.append(entered.wait() and state["inside"]))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)  # so only a release of the GIL lets the watcher in
    try:
        watcher.start()
        cloud.passes.sweep(Measure(Kind.FLAT, np.eye(1, 4)))
        watcher.join()
    finally:
        sys.setswitchinterval(interval)
    assert seen == [True]


def test_import_loads_only_numpy():
    code = "import sys, numpy; a = set(sys.modules); from minzone import fit_circle; "
    code += "print(*{m.split('.')[0] for m in set(sys.modules) - a})"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert set(loaded) - set(sys.stdlib_module_names) - {"numpy"} == {"minzone"}
