"""The plan that a model's own tolerances make. Each is a check, or is listed as undecided with its reason."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from minzone.cad.dimensions import Dimension
from minzone.cad.model import Model, face_numbers
from minzone.cad.pmi import Annotations, Tolerance, read_annotations
from minzone.cad.reading import read_model, step_content
from minzone.errors import InputError, MinzoneError
from minzone.geometry.units import millimetres_in
from minzone.inspection.plan import pmi_checks, pmi_dimensions, rules
from minzone.inspection.plan.datum_rules import Context, fixes_nothing
from minzone.inspection.plan.keys import Requirement
from minzone.inspection.plan.pmi_checks import Table
from minzone.inspection.plan.pmi_features import Features
from minzone.inspection.rehearsal import faults_of_the_model

_LOCATING = ("position", "surface_profile", "concentricity", "coaxiality", "symmetry", "total_runout")
_INCH = millimetres_in("in")


def annotations_of(path: Path) -> Annotations | None:
    """None if the file has no semantic tolerance."""
    content = step_content(path)
    found = read_annotations(str(path), content) if content else None
    return found if found and (found.tolerances or found.dimensions or found.unreadable) else None


def plan_of(path: Path, standard: str | None = None) -> Table:
    """As a dict, whose `model` is the path as given."""
    if standard not in (None, "iso", "asme"):
        raise InputError(f"standard is 'iso' or 'asme', not {standard!r}")
    if not (found := annotations_of(path)):
        content = step_content(path)
        drawn = content and read_annotations(str(path), content).are_drawn
        why = "its tolerances are only drawn" if drawn else "it has geometry only" if content else "it is a mesh"
        raise InputError(
            f"{path} holds no semantic tolerances, as STEP AP242 can: {why}. For the deviations, run `minzone compare "
            "MODEL SCAN`; to write the checks yourself, run `minzone init --model MODEL`"
        )
    return {"version": 2, "name": path.stem, "model": str(path)} | plan_from(found, read_model(path), standard)


def plan_from(found: Annotations, model: Model, standard: str | None) -> Table:
    notes = []
    if standard is None:
        named = f"{found.standard.upper()}, which the file names" if found.standard else None
        notes.append(f"judged by {named or 'ISO, which is assumed as the file names no standard (see --standard)'}")
    if _are_inches(found, Features(model)):
        found = _in_millimetres(found)
        notes.append("its tolerances are tagged as mm, but its sizes fit the model as inches, and all were taken so")
    head: Table = {"version": 2, "standard": standard or found.standard or "iso", "units": "mm"}
    head |= {"note": "; ".join(notes)} if notes else {}
    # What a perfect part would fail is the file's fault. A size that is set aside changes the checks that rest on it.
    refused: dict[str, str] = {}
    nominals = {f"#{item.number}": item.nominal for item in found.dimensions if item.nominal is not None}
    draft = partial(_Draft, found, model, standard or found.standard, head["standard"])
    while True:
        plan = head | draft(refused).tables()
        faults = faults_of_the_model(plan | {"model": model}, nominals)
        if not (sizes := {own.get("size_source") for own in plan["features"].values()} & faults.keys()):
            return head | draft(refused | faults).tables() if faults else plan
        refused |= {source: faults[source] for source in sizes}


def _are_inches(found: Annotations, features: Features) -> bool:
    ratios = []
    for item in found.dimensions:
        with suppress(MinzoneError):
            for group, shape in pmi_dimensions.sized_groups(item, features) if item.nominal else ():
                ratios.append(features.resolved[features.named(group, shape)].likely_size / (item.nominal or 1.0))
    return bool(ratios) and bool(np.mean(np.abs(np.array(ratios) / _INCH - 1) < 0.02) > 0.7)


def _in_millimetres(found: Annotations) -> Annotations:
    def times(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return type(value)(map(times, value)) if type(value) in (list, tuple) else value
        return round(value * _INCH, 9) if isinstance(value, float) else value

    def scaled(item: Any, *names: str) -> Any:
        return item._replace(**{name: times(getattr(item, name)) for name in names})

    return found._replace(
        tolerances=[scaled(own, "value", "displacement", "per", "most", "projected") for own in found.tolerances],
        dimensions=[own if own.is_angle else scaled(own, "nominal", "limits") for own in found.dimensions],
    )


class _Draft:
    def __init__(
        self, found: Annotations, model: Model, known: str | None, standard: object, refused: dict[str, str]
    ) -> None:
        """`known` is the standard unless that is only assumed. `refused` gives reasons by source."""
        self._features, self._standard, self._refused = Features(model), standard, refused
        self._checks: list[Table] = []
        self._sized: list[str] = []
        self._undecided = [
            {"source": f"#{own.number}", "characteristic": own.kind, "reason": own.reason} for own in found.unreadable
        ]
        others = [item for item in found.dimensions if not self._add_size(item)]
        located = [item.linked for item in found.tolerances if item.kind in _LOCATING]
        named = [face for linked in [*located, *(item.linked for item in found.dimensions)] for face in linked.faces]
        rest = np.flatnonzero(~np.isin(face_numbers(model), named)).tolist()
        for tolerance in found.tolerances:
            self._add(tolerance, partial(pmi_checks.of_tolerance, tolerance, self._features, known, rest))
        for dimension in others:
            self._add(dimension, partial(pmi_dimensions.of_dimension, dimension, self._features))

    def _add_size(self, item: Dimension) -> bool:
        features, keys = self._features, pmi_dimensions.size_keys(item)
        with suppress(MinzoneError, ValidationError):  # as another dimension, it gets its reason
            groups = [] if keys["size_source"] in self._refused else pmi_dimensions.sized_groups(item, features)
            names = [features.named(group, shape, **keys) for group, shape in groups]
            faults = [
                own for name in names for own in rules.feature_faults(name, features.resolved[name], self._context)
            ]
            if faults:
                self._refused = self._refused | {keys["size_source"]: faults[0][1]}
                return False
            self._sized += names
            features.sizes |= {place: keys for group, _ in groups for member in group for place in member.places}
            return bool(names)
        return False

    @property
    def _context(self) -> Context:
        return Context(self._features.resolved, self._features.datums, self._standard, 2, "mm")

    def _add(self, item: Tolerance | Dimension, make: Callable[[], Iterable[Table]]) -> None:
        source = f"#{item.number}"
        try:
            if source in self._refused:
                raise InputError(self._refused[source])
            self._checks += [self._valid(table) for table in list(make())]
        except (MinzoneError, ValidationError) as error:
            reason = str(error) if isinstance(error, MinzoneError) else f"a value {error.errors()[0]['msg'].lower()}"
            entry: Table = {"name": item.name, "source": source}
            if isinstance(item, Tolerance):
                entry |= {"characteristic": pmi_checks.KEYS.get(item.kind, item.kind), "limits": [item.value]}
            else:
                has_limits = not isinstance(item.limits, str) and np.isfinite(item.limits).all()
                entry |= {"characteristic": "angle_between" if item.is_angle else "distance" if item.origin else "size"}
                entry |= {"limits": [round(float(own), 9) for own in item.limits]} if has_limits else {}
            self._undecided.append(entry | {"reason": reason.removeprefix("a value input ")})

    def _valid(self, table: Table) -> Table:
        """Without any last datum that fixes nothing."""
        check = Requirement.model_validate(table)
        faults = list(rules.check_faults("it", check, self._context))
        if faults and len(check.datums) > 1 and faults[0][1] == fixes_nothing(check.references[-1]):
            return self._valid(table | {"datums": check.datums[:-1]})
        if faults:
            key, sentence = faults[0]
            raise InputError(f"as the file has it, {key.removeprefix('it.').removeprefix('features.')}: {sentence}")
        return {key: value for key, value in table.items() if value != ""}

    def tables(self) -> Table:
        checks = [Requirement.model_validate(table) for table in self._checks]
        letters = {letter for check in checks for reference in check.references for letter in reference.letters}
        datums = {letter: name for letter, name in sorted(self._features.datums.items()) if letter in letters}
        used = {*self._sized, *datums.values(), *(name for check in checks for name in [*check.features, check.to])}
        features = {name: table for name, table in self._features.tables.items() if name in used}
        return {"features": features, "datums": datums, "checks": self._checks, "undecided": self._undecided}
