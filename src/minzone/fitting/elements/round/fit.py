"""What circles, spheres and cylinders share: every criterion, from the start to the warnings."""

import math

import numpy as np

from minzone.errors import DegenerateError
from minzone.fitting.cautions import ON_CONE_EDGE, TIED, Caution, Concern, concerning
from minzone.fitting.chart import OffsetLimit, TiltLimit
from minzone.fitting.elements.ball import smallest_ball
from minzone.fitting.elements.round import starts
from minzone.fitting.elements.round.domain import RoundDomain
from minzone.fitting.elements.round.least_squares import FLAT_RADIUS, Squares, refine
from minzone.fitting.elements.round.pose import Family, Pose, flat_error
from minzone.fitting.elements.round.rivals import NOTHING_TO_SPARE, meant_first, rival_warnings, widest_gap
from minzone.fitting.elements.round.strays import (
    Reference,
    fit_without_strays,
    size_misfit,
    sound_points,
    surrounded_without_one,
)
from minzone.fitting.options import Effort
from minzone.fitting.proof import prove_optimum
from minzone.fitting.result import LocalFit
from minzone.fitting.spread import require_count
from minzone.geometry.arrays import Floats, length
from minzone.solve.cloud import Cloud
from minzone.solve.measure import Kind, Measure
from minzone.solve.tolerances import EPS
from minzone.solve.working_set import WorkingSet

_SHORT_ARC = math.radians(45)  # below this, an error in a point moves the radius over 13 times as far
_OPEN = math.radians(150)  # an inscribed cylinder slips out through a gap this wide
_OTHER_RADIUS = 0.1  # a least-squares radius within this share of the fixed one has much the same axis
_FLAT_CURVATURE = math.sqrt(EPS)  # below this, the sagitta is smaller than the radius's own rounding


def fit_round(
    cloud: Cloud, family: Family, axes: Floats, criterion: str, effort: Effort, within: float | None = None
) -> tuple[Pose, LocalFit]:
    """`within` is the cone's half-angle, if the cone is to be centred on the least-squares axis."""
    warnings: tuple[Caution, ...] = ()
    if not family.tilts and cloud.weights is None and (criterion == "mc" or (criterion == "mz" and family.radius == 0)):
        pose, found = _circumscribed(cloud, family, axes)
    elif not family.tilts and criterion == "mz":
        pose, found = _minimax(cloud, family, starts.algebraic(cloud.small_sample, family, axes), criterion, effort)
    elif criterion == "ls":
        start, *rivals = starts.least_squares_start(cloud, family, axes)
        warnings = rival_warnings(cloud, rivals)
        pose, found = _least_squares(cloud, family, start.pose)
    else:
        reference = _reference(cloud, family, axes, criterion)
        warnings = rival_warnings(cloud, reference.fits[1:])
        pose, found = _within_domain(cloud, family, reference, criterion, effort, within)
    if family.tilts and cloud.count == 5 and family.radius is None and not family.cone:
        warnings = warnings or (NOTHING_TO_SPARE,)
    if family.radius is None:
        warnings += _arc_warnings(cloud, family, pose, criterion)
    return pose, found._replace(warnings=warnings + found.warnings)


def _circumscribed(cloud: Cloud, family: Family, axes: Floats) -> tuple[Pose, LocalFit]:
    view = axes[: family.coordinates]
    ball, sweep = smallest_ball(cloud, view)
    pose = Pose(axes, ball.centre @ view, sweep.high if family.radius is None else 0.0)
    return pose, LocalFit(sweep.high - sweep.low, sweep.high, ball.bound, ball.contacts.tolist(), ball.iterations)


def _least_squares(cloud: Cloud, family: Family, start: Pose) -> tuple[Pose, LocalFit]:
    pose, rms, iterations, on_edge, _ = refine(cloud, family, start)
    if family.radius is None and pose.radius > FLAT_RADIUS:
        raise flat_error(cloud, family, pose.facing(family.coordinates).axes, length(pose.centre) - pose.radius)
    sweep = cloud.passes.sweep(Measure(Kind.RADIAL, pose.matrix()[: family.coordinates]), weighted=False)
    return pose, LocalFit(
        sweep.high - sweep.low, rms, iterations=iterations, warnings=(ON_CONE_EDGE,) if on_edge else ()
    )


def _reference(cloud: Cloud, family: Family, axes: Floats, criterion: str) -> Reference:
    """Its radius is free, since a fixed one that the points contradict would lead it astray."""
    free = family._replace(radius=None)

    def fitter(points: Cloud) -> list[Squares]:
        require_count(points, family.shape, free.parameters)
        return meant_first(points, starts.least_squares_start(points, free, axes))

    reference = fit_without_strays(cloud, free, fitter)
    best = reference.fits[0]
    slips_out = criterion == "mi" and family.tilts and widest_gap(reference.sound, best.pose) > _OPEN
    if slips_out and (other := surrounded_without_one(cloud, free, fitter)):
        return other._replace(fits=[*other.fits, best])
    if family.radius and size_misfit(best.pose.radius, family.radius) > _OTHER_RADIUS:
        # On a short, rough arc the noise decides the free radius and its axis, and the fixed one fits as well.
        fits = starts.least_squares_start(reference.sound, family, axes)
        if fits[0].rms <= 2 * best.rms:
            return reference._replace(fits=fits)
    return reference


