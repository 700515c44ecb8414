"""QIF 3 results. Each check is a chain of definition, nominal, item and measurement, linked by ids.

- A size is a Diameter, SphericalDiameter or Width, roundness a Circularity, a distance a DistanceBetween and a cone's
  angle an Angle. A coaxiality with a spherical zone is a Concentricity. What a plan lists as undecided is a
  UserDefinedAttribute.
- The part's name is the serial number, and an undecided part is UNKNOWN. A check's name and source are the Name and
  Designator of its nominal. Features are OtherShape features without geometry.
- A position at mmr or lmr has its measured Value and its Bonus. Other checks have no place for a bonus, so their value
  is less that.
- A size without a modifier is REGARDLESS. A plane, a line, or a datum whose shape the result does not record is NONE.
- A character of a datum letter that XML does not allow in a name is written as its code, such as _x2460_.
"""

import itertools
import uuid
from xml.etree.ElementTree import Element, ParseError, fromstring, indent, tostring

from minzone.inspection.results import Check, Inspection
from minzone.report import json
from minzone.report.wording import allowances, exact, has_limits, is_set_aside, places, printable, remarks, title

NAMESPACE = "http://qifstandards.org/xsd/qif3"
_STANDARDS = {"iso": ("ISO", "1101"), "asme": ("ASME", "Y14.5")}
_UNITS = {"mm": ("mm", "0.001"), "in": ("inch", "0.0254")}
_CONDITIONS = {"mmr": "MAXIMUM", "lmr": "LEAST", "M": "MAXIMUM", "L": "LEAST"}
_OF_SIZE = ("circle", "cylinder", "sphere", "width")
_PRECEDENCE = ("PRIMARY", "SECONDARY", "TERTIARY")
_ORIENTATIONS = ("parallelism", "perpendicularity", "angularity")
_PROFILES = ("profile", "line_profile")
_KINDS = {
    "roundness": "Circularity",
    "profile": "SurfaceProfile",
    "distance": "DistanceBetween",
    "included_angle": "Angle",
}


def render(inspection: Inspection) -> bytes:
    root = _Document(inspection).root()
    indent(root)
    content: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return content + b"\n"


def _node(tag: str, *content: Element | str | float | None, **attributes: str) -> Element:
    """An element with its children or its text; None is left out."""
    element = Element(tag, attributes)
    for item in content:
        if isinstance(item, Element):
            element.append(item)
        elif item is not None:
            element.text = printable(item) if isinstance(item, str) else exact(item)
    return element


def _optional(tag: str, value: str | float | None) -> Element | None:
    return None if value is None or value == "" else _node(tag, value)


def _list(tag: str, *items: Element) -> Element | None:
    return _node(tag, *items, n=str(len(items))) if items else None


