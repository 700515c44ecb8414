"""A trial gives what an inspection of the same perturbed points would."""

import numpy as np
import pytest

import minzone as mz
from minzone.inspection import uncertain
from minzone.inspection.depth import Depth

TURN = np.exp(2j * np.pi * np.arange(24) / 24)
PLAN = {
    "version": 1,
    "features": {
        "face": {"shape": "plane", "outward": [0, 0, 1]},
        "bore": {"shape": "circle", "side": "inner", "size": [19.9, 20.2], "size_method": "mi"},
        "holes": {"shape": "cylinder", "side": "inner", "size": [6, 6.2], "positions": [[30, 0], [0, 30]]},
    },
    "datums": {"A": "face", "B": "bore"},
    "checks": [
        {"feature": "face", "flatness": 0.05},
        {"feature": "holes", "position": 0.1, "datums": ["A", "B"]},
        {"feature": "holes", "position": 0.1, "modifier": "mmr", "datums": ["A", "B(M)"]},
    ],
}


def ring(centre, radii, height):
    places = centre + radii * TURN
    return np.column_stack([places.real, places.imag, np.full(len(TURN), height)])


def part():
    """The bore has a waist, with as much room on either side. So noise decides where its datum lies."""
    holes = [np.vstack([ring(centre, 3.05, depth) for depth in (-2, -8)]) for centre in (30, 30j)]
    return {"face": ring(0, 45, 0), "bore": ring(0, 10 + 0.05 * (TURN**2).real, -5), "holes": holes}


def trials_and_inspections():
    """The trials' mean and scatter for each geometric check, and those of inspections of the same points."""
    perturbed = []

    def noise(points, rng):
        perturbed.append(points + rng.normal(0, 0.003, points.shape))
        return perturbed[-1]

    checks = mz.inspect(PLAN | {"uncertainty": {"trials": 20}}, part(), noise=noise).checks[:3]
    values = []
    for points in perturbed:
        face, bore, *holes = np.split(points, [24, 48, 96])
        values.append([check.value for check in mz.inspect(PLAN, {"face": face, "bore": bore, "holes": holes}).checks])
    found = np.array([(check.uncertainty.mean, check.uncertainty.std) for check in checks])
    return found, np.column_stack([np.mean(values, axis=0), np.std(values, axis=0, ddof=1)])[:3]


def test_trials_equal_inspections_when_the_optimum_jumps():
    found, expected = trials_and_inspections()
    assert found == pytest.approx(expected, abs=1e-9)


def test_local_optima_would_not_do_for_this_part(monkeypatch):
    monkeypatch.setattr(uncertain, "Depth", type("Shallow", (), {"VALUES": Depth.GLANCE}))
    found, expected = trials_and_inspections()
    assert np.abs(found - expected).max() > 1e-5


def test_workers_change_nothing():
    plan = PLAN | {"uncertainty": {"sigma": 0.003, "trials": 20, "seed": 4}}
    assert mz.inspect(plan, part(), workers=2).checks == mz.inspect(plan, part()).checks
