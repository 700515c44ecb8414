"""The tutorial's block, which lies askew on the machine."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import minzone as mz

BLOCK = Path(__file__).parents[2] / "examples" / "block"


@pytest.mark.parametrize(("millimetres", "unit"), [(25.4, "in"), (1000, "m"), (0.001, "um")])
def test_points_in_another_unit_get_its_name(millimetres, unit):
    plan, read = tomllib.loads((BLOCK / "plan.toml").read_text()), mz.read_measurement(BLOCK / "part-1.csv")
    points = {name: read.points[read.labels == name] / millimetres for name in plan["features"]}
    for check in (checks := mz.inspect(plan, points).checks):
        assert any(f'`file_units = "{unit}"`' in warning for warning in check.warnings) == (check.verdict != "pass")
    assert {check.verdict for check in checks} != {"pass"}


def test_a_part_that_only_fails_gets_no_such_advice():
    result = mz.inspect(BLOCK / "plan.toml", BLOCK / "part-2.csv")
    assert (result.verdict, [warning for check in result.checks for warning in check.warnings]) == ("fail", [])


def test_its_picture_stands_as_drawn():
    picture = mz.inspect(BLOCK / "plan.toml")._picture()
    top, bore = (picture.spots.places[picture.spots.owners == picture.names.index(name)] for name in ("top", "bore"))
    assert top[:, 2] == pytest.approx(0, abs=0.2)
    assert np.hypot(*(bore[:, :2] - [40, 30]).T) == pytest.approx(10, abs=0.2)
