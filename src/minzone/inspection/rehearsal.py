"""A plan on its model's own geometry. What a perfect part would fail is a fault of the file, and not of a part."""

from dataclasses import replace
from typing import Any

import numpy as np

from minzone.cad.nearest import AS_IT_LIES, Nearest
from minzone.geometry.arrays import Floats
from minzone.inspection.depth import Depth
from minzone.inspection.evaluate import evaluate
from minzone.inspection.part import Part
from minzone.inspection.plan import Plan
from minzone.inspection.plan_file import load_plan
from minzone.inspection.results import Check, value_range
from minzone.inspection.scanned import Findings

_POINTS = 60  # on each surface
_EXACT = 2e-6  # of the model's size: its surfaces meet their own dimensions no better


def faults_of_the_model(tables: dict[str, Any], nominals: dict[str, float]) -> dict[str, str]:
    """Reasons, by the checks' sources. A model may be drawn at a nominal outside the limits, as that of 12 g6 is."""
    if not tables["features"]:
        return {}
    plan = load_plan(tables)
    return {
        check.source: f"the model itself has {check.value:.6g} here: the file is at fault, or means other faces"
        for check in rehearsed(plan)
        if check.source and is_exceeded(check, plan) and not _is_at(check, nominals.get(check.source), plan)
    }


def rehearsed(plan: Plan) -> list[Check]:
    """The checks of a perfect part."""
    assert plan.modelled is not None
    nearest, points = Nearest.of(plan.modelled.model), {}
    for name, members in plan.modelled.members.items():
        points[name] = [np.vstack([_on_faces(nearest, wall) for wall in walls]) for walls in members]
        points[name] = points[name] or [np.array([place]) for place in plan.features[name].places or ()]
    findings = Findings(AS_IT_LIES, 0.0, [], {}, {}, {}, {})
    return list(evaluate(Part(plan, points, Depth.GLANCE, findings=findings)))


def is_exceeded(check: Check, plan: Plan) -> bool:
    """Whether a rehearsed check is beyond its limits by more than the model's own rounding."""
    assert plan.modelled is not None
    (least, greatest), (low, high) = value_range(check), check.limits
    excess = max(greatest - high, -np.inf if low is None else low - least)
    return excess > _EXACT * Nearest.of(plan.modelled.model).size


def _is_at(check: Check, nominal: float | None, plan: Plan) -> bool:
    return nominal is not None and not is_exceeded(replace(check, limits=(nominal, nominal)), plan)


def _on_faces(nearest: Nearest, places: list[int]) -> Floats:
    model, rng = nearest.model, np.random.default_rng(0)
    triangles = np.concatenate([nearest.triangles_of(place) for place in places])
    ends = np.cumsum(nearest.areas[triangles])
    chosen = triangles[np.searchsorted(ends, (np.arange(_POINTS) + 0.5) / _POINTS * ends[-1])]
    points: Floats = np.einsum(
        "ik,ikj->ij", rng.dirichlet(np.full(3, 2.0), _POINTS), model.vertices[model.triangles[chosen]]
    )
    hits = nearest.hits(points, slopes=True, among=np.isin(np.arange(len(model.faces)), places))
    return points - hits.deviations[:, None] * hits.slopes
