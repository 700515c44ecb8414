"""What the CAx-IF's recommended practices let a STEP file say is checked as it is meant, or reported as not checked."""

from dataclasses import replace

import numpy as np
import pytest

import minzone as mz
from minzone.cad.pmi import read_annotations
from minzone.inspection.annotated import plan_from
from tests.support import solids
from tests.support.annotated import PLACES, Annotated

ROUND = "cylindrical or circular"
FIRST, SECOND = ([place] for place in PLACES["holes"])


def plan_of(file):
    return plan_from(read_annotations("a.step", file.content()), solids.bracket(), None)


def by_source(plan):
    """Each item's check or feature."""
    sized = {own["size_source"]: own for own in plan["features"].values() if "size_source" in own}
    return sized | {own["source"]: own for own in plan["checks"]}


def assert_undecided(file, reasons):
    plan = plan_of(file)
    found = {own["source"]: own["reason"] for own in plan["undecided"]}
    assert (by_source(plan), found.keys()) == ({}, reasons.keys())
    assert [reason for source, reason in found.items() if reasons[source] not in reason] == []


def inspected(file, points, tmp_path, monkeypatch):
    model = solids.bracket()
    monkeypatch.setattr("minzone.cad.step.read", lambda *_: model)
    (tmp_path / "bracket.step").write_bytes(file.content())
    points = points + np.random.default_rng(0).normal(0, 0.0002, points.shape)
    return {check.source: check.verdict for check in mz.inspect(tmp_path / "bracket.step", points).checks}


def zone_of(file):
    """The latest."""
    return file.lines[-1].partition("=")[0]


def test_a_bent_hole_fails_its_envelope_and_a_fit_is_judged_off_its_nominal(tmp_path, monkeypatch):
    """Both holes are 10.03 across everywhere, and bent by 0.1. The boss is 11.988, and 12 g6 is 11.983 to 11.994."""
    file = Annotated()
    enveloped = file.dimension("diameter", FIRST, 10, (0, 0.06), principle="envelope requirement")
    plain = file.dimension("diameter", SECOND, 10, (0, 0.06))
    fit = file.dimension("diameter", "boss", 12, "'G','shaft','6',''")
    too_tight = file.dimension("diameter", "boss", 12, (0.018, 0.029))
    points, normals = solids.surface(4)
    for centre, radius, move in [*((hole, 5, -0.015) for hole in solids.HOLES), (solids.BOSS, 6, -0.006)]:
        rows = np.abs(np.linalg.norm(points[:, :2] - centre, axis=1) - radius) < 1e-9
        points[rows] += move * normals[rows]
        points[rows, 0] += 0.1 * (points[rows, 2] / 10 - 1) ** 2 * (radius == 5)
    found = inspected(file, points, tmp_path, monkeypatch)
    assert found == {enveloped: "fail", plain: "pass", fit: "pass", too_tight: "fail"}


def test_the_modifiers_and_limits_of_dimensions():
    file = Annotated()
    file.add("DOCUMENT('ASME Y14.5-2018','','',$)")

    def size(*items, nominal=12, **keys):
        return file.dimension("diameter", "boss", nominal, (-0.1, 0.1), items=items, **keys)

    two_limits = ",".join([file.length(7.9, "lower limit"), file.length(8.2, "upper limit")])
    step = {"feature": [(25, 42, 28)], "nominal": None, "limits": None, "origin": "top"}
    wanted = {
        size(principle="independency"): {"envelope": False},
        size(file.modifier("minimum circumscribed association criteria")): {"size_method": "mc"},
        size(file.qualified(12, "average"), nominal=None): {"size_method": "ls", "envelope": False},
        size(file.modifier("statistical")): {"size": [11.9, 12.1]},
        file.dimension("radius", "boss", None, None, items=[file.qualified(7, "designed", "maximum")]): {
            "radius": [0, 7]
        },
        file.dimension(
            "linear distance", **step, items=[file.add(f"VALUE_RANGE('',SET_REPRESENTATION_ITEM(({two_limits})))")]
        ): {"distance": [7.9, 8.2]},
        file.dimension("linear distance", FIRST, 60, (-0.1, 0.1), SECOND, [file.placement()]): {
            "distance": [59.9, 60.1]
        },
    }
    size(file.note("auxiliary"))
    plan = plan_of(file)
    found = {source: {key: own.get(key) for key in wanted.get(source, ())} for source, own in by_source(plan).items()}
    assert (found, plan["undecided"]) == (wanted, [])


