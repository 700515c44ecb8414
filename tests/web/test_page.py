"""The page in a real browser."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import minzone as mz
from minzone.demo.bracket.scan import DEFECT
from minzone.demo.bracket.shape import HOLES
from minzone.demo.contents import bracket_files
from tests.support import step_block
from tests.support.batches import PLAN, write_part
from tests.support.viewing import band_at, needs_chromium
from tests.web.serving import eventually

pytestmark = needs_chromium

MARKUP = "<img src=x onerror=\"document.title='run'\">"


def tab_to(page, selector):
    for _ in range(30):
        page.browser.press("Tab")
        if page.of(selector, "matches(':focus')"):
            return
    pytest.fail(f"the keyboard does not reach {selector}")


def test_the_demos_files_from_the_drop_to_the_download(page, tmp_path):
    for name, content in bracket_files().items():
        (tmp_path / name).write_bytes(content)
    page.drop(tmp_path / "bracket.step", tmp_path / "scan.ply")
    assert page.text("#run") == "Inspect"
    tab_to(page, "#run")
    page.browser.press("Enter")
    assert page.text("#verdict") == "FAIL"
    assert page.browser.evaluate("document.documentElement.scrollWidth <= innerWidth")
    require_the_defect_drawn(page)

    files = [page.download(f"#downloads a[download='scan.{own}']") for own in ("json", "html", "csv", "qif", "dfq")]
    assert all(file.stat().st_size for file in files)
    result = mz.load(files[0])
    (failed,) = (check for check in result.checks if check.verdict != "pass")
    (hole,) = (hole for hole in failed.holes if hole.verdict == "fail")
    assert hole.measured == pytest.approx(2 * np.linalg.norm(DEFECT[1]), abs=0.03)
    assert sorted(source.name for source in result.inputs) == ["bracket.step", "scan.ply"]
    # The model is kept only in the folder that goes at exit.
    assert [path.parents[2] for path in page.server.temporary.parent.rglob("model-*.npz")] == [page.server.temporary]


def require_the_defect_drawn(page):
    """The wall of the hole that is out of place stands out on one side, and gives way on the other."""
    name, shift = DEFECT[0], np.array(DEFECT[1])
    corner = page.of("iframe", "getBoundingClientRect().toJSON()")
    with page.in_report() as frame:
        frame.wait_for("part.viewer")
        frame.evaluate("part.viewer.element.scrollIntoView({block: 'center'})")

        def pixel(point):
            place = frame.evaluate(f"part.viewer.pixelAt({point.tolist()})")
            return {axis: place[axis] + corner[axis] for axis in "xy"}

        # Of the two sides, the one that is further up the screen faces the viewer.
        ways = [sign * shift / np.linalg.norm(shift) for sign in (1, -1)]
        way = min(ways, key=lambda way: pixel(HOLES[name].end + way)["y"])
        walls = [pixel(HOLES[own].end + way * HOLES[own].diameter / 2 - [0, 0, 4]) for own in (name, "hole 2")]
        frame.wait_for("part.viewer.isAtRest")
        frame.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    screen = page.browser.screenshot()
    defect, sound = (band_at(screen, wall) for wall in walls)
    assert defect in ((-4, -3) if way @ shift > 0 else (3, 4))
    assert sound in (-1, 0, 1)


def test_the_demo_button_with_a_cancel_and_a_reload(page):
    page.click("#demo")
    page.click("#cancel")
    assert "Cancelled" in page.text("#cancelled")
    page.click("#demo")
    eventually(lambda: page.browser.evaluate("Number(sessionStorage[location.pathname])") and page.shows("#progress"))
    page.browser.wait_for("document.getElementById('progress-stage').textContent != 'Starting'")
    page.open()
    assert page.text("#verdict") == "FAIL"
    assert "generated" in page.text("#notes")


def test_an_ambiguous_file_is_shown_and_asked_about_and_its_name_stays_text(page, run, tmp_path, monkeypatch, rng):
    angles = np.arange(60) * np.pi / 15
    radii = 20 + 0.01 * (np.arange(60) % 2)
    wall = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), np.arange(60) // 30 * 25])
    monkeypatch.chdir(tmp_path)
    file = Path(f"{MARKUP}.csv")
    table = np.column_stack([rng.normal(0, 90, 60), wall, rng.normal(0, 1, 60)])
    np.savetxt(file, table, "%.6f", ";", header="p;<b>q</b>;s;t;e", comments="")
    page.drop(file.absolute())
    page.fill("[name=shape]", "cylinder")
    page.click("#run")
    assert f"error: {page.text('#error')}\n" == run("fit", "cylinder", file)[2]
    assert page.text("#rows tbody").split()[:7] == ["p", "<b>q</b>", "s", "t", "e", f"{table[0, 0]:.6f}", "20.000000"]
    for column, axis in enumerate("xyz", 2):
        page.fill(f"#rows th:nth-child({column}) select", axis)
    page.click("#answer")
    page.finish()
    assert "Cylindricity 0.0100" in page.text("#shown pre")
    page.browser.wait_for("document.querySelector('#shown img').naturalWidth")
    expected = run("fit", "cylinder", file, "--columns", "2,3,4", "--json")[1]
    assert page.download("#downloads a").read_text() == expected
    assert all(MARKUP in page.text(part) for part in ("#file-list", "#result-title", "#notes"))
    assert page.browser.evaluate("document.querySelectorAll('img[src=x], td b').length") == 0

    # The columns were this file's, and so was the result.
    page.drop(write_part(tmp_path, 0.01) / "face.xyz")
    assert (page.of("#choices [name=columns]", "value"), page.shows("#outdated")) == ("", True)


def test_a_comparison_asks_for_the_unit_and_keeps_the_choices(page, tmp_path):
    scan = step_block.scan(2.5)
    np.save(tmp_path / "scan.npy", step_block.placed(scan.off(0.3 * scan.near([11, 20, 30], 6))) / 25.4)
    page.drop(step_block.write_model(tmp_path / "block.obj"), tmp_path / "scan.npy")
    assert (page.text("#run"), page.text("#build.primary")) == ("Compare", "Build a plan")
    page.fill("[name=tolerance]", "0.1")
    page.click("#run")
    assert "inches" in page.text("#error")
    assert page.of("[name=tolerance]", "value") == "0.1"
    page.fill("#question [name=units]", "in")
    page.fill("#question [name=model_units]", "mm")
    page.click("#answer")
    page.finish()
    assert page.text("#downloads").split() == ["Download", "Report", "JSON", "PLY", "CSV"]
    result = json.loads(page.download("#downloads a[download$=json]").read_text())
    assert (page.text("#verdict"), result["tolerance"], result["units"]) == ("FAIL", 0.1, "mm")
    assert result["greatest"] - result["least"] == pytest.approx(0.3, abs=0.02)


def test_a_folder_of_parts_gives_a_summary_whose_frame_is_shut_in(page, tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN)
    (tmp_path / "notes.txt").write_text("not a part")
    for name, flatness in {"good": 0.01, "bad": 0.09}.items():
        write_part(tmp_path / name, flatness)
    page.drop(tmp_path)
    page.click("#run")
    assert page.text("#view").splitlines() == ["2 parts: 1 failed, 1 passed", "bad: fail", "good: pass"]
    assert page.text("#notes") == "The plan does not use notes.txt."
    with zipfile.ZipFile(page.download("#downloads a[download$=zip]")) as archive:
        assert json.loads(archive.read("bad.json"))["checks"][0]["value"] == pytest.approx(0.09)

    key = page.of("iframe", "src").split("/")[3]
    for path in ("", "files", "static/page.js", "jobs/1", "../files/plan.toml", "..%2Ffiles%2Fplan.toml", "receipts"):
        assert page.server.ask("GET", f"/{key}/{path}").status == 403
    policy = page.server.ask("GET", f"/{key}/summary.html").headers["Content-Security-Policy"]
    assert policy.startswith("sandbox allow-scripts allow-downloads; default-src 'none';")
    with page.in_report() as frame:
        assert frame.evaluate("origin") == "null"
        assert page.server.token not in frame.evaluate("[location, document.referrer, document.baseURI].join()")
        assert frame.evaluate("try { parent.location.href } catch (error) { error.name }") == "SecurityError"
        assert frame.evaluate("fetch('good.json', {mode: 'no-cors'}).then(() => 'loaded', () => 'not')") == "not"
        frame.evaluate("document.querySelector('a[href$=\"bad.html\"]').click()")
        frame.wait_for("document.querySelector('.kind')?.textContent == 'Inspection report'")
    page.fill("#view", "2")
    assert (page.text("#verdict"), page.of("iframe", "src").rpartition("/")[2]) == ("PASS", "good.html")


def test_an_answer_amends_the_plan_so_that_the_command_line_can_repeat_it(server, tmp_path):
    corners = np.loadtxt(write_part(tmp_path, 0.03) / "face.xyz")
    np.savetxt(tmp_path / "face.xyz", np.column_stack([[700, 3, 950, 12, 400], corners, [5, 1, 9, 2, 3]]), "%g")
    (tmp_path / "plan.toml").write_text(PLAN)
    files = server.upload(tmp_path / "plan.toml", tmp_path / "face.xyz")
    question = server.run("inspect", files)["question"]
    assert (question["file"], question["options"][0]) == ("face.xyz", "columns")
    assert question["rows"][0] == ["700", "0", "0", "0", "5"]
    job = server.run("inspect", files, columns="2,3,4")
    (tmp_path / "again.toml").write_bytes(server.fetch(job, job["result"]["views"][0]["downloads"]["Plan"]))
    assert mz.inspect(tmp_path / "again.toml").checks[0].value == pytest.approx(0.03)
