"""The text of a STEP file (ISO 10303-21). An entity is parsed only when it is asked for."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from minzone.errors import ReadError

MOST_NESTING = 64
MOST_ENTITY = 16 << 20  # bytes

# Possessive, so that no text makes them go back.
_STRING, _COMMENT = rb"'[^']*+'", rb"/\*(?:[^*]++|\*(?!/))*+\*/"
_STATEMENT = re.compile(rb"(?:\s++|%s)*+((?:[^;'/]++|%s|%s|/(?!\*))*+);" % (_COMMENT, _STRING, _COMMENT))
_HEAD = re.compile(rb"#(\d{1,18})\s*+=\s*+(?:%s\s*+)*+(\w*+)" % _COMMENT)
_OTHER_HEAD = re.compile(rb"#\d++\s*+=")
_STRING_OR_COMMENT = re.compile(rb"%s|%s" % (_STRING, _COMMENT))
_TOKEN = re.compile(
    rb"(?:\s++|%s)*+(?:(?P<text>(?:%s)++)|#(?P<reference>\d{1,18})|\.(?P<word>\w++)\.|(?P<name>!?[A-Za-z_]\w*+)"
    rb"|(?P<number>[-+]?(?:\d++\.?\d*+|\.\d++)(?:[Ee][-+]?\d++)?)|(?P<binary>\"\w*+\")|(?P<mark>[(),$*])|(?P<end>\Z))"
    % (_COMMENT, _STRING)
)
_ESCAPE = re.compile(
    r"\\X2\\((?:[0-9A-F]{4})*)\\X0\\|\\X4\\((?:[0-9A-F]{8})*)\\X0\\|\\X\\([0-9A-F]{2})|\\S\\(.)|\\P([A-I])\\|\\\\"
)


class Word(str):
    """An enumeration's value, in small letters."""


class Typed(NamedTuple):
    """A value with its type, such as LENGTH_MEASURE(1.5)."""

    name: str
    value: Any


class Entity:
    """`parts` holds the attributes of each of its types: one for a simple entity, and several for a complex one."""

    def __init__(self, file: "File", number: int) -> None:
        self.file, self.number = file, number
        self._parts: dict[str, list[Any]] | None = None

    @property
    def parts(self) -> dict[str, list[Any]]:
        if self._parts is None:
            self._parts = self.file.parse(self.number)
        return self._parts

    def is_a(self, *names: str) -> bool:
        return any(name in self.parts for name in names)

    def values(self, *names: str) -> list[Any]:
        """All of a simple entity's; of a complex one, those of these types, in this order."""
        if len(self.parts) == 1:
            return next(iter(self.parts.values()))
        return [value for name in names for value in self.parts.get(name, ())]

    def fault(self, cause: str) -> ReadError:
        return self.file.fault(self.number, cause)

    def __repr__(self) -> str:
        return f"#{self.number}"


