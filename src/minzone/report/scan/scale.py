"""The colour scale of a comparison."""

from minzone.report.viewer.colours import Scale
from minzone.scan.summary import Summary

_FINEST = 1e-6  # of the model's size


def scale_of(summary: Summary) -> Scale:
    if summary.tolerance is not None:
        return Scale(summary.tolerance / 2)
    return Scale.holding(summary.comparison.deviations, _FINEST * summary.comparison._placed.nearest.size)
