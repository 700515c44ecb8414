"""The page's task that compares a scan with its model."""

from pathlib import Path

from minzone.scan.request import Request
from minzone.tasks.comparing import compared, content
from minzone.tasks.pair import read_pair
from minzone.tasks.parsing import face_numbers
from minzone.web.results import View
from minzone.web.work import Result, Work

_LABELS = {"html": "Report", "json": "JSON", "ply": "PLY", "csv": "CSV"}


def compare(work: Work) -> Result:
    model, scan = work.only("model"), work.only("points")
    request = Request(
        work.number("tolerance"),
        work.number("reach"),
        face_numbers(work.text("faces"), "--faces"),
        face_numbers(work.text("align_faces"), "--align-faces"),
        bool(work.choices.get("no_align")),
        bool(work.choices.get("drop_isolated")),
    )
    request.check()
    with work.stage("Reading"):
        pair = read_pair(model, scan, work.text("model_units"), work.text("label"), work.reading())
    summary = compared(pair, request, work.stage)
    view: View = {"title": f"{scan} against {model}", "verdict": summary.verdict, "downloads": {}}
    for format, label in _LABELS.items():
        with work.stage("Writing the report" if format == "html" else f"Writing the {label} file"):
            name = f"{Path(scan).stem}-deviations.{format}"
            view["downloads"][label] = work.write(name, content(format, summary, pair))
        view["report"] = view["downloads"]["Report"]
        work.tell({"result": {"views": [view]}})  # it can be read while the files of all the points are written
    return {"views": [view]}
