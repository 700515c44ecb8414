"""The rough placement: how the drawing lies on the measured points, found from all the features before any check.

It tells each feature which way it runs and which side is material, and gives the datums their start. No value rests on
its digits. Planes and axes fit as well when reversed, so several placements may tie; where the features lie along
them, and on which side of a face the others are, then decides.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from minzone.fitting.bodies.body import Placement
from minzone.geometry.arrays import Floats, length, unit
from minzone.geometry.frames import Z, angle_between, axes_about
from minzone.inspection.features.surface import Sighting
from minzone.inspection.freedoms import OpenFreedoms
from minzone.inspection.nominal import Nominal
from minzone.inspection.placing import Mark, Marks, adjusted

_UNPLACED = 0.1  # the weight of a position that the plan leaves at the origin
_PATHS = 0.1  # that of all the rings' normals together, which lean as the part does on the machine
_HINT = 0.03  # that of a direction which the plan gives roughly
_LOOSE = 0.05  # a motion that changes the weighted marks by less than this share is not settled by them
_TIED = 0.003  # of the part's size: placements whose misses differ by less fit equally well
_CLEAR = 0.2  # so much more evidence, of at most 1 for each kind, decides a tie
_ASTRAY = 0.1  # of the part's size, or in radians: a feature that misses by more is not where the plan has it
_SPINS = np.radians(np.arange(0, 360, 3))
_CIRCLE = np.array([np.cos(_SPINS), np.sin(_SPINS), np.ones(len(_SPINS))])


class Seen(NamedTuple):
    """One surface, as drawn and as measured."""

    name: str
    nominal: Nominal | None  # None if the plan does not say
    sighting: Sighting
    hint: Floats | None = None  # its direction as measured, with its sense
    is_binding: bool = False  # whether that sense holds even against the geometry


class Rough(NamedTuple):
    placement: Placement
    loose: OpenFreedoms  # what the features leave unsettled
    astray: list[str]  # the surfaces that are far from their nominals
    askew: list[str]  # those among them whose points run another way
    oddness: float = 0.0  # from about 1, the material seems to be on the wrong side of the faces
    miss: float = 0.0  # the largest, in radians or as a share of the part's size

    def direction(self, nominal: Nominal) -> Floats | None:
        """As measured, if it is settled."""
        return None if self.loose.swings(nominal.direction, _LOOSE) else self.placement.rotation @ nominal.direction


def rough_placements(seen: Sequence[Seen], planar: bool) -> list[Rough]:
    """The best, and then those that nothing tells from it."""
    centres = np.array([each.sighting.centre for each in seen]).reshape(-1, 3)
    middle = centres.mean(axis=0) if seen else np.zeros(3)
    size = max((length(each.sighting.centre - middle) + each.sighting.reach for each in seen), default=0.0) or 1.0
    drawn = [(each, each.nominal) for each in seen if each.nominal is not None]
    if not drawn:
        return [Rough(Placement(np.eye(3), middle), OpenFreedoms.all(np.zeros(3), size, planar), [], [])]
    paths = sum(each.sighting.is_of_path for each, _ in drawn)
    marks = Marks.of(mark for each, nominal in drawn for mark in _marks(each, nominal, paths))
    references = [(Z, Z)] if planar else _references(drawn)
    starts = [start for pair in references for start in _spins(marks, *pair, middle, size, planar)]
    # One that turns the first binding sense round would lose anyway.
    starts = [start for start in starts if _contradictions(start, drawn, binding=True) < 1] or starts
    found: list[Placement] = []
    for start in starts:
        free = OpenFreedoms.all(start.drawn(middle), size, planar)
        placement = adjusted(start, free, marks, steps=3, least=_LOOSE / 5)
        if not any(_are_alike(placement, other, drawn, size) for other in found):
            found.append(placement)
    found = _best(found, [_contradictions(placement, drawn, binding=True) for placement in found], 0.0)
    misses = [float(np.abs(marks.misses(placement, size)).max()) / size for placement in found]
    found = _best(found, misses, 2 * min(misses) + _TIED)
    found = _best(found, [_contradictions(placement, drawn, binding=False) for placement in found], 0.0)

    def oddness(placement: Placement) -> float:
        return _apart(_slid(placement, marks, drawn, middle, size, planar), drawn, size) + _in_the_air(
            placement, seen, size
        )

    if len(found) > 1:
        found = _best(found, list(map(oddness, found)), _CLEAR)
    # What is only roughly known has no say in the freedoms that the points settle.
    sure = marks._replace(weights=np.where((marks.weights < 1) & (marks.is_point == 0), 0.0, marks.weights))
    found = [adjusted(own, OpenFreedoms.all(own.drawn(middle), size, planar), sure, 2, _LOOSE) for own in found]
    return [_rough(own, marks, drawn, middle, size, planar)._replace(oddness=oddness(own)) for own in found]


Drawn = Sequence[tuple[Seen, Nominal]]


def _best(placements: list[Placement], faults: list[float], margin: float) -> list[Placement]:
    return [placements[k] for k in np.argsort(faults, kind="stable") if faults[k] <= min(faults) + margin]


def _marks(seen: Seen, nominal: Nominal, paths: int) -> Iterator[Mark]:
    yield Mark(nominal, seen.sighting.centre, weight=1.0 if nominal.is_placed else _UNPLACED)
    for along in seen.sighting.spans:
        weight = _PATHS / math.sqrt(paths) if seen.sighting.is_of_path else 1.0
        yield Mark(nominal.median, along, is_point=False, weight=weight)
    if seen.hint is not None:
        yield Mark(Nominal.axis(np.zeros(3), nominal.direction), seen.hint, is_point=False, weight=_HINT)


def _references(drawn: Drawn) -> list[tuple[Floats, Floats]]:
    """Pairs of a direction as drawn and as measured, from which a placement lacks only a spin."""
    pairs = [
        (nominal.direction, seen.sighting.direction) for seen, nominal in drawn if seen.sighting.direction is not None
    ]
    if not pairs:
        pairs = [(nominal.direction, seen.hint) for seen, nominal in drawn if seen.hint is not None]
        placed = [(nominal.position, seen.sighting.centre) for seen, nominal in drawn if nominal.is_placed][:30]
        chords = [(b[0] - a[0], b[1] - a[1]) for a, b in combinations(placed, 2)]
        chord, measured = max(chords, key=lambda pair: min(map(length, pair)), default=(np.zeros(3), np.zeros(3)))
        if chord.any() and measured.any():
            pairs.append((unit(chord), unit(measured)))
    pairs = pairs or [(Z, Z)]
    # A second one, in case the first is drawn wrongly.
    chosen = [pairs[0], *[pair for pair in pairs if angle_between(pair[0], pairs[0][0]) > 0.5][:1]]
    return [(direction, sense * measured) for direction, measured in chosen for sense in (1, -1)]


def _spins(
    marks: Marks, direction: Floats, measured: Floats, middle: Floats, size: float, planar: bool
) -> Iterator[Placement]:
    """The locally best placements that lay `direction` along `measured`.

    The misses are linear in the shift, and in the cosine and sine of the spin, so all spins are scanned at little cost.
    """
    own, theirs = axes_about(direction), axes_about(measured)
    local = (marks.measured - np.outer(marks.is_point, middle)) @ theirs.T
    (a, b, c), (x, y, z) = own @ marks.across.T, local.T
    scales = marks.weights * np.where(marks.is_point, 1.0, size)
    terms = scales[:, None] * np.column_stack([a * x + b * y, a * y - b * x, c * z - marks.target])
    slopes = (scales * marks.is_point)[:, None] * marks.across
    shifts = -np.linalg.lstsq(slopes, terms, rcond=_LOOSE / 5)[0]
    costs = (((terms + slopes @ shifts) @ _CIRCLE) ** 2).sum(axis=0)
    around = np.concatenate([costs[-1:], costs, costs[:1]])
    lowest = np.flatnonzero((costs <= around[:-2]) & (costs < around[2:]))
    for k in lowest if np.ptp(costs) > (_TIED * size) ** 2 / 10 else [0]:
        cosine, sine, _ = _CIRCLE[:, k]
        rotation = theirs.T @ np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]) @ own
        translation = middle - rotation @ (shifts @ _CIRCLE[:, k])
        yield Placement(rotation, translation * [1, 1, 0] if planar else translation)


def _are_alike(one: Placement, other: Placement, drawn: Drawn, size: float) -> bool:
    """Whether they put every nominal in about the same place, the same way round."""
    return all(
        length((one.rotation - other.rotation) @ nominal.direction) < _ASTRAY
        and length(nominal.across @ (one.drawn(seen.sighting.centre) - other.drawn(seen.sighting.centre)))
        < _TIED * size
        for seen, nominal in drawn
    )


def _contradictions(placement: Placement, drawn: Drawn, binding: bool) -> float:
    """Of the senses that the plan gives. An earlier one outweighs all the later."""
    hints = [(nominal, seen.hint) for seen, nominal in drawn if seen.hint is not None and seen.is_binding == binding]
    return sum(0.5**k for k, (nominal, hint) in enumerate(hints) if hint @ placement.rotation @ nominal.direction < 0)


def _slid(placement: Placement, marks: Marks, drawn: Drawn, middle: Floats, size: float, planar: bool) -> Placement:
    """Moved in the ways that no feature resists, until the positions lie as near to their features as they can."""
    free = OpenFreedoms.all(placement.drawn(middle), size, planar)
    idle = free.keeping(marks.slopes(placement, free) @ free.twists, _LOOSE / 5)
    places = [Mark(Nominal.centre(own.position), seen.sighting.centre) for seen, own in drawn if own.is_placed]
    slid = adjusted(placement, idle, Marks.of(places), steps=5) if places else placement
    return min(placement, slid, key=lambda own: _apart(own, drawn, size))


def _apart(placement: Placement, drawn: Drawn, size: float) -> float:
    """How far the features lie from their positions, along their own planes and axes."""
    gaps = [
        max(length(placement.drawn(seen.sighting.centre) - nominal.position) - seen.sighting.reach, 0.0)
        for seen, nominal in drawn
        if nominal.is_placed
    ]
    return min(5 * max(gaps, default=0.0) / size, 1.5)


def _in_the_air(placement: Placement, seen: Sequence[Seen], size: float) -> float:
    """The share of the other faces and holes that lie in front of a face, where it has no material.

    Those that the drawing has in front of it do not count.
    """
    others = [each for each in seen if each.sighting.borders_material]
    within = np.array([each.sighting.centre for each in others]).reshape(-1, 3)
    unplaced = np.full(3, np.nan)
    places = np.array([own.position if own and own.is_placed else unplaced for _, own, *_ in others]).reshape(-1, 3)
    shares = []
    for face in seen:
        if face.nominal is not None and face.sighting.is_face:
            heights = (within - face.sighting.centre) @ placement.rotation @ face.nominal.direction
            as_drawn = (places - face.nominal.position) @ face.nominal.direction
            heights = heights[(np.abs(heights) > 0.01 * size) & ~(as_drawn > 0.01 * size)]
            shares += [float((heights > 0).mean())] if len(heights) else []
    return float(np.mean(shares)) if shares else 0.0


def _rough(placement: Placement, marks: Marks, drawn: Drawn, middle: Floats, size: float, planar: bool) -> Rough:
    free = OpenFreedoms.all(placement.drawn(middle), size, planar)
    loose = free.keeping(marks.slopes(placement, free) @ free.twists, _LOOSE)
    astray, askew = [], []
    for seen, nominal in drawn:
        misses = [length(nominal.median.across @ placement.rotation.T @ along) for along in seen.sighting.spans]
        if seen.sighting.is_of_path:
            misses = [miss / 5 for miss in misses]
        if max(misses, default=0.0) > math.sin(_ASTRAY):
            askew.append(seen.name)
        if nominal.is_placed:
            misses.append(length(nominal.offset(placement.drawn(seen.sighting.centre))) / size)
        if max(misses, default=0.0) > math.sin(_ASTRAY):
            astray.append(seen.name)
    return Rough(placement, loose, astray, askew, miss=float(np.abs(marks.misses(placement, size)).max()) / size)
