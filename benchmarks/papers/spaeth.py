"""Späth: the circle around circles."""

import numpy as np

import minzone as mz
from benchmarks.page import table

# The circles' x, y and radii, and the radius that the paper prints.
EXAMPLES = {
    1: ([0, 7, -5, 0], [5, 0, 0, -5], [1, 1.5, 0, 2], "6.7944"),
    2: ([4, -2, -4, 2, 3, 0], [0, 2, -5, -3, 5, 7], [1, 2, 1, 3, 2, 3], "8.4021"),
    4: (
        [0, 5, 0, -2, -1, -6, 0, 2, -2, -2],
        [1, 1, -3, 6, -5, 3, 7, -7, -7, 7],
        [3, 4, 1, 3, 2, 2, 4, 4, 3, 3],
        "11.1303",
    ),
    5: ([3, 0], [0, 0], [1, 3], "5"),
    6: ([3, -1], [0, 0], [1, 3], "6"),
    7: ([4, 0, -2], [0, 3, 0], [1, 2, 3], "6.0000"),
    8: ([4, 0, -2, 0], [0, 3, 0, -6], [1, 2, 3, 1], "6.2328 and 6.68693 in turn"),
    9: ([4, -2, -4, 2, 3], [0, 2, -5, -3, 5], [1, 2, 1, 3, 2], "two values in turn"),
}


def run():
    fits = {}
    for number, (x, y, radii, printed) in EXAMPLES.items():
        fits[number] = printed, mz.enclosing_ball(np.column_stack([x, y]), radii)
    x, y, radii, _ = EXAMPLES[1]
    match = mz.match_pattern(np.zeros((len(x), 2)), np.column_stack([x, y]), max(radii) - np.array(radii))
    fits["10 (pattern)"] = "4.7944", match
    rows = [
        [number, printed, f"{fit.objective:.6g}" if fit.proved else "**not proved**"]
        for number, (printed, fit) in fits.items()
    ]
    yield "spaeth", table(["Example", "Printed", "minzone"], rows)
