"""Plans with a model. Cutting a scan never hides a defect."""

import json
import tomllib

import numpy as np
import pytest

import minzone as mz
from tests.support import solids
from tests.support.annotated import PLACES

ABC = ["A", "B", "C"]
POSITION = {"feature": "holes", "position": 0.2, "datums": ABC}
FLATNESS = {"feature": "top", "flatness": 0.1}


def plan(*checks, keys=None, **features):
    model = solids.bracket()
    tables = {name: {"faces": [solids.number(model, *point) for point in own]} for name, own in PLACES.items()}
    tables = {name: table | features.get(name, {}) for name, table in tables.items()}
    datums = {"A": "bottom", "B": "front", "C": "left"}
    return {"version": 2, "model": model, "features": tables, "datums": datums, "checks": list(checks)} | (keys or {})


def scan(points, normals=None, noise=0.0005):
    lying = solids.Lying(3)
    points = lying(points + np.random.default_rng(0).normal(0, noise, points.shape))
    return points if normals is None else mz.Measurement(points, normals=normals @ lying.turn.T)


@pytest.mark.parametrize("standard", ["iso", "asme"])
def test_every_check_works_on_a_good_part(standard):
    checks = [
        FLATNESS,
        POSITION | {"modifier": "mmr"},
        {"feature": "boss", "perpendicularity": 0.05, "datums": ["A"]},
        {"feature": "slot", "position": 0.1, "datums": ABC},
        {"feature": "sink", "included_angle": [89.9, 90.1]},
        {"feature": "top", "distance": [19.95, 20.05], "to": "bottom"},
        {"feature": ["top", "boss"], "profile": 0.1, "datums": ["A"]},
        {"feature": "pocket", "profile": 0.1, "datums": ["A", "B"]},
    ]
    sizes = {"holes": {"size": [9.98, 10.1]}, "slot": {"size": [9.98, 10.02]}}
    points = scan(solids.surface()[0])
    result = mz.inspect(plan(*checks, keys={"standard": standard}, **sizes), points)
    assert [(check.feature, check.reason) for check in result.checks if check.verdict != "pass"] == []
    assert [check.value for check in result.checks] == pytest.approx([0, -0.02, 0, 0, 90, 20, 0, 0, 10, 10], abs=0.011)
    assert result.inputs[-1].used + sum(result.inputs[-1].left_out.values()) == len(points)


@pytest.mark.parametrize("has_normals", [False, True])
@pytest.mark.parametrize("off", [0.15, 0.8, 2])
def test_a_displaced_hole_keeps_its_points_and_spoils_no_neighbour(off, has_normals):
    points, normals = solids.surface(holes=((20, 15), (80 + off, 15)))
    points[points[:, 2] == 20, 2] -= 0.2  # the top is low too, so its points lie within the holes' nominal length
    points, normals = (own[(points[:, 2] < 19.81) | (points[:, 2] > 20)] for own in (points, normals))
    checks = [POSITION, FLATNESS, {"feature": "holes", "cylindricity": 0.05}]
    position, flatness, form = mz.inspect(plan(*checks), scan(points, normals if has_normals else None)).checks
    assert [hole.value for hole in position.holes] == pytest.approx([0, 2 * off], abs=0.008)
    assert [check.verdict for check in (position, flatness, form)] == ["fail", "pass", "pass"], position.reason


@pytest.mark.parametrize("centre", [(50, 15, 20), (98.5, 30, 20)])
def test_a_dent_is_not_dropped_even_beside_an_edge(centre):
    points, normals = solids.surface()
    is_dented = (np.linalg.norm(points - centre, axis=1) < 1.2) & (points[:, 2] == 20)
    (check,) = mz.inspect(plan(FLATNESS), scan(points - 0.3 * normals * is_dented[:, None])).checks
    assert (check.verdict, check.value) == ("fail", pytest.approx(0.3, abs=0.006))


def test_beyond_reach_a_pit_fails_and_a_lump_is_not_passed():
    points, normals = solids.surface()
    moves = 5 * normals * (np.linalg.norm(points - [50, 15, 20], axis=1) < 3)[:, None]
    (check,) = mz.inspect(plan(FLATNESS), scan(points - moves)).checks
    assert (check.verdict, check.value) == ("fail", pytest.approx(5, abs=0.01))
    points = points + moves
    (check,) = mz.inspect(plan(FLATNESS), scan(points)).checks
    assert (check.verdict, "gross defect" in check.reason) == ("undecided", True)
    assert mz.inspect(plan(FLATNESS, keys={"reach": 6}), scan(points)).checks[0].value == pytest.approx(5, abs=0.01)


