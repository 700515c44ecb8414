import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import minzone as mz
from tests.support import step_block as block

SCAN = block.scan()
BUMP = 0.1 * SCAN.near((40, 20, 12), 4)
FIXED = ("compare", "block.obj", "scan.npy", "--no-align")
RECORD = [("xyz", "<f8", 3), ("deviation", "<f8"), ("face", "<u4"), ("colour", "u1", 3)]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    block.write_model(Path("block.obj"))
    np.save("scan.npy", SCAN.off(BUMP))


def test_a_scan_that_lies_anyhow(run):
    seen = SCAN.sides != "bottom"
    np.savetxt("placed.xyz", block.placed(SCAN.off(BUMP))[seen])
    status, text, _ = run("compare", "block.obj", "placed.xyz", "--model-units", "mm", "--tolerance", 0.15)
    assert status == 0
    assert "at the minimax placement" in text
    assert "The profile is 0.1000 mm at the best placement, and 0.15 is allowed." in text
    assert text.endswith("Verdict: PASS. The scan covers 74% of the model; 1 of 8 faces has no point.\n")


def test_exit_statuses_and_the_table(run):
    status, text, _ = run(*FIXED, "--units", "mm")
    tread = block.numbers(mz.read_model("block.obj"))["tread"]
    mean, rms = BUMP.sum() / 1520, (BUMP @ BUMP / 1520) ** 0.5
    assert (status, "Verdict" in text) == (0, False)
    assert " ".join(text.splitlines()[4].split()) == f"{tread} plane 1,520 100% +0.0000 {mean:+.4f} +0.1000 {rms:.4f}"
    status, text, _ = run(*FIXED, "--units", "mm", "--tolerance", 0.1999999)
    assert (status, text.count("OUT")) == (1, 1)
    assert "The profile is 0.2000000 mm at this fixed pose, and 0.1999999 is allowed." in text
    assert run(*FIXED, "--tolerance", 0.01)[0] == 3  # the bump is beyond reach


def test_every_point_is_written_as_scanned(run):
    inches = np.vstack([SCAN.off(BUMP), [(500, 500, 500)]]) / 25.4
    np.save("scan.npy", inches)
    options = ["--units", "in", "--model-units", "mm", "--tolerance", 0.15, "--ply", "o.ply", "--csv", "o.csv"]
    status, text, _ = run(*FIXED, *options, "--json")
    result, numbers = json.loads(text), block.numbers(mz.read_model("block.obj"))
    assert (status, result["units"], result["profile"]["value"]) == (1, "mm", pytest.approx(0.2))
    assert (result["read"], result["points"], result["left_out"]) == (len(inches), len(BUMP), {"beyond reach": 1})
    records = np.frombuffer(Path("o.ply").read_bytes().partition(b"end_header\n")[2], RECORD)
    assert np.array_equal(records["xyz"], inches)
    assert np.array_equal(mz.read_points("o.ply"), inches)
    assert records["deviation"] == pytest.approx([*BUMP, np.nan], nan_ok=True, abs=1e-12)
    assert records["face"].tolist() == [*map(numbers.get, SCAN.sides), 0]
    assert records["colour"][[0, BUMP.argmax(), -1]].tolist() == [[255, 255, 191], [215, 48, 31], [160, 160, 160]]
    heading, *rows, last = csv.reader(Path("o.csv").read_text().splitlines())
    assert (heading, last[3:]) == (["x", "y", "z", "deviation", "face"], ["", ""])
    assert np.array_equal(np.array(rows, float)[:, :3], inches[:-1])
    assert np.array(rows, float)[:, 3:] == pytest.approx(np.column_stack([BUMP, records["face"][:-1]]), abs=1e-9)


def test_a_files_normals_keep_the_sides_of_a_wall_apart(run):
    """The tread has sunk by 7 of the 12, so that its points are nearer to the bottom."""
    sunk = SCAN.near((40, 20, 12), 3)
    table = np.column_stack([SCAN.off(-7.0 * sunk), SCAN.normals])
    np.savetxt("normals.csv", table, delimiter=",", header="x,y,z,nx,ny,nz", comments="")
    result = json.loads(run("compare", "block.obj", "normals.csv", "--no-align", "--reach", 9, "--json")[1])
    assert result["least"] == pytest.approx(-7)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("scan.npy block.obj", "comes before the scan"),
        ("block.obj part.STEP", "is a model, and that comes first"),
        ("block.obj missing.xyz", "missing.xyz"),
        ("block.obj flat.xyz", "three coordinates"),
        ("block.obj scan.npy --tolerance 0", "--tolerance must be positive"),
        ("block.obj scan.npy --tolerance nan", "--tolerance must be one finite number"),
        ("block.obj scan.npy --tolerance 0.2 --reach 0.1", "would hide the points that fail"),
        ("block.obj scan.npy --faces 1,x", "--faces takes face numbers"),
        ("block.obj scan.npy --faces 99", "no face 99"),
        ("block.obj scan.npy --no-align --align-faces 1", "does not go with"),
        ("block.obj scan.npy --model-units furlong", "--model-units must be one of"),
        ("block.obj scan.npy --ply scan.npy", "would replace the input"),
        ("block.obj scan.npy --csv block.obj", "would replace the input"),
        ("block.obj scan.npy --csv a --ply a", "same file name"),
        ("block.obj scan.npy --report a.pdf", "the report is HTML"),
        ("block.obj far.xyz --no-align", "state them with --units and --model-units"),
    ],
)
def test_bad_input(run, words, message):
    np.savetxt("flat.xyz", SCAN.points[:50, :2])
    np.savetxt("far.xyz", SCAN.points[:50] + 500)
    status, text, errors = run("compare", *words.split())
    assert (status, text) == (2, "")
    assert message in errors


def test_probe_centres_are_refused(run, monkeypatch):
    read = mz.Measurement(SCAN.off(1.5), probe_radius=1.5)
    monkeypatch.setattr("minzone.tasks.pair.read_measurement", lambda path, **options: read)
    status, _, errors = run(*FIXED)
    assert (status, "centres of a probe of radius 1.5" in errors) == (2, True)


def test_help_loads_no_numpy():
    code = "import sys, minzone.cli.commands; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
