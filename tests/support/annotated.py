"""The generated bracket with semantic tolerances, written as the CAx-IF's recommended practices have them."""

import itertools
import re

from tests.support import solids

PLACES = {
    "bottom": [(50, 30, 0)],
    "front": [(50, 0, 9)],
    "left": [(0, 30, 9)],
    "top": [(50, 20, 20)],
    "holes": [(25, 15, 9), (85, 15, 9)],
    "boss": [(31, 42, 24)],
    "slot": [(45, 50, 16), (55, 50, 16)],
    "sink": [(78, 42, 17)],
    "pocket": [(45, 50, 16), (50, 50, 12), (50, 35, 16), (78, 42, 17)],
}


class Annotated:
    """Each method adds entities, and gives the reference to the one that it is named for."""

    def __init__(self, unit="mm"):
        self.lines, self.numbers = [], itertools.count(9000)
        self.shape = "#" + re.search(r"#(\d+) = PRODUCT_DEFINITION_SHAPE", solids.bracket_step().decode())[1]
        self.mm = self.unit = self.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))")
        if unit == "in":
            self.unit = self.add(f"(CONVERSION_BASED_UNIT('INCH',{self.length(25.4)})LENGTH_UNIT()NAMED_UNIT(*))")
        self.datums = {}
        for label, name in zip("ABC", ["bottom", "front", "left"], strict=True):
            self.datum(label, self.aspect(name, "DATUM_FEATURE"))

    def add(self, text):
        self.lines.append(f"#{(number := next(self.numbers))}={text};")
        return f"#{number}"

    def length(self, value, name=None, unit=None):
        measure = f"LENGTH_MEASURE({float(value)}),{unit or self.unit}"
        if name is None:
            return self.add(f"LENGTH_MEASURE_WITH_UNIT({measure})")
        return self.add(f"(MEASURE_REPRESENTATION_ITEM()MEASURE_WITH_UNIT({measure})REPRESENTATION_ITEM('{name}'))")

    def aspect(self, places, kind="SHAPE_ASPECT"):
        """A composite, with one aspect for each face."""
        whole = self.add(f"{kind}('',$,{self.shape},.T.)")
        for place in PLACES[places] if isinstance(places, str) else places:
            part, face = self.add(f"SHAPE_ASPECT('',$,{self.shape},.T.)"), solids.number(solids.bracket(), *place)
            self.add(f"GEOMETRIC_ITEM_SPECIFIC_USAGE('','',{part},{self.shape},#{face})")
            self.add(f"SHAPE_ASPECT_RELATIONSHIP('',$,{whole},{part})")
        return whole

    def datum(self, label, *features):
        self.datums[label] = self.add(f"DATUM('',$,{self.shape},.F.,'{label}')")
        for feature in features:
            self.add(f"SHAPE_ASPECT_RELATIONSHIP('',$,{feature},{self.datums[label]})")

    def target(self, *place):
        target = self.add(f"PLACED_DATUM_TARGET_FEATURE('','point',{self.shape},.T.,'1')")
        point = self.add(f"CARTESIAN_POINT('',{tuple(map(float, place))})")
        axes, context = (
            self.add(f"AXIS2_PLACEMENT_3D('orientation',{point},$,$)"),
            self.add(f"(GLOBAL_UNIT_ASSIGNED_CONTEXT(({self.mm}))REPRESENTATION_CONTEXT('',''))"),
        )
        parameters = self.add(f"SHAPE_REPRESENTATION_WITH_PARAMETERS('',({axes}),{context})")
        definition = self.add(f"PROPERTY_DEFINITION('',$,{target})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({definition},{parameters})")
        return target

    def tolerance(self, kind, value, feature, datums="", modifiers=(), zone=None, name="", more=""):
        """`datums` is such as "A B(M)"."""
        aspect = feature if feature[0] == "#" else self.aspect(feature)
        parts, boxes = (
            [f"GEOMETRIC_TOLERANCE('{name}','',{self.length(value)},{aspect})", f"{kind}_TOLERANCE()", more],
            [],
        )
        for datum in datums.split():
            words = "(SIMPLE_DATUM_REFERENCE_MODIFIER(.MAXIMUM_MATERIAL_REQUIREMENT.))" if "(M)" in datum else "$"
            boxes.append(
                self.add(f"DATUM_REFERENCE_COMPARTMENT('',$,{self.shape},.F.,{self.datums[datum[0]]},{words})")
            )
        if boxes:
            system = self.add(f"DATUM_SYSTEM('',$,{self.shape},.F.,({','.join(boxes)}))")
            parts.append(f"GEOMETRIC_TOLERANCE_WITH_DATUM_REFERENCE(({system}))")
        if modifiers:
            parts.append(f"GEOMETRIC_TOLERANCE_WITH_MODIFIERS(({','.join(f'.{word}.' for word in modifiers)}))")
        tolerance = self.add(f"({''.join(sorted(parts))})")
        if zone:
            form = self.add(f"TOLERANCE_ZONE_FORM('{zone}')")
            self.add(f"TOLERANCE_ZONE('',$,{self.shape},.F.,({tolerance}),{form})")
        return tolerance

    def dimension(self, name, feature, nominal, limits, origin=None, items=(), principle=""):
        """`limits` are two deviations, or the attributes of a class. `items` stand beside the nominal value."""
        text = f"DIMENSIONAL_SIZE({self.aspect(feature)},'{name}')"
        if origin:
            text = f"DIMENSIONAL_LOCATION('{name}',$,{self.aspect(origin)},{self.aspect(feature)})"
        dimension = self.add(text)
        items = ",".join([*items, *([] if nominal is None else [self.length(nominal, "nominal value")])])
        values = self.add(f"SHAPE_DIMENSION_REPRESENTATION('{principle}',({items}),{self.shape})")
        self.add(f"DIMENSIONAL_CHARACTERISTIC_REPRESENTATION({dimension},{values})")
        if isinstance(limits, str):
            self.add(f"PLUS_MINUS_TOLERANCE({self.add(f'LIMITS_AND_FITS({limits})')},{dimension})")
        elif limits:
            stated = self.add(f"TOLERANCE_VALUE({self.length(limits[0])},{self.length(limits[1])})")
            self.add(f"PLUS_MINUS_TOLERANCE({stated},{dimension})")
        return dimension

    def note(self, text):
        return self.add(f"DESCRIPTIVE_REPRESENTATION_ITEM('dimensional note','{text}')")

    def modifier(self, text):
        return self.add(f"COMPOUND_REPRESENTATION_ITEM('modifiers',SET_REPRESENTATION_ITEM(({self.note(text)})))")

    def qualified(self, value, *qualifiers):
        """A nominal value."""
        listed = ",".join(self.add(f"TYPE_QUALIFIER('{own}')") for own in qualifiers)
        return self.add(
            f"(MEASURE_REPRESENTATION_ITEM()MEASURE_WITH_UNIT(LENGTH_MEASURE({float(value)}),{self.unit})"
            f"QUALIFIED_REPRESENTATION_ITEM(({listed}))REPRESENTATION_ITEM('nominal value'))"
        )

    def placement(self, point=(0, 0, 0), z=(0, 0, 1), x=(1, 0, 0)):
        kinds = {"CARTESIAN_POINT": [point], "DIRECTION": [z, x]}
        own = [self.add(f"{kind}('',{tuple(map(float, row))})") for kind, rows in kinds.items() for row in rows]
        return self.add(f"AXIS2_PLACEMENT_3D('orientation',{','.join(own)})")

    def content(self):
        head, mark, tail = solids.bracket_step().rpartition(b"ENDSEC;")
        return head + "\n".join([*self.lines, ""]).encode() + mark + tail


