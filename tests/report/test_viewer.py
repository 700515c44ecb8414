"""The part in 3-D, as a browser draws it."""

import re

import numpy as np
import pytest

import minzone as mz
from minzone.inspection.results import Input
from minzone.report.scan import page
from minzone.scan import picture
from minzone.scan.request import Request
from minzone.scan.summary import summarise
from tests.support import plans
from tests.support import step_block as block
from tests.support.browser import chromium
from tests.support.viewing import Report, needs_chromium

pytestmark = needs_chromium

BUMP, DENT, GAP, SOUND = (10.5, 20.5, 30), (45.5, 25.5, 12), (40, 6, 12), (15, 33, 30)
WHOLE = block.scan()
SCAN = WHOLE.where(~WHOLE.near(GAP, 4))
POINTS = SCAN.off(0.3 * SCAN.near(BUMP, 3) - 0.13 * SCAN.near(DENT, 3))
NAME = '</script><img src=x onerror="document.title=1">'


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return mz.read_model(block.write_model(tmp_path_factory.mktemp("block") / "block.obj"))


@pytest.fixture(scope="module")
def inspected(model, tmp_path_factory):
    """Only the second check fails."""
    plan = {
        "version": 2,
        "model": model,
        "features": {name: {"faces": [number]} for name, number in block.numbers(model).items()},
        "datums": {"A": "bottom", "B": "back"},
        "checks": [
            {"feature": "tread", "flatness": 1.0},
            {"feature": "top", "parallelism": 0.2, "datums": ["A"]},
            {"feature": "left", "perpendicularity": 0.4, "datums": ["A", "B"]},
        ],
    }
    path = tmp_path_factory.mktemp("report") / "report.html"
    mz.save(mz.inspect(plan, block.placed(POINTS)), path)
    return path


def compared(points, model, path):
    summary = summarise(points, model, Request(0.2, no_align=True), units="mm")
    path.write_bytes(page.render(summary, Input("block.obj", "ab"), Input("scan.xyz", "cd")))
    return path


def test_defects_show_in_their_colours_and_places_and_a_gap_is_grey(browser, inspected):
    report = Report(browser, inspected)
    assert report.requests == []
    assert [report.band(point) for point in (BUMP, DENT, GAP, SOUND)] == [4, -3, "grey", 0]
    assert not report.texts("#views figure")


def test_pointing_gives_the_deviation_and_the_face(browser, model, tmp_path):
    report, faces = Report(browser, compared(POINTS, model, tmp_path / "page.html")), block.numbers(model)
    assert report.tip(report.pixel_at(BUMP)) == f"+0.3000 mm\nFace {faces['top']}, plane"
    assert report.tip(report.pixel_at(DENT)) == f"\N{MINUS SIGN}0.1300 mm\nFace {faces['tread']}, plane"
    assert report.tip(report.pixel_at(GAP)) == f"Not scanned\nFace {faces['tread']}, plane"
    assert report.tip(report.pixel_at((-12, -12, 0))) is None
    assert report.texts(".list .what")[:2] == [f"Face {faces[side]} plane" for side in ("top", "tread")]


def test_a_check_lights_its_faces_and_turns_to_them(browser, inspected, model):
    report, faces = Report(browser, inspected), block.numbers(model)
    assert report.texts(".list .what") == ["2. top", "1. tread", "3. left"]
    assert report.pixel_of(faces["left"]) is None
    report.focus(".list li:last-child button")
    browser.press("Enter")
    assert None not in [report.pixel_of(faces[side]) for side in ("left", "bottom", "back")]
    assert report.band((0, 20, 15)) == 0
    assert (np.abs(report.screen().astype(int) - (115, 41, 168)).max(axis=2) < 4).sum() > 500  # the datums' outline
    assert report.texts(".live .limit") == ["\N{MINUS SIGN}0.2", "+0.2"]
    report.focus(".list li:first-child button")
    browser.press("Enter")
    assert report.band(BUMP) == 4
    assert report.band(DENT) is None  # it is faded


