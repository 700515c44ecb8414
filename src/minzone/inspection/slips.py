"""A value many times its tolerance is more often a slip in the plan than a part so bad. This guesses which."""

import math
from collections.abc import Mapping
from itertools import permutations

import numpy as np

from minzone.geometry.arrays import Floats, in_space, length
from minzone.geometry.units import millimetres_in
from minzone.inspection.plan.keys import FORM, ORIENTATION, PROFILE, RUNOUT, Feature, Plan
from minzone.inspection.results import Check
from minzone.solve.cloud import SAMPLE

_MANY = 10  # times the tolerance
_EXPLAINS = 0.1  # a slip explains an error if it leaves less than this share of it
_INCH = millimetres_in("in")
_UNIT_WORDS = {"mm": "millimetres", "in": "inches", "m": "metres", "um": "micrometres"}


def likely_slip(check: Check, plan: Plan) -> str | None:
    """Of a check that has not passed."""
    low, high = check.limits
    if check.value is None:
        return None
    name = check.features[0] if check.features else check.feature
    feature, key = plan.features[name], f"features.{name}"
    if low is not None:
        if abs(check.value - check.nominal) < _MANY * (high - low) / 2:
            return None
        if check.characteristic != "size":
            return f"The value is far outside its limits: check them, and the points and any `probe_radius` of {key}."
        return f"The size is far outside its limits: {_of_size(check, feature, key)}."
    if check.value + (check.bonus or 0.0) < _MANY * (check.allowed or high):
        return None
    if check.characteristic in FORM:
        advice = f"check the `shape` of {key}, and that its points hold no stray and none of another feature"
    elif check.characteristic in ORIENTATION:
        advice = f"check the characteristic, any `angle`, the order of the `datums`, and the points of {key}"
    elif check.characteristic in RUNOUT or check.characteristic == "coaxiality":
        advice = f"check that the `datums` name the axis that {key} runs about"
    elif check.characteristic in PROFILE:
        advice = f"check the nominal geometry, the `side` and any `probe_radius` of {check.feature} and of the datums"
    else:
        advice = _of_position(check, key)
    return f"The value is many times its tolerance: {advice}."


def unit_slip(plan: Plan, points: Mapping[str, list[Floats]]) -> str | None:
    """If the features lie about as far apart as they would in another unit than the plan's."""
    drawn, found = [], []
    for name, feature in plan.features.items():
        if feature.places and len(feature.places) == len(points.get(name, [])):
            drawn += feature.places
            found += [in_space(array[:SAMPLE]).mean(axis=0) for array in points[name]]
    if len(drawn) < 3 or not (apart := length(np.ptp(drawn, axis=0))):
        return None
    ratio = length(np.ptp(found, axis=0)) / apart
    for unit, word in _UNIT_WORDS.items():
        expected = millimetres_in(plan.unit) / millimetres_in(unit)
        if unit != plan.unit and expected / 2 < ratio < 2 * expected:
            return f'The points seem to be in {word}, unlike the plan. If so, set `file_units = "{unit}"`.'
    return None


def _of_size(check: Check, feature: Feature, key: str) -> str:
    assert check.value is not None
    found, wanted, probe = check.value, check.nominal, feature.probe_radius
    error = found - wanted
    if feature.side == "outer":
        error = -error
    slips = {
        f"the `size` of {key} may be given as a radius, and not as a diameter": found - 2 * wanted,
        f"the points of {key} may be in inches: see `file_units`": (found * _INCH - wanted) / _INCH,
        f"the points of {key} may be in millimetres: see `file_units`": found - wanted * _INCH,
    }
    if probe:
        slips[f"the points of {key} may be compensated already: set its `probe_radius` to 0"] = error - 2 * probe
        slips[f"the `side` of {key} may be the wrong one"] = error - 4 * probe
    advice, rest = min(slips.items(), key=lambda slip: abs(slip[1]))
    if abs(rest) < min(_EXPLAINS * abs(error), 3 * (check.limits[1] - wanted)):
        return advice
    if error < 0 and not probe:
        return f"if the points of {key} are a ball's centres, give it `probe_radius`, of about {-error / 2:.2g}"
    return f"check the `size` and any `probe_radius` of {key}, and that it has the right points"


def _of_position(check: Check, key: str) -> str:
    usual = f"check the `position` and `direction` of {key} and of its datums, and the order of the `datums`"
    holes = [hole for hole in check.holes if hole.position and hole.deviation]
    if not holes:
        return usual
    drawn, errors = np.array([hole.position for hole in holes]), np.array([hole.deviation for hole in holes])
    found, largest = drawn + errors, float(np.linalg.norm(errors, axis=1).max())
    seen = np.abs(errors).max(axis=0) > _EXPLAINS * largest / 2  # the axes in which something is amiss

    def explains(places: Floats) -> bool:
        return bool(np.linalg.norm(places - found, axis=1).max() < _EXPLAINS * largest)

    nearest = [int(np.linalg.norm(drawn - place, axis=1).argmin()) for place in found]
    if len(set(nearest)) == len(holes) and explains(drawn[nearest]):
        return f"the points of {key} seem to come in another order than its `positions`"
    if explains(np.where(seen, -drawn, drawn)):
        return f"the sign of {' and '.join(np.array(list('xyz'))[: len(seen)][seen])} seems reversed in {key}"
    for one, other in permutations(range(len(seen)), 2):
        swapped = drawn.copy()
        swapped[:, [one, other]] = drawn[:, [other, one]]
        if explains(swapped):
            return f"{'xyz'[one]} and {'xyz'[other]} seem swapped in {key}"
    if explains(drawn * _INCH) or explains(drawn / _INCH):
        return f"the positions of {key} seem to be in another unit than its points: see `units` and `file_units`"
    if len(holes) > 1 and explains(drawn + errors.mean(axis=0)):
        offset = math.hypot(*errors.mean(axis=0))
        return (
            f"all of {key} is off by {offset:.3g}: check the `position`, `normal` and any `probe_radius` of its datums"
        )
    return usual
