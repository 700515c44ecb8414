"""The page's tasks that inspect: one part, several, or the demo's."""

import json
import zipfile
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import minzone as mz
from minzone.errors import InputError
from minzone.solve.threads import available
from minzone.tasks.loading import load_while_reading
from minzone.web.results import View, question, sentence
from minzone.web.work import Result, Work

if TYPE_CHECKING:
    from minzone.batch.summary import PartResult

_LABELS = {"html": "Report", "json": "JSON", "csv": "CSV", "qif": "QIF", "dfq": "Q-DAS"}


def describe(work: Work) -> Result:
    """Whether the model holds tolerances."""
    from minzone.inspection.annotated import annotations_of

    return {"has_tolerances": annotations_of(Path(work.only("model"))) is not None}


def inspect(work: Work) -> Result:
    from minzone.inspection.plan_file import is_a_model
    from minzone.web.plans import amended, parts_of, reading_keys, written_beside

    plan = given = Path(work.only("plan" if work.named("plan") else "model"))
    keys, standard = reading_keys(work), work.text("standard")
    if is_a_model(given):  # by the same sign as the library, which takes any other file for a plan
        parts: list[Path | None] = [*map(Path, work.named("points"))] or [None]
        unused: list[str] = []
        with work.stage("Reading the model"):
            load_while_reading(str(given))
            if keys or len(parts) > 1:
                plan, standard = written_beside(given, _plan_text(given, standard, keys)), None
    else:
        parts, unused = parts_of(given, work)
        plan = written_beside(given, amended(given, keys)) if keys else given
    if len(parts) == 1:
        result: Result = {"views": [_one_part(work, plan, parts[0], standard)]}
    else:
        result = _batch(work, plan, [part or plan.parent for part in parts])
    if plan != given:
        result["views"][0]["downloads"]["Plan"] = work.write(plan.name, plan.read_bytes())
    return result | {"notes": [sentence(f"The plan does not use {', '.join(unused)}.")] if unused else []}


def demo(work: Work) -> Result:
    """The bracket; or the flange, which needs no Open CASCADE."""
    from minzone.demo import contents, points

    with work.stage("Generating a bracket and its scan"):
        files = contents.bracket_files()
        _lay_out(files)
    try:
        with work.stage("Reading the model"):
            load_while_reading("bracket.step")
            mz.read_model("bracket.step")
    except mz.ReadError as error:
        _lay_out(contents.flange_files(points()))
        note = f"This is a generated flange. The bracket was not inspected: {error}"
        return {"views": [_one_part(work, Path("plan.toml"), None, None)], "notes": [note]}
    view = _one_part(work, Path("bracket.step"), Path("scan.ply"), None)
    view["downloads"] |= {name: work.write(name, content) for name, content in files.items()}
    return {"views": [view], "notes": ["The bracket and its scan are generated, with one hole out of place."]}


def _lay_out(files: dict[str, bytes]) -> None:
    for name, content in files.items():
        if Path(name).exists():
            raise InputError("the demo takes no files")
        Path(name).write_bytes(content)


def _plan_text(model: Path, standard: str | None, keys: dict[str, object]) -> str:
    from minzone.inspection.annotated import plan_of
    from minzone.inspection.plan_text import as_toml

    return as_toml(plan_of(model, standard) | {"model": model.name} | keys)


def _one_part(work: Work, plan: Path, part: Path | None, standard: str | None) -> View:
    from minzone.report.files import FORMATS, render

    with work.stage("Inspecting") as progress:
        inspection = mz.inspect(plan, part, workers=available(), progress=progress, standard=standard)
    stem = part.name if part and part.is_dir() else (part or plan).stem
    with work.stage("Writing the report"):
        files = {_LABELS[own]: work.write(f"{stem}.{own}", render(inspection, own)) for own in FORMATS}
    title = f"{part.as_posix()} against {plan.name}" if part else plan.name
    return {"title": title, "verdict": inspection.verdict, "report": files["Report"], "downloads": files}


def _batch(work: Work, plan: Path, parts: list[Path]) -> Result:
    from minzone.batch.folder import SUMMARIES
    from minzone.batch.run import inspect_all

    with work.stage(f"Inspecting {len(parts):,} parts") as progress:
        summary = inspect_all(plan, parts, work.out, "all", available(), None, progress, relative=True)
    with work.stage("Writing the files"):
        views = [_view_of(entry, work) for entry in summary.entries]
        files = dict(zip(("Summary", "CSV", "Capability"), SUMMARIES, strict=True))
        files["JSON"] = work.write("summary.json", json.dumps(summary.to_dict(), indent=2, allow_nan=False).encode())
        written = sorted(path for path in work.out.iterdir() if path.is_file())
        files["All, as ZIP"] = work.write("results.zip", partial(_zip, written))
    title = f"{len(parts):,} parts: {summary.tally}"
    whole: View = {"title": title, "verdict": summary.verdict, "report": files["Summary"], "downloads": files}
    questions = (question(entry.cause, work, str(entry.path)) for entry in summary.entries)
    # An answer applies to every part, and so is asked for only if none could be read.
    asked = None if any(entry.inspection for entry in summary.entries) else next(filter(None, questions), None)
    return {"views": [whole, *views], "question": asked}


def _view_of(entry: "PartResult", work: Work) -> View:
    from minzone.report.files import render

    view: View = {"title": entry.name, "verdict": entry.verdict}
    if not entry.inspection:
        return view | {"error": sentence(entry.error or ""), "downloads": {}}
    stem, files = entry.files["json"].removesuffix(".json"), dict(entry.files)
    for format, name in {"csv": f"{stem}-checks.csv", "qif": f"{stem}.qif", "dfq": f"{stem}.dfq"}.items():
        files[format] = work.write(name, render(entry.inspection, format))
    return view | {"report": files["html"], "downloads": {label: files[own] for own, label in _LABELS.items()}}


def _zip(paths: list[Path], file: BinaryIO) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, path.name)
