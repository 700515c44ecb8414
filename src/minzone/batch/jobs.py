"""The work on one part, wherever it runs: paths in, bytes out."""

import hashlib
from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from minzone._version import __version__
from minzone.errors import MinzoneError
from minzone.inspection.plan import Plan
from minzone.inspection.plan_file import load_plan
from minzone.inspection.run import inspect_loaded
from minzone.inspection.sources import scan_path, sha256, sources
from minzone.report.files import render

REPORTS = {"all": ("pass", "fail", "undecided"), "not-passed": ("fail", "undecided"), "none": ()}


class Job(NamedTuple):
    """Paths are absolute, unless the batch is `relative`. `reports` is a key of `REPORTS`."""

    plan: Path
    plan_hash: str
    part: Path
    name: str
    inputs: tuple[Path, ...]
    reports: str
    model: Path | None  # that the plan names


class Outcome(NamedTuple):
    """The content of a part's files by format, or why there are none."""

    files: dict[str, bytes]
    fingerprint: str = ""
    error: str | None = None
    cause: MinzoneError | None = None


def inputs_of(plan: Plan, folder: Path, part: Path) -> tuple[Path, ...]:
    """The files that the plan reads for a part."""
    try:
        if plan.modelled and plan.modelled.path:
            return plan.modelled.path.absolute(), scan_path(plan, folder, part)
        return tuple(dict.fromkeys(one.path for name in plan.features for one in sources(plan, name, folder, part)))
    except (MinzoneError, OSError):  # inspecting the part reports it
        return ()


def fingerprint(job: Job) -> str:
    """A hash of everything that a part's results depend on."""
    return hashlib.sha256(ascii([__version__, job.plan_hash, job.name, [*_digests(job.inputs)]]).encode()).hexdigest()


def _digests(paths: Iterable[Path]) -> tuple[str | None, ...]:
    return tuple(sha256(path) if path.is_file() else None for path in paths)


@lru_cache(1)
def _loaded(path: Path, digests: tuple[str | None, ...]) -> Plan:
    """A worker reads the plan and its model once, and again only if their `digests` change."""
    return load_plan(path)


def work(job: Job, workers: int = 1, scheduler: str | None = None) -> Outcome:
    """Whatever goes wrong with a part is its outcome, and stops no other. The workers are for its trials."""
    try:
        before = fingerprint(job)  # taken first, so that a file which changes meanwhile is inspected again next time
        plan = _loaded(job.plan, _digests([job.plan, job.model] if job.model else [job.plan]))
        inspection = inspect_loaded(plan, job.plan, job.part, workers=workers, scheduler=scheduler)
        inspection = replace(inspection, part=job.name)
        if inspection.inputs[0].sha256 != job.plan_hash:
            return Outcome({}, error="the plan has changed since the batch began")
        formats = ["json", "html"] if inspection.verdict in REPORTS[job.reports] else ["json"]
        return Outcome({format: render(inspection, format) for format in formats}, before)
    except MinzoneError as error:
        return Outcome({}, error=str(error), cause=copy(error))  # a copy holds no frames, and so no points
    except MemoryError:
        return Outcome({}, error="it needs more memory than the machine has")
    except Exception as error:
        return Outcome({}, error=f"{type(error).__name__}: {error}")
