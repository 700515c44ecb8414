"""A ball or a spherical seat."""

from contextlib import suppress
from typing import Any

import numpy as np

from minzone.errors import MinzoneError
from minzone.fitting.bodies.hole_axes import spherical_seat
from minzone.fitting.elements.sphere import fit_sphere
from minzone.fitting.pins import Ball, CentreZone
from minzone.fitting.result import Fit
from minzone.geometry.arrays import Floats
from minzone.geometry.elements import Sphere
from minzone.inspection.features.envelopes import Envelope
from minzone.inspection.features.round import SIZE_KEYS, RoundSurface
from minzone.inspection.features.skin import around_centre
from minzone.inspection.features.stretch import Stretch
from minzone.inspection.features.surface import Median, Sighting
from minzone.inspection.nominal import Nominal
from minzone.inspection.verdicts import Value, doubts_of
from minzone.preparation.guide import measured
from minzone.solve.cloud import Cloud

_ALL_OVER = 0.1  # directions whose mean is shorter than this cover no mere cap


class SphereSurface(RoundSurface):
    KEYS = SIZE_KEYS
    CHARACTERISTICS = frozenset({"sphericity", "position", "symmetry", "profile", "distance", "radius"})
    DIRECTION_KEY, HINT_KEY, ZONE = None, None, "sphere"
    SIZE_METHODS, PIN, MEDIAN_PIN = ("ls", "mi", "mc", "mz"), Ball, CentreZone
    nominal = staticmethod(Nominal.centre)

    def _preparation_hints(self) -> dict[str, Any]:
        return {"side": self.feature.side}

    def _sight(self, points: Floats) -> Sighting:
        centre = points.mean(axis=0)
        with suppress(MinzoneError):  # its checks will say why
            centre = fit_sphere(points, "ls").element.center
        reach = float(np.linalg.norm(points - centre, axis=1).max())
        return Sighting(centre, reach, borders_material=self.feature.side == "inner")

    def _fit(self, points: Floats, criterion: Any, direction: Floats | None) -> Fit[Any]:
        return fit_sphere(points, criterion, prove=self.prove)

    def _without_strays(self) -> Sphere:
        likely = self.feature.likely_size / 2
        seat = spherical_seat(Cloud(self.points, name=self.name), likely)
        return Sphere(seat.ends[0], seat.radius)

    def _fill(self, stretch: Stretch | None) -> Floats:
        return measured(self._ideal_frame, around_centre(self._sound), 3)

    def _is_among(self, local: Floats) -> np.ndarray:
        """Within the cap that the points cover, or anywhere if they lie all over."""
        directions = self._sound / np.linalg.norm(self._sound, axis=1, keepdims=True)
        pole = directions.mean(axis=0)
        is_among: np.ndarray = local @ pole >= (directions @ pole).min() * np.linalg.norm(local, axis=1)
        return np.ones(len(local), bool) if np.linalg.norm(pole) < _ALL_OVER else is_among

    def envelope(self, direction: Floats, turns: Floats) -> Envelope:
        return self._centred_envelope(None)

    def forms(self, characteristic: str, criterion: str) -> list[Value]:
        return [self._form(lambda *_, **__: self.fit(criterion), self.points, 4, (characteristic, criterion))]

    def median(self, standard: str, needs_direction: bool = False, mouth: Floats | None = None) -> Median:
        fit, how = self.associated(self.mating) if standard == "asme" else (self.least_squares(), "")
        rule = f"centre of the {'mating' if standard == 'asme' else 'least-squares'} sphere{how}"
        return Median(fit.element.center[None], rule, doubts_of(fit, self.name))
