"""The fits that are timed, and who else can do them."""

from functools import partial
from typing import NamedTuple

import minzone as mz
from benchmarks.speed import libraries, recipes
from benchmarks.speed.models import Answer

SUBSET = "subset SLSQP"


class Task(NamedTuple):
    name: str
    shape: str
    criterion: str
    peers: dict

    def fit(self, points):
        if self.criterion == "mc":
            return mz.enclosing_ball(points)
        return getattr(mz, f"fit_{self.shape}")(points, self.criterion)

    def answer(self, fit):
        element = fit.element
        if self.shape == "plane":
            return Answer(element.point, element.normal)
        if self.shape == "cylinder":
            return Answer(element.point, element.direction, element.radius)
        return Answer(element.center, radius=element.radius)


def _ball(name, shape, peers):
    return Task(name, shape, "mc", peers | {SUBSET: partial(recipes.subset_slsqp, shape, "mc")})


def _zone(shape, peers=None):
    own = {SUBSET: partial(recipes.subset_slsqp, shape, "mz"), "SLSQP": partial(recipes.slsqp, shape, "mz")}
    return Task(f"Zone {shape}", shape, "mz", own | (peers or {}))


BALL = _ball("Ball in 3-D", "sphere", libraries.BALLS)
DISC = _ball("Ball in 2-D", "circle", libraries.BALLS)
PLANE = _zone("plane", {"hull and HiGHS": recipes.hull_and_highs})
CIRCLE, SPHERE, CYLINDER = _zone("circle"), _zone("sphere"), _zone("cylinder")
LS_CYLINDER = Task("Least-squares cylinder", "cylinder", "ls", {"least_squares": recipes.least_squares})
TASKS = [BALL, DISC, PLANE, CIRCLE, SPHERE, CYLINDER, LS_CYLINDER]
