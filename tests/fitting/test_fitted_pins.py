import numpy as np
import pytest

import minzone as mz
from minzone.fitting.bodies.hole_axes import FittedPin


@pytest.mark.parametrize("free", [("tx", "ty", "rz"), ("tx", "ty", "tz", "rx", "ry", "rz")])
@pytest.mark.parametrize("off", [0.06, -12.0])
def test_a_hole_that_was_fitted_before_gives_the_same_gauge(free, off):
    """The holes' distance is wrong by `off`. In the second case they are so close that no tilt lets the pins in."""
    turn = np.exp(2j * np.pi * np.arange(360) / 360)
    plain, fitted = [], []
    for drawn, made in [(0, 0), (50, 50 + off)]:
        points = np.vstack([np.column_stack([made + 5 * turn.real, 5 * turn.imag, np.full(360, z)]) for z in (0, 8)])
        hole = mz.Cylinder(np.array([made, 0, 4.0]), np.array([0, 0, 1.0]), 5.0)
        plain.append(mz.Pin(points, [drawn, 0, 0], [0, 0, 1], 9.8, near=[0, 0, 1]))
        fitted.append(FittedPin(points, [drawn, 0, 0], [0, 0, 1], 9.8, near=[0, 0, 1], hole=hole))
    one, other = mz.fit_gauge(plain, free), mz.fit_gauge(fitted, free)
    assert (other.proved, other.warnings) == (one.proved, one.warnings)
    assert [other.objective, one.objective] == pytest.approx([abs(off) / 2 - 0.1] * 2, abs=1e-7)
