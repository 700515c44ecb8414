"""What goes into a page for its viewer."""

import pickle
from pathlib import Path

import lxml.html
import numpy as np
import pytest

import minzone as mz
from minzone.cad.model import Face, Model
from minzone.report.html import render
from minzone.report.viewer import scene
from minzone.report.viewer.simplify import simplified
from minzone.scan.picture import Picture, Spots, thinned
from tests.support import plans

EXAMPLES = Path(__file__).parents[2] / "examples"


def dome(count):
    """A square grid of triangles, lifted onto a sphere of radius 2."""
    x, y = (own.ravel() for own in np.meshgrid(*[np.linspace(-1, 1, count)] * 2))
    first = np.arange(count**2).reshape(count, count)[:-1, :-1].ravel()
    triangles = np.vstack([first[:, None] + [0, 1, count], first[:, None] + [1, count + 1, count]])
    vertices = np.column_stack([x, y, np.sqrt(4 - x**2 - y**2)])
    return Model(vertices, triangles, (Face(1, "mesh"),), np.zeros(len(triangles), np.int64))


def test_thinning_keeps_each_faces_extremes(rng):
    deviations, owners = rng.normal(size=50_000), rng.integers(-1, 40, 50_000)
    rows = thinned(deviations, owners, 100)
    assert len(rows) <= 180
    assert owners[rows].min() == 0
    for owner in range(40):
        all_, kept = deviations[owners == owner], deviations[rows][owners[rows] == owner]
        assert (kept.min(), kept.max()) == (all_.min(), all_.max())


def test_a_simplified_mesh_keeps_its_area_and_stays_within_its_error():
    mesh = simplified(dome(200), 5000)
    corners = mesh.vertices[mesh.triangles]
    assert 1000 < len(corners) <= 5000
    assert 2 - np.linalg.norm(corners.mean(axis=1), axis=1).min() < mesh.error
    shadow = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2].sum() / 2
    assert shadow == pytest.approx(4, rel=0.06)


def test_a_scene_shrinks_to_its_room(rng):
    places = rng.uniform(-1, 1, (100_000, 3))
    picture = Picture(dome(250), Spots(places, places, rng.normal(size=len(places)), np.zeros(len(places), np.int64)))
    assert len(scene.within(picture, 10**7)) > 1_300_000
    assert 200_000 < len(scene.within(picture, 600_000)) <= 600_000


@pytest.mark.parametrize("example", ["flange", "housing", "plate", "shaft"])
def test_every_point_of_the_examples_has_a_small_deviation(example):
    picture = mz.inspect(EXAMPLES / example / "plan.toml")._picture()
    assert np.abs(picture.spots.deviations).max() < 0.05
    assert set(picture.spots.owners) == set(range(len(picture.names))) == {owner for owner, _ in picture.outlines}


@pytest.mark.parametrize(("side", "sign"), [("inner", -1), ("outer", 1)])
def test_deviations_are_positive_out_of_the_material(side, sign):
    """The first point of each feature is moved away from its middle, or down."""
    steps = np.linspace(-20, 20, 9)
    points = {
        "round": plans.wall(10),
        "walls": plans.grid([-4, 4], steps, steps),
        "floor": plans.grid(steps, steps, [0]),
    }
    points["round"][0, 0] += 0.1
    points["walls"][0, 0] -= 0.1
    points["floor"][0, 2] -= 0.1
    features = {
        "round": {"shape": "cylinder", "side": side},
        "walls": {"shape": "width", "side": side, "size": [7, 9]},
        "floor": {"shape": "plane", "outward": [0, 0, -sign]},
    }
    spots = mz.inspect({"version": 2, "features": features}, points)._picture().spots
    worst = [max(spots.deviations[spots.owners == owner], key=abs) for owner in range(3)]
    assert worst == pytest.approx([0.1 * sign] * 3, abs=0.01)


def test_points_that_fit_no_shape_are_shown_without_a_deviation():
    plan = {
        "version": 2,
        "features": {"pin": {"shape": "cylinder"}},
        "checks": [{"feature": "pin", "cylindricity": 0.1}],
    }
    inspection = mz.inspect(plan, {"pin": [[0, 0, 0], [1, 0, 0]]})
    assert np.isnan(inspection._picture().spots.deviations).tolist() == [True, True]
    assert lxml.html.fromstring(render(inspection)).xpath("//*[@id='views']//use/@stroke")[1] == "#a0a0a0"


def test_a_pickled_inspection_keeps_its_picture_and_a_saved_one_has_none():
    inspection = mz.inspect(EXAMPLES / "plate" / "plan.toml")
    assert render(pickle.loads(pickle.dumps(inspection))) == render(inspection)
    assert b'id="part"' in render(inspection)
    assert b'id="part"' not in render(mz.Inspection.from_dict(inspection.to_dict()))
