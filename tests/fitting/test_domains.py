"""The first boxes must cover the domain: started from a poor element, the search still finds the optimum."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import minzone as mz
from minzone._native import Moments
from minzone.fitting.elements import flat
from minzone.fitting.elements.round import fit as rounds
from minzone.fitting.elements.round.pose import Pose
from minzone.fitting.elements.round.reach import centre_reach, tilt_reach
from minzone.solve import search
from tests.support import brimberg, oracles, parts


@pytest.fixture
def no_descent(monkeypatch):
    """Makes the first local solve stay where it starts."""
    for module in (flat, rounds):

        class Lazy(module.WorkingSet):
            def settle(self, chart, start, ceiling=np.inf):
                return super().settle(chart, start, ceiling, enough=np.inf if ceiling == np.inf else -np.inf)

        monkeypatch.setattr(module, "WorkingSet", Lazy)


@pytest.mark.usefixtures("no_descent")
@pytest.mark.parametrize("radius", [None, 12, 90])
@pytest.mark.parametrize("span", [360, 40, 8])
def test_circles(rng, monkeypatch, radius, span):
    for off in (0.02, 0.1, 0.5, 5, -5):
        start = Pose(np.eye(3), np.append(off * rng.normal(size=2), 0), 1.0)
        monkeypatch.setattr(
            rounds.starts,
            "algebraic",
            lambda sample, *_, start=start: start._replace(
                radius=np.linalg.norm(sample.local - start.centre, axis=1).mean()
            ),
        )
        points = parts.posed("circle", rng, 10, span=span, error=0.01)
        fit = mz.fit_circle(points, radius=radius)
        assert (fit.proved, fit.objective) == (
            True,
            pytest.approx(brimberg.minimax_circle(points, radius)[0], abs=1e-9),
        )


@pytest.mark.usefixtures("no_descent")
@pytest.mark.parametrize(("shape", "dimension"), [("line", 2), ("plane", 3)])
def test_flats(rng, shape, dimension):
    for _ in range(25):
        points = rng.normal(size=(8, dimension))
        assert oracles.fit(shape, points).form == pytest.approx(oracles.narrowest_slab(points), abs=1e-12)


def test_an_inscribed_axis_may_lie_almost_half_a_radius_from_the_least_squares_one():
    """A hexagon decides; more points, further out on one side, pull least squares there."""
    near, far = np.radians([0, 60, 120, 180, 240, 300]), np.radians(np.linspace(-70, 70, 9))
    ring = np.vstack(
        [5 * np.column_stack([np.cos(near), np.sin(near)]), 9 * np.column_stack([np.cos(far), np.sin(far)])]
    )
    points = np.vstack([np.column_stack([ring, np.full(len(ring), z)]) for z in (-30, 0, 30)])
    squares = mz.fit_cylinder(points, "ls").element
    assert 0.27 < squares.point[0] / squares.radius < 0.5
    assert mz.fit_cylinder(points, "mi").objective == pytest.approx(5, abs=1e-12)


@pytest.mark.usefixtures("no_descent")
@pytest.mark.parametrize(("span", "side"), [(360, 1), (90, 1), (8, 1), (8, -1)])
def test_a_bound_from_the_boxes_alone_never_excludes_the_optimum(rng, monkeypatch, span, side):
    """Here the search may not improve on its start, so nothing outside its boxes can rescue it."""
    monkeypatch.setattr(search, "_improve", lambda work, chart, points, bounds, best, gap: best)
    monkeypatch.setattr(search, "_second_optimum", lambda work, rivals, best, gap, nodes: (best, False))
    algebraic = rounds.starts.algebraic

    def poor(*arguments):
        pose = algebraic(*arguments)
        return pose._replace(centre=side * pose.centre + np.append(0.02 * rng.normal(size=2), 0))

    monkeypatch.setattr(rounds.starts, "algebraic", poor)
    sets = [parts.posed("circle", rng, 10, span=span, error=0.001) for _ in range(6)]
    shares = [mz.fit_circle(points, max_nodes=600).bound / brimberg.minimax_circle(points)[0] for points in sets]
    assert 0.9 < max(shares) <= 1 + 1e-9


@pytest.mark.parametrize("levels", [2, 3, 50])
@pytest.mark.parametrize("span", [6.28, 2.0])
def test_no_zone_lies_beyond_the_reach_that_its_width_allows(rng, levels, span):
    """Any axis has a zone about it. The bounds must hold that axis, and come near it often enough to be of use."""
    shares = []
    for _ in range(300):
        count, length, lean = rng.integers(8, 40), 10 ** rng.uniform(-1, 1), 10 ** rng.uniform(-4, -0.7)
        angles, heights = rng.uniform(0, span, count), length * (rng.integers(0, levels, count) / (levels - 1) - 0.5)
        radii = 0.5 + rng.normal(0, 10 ** rng.uniform(-6, -2), count)
        points = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])
        direction = np.append(lean * rng.normal(size=2) / 3, 1)
        direction /= np.linalg.norm(direction)
        foot = np.cross(direction, rng.normal(size=3)) * lean
        if rng.random() < 0.5:  # the other axis is the true one
            points = Rotation.align_vectors([direction], [[0, 0, 1]])[0].apply(points) + foot
        weights = rng.uniform(0.3, 1, count)
        distances = np.linalg.norm(np.cross(points - foot, direction), axis=1)
        limit = float(np.sqrt(np.cov(distances, aweights=weights**2, ddof=0))) + 1e-12
        moments, angle = Moments(points, weights, np.eye(3), np.zeros(3)), np.arccos(direction[2])
        reach, furthest = centre_reach(moments, 2, 0.3, limit)
        assert np.linalg.norm(foot) <= reach
        assert distances.max() <= furthest
        shares.append(angle / tilt_reach(moments, 0.3, furthest, limit))
    assert 0.5 < max(shares) <= 1


def test_a_usual_cylinder_is_proved_without_splitting_a_box(rng):
    fit = mz.fit_cylinder(parts.posed("cylinder", rng, 100, error=1e-4))
    assert fit.proved
    assert fit.stats.nodes <= 3
