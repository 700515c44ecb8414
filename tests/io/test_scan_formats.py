"""OBJ, PTX, LAS and LAZ, and how a format is told by its content."""

import gzip
import io
import struct
import sys

import numpy as np
import pytest

from minzone.errors import ReadError
from minzone.io import read_measurement
from tests.support import scan_files as files
from tests.support.scan_files import POINTS, QUARTER_TURN, rows

TEXTS = {"obj": files.obj(), "ptx": files.ptx(), "dmo": files.dmis(), "sdf": files.sdf_text()}


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_text_format_is_known_under_any_name(read, kind, encoding, line_end):
    content = TEXTS[kind].replace("\n", line_end).encode(encoding)
    for found in read(f"a.{kind.upper()}", content), read("a.txt", content), read("a.gz", gzip.compress(content)):
        assert np.array_equal(found.points, files.GRID if kind == "sdf" else POINTS)


def test_a_format_is_known_on_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(files.ptx().encode()))))
    assert np.array_equal(read_measurement("-").points, POINTS)


@pytest.mark.parametrize("name", ["a.obj", "a.sdf", "a.dmo"])
def test_a_plain_table_stays_one(read, name):
    assert np.array_equal(read(name, "x y z\n" + rows(POINTS)).points, POINTS)


def test_rows_labelled_with_the_letters_of_obj_stay_a_table(read):
    assert len(read("a.txt", rows(POINTS[:2], "v ") + rows(POINTS, "g ")).points) == 6


@pytest.mark.parametrize("end", ["", " 1.0", " 0.5", " 0.1 0.2 0.3", " 1 1 1 1", " # a comment"])
def test_obj_weights_and_colours_are_no_coordinates(read, end):
    found = read("a.obj", files.obj(end) + "vt 0 1\nf 1/1 2/1 3/1\n")
    assert np.array_equal(found.points, POINTS)
    assert (found.units, found.normals) == (None, None)


@pytest.mark.parametrize(
    ("faces", "expected"),
    [
        ("", [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -1]]),
        ("f 1//2 2//2 3//4\n", [[0, 1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 0]]),
        ("f -4/1/-3 -3/1/-3 -2/1/-1\n", [[0, 1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 0]]),
        ("f 1//1 2//1 3//1\nf 2//2 3//1 4//2\n", [[1, 0, 0], [0, 0, 0], [1, 0, 0], [0, 1, 0]]),
    ],
)
def test_obj_normals_pair_with_vertices(read, faces, expected):
    normals = "vn 2 0 0\nvn 0 1 0\nvn 0 0 1\nvn 0 0 -1\n"
    assert read("a.obj", files.obj() + normals + faces).normals.tolist() == expected


def test_obj_missing_vertices_are_counted(read):
    found = read("a.obj", files.obj() + "v 1 -1.#IND00 2\nv inf 0 0\nvn 0 0 1\n")
    assert (len(found.points), found.left_out, found.normals) == (4, {"missing": 2}, None)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("v 1 2\n", "not a vertex"),
        ("v 1 2 3x\n", "three numbers"),
        ("vn 0 0 1\nf 1//1 2//1 9//1\n", "does not hold"),
        ("cstype bspline\nsurf 0 1 0 1 1 2 3 4\n", "control points"),
    ],
)
def test_obj_refusals(read, more, cause):
    with pytest.raises(ReadError, match=cause):
        read("a.obj", files.obj() + more)


def test_ptx_moves_each_scan_and_drops_its_empty_rays(read):
    found = read("a.ptx", files.ptx(np.insert(POINTS, 1, 0, axis=0), QUARTER_TURN, (10, 20, 30)) + files.ptx())
    assert found.points.tolist() == [[10 - y, 20 + x, 30 + z] for x, y, z in POINTS] + POINTS.tolist()
    assert (found.units, found.left_out, found.labels.tolist()) == (None, {"missing": 1}, list("11112222"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("9" * 30 + files.ptx(), "cut short"),
        ("3" + files.ptx()[1:], "scan 2 does not start"),
        ("5" + files.ptx()[1:] + files.ptx(), "three numbers"),
        (files.ptx()[:-16], "cut short"),
        (files.ptx(turn=2 * QUARTER_TURN), "not a rotation"),
        (files.ptx(0 * POINTS), "all 4 are missing"),
    ],
    ids=range(6),
)
def test_ptx_refusals(read, content, cause):
    with pytest.raises(ReadError, match=cause):
        read("a.ptx", content)


@pytest.mark.parametrize("name", ["a.las", "a.laz", "a.bin"])
@pytest.mark.parametrize(("version", "point_format"), [("1.2", 0), ("1.2", 3), ("1.4", 6), ("1.4", 8), ("1.4", 10)])
def test_las_scales_its_points_and_leaves_out_the_withheld(read, name, version, point_format):
    found = read(name, files.las(name == "a.laz", version, point_format))
    assert np.array_equal(found.points, POINTS)
    assert (found.units, found.left_out) == (None, {"marked invalid": 1})


