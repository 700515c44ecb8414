"""`minzone fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Argument, Option

import minzone as mz
from minzone.cli.console import note, progress_bar, say
from minzone.errors import InputError
from minzone.tasks.parsing import numbers

if TYPE_CHECKING:
    from minzone.geometry.arrays import Floats


def command(
    shape: Annotated[
        str, Argument(metavar="SHAPE", help="line, plane, circle, sphere, cylinder, cone, torus or ball.")
    ],
    file: Annotated[str, Argument(metavar="FILE", help="The measured points; - is standard input.")],
    criterion: Annotated[
        str | None,
        Option(
            "--criterion",
            "-c",
            metavar="C",
            help="mz: minimum zone (the default), mc: circumscribed, mi: inscribed, ls: least squares.",
        ),
    ] = None,
    radius: Annotated[float | None, Option(help="Fix the radius.")] = None,
    angle: Annotated[float | None, Option(metavar="DEGREES", help="Fix a cone's included angle.")] = None,
    weights: Annotated[str | None, Option(metavar="FILE", help="One weight for each point: a file or a list.")] = None,
    radii: Annotated[str | None, Option(metavar="FILE", help="For a ball: each point's own radius, likewise.")] = None,
    direction: Annotated[str | None, Option(metavar="X,Y,Z", help="Fix the axis, or the normal.")] = None,
    near: Annotated[str | None, Option(metavar="X,Y,Z", help="Seek the axis about this one.")] = None,
    within: Annotated[float | None, Option(metavar="DEGREES", help="How far from it (15).")] = None,
    no_project: Annotated[bool, Option("--no-project", help="A circle by ls: true distances in space.")] = False,
    prove: Annotated[bool, Option(help="Search for the global optimum.")] = True,
    max_nodes: Annotated[int | None, Option(help="The search's budget of boxes (100000).")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
    plot: Annotated[str | None, Option(metavar="FILE", help="Plot the deviations: .png, .svg or .pdf.")] = None,
    columns: Annotated[str | None, Option(metavar="X,Y,Z", help="Reading: the columns, by name or from 1.")] = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help="Reading: the decimal mark, . or ,")] = None,
    units: Annotated[str | None, Option(metavar="UNIT", help="Reading: the file's unit, such as mm or in.")] = None,
    nominal_radius: Annotated[float | None, Option(help="Reading: add this to a polar trace's deviations.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="Reading: a workbook's sheet.")] = None,
    skip_damaged: Annotated[bool, Option("--skip-damaged", help="Reading: leave damaged rows out.")] = False,
    pitch: Annotated[str | None, Option(metavar="DX,DY", help="Reading: the steps of a grid of heights.")] = None,
    label: Annotated[str | None, Option(metavar="NAME", help="Keep the points with this label.")] = None,
    box: Annotated[str | None, Option(metavar="X,Y,Z,X,Y,Z", help="Keep those between two corners.")] = None,
    band: Annotated[float | None, Option(help="Keep those within this of --nominal.")] = None,
    nominal: Annotated[str | None, Option(metavar="NUMBERS", help="Centre or point, any direction, any sizes.")] = None,
    sector: Annotated[str | None, Option(metavar="FROM,TO", help="Keep those between two angles, in degrees.")] = None,
    outliers: Annotated[float | None, Option(metavar="SIGMAS", help="Remove those beyond this, such as 5.")] = None,
    upr: Annotated[float | None, Option(help="Filter at this many undulations per revolution.")] = None,
    cutoff: Annotated[float | None, Option(help="Filter at this wavelength.")] = None,
    probe_radius: Annotated[float | None, Option(help="Compensate it; needs --side or --outward.")] = None,
    side: Annotated[str | None, Option(metavar="inner|outer", help="A hole, or a shaft.")] = None,
    outward: Annotated[str | None, Option(metavar="X,Y,Z", help="Roughly away from the material.")] = None,
    sigma: Annotated[str | None, Option(metavar="S", help="Uncertainty: normal noise on each coordinate.")] = None,
    length_error: Annotated[str | None, Option(metavar="A,K", help="Uncertainty: A + L/K micrometres.")] = None,
    trials: Annotated[int | None, Option(help="Uncertainty: 2 to 10,000,000; by default until stable.")] = None,
    seed: Annotated[int | None, Option(help="Uncertainty: the same seed gives the same result (0).")] = None,
    workers: Annotated[int | None, Option(help="Uncertainty: local processes for the trials (1).")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Uncertainty: a Dask cluster for them.")] = None,
) -> None:
    """Fit one element to the points in a file.

    \b
    Examples:
      minzone fit cylinder bore.xyz
      minzone fit cylinder bore.xyz --criterion mi --direction 0,0,1
      minzone fit cone seat.xyz --angle 90
      minzone fit circle arc.csv --radius 12.5 --plot arc.png
      minzone fit circle trace.csv --upr 50 --outliers 5
      minzone fit plane face.xyz --sigma 0.001 --json
    """
    from minzone.report.fit_text import describe_uncertainty
    from minzone.tasks.fitting import Fitted, fitter, options_for
    from minzone.tasks.intake import points_to_fit

    function = fitter(shape)
    given = {
        "criterion": criterion,
        "radius": radius,
        "angle": angle,
        "weights": weights and _column(weights, "--weights"),
        "radii": radii and _column(radii, "--radii"),
        "direction": direction and numbers(direction, "--direction"),
        "near": near and numbers(near, "--near"),
        "within": within,
        "project": False if no_project else None,
        "prove": None if prove else False,
        "max_nodes": max_nodes,
    }
    options = options_for(shape, given)
    asked: dict[str, Any] = {
        "sigma": sigma and numbers(sigma, "--sigma"),
        "length_error": length_error and numbers(length_error, "--length-error"),
    }
    asked |= {"trials": trials, "seed": seed, "workers": workers, "scheduler": scheduler}
    model: dict[str, Any] = {name: value for name, value in asked.items() if value is not None}
    if model and shape == "ball":
        raise InputError("a ball takes no uncertainty: fit a circle or sphere with --criterion mc")
    inputs = [name for name in (file, weights, radii) if name]
    if plot is not None:
        from minzone.report.plots import images  # Matplotlib is slow to load
        from minzone.writing import check_target, write_bytes

        format = images.format_of(plot)
        check_target(plot, inputs)
    steps = {
        "box": box and numbers(box, "--box"),
        "band": band,
        "nominal": nominal and numbers(nominal, "--nominal"),
        "sector": sector and numbers(sector, "--sector"),
        "outliers": outliers,
        "upr": upr,
        "cutoff": cutoff,
        "probe_radius": probe_radius,
        "side": side,
        "outward": outward and numbers(outward, "--outward"),
    }
    read = mz.read_measurement(
        file,
        columns=columns,
        decimal=decimal,
        units=units,
        nominal_radius=nominal_radius,
        sheet=sheet,
        skip_damaged=skip_damaged,
        pitch=numbers(pitch, "--pitch") if pitch else None,
    )
    ready, left_out = points_to_fit(read, file, label, shape, steps, options, note)
    spread = None
    if model:
        with progress_bar("Trials") as progress:
            spread = mz.uncertainty(
                ready.points, cast(Any, shape), units=read.units or "mm", progress=progress, **model, **options
            )
    own = spread.fit if spread else function(ready.points, **options)
    fitted = Fitted(shape, options, read, ready, left_out, own, spread)
    unsaved = None
    if plot is not None:
        try:
            write_bytes(plot, fitted.plot(format), inputs)
        except Exception as error:  # the result is printed all the same
            unsaved = error
    if as_json:
        print(fitted.json_text())
    else:
        print(fitted.text())
        for text in ready.notes:
            say(f"Prepared: {text}")
        if spread:
            print(describe_uncertainty(spread, shape, fitted.size))
    for warning in fitted.fit.warnings:
        note(f"warning: {warning}")
    if unsaved:
        raise unsaved


def _column(text: str, option: str) -> "Floats | list[float]":
    """One number for each point, from a file or from the option itself."""
    from minzone.io.text.table import read_table

    if "," in text and not (len(text) < 250 and Path(text).exists()):
        return numbers(text, option)
    table = read_table(text)
    if min(table.shape) != 1:
        raise InputError(f"{option}: {text} must hold one number for each point, but has {table.shape[1]} columns")
    return table.ravel()
