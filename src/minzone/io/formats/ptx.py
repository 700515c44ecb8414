"""Leica's PTX: the returns of every scan, each scan moved by its pose. The format states no unit.

A pose must be a rotation and a shift. `0 0 0` is a missing return. Several scans are labelled with their numbers.
"""

from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.io.formats.guards import allow_only, reading
from minzone.io.formats.plain import as_lines, content, leading_numbers, number, quoted
from minzone.io.formats.returns import numbered, without_missing
from minzone.io.measurement import Measurement, Options

HEADER = [1, 1, 3, 3, 3, 3, 4, 4, 4, 4]  # numbers on each line: columns, rows, the scanner's place and axes, the pose
BLOCK = 1 << 16  # points


def read(path: Path, options: Options) -> Measurement:
    allow_only(path, "PTX", options)
    scans: list[Floats] = []
    with reading(path, "PTX"):
        lines = (line for line in BytesIO(as_lines(content(path))) if not line.isspace())
        while header := list(islice(lines, len(HEADER))):
            name = f"scan {len(scans) + 1}"
            count, pose = _header(path, name, header)
            points = _points(path, name, lines, count)
            points[~points.any(axis=1)] = np.nan  # 0 0 0 is a ray that did not return
            scans.append(points @ pose[:3, :3] + pose[3, :3])
    note = f"{len(scans)} PTX scans, labelled by number" if len(scans) > 1 else "PTX scan"
    points = np.concatenate([np.empty((0, 3)), *scans])
    return without_missing(path, points, options.units, note, labels=numbered(scans))


def _header(path: Path, name: str, lines: list[bytes]) -> tuple[int, Floats]:
    """The number of rays, and the matrix, which has the rotation's axes and then the shift in its rows."""
    words = [line.split() for line in lines]
    if [len(row) for row in words] != HEADER or not (words[0][0].isdigit() and words[1][0].isdigit()):
        raise ReadError(
            f"{path} is damaged: {name} does not start with a PTX header of two counts and a pose, "
            f"but with {quoted(lines[0])}"
        )
    pose = np.array([[number(word) for word in row] for row in words[6:]])
    turn = pose[:3, :3]
    if not np.isfinite(pose).all() or pose[:3, 3].any() or not np.allclose(turn @ turn.T, np.eye(3), 0, 1e-3):
        raise ReadError(f"{path}: the pose of {name} is not a rotation and a shift")
    return int(words[0][0]) * int(words[1][0]), pose


def _points(path: Path, name: str, lines: Iterator[bytes], count: int) -> Floats:
    blocks, held = [np.empty((0, 3))], 0
    while held < count and (rows := list(islice(lines, min(BLOCK, count - held)))):
        blocks.append(leading_numbers(path, rows, f"one of the {count} points that the header of {name} claims"))
        held += len(rows)
        if not rows[-1].endswith(b"\n") and len(rows[-1].split()) < min(4, len(rows[0].split())):
            raise ReadError(f"{path} is cut short within its last point")
    if held < count:
        raise ReadError(f"{path} is cut short: the header of {name} claims {count} points, but it holds {held}")
    return np.concatenate(blocks)
