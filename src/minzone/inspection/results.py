"""What an inspection returns. All lengths are in the plan's unit, and angles in degrees."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.geometry.elements import Element
from minzone.geometry.record import Record
from minzone.simulation.results import Histogram, Interval, Simulation
from minzone.solve.sampling import spread

FORMAT_VERSION = 1
_MOST_SPOTS, _EXTREME_SPOTS = 4000, 100

Verdict = Literal["pass", "fail", "undecided"]


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """Fail outranks undecided, and undecided outranks pass."""
    return max(verdicts, key=("pass", "undecided", "fail").index)


class Deviations(NamedTuple):
    """What a plot shows: points, the element that they were judged against, and the rows that decide."""

    points: Floats
    element: Element
    contacts: Sequence[int] = ()


class Spots(NamedTuple):
    """What a plot shows of any shape: a value at each of some places, and the limits for it."""

    places: Floats
    values: Floats
    limits: tuple[float, float]
    quantity: str
    are_drawn: bool  # whether the places are in the drawing's axes
    rest: Floats | None = None  # other places of the feature, which show where on it these are

    @classmethod
    def of(
        cls, places: Floats, values: Floats, limits: tuple[float, float], quantity: str, are_drawn: bool = False
    ) -> "Spots":
        """Of a dense scan, an even sample and the extremes."""
        if len(values) > _MOST_SPOTS:
            ends = np.argpartition(values, [_EXTREME_SPOTS, -_EXTREME_SPOTS])
            rows = np.union1d(spread(len(values), _MOST_SPOTS), [ends[:_EXTREME_SPOTS], ends[-_EXTREME_SPOTS:]])
            places, values = places[rows], values[rows]
        return cls(places, values, limits, quantity, are_drawn)


@dataclass(frozen=True, eq=False, repr=False)
class Hole(Record):
    """One member of a pattern or of a profile's features, or the only feature of a position check.

    Attributes:
        name: The feature's name, and in a pattern its number from 1.
        value: Its own share of the check, in the check's terms.
        verdict: Whether that value is within the check's limits.
        size: Position: its mating size (at `lmr`, its least-material one).
        position: Position: its nominal x, y and z in the drawing's axes; only x and y for a hole along z in a plan
            of version 1.
        deviation: Position: its least-squares centre less the nominal one, in the same axes, after open freedoms are
            fitted. It is square to `direction`; a sphere's may point anywhere.
        bonus: Position: the tolerance that its size adds, at `mmr` or `lmr`.
        direction: Position in three axes: its nominal axis, as a unit vector. None without an axis.
        measured: Position at `mmr` or `lmr`: twice the largest distance of its axis or centre from the nominal.
        allowed: With that: the tolerance plus the bonus.
    """

    name: str
    value: float
    verdict: Verdict
    size: float | None = None
    position: list[float] | None = None
    deviation: list[float] | None = None
    bonus: float | None = None
    direction: list[float] | None = None
    measured: float | None = None
    allowed: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Shift(Record):
    """How far a gauge has moved at a datum with a modifier, from where that datum would hold it without.

    Attributes:
        datum: Its letter, or those of a common datum.
        size: The length of `vector`. For an axis or a pattern, both are taken where the shift is largest.
        vector: Its x, y and z in the drawing's axes.
    """

    datum: str
    size: float
    vector: list[float]


@dataclass(frozen=True, eq=False, repr=False)
class Check(Record):
    """One characteristic of one feature.

    Attributes:
        characteristic: The check's key in the plan, or "size".
        value: None if it could not be evaluated. Between two limits, the one nearest to a limit or furthest beyond.
        nominal: The middle of two limits; 0 for a geometric tolerance.
        limits: The lowest and highest value allowed. A geometric tolerance has no lowest.
        bracket: The true value for these points lies between these.
        used: The share of the stated tolerance that `value` uses; above 1 it is exceeded.
        shape: The feature's, as in the plan; of several, the first one's.
        datums: As the plan gives them, such as ["A", "B(M)"] or ["A-B(M)"].
        modifier: "mmr", "lmr" or None.
        angle: An angularity's, in degrees.
        zone: "diameter" if the tolerance is a cylinder's, "sphere" if it is a sphere's, else "width"; None between
            two limits.
        rule: How the value was obtained, in words.
        reason: Why the verdict is undecided.
        preparation: What was done to the points of the feature and its datums.
        sizes: For a size, or the distance of a face: the smallest and the largest.
        virtual_size: At `mmr` or `lmr`: the size of the gauge's pins, sleeves or slabs.
        without_shift: With datum shift: the same check without it.
        uncertainty: With an `[uncertainty]` table: the raw trials. The verdict uses `value` +- half their width.
        histogram: Of those trials.
        deviations: For plots; it is not saved.
        measured: Position at `mmr` or `lmr`: that of the hole with the largest value, as are `bonus` and `allowed`.
            With perfect form, `value` is `measured` less `bonus`.
        shifts: With datum shift: one for each datum that has a modifier.
        features: If a profile covers several features: their names, which `feature` joins with commas.
        extremes: A profile's least and greatest deviation, positive out of the material.
        section_normal: A line profile's, as a unit vector in the drawing's axes.
        name: As the drawing or the model calls it.
        source: Where it comes from, such as the entity "#21" of a STEP file.
        size_class: A size's ISO 286 class, if the plan gives one.
        to: As in the plan, as are `offset`, `projected`, `in_direction`, `orientation_only`, `tangent`, `per` and
            `height`. `per` holds one length, or a rectangle's two sides.
    """

    feature: str
    characteristic: str
    value: float | None
    verdict: Verdict
    nominal: float
    limits: tuple[float | None, float]
    bracket: tuple[float, float] | None
    used: float | None
    shape: str
    datums: tuple[str, ...] = ()
    modifier: str | None = None
    angle: float | None = None
    zone: str | None = None
    rule: str = ""
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    preparation: tuple[str, ...] = ()
    sizes: tuple[float, float] | None = None
    virtual_size: float | None = None
    holes: tuple[Hole, ...] = ()
    without_shift: "Check | None" = None
    uncertainty: Interval | None = None
    histogram: Histogram | None = None
    deviations: Deviations | Spots | None = field(default=None, repr=False)
    measured: float | None = None
    bonus: float | None = None
    allowed: float | None = None
    shifts: tuple[Shift, ...] = ()
    features: tuple[str, ...] = ()
    extremes: tuple[float, float] | None = None
    size_class: str | None = None
    to: str | None = None
    offset: float | None = None
    projected: float | None = None
    in_direction: tuple[float, ...] | None = None
    orientation_only: bool = False
    tangent: bool = False
    per: tuple[float, ...] | None = None
    height: float | None = None
    section_normal: tuple[float, ...] | None = None
    name: str | None = None
    source: str | None = None


def value_range(check: Check | None) -> tuple[float, float]:
    """A check's smallest and largest value, which differ only if it has `sizes`. Both are NaN if it has no value."""
    if check is None or check.value is None:
        return math.nan, math.nan
    return check.sizes or (check.value, check.value)


