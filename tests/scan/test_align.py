import json

import numpy as np
import pytest

import minzone as mz
from tests.support import solids, step_block

POINTS, NORMALS = solids.surface(2)


def noisy(points, rng):
    return points + rng.normal(0, 0.01, points.shape)


@pytest.mark.parametrize(
    "view", ["whole", "from above", "from below", "on a table", "on a sparse table", "on a tray", "sparse"]
)
def test_the_part_is_found_from_no_start(view, rng):
    table, top, strays = solids.table(rng, 30_000), POINTS[POINTS[:, 2] > 0], rng.uniform(-80, 160, (500, 3))
    points = {
        "whole": POINTS,
        "from above": POINTS[NORMALS @ [0.5, -0.4, 0.77] > 0.1],
        "from below": POINTS[NORMALS @ [-0.5, -0.4, -0.77] > 0.1],
        "on a table": np.vstack([top, table, strays]),
        "on a sparse table": np.vstack([top, table[:2500]]),
        "on a tray": np.vstack([top, table[(np.abs(table - [50, 30, 0]) < [54, 36, 1]).all(axis=1)]]),
        "sparse": POINTS[:400],
    }[view]
    lying = solids.Lying(len(view))
    found = mz.align(lying(noisy(points, rng)), solids.bracket())
    assert (lying.miss(found) < (0.02 if view == "sparse" else 0.003), found.warnings) == (True, ())
    assert found.scatter == pytest.approx(0.01, rel=0.2)


def test_it_is_repeatable_and_a_defect_does_not_pull_it(rng):
    lying = solids.Lying()
    points = lying(noisy(POINTS + 0.5 * NORMALS * (np.linalg.norm(POINTS - [90, 50, 20], axis=1) < 15)[:, None], rng))
    found = mz.align(points, solids.bracket())
    assert (lying.miss(found) < 0.002, found) == (True, mz.align(points, solids.bracket()))


def test_chosen_faces_alone_are_fitted(rng):
    """All but the underside, the front and the left have moved."""
    model, lying = solids.bracket(), solids.Lying(1)
    points = lying(POINTS + 0.1 * (POINTS > 0).all(axis=1)[:, None] * NORMALS)
    faces = [solids.number(model, *point) for point in [(50, 30, 0), (50, 0, 9), (0, 30, 9)]]
    assert lying.miss(mz.align(points, model, faces=faces)) < 1e-4
    assert "slide or turn" in mz.align(points, model, faces=faces[:1]).warnings[0]
    with pytest.raises(mz.InputError, match="no face 1:"):
        mz.align(points, model, faces=[1])


def test_a_symmetric_part_has_another_pose(rng):
    points = rng.uniform(0, [60, 40, 20], (20_000, 3))
    axes = rng.integers(3, size=len(points))
    points[np.arange(len(points)), axes] = np.array([60, 40, 20])[axes] * rng.integers(2, size=len(points))
    found = mz.align(solids.Lying()(noisy(points, rng)), solids.mesh(*solids.box((0, 0, 0), (60, 40, 20))))
    (warning,) = found.warnings
    assert "Another pose, turned by 180 degrees" in warning


def test_a_scan_that_misses_what_tells_the_poses_apart_says_so(rng):
    """The underside, the front and the back are alike from left to right."""
    is_seen = (POINTS[:, 2] < 10) & (np.abs(POINTS[:, 0] - 50) < 20)
    assert "scan more of the part" in mz.align(noisy(POINTS[is_seen], rng), solids.bracket()).warnings[-1]


@pytest.mark.parametrize(
    ("factor", "words"), [(1e-3, "m and the model in mm"), (1 / 25.4, "inches"), (25.4, "model in inches")]
)
def test_another_unit_is_named(factor, words):
    with pytest.raises(mz.DegenerateError, match=words):
        mz.align(solids.Lying()(POINTS) * factor, solids.bracket())


def test_another_part_is_refused(rng):
    ball = rng.normal(size=(20_000, 3))
    for points in (35 * ball / np.linalg.norm(ball, axis=1)[:, None], POINTS * [0.6, 1.3, 2], POINTS[:5], 0 * POINTS):
        with pytest.raises(mz.DegenerateError):
            mz.align(points, solids.bracket())


def test_a_real_scan_on_its_table(data):
    (pair,) = (own for own in json.loads((data / "pairs/poses.json").read_text()) if own["model"] == "dac_model.stl")
    model, known = mz.read_model(data / "pairs" / pair["model"]), np.array(pair["scan_to_model"])
    found = mz.align(mz.read_points(data / "pairs" / pair["scan"]), model)
    back = (model.vertices @ found.rotation.T + found.translation) @ known[:3, :3].T + known[:3, 3]
    assert np.linalg.norm(back - model.vertices, axis=1).max() < pair["within"]


def test_walls_that_are_off_size_hold_the_part_and_strays_do_not(tmp_path):
    model, scan = mz.read_model(step_block.write_model(tmp_path / "block.obj")), step_block.scan()
    found = mz.align(step_block.placed(scan.off(0.05 * (scan.sides == "back"))), model)
    assert found.warnings == ()
    assert (found.translation - step_block.SHIFT) @ step_block.TURN == pytest.approx([0, 0.025, 0], abs=0.026)
    band = scan.points[~np.isin(scan.sides, ["front", "back"]) & (np.abs(scan.points[:, 1] - 20) < 12)]
    strays = [[10, -0.5, 10], [30, 40.5, 5]]
    assert "scan more of the part" in mz.align(step_block.placed(np.vstack([band, strays])), model).warnings[-1]
