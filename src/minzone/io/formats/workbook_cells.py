"""What a sheet's cells mean: which are numbers, the decimal mark of those stored as text, and merged cells.

A cell that is merged over several rows holds for each of them, and one over several columns stands in the first. Text
may have decimal commas, also beside real numbers. Without `decimal`, a column is refused if a mark may group thousands,
as in 998.5 and "1,002", or if an import seems to have dropped one, as in "0,998" and 1002.
"""

import re
from collections import defaultdict
from statistics import median
from typing import Any

from minzone.errors import AmbiguousError
from minzone.io.formats.workbook_survey import Area
from minzone.io.text.header import heading, names_coordinates

DATE, ERROR = "<date>", "<error: "  # what stands for such cells

_SIGN, _EXPONENT = r"\s*[-+\u2212\u2013]?", r"([eEdD][-+]?\d+)?\s*"
_NUMBER = re.compile(rf"{_SIGN}[.,]?\d([\d.,]|['\xa0\u202f](?=\d))*{_EXPONENT}")
_WITH_COMMA = re.compile(rf"{_SIGN}(\d{{1,3}}([.'\xa0\u202f]\d{{3}})+|\d*),\d+{_EXPONENT}")
_THOUSANDS = re.compile(rf"{_SIGN}([1-9]\d{{0,2}})[.,](\d{{3}})\s*")  # or a number with three decimals
_FRACTION = re.compile(rf"{_SIGN}0,\d{{3,}}\s*")
_SWAPPED = str.maketrans(",.", ".,")

Rows = list[list[Any]]


def as_text(cell: Any) -> str:
    if isinstance(cell, str | bool):
        return str(cell)
    return repr(cell).removesuffix(".0") if isinstance(cell, int | float) else DATE


def is_number(cell: Any) -> bool:
    """Also if it is stored as text."""
    return bool(_NUMBER.fullmatch(cell)) if isinstance(cell, str) else type(cell) in (int, float)


def numbers(row: list[Any]) -> int:
    return sum(map(is_number, row))


def put(rows: Rows, row: int, column: int, cell: Any) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = cell


def to_decimal_points(rows: Rows, where: str, decimal: str | None) -> bool:
    """Rewrites the numbers that are stored as text with decimal commas, and says whether there are any."""
    if decimal == ".":
        return False
    pattern = _NUMBER if decimal else _WITH_COMMA
    found = [(row, k) for row in rows for k, cell in enumerate(row) if type(cell) is str and pattern.fullmatch(cell)]
    commas = [row[k] for row, k in found if "," in row[k]]
    if commas and not decimal:
        certain = not all(map(_THOUSANDS.fullmatch, commas))
        for cells in _columns(rows).values():
            if doubt := _doubt(cells, certain):
                raise AmbiguousError(f"{where}, {doubt}", "decimal")
    for row, k in found:
        row[k] = row[k].translate(_SWAPPED)
    return bool(commas)


def _columns(rows: Rows) -> dict[int, dict[int, Any]]:
    """The numbers in the rows that have several, by column and then by the row's number."""
    columns: defaultdict[int, dict[int, Any]] = defaultdict(dict)
    for number, row in enumerate(rows, 1):
        if len(own := [k for k, cell in enumerate(row) if is_number(cell)]) > 1:
            for k in own:
                columns[k][number] = row[k]
    return columns


def _doubt(column: dict[int, Any], certain: bool) -> str | None:
    """Why a column cannot be read with decimal commas. `certain`: some comma on the sheet can be nothing else."""
    texts = {row: cell for row, cell in column.items() if isinstance(cell, str)}
    commas = {row: cell for row, cell in texts.items() if _WITH_COMMA.fullmatch(cell)}
    if not commas:
        return None
    points = {row: cell for row, cell in texts.items() if "." in cell and row not in commas}
    sizes = {row: abs(cell) for row, cell in column.items() if row not in texts and cell}
    for row, cell in points.items():
        if _THOUSANDS.fullmatch(cell):
            return (
                f"row {row}: the text {cell!r} stands among decimal commas, so its point may mark decimals or "
                "thousands; store the cells as numbers"
            )
    whole = bool(sizes) and all(size >= 1000 and size % 1 == 0 for size in sizes.values())
    if whole and all(map(_FRACTION.fullmatch, commas.values())):
        return (
            f"row {min(sizes)}: {as_text(column[min(sizes)])} stands among texts such as {commas[min(commas)]!r}, so "
            "the spreadsheet seems to have taken its decimal comma for a mark of thousands; read the original file"
        )
    usual = median(sizes.values()) if sizes else 0
    for row, cell in commas.items():
        if not certain and (digits := _THOUSANDS.fullmatch(cell)):
            large = int(digits[1] + digits[2])
            if points or usual > large / 30:  # nearer to the large reading than to the small one, by ratio
                return (
                    f"row {row}: the comma in the text {cell!r} may mark decimals or thousands, to judge by its "
                    "column; store the cells as numbers, or give --decimal ',' if it marks decimals"
                )
    return None


def fill_merged(rows: Rows, areas: list[Area]) -> int:
    """Gives a merged cell's value to each row of numbers that it spans, and counts the cells that have such rows.

    It stays in its first column. A merged heading also goes to the row that names the coordinates; titles stay put.
    """
    areas = [area for area in areas if _cell(rows, area.row, area.column) != ""]
    areas.sort(key=lambda area: not is_number(rows[area.row][area.column]))  # a row may need these to be a point
    count = 0
    for top, column, height, _ in areas:
        value, filled = rows[top][column], False
        for i in range(top + 1, min(top + height, len(rows))):
            covered = _cell(rows, i, column)
            if not rows[i] or is_number(covered) or as_text(covered).startswith(ERROR):
                continue
            if found := numbers(rows[i]):
                if found > 1 or is_number(value) or numbers(rows[top]) == 1:
                    put(rows, i, column, value)
                    filled = True
            elif not is_number(value) and names_coordinates([heading(as_text(cell)[:200]) for cell in rows[i]]):
                put(rows, i, column, value)
        if filled and all(cell == "" for k, cell in enumerate(rows[top]) if k != column):
            rows[top][column] = ""  # a label that starts above its first point
        count += filled
    return count


def _cell(rows: Rows, row: int, column: int) -> Any:
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
