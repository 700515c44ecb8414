import base64
import io
import re
import subprocess
import sys

import lxml.html
import matplotlib
import numpy as np
import pytest
from PIL import Image

from minzone.report.html import render
from minzone.report.plots.sheet import Axis, Bars, Cells, Circles, ColourBar, Dots, Line, Pen, Sheet, Text
from minzone.report.plots.svg.colours import COLOURS, LEVELS
from minzone.report.plots.svg.picture import inline_svg
from minzone.report.plots.svg.ticks import ticks_of, widened
from tests.support import callouts
from tests.support.browser import chromium
from tests.support.viewing import needs_chromium

PEN = Pen("#123456", 1)


def drawn(sheet):
    return lxml.html.fromstring(str(inline_svg(sheet, (4.5, 3.2))))


def numbers(text):
    return [float(number) for number in re.findall(r"-?[\d.]+", text)]


def steps(svg, colour=PEN.colour):
    (path,) = svg.xpath(f"//path[@stroke='{colour}']/@d")
    return numbers(path)


def tick(svg, words):
    """The middle of a number at an axis."""
    (text,) = svg.xpath(f"//text[.='{words}']")
    return float(text.get("x")), float(text.get("y")) - 2.8


def colour_at(svg, x, y):
    image = svg.xpath("//image")[0]
    picture = Image.open(io.BytesIO(base64.b64decode(image.get("href").partition(",")[2]))).convert("RGBA")
    left, top, width, height = (float(image.get(name)) for name in ("x", "y", "width", "height"))
    *colour, opacity = picture.getpixel(
        (int((x - left) / width * picture.width), int((y - top) / height * picture.height))
    )
    return f"#{bytes(colour).hex()}" if opacity else None


def test_a_line_lies_where_the_axes_numbers_say():
    svg = drawn(Sheet(layers=[Line(np.array([[100, 0.02], [160, 0.08]]), PEN)]))
    ends = [tick(svg, "100")[0], tick(svg, "0.02")[1], tick(svg, "160")[0], tick(svg, "0.08")[1]]
    assert steps(svg) == pytest.approx(ends, abs=0.11)
    assert ends[0] < ends[2]
    assert ends[1] > ends[3]


@pytest.mark.parametrize("equal_by", ["frame", "ranges"])
def test_equal_scales_keep_a_circle_on_its_points(equal_by):
    layers = [Circles(np.array([[7, 1]]), np.array([2]), Pen("red", 1)), Line(np.array([[7, 1], [9, 3]]), PEN)]
    svg = drawn(Sheet(layers=layers, equal_by=equal_by, also_shown=[(0, 0)]))
    x, y, right, top = steps(svg)
    assert y - top == pytest.approx(right - x, abs=0.2)
    assert steps(svg, "red")[:3] == pytest.approx([x, y, x - right], abs=0.2)


def test_a_grid_is_the_right_way_up_and_blank_where_nothing_is_known():
    grid = Cells(np.array([[0, 1], [np.nan, 0.501]]), np.array([100, 0]), np.array([180, 8]))
    svg = drawn(Sheet(layers=[grid], bar=ColourBar("", 0, 1)))
    found = [colour_at(svg, tick(svg, x)[0], tick(svg, y)[1]) for x in ("120", "160") for y in "26"]
    assert found == [COLOURS[0], COLOURS[-1], None, COLOURS[LEVELS // 2]]


def test_a_crowd_of_dots_is_a_small_image_with_the_last_on_top(rng):
    places = np.vstack([rng.uniform((100, 0), (140, 8), (20_000, 2)), [(120, 2), (180, 8)]])
    sheet = Sheet(layers=[Dots(places, np.arange(len(places)) // 20_000, 3)], bar=ColourBar("", 0, 1))
    svg = drawn(sheet)
    found = [colour_at(svg, tick(svg, x)[0], tick(svg, y)[1]) for x, y in [("120", 2), ("120", 6), ("160", 2)]]
    assert found == [COLOURS[-1], COLOURS[0], None]
    assert len(inline_svg(sheet, (4.5, 3.2))) < 20_000


def test_bars_on_a_logarithmic_axis_reach_their_counts():
    bars = Bars(np.array([0, 0.1, 0.2]), np.array([0, 1000]), ["red", "blue"], PEN)
    svg = drawn(Sheet(y=Axis(ends=(0.6, 20_000), is_logarithmic=True), layers=[bars]))
    assert steps(svg)[1] == pytest.approx(tick(svg, "1,000")[1], abs=0.11)
    assert tick(svg, "1")[1] - tick(svg, "10")[1] == pytest.approx(tick(svg, "10")[1] - tick(svg, "100")[1], abs=0.2)


def test_every_tick_reads_its_value(rng):
    for k in range(3000):
        low = rng.choice([-1, 0, 1]) * 10 ** rng.uniform(-12, 6)
        low, high = widened(low, low + 10 ** rng.uniform(-14, 6))
        axis = Axis(intervals=rng.choice([None, 4, 6]), steps=[(1, 2, 2.5, 5, 10), (1, 1.5, 3, 4.5, 6, 9, 10)][k % 2])
        ticks = ticks_of(axis, (low, high), rng.uniform(40, 600), rng.random() < 0.5)
        read = np.array([float(words.replace("\N{MINUS SIGN}", "-")) for words in ticks.values()])
        assert 2 <= len(ticks) <= 10
        assert np.abs(read - list(ticks)).max() < 0.003 * (high - low)
        assert np.abs(read - (low + high) / 2).max() < 0.503 * (high - low)


def test_the_colours_are_matplotlibs():
    ours = np.array([matplotlib.colors.to_rgb(colour) for colour in COLOURS])
    assert np.abs(ours - matplotlib.colormaps["viridis"]((np.arange(LEVELS) + 0.5) / LEVELS)[:, :3]).max() < 0.04


def test_text_stays_text():
    plain, places = '</text><script>&amp; "法兰', np.array([[0.0, 0], [1, 1]])
    words = plain + "\x1b"
    layers = [Line(places, PEN, label=words), Text((0, 0), words)]
    svg = drawn(Sheet(Axis(words, names=[words]), Axis(words), layers, ColourBar(words, 0, 1)))
    assert [text.text for text in svg.xpath("//text")].count(plain) == 6


def test_a_report_does_not_load_matplotlib():
    script = "import sys, minzone.report.html, minzone.report.scan.page, minzone.batch.pages; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "matplotlib" not in loaded


@needs_chromium
def test_no_words_overlap_or_leave_their_plot(tmp_path):
    (tmp_path / "report.html").write_bytes(render(callouts.inspection()))
    boxes = """[...document.querySelectorAll('article figure > svg')].map(svg => [svg, ...svg.querySelectorAll('text')
        ].map(own => own.getBoundingClientRect()).map(box => [box.left, box.top, box.right, box.bottom]))"""
    with chromium(tmp_path / "profile") as browser:
        browser.open(tmp_path / "report.html")
        plots = browser.evaluate(boxes)
    assert len(plots) > 10
    for plot, *words in plots:
        lows, highs = np.hsplit(np.array(words) + np.array([1, 1, -1, -1]), 2)
        assert ((lows >= plot[:2]) & (highs <= plot[2:])).all()
        assert ((lows[:, None] < highs) & (highs[:, None] > lows)).all(axis=2).sum() == len(words)
