"""What cones and tori share: an axis with a point on it, and a least-squares element from which all else follows."""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from minzone.errors import MinzoneError
from minzone.fitting.cautions import Concern, concerning
from minzone.fitting.result import Fit
from minzone.fitting.shapes import FITS
from minzone.fitting.spread import middle_of
from minzone.geometry.arrays import Floats
from minzone.geometry.elements import frame_of
from minzone.geometry.frames import Frame
from minzone.inspection.advice import in_plan_words, naming
from minzone.inspection.features.looseness import Looseness
from minzone.inspection.features.surface import Sighting, Surface
from minzone.inspection.nominal import Nominal
from minzone.inspection.verdicts import Value, doubts_of
from minzone.solve.cloud import SAMPLE

_SPARE = 4  # so many more points than parameters may show the element with no help from the rest of the part
_UNSEEN = 1e-6  # of its size: no machine resolves less


class RevolvedSurface(Surface):
    DIRECTION_KEY, HINT_KEY, ZONE = "direction", "along", "diameter"
    PARAMETERS: ClassVar[int]
    nominal = staticmethod(Nominal.point_on_axis)

    @property
    def _fitter(self) -> Callable[..., Fit[Any]]:
        return FITS[self.feature.shape]

    @property
    def sign(self) -> float:
        """Of a deviation that is out of the material."""
        return -1.0 if self.feature.side == "inner" else 1.0

    @cached_property
    def _unaided(self) -> Fit[Any] | None:
        """Of some points as they were measured, if they leave no doubt."""
        if len(self._few) >= self.PARAMETERS + _SPARE:
            with suppress(MinzoneError):  # its checks will say why
                fit = self._fitter(self._few, "ls")
                return None if concerning(Concern.RIVAL_AXIS, fit.warnings) else fit
        return None

    def _sight(self, points: Floats) -> Sighting:
        frame = frame_of(self._unaided.element) if self._unaided else None
        centre = frame.origin if frame else middle_of(points)
        reach = float(np.linalg.norm(points - centre, axis=1).max())
        spans, direction = ([frame.z], frame.z) if frame else ([], None)
        return Sighting(centre, reach, spans, direction, self.feature.side == "inner")

    def sighting_along(self, direction: Floats) -> Sighting:
        if not self._unaided:
            with suppress(MinzoneError):
                return self.sighting._replace(
                    centre=frame_of(self._fitter(self._few, "ls", near=direction).element).origin
                )
        return self.sighting

    @cached_property
    def _near(self) -> Floats | None:
        hint = self.hint_of(self.feature)
        return self._expected() if hint is None and not self._unaided else hint

    def _preparation_hints(self) -> dict[str, Any]:
        return {"side": self.feature.side, "near": self._near}

    def least_squares(self) -> Fit[Any]:
        return self._least_squares

    @cached_property
    def _least_squares(self) -> Fit[Any]:
        with naming(self.name):
            return self._fitter(self.points, "ls", near=self._near)

    @cached_property
    def frame(self) -> Frame:
        return frame_of(self.least_squares().element)

    @cached_property
    def local(self) -> Floats:
        return self.frame.local(self.points)

    def fitted(self) -> Nominal:
        return Nominal.axis(self.frame.origin, self.frame.z)

    def shown_direction(self) -> Nominal:
        return self.fitted()

    def forms(self, characteristic: str, criterion: str) -> list[Value]:
        def fit(points: Floats, criterion: str, prove: bool) -> Fit[Any]:
            return self._fitter(points, criterion, near=self._near, prove=prove)

        return [self._form(fit, self.points, self.PARAMETERS, (characteristic, criterion))]

    @abstractmethod
    def _slopes(self, local: Floats) -> Floats:
        """Of the points' deviations, with each parameter of the least-squares element as a length."""

    def _loose(self, wanted: list[Floats]) -> float:
        if not self.depth.details or len(self.points) > SAMPLE:  # so many points average their scatter out
            return 0.0
        found = Looseness(self._slopes(self.local), self.least_squares().element.distances(self.points)).of(wanted)
        return found if found > _UNSEEN * self.sighting.reach else 0.0

    def _of_the_fit(self, value: float, rule: str, loose: float) -> Value:
        fit = self.least_squares()
        found = Value.exactly(value, rule).resting_on(doubts_of(fit, self.name), in_plan_words(fit.warnings, self.name))
        return found.widened(loose, f"the points of {self.name} hardly fix its shape")
