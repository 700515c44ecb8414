"""SDF (ISO 25178-71, and the BCR format before it): a grid of heights, in metres.

sdfio is not used here: it refuses other BCR versions than 1.0 and Windows' spellings of NaN, and in ISO text it takes
the number that marks a missing point for a height.

The first height is at x = y = 0, and x rises along a profile. Missing points are `BAD`, NaN, a real number of 3.4e38 or
more in size, and the integer type's least value (in BCR, and for unsigned types, its greatest). Compressed data, and
binary data with checksums, are refused.
"""

import math
import re
import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.io.formats.guards import allow_only, reading
from minzone.io.formats.plain import as_lines, content, number, quoted
from minzone.io.formats.returns import without_missing
from minzone.io.measurement import Measurement, Options

VERSION = re.compile(rb"\s*([ab])(ISO|BCR|NIST)-([012])\.\d", re.IGNORECASE)
END_OF_RECORD = re.compile(rb"\*[ \t]*(?:\n|\Z)")
TYPES = ("<u1", "<u2", "<u4", "<f4", "<i1", "<i2", "<i4", "<f8")  # by DataType
TYPE_NAMES = (b"uchar", b"uinteger", b"ulongint", b"float", b"char", b"integer", b"longint", b"double")
NONE = (b"0", b"null", b"none")


class Header(NamedTuple):
    points: int  # in each profile
    profiles: int
    x_scale: float
    y_scale: float
    z_scale: float
    data_type: int


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, "SDF", options)
    with reading(path, "SDF"):
        data = content(path)
        if not (version := VERSION.match(as_lines(data[:64]))):
            raise ReadError(f"{path} is not an SDF surface: it does not start with a version such as 'aISO-1.0'")
        if version[1].lower() == b"a":
            header, values = _text(path, as_lines(data))
        else:
            header, values = _binary(path, data, wide=version[3] == b"2")
        heights = values.astype(np.float64) * header.z_scale
        heights[_marked(values, np.dtype(TYPES[header.data_type]), iso=version[2].upper() == b"ISO")] = np.nan
        profile, place = np.divmod(np.arange(len(heights)), header.points)
        points = np.column_stack([place * header.x_scale, profile * header.y_scale, heights])
    note = f"SDF grid of {header.points} by {header.profiles} heights"
    return without_missing(path, points, options.units or "m", note)


def _binary(path: Path, data: bytes, wide: bool) -> tuple[Header, NDArray[Any]]:
    """Version 2 has wider counts."""
    layout = struct.Struct("<42xIIddd8xBBB" if wide else "<42xHHddd8xBBB")
    if len(data) < layout.size:
        raise ReadError(f"{path} is cut short within its header")
    points, profiles, x_scale, y_scale, z_scale, compression, data_type, check = layout.unpack_from(data)
    header = _checked(path, Header(points, profiles, x_scale, y_scale, z_scale, data_type), compression, check)
    dtype, count = np.dtype(TYPES[data_type]), points * profiles
    if (end := layout.size + count * dtype.itemsize) > len(data):
        raise ReadError(f"{path} is cut short: its header claims {count} heights, more than the file holds")
    if re.search(rb"[\x01-\x08\x0e-\x19]", data[end:]):  # only a trailer of text may follow
        raise ReadError(f"{path} holds more binary data than the {count} heights that its header claims")
    return header, np.frombuffer(data, dtype, count, layout.size)


def _text(path: Path, text: bytes) -> tuple[Header, Floats]:
    head, *records = END_OF_RECORD.split(re.sub(rb";.*", b"", text), maxsplit=2)  # `;` starts a comment
    if not records:
        raise ReadError(f"{path} is cut short: its header does not end with '*'")
    header = _text_header(path, head)
    words, count = records[0].lower().replace(b"bad", b"nan").split(), header.points * header.profiles
    if len(words) != count:
        raise ReadError(f"{path} is damaged: its header claims {count} heights, but it holds {len(words)}")
    if len(records) < 2 and not text[-1:].isspace():
        raise ReadError(f"{path} is cut short: its heights do not end with '*'")
    values = np.empty(count)
    for index, word in enumerate(words):
        try:
            values[index] = number(word)
        except ValueError:
            raise ReadError(f"{path} is damaged: height {index + 1} is not a number: {quoted(word)}") from None
    return header, values


def _text_header(path: Path, head: bytes) -> Header:
    entries = (line.partition(b"=") for line in head.lower().split(b"\n"))
    fields = {name.strip(): value.strip() for name, _, value in entries}
    if fields.get(b"datatype") in TYPE_NAMES:
        fields[b"datatype"] = b"%d" % TYPE_NAMES.index(fields[b"datatype"])

    def value(name: str, whole: bool = False) -> float:
        try:
            word = fields[name.lower().encode()]
            return int(word) if whole else number(word)
        except (KeyError, ValueError):
            raise ReadError(f"{path}: the header's {name} is missing or not valid") from None

    points, profiles, data_type = (int(value(name, whole=True)) for name in ("NumPoints", "NumProfiles", "DataType"))
    header = Header(points, profiles, value("Xscale"), value("Yscale"), value("Zscale"), data_type)
    return _checked(path, header, fields.get(b"compression", b"0") not in NONE, check=0)


def _checked(path: Path, header: Header, compression: int, check: int) -> Header:
    if compression or check:
        raise ReadError(f"{path} has compressed data or checksums among its heights, which are not read")
    if header.data_type not in range(len(TYPES)):
        raise ReadError(f"{path}: the header's DataType {header.data_type} is not one of SDF's")
    if min(header.points, header.profiles) < 1:
        raise ReadError(f"{path} holds no points")
    scales = {"Xscale": header.x_scale, "Zscale": header.z_scale}
    if header.profiles > 1:
        scales["Yscale"] = header.y_scale
    for name, scale in scales.items():
        if not (math.isfinite(scale) and scale):
            raise ReadError(f"{path}: the header's {name} is {scale:g}, so the grid has no size")
    return header if header.profiles > 1 else header._replace(y_scale=0.0)


def _marked(values: NDArray[Any], dtype: np.dtype[Any], iso: bool) -> NDArray[np.bool_]:
    """The missing points: ISO gives them the type's least value, and BCR its greatest."""
    if dtype.kind == "f":
        return np.asarray(np.abs(values) >= 3.4e38)  # near the end of single precision, and so never a height
    limits = np.iinfo(dtype)
    return np.asarray(values == (limits.min if iso and dtype.kind == "i" else limits.max))
