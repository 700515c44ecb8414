"""The semantic tolerances of a STEP AP242 file, after the CAx-IF's recommended practices. Lengths are in mm."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from minzone.cad.aspects import Aspects, Linked
from minzone.cad.dimensions import Dimension, Dimensions
from minzone.cad.measures import in_mm, measure_of, millimetres_of
from minzone.cad.part21 import Entity, File, Typed
from minzone.errors import MinzoneError, ReadError
from minzone.geometry.arrays import Floats

T = TypeVar("T")

KINDS = (
    *("straightness", "flatness", "roundness", "cylindricity", "parallelism", "perpendicularity", "angularity"),
    *("position", "concentricity", "coaxiality", "symmetry", "surface_profile", "line_profile"),
    *("circular_runout", "total_runout"),
)
_KNOWN_PARTS = {
    *(f"{kind.upper()}_TOLERANCE" for kind in KINDS),
    *(f"{kind}GEOMETRIC_TOLERANCE" for kind in ("", "MODIFIED_", "UNEQUALLY_DISPOSED_")),
    *(f"GEOMETRIC_TOLERANCE_WITH_{own}" for own in ("DATUM_REFERENCE", "MODIFIERS", "MAXIMUM_TOLERANCE")),
    *(f"GEOMETRIC_TOLERANCE_WITH_DEFINED_{own}" for own in ("UNIT", "AREA_UNIT")),
}
_DEFINITIONS = (
    *("PROJECTED_ZONE_DEFINITION", "PROJECTED_ZONE_DEFINITION_WITH_OFFSET"),
    *("NON_UNIFORM_ZONE_DEFINITION", "RUNOUT_ZONE_DEFINITION"),
)
_LINKS = (
    *("GEOMETRIC_TOLERANCE_RELATIONSHIP", "GEOMETRIC_TOLERANCE_AUXILIARY_CLASSIFICATION", *_DEFINITIONS),
    *("TOLERANCE_ZONE", "TOLERANCE_ZONE_WITH_DATUM"),
    *("SHAPE_DEFINITION_REPRESENTATION", "PROPERTY_DEFINITION_REPRESENTATION"),
)
_FORMS = {"within a cylinder": "cylindrical", "within a circle": "cylindrical", "within a sphere": "spherical"}
_CONDITIONS = {"maximum_material_condition": "maximum_material_requirement"}
_CONDITIONS |= {"least_material_condition": "least_material_requirement", "regardless_of_feature_size": ""}


class Target(NamedTuple):
    shape: str  # such as "point", "line", "rectangle", "circle", "circular curve" or "area"
    point: Floats | None
    sizes: dict[str, float]
    along: Floats | None  # the direction of its length
    linked: Linked


class Datum(NamedTuple):
    label: str
    linked: Linked
    targets: list[Target]


class Compartment(NamedTuple):
    """One box of a tolerance's frame: a datum, or several in common."""

    datums: list[Datum]
    modifiers: frozenset[str]


class Tolerance(NamedTuple):
    number: int
    name: str
    kind: str
    value: float
    linked: Linked
    datums: list[Compartment]
    modifiers: frozenset[str]
    zone: str  # its form, if the file gives one
    is_lower_segment: bool
    displacement: float | None  # of an unequal zone
    per: list[float]
    most: float | None  # that a bonus may make it
    projected: tuple[float, Linked] | None  # the length, and the face at which it starts


class Unreadable(NamedTuple):
    number: int
    kind: str
    reason: str


class Annotations(NamedTuple):
    tolerances: list[Tolerance]
    dimensions: list[Dimension]  # those with limits
    unreadable: list[Unreadable]
    standard: str | None
    are_drawn: bool  # whether it has annotations as mere lines


def read_annotations(name: str, content: bytes) -> Annotations:
    file = File(name, content)
    reader, unreadable = _Reader(file), list[Unreadable]()

    def each(entities: list[Entity], read: Callable[[Entity], T | None], kind: str) -> Iterator[T]:
        for entity in entities:
            try:
                if found := read(entity):
                    yield found
            except MinzoneError as error:
                unreadable.append(Unreadable(entity.number, kind, str(error)))
            except _MALFORMED:
                cause = "it, or what it refers to, does not have the attributes of its type"
                unreadable.append(Unreadable(entity.number, kind, str(entity.fault(cause))))

    tolerances = list(each(file.all(*_KNOWN_PARTS), reader.tolerance, "tolerance"))
    dimensions = list(each(reader.dimensions.entities, reader.dimensions.read, "dimension"))
    unreadable += _general_tolerances(file)
    are_drawn = any("ANNOTATION" in kind or "DRAUGHTING_CALLOUT" in kind for kind in file.types)
    return Annotations(tolerances, dimensions, unreadable, _standard(file), are_drawn)


