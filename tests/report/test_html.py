import re
from dataclasses import replace

import lxml.html
import numpy as np
import pytest

import minzone as mz
from minzone.inspection.results import Check, Deviations, Hole, Input, Inspection
from minzone.report.html import render
from tests.support import parts
from tests.support.browser import chromium
from tests.support.viewing import needs_chromium

HASH = "0123456789abcdef" * 4


def form_check(name, shape, count, tolerance):
    points = parts.posed(shape, np.random.default_rng(1), count)
    fit = getattr(mz, f"fit_{shape}")(points)
    verdict, shown = "pass" if fit.form <= tolerance else "fail", Deviations(points, fit.element, fit.contacts)
    head = (shape, name, fit.form, verdict, 0.0, (None, tolerance), (fit.form, fit.form), fit.form / tolerance, shape)
    return Check(*head, rule="minimum zone reference", deviations=shown)


def position_check():
    def check(value, datums, unshifted=None):
        holes = (
            Hole("holes 1", 0.01, "pass", 10.05, [50, 0], [0.0123, -0.0234], 0.05),
            Hole("holes 2", value, "fail", 10.02, [-50, 0], [0.0789, 0.0], 0.02),
        )
        head = ("holes", "position", value, "fail", 0.0, (None, 0.1), (value, value), 10 * value, "cylinder")
        return Check(*head, datums, "mmr", virtual_size=9.9, holes=holes, without_shift=unshifted)

    return check(0.1378, ("A", "B(M)"), check(0.1777, ("A", "B")))


def inspection_of(*checks, **fields):
    inputs = (Input("face.xyz", HASH, 12345, ("Probe radius removed",)),)
    head = (1, "fail", "Flange 240", "SN 7", "iso", "mm", checks, {"A": "face"}, inputs, "minzone 9.9")
    return replace(Inspection(*head, "2026-01-02T03:04:05+00:00"), **fields)


UNEVALUATED = Check("pin", "cylindricity", None, "undecided", 0.0, (None, 0.02), None, None, "cylinder", reason="Few.")


@pytest.fixture(scope="module")
def inspection():
    warned = replace(form_check("roundness", "circle", 300, 0.05), warnings=("The arc is short.",))
    return inspection_of(form_check("flatness", "plane", 900, 0.05), warned, UNEVALUATED, position_check())


@pytest.fixture(scope="module")
def report(inspection):
    return render(inspection)


def text(page, path):
    return [" ".join(node.text_content().split()) for node in page.xpath(path)]


def test_the_verdict_comes_first_and_failures_next(report):
    page = lxml.html.fromstring(report)
    assert " ".join(page.xpath("//section/@id")) == "verdict failures undecided checks warnings details inputs"
    assert text(page, "//*[@id='verdict']") == ["FAIL Of 4 checks, 1 failed, 1 is undecided, and 2 passed."]
    finding = "0.1378 mm is 0.0378 above the limit of 0.1000. Out of tolerance: holes 2."
    assert text(page, "//*[@id='failures']//td") == ["4", "holes", "0.1MABM Position (M) | A | B(M)", finding]
    assert text(page, "//*[@id='undecided']//td") == ["3", "pin", "0.02 Cylindricity", "Few."]
    assert text(page, "//*[@id='checks']//td[last()]") == ["PASS", "PASS", "UNDECIDED", "FAIL"]


def test_holes_are_listed_with_and_without_shift(report):
    page, minus = lxml.html.fromstring(report), "\N{MINUS SIGN}"
    row = ["holes 1", "50.0000", "0.0000", "+0.0123", f"{minus}0.0234", "10.0500", "0.0500", "0.0100", "PASS"]
    assert text(page, "//*[@id='check-4']/table[1]/tbody/tr[1]/td") == row
    assert text(page, "//*[@id='check-4']/table/tbody/tr[2]/td[8]") == ["0.1378", "0.1777"]


