"""Hutzschenreuter, Härtig and Schmidt: the flange's accuracy, the start angle, and an outlier."""

import numpy as np

import minzone as mz
from benchmarks.page import table
from minzone.reference import generate_flange
from minzone.reference.comparison import errors
from minzone.reference.validation import fit_flange

STARTS = [*np.linspace(-4, 4, 11), 18, 36, 90, 180]  # degrees; the first eleven are the paper's


def run():
    yield "flange", _accuracy()
    flange = generate_flange("DS1")
    yield "start", _start_angle(flange)
    yield "outlier", _outlier(flange)


def _accuracy():
    rows = []
    for name in ("DS1", "DS6"):
        flange = generate_flange(name)
        parts = list(flange.parts().values())
        result = fit_flange(parts, flange.positions, flange.diameter)
        error = errors(flange.answer(), result)
        rows.append([name, sum(map(len, parts)), error["size"], error["position"], error["angle"], result["proved"]])
    rows.append(["*The paper*", "", "1e-15 to 1e-13", "1e-15 to 1e-13", "about 1e-16", ""])
    return table(["Set", "Points", "Overlap, mm", "Origin, mm", "Axes, rad", "Proved"], rows)


def _start_angle(flange):
    pins = [
        mz.Pin(hole, at, (0, 0, 1), flange.diameter) for hole, at in zip(flange.holes, flange.positions, strict=True)
    ]
    fits = []
    for angle in np.radians(STARTS):
        x = [np.cos(angle), np.sin(angle), 0] @ flange.axes
        fits.append(mz.fit_gauge(pins, ["rz"], mz.Frame(flange.origin, flange.axes[2], x)))
    error = max(abs(fit.objective - flange.overlap) for fit in fits)
    return (
        f"From {len(fits)} starts up to {max(STARTS)}° off, {sum(fit.proved for fit in fits)} fits are proved, and the "
        f"overlap is within {error:.1e} mm."
    )


def _outlier(flange):
    for height in np.linspace(0, 1, 11):
        face = flange.face.copy()
        face[0] += height * flange.axes[2]
        if fit_flange([face, flange.rim, *flange.holes], flange.positions, flange.diameter)["overlap"] > 0:
            return f"It no longer fits once one point of the face is raised by {height:.1f} mm (in the paper, 0.3 mm)."
    return "Here it still fits with one point of the face raised by 1 mm (in the paper, it fails at 0.3 mm)."
