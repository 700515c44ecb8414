"""`minzone inspect MODEL SCAN --report` as a whole command, beside the time that reading its two files takes."""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import minzone as mz
from benchmarks.page import table, timed
from benchmarks.speed import bracket
from minzone.cad.nearest import Nearest
from minzone.demo.bracket.model import step_file
from minzone.demo.bracket.scan import ply_file

_NIST = "step/nist_ftc_09_asme1_ap242-e1.stp"
_NOISE = 0.002  # mm
_READ = "import sys, minzone as mz; mz.read_model(sys.argv[1]); mz.read_points(sys.argv[2])"


def run(report):
    if not find_spec("OCP"):
        report.show("annotated", "Not measured: Open CASCADE is not installed.")
        return
    count, repeats = report.largest // 10, 1 if report.quick else 3
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        model, which = _model(folder)
        (scan := folder / "scan.ply").write_bytes(ply_file(_scan(mz.read_model(model), count)))
        inspect = ["-m", "minzone", "inspect", model, scan, "--json"]
        commands = {
            "Start Python and read the two files": ["-c", _READ, model, scan],
            "`minzone inspect`": inspect,
            "`minzone inspect --report`": [*inspect, "--report", folder / "report.html"],
        }
        rows = []
        for work, words in commands.items():
            cache = tempfile.mkdtemp(dir=folder)
            _, cold = timed(_python, words, cache, repeats=1)
            printed, warm = timed(_python, words, cache, repeats=repeats)
            rows.append([work, f"{cold:.1f}", f"{warm:.1f}"])
    verdicts = Counter(check["verdict"] for check in json.loads(printed)["checks"])
    tally = ", ".join(f"{verdicts[verdict]} {verdict}" for verdict in ("pass", "fail", "undecided"))
    if verdicts["undecided"] >= verdicts.total() / 2:
        raise SystemExit(f"the inspection was quick for doing little: {tally}")
    times = table([f"{count:,} points", "Cold cache, s", "Warm cache, s"], rows)
    report.show("annotated", f"The model is {which}, with {verdicts.total()} checks: {tally}.\n\n{times}")


def _model(folder):
    """Its file, and what it is."""
    if data := os.environ.get("MINZONE_REFERENCE_DATA"):
        return Path(data) / _NIST, f"NIST's `{Path(_NIST).name}`"
    (folder / "bracket.step").write_bytes(step_file())
    return folder / "bracket.step", "the demo's generated bracket"


def _scan(model, count):
    """Points of the mesh, moved onto the exact faces, with noise, turned and shifted."""
    rng = np.random.default_rng(0)
    points, _ = bracket.sample(model.vertices, model.triangles, count, rng)
    hits = Nearest.of(model).hits(points, slopes=True)
    points += (rng.normal(0, _NOISE, count) - hits.deviations)[:, None] * hits.slopes
    return points @ bracket.TURN.T + bracket.SHIFT


def _python(words, cache):
    done = subprocess.run([sys.executable, *words], env=os.environ | {"MINZONE_CACHE": cache}, capture_output=True)
    if done.returncode == 2 or b"Traceback" in done.stderr:
        raise SystemExit(done.stderr.decode(errors="replace"))
    return done.stdout
