"""The deviations of a scan, face by face."""

from dataclasses import dataclass

import numpy as np

from minzone.cad.model import FaceKind
from minzone.geometry.record import Record
from minzone.scan.compare import Comparison, blocks


@dataclass(frozen=True, eq=False, repr=False)
class FaceSummary(Record):
    """The deviations of one face. They are None if it has no point."""

    number: int
    kind: FaceKind
    judged: bool
    points: int
    covered: float
    least: float | None
    mean: float | None
    greatest: float | None
    rms: float | None

    @property
    def worst(self) -> float:
        return max(abs(self.least or 0.0), abs(self.greatest or 0.0))


def face_summaries(shown: Comparison, surveyed: Comparison, chosen: np.ndarray) -> list[FaceSummary]:
    """In the model's order."""
    count = len(chosen)
    points, sums, squares = np.zeros((3, count))
    least, greatest = np.full(count, np.inf), np.full(count, -np.inf)
    for part in blocks(len(shown.deviations)):
        is_used = shown._owners[part] >= 0
        owners, deviations = shown._owners[part][is_used], shown.deviations[part][is_used]
        points += np.bincount(owners, minlength=count)
        sums += np.bincount(owners, deviations, count)
        squares += np.bincount(owners, deviations**2, count)
        np.minimum.at(least, owners, deviations)
        np.maximum.at(greatest, owners, deviations)
    divisors, shares = np.maximum(points, 1), surveyed._surveyed.coverage.shares(count)
    figures = np.column_stack([least, sums / divisors, greatest, np.sqrt(squares / divisors)]).tolist()
    return [
        FaceSummary(face.number, face.kind, bool(is_judged), int(own), float(share), *(row if own else [None] * 4))
        for face, is_judged, own, share, row in zip(
            shown._placed.nearest.model.faces, chosen, points, shares, figures, strict=True
        )
    ]
