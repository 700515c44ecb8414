"""A plain table, with one point to a row."""

from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats, squared_lengths
from minzone.io.measurement import DAMAGED, INVALID, MISSING, Measurement, Options
from minzone.io.text.columns import Choice, choose_columns
from minzone.io.text.coordinates import to_points
from minzone.io.text.dialect import SEPARATORS
from minzone.io.text.document import Document
from minzone.io.text.layout import Layout, find_layout
from minzone.io.text.rows import Rows
from minzone.io.text.source import BLOCK, LONGEST_LINE, read_ahead
from minzone.plurals import counted, plural
from minzone.solve.threads import threads_for

_LISTED = 12  # unused columns named in a note


def read(document: Document, options: Options) -> Measurement:
    name, layout = document.name, _layout(document, 2, options.decimal)
    choice = choose_columns(layout, name, options)
    columns, flag = list(choice.coordinates.values()), [] if choice.flag is None else [choice.flag]
    rows = Rows(
        layout, columns, choice.label, f"{name}, {document.line}", options.skip_damaged, [*choice.normals, *flag]
    )
    values, labels = _rows(document, layout, rows).values, np.concatenate(rows.labels) if rows.labels else None
    if flag:
        valid = _valid(values[:, -1], layout, flag[0], name)
        values, labels = values[valid], None if labels is None else labels[valid]
    points = np.ascontiguousarray(values[:, : len(columns)])
    normals = _unit_vectors(values[:, 3:6]) if choice.normals else None
    with np.errstate(over="ignore", invalid="ignore"):
        unit, conversions = to_points(points, layout, choice, name, options)
    notes = [] if document.separator else [f"separated by {SEPARATORS[layout.dialect.separator]}"]
    notes += _notes(layout, choice, rows, document.line) + conversions
    if invalid := rows.kept - len(points):
        notes.append(f"dropped {invalid} marked invalid")
    left_out = {MISSING: rows.missing, DAMAGED: rows.damaged, INVALID: invalid}
    return Measurement(points, unit, labels, notes=tuple(notes), normals=normals, left_out=left_out)


def read_table(path: str | PathLike[str]) -> Floats:
    """A table of numbers in any count of columns, under an optional header."""
    document = Document.of_file(Path(path))
    layout = _layout(document, 1, None)
    columns = [c for c, cell in enumerate(layout.sample[0]) if cell]
    rows = _rows(document, layout, Rows(layout, columns, None, f"{document.name}, line", False))
    if rows.missing:
        raise ReadError(f"{document.name}: a value is not finite (NaN or infinity)")
    return rows.values


def _layout(document: Document, least: int, decimal: str | None) -> Layout:
    for index, line in enumerate(document.head):
        if len(line) > LONGEST_LINE:
            raise ReadError(f"{document.at(index)} is longer than the limit of {LONGEST_LINE} bytes")
    return find_layout(document.head, document.name, least, decimal, document.separator)


def _valid(flags: Floats, layout: Layout, column: int, name: str) -> np.ndarray:
    heading = layout.headings[column]
    if not np.isin(flags, (0, 1)).all():
        raise ReadError(f"{name}: column {column + 1} ({heading.text}) must say 1 or 0, or true or false, in every row")
    valid: np.ndarray = flags == (heading.role == "valid")
    if not valid.any():
        raise ReadError(f"{name} holds no points: every row is marked invalid")
    return valid


def _unit_vectors(vectors: Floats) -> Floats:
    """Zero where a row has none."""
    vectors = np.where((np.abs(vectors) < 1e100).all(axis=1, keepdims=True), vectors, 0.0)
    return vectors / np.maximum(np.sqrt(squared_lengths(vectors)), 1e-300)[:, None]


def _rows(document: Document, layout: Layout, rows: Rows) -> Rows:
    name, source = document.name, document.blocks()
    if threads_for(document.size, 2 * BLOCK) > 1:
        source = read_ahead(source)
    rows.read(chain([next(source).split(b"\n", layout.start)[-1]], source), document.size)
    found = rows.kept + rows.missing + rows.damaged
    if rows.stated not in (None, found) and not rows.skip:
        raise ReadError(
            f"{name} has a count of {rows.stated} above its points, but holds {found}: "
            "if it is not cut short, remove the count or give --skip-damaged"
        )
    if not rows.kept:
        raise ReadError(f"{name} holds no points: every row is missing or damaged")
    return rows


def _notes(layout: Layout, choice: Choice, rows: Rows, line: str) -> list[str]:
    def column(c: int) -> str:
        return f"{c + 1} ({layout.headings[c].text})" if layout.headings[c].text else str(c + 1)

    used = [*choice.coordinates.values(), choice.label, *choice.normals, choice.flag]
    unused = [column(c) for c in range(len(layout.headings)) if c not in used and any(r[c] for r in layout.sample)]
    found = rows.kept + rows.missing + rows.damaged
    notes = []
    if layout.dialect.decimal == ",":
        notes.append("decimal commas")
    if layout.start > (1 if layout.header else 0):
        notes.append(f"points from {line} {layout.start + 1}")
    notes.append(f"{', '.join(choice.coordinates)} from columns {', '.join(map(column, choice.coordinates.values()))}")
    if choice.label is not None:
        notes.append(f"labels from column {column(choice.label)}")
    if rows.code_page:
        notes.append("labels are not UTF-8, and were read as Windows-1252")
    if unused:
        listed = unused if len(unused) <= _LISTED else [*unused[:_LISTED], "..."]
        notes.append(f"left out {plural('column', len(unused))} {', '.join(listed)}")
    if rows.comments:
        notes.append(f"skipped {counted(rows.comments, 'comment')} among the points")
    if rows.missing:
        notes.append(f"dropped {counted(rows.missing, 'missing return')}")
    if rows.damaged:
        notes.append(f"dropped {counted(rows.damaged, 'damaged row')}, from {line} {rows.first_damaged}")
    if rows.stated not in (None, found):
        notes.append(f"the count above the points is {rows.stated}, not {found}")
    if rows.origins > 1:
        notes.append(f"kept {rows.origins} points at 0 0 0, which some scanners write for a missing return")
    return notes
