"""The unit of a LAS file, from its coordinate system in well-known text or in GeoTIFF keys."""

import re
import struct
from pathlib import Path
from typing import Any, NamedTuple

from minzone.errors import ReadError

KEYS, TEXT = 34735, 2112  # the records' numbers
MODEL, GEOGRAPHIC, UNIT, VERTICAL_UNIT = 1024, 2, 3076, 4099  # GeoTIFF's
METRES = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937, 1025: 0.001, 1033: 0.01}  # in each unit, by its EPSG code
TEXT_UNIT = re.compile(r'\b(?:LENGTH)?UNIT\s*\[\s*"[^"]*"\s*,\s*(\d*\.?\d+\.?(?:E[-+]?\d+)?)')
OF_LENGTHS = re.compile(r"\b(PROJCS|PROJ(ECTED)?CRS|LOCAL_CS|ENG(INEERING)?CRS|GEOCCS|CS\s*\[\s*CARTESIAN)\b")
OF_ANGLES = re.compile(r"\b(GEOGCS|GEOG(RAPHIC)?CRS|GEOD(ETIC)?CRS)\b")


class System(NamedTuple):
    is_geographic: bool = False
    across: float | None = None  # metres in the unit of x and y
    up: float | None = None
    unknown: int | None = None  # the code of a unit that it states, and that is not among `METRES`


def metres_in_units(path: Path, header: Any, is_overridden: bool) -> tuple[float, float] | None:
    """In the unit of x and y, and in that of z. None if the file does not state the first, or the user does."""
    records = [*header.vlrs, *(header.evlrs or ())]
    data = {item.record_id: item.record_data_bytes() for item in records if item.user_id == "LASF_Projection"}
    text, keys = _from_text(data.get(TEXT, b"").decode("latin-1")), _from_keys(data.get(KEYS, b""))
    # A file may hold both, and its header then says which one counts.
    first, second = (text, keys) if header.global_encoding.wkt else (keys, text)
    system = first if first.is_geographic or first.across or first.unknown else second
    if system.is_geographic:
        raise ReadError(f"{path} gives longitudes and latitudes, not lengths: export it in a projected system")
    if is_overridden:
        return None
    if system.unknown:
        raise ReadError(f"{path} has a unit that is not known, with the code {system.unknown}: export it in metres")
    return (system.across, system.up or system.across) if system.across else None


def _from_text(text: str) -> System:
    """Versions 1 and 2. What follows TARGETCRS is another system, to which this one can be transformed."""
    text = text.upper().replace("(", "[")
    parts = [*re.split(r"\bVERT(?:_?CS|(?:ICAL)?CRS)\b", text, maxsplit=1), ""]
    level, vertical = (part.partition("TARGETCRS")[0] for part in parts[:2])
    if not OF_LENGTHS.search(level):
        return System(bool(OF_ANGLES.search(level)))
    # A system's own unit is its last, unless each axis has one. Those before belong to what it is projected from.
    axes = [_last_unit(axis) for axis in re.split(r"\bCS\s*\[", level)[-1].split("AXIS[")[1:]]
    if len(axes) == 3 and all(axes):
        return System(False, axes[0], axes[2])
    return System(False, _last_unit(level), _last_unit(vertical))


def _last_unit(text: str) -> float | None:
    units = list(TEXT_UNIT.finditer(text))
    if not units or re.search("DEGREE|RADIAN|GRAD", units[-1][0]):
        return None
    return float(units[-1][1])


def _from_keys(data: bytes) -> System:
    entries = struct.iter_unpack("<4H", data[8 : len(data) // 8 * 8])
    keys = {key: value for key, elsewhere, _, value in entries if not elsewhere}
    codes = keys.get(UNIT, 0), keys.get(VERTICAL_UNIT, 0)
    unknown = next((code for code in codes if code and code not in METRES), None)
    return System(keys.get(MODEL) == GEOGRAPHIC, METRES.get(codes[0]), METRES.get(codes[1]), unknown)
