"""`minzone demo`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

import minzone as mz
from minzone.cli.console import note, progress_bar, say
from minzone.cli.inspect import show

if TYPE_CHECKING:
    from minzone.geometry.arrays import Floats

_REPORTS = {"report.html": "plan.toml", "bracket.html": "bracket.step"}  # each is the demo's if it lies beside that


def command(folder: Annotated[str, Argument(metavar="[FOLDER]", help="Where to write.")] = "demo") -> None:
    """Generate a flange and an annotated bracket, inspect them and write their reports."""
    from minzone import demo
    from minzone.demo.contents import bracket_files, flange_files

    home, points = Path(folder), demo.points()
    _write(home, flange_files(points) | bracket_files())
    _flange(home, points)
    _bracket(home)


def _write(home: Path, contents: dict[str, bytes]) -> None:
    from minzone.writing import write_files

    try:
        home.mkdir(parents=True, exist_ok=True)
        strange = {report: b"" for report, source in _REPORTS.items() if not (home / source).exists()}
        for name, content in (contents | strange).items():
            if (home / name).exists() and (home / name).read_bytes() != content:
                raise mz.WriteError(f"{home / name} is not the demo's own: name another folder")
    except OSError as error:
        raise mz.WriteError(f"cannot write to {home}: {error.strerror}") from None
    write_files({home / name: content for name, content in contents.items()})


def _flange(home: Path, points: "dict[str, Floats]") -> None:
    from minzone import demo

    with progress_bar("Inspecting") as progress:
        inspection = mz.inspect(home / "plan.toml", progress=progress)
        mz.save(inspection, home / "report.html")
    show(inspection)
    position = next(check for check in inspection.checks if check.characteristic == "position")
    usual, tolerance = demo.least_squares_position(points), position.limits[1]
    print(f"\nThe holes' position tolerance is {tolerance:g} mm.")
    print(f"  Gauge placed by least squares:  {usual:.4f}  {'fail' if usual > tolerance else 'pass'}")
    print(f"  Gauge placed by minimax:        {position.value:.4f}  {position.verdict}")
    say(f"The report is {home / 'report.html'}. The plan and the generated points lie beside it.")


def _bracket(home: Path) -> None:
    from math import hypot

    from minzone.demo.bracket.scan import DEFECT

    model, scan, report = (home / name for name in ("bracket.step", "scan.ply", "bracket.html"))
    print("\nA generated bracket needs no plan, since its STEP file holds the tolerances:")
    say(f"  minzone inspect {shlex.join(map(str, [model, scan, '--report', report]))}")
    print(flush=True)
    try:
        mz.read_model(model)
    except mz.ReadError as error:  # Open CASCADE is missing or does not load, and the message says what to install
        note(f"The bracket was not inspected: {error}")
        return
    with progress_bar("Inspecting") as progress:
        inspection = mz.inspect(model, scan, progress=progress)
        mz.save(inspection, report)
    show(inspection)
    print(f"\nThe generated scan has noise, a table, and one hole that is {hypot(*DEFECT[1]):g} mm out of place.")
    say(f"The report is {report}.")
