"""The inspection plan's keys. Their docstrings become the JSON Schema's descriptions."""

import math
import re
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PrivateAttr, model_validator

from minzone.errors import InputError
from minzone.geometry.arrays import LARGEST
from minzone.inspection.plan import iso286
from minzone.simulation.trials import MOST_TRIALS

if TYPE_CHECKING:
    from minzone.inspection.plan.from_model import Modelled

FORM = ("straightness", "flatness", "roundness", "cylindricity", "sphericity", "conicity", "toroidicity")
ORIENTATION = ("parallelism", "perpendicularity", "angularity")
RUNOUT = ("circular_runout", "total_runout")
LOCATION = ("position", "coaxiality", "symmetry")
PROFILE = ("profile", "line_profile")
ANGLES = ("angle_between", "included_angle")
DIMENSIONS = ("distance", "radius", "diameter", *ANGLES)
OF_A_MEDIAN = ("straightness", "flatness", *ORIENTATION, *LOCATION)
CHARACTERISTICS = (*FORM, *ORIENTATION, *RUNOUT, *LOCATION, *PROFILE, *DIMENSIONS)


def _not_zero(vector: list[float]) -> list[float]:
    if not any(vector):
        raise ValueError("the zero vector has no direction")
    return vector


def _ascending(limits: list[float]) -> list[float]:
    if not 0 < limits[0] < limits[1]:
        raise ValueError("give the smallest and then the largest size, both above zero")
    return limits


def _ascending_from_zero(limits: list[float]) -> list[float]:
    if not 0 <= limits[0] < limits[1]:
        raise ValueError("give the lower and then the upper limit, neither below zero")
    return limits


Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Field(gt=0, le=LARGEST)]
Tolerance = Annotated[float, Field(ge=0, le=LARGEST)] | None
Place = Annotated[list[Number], Field(min_length=2, max_length=3)]
Direction = Annotated[Place, AfterValidator(_not_zero)]
Names = Annotated[list[str], Field(min_length=1)]
Pair = Annotated[list[Number], Field(min_length=2, max_length=2)]
Limits = Annotated[Pair, AfterValidator(_ascending_from_zero)] | None


class Table(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        protected_namespaces=(),
    )


class BoltCircle(Table):
    """Equally spaced holes, numbered counter-clockwise as seen from where their direction points."""

    diameter: Positive
    count: Annotated[int, Field(ge=1, le=10_000)]
    start: Number = 0.0
    """The first hole's angle from x (from y, if the holes run along x), in degrees."""
    center: Place = [0.0, 0.0]


class Reading(Table):
    """How a file is read. These keys stand at the top level, or in a feature to override those."""

    columns: list[str | int] | str | None = None
    """The columns to read, by name or from 1."""
    decimal: Literal[".", ","] | None = None
    file_units: Literal["nm", "um", "mm", "cm", "m", "in"] | None = None
    """The file's unit. Its points are converted to the plan's."""
    nominal_radius: Positive | None = None
    """Added to the deviations of a polar trace, in the file's unit."""
    sheet: str | None = None
    """The name of a workbook's sheet."""
    skip_damaged: bool | None = None
    """Leave out damaged rows and count them."""
    pitch: Positive | list[Positive] | None = None
    """Of a grid of heights, in the file's unit: one step, or one for x and one for y."""


class Preparation(Table):
    """What is done to a feature's points, as measured but in the plan's unit."""

    box: Annotated[list[Number], Field(min_length=4, max_length=6)] | None = None
    """Keep the points from this lowest corner to this highest one."""
    band: Positive | None = None
    """Keep the points within this distance of `nominal`."""
    nominal: list[Number] | None = None
    """An element as measured: its centre or point, any direction, and any radius."""
    sector: Annotated[list[Number], Field(min_length=2, max_length=2)] | None = None
    """Keep the points from one angle counter-clockwise to another, in degrees."""
    outliers: Positive | None = None
    """Remove the points beyond this many robust standard deviations."""
    upr: Positive | None = None
    """Filter at this many undulations per revolution."""
    cutoff: Positive | None = None
    """Filter at this wavelength."""
    probe_radius: Tolerance = None
    """The radius of the probe's ball. 0 confirms that a file's probe centres are to be taken as they are."""


