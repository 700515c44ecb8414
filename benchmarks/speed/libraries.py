"""The libraries that find a smallest ball. Each is None here if it is not installed."""

import ctypes
import sys
from importlib import import_module, metadata
from pathlib import Path

import numpy as np

import minzone as mz
from benchmarks.speed.models import Answer


def _optional(load, name):
    try:
        return load(name)
    except (ImportError, OSError):
        return None


_cyminiball = _optional(import_module, "cyminiball")
_geom2, _geom3 = _optional(import_module, "engeom.geom2"), _optional(import_module, "engeom.geom3")
_cgal = _optional(ctypes.CDLL, str(Path(sys.prefix) / "cgal_ball.so"))
if _cgal:
    _cgal.ball.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int, ctypes.c_void_p]
    _cgal.ball.restype, _cgal.version.restype = ctypes.c_double, ctypes.c_char_p


def _by_cyminiball(points):
    center, squared = _cyminiball.compute(points)
    return Answer(center, radius=squared**0.5)


def _by_cgal(points):
    center = np.empty(points.shape[1])
    return Answer(center, radius=_cgal.ball(points.ctypes.data, *points.shape, center.ctypes.data))


def _by_engeom(points):
    ball = (_geom2.Circle2 if points.shape[1] == 2 else _geom3.Sphere3).from_min_enclosing(points)
    return Answer(np.array(list(ball.center)), radius=ball.r)


BALLS = {"cyminiball": _cyminiball and _by_cyminiball, "CGAL": _cgal and _by_cgal, "engeom": _geom3 and _by_engeom}


def versions():
    found = {
        "minzone": mz.__version__,
        "cyminiball": _cyminiball and metadata.version("cyminiball"),
        "CGAL": _cgal and _cgal.version().decode(),
        "engeom": _geom3 and metadata.version("engeom"),
    }
    found |= {name: _optional(metadata.version, name) for name in ("polars", "open3d", "libigl")}
    return "Versions: " + ", ".join(f"{name} {version or 'not installed'}" for name, version in found.items()) + "."
