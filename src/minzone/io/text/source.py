"""A file or standard input, unpacked and decoded, in blocks of whole lines."""

import codecs
import gzip
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any

from minzone.errors import ReadError

BLOCK = 1 << 22  # bytes: enough to share among threads, and few enough to stay in the cache
ALLOWANCE = 1 << 23  # bytes that any file may unpack to, or hold in one line
LONGEST_LINE = 1 << 16  # bytes: a thousand columns at full precision take less than half of it
MOST_EXPANSION = 200  # measured points pack to a third or a tenth; a decompression bomb to a thousandth
MOST_UNPACKED = 1 << 36  # bytes: some two thousand million points

_GZIP = b"\x1f\x8b"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    rb"\A\x1f\x8b": "is packed twice: unpack it first",
    rb"\A(PK\x03\x04|\xd0\xcf\x11\xe0)": "is a workbook or a zip archive: give it its own extension, or unpack it",
    rb"\A(ply\s+format |# \.PCD|ASTM-E57|\x93NUMPY|solid.*\s+facet normal)": (
        "is a PLY, PCD, E57, NPY or STL file: give it unpacked, by a name with its own extension"
    ),
    rb"\A\s*(<[?!A-Za-z]|\{\s*\"|\[\s*[\[{])": "is XML, HTML or JSON, not a table (QIF needs the extension .qif)",
    rb"\A(C?N?OFF\s+\d|# vtk |ISO-10303)": "is a mesh or a CAD model (OFF, VTK or STEP): export it as PLY or STL",
    rb"(?m)^((vn?( +[-+.\deE]+){3,}\s+){3}|\A[ab](ISO|BCR)-|\ALASF|(?i:\s*FA?\(\w+\)\s*=\s*FEAT/))": (
        "is an OBJ mesh, or an SDF, LAS or DMIS file: give it unpacked, by a name with its own extension"
    ),
    rb"\A(\s*\d+\s*\n){2}((\S+[ \t]+){2}\S+\s*\n){4}((\S+[ \t]+){3}\S+\s*\n){4}": (
        "is a PTX scan: give it unpacked, by a name with its own extension"
    ),
    rb"[\x00-\x08\x0e-\x19]": "holds binary data, in no format that its extension names to minzone: export it as text",
}


class _Counted:
    """A stream whose first bytes can be seen before they are read, and that counts what it gives."""

    def __init__(self, stream: Any) -> None:
        self.stream, self.count = stream, 0
        self.ahead: bytes = stream.read(len(_GZIP))

    def read(self, size: int) -> bytes:
        data, self.ahead = self.ahead[:size], self.ahead[size:]
        data += bytes(self.stream.read(size - len(data)))
        self.count += len(data)
        return data

    def to_line_end(self, size: int) -> int:
        """About that size, but in a real file up to a line's end, which saves copying the block to cut it."""
        try:
            return size + os.pread(self.stream.fileno(), 1024, self.count + size).find(b"\n") + 1
        except (OSError, AttributeError):  # a pipe, or a system without `pread`
            return size


def blocks(path: Path, name: str) -> Iterator[bytes]:
    """UTF-8, or a code page's bytes as they are. Each block ends with a line feed."""
    try:
        with ExitStack() as stack:
            stream = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
            yield from _whole_lines(_decoded(_unpacked(_Counted(stream), name), name), name)
    except ReadError:
        raise
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise ReadError(f"{name} is a gzip file that is damaged or cut short") from None
    except UnicodeDecodeError as error:
        raise ReadError(f"{name} starts as {error.encoding.upper()} text, but is damaged or cut short") from None
    except (OSError, ValueError, AttributeError) as error:  # the last: a process without standard input
        raise ReadError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None


def read_ahead(source: Iterator[bytes]) -> Iterator[bytes]:
    """The same blocks, each read in a thread while the one before it is in use. Not for a pipe, which may hang."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, source, None)
        while (block := coming.result()) is not None:
            coming = thread.submit(next, source, None)
            yield block


def tidied(block: bytes) -> bytes:
    """With line feeds for other line ends, plain minus signs, and no byte-order marks."""
    if b"\r" in block:
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return block if block.isascii() else block.replace("\u2212".encode(), b"-").replace(codecs.BOM_UTF8, b"")


def as_text(line: bytes) -> str:
    """Numbers are the same in every code page, so a wrong guess can only misspell a label or a title."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def _unpacked(source: Any, name: str) -> Iterator[bytes]:
    packed = source.ahead == _GZIP
    stream, total = gzip.GzipFile(fileobj=source, mode="rb") if packed else source, 0
    while chunk := stream.read(BLOCK if packed else source.to_line_end(BLOCK)):
        total += len(chunk)
        if packed and total > ALLOWANCE and total > min(MOST_EXPANSION * source.count, MOST_UNPACKED):
            limit = f"{MOST_EXPANSION} times its size, or {MOST_UNPACKED >> 30} GiB"
            raise ReadError(f"{name} unpacks to more than the limit of {limit}: if it is sound, unpack it first")
        yield chunk


def _decoded(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    first = next(chunks, b"")
    if encoding := _wide_encoding(first[:512]):
        first = codecs.getincrementaldecoder(encoding)("replace").decode((whole := first)[:4096]).encode()
        chunks = (text.encode() for text in codecs.iterdecode(chain([whole], chunks), encoding))
    else:
        chunks = chain([first], chunks)
    for pattern, problem in _OTHER_FORMATS.items():
        if re.search(pattern, first[:4096].removeprefix(codecs.BOM_UTF8)):
            raise ReadError(f"{name} {problem}")
    return chunks


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _whole_lines(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        if cut := chunk.rfind(b"\n", -2 * LONGEST_LINE) + 1:
            yield chunk if cut == len(chunk) and not rest else rest + memoryview(chunk)[:cut]
        elif cut := max(chunk.rfind(b"\r", 0, -1), chunk.rfind(b"\n")) + 1:  # a last CR may be half a CRLF
            yield tidied(rest + chunk[:cut])
        rest = chunk[cut:] if cut else rest + chunk
        if len(rest) > ALLOWANCE:  # a table on its side has longer lines than any other
            raise ReadError(f"{name} has a line longer than the limit of {LONGEST_LINE} bytes")
    if rest := rest.rstrip(b"\x1a"):  # DOS's end-of-file mark
        yield rest + b"\n"
