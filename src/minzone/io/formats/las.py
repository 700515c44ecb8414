"""LAS and LAZ: every point that is not withheld, scaled and shifted as the header says.

All classes and returns are kept. A stated unit, such as feet, is converted to metres; an EPSG code alone is not looked
up. Longitudes and latitudes are refused. A LAZ file's count that is slightly wrong may go unnoticed.
"""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from minzone.errors import ReadError
from minzone.io.formats.guards import allow_only, needing, reading
from minzone.io.formats.las_units import metres_in_units
from minzone.io.formats.laz_blocks import check_blocks, integer
from minzone.io.formats.records import require_bytes
from minzone.io.formats.returns import without_missing
from minzone.io.measurement import Measurement, Options

# The signature, the minor version, where the points start, the number of records before them, and the points' format.
HEADER = struct.Struct("<4s21xB70xIIB")
EXTENDED = struct.Struct("<235xQI")  # from version 1.4: where the records after the points start, and their number
RECORD, EXTENDED_RECORD = 54, 60  # bytes, at least
COMPRESSED = 0x80
MOST_POINTS_IN_A_BYTE = 50  # of LAZ; a measured point takes a byte or more
BLOCK = 1 << 24  # bytes


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, "LAS", options)
    with needing("laspy", "las", path):
        import laspy
    with reading(path, "LAS"):
        if _check(path):
            with needing("lazrs", "las", path):
                import lazrs  # noqa: F401
        with laspy.open(path, laz_backend=laspy.LazBackend.Lazrs) as file:
            header = file.header
            _check_count(path, header)
            if not (np.isfinite([header.scales, header.offsets]).all() and header.scales.all()):
                raise ReadError(f"{path}: the header's scales and offsets are not valid")
            blocks, held = [np.empty((0, 3))], 0
            for block in file.chunk_iterator(BLOCK // header.point_format.size):
                held += len(block)
                blocks.append(np.column_stack([block.X, block.Y, block.Z])[np.asarray(block.withheld) == 0])
        if held != header.point_count:
            raise ReadError(f"{path} is cut short: its header claims {header.point_count} points, but it holds {held}")
        points = np.concatenate(blocks) * header.scales + header.offsets
        metres = metres_in_units(path, header, bool(options.units))
    notes = ["LAS points"]
    if metres and metres != (1, 1):
        points *= [metres[0], metres[0], metres[1]]
        notes.append("converted to metres from the file's own unit")
    units = "m" if metres else options.units
    return without_missing(path, points, units, *notes, invalid=held - len(points))


def _check(path: Path) -> bool:
    """Vets the counts for which the libraries would loop or allocate unchecked. Tells if the points are compressed."""
    with path.open("rb") as file:
        head = file.read(EXTENDED.size).ljust(EXTENDED.size, b"\0")
        signature, minor, start, records, point_format = HEADER.unpack_from(head)
        if signature != b"LASF":
            raise ReadError(f"{path} is not a LAS file: it does not start with 'LASF'")
        require_bytes(path, max(start, records * RECORD), records, "records before the points")
        if minor >= 4:
            place, records = EXTENDED.unpack(head)
            for _ in range(records):
                require_bytes(path, place + EXTENDED_RECORD, records, "records after the points")
                place += EXTENDED_RECORD + integer(file, place + 20, 8)
                require_bytes(path, place, records, "records after the points")
    return bool(point_format & COMPRESSED)


def _check_count(path: Path, header: Any) -> None:
    count, size = header.point_count, path.stat().st_size
    if header.are_points_compressed:
        require_bytes(path, count // MOST_POINTS_IN_A_BYTE, count, "points")
        if not (settings := header.vlrs.get("LasZipVlr")):
            raise ReadError(f"{path} is damaged: it does not say how its points are compressed")
        check_blocks(path, settings[0].record_data_bytes(), header.offset_to_point_data, header.point_format.size)
        return
    end = header.offset_to_point_data + count * header.point_format.size
    require_bytes(path, end, count, "points")
    later = [place for place in (header.start_of_first_evlr, header.start_of_waveform_data_packet_record) if place]
    if min([size, *later]) - end >= header.point_format.size:
        raise ReadError(f"{path} holds more points than the {count} that its header claims")
