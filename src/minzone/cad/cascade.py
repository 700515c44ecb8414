"""A STEP file's geometry, through Open CASCADE. `step.py` runs this as a program, since a damaged file can crash it.

python -m minzone.cad.cascade NAME OUT.npz < MODEL.step
"""

import io
import math
import re
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepGProp import BRepGProp_Face
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_CurveType, GeomAbs_SurfaceType
from OCP.gp import gp_Pnt, gp_Vec
from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_REVERSED, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS

from minzone.cad import store, topology
from minzone.cad.meshes import from_triangles, require_few
from minzone.cad.model import Face, Model, ideal_of, is_analytic
from minzone.cad.nearest import Nearest
from minzone.cad.step import REFUSED
from minzone.errors import MinzoneError, ReadError
from minzone.geometry.arrays import Floats, Indices
from minzone.plurals import counted

_CHORD, _ANGLE = 0.01, 0.35  # mm and radians: of the mesh of a part of middling size
_FREE_FORM = 0.0009  # mm: a free-form face is meshed more finely until it is this good
_REFINEMENTS = 4
_ON_SURFACE = 1e-7  # mm


class Patch(NamedTuple):
    """One face and its mesh."""

    face: Face
    vertices: Floats
    triangles: Indices
    tangents: Floats  # at each vertex: the normal of a free-form surface, and its height there
    chord: float


def read(path: Path, content: bytes) -> Model:
    reader = STEPControl_Reader()
    if reader.ReadStream("model", io.BytesIO(content)) != IFSelect_RetDone:
        raise ReadError(f"{path} is not a readable STEP file: its text is damaged")
    reader.TransferRoots()
    shape = reader.OneShape()
    every = [] if shape.IsNull() else list(_parts(shape, TopAbs_SOLID))
    solids = [solid for solid in every if _is_exact(solid)] or every
    # Beside solids, loose surfaces are construction geometry.
    bodies = [[TopoDS.Face(face) for face in _parts(body, TopAbs_FACE)] for body in solids or [shape]]
    if not any(bodies):
        raise ReadError(f"{path} holds no solid and no surface that can be read")
    if not all(map(_is_exact, solids or [shape])):
        BRepMesh_IncrementalMesh(shape, _CHORD, False, _ANGLE, True)  # any exact faces among them
        return _tessellated(path, [face for faces in bodies for face in faces])
    BRepTools.Clean_s(shape)  # a mesh that came with the faces is of unknown accuracy, and has no parameters
    shells = [shell for body in solids or [shape] for shell in _parts(body, TopAbs_SHELL)]
    is_open = not solids or not all(BRep_Tool.IsClosed_s(shell) for shell in shells)
    numbers = _numbers(path, reader, content, [face for faces in bodies for face in faces])
    unread = _unread_shells(path, content, set(numbers.values()), is_open)
    patches = [_meshed(body, faces, numbers) for body, faces in zip(solids or [shape], bodies, strict=True)]
    model = _joined(path, patches)
    notes = [f"{counted(len(model.faces), 'face')} in {counted(len(solids), 'solid')}"]
    if re.search(rb"CONVERSION_BASED_UNIT\s*\(\s*'INCH", content, re.IGNORECASE):
        notes.append("inches converted to mm")
    warnings = []
    if b"GLOBAL_UNIT_ASSIGNED_CONTEXT" not in content or b"LENGTH_UNIT" not in content:
        warnings.append("The model states no unit, and is taken to be in mm.")
    if left_out := max(unread, len(every) - len(solids)):
        warnings.append(f"Left out of the model, as unreadable or only tessellated: {counted(left_out, 'solid')}.")
    if not solids:
        warnings.append("The model has surfaces but no solid, so its outside is taken from how they face.")
    if lost := sum(map(len, bodies)) - len(model.faces):
        warnings.append(f"{counted(lost, 'face')} of the model could not be meshed, and no point is compared there.")
    return replace(model, notes=tuple(notes), warnings=tuple(warnings))


def _parts(shape: Any, kind: Any) -> Iterator[Any]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def _is_exact(shape: Any) -> bool:
    return all(BRep_Tool.IsGeometric_s(TopoDS.Face(face)) for face in _parts(shape, TopAbs_FACE))


