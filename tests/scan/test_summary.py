"""The statistics and the verdict of `minzone compare`."""

import json
import re

import numpy as np
import pytest

import minzone as mz
from minzone.scan import summary as module
from minzone.scan.request import Request
from minzone.scan.summary import default_reach, summarise
from tests.support import step_block as block

SCAN = block.scan()
TREAD = (40, 20, 12)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return mz.read_model(block.write_model(tmp_path_factory.mktemp("block") / "block.obj"))


def fixed(points, model, tolerance=None, **options):
    return summarise(points, model, Request(tolerance, no_align=True, **options))


def test_each_face_has_its_statistics_and_the_worst_comes_first(model, monkeypatch):
    monkeypatch.setattr("minzone.scan.compare._BLOCK", 1000)
    scan, numbers = SCAN.where(SCAN.sides != "bottom"), block.numbers(model)
    ramp = np.where(scan.points[:, 1] < 10, -0.3, 0.1)
    found = fixed(scan.off(np.select([scan.sides == "tread", scan.sides == "top"], [ramp, 0.2])), model)
    first, second, *_, last = found.faces
    assert (first.number, first.kind, first.points, first.covered) == (numbers["tread"], "plane", 1520, 1)
    assert (first.least, first.mean, first.greatest, first.rms) == pytest.approx((-0.3, 0, 0.1, 0.03**0.5))
    assert (second.number, second.mean) == (numbers["top"], pytest.approx(0.2))
    assert (last.number, last.points, last.covered, last.rms) == (numbers["bottom"], 0, 0, None)
    assert (found.verdict, found.profile, found.points) == (None, None, 7032)
    assert (found.least, found.mean, found.greatest) == pytest.approx((-0.3, 0.2 * 880 / 7032, 0.2))
    assert found.covered == pytest.approx(7032 / sum(block.AREAS.values()), abs=0.01)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["version"] == 1


@pytest.mark.parametrize(
    ("tolerance", "verdict", "shown", "greatest"),
    [(0.25, "pass", "least squares", 0.1), (0.11, "pass", "minimax", 0.05), (0.09, "fail", "least squares", 0.1)],
)
def test_the_best_placement_halves_a_bump(model, tolerance, verdict, shown, greatest):
    found = summarise(block.placed(SCAN.off(0.1 * SCAN.near(TREAD, 4))), model, Request(tolerance))
    assert (found.verdict, found.shown, found.reasons) == (verdict, shown, ())
    assert (found.profile.value, found.profile.bound) == pytest.approx((0.1, 0.1), abs=1e-6)
    assert found.greatest == pytest.approx(greatest, abs=1e-5)
    assert np.nanmax(found.comparison.deviations) == found.greatest
    assert found.translation == pytest.approx(block.SHIFT, abs=0.2)


def test_a_fixed_pose_is_not_refitted(model):
    shifted = fixed(SCAN.points + [0, 0, 0.1], model, 0.15)
    assert (shifted.verdict, shifted.profile.fitted, shifted.profile.value) == ("fail", False, pytest.approx(0.2))
    datums = [block.numbers(model)[name] for name in ("bottom", "left", "front")]
    found = summarise(block.placed(SCAN.off(0.1 * (SCAN.sides == "tread"))), model, Request(0.15, align_faces=datums))
    assert (found.verdict, found.shown) == ("fail", "chosen faces")
    assert found.profile.value == pytest.approx(0.2, abs=1e-5)


def test_only_the_named_faces_are_judged_and_they_must_be_covered(model):
    numbers, scan = block.numbers(model), SCAN.where((SCAN.sides != "bottom") | SCAN.near((30, 20, 0), 5))
    points = scan.off(0.3 * scan.near(TREAD, 4))
    found = fixed(points, model, 0.1, faces=[numbers["top"]])
    assert (found.verdict, found.faces[0].number, found.covered_judged) == ("pass", numbers["top"], 1)
    assert fixed(points, model, 0.1, faces=[numbers["tread"]]).verdict == "fail"
    found = fixed(points, model, 0.1, faces=[numbers["top"], numbers["bottom"]])
    assert (found.verdict, found.reasons) == (
        "undecided",
        (f"The scan covers less than 20% of face {numbers['bottom']}.",),
    )


@pytest.mark.parametrize("height", [2, -2])
def test_a_defect_beyond_reach_never_passes(model, height):
    points = SCAN.off(height * SCAN.near(TREAD, 4))
    found = fixed(points, model, 0.1, drop_isolated=True)
    assert (found.verdict, found.left_out) == ("undecided", {"beyond reach": SCAN.near(TREAD, 4).sum()})
    assert "a gross defect" in found.reasons[0]
    assert fixed(points, model, 0.1, reach=3).verdict == "fail"


