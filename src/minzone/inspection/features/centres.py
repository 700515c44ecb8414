"""The least-squares centres of all the sections of a hole or shaft, found side by side."""

from collections.abc import Sequence

import numpy as np

from minzone.fitting.elements.circle import fit_circle
from minzone.geometry.arrays import Floats
from minzone.solve.tolerances import NOISE

_MOST_STEPS = 8
_ROUND = 0.005  # of the radius: points that come this close to one circle, and go round it, have no other optimum
_HELD = 0.2  # the least eigenvalue of a step's equations, beside that of an even ring; half a turn has 0.19


def centres_of(sections: Sequence[Floats]) -> Floats:
    """A row for each set of points in the plane. They should lie about the origin, from which Gauss-Newton starts.

    A section that is rough, or only an arc, may have several optima, and gets a whole fit of its own.
    """
    counts = np.array([len(section) for section in sections])
    firsts, flat = counts.cumsum() - counts, np.concatenate(sections)
    points, centres = flat[:, 0] + 1j * flat[:, 1], np.zeros(len(sections), complex)
    with np.errstate(all="ignore"):  # a section that is degenerate does not settle
        for _ in range(_MOST_STEPS):
            offsets = points - centres.repeat(counts)
            radii = np.abs(offsets)
            ways, radius = offsets / radii, np.add.reduceat(radii, firsts) / counts
            misses = radii - radius.repeat(counts)
            way, square, pull = np.add.reduceat(np.array([ways, ways * ways, misses * ways]), firsts, axis=1) / counts
            # In complex numbers, the normal equations are: even * step + uneven * conj(step) = 2 * pull.
            even, uneven = 1 - np.abs(way) ** 2, square - way * way
            steps = 2 * (even * pull - uneven * pull.conj()) / (even**2 - np.abs(uneven) ** 2)
            centres += steps
            # The next step would be shorter by about the share of the radius by which the points miss.
            roughness = np.maximum.reduceat(np.abs(misses), firsts) / radius
            if (is_settled := np.abs(steps) * roughness <= _HELD * NOISE * radius).all():
                break
        is_sure = is_settled & (roughness <= _ROUND) & (even - np.abs(uneven) >= _HELD)
    found = np.column_stack([centres.real, centres.imag])
    for number in np.flatnonzero(~is_sure).tolist():
        found[number] = fit_circle(sections[number], "ls").element.center
    return found
