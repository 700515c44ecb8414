"""`minzone compare`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from minzone.cli.console import exit_status, note, progress_bar, say
from minzone.errors import InputError
from minzone.tasks.parsing import face_numbers, numbers
from minzone.writing import check_target, write_files

if TYPE_CHECKING:
    from minzone.scan.summary import Summary
    from minzone.tasks.pair import Pair

_FORMATS = {"--report": "html", "--ply": "ply", "--csv": "csv"}


def command(
    model: Annotated[str, Argument(metavar="MODEL", help="A STEP file, or an STL, OBJ or PLY mesh.")],
    scan: Annotated[str, Argument(metavar="SCAN", help="The measured points, lying anyhow; - is standard input.")],
    tolerance: Annotated[
        float | None, Option(metavar="WIDTH", help="Judge the profile: the zone's whole width, in the model's unit.")
    ] = None,
    faces: Annotated[str | None, Option(metavar="N,N", help="Judge only the faces with these numbers.")] = None,
    align_faces: Annotated[str | None, Option(metavar="N,N", help="Align on these faces, and keep that pose.")] = None,
    no_align: Annotated[bool, Option("--no-align", help="The scan is in the model's coordinates.")] = False,
    reach: Annotated[float | None, Option(metavar="LENGTH", help="Leave out points further from the model.")] = None,
    drop_isolated: Annotated[bool, Option("--drop-isolated", help="Leave out single stray points.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
    report: Annotated[str | None, Option(metavar="FILE", help="Write the report, as HTML.")] = None,
    ply: Annotated[str | None, Option(metavar="FILE", help="Write every point's deviation, in colour.")] = None,
    csv: Annotated[str | None, Option(metavar="FILE", help="Write every point's deviation, as text.")] = None,
    model_units: Annotated[str | None, Option(metavar="UNIT", help="Reading: a mesh's unit, such as mm.")] = None,
    units: Annotated[str | None, Option(metavar="UNIT", help="Reading: the scan's unit.")] = None,
    columns: Annotated[str | None, Option(metavar="X,Y,Z", help="Reading: the columns, by name or from 1.")] = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help="Reading: the decimal mark, . or ,")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="Reading: a workbook's sheet.")] = None,
    skip_damaged: Annotated[bool, Option("--skip-damaged", help="Reading: leave damaged rows out.")] = False,
    pitch: Annotated[str | None, Option(metavar="DX,DY", help="Reading: the steps of a grid of heights.")] = None,
    label: Annotated[str | None, Option(metavar="NAME", help="Reading: keep the points with this label.")] = None,
) -> None:
    """Compare a scan with its CAD model.

    \b
    Examples:
      minzone compare bracket.step scan.ply
      minzone compare bracket.step scan.ply --tolerance 0.2 --report scan.html
      minzone compare bracket.stl scan.xyz --model-units mm --ply deviations.ply

    Exit status: 0 passed or no tolerance given, 1 the tolerance failed, 2 bad input, 3 undecided.
    """
    from minzone.scan.request import Request
    from minzone.tasks.comparing import compared, content
    from minzone.tasks.pair import read_pair

    judged, aligned = face_numbers(faces, "--faces"), face_numbers(align_faces, "--align-faces")
    request = Request(tolerance, reach, judged, aligned, no_align, drop_isolated)
    request.check()
    targets = {
        flag: path for flag, path in {"--report": report, "--ply": ply, "--csv": csv}.items() if path is not None
    }
    _check_targets(targets, [model, scan])
    reading = {"columns": columns, "decimal": decimal, "units": units, "sheet": sheet, "skip_damaged": skip_damaged}
    with progress_bar("Reading"):
        pair = read_pair(
            model, scan, model_units, label, reading | {"pitch": numbers(pitch, "--pitch") if pitch else None}
        )
    note("; ".join([f"Read {model}", *pair.model_file.notes]))
    note("; ".join([f"Read {len(pair.points):,} points from {scan}", *pair.scan_file.notes]))
    summary = compared(pair, request, progress_bar)
    try:
        with progress_bar("Writing"):
            contents = {Path(path): content(_FORMATS[flag], summary, pair) for flag, path in targets.items()}
            write_files(contents, [model, scan])
    except Exception:
        _print_result(summary, pair, as_json)  # it may have taken long, and this is now its only record
        raise
    _print_result(summary, pair, as_json)
    raise Exit(exit_status(summary.verdict or "pass"))


def _check_targets(targets: dict[str, str], inputs: list[str]) -> None:
    for flag, path in targets.items():
        if not path:
            raise InputError(f"{flag} needs a file's name")
        check_target(path, inputs)
    if len({os.path.realpath(path) for path in targets.values()}) < len(targets):
        raise InputError("two outputs have the same file name")
    if Path(targets.get("--report", "")).suffix.lower() == ".pdf":
        raise InputError("the report is HTML: name it .html, and print it from a browser for a PDF")


def _print_result(summary: "Summary", pair: "Pair", as_json: bool) -> None:
    from minzone.report.scan.terminal import lines
    from minzone.tasks.comparing import json_text

    if as_json:
        print(json_text(summary, pair))
    else:
        for line in lines(summary):
            say(line)
    for warning in summary.warnings:
        note(f"warning: {warning}")