def _unread_shells(path: Path, content: bytes, numbers: set[int], is_open: bool) -> int:
    """Open CASCADE skips a solid or face that it cannot read. It also drops slivers, but closes the solid there."""
    unread = 0
    for members in re.findall(rb"CLOSED_SHELL\s*\(\s*'[^;]*?'\s*,\s*\(([^)]*)\)", content):
        shell = set(map(int, re.findall(rb"#(\d+)", members)))
        if (lost := shell - numbers) == shell:
            unread += 1
        elif lost and is_open:
            raise ReadError(f"{path} is damaged: its face #{min(lost)} cannot be read")
    return unread


def _numbers(path: Path, reader: Any, content: bytes, faces: list[Any]) -> dict[Any, int]:
    """Each face's entity. Open CASCADE does not give an entity's label, but it finds the entity of a label."""
    entities, transfer = reader.StepModel(), reader.WS().TransferReader()
    labels = map(int, re.findall(rb"#(\d+)\s*=\s*(?:ADVANCED_FACE|FACE_SURFACE)\b", re.sub(rb"'[^']*+'", b"", content)))
    by_label = {label: entities.Value(entities.NextNumberForLabel(f"#{label}", 0, True)) for label in labels}
    known = {id(entity): label for label, entity in by_label.items()}
    found = {}
    for face in faces:
        sources = (transfer.EntityFromShapeResult(own, 1) for own in (face, face.Located(TopLoc_Location())))
        found[face] = next((known[id(entity)] for entity in sources if id(entity) in known), 0)
    if not any(found.values()):
        raise ReadError(f"{path} has no ADVANCED_FACE that can be read")
    for spare, face in enumerate((face for face in faces if not found[face]), max(by_label) + 1):
        found[face] = spare  # one that Open CASCADE has made while mending the solid
    return found


def _meshed(body: Any, faces: list[Any], numbers: dict[Any, int]) -> list[Patch]:
    box = Bnd_Box()
    BRepBndLib.Add_s(body, box)
    size = math.sqrt(box.SquareExtent())
    chord = min(max(_CHORD, 1e-5 * size), 1e-4 * size)
    for face in faces:
        for step in range(_REFINEMENTS + 1) if _analytic(face, 0) is None else ():
            BRepMesh_IncrementalMesh(face, chord / 3**step, False, _ANGLE / 1.7**step, False)
            if (patch := _patch(face, 0)) is None or patch.face.error <= _FREE_FORM:
                break
    BRepMesh_IncrementalMesh(body, chord, False, _ANGLE, True)
    return [patch for face in faces if (patch := _patch(face, numbers[face]))]


def _triangulation(face: Any) -> tuple[Floats, Indices, Any] | None:
    location = TopLoc_Location()
    mesh = BRep_Tool.Triangulation_s(face, location)
    if mesh is None or not mesh.NbTriangles():
        return None
    motion = location.Transformation()
    vertices = np.array([mesh.Node(k).Transformed(motion).Coord() for k in range(1, mesh.NbNodes() + 1)])
    triangles = np.array([mesh.Triangle(k).Get() for k in range(1, mesh.NbTriangles() + 1)]) - 1
    return vertices, triangles[:, ::-1] if face.Orientation() == TopAbs_REVERSED else triangles, mesh


