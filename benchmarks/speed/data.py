"""Generated parts in mm, tilted and away from the origin."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.spatial.transform import Rotation

from minzone.solve.threads import available

LAYOUTS = ("random", "scan order", "quarter arc")
RADIUS, LENGTH, FORM = 25.0, 100.0, 0.02
HALF_ANGLE, TUBE = math.radians(15), 5.0  # of a cone, and of a torus
CENTER = np.array([120.0, -40.0, 60.0])
_TURNS = {2: np.array([[0.8, -0.6], [0.6, 0.8]]), 3: Rotation.from_rotvec([0.4, -0.3, 0.2]).as_matrix()}
_BLOCK = 2**14  # small temporaries keep generation out of the measured peak of memory


def generate(shape, count, layout="random", seed=0):
    dimension = 2 if shape == "circle" else 3
    points, turn = np.empty((count, dimension)), _TURNS[dimension]

    def fill(first):
        rows = np.arange(first, min(first + _BLOCK, count))
        block = _surface(shape, *_samples(shape, rows, count, layout, seed))
        points[first : first + _BLOCK] = (turn @ block + CENTER[:dimension, None]).T

    with ThreadPoolExecutor(available()) as pool:
        list(pool.map(fill, range(0, count, _BLOCK)))
    return points


def _samples(shape, rows, count, layout, seed):
    """Two surface coordinates between 0 and 1, and the deviation from the surface."""
    around, along, noise = np.random.default_rng([count, rows[0], seed]).random((3, len(rows)))
    deviation = FORM * (noise - 0.5)
    if layout == "scan order":
        along = (rows + 0.5) / count
        around = along * (1 if shape == "circle" else math.isqrt(count)) % 1
    elif layout == "quarter arc":
        around = around / 4
    return around, along, deviation


def _surface(shape, around, along, deviation):
    if shape == "plane":
        return np.array([LENGTH * (around - 0.5), LENGTH * (along - 0.5), deviation])
    radius, ring = RADIUS + deviation, _directions(around)
    if shape == "cone":
        slant, cosine, sine = LENGTH * (along - 0.5), math.cos(HALF_ANGLE), math.sin(HALF_ANGLE)
        return np.vstack([(RADIUS + slant * sine + deviation * cosine) * ring, slant * cosine - deviation * sine])
    if shape == "torus":
        outward, up = (TUBE + deviation) * _directions(along)
        return np.vstack([(RADIUS + outward) * ring, up])
    if shape == "sphere":
        height = 2 * along - 1
        return radius * np.vstack([ring * np.sqrt(1 - height**2), height])
    return radius * ring if shape == "circle" else np.vstack([radius * ring, LENGTH * (along - 0.5)])


def _directions(turns):
    """Sines in single precision are much faster, and only the length must be exact."""
    angles = (2 * np.pi * turns).astype(np.float32)
    ring = np.array([np.cos(angles), np.sin(angles)], np.float64)
    return ring / np.sqrt(ring[0] ** 2 + ring[1] ** 2)
