"""Plans that are put together from chosen faces. Sizes and places are those of the generated brackets."""

import tomllib

import numpy as np
import pytest

import minzone as mz
from minzone.demo.bracket import model as demo
from minzone.errors import InputError, PlanError
from minzone.inspection.drafting.draft import Choices, Drafter, Entry
from tests.support import solids, step_block

ON = {
    "top": (5, 5, 20),
    "front": (50, 0, 5),
    "left": (0, 30, 5),
    "hole": (25, 15, 10),
    "other hole": (85, 15, 10),
    "wall": (45, 50, 16),
    "other wall": (55, 50, 16),
    "sink": (78, 42, 17),
}


@pytest.fixture(scope="module")
def drafter():
    return Drafter(solids.bracket(), "bracket.step")


def meanings(drafter, *names):
    return drafter.catalogue(Choices()).meanings([solids.number(drafter.model, *ON[name]) for name in names])


def table(drafter, *names):
    return meanings(drafter, *names)[0].table


def entry(feature, characteristic, **answers):
    return Entry(feature=feature, characteristic=characteristic, answers=answers)


def frame(drafter):
    return {letter: table(drafter, name) for letter, name in zip("ABC", ("top", "front", "left"), strict=True)}


@pytest.mark.parametrize(
    ("names", "titles"),
    [
        (["top"], ["Plane"]),
        (["hole"], ["Hole Ø10", "2\N{MULTIPLICATION SIGN} Hole Ø10"]),
        (["hole", "other hole"], ["2\N{MULTIPLICATION SIGN} Hole Ø10", "Surface of 2 faces"]),
        (["wall", "other wall"], ["Slot 10", "Surface of 2 faces"]),
        (["sink"], ["Cone 90°"]),
        (["top", "hole"], ["Surface of 2 faces"]),
    ],
)
def test_what_faces_mean(drafter, names, titles):
    assert [meaning.title for meaning in meanings(drafter, *names)] == titles


def test_half_a_cylinder_means_its_hole_and_every_face_is_listed():
    model = solids.read(demo.step_file())
    catalogue = Drafter(model, "part.step").catalogue(Choices())
    hole, pattern, half = catalogue.meanings([solids.number(model, 43.182, 18.182, 6)])
    assert [len(own.faces) for own in (hole, pattern, half)] == [2, 8, 1]
    assert (hole.feature.diameter, hole.feature.position[:2], pattern.feature.count) == (9, pytest.approx([40, 15]), 4)
    whole, *listed = (meaning for _, meaning in catalogue.listed())
    assert whole.table["faces"] == "all"
    assert {number for own in listed for number in own.faces} == {face.number for face in model.faces}


def test_a_plane_is_offered_alone_and_with_those_in_line_with_it():
    (first, quads), (second, _) = solids.box((0, 0, 0), (10, 10, 10)), solids.box((20, 1, 1), (30, 8, 10))
    model = solids.mesh(np.vstack([first, second]), [*quads, *(np.array(quads) + 8).tolist()])
    tops = [solids.number(model, x, 5, 10) for x in (5, 25)]
    found = Drafter(model, "pads.obj").catalogue(Choices()).meanings(tops[:1])
    assert [(own.feature.shape, own.faces) for own in found] == [("plane", tops[:1]), ("plane", sorted(tops))]


def test_each_characteristic_asks_for_what_it_takes(drafter):
    choices = Choices(datums={"A": table(drafter, "top"), "B": table(drafter, "other hole")})

    def blanks(*names):
        forms = drafter.offer(choices, meanings(drafter, *names)[0])["forms"]
        return {own["characteristic"]: {blank["key"]: blank for blank in own["blanks"]} for own in forms}

    hole, plane = blanks("hole"), blanks("front")
    assert list(blanks("top", "hole")) == ["profile"]
    assert not {"size", "cylindricity"} & plane.keys()
    assert list(hole["cylindricity"]) == ["tolerance", "name"]
    assert list(plane["distance"]) == ["to", "low", "high", "name"]
    assert ("modifier" in hole["position"], "modifier" in plane["position"]) == (True, False)
    assert [text for text, _ in hole["position"]["secondary"]["options"]] == ["", "A", "B", "B(M)", "B(L)"]
    assert [text for text, _ in hole["parallelism"]["secondary"]["options"]] == ["", "A", "B"]


def test_the_text_is_a_plan_that_finds_a_displaced_hole(drafter, tmp_path):
    holes, slot = table(drafter, "hole", "other hole"), table(drafter, "wall", "other wall")
    entries = [
        entry(holes, "size", **{"class": "H9"}),
        entry(holes, "position", tolerance="0,2", primary="A", secondary="B", tertiary="C", name='the "bores"'),
        entry(slot, "size", low="9.9", high="10.1"),
        entry(table(drafter, "hole"), "distance", to=table(drafter, "other hole"), low="59.5", high="60.5"),
    ]
    draft = drafter.drafted(Choices(standard="asme", datums=frame(drafter), entries=entries))
    assert [(own.key, own.warning) for own in draft.trials] == [
        (key, None) for key in ("size", "checks[1]", "size", "checks[2]")
    ]
    (tmp_path / "bracket.step").write_bytes(solids.bracket_step())
    (tmp_path / "plan.toml").write_text(draft.text, "utf-8")
    found = mz.inspect(tmp_path / "plan.toml", solids.surface(1, holes=((20, 15), (80.15, 15)))[0])
    assert found.standard == "asme"
    assert [check.value for check in found.checks] == pytest.approx([0.3, 60.15, 10, 10], abs=1e-5)
    assert (found.checks[0].name, found.checks[0].verdict) == ('the "bores"', "fail")
    assert {check.limits for check in found.checks[2:]} == {(10, 10.036), (9.9, 10.1)}


