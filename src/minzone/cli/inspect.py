"""`minzone inspect`."""

import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import minzone as mz
from minzone.cli.console import BAD_INPUT, complain, exit_status, note, progress_bar, terminal
from minzone.cli.wildcards import expanded
from minzone.report.messages import one_line
from minzone.solve.threads import available

if TYPE_CHECKING:
    from minzone import Inspection


def command(
    plan: Annotated[str, Argument(metavar="PLAN", help="The plan, a TOML file; or a STEP file with tolerances.")],
    parts: Annotated[
        list[str] | None,
        Argument(metavar="[PART]...", help="Each part's folder, labelled file or scan. By default, beside the plan."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result, or with --out the summary, as JSON.")] = False,
    report: Annotated[str | None, Option(metavar="FILE", help="Write the report, as HTML.")] = None,
    csv: Annotated[str | None, Option(metavar="FILE", help="Write a row for each characteristic.")] = None,
    qif: Annotated[str | None, Option(metavar="FILE", help="Write QIF 3 results.")] = None,
    dfq: Annotated[str | None, Option(metavar="FILE", help="Write a Q-DAS file.")] = None,
    out: Annotated[
        str | None, Option(metavar="FOLDER", help="Write each part's results and a summary. Skips unchanged parts.")
    ] = None,
    reports: Annotated[
        str | None,
        Option(metavar="WHICH", help="With --out, the parts to get a report: all, none or not-passed (the default)."),
    ] = None,
    workers: Annotated[
        int | None,
        Option(
            metavar="N", min=1, help="Processes for the parts, or one part's trials. By default, one for each core."
        ),
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run them on this Dask cluster instead.")] = None,
    standard: Annotated[
        str | None, Option(metavar="WHICH", help="For a STEP file: iso or asme, in place of the one that it names.")
    ] = None,
) -> None:
    """Judge one part, or many, against a plan.

    \b
    Examples:
      minzone inspect plan.toml
      minzone inspect plan.toml parts/0412 --report 0412.html
      minzone inspect plan.toml parts/* --out results/
      minzone inspect bracket.step scan.ply --report bracket.html

    Exit status: 0 passed, 1 a tolerance failed, 2 bad input, 3 undecided. Among many parts, one that cannot be
    inspected gives 2; otherwise a failure outranks undecided.
    """
    parts, workers = expanded(parts or []), workers or available()
    targets = {name: path for name, path in {"html": report, "csv": csv, "qif": qif, "dfq": dfq}.items() if path}
    if out is None:
        if len(parts) > 1:
            raise mz.InputError(f"{len(parts)} parts need a folder for their results: add --out FOLDER")
        if reports is not None:
            raise mz.InputError("--reports goes with --out; for one part's report, use --report FILE")
        raise Exit(_inspect_part(plan, parts[0] if parts else None, targets, as_json, workers, scheduler, standard))
    if not out:
        raise mz.InputError("--out needs a folder's name")
    if targets:
        raise mz.InputError("--report, --csv, --qif and --dfq name one part's files, and do not go with --out")
    if not parts:
        raise mz.InputError("--out needs the parts: name their folders or files after the plan")
    raise Exit(
        _inspect_batch(
            _as_plan(plan, Path(out), standard),
            parts,
            out,
            "not-passed" if reports is None else reports,
            as_json,
            workers,
            scheduler,
        )
    )


def _inspect_part(
    plan: str,
    part: str | None,
    targets: dict[str, str],
    as_json: bool,
    workers: int,
    scheduler: str | None,
    standard: str | None,
) -> int:
    from minzone.report.files import render
    from minzone.tasks.loading import load_while_reading
    from minzone.writing import check_target, write_files

    if len({os.path.realpath(path) for path in targets.values()}) < len(targets):
        raise mz.InputError("two outputs have the same file name")
    if Path(targets.get("html", "")).suffix.lower() == ".pdf":
        raise mz.InputError("the report is HTML: name it .html, and print it from a browser for a PDF")
    for path in targets.values():
        check_target(path, [plan])
    with progress_bar("Inspecting") as progress:
        if "html" in targets:
            load_while_reading(plan)
        inspection = mz.inspect(plan, part, workers=workers, scheduler=scheduler, progress=progress, standard=standard)
    inputs = [source.name for source in inspection.inputs]
    for path in targets.values():
        check_target(path, inputs)
    try:
        write_files({Path(path): render(inspection, format) for format, path in targets.items()})
    except Exception:
        _print_result(inspection, as_json)  # it may have taken long, and this is now its only record
        raise
    _print_result(inspection, as_json)
    return exit_status(inspection.verdict)


def _print_result(inspection: "Inspection", as_json: bool) -> None:
    from minzone.report.files import render
    from minzone.report.wording import shared_warnings

    if as_json:
        sys.stdout.write(render(inspection, "json").decode())
    else:
        show(inspection)
    for source in inspection.inputs:
        if source.notes:
            note("; ".join([f"Read {source.name}", *source.notes]))
    shared = shared_warnings(inspection.checks)
    own = [f"{check.feature}: {text}" for check in inspection.checks for text in check.warnings if text not in shared]
    is_in_view = not as_json and sys.stdout.isatty()  # at the foot of the table
    for warning in dict.fromkeys(own if is_in_view else shared + own):
        note(f"warning: {warning}")


def _as_plan(plan: str, out: Path, standard: str | None) -> str:
    """A model's tolerances are read once, and their plan is kept beside the results."""
    from minzone.inspection.plan_file import is_a_model

    if not is_a_model(Path(plan)):
        if standard:
            raise mz.InputError("--standard goes with a STEP file: a plan states its own")
        return plan
    from minzone.batch.run import plan_in

    return str(plan_in(out, Path(plan), standard))


def _inspect_batch(
    plan: str, parts: list[str], out: str, reports: str, as_json: bool, workers: int, scheduler: str | None
) -> int:
    from minzone.batch.run import inspect_all
    from minzone.batch.terminal import show as show_summary

    try:
        with progress_bar("Inspecting") as progress:
            summary = inspect_all(Path(plan), list(map(Path, parts)), Path(out), reports, workers, scheduler, progress)
    except KeyboardInterrupt:
        note("Interrupted. The same command goes on from here.")
        raise
    for entry in summary.entries:
        if entry.error:
            complain(f"{one_line(entry.name)}: {entry.error}")
    if warned := sum(any(check.warnings for check in entry.checks) for entry in summary.entries):
        note(f"warning: {warned} of the parts came with warnings, which the summary lists")
    if as_json:
        print(json.dumps(summary.to_dict(), indent=2, allow_nan=False))
    else:
        show_summary(summary, Path(out), terminal(sys.stdout))
    return BAD_INPUT if summary.verdict == "error" else exit_status(summary.verdict)


def show(inspection: "Inspection") -> None:
    from minzone.report import table

    table.show(inspection, terminal(sys.stdout))
