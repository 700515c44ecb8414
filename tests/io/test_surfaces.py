"""X3P and SDF."""

import numpy as np
import pytest

from minzone.errors import ReadError
from tests.support import scan_files as files
from tests.support.scan_files import GRID, HEIGHTS, MATRIX, QUARTER_TURN, data_link, data_list, x3p, x3p_xml

LISTED = MATRIX + data_list(HEIGHTS.ravel())
DOUBLES = HEIGHTS.astype("<f8").tobytes()


@pytest.mark.parametrize(("kind", "dtype"), [("I", "<i2"), ("L", "<i4"), ("F", "<f4"), ("D", "<f8")])
@pytest.mark.parametrize("folder", ["", "scan/"])
def test_x3p_binary_with_validity_bits(read, kind, dtype, folder):
    data = HEIGHTS.astype(dtype).tobytes()
    xml = x3p_xml(MATRIX + data_link(data, "<ValidPointsLink>valid.bin</ValidPointsLink>"), kind)
    found = read("a.x3p", x3p(xml, {"data.bin": data, "valid.bin": bytes([0b111101])}, folder))
    assert np.array_equal(found.points, np.delete(GRID, 1, axis=0))
    assert (found.units, found.left_out) == ("m", {"missing": 1})


@pytest.mark.parametrize("revision", ["ISO5436 - 2000", "ISO 5436:2000", "ISO25178-72:2017/DAM1", "ISO 25178-72"])
def test_x3p_is_rotated_and_then_shifted(read, revision):
    parts = "".join(f"<r{i + 1}{j + 1}>{value}</r{i + 1}{j + 1}>" for (i, j), value in np.ndenumerate(QUARTER_TURN))
    xml = x3p_xml(LISTED, rotation=f"<Rotation>{parts}</Rotation>", offsets=(10, 20, 30), revision=revision)
    assert read("a.x3p", x3p(xml)).points.tolist() == [[10 - y, 20 + x, 30 + z] for x, y, z in GRID]


def test_x3p_list_counts_its_empty_entries(read):
    xml = x3p_xml("<ListDimension>3</ListDimension>" + data_list(["1;2;3", "", "4;5;6"]), sideways="A")
    found = read("a.x3p", x3p(xml))
    assert (found.points.tolist(), found.left_out) == ([[2, 6, 1.5], [8, 15, 3]], {"missing": 1})


def test_x3p_layers_are_labelled(read):
    xml = x3p_xml(LISTED.replace("<SizeY>2", "<SizeY>1").replace("<SizeZ>1", "<SizeZ>2"))
    assert read("a.x3p", x3p(xml)).labels.tolist() == list("111222")


@pytest.mark.parametrize(
    ("xml", "members", "cause"),
    [
        (x3p_xml(MATRIX + data_link(DOUBLES)), {"data.bin": DOUBLES[::-1]}, "(?i)checksum"),
        (x3p_xml(LISTED), {"md5checksum.hex": "0" * 32}, "(?i)checksum"),
        (x3p_xml(LISTED, revision="ISO5436"), {"md5checksum.hex": "0" * 32}, "(?i)checksum"),
        (x3p_xml(LISTED.replace(">3</SizeX", ">3000000000</SizeX")), {}, "claims"),
        (x3p_xml(LISTED.replace(">3</SizeX", ">2</SizeX")), {}, "X3P"),
        ("<!DOCTYPE a>" + x3p_xml(LISTED), {}, "DOCTYPE"),
        (x3p_xml(LISTED).replace("<Increment>3</Increment>", ""), {}, "CY has no Increment"),
    ],
    ids=range(7),
)
def test_x3p_refusals(read, xml, members, cause):
    with pytest.raises(ReadError, match=cause):
        read("a.x3p", x3p(xml, members))


def test_x3p_that_unpacks_too_far_is_refused(read):
    with pytest.raises(ReadError, match="limit"):
        read("a.x3p", x3p(x3p_xml(LISTED), {"data.bin": bytes(1 << 26)}))


@pytest.mark.parametrize("version", ["bISO-1.0", "bISO-2.0", "bBCR-1.0"])
@pytest.mark.parametrize(("data_type", "dtype"), [(3, "<f4"), (4, "<i1"), (5, "<i2"), (6, "<i4"), (7, "<f8")])
def test_sdf_binary_marks_missing_points_by_an_extreme(read, version, data_type, dtype):
    heights = HEIGHTS.astype(dtype)
    limits = np.finfo(dtype) if "f" in dtype else np.iinfo(dtype)
    heights[0, 1] = limits.min if "ISO" in version else limits.max
    found = read("a.sdf", files.sdf_binary(version, data_type, heights) + b"Operator = b\r\n")
    assert np.array_equal(found.points, np.delete(GRID, 1, axis=0))
    assert (found.units, found.left_out) == ("m", {"missing": 1})


@pytest.mark.parametrize("version", ["aISO-1.0", "aISO-2.0", "aBCR-0.0"])
@pytest.mark.parametrize("word", ["BAD", "bad", "NaN", "-1.#IND"])
def test_sdf_text_with_missing_points(read, version, word):
    found = read("a.sdf", files.sdf_text(version, 5).replace("-2 ", f"{word}\n"))
    assert np.array_equal(found.points, np.delete(GRID, 1, axis=0))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (files.sdf_text().replace("Points = 3", "Points = 30000000000"), "but it holds 6"),
        (files.sdf_text().replace("Points = 3", "Points = 2"), "but it holds 6"),
        (files.sdf_text().replace("-2 ", "2x "), "height 2 is not a number"),
        (files.sdf_text().replace("Xscale = 2", "Xscale = 0"), "Xscale"),
        (files.sdf_text().replace("Zscale", "Z"), "Zscale"),
        (files.sdf_text().replace("Compression = 0", "Compression = 1"), "compressed"),
        (files.sdf_binary()[:-1], "cut short"),
        (files.sdf_binary() + np.arange(9, dtype="<i2").tobytes(), "more binary data"),
    ],
    ids=range(8),
)
def test_sdf_refusals(read, content, cause):
    with pytest.raises(ReadError, match=cause):
        read("a.sdf", content)
