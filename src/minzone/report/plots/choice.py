"""Which plot shows a result."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from minzone.errors import InputError
from minzone.fitting.result import Fit
from minzone.geometry.arrays import as_points
from minzone.geometry.elements import Circle, Cone, Cylinder, Element, Line, Plane, Sphere, Torus
from minzone.inspection.results import Check, Deviations, Spots
from minzone.report.fit_text import FORMS
from minzone.report.plots import holes, maps, profiles, spots
from minzone.report.plots.sheet import Sheet
from minzone.report.plots.style import Context, number
from minzone.report.wording import printable, unit_of

_PLOTS: dict[type, Callable[..., Sheet]] = {
    Line: profiles.axis,
    Circle: profiles.circle,
    Plane: maps.plane,
    Sphere: maps.sphere,
    Cylinder: maps.cylinder,
    Cone: maps.cone,
    Torus: maps.torus,
}


def titled(result: Fit[Element] | Check, points: ArrayLike | None = None) -> Sheet:
    """The plot with its title. Users' names stay out of it, as its font may lack their letters."""
    if isinstance(result, Fit):
        if points is None:
            raise InputError("a fit does not keep its points: pass them too, as in plot(fit, points)")
        name, value = FORMS[type(result.element).__name__.lower()], result.form
        sheet = _of_element(Deviations(as_points(points, (2, 3)), result.element, result.contacts), Context())
    elif not isinstance(result, Check):
        raise InputError(f"only the fit of an element, or one check, can be plotted, not {type(result).__name__}")
    elif points is not None:
        raise InputError("a check is plotted with its own points: pass none")
    elif result.value is None:
        raise InputError(f"there is nothing to plot, as the check was not evaluated: {result.reason}")
    elif found := of_check(result):
        name, value, sheet = printable(result.characteristic).replace("_", " ").capitalize(), result.value, found
    else:
        raise InputError("this check holds no points to plot; those of a saved inspection never do")

    is_dimension = isinstance(result, Check) and result.limits[0] is not None
    sheet.title = f"{name} {number(value, 6 if is_dimension else 4)}"
    return sheet


def of_check(check: Check, units: str = "", places: int | None = None) -> Sheet | None:
    """The plot without a title, or None if the check holds nothing to draw."""
    if check.value is None:
        return None
    context = Context(units and unit_of(check, units), places, check.limits[1])
    if isinstance(check.deviations, Spots) and (check.limits[0] is None or len(check.holes) < 2):
        return spots.spots(check.deviations, context)
    if check.limits[0] is not None:
        return holes.sizes(check, context)
    lengths = {len(vector or ()) for hole in check.holes for vector in (hole.position, hole.deviation)}
    if lengths in ({2}, {3}):
        return holes.pattern(check, context)
    return _of_element(check.deviations, context) if isinstance(check.deviations, Deviations) else None


def _of_element(deviations: Deviations, context: Context) -> Sheet:
    points, element, contacts = deviations
    element.distances(points[:1])  # raises if the dimensions differ
    if max(contacts, default=0) >= len(points):
        raise InputError(f"these {len(points)} points are not the fitted ones, which reach row {max(contacts)}")
    in_plane = points.shape[1] == 2
    draw: Callable[..., Sheet] = profiles.line if isinstance(element, Line) and in_plane else _PLOTS[type(element)]
    return draw(element, deviations, context)
