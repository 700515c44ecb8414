"""From what was chosen and typed to a plan, which is judged by the rules of any other."""

import math
import re
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel

from minzone.cad.model import Model
from minzone.errors import InputError, MinzoneError
from minzone.geometry.frames import angle_between
from minzone.inspection.drafting.forms import AXES, RANKS, Blank, blanks_of, can_be_datum, forms_for
from minzone.inspection.drafting.meanings import Catalogue, Meaning
from minzone.inspection.plan import Plan, Reference
from minzone.inspection.plan.from_model import in_plan_units
from minzone.inspection.plan.keys import DIMENSIONS
from minzone.inspection.plan.nominals import as_drawn
from minzone.inspection.plan.pmi_features import Features
from minzone.inspection.plan_file import load_plan
from minzone.inspection.plan_text import as_toml
from minzone.inspection.rehearsal import is_exceeded, rehearsed
from minzone.inspection.results import Check

Table = dict[str, Any]

_HEAD = """\
# A minzone inspection plan for a scan of this model. Keep it beside the model, and run: minzone inspect PLAN SCAN
# `faces` are the numbers of the model's faces, which supply the nominals.
"""
_ANY_LIMITS = {"low": "0", "high": "90"}  # with which to ask for a dimension's value. An angle is then the acute one.


class Faces(BaseModel):
    shape: str
    faces: list[int] | list[list[int]] | Literal["all"]


class Entry(BaseModel):
    """A check or a size, as it was filled in."""

    feature: Faces
    characteristic: str
    answers: dict[str, str | Faces] = {}


class Choices(BaseModel):
    standard: Literal["iso", "asme"] = "iso"
    units: Literal["mm", "in"] = "mm"
    model_units: Literal["um", "mm", "cm", "m", "in"] = "mm"  # of a mesh
    datums: dict[str, Faces] = {}
    entries: list[Entry] = []


class Trial(NamedTuple):
    """An entry, tried on the model itself."""

    key: str  # as the plan's errors name it
    check: Check
    is_telling: bool  # whether its value is that of a perfect part
    warning: str | None


class Drafter:
    """Answers questions about one model. It keeps no choice: each question brings them all."""

    def __init__(self, model: Model, file_name: str) -> None:
        self.model, self.file_name = model, file_name
        self._catalogues: dict[tuple[str, ...], Catalogue] = {}

    def catalogue(self, choices: Choices) -> Catalogue:
        if (key := (choices.units, choices.model_units)) not in self._catalogues:
            self._catalogues[key] = Catalogue(in_plan_units(self._head(choices), self.model, Path()).model)
        return self._catalogues[key]

    def _head(self, choices: Choices) -> Table:
        head = {"version": 2, "name": PurePath(self.file_name).stem, "standard": choices.standard}
        head |= {"units": choices.units, "model": self.file_name}
        return head if self.model.units else head | {"model_units": choices.model_units}

    def meaning(self, choices: Choices, faces: Faces) -> Meaning:
        return self.catalogue(choices).meaning(faces.model_dump())

    def offer(self, choices: Choices, meaning: Meaning) -> Table:
        """What can be done with a feature."""
        datums = {letter: self.meaning(choices, faces).feature for letter, faces in sorted(choices.datums.items())}
        forms = list(forms_for(meaning.feature, datums, choices.units))
        return {"can_be_datum": can_be_datum(meaning.feature), "forms": forms}

    def as_modelled(self, choices: Choices, entry: Entry) -> float | None:
        """The value of a size or a dimension on the model itself, if enough is filled in to tell."""
        if entry.characteristic == "size":
            return self.meaning(choices, entry.feature).feature.likely_size
        if entry.characteristic not in DIMENSIONS:
            return None
        trial = entry.model_copy(update={"answers": entry.answers | _ANY_LIMITS})
        with suppress(MinzoneError):
            ((_, check, is_telling, _),) = self.drafted(choices.model_copy(update={"entries": [trial]})).trials
            if is_telling and np.ptp(check.sizes or [own.value for own in check.holes] or [0]) < 1e-6:
                return check.value
        return None

    def drafted(self, choices: Choices) -> "Draft":
        """Raises the plan's own errors. Without a check, the draft has no text."""
        return Draft(self, choices, self._head(choices))


