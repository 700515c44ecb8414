"""Building a plan in a real browser, on a block whose deviations are known by construction."""

import json
import tomllib

import numpy as np
import pytest

import minzone as mz
from tests.support import step_block
from tests.web.serving import eventually

VIEWER = "document.querySelector('#builder-view').viewer"


class Builder:
    """What a user does. Each step waits for the page's answer."""

    def __init__(self, page, model, draws=True):
        self.page, self.model, self.draws = page, model, draws
        page.browser.call(
            "Emulation.setEmulatedMedia", features=[{"name": "prefers-reduced-motion", "value": "reduce"}]
        )
        page.drop(model)
        self.open()

    def open(self):
        if not self.draws:
            self.page.browser.evaluate("HTMLCanvasElement.prototype.getContext = () => null")
        self.page.click("#build")
        self.page.text("#leave-builder")
        self.settle()

    def settle(self):
        self.page.browser.wait_for("document.querySelector('#builder').ariaBusy === 'false'")

    def click(self, selector):
        self.page.click(selector)
        self.settle()

    def click_face(self, number, shift=False):
        pixel = f"{VIEWER}.pixelOf({number})"
        place = self.page.browser.evaluate(f"{pixel} ?? ({VIEWER}.turnTo([{number}]), {pixel})")
        self.page.browser.click(**place, shift=shift)
        self.settle()

    def choose(self, number):
        """In the list."""
        options = "[...document.querySelector('#features').options]"
        value = self.page.browser.evaluate(f"{options}.find(own => own.text.endsWith('#{number}')).value")
        self.page.fill("#features", value)
        self.settle()

    def fill(self, characteristic=None, **answers):
        if characteristic:
            self.page.fill("#characteristic", characteristic)
        for key, text in answers.items():
            self.page.fill(f"#check [name={key}]", text)

    def add(self, characteristic=None, **answers):
        self.fill(characteristic, **answers)
        self.click("#add-check")

    def saved(self):
        path = self.page.download("#save-plan")
        return path.replace(self.model.with_name(path.name))


@pytest.fixture
def model(tmp_path):
    return step_block.write_model(tmp_path / "<b>block.obj")


@pytest.fixture
def faces(model):
    return step_block.numbers(mz.read_model(model))


def test_a_plan_that_is_clicked_together_runs_alike_on_the_page_and_the_command_line(page, model, faces, tmp_path, run):
    # A small picture is drawn sooner.
    page.browser.call("Emulation.setDeviceMetricsOverride", width=960, height=560, deviceScaleFactor=1, mobile=False)
    builder = Builder(page, model)
    assert page.text("#builder h2") == "A plan for <b>block.obj"
    assert page.of("#save-plan", "disabled")
    builder.click_face(faces["tread"])
    builder.click("#make-datum")
    builder.click_face(faces["top"])
    builder.add("position", tolerance="0.3", primary="A")
    builder.click_face(faces["front"])
    builder.click_face(faces["back"], shift=True)
    assert page.text("#meanings :checked + span b") == "Width 40"
    builder.add("size", low="39.9", high="40.1")
    builder.click_face(faces["riser"])
    builder.fill("distance")
    builder.click("#pick-other")
    builder.click_face(faces["right"])
    eventually(lambda: page.of("#check-hint", "innerText") == "The model has 38 mm.")
    builder.add(low="37.8", high="38.2")
    page.fill("#standard", "asme")
    builder.settle()
    plan = builder.saved()

    scan = step_block.scan()
    off = 0.2 * (scan.sides == "top") + 0.1 * (scan.sides == "right")
    np.savetxt(points := tmp_path / "scan.xyz", step_block.placed(scan.off(off)))
    status, out, _ = run("inspect", plan, points, "--json")
    by_command = json.loads(out)
    assert (status, by_command["standard"]) == (1, "asme")
    assert [(check["characteristic"], check["verdict"]) for check in by_command["checks"]] == [
        ("position", "fail"),
        ("distance", "pass"),
        ("size", "pass"),
    ]
    assert [check["value"] for check in by_command["checks"]] == pytest.approx([0.4, 38.1, 40], abs=1e-6)

    page.click("#use-plan")
    eventually(lambda: "block.toml" in page.text("#file-list"))
    page.drop(points)
    page.click("#run")
    assert page.text("#verdict") == "FAIL"
    on_page = json.loads(page.download("#downloads [download$=json]").read_bytes())
    assert on_page["checks"] == by_command["checks"]


