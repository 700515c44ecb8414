"""`read_points` against polars, on files of points."""

import tempfile
from pathlib import Path

import numpy as np
import polars

import minzone as mz
from benchmarks.page import table, timed
from benchmarks.speed.report import lead

_SETS, _TURNS = 3, 3


def run(report):
    lines, rows = report.largest // 2, []
    for name, decimals in {"Six decimals": 6, "Full precision": None}.items():
        ours, theirs = np.transpose([_race(lines, decimals, seed) for seed in range(_SETS)])
        rows.append([name, f"{np.median(ours):.2f}", f"{np.median(theirs):.2f}", lead(theirs, ours)])
    report.show("reading", table([f"{lines:,} lines of x,y,z", "minzone, s", "polars, s", "Times as fast"], rows))


def _race(lines, decimals, seed):
    with tempfile.TemporaryDirectory() as folder:
        path, points = Path(folder) / "points.csv", np.random.default_rng(seed).uniform(-500, 500, (lines, 3))
        polars.DataFrame(points, ["x", "y", "z"]).write_csv(path, float_precision=decimals)
        if not np.array_equal(mz.read_points(path), polars.read_csv(path).to_numpy()):
            raise SystemExit("the two libraries read different numbers")
        turns = [[timed(read, path, repeats=1)[1] for read in (mz.read_points, polars.read_csv)] for _ in range(_TURNS)]
    return np.min(turns, axis=0)
