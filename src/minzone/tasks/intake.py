"""From a file's points to those that `minzone fit` fits, saying what was read."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from minzone.errors import InputError
from minzone.fitting.result import Fit
from minzone.geometry.arrays import as_column
from minzone.io.labels import UNUSED, Labels, describe_unused
from minzone.io.measurement import Measurement
from minzone.preparation.prepare import NOT_SELECTED, OUTLIER, Prepared, prepare


def points_to_fit(
    read: Measurement,
    file: str,
    label: str | None,
    shape: Any,
    steps: dict[str, Any],
    options: dict[str, Any],
    note: Callable[[str], None],
) -> tuple[Prepared, dict[str, int]]:
    """Rows count the file's points. Weights and radii in `options` are cut down to the points that stay."""
    count, labels = len(read.points), Labels(read, file)
    note("; ".join([f"Read {count:,} points from {file}", *read.notes]))
    chosen = labels.rows(label) if label is not None or read.probe_radii else slice(None)
    if shape in ("plane", "sphere", "cylinder", "cone", "torus") and read.points.shape[1] == 2:
        raise InputError(f"a {shape} needs points with three coordinates, but those in {file} have two")
    _warn_of_probe(
        labels.probe_radii(label) if read.probe_radii else {read.probe_radius or 0.0}, steps.get("probe_radius"), note
    )
    if label is not None:
        labels.refuse_near_misses([], "fit a file without them")
    elif read.labels is not None and 1 < len(names := np.unique(read.labels[:100_000])) < count / 2:
        note(f"warning: {len(names)} labels are fitted as one feature. Choose one, as in --label {str(names[0])!r}")
    steps = {name: value for name, value in steps.items() if value is not None}
    if not steps and label is None:
        return Prepared(read.points, np.zeros(0, np.int64), np.zeros(0, np.int64), ()), read.left_out
    if "probe_radius" not in steps and steps.keys() & {"side", "outward"}:
        raise InputError("--side and --outward go with --probe-radius")
    rows = np.arange(count)[chosen]
    if shape == "ball":
        shape = "sphere" if read.points.shape[1] == 3 else "circle"
    ready = prepare(read.points[rows], shape, direction=options.get("direction"), near=options.get("near"), **steps)
    for name in options.keys() & {"weights", "radii"}:
        options[name] = as_column(options[name], count, name, positive=name == "weights")[rows[ready.rows]]
    notes = []
    if label is not None:
        notes.append(f"kept {len(rows):,} of {count:,} points labelled {label!r}")
        if unused := labels.unused():
            notes.append(describe_unused(unused))
    notes += [_renumbered(text, rows) for text in ready.notes]
    unselected = len(rows) - len(ready.rows) - len(ready.outliers)
    left_out = read.left_out | {UNUSED: count - len(rows), NOT_SELECTED: unselected, OUTLIER: len(ready.outliers)}
    prepared = Prepared(ready.points, rows[ready.rows], rows[ready.outliers], tuple(notes))
    return prepared, {reason: number for reason, number in left_out.items() if number}


def _warn_of_probe(radii: set[float | None], given: float | None, note: Callable[[str], None]) -> None:
    if len(radii) > 1:
        note("warning: these sets of points differ in their probe radius or its compensation. Choose one with --label")
    elif given is None and (radius := next(iter(radii))) != 0:
        if radius is None:
            note("warning: these may be probe centres. If they are, add --probe-radius for the true size")
        else:
            note(f"warning: these are probe centres. For the true size add --probe-radius {radius:.9g}")


def in_file_rows(fit: Fit[Any], ready: Prepared) -> Fit[Any]:
    """The fit, with its rows counted in the file rather than among the prepared points."""
    if not len(ready.rows):
        return fit
    warnings = tuple(_renumbered(text, ready.rows) for text in fit.warnings)
    return replace(fit, contacts=ready.rows[fit.contacts].tolist(), warnings=warnings)


def _renumbered(text: str, rows: Any) -> str:
    def mapped(match: re.Match[str]) -> str:
        return re.sub(r"\d+", lambda number: str(rows[int(number[0])]), match[0])

    return re.sub(r"\brows? \d+(, \d+)*", mapped, text)
