import tomllib
from importlib.resources import files

import numpy as np
import pytest

import minzone as mz
from minzone.inspection.plan_file import load_plan

STARTER = files("minzone.inspection").joinpath("starter.toml").read_text()


def faults(*changes):
    text = STARTER
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    with pytest.raises(mz.PlanError) as caught:
        load_plan(tomllib.loads(text))
    return str(caught.value)


def test_all_faults_come_at_once_with_the_nearest_spelling():
    message = faults(
        ("flatness = ", "flatnes = "), ('"outer"  ', '"outter"  '), ('feature = "holes"', 'feature = "hole"')
    )
    assert "3 faults" in message
    assert "checks[1].flatnes: is not a known key; did you mean 'flatness'?" in message
    assert "features.rim.side: cannot be 'outter'; did you mean 'outer'?" in message
    assert "checks[2].feature: there is no feature 'hole'; did you mean 'holes'?" in message


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 2", "version = 3", "versions 1 and 2, not 3"),
        ("version = 2", "", "version = 2"),
        ("version = 2", "version = 2\nprobe_radius = 1", "probe_radius: belongs in the table of each feature"),
        ("flatness = 0.05", "runout = 0.05", "'circular_runout', or 'total_runout'"),
        ("flatness = 0.05", "flatness = -0.05", "checks[1].flatness"),
        ("flatness = 0.05", "flatness = nan", "checks[1].flatness"),
        ("flatness = 0.05", "flatness = true", "checks[1].flatness"),
        ("flatness = 0.05", "roundness = 0.05", "'face' is a plane"),
        ("flatness = 0.05", "parallelism = 0.05", "needs a datum"),
        ("flatness = 0.05", "", "exactly one characteristic"),
        ("[10.0, 10.2]", "[10.2, 10.0]", "smallest and then the largest"),
        ("size = [10.0, 10.2]", "", "features.holes.size: is needed"),
        (', "hole-3.xyz"', "", "hole 3 has no points"),
        ("normal = [0, 0, 1]", "", "features.face.normal: is needed"),
        ("version = 2", "version = 1", "features.face.outward: is needed"),
        ('["A", "B"]', '["A", "B(M)"]', "features.rim.size: is needed"),
        ('["A", "B"]', '["A", "X"]', "no datum 'X'"),
        ('["A", "B"]', '["A-B"]', "A-B mixes faces with holes"),
        ("positions = [[100, 0], [0, 100], [-100, 0]]", "bolt_circle = { diametre = 9, count = 3 }", "mean 'diameter'"),
    ],
)
def test_names_the_key(old, new, message):
    assert message in faults((old, new))


def test_version_1_needs_the_sense_of_a_primary_axis():
    assert "features.rim.along: is needed" in faults(("version = 2", "version = 1"), ('["A", "B"]', '["B", "A"]'))


def test_a_bolt_circle_runs_counter_clockwise_from_its_start():
    text = (
        STARTER.replace("positions = ", "# ").replace("# bolt_circle", "bolt_circle").replace("start = 0", "start = 90")
    )
    places = load_plan(tomllib.loads(text)).features["holes"].places
    assert np.array(places) == pytest.approx(np.array([[0, 100, 0], [-(7500**0.5), -50, 0], [7500**0.5, -50, 0]]))


def test_missing_points_are_all_named_before_any_fitting(tmp_path):
    (tmp_path / "plan.toml").write_text(STARTER)
    with pytest.raises(mz.ReadError, match=r"(?s)face\.xyz.*hole-3\.xyz"):
        mz.inspect(tmp_path / "plan.toml")
    with pytest.raises(mz.ReadError, match=r"(?s)did you mean 'face'.*3 holes, but points were given for 1"):
        mz.inspect(tmp_path / "plan.toml", {"fase": np.eye(3), "holes": np.eye(3)})


def test_a_size_of_one_number_is_one_fault_with_an_example():
    plan = {"version": 2, "features": {"bore": {"shape": "cylinder", "side": "inner", "size": 20}}}
    with pytest.raises(mz.PlanError, match=r"has 1 fault:\n  features.bore.size: takes two limits, such as"):
        load_plan(plan)


@pytest.mark.parametrize(("name", "blames_the_order"), [("plan.toml", False), ("points.csv", True)])
def test_only_a_file_that_is_not_named_as_a_plan_may_be_in_the_wrong_place(name, blames_the_order, tmp_path):
    (path := tmp_path / name).write_text("flatness = 0,03")
    with pytest.raises(mz.PlanError, match="not valid TOML") as caught:
        load_plan(path)
    assert ("comes first" in str(caught.value)) == blames_the_order


def test_a_scan_before_its_model_is_named_as_that():
    with pytest.raises(mz.InputError, match=r"part\.stp is a model, and that comes first"):
        mz.inspect("scan.ply", "part.stp")