class Feature(Preparation, Reading):
    """A measured surface, or a pattern of them."""

    shape: Literal["line", "plane", "circle", "sphere", "cylinder", "width", "cone", "torus", "target", "surface"]
    faces: list[int] | list[list[int]] | Literal["all"] | None = None
    """With a `model`: the numbers of its faces, which supply its shape and its nominals."""
    coverage: Annotated[float, Field(gt=0, le=1)] | None = None
    """With a `model`: the least share of it that must be scanned. By default a half."""
    region: Annotated[list[Number], Field(min_length=6, max_length=6)] | None = None
    """With a `model`: only what lies in this box counts, from its lowest corner to its highest, as drawn."""
    side: Literal["inner", "outer"] | None = None
    """inner for a hole, slot or groove; outer for a shaft, tab or thickness."""
    file: str | None = None
    """Its points. By default they come from the plan's own file."""
    files: Names | None = None
    """A pattern: one file for each hole."""
    label: str | None = None
    """Its label within the file, where * is any text. In the plan's own file, the feature's name by default."""
    labels: Names | None = None
    """A pattern: one label for each hole. By default NAME-1, NAME-2 and so on."""
    outward: Direction | None = None
    """Roughly its `normal`, as measured, for a part that fits its drawing in several ways."""
    along: Direction | None = None
    """Roughly its `direction`, as measured, for the same purpose."""
    normal: Direction | None = None
    """As drawn: the outward normal of a plane, line or target, or that of a width's walls."""
    normals: Annotated[list[Direction], Field(min_length=1)] | None = None
    """Targets that face different ways: the outward normal of each."""
    direction: Direction = [0.0, 0.0, 1.0]
    """Its axis, by default z. A cone's axis points to its wide end."""
    position: Place | None = None
    """A point of its plane or axis, best on the feature; its centre; or a cone's apex. A datum's default is 0."""
    positions: Annotated[list[Place], Field(min_length=1)] | None = None
    """A pattern: each hole's nominal place."""
    bolt_circle: BoltCircle | None = None
    length: Positive | None = None
    """A cylinder's length from its `position`, towards its points. Its axis is judged over all of it."""
    diameter: Positive | None = None
    """The nominal diameter, for a profile. For targets on a scan, the diameter of their areas."""
    width: Positive | None = None
    """The nominal width, for a profile."""
    angle: Annotated[float, Field(gt=0, lt=180)] | None = None
    """A cone's included angle, as drawn, in degrees."""
    major_radius: Positive | None = None
    """The distance from a torus's axis to the middle of its tube."""
    minor_radius: Positive | None = None
    """The radius of a torus's tube."""
    size: Annotated[Pair, AfterValidator(_ascending)] | str | None = None
    """The limits of the diameter or width, or an ISO 286 class such as "20 H7". They add a check."""
    size_source: str | None = None
    """Where its size comes from, such as the entity "#21" of a STEP file."""
    size_method: Literal["two-point", "ls", "mi", "mc", "mz"] | None = None
    """two-point (the default; ls on a sphere), or a fit's diameter: ls (GG), mi (GX), mc (GN) or mz (GC)."""
    envelope: bool | None = None
    """Whether the mating size must also be within the limits. By default it must in ASME only."""
    sections: Annotated[int, Field(ge=1, le=10_000)] | None = None
    """Cut the points into this many equal bands. By default, rings are recognised and scans are cut."""
    association: Literal["minimax", "constrained-least-squares"] | None = None
    """How a datum plane or line is fitted. By default minimax in ISO, and constrained-least-squares in ASME."""

    @model_validator(mode="before")
    @classmethod
    def _side_from_class(cls, table: Any) -> Any:
        if isinstance(table, dict) and isinstance(table.get("size"), str) and "side" not in table:
            with suppress(InputError):  # the rules name the fault
                return table | {"side": "inner" if iso286.is_hole(table["size"]) else "outer"}
        return table

    @property
    def limits(self) -> tuple[float, float]:
        """Of its size, which it must have."""
        assert self.size is not None
        return iso286.limits_of(self.size) if isinstance(self.size, str) else (self.size[0], self.size[1])

    @property
    def likely_size(self) -> float:
        """0 if the plan does not say."""
        return self.diameter or self.width or (sum(self.limits) / 2 if self.size else 0.0)

    @property
    def places(self) -> list[list[float]] | None:
        """Each hole's nominal x, y and z."""
        places = [self.position] if self.position else self.positions
        if circle := self.bolt_circle:
            (x, y, *z), radius = circle.center, circle.diameter / 2
            angles = (math.radians(circle.start + 360 * k / circle.count) for k in range(circle.count))
            places = [[x + radius * math.cos(angle), y + radius * math.sin(angle), *z] for angle in angles]
        return places and [[*place, 0.0][:3] for place in places]

    @property
    def count(self) -> int:
        return len(self.files or self.labels or self.places or [None])

    @property
    def takes_rows(self) -> bool:
        """Whether one set of points may hold all its members, a row for each."""
        return self.shape == "target" and not (self.files or self.labels)

    def has_envelope(self, standard: object) -> bool:
        return standard == "asme" if self.envelope is None else self.envelope

    def association_in(self, standard: object) -> str:
        return self.association or ("constrained-least-squares" if standard == "asme" else "minimax")

    def boundary(self, modifier: str, tolerance: float) -> tuple[float, bool]:
        """The virtual size at mmr or lmr, and whether the points must keep inside it."""
        inside = (self.side == "outer") == (modifier == "mmr")
        return (self.limits[1] + tolerance if inside else self.limits[0] - tolerance), inside