def test_a_face_lists_its_checks(browser, inspected, model):
    report = Report(browser, inspected)
    browser.click(**report.pixel_at(DENT))
    assert report.texts(".list .what") == ["1. tread"]
    assert report.texts("#list-heading") == [f"Face {block.numbers(model)['tread']}, plane: 1 check"]
    browser.press("Escape")
    assert len(report.texts(".list .what")) == 3


def test_the_scale_can_be_changed(browser, inspected):
    report = Report(browser, inspected)
    browser.evaluate("zone.focus(); zone.select()")
    browser.press("2")
    assert [report.band(point) for point in (BUMP, DENT)] == [1, 0]
    assert report.texts(".live .limit") == ["\N{MINUS SIGN}1", "+1"]


def test_it_turns_pans_and_zooms(browser, inspected):
    report = Report(browser, inspected)

    def seen():
        bump, dent = (np.array([*report.pixel_at(point).values()]) for point in (BUMP, DENT))
        return bump, dent - bump

    def drag(**keys):
        for kind, x in (("mousePressed", 300), ("mouseMoved", 340), ("mouseReleased", 340)):
            browser.mouse(kind, x, 400, button="left", buttons=1, **keys)

    bump, step = seen()
    drag(modifiers=8)
    assert np.array(seen()) == pytest.approx(np.array([bump + [40, 0], step]), abs=0.01)
    browser.press("+")
    assert seen()[1] == pytest.approx(1.25 * step)
    drag()
    assert np.abs(seen()[1] - 1.25 * step).max() > 10
    assert report.band(BUMP) == 4
    browser.press("Home")
    assert np.array(seen()) == pytest.approx(np.array([bump, step]))


def test_thinning_loses_no_defect(browser, model, tmp_path, monkeypatch):
    """Neither a face's worst point, nor another that is out of tolerance."""
    monkeypatch.setattr(picture, "MOST_SPOTS", 900)
    other = (15.5, 33.5, 30)
    points = WHOLE.off(0.5 * WHOLE.near(BUMP, 0.1) + 0.15 * WHOLE.near(other, 0.1) - 0.05 * WHOLE.near(DENT, 0.1))
    report = Report(browser, compared(points, model, tmp_path / "page.html"))
    assert [report.band(point) for point in (BUMP, other, DENT)] == [4, 3, -1]


def test_a_plan_without_a_model_shows_its_points(browser, tmp_path):
    """A hole with one point 0.5 inside its wall, which is out of the material."""
    hole = plans.wall(20, around=24, bump=lambda angle, z: -0.5 * (angle == 0) * (z == 0))
    plan = {
        "version": 2,
        "features": {NAME: {"shape": "cylinder", "side": "inner"}, "face": {"shape": "plane"}},
        "checks": [{"feature": "face", "flatness": 0.1}, {"feature": NAME, "cylindricity": 0.3}],
    }
    face = plans.grid([-40, 0, 40], [-40, 40], [0])
    mz.save(mz.inspect(plan, {NAME: hole, "face": face}), tmp_path / "report.html")
    report = Report(browser, tmp_path / "report.html")
    assert [report.band(point) for point in ((19.5, 0, 0), (40, 40, 0))] == [4, 0]
    assert re.fullmatch(rf"\+0\.4\d+ mm\n{re.escape(NAME)}", report.tip(report.pixel_at((19.5, 0, 0))))
    browser.click(**report.pixel_at((40, 40, 0)))
    assert report.texts(".list .what") == ["1. face"]
    assert report.requests == []


def test_still_views_stand_in_on_paper_and_without_webgl(browser, inspected, tmp_path):
    report = Report(browser, inspected)
    browser.call("Emulation.setEmulatedMedia", media="print")
    on_paper = report.texts("#views figcaption, #viewer")
    browser.call("Emulation.setEmulatedMedia", media="")
    with chromium(tmp_path, "--disable-3d-apis") as plain:
        assert Report(plain, inspected).texts("#views figcaption, #viewer") == on_paper
    assert on_paper == ["From +z", "From -z", "From -y", "From +y"]
