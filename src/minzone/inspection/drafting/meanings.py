"""Which features a choice of faces may mean: half a cylinder its hole or its pattern, and two walls a width."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from minzone.cad.features import Member, members_of
from minzone.cad.model import Model, chosen_faces, face_numbers, size_of
from minzone.cad.nearest import Nearest
from minzone.errors import InputError
from minzone.inspection.model_plan import in_brackets, patterns
from minzone.inspection.plan.keys import Feature
from minzone.inspection.plan.pmi_features import NAMES, Features
from minzone.plurals import counted

MOST_FACES = 1500  # only so many, the largest, are compared with each other
_GROUPS = {"plane": "Planes", "cylinder": "Holes and bosses", "cone": "Cones", "sphere": "Spheres", "torus": "Tori"}


class Meaning(NamedTuple):
    table: dict[str, Any]  # its `shape` and `faces`, as a plan states them
    feature: Feature  # with the nominals that the model supplies
    faces: list[int]  # their numbers, in one list

    @property
    def title(self) -> str:
        """Such as "Hole Ø9"."""
        feature = self.feature
        if feature.faces == "all":
            return "The whole part"
        noun = feature.shape if feature.shape in ("plane", "surface") else NAMES.get((feature.shape, feature.side))
        words = [f"{feature.count}\N{MULTIPLICATION SIGN}"] if feature.count > 1 else []
        words.append((noun or feature.shape).capitalize())
        sizes = [("Ø{:.6g}", feature.diameter), ("{:.6g}", feature.width), ("R{:.6g}", feature.minor_radius)]
        words += [form.format(size) for form, size in [*sizes, ("{:.6g}\N{DEGREE SIGN}", feature.angle)] if size]
        if feature.shape in ("plane", "surface") and len(self.faces) > 1:
            words.append(f"of {len(self.faces)} faces")
        return " ".join(words)

    @property
    def whereabouts(self) -> str:
        feature, words = self.feature, []
        if feature.position:
            words.append(f"{'apex ' if feature.shape == 'cone' else ''}at {in_brackets(np.array(feature.position))}")
        if feature.normal:
            words.append(
                f"{'facing' if feature.shape == 'plane' else 'across'} {in_brackets(np.array(feature.normal))}"
            )
        elif "direction" in feature.model_fields_set:
            words.append(f"along {in_brackets(np.array(feature.direction))}")
        if feature.length:
            words.append(f"{feature.length:.5g} long")
        return ", ".join(words)


class Catalogue:
    """The features of one model, which is in the plan's unit."""

    def __init__(self, model: Model) -> None:
        self.model, self._nearest, self._numbers = model, Nearest.of(model), face_numbers(model)
        self._features = Features(model)

    def meaning(self, table: dict[str, Any]) -> Meaning:
        feature = self._features.resolved[self._features.listed_once(table)]
        numbers = self._numbers if table["faces"] == "all" else np.hstack(table["faces"])
        return Meaning(table, feature, np.unique(numbers).tolist())

    def listed(self) -> Iterator[tuple[str, Meaning]]:
        """Each under a heading, so that any face can be chosen without seeing it. A pattern's members follow it."""
        yield "All faces", self.meaning({"shape": "surface", "faces": "all"})
        rest = {member.places[0]: member for member in self._members}
        for pattern in self._patterns:
            heading = _GROUPS[pattern[0].face.kind]
            if len(pattern) > 1:
                yield heading, self._natural(pattern)
            for member in pattern:
                yield from ((heading, self._natural([piece])) for piece in self._pieces(rest.pop(member.places[0])))
        for member in sorted(rest.values(), key=lambda member: -member.area):
            yield from (("Other faces", self._natural([piece])) for piece in self._pieces(member))

    def meanings(self, numbers: Sequence[int], meant: dict[str, Any] | None = None) -> list[Meaning]:
        """The likeliest first. The feature that is `meant` is among them."""
        found = self._meanings(numbers)
        return _once([*found, self.meaning(meant)]) if meant else found

    def _meanings(self, numbers: Sequence[int]) -> list[Meaning]:
        places = np.flatnonzero(chosen_faces(self.model, numbers)).tolist()
        if len(places) == len(self.model.faces):
            return [self.meaning({"shape": "surface", "faces": "all"})]
        exactly = self.meaning({"shape": "surface", "faces": sorted(set(numbers))})
        wholes = [member for member in self._members if not set(member.places).isdisjoint(places)]
        if unlisted := set(places).difference(*(member.places for member in wholes)):
            wholes += members_of(self.model, sorted(unlisted)) if len(unlisted) < 20 else []
        if not set(places) <= {place for member in wholes for place in member.places}:
            return [exactly]
        pieces = [own for member in wholes for own in self._pieces(member) if not set(own.places).isdisjoint(places)]
        firsts = {member.places[0] for member in wholes}
        wider = [pattern for pattern in self._patterns if firsts <= {member.places[0] for member in pattern}]
        found = [self._natural(members) for members in (pieces, wholes, *wider)]
        if found[0].feature.shape == "surface":  # no element is meant, so that no face is added
            found = []
        elif len(pieces) == 1 and len(exactly.faces) == len(found[0].faces):
            return _once(found)  # it takes a profile itself
        return _once([*found, exactly])

    def _natural(self, members: list[Member]) -> Meaning:
        """The one element, width or pattern that they are, or else a surface."""
        features = self._features
        members = members_of(self.model, sorted(place for member in members for place in member.places))
        with suppress(InputError):
            if len(members) > 1 and len(widths := features.widths(members)) == 1:
                return self.meaning(features.tables[features.named(widths[0], "width")])
            if members[0].face.kind in _GROUPS:
                return self.meaning(features.tables[features.named(members)])
        return self.meaning({"shape": "surface", "faces": features.numbers(members)})

    def _pieces(self, member: Member) -> list[Member]:
        """Its faces that hang together. Those of a round surface that lie at one height do, across any slit."""
        groups: list[tuple[list[int], set[Any]]] = []
        for place in member.places:
            places, marks = [place], self._marks(member, place)
            for group in [group for group in groups if not marks.isdisjoint(group[1])]:
                groups.remove(group)
                places, marks = group[0] + places, group[1] | marks
            groups.append((places, marks))
        return [member._replace(places=places) for places, _ in groups]

    def _marks(self, member: Member, place: int) -> set[Any]:
        """What two faces share if they hang together: a corner, or a height along their axis."""
        corners = self.model.vertices[np.unique(self.model.triangles[self._nearest.triangles_of(place)])]
        steps = corners / (1e-5 * self._nearest.size)
        if member.face.kind == "cylinder":
            return set((steps @ member.axis).round().tolist())
        return set(map(tuple, steps.round().tolist())) if member.face.kind == "plane" else {0}

    @cached_property
    def _members(self) -> list[Member]:
        areas = np.bincount(self.model.triangle_faces, self._nearest.areas, len(self.model.faces))
        return members_of(self.model, np.sort(np.argsort(-areas, kind="stable")[:MOST_FACES]).tolist())

    @cached_property
    def _patterns(self) -> list[list[Member]]:
        return list(patterns(self._members, size_of(self.model)))

    @property
    def notes(self) -> list[str]:
        """What cannot be done with this model."""
        notes = list(self.model.warnings)
        if count := sum(member.face.kind == "mesh" for member in self._members):
            notes.append(
                f"{counted(count, 'face')} of this mesh can take only a profile, and be no datum. A mesh is cut into "
                "faces at its sharp edges, and a face is a plane, cylinder, cone or sphere only if all its corners lie "
                "on one. The part's STEP file would give every face."
            )
        if len(self.model.faces) > MOST_FACES:
            notes.append(
                f"Only the largest {MOST_FACES:,} of its {len(self.model.faces):,} faces are listed. "
                "The others can be clicked."
            )
        return notes


def _once(meanings: list[Meaning]) -> list[Meaning]:
    return list({(own.feature.shape, frozenset(own.faces)): own for own in meanings}.values())