class Reference(NamedTuple):
    """A datum as a check names it: "A", "B(M)", "B(L)", or a common datum such as "A-B" or "A-B(M)"."""

    letters: tuple[str, ...]
    modifier: str | None

    @classmethod
    @lru_cache(1024)
    def parse(cls, text: str) -> "Reference":
        parts = [re.fullmatch(r"\s*(.*?)\s*(?:\(([ML])\))?\s*", part, re.DOTALL) for part in text.split("-")]
        letters, marks = zip(*(part.groups() for part in parts if part), strict=True)
        if set(marks[:-1]) not in ({None}, {marks[-1]}, set()):  # one modifier holds for all: no datum has such a name
            return cls((text.strip(),), None)
        return cls(letters, {"M": "mmr", "L": "lmr"}.get(marks[-1]))

    @property
    def name(self) -> str:
        return "-".join(self.letters)

    def __str__(self) -> str:
        return self.name + (f"({self.modifier[0].upper()})" if self.modifier else "")


class Requirement(Table):
    """One characteristic of one feature, with its tolerance."""

    named: str | Names = Field(alias="feature")
    """The feature's name. A profile may list several, which share one placement."""
    name: str | None = None
    """What the drawing or the model calls the check."""
    source: str | None = None
    """Where it comes from, such as the entity "#21" of a STEP file."""
    stricter: str | None = None
    """Why it asks more than the drawing does. It can then pass, but not fail."""
    straightness: Tolerance = None
    flatness: Tolerance = None
    roundness: Tolerance = None
    cylindricity: Tolerance = None
    sphericity: Tolerance = None
    conicity: Tolerance = None
    toroidicity: Tolerance = None
    parallelism: Tolerance = None
    perpendicularity: Tolerance = None
    angularity: Tolerance = None
    circular_runout: Tolerance = None
    total_runout: Tolerance = None
    coaxiality: Tolerance = None
    position: Tolerance = None
    symmetry: Tolerance = None
    profile: Tolerance = None
    line_profile: Tolerance = None
    distance: Limits = None
    """The limits of its distance from the feature `to`."""
    angle_between: Limits = None
    """The limits of its angle to the feature `to`, in degrees."""
    included_angle: Limits = None
    """The limits of a cone's angle, in degrees."""
    radius: Limits = None
    """The limits of the least-squares radius; for a torus, of its tube."""
    diameter: Limits = None
    """The limits of a cone's diameter at a `height`, or of the circle in the middle of a torus's tube."""
    datums: Annotated[list[str], Field(max_length=3)] = []
    """Up to three letters, in order. "B(M)" or "B(L)" lets a datum shift; "A-B" is a common datum."""
    modifier: Literal["mmr", "lmr", "none"] | None = None
    """mmr for maximum material, lmr for least material, or none (the default) for regardless of size."""
    reference: Literal["mz", "ls", "mc", "mi"] = "mz"
    """The fit from which a form is taken: mz (the default), ls, mc or mi."""
    angle: Annotated[float, Field(gt=0, lt=180)] | None = None
    """Angularity: the nominal angle to the primary datum, in degrees."""
    together: bool | None = None
    """Position or profile: gauge it with the others that have the same datums. By default in ASME only."""
    orientation_only: bool = False
    """Position or profile: the datums fix turns only, as in a composite's lower segment."""
    offset: Number = 0.0
    """Profile: how far the middle of the zone lies out of the material."""
    projected: Positive | None = None
    """The zone of an axis runs this far from the feature's `position`, along its `direction`."""
    in_direction: Direction | None = None
    """A position or distance counts only along this direction, as drawn."""
    tangent: bool = False
    """The zone holds a face's tangent plane, and not its surface."""
    per: Positive | Annotated[list[Positive], Field(min_length=2, max_length=2)] | None = None
    """Straightness: over any such length. Flatness: over any square with this side, or rectangle with these."""
    section_normal: Direction | None = None
    """Line profile: the normal of its sections, as drawn. By default the direction of a round feature."""
    to: str | None = None
    """The feature from which a distance, an angle or a `height` is taken."""
    height: Number = 0.0
    """A cone's diameter: how far from the plane `to` it is taken, towards the cone's points."""

    @property
    def features(self) -> list[str]:
        return [self.named] if isinstance(self.named, str) else self.named

    @property
    def feature(self) -> str:
        """The first, and but for a profile the only one."""
        return self.features[0]

    @property
    def stated(self) -> list[str]:
        return [name for name in CHARACTERISTICS if getattr(self, name) is not None]

    @property
    def characteristic(self) -> str:
        return next(name for name in CHARACTERISTICS if getattr(self, name) is not None)

    @property
    def limits(self) -> tuple[float | None, float]:
        stated = getattr(self, self.characteristic)
        return (float(stated[0]), float(stated[1])) if isinstance(stated, list) else (None, float(stated))

    @property
    def tolerance(self) -> float:
        return self.limits[1]

    @property
    def is_of_a_median(self) -> bool:
        """Whether it is about an axis, centre or median plane where the feature has one, and not the surface."""
        return self.characteristic in OF_A_MEDIAN

    @property
    def material(self) -> str | None:
        return None if self.modifier == "none" else self.modifier

    @property
    def references(self) -> tuple[Reference, ...]:
        return tuple(map(Reference.parse, self.datums))


