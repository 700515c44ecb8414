import math

import numpy as np
import pytest

import minzone as mz
from minzone.cad.features import members_of


def wall_of_frustum(path, growth):
    """The radius is 10 at z = 0, and so much more at z = 20."""
    turn, rings = np.exp(2j * np.pi * np.arange(48) / 48), [(10 + growth * z / 20, z) for z in (0, 10, 20)]
    lines = [f"v {way.real * radius} {way.imag * radius} {z}" for radius, z in rings for way in turn]
    quads = [(k + 1, (k + 1) % 48 + 1, (k + 1) % 48 + 49, k + 49) for k in range(48)]
    polygons = [*quads, *np.add(quads, 48), range(48, 0, -1), range(97, 145)]
    path.write_text("\n".join(lines + ["f " + " ".join(map(str, polygon)) for polygon in polygons]))
    model = mz.read_model(path)
    return max(members_of(model, range(len(model.faces))), key=lambda member: member.area).face


def test_a_mesh_shows_a_cylinder_and_a_slim_taper(tmp_path):
    cylinder, taper = wall_of_frustum(tmp_path / "pin.obj", 0), wall_of_frustum(tmp_path / "taper.obj", 0.2)
    assert (cylinder.kind, cylinder.side, cylinder.radius) == ("cylinder", "outer", pytest.approx(10))
    assert (taper.kind, taper.angle) == ("cone", pytest.approx(2 * math.degrees(math.atan(0.01))))
    assert taper.position == pytest.approx((0, 0, -1000), abs=1e-4)


def test_a_mesh_that_is_nearly_a_cylinder_gets_no_apex_a_hundred_metres_away(tmp_path):
    assert wall_of_frustum(tmp_path / "pin.obj", 0.002).kind == "mesh"
