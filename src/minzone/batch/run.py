"""A batch from start to end: skip what still holds, inspect the rest, and summarise."""

import hashlib
import json
import os
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from minzone.batch.dispatch import outcomes
from minzone.batch.folder import Folder, file_stem
from minzone.batch.jobs import REPORTS, Job, Outcome, inputs_of, work
from minzone.batch.pages import capability_csv, page, parts_csv
from minzone.batch.summary import PartResult, Summary
from minzone.errors import InputError, WriteError
from minzone.inspection.plan_file import load_plan
from minzone.inspection.results import Inspection
from minzone.inspection.sources import sha256
from minzone.inspection.uncertain import model_of
from minzone.report.messages import shortened
from minzone.writing import write_bytes, writing_to


def inspect_all(
    plan: Path,
    parts: Sequence[Path],
    out: Path,
    reports: str,
    workers: int,
    scheduler: str | None,
    progress: Callable[[int, int], object],
    relative: bool = False,
) -> Summary:
    """Write each part's files and the summary to the folder `out`.

    With `relative`, they name files from the current folder, which must hold those and be the workers' too.
    """
    if reports not in REPORTS:
        raise InputError(f"--reports must be one of {', '.join(REPORTS)}, not {reports!r}")
    loaded, plan_hash, plan, folder = load_plan(plan), sha256(plan), plan.absolute(), Folder(out)
    if loaded.uncertainty:
        model_of(loaded, None)  # a fault here is the plan's, not each part's
    inputs = {part: inputs_of(loaded, plan.parent, part) for part in _distinct(parts)}
    if len(inputs) > 1 and not any(map(os.path.exists, inputs.get(_absolute(out), ()))):
        inputs.pop(_absolute(out), None)  # on a second run, `parts/*` also matches `parts/results`
    names = folder.names(list(inputs))
    model = loaded.modelled.path.absolute() if loaded.modelled and loaded.modelled.path else None
    jobs = [
        Job(plan, plan_hash, part, name, inputs[part], reports, model) for part, name in zip(inputs, names, strict=True)
    ]
    if relative:
        here = Path.cwd().resolve()
        jobs = [job._replace(plan=_absolute(plan).relative_to(here), part=job.part.relative_to(here)) for job in jobs]
    folder.open(jobs)

    entries: dict[Job, PartResult] = {}
    for job in jobs:
        if stored := folder.stored_outcome(job):
            entries[job] = _part_result(job, stored, skipped=True)
        progress(len(entries), len(jobs))
    due = [job for job in jobs if job not in entries]
    if len(jobs) == 1:
        results = outcomes(partial(work, workers=workers, scheduler=scheduler), due, 1, None)
    else:
        results = outcomes(work, due, min(workers, len(jobs)), scheduler)
    with closing(results):
        for job, outcome in zip(due, results, strict=True):
            folder.store(job, outcome)
            entries[job] = _part_result(job, outcome, skipped=False)
            progress(len(entries), len(jobs))

    summary = Summary(loaded.name or plan.stem, loaded.unit, plan_hash, [entries[job] for job in jobs])
    folder.summarise([page(summary), parts_csv(summary), capability_csv(summary)])
    return summary


def _distinct(parts: Sequence[Path]) -> list[Path]:
    """A part that is named twice would count twice in the statistics."""
    found: dict[str, Path] = {}
    for part in parts:
        found.setdefault(os.path.realpath(part), _absolute(part))
    return list(found.values())


def _absolute(path: Path) -> Path:
    """A link keeps its own name."""
    return Path(os.path.realpath(path)) if path.name == ".." else Path(os.path.realpath(path.parent), path.name)


def _part_result(job: Job, outcome: Outcome, skipped: bool) -> PartResult:
    inspection = Inspection.from_dict(json.loads(outcome.files["json"])) if outcome.files else None
    files = {format: f"{file_stem(job.name)}.{format}" for format in outcome.files}
    error = outcome.error and shortened(outcome.error)
    return PartResult(job.name, job.part, inspection, error, files, skipped, outcome.cause)


def plan_in(out: Path, model: Path, standard: str | None) -> Path:
    """Write the plan of a model's tolerances into a batch's folder. One that was edited there is never replaced."""
    from minzone.inspection.annotated import plan_of
    from minzone.inspection.plan_text import as_toml

    content = as_toml(plan_of(model, standard) | {"model": str(model.absolute())}).encode(errors="replace")
    path = out / f"plan-{hashlib.sha256(content).hexdigest()[:12]}.toml"
    with writing_to(out):
        out.mkdir(parents=True, exist_ok=True)
    if not path.exists():
        write_bytes(path, content)
    elif path.read_bytes() != content:
        raise WriteError(f"{path} was edited: name it in place of the model, or delete it")
    return path