@pytest.mark.parametrize("record", [HASH, "12,345", "Probe radius", "minzone 9.9", "minimum zone ref", "arc is short"])
def test_the_record_is_complete(report, record):
    assert record in report.decode()


def test_it_claims_no_conformance(report):
    asme = render(inspection_of(UNEVALUATED, standard="asme"))
    assert b"after ISO 1101" in report
    assert b"after ASME Y14.5" in asme
    assert b"ISO" not in asme
    assert b"conform" not in report.lower()


def test_ids_are_unique_and_every_reference_finds_one(report):
    ids = lxml.html.fromstring(report).xpath("//@id")
    assert len(ids) == len(set(ids))
    assert {"check-4"} < set(re.findall(r'(?:href="|url\()#([\w-]+)', report.decode())) <= set(ids)


def test_a_saved_inspection_keeps_the_plots_that_need_no_points(inspection, report):
    saved = render(Inspection.from_dict(inspection.to_dict()))
    plotted = [lxml.html.fromstring(page).xpath("//article[.//figure]/@id") for page in (report, saved)]
    assert plotted == [["check-1", "check-2", "check-4"], ["check-4"]]


def test_users_text_stays_text():
    plain = '</title><script>x</script> "$\\frac{$" {{ 7 * 7 }} &amp; 法兰'
    name = plain + "\x00\x1b\u202e\udc80"
    check = position_check()
    holes = tuple(replace(hole, name=name) for hole in check.holes)
    check = replace(check, feature=name, rule=name, reason=name, warnings=(name,), datums=(name,), holes=holes)
    inputs = (Input(name, name, None, (name,)),)
    content = render(inspection_of(check, name=name, part=name, datums={name: name}, inputs=inputs, time=name)).decode()
    page = lxml.html.fromstring(content)
    assert text(page, "//h1") == [plain]
    assert not page.xpath("//script")
    assert text(page, "//*[@id='inputs']//td[1]")[0].startswith(plain.rpartition("/")[2])  # without its folder
    assert page.body.text_content().count("法兰") - 1 == page.body.text_content().count(plain) > 10
    assert "<" not in page.findtext(".//style")
    assert not set(content) & set("\x00\x1b\u202e")


def test_a_value_just_beyond_its_limit_does_not_print_as_the_limit():
    check = replace(UNEVALUATED, value=0.020001, used=1.00005, verdict="fail", reason=None)
    cells = text(lxml.html.fromstring(render(inspection_of(check))), "//*[@id='checks']//td")
    assert cells[5:8] == ["0.020000", "0.020001", ">100 %"]


def test_many_points_make_a_small_report():
    checks = form_check("flatness", "plane", 300_000, 0.05), form_check("roundness", "circle", 300_000, 0.05)
    assert len(render(inspection_of(*checks))) < 400_000


@needs_chromium
def test_a_browser_shows_it_without_any_request(report, tmp_path):
    (tmp_path / "report.html").write_bytes(report)
    unguarded = re.sub(rb"<meta http-equiv.*?>", b"", report)  # the policy must not be all that keeps it quiet
    (tmp_path / "unguarded.html").write_bytes(unguarded)
    (tmp_path / "leaky.html").write_bytes(unguarded.replace(b"<main>", b'<main><img src="logo.png">'))
    with chromium(tmp_path / "profile") as browser:
        assert browser.open(tmp_path / "leaky.html") == [(tmp_path / "logo.png").as_uri()]
        assert browser.open(tmp_path / "unguarded.html") == []
        assert browser.open(tmp_path / "report.html") == []
        shown = browser.evaluate("document.body.innerText")
        assert browser.evaluate("document.title") == "Flange 240, SN 7: FAIL"
        widths = browser.evaluate("[...document.querySelectorAll('figure > svg')].map(plot => plot.getBBox().width)")
    assert shown.index("FAIL") < shown.index("Failures") < shown.index("0.1378 mm") < shown.index("All checks")
    assert "Deviations magnified" in shown
    assert len(widths) == 3
    assert min(widths) > 200
