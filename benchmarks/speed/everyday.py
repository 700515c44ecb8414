"""Everyday jobs against the first release, which `make bench` builds in an environment of its own."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from benchmarks.page import milliseconds, table
from benchmarks.speed import everyday_data
from benchmarks.speed.data import generate
from benchmarks.speed.report import lead, power

FIRST = Path(os.environ.get("MINZONE_FIRST_RELEASE", ".venv-first"))
_SETS, _LONG_SETS = 9, 3
_FITS = {
    "Zone circle": ("circle", "mz"),
    "Zone cylinder": ("cylinder", "mz"),
    "Least-squares cylinder": ("cylinder", "ls"),
}


def run(report, only=""):
    if not (FIRST / "bin" / "python").exists():
        report.show("everyday", "Not measured: the first release is not installed.")
        return
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        script = Path(__file__).with_name("everyday_jobs.py")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        releases = [
            stack.enter_context(subprocess.Popen([python, "-P", script], **pipes))
            for python in (FIRST / "bin" / "python", sys.executable)
        ]
        rows = [_row(work, releases, jobs) for work, jobs in _work(Path(folder), report) if only in work]
    headings = ["Job", "Sets", "First release, ms", "Now, ms", "Times as fast"]
    report.show("everyday", table(headings, rows))


def _work(folder, report):
    """Each kind of work, with one job for each set of data."""
    examples, long_sets = FIRST / "source" / "examples", range(1 if report.quick else _LONG_SETS)
    for count, sets in [(100, range(_SETS)), (report.largest, long_sets)]:
        for name, (shape, criterion) in _FITS.items():
            files = (_saved(folder / "points.npy", generate(shape, count, seed=seed)) for seed in sets)
            yield f"{name}, {power(count)} points", (["fit", file, shape, criterion] for file in files)
    files = (_saved(folder / "circle.txt", generate("circle", 100, seed=seed)) for seed in range(_SETS))
    yield "`minzone fit circle`, from the start of Python", (["command", "fit", "circle", file] for file in files)
    for name in ("flange", "plate", "shaft"):
        parts = (everyday_data.measured_again(examples / name, folder, seed) for seed in range(_SETS))
        yield f"`mz.inspect`, its {name}", (["inspect", examples / name / "plan.toml", part] for part in parts)
    yield "200 trials of its flange", (["trials", examples / "flange" / "plan.toml", seed] for seed in long_sets)
    count = 100 if report.quick else 1000
    yield f"A batch of {count:,} parts", (["batch", everyday_data.batch(folder, count, seed)] for seed in long_sets)
    yield "The report of 300 checks", (["report", everyday_data.many_checks(folder, seed)] for seed in long_sets)


def _saved(path, points):
    (np.save if path.suffix == ".npy" else np.savetxt)(path, points)
    return path


def _row(work, releases, jobs):
    """The releases take turns, and must agree on a fit's value and on each verdict."""
    times = []
    for job in jobs:
        (before, expected), (now, found) = (_ask(release, job) for release in releases)
        if not np.allclose(found, expected, rtol=1e-9):
            raise SystemExit(f"{work}: the first release gives {expected}, and this one {found}")
        times.append((before, now))
    before, now = np.transpose(times)
    medians = [milliseconds(np.median(seconds)) for seconds in (before, now)]
    return [work, len(times), *medians, lead(before, now)]


def _ask(release, job):
    print(json.dumps(job, default=str), file=release.stdin, flush=True)
    return json.loads(release.stdout.readline())
