"""Generated parts for the everyday jobs. Each function writes files, and gives the path to start from."""

import tempfile
from pathlib import Path

import numpy as np

_BATCH_PLAN = """
version = 1
file = "points.csv"
features.face = { shape = "plane", outward = [0, 0, 1] }
features.bore = { shape = "circle", side = "inner", size = [50.0, 50.05] }
features.holes = { shape = "circle", side = "inner", bolt_circle = { diameter = 80, count = 4 } }
datums = { A = "face", B = "bore" }
checks = [
    { feature = "face", flatness = 0.03 },
    { feature = "bore", roundness = 0.02 },
    { feature = "holes", position = 0.1, datums = ["A", "B"] },
]
"""
_TURN = np.exp(2j * np.pi * np.arange(36) / 36)
_PLATES = 50  # each has six checks


def measured_again(example, folder, seed):
    """An example's points with a little more noise."""
    header, *lines = (example / "points.csv").read_text().splitlines()
    labels, points = zip(*(line.split(",", 1) for line in lines), strict=True)
    points = np.loadtxt(points, delimiter=",")
    points += np.random.default_rng(seed).normal(0, 2e-6 * np.ptp(points), points.shape)
    return _written(folder / f"{example.name}{seed}.csv", zip(labels, points[:, None], strict=True), header)


def batch(folder, count, seed):
    """Parts of 216 points and four checks."""
    rng, home = np.random.default_rng(seed), Path(tempfile.mkdtemp(dir=folder))
    circles = {"face": (0, 45), "bore": (0, 25.012)} | {f"holes-{k + 1}": (40 * 1j**k, 3) for k in range(4)}
    for number in range(count):
        rings = [(name, _ring(centre + rng.normal(0, 0.008), size, 0, rng)) for name, (centre, size) in circles.items()]
        _written(home / f"part-{number:04}.csv", rings)
    (home / "plan.toml").write_text(_BATCH_PLAN)
    return home / "plan.toml"


def many_checks(folder, seed):
    """Pads with a bore each, and on them 300 checks of six kinds that all have a plot."""
    rng, home = np.random.default_rng(seed), Path(tempfile.mkdtemp(dir=folder))
    features, checks, arrays = ['version = 1\nfile = "points.csv"\ndatums = { A = "pad0" }'], [], []
    for k in range(_PLATES):
        pad, bore = f"pad{k}", f"bore{k}"
        arrays += [(pad, _ring(50.0 * k, radius, 0, rng)) for radius in (12, 16, 20)]
        arrays += [(bore, _ring(50.0 * k, 8, depth, rng)) for depth in (-2, -6, -10)]
        features.append(f'[features.{pad}]\nshape = "plane"\noutward = [0, 0, 1]')
        features.append(f'[features.{bore}]\nshape = "cylinder"\nside = "inner"\npositions = [[{50 * k}, 0]]')
        datum = 'datums = ["A"]'
        for feature, words in [
            (pad, "flatness = 0.02"),
            (bore, "roundness = 0.02"),
            (bore, "cylindricity = 0.02"),
            (bore, "straightness = 0.02"),
            (bore, f"perpendicularity = 0.02\n{datum}"),
            (bore, f"position = 0.05\n{datum}"),
        ]:
            checks.append(f'[[checks]]\nfeature = "{feature}"\n{words}')
    _written(home / "points.csv", arrays)
    (home / "plan.toml").write_text("\n".join(features + checks))
    return home / "plan.toml"


def _ring(centre, radius, height, rng):
    ring = centre + radius * _TURN
    return np.column_stack([ring.real, ring.imag, np.full(len(ring), height)]) + rng.normal(0, 0.002, (len(ring), 3))


def _written(path, labelled, header="feature,x,y,z"):
    rows = [f"{name},{x:.6f},{y:.6f},{z:.6f}" for name, points in labelled for x, y, z in points]
    path.write_text("\n".join([header, *rows]))
    return path
