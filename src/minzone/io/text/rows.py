"""Reading a table's rows. Native code takes the plain lines, and every other line is judged here."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone import _native
from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.io.text.dialect import comment, trimmed
from minzone.io.text.layout import Layout, is_empty, resembles_row, stated_count, without_side_table
from minzone.io.text.source import LONGEST_LINE, as_text, tidied
from minzone.plurals import counted
from minzone.solve.threads import threads_for

ROW, BLANK, ODD, MISSING = range(4)  # as in native/numbers.hpp
IGNORED, LABEL = -1, -2
LONGEST_LABEL = 256  # bytes: every label is stored at the length of the longest
WORTH_A_THREAD = 1 << 17  # bytes
FOOT = 12  # lines at the end, in which to look for a spreadsheet's totals

_END = re.compile(r"[^\w#]*(end|ende|eof|fin)\b\D*", re.I)
_TRUTHS = {"true": 1.0, "yes": 1.0, "wahr": 1.0, "ja": 1.0, "false": 0.0, "no": 0.0, "falsch": 0.0, "nein": 0.0}
_TOTALS = re.compile(r"(mean|average|avg|median|sum|total|min|max|m(in|ax)imum|range|std ?(dev)?|mittelwert|summe):?")


class Rows:
    """Gathers the chosen columns of the blocks that it is given."""

    def __init__(
        self, layout: Layout, columns: list[int], label: int | None, place: str, skip: bool, extras: Sequence[int] = ()
    ) -> None:
        """`place` comes before a line's number in messages. `skip` is whether to go on past damage.

        The numbers of `extras` follow the coordinates in `values`. They are NaN where a row has none.
        """
        self.layout, self.label, self.place, self.skip = layout, label, place, skip
        self.coordinates, self.columns = len(columns), [*columns, *extras]
        # So many cells make a row. In a sheet, a table beside this one may end before it does.
        self.needed = max(*columns, *([] if layout.sheet else layout.numeric), label or 0) + 1
        width = max(self.needed, *(c + 1 for c in self.columns), len(trimmed(layout.sample[0])))
        self.slots = [_slot(column, self.columns, label) for column in range(width)]
        self.values: Floats = np.empty((0, len(self.columns)))
        self.labels: list[NDArray[np.str_]] = []
        self.line, self.kept = layout.start, 0  # lines read, and rows kept
        self.missing = self.damaged = self.comments = self.first_damaged = 0
        self.origins = 0  # points at 0 0 0
        self.code_page = False  # whether a label was not UTF-8
        self.stated = layout.stated  # a file of several scans has a count above each
        self.next_count = layout.start + (layout.stated or 0) + 1

    def read(self, blocks: Iterator[bytes], size: int) -> None:
        """`size` is a guess at the bytes to come. Memory that is set aside but never written costs nothing."""
        block = next(blocks)
        start = block[: 1 << 16]
        self.values = np.empty((int(1.1 * size * start.count(b"\n") / max(1, len(start))), len(self.columns)))
        for following in blocks:
            self._add(block, last=len(following) < 1000)
            block = following
        self._add(block, last=True)
        self.values.resize((self.kept, len(self.columns)), refcheck=False)

    def _add(self, block: bytes, last: bool) -> None:
        kinds, spans = self._parse(block)
        if (kinds == ODD).any() and (tidy := tidied(block)) != block:
            kinds, spans = self._parse(block := tidy)
        out = self.values[self.kept : self.kept + len(kinds)]
        if len(gaps := np.flatnonzero(kinds == MISSING)):  # a NaN makes a missing point only in the last coordinate
            own = np.isnan(out[gaps, : self.coordinates])
            kinds[gaps] = np.where(own[:, -1], MISSING, np.where(own.any(axis=1), ODD, ROW))
        judged: dict[int, str] = {}
        foot = len(kinds) - FOOT if last else len(kinds)
        kinds[max(0, foot) :] = ODD
        odd = np.flatnonzero(kinds == ODD)
        first = int(odd[0]) if len(odd) else len(kinds)
        lines = block.rsplit(b"\n", len(kinds) - first + 1)[first - len(kinds) - 1 :] if len(odd) else []
        for i in map(int, odd):
            kinds[i], label = self._judge(lines[i - first], self.line + i + 1, out[i], i >= foot)
            if label:
                judged[i] = label
        keep = kinds == ROW
        count = int(np.count_nonzero(keep))
        if self.label is not None:
            spans[odd] = 0
            self.labels.append(self._labels(block, spans, judged, keep))
        if count < len(kinds):
            self.missing += int(np.count_nonzero(kinds == MISSING))
            out[:count] = out[keep]
        if self.coordinates == 3 and len(zeros := np.flatnonzero(out[:count, 0] == 0)):
            self.origins += int(np.count_nonzero(~out[zeros, 1:3].any(axis=1)))
        self.line, self.kept = self.line + len(kinds), self.kept + count

    def _parse(self, block: bytes) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
        separator, decimal, _ = self.layout.dialect
        text, threads = np.frombuffer(block, np.uint8), threads_for(len(block), WORTH_A_THREAD)
        room = len(block) // 8
        while True:
            kinds, spans = np.empty(room, np.uint8), np.empty((0 if self.label is None else room, 2), np.int64)
            arrays = self.values[self.kept :], kinds, spans
            count = _native.parse_rows(text, separator, decimal, self.slots, LONGEST_LINE, threads, *arrays)
            if count <= min(room, len(self.values) - self.kept):
                break
            room = count
            if self.kept + count > len(self.values):
                self.values.resize((self.kept + count, len(self.columns)), refcheck=False)
        if separator == decimal:  # only quotes or pairing tell the commas apart
            kinds[:] = ODD
        return kinds[:count], spans[:count]

    def _judge(self, raw: bytes, number: int, out: Floats, at_foot: bool) -> tuple[int, str]:
        """The kind of a line, and its label. A row's numbers go to `out`."""
        if len(raw) > LONGEST_LINE:
            raise ReadError(f"{self.place} {number} is longer than the limit of {LONGEST_LINE} bytes")
        line, dialect = as_text(raw).strip("\r"), self.layout.dialect
        if comment(line) is not None:
            self.comments += 1
            return BLANK, ""
        if is_empty(line) or line == self.layout.header or (at_foot and _END.fullmatch(line)):
            return BLANK, ""
        if self.stated is not None and number == self.next_count and (count := stated_count(line)) is not None:
            self.stated, self.next_count = self.stated + count, number + count + 1
            return BLANK, ""
        cells = dialect.split(line)
        if self.layout.sheet or len(trimmed(cells)) > len(self.layout.headings):
            cells = without_side_table(cells, len(self.layout.headings), self.layout.sheet)
            cells += [""] * (len(self.layout.headings) - len(cells))
        texts = [cells[c] if c < len(cells) else "" for c in self.columns]
        values = [dialect.number(text) for text in texts[: self.coordinates]]
        name = cells[self.label] if self.label is not None and self.label < len(cells) else ""
        if dialect.separator != " " and len(cells) >= self.needed and not any([*texts, name]):
            return BLANK, ""  # only a table beside this one goes on
        if not (problem := self._problem(cells, values, at_foot)):
            extras = [_TRUTHS.get(text.lower(), dialect.number(text)) for text in texts[self.coordinates :]]
            out[:] = [*values, *extras]
            self.code_page |= self.label is not None and line.encode() != raw.strip(b"\r")
            return MISSING if math.isnan(out[self.coordinates - 1]) else ROW, name
        if not self.skip:
            advice = "Mend it, or give --skip-damaged"
            if not (resembles_row(line, self.layout) or at_foot):  # what follows may be another feature, or results
                advice = "If the points below it are of the same kind, remove it; if not, split the file there"
            elif self._is_unlike_the_head():
                advice = "So many lines differ that this is no plain table: export the points alone, one to a row"
            raise ReadError(f"{self.place} {number}: {problem}: {line.strip()[:60]!r}. {advice}")
        self.damaged, self.first_damaged = self.damaged + 1, self.first_damaged or number
        return BLANK, ""

    def _is_unlike_the_head(self) -> bool:
        return self.layout.odd_lines > max(2, len(self.layout.sample) // 4)

    def _problem(self, cells: list[str], values: list[Any], at_foot: bool) -> str | None:
        width = len(trimmed(cells))
        if len(cells) < self.needed or width > len(self.layout.headings):
            return f"{counted(width, 'cell')}, but a row has {len(self.slots)}"
        if None in values:
            column = self.columns[values.index(None)]
            return f"column {column + 1} is {'not a number' if cells[column] else 'empty'}"
        if not (all(map(math.isfinite, values)) or math.isnan(values[-1])):
            return "a value is not finite (NaN or infinity)"
        totals = at_foot and _TOTALS.fullmatch(cells[0].lower())
        if totals and sum(row[0] == cells[0] for row in self.layout.sample) < 2:
            return "it looks like a summary, not a point"
        return None

    def _labels(self, block: bytes, spans: Any, judged: dict[int, str], keep: Any) -> NDArray[np.str_]:
        spans[~keep] = 0
        lengths = spans[:, 1] - spans[:, 0]
        sizes = lengths.copy()
        sizes[list(judged)] = [len(label) for label in judged.values()]
        if (longest := int(sizes.max(initial=1))) > LONGEST_LABEL:
            number = self.line + int(sizes.argmax()) + 1
            raise ReadError(f"{self.place} {number}: the label is longer than the limit of {LONGEST_LABEL} bytes")
        windows = np.lib.stride_tricks.sliding_window_view(np.frombuffer(block + bytes(longest), np.uint8), longest)
        letters = windows[spans[:, 0][keep]] * (np.arange(longest) < lengths[keep][:, None])
        if (letters >= 128).any() or ((letters > 0) & (letters <= 32)).any():
            distinct, which = np.unique(letters.view(f"S{longest}").ravel(), return_inverse=True)
            self.code_page |= any(as_text(label).encode() != label for label in distinct.tolist())
            labels = np.array([as_text(label).strip() for label in distinct.tolist()], f"U{longest}")[which]
        else:
            labels = letters.astype(np.uint32).view(f"U{longest}").ravel()
        places = np.cumsum(keep) - 1 if judged else []
        for i, label in judged.items():
            if keep[i]:
                labels[places[i]] = label
        return np.asarray(labels)


def _slot(column: int, wanted: Sequence[int], label: int | None) -> int:
    """Where the parser puts a column's cell: at its place among the wanted numbers, in the label, or nowhere."""
    if column in wanted:
        return wanted.index(column)
    return LABEL if column == label else IGNORED
