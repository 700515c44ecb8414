"""Readers: bytes in, points out. Each format's module loads on first use."""

from collections.abc import Iterable, Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path

from minzone.errors import AmbiguousError, InputError, ReadError
from minzone.geometry.arrays import LARGEST, Floats, as_number, as_numbers
from minzone.geometry.units import MILLIMETRES
from minzone.io.measurement import Measurement, Options
from minzone.io.units import unit_named

__all__ = ["Measurement", "read_measurement", "read_points"]

_READERS = {
    **dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), "workbook"),
    **{f".{module}": module for module in ("ply", "stl", "pcd", "e57", "npy", "qif", "x3p")},
    **dict.fromkeys((".las", ".laz"), "las"),
}
# These formats are text, or may be, so the content has the last word.
_TEXT_READERS = {
    **{f".{module}": module for module in ("obj", "ptx", "sdf")},
    **dict.fromkeys((".dmo", ".dmi", ".dms", ".dmis"), "dmis"),
}


def read_measurement(
    path: str | PathLike[str],
    *,
    columns: Sequence[str | int] | str | None = None,
    decimal: str | None = None,
    units: str | None = None,
    nominal_radius: float | None = None,
    sheet: str | None = None,
    skip_damaged: bool = False,
    pitch: float | Sequence[float] | None = None,
) -> Measurement:
    """The points in a file, with their unit and labels, and notes on how they were read.

    Args:
        path: Its extension decides the format, or else its content; the rest is text. "-" is standard input.
        columns: Names, or numbers from 1, as a list or as text: "x,y,z", "2,3,4". Each may have
            a role: "label=1,x=2,y=3", "angle=1,radius=2", "angle_rad=1,deviation=2".
        decimal: "." or ",".
        units: The file's unit, whatever it says itself: nm, um, mm, cm, m or in.
        nominal_radius: Added to the deviations of a polar trace. It is in their unit, except that
            deviations in um or nm take a radius in mm, and give points in mm.
        sheet: The sheet of a workbook.
        skip_damaged: Leave out damaged rows and count them, where they would be an error.
        pitch: For a grid of heights: the step from column to column (x) and, if it differs, from row to row (y).
            It is in the unit of the heights.

    Raises:
        ReadError: The file is damaged or ambiguous. The message names the option that settles it.
    """
    return _read(path, _checked(columns, decimal, units, nominal_radius, sheet, skip_damaged, pitch))


def _checked(
    columns: Sequence[str | int] | str | None,
    decimal: str | None,
    units: str | None,
    nominal_radius: float | None,
    sheet: str | None,
    skip_damaged: bool,
    pitch: object,
) -> Options:
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
    unit = None if units is None else unit_named(str(units))
    if units is not None and unit not in MILLIMETRES:
        raise InputError(f"units must be one of {', '.join(MILLIMETRES)}, not {units!r}")
    radius = None if nominal_radius is None else as_number(nominal_radius, "nominal_radius")
    if radius is not None and radius <= 0:
        raise InputError(f"nominal_radius must be positive, not {radius:g}")
    if not (columns is None or isinstance(columns, str)):
        if not isinstance(columns, Iterable):
            raise InputError(f"columns must be a list of names or numbers, or text such as 'x,y,z', not {columns!r}")
        columns = list(columns)
    return Options(columns, decimal, unit, radius, sheet, skip_damaged, None if pitch is None else _steps(pitch))


def _read(path: str | PathLike[str], options: Options) -> Measurement:
    if not isinstance(path, str | PathLike):
        raise InputError(f"path must be a file's name, not a {type(path).__name__}")
    reader = import_module(f"minzone.io.formats.{_format(Path(path))}")
    try:
        measurement: Measurement = reader.read(Path(path), options)
    except AmbiguousError as error:
        error.path = str(path)
        raise
    except MemoryError:
        raise ReadError(f"there is not enough memory to read {path}") from None
    return measurement


def first_rows(path: Path, count: int, decimal: str | None = None, sheet: str | None = None) -> list[list[str]]:
    """To show a user whose file is ambiguous: the cells, in the columns that `columns` counts. Only tables have any."""
    reader = import_module(f"minzone.io.formats.{_format(path)}")
    return (
        reader.first_rows(path, Options(decimal=decimal, sheet=sheet), count) if hasattr(reader, "first_rows") else []
    )


def _format(path: Path) -> str:
    if (suffix := path.suffix.lower()) in _READERS:
        return _READERS[suffix]
    from minzone.io.formats.recognise import format_of

    return format_of(path, _TEXT_READERS.get(Path(path.stem).suffix.lower() if suffix == ".gz" else suffix))


def _steps(pitch: object) -> tuple[float, float]:
    steps = as_numbers(pitch, "pitch").ravel().tolist()
    if len(steps) not in (1, 2) or not all(0 < step < LARGEST for step in steps):
        raise InputError(f"pitch must be one positive number, or one for x and one for y, not {pitch!r}")
    return steps[0], steps[-1]


def read_points(
    path: str | PathLike[str],
    *,
    columns: Sequence[str | int] | str | None = None,
    decimal: str | None = None,
    units: str | None = None,
    nominal_radius: float | None = None,
    sheet: str | None = None,
    skip_damaged: bool = False,
    pitch: float | Sequence[float] | None = None,
) -> Floats:
    """The points in a file, in its own unit, as float64 of shape (n, 2) or (n, 3). See `read_measurement`."""
    options = _checked(columns, decimal, units, nominal_radius, sheet, skip_damaged, pitch)
    return _read(path, options._replace(normals=False)).points.astype("float64", copy=False)
