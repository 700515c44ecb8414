"""The features of a drawing that a model's faces make up: half cylinders are one hole, and two walls one width."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from minzone.cad.model import Face, Model
from minzone.cad.nearest import Nearest
from minzone.errors import MinzoneError
from minzone.fitting.shapes import FITS
from minzone.geometry.arrays import Floats, length
from minzone.geometry.elements import frame_of
from minzone.geometry.frames import Frame, angle_between, cross
from minzone.geometry.sections import widest_gap
from minzone.solve.cloud import spread

SAME = 2e-6  # of the model's size, or in radians: surfaces that differ by less are one. An STL holds about 1e-7.
_SLIMMEST = 100  # model sizes: the vertices' rounding would decide the place of a further apex
_RECOGNISED = {"plane": 3, "cylinder": 10, "cone": 12, "sphere": 12}  # with the fewest vertices that show each


class Member(NamedTuple):
    """The faces of a model that lie on one surface."""

    face: Face  # that surface
    places: list[int]  # in the model's list of faces
    corners: Floats  # of their triangles
    area: float
    middle: Floats  # of that area

    @property
    def axis(self) -> Floats:
        return np.array(self.face.direction)

    @property
    def turn(self) -> float:
        """How far it goes round its axis, in degrees."""
        local = Frame(np.array(self.face.position), self.axis).local(self.corners)
        local = local[np.hypot(local[:, 0], local[:, 1]) > 1e-6 * np.abs(local).max()]
        return 360 - math.degrees(widest_gap(np.arctan2(local[:, 1], local[:, 0])))

    def ends(self, direction: Floats) -> Floats:
        """Of its axis: first the one that the direction points away from."""
        heights = (self.corners - np.array(self.face.position)) @ direction
        found: Floats = np.array(self.face.position) + np.outer([heights.min(), heights.max()], direction)
        return found


def members_of(model: Model, places: Sequence[int]) -> list[Member]:
    """In the order of their first faces."""
    nearest, found = Nearest.of(model), list[Member]()
    for place in places:
        triangles = nearest.triangles_of(place)
        corners, areas = model.vertices[model.triangles[triangles]], nearest.areas[triangles]
        if not (area := float(areas.sum())):
            continue
        face = model.faces[place]
        if face.kind == "mesh":
            face = _recognised(face, corners, nearest.normals[triangles], nearest.size)
        own = Member(face, [place], corners.reshape(-1, 3), area, areas @ corners.mean(axis=1) / area)
        twin = next((k for k, other in enumerate(found) if _are_one(face, other.face, nearest.size)), None)
        if twin is None:
            found.append(own)
        else:
            found[twin] = _joined(found[twin], own)
    return found


def _joined(one: Member, other: Member) -> Member:
    area = one.area + other.area
    middle = (one.area * one.middle + other.area * other.middle) / area
    return Member(one.face, one.places + other.places, np.vstack([one.corners, other.corners]), area, middle)


def are_alike(one: Face, other: Face, size: float) -> bool:
    """Whether they differ in their place alone, as the holes of a pattern do."""
    if one.kind != other.kind or one.side != other.side or one.kind in ("mesh", "free-form"):
        return False
    lengths = [(one.radius or 0) - (other.radius or 0), (one.major_radius or 0) - (other.major_radius or 0)]
    if max(map(abs, lengths)) > SAME * size or abs((one.angle or 0) - (other.angle or 0)) > 100 * SAME:
        return False
    if one.direction is None or other.direction is None:
        return True
    has_sense = one.kind in ("plane", "cone")
    first, second = np.array(one.direction), np.array(other.direction)
    return angle_between(first, second) < 10 * SAME and (not has_sense or bool(first @ second > 0))


def are_walls(one: Member, other: Member) -> bool:
    """Whether two planes face opposite ways."""
    return angle_between(one.axis, other.axis) < 10 * SAME and bool(one.axis @ other.axis < 0)


def _are_one(one: Face, other: Face, size: float) -> bool:
    if not are_alike(one, other, size):
        return False
    apart, axis = np.subtract(one.position or 0.0, other.position or 0.0), np.array(one.direction or (0.0, 0.0, 1.0))
    distance = {"plane": abs(apart @ axis), "cylinder": length(cross(apart, axis))}.get(one.kind, length(apart))
    return bool(distance <= SAME * size)


def _recognised(face: Face, corners: Floats, normals: Floats, size: float) -> Face:
    """The element on which all the vertices of a patch lie, if there is one."""
    vertices = np.unique(corners.reshape(-1, 3), axis=0)
    few = vertices[spread(len(vertices), min(len(vertices), 500))]
    for kind, fewest in _RECOGNISED.items():
        with suppress(MinzoneError):
            element: Any = FITS[kind](few, "ls").element if len(few) >= fewest else None
            if element is None or np.abs(element.distances(vertices)).max() > SAME * size:
                continue
            middles, frame = corners.mean(axis=1), frame_of(element)
            is_outer = (element.distances(middles + 1e-4 * size * normals) - element.distances(middles)).sum() > 0
            place, axis = frame.origin, frame.z
            if kind == "plane":
                return Face(
                    face.number, "plane", tuple(place.tolist()), tuple((axis * (1 if is_outer else -1)).tolist())
                )
            side: Any = "outer" if is_outer else "inner"
            found = replace(face, kind=kind, position=tuple(place.tolist()), side=side)  # type: ignore[arg-type]
            if kind == "cone":
                if element.radius > _SLIMMEST * size * math.tan(math.radians(element.angle / 2)):
                    continue
                apex = place - element.radius / math.tan(math.radians(element.angle / 2)) * axis
                return replace(
                    found, position=tuple(apex.tolist()), direction=tuple(axis.tolist()), angle=element.angle
                )
            return replace(found, direction=tuple(axis.tolist()) if kind == "cylinder" else None, radius=element.radius)
    return face


def outward_axis(model: Model, member: Member) -> Floats:
    """A cylinder's axis, pointing to its more open end: a blind hole's mouth, or a boss's top."""
    axis = member.axis * np.sign(member.axis[np.abs(member.axis).argmax()])
    step = 0.7 * (member.face.radius or 0.0)
    beyond = Nearest.of(model).hits(member.ends(axis) + np.outer([-step, step], axis)).deviations
    found: Floats = -axis if beyond[0] > beyond[1] + step / 2 else axis
    return found
