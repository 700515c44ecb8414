import json
import shutil
from pathlib import Path

import pytest

import minzone as mz

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def plate(tmp_path):
    return shutil.copytree(EXAMPLES / "plate", tmp_path / "plate") / "plan.toml"


@pytest.mark.parametrize("name", ["flange", "shaft", "plate", "housing", "block"])
def test_the_examples_pass(run, name):
    status, out, _ = run("inspect", EXAMPLES / name / "plan.toml", "--json")
    assert (status, json.loads(out)["verdict"]) == (0, "pass")


def test_exit_statuses(run, plate):
    text = plate.read_text()
    for change, expected in [("flatness = 0.001", 1), ("flatnes = 1", 2)]:
        plate.write_text(text.replace("flatness = 0.03", change))
        assert run("inspect", plate)[0] == expected
    plate.write_text(text.replace("normal = [-1, 0, 0]", "normal = [-1, 0, 0]\noutward = [1, 0, 0]"))
    status, out, _ = run("inspect", plate)
    assert (status, "contradicts" in out) == (3, True)


def test_one_plan_serves_many_parts(run, plate, tmp_path):
    (tmp_path / "0412").mkdir()
    (plate.parent / "points.csv").rename(tmp_path / "0412/points.csv")
    assert run("inspect", plate)[0] == 2
    for part, name in [(tmp_path / "0412", "0412"), (tmp_path / "0412/points.csv", "points.csv")]:
        assert json.loads(run("inspect", plate, part, "--json")[1])["part"] == name


def test_writes_every_format_but_never_over_an_input(run, plate, tmp_path):
    flags = {"--report": b"<html", "--csv": b"Flatness", "--qif": b"<QIFDocument", "--dfq": b"K0100"}
    status, out, _ = run("inspect", plate, "--json", *(word for flag in flags for word in (flag, tmp_path / flag[2:])))
    assert status == 0
    assert all(mark in (tmp_path / flag[2:]).read_bytes() for flag, mark in flags.items())
    (tmp_path / "saved.json").write_text(out)
    assert mz.load(tmp_path / "saved.json").to_dict() == json.loads(out)
    before = (plate.parent / "points.csv").read_bytes()
    assert run("inspect", plate, "--csv", plate.parent / "points.csv")[:2] == (2, "")
    assert (plate.parent / "points.csv").read_bytes() == before


def test_init_and_schema(run, tmp_path):
    assert run("init", tmp_path / "plan.toml")[0] == 0
    assert run("init", tmp_path / "plan.toml")[0] == 2
    assert "face.xyz" in run("inspect", tmp_path / "plan.toml")[2]
    assert "bolt_circle" in json.loads(run("schema")[1])["$defs"]["Feature"]["properties"]


def test_the_demo_fails_by_least_squares_and_passes_by_minimax(run, tmp_path):
    status, out, _ = run("demo", tmp_path)
    assert status == 0
    assert [line.split()[-1] for line in out.splitlines() if "Gauge placed" in line] == ["fail", "pass"]
    assert "Flange 240" in (tmp_path / "report.html").read_text()
    assert "Position.1" in (tmp_path / "bracket.html").read_text()
    assert "Verdict: FAIL (1 failed, 7 passed)" in out
    (tmp_path / "plan.toml").write_text("mine")
    assert run("demo", tmp_path)[0] == 2
    assert (tmp_path / "plan.toml").read_text() == "mine"
