"""A probe's log, in which each number carries its axis: `X4.989 Y3.007 Z-1.690`, or `x=4.989, y=3.007`."""

import re

from minzone.io.measurement import Measurement, Options
from minzone.io.text.dialect import Dialect, comment
from minzone.io.text.document import Document
from minzone.io.text.layouts.gathering import Gathering
from minzone.io.units import unit_named

_NUMBER = r"[-+]? ?(?:\d+(?:\.\d*|,\d+)?|\.\d+)(?:[eE][-+]?\d+)?|nan|inf"
_WORD = re.compile(rf'([xyz])(?<![^\W\d].)[\s:=,;"]*({_NUMBER})(?![.\d])(?: ?([nuµμmc]m|in)\b)?', re.I)
_AXIS = re.compile(r"(?<![^\W\d])[xyz][\s:=]*[-+.\d]", re.I)
_MOVE = re.compile(r"\s*(N\d+\s*)?G\d", re.I)


def read(document: Document, options: Options) -> Measurement | None:
    sample = [line[:400] for line in document.head[-20:] + document.head[:20] if comment(line) is None]
    if len(rows := [line for line in sample if _is_point(line)]) < 2:
        return None
    numeric = [line for line in sample if len(re.findall(r"\d[.,]\d", line)) > 1]
    if options.columns is not None or 2 * len(rows) <= len(numeric) or any(map(_MOVE.match, rows)):
        return None  # G-code holds where a machine was sent, not what it measured
    found, others = Gathering(document, options), []
    for index, line in enumerate(document.lines):
        if comment(line) is not None or not _AXIS.search(line[:400]):
            others.append(line)
            continue
        words = list(_WORD.finditer(line))
        values = [Dialect(" ").number(word[2].replace(" ", "").replace(",", ".")) for word in words]
        if not _is_point(line) or any(line[word.end() : word.end() + 1] not in ' \t,;|"XYZxyz)]' for word in words):
            found.damaged(index, "it does not hold X, Y and perhaps Z, once each and with a number")
            continue
        found.units |= {unit for word in words if (unit := unit_named(word[3] or ""))}
        ordered = sorted(zip((word[1].lower() for word in words), values, strict=True))
        name = line[: words[0].start()].strip(' \t,;:|"([')
        found.add(index, [value or 0.0 for _, value in ordered], name if re.search(r"[^\W\d]", name) else "")
    return found.measurement("a log with X, Y and Z on every line", others)


def _is_point(line: str) -> bool:
    return "".join(sorted(word[1].lower() for word in _WORD.finditer(line))) in ("xy", "xz", "yz", "xyz") and (
        len(re.findall(r"\d[.,]\d", _WORD.sub(" ", line))) < 2
        or bool(re.search(r"[ijkabcfs][\s:=]*[-+.\d]", line, re.I))
    )
