"""Likely directions of a cylinder's axis, from which least squares can start."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations

import numpy as np

from minzone import _native
from minzone.fitting.chart import TiltLimit
from minzone.fitting.spread import principal_axes
from minzone.geometry.arrays import Floats, squared_lengths
from minzone.geometry.frames import angle_between

APART = math.radians(12)  # on a cylinder of usual proportions, axes closer than this lead to the same fit
_MOST_FROM_GRID = 12
_MOST_FROM_FIVES = 6  # five points lie on at most six cylinders
_SPREAD_POINTS = 7  # every five of this many points are tried


def roundest_axis(points: Floats, principal: Floats, cone: TiltLimit | None) -> Floats:
    """Of the points' principal axes and a coarse grid; or the cone's own."""
    if cone:
        return cone.axis
    directions = np.concatenate([principal, hemisphere()])
    axis: Floats = directions[_roundness(points, directions).argmin()]
    return axis


def likely_axes(points: Floats, cone: TiltLimit | None) -> Iterator[Floats]:
    """The likeliest first. The later ones are worked out only if they are asked for."""
    _, deviations, principal = principal_axes(points)
    special = [*principal, *_quadric_axes(points, principal)]
    if cone:
        special.append(cone.axis)
    directions = np.vstack([special, hemisphere()])
    tried: list[Floats] = []
    for index in _roundest_first(points, directions, cone):
        # A long or narrow cylinder is found only from close by, so the special axes must not be crowded out.
        if index < len(special):
            is_new = _differs(directions[index], tried, 0.01)
        else:
            is_new = len(tried) < _MOST_FROM_GRID and _differs(directions[index], tried, APART)
        if is_new:
            tried.append(directions[index])
            yield directions[index]
    # The longer the cylinder, the closer its rival axes lie together.
    apart = 1e-9 if len(points) == 5 else 0.05 * deviations[1] / deviations[0]
    directions, tried = axes_through_five(_spread_fives(points, deviations, principal)), []
    for index in _roundest_first(points, directions, cone):
        if len(tried) < _MOST_FROM_FIVES and _differs(directions[index], tried, apart):
            tried.append(directions[index])
            yield directions[index]


def _differs(direction: Floats, others: list[Floats], angle: float) -> bool:
    return all(angle_between(direction, other) > angle for other in others)


def _roundest_first(points: Floats, directions: Floats, cone: TiltLimit | None) -> list[int]:
    order = _roundness(points, directions).argsort(kind="stable")
    if cone:
        order = order[np.abs(directions[order] @ cone.axis) >= math.cos(min(cone.angle + APART, math.pi / 2))]
    indices: list[int] = order.tolist()
    return indices


def _spread_fives(points: Floats, deviations: Floats, principal: Floats) -> Floats:
    """Sets of five among a few points that lie far apart, whatever the order of the rows."""
    scaled = (points - points.mean(axis=0)) @ principal.T / np.maximum(deviations, 1e-9 * deviations[0] + 1e-100)
    distances, chosen = squared_lengths(scaled), []
    for _ in range(min(len(points), _SPREAD_POINTS)):
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances if len(chosen) > 1 else np.inf, squared_lengths(scaled - scaled[chosen[-1]]))
    return points[np.array(list(combinations(chosen, 5)), np.int64).reshape(-1, 5)]


def axes_through_five(fives: Floats) -> Floats:
    """Six directions for each set of five points. Among them is the axis of every cylinder through the set.

    Take the first point as the origin, and let the axis run along t through c, with c . t = 0. Each other point p
    then has f = |t|^2 |p|^2 - (p . t)^2 = 2 |t|^2 p . c. These four equations for the three numbers of c agree only
    where t lies on a conic. Along that conic, c . t is a trigonometric polynomial of the third degree.
    """
    chords = fives[:, 1:] - fives[:, :1]
    forms = squared_lengths(chords)[..., None, None] * np.eye(3) - chords[..., None] * chords[..., None, :]
    balance = np.linalg.svd(chords)[0][..., 3]  # the weights under which the four chords add up to nothing
    values, vectors = np.linalg.eigh(np.einsum("sp,spij->sij", balance, forms))
    order = np.where(values[:, 1:2] > 0, [0, 1, 2], [2, 1, 0])  # first the value whose sign differs
    sizes = np.abs(np.take_along_axis(values, order, axis=1))
    sizes = np.maximum(sizes, 1e-10 * sizes.max(axis=1, keepdims=True) + 1e-200)
    basis = np.take_along_axis(vectors, order[:, None], axis=2) / np.sqrt(sizes)[:, None]

    def on_conic(angles: Floats) -> Floats:
        t: Floats = np.stack([np.ones_like(angles), np.cos(angles), np.sin(angles)], axis=-1) @ basis.swapaxes(1, 2)
        return t

    t = on_conic(np.arange(7.0) * 2 * math.pi / 7)
    centres = np.einsum("sai,spij,saj->sap", t, forms, t) @ np.linalg.pinv(chords).swapaxes(1, 2)
    polynomials = np.fft.fft((centres * t).sum(axis=2))[:, [3, 2, 1, 0, -1, -2, -3]]
    angles = np.zeros((len(fives), 6))
    for own, polynomial in zip(angles, polynomials, strict=True):
        roots = np.roots(polynomial / (np.abs(polynomial).max() + 1e-300))
        own[: len(roots)] = np.angle(roots)  # a root off the unit circle marks a near miss, which is a start too
    directions = on_conic(angles).reshape(-1, 3)
    return directions / np.sqrt(squared_lengths(directions))[:, None]


def _quadric_axes(points: Floats, principal: Floats) -> list[Floats]:
    """The straightest directions of the best quadric, and of the best paraboloid over the points' plane."""
    x, y, z = principal @ points.T
    linear = np.column_stack([x, y, z, np.ones_like(x)])
    squares = np.column_stack([x * x, y * y, z * z, *(math.sqrt(2) * np.array([x * y, x * z, y * z]))])
    rest = squares - linear @ np.linalg.lstsq(linear, squares, rcond=None)[0]
    general = np.linalg.eigh(rest.T @ rest)[1][:, 0]
    a, b, d = np.linalg.lstsq(np.column_stack([squares[:, [0, 1, 3]], linear[:, [0, 1, 3]]]), z, rcond=None)[0][:3]
    axes = []
    for xx, yy, zz, xy, xz, yz in (general, (a, b, 1e9, d, 0, 0)):
        form = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]) * np.where(np.eye(3), 1, math.sqrt(0.5))
        values, vectors = np.linalg.eigh(form)
        axes.append(vectors[:, np.abs(values).argmin()] @ principal)
    return axes


def _roundness(points: Floats, directions: Floats) -> Floats:
    """For each direction, about the mean square residual of a circle through the points seen along it."""
    scores = np.empty(len(directions))
    _native.roundness(points, directions, scores)
    return scores


@cache
def hemisphere() -> Floats:
    """Directions about nine degrees apart, on a golden spiral."""
    steps = np.arange(256) + 0.5
    z, turn = steps / len(steps), steps * math.pi * (3 - math.sqrt(5))
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z])
