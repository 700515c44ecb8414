"""A matrix of heights, such as a profiler's map or a printer's probed bed. Columns run along x, and rows along y."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from minzone.errors import AmbiguousError, ReadError
from minzone.geometry.arrays import Floats
from minzone.geometry.units import MILLIMETRES
from minzone.io.measurement import MISSING, Measurement, Options
from minzone.io.text.dialect import Dialect, comment, trimmed
from minzone.io.text.document import Document
from minzone.io.text.header import names_coordinates
from minzone.io.text.layout import header_readings, is_empty, stated_units
from minzone.io.text.layouts.gathering import one_unit, refuse_radius
from minzone.io.text.layouts.grid_settings import Settings, is_grid_title, names_settings, settings_of

_PREFIX = re.compile(r"^(#\*#|Recv:|echo:)\s*")  # as printers' firmware and consoles put before each line
_GAP = re.compile(r"|[-.*=?]+|n/?a|bad|null|none", re.I)  # what stands where nothing was measured


class _Matrix(NamedTuple):
    first: int  # its line
    rows: list[list[str]]
    dialect: Dialect
    others: list[str]  # the lines above and below


def read_stated(document: Document, options: Options) -> Measurement | None:
    """A grid that the caller or the lines above it declare."""
    if options.pitch is not None and options.columns is not None:
        raise ReadError(f"{document.name}: --pitch reads every column as heights, so it does not go with --columns")
    if options.pitch is None:
        top = [line[:300] for line in document.head[:60]]
        if options.columns is not None or not any(map(is_grid_title, top)):
            return None
        dialect = document.dialect(document.content[-20:], 2, options.decimal)
        top = [] if any(map(names_settings, top)) else top
        if any(names_coordinates(headings) for line in top for headings in header_readings(line, dialect)):
            return None
    if (matrix := _matrix(document, options)) is None:
        if options.pitch is None:
            return None
        raise ReadError(f"{document.name} holds no grid of heights, which --pitch is for: no two rows of numbers")
    settings = settings_of(matrix.others)
    if options.pitch is None and len(matrix.rows[-1]) <= 3 < len(matrix.rows) and not settings.says_grid:
        return None  # x, y and z, under such a title
    return _with_border(document, matrix, options) or _with_pitch(document, matrix, settings, options)


def read_bordered(document: Document, options: Options) -> Measurement | None:
    """A grid whose first row holds x, and whose first column holds y."""
    if options.columns is not None or len(document.content) < 3:
        return None
    dialect = document.dialect(document.content[-20:], 3, options.decimal)
    rows = [cells for line in document.content[:60] if dialect.count(cells := trimmed(dialect.split(line))) > 1]
    if len(rows) < 3 or _border(rows, dialect) is None or (matrix := _matrix(document, options)) is None:
        return None
    return _with_border(document, matrix, options)


def _matrix(document: Document, options: Options) -> _Matrix | None:
    """The longest run of lines that hold numbers and gaps, and no words."""
    lines = [_PREFIX.sub("", line) for line in document.lines]
    filled = [index for index, line in enumerate(lines[:60]) if not is_empty(line)]
    settings = {below for above, below in pairwise(filled) if names_settings(lines[above])}
    numeric = [line for line in lines[:2000] if re.match(r'[\s",;]*[-+]?[.,]?\d[-+\d.,;\seE"]+$', line[:200])]
    dialect = document.dialect(numeric[-20:], 2, options.decimal)
    runs: list[list[tuple[int, list[str]]]] = [[]]
    for index, line in enumerate(lines):
        cells = [] if is_empty(line) or comment(line) is not None else dialect.split(line)
        is_row = 2 * sum(_is_height(cell, dialect) for cell in cells[1:9]) >= len(cells[1:9]) > 0
        if is_row and _leads(cells, dialect) and index not in settings:
            runs[-1].append((index, cells))
        elif cells and runs[-1]:
            runs.append([])
    run = max(runs, key=lambda own: sum(len(cells) for _, cells in own))
    if len(run) < 2:
        return None
    width = max(len(trimmed(cells)) for _, cells in run)
    if rest := [own for own in runs if own is not run and any(len(trimmed(cells)) == width > 3 for _, cells in own)]:
        raise ReadError(f"{document.at(rest[0][0][0])}: the grid of heights is in several parts: keep one to a file")
    others = lines[: run[0][0]] + lines[run[-1][0] + 1 :]
    return _Matrix(run[0][0], [cells[:width] for _, cells in run], dialect, others)


def _is_height(cell: str, dialect: Dialect) -> bool:
    return dialect.number(cell) is not None or bool(_GAP.fullmatch(cell))


def _leads(cells: list[str], dialect: Dialect) -> bool:
    """Whether the first cell is a height or a border's corner, and not the name of a setting."""
    return _is_height(cells[0], dialect) or bool(re.fullmatch(r"[xy]\s*[\\/]\s*[xy]", cells[0], re.I))


