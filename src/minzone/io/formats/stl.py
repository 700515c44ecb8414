"""STL: the distinct vertices, in the order in which they first appear.

Only exactly equal vertices are merged, and a NaN is refused. Binary STL has single precision: neighbouring values at
100 mm lie 0.008 micrometres apart.
"""

import re
from io import BytesIO
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.io.formats.guards import allow_only, needing, reading, require_finite
from minzone.io.formats.plain import leading_numbers
from minzone.io.measurement import Measurement, Options, Polygons

HEADER, TRIANGLE = 84, 50  # bytes, in a binary file
PADDING = b"\0\r\n\x1a "  # what some writers put after the last triangle
SOLID = re.compile(rb"^[ \t]*(end)?[ \t]?solid.*", re.MULTILINE)
VERTEX = re.compile(rb"vertex((?:[ \t]+\S+){3})[ \t]*\n")


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, "STL", options)
    corners = _corners(path)
    note = f"distinct vertices of {len(corners) // 3} STL triangles"
    return Measurement(_distinct(corners), options.units, notes=(note,))


def polygons(path: Path) -> Polygons:
    corners = _corners(path)
    return Polygons(corners, np.arange(len(corners)), np.full(len(corners) // 3, 3))


def _corners(path: Path) -> Floats:
    with needing("trimesh", "stl", path):
        from trimesh.exchange.stl import load_stl_binary  # this merges and repairs nothing
    with reading(path, "STL"), path.open("rb") as file:
        head, size = file.read(HEADER + TRIANGLE), path.stat().st_size
        triangles = int.from_bytes(head[HEADER - 4 : HEADER], "little")
        end = HEADER + triangles * TRIANGLE
        file.seek(min(end, size))
        binary = 0 <= size - end < TRIANGLE and not file.read().strip(PADDING)
        file.seek(0)
        if binary:
            mesh = load_stl_binary(file if size == end else BytesIO(file.read(end)))
            corners = np.asarray(mesh.get("vertices", ()), np.float64)
        elif b"solid" in head[:HEADER].lower() and b"\0" not in head:
            corners = leading_numbers(path, _vertices(path, file.read()), "an STL vertex")
        elif size < HEADER:
            raise ReadError(f"{path} is too short to be an STL file")
        else:
            held = (size - HEADER) / TRIANGLE
            raise ReadError(f"{path} is damaged: its header claims {triangles} triangles, but it holds {held:.10g}")
    require_finite(path, corners)
    return corners


def _vertices(path: Path, text: bytes) -> list[bytes]:
    """Not by trimesh, which skips an unfinished solid and, with NumPy 1, all that follows a damaged number."""
    text = text.removeprefix(b"\xef\xbb\xbf").lower().replace(b"\r", b"\n")
    ends = SOLID.findall(text)
    if not ends or ends != [b"", b"end"] * (len(ends) // 2) or b"facet" in SOLID.split(text)[-1]:
        raise ReadError(f"{path} is cut short: a solid has no 'endsolid'")
    text = SOLID.sub(b"", text)
    vertices = VERTEX.findall(text)
    if not len(vertices) == text.count(b"vertex") == 3 * text.count(b"endfacet"):
        raise ReadError(f"{path} is damaged: every facet must have three vertices of three numbers")
    return vertices


def _distinct(corners: Floats) -> Floats:
    order = np.lexsort(corners.T)
    ordered = corners[order]
    first = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    return corners.take(np.sort(order[first]), axis=0)