def keys(*pairs):
    return 34735, struct.pack("<4H", 1, 1, 0, len(pairs)) + b"".join(struct.pack("<4H", k, 0, 1, v) for k, v in pairs)


EARTH = b'GEOGCS["a",UNIT["degree",0.0174532925199433]]'
METRE, FOOT = b'LENGTHUNIT["metre",1]', b'LENGTHUNIT["foot",0.3048]'
EARTH_2 = b'["a",DATUM["d",ELLIPSOID["e",6378137,298.257,%b]],CS[ellipsoidal,2],ANGLEUNIT["degree",0.01745]]' % METRE
PLANE_2 = b'PROJCRS["b",BASEGEOGCRS%b,CS[Cartesian,2],AXIS["x",east,%b],AXIS["y",north,%b]]' % (EARTH_2, FOOT, FOOT)


@pytest.mark.parametrize(
    ("record", "metres"),
    [
        (keys((1024, 1), (3076, 9001)), 1),
        (keys((3076, 9001), (4099, 9002)), [1, 1, 0.3048]),
        ((2112, b'PROJCS["b",%b,UNIT["metre",1]]\0' % EARTH), 1),
        (
            (2112, b'COMPD_CS[PROJCS["b",%b,UNIT["foot",0.3048]],VERT_CS["c",UNIT["m",1]]]\0' % EARTH),
            [0.3048] * 2 + [1],
        ),
        ((2112, b"BOUNDCRS[SOURCECRS[%b],TARGETCRS[GEOGCRS%b]]\0" % (PLANE_2, EARTH_2)), 0.3048),
        ((2112, PLANE_2[:-1] + b',AXIS["h",up,%b]]\0' % METRE), [0.3048, 0.3048, 1]),
        ((2112, b'COMPOUNDCRS["c",%b,VERTICALCRS["v",%b]]\0' % (PLANE_2, METRE)), [0.3048, 0.3048, 1]),
        ((2112, b'LOCAL_CS("a",UNIT("millimetre",.001))\0'), 0.001),
    ],
    ids=range(8),
)
def test_las_with_a_stated_unit_is_in_metres(read, record, metres):
    found = read("a.las", files.las(records=[record]))
    assert (found.units, found.points.tolist()) == ("m", (POINTS * metres).tolist())
    assert np.array_equal(read("a.las", files.las(records=[record]), units="mm").points, POINTS)


@pytest.mark.parametrize(
    "record", [keys((1024, 2)), (2112, EARTH + b"\0"), (2112, b"GEODCRS%b\0" % EARTH_2)], ids=range(3)
)
@pytest.mark.parametrize("units", [None, "m"])
def test_las_in_degrees_is_refused(read, record, units):
    with pytest.raises(ReadError, match="longitudes"):
        read("a.las", files.las(records=[record]), units=units)


def test_las_in_an_unknown_unit_is_refused(read):
    content = files.las(records=[keys((3076, 9001), (4099, 9005))])
    with pytest.raises(ReadError, match="code 9005"):
        read("a.las", content)
    assert np.array_equal(read("a.las", content, units="mm").points, POINTS)


@pytest.mark.parametrize(("flags", "metres"), [(0, 1), (16, 0.3048)])
def test_the_header_of_las_chooses_between_its_keys_and_its_text(read, flags, metres):
    content = files.las(False, "1.4", 3, [keys((3076, 9001)), (2112, PLANE_2 + b"\0")])
    assert np.array_equal(read("a.las", content[:6] + bytes([flags]) + content[7:]).points, POINTS * metres)


@pytest.mark.parametrize(("compressed", "count"), [(False, 4), (False, 6), (False, 2**32 - 1), (True, 2**32 - 1)])
def test_las_with_a_false_count_is_refused(read, compressed, count):
    content = files.las(compressed)
    with pytest.raises(ReadError, match="header claims"):
        read("a.las", content[:107] + struct.pack("<I", count) + content[111:])


@pytest.mark.parametrize("compressed", [False, True])
def test_las_cut_short_is_refused(read, compressed):
    with pytest.raises(ReadError, match="cut short"):
        read("a.las", files.las(compressed)[:-30])


def test_laz_with_a_false_layer_size_is_refused_before_it_is_allocated(read):
    content = files.las(True, "1.4", 6)
    place = int.from_bytes(content[96:100], "little") + 8 + 30 + 4  # after the first point and the block's count
    with pytest.raises(ReadError, match="compressed blocks"):
        read("a.laz", content[:place] + b"\xff" * 4 + content[place + 4 :])