class Draft:
    def __init__(self, drafter: Drafter, choices: Choices, head: Table) -> None:
        self._drafter, self._choices = drafter, choices
        self._features, self._remarks = Features(drafter.catalogue(choices).model), dict[str, str]()
        datums = {letter: self._named(faces) for letter, faces in sorted(choices.datums.items())}
        self._datums = {letter: self._features.resolved[name] for letter, name in datums.items()}
        for letter, feature in self._datums.items():
            if not can_be_datum(feature):
                raise InputError(
                    f"{letter} is no plane, width, cylinder, cone, sphere or torus, so it cannot be a datum"
                )
        self._checks: list[Table] = []
        sources = [self._add(entry) for entry in choices.entries]
        tables = head | {"features": self._features.tables, "datums": datums, "checks": self._checks, "undecided": []}
        self.text: str | None = None
        self.trials: list[Trial] = []  # one for each entry
        if sources:
            plan = load_plan(tables | {"model": drafter.model})
            found = rehearsed(plan)
            sizes = {check.feature: check for check in found[len(self._checks) :]}
            for own in sources:
                key, check = ("size", sizes[own]) if isinstance(own, str) else (f"checks[{own + 1}]", found[own])
                is_telling = _is_telling(check, plan)
                self.trials.append(Trial(key, check, is_telling, _warning(check, plan) if is_telling else None))
            self.text = as_toml(tables, _HEAD, self._remarks)

    def _named(self, faces: Faces) -> str:
        name = self._features.listed_once(faces.model_dump(), "whole part" if faces.faces == "all" else "")
        self._remarks[name] = self._drafter.meaning(self._choices, faces).whereabouts
        return name

    def _add(self, entry: Entry) -> int | str:
        """Gives a check's place in the plan, or the name of a size's feature."""
        name, kind = self._named(entry.feature), entry.characteristic
        blanks = {own.key: own for own in blanks_of(kind, self._features.resolved[name], {}, self._choices.units)}
        given = {key: self._parsed(blanks[key], entry.answers[key]) for key in blanks if key in entry.answers}
        given = {key: value for key, value in given.items() if value != ""}

        def needed(*keys: str) -> list[Any]:
            if missing := [key for key in keys if key not in given]:
                raise InputError(f"the {blanks[missing[0]].label.lower()} is missing")
            return [given.pop(key) for key in keys]

        if kind == "size":
            if "size" in self._features.tables[name]:
                raise InputError(f"{name} has a size already: change that one, or remove it")
            size = self._class(name, given) if "class" in given else needed("low", "high")
            self._features.tables[name] |= {"size": size} | given
            return name
        table = {"feature": name, kind: needed("low", "high") if "low" in blanks else needed("tolerance")[0]}
        if datums := _datums(given):
            table["datums"] = datums
        if kind == "angularity" and "angle" not in given and datums:
            given |= self._basic_angle(name, datums[0])
        self._checks.append(table | given)
        return len(self._checks) - 1

    def _parsed(self, blank: Blank, answer: str | Faces) -> Any:
        if isinstance(answer, Faces):
            return self._named(answer)
        if not (text := answer.strip()):
            return ""
        if blank.kind == "number":
            return _number(blank, text)
        if blank.kind == "flag" or blank.key == "envelope":
            return text == "yes"
        return AXES.get(text, text) if blank.key == "section_normal" else text

    def _class(self, name: str, given: Table) -> str:
        """One without a size is of the model's."""
        if given.keys() & {"low", "high"}:
            raise InputError("give the two limits or the class, and not both")
        text: str = given.pop("class")
        return f"{self._features.resolved[name].likely_size:.6g} {text}" if text[0].isalpha() else text

    def _basic_angle(self, name: str, datum: str) -> Table:
        primary = self._datums.get(Reference.parse(datum).letters[0])
        own, base = as_drawn(self._features.resolved[name]), primary and as_drawn(primary)
        if not own or not base or not base[0].direction.any():
            return {}  # the rules name the fault
        between = math.degrees(angle_between(own[0].direction, base[0].direction))
        if not (angle := round(between if own[0].is_axis == base[0].is_axis else 90 - between, 6)):
            raise InputError(f"{name} is parallel to {datum} in the model: check its parallelism")
        return {"angle": angle}


def _number(blank: Blank, text: str) -> float:
    """A comma is a decimal sign too, unless it may part thousands."""
    plain = text.replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", plain):
        raise InputError(f"{blank.label.lower()}: {text!r} can be read in two ways: write it with a point, or without")
    if not re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", plain, re.ASCII):
        raise InputError(f"{blank.label.lower()}: {text!r:.40} is not a number")
    return float(plain.replace(",", "."))


def _datums(given: Table) -> list[str]:
    datums = [given.pop(rank, "") for rank in RANKS]
    while datums and not datums[-1]:
        datums.pop()
    if "" in datums:
        raise InputError(f"the {RANKS[datums.index('')]} datum is missing, but a later one is given")
    return datums


def _is_telling(check: Check, plan: Plan) -> bool:
    """A trial has too few points to bend an axis or fill a patch, and a mesh's round features are only polygons."""
    assert plan.modelled is not None
    if check.characteristic == "straightness" or check.per:
        return False
    datums = [plan.datums[letter] for text in check.datums for letter in Reference.parse(text).letters]
    return not any(
        plan.modelled.model.faces[place].kind == "mesh"
        for name in filter(None, [check.feature, check.to, *datums])
        if plan.features[name].shape not in ("plane", "width", "surface")
        for (wall,) in plan.modelled.members[name]
        for place in wall
    )


def _warning(check: Check, plan: Plan) -> str | None:
    """A drawing may mean it, as with a shaft of 20 g6 that is modelled as 20."""
    if check.value is None:
        return f"On the model itself, {check.reason}."
    if is_exceeded(check, plan):
        return f"The model itself has {check.value:.6g} here, so a part that is just like it would fail."
    return None