def test_choices_survive_a_fault_a_reload_and_the_end_of_the_job(page, model, faces):
    builder = Builder(page, model, draws=False)
    builder.choose(faces["top"])
    builder.add("parallelism", tolerance="0.25")
    assert "checks[1].datums: parallelism needs a datum" in page.text("#check-error")
    assert page.of("#check [name=tolerance]", "value") == "0.25"
    builder.choose(faces["tread"])
    builder.click("#make-datum")
    builder.choose(faces["top"])
    builder.add(primary="A")
    builder.click("#datum-A .plain")
    assert "there is no datum 'A'" in page.text("#plan-error")

    page.open()
    builder.open()
    jobs = page.browser.evaluate("performance.getEntriesByType('resource').map(entry => entry.name)")
    page.server.ask("POST", f"jobs/{next(own for own in jobs if own.endswith('/ask')).split('/')[-2]}/cancel")
    builder.click("#entry-0 .row")
    assert (page.text("#add-check"), page.of("#check [name=tolerance]", "value")) == ("Change check", "0.25")
    builder.add(tolerance="0.15")
    plan = tomllib.loads(builder.saved().read_text("utf-8"))
    ((check,), features) = plan["checks"], plan["features"]
    assert (check["parallelism"], check["datums"], plan["model"]) == (0.15, ["A"], "<b>block.obj")
    assert [features[name]["faces"] for name in (check["feature"], plan["datums"]["A"])] == [
        [faces["top"]],
        [faces["tread"]],
    ]
    builder.click("#entry-0 .plain")
    assert page.of("#use-plan", "disabled")


def test_it_works_by_keyboard_and_without_webgl(page, model, faces):
    builder = Builder(page, model, draws=False)
    assert "no 3-D view" in page.text("#builder-view")

    def press(*keys):
        for key in keys:
            page.browser.press(key)
            builder.settle()

    def tab_to(selector):
        eventually(lambda: press("Tab") or page.of(selector, "matches(':focus')"))

    tab_to("#features")
    press("ArrowDown", "ArrowDown")  # past the whole part, to the largest plane
    tab_to("#check [name=tolerance]")
    press(*"0.05", "Enter")
    plan = tomllib.loads(builder.saved().read_text("utf-8"))
    ((check,), (feature,)) = plan["checks"], plan["features"].values()
    assert (check["flatness"], feature["faces"]) == (0.05, [faces["bottom"]])


def test_a_model_that_cannot_be_read_says_so(page, tmp_path):
    (model := tmp_path / "points.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\n")
    Builder(page, model)
    assert "points.obj has points but no faces" in page.text("#model-error")
    page.click("#leave-builder")
    assert "points.obj" in page.text("#file-list")


def test_a_malformed_question_leaves_the_job_alive(server, model):
    job = server.start("build", server.upload(model))
    eventually(lambda: server.ask("GET", f"jobs/{job['id']}").json.get("is_listening"))

    def ask(body):
        return server.ask("POST", f"jobs/{job['id']}/ask", body).json

    assert "not a question" in ask(b"{\n\xff")["error"]
    assert "has no face 99" in ask(json.dumps({"about": "faces", "choices": {}, "faces": [99]}))["error"]
    assert len(ask(json.dumps({"about": "model", "choices": {}}))["found"]["features"]) == 1 + len(step_block.AREAS)
    server.ask("POST", f"jobs/{job['id']}/cancel")
    assert ask("{}") is None
