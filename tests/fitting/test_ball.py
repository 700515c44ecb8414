import dataclasses
import pickle

import numpy as np
import pytest
from scipy.optimize import nnls

import minzone as mz
from tests.support import oracles, parts

# Späth's examples 1 and 5 to 8, with their true optima; his iteration misses the last four.
SPAETH = [
    ([[0, 5], [7, 0], [-5, 0], [0, -5]], [1, 1.5, 0, 2], 6.794395633954778),
    ([[3, 0], [0, 0]], [1, 3], 3.5),
    ([[3, 0], [-1, 0]], [1, 3], 4),
    ([[4, 0], [0, 3], [-2, 0]], [1, 2, 3], 5),
    ([[4, 0], [0, 3], [-2, 0], [0, -6]], [1, 2, 3, 1], 6),
]


@pytest.mark.parametrize(("points", "radii", "radius"), SPAETH)
def test_spaeth(points, radii, radius):
    fit = mz.enclosing_ball(points, radii)
    assert fit.proved
    assert (fit.objective, fit.bound) == pytest.approx((radius, radius), abs=2e-14)


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_agrees_with_enumeration(rng, dimension):
    for _ in range(8):
        points = rng.integers(-3, 4, (8, dimension)).astype(float)  # a grid, so often degenerate
        assert mz.enclosing_ball(points).objective == pytest.approx(oracles.smallest_ball(points), abs=1e-13)


@pytest.mark.parametrize(("count", "dimension"), [(30, 2), (20_000, 3), (9000, 7), (300, 40)])
@pytest.mark.parametrize("spread", [0, 0.5, 5])
def test_contacts_surround_the_centre(rng, count, dimension, spread):
    points, radii = rng.normal(size=(count, dimension)), spread * rng.random(count)
    fit = mz.enclosing_ball(points, radii if spread else None)
    reach = fit.element.distances(points) + radii
    assert fit.proved
    assert (reach.max(), reach[fit.contacts].min()) == pytest.approx((0, 0), abs=1e-13)
    hull = np.vstack([points[fit.contacts].T, np.ones(len(fit.contacts))])
    assert nnls(hull, np.append(fit.element.center, 1))[1] < 1e-12


@pytest.mark.parametrize("noise", [0, 1e-15, 1e-13, 1e-10, 1e-7])
def test_a_ring_in_space(rng, noise):
    for count in (4, 12, 360, 10_000):
        turn, shift = parts.pose(rng, 3)
        angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
        ring = 10 * np.column_stack([np.cos(angle), np.sin(angle), noise * rng.normal(size=count)])
        fit = mz.enclosing_ball(ring @ turn.T + shift)
        assert fit.proved
        assert fit.objective == pytest.approx(10, abs=1e-12 + 100 * noise**2)


@pytest.mark.parametrize("sticks_out", [-1, 0, 1e-12, 1e-8, 1e-4])
def test_one_ball_nearly_holds_the_other(sticks_out):
    fit = mz.enclosing_ball([[1, 2], [4, 6]], [7, 2 + sticks_out])
    assert fit.objective == pytest.approx(7 + max(sticks_out, 0) / 2, abs=1e-14)
    assert fit.proved


@pytest.mark.parametrize("count", [1, 3, 5000])
def test_one_place(count):
    points = [[0.1, 2.3, 4.7]] * count
    fit = mz.enclosing_ball(points)
    assert (fit.objective, fit.element.center.tolist(), fit.proved) == (0, points[0], True)
    assert mz.enclosing_ball(points, np.arange(count) + 2).objective == count + 1


@pytest.mark.usefixtures("instructions")
@pytest.mark.parametrize("count", [2, 50, 1000, 3000, 200_000])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_native_loop_and_the_general_one_agree(rng, count, dimension):
    points = np.repeat(rng.normal(size=(count, dimension)).astype(np.float32), 2, axis=1)[::-1, ::2]
    native, general = mz.enclosing_ball(points), mz.enclosing_ball(points, radii=0)
    assert (native.contacts, native.proved) == (general.contacts, True)
    assert [native.objective, native.bound, native.form, *native.element.center] == pytest.approx(
        [general.objective, general.bound, general.form, *general.element.center], abs=1e-13
    )


@pytest.mark.parametrize("size", [1e-60, 1e-20, 1.0, 1e40])
@pytest.mark.parametrize("radii", [None, 0])
@pytest.mark.parametrize("dimension", [2, 5])
def test_one_point_apart_that_the_sample_misses(size, radii, dimension):
    points = np.full((40_000, dimension), size)
    points[39_781, 0] *= 1.5
    fit = mz.enclosing_ball(points, radii)
    assert (fit.proved, fit.objective / size) == (True, pytest.approx(0.25, abs=1e-15))


def test_points_too_close_to_compute_with():
    with pytest.raises(mz.InputError, match="differ too little"):
        mz.enclosing_ball(np.eye(3) * 1e-170)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_quick_result_is_the_one_that_the_constructors_make(rng, dimension):
    fit = mz.enclosing_ball(rng.normal(size=(100, dimension)))
    for record in (fit, fit.element, fit.stats):
        assert list(vars(record)) == list(vars(dataclasses.replace(record)))
        assert pickle.loads(pickle.dumps(record)) == record == dataclasses.replace(record)
    assert (fit.element.center.shape, fit.element.center.flags.writeable) == ((dimension,), False)
