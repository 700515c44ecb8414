"""How far the checks of a part are taken."""

from enum import Enum, auto


class Depth(Enum):
    GLANCE = auto()  # local optima, which suffice for a model's own perfect points
    VALUES = auto()  # the same values as a report has, for a trial: noise may move an optimum to another basin
    REPORT = auto()  # with all that explains a value and does not move it

    @property
    def proves(self) -> bool:
        return self is not Depth.GLANCE

    @property
    def details(self) -> bool:
        return self is Depth.REPORT
