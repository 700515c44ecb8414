"""Workbooks: one sheet's cells, which are then understood as any other table.

Errors, formulas that were never calculated, dates and truth values are no numbers, and so make a damaged row. A
workbook with a password is refused.
"""

from dataclasses import replace
from io import StringIO
from pathlib import Path
from typing import Any

from minzone.errors import AmbiguousError, ReadError
from minzone.io.formats import workbook_gaps
from minzone.io.formats.guards import needing, reading
from minzone.io.formats.workbook_cells import DATE, ERROR, Rows, as_text, fill_merged, numbers, put, to_decimal_points
from minzone.io.formats.workbook_survey import Area, Survey, surveyed
from minzone.io.measurement import DAMAGED, Measurement, Options
from minzone.io.text.cells import from_cells

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # xls, and any workbook with a password


def read(path: Path, options: Options) -> Measurement:
    sheets, survey = _sheets(path)
    name = _choose(path, sheets, options.sheet)
    rows, where, notes = sheets[name], f"{path}, sheet {name!r}", [f"sheet {name!r}"]
    if to_decimal_points(rows, where, options.decimal):
        notes.append("decimal commas")
    if merged := fill_merged(rows, survey.merged[name]):
        notes.append(f"merged cells taken for each of their rows: {merged}")
    for row in rows:
        row[:] = map(as_text, row)
    if lost := _lost_first_rows(rows):
        if not options.skip_damaged:
            raise ReadError(f"{where}, row {lost[0] + 1} has errors or dates for numbers; --skip-damaged leaves it out")
        for i in lost:
            rows[i] = []
        notes.append(f"damaged rows dropped above the first point: {len(lost)}")
    found = from_cells(rows, where, options._replace(sheet=None, decimal="." if options.decimal else None))
    left_out = found.left_out | {DAMAGED: found.left_out.get(DAMAGED, 0) + len(lost)}
    return replace(found, dropped=found.dropped + len(lost), left_out=left_out, notes=(*notes, *found.notes))


def first_rows(path: Path, options: Options, count: int) -> list[list[str]]:
    sheets, _ = _sheets(path)
    rows = [row for row in sheets[_choose(path, sheets, options.sheet)] if row]
    return [list(map(as_text, row)) for row in rows[:count]]


def _sheets(path: Path) -> tuple[dict[str, Rows], Survey]:
    with reading(path, "workbook"):
        with path.open("rb") as file:
            start = file.read(4)
        if not start.startswith((b"PK", COMPOUND_FILE)):
            raise ReadError(f"{path} is not a workbook; if it holds text, give it the extension .txt")
        return _binary_sheets(path) if start == COMPOUND_FILE else _zipped_sheets(path)


def _zipped_sheets(path: Path) -> tuple[dict[str, Rows], Survey]:
    with needing("python-calamine", "xlsx", path):
        from python_calamine import CalamineWorkbook, SheetTypeEnum
    survey = surveyed(path)
    sparse = workbook_gaps.is_sparse(survey)
    source = workbook_gaps.closed(survey) if sparse else path.open("rb")
    with source, CalamineWorkbook.from_filelike(source) as book:  # by content, not by extension
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets: dict[str, Rows] = {name: book.get_sheet_by_name(name).to_python(False) for name in names}
    if sparse:
        sheets = {name: workbook_gaps.reopened(rows, survey.places[name]) for name, rows in sheets.items()}
    for name, rows in sheets.items():
        for (row, column), shown in survey.errors[name].items():
            put(rows, row, column, _error(shown))
    return sheets, survey


def _binary_sheets(path: Path) -> tuple[dict[str, Rows], Survey]:
    """By xlrd, which tells an error from an empty cell, as python-calamine does not."""
    with needing("xlrd", "xlsx", path):
        import xlrd
    contents = path.read_bytes()
    if "EncryptedPackage".encode("utf-16-le") in contents:
        raise ReadError(f"{path} is protected by a password; save it without one")

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _error(xlrd.error_text_from_code.get(cell.value, ""))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return DATE
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    sheets: dict[str, Rows] = {}
    survey = Survey(path)
    with xlrd.open_workbook(
        file_contents=contents, logfile=StringIO(), ragged_rows=True, on_demand=True, formatting_info=True
    ) as book:  # merged cells come only with the formatting
        for sheet in book:
            rows = sheets[sheet.name] = []
            for cells in sheet.get_rows():
                while cells and cells[-1].value == "":
                    cells.pop()
                rows.append([value(cell) for cell in cells])
                if cells:
                    survey.reach(sheet.name, len(rows), len(cells))
            for top, bottom, left, right in sheet.merged_cells:
                survey.merge(sheet.name, Area(top, left, bottom - top, right - left))
            book.unload_sheet(sheet.name)
    return sheets, survey


def _error(shown: str) -> str:
    return f"{ERROR}{shown.lstrip('#')}>"  # with its "#", it would be taken for a comment


def _choose(path: Path, sheets: dict[str, Rows], wanted: str | None) -> str:
    """The sheet asked for, or else the only one with two numbers in a row, or else with a column of numbers."""
    if wanted is not None:
        for name in sheets:
            if name.casefold() == str(wanted).casefold():
                return name
        raise AmbiguousError(f"{path} has no sheet {wanted!r}; it has {', '.join(map(repr, sheets))}", "sheet")
    names = [name for name, rows in sheets.items() if any(numbers(row) > 1 for row in rows if row)]
    names = names or [name for name, rows in sheets.items() if sum(numbers(row) for row in rows if row) > 3]
    if not names:
        raise ReadError(f"{path} holds no points: no sheet has a row with two numbers, in cells of their own")
    if len(names) > 1:
        raise AmbiguousError(
            f"{path} has data on the sheets {', '.join(map(repr, names))}: choose one with --sheet", "sheet"
        )
    return names[0]


def _lost_first_rows(rows: Rows) -> list[int]:
    """The rows of nothing but errors and dates just above the first point, which would pass for a header."""
    first = next((i for i, row in enumerate(rows) if row and numbers(row) > 1), 0)
    lost = []
    for i in reversed(range(first)):
        if sum(cell.startswith((DATE, ERROR)) for cell in rows[i]) >= numbers(rows[first]):
            lost.append(i)
        elif any(rows[i]):
            break
    return lost[::-1]