def test_no_dimension_is_checked_as_a_simpler_one():
    """The model is within the limits of each simpler one."""
    file = Annotated()
    apex = file.add(f"APEX('',$,{file.shape},.F.)")
    file.add(f"SHAPE_ASPECT_DERIVING_RELATIONSHIP('','',{apex},{file.aspect('boss')})")
    to_apex = file.add(f"DIMENSIONAL_LOCATION('linear distance',$,{file.aspect('left')},{apex})")
    values = file.add(f"SHAPE_DIMENSION_REPRESENTATION('',({file.qualified(20, 'minimum')}),{file.shape})")
    file.add(f"DIMENSIONAL_CHARACTERISTIC_REPRESENTATION({to_apex},{values})")
    twice = file.dimension("diameter", "boss", 12, (-0.01, 0.01))
    file.add(f"PLUS_MINUS_TOLERANCE({file.add(f'TOLERANCE_VALUE({file.length(-1)},{file.length(1)})')},{twice})")
    wall, askew = [file.qualified(14, "minimum")], [file.placement(x=(1, 0.02, 0))]
    reasons = {
        to_apex: "as 'apex'",
        twice: "several tolerances",
        file.dimension("diameter", "boss", 12, (0, 1), items=[file.modifier("range rank order size")]): "'range rank",
        file.dimension("radius", "boss", 6, (0, 1), items=[file.modifier("controlled radius")]): "'controlled radius'",
        file.dimension("toroidal major radius", "boss", 6, (0, 1)): "not supported",
        file.dimension("linear distance outer outer", FIRST, None, None, "left", wall): "outer side of a cylinder",
        file.dimension("linear distance", FIRST, 60, (-0.1, 0.1), SECOND, askew): "along a stated direction",
        file.add(f"PROPERTY_DEFINITION('default tolerances','',{file.shape})"): "general tolerances",
    }
    assert_undecided(file, reasons)


def test_no_tolerance_is_checked_as_a_simpler_one():
    file = Annotated()
    file.datum("D", file.aspect("boss", "DATUM_FEATURE"))
    unlike = [*FIRST, *PLACES["boss"]]
    reasons = {
        file.tolerance("PERPENDICULARITY", 0.1, "holes", "A", ["COMMON_ZONE"], ROUND): "a common zone",
        file.tolerance("FLATNESS", 0.1, file.aspect([(25, 42, 28), (50, 20, 20)]), "", ["COMMON_ZONE"]): "common zone",
        file.tolerance("POSITION", 0.1, file.aspect(unlike), "A", ["SEPARATE_REQUIREMENT"], ROUND): "unlike features",
        file.tolerance("SURFACE_PROFILE", 0.1, "top", "A", zone="non uniform"): "'non uniform zone'",
        file.tolerance("FLATNESS", 0.1, "top", more="GEOMETRIC_TOLERANCE_WITH_MORE(1.)"): "tolerance with more'",
        file.add(f"GEOMETRIC_TOLERANCE_WITH_DEFINED_UNIT('','',{file.length(1)},$,$)"): "what it is a tolerance of",
    }
    reasons[file.tolerance("CIRCULAR_RUNOUT", 0.1, "top", "D", zone="unknown")] = "at a stated angle"
    file.add(f"RUNOUT_ZONE_DEFINITION({zone_of(file)},(),$)")
    for kind, start, more, reason in [
        ("_WITH_OFFSET", "top", ",$", "with an offset"),
        ("", "front", "", "do not close one end"),
        ("", [(50, 50, 12)], "", "within the length"),
    ]:
        reasons[file.tolerance("POSITION", 0.1, "holes", "A B C", zone=ROUND)] = reason
        file.add(f"PROJECTED_ZONE_DEFINITION{kind}({zone_of(file)},(),{file.aspect(start)},{file.length(9)}{more})")
    assert_undecided(file, reasons)


