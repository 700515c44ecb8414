"""X3P (ISO 25178-72): surfaces, profiles and lists of points, in metres, rotated and shifted as the file says.

Increments scale the stored values, then comes the rotation, and then the offsets. Empty entries, NaN and points whose
validity bit is off are missing. Several layers are labelled with their numbers. A wrong MD5 checksum is refused.
"""

import hashlib
import re
import zipfile
from io import BytesIO
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.io.formats.guards import allow_only, most_unpacked, needing, reading
from minzone.io.formats.markup import blocks, nodes
from minzone.io.formats.returns import numbered, without_missing
from minzone.io.measurement import Measurement, Options

MAIN = re.compile(r"(^|[/\\])main\.xml$")
SIZES = ("ListDimension", "SizeX", "SizeY", "SizeZ")
REVISIONS = ("ISO5436 - 2000", "ISO25178-72:2017/DAM1")  # they store points alike
ANY_SPELLING = re.compile(r"ISO[\W_]*(5436|25178)")


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, "X3P", options)
    with needing("x3pio", "x3p", path):
        import x3pio
    with reading(path, "X3P"), zipfile.ZipFile(path) as archive:
        facts = _survey(path, archive)
        revision = facts.get("Revision", "")
        file = x3pio.read(_respelled(archive) if revision not in REVISIONS and ANY_SPELLING.match(revision) else path)
        turn = file.placement.rotation
        if not np.allclose(turn @ turn.T, np.eye(3), 0, 1e-3):
            raise ReadError(f"{path}: its Rotation is not a rotation")
        layers = [layer.points().reshape(-1, 3) for layer in file.layers]
    points = np.concatenate([np.empty((0, 3)), *layers])
    note = f"{len(layers)} X3P layers, labelled by number" if len(layers) > 1 else "X3P points"
    missing = max(
        int(facts.get("ListDimension", 0)) - len(points), 0
    )  # the library drops those of a list without a word
    return without_missing(path, points, options.units or "m", note, labels=numbered(layers), missing=missing)


def _survey(path: Path, archive: zipfile.ZipFile) -> dict[str, str]:
    """Vets the archive and its XML before the library, which has no limits, sees them. Gives the revision and sizes."""
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > (limit := most_unpacked(path.stat().st_size)):
        raise ReadError(f"{path} unpacks to {unpacked} bytes, more than the limit of {limit}")
    facts: dict[str, str] = {}
    for name in filter(MAIN.search, archive.namelist()):
        with archive.open(name) as xml:
            for node in nodes(path, blocks(xml)):
                if node.tag in ("Revision", *SIZES):
                    facts[node.tag] = node.text
                elif node.tag in ("AxisType", "Increment"):
                    facts[f"{node.parent.tag} {node.tag}"] = node.text
    for axis in ("CX", "CY"):
        if facts.get(f"{axis} AxisType") == "I" and not facts.get(f"{axis} Increment"):  # the library would take 1 m
            raise ReadError(f"{path}: its axis {axis} has no Increment, so the spacing of its points is not known")
    for tag in SIZES:
        if (size := int(facts.get(tag, 1))) < 1:
            raise ReadError(f"{path} holds no points")
        if size > unpacked:
            raise ReadError(f"{path}: its {tag} claims {size} points, more than the file holds")
    return facts


def _respelled(archive: zipfile.ZipFile) -> BytesIO:
    """A copy with the revision as the library wants it spelled. A checksum that was right stays right."""
    members = {name: archive.read(name) for name in archive.namelist()}
    for main in filter(MAIN.search, members):
        old = hashlib.md5(members[main], usedforsecurity=False).hexdigest().encode()
        members[main] = re.sub(rb"(?<=Revision>)\s*ISO[^<]*", REVISIONS[0].encode(), members[main], count=1)
        new = hashlib.md5(members[main], usedforsecurity=False).hexdigest().encode()
        for name in members:
            if name.lower().endswith((".hex", ".md5")):
                members[name] = members[name].lower().replace(old, new)
    with zipfile.ZipFile(copy := BytesIO(), "w") as written:
        for name, data in members.items():
            written.writestr(name, data)
    copy.seek(0)
    return copy