class _Document:
    """Hands out ids, and collects the datums, frames and features that the characteristics refer to."""

    def __init__(self, inspection: Inspection) -> None:
        self.inspection, self.decimals = inspection, places(inspection)
        self.ids = map(str, itertools.count(1))
        self.datums: dict[str, Element] = {}
        self.frames: dict[tuple[str, ...], Element] = {}
        self.features: dict[str, tuple[Element, Element, Element]] = {}

    def root(self) -> Element:
        inspection = self.inspection
        standard = next(self.ids)
        chains = [self.chain(number, check) for number, check in enumerate(inspection.checks, 1)]
        definitions, nominals, items, measurements = ([chain[link] for chain in chains] for link in range(4))
        characteristics = _node(
            "Characteristics",
            _node("FormalStandardId", standard),
            _list("CharacteristicDefinitions", *definitions),
            _list("CharacteristicNominals", *nominals),
            _list("CharacteristicItems", *items),
        )
        results = self.results(measurements)
        aspects = zip(("Definitions", "Nominals", "Items"), zip(*self.features.values(), strict=True), strict=False)
        return _node(
            "QIFDocument",
            _node("QPId", str(uuid.uuid5(uuid.NAMESPACE_OID, json.render(inspection).decode()))),
            _node("Version", _node("TimeCreated", inspection.time)),
            _node(
                "Header",
                _node("Application", _node("Name", inspection.software)),
                _optional("Description", inspection.name),
            ),
            _list("StandardsDefinitions", _standard(inspection.standard, standard)),
            _units(inspection.units),
            _list("DatumDefinitions", *self.datums.values()),
            _list("DatumReferenceFrames", *self.frames.values()),
            _node("Features", *(_list(f"Feature{aspect}", *elements) for aspect, elements in aspects)),
            characteristics,
            results,
            xmlns=NAMESPACE,
            versionQIF="3.0.0",
            idMax=str(int(next(self.ids)) - 1),
        )

    def results(self, measurements: list[Element]) -> Element:
        verdict, part = self.inspection.verdict, next(self.ids)
        status = "UNKNOWN" if verdict == "undecided" else verdict.upper()
        measured = _node(
            "MeasurementResults",
            _node("MeasuredCharacteristics", _list("CharacteristicMeasurements", *measurements)),
            _node("InspectionStatus", _node("InspectionStatusEnum", status)),
            _list("ActualComponentIds", _node("Id", part)),
            id=next(self.ids),
        )
        component = _node(
            "ActualComponent",
            _optional("SerialNumber", self.inspection.part),
            _node("Status", _node("InspectionStatusEnum", status)),
            id=part,
        )
        components = _list("ActualComponentSets", _node("ActualComponentSet", component, n="1"))
        return _node("Results", _list("MeasurementResultsSet", measured), components)

    def chain(self, number: int, check: Check) -> tuple[Element, Element, Element, Element]:
        names = [*(check.features or [check.feature]), *([check.to] if check.to else [])]
        features = [self.feature(name, self.shape_of(name) or "feature") for name in names if not is_set_aside(check)]
        definition, nominal, item, measurement = itertools.islice(self.ids, 4)
        kind = f"{_kind(check)}Characteristic"
        return (
            _node(f"{kind}Definition", *self.tolerance(check), id=definition),
            _node(
                f"{kind}Nominal",
                _node("CharacteristicDefinitionId", definition),
                _list("FeatureNominalIds", *(_node("Id", own.get("id")) for _, own, _ in features)),
                _optional("Name", check.name),
                _node("CharacteristicDesignator", _node("Designator", check.source)) if check.source else None,
                *_nominal(check),
                id=nominal,
            ),
            _node(
                f"{kind}Item",
                _optional("Description", check.rule),
                _node("Name", f"{check.feature}: {title(check)}"),
                _node("CharacteristicDesignator", _node("Designator", number)),
                _list("FeatureItemIds", *(_node("Id", own.get("id")) for _, _, own in features)),
                _node("CharacteristicNominalId", nominal),
                id=item,
            ),
            _node(f"{kind}Measurement", *_measured(check, item, self.decimals), id=measurement),
        )

    def tolerance(self, check: Check) -> list[Element | None]:
        kind, (low, high) = check.characteristic, check.limits
        if is_set_aside(check):
            limits_text = f"max {exact(high)}" if low is None else f"{exact(low)} to {exact(high)}"
            return [_node("WhatToMeasure", f"{title(check)}, {limits_text if has_limits(check) else 'limits unknown'}")]
        if low is not None:
            limits = _node("MaxValue", high), _node("MinValue", low), _node("DefinedAsLimit", "true")
            return [_node("Tolerance", *limits)]
        frame = _node("DatumReferenceFrameId", self.frame(check.datums)) if check.datums else None
        turns_only = _node("OrientationOnly", "true") if check.orientation_only else None
        if kind in _PROFILES:
            return [_node("ToleranceValue", high), _optional("UnequallyDisposedZone", check.offset), frame, turns_only]
        is_oriented = kind in _ORIENTATIONS
        conditioned = is_oriented or kind == "position" or (kind in ("straightness", "flatness") and check.modifier)
        return [
            _per_unit(check) if check.per else _node("ToleranceValue", high),
            frame,
            _node("MaterialCondition", _condition(check.modifier, check.shape)) if conditioned else None,
            _zone(check),
            _node("TangentPlane", "true") if check.tangent and is_oriented else None,
            _optional("ProjectedToleranceZoneValue", check.projected),
            turns_only,
        ]

    def shape_of(self, name: str | None) -> str | None:
        """As far as the checks say."""
        return next((own.shape for own in self.inspection.checks if (own.features or [own.feature])[0] == name), None)

    def feature(self, name: str, shape: str) -> tuple[Element, Element, Element]:
        """QIF's planes and cylinders need nominal geometry, which a plan lacks: these carry a name and a shape."""
        if name not in self.features:
            definition, nominal, item = itertools.islice(self.ids, 3)
            self.features[name] = (
                _node("OtherShapeFeatureDefinition", _node("Description", shape), id=definition),
                _node(
                    "OtherShapeFeatureNominal",
                    _node("Name", name),
                    _node("FeatureDefinitionId", definition),
                    id=nominal,
                ),
                _node(
                    "OtherShapeFeatureItem",
                    _node("FeatureNominalId", nominal),
                    _node("FeatureName", name),
                    _node("DeterminationMode", _node("Checked")),
                    id=item,
                ),
            )
        return self.features[name]

    def frame(self, references: tuple[str, ...]) -> str | None:
        if references not in self.frames:
            datums = [
                _node("Datum", self.reference(text), _node("Precedence", _node("PrecedenceEnum", precedence)))
                for text, precedence in zip(references, _PRECEDENCE, strict=False)
            ]
            self.frames[references] = _node("DatumReferenceFrame", _list("Datums", *datums), id=next(self.ids))
        return self.frames[references].get("id")

    def reference(self, text: str) -> Element:
        """One box of a tolerance frame: "A", "B(M)", or a common datum such as "A-B" or "A-B(M)".

        QIF has modifiers on a common datum's members only, so each gets the one that stands at the end.
        """
        parts = [_letter_and_modifier(member) for member in text.split("-")]
        common = parts[-1][1]
        datums = [self.simple_datum(letter, modifier or common) for letter, modifier in parts]
        if len(datums) == 1:
            return datums[0]
        members = [_node("Datum", datum, _node("SequenceNumber", place)) for place, datum in enumerate(datums, 1)]
        return _node("CompoundDatum", *members, n=str(len(members)))

    def simple_datum(self, letter: str, modifier: str) -> Element:
        name = self.inspection.datums.get(letter)
        shape = self.shape_of(name) or "datum feature"
        if letter not in self.datums:
            features = [_node("Id", self.feature(name, shape)[1].get("id"))] if name else []
            label = _node("DatumLabel", "".join(map(_name_token_character, letter)))
            self.datums[letter] = _node(
                "DatumDefinition", label, _list("FeatureNominalIds", *features), id=next(self.ids)
            )
        return _node(
            "SimpleDatum",
            _node("DatumDefinitionId", self.datums[letter].get("id")),
            _node("MaterialModifier", _condition(modifier, shape)),
            _node("ReferencedComponent", "ACTUAL"),
        )


