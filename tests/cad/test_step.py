import gzip
import pickle
import re
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import minzone as mz
from minzone.cad import part21, step
from tests.support import solids

AS_IT_LIES = np.eye(3), np.zeros(3)


def test_faces_have_their_entities_numbers_and_their_surfaces():
    model = solids.bracket()
    labels = re.findall(rb"#(\d+) = ADVANCED_FACE", solids.bracket_step())
    assert sorted(face.number for face in model.faces) == sorted(map(int, labels))
    assert Counter((face.kind, face.side) for face in model.faces) == {
        ("plane", None): 11,
        ("cylinder", "inner"): 2,
        ("cylinder", "outer"): 1,
        ("cone", "inner"): 1,
    }
    (cone,) = (face for face in model.faces if face.kind == "cone")
    assert (*cone.position, *cone.direction, cone.angle) == pytest.approx((75, 42, 14, 0, 0, 1, 90))
    assert pickle.loads(pickle.dumps(model)) == model


def test_an_inch_file_is_read_in_millimetres():
    content = solids.bracket_step("INCH")
    assert b"INCH" in content
    model = solids.read(gzip.compress(content), "part.stpZ")
    assert (model.units, *np.ptp(model.vertices, axis=0)) == ("mm", *map(pytest.approx, (100, 60, 28)))


def test_several_solids_and_a_free_form_face_to_a_micrometre(rng):
    """A ball, a ring, and the same ring as a spline."""
    from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert

    spline = BRepBuilderAPI_NurbsConvert(solids.primitive("Torus", (0, 0, 40), 30, 8)).Shape()
    whole = together(solids.primitive("Sphere", (0, 0, 0), 10), solids.primitive("Torus", (0, 0, 0), 30, 8), spline)
    model = solids.read(solids.step_bytes(whole))
    assert sorted(face.kind for face in model.faces) == ["free-form", "sphere", "torus"]
    (turn, across), true = rng.uniform(0, 7, (2, 20_000)), rng.uniform(-0.5, 0.5, 20_000)
    outward = np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
    normals = np.cos(across)[:, None] * outward + np.outer(np.sin(across), [0, 0, 1])
    ring, error = 30 * outward + (8 + true[:, None]) * normals, max(face.error for face in model.faces)
    for points, accuracy in [((10 + true[:, None]) * normals, 1e-12), (ring, 1e-12), (ring + [0, 0, 40], error)]:
        assert np.abs(mz.compare(points, model, pose=AS_IT_LIES).deviations - true).max() <= accuracy < 1e-3


def together(*shapes):
    from OCP.BRep import BRep_Builder
    from OCP.TopoDS import TopoDS_Compound

    builder, whole = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def converted(content):
    """In this process, which spares the start of another."""
    from minzone.cad import cascade

    return cascade.read(Path("part.step"), part21.bare(content))


def test_an_assembly_places_each_copy_and_a_mirrored_cone_keeps_its_side():
    from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
    from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf
    from OCP.TopLoc import TopLoc_Location

    mirror, turn = gp_Trsf(), gp_Trsf()
    mirror.SetMirror(gp_Ax2(gp_Pnt(0, 0, 0), gp_Dir(0, 0, 1)))
    turn.SetRotation(gp_Ax1(gp_Pnt(0, 0, 40), gp_Dir(0, 1, 0)), np.pi / 2)
    cone = BRepBuilderAPI_Transform(solids.primitive("Cone", (0, 0, 0), 10, 5, 5), mirror, True).Shape()
    content = solids.step_bytes(together(cone, cone.Moved(TopLoc_Location(turn))), "INCH")
    assert content.count(b"CONICAL_SURFACE") == 1
    cones = [face for face in converted(content).faces if face.kind == "cone"]
    assert [(face.number, face.side) for face in cones] == [(cones[0].number, "outer")] * 2
    found = np.array([(*face.position, *face.direction, face.angle) for face in cones])
    assert found == pytest.approx(np.array([[0, 0, -10, 0, 0, 1, 90], [-50, 0, 40, 1, 0, 0, 90]]), abs=1e-8)


