"""A plan with one part's points: its surfaces, its rough placement and its datum systems, each worked out once."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from minzone.errors import DegenerateError, MinzoneError
from minzone.geometry.arrays import Floats, length
from minzone.inspection.datums import Datum, System
from minzone.inspection.depth import Depth
from minzone.inspection.features import SHAPES
from minzone.inspection.features.surface import Surface
from minzone.inspection.freedoms import TYPED, OpenFreedoms
from minzone.inspection.nominal import Nominal
from minzone.inspection.plan.keys import PROFILE, Plan, Reference
from minzone.inspection.plan.nominals import as_drawn, datum_along_axis, of_version_1, stated_direction
from minzone.inspection.rough import Rough, Seen, rough_placements
from minzone.inspection.sources import hole_names

if TYPE_CHECKING:
    from minzone.inspection.scanned import Findings

References = tuple[Reference, ...]

_INSIDE_OUT = 0.7
_SLIDES = 0.05  # a motion that moves a point along its axis by less than this share does not slide it


class Drawing(NamedTuple):
    """A nominal geometry, and how it roughly lies on the points."""

    nominals: dict[str, list[Nominal]]  # of the features that the plan places or directs
    rough: Rough
    rivals: list[Rough]  # that fit as well
    planar: bool
    warnings: list[str]


class Part:
    def __init__(
        self,
        plan: Plan,
        points: Mapping[str, list[Floats]],
        depth: Depth = Depth.REPORT,
        drawings: Mapping[References | None, Drawing] | None = None,
        findings: "Findings | None" = None,
    ) -> None:
        """`drawings` come from nearly the same points.

        A scan has `findings`, and no points for the features that it has missed or that no check needs.
        """
        self.plan, self.points, self.depth, self.findings = plan, points, depth, findings
        self.prove, self.details = depth.proves, depth.details
        self.surfaces: dict[str, list[Surface]] = {}
        for name, feature in plan.features.items():
            if "association" in SHAPES[feature.shape].KEYS:
                feature = feature.model_copy(update={"association": feature.association_in(plan.standard)})
            arrays, expected = points.get(name, []), partial(self._expected_direction, name)
            self.surfaces[name] = [
                SHAPES[feature.shape](hole, feature, array, depth, expected)
                for hole, array in zip(hole_names(name, len(arrays)), arrays, strict=True)
            ]
        self.rounding = max((each.rounding for own in self.surfaces.values() for each in own), default=0.0)
        self.drawings = dict(drawings or {})
        self.gauges: dict[tuple[object, ...], Any] = {}  # the placements that several checks share
        self._directions: dict[str, Floats | None] = {}
        self._systems: dict[References, System] = {}

    def rivals(self) -> list["Part"]:
        """The same part under each other rough placement that fits as well, if any value has rested on that."""
        drawing = self.drawings.get(None)
        others = [drawing._replace(rough=rough, rivals=[]) for rough in drawing.rivals] if drawing else []
        return [Part(self.plan, self.points, self.depth, {None: other}) for other in others]

    @property
    def rough(self) -> Rough:
        """Of a plan of version 2."""
        return self._drawing(()).rough

    def datum_features(self, references: References) -> list[str]:
        return [self.plan.datums[letter] for reference in references for letter in reference.letters]

    def nominals(self, name: str, references: References) -> list[Nominal]:
        return self._drawing(references).nominals[name]

    def system(self, references: References) -> System:
        if references not in self._systems:
            drawing, datums = self._drawing(references), []
            for reference in references:
                names = self.datum_features((reference,))
                surfaces = [surface for name in names for surface in self.surfaces[name]]
                nominals = [nominal for name in names for nominal in drawing.nominals[name]]
                if len(nominals) != len(surfaces):
                    raise DegenerateError(
                        f"datum {reference.name} has points for several holes, but not their positions"
                    )
                datums.append(Datum(reference, surfaces, nominals))
            rough, held_in_location = drawing.rough, self.plan.standard == "asme" and self.plan.version > 1
            free = OpenFreedoms.all(rough.loose.centre, rough.loose.size, drawing.planar)
            self._systems[references] = system = System(datums, rough.placement, free, held_in_location)
            system.warnings += drawing.warnings
        return self._systems[references]

    def mouth(self, surface: Surface, references: References) -> Floats | None:
        """The measured place of a surface's position, if the part says how far along it lies."""
        if not surface.feature.places:
            return None
        name = next(name for name, surfaces in self.surfaces.items() if surface in surfaces)
        if not (nominals := self._drawing(references).nominals.get(name)) or not nominals[0].is_axis:
            return None
        nominal = nominals[self.surfaces[name].index(surface)]
        system, slide = self.system(references), (nominal.position, nominal.direction[None])
        for free in (system.open, self._drawing(references).rough.loose):
            if free.keeping(free.moves(*slide), _SLIDES).degrees == free.degrees:
                return system.placement.measured(nominal.position)
        return None

    def _drawing(self, references: References) -> Drawing:
        key = references if self.plan.version == 1 else None
        if key not in self.drawings:
            self.drawings[key] = self._as_drawn() if key is None else self._about_primary(references)
        return self.drawings[key]

    def _as_drawn(self) -> Drawing:
        datums, nominals = list(self.plan.datums.values()), {}
        profiled = {name for check in self.plan.checks if check.characteristic in PROFILE for name in check.features}
        for name in dict.fromkeys([*datums, *self.plan.features]):
            feature = self.plan.features[name]
            is_stated = name in datums or name in profiled or feature.places or stated_direction(feature) is not None
            if is_stated and (own := as_drawn(feature)):
                nominals[name] = own
        if self.findings and self.plan.modelled:  # the alignment has placed it
            vertices = self.plan.modelled.model.vertices
            settled = OpenFreedoms(np.zeros((0, 6)), vertices.mean(axis=0), length(np.ptp(vertices, axis=0)) / 2)
            return Drawing(nominals, Rough(self.findings.placement, settled, [], []), [], False, [])
        names = list(dict.fromkeys([*nominals, *self.plan.features]))
        drawing = self._placed(nominals, names, binding=[])
        if drawing.rough.oddness > _INSIDE_OUT and any(name in nominals for name in datums):
            # A pattern that was made in mirror image fits the drawing turned over. The datums alone may know better.
            by_datums = self._placed({name: nominals[name] for name in datums if name in nominals}, names, binding=[])
            if by_datums.rough.oddness < drawing.rough.oddness - _INSIDE_OUT:
                drawing.rivals.append(by_datums.rough)
        if astray := drawing.rough.astray:
            listed = ", ".join(astray[:6]) + (" and more" if len(astray) > 6 else "")
            drawing.warnings.append(
                f"The nominal geometry does not match the points of {listed}: "
                "check the plan's positions and directions."
            )
        return drawing

    def _about_primary(self, references: References) -> Drawing:
        """Version 1: these datums, and the features that are positioned to them."""
        groups = [[(name, self.plan.features[name]) for name in self.datum_features((own,))] for own in references]
        nominals, warnings = of_version_1(groups)
        binding = [name for name, feature in (member for group in groups for member in group) if feature.outward]
        binding += [groups[0][0][0]] if groups else []
        for check in self.plan.checks:
            if check.characteristic == "position" and check.references == references:
                nominals.setdefault(check.feature, as_drawn(self.plan.features[check.feature], version=1) or [])
        return self._placed(nominals, list(nominals), binding)._replace(warnings=warnings)

    def _placed(self, nominals: dict[str, list[Nominal]], names: list[str], binding: list[str]) -> Drawing:
        surfaces, seen = [], []
        for name in names:
            own = nominals.get(name, [])
            for number, surface in enumerate(self.surfaces[name]):
                with suppress(MinzoneError):  # its own checks will say why
                    nominal = surface.as_probed(own[min(number, len(own) - 1)]) if own else None
                    seen.append(Seen(surface.name, nominal, surface.sighting, surface.hint, name in binding))
                    surfaces.append(surface)
        planar = bool(names) and all(surface.is_planar for name in names for surface in self.surfaces[name])
        rough, *rivals = rough_placements(seen, planar)
        # The middle of a few points on an arc is far from its axis. With the direction known, that can be found.
        again = [_seen_again(first, surface, rough) for first, surface in zip(seen, surfaces, strict=True)]
        moves = [length(one.sighting.centre - other.sighting.centre) for one, other in zip(seen, again, strict=True)]
        if max(moves, default=0.0) > TYPED * rough.loose.size:
            rough, *rivals = rough_placements(again, planar)
        return Drawing(nominals, rough, rivals, planar, [])

    def _expected_direction(self, name: str) -> Floats | None:
        """A feature's normal or axis, roughly and as measured, if the rest of the part says."""
        if name not in self._directions:
            self._directions[name] = None
            for references, nominal in self._ways_to_direct(name):
                rough = self._drawing(references).rough
                is_askew = all(surface.name in rough.askew for surface in self.surfaces[name])
                if not is_askew and (direction := rough.direction(nominal)) is not None:
                    self._directions[name] = direction
                    break
        return self._directions[name]

    def _ways_to_direct(self, name: str) -> Iterator[tuple[References, Nominal]]:
        """Its own nominal in each drawing that has it, and then the datums to which a check holds its axis."""
        checks = [
            check for check in self.plan.checks if name in (*check.features, *self.datum_features(check.references))
        ]
        checks.sort(key=lambda check: -len(check.datums))
        for references in [check.references for check in checks] if self.plan.version == 1 else [()]:
            with suppress(MinzoneError):  # that check will say why
                if own := self._drawing(references).nominals.get(name):
                    yield references, own[0]
        feature = self.plan.features[name]
        if SHAPES[feature.shape].ZONE != "diameter" or stated_direction(feature) is not None:
            return
        for check in checks:
            with suppress(MinzoneError):
                nominals = self._drawing(check.references).nominals
                datums = [nominals[datum][0] for datum in self.datum_features(check.references)]
                if check.feature == name and (datum := datum_along_axis(check, datums)):
                    yield check.references, datum


def _seen_again(first: Seen, surface: Surface, rough: Rough) -> Seen:
    direction = rough.direction(first.nominal) if first.nominal else None
    return first if direction is None else first._replace(sighting=surface.sighting_along(direction))
