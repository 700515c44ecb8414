"""E57: the valid points of every scan, in metres, each scan moved by its pose.

Scans may be Cartesian or spherical, and several are labelled with their numbers. Normals turn with the pose, and a
quaternion of four zeros is no rotation. Points with a direction only count as invalid. Images are not read.
"""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.io.formats.guards import allow_only, needing, reading
from minzone.io.formats.markup import nodes
from minzone.io.formats.returns import numbered, points_and_normals, without_missing
from minzone.io.measurement import Measurement, Options

HEADER = struct.Struct("<8s8xQQQ8x")  # signature, the file's length, the XML's offset and length
PAGE, CHECKSUM = 1024, 4  # bytes; every page ends with a checksum
BLOCK = 1 << 16  # points
CARTESIAN = ["cartesianX", "cartesianY", "cartesianZ"]
SPHERICAL = ["sphericalRange", "sphericalAzimuth", "sphericalElevation"]
NORMAL = ["nor:normalX", "nor:normalY", "nor:normalZ"]


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, "E57", options)
    with needing("pye57", "e57", path):
        from pye57 import E57
    with reading(path, "E57"):
        _check(path)
        with E57(str(path)) as file:
            headers = [file.get_header(index) for index in range(file.scan_count)]
            claimed = sum(header.point_count for header in headers)
            if claimed > 8 * path.stat().st_size:
                raise ReadError(f"{path}: its header claims {claimed} points, more than the file holds")
            scans = [_posed(path, header.node, _scan(path, file, header)) for header in headers]
    points, normals = points_and_normals(_joined(scans))
    note = f"{len(scans)} E57 scans, labelled by number" if len(scans) > 1 else "E57 scan"
    units, invalid = options.units or "m", claimed - len(points)
    return without_missing(path, points, units, note, normals=normals, labels=numbered(scans), invalid=invalid)


def _check(path: Path) -> None:
    """Vets the XML before the library's own parser, which has no limits and follows references, sees it."""
    with path.open("rb") as file:
        signature, length, offset, size = HEADER.unpack(file.read(HEADER.size).ljust(HEADER.size))
        if signature != b"ASTM-E57":
            raise ReadError(f"{path} is not an E57 file: it does not start with 'ASTM-E57'")
        if (claimed := max(length, offset + size)) > (held := path.stat().st_size):
            raise ReadError(f"{path} is cut short: its header claims {claimed} bytes, but it holds {held}")
        for node in nodes(path, _pages(file, offset, size)):
            if any(name.lower().endswith("schemalocation") for name in node.attributes):
                raise ReadError(f"{path}: its XML refers to an outside schema, which is refused")


def _pages(file: BinaryIO, offset: int, size: int) -> Iterator[bytes]:
    file.seek(offset)
    while size and (page := file.read(PAGE - file.tell() % PAGE)[:-CHECKSUM][:size]):
        size -= len(page)
        yield page


def _scan(path: Path, file: Any, header: Any) -> Floats:
    """The points that are not marked invalid, with three more columns if they have normals.

    Reads by blocks and counts them: `read_scan` trusts the header's count, and pads a short scan with garbage.
    """
    from pye57 import libe57

    present = set(header.point_fields)
    cartesian = set(CARTESIAN) <= present
    fields, state = (CARTESIAN, "cartesianInvalidState") if cartesian else (SPHERICAL, "sphericalInvalidState")
    if not set(fields) <= present:
        raise ReadError(f"{path}: a scan has neither Cartesian nor spherical coordinates")
    if set(NORMAL) <= present:
        fields = fields + NORMAL
    blocks, held = [np.empty((0, len(fields)))], 0
    if header.point_count:
        arrays = {field: np.empty(BLOCK) for field in (*fields, state) if field in present}
        buffers = libe57.VectorSourceDestBuffer()
        for field, array in arrays.items():
            buffers.append(libe57.SourceDestBuffer(file.image_file, field, array, BLOCK, True, True))
        reader = header.points.reader(buffers)
        try:
            while count := reader.read():
                held += count
                block = np.column_stack([arrays[field][:count] for field in fields])
                blocks.append(block[arrays[state][:count] == 0] if state in arrays else block)
        finally:
            reader.close()
    if held != header.point_count:
        raise ReadError(f"{path}: a scan's header claims {header.point_count} points, but it holds {held}")
    table = np.concatenate(blocks)
    if not cartesian:
        distance, azimuth, elevation = table[:, :3].T
        across, up = distance * np.cos(elevation), distance * np.sin(elevation)
        table[:, :3] = np.column_stack([across * np.cos(azimuth), across * np.sin(azimuth), up])
    return table


def _posed(path: Path, scan: Any, table: Floats) -> Floats:
    """Takes the pose's parts by name: pye57 takes them in the order in which they were written, which is free."""
    if scan.isDefined("pose/rotation"):
        quaternion = np.array([scan["pose"]["rotation"][name].value() for name in "wxyz"], np.float64)
        if quaternion.any():  # some writers leave it at zero for no rotation
            if not abs((norm := np.linalg.norm(quaternion)) - 1) < 1e-3:
                raise ReadError(f"{path}: a scan's rotation is not a unit quaternion")
            scalar, vector = quaternion[0] / norm, quaternion[1:] / norm
            vectors = table.reshape(-1, 3)  # points and normals turn alike
            turn = 2 * np.cross(vector, vectors)
            table = (vectors + scalar * turn + np.cross(vector, turn)).reshape(table.shape)
    if scan.isDefined("pose/translation"):
        table[:, :3] += [scan["pose"]["translation"][name].value() for name in "xyz"]
    return table


def _joined(scans: list[Floats]) -> Floats:
    """If some scans have normals, the others get zeros."""
    table = np.zeros((sum(map(len, scans)), max((scan.shape[1] for scan in scans), default=3)))
    start = 0
    for scan in scans:
        table[start : start + len(scan), : scan.shape[1]] = scan
        start += len(scan)
    return table
