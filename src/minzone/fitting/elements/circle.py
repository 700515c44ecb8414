"""Circles, in the plane and in space."""

import numpy as np
from numpy.typing import ArrayLike

from minzone.errors import InputError
from minzone.fitting.cautions import Caution, Concern
from minzone.fitting.elements.plane import least_squares_plane
from minzone.fitting.elements.round.fit import fit_round
from minzone.fitting.elements.round.least_squares import refine
from minzone.fitting.elements.round.pose import Family, Pose
from minzone.fitting.options import (
    CRITERIA,
    MAX_NODES,
    Criterion,
    check_criterion,
    check_effort,
    local_radius,
    make_cloud,
)
from minzone.fitting.outliers import warns_of_outliers
from minzone.fitting.result import Fit, LocalFit, assemble
from minzone.fitting.spread import require_count, require_spread
from minzone.geometry.arrays import as_direction
from minzone.geometry.elements import Circle
from minzone.geometry.frames import AXES, axes_about
from minzone.solve.cloud import Cloud
from minzone.solve.measure import Kind

_THICK = 0.2  # of the radius
_NOT_PLANAR = Caution(
    Concern.NOT_PLANAR, "The points lie far from one plane", ": fit a cylinder, or give the circle's `direction`."
)


@warns_of_outliers
def fit_circle(
    points: ArrayLike,
    criterion: Criterion = "mz",
    *,
    radius: float | None = None,
    weights: ArrayLike | None = None,
    direction: ArrayLike | None = None,
    project: bool = True,
    prove: bool = True,
    max_nodes: int = MAX_NODES,
) -> Fit[Circle]:
    """Fit a circle. Its `form` is the roundness.

    Points in space are projected into their least-squares plane, or across `direction`. With `project=False`, least
    squares minimises their true distances from the circle instead.

    >>> fit = fit_circle([[5.1, 0], [0, 4.9], [-5.1, 0], [0, -4.9], [3, 4], [-4, -3], [-3, 4], [4, -3]])
    >>> round(fit.form, 12), round(fit.element.radius, 12), fit.proved
    (0.2, 5.0, True)
    """
    check_criterion("circle", criterion, list(CRITERIA), radius=radius, weights=weights)
    if not project and criterion != "ls":
        raise InputError(f"true distances in space go with the criterion 'ls', not with {criterion!r}")
    effort = check_effort(prove, max_nodes)
    cloud = make_cloud(points, (2, 3), weights)
    planar, axes = cloud.points.shape[1] == 2, AXES
    require_count(cloud, "circle", 3)
    if direction is not None:
        if planar:
            raise InputError("direction is the normal of a circle in space, but these points have two coordinates")
        axes = axes_about(as_direction(direction, (3,), "direction"))
    elif not planar:
        axes = axes_about(least_squares_plane(cloud, require_spread(cloud, "circle", 2, axes)))
    require_spread(cloud, "circle", 2, axes[:2])
    family = Family("circle", 2, local_radius(radius, cloud))
    pose, found = fit_round(cloud, family, axes, criterion, effort)
    if not planar:
        pose = Pose(axes, pose.centre + ((cloud.passes.centroid() - pose.centre) @ axes[2]) * axes[2], pose.radius)
    if not project and not planar:
        pose, found = _unprojected(cloud, family._replace(tilts=direction is None), pose, found)
    normal = None if planar else pose.axes[2]
    if direction is None and not planar and np.ptp(cloud.small_sample.local @ axes[2]) > _THICK * min(pose.radius, 1.0):
        found = found._replace(warnings=(_NOT_PLANAR, *found.warnings))
    return assemble(Circle(cloud.space.measured(pose.centre), pose.radius * cloud.space.scale, normal), cloud, found)


def _unprojected(cloud: Cloud, family: Family, start: Pose, projected: LocalFit) -> tuple[Pose, LocalFit]:
    """A circle is a torus without thickness. The form stays the roundness, seen along the normal."""
    ring = Family("circle", 3, 0.0, family.tilts, kind=Kind.TOROIDAL, constant=family.radius)
    fit = refine(cloud, ring, start._replace(radius=0.0, constant=start.radius))
    pose = Pose(fit.pose.axes, fit.pose.centre, fit.pose.constant)
    sweep = cloud.passes.sweep(family.measure(pose), weighted=False)
    return pose, projected._replace(
        form=sweep.high - sweep.low, objective=fit.rms, iterations=projected.iterations + fit.iterations
    )
