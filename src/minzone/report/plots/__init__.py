"""Plots of fits and checks. Matplotlib is loaded by the first plot, not by this module."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from minzone.errors import InputError
from minzone.fitting.result import Fit
from minzone.geometry.elements import Element
from minzone.inspection.results import Check

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(result: Fit[Element] | Check, points: ArrayLike | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a fit with the points it was fitted to, or one check of an inspection.

    A circle gives a polar plot, a line a profile, and any surface a map of the deviations.
    A position gives the holes, seen along their axes, or the spheres, with their errors.
    A size gives the diameters between their limits.
    Large sets are thinned; the highest and lowest points and the contacts are always drawn.

    Args:
        ax: Ordinary Matplotlib axes to draw on. By default, those of a new pyplot figure.
    """
    from minzone.report.plots.choice import titled
    from minzone.report.plots.on_axes import draw

    sheet = titled(result, points)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    elif getattr(ax, "name", None) != "rectilinear":
        raise InputError(f"ax must be ordinary Matplotlib axes, not {type(ax).__name__}")
    draw(sheet, ax)
    return ax