def _patch(face: Any, number: int) -> Patch | None:
    if (found := _triangulation(face)) is None:
        return None
    vertices, triangles, mesh = found
    places = np.array([mesh.UVNode(k).Coord() for k in range(1, mesh.NbNodes() + 1)])
    areas = np.linalg.norm(topology.area_normals(vertices, triangles), axis=1)
    trial, outward = _evaluated(face, places[triangles[areas.argsort()[-5:]]].mean(axis=1))
    patch = Patch(
        _analytic(face, number) or Face(number, "free-form"),
        vertices,
        triangles,
        np.zeros((len(vertices), 4)),
        _sag(face),
    )
    for own in _readings(patch.face, trial, outward) if is_analytic(patch.face) else ():
        if np.abs(ideal_of(own)[0].deviations(trial)).max() <= _ON_SURFACE:
            return _with_chord(patch._replace(face=own))
    # Where the surface has no normal, as at a pole, the triangles give one.
    on_surface, normals = _evaluated(face, places)
    normals = np.where(
        np.abs(normals).sum(axis=1, keepdims=True) > 0,
        normals,
        topology.units(topology.pseudonormals(vertices, triangles)),
    )
    tangents = np.column_stack([normals, ((on_surface - vertices) * normals).sum(axis=1)])
    patch = patch._replace(face=Face(number, "free-form"), tangents=tangents)
    # The error of a quadratic is largest about a fifth of the way along an edge, or inside.
    shares = np.array([[1 / 3, 1 / 3, 1 / 3], [0.75, 0.2, 0.05], [0.05, 0.75, 0.2], [0.2, 0.05, 0.75]])
    exact = _evaluated(face, np.einsum("sk,tkj->tsj", shares, places[triangles]).reshape(-1, 2))[0]
    flat = np.abs(_deviations(patch._replace(face=Face(number, "mesh")), exact)).max()
    patch = patch._replace(chord=max(patch.chord, 1.5 * float(flat)))
    return patch._replace(face=Face(number, "free-form", error=1.5 * float(np.abs(_deviations(patch, exact)).max())))


def _evaluated(face: Any, places: Floats) -> tuple[Floats, Floats]:
    """The surface's points and outward normals at these parameters."""
    surface, point, normal, rows = BRepGProp_Face(face), gp_Pnt(), gp_Vec(), []
    for u, v in places.tolist():
        surface.Normal(u, v, point, normal)
        rows.append((*point.Coord(), *normal.Coord()))
    points, normals = np.hsplit(np.array(rows), 2)
    sizes = np.linalg.norm(normals, axis=1, keepdims=True)
    return points, topology.units(normals) * (sizes > 1e-6 * sizes.max())


def _analytic(face: Any, number: int) -> Face | None:
    surface, kinds = BRepAdaptor_Surface(face), GeomAbs_SurfaceType
    match surface.GetType():
        case kinds.GeomAbs_Plane:
            own = surface.Plane()
            return Face(number, "plane", own.Location().Coord(), own.Axis().Direction().Coord())
        case kinds.GeomAbs_Cylinder:
            own = surface.Cylinder()
            return Face(number, "cylinder", own.Location().Coord(), own.Axis().Direction().Coord(), own.Radius())
        case kinds.GeomAbs_Sphere:
            own = surface.Sphere()
            return Face(number, "sphere", own.Location().Coord(), None, own.Radius())
        case kinds.GeomAbs_Cone:
            own = surface.Cone()
            angle = 2 * abs(math.degrees(own.SemiAngle()))
            return Face(number, "cone", own.Apex().Coord(), own.Axis().Direction().Coord(), angle=angle)
        case kinds.GeomAbs_Torus:
            own = surface.Torus()
            axis = own.Axis().Direction().Coord()
            return Face(number, "torus", own.Location().Coord(), axis, own.MinorRadius(), own.MajorRadius())
    return None


def _readings(face: Face, points: Floats, outward: Floats) -> Iterator[Face]:
    """With its sense and its side, as some of its points and their outward normals show them."""
    offsets, axis = points - np.array(face.position), np.array(face.direction or (0.0, 0.0, 0.0))
    if face.kind in ("plane", "cone"):
        axis *= np.sign(((outward if face.kind == "plane" else offsets) @ axis).sum())
        face = replace(face, direction=tuple((axis + 0.0).tolist()))
    radial = offsets - np.outer(offsets @ axis, axis)
    if face.kind == "plane":
        yield face
    elif face.kind != "torus":
        yield replace(face, side="outer" if (radial * outward).sum() > 0 else "inner")
    else:  # a tube that crosses the axis has a second sheet, whose middle lies on the far side
        for major in (face.major_radius or 0.0) * np.array([1, -1]):
            is_outer = ((offsets - major * topology.units(radial)) * outward).sum() > 0
            yield replace(face, major_radius=float(major), side="outer" if is_outer else "inner")


