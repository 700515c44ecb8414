"""The native parser against Python's, and across the ends of blocks."""

import gzip
import math
from decimal import Decimal, localcontext

import numpy as np
import pytest

from minzone import ReadError, _native
from minzone.io import read_measurement, read_points
from minzone.io.text import source, table
from minzone.io.text.rows import ODD, ROW


def parse(cells, decimal=".", threads=1):
    out, kinds = np.empty((len(cells), 1)), np.empty(len(cells), np.uint8)
    text = np.frombuffer("".join(cell + "\n" for cell in cells).encode(), np.uint8)
    assert _native.parse_rows(text, ";", decimal, [0], 9999, threads, out, kinds, np.empty(0, np.int64)) == len(cells)
    return out.ravel(), kinds


@pytest.mark.parametrize(("decimal", "threads"), [(".", 1), (",", 3)])
def test_numbers_are_correctly_rounded(rng, decimal, threads):
    cells = ["9007199254740993", "9007199254740993.0000000001", "18446744073709551617", "-0.0", ".5", "+5.", "1e23"]
    cells += ["2.2250738585072011e-308", "1.7976931348623157e308", "0.0000000000000000001"]
    cells += [f"{x:.{k % 22}f}" for k, x in enumerate(rng.normal(size=5000) * 10.0 ** rng.integers(-3, 9, 5000))]
    cells += map(repr, (rng.normal(size=2000) * 10.0 ** rng.integers(-300, 300, 2000)).tolist())
    cells += [f"{x:.18e}" for x in rng.normal(size=1000)]
    halfway = [Decimal(x) + Decimal(math.ulp(x)) / 2 for x in rng.uniform(1, 1000, 3000)]
    cells += [f"{x:.19g}" for x in halfway]  # where rounding twice goes wrong
    values, kinds = parse([cell.replace(".", decimal) for cell in cells], decimal, threads)
    assert (kinds == ROW).all()
    assert values.tobytes() == np.array([float(cell) for cell in cells]).tobytes()


def test_every_power_of_ten(rng):
    wholes = [1, 2**53 + 1, 2**63 - 1, 2**63, 10**19 - 1, *rng.integers(1, 2**63, 20).tolist()]
    cells = [f"{whole}e{tens}" for tens in range(-345, 310) for whole in wholes]
    expected = np.array([float(cell) for cell in cells])
    values, kinds = parse(cells)
    assert (kinds[(expected > 1e-322) & (expected < math.inf)] == ROW).all()
    assert (kinds[expected == math.inf] == ODD).all()
    assert np.array_equal(values[kinds == ROW], expected[kinds == ROW])


def test_ties_and_their_neighbours_at_any_length(rng):
    doubles = rng.integers(16, 0x7FF << 52, 400).view(float).tolist() + rng.uniform(2**48, 2**66, 200).tolist()
    doubles += rng.integers(16, 2**53, 50).view(float).tolist()  # half of these are subnormal
    doubles += [math.nextafter(2.0**twos, 0) for twos in range(-1060, 1024, 19)]
    cells = []
    with localcontext(prec=790):
        for double in doubles:
            tie = Decimal(double) + Decimal(math.ulp(double)) / 2
            cells += [f"{x:e}" for x in (tie, -tie, tie.next_plus(), tie.next_minus())]
            cells += [f"{tie:.{places}e}" for places in (15, 16, 17, 18, 19, 20, 25, 40)]
    values, kinds = parse(cells)
    assert (kinds == ROW).all()
    assert values.tolist() == [float(cell) for cell in cells]


@pytest.mark.parametrize("ahead", [False, True])
def test_a_large_plain_file_accounts_for_every_line(tmp_path, monkeypatch, rng, ahead):
    monkeypatch.setattr(source, "BLOCK", 20_011)
    monkeypatch.setattr(table, "threads_for", lambda *_: 1 + ahead)
    points = rng.uniform(-2000, 2000, (20_000, 3)).round(5)
    points[[5, 9000, 19_999]], points[7000, :2] = 0, 0
    lines = [",".join(map(str, point)) for point in points.tolist()]
    lines[3000], lines[11_000] = lines[3000].replace(",", " , "), lines[11_000] + "\r"
    lines[15_000:15_000] = ["# pause", "", "nan,nan,nan"]
    (path := tmp_path / "scan.csv").write_bytes("\n".join(lines).encode())
    found = read_measurement(path)
    assert np.array_equal(found.points, points)
    assert found.left_out == {"missing": 1}
    assert any(note.startswith("kept 3 points at 0 0 0") for note in found.notes)
    lines[17_000] += ",1"
    path.write_bytes("\n".join(lines).encode())
    with pytest.raises(ReadError, match="line 17001: 4 cells"):
        read_points(path)
    path.write_bytes(gzip.compress("\n".join(lines).encode())[:100_000])
    with pytest.raises(ReadError, match="cut short"):
        read_points(path)


def test_what_is_no_plain_number_is_left_to_python():
    cells = ["-", ".", "1e", "1e+", "1.2.3", "--1", "0x10", "1_0", "1 2", "1;2", "1e999", "inf", '"1', "1,5", "1\r2"]
    assert (parse(cells)[1] == ODD).all()


@pytest.mark.parametrize(("end", "encoding", "pack"), [("\r\n", "utf-8", bytes), ("\r", "utf-16", gzip.compress)])
def test_rows_and_line_numbers_survive_the_ends_of_blocks(tmp_path, monkeypatch, rng, end, encoding, pack):
    monkeypatch.setattr(source, "BLOCK", 4099)
    points = rng.normal(size=(3000, 3))
    lines = [f"p{k} {x} {y} {z}" for k, (x, y, z) in enumerate(points.tolist())]
    lines[2000] = lines[2000].replace("-", "\u2212") + end + "# pause"
    (path := tmp_path / "scan").write_bytes(pack(end.join(lines).encode(encoding)))
    found = read_measurement(path)
    assert np.array_equal(found.points, points)
    assert found.labels.tolist() == [f"p{k}" for k in range(3000)]
    lines[2500] = "p 1 2"
    path.write_bytes(pack(end.join(lines).encode(encoding)))
    with pytest.raises(ReadError, match="line 2502: 3 cells"):
        read_points(path)
