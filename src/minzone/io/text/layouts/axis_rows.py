"""A report that gives each coordinate a line of its own, in which a cell or a word names the axis."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from minzone.errors import AmbiguousError, ReadError
from minzone.io.measurement import Measurement, Options
from minzone.io.text.dialect import Dialect, comment, trimmed
from minzone.io.text.document import Document
from minzone.io.text.header import heading, names_coordinates
from minzone.io.text.layout import header_readings, is_empty
from minzone.io.text.layouts.gathering import RESULTS, Gathering
from minzone.io.units import unit_named

_LAYOUT = "a report with one coordinate to a line"
_AXIS = re.compile(r"(?=[CPXYZ])(?<![^\W_])(?:coord|pos)?([XYZ])(?:coord|pos)?(?![^\W_])", re.I)
_FILLER = re.compile(
    r"(?<![^\W_])(pos(ition)?|coord(inate)?|koord(inate)?|axis|achse|value|wert|loc(ation)?)\b\.?", re.I
)
_MEASURED = re.compile(r"(act(ual)?|meas(ured)?|ist(wert|ma(ß|ss))?|messwert|value|result|wert)\.?( value)?")
_STATISTICS = re.compile(r"\b(mean|average|mittelwert)\b.*\b(min|max|range|sigma|std)", re.I)


class _Row(NamedTuple):
    line: int
    axis: str
    cells: list[str]
    at: int  # the cell that names the axis
    numbers: list[int]  # the cells that hold numbers: those after it, if there are any
    title: str  # the last line of words above it


def read(document: Document, options: Options) -> Measurement | None:
    lines = [line[:400] for line in document.head[-60:] if not is_empty(line) and comment(line) is None]
    marked = [line for line in lines if len(_AXIS.findall(line)) == 1 and re.search(r"\d", line)]
    if len(marked) < 2 or 4 * len(marked) < len(lines) or _names_several_columns(options):
        return None
    dialect = document.dialect(marked, 1, options.decimal)
    if not _is_such_a_report(document, dialect):
        return None
    rows, header, others = _sorted_lines(document.lines, dialect)
    found = Gathering(document, options)
    usual = Counter(len(row.numbers) for row in rows).most_common(1)[0][0]
    column = _value_column(document, header, usual, options)
    values: dict[int, tuple[int, float]] = {}
    for row in rows:
        at = _value_cell(row, header, column, usual, dialect)
        if at is not None and (value := dialect.number(row.cells[at])) is not None:
            values[row.line] = at, value
            found.units |= {unit for cell in row.cells[at + 1 :] if len(cell) > 1 and (unit := unit_named(cell))}
        elif not options.skip_damaged:  # else its point is counted, as one that lacks a coordinate
            found.damaged(row.line, f"it holds no measured value of {row.axis}, or not where the others do")
    if column is not None and (unit := heading(header[column]).unit):
        found.units.add(unit)
    _gather(found, rows, values, header, dialect)
    return found.measurement(_LAYOUT, others)


def _names_several_columns(options: Options) -> bool:
    columns = options.columns
    return columns is not None and len(re.split(r"\s*,\s*|\s+", columns) if isinstance(columns, str) else columns) > 1


def _is_such_a_report(document: Document, dialect: Dialect) -> bool:
    """Not a table whose labels hold such letters, nor a report that lists points under its results."""
    rows, header, others = _sorted_lines(document.head, dialect)
    if any(names_coordinates(headings) for line in others[:200] for headings in header_readings(line, dialect)):
        return False
    bare = [cells for line in others if len(cells := trimmed(dialect.split(line))) == dialect.count(cells) > 1]
    if len(bare) > 2 or not rows:
        return False
    axes = "".join(row.axis for row in rows)
    in_turn = 2 * len(re.findall("xy|yz|xz", axes)) > len(axes) / 2 > 1
    return bool(_measured_columns(header)) or in_turn or all(len(row.numbers) == 1 for row in rows)


def _sorted_lines(lines: list[str], dialect: Dialect) -> tuple[list[_Row], list[str], list[str]]:
    """The rows of coordinates, the cells of the header above them, and the other lines."""
    rows: list[_Row] = []
    header: list[str] = []
    others, title = [], ""
    for index, line in enumerate(lines):
        cells = [] if comment(line) is not None or is_empty(line) else trimmed(dialect.split(line))
        places = [c for c, cell in enumerate(cells) if _AXIS.search(cell)]
        numbers = [c for c, cell in enumerate(cells) if dialect.number(cell) is not None]
        if len(places) == 1 == len(_AXIS.findall(line)) and re.search(r"\d|nan", line, re.I) and len(cells) > 1:
            own = [c for c in numbers if c > places[0]] or numbers
            if own or (rows and places[0] == rows[-1].at):
                rows.append(_Row(index, _AXIS.findall(line)[0].lower(), cells, places[0], own, title))
                continue
        others.append(line)
        if rows and _STATISTICS.search(line):  # a summary follows, under the same names
            break
        if len(cells) > 1 and not numbers and _measured_columns(cells):
            header = header if rows else cells
        elif len(numbers) < 2 and cells:
            title = " ".join(filter(None, cells))
    return rows, header, others


def _measured_columns(header: list[str]) -> list[int]:
    names = [heading(cell[:200]).name for cell in header]
    found = [c for c, name in enumerate(names) if _MEASURED.fullmatch(name)]
    return [c for c in found if names[c] not in ("value", "result", "wert")] or found


def _value_column(document: Document, header: list[str], usual: int, options: Options) -> int | None:
    """Its place in the header. None if the rows have only one number."""
    if options.columns is not None:
        wanted = str(options.columns if isinstance(options.columns, str) else options.columns[0]).strip().lower()
        names = [cell.lower() for cell in header]
        if wanted not in names:
            raise AmbiguousError(
                f"{document.name} is {_LAYOUT}: --columns takes the heading of the measured values", "columns"
            )
        return names.index(wanted)
    if len(measured := _measured_columns(header)) == 1:
        return measured[0]
    if usual != 1:
        raise ReadError(
            f"{document.name} is {_LAYOUT}, each with {usual} numbers, and no heading says which is the measured "
            "coordinate: head that column Actual, or export the points with one to a row"
        )
    return None


def _value_cell(row: _Row, header: list[str], column: int | None, usual: int, dialect: Dialect) -> int | None:
    if column is not None and (dialect.separator != " " or len(row.cells) == len(header) == usual + 1):
        return column if column < len(row.cells) else None
    if len(row.numbers) != usual:
        return None
    if column is None or usual == 1:
        return row.numbers[0]
    place = column - (len(header) - usual)  # names may hold spaces, so the numbers are counted from the right
    return row.numbers[place] if place >= 0 else None


def _gather(
    found: Gathering, rows: list[_Row], values: dict[int, tuple[int, float]], header: list[str], dialect: Dialect
) -> None:
    """Rows belong to one point if their other cells agree. Whole numbers count too, unless they number the rows."""
    axes = sorted({row.axis for row in rows})
    if len(axes) < 2:
        raise ReadError(f"{found.document.name} is {_LAYOUT}, but gives only {axes[0]}: a point needs two or three")
    ways = [_points(rows, values, dialect, with_numbers) for with_numbers in (True, False)]
    points = max(ways, key=lambda way: sum(len(point) == len(axes) for point in way))
    patterns = Counter("".join(sorted(point)) for point in points if len(point) > 1)
    if sum(patterns.values()) < len(points) / 4:
        raise ReadError(f"{found.document.name} is {_LAYOUT}, but its lines do not pair up into points by their names")
    if "".join(axes) not in patterns:  # a few heights, say, beside points in the plane
        axes = list(patterns.most_common(1)[0][0])
    labels = [_label(next(iter(point.values())), header, dialect) for point in points]
    kinds = {re.sub(r"\d", "", label) for label, point in zip(labels, points, strict=True) if len(point) == len(axes)}
    for label, point in zip(labels, points, strict=True):
        line = max(row.line for row in point.values())
        if sorted(point) == axes and all(row.line in values for row in point.values()):
            found.add(line, [values[point[axis].line][1] for axis in axes], label)
        elif len(point) == 1 and kinds and re.sub(r"\d", "", label) not in kinds:
            found.left_out[RESULTS] += 1
        else:
            found.damaged(line, f"its point lacks one of the coordinates {', '.join(axes)}")


def _points(
    rows: list[_Row], values: dict[int, tuple[int, float]], dialect: Dialect, with_numbers: bool
) -> list[dict[str, _Row]]:
    named: defaultdict[tuple[str, ...], list[_Row]] = defaultdict(list)
    for row in rows:
        value = values[row.line][0] if row.line in values else row.at + 1
        before = row.cells[:value] if value > row.at else row.cells[value + 1 :]
        words = [
            _without_axis(cell) for cell in before if dialect.number(cell) is None or (with_numbers and cell.isdigit())
        ]
        named[tuple(filter(None, words)) or (row.title,)].append(row)
    points: list[dict[str, _Row]] = []
    for own in named.values():
        order = "".join(row.axis for row in own)
        if len(own) > 3 and re.fullmatch("x*y*z*", order) and len(set(Counter(order).values())) == 1:
            count = order.count(order[0])  # all of one axis, and then all of the next
            points += [{row.axis: row for row in own[k::count]} for k in range(count)]
            continue
        cycle = list(dict.fromkeys(order))
        for last, row in zip([None, *own], own, strict=False):
            if last is None or cycle.index(row.axis) <= cycle.index(last.axis):
                points.append({})
            points[-1][row.axis] = row
    return sorted(points, key=lambda point: min(row.line for row in point.values()))


def _without_axis(cell: str) -> str:
    return _FILLER.sub("", _AXIS.sub("", cell)).strip(" .:_-=/()")


def _label(row: _Row, header: list[str], dialect: Dialect) -> str:
    if dialect.separator != " ":
        named = [c for c, cell in enumerate(header[: len(row.cells)]) if re.search("label|name", cell, re.I)]
        if named and (label := _without_axis(row.cells[named[0]])):
            return label
    before = row.cells[: row.numbers[0] if row.numbers else row.at + 1]
    return " ".join(filter(None, (_without_axis(cell) for cell in before if dialect.number(cell) is None))) or row.title
