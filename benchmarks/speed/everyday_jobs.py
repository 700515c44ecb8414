"""The everyday jobs, in words that every release understands.

It runs as a script under each release's own Python. Each line that it reads names a job and its argument, and it
answers with the seconds that the job took and a digest of the result.
"""

import json
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np

import minzone as mz

_LEAST = 0.5  # seconds: a short job is repeated for so long, and its shortest time counts


def fit(path, shape, criterion):
    points, fitter = np.load(path), getattr(mz, f"fit_{shape}")

    def job():
        found = fitter(points, criterion)
        return [found.objective, found.proved]

    return job


def command(*words):
    return lambda: [subprocess.run([sys.executable, "-m", "minzone", *words], capture_output=True).returncode]


def inspect(plan, part):
    return lambda: [check.verdict == "pass" for check in mz.inspect(plan, part).checks]


def trials(path, seed):
    plan = tomllib.loads(Path(path).read_text()) | {"uncertainty": {"sigma": 0.002, "trials": 200, "seed": seed}}
    points = Path(path).with_name("points.csv")
    return lambda: [check.verdict == "pass" and bool(check.uncertainty) for check in mz.inspect(plan, points).checks]


def batch(plan):
    parts = sorted(Path(plan).parent.glob("part-*.csv"))

    def job():
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "minzone", "inspect", plan, *parts, "--out", out]
            return [subprocess.run(command, capture_output=True).returncode, len(list(Path(out).rglob("part-*.json")))]

    return job


def report(plan):
    inspection = mz.inspect(plan)

    def job():
        with tempfile.TemporaryDirectory() as out:
            mz.save(inspection, page := Path(out) / "report.html")
            return [page.read_text("utf-8").count("<article")]

    return job


def main():
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        job, times = globals()[name](*arguments), []
        while sum(times) < _LEAST:
            start = time.perf_counter()
            digest = job()
            times.append(time.perf_counter() - start)
        print(json.dumps([min(times), digest]), flush=True)


if __name__ == "__main__":
    main()