def _border(rows: list[list[str]], dialect: Dialect) -> tuple[Floats, Floats] | None:
    """The x and y of a border, if the first row and column run steadily and the corner between them is no height."""
    top, width = rows[0], len(rows[1])
    if not (len(top) == width - 1 or (len(top) == width and not dialect.number(top[0]))) or width < 3:
        return None
    x, y = (
        np.array([dialect.number(cell) for cell in cells], np.float64)
        for cells in (top[1 - width :], [r[0] for r in rows[1:]])
    )
    if not (np.abs([*x, *y]) < 1e100).all():
        return None
    steps = [np.diff(values) for values in (x, y)]
    if not all(len(own) and ((own > 0).all() or (own < 0).all()) for own in steps):
        return None
    is_even = all(np.ptp(own) <= 0.02 * np.abs(own).max() for own in steps)
    has_corner = len(top) == width and dialect.number(top[0]) is None
    if not (has_corner or (is_even and (width > 4 or len(top) < width))):
        return None
    # Heights vary far less than the border does. A damaged first row of points does not pass this.
    inner = np.array([dialect.number(cell) for row in rows[1:20] for cell in row[1:]], np.float64)
    inner = inner[np.abs(inner) < 1e100]
    return (x, y) if len(inner) and ((has_corner and is_even and width > 4) or np.ptp(inner) < np.ptp(x)) else None


def _with_border(document: Document, matrix: _Matrix, options: Options) -> Measurement | None:
    if (border := _border([trimmed(matrix.rows[0]), *matrix.rows[1:]], matrix.dialect)) is None:
        return None
    heights = _heights(document, matrix._replace(first=matrix.first + 1, rows=[row[1:] for row in matrix.rows[1:]]))
    x, y = border
    if all(np.array_equal(np.sort(own) - own.min(), np.arange(len(own))) and own.min() in (0, 1) for own in border):
        if options.pitch is None:  # they only number the rows and columns
            raise _no_pitch(document, heights)
        x, y = x * options.pitch[0], y * options.pitch[1]
    elif options.pitch is not None:
        raise ReadError(f"{document.name} gives x and y along the border of its grid, so it takes no --pitch")
    if re.match(r"x\s*[\\/]", matrix.rows[0][0], re.I):  # the corner says that the column holds x
        x, y, heights = y, x, heights.T
    return _points(document, x, y, heights, one_unit(document.name, stated_units(matrix.others), options), options)


def _with_pitch(document: Document, matrix: _Matrix, settings: Settings, options: Options) -> Measurement:
    heights = _heights(document, matrix, settings.unprobed)
    rows, columns = heights.shape
    if settings.counts not in (None, (columns, rows)):
        raise ReadError(f"{document.name} states a grid of {settings.counts}, but holds {columns} by {rows} heights")
    unit = one_unit(document.name, settings.height_units or stated_units(matrix.others), options)
    if (pitch := options.pitch) is None:
        if (pitch := settings.pitch(columns, rows)) is None:
            raise _no_pitch(document, heights)
        if settings.lateral_units and not unit:
            raise AmbiguousError(
                f"{document.name} is a grid that does not say the unit of its heights: give --units", "units"
            )
        if settings.lateral_units and unit:
            x_unit, y_unit = (MILLIMETRES[own] / MILLIMETRES[unit] for own in settings.lateral_units)
            pitch = pitch[0] * x_unit, pitch[1] * y_unit
    x, y = settings.origin[0] + pitch[0] * np.arange(columns), settings.origin[1] + pitch[1] * np.arange(rows)
    return _points(document, x, y, heights, unit, options)


def _no_pitch(document: Document, heights: Floats) -> ReadError:
    return AmbiguousError(
        f"{document.name} is a grid of {heights.shape[1]} by {heights.shape[0]} heights that does not say how far "
        "apart they lie: give --pitch, in the unit of the heights",
        "pitch",
    )


def _heights(document: Document, matrix: _Matrix, unprobed: str | None = None) -> Floats:
    width, dialect = max(map(len, matrix.rows)), matrix.dialect
    heights = np.empty((len(matrix.rows), width))
    for number, cells in enumerate(matrix.rows):
        place = f"{document.name}, row {number + 1} of the grid"
        if len(cells) != width:
            raise ReadError(f"{place} has {len(cells)} heights, but the others have {width}")
        for column, cell in enumerate(cells):
            value = None if cell == unprobed else dialect.number(cell)
            if (value is None and cell != unprobed and not _GAP.fullmatch(cell)) or value in (np.inf, -np.inf):
                raise ReadError(f"{place}: {cell[:40]!r} is no height")
            heights[number, column] = np.nan if value is None else value
    return heights


def _points(
    document: Document, x: Floats, y: Floats, heights: Floats, unit: str | None, options: Options
) -> Measurement:
    refuse_radius(document.name, options)
    if heights.shape != (len(y), len(x)):
        raise ReadError(f"{document.name}: the border of its grid does not match its heights")
    rows, columns = np.nonzero(~np.isnan(heights))
    if not len(rows):
        raise ReadError(f"{document.name} holds no points: every height of its grid is missing")
    notes = [f"a grid of {len(x)} by {len(y)} heights"]
    if missing := heights.size - len(rows):
        notes.append(f"left out as missing: {missing}")
    points = np.column_stack([x[columns], y[rows], heights[rows, columns]])
    return Measurement(points, unit, notes=tuple(notes), left_out={MISSING: missing})