def test_comments_line_ends_and_a_byte_order_mark_change_nothing():
    content = solids.step_bytes(solids.primitive("Box", (0, 0, 0), 125, 20, 30))
    odd = content.replace(b"= ADVANCED_FACE(''", b"= /* it's #1=ADVANCED_FACE( */ ADVANCED_FACE('#9999=ADVANCED_FACE'")
    odd = b"\xef\xbb\xbf" + odd.replace(b"125.", b"12\r\n5.").replace(b",#1", b",#1\n")
    assert solids.read(odd) == converted(content)


def test_a_coarse_mesh_that_comes_with_the_faces_is_not_used():
    from OCP.BRepMesh import BRepMesh_IncrementalMesh

    shape = solids.primitive("Cylinder", (0, 0, 0), 10, 20)
    exact = converted(solids.step_bytes(shape))
    BRepMesh_IncrementalMesh(shape, 1, False, 1)
    content = solids.step_bytes(shape, with_mesh=True)
    assert content.count(b"TRIANGULATED_FACE") == 3
    model = converted(content)
    assert (len(model.triangles), model.faces[0].radius, model.warnings) == (len(exact.triangles), 10, ())


def test_a_lost_solid_and_a_missing_unit_are_warned_of():
    content = solids.step_bytes(together(*(solids.primitive("Box", (x, 0, 0), 20, 20, 20) for x in (0, 50))))
    assert converted(content).warnings == ()
    (warning,) = converted(content.replace(b"MANIFOLD_SOLID_BREP", b"NO_SUCH_BREP", 1)).warnings
    assert "Left out of the model" in warning
    content = solids.step_bytes(solids.primitive("Box", (0, 0, 0), 20, 20, 20))
    (warning,) = converted(re.sub(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(\([^)]*\)\)", b"", content)).warnings
    assert "states no unit" in warning


def test_a_model_is_read_once_for_each_content(monkeypatch):
    first = solids.bracket()
    monkeypatch.setattr(step, "_converted", None)
    monkeypatch.setattr(step, "_latest", {})
    assert solids.read(solids.bracket_step(), "renamed.stp") == first


def test_the_latest_model_is_kept_until_its_file_changes(tmp_path):
    (path := tmp_path / "part.stp").write_bytes(solids.bracket_step())
    first = mz.read_model(path)
    assert mz.read_model(path) is first
    path.write_bytes(re.sub(rb"#\d+ = CYLINDRICAL_SURFACE.*\n", b"", solids.bracket_step(), count=1))
    with pytest.raises(mz.ReadError, match="refers to the entity"):
        mz.read_model(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "is cut short"),
        (lambda text: b"solid" + text[20:], "is not a STEP file"),
        (lambda text: re.sub(rb"#\d+ = CYLINDRICAL_SURFACE.*\n", b"", text, count=1), "refers to the entity"),
        (lambda text: text.replace(b"CYLINDRICAL_SURFACE", b"NO_SUCH_SURFACE", 1), "damaged"),
        (lambda text: text[: text.index(b"DATA;")] + b"DATA;\nENDSEC;\nEND-ISO-10303-21;", "STEP|no solid"),
    ],
)
def test_a_damaged_file_gives_a_message(change, message):
    with pytest.raises(mz.ReadError, match=message):
        solids.read(change(solids.bracket_step()))


@pytest.mark.parametrize(
    ("status", "stderr", "message"),
    [
        (-11, b"", "Open CASCADE crashed"),
        (1, b"Traceback\nImportError: libGL.so.1: cannot open shared object file", "apt-get install libgl1"),
    ],
)
def test_a_crash_and_a_missing_library_give_messages(status, stderr, message, monkeypatch):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: subprocess.CompletedProcess([], status, b"", stderr))
    with pytest.raises(mz.ReadError, match=message):
        solids.read(b"ISO-10303-21;\nEND-ISO-10303-21;")


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(step, "find_spec", lambda name: None)
    with pytest.raises(mz.ReadError, match="`step` extra"):
        solids.read(b"ISO-10303-21;\nEND-ISO-10303-21;")


def test_a_tessellated_file_is_a_mesh(data):
    model = mz.read_model(data / "step/nist_ftc_08_asme1_ap242-e1-tg.stp")
    assert ("tessellated" in model.notes[0], model.warnings) == (True, ())