def test_what_stands_beside_a_tolerance():
    file = Annotated()
    file.dimension("diameter", "holes", 10, (0, 0.1))
    one, other = (file.tolerance("POSITION", 0.1, own, "A", zone="within a cylinder") for own in ("holes", "boss"))
    file.add(f"GEOMETRIC_TOLERANCE_RELATIONSHIP('simultaneity','',{one},{other})")
    everywhere = file.tolerance("SURFACE_PROFILE", 0.5, file.shape, "A B C")
    file.add(f"GEOMETRIC_TOLERANCE_AUXILIARY_CLASSIFICATION(.ALL_OVER.,{everywhere})")
    in_a_plane = file.tolerance("POSITION", 0.1, "boss", "A B C", zone="between two equidistant surfaces")
    file.add(f"GEOMETRIC_ITEM_SPECIFIC_USAGE('','',{zone_of(file)},{file.shape},{file.placement(z=(0, 1, 0))})")
    two_planes = file.tolerance("PERPENDICULARITY", 0.1, "boss", "A B")
    projected = []
    for start in ("bottom", [(25, 42, 28)], "holes"):
        projected.append(file.tolerance("POSITION", 0.1, "holes", "A B C", zone=ROUND))
        file.add(f"PROJECTED_ZONE_DEFINITION({zone_of(file)},(),{file.aspect(start)},{file.length(9)})")
    plan = plan_of(file)
    found, features = by_source(plan), plan["features"]
    assert [(found[own]["together"], "stricter" in found[own]) for own in (one, other)] == [(True, False)] * 2
    assert len(features[found[everywhere]["feature"]]["faces"]) == len(solids.bracket().faces)
    assert [own for own in (in_a_plane, two_planes) if "taken in all" not in found[own]["stricter"]] == []
    zones = [
        sorted((features[own["feature"]]["direction"][2], own["projected"], "stricter" in own) for own in checks)
        for checks in ([own for own in plan["checks"] if own["source"] == source] for source in projected)
    ]
    assert zones == [[(-1, 9, False)], [(1, 8 + 9, True)], [(-1, 9, True), (1, 9, True)]]


def test_a_face_that_is_not_on_the_solid_is_not_passed_over():
    file = Annotated()
    faces, area = file.aspect("top"), file.add("ADVANCED_FACE('',(),$,.T.)")
    file.add(f"GEOMETRIC_ITEM_SPECIFIC_USAGE('','',{faces},{file.shape},{area})")
    file.tolerance("FLATNESS", 0.1, faces)
    assert "only for an area" in plan_of(file)["checks"][0]["stricter"]
    damaged = replace(solids.bracket(), warnings=("1 face of the model could not be meshed.",))
    plan = plan_from(read_annotations("a.step", file.content()), damaged, None)
    assert (plan["checks"], f"the face {area}" in plan["undecided"][0]["reason"]) == ([], True)


@pytest.mark.parametrize(("shift", "checks"), [(0, 1), (3, 0)])
def test_targets_do_not_stay_behind_when_an_assembly_moves_the_part(shift, checks):
    file = Annotated()
    file.datum("T", *(file.target(x, y, 0) for x, y in [(8, 8), (92, 8), (50, 52)]))
    file.tolerance("PARALLELISM", 0.1, "top", "T")
    file.add(f"ITEM_DEFINED_TRANSFORMATION('','',{file.placement()},{file.placement((shift, 0, 0))})")
    found = read_annotations("a.step", file.content())
    assert (len(found.tolerances), sum("an assembly" in own.reason for own in found.unreadable)) == (checks, 1 - checks)


@pytest.mark.parametrize(
    ("notes", "standard"),
    [
        (["Gasmeter housing"], None),
        (["Thread to ASME B1.1", "Plate ASME SA-516"], None),
        (["ASME flange", "Tolerancing ISO 8015"], "iso"),
        (["Surfaces to ISO 11012"], None),
        (["ISO 16792", "ASME Y14.5M-1994"], "asme"),
        (["ISO 1101", "ASME Y14.5"], None),
    ],
)
def test_only_a_standard_of_tolerances_counts(notes, standard):
    lines = [f"#{k}=DESCRIPTIVE_REPRESENTATION_ITEM('','{text}');" for k, text in enumerate(notes, 1)]
    content = "\n".join(["ISO-10303-21;DATA;", *lines, "ENDSEC;END-ISO-10303-21;"]).encode()
    assert read_annotations("a.step", content).standard == standard