def test_a_pit_of_four_points_does_not_pass_but_strays_do(model, rng):
    strays = rng.uniform((0, 0, 33), (60, 40, 60), (30, 3))
    assert fixed(np.vstack([SCAN.points, strays]), model, 0.1).verdict == "pass"
    found = fixed(np.vstack([SCAN.off(-2.0 * SCAN.near(TREAD, 0.8)), strays]), model, 0.1, drop_isolated=True)
    assert (found.verdict, found.left_out) == ("undecided", {"beyond reach": 34})


def test_a_flat_pad_does_not_pass_as_the_table(model):
    assert fixed(SCAN.off(0.3 * SCAN.near((30, 20, 0), 4)), model, 0.1).verdict == "fail"


def test_a_part_on_a_table_passes(model, rng):
    table = np.column_stack([rng.uniform(-60, 120, (9000, 2)), rng.normal(0, 0.005, 9000)])
    table = table[(np.abs(table[:, :2] - [30, 20]) > [30, 20]).any(axis=1)]
    scan = SCAN.where(SCAN.sides != "bottom")
    found = fixed(np.vstack([scan.off(rng.uniform(-0.02, 0.02, len(scan.points))), table]), model, 0.1)
    assert (found.verdict, found.left_out) == ("pass", {"on the table": len(table)})


def test_one_point_of_a_sparse_scan_is_not_lost_beyond_reach(model):
    scan = block.scan(6.0)
    points = scan.off(0.8 * (np.arange(len(scan.points)) == 33))
    found = fixed(points, model, 0.1)
    assert found.verdict == "undecided"
    assert "1 point beyond reach, up to 0.8 off" in found.reasons[0]


def test_a_scan_that_is_much_else_does_not_pass(model, rng):
    other = rng.uniform(200, 400, (len(SCAN.points) // 5, 3))
    found = fixed(np.vstack([SCAN.points, other]), model, 0.1)
    assert found.verdict == "undecided"
    assert found.reasons[0].startswith("Only 83% of the scan")


def test_a_face_does_not_pass_for_its_twin(tmp_path):
    """A plain box fits either way up, so the dent may be on whichever large face is named."""
    corners = [(x, y, z) for x in (0, 22) for y in (0, 40) for z in (0, 30)]
    sides = ["1 2 4 3", "5 7 8 6", "1 5 6 2", "3 4 8 7", "1 3 7 5", "2 6 8 4"]
    (tmp_path / "box.obj").write_text(
        "".join([*(f"v {x} {y} {z}\n" for x, y, z in corners), *(f"f {s}\n" for s in sides)])
    )
    box, half = mz.read_model(tmp_path / "box.obj"), SCAN.where(SCAN.points[:, 0] < 22)
    wall = half.points[half.sides == "left"] + [22, 0, 0]
    points = np.vstack([half.off(-0.3 * half.near((0, 20, 15), 4)), wall])
    twins = [face.number for face in box.faces if abs(face.direction[0]) > 0.9]
    assert sorted(summarise(points, box, Request(0.1, faces=[own])).verdict for own in twins) == ["fail", "undecided"]


def test_a_stray_and_noise_are_named_but_form_is_no_noise(model, rng):
    points = SCAN.off(0.3 * (np.arange(len(SCAN.points)) == 1234) + rng.normal(0, 0.002, len(SCAN.points)))
    found = fixed(points, model, 0.1)
    assert (found.verdict, len(found.reasons), found.warnings) == ("fail", 1, ())
    assert "add --drop-isolated" in found.reasons[0]
    found = fixed(points, model, 0.1, drop_isolated=True)
    assert (found.verdict, found.left_out) == ("pass", {"isolated": 1})
    found = fixed(SCAN.off(rng.normal(0, 0.02, len(points))), model, 0.1)
    assert found.verdict == "fail"
    said = re.match(r"Scanner noise is the likely cause: .* scatter by ([\d.]+)", found.reasons[-1])
    assert float(said[1]) == pytest.approx(0.02, rel=0.15)
    found = fixed(SCAN.off(0.08 + rng.normal(0, 0.001, len(points))), model, 0.1)
    assert (found.verdict, found.reasons) == ("fail", ())


def test_a_bracket_about_the_tolerance_is_undecided(model, monkeypatch):
    fit = mz.GaugeFit(np.eye(3), np.zeros(3), 0.06, 0.04, False, np.zeros(8), [], (), None)
    monkeypatch.setattr(module, "best_profile", lambda *arguments: fit)
    found = fixed(SCAN.off(0.06 * SCAN.near(TREAD, 4)), model, 0.1)
    assert found.verdict == "undecided"
    assert "between 0.08 and 0.12" in found.reasons[0]


@pytest.mark.parametrize(
    ("tolerance", "scatter", "reach"), [(None, 0.1, 3), (0.1, 0.01, 0.5), (0.1, 0.2, 2), (1, 0.01, 3), (2, 0.01, 10)]
)
def test_the_default_reach(tolerance, scatter, reach):
    assert default_reach(tolerance, scatter, 100) == pytest.approx(reach)
