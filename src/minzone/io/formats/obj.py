"""Wavefront OBJ: every vertex, in the file's order.

trimesh is not used here: it drops unused vertices, and splits those that have several normals.

Normals pair with the vertices as the faces say, or else by order if they are as many; a vertex with several gets zero.
Materials are never opened. A file with free-form curves or surfaces is refused, as its vertices are control points.
"""

import re
from array import array
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.io.formats.guards import allow_only, reading
from minzone.io.formats.plain import as_lines, content, leading_numbers, quoted
from minzone.io.formats.returns import without_missing
from minzone.io.measurement import Measurement, Options, Polygons

COMMENT = re.compile(rb"(?<!1\.)#.*")  # but not the rest of 1.#QNAN
VERTEX = re.compile(rb"\n[ \t]*v(?![a-z])(.*)")
NORMAL = re.compile(rb"\n[ \t]*vn[ \t](.*)")
FREE_FORM = re.compile(rb"\n[ \t]*(surf|curv)[ \t]")
CORNER = re.compile(rb"[ \t](-?\d{1,15})/-?\d*/(-?\d{1,15})")
WIDTHS = (3, 4, 6, 7, 9)  # x y z, and then a weight, a colour, or both a colour and a normal


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, "OBJ", options)
    with reading(path, "OBJ"):
        text = _text(path)
        points = _vertices(path, text)
        normals = _normals(path, text, len(points))
    return without_missing(path, points, options.units, "OBJ vertices", normals=normals)


def polygons(path: Path) -> Polygons:
    corners, sizes, count = array("q"), array("q"), 0
    with reading(path, "OBJ"):
        text = _text(path)
        for line in text.split(b"\n"):
            match line.split():
                case [b"v", *_]:
                    count += 1
                case [b"f", *words]:
                    numbers = [int(word.partition(b"/")[0]) for word in words]
                    corners.extend(count + number if number < 0 else number - 1 for number in numbers)
                    sizes.append(len(numbers))
        return Polygons(_vertices(path, text), np.array(corners, np.int64), np.array(sizes, np.int64))


def _text(path: Path) -> bytes:
    text = b"\n" + as_lines(content(path))
    if b"\0" in text.rstrip(b"\0"):
        raise ReadError(f"{path} is not a whole OBJ file: it holds binary data")
    text = COMMENT.sub(b"", text).replace(b"\\\n", b" ")
    if FREE_FORM.search(text):
        raise ReadError(f"{path} has free-form curves or surfaces, whose control points do not lie on the part")
    return text


def _vertices(path: Path, text: bytes) -> Floats:
    rows = VERTEX.findall(text)
    if not rows:
        raise ReadError(f"{path} holds no points: it has none of OBJ's `v` lines")
    for row in rows:
        if len(row.split()) not in WIDTHS or not row[:1].isspace():
            raise ReadError(f"{path} is damaged: {quoted(b'v' + row)} is not a vertex with x, y and z")
    return leading_numbers(path, rows, "a vertex")


def _normals(path: Path, text: bytes, count: int) -> Floats | None:
    """As the faces pair them with the vertices, or else by order. A vertex with several different ones has none."""
    given = leading_numbers(path, [row for row in NORMAL.findall(text) if row.strip()], "a normal")
    if not len(given):
        return None
    vertex, normal = np.array(_pairs(text), np.int64).reshape(-1, 2).T
    if not len(vertex):
        return given if len(given) == count else None
    if min(vertex.min(), normal.min()) < 0 or vertex.max() >= count or normal.max() >= len(given):
        raise ReadError(f"{path} is damaged: a face names a vertex or a normal that the file does not hold")
    in_order = len(given) == count and np.array_equal(vertex, normal)
    normals = given if in_order else np.zeros((count, 3))
    normals[vertex] = given[normal]
    normals[vertex[(normals[vertex] != given[normal]).any(axis=1)]] = 0
    return normals


def _pairs(text: bytes) -> "array[int]":
    """The vertex and the normal of each corner, from 0. A negative number counts back from where it stands."""
    pairs = array("q")
    vertices = normals = 0
    for line in text.split(b"\n"):
        match line.split(None, 1):
            case [b"v", _]:
                vertices += 1
            case [b"vn", _]:
                normals += 1
            case [b"f", _]:
                for first, second in CORNER.findall(line):
                    vertex, normal = int(first), int(second)
                    pairs.append(vertices + vertex if vertex < 0 else vertex - 1)
                    pairs.append(normals + normal if normal < 0 else normal - 1)
    return pairs
