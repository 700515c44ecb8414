"""A pair's comparison, and its files."""

import json
from dataclasses import replace
from functools import partial

from minzone.errors import DegenerateError
from minzone.scan.request import Request
from minzone.scan.summary import Stage, Summary, summarise
from minzone.tasks.pair import Pair
from minzone.writing import Content


def compared(pair: Pair, request: Request, stage: Stage) -> Summary:
    try:
        summary = summarise(pair.points, pair.model, request, pair.normals, pair.units, stage)
    except DegenerateError as error:
        raise DegenerateError("\n".join([str(error), *pair.warnings, *pair.hints])) from None
    return replace(summary, warnings=(*pair.warnings, *summary.warnings))


def content(format: str, summary: Summary, pair: Pair) -> Content:
    """Of a file in html, json, ply or csv."""
    from minzone.report.scan.points import write_csv, write_ply

    if format == "json":
        return f"{json_text(summary, pair)}\n".encode()
    if format != "html":
        return partial(write_ply if format == "ply" else write_csv, summary, pair.scanned)
    from minzone.report.scan.page import render  # Matplotlib is slow to load

    return render(summary, pair.model_file, pair.scan_file)


def json_text(summary: Summary, pair: Pair) -> str:
    model, scan = pair.model_file, pair.scan_file
    files = {
        "model": {"name": model.name, "sha256": model.sha256, "notes": model.notes},
        "scan": {"name": scan.name, "sha256": scan.sha256, "notes": scan.notes},
    }
    counts = {"left_out": scan.left_out | summary.left_out, "read": scan.read}
    return json.dumps(summary.to_dict() | counts | files, indent=2, allow_nan=False)
