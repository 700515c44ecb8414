"""Every check of a plan, on one part."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from minzone.errors import MinzoneError
from minzone.fitting.cautions import Caution, Point
from minzone.inspection.characteristics import EVALUATORS, size
from minzone.inspection.features import SHAPES
from minzone.inspection.part import Part
from minzone.inspection.plan.keys import ANGLES, PROFILE, Plan, Requirement
from minzone.inspection.results import Check
from minzone.inspection.slips import likely_slip, unit_slip
from minzone.inspection.verdicts import Value, conclude

_TARGET_SCATTERS = 3  # by so many the surface at a target may differ from that around it
_SAME = 0.01  # of the tolerance: values that differ by less are not worth a warning
_WHICH_WAY = "nothing says which way round the part lies, or on which side of a face its material is"


def count_checks(plan: Plan) -> int:
    return len(plan.checks) + len(plan.undecided) + len(_sized(plan))


def _sized(plan: Plan) -> list[str]:
    """The features with a size. A model's hole may be several features, such as one for each end, but has one size."""
    names: dict[str, str] = {}
    for name, own in plan.features.items():
        if own.size:
            size = own.size_source, own.faces, own.region, own.size, own.size_method, own.envelope
            names.setdefault(repr(size) if own.size_source and own.faces else name, name)
    return list(names.values())


def evaluate(part: Part) -> Iterator[Check]:
    """The plan's checks, its sizes, and what it leaves undecided. An isolated point is named only once."""
    named: set[Point | None] = set()
    unit = unit_slip(part.plan, part.points) if part.details and not part.findings else None
    for check in _checks(part):
        warnings = []
        for warning in check.warnings:
            point = warning.point if isinstance(warning, Caution) else None
            if point is None or point not in named:
                warnings.append(warning)
            named.add(point)
        if part.details and check.verdict != "pass" and (slip := unit or likely_slip(check, part.plan)):
            warnings.append(slip)
        yield replace(check, warnings=tuple(warnings))


def _checks(part: Part) -> Iterator[Check]:
    rivals: list[Part] = []
    for check in part.plan.checks:
        result = _geometric(part, check)
        if _rests_on_senses(part, check):
            rivals = rivals or part.rivals()
            for rival in rivals:
                result = _under_either(result, _geometric(rival, check))
        if check.stricter and result.verdict == "fail":
            holes = tuple(
                replace(own, verdict="pass" if own.verdict == "pass" else "undecided") for own in result.holes
            )
            reason = f"it fails a check that is stricter than the drawing's: {check.stricter}"
            result = replace(result, verdict="undecided", reason=reason, holes=holes)
        elif check.stricter:
            result = replace(result, rule=f"{result.rule}; stricter than the drawing: {check.stricter}".lstrip("; "))
        yield result
    for name in _sized(part.plan):
        feature = part.plan.features[name]
        (low, high), size_class = feature.limits, feature.size if isinstance(feature.size, str) else None
        blank = Check(name, "size", None, "undecided", (low + high) / 2, (low, high), None, None, feature.shape)
        blank = replace(blank, size_class=size_class, source=feature.size_source)
        yield _completed(part, blank, partial(size.evaluate, part), [name])
    for item in part.plan.undecided:
        limits = item.limits[0] if len(item.limits) > 1 else None, item.limits[-1]
        nominal = 0.0 if limits[0] is None else sum(item.limits) / 2
        blank = Check(
            item.source or item.name or "", item.characteristic, None, "undecided", nominal, limits, None, None, ""
        )
        yield replace(blank, reason=item.reason, name=item.name, source=item.source)


def _rests_on_senses(part: Part, check: Requirement) -> bool:
    """Whether it matters which way round the drawing lies on the points."""
    feature = part.plan.features[check.feature]
    if check.datums or check.to or check.characteristic in PROFILE:
        return True
    return bool(feature.probe_radius and feature.normal and not feature.outward)


