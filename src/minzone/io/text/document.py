"""A text, or a sheet written as one, that can be read more than once: its head tells the layout."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain
from pathlib import Path

from minzone.errors import ReadError
from minzone.io.text.dialect import Dialect, comment, sniff
from minzone.io.text.layout import HEAD, is_empty
from minzone.io.text.source import LONGEST_LINE, as_text, blocks, tidied

MOST_BYTES = 1 << 28  # of any layout but a plain table, since those are read whole and in Python


class Document:
    def __init__(
        self, open_: Callable[[], Iterator[bytes]], name: str, size: int = 0, separator: str | None = None
    ) -> None:
        """With a `separator`, the text stands for the cells of a sheet. `size` is a guess at its bytes."""
        self._open, self.name, self.size, self.separator = open_, name, size, separator
        self.line = "row" if separator else "line"  # what messages call one
        source = open_()
        first = next(source, b"")
        if len(first) < LONGEST_LINE * 16:  # a short file's last line may come by itself
            first += next(source, b"")
        cut = first.find(b"\n", LONGEST_LINE * 8) + 1 or len(first)
        start = tidied(first[:cut])
        self.head = _lines(start, HEAD)
        self._begun: Iterator[bytes] | None = chain([start], filter(None, [first[cut:]]), source)

    @classmethod
    def of_file(cls, path: Path) -> "Document":
        name = "standard input" if str(path) == "-" else str(path)
        try:
            size = path.stat().st_size if path.is_file() and str(path) != "-" else None
        except (OSError, ValueError):
            size = None
        if size is None:
            return cls(_Pipe(blocks(path, name), name).blocks, name)
        return cls(lambda: blocks(path, name), name, size)

    def blocks(self) -> Iterator[bytes]:
        """From the start. The first holds the whole head, with plain line feeds."""
        begun, self._begun = self._begun, None
        return begun or Document(self._open, self.name).blocks()

    @cached_property
    def whole(self) -> bytes:
        parts, size = [], 0
        for block in self.blocks():
            parts.append(tidied(block))
            if (size := size + len(block)) > MOST_BYTES:
                raise _too_large(self.name)
        return b"".join(parts)

    @cached_property
    def lines(self) -> list[str]:
        return _lines(self.whole)

    @cached_property
    def content(self) -> list[str]:
        """The lines of the head that are neither empty nor comments."""
        return [line for line in self.head if not is_empty(line) and comment(line) is None]

    def dialect(self, lines: list[str], least: int, decimal: str | None) -> Dialect:
        """That of these lines, in which a row has at least so many numbers."""
        return sniff([line[:2000] for line in lines], least, decimal, self.separator)

    def at(self, index: int) -> str:
        return f"{self.name}, {self.line} {index + 1}"


class _Pipe:
    """Keeps what it has read, up to the limit, since a pipe cannot be opened again."""

    def __init__(self, source: Iterator[bytes], name: str) -> None:
        self.source, self.name, self.kept, self.size = source, name, list[bytes](), 0

    def blocks(self) -> Iterator[bytes]:
        if self.size > MOST_BYTES:
            raise _too_large(self.name)
        yield from self.kept.copy()
        for block in self.source:
            self.size += len(block)
            self.kept = [*self.kept, block] if self.size <= MOST_BYTES else []
            yield block


def _lines(text: bytes, most: int = -1) -> list[str]:
    if text.isascii():
        return text.decode().split("\n", most)[:-1]
    return [as_text(line) for line in text.split(b"\n", most)[:-1]]


def _too_large(name: str) -> ReadError:
    return ReadError(f"{name} is no plain table of points, and such a file has a limit of {MOST_BYTES >> 20} MiB")
