"""How well points fix a round element. A short arc, or an axis drawn out far beyond them, magnifies their scatter."""

import math

import numpy as np

from minzone.geometry.arrays import Floats

_HARMLESS = 2.0  # a smaller magnification is the ordinary uncertainty of measuring, which a plan states by itself


class Looseness:
    def __init__(self, slopes: Floats, deviations: Floats) -> None:
        """`slopes` has a row for each point: how its deviation changes with each parameter of the element."""
        strengths, axes = np.linalg.eigh(slopes.T @ slopes)
        is_fixed = np.abs(strengths) > 1e-15 * strengths[-1]
        self._covariance = axes[:, is_fixed] / strengths[is_fixed] @ axes[:, is_fixed].T
        self._spare, self._squares = len(slopes) - slopes.shape[1], float(deviations @ deviations)

    def of(self, wanted: list[Floats]) -> float:
        """About the 95% bound on the error of these combinations of parameters, if they magnify the scatter.

        The bound is infinite if no point is to spare.
        """
        gain = max(math.sqrt(np.linalg.eigvalsh(rows @ self._covariance @ rows.T)[-1]) for rows in wanted)
        if gain <= _HARMLESS:
            return 0.0
        if (spare := self._spare) <= 0:
            return math.inf
        student = 2 + 2 / spare + 8 / spare**3  # within 6% of that quantile
        return float(student * gain * math.sqrt(self._squares / spare))