def usual():
    """And the sources of its items, by a name for each."""
    file, most, round_zone = Annotated(), ["MAXIMUM_MATERIAL_REQUIREMENT"], "cylindrical or circular"
    file.add("DOCUMENT('ASME Y14.5-2018','','',$)")
    file.datum("D", file.aspect("boss", "DATUM_FEATURE"))
    file.datum("T", *(file.target(x, y, 0) for x, y in [(8, 8), (92, 8), (50, 52)]))
    unequal = f"UNEQUALLY_DISPOSED_GEOMETRIC_TOLERANCE({file.length(0.15)})"
    sources = {
        "flat": file.tolerance("FLATNESS", 0.05, "top", name=r"Planeit\X\E0 ''1''"),
        "upper": file.tolerance("POSITION", 0.2, "holes", "A B C", most, round_zone),
        "lower": file.tolerance("POSITION", 0.05, "holes", "A", most, round_zone),
        "shift": file.tolerance("POSITION", 0.4, "holes", "A D(M) B", zone=round_zone),
        "slot": file.tolerance("POSITION", 0.1, "slot", "A B C"),
        "one way": file.tolerance("POSITION", 0.1, "boss", "A B C"),
        "pocket": file.tolerance("SURFACE_PROFILE", 0.2, "pocket", "T B C", more=unequal),
        "holes": file.dimension("diameter", "holes", 10, (-0.02, 0.1)),
        "boss": file.dimension("diameter", "boss", 12, "'JS','shaft','9',''"),
        "width": file.dimension("linear distance", PLACES["slot"][:1], 10, (-0.05, 0.05), PLACES["slot"][1:]),
        "step": file.dimension("linear distance", [(25, 42, 28)], 8, (-0.1, 0.1), "top"),
    }
    file.add(f"GEOMETRIC_TOLERANCE_RELATIONSHIP('composite','',{sources['upper']},{sources['lower']})")
    file.dimension("diameter", "boss", 12, None)
    return file, sources