def _letter_and_modifier(text: str) -> tuple[str, str]:
    """
    >>> _letter_and_modifier(" B (M)"), _letter_and_modifier("A")
    (('B', 'M'), ('A', ''))
    """
    letter, _, modifier = text.strip().removesuffix(")").partition("(")
    return letter.strip(), modifier.strip()


def _condition(modifier: str | None, shape: str) -> str:
    """Only a feature of size can be taken regardless of its size."""
    if modifier:
        return _CONDITIONS[modifier]
    return "REGARDLESS" if shape in _OF_SIZE else "NONE"


def _name_token_character(letter: str) -> str:
    """The character as it stands in an XML name token: itself if XML allows it there, or else its code."""
    code = f"_x{ord(letter):04X}_"
    if not letter.isalnum() and letter != ".":
        return code
    try:
        fromstring(f"<a{letter}/>")
    except ParseError:
        return code
    return letter


def _standard(name: str, identifier: str) -> Element:
    body, designator = _STANDARDS[name]
    organization = _node("Organization", _node("StandardsOrganizationEnum", body))
    return _node("Standard", organization, _node("Designator", designator), id=identifier)


def _units(units: str) -> Element:
    def unit(tag: str, base: str, name: str, factor: str) -> Element:
        conversion = _node("UnitConversion", _node("Factor", factor))
        return _node(tag, _node("SIUnitName", base), _node("UnitName", name), conversion)

    angular = unit("AngularUnit", "radian", "degree", "0.017453292519943295")
    return _node("FileUnits", _node("PrimaryUnits", angular, unit("LinearUnit", "meter", *_UNITS[units])))


