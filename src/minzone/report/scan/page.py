"""A comparison as one HTML file that needs nothing else."""

from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from minzone._version import __version__
from minzone.inspection.results import Input
from minzone.report.html import environment
from minzone.report.plots.sheet import INK, Axis, Bars, Pen, Rule, Sheet, X
from minzone.report.plots.style import TOLERANCE, Context
from minzone.report.plots.svg.picture import inline_svg
from minzone.report.scan import wording
from minzone.report.scan.scale import scale_of
from minzone.report.viewer import colours
from minzone.report.viewer.section import Choice, Section
from minzone.report.viewer.sides import SIDES
from minzone.scan.compare import blocks
from minzone.scan.picture import of_comparison
from minzone.scan.summary import Summary

_LISTED, _TABULATED = 200, 2000  # faces beside the part, and in the table
_BINS = 10  # from zero to the scale's limit, so that no bin lies in two bands
_WIDEST = 12  # times that limit: the outermost bins hold all that lies beyond


def render(summary: Summary, model: Input, scan: Input) -> bytes:
    scale = scale_of(summary)
    part = _section(summary, scale)
    template = environment(wording.places(summary)).get_template("comparison.html")
    page = template.render(
        summary=summary,
        model=model,
        scan=scan,
        wording=wording,
        part=part,
        most_faces=_TABULATED,
        decimals=wording.places(summary),
        histogram=inline_svg(_histogram(summary, scale), (9.0, 2.3)),
        time=datetime.now(UTC).isoformat(timespec="seconds"),
        software=f"minzone {__version__}",
    )
    return part.completed(page)


def _section(summary: Summary, scale: colours.Scale) -> Section:
    model = summary.comparison._placed.nearest.model
    ranks = {face.number: rank for rank, face in enumerate(summary.faces)}
    numbered = sorted(range(len(model.faces)), key=lambda owner: ranks[model.faces[owner].number])
    choices = [Choice(face, [face.number], [face.number], {}, None) for face in summary.faces[:_LISTED]]
    return Section(of_comparison(summary.comparison), scale, choices, SIDES, numbered)


def _histogram(summary: Summary, scale: colours.Scale) -> Sheet:
    """Of the judged points. The counts are logarithmic, since the few in the tails decide."""
    found, step = summary.comparison, scale.limit / _BINS
    judged: Sequence[int] = [face.number for face in summary.faces if face.judged]
    largest = max(-summary.least, summary.greatest)
    half = int(np.clip(largest / step + 2, 1.3 * _BINS, _WIDEST * _BINS))
    counts, ends = np.zeros(2 * half, np.int64), (-half * step, half * step)
    for part in blocks(len(found.deviations)):
        deviations = found.deviations[part][np.isin(found.faces[part], judged)]
        counts += np.histogram(deviations[~np.isnan(deviations)].clip(*ends), 2 * half, ends)[0]
    label = Context(summary.units or "").label("Deviation")
    across = Axis(f"{label}; the outermost bars hold all beyond" if largest > ends[1] else label, ends)
    sheet = Sheet(across, Axis("Points", (0.6, max(2 * counts.max(), 10)), is_logarithmic=True))
    edges = step * np.arange(-half, half + 1.0)
    fills = [colours.BANDS[band] for band in scale.bands(edges[:-1] + step / 2)]
    sheet.add(Bars(edges, counts.astype(float), fills, Pen(INK, 0.3)))
    if summary.tolerance is not None:
        sheet.add(Rule(X, -scale.limit, TOLERANCE), Rule(X, scale.limit, TOLERANCE))
    return sheet
