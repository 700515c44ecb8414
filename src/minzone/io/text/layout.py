"""Finding the table in the first lines of a file: its dialect, its header and its first row."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from minzone.errors import ReadError
from minzone.io.text.dialect import SEPARATORS, Dialect, comment, sniff, trimmed
from minzone.io.text.header import Heading, heading, names_coordinates
from minzone.io.units import ANGLES, unit_named

HEAD = 1000  # lines in which the table must start
SAMPLE = 100  # of those, the last so many show what its rows are like
MOST_COLUMNS = 1000

_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{1,4}|\d:\d\d(:\d\d[.,]\d+)?|\d\.? [A-Za-z]{3,9},? (19|20)\d\d")
_NUMBER_START = re.compile(r'"?[-+]?[.,]?\d')
_UNIT_LINE = re.compile(
    r"\b(?:units?|einheit|(?:coordinates|dimensions|values) in)\b[\s:=,;\"\[(]+([^\s,;\"\])]+)", re.I
)
_FOREIGN_UNIT = re.compile(r"ft|feet|foot|mils?|thou|[uµ]in|dm|km", re.I)
_COUNT_LINE = re.compile(r'[\s"]*(\d{1,18})[\s",;|]*', re.A)
_RULE = re.compile(r"[\s,;|+]*([-=_*`]{3}[-=_*`\s,;|+]*)?")


class Layout(NamedTuple):
    dialect: Dialect
    start: int  # how many lines lie above the first row
    headings: list[Heading]  # one for each column; blank without a header
    numeric: list[int]  # the columns that hold numbers
    sample: list[list[str]]  # sound rows, each with a cell for every column
    header: str = ""  # its line
    misfit: str = ""  # a header line that does not match the rows
    unit: str | None = None  # as stated above the table
    stated: int | None = None  # the count of rows, as stated above the table
    sheet: bool = False  # whether the cells come from a sheet, where none can have slipped into another column
    odd_lines: int = 0  # among those that gave the sample, how many have other cells than the rows


def without_side_table(cells: list[str], width: int, sheet: bool) -> list[str]:
    """A row's own cells. More may stand beside them in a sheet, or anywhere after an empty cell."""
    cells = trimmed(cells)
    return cells[:width] if len(cells) > width and (sheet or not cells[width]) else cells


def stated_count(line: str) -> int | None:
    match = _COUNT_LINE.fullmatch(line)
    return int(match[1]) if match else None


def stated_units(lines: Iterable[str]) -> set[str]:
    """The units of length that these lines name: after `Units:` and the like, or standing alone."""
    found: set[str | None] = set()
    for line in lines:
        alone = (comment(line[:200]) or line[:200]).strip(' \t",;|')
        for word in [*_UNIT_LINE.findall(line[:2000]), alone]:
            found.add(unit_named(word) or (word if _FOREIGN_UNIT.fullmatch(word) else None))
    return {unit for unit in found if unit and unit not in ANGLES}


def is_empty(line: str) -> bool:
    """Whether it has nothing but separators, or is a ruled line."""
    return bool(_RULE.fullmatch(line.replace('""', "")))


