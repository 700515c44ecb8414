"""A batch's summary as a page and as CSV."""

from markupsafe import Markup

from minzone.batch.summary import CAVEAT, CheckSeries, Summary
from minzone.report.csv import Cell, table
from minzone.report.html import environment
from minzone.report.plots.statistics import run_chart
from minzone.report.plots.style import Context
from minzone.report.plots.svg.picture import inline_svg
from minzone.report.wording import USUAL_PLACES, full_name, half_width, known_limits, places, title, unit_of

_CHART = (4.2, 2.2)  # inches


def page(summary: Summary) -> bytes:
    inspections = [entry.inspection for entry in summary.entries if entry.inspection]
    decimals = max(map(places, inspections), default=USUAL_PLACES[summary.units])

    def chart(column: CheckSeries) -> Markup:
        context = Context(unit_of(column.first, summary.units), decimals)
        return inline_svg(run_chart(column.checks, column.first.limits, context), _CHART)

    simulation = inspections[0].simulation if inspections else None
    notes = [note for one in inspections[:1] for plan in one.inputs[:1] if plan.points is None for note in plan.notes]
    template = environment(decimals, "minzone.batch").get_template("summary.html")
    return template.render(summary=summary, chart=chart, caveat=CAVEAT, simulation=simulation, notes=notes).encode()


def parts_csv(summary: Summary) -> bytes:
    """A row for each part, and for each check its value and any half-width."""
    headings: list[Cell] = ["No", "Part", "Verdict", "Checks not passed", "Error", "Units"]
    rows: list[list[Cell]] = []
    for number, entry in enumerate(summary.entries, 1):
        faults = " | ".join(f"{k}: {one.verdict}" for k, one in enumerate(entry.checks, 1) if one.verdict != "pass")
        rows.append([number, entry.name, entry.verdict, faults, entry.error, summary.units])
    for column in summary.columns:
        heading = f"{column.number}. {full_name(column.first)}"
        series: dict[str, list[float | None]] = {
            heading: [check.value if check else None for check in column.checks],
            f"{heading}, uncertainty": [half_width(check) if check else None for check in column.checks],
            f"{heading}, smallest": [check.sizes[0] if check and check.sizes else None for check in column.checks],
            f"{heading}, largest": [check.sizes[1] if check and check.sizes else None for check in column.checks],
        }
        for name, values in series.items():
            if name == heading or any(value is not None for value in values):
                headings.append(name)
                for row, value in zip(rows, values, strict=True):
                    row.append(value)
    return table([headings, *rows])


def capability_csv(summary: Summary) -> bytes:
    rows: list[list[Cell]] = [
        [
            *("Char No", "Feature", "Characteristic", "Lower limit", "Upper limit", "Units", "Failed", "Undecided"),
            *("Series", "Count", "Mean", "Standard deviation", "Minimum", "Maximum", "Cp", "Cpk", "Notes", "Caveat"),
            *("Name", "Source"),
        ]
    ]
    for number, check, _, verdicts, one in summary.columns:
        head = number, check.feature, title(check), *known_limits(check), unit_of(check, summary.units)
        figures = one.series, one.count, one.mean, one.std, one.minimum, one.maximum, one.cp, one.cpk
        tail = " | ".join(one.notes), CAVEAT, check.name, check.source
        rows.append([*head, verdicts["fail"], verdicts["undecided"], *figures, *tail])
    return table(rows)
