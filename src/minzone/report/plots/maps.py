"""Plots of surfaces, laid flat and coloured by their deviations."""

import math

import numpy as np

from minzone.geometry.arrays import Floats, Indices, length
from minzone.geometry.elements import Cone, Cylinder, Plane, Sphere, Torus, frame_of
from minzone.inspection.results import Deviations
from minzone.report.plots import style
from minzone.report.plots.flattening import angle_about, axes_across, axes_along, in_one_piece
from minzone.report.plots.sheet import INK, Axis, Cells, Circles, ColourBar, Dots, Marker, Pen, Sheet, X, Y
from minzone.report.plots.style import Context
from minzone.report.plots.thinning import Chart, Thinned, cell_of, sample, thin

_CELLS = 200  # along the longer side
_DOTTED = 400  # up to this many points are drawn as dots, and more as an image
_SLENDER = 5  # a face longer than this many widths is stretched to fill the plot
_DEGREES = [1, 1.5, 3, 4.5, 6, 9, 10]  # steps between the ticks of an angle


def plane(element: Plane, deviations: Deviations, context: Context) -> Sheet:
    basis = axes_along(deviations.points, element.normal)

    def chart(points: Floats) -> Floats:
        return (points - element.point) @ basis

    width, height = np.ptp(chart(sample(deviations.points)), axis=0)
    true_shape = width < _SLENDER * height and height < _SLENDER * width
    sheet, _ = _map(deviations, chart, context, "Deviation along the normal", height / width if true_shape else None)
    sheet.x.label, sheet.y.label = context.label("u, in the plane"), context.label("v, in the plane")
    return sheet


def cylinder(element: Cylinder, deviations: Deviations, context: Context) -> Sheet:
    angle = angle_about(deviations.points, element.point, element.direction)

    def chart(points: Floats) -> Floats:
        return np.column_stack([angle(points), (points - element.point) @ element.direction])

    return _unrolled(deviations, chart, context, "Radial deviation", context.label("Along the axis"))


def cone(element: Cone, deviations: Deviations, context: Context) -> Sheet:
    angle, frame = angle_about(deviations.points, element.point, element.direction), frame_of(element)
    half = math.radians(element.angle) / 2

    def chart(points: Floats) -> Floats:
        x, y, z = frame.local(points).T
        return np.column_stack([angle(points), (np.hypot(x, y) - element.radius) * math.sin(half) + z * math.cos(half)])

    upward = context.label("Along the surface, to the wide end")
    return _unrolled(deviations, chart, context, "Deviation along the normal", upward)


def torus(element: Torus, deviations: Deviations, context: Context) -> Sheet:
    angle, frame = angle_about(deviations.points, element.center, element.normal), frame_of(element)

    def about_tube(points: Floats) -> Floats:
        x, y, z = frame.local(points).T
        degrees: Floats = np.degrees(np.arctan2(z, np.hypot(x, y) - element.major_radius))
        return degrees

    around = in_one_piece(deviations.points, about_tube)

    def chart(points: Floats) -> Floats:
        return np.column_stack([angle(points), around(points)])

    upward = "Angle about the tube, from outermost (°)"
    sheet = _unrolled(deviations, chart, context, "Deviation along the normal", upward)
    sheet.y.steps, sheet.y.intervals = _DEGREES, 7
    return sheet


def _unrolled(deviations: Deviations, chart: Chart, context: Context, name: str, upward: str) -> Sheet:
    sheet, _ = _map(deviations, chart, context, name, None)
    sheet.x.label, sheet.y.label = "Angle about the axis (°)", upward
    sheet.x.steps, sheet.x.intervals = _DEGREES, 7
    return sheet


