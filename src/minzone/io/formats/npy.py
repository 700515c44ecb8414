"""NumPy's `.npy`: memory-mapped, and never unpickled.

A table has two or three columns, or fields x, y and z; any other needs `columns`. A row that is not finite is damaged.
An array of shape (rows, columns, 3) is an organised scan, which may have missing returns, and with `pitch` a wide array
is a grid of heights. Only a float64 table in C order stays mapped, and read-only.
"""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from minzone.errors import AmbiguousError, InputError, ReadError
from minzone.geometry.arrays import Floats
from minzone.io.formats.guards import allow_only, reading
from minzone.io.formats.returns import normal_columns, unit_normals, without_missing
from minzone.io.measurement import DAMAGED, Measurement, Options

WIDEST_TABLE = 12  # columns; a wider array is more likely a grid of heights


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, ".npy", options, "columns", "skip_damaged", "pitch")
    with reading(path, ".npy"):
        array = _mapped(path)
        if not array.dtype.names and array.dtype.kind not in "fiu":
            raise ReadError(f"{path} holds values of type {array.dtype}, not real numbers")
        if options.pitch:
            return _grid(path, array, options, options.pitch)
        coordinates = _fields(path, array, options) if array.dtype.names else _columns(path, array, options)
        points = np.ascontiguousarray(coordinates, np.float64).reshape(-1, coordinates.shape[-1])
        normals = _normals(array) if points.shape[1] == 3 and options.columns is None else None
    if coordinates.ndim > 2:
        return without_missing(path, points, options.units, "an organised array", normals=normals)
    if np.isfinite([points.min(), points.max()]).all():
        return Measurement(points, options.units, normals=unit_normals(normals))
    sound = np.isfinite(points).all(axis=1)
    if not sound.any():
        raise ReadError(f"{path} holds no points: every row has a NaN or an infinity")
    damaged = int((~sound).sum())
    if not options.skip_damaged:
        raise ReadError(
            f"{path}: point {sound.argmin() + 1} is not finite (NaN or infinity). "
            f"--skip-damaged leaves out such rows: {damaged} of {len(points)}"
        )
    normals = None if normals is None else unit_normals(normals[sound])
    notes = (f"damaged rows dropped: {damaged}",)
    return Measurement(points[sound], options.units, notes=notes, normals=normals, left_out={DAMAGED: damaged})


def first_rows(path: Path, options: Options, count: int) -> list[list[str]]:
    array = _mapped(path)
    if names := array.dtype.names:
        return [list(names), *([str(cell) for cell in row] for row in array.reshape(-1)[: count - 1])]
    return [[str(cell) for cell in row] for row in array.reshape(-1, array.shape[-1])[:count]]


def _mapped(path: Path) -> NDArray[Any]:
    with path.open("rb") as file:
        first = npy_format.read_magic(file) == (1, 0)
        shape, fortran, dtype = (npy_format.read_array_header_1_0 if first else npy_format.read_array_header_2_0)(file)
        start = file.tell()
    if dtype.hasobject:
        raise ReadError(f"{path} holds pickled objects, which are never loaded")
    if not (claimed := math.prod(shape) * dtype.itemsize):
        raise ReadError(f"{path} holds no points")
    if claimed != (held := path.stat().st_size - start):
        raise ReadError(f"{path} is damaged: its header claims {claimed} bytes of data, but it holds {held}")
    return np.asarray(np.memmap(path, dtype, "r", start, shape, "F" if fortran else "C"))


def _grid(path: Path, array: NDArray[Any], options: Options, pitch: tuple[float, float]) -> Measurement:
    if array.dtype.names or array.ndim != 2 or array.shape[1] <= 3:
        raise InputError(f"{path}: the option pitch does not apply, as the file is not a grid of heights")
    allow_only(path, ".npy grid", options, "pitch")
    row, column = np.indices(array.shape).reshape(2, -1)
    points = np.column_stack([column * pitch[0], row * pitch[1], array.ravel().astype(np.float64)])
    return without_missing(path, points, options.units, f"a grid of {array.shape[1]} by {len(array)} heights")


def _columns(path: Path, array: NDArray[Any], options: Options) -> NDArray[Any]:
    if array.ndim not in (2, 3):
        held = "a single run of numbers" if array.ndim < 2 else "a stack of several grids"
        raise ReadError(f"{path} holds {held}, not a table with a row for each point")
    if options.columns is not None:
        return array[..., _chosen(path, options, array.shape[-1], [])]
    if array.shape[-1] not in (2, 3):
        raise _why_not_points(path, array)
    return array


def _why_not_points(path: Path, array: NDArray[Any]) -> ReadError:
    """Offers --columns only for a table: three columns of a grid of heights would pass for points."""
    width = array.shape[-1]
    if width == 1:
        return ReadError(f"{path} has one number for each point, which needs two or three coordinates")
    if len(array) in (2, 3):
        return ReadError(f"{path} seems to give each coordinate a row of its own: save it with a row for each point")
    spreads = np.ptp(np.nan_to_num(array.reshape(-1, width)[:10_000].astype(np.float64)), axis=0)
    if width <= WIDEST_TABLE and (array.ndim == 3 or spreads.max() > 10 * spreads.min()):
        return AmbiguousError(f"{path} has {width} columns: say which are the coordinates with --columns", "columns")
    if array.ndim == 3:
        return ReadError(f"{path} holds a stack of several grids, not a table with a row for each point")
    return AmbiguousError(
        f"{path} has {width} columns without names. If it is a grid of heights, give its spacing with --pitch; "
        "if it is a table, save its coordinates alone",
        "pitch",
    )


def _normals(array: NDArray[Any]) -> Floats | None:
    names = array.dtype.names or ()
    parts = [array[names[k]] for k in normal_columns(names)]
    if not parts or any(part.shape != array.shape or part.dtype.kind not in "fiu" for part in parts):
        return None
    return np.stack(parts, axis=-1, dtype=np.float64).reshape(-1, 3)


def _fields(path: Path, array: NDArray[Any], options: Options) -> NDArray[Any]:
    fields = array.dtype.names or ()
    names = [name.lower() for name in fields]
    if options.columns is not None:
        chosen = _chosen(path, options, len(names), names)
    elif {"x", "y"} <= set(names):
        chosen = [names.index(axis) for axis in "xyz" if axis in names]
    else:
        raise AmbiguousError(f"{path} has no fields x and y: say which are the coordinates with --columns", "columns")
    columns = [array[fields[k]] for k in chosen]
    if array.ndim not in (1, 2) or any(c.shape != array.shape or c.dtype.kind not in "fiu" for c in columns):
        raise ReadError(f"{path} must be a table with one real number for each coordinate")
    return np.stack(columns, axis=-1)


def _chosen(path: Path, options: Options, width: int, names: list[str]) -> list[int]:
    """The indices of the columns asked for by name, or by number from 1."""
    asked = re.split(r"[,\s]+", options.columns.strip()) if isinstance(options.columns, str) else options.columns
    chosen = []
    for word in (str(column).lower() for column in asked or ()):
        if word in names:
            chosen.append(names.index(word))
        elif word.isdecimal() and 1 <= int(word) <= width:
            chosen.append(int(word) - 1)
        else:
            raise InputError(f"{path} has no column {word!r}: its columns are numbered from 1 to {width}")
    if len(chosen) not in (2, 3) or len(set(chosen)) < len(chosen):
        raise InputError(f"{path}: columns must name two or three different columns")
    return chosen