@dataclass(frozen=True, eq=False, repr=False)
class Input(Record):
    """A file that was read, or an array that stood in for one.

    Attributes:
        points: How many sound points it holds. None for the plan, as are `read` and `used`.
        notes: What was done to them.
        read: How many it holds in all, which is `used` and all that are `left_out`.
        used: How many a feature used.
        left_out: The others, by reason.
        unused_labels: The labels that no feature used, with their counts.
    """

    name: str
    sha256: str
    points: int | None = None
    notes: tuple[str, ...] = ()
    read: int | None = None
    used: int | None = None
    left_out: dict[str, int] = field(default_factory=dict)
    unused_labels: dict[str, int] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An earlier release's pickle lacks the later fields."""
        vars(self).update({"left_out": {}, "unused_labels": {}} | state)


@dataclass(frozen=True, eq=False, repr=False)
class Inspection(Record):
    """The verdict on one part.

    Attributes:
        version: Of the saved format.
        name: The plan's.
        part: The name of the part's folder or file; empty if the plan's own files or arrays were used.
        standard: "iso" or "asme".
        units: "mm" or "in".
        datums: For each letter, its feature's name.
        inputs: The plan, if it is a file, and then the points.
        software: The name and version of this package.
        time: When the inspection ran, in ISO 8601.
        simulation: With an `[uncertainty]` table: how its trials were run.
    """

    version: int
    verdict: Verdict
    name: str
    part: str
    standard: str
    units: str
    checks: tuple[Check, ...]
    datums: dict[str, str]
    inputs: tuple[Input, ...]
    software: str
    time: str
    simulation: Simulation | None = None
    _picture: Callable[[], Any] | None = field(default=None, repr=False)  # for the report; it is not saved

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Inspection":
        """The inverse of `to_dict`, and so of the saved JSON."""
        version = data.get("version") if isinstance(data, dict) else None
        if version != FORMAT_VERSION:
            raise ReadError(f"this minzone reads results of version {FORMAT_VERSION}, not {version!r}")
        try:
            inputs = tuple(Input(**_frozen(entry)) for entry in data["inputs"])
            simulation = data["simulation"] and Simulation(**data["simulation"])
            checks = tuple(map(_check, data["checks"]))
            return replace(cls(**data), checks=checks, inputs=inputs, simulation=simulation, _picture=None)
        except (KeyError, TypeError, AttributeError) as error:
            raise ReadError(f"this is not a saved inspection: {error}") from None


def _frozen(data: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in data.items()}


def _check(data: dict[str, Any]) -> Check:
    return replace(
        Check(**_frozen(data)),
        holes=tuple(Hole(**hole) for hole in data["holes"]),
        shifts=tuple(Shift(**shift) for shift in data.get("shifts", ())),
        without_shift=data["without_shift"] and _check(data["without_shift"]),
        uncertainty=data["uncertainty"] and Interval(**data["uncertainty"]),
        histogram=data["histogram"] and Histogram(**data["histogram"]),
    )