def find_layout(lines: list[str], name: str, least: int, decimal: str | None, separator: str | None) -> Layout:
    """A row has at least `least` numbers. `decimal` and `separator` are guessed where they are None."""
    places = range(len(lines))
    ending = sorted(islice(_content(lines, reversed(places)), SAMPLE))
    if not ending:
        raise ReadError(f"{name} holds no points" + (f" in its first {HEAD} lines" if len(lines) >= HEAD else ""))
    last = [lines[i] for i in ending]
    long = [line for line in last if len(line) > 2 * MOST_COLUMNS]
    if any(len(re.findall(r"[^\s,;|]+", line)) > 2 * MOST_COLUMNS for line in long):
        raise _too_wide(name)
    dialect = sniff(last[-SAMPLE // 2 :], least, decimal, separator)
    rows = [row for line in last if dialect.count(row := trimmed(dialect.split(line))) >= least]
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    if width > MOST_COLUMNS:
        raise _too_wide(name)
    rows = [row for row in rows if len(row) == width]
    numbers = [dialect.count([row[c] for row in rows]) for c in range(width)]
    numeric = [c for c in range(width) if 2 * numbers[c] >= len(rows)]

    def sound(row: list[str]) -> bool:
        return len(row) == width and dialect.count([row[c] for c in numeric]) == len(numeric)

    sheet = separator is not None
    content = _content(lines, places)
    first = next((i for i in content if sound(without_side_table(dialect.split(lines[i]), width, sheet))), None)
    if first is None or len(numeric) < least or (len(rows) < len(last) / 10 and first < ending[0]):
        raise _no_table(lines, list(_content(lines, places)), name, None if sheet else decimal)
    all_sound = all(numbers[c] == len(rows) for c in numeric)
    sample = (rows if all_sound else list(filter(sound, rows))) or [dialect.split(lines[first])[:width]]
    odd_lines = sum(i > first for i in ending) - len(rows)
    layout = Layout(dialect, first, [Heading()] * width, numeric, sample, sheet=sheet, odd_lines=odd_lines)
    return _with_preamble(layout, lines, [i for i in range(first) if not is_empty(lines[i])])


def _content(lines: list[str], places: Iterable[int]) -> Iterator[int]:
    """Those of the places whose lines are neither empty nor comments."""
    return (i for i in places if not is_empty(lines[i]) and comment(lines[i]) is None)


def _with_preamble(layout: Layout, lines: list[str], above: list[int]) -> Layout:
    """Sorts the lines above the first sound row into titles, a header, a count, and damaged rows."""
    units = [i for i in above[-2:] if _is_unit_row(layout.dialect.split(lines[i]))]
    counts = [i for i in above if stated_count(lines[i]) is not None]
    others = [i for i in above if i not in units and i not in counts]
    at, headings, misfit = _header(layout, lines, others)
    below = [i for i in others if i > at and comment(lines[i]) is None]
    strict = bool(headings) and comment(lines[at]) is None  # under a header, there are only rows
    start = next((i for i in below if strict or resembles_row(lines[i], layout)), layout.start)

    columns = headings or layout.headings
    if units and len(cells := layout.dialect.split(lines[units[-1]])) <= len(columns) + 1:
        if layout.dialect.separator == " ":  # columns without a unit have no cell
            cells = [""] * (len(columns) - len(cells)) + cells
        cells += [""] * len(columns)
        columns = [h._replace(unit=h.unit or unit_named(cell)) for h, cell in zip(columns, cells, strict=False)]
    stated = stated_units(lines[i] for i in above if i < start)
    plain = [i for i in above if i < start and i != at and i not in units and comment(lines[i]) is None]
    nearest = [i for i in plain if not stated_units([lines[i]])][-1:]
    return layout._replace(
        start=start,
        headings=columns,
        sample=[row + [""] * (len(columns) - len(row)) for row in layout.sample],
        header=lines[at] if headings else "",
        misfit=misfit,
        unit=" or ".join(sorted(stated)) or None,
        stated=stated_count(lines[nearest[0]]) if nearest else None,
    )


def _header(layout: Layout, lines: list[str], above: list[int]) -> tuple[int, list[Heading], str]:
    """The header's place or -1, its headings, and its text in their stead if they do not match the rows."""
    dialect, width = layout.dialect, len(layout.headings)
    for i in reversed(above):
        cells = dialect.split(lines[i])
        own = without_side_table(cells, width, layout.sheet and dialect.count(cells) > 0)
        line = lines[i] if own == trimmed(cells) else dialect.separator.join(own)
        readings = [h for h in header_readings(line, dialect) if names_coordinates(h)]
        for headings in readings:
            if len(headings) == width:
                return i, headings, ""
        for headings in readings:
            if len(headings) == width - 1 and 0 not in layout.numeric:  # row names have no heading
                return i, [Heading(), *headings], ""
            if len(headings) > width and dialect.separator != " " and comment(lines[i]) is None:
                return i, headings, ""
        if any(2 * sum(bool(h.role) for h in headings) > len(headings) for headings in readings):
            return i, [], lines[i]
    if above and comment(lines[i := above[-1]]) is None and not resembles_row(lines[i], layout):
        for headings in header_readings(lines[i], dialect):
            if len(headings) == width:
                return i, headings, ""
    return -1, [], ""


def header_readings(line: str, dialect: Dialect) -> list[list[Heading]]:
    """The ways to take a line as a header, which need not be separated as the rows are."""
    words = comment(line)
    texts = [line] if words is None else [words, words.rpartition(":")[2], line]
    ways = []
    for text in texts if len(line) < 40 * MOST_COLUMNS else []:
        ways += [Dialect(mark).split(text) for mark in (dialect.separator, *SEPARATORS) if mark != " " and mark in text]
        ways += [re.split(r"\s{2,}", text.strip()), re.findall(r'"[^"]*"|\S+(?:\s[\[(][^\s\])]*[\])])?', text)]
    ways = [cells for cells in map(trimmed, ways) if len(cells) <= MOST_COLUMNS and not dialect.count(cells)]
    return [[heading(cell[:200]) for cell in cells] for cells in dict.fromkeys(map(tuple, ways))]


def _is_unit_row(cells: list[str]) -> bool:
    return 2 * sum(bool(unit_named(cell)) for cell in cells) > max(2, sum(map(bool, cells)))


def resembles_row(line: str, layout: Layout) -> bool:
    """Whether a line above the first sound row may be a damaged row, which must not pass for a title."""
    dialect, cells = layout.dialect, trimmed(layout.dialect.split(line))
    sound = " ".join(layout.sample[0])
    fractions = len(re.findall(rf"\d\{dialect.decimal}\d", _DATE.sub(" ", line)))
    setting = any(cell.endswith((":", "=")) for cell in cells) and not re.search("[:=] ", sound)
    if setting or (_DATE.search(line) and not fractions and not _DATE.search(sound)):
        return False
    placed = [cells[c] for c in layout.numeric if c < len(cells)]
    numbers, full = dialect.count(placed), len(cells) == len(layout.headings)
    leads = bool(placed and _NUMBER_START.match(placed[0]))
    if not re.search(r"[^\W\deEdD]", line):  # no words
        return bool(re.search(r"\d", line))
    return (
        (full and (numbers >= 2 or (numbers == 1 and (leads or fractions > 0))))
        or (leads and (fractions > 0 or numbers >= 2))
        or fractions >= max(2, len(layout.numeric))
    )


def _too_wide(name: str) -> ReadError:
    return ReadError(
        f"{name} has more than the limit of {MOST_COLUMNS} columns: if it is a grid of heights, give --pitch"
    )


def _no_table(lines: list[str], content: list[int], name: str, decimal: str | None) -> ReadError:
    i = next((i for i in content if _NUMBER_START.match(lines[i].strip())), content[0])
    cause = f"a point is a row of 2 or 3 numbers, but line {i + 1} is {lines[i].strip()[:60]!r}"
    if decimal:
        cause += f" (read with --decimal {decimal!r})"
    return ReadError(f"{name} holds no table of points: {cause}")
