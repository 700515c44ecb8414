import numpy as np
import pytest

import minzone as mz
from minzone.inspection.features.centres import centres_of


def section(rng, centre, degrees, roughness, count):
    """Its radial errors pull neither way, so the least-squares circle is the one that it was made from."""
    angles = np.radians(np.sort(rng.uniform(0, degrees, count)))
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    slopes, errors = np.column_stack([np.ones(count), ways]), rng.normal(0, roughness, count)
    errors -= slopes @ np.linalg.lstsq(slopes, errors, rcond=None)[0]
    return centre + (10 + errors[:, None]) * ways


@pytest.mark.parametrize("offset", [0.0, 0.01, 3.0, 40.0])
def test_each_section_gets_its_own_least_squares_centre(rng, offset):
    kinds = [(360, 0.0, 3), (360, 0.005, 24), (360, 0.01, 1000), (200, 0.005, 9), (40, 0.005, 30), (360, 0.5, 50)]
    centres = rng.normal(0, offset, (len(kinds), 2))
    found = centres_of([section(rng, centre, *kind) for centre, kind in zip(centres, kinds, strict=True)])
    assert found == pytest.approx(centres, abs=1e-10)


def test_a_section_that_is_no_circle_says_so(rng):
    with pytest.raises(mz.DegenerateError, match="collinear"):
        centres_of([section(rng, np.zeros(2), 360, 0.005, 24), np.array([[1.0, 1], [2, 2], [3, 3], [4, 4]])])
