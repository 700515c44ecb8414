"""Telling coordinates from other columns by their values, where no header names them.

Four numbers are x, y, z and a whole-number intensity; an index and x, y, z; or an angle, a radius, and their x and y.
Six or nine are x, y, z with unit normals, colours or both. Seven or ten have an intensity after z too, or an index
before x.
"""

import re

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.io.text.layout import Layout

UNIT_LENGTH = 0.02  # normals printed with two decimals are this near to length 1


class Ambiguous(ReadError):
    """The columns cannot be told without guessing. The message lacks the file's name."""


def check_commas(layout: Layout, chosen: bool) -> None:
    """Refuses commas that have two readings. `chosen`: the caller has counted the columns."""
    dialect, sample = layout.dialect, layout.sample
    columns = [[row[c] for row in sample] for c in layout.numeric]
    if dialect.separator == "," and dialect.decimal == "." and not (layout.header or chosen) and len(columns) > 3:
        whole = all(re.fullmatch(r"[-+]?\d+", cell) for column in columns for cell in column)
        if whole and all(cell.isdigit() for column in columns[::-2][: len(columns) // 2] for cell in column):
            raise Ambiguous(
                f"the commas in {','.join(sample[0])[:60]!r} may be decimal marks as well as separators: "
                "give --decimal , if they are, or --columns if they are not"
            )
    if dialect.decimal == ",":
        marked = [column for column in columns if any("," in cell for cell in column)]
        grouped = all(re.fullmatch(r"-?([1-9]\d{0,2},\d{3}|\d{1,3})", cell) for column in marked for cell in column)
        if grouped and any(re.fullmatch(r"-?\d{3}", cell) for column in marked for cell in column):
            cell = next(cell for cell in marked[0] if "," in cell)
            raise Ambiguous(
                f"the comma in {cell!r} may be a decimal mark or may group thousands: "
                "give --decimal , if it is the first, or else save the file without grouping"
            )


def unnamed_coordinates(layout: Layout, polar: bool) -> list[int]:
    """The columns of the coordinates, in order."""
    headings = layout.headings
    for c, heading in enumerate(headings):
        cells = [row[c] for row in layout.sample if row[c]]
        spoilt = [cell for cell in cells if re.fullmatch(r"[-+]?\d+|\W?\d*[.,]\d+[^.:]*|#.*[!?A]|N/?A", cell)]
        if c not in layout.numeric and heading.role is None and 2 * len(spoilt) > len(cells):
            raise Ambiguous(
                f"column {c + 1} holds {spoilt[0][:40]!r}, which is not a plain number like the others: "
                "mend it, or leave it out with --columns"
            )
        if heading.role in ("angle", "radius") and not polar and len(layout.numeric) <= 3:
            raise Ambiguous(
                f"column {c + 1} ({heading.text}) suggests a polar trace: "
                "say which columns it has, as in --columns angle=1,radius=2 or --columns x=1,y=2"
            )
    columns = [c for c in layout.numeric if headings[c].role not in ("index", "label", "other")]
    values = _values(layout, layout.numeric)
    left_out = [k for k, c in enumerate(layout.numeric) if c not in columns]
    if len(columns) < 2 or (len(columns) == 2 and not all(_counts(values[:, k]) for k in left_out)):
        raise Ambiguous(f"the header {layout.header.strip()[:60]!r} names no coordinates: choose them with --columns")
    for c in columns:
        if headings[c].role in ("x", "y", "z") and "xyz".index(str(headings[c].role)) not in (columns.index(c), 2):
            raise Ambiguous(f"only column {c + 1} ({headings[c].text}) is named as a coordinate: give --columns")
    return [columns[k] for k in _by_values(_values(layout, columns), [c + 1 for c in columns], polar)]


def _values(layout: Layout, columns: list[int]) -> Floats:
    values = np.array([[layout.dialect.number(row[c]) for c in columns] for row in layout.sample], np.float64)
    finite: Floats = np.clip(values[np.isfinite(values[:, :3]).all(axis=1)], -1e100, 1e100)
    return finite


def _by_values(values: Floats, numbers: list[int], polar: bool) -> range:
    width, whole = values.shape[1], (values == np.round(values)).all(axis=0)

    def option(first: int, count: int) -> str:
        return "--columns " + ",".join(map(str, numbers[first : first + count]))

    if width == 2 or (width == 3 and polar):
        return range(width)
    if width == 4 and len(values) > 2 and _follow_from_a_trace(values):
        if polar:
            return range(2)
        if values[:, 1].min() > 10 * np.ptp(values[:, 1]):
            return range(2, 4)
    if width > 3 and _may_be_angles(values[:, 0]) and not (whole[0] and _counts(values[:, 0])):
        raise Ambiguous(
            f"column {numbers[0]} rises in even steps, so it may be an angle, beside {width - 1} more columns: "
            "name them in a header, such as angle and radius, or x, y and z"
        )
    counts = _counts(values[:, 0]) and len(values) >= (5 if whole[1:3].any() else 3)
    if counts and (width == 4 or are_extras(values[:, 4:])) and not whole[1:3].all() and not _intensities(values[:, 3]):
        return range(1, 4)
    stands_out = whole[0] and not whole[1:3].any() and len(values) > 2
    steps_by_one = stands_out and np.mean(np.diff(values[:, 0]) == 1) > 0.6
    if (counts or steps_by_one or (stands_out and width in (4, 7))) and not (width > 4 and are_alike(values[:, 1:])):
        raise Ambiguous(
            f"column {numbers[0]} holds whole numbers that may be an index or a coordinate: "
            f"give {option(1, 3)} if it is an index, or {option(0, 3)} if it is x"
        )
    intensity = width == 4 and not whole[:3].any() and _intensities(values[:, 3])
    if width == 3 or intensity or (width == 6 and len(values) and _normals(values[:, 3:])):
        return range(3)
    extras = len(values) > 0 and are_extras(values[:, 3:]) and not _normals(values[:, :3])
    if extras and not (_colours(values) and are_alike(values)):
        return range(3)
    if extras or are_alike(values) or (width > 4 and are_alike(values[:, 1:])):
        raise Ambiguous(
            f"its {width} columns of numbers are much alike, as in a grid of heights: give --pitch if it is one. "
            "If each row is a point, or each column, name the coordinates in a header"
        )
    raise Ambiguous(
        f"it has {width} columns of numbers, and no header says what they are: if each row is a point, give the "
        "numbers of its coordinates' columns with --columns; if it is a grid of heights, give --pitch"
    )


def unnamed_normals(layout: Layout, columns: list[int]) -> tuple[int, ...]:
    """The first three of these columns in a row that hold unit vectors, if any do."""
    for first in range(len(columns) - 2):
        if _normals(_values(layout, columns[first : first + 3])) and (len(columns) - first) % 3 == 0:
            return tuple(columns[first : first + 3])
    return ()


def are_extras_of(layout: Layout, columns: list[int]) -> bool:
    return len(columns) > 2 and are_extras(_values(layout, columns))


def are_alike(values: Floats) -> bool:
    """Whether the columns are of one kind: they vary about as much, and about one level or along one slope."""
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < 2:
        return False
    spreads, steps = values.std(axis=0), np.diff(values.mean(axis=0))
    usual = np.sqrt((spreads**2).mean())
    steady = len(steps) > 2 and np.ptp(steps) <= np.abs(steps).mean()
    return bool((np.abs(steps).max() <= 4 * usual or steady) and usual <= 15 * spreads.min())


def _follow_from_a_trace(values: Floats) -> bool:
    """Whether the last two columns are the x and y of an angle in degrees and a radius."""
    traced = values[:, 1] * np.exp(1j * np.radians(values[:, 0]))
    return bool((np.abs(traced - values[:, 2] - 1j * values[:, 3]) < 1e-3 * np.abs(values[:, 1]).max()).all())


def _may_be_angles(column: Floats) -> bool:
    steps = np.diff(column)
    return len(column) > 7 and 0 <= column[0] < 90 < column[-1] <= 360 and bool(np.ptp(steps) < 0.02 * steps.min())


def _counts(column: Floats) -> bool:
    return len(column) > 1 and column[0] % 1 == 0 and bool((np.diff(column) == 1).all())


def _intensities(column: Floats) -> bool:
    return bool((column == np.round(column)).all() and np.ptp(column) > 0)


def are_extras(values: Floats) -> bool:
    """Whether these are what scanners write after x y z: normals and colours, perhaps after an intensity."""
    if values.shape[1] in (4, 7):
        return not _normals(values[:, 1:4]) and are_extras(values[:, 1:])
    triples = [values[:, k : k + 3] for k in range(0, values.shape[1], 3)]
    return values.shape[1] in (3, 6) and all(_normals(triple) or _colours(triple) for triple in triples)


def _normals(values: Floats) -> bool:
    lengths = np.linalg.norm(values, axis=1)
    known = lengths[lengths > 0]
    return len(known) > 0 and bool((abs(known - 1) < UNIT_LENGTH).all())


def _colours(values: Floats) -> bool:
    most = 255 if (values == np.round(values)).all() else 1
    return bool(((values >= 0) & (values <= most)).all())