def _geometric(part: Part, check: Requirement) -> Check:
    feature, (low, high) = part.plan.features[check.feature], check.limits
    zone = SHAPES[feature.shape].ZONE if check.is_of_a_median else "width"
    has_boundary = check.material and not (check.projected or check.in_direction)
    blank = Check(
        ", ".join(check.features),
        check.characteristic,
        value=None,
        verdict="undecided",
        nominal=0.0 if low is None else (low + high) / 2,
        limits=check.limits,
        bracket=None,
        used=None,
        shape=feature.shape,
        datums=tuple(map(str, check.references)),
        modifier=check.material,
        angle=check.angle,
        zone=None if low is not None else "width" if check.in_direction or check.symmetry is not None else zone,
        virtual_size=feature.boundary(str(check.material), high)[0] if has_boundary else None,
        features=tuple(check.features) if len(check.features) > 1 else (),
        name=check.name,
        source=check.source,
        to=check.to,
        offset=check.offset or None,
        projected=check.projected,
        in_direction=tuple(check.in_direction) if check.in_direction else None,
        orientation_only=check.orientation_only,
        tangent=check.tangent,
        per=None if check.per is None else tuple(check.per) if isinstance(check.per, list) else (check.per,),
        height=check.height if check.to and check.characteristic == "diameter" else None,
    )
    work, others = partial(EVALUATORS[check.characteristic], part, check), [check.to] if check.to else []
    return _completed(part, blank, work, [*check.features, *others, *part.datum_features(check.references)])


def _completed(part: Part, blank: Check, work: Callable[[Check], Check], features: list[str]) -> Check:
    """The check, or why there is none, and how the points behind it were prepared."""
    if part.findings and (
        missing := [part.findings.missing[name] for name in features if name in part.findings.missing]
    ):
        return replace(blank, reason="; ".join(dict.fromkeys(missing)))
    try:
        check = _of_a_scan(part, work(blank), features)
    except MinzoneError as error:
        return replace(blank, reason=f"it cannot be evaluated: {error}")
    prepared: dict[str, list[str]] = {}
    for name in dict.fromkeys(features):
        for surface in part.surfaces[name]:
            for note in surface.notes:
                prepared.setdefault(note, []).append(surface.name)
    return replace(check, preparation=tuple(f"{', '.join(names)}: {note}" for note, names in prepared.items()))


def _of_a_scan(part: Part, check: Check, features: list[str]) -> Check:
    """With what the scan has left in doubt, and whether its noise may be to blame."""
    if not (findings := part.findings) or (value := check.value) is None:
        return check
    warnings = [*findings.warnings, *(findings.notes[name] for name in features if name in findings.notes)]
    if doubts := list(dict.fromkeys(findings.doubts[name] for name in features if name in findings.doubts)):
        check = _undecided(check, "; ".join(doubts))
    if check.bracket and not check.reason and any(part.plan.features[name].shape == "target" for name in features):
        # No point lies exactly at a target, and a zone counts that error twice.
        by = 2 * _TARGET_SCATTERS * findings.scatter
        wider = Value(value, check.bracket[0] - by, check.bracket[1] + by, check.rule, deviations=check.deviations)
        check = conclude(check, wider._replace(warnings=check.warnings), part.rounding)
        if check.reason:
            check = _undecided(check, f"the scan shows its targets only to {by / 2:.2g}: {check.reason}")
    if check.verdict == "fail":
        warnings += [findings.hints[name] for name in features if name in findings.hints]
    surfaces, (low, high) = part.surfaces[features[0]], check.limits
    # The range of so many normal errors.
    spread = 2 * findings.scatter * math.sqrt(2 * math.log(max(len(surface.points) for surface in surfaces)))
    excess = max(value - high, -math.inf if low is None else low - value)
    if check.verdict == "fail" and check.characteristic not in ANGLES and excess < spread:
        warnings.append(f"The scan's scatter of {findings.scatter:.2g} alone spreads so many points over {spread:.2g}.")
    return replace(check, warnings=tuple(dict.fromkeys([*check.warnings, *warnings])))


def _undecided(check: Check, reason: str) -> Check:
    """With all its members."""
    holes = tuple(replace(hole, verdict="undecided") for hole in check.holes)
    return replace(check, verdict="undecided", reason=reason, holes=holes)


def _under_either(one: Check, other: Check) -> Check:
    """The same check under two rough placements that fit equally well. The worse value stands."""
    if one.value is None or other.value is None:
        return one if one.value is None else other
    better, worse = sorted([one, other], key=lambda check: check.used or check.value or 0.0)
    values = f"the value is {better.value:.6g} or {worse.value:.6g}"
    advice = "give a datum face its `outward`, or a datum axis its `along`"
    if one.verdict != other.verdict:
        reason = one.reason or other.reason or f"{_WHICH_WAY}, and {values}: {advice}"
        return _undecided(worse, reason)
    low, high = one.limits
    if abs(one.value - other.value) <= _SAME * (max(high, abs(one.value)) if low is None else high - low):
        return one
    return replace(worse, warnings=(*worse.warnings, f"{_WHICH_WAY.capitalize()}, and {values}: {advice}."))