# What the use of an attribute raises if it is not of its type. A file may hold anything anywhere.
_MALFORMED = (AttributeError, TypeError, IndexError, KeyError, ValueError, ArithmeticError, RecursionError)


def _general_tolerances(file: File) -> Iterator[Unreadable]:
    """Such as ISO 2768-m. They hold for all that has no tolerance of its own."""
    for entity in file.all("PROPERTY_DEFINITION", "REPRESENTATION", "DEFAULT_TOLERANCE_TABLE"):
        if re.match(rb"(?i)DEFAULT_TOLERANCE_TABLE|\w+\s*\(\s*'default tolerances?'", file.text(entity.number)):
            yield Unreadable(entity.number, "tolerance", "the file has general tolerances, which are not checked")
            return


def _standard(file: File) -> str | None:
    """A document that it refers to comes before a note or a name, and a standard of tolerances before a mere hint."""
    notes = ("DESCRIPTIVE_REPRESENTATION_ITEM", "PRODUCT", "PRODUCT_DEFINITION_CONTEXT")
    texts = [b" ".join(file.text(own.number) for own in file.all(*types)) for types in (("DOCUMENT",), notes)]
    for text in [*texts, file.header]:
        for patterns in _STANDARDS:
            if found := [name for name, pattern in patterns.items() if re.search(pattern, text)]:
                return found[0] if len(found) == 1 else None
    return None


_STANDARDS = (
    {"asme": rb"(?i)Y\s?14\.5(?!\d)", "iso": rb"ISO[ _-]?(1101|8015)(?!\d)"},
    # ASME's B, SA and SB standards are for threads, flanges and materials.
    {"asme": rb"(?i)Y\s?14\.41|(?<![a-z])asme(?![a-z]|[ _-]?(B\s?\d|S[AB]))", "iso": rb"ISO[ _-]?(16792|GPS)"},
)


