import _thread
import threading

import numpy as np
import pytest

import minzone as mz
from tests.support import oracles, parts, soak


@pytest.mark.parametrize("seed", range(48))
def test_many_starts_do_not_beat_a_bound(seed):
    fit = soak.many_starts(seed)
    assert fit is None or fit.proved


@pytest.mark.parametrize("attack", [soak.gauge_properties, soak.pattern_properties, soak.feature_properties])
@pytest.mark.parametrize("seed", range(20))
def test_what_must_hold_on_awkward_sets(attack, seed):
    """A further freedom never raises the objective, a further point never lowers it, and order and pose do nothing."""
    fit = attack(seed)
    assert fit.proved or fit.bound is None


def test_the_search_escapes_local_optima(rng):
    sets = [rng.normal(size=(10, 3)) for _ in range(30)]
    pairs = [(mz.fit_plane(points, prove=False), oracles.narrowest_slab(points)) for points in sets]
    assert any(fit.form > width + 1e-3 for fit, width in pairs)
    assert not any(fit.proved or fit.stats.nodes or fit.bound for fit, _ in pairs)
    assert [mz.fit_plane(points).form for points in sets] == pytest.approx([width for _, width in pairs])


@pytest.mark.parametrize("criterion", ["mz", "mc", "mi"])
def test_a_spent_budget_leaves_a_valid_bound(rng, criterion):
    points, sign = parts.surface("cylinder", rng, 40, length=3, error=0.05), -1 if criterion == "mi" else 1
    best = mz.fit_cylinder(points, criterion)
    for budget in (0, 1, 10):
        fit = mz.fit_cylinder(points, criterion, max_nodes=budget)
        assert (fit.proved, fit.stats.nodes) == (False, budget)
        assert sign * fit.bound < sign * best.objective <= sign * fit.objective + 1e-12


def test_convex_problems_are_proved_to_rounding_without_a_search(rng):
    points, weights = parts.posed("cylinder", rng, 50), rng.uniform(1, 2, 50)
    for fit in (
        mz.fit_sphere(points, "mc", prove=False),
        mz.fit_sphere(points, radius=0, weights=weights, prove=False),
        mz.fit_plane(points, direction=[1, 2, 3], weights=weights, prove=False),
        mz.fit_line(points, direction=[1, 2, 3], weights=weights, prove=False),
        mz.fit_line(points[:, :2], direction=[1, 2], prove=False),
    ):
        assert fit.proved
        assert fit.bound == pytest.approx(fit.objective, rel=2e-13)


@pytest.mark.parametrize("shape", ["line", "line3", "plane", "circle", "sphere", "cylinder"])
def test_well_formed_features_close_in_few_boxes(rng, shape):
    fit = oracles.fit(shape, parts.posed(shape, rng, 500, lobes=3))
    assert fit.proved
    assert fit.stats.nodes <= (60 if shape in ("cylinder", "line3") else 8)  # an axis has four parameters
    assert not fit.warnings


def test_warns_of_a_second_optimum():
    triangle = [[np.cos(angle), np.sin(angle)] for angle in np.radians([10, 130, 250])]
    fit = mz.fit_line(triangle)
    assert fit.form == pytest.approx(1.5)
    assert "not unique" in fit.warnings[0]
    assert "not unique" in mz.fit_circle([[2, 0], [-2, 0], [0, 1], [0, -1]], radius=50).warnings[0]


def test_warns_of_short_arcs(rng):
    arc = parts.surface("circle", rng, 50, span=10, error=1e-5)
    assert "arc of only" in mz.fit_circle(arc).warnings[0]
    assert "arc of only" in mz.fit_circle(arc, "ls").warnings[0]
    assert "chord" in mz.fit_circle(arc, "mc").warnings[0]
    assert not mz.fit_circle(arc, radius=10).warnings
    assert not mz.fit_circle(parts.surface("circle", rng, 50, span=90)).warnings


def test_an_interrupt_stops_the_search(rng):
    needle = parts.surface("cylinder", rng, 14, length=5000, span=1, error=1e-6)
    timer = threading.Timer(0.3, _thread.interrupt_main)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            mz.fit_cylinder(needle, max_nodes=10**7)
    finally:
        timer.cancel()


def test_the_longest_axis_is_always_searched():
    points = np.array([[7, 2, 3], [6, 2, 4], [7, -3, 2], [-9, -1, -1]]) * 31.39
    rival = oracles.many_starts("line3", "mz", points, {}, np.random.default_rng(0))
    assert mz.fit_line(points).bound <= rival == pytest.approx(mz.fit_line(points).objective, abs=1e-8)


def test_an_optimum_with_few_contacts_is_polished(rng):
    own = np.random.default_rng(79)
    count, error, length = int(own.integers(5, 14)), own.choice([1e-6, 1e-3, 0.3]), own.choice([1, 20, 300])
    points = parts.surface("cylinder", own, count, error=error, length=length)
    expected = mz.fit_cylinder(points, "mc", near=[0, 0, 1], within=1).element.distances(points)
    for turn, shift in (parts.pose(rng, 3) for _ in range(5)):
        fit = mz.fit_cylinder(points @ turn.T + shift, "mc", near=turn[:, 2], within=1)
        assert fit.element.distances(points @ turn.T + shift) == pytest.approx(expected, abs=1e-10)


def test_warns_of_a_circle_that_is_a_cylinder(rng):
    assert "far from one plane" in mz.fit_circle(parts.surface("cylinder", rng, 50, length=6)).warnings[0]


def test_a_descent_that_runs_out_of_steps_on_the_edge_of_its_cone_still_gives_a_fit():
    """The attack checks that the fit attains its value, and that SciPy's solver does not beat its bound."""
    assert soak.many_starts(179) is not None
