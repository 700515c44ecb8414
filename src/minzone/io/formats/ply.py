"""PLY: every vertex, in the file's order.

trimesh is not used here: it refuses binary meshes of mixed polygons, rounds ASCII coordinates to single precision,
and takes a short ASCII file for a whole one.

ASCII, or binary in either byte order. Faces are checked for length only, and textures are never opened. A vertex
element with a list property is refused.
"""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.io.formats.guards import allow_only, reading
from minzone.io.formats.records import Lines, coordinate_columns, require_bytes, require_padding
from minzone.io.formats.returns import points_and_normals, without_missing
from minzone.io.measurement import Measurement, Options, Polygons

CORNERS = ("vertex_indices", "vertex_index")
BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
TYPES |= {"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"}
TYPES |= {f"{sign}int{8 * size}": f"{sign or 'i'}{size}" for sign in ("", "u") for size in (1, 2, 4, 8)}


class Property(NamedTuple):
    name: str
    dtype: np.dtype[Any]
    length: np.dtype[Any] | None = None  # of the number that starts a list


class Element(NamedTuple):
    name: str
    rows: int
    properties: list[Property]


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, "PLY", options)
    points, normals = points_and_normals(_table(path, options.normals))
    return without_missing(path, points, options.units, "PLY vertices", normals=normals)


def polygons(path: Path) -> Polygons:
    vertices = _table(path, normals=False)  # which also shows that the file is whole
    rows: Sequence[Sequence[int]] = []
    with reading(path, "PLY"), path.open("rb") as file:
        lines = Lines(file, path)
        encoding, elements = _header(path, lines.header("end_header"))
        data, start = np.memmap(path, mode="r").data, file.tell()
        for element in elements:
            names = [item.name for item in element.properties if item.length is not None]
            name = next((name for name in names if name in CORNERS and element.name == "face"), None)
            if encoding == "ascii":
                found = [_ascii_list(words, element, name) for words in lines.rows(element.rows, "rows")]
                rows = found if name else rows
            else:
                first, start = start, _end(path, data, start, element)
                rows = _binary_lists(data[first:start], element, name) if name and element.rows else rows
        if isinstance(rows, np.ndarray):
            return Polygons(vertices, rows.ravel().astype(np.int64), np.full(len(rows), rows.shape[1]))
        sizes = np.array([len(row) for row in rows], np.int64)
        return Polygons(vertices, np.fromiter(chain.from_iterable(rows), np.int64), sizes)


def _table(path: Path, normals: bool) -> Floats:
    with reading(path, "PLY"), path.open("rb") as file:
        if file.read(3).lower() != b"ply":
            raise ReadError(f"{path} is not a PLY file: it does not start with 'ply'")
        lines = Lines(file, path)
        encoding, elements = _header(path, lines.header("end_header"))
        vertices = [element for element in elements if element.name == "vertex"]
        if len(vertices) != 1 or any(item.length is not None for item in vertices[0].properties):
            raise ReadError(f"{path} must have one vertex element, without lists")
        columns = coordinate_columns(path, [item.name for item in vertices[0].properties], normals)
        if encoding == "ascii":
            return _ascii(lines, elements, columns)
        return _binary(path, file.tell(), elements, columns)


def _ascii_list(words: list[bytes], element: Element, name: str | None) -> list[int]:
    for item in element.properties if name else ():
        count = 0 if item.length is None else int(words[0])
        if item.name == name:
            return [int(words[1 + k]) for k in range(count)]
        words = words[1 + count :]
    return []


def _binary_lists(data: memoryview, element: Element, name: str) -> Any:
    """A table if all the rows are alike, and else a list of them."""
    place = [item.name for item in element.properties].index(name)
    before, through = (element._replace(properties=element.properties[:end]) for end in (place, place + 1))
    item = element.properties[place]
    assert item.length is not None
    size, marks = _row(data, 0, element)
    if size * element.rows == len(data):
        table = np.frombuffer(data, np.uint8).reshape(element.rows, size)
        if (table[:, marks] == table[0, marks]).all():
            first, end = _row(data, 0, before)[0] + item.length.itemsize, _row(data, 0, through)[0]
            return table[:, first:end].copy().view(item.dtype)
    rows, start = [], 0
    for _ in range(element.rows):
        first, end = _row(data, start, before)[0] + item.length.itemsize, _row(data, start, through)[0]
        rows.append(np.frombuffer(data[first:end], item.dtype).tolist())
        start = _row(data, start, element)[0]
    return rows


def _header(path: Path, lines: list[list[str]]) -> tuple[str, list[Element]]:
    encoding = ""
    elements: list[Element] = []

    def dtype(name: str) -> np.dtype[Any]:
        return np.dtype(BYTE_ORDERS[encoding] + TYPES[name])

    for words in lines:
        match words:
            case ["format", name, _] if name in BYTE_ORDERS:
                encoding = name
            case ["element", name, rows] if encoding and rows.isdecimal():
                elements.append(Element(name, int(rows), []))
            case ["property", kind, name] if elements and kind in TYPES:
                elements[-1].properties.append(Property(name, dtype(kind)))
            case ["property", "list", length, kind, name] if elements and {length, kind} <= TYPES.keys():
                elements[-1].properties.append(Property(name, dtype(kind), dtype(length)))
            case ["format" | "element" | "property", *_]:
                raise ReadError(f"{path}: the header line {' '.join(words)[:60]!r} is not valid there")
    return encoding, [element for element in elements if element.properties]


def _ascii(lines: Lines, elements: list[Element], columns: list[int]) -> Floats:
    for element in elements:
        if element.name == "vertex":
            points = lines.points(element.rows, len(element.properties), columns)
        else:
            for _ in lines.rows(element.rows, f"{element.name} rows"):
                pass
    lines.require_end()
    return points


def _binary(path: Path, start: int, elements: list[Element], columns: list[int]) -> Floats:
    data = np.memmap(path, mode="r").data
    for element in elements:
        end = _end(path, data, start, element)
        if element.name == "vertex":
            records = np.frombuffer(data[start:end], [("", item.dtype) for item in element.properties])
            points = np.stack([records[f"f{column}"] for column in columns], axis=1, dtype=np.float64)
        start = end
    require_padding(path, bytes(data[start:]))
    return points


def _end(path: Path, data: memoryview, start: int, element: Element) -> int:
    """Where an element stops. Rows with lists differ in size, so they may have to be walked."""
    if not element.rows:
        return start
    claim = element.rows, f"{element.name} rows"
    least = sum((item.dtype if item.length is None else item.length).itemsize for item in element.properties)
    require_bytes(path, start + element.rows * least, *claim)
    end, marks = _row(data, start, element)
    if (uniform_end := start + element.rows * (end - start)) <= len(data):
        rows = np.frombuffer(data[start:uniform_end], np.uint8).reshape(element.rows, -1)
        if (rows[:, marks] == rows[0, marks]).all():
            return uniform_end
    for _ in range(element.rows - 1):
        if end > len(data):
            break
        end, _marks = _row(data, end, element)
    require_bytes(path, end, *claim)
    return end


def _row(data: memoryview, start: int, element: Element) -> tuple[int, list[int]]:
    """Where a row stops, and which of its bytes give the lengths of its lists."""
    end = start
    marks: list[int] = []
    for item in element.properties:
        items = 1
        if item.length is not None:
            size = item.length.itemsize
            items = int.from_bytes(data[end : end + size], "big" if item.length.str[0] == ">" else "little")
            marks += range(end - start, end - start + size)
            end += size
        end += items * item.dtype.itemsize
    return end, marks