class File:
    def __init__(self, name: str, content: bytes) -> None:
        self.name, self._lines = name, content
        self._content = content = _joined_lines(content)
        self._spans: dict[int, tuple[int, int]] = {}
        self._entities: dict[int, Entity] = {}
        self._by_type: dict[str, list[int]] = defaultdict(list)
        self.header, position = b"", 3 * content.startswith(b"\xef\xbb\xbf")
        while statement := _STATEMENT.match(content, position):
            position, (start, end) = statement.end(), statement.span(1)
            if head := _HEAD.match(content, start, end):
                self._index(int(head[1]), head[2], head.start(2), end)
                if _OTHER_HEAD.search(content, head.end(), end):  # an open quote or a lost semicolon hides entities
                    self.parse(int(head[1]))
            elif content.startswith(b"END-ISO-10303-21", start):
                return
            elif content.startswith(b"#", start):
                raise ReadError(f"{name}, line {self._line(start)}: this is no entity: {content[start : start + 30]!r}")
            elif not self._spans:
                self.header += content[start:end]
        position += len(content[position : position + 1000]) - len(content[position : position + 1000].lstrip())
        raise ReadError(
            f"{name}, line {self._line(position)}: the file is cut short, or a text or comment is not closed"
        )

    def _index(self, number: int, name: bytes, start: int, end: int) -> None:
        if number in self._spans:
            raise ReadError(f"{self.name}, line {self._line(start)}: the entity #{number} stands twice")
        self._spans[number] = start, end
        body = b"" if name else _STRING_OR_COMMENT.sub(b"", self._content[start:end])
        for own in {name} if name else set(re.findall(rb"\b([A-Za-z_]\w*+)\s*+\(", body)):
            self._by_type[own.decode().upper()].append(number)

    def _line(self, position: int) -> int:
        lines = self._lines.splitlines()
        return min(bisect_right(list(accumulate(map(len, lines))), position) + 1, len(lines))

    def fault(self, number: int, cause: str) -> ReadError:
        return ReadError(f"{self.name}, line {self._line(self._spans[number][0])}, entity #{number}: {cause}")

    @property
    def types(self) -> list[str]:
        return list(self._by_type)

    def all(self, *names: str) -> list[Entity]:
        """Of any of these types, in the order of their numbers."""
        return [self[number] for number in sorted({own for name in names for own in self._by_type.get(name, ())})]

    def has_type(self, number: int, name: str) -> bool:
        """Of a simple entity, without parsing it."""
        return self._content.startswith(name.encode(), self._spans[number][0])

    def text(self, number: int) -> bytes:
        return self._content[slice(*self._spans[number])]

    def __getitem__(self, number: int) -> Entity:
        return self._entities.setdefault(number, Entity(self, number))

    def parse(self, number: int) -> dict[str, list[Any]]:
        start, end = self._spans[number]
        if end - start > MOST_ENTITY:
            raise self.fault(number, f"it is longer than the limit of {MOST_ENTITY >> 20} MB")
        # Each open bracket, with the type that stands before it and the values so far.
        stack: list[tuple[str | None, list[Any]]] = [(None, [])]
        name, follows_value = None, False
        for kind, token in self._tokens(number, start, end):
            # Only the types of a complex entity stand side by side.
            if follows_value and token not in (b",", b")") and not (len(stack) == 2 and stack[1][0] is None):
                raise self.fault(number, f"a comma, a quote or a semicolon is missing before {token[:30]!r}")
            follows_value = kind != "name" and token not in (b"(", b",")
            if token == b"(":
                stack.append((name, []))
                if len(stack) > MOST_NESTING:
                    raise self.fault(number, f"its lists are nested deeper than the limit of {MOST_NESTING}")
            elif name or (token == b")" and len(stack) == 1):
                raise self.fault(number, "its brackets do not match")
            elif token == b")":
                own, values = stack.pop()
                if own and len(values) > 1 and any(outer for outer, _ in stack):
                    raise self.fault(number, f"its {own} has several values, as a decimal comma would give")
                stack[-1][1].append(Typed(own, values) if own else values)
            elif kind != "name" and token != b",":
                stack[-1][1].append(self._value(number, kind, token))
            name = token.decode().upper() if kind == "name" else None
        found = stack[0][1]
        parts = found[0] if len(found) == 1 and isinstance(found[0], list) else found
        if name or len(stack) > 1 or len(found) != 1 or not parts or not all(isinstance(own, Typed) for own in parts):
            raise self.fault(number, "it is not a type with its attributes in brackets")
        return {part.name: [_plain(value) for value in part.value] for part in parts}

    def _tokens(self, number: int, position: int, end: int) -> Iterator[tuple[str, bytes]]:
        while (token := _TOKEN.match(self._content, position, end)) and token.lastgroup != "end":
            yield str(token.lastgroup), token[str(token.lastgroup)]
            position = token.end()
        if not token:
            raise self.fault(number, f"cannot parse {self._content[position : min(end, position + 30)].strip()!r}")

    def _value(self, number: int, kind: str, token: bytes) -> Any:
        if kind == "reference":
            if int(token) not in self._spans:
                raise self.fault(number, f"it refers to #{int(token)}, which the file does not hold")
            return self[int(token)]
        if kind == "number":
            return float(token)
        return {"text": decoded, "word": lambda word: Word(word.decode().lower())}.get(kind, lambda _: None)(token)


def _joined_lines(content: bytes) -> bytes:
    """Line ends mean nothing, not even within a name or a number."""
    return content.translate(None, b"\r\n")


def bare(content: bytes) -> bytes:
    """Without comments or a byte order mark, and with one statement to a line."""
    kept = _STRING_OR_COMMENT.sub(lambda own: own[0] if own[0][:1] == b"'" else b" ", _joined_lines(content))
    return kept.removeprefix(b"\xef\xbb\xbf").replace(b";", b";\n")


def _plain(value: Any) -> Any:
    if isinstance(value, Typed):
        return Typed(value.name, _plain(value.value[0]) if value.value else None)
    return [_plain(item) for item in value] if isinstance(value, list) else value


def decoded(token: bytes) -> str:
    r"""A quoted text.

    >>> decoded(rb"'\X2\2300\X0\ 5 \X\B1 it''s \S\D \\'")
    "⌀ 5 ± it's Ä \\"
    """
    raw = token[1:-1].replace(b"''", b"'")
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("latin-1")
    page = 1

    def character(escape: re.Match[str]) -> str:
        nonlocal page
        wide, wider, narrow, shifted, chosen = escape.groups()
        if wide is not None or wider is not None:
            return bytes.fromhex(wide or wider or "").decode("utf-16-be" if wide else "utf-32-be", "replace")
        if chosen:
            page = ord(chosen) - ord("A") + 1
            return ""
        if shifted:
            return bytes([ord(shifted) % 128 + 128]).decode(f"iso8859-{page}", "replace")
        return chr(int(narrow, 16)) if narrow else "\\"

    return _ESCAPE.sub(character, text)