class Undecided(Table):
    """What the drawing asks and no check can say. It is reported as undecided, so that the part does not pass."""

    characteristic: str
    reason: str
    name: str | None = None
    source: str | None = None
    limits: Annotated[list[Number], Field(min_length=1, max_length=2)] = [0.0]
    """Its tolerance, or its two limits."""


class UncertaintyTable(Table):
    """A model of the points' errors. It gives each check an interval, and guards its verdict."""

    sigma: Positive | Annotated[list[Positive], Field(min_length=3, max_length=3)] | None = None
    """Independent normal noise on each coordinate, in the plan's unit: one number, or one for each axis."""
    length_error: Annotated[list[Number], Field(min_length=2, max_length=2)] | None = None
    """The machine's [A, K]: its lengths are within A + L/K micrometres, with L in millimetres."""
    trials: Annotated[int, Field(ge=20, le=MOST_TRIALS)] | None = None
    """From 20 to 10,000,000. By default, as many as make the figures stable."""
    seed: Annotated[int, Field(ge=0)] = 0


class Plan(Reading):
    """A minzone inspection plan. Paths are relative to it, or to the part's folder."""

    version: Literal[1, 2]
    """2 for a new plan. In version 1, z follows each check's primary datum."""
    name: str = ""
    """The report's title."""
    note: str = ""
    """Shown with each result."""
    standard: Literal["iso", "asme"] = "iso"
    """Whose rules apply: iso (the default) or asme."""
    units: Literal["mm", "in", "inch"] = "mm"
    """The unit of the plan, and of points whose file states none: mm (the default), in or inch."""
    file: str | None = None
    """One file with a label column, for all features that name no file of their own."""
    model: str | None = None
    """A STEP file or a mesh. `file` is then one scan of the whole part, and the features name `faces`."""
    model_units: Literal["um", "mm", "cm", "m", "in"] | None = None
    """A mesh's unit, if it is not the plan's."""
    reach: Positive | None = None
    """A scan's points that are further from the model are left out. By default five times the largest tolerance."""
    edge_margin: Positive | None = None
    """A scan's points this near to an edge are left out. By default it follows the scan's noise and the part's size."""
    drop_isolated: bool = False
    """Leave out a scan's single points that stand far out from their neighbours."""
    ignore_labels: list[str] = []
    """Labels that no feature is meant to use, though they resemble one that is used. * is any text."""
    features: dict[str, Feature]
    datums: dict[str, str] = {}
    """A feature's name for each letter, as in A = "face". A pattern can be a datum too."""
    checks: list[Requirement] = []
    undecided: list[Undecided] = []
    uncertainty: UncertaintyTable | None = None
    _modelled: "Modelled | None" = PrivateAttr(None)

    @property
    def modelled(self) -> "Modelled | None":
        return self._modelled

    @property
    def unit(self) -> str:
        return "mm" if self.units == "mm" else "in"
