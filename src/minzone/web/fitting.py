"""The page's task that fits a shape to points."""

from pathlib import Path

from minzone.io import read_measurement
from minzone.tasks.fitting import Fitted, fitter, options_for
from minzone.tasks.intake import points_to_fit
from minzone.web.results import View, sentence
from minzone.web.work import Result, Work


def fit(work: Work) -> Result:
    file, shape = work.only("points"), work.text("shape") or ""
    given = {"criterion": work.text("criterion"), "radius": work.number("radius")}
    options = options_for(shape, given | {"direction": work.numbers("direction")})
    steps = {name: work.number(name) for name in ("outliers", "upr", "cutoff", "probe_radius")} | {
        "side": work.text("side"),
        "outward": work.numbers("outward"),
    }
    notes: list[str] = []
    with work.stage("Reading"):
        read = read_measurement(file, **work.reading())
    with work.stage("Fitting"):
        ready, left_out = points_to_fit(read, file, work.text("label"), shape, steps, options, notes.append)
        fitted = Fitted(shape, options, read, ready, left_out, fitter(shape)(ready.points, **options))
    notes += [f"Prepared: {text}" for text in ready.notes] + [f"warning: {text}" for text in fitted.fit.warnings]
    stem = f"{Path(file).stem}-{shape}"
    files = {"JSON": work.write(f"{stem}.json", f"{fitted.json_text()}\n".encode())}
    view: View = {"title": f"The {shape} of {file}", "text": fitted.text(), "downloads": files}
    result = {"views": [view], "notes": [sentence(note) for note in notes]}
    work.tell({"result": result})  # it stands even if the plot fails
    with work.stage("Plotting"):
        files |= {own.upper(): work.write(f"{stem}.{own}", fitted.plot(own)) for own in ("svg", "png", "pdf")}
    view["picture"] = files["SVG"]
    return result
