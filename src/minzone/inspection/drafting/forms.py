"""Which characteristics a feature takes, and what each asks for. The plan's rules judge the answers."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any, Literal, NamedTuple

from minzone.inspection.features import SHAPES
from minzone.inspection.plan.callout_rules import GOES_WITH, WITHOUT_DATUMS, takes_modifier
from minzone.inspection.plan.datum_rules import has_size, may_shift
from minzone.inspection.plan.keys import ANGLES, DIMENSIONS, FORM, LOCATION, ORIENTATION, PROFILE, RUNOUT, Feature

AXES = {"x": [1.0, 0.0, 0.0], "y": [0.0, 1.0, 0.0], "z": [0.0, 0.0, 1.0]}
RANKS = ("primary", "secondary", "tertiary")
_GROUPS = {
    "Size": ("size",),
    "Form": FORM,
    "Orientation": ORIENTATION,
    "Location": LOCATION,
    "Runout": RUNOUT,
    "Profile": PROFILE,
    "Dimension": DIMENSIONS,
}
_NONE = ("", "none")


class Blank(NamedTuple):
    """One thing to fill in. Its answer is text, or for `to` a feature's table."""

    key: str
    label: str
    kind: Literal["number", "text", "choice", "flag", "feature"]
    unit: str = ""
    hint: str = ""
    options: tuple[tuple[str, str], ...] = ()  # each answer, and its words; the first stands at the start
    is_rare: bool = False


def can_be_datum(feature: Feature) -> bool:
    return not SHAPES[feature.shape].needs_model


def name_of(characteristic: str) -> str:
    return characteristic.removesuffix("_between").replace("_", " ").capitalize()


def forms_for(feature: Feature, datums: Mapping[str, Feature], unit: str) -> Iterator[dict[str, Any]]:
    taken = SHAPES[feature.shape].CHARACTERISTICS | ({"size"} if has_size(feature) else set())
    for group, characteristics in _GROUPS.items():
        for name in filter(taken.__contains__, characteristics):
            blanks = [blank._asdict() for blank in blanks_of(name, feature, datums, unit)]
            yield {"characteristic": name, "name": name_of(name), "group": group, "blanks": blanks}


def blanks_of(name: str, feature: Feature, datums: Mapping[str, Feature], unit: str) -> Iterator[Blank]:
    if name in GOES_WITH["to"][0] and (name != "diameter" or feature.shape == "cone"):
        yield Blank("to", "From the plane" if name == "diameter" else "From", "feature")
        if name in GOES_WITH["height"][0]:
            yield Blank("height", "At a height of", "number", unit, "0")
    if name == "size" or name in DIMENSIONS:
        yield Blank("low", "Lower limit", "number", "\N{DEGREE SIGN}" if name in ANGLES else unit)
        yield Blank("high", "Upper limit", "number", "\N{DEGREE SIGN}" if name in ANGLES else unit)
    else:
        yield Blank("tolerance", "Tolerance", "number", unit)
    if name == "size":
        yield from _of_a_size(feature, unit)
        return
    if takes_modifier(name, feature):
        yield Blank("modifier", "Modifier", "choice", options=(_NONE, ("mmr", "(M) maximum"), ("lmr", "(L) least")))
    if name == "angularity":
        yield Blank("angle", "Basic angle", "number", "\N{DEGREE SIGN}", "as modelled")
    if name == "line_profile":
        own = () if SHAPES[feature.shape].ZONE != "diameter" else (("", "its axis"),)
        yield Blank("section_normal", "Sections square to", "choice", options=(*own, *zip(AXES, AXES, strict=True)))
    if name not in (*FORM, *DIMENSIONS):
        options = (_NONE, *((text, text) for text in _references(name, datums)))
        hint = "" if datums or name in WITHOUT_DATUMS else "It needs a datum: make one first."
        yield Blank(RANKS[0], "Primary", "choice", hint=hint, options=options)
        yield from (Blank(rank, rank.capitalize(), "choice", options=options) for rank in RANKS[1:])
    yield from (blank._replace(is_rare=True) for blank in _rare(name, feature, unit))


def _of_a_size(feature: Feature, unit: str) -> Iterator[Blank]:
    if unit == "mm":
        yield Blank(
            "class", "Or an ISO 286 class", "text", hint="such as H7" if feature.side == "inner" else "such as h6"
        )
    options = ("", "by the standard"), ("yes", "required"), ("no", "not required")
    yield Blank("envelope", "Envelope", "choice", options=options, is_rare=True)
    methods = (("", "the usual"), *((method, method) for method in SHAPES[feature.shape].SIZE_METHODS))
    yield Blank("size_method", "Method", "choice", options=methods, is_rare=True)


def _references(name: str, datums: Mapping[str, Feature]) -> Iterator[str]:
    """Each letter, those that may shift, and then the common datums."""
    yield from datums
    yield from (f"{letter}({mark})" for letter, own in datums.items() if may_shift(name, own) for mark in "ML")
    for (letter, one), (second, other) in combinations(datums.items(), 2):
        if SHAPES[one.shape].DATUM == SHAPES[other.shape].DATUM:
            yield f"{letter}-{second}"


def _rare(name: str, feature: Feature, unit: str) -> Iterator[Blank]:
    blanks = [Blank("per", "Per length of", "number", unit), Blank("offset", "Offset (UZ)", "number", unit)]
    if feature.shape == "cylinder":
        blanks.append(Blank("projected", "Projected (P)", "number", unit))
    if feature.shape == "plane":
        blanks.append(Blank("tangent", "Tangent plane (T)", "flag"))
    blanks.append(Blank("orientation_only", "Datums fix orientation only", "flag"))
    yield from (blank for blank in blanks if name in GOES_WITH[blank.key][0])
    yield Blank("name", "Name on the drawing", "text")
