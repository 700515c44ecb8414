"""Generated STEP models, and scans of the bracket that are made from its dimensions alone.

The bracket is a block of 100 x 60 x 20 with two holes, a slot, a boss and a countersink.
"""

import functools
import tempfile
from pathlib import Path

import numpy as np

import minzone as mz
from tests.support import parts

HOLES, BOSS, SINK = ((20, 15), (80, 15)), (25, 42), (75, 42)


def step_bytes(shape, unit="MM", with_mesh=False):
    from OCP.Interface import Interface_Static
    from OCP.Message import Message
    from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer

    Message.DefaultMessenger_s().ChangePrinters().Clear()
    writer = STEPControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", unit)
    Interface_Static.SetCVal_s("write.step.schema", "AP242DIS" if with_mesh else "AP214IS")
    Interface_Static.SetIVal_s("write.step.tessellated", int(with_mesh))
    writer.Model(True)
    writer.Transfer(shape, STEPControl_AsIs)
    with tempfile.TemporaryDirectory() as folder:
        writer.Write(str(Path(folder) / "part.step"))
        return (Path(folder) / "part.step").read_bytes()


def primitive(kind, corner, *sizes):
    from OCP import BRepPrimAPI, gp

    axes = gp.gp_Ax2(gp.gp_Pnt(*corner), gp.gp_Dir(0, 0, 1), gp.gp_Dir(1, 0, 0))
    return getattr(BRepPrimAPI, f"BRepPrimAPI_Make{kind}")(axes, *sizes).Shape()


@functools.cache
def bracket_step(unit="MM"):
    from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse

    shape = BRepAlgoAPI_Fuse(
        primitive("Box", (0, 0, 0), 100, 60, 20), primitive("Cylinder", (*BOSS, 10), 6, 18)
    ).Shape()
    tools = [primitive("Cylinder", (*hole, -1), 5, 22) for hole in HOLES]
    for tool in [*tools, primitive("Box", (45, 35, 12), 10, 30, 10), primitive("Cone", (*SINK, 14), 0, 7, 7)]:
        shape = BRepAlgoAPI_Cut(shape, tool).Shape()
    return step_bytes(shape, unit)


def read(content, name="part.step"):
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / name).write_bytes(content)
        return mz.read_model(Path(folder) / name)


@functools.cache
def bracket():
    return read(bracket_step())


def number(model, *point):
    """Of the face that this point is on."""
    return int(mz.compare([point], model, pose=(np.eye(3), np.zeros(3))).faces[0])


def surface(density=4, seed=0, holes=HOLES):
    """Points of the bracket, so many to a square millimetre, and their outward normals."""
    rng, found = np.random.default_rng(seed), []

    def is_solid(points):
        x, y, z = points.T
        is_in = (points > 0).all(axis=1) & (points < [100, 60, 20]).all(axis=1)
        is_in |= (np.hypot(x - BOSS[0], y - BOSS[1]) < 6) & (z > 10) & (z < 28)
        for a, b in holes:
            is_in &= np.hypot(x - a, y - b) > 5
        return is_in & (np.hypot(x - SINK[0], y - SINK[1]) > z - 14) & ~((abs(x - 50) < 5) & (y > 35) & (z > 12))

    for axis, level in [
        (0, 0),
        (0, 45),
        (0, 55),
        (0, 100),
        (1, 0),
        (1, 35),
        (1, 60),
        (2, 0),
        (2, 12),
        (2, 20),
        (2, 28),
    ]:
        points = rng.uniform(0, [100, 60, 28], (int(density * 168_000 / [100, 60, 28][axis]), 3))
        points[:, axis] = level
        found.append((points, np.tile(np.eye(3)[axis], (len(points), 1))))
    for centre, radius in [*((hole, 5) for hole in holes), (BOSS, 6), (SINK, None)]:
        count = int(density * (2 * np.pi * radius * 28 if radius else 160))
        angles, heights = rng.uniform(0, 2 * np.pi, count), rng.uniform(0, 28, count)
        outward = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(count)])
        radii = np.full(count, radius) if radius else 6 * np.sqrt(rng.random(count))
        points = radii[:, None] * outward + np.column_stack([[centre] * count, heights if radius else 14 + radii])
        found.append((points, outward if radius else (outward - [0, 0, 1]) / np.sqrt(2)))
    points, normals = map(np.vstack, zip(*found, strict=True))
    behind, before = is_solid(points - 1e-9 * normals), is_solid(points + 1e-9 * normals)
    rows = rng.permutation(np.flatnonzero(behind != before))
    return points[rows], (normals * np.where(behind, 1, -1)[:, None])[rows]


def table(rng, count=40_000):
    """Around the bracket, at the level of its underside."""
    points = rng.uniform([-40, -60, 0], [140, 120, 0], (count, 3))
    return points[(np.abs(points[:, :2] - [50, 30]) > [50, 30]).any(axis=1)]


class Lying:
    """A pose at random."""

    def __init__(self, seed=0):
        self.pose = self.turn, self.shift = parts.pose(np.random.default_rng(seed), 3, 300)

    def __call__(self, points):
        return points @ self.turn.T + self.shift

    def miss(self, found):
        """How far a pose puts the bracket's corners from their places."""
        corners = np.array([[0, 0, 0], [100, 0, 20], [100, 60, 0], [0, 60, 20]])
        return np.abs(corners @ found.rotation.T + found.translation - self(corners)).max()


def box(low, high):
    """The vertices and the quadrilaterals of a mesh, wound outwards."""
    vertices = np.array([[x, y, z] for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (low[2], high[2])])
    return vertices.astype(float), [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]


def obj(vertices, polygons):
    lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in np.asarray(vertices, float).tolist()]
    return "\n".join([*lines, *("f " + " ".join(str(k + 1) for k in polygon) for polygon in polygons), ""]).encode()


def mesh(vertices, polygons):
    return read(obj(vertices, polygons), "part.obj")
