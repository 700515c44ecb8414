"""The page of `minzone compare`, and its pictures."""

import numpy as np
import pytest
from lxml import html

import minzone as mz
from minzone.inspection.results import Input
from minzone.report.scan import page, terminal
from minzone.report.viewer import raster, sides, stills
from minzone.report.viewer.colours import BANDS, Scale, rgb
from minzone.scan import picture
from minzone.scan.request import Request
from minzone.scan.summary import summarise
from tests.support import step_block as block

SCAN = block.scan()


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return mz.read_model(block.write_model(tmp_path_factory.mktemp("block") / "block.obj"))


def judged(points, model):
    return summarise(points, model, Request(0.2, no_align=True), units="mm")


def test_the_bands_end_at_the_tolerance():
    assert Scale(0.1).bands(np.array([-9, -0.1001, -0.1, 0, 0.03, 0.1, 0.1001, 9])).tolist() == [0, 1, 2, 4, 5, 6, 7, 8]


def test_the_nearer_triangle_shows(monkeypatch):
    """Two triangles of one outline, which cross at column 5.5."""
    monkeypatch.setattr(raster, "_BATCH", 7)
    corners = np.array(
        [(0.5, 0.5, 0), (10.5, 0.5, 0), (0.5, 10.25, 0), (0.5, 0.5, -5), (10.5, 0.5, 5), (0.5, 10.25, -5)]
    )
    found = raster.rasterised(corners, np.arange(6).reshape(2, 3), 12, 12)
    rows, columns = np.mgrid[:12, :12]
    is_inside = (rows > 0) & (columns > 0) & ((columns - 0.5) / 10 + (rows - 0.5) / 9.75 < 1)
    assert np.array_equal(found.triangles, np.where(is_inside, columns > 5, -1))
    assert found.depths[is_inside] == pytest.approx(np.maximum(columns - 5.5, 0)[is_inside])


def test_views_hide_what_is_behind_and_keep_what_matters(model, monkeypatch):
    """The top has one high point, the tread a pit beyond reach, and the bottom was not scanned."""
    monkeypatch.setattr(picture, "MOST_SPOTS", 2000)
    scan = SCAN.where(SCAN.sides != "bottom")
    summary = judged(scan.off(0.5 * scan.near((10.5, 20.5, 30), 0.1) - 3.0 * scan.near((40, 20, 12), 3)), model)
    top = [face.number for face in model.faces].index(block.numbers(model)["top"])
    above, below = stills.views(picture.of_comparison(summary.comparison), model, Scale(0.1), ["+z", "-z"], [top])

    def pixel(view, place):
        camera = sides.Camera.facing(model.vertices, view.side)
        column, row = camera.pixels(np.array([place]))[0, :2].astype(int)
        return tuple(view.image[row, column].tolist())

    assert pixel(above, (10.5, 20.5, 30)) == rgb(BANDS[-1])
    assert pixel(above, (40.5, 20.5, 12)) == (0, 0, 0)
    red, green, blue = pixel(above, (50, 30, 12))
    assert red == green > blue + 40  # the middle band's yellow
    assert above.labels[0].text == str(block.numbers(model)["top"])
    assert len(set(pixel(below, (30, 20, 0)))) == 1  # grey
    assert not {rgb(BANDS[-1]), (0, 0, 0)} & set(map(tuple, np.unique(below.image.reshape(-1, 3), axis=0).tolist()))


def test_the_page_stands_alone_and_keeps_text_as_text(model):
    summary, name = judged(SCAN.off(0.15 * SCAN.near((40, 20, 12), 4)), model), '<img src="x">"}.xyz'
    tree = html.fromstring(page.render(summary, Input("block.obj", "ab"), Input(name, "cd", notes=("<b>\x1b",))))
    assert tree.findtext(".//h1") == name
    assert "<b>" in tree.get_element_by_id("inputs").text_content()
    assert not tree.xpath("//img")
    assert tree.xpath("//script/../@id") == ["part"]
    assert all(link.startswith(("data:", "#")) for link in tree.xpath("//@href | //@src"))
    assert len(tree.xpath("//*[@id='views']//image")) == 6
    assert tree.xpath("//*[@id='views']//text")[0].text == str(block.numbers(model)["tread"])
    verdict = tree.get_element_by_id("verdict").text_content()
    assert all(text in verdict for text in ("FAIL", "0.3000 mm", "100% of the model"))
    rows = tree.xpath("//*[@id='faces']//tbody/tr")
    assert [row.get("class") for row in rows] == ["fail"] + [None] * 7
    assert rows[0][6].text == "+0.1500"


def test_the_terminal_lists_only_the_worst_faces(model, monkeypatch):
    monkeypatch.setattr(terminal, "MOST_FACES", 3)
    lines = list(terminal.lines(judged(SCAN.points, model)))
    assert sum("plane" in line for line in lines) == 3
    assert any(line.startswith("... and 5 more") for line in lines)
