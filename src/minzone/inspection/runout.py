"""Runout: what a dial gauge would read while the part turns about the datum axis."""

import numpy as np

from minzone.geometry.elements import Circle, Cylinder, Element, Plane
from minzone.geometry.frames import Frame, Z
from minzone.geometry.sections import Sections, cut
from minzone.inspection.part import Part
from minzone.inspection.plan import Requirement
from minzone.inspection.results import Deviations
from minzone.inspection.surface import Surface
from minzone.inspection.verdicts import Value


def runout(part: Part, check: Requirement, surface: Surface) -> Value:
    system, axial = part.system(check.references), surface.feature.shape == "plane"
    local = Frame(system.axis(), system.z).local(surface.points)
    radii = np.hypot(local[:, 0], local[:, 1])
    readings = local[:, 2] if axial else radii
    rule = f"range of the {'axial' if axial else 'radial'} readings"
    sections = Sections([np.arange(len(local))], False)
    if check.characteristic == "circular_runout":
        angles = np.arctan2(local[:, 1], local[:, 0])
        sections = cut(radii, angles, radii.max(), surface.feature.sections) if axial else surface.sections
        rule += f", worst of {sections.describe()}"
    rows = max(sections.rows, key=lambda rows: float(np.ptp(readings[rows])))
    readings, level = readings[rows], (readings[rows].max() + readings[rows].min()) / 2
    element: Element = Plane(level * Z, Z) if axial else Cylinder(0 * Z, Z, level)
    points = local[rows]
    if not axial and (check.characteristic == "circular_runout" or surface.is_ring):
        element, points = Circle(np.zeros(2), level), points[:, :2]
    shown = Deviations(points, element, [int(readings.argmin()), int(readings.argmax())])
    doubts = [f"{surface.name} has too few points to show runout"] * (len(rows) < 3)
    return system.bearing(Value.exactly(np.ptp(readings), rule, shown).resting_on(doubts, sections.warnings))
