"""A scan against a CAD mesh: deviations and alignment beside Open3D and libigl, and ten times as many points."""

import copy
import math
import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

import numpy as np

import minzone as mz
from benchmarks.page import table, timed
from benchmarks.speed import bracket, scan_peers
from benchmarks.speed.memory import megabytes
from benchmarks.speed.report import lead, power

_POSE = (bracket.TURN, bracket.SHIFT)
_SETS = 3
_PATIENCE = 15  # seconds: a peer that would take longer gets a share of the points
_EXACT, _ALIGNED = 1e-7, 0.05  # mm: larger errors, at the true pose and at one that was found, are wrong answers


def run(report):
    try:
        for name in ("OCP", "open3d", "igl"):
            import_module(name)
    except ImportError as error:
        report.show("scans", f"Not measured: {error}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        bracket.write(mesh := Path(folder) / "bracket.stl")
        model, count = mz.read_model(mesh), report.largest // 10
        np.save(stored := Path(folder) / "scan.npy", bracket.scan(model, 10 * count))
        sets = np.load(stored, "r").reshape(10, count, 3)[: 1 if report.quick else _SETS]
        races = [_race(model, np.array(points)) for points in sets]
        # A new process has no freed memory to reuse, and no earlier peak.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            seconds, peak = pool.submit(_measure, mesh, stored).result()
    rows = []
    for work in races[0]:
        ours, theirs = np.transpose([race[work] for race in races])
        rows.append([work, f"{np.median(ours):.2f}", f"{np.median(theirs):.1f}", lead(theirs, ours)])
    times = table(
        [f"{power(count)} points, {len(model.triangles):,} triangles", "minzone, s", "Peer, s", "Times as fast"], rows
    )
    largest = f"Aligning and comparing {power(10 * count)} points takes {seconds:.1f} s and {peak:.0f} MB"
    report.show("scans", f"{times}\n\n{largest}, of which their array is {240e-6 * count:.0f} MB.")


def _ours(model, points, pose=None):
    """A copy of a model has no index yet."""
    return mz.compare(points, copy.copy(model), pose=pose).deviations


def _race(model, points):
    """Our time and the peer's, for each kind of work. A time is NaN if its answer is wrong."""
    _ours(model, points[:5000])  # loads the code
    given, ours = timed(_ours, model, points, _POSE, repeats=2)
    _, open3d = _peer(scan_peers.open3d_distances, model, points)
    signed, libigl = _peer(scan_peers.libigl_deviations, model, points)
    aligned, ours_aligning = timed(_ours, model, points, repeats=2)
    pose, registering = timed(scan_peers.open3d_pose, model, points, repeats=2)
    registered = scan_peers.libigl_deviations(model, points[:5000], pose)

    def counted(seconds, found, within):
        common = min(len(found), len(signed))
        return seconds if np.abs(found[:common] - signed[:common]).max() <= within else math.nan

    ours = counted(ours, given, _EXACT)
    return {
        "`compare`, against Open3D's unsigned distance": (ours, open3d),
        "`compare`, against libigl's signed distance": (ours, libigl),
        "With `align`, against Open3D's ICP and libigl": (
            counted(ours_aligning, aligned, _ALIGNED),
            counted(registering + libigl, registered, _ALIGNED),
        ),
    }


def _peer(function, model, points):
    """Its answer for the first points, and its time for all. The index is built once, however many they are."""
    _, index = timed(function, model, points[:10], _POSE)
    _, trial = timed(function, model, points[: len(points) // 50], _POSE, repeats=1)
    count = int(len(points) * min(1, _PATIENCE / max(50 * (trial - index), 1e-9)))
    found, seconds = timed(function, model, points[:count], _POSE, repeats=3 if 50 * trial < _PATIENCE / 3 else 1)
    return found, index + (seconds - index) * len(points) / count


def _measure(mesh, stored):
    """The time to align and compare, and the peak of memory with the points' own."""
    model = mz.read_model(mesh)
    before = megabytes("VmRSS")
    return timed(_ours, model, np.load(stored), repeats=1)[1], megabytes("VmHWM") - before
