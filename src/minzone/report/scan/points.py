"""Every point of a scan with its deviation and face, in the scan's order, written a block at a time."""

from typing import BinaryIO

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.report.scan.scale import scale_of
from minzone.scan.compare import blocks
from minzone.scan.summary import Summary

_PROPERTIES = {"x": "double", "y": "double", "z": "double", "deviation": "double", "face": "uint"}
_PROPERTIES |= {"red": "uchar", "green": "uchar", "blue": "uchar"}
_TYPES = {"double": "<f8", "uint": "<u4", "uchar": "u1"}
_LINES = 20_000


def write_ply(summary: Summary, scanned: Floats, file: BinaryIO) -> None:
    """`scanned` are the points as their file has them. Those left out are grey, with NaN and face 0."""
    found, scale = summary.comparison, scale_of(summary)
    unit = summary.units or "the unit of the model"
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"comment minzone compare: deviation in {unit}, positive out of the material",
        f"comment colours change at {' '.join(f'{edge:g}' for edge in scale.edges)}",
        f"element vertex {len(scanned)}",
        *(f"property {kind} {name}" for name, kind in _PROPERTIES.items()),
        "end_header\n",
    ]
    file.write("\n".join(header).encode("ascii"))
    for part in blocks(len(scanned)):
        deviations = found.deviations[part]
        records = np.empty(len(deviations), [(name, _TYPES[kind]) for name, kind in _PROPERTIES.items()])
        columns = [*scanned[part].T, deviations, found.faces[part], *scale.colours(deviations).T]
        for name, column in zip(_PROPERTIES, columns, strict=True):
            records[name] = column
        file.write(records.tobytes())


def write_csv(summary: Summary, scanned: Floats, file: BinaryIO) -> None:
    """A point that was left out has empty cells for its deviation and face."""
    found = summary.comparison
    file.write(b"x,y,z,deviation,face\n")
    for first in range(0, len(scanned), _LINES):
        part = slice(first, first + _LINES)
        table = np.column_stack([scanned[part], found.deviations[part], found.faces[part]])
        text = "%r,%r,%r,%.9g,%d\n" * len(table) % tuple(table.ravel().tolist())
        file.write(text.replace(",nan,0\n", ",,\n").encode("ascii"))