def _within_domain(
    cloud: Cloud, family: Family, reference: Reference, criterion: str, effort: Effort, within: float | None
) -> tuple[Pose, LocalFit]:
    """The domain comes from the sound points of the sample, or of the whole cloud if its edge matters."""
    start = reference.fits[0].pose
    fitted = family if start.radius == family.radius else family._replace(radius=None)
    for source in (cloud.sample, cloud):
        sound = None if source is cloud.small_sample else sound_points(source, family, start, reference.limit)
        sound = sound or reference.sound
        start = refine(sound, fitted, start).pose
        cone = TiltLimit(start.axes[2], within) if within and within < math.pi / 2 else family.cone
        offset_limit = _offset_limit(sound, family, start) if criterion == "mi" else None
        last = source is cloud or (offset_limit is None and cone is family.cone)
        pose = start if fitted.radius == family.radius else starts.algebraic(reference.sound, family, start.axes)
        try:
            pose, found = _minimax(cloud, family._replace(cone=cone), pose, criterion, effort, offset_limit)
        except DegenerateError:
            if last:
                raise
        else:
            if last or not concerning(Concern.CONE_EDGE, found.warnings):
                break
    return pose, found


def _offset_limit(cloud: Cloud, family: Family, fit: Pose) -> OffsetLimit:
    """An inscribed element stays within half a radius of the least-squares one, over its length."""
    if fit.radius > FLAT_RADIUS:
        raise _not_surrounded(family)
    if not family.tilts:
        return OffsetLimit(fit.centre[None], fit.radius / 2)
    sweep = cloud.passes.sweep(Measure(Kind.FLAT, fit.matrix()[2:]), weighted=False)
    return OffsetLimit(fit.centre + np.outer([sweep.low, sweep.high], fit.axes[2]), fit.radius / 2)


def _not_surrounded(family: Family) -> DegenerateError:
    finding = f"the points do not surround an inscribed {family.shape}: it would slip out through a gap"
    return DegenerateError(
        Caution(Concern.NOT_SURROUNDED, finding, ". Measure all round, or use the criterion 'mz' or 'ls'")
    )


def _minimax(
    cloud: Cloud, family: Family, start: Pose, criterion: str, effort: Effort, offset_limit: OffsetLimit | None = None
) -> tuple[Pose, LocalFit]:
    domain, work = RoundDomain(family, criterion, offset_limit), WorkingSet([cloud])
    if not domain.rule.inner and length(start.centre) > 1:  # a circumscribed centre lies among the points
        start = start._replace(centre=np.zeros(3))
    first = work.settle(*domain.start(start))
    if first is None and effort.prove and not offset_limit:
        # A descent along the cone's edge can run out of steps just outside it. The search then begins at the start.
        first = work.settle(*domain.start(start), enough=math.inf)
    if first is None:
        raise DegenerateError(f"no {family.shape} in the domain could be found for these points")
    convex = not (family.tilts or domain.rule.inner)
    best, bound, nodes, tied = prove_optimum(work, first, domain.regions, effort, convex)
    cone_row = -1 if family.cone else None
    if any(row != cone_row for row in best.edges):
        raise _not_surrounded(family)
    pose, curvature = domain.pose(best)
    measure, sweep = best.probes[0].measure, best.sweeps[0]
    if abs(curvature) < _FLAT_CURVATURE:
        raise flat_error(cloud, family, pose.axes, -measure.level)
    if domain.rule.outer and domain.rule.inner:
        objective = max(sweep.high, -sweep.low)
    else:
        objective = sweep.high if domain.rule.outer else -sweep.low
    if criterion != "mz":
        pose = pose._replace(radius=abs(objective))
    if cloud.weights is not None:
        sweep = cloud.passes.sweep(measure, weighted=False)
    warnings: tuple[Caution, ...] = (ON_CONE_EDGE,) if cone_row in best.edges else ()
    if tied:
        warnings += (TIED,)
    contacts = [row for _, row in best.contacts]
    return pose, LocalFit(sweep.high - sweep.low, objective, bound, contacts, work.iterations, nodes, warnings)


def _arc_warnings(cloud: Cloud, family: Family, pose: Pose, criterion: str) -> tuple[Caution, ...]:
    sample = cloud.small_sample
    if criterion == "mc":  # its own centre says nothing about the arc
        pose = starts.algebraic(sample, family, pose.axes)
    view = pose.axes[: family.coordinates]
    inward = view @ pose.centre
    if length(inward) < pose.radius / 2:
        return ()
    offsets = sample.local @ view.T - inward
    directions = offsets / (np.sqrt((offsets * offsets).sum(axis=1, keepdims=True)) + 1e-100)
    end = directions[(directions @ inward).argmax()]
    span = 2 * math.asin(min(1.0, math.sqrt(((directions - end) ** 2).sum(axis=1).max()) / 2))
    covers = f"The points cover an arc of only {float(f'{math.degrees(span):.2g}'):g} degrees"
    if criterion == "mc" and span < 0.95 * math.pi:
        sentence = f"{covers}, so the circumscribed {family.shape} spans their chord and does not follow the surface."
        return (Caution(Concern.SPANS_CHORD, sentence),)
    if span < _SHORT_ARC:
        factor = 1 / (2 * math.sin(span / 4) ** 2 + 1e-100)
        sentence = (
            f"{covers}, too short to fix the radius: an error in one point can move it {factor:,.0f} times as far."
        )
        return (Caution(Concern.SHORT_ARC, sentence, " Give `radius` if it is known."),)
    return ()