def sphere(element: Sphere, deviations: Deviations, context: Context) -> Sheet:
    """Lambert's equal-area map, about the middle of a cap, or else about z."""
    mean = (sample(deviations.points) - element.center).mean(axis=0)
    pole = mean / length(mean) if length(mean) > 0.1 * element.radius else np.eye(3)[2]
    basis = axes_across(pole)

    def chart(points: Floats) -> Floats:
        offsets = points - element.center
        x, y = (offsets @ basis).T
        radius, turn = 2 * np.sin(np.arctan2(np.hypot(x, y), offsets @ pole) / 2), np.arctan2(y, x)
        return np.column_stack([radius * np.cos(turn), radius * np.sin(turn)])

    sheet, kept = _map(deviations, chart, context, "Radial deviation", 1.0)
    widest = math.degrees(2 * math.asin(min(1.0, np.hypot(*kept.places.T).max() / 2)))
    step = next(step for step in (1, 2, 5, 10, 15, 30, 45) if 4 * step >= widest)
    parallels = step * np.arange(1, max(1, math.ceil(widest / step - 0.05)) + 1)
    radii = 2 * np.sin(np.radians(parallels) / 2)
    sheet.layers.insert(1, Circles(np.zeros((len(radii), 2)), radii, Pen(INK, 0.4)))  # under the markers
    reach = max(1.06 * radii[-1], *np.abs([sheet.extent(X), sheet.extent(Y)]).flat)
    label = f"Equal-area map about [{', '.join(f'{part:z.2f}' for part in pole)}]; a ring every {step}°"
    sheet.x, sheet.y = Axis(label, (-reach, reach), intervals=0), Axis("", (-reach, reach), intervals=0)
    sheet.has_frame = False
    return sheet


def _map(
    deviations: Deviations, chart: Chart, context: Context, name: str, shape: float | None
) -> tuple[Sheet, Thinned]:
    """`shape` is the height over the width of a map that is true to scale; any other fills the axes."""
    ratio = shape or 0.75
    cells = (round(_CELLS / max(ratio, 1)), round(_CELLS * min(ratio, 1)))
    kept = thin(deviations, chart, cells)
    middle, width = kept.zone
    reach = kept.scale(width) / 2
    margin = 0.06 if len(kept.places) <= _DOTTED else 0.02
    sheet = Sheet(Axis(margin=margin), Axis(margin=margin), equal_by="frame" if shape else None)
    sheet.bar = ColourBar(context.label(name), middle - reach, middle + reach)
    order = np.abs(kept.distances - middle).argsort()  # the most deviant points are drawn last
    places, distances = kept.places[order], kept.distances[order]
    low, span = places.min(axis=0), np.ptp(places, axis=0)
    if len(places) <= _DOTTED or not span.all():
        sheet.add(Dots(places, distances, math.sqrt(np.clip(9000 / len(places), 25, 130))))
    else:
        image, border = _image(cell_of(places, low, span, cells), distances, cells)
        sheet.add(Cells(image, low - border * span / cells, low + span + border * span / cells))
    sheet.mark(kept.places[kept.contacts], Marker("o", 5.5), "Contacts")
    if kept.scale(width) == width:
        style.mark_extremes(sheet, kept.places, kept.distances, context, 9)
    return sheet, kept


def _image(cell: Indices, distances: Floats, cells: tuple[int, int]) -> tuple[Floats, int]:
    """Each cell's last point, spread over empty cells as far as the points are apart; and the border that adds."""
    border = min(5, math.ceil(1.3 * math.sqrt(cells[0] * cells[1] / len(cell))))
    grid = np.full(cells, np.nan)
    grid.flat[cell] = distances
    image = np.pad(grid, border, constant_values=np.nan)
    filled, steps = np.flatnonzero(~np.isnan(image)), range(-border, border + 1)
    flat = image.reshape(-1)
    values = flat[filled]
    for distance, i, j in sorted(((math.hypot(i, j), i, j) for i in steps for j in steps), reverse=True):
        if distance <= border + 0.5:  # the nearest are written last
            flat[filled + i * image.shape[1] + j] = values
    return image, border