def _deviations(patch: Patch, points: Floats) -> Floats:
    """As `compare` would give them, were this face all there is."""
    owners, tangents = np.zeros(len(patch.triangles), np.int64), patch.tangents[patch.triangles]
    alone = Model(patch.vertices, patch.triangles, (patch.face,), owners, chord=patch.chord, _tangents=tangents)
    return Nearest(alone, pieces=4 * len(owners)).hits(points).deviations


def _with_chord(patch: Patch) -> Patch:
    corners = patch.vertices[patch.triangles]
    middles = np.vstack(
        [patch.vertices, corners.mean(axis=1), ((corners + np.roll(corners, 1, axis=1)) / 2).reshape(-1, 3)]
    )
    return patch._replace(
        chord=max(patch.chord, 1.1 * float(np.abs(ideal_of(patch.face)[0].deviations(middles)).max()))
    )


def _sag(face: Any) -> float:
    """How far the face's edges are from their polygons."""
    location, sags = TopLoc_Location(), [0.0]
    mesh = BRep_Tool.Triangulation_s(face, location)
    for edge in map(TopoDS.Edge, _parts(face, TopAbs_EDGE)):
        polygon = BRep_Tool.PolygonOnTriangulation_s(edge, mesh, location)
        if polygon is None or BRep_Tool.Degenerated_s(edge) or not polygon.HasParameters():
            continue
        if (curve := BRepAdaptor_Curve(edge)).GetType() != GeomAbs_CurveType.GeomAbs_Line:
            steps = np.array([polygon.Parameter(k) for k in range(1, polygon.NbNodes() + 1)])
            ends, middles = (
                np.array([curve.Value(step).Coord() for step in own]) for own in (steps, (steps[1:] + steps[:-1]) / 2)
            )
            offsets = np.cross(middles - ends[:-1], topology.units(np.diff(ends, axis=0)))
            sags.append(1.1 * float(np.linalg.norm(offsets, axis=1).max()))
    return max(sags)


def _joined(path: Path, bodies: list[list[Patch]]) -> Model:
    """Each body is welded by itself, so that solids which touch stay closed."""
    patches = [patch for body in bodies for patch in body]
    if not patches:
        raise ReadError(f"{path} is damaged: none of its faces can be meshed")
    require_few(path, sum(len(patch.triangles) for patch in patches))
    vertices, triangles = _stacked([topology.welded(*_stacked([own[1:3] for own in body])) for body in bodies if body])
    owners = np.repeat(np.arange(len(patches)), [len(patch.triangles) for patch in patches])
    is_free = np.array([not is_analytic(patch.face) for patch in patches])[owners]
    tangents = np.vstack([patch.tangents[patch.triangles] for patch in patches])
    rows = np.flatnonzero(topology.are_proper(triangles))
    rows = rows[np.argsort(~is_free[rows], kind="stable")]
    faces, chord = tuple(patch.face for patch in patches), max(patch.chord for patch in patches)
    return Model(vertices, triangles[rows], faces, owners[rows], "mm", chord, _tangents=tangents[rows[is_free[rows]]])


def _stacked(meshes: list[tuple[Floats, Indices]]) -> tuple[Floats, Indices]:
    starts = np.cumsum([0, *(len(vertices) for vertices, _ in meshes)])
    triangles = [own + start for (_, own), start in zip(meshes, starts, strict=False)]
    return np.vstack([vertices for vertices, _ in meshes]), np.vstack(triangles)


def _tessellated(path: Path, faces: list[Any]) -> Model:
    meshes = [found[:2] for face in faces if (found := _triangulation(face))]
    if not meshes:
        raise ReadError(f"{path} holds no solid and no surface that can be read")
    model = from_triangles(path, *_stacked(meshes), "mm")
    return replace(model, notes=("tessellated, so it has no exact surfaces", *model.notes))


if __name__ == "__main__":
    source, target = map(Path, sys.argv[1:])
    try:
        target.write_bytes(store.dumped(read(source, sys.stdin.buffer.read())))
    except MinzoneError as error:
        target.write_text(str(error), "utf-8", "replace")
        sys.exit(REFUSED)
