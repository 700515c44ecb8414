"""What the layouts share: points gathered one by one, with their labels and an account of the rest."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from minzone.errors import AmbiguousError, ReadError
from minzone.geometry.units import MILLIMETRES
from minzone.io.measurement import DAMAGED, MISSING, Measurement, Options
from minzone.io.text.document import Document
from minzone.io.text.layout import stated_units
from minzone.io.text.rows import LONGEST_LABEL

RESULTS = "results of features"  # the reason for leaving out a centre or the like, which is no measured point


class Gathering:
    def __init__(self, document: Document, options: Options) -> None:
        self.document, self.options = document, options
        self.points: list[Sequence[float]] = []
        self.labels: list[str] = []
        self.left_out: Counter[str] = Counter()
        self.units: set[str] = set()

    def add(self, index: int, point: Sequence[float], label: str = "") -> None:
        """The point that ends on this line."""
        if math.isnan(point[-1]):
            self.left_out[MISSING] += 1
        elif not all(map(math.isfinite, point)):
            self.damaged(index, "a value is not finite")
        elif self.points and len(point) != len(self.points[0]):
            self.damaged(index, f"it has {len(point)} coordinates, and the points before it {len(self.points[0])}")
        else:
            self.points.append(point)
            self.labels.append(label[:LONGEST_LABEL])

    def damaged(self, index: int, problem: str) -> None:
        if not self.options.skip_damaged:
            shown = self.document.lines[index].strip()[:60]
            raise ReadError(f"{self.document.at(index)}: {problem}: {shown!r}. Mend it, or give --skip-damaged")
        self.left_out[DAMAGED] += 1

    def measurement(self, layout: str, other_lines: Iterable[str]) -> Measurement:
        """`other_lines` may state the unit."""
        name = self.document.name
        if not self.points:
            raise ReadError(f"{name} is {layout}, but holds no whole point")
        refuse_radius(name, self.options)
        unit = one_unit(name, self.units | stated_units(other_lines), self.options)
        labels = np.array(self.labels) if any(self.labels) else None
        notes = [layout, *(f"left out as {reason}: {count}" for reason, count in self.left_out.items())]
        return Measurement(
            np.array(self.points, np.float64), unit, labels, notes=tuple(notes), left_out=dict(self.left_out)
        )


def one_unit(name: str, stated: set[str], options: Options) -> str | None:
    if options.units or not stated:
        return options.units
    if len(stated) > 1 or not stated <= MILLIMETRES.keys():
        given = " or ".join(sorted(stated))
        raise AmbiguousError(
            f"{name} gives its unit as {given!r}: say with --units which of {', '.join(MILLIMETRES)}", "units"
        )
    return min(stated)


def refuse_radius(name: str, options: Options) -> None:
    if options.nominal_radius is not None:
        raise ReadError(f"{name} holds coordinates, but --nominal-radius is for a trace of angles and deviations")