def test_what_was_not_scanned_is_undecided(rng):
    points, _ = solids.surface()
    is_deep = (np.hypot(points[:, 0] - 80, points[:, 1] - 15) < 5.01) & (points[:, 2] < 14)
    seen = scan(np.vstack([points[(points[:, 2] > 0) & ~is_deep], solids.table(rng)]))
    checks = [FLATNESS, POSITION, {"feature": "holes", "cylindricity": 0.05}]
    flatness, position, form = mz.inspect(plan(*checks), seen).checks
    assert [check.verdict for check in (flatness, position, form)] == ["pass", "undecided", "undecided"]
    assert ("bottom was not scanned" in position.reason, "of holes 2 was scanned" in form.reason) == (True, True)
    (form,) = mz.inspect(plan(checks[2], holes={"coverage": 0.2}), seen).checks
    assert (form.verdict, "the rest is not judged" in form.warnings[-1]) == ("pass", True)


def test_any_faces_have_a_profile_within_the_open_freedoms():
    """The slot's floor is 0.06 proud."""
    points, normals = solids.surface()
    points = scan(points + 0.06 * normals * (points[:, 2:] == 12), noise=0)
    keys = [{"datums": ABC}, {"datums": ABC, "offset": 0.02}, {"datums": ["B", "C"]}]
    checks = mz.inspect(plan(*({"feature": "pocket", "profile": 0.1} | own for own in keys)), points).checks
    assert [check.value for check in checks] == pytest.approx([0.12, 0.08, 0.12 / (1 + 2**0.5)], abs=1e-6)
    assert [check.verdict for check in checks] == ["fail", "pass", "pass"]


def test_noise_is_named_when_it_fails_a_part():
    (check,) = mz.inspect(plan(FLATNESS), scan(solids.surface()[0], noise=0.02)).checks
    assert (check.verdict, "scatter of 0.02" in check.warnings[-1]) == ("fail", True)


def test_uncertainty_and_inches():
    checks = [{"feature": "top", "distance": [0.78, 0.79], "to": "bottom"}, {"feature": "pocket", "profile": 0.004}]
    keys = {"units": "in", "uncertainty": {"sigma": 1e-5, "trials": 20}}
    result = mz.inspect(plan(*checks, keys=keys), scan(solids.surface(1)[0]) / 25.4)
    assert (result.verdict, result.checks[0].value) == ("pass", pytest.approx(20 / 25.4, abs=2e-4))
    assert all(check.uncertainty for check in result.checks)


