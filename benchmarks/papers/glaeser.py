"""Gläser, Großmann and Lunze: the passes of their Table 1."""

import numpy as np

import minzone as mz
from benchmarks.page import table
from minzone.fitting.elements.ball import smallest_ball
from minzone.solve.cloud import Cloud

# Points, dimension and the range of radii; then the passes of their Algorithm 1, as printed.
EXAMPLES = {
    "I1000": ((1000, 3, 10, 10), 13),
    "I100000": ((100_000, 3, 10, 10), 15),
    "R1000": ((1000, 3, 9.75, 10.25), 27),
    "R100000": ((100_000, 3, 19.75, 20.25), 39),
    "C500": ((500, 2, 9.75, 10.25), 19),
    "C5000": ((5000, 2, 9.75, 10.25), 13),
}


def run():
    rng, rows = np.random.default_rng(0), []
    for name, ((count, dimension, least, most), printed) in EXAMPLES.items():
        rays = rng.normal(size=(count, dimension))
        rays *= (rng.uniform(least, most, count) / np.linalg.norm(rays, axis=1))[:, None]
        points = rays + rng.uniform(-10, 10, dimension)
        cloud = Cloud(points)
        centre = cloud.space.measured(smallest_ball(cloud, None)[0].centre)
        excess = np.linalg.norm(points - centre, axis=1).max() - mz.enclosing_ball(points).bound
        rows.append([name, cloud.passes.made, printed, excess])
    yield "glaeser", table(["Example", "Passes", "The paper's passes", "Radius over the bound"], rows)
