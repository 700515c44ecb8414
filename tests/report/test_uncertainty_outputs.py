import csv
import io

import lxml.html
import pytest
from matplotlib.figure import Figure
from rich.console import Console

from minzone.report import table
from minzone.report.files import render
from minzone.report.plots.on_axes import draw
from minzone.report.plots.statistics import histogram, run_chart
from minzone.report.plots.style import Context
from minzone.simulation.results import SCOPE, Histogram, Interval, Simulation
from tests.support.inspections import check, inspection

TRIALS = {
    "uncertainty": Interval(0.0231, 0.0011, 0.021, 0.0254, 0.0031),
    "histogram": Histogram(0.02, 0.026, [1, 7, 2]),
}
RESULT = inspection(check(**TRIALS), check(value=None), simulation=Simulation("the function <b>", 1200, 0, False))


def printed(result):
    table.show(result, Console(file=(text := io.StringIO()), width=80))
    return " ".join(text.getvalue().split())


def test_the_report_states_the_uncertainty_and_its_terms():
    page = lxml.html.fromstring(render(RESULT, "html"))
    text = " ".join(page.text_content().split())
    for words in ("0.0200 ± 0.0022 mm", "Bias+0.0031", "the function <b>", SCOPE, "ISO 14253-1", "not yet stable"):
        assert words in text
    assert "do not include the uncertainty" not in text
    assert len(page.xpath("//figure[starts-with(@aria-label, 'Histogram')]/svg")) == 1
    assert b"14253" not in render(inspection(check()), "html")


def test_the_table_and_the_csv_give_the_half_width():
    assert "0.0200 +- 0.0022" in printed(RESULT)
    assert SCOPE in printed(RESULT)
    first, second = csv.DictReader(io.StringIO(render(RESULT, "csv").decode("utf-8-sig")))
    assert (float(first["Uncertainty"]), second["Uncertainty"]) == (pytest.approx(0.0022), "")


def test_a_small_uncertainty_does_not_print_as_zero():
    fine = check(uncertainty=Interval(0.02, 1e-5, 0.01998, 0.02002, 0.0))
    assert "0.02000 +- 0.00002" in printed(inspection(fine))


@pytest.mark.parametrize(("limit", "lines", "texts"), [(0.03, [0.02, 0.03], []), (5, [0.02], ["Limit 5.0000 mm →"])])
def test_a_histogram_draws_a_near_limit_and_names_a_far_one(limit, lines, texts):
    draw(histogram(check(limits=(None, limit), **TRIALS), Context("mm", 4)), ax := Figure().add_subplot())
    assert ([line.get_xdata()[0] for line in ax.lines], [text.get_text() for text in ax.texts]) == (lines, texts)
    assert ax.get_xlim()[0] < 0.02 - 0.0022 < max(*lines, 0.026) < ax.get_xlim()[1] < 0.04


def test_a_run_chart_keeps_each_parts_number():
    checks = [check(), None, check(value=0.06, verdict="fail")]
    draw(run_chart(checks, (None, 0.05), Context("mm", 4)), ax := Figure().add_subplot())
    assert [line.get_xydata().tolist() for line in ax.lines if line.get_label() == "Fail"] == [[[3, 0.06]]]