def test_init_lists_the_features_and_its_plan_runs_a_batch(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bracket.step").write_bytes(solids.bracket_step())
    assert run("init", "--model", "bracket.step")[0] == 0
    features = tomllib.loads((tmp_path / "plan.toml").read_text())["features"]
    assert [name for name in features if "face" not in name] == ["whole", "hole_pattern_1", "boss_1", "cone_1"]
    points, normals = solids.surface(1)
    np.save("good.npy", scan(points))
    np.save("bad.npy", scan(points + normals * (points[:, 2:] == 28)))
    status, out, _ = run("inspect", "plan.toml", "good.npy", "bad.npy", "--out", "results", "--workers", 1, "--json")
    assert (status, sorted(part["verdict"] for part in json.loads(out)["parts"])) == (1, ["fail", "pass"])


def test_the_holes_of_a_mesh_are_recognised(rng):
    model = solids.bracket()
    mesh = solids.mesh(model.vertices.astype(np.float32), model.triangles.tolist())
    features = {name: {"faces": [solids.number(mesh, *point) for point in own]} for name, own in PLACES.items()}
    points, _ = solids.surface(holes=((20, 15), (80.15, 15)))
    (check,) = mz.inspect(plan(POSITION, keys={"model": mesh, "features": features}), scan(points)).checks
    assert (check.verdict, check.value) == ("fail", pytest.approx(0.3, abs=0.008))


@pytest.mark.parametrize(
    ("features", "keys", "message"),
    [
        ({"top": {"faces": [1]}}, {}, "features.top.faces: the model has no face 1"),
        ({"top": {"faces": None}}, {}, "features.top.faces: is missing"),
        ({"top": {"shape": "cylinder"}}, {}, "are not one cylinder: they are of the kind plane"),
        ({"slot": {"shape": "plane"}}, {}, "they are not coplanar"),
        ({"top": {"file": "top.xyz"}}, {}, "features.top.file: does not go with a `model`"),
        ({"holes": {"size": "10 h7"}}, {}, "does not go with the side 'inner'"),
        ({}, {"model": "missing.step"}, "model: cannot read missing.step"),
        ({}, {"model": None}, "features.top.faces: needs a `model`"),
        ({}, {"model_units": "m"}, "states its own unit"),
        ({}, {"datums": {"A": "pocket", "B": "front", "C": "left"}}, "cannot be a datum"),
    ],
)
def test_faults(features, keys, message):
    with pytest.raises(mz.PlanError) as caught:
        mz.inspect(plan(POSITION, keys=keys, **features), np.zeros((20, 3)))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("bow", "has_normals", "verdict"),
    [(0.3, False, "fail"), (0.9, False, "undecided"), (-0.8, False, "undecided"), (0.9, True, "fail")],
)
def test_a_bent_sheet_never_passes(bow, has_normals, verdict, rng):
    """A sheet of 0.8, with its rim. Below zero it has a joggle, whose top lies where its underside should."""
    points = rng.uniform(0, [80, 50, 0.8], (40_000, 3))
    axes, senses = rng.choice(3, len(points), p=[0.02, 0.03, 0.95]), rng.integers(2, size=len(points))
    points[np.arange(len(points)), axes] = np.array([80, 50, 0.8])[axes] * senses
    points[:, 2] += bow * (points[:, 0] / 40 - 1) ** 2 if bow > 0 else bow * (np.hypot(*(points[:, :2] - 30).T) < 9)
    model, normals = solids.mesh(*solids.box((0, 0, 0), (80, 50, 0.8))), np.eye(3)[axes] * (2 * senses - 1)[:, None]
    tables = {"model": model, "features": {"top": {"faces": [solids.number(model, 40, 25, 0.8)]}}, "datums": {}}
    (check,) = mz.inspect(plan(FLATNESS, keys=tables), scan(points, normals if has_normals else None)).checks
    assert check.verdict == verdict, check.reason
    assert verdict == "undecided" or check.value == pytest.approx(bow, rel=0.1)


def test_a_neighbour_that_has_moved_away_takes_nothing():
    """The boss is 0.8 thicker all round, and its top has a step along the nominal rim."""
    points, normals = solids.surface(8)
    radii, is_top = np.hypot(*(points[:, :2] - solids.BOSS).T), points[:, 2] == 28
    moves = 0.8 * np.isclose(radii, 6) - 0.3 * (is_top & (radii > 5) & (points[:, 0] > 28))
    top = {"faces": [solids.number(solids.bracket(), 25, 42, 28)]}
    (check,) = mz.inspect(plan(FLATNESS, top=top), scan(points + moves[:, None] * normals)).checks
    assert check.verdict == "fail"


@pytest.mark.parametrize(
    ("standard", "off", "position", "profile", "verdict", "value"),
    [
        ("asme", 0.08, 0.2, 0.1, "pass", 0),  # the holes fit where the pocket lies best
        ("asme", 0.1, 0.05, 0.3, "pass", 0.2),  # the pocket fits where the holes do
        ("asme", 0.3, 0.2, 0.1, "undecided", 0),  # each fits alone, but together they allow only 0.15
        ("iso", 0.3, 0.2, 0.1, "pass", 0),
    ],
)
def test_any_faces_pass_only_where_the_gauge_beside_them_fits_too(standard, off, position, profile, verdict, value):
    """The datums leave x open, and the holes are both off along it."""
    checks = [{"feature": "holes", "position": position}, {"feature": "pocket", "profile": profile}]
    drawing = plan(*(check | {"datums": ["A", "B"]} for check in checks), keys={"standard": standard, "reach": 1})
    holes, pocket = mz.inspect(drawing, scan(solids.surface(holes=((20 + off, 15), (80 + off, 15)))[0])).checks
    assert (holes.verdict, pocket.verdict, pocket.value) == ("pass", verdict, pytest.approx(value, abs=0.008))
    assert ("also suits holes" in (pocket.reason or "")) == (verdict == "undecided")


def test_one_size_of_a_model_is_checked_once_however_many_features_its_faces_are():
    drawing = plan(holes={"size": [9.98, 10.1], "size_source": "#1"})
    holes = drawing["features"]["holes"]
    drawing["features"] |= {"again": holes, "tighter": holes | {"size": [10.05, 10.1], "size_source": "#2"}}
    checks = mz.inspect(drawing, scan(solids.surface()[0])).checks
    assert [(check.feature, check.verdict) for check in checks] == [("holes", "pass"), ("tighter", "fail")]
