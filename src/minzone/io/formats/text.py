"""Text, under any extension that no other format claims."""

from pathlib import Path

from minzone.errors import ReadError
from minzone.io.measurement import Measurement, Options
from minzone.io.text.document import Document
from minzone.io.text.layout import find_layout
from minzone.io.text.reader import read_document


def read(path: Path, options: Options) -> Measurement:
    return read_document(Document.of_file(path), options)


def first_rows(path: Path, options: Options, count: int) -> list[list[str]]:
    """Of its table, with the header; or else its first lines, as one cell each."""
    head = Document.of_file(path).head
    try:
        layout = find_layout(head, str(path), 2, options.decimal, None)
    except ReadError:
        return [[line] for line in head[:count]]
    header = [[heading.text for heading in layout.headings]] if layout.header else []
    return (header + [layout.dialect.split(line) for line in head[layout.start : layout.start + count]])[:count]