@pytest.mark.parametrize(
    ("characteristic", "answers", "error", "words"),
    [
        ("perpendicularity", {"tolerance": "0.1"}, PlanError, r"checks\[1\].datums: perpendicularity needs a datum"),
        ("position", {"tolerance": "0.1", "modifier": "mmr"}, PlanError, "size: is needed for the modifier"),
        ("position", {"tolerance": "0.1", "primary": "D"}, PlanError, "there is no datum 'D'"),
        ("position", {"tolerance": "0.1", "secondary": "A"}, InputError, "the primary datum is missing"),
        ("roundness", {"tolerance": "-1"}, PlanError, "greater than or equal to 0"),
        ("roundness", {"tolerance": "nan"}, InputError, "'nan' is not a number"),
        ("roundness", {"tolerance": "1,000"}, InputError, "two ways"),
        ("roundness", {}, InputError, "the tolerance is missing"),
        ("size", {"low": "10.1", "high": "10"}, PlanError, "the smallest and then the largest"),
        ("size", {"low": "10", "class": "H7"}, InputError, "not both"),
        ("size", {"class": "h7"}, PlanError, "holes have capital letters"),
    ],
)
def test_faults_are_named(drafter, characteristic, answers, error, words):
    entries = [entry(table(drafter, "hole"), characteristic, **answers)]
    with pytest.raises(error, match=words):
        drafter.drafted(Choices(datums=frame(drafter), entries=entries))


def test_the_model_gives_nominals_and_warns_of_limits_that_miss_them(drafter):
    hole, left = table(drafter, "hole"), table(drafter, "left")
    assert drafter.as_modelled(Choices(), entry(hole, "distance", to=left)) == pytest.approx(20)
    assert drafter.as_modelled(Choices(), entry(hole, "distance")) is None
    assert drafter.as_modelled(Choices(units="in"), entry(hole, "size")) == pytest.approx(10 / 25.4)
    assert drafter.as_modelled(Choices(), entry(table(drafter, "sink"), "included_angle")) == pytest.approx(90)
    (trial,) = drafter.drafted(Choices(entries=[entry(hole, "size", low="0.1", high="0.2")])).trials
    assert "itself has 10 here" in trial.warning


def test_an_angularity_takes_its_angle_from_the_model():
    drafter = Drafter(model := solids.read(demo.step_file()), "part.step")
    chamfer, seat = ({"shape": "plane", "faces": [solids.number(model, *on)]} for on in ((10, 35, 56), (60, 35, 12)))
    choices = Choices(datums={"A": seat}, entries=[entry(chamfer, "angularity", tolerance="0.1", primary="A")])
    assert tomllib.loads(drafter.drafted(choices).text)["checks"][0]["angle"] == 45


def test_a_mesh_has_a_unit_to_choose_and_says_what_it_cannot_do(tmp_path):
    model = mz.read_model(step_block.write_model(tmp_path / "block.obj", scale=0.1))
    sides = [solids.number(model, 1, y, 1) for y in (0, 4)]
    drafter, choices = Drafter(model, "block.obj"), Choices(model_units="cm")
    width = drafter.catalogue(choices).meanings(sides)[0]
    choices.entries.append(entry(width.table, "size", low="39.9", high="40.1"))
    assert (width.title, drafter.catalogue(choices).notes) == ("Width 40", [])
    assert tomllib.loads(drafter.drafted(choices).text)["model_units"] == "cm"

    vertices, quads = solids.box((0, 0, 0), (10, 10, 10))
    vertices[7, 2] += 0.5  # which warps the top
    drafter = Drafter(warped := solids.mesh(vertices, quads), "warped.obj")
    (top,) = drafter.catalogue(Choices()).meanings([solids.number(warped, 3, 3, 10)])
    assert "1 face of this mesh can take only a profile" in drafter.catalogue(Choices()).notes[0]
    assert not drafter.offer(Choices(), top)["can_be_datum"]
    with pytest.raises(InputError, match="cannot be a datum"):
        drafter.drafted(Choices(datums={"A": top.table}))


def test_the_facets_of_a_mesh_are_no_fault_of_its_cylinder():
    ring = [(10 * np.cos(angle), 10 * np.sin(angle)) for angle in np.arange(20) * np.pi / 10]  # sags by 0.12
    walls = [[k, (k + 1) % 20, (k + 1) % 20 + 20, k + 20] for k in range(20)]
    model = solids.mesh([(*own, z) for z in (0, 30) for own in ring], [range(19, -1, -1), range(20, 40), *walls])
    drafter = Drafter(model, "pin.obj")
    (pin,) = drafter.catalogue(Choices()).meanings([solids.number(model, 10, 0, 15)])
    entries = [entry(pin.table, "cylindricity", tolerance="0.01"), entry(pin.table, "size", **{"class": "h6"})]
    assert pin.title == "Boss Ø20"
    assert [trial.warning for trial in drafter.drafted(Choices(entries=entries)).trials] == [None, None]
    assert drafter.as_modelled(Choices(), entry(pin.table, "radius")) is None
