"""What a gauge holds of one surface: its median, its boundary at a material condition, or the surface itself."""

from collections.abc import Sequence

import numpy as np

from minzone.errors import DegenerateError
from minzone.fitting.bodies.body import Placement
from minzone.fitting.bodies.gauge import fit_gauge
from minzone.fitting.bodies.zones import Zone
from minzone.fitting.cautions import Concern, concerning
from minzone.fitting.result import GaugeFit
from minzone.geometry.arrays import Floats
from minzone.geometry.frames import Z, axes_about
from minzone.inspection.advice import in_plan_words
from minzone.inspection.features.surface import Gauged, Median, Patch, Surface
from minzone.inspection.nominal import Nominal
from minzone.inspection.part import Part
from minzone.inspection.placing import Mark, Marks, adjusted
from minzone.inspection.plan.keys import PROFILE, Requirement
from minzone.inspection.results import Spots
from minzone.inspection.verdicts import Value
from minzone.inspection.zoning import Zoned, place, zones_about

ZONES = {1: "width", 2: "diameter", 3: "sphere"}  # by the directions in which a point can be away from the nominal
_ZONE_WORDS = {1: "two planes", 2: "cylindrical zone", 3: "spherical zone"}


def gauged(
    part: Part, check: Requirement, surface: Surface, nominal: Nominal, placement: Placement, mouth: Floats | None
) -> Gauged:
    """In the drawing's coordinates. `placement` is near the one that is sought."""
    if check.characteristic in PROFILE:
        patches = patches_of(check, surface, nominal, placement)
        return Gauged(profile_zones(patches, check), surface.tangent().rule if check.tangent else "")
    is_own_shape = ZONES[len(nominal.across)] == surface.ZONE
    if check.material and is_own_shape and not check.projected:
        return surface.boundary(nominal, placement, check.material, check.tolerance, mouth)
    median = median_of(part, check, surface, placement.rotation @ nominal.direction, mouth)
    rule, tolerance = f"{_ZONE_WORDS[len(nominal.across)]} about the {median.rule or 'face'}", check.tolerance
    if check.material:  # no boundary has the shape of this zone
        tolerance += surface.bonus(check.material, surface.mating_size(check.material))
        rule += ", with the bonus of its mating size"
    pin = surface.sleeve(median, nominal, tolerance) if is_own_shape and not check.projected else None
    return Gauged(zones_about(median.points, nominal, tolerance), rule, median.doubts, median.warnings, pin, median)


def median_of(
    part: Part, check: Requirement, surface: Surface, direction: Floats, mouth: Floats | None, is_turn: bool = False
) -> Median:
    """`direction` is that of its zone, as measured. `is_turn` says that only the orientation is asked."""
    if check.tangent:
        return surface.tangent()
    if not check.projected:
        return surface.median(part.plan.standard, needs_direction=is_turn, mouth=mouth)
    if is_turn:  # wherever it starts
        return surface.projected(part.plan.standard, surface.fitted().position, check.projected * direction)
    if mouth is None:
        raise DegenerateError(f"no face says how far along {surface.name} the projected zone starts")
    if check.in_direction:
        direction = part.system(check.references).placement.rotation @ part.nominals(check.feature, ())[0].direction
    return surface.projected(part.plan.standard, mouth, check.projected * direction)


def patches_of(check: Requirement, surface: Surface, nominal: Nominal, placement: Placement) -> list[Patch]:
    patches = surface.patches(nominal, placement)
    return [patch._replace(points=surface.tangent().points) for patch in patches] if check.tangent else patches


def profile_zones(patches: Sequence[Patch], check: Requirement) -> list[Zone]:
    return [
        Zone(points, ideal, side * sign, check.tolerance / 2 + side * check.offset)
        for points, ideal, sign in patches
        for side in (1, -1)
    ]


def at_material_limit(part: Part, check: Requirement, surface: Surface, direction: Floats | None) -> Value:
    """The orientation of one median, whose direction is as drawn, or without one its form."""
    own, system = surface.shown_direction(), part.system(check.references)
    free = system.open.with_shifts()
    named, nominal = free.named(), surface.nominal(np.zeros(3), Z if direction is None else direction)
    # The gauge starts on the feature, turned as far towards it as it may.
    along = Mark(Nominal.axis(np.zeros(3), nominal.direction), own.direction, is_point=False)
    start = system.placement if check.datums else Placement(axes_about(own.direction).T, own.position)
    start = adjusted(start, free, Marks.of([along]))
    start = Placement(start.rotation, own.position)
    member, spots = gauged(part, check, surface, nominal, start, None), None
    if member.pin:
        member = gauged(part, check, surface, named.local(nominal._replace(position=named.origin)), start, None)
        # A frame that no datum has turned must not be taken to say which way the axis runs.
        frame = named.frame(system.placement) if check.datums else None
        assert member.pin is not None
        fit = fit_gauge([member.pin], named.names, frame, prove=part.prove)
    else:
        fit = place([Zoned(nominal, member.zones)], start, free._replace(centre=np.zeros(3)), part.prove)
        spots = _about_the_gauge(part, check, surface, nominal, Placement(fit.rotation, fit.translation))
    return system.bearing(loosened(value_of(fit, check, [member]), surface))._replace(deviations=spots)


def _about_the_gauge(
    part: Part, check: Requirement, surface: Surface, middle: Nominal, gauge: Placement
) -> Spots | None:
    """For a plot: the midpoints of a width, within its tolerance and bonus."""
    if not part.details:
        return None
    modifier, places = str(check.material), gauge.drawn(surface.median("iso").points)
    half = (check.tolerance + surface.bonus(modifier, surface.mating_size(modifier))) / 2
    return Spots.of(places, middle.ideal().deviations(places), (-half, half), "Distance from the gauge's middle")


def loosened(
    value: Value,
    surface: Surface,
    mouth: Floats | None = None,
    direction: Floats | None = None,
    median: Median | None = None,
) -> Value:
    """The value of a zone about a median, widened by what the points leave unsettled of that."""
    distance, why = median.looseness if median and median.looseness else surface.looseness(mouth, direction)
    return value.widened(2 * distance, why)


def value_of(fit: GaugeFit, check: Requirement, members: Sequence[Gauged]) -> Value:
    """The smallest tolerance at which the gauge would fit."""
    value, low = check.tolerance + 2 * fit.objective, check.tolerance + 2 * fit.bound
    rule = ", ".join(dict.fromkeys(filter(None, (member.rule for member in members))))
    doubts = tuple(doubt for member in members for doubt in member.doubts)
    if concerning(Concern.RIVAL_AXIS, fit.warnings):
        doubts += ("the points of a hole allow several axes: give it `along`, or measure more",)
    if fit.bound <= 0 and concerning(Concern.DOMAIN_EDGE, fit.warnings):
        doubts += ("the gauge lies on the edge of the domain in which it was sought",)
    if concerning(Concern.RUNAWAY, fit.warnings):
        doubts += ("the points do not hold the zones near where the drawing lies: check the nominals, or measure more",)
    ties = concerning(Concern.TIED, fit.warnings)  # which leave the value as it is
    warnings = in_plan_words(own for own in fit.warnings if own not in ties)
    return Value(value, low, value, rule, doubts, (*warnings, *(own for member in members for own in member.warnings)))