def _kind(check: Check) -> str:
    kind = check.characteristic
    if is_set_aside(check):  # QIF's own kinds need a zone and datums, which are not known
        return "UserDefinedAttribute"
    if kind == "size":
        return {"sphere": "SphericalDiameter", "width": "Width"}.get(check.shape, "Diameter")
    if (kind, check.shape) == ("radius", "sphere"):
        return "SphericalRadius"
    if kind == "coaxiality" and check.zone == "sphere":
        return "Concentricity"  # QIF's coaxiality has no spherical zone
    return _KINDS.get(kind, kind.title().replace("_", ""))


def _nominal(check: Check) -> list[Element | None]:
    kind = check.characteristic
    if is_set_aside(check):
        return []
    if kind == "line_profile":
        return [_node("Vector", " ".join(map(exact, check.section_normal or (0, 0, 1))))]
    if check.limits[0] is None:
        return [_optional("Angle", check.angle if kind == "angularity" else None)]
    mode = _node("AnalysisMode", "THREEDIMENSIONAL") if kind in ("distance", "angle_between") else None
    return [_node("TargetValue", round(check.nominal, 12)), mode]


def _per_unit(check: Check) -> Element:
    assert check.per
    value = _node("ToleranceValuePerUnit", check.limits[1])
    if check.characteristic == "straightness":
        return _node("ToleranceZonePerUnitLength", value, _node("UnitLength", check.per[0]))
    sides = _node("RectangularUnitAreaLength", check.per[0]), _node("RectangularUnitAreaWidth", check.per[-1])
    return _node("ToleranceZonePerUnitArea", value, _node("RectangularUnitArea", *sides))


def _zone(check: Check) -> Element | None:
    kind = check.characteristic
    if kind not in (*_ORIENTATIONS, "straightness", "coaxiality", "position"):
        return None
    if check.zone == "width" or (not check.zone and check.shape == "plane"):
        shape = "PlanarZone" if kind in _ORIENTATIONS else "NonDiametricalZone"
    elif check.zone == "sphere" or (kind, check.shape) == ("position", "sphere"):
        shape = "SphericalZone"
    else:
        shape = "DiametricalZone"
    return _node("ZoneShape", _node(shape))


def _measured(check: Check, item: str, decimals: int) -> list[Element | None]:
    undecided = "NOT_ANALYZED" if check.value is None else "INDETERMINATE"
    status = undecided if check.verdict == "undecided" else check.verdict.upper()
    smallest, largest = check.sizes or (None, None)
    # A reader adds a position's bonus to its tolerance. Coaxiality has no place for one, so its value is less that.
    has_bonus = check.characteristic == "position" and check.measured is not None
    return [
        _optional("Description", " | ".join(allowances(check, decimals) + remarks(check))),
        _node("Status", _node("CharacteristicStatusEnum", status)),
        _node("CharacteristicItemId", item),
        _optional("Value", check.measured if has_bonus else check.value),
        _optional("MaxValue", largest),
        _optional("MinValue", smallest),
        _optional("Bonus", check.bonus if has_bonus else None),
        _optional("WorstPositiveDeviation", check.extremes[1] if check.extremes else None),
        _optional("WorstNegativeDeviation", check.extremes[0] if check.extremes else None),
    ]