class _Reader:
    def __init__(self, file: File) -> None:
        self.file = file
        self.lower: set[int] = set()
        self.zones: dict[int, Entity] = {}
        self.definitions: dict[int, list[Entity]] = defaultdict(list)
        self.modifiers: dict[int, list[str]] = defaultdict(list)  # those that stand outside a tolerance
        self.parameters: dict[int, Entity] = {}
        entity = None
        try:
            self.aspects = Aspects(file)
            self.dimensions = Dimensions(file, self.aspects)
            for entity in file.all(*_LINKS):
                self._link(entity)
        except MinzoneError:
            raise
        except _MALFORMED:  # no telling which tolerance that would change
            cause = "a link between annotations does not have the attributes of its type"
            raise (entity.fault(cause) if entity else ReadError(f"{file.name}: {cause}")) from None

    def _link(self, entity: Entity) -> None:
        values = entity.values("SHAPE_ASPECT", "TOLERANCE_ZONE")
        if entity.is_a("GEOMETRIC_TOLERANCE_RELATIONSHIP"):
            self.lower.update([values[3].number] if "composite" in values[0].lower() else [])
            for tolerance in values[2:4] if "simultane" in values[0].lower() else ():
                self.modifiers[tolerance.number].append("simultaneous_requirement")
        elif entity.is_a("GEOMETRIC_TOLERANCE_AUXILIARY_CLASSIFICATION"):
            self.modifiers[values[1].number].append(values[0])
        elif entity.is_a("TOLERANCE_ZONE", "TOLERANCE_ZONE_WITH_DATUM"):
            self.zones |= {tolerance.number: entity for tolerance in values[4]}
        elif entity.is_a("SHAPE_DEFINITION_REPRESENTATION", "PROPERTY_DEFINITION_REPRESENTATION"):
            if self.file.has_type(values[1].number, "SHAPE_REPRESENTATION_WITH_PARAMETERS"):
                self.parameters[values[0].values()[2].number] = values[1]
        else:
            self.definitions[values[0].number].append(entity)

    def tolerance(self, entity: Entity) -> Tolerance:
        name, _, magnitude, aspect, *rest = entity.values(
            "GEOMETRIC_TOLERANCE", "GEOMETRIC_TOLERANCE_WITH_DATUM_REFERENCE"
        )
        parts = entity.parts
        kind = next((kind for kind in KINDS if entity.is_a(f"{kind.upper()}_TOLERANCE")), None)
        if kind is None or magnitude is None:
            raise entity.fault("it does not say what it is a tolerance of" if magnitude else "it has no value")
        words = [*parts.get("GEOMETRIC_TOLERANCE_WITH_MODIFIERS", [[]])[0], *self.modifiers[entity.number]]
        words += [_CONDITIONS[word] for word in parts.get("MODIFIED_GEOMETRIC_TOLERANCE", [])]
        per = [
            *parts.get("GEOMETRIC_TOLERANCE_WITH_DEFINED_UNIT", []),
            *parts.get("GEOMETRIC_TOLERANCE_WITH_DEFINED_AREA_UNIT", []),
        ]
        words += [f"{own}_unit" for own in per if isinstance(own, str) and own not in ("square", "rectangular")]
        optional = [
            parts.get(f"{own}", [None])[0]
            for own in ("UNEQUALLY_DISPOSED_GEOMETRIC_TOLERANCE", "GEOMETRIC_TOLERANCE_WITH_MAXIMUM_TOLERANCE")
        ]
        displacement, most = (own and in_mm(own) for own in optional)
        words += [part.lower() for part in parts if part not in _KNOWN_PARTS]
        zone, projected = self.zones.get(entity.number), None
        form = zone.values("SHAPE_ASPECT", "TOLERANCE_ZONE")[5].values()[0].lower() if zone else ""
        words += ["non_uniform_zone"] if form == "non uniform" else []
        for definition in self.definitions[zone.number] if zone else ():
            if definition.is_a("PROJECTED_ZONE_DEFINITION_WITH_OFFSET"):
                words.append("projected_zone_with_an_offset")
            elif definition.is_a("PROJECTED_ZONE_DEFINITION"):
                projected = in_mm(definition.values()[3]), self.aspects.linked(definition.values()[2])
            elif definition.is_a("NON_UNIFORM_ZONE_DEFINITION"):
                words.append("non_uniform_zone")
            elif "runout" in kind:  # some programs give every zone such a definition
                words.append("runout_at_a_stated_angle")
        return Tolerance(
            entity.number,
            str(name or ""),
            kind,
            in_mm(magnitude),
            self.aspects.linked(aspect),
            list(self._compartments(rest[0] if rest else [])),
            frozenset(map(str, filter(None, words))),
            _FORMS.get(form, form),
            entity.number in self.lower,
            displacement,
            [in_mm(own) for own in per if isinstance(own, Entity)],
            most,
            projected,
        )

    def _compartments(self, system: list[Entity]) -> Iterator[Compartment]:
        if system and system[0].is_a("DATUM_SYSTEM"):
            for compartment in system[0].values("SHAPE_ASPECT", "DATUM_SYSTEM")[4]:
                yield self._compartment(compartment)
            return
        # As AP203 and AP214 have it: each with its precedence.
        for reference in sorted(system, key=lambda own: float(own.values()[0])):
            _, datum, *condition = reference.values()
            yield Compartment([self._datum(datum)], frozenset(filter(None, map(_CONDITIONS.get, condition))))

    def _compartment(self, entity: Entity) -> Compartment:
        base, given = entity.values("SHAPE_ASPECT", "GENERAL_DATUM_REFERENCE")[4:6]
        words = frozenset(str(own.value) if isinstance(own, Typed) else "modifier with a value" for own in given or ())
        if isinstance(base, Entity):
            return Compartment([self._datum(base)], words)
        members = [self._compartment(own) for own in (base.value if isinstance(base, Typed) else base)]
        if len({member.modifiers for member in members}) > 1:
            words |= {"modifiers that differ within a common datum"}
        return Compartment([datum for member in members for datum in member.datums], words | members[0].modifiers)

    def _datum(self, entity: Entity) -> Datum:
        label, sources = entity.values("SHAPE_ASPECT", "DATUM")[4].strip(), self.aspects.sources_of(entity)
        are_targets = [own.is_a("DATUM_TARGET", "PLACED_DATUM_TARGET_FEATURE") for own in sources]
        features = [own for own, is_target in zip(sources, are_targets, strict=True) if not is_target]
        targets = [self._target(own) for own, is_target in zip(sources, are_targets, strict=True) if is_target]
        linked = self.aspects.linked(*features)  # some programs link the faces to the datum itself
        return Datum(label, linked if linked.faces else self.aspects.linked(entity, *features), targets)

    def _target(self, entity: Entity) -> Target:
        shape, point, sizes = str(entity.values("SHAPE_ASPECT")[1] or "area").lower(), None, {}
        along = None
        if representation := self.parameters.get(entity.number):
            _, items, context = representation.values()
            for item in items:
                if item.is_a("AXIS2_PLACEMENT_3D"):
                    if self.aspects.is_moved:
                        raise entity.fault(
                            "an assembly has moved the part from its datum targets: export the part alone"
                        )
                    point = self.aspects.vector(item.values()[1]) * millimetres_of(context)
                    along = item.values()[3] and self.aspects.vector(item.values()[3])
                elif (found := measure_of(item)) and not found.is_angle:
                    sizes[found.name.removeprefix("target ")] = found.value
        return Target(shape, point, sizes, along, self.aspects.linked(entity, *self.aspects.features_of_target(entity)))
