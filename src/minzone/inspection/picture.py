"""The picture of an inspected part: its scan on its model, or else its points on their own least-squares shapes."""

import math

import numpy as np

from minzone.cad.model import face_numbers
from minzone.cad.nearest import AS_IT_LIES
from minzone.errors import MinzoneError
from minzone.geometry.arrays import Floats, in_space
from minzone.geometry.frames import axes_about
from minzone.inspection.features.surface import Sheet, Surface
from minzone.inspection.part import Part
from minzone.inspection.plan.from_model import Modelled
from minzone.inspection.plan.nominals import as_drawn
from minzone.inspection.sources import hole_names
from minzone.scan.compare import Comparison
from minzone.scan.picture import MOST_SPOTS, Picture, Spots, joined, of_comparison, thinned

_TURNS = np.linspace(0, 2 * math.pi, 49)
_CIRCLE = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_LEAST_EACH = 500  # points that thinning leaves to a small surface beside a densely scanned one


def of_part(part: Part) -> Picture | None:
    if part.findings and (found := part.findings.comparison) and part.plan.modelled:
        return of_comparison(found)._replace(features=_faces(part, part.plan.modelled, found))
    return _of_points(part)


def _faces(part: Part, modelled: Modelled, found: Comparison) -> dict[str, list[int]]:
    numbers, nearest = face_numbers(modelled.model), found._placed.nearest
    faces: dict[str, list[int]] = {}
    for name, feature in part.plan.features.items():
        members = [[face for wall in walls for face in wall] for walls in modelled.members[name]]
        if not members:  # targets have only places
            places = np.reshape([target.position for target in as_drawn(feature) or []], (-1, 3))
            members = [[face] for face in nearest.faces(nearest.hits(places))]
        faces |= {
            own: numbers[each].tolist() for own, each in zip(hole_names(name, len(members)), members, strict=True)
        }
        faces[name] = [number for each in members for number in numbers[each].tolist()]
    return faces


def _of_points(part: Part) -> Picture | None:
    names: list[str] = []
    features: dict[str, list[int]] = {}
    pieces, outlines = [], []
    drawing = part.drawings.get(None)  # by which the part stands upright, however it lay on the machine
    placement = drawing.rough.placement if drawing and not drawing.planar else AS_IT_LIES
    count = sum(len(array) for arrays in part.points.values() for array in arrays)
    for name, surfaces in part.surfaces.items():
        for surface, measured in zip(surfaces, part.points.get(name, []), strict=True):
            owner = len(names)
            names.append(surface.name)
            features[surface.name] = [owner + 1]
            for sheet in _sheets(surface, measured):
                owners = np.full(len(sheet.points), owner)
                rows = thinned(sheet.deviations, owners, max(MOST_SPOTS * len(owners) // count, _LEAST_EACH))
                points = sheet.points[rows].astype(float)
                places = placement.drawn(points)
                pieces.append(Spots(places, np.zeros_like(places), sheet.deviations[rows], owners[rows]))
                outlines += [(owner, placement.drawn(line)) for line in _outlines(sheet._replace(points=points))]
        features[name] = list(range(len(names) - len(surfaces) + 1, len(names) + 1))
    if not pieces:
        return None
    return Picture(None, joined(pieces), names=tuple(names), outlines=tuple(outlines), features=features)


def _sheets(surface: Surface, measured: Floats) -> list[Sheet]:
    try:
        return surface.sheets()
    except MinzoneError:  # its checks say why. The points are shown, without deviations.
        return [Sheet(in_space(measured), np.full(len(measured), np.nan), None)]


def _outlines(sheet: Sheet) -> list[Floats]:
    """A face's border, the rings at the ends of what has an axis, or three rings about a centre."""
    if (fitted := sheet.fitted) is None:
        return []
    offsets = sheet.points - fitted.position
    if fitted.is_plane:
        axes = axes_about(fitted.direction)[:2]
        return [fitted.position + _border(offsets @ axes.T) @ axes]
    if not fitted.is_axis:
        radius = np.linalg.norm(offsets, axis=1).mean()
        return [fitted.position + radius * _CIRCLE @ np.delete(np.eye(3), axis, 0) for axis in range(3)]
    axes = axes_about(fitted.direction)
    local = offsets @ axes.T
    heights, radii = local[:, 2], np.hypot(local[:, 0], local[:, 1])
    ends = [heights <= heights.min() + 0.1 * np.ptp(heights), heights >= heights.max() - 0.1 * np.ptp(heights)]
    return [
        fitted.position + height * axes[2] + np.median(radii[end]) * _CIRCLE @ axes[:2]
        for height, end in zip((heights.min(), heights.max()), ends, strict=True)
    ]


def _border(flat: Floats) -> Floats:
    """Nearly the convex hull, and closed: the furthest point in each of some directions."""
    furthest = (flat @ _CIRCLE.T).argmax(axis=0)
    border: Floats = flat[furthest[np.append(True, np.diff(furthest) != 0)]]
    return border
