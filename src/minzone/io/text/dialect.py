"""How a line splits into cells and a cell reads as a number, and finding that out from a sample."""

import csv
import math
import re
from functools import lru_cache
from typing import NamedTuple

SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas", " ": "spaces"}  # a tie goes to the first

_SHEET_ERROR = r"#(N/[AV]|NV|[A-Z/0]+[!?]|#+[,;\t]\s*[-\d#])"
_COMMENT = re.compile(rf'\s*"?(?!{_SHEET_ERROR})(#+|%+|!|//)')
_REMARK = re.compile(rf"(?<=[\d.])[,;]?\s+(?!{_SHEET_ERROR})(#|//).*")
_WORD = re.compile(r'"[^"]*"(?![^ \t])|No Data\b|[^ \t]+')
_ANY_SEPARATOR = re.compile(r"[\s,;|]+")
_PAIR = re.compile(r"(?<![^,\s])([-+]?\d+,\d+([eE][-+]?\d+)?)(?![^,\s])")
_NUMBER = {
    ".": re.compile(r"[-+]?((\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?)", re.I | re.A),
    ",": re.compile(r"[-+]?((\d+(,\d+)?|,\d+)([ed][-+]?\d+)?)", re.I | re.A),
}
_MISSING = re.compile(r"[-+]?([qs]?nan(\(\w*\))?|inf(inity)?|1[.,]#([qs]nan|ind|inf)0*(e\+0+)?)|no data", re.I | re.A)
# Thousands are taken as grouped only where that cannot be a decimal mark.
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}((,\d{3})+\.\d+|(['\xa0\u202f]\d{3})+(\.\d+)?)", re.A),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}((\.\d{3})+,\d+|(['\xa0\u202f]\d{3})+(,\d+)?)", re.A),
}
_BARE_EXPONENT = re.compile(r"([-+]?\d*\.\d+)([-+]\d{3})", re.A)  # Fortran drops the letter before three digits
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u200b": None, "\u200e": None})


class Dialect(NamedTuple):
    separator: str  # a space stands for any run of spaces and tabs
    decimal: str = "."
    paired: bool = False  # bare commas are decimal marks and separators by turns

    def split(self, line: str) -> list[str]:
        line = _REMARK.sub("", line) if "#" in line or "//" in line else line
        if self.separator == " ":
            words = _WORD.findall(line) if " " in line or "\t" in line else line.split()
            return [word.strip('"').strip() for word in words]
        if self.paired:
            line = _PAIR.sub(r'"\1"', line)
        if '"' in line and line.count('"') % 2 == 0:
            cells = next(csv.reader([line.replace("\0", "?")], delimiter=self.separator, skipinitialspace=True))
        else:
            cells = line.split(self.separator)
        return list(map(str.strip, cells))

    def number(self, cell: str) -> float | None:
        """NaN for a missing value, however it is spelt. Only a number that is too large is infinite."""
        if not cell.isascii():
            cell = cell.translate(_SIGNS)
        if _NUMBER[self.decimal].fullmatch(cell):
            return None if self.paired and "," not in cell else float(cell.replace(",", ".").lower().replace("d", "e"))
        if _MISSING.fullmatch(cell):
            return math.nan
        if _GROUPED[self.decimal].fullmatch(cell):
            return float(re.sub(rf"[^-\d{self.decimal}]", "", cell).replace(",", "."))
        bare = self.decimal == "." and _BARE_EXPONENT.fullmatch(cell)
        return float("e".join(bare.groups())) if bare else None

    def count(self, cells: list[str]) -> int:
        return len(cells) - len(self.words(cells))

    def words(self, cells: list[str]) -> list[str]:
        """The cells that are no numbers."""
        is_plain = _NUMBER[self.decimal].fullmatch  # as most are, which then need not be converted
        return [cell for cell in cells if (self.paired or not is_plain(cell)) and _is_word(self, cell)]


@lru_cache(256)  # labels repeat
def _is_word(dialect: Dialect, cell: str) -> bool:
    return dialect.number(cell) is None


def comment(line: str) -> str | None:
    """The words of a comment line, or None for any other line."""
    mark = _COMMENT.match(line)
    return line[mark.end() :] if mark else None


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells that trailing separators leave."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def sniff(lines: list[str], least: int, decimal: str | None, separator: str | None) -> Dialect:
    """The dialect in which the most lines are rows of at least `least` numbers."""
    found = [mark for mark in SEPARATORS if mark == " " or any(mark in line for line in lines)]
    dialects = [_with_decimal(lines, mark, decimal) for mark in ([separator] if separator else found)]
    scores = {dialect.separator: _score(lines, dialect, least) for dialect in dialects}
    best = max(dialects, key=lambda dialect: scores[dialect.separator])
    if best.separator == " " and "\t" in scores and scores["\t"][0] > scores[" "][0] / 2:
        tabbed = next(dialect for dialect in dialects if dialect.separator == "\t")
        cells = [cell for row in map(tabbed.split, lines) if tabbed.count(row) >= least for cell in row]
        if any(" " in cell and not _joined(cell) for cell in cells):  # labels with spaces in them
            return tabbed
    return best


def _with_decimal(lines: list[str], separator: str, decimal: str | None) -> Dialect:
    if decimal is None:
        plain = Dialect(separator)
        cells = [cell for line in lines for cell in plain.split(line) if "," in cell or "." in cell]
        commas = [cell for cell in cells if "," in cell]
        more = commas and Dialect(separator, ",").count(commas) > plain.count(cells)
        decimal = "," if more else "."
    return Dialect(separator, decimal, separator == decimal and not any(re.search(r'\d,\d+"', line) for line in lines))


def _score(lines: list[str], dialect: Dialect, least: int) -> tuple[int, int]:
    """How many lines are clean rows, and how many are rows at all."""
    clean = rows = 0
    for cells in map(dialect.split, lines):
        others = dialect.words(cells)
        if len(cells) - len(others) >= least:
            rows += 1
            if not any(map(_joined, others)):
                clean += 1
    return clean, rows


def _joined(cell: str) -> bool:
    """Whether it is several numbers, which the right separator would have parted."""
    parts = _ANY_SEPARATOR.split(cell)
    return len(parts) > 1 and Dialect(" ").count(parts) == len(parts)
