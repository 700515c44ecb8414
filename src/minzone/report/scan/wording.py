"""The sentences and decimals that the terminal and the page share."""

import math

from minzone.scan.face_summary import FaceSummary
from minzone.scan.summary import Summary

_PLACEMENTS = {
    "least squares": "at the least-squares alignment",
    "minimax": "at the minimax placement, since the least-squares one is out of tolerance",
    "chosen faces": "with the scan aligned on the chosen faces",
    "as given": "without any alignment",
}
_USUAL_PLACES = {"nm": 0, "um": 1, "mm": 4, "cm": 5, "m": 7, "in": 5}
_MOST_PLACES = 16


def places(summary: Summary) -> int:
    """The unit's usual decimals, or more if the profile would print as the tolerance that it exceeds."""
    size = summary.comparison._placed.nearest.size
    count = _USUAL_PLACES.get(summary.units or "", max(6 - round(math.log10(size)), 0))
    if summary.profile and (tolerance := summary.tolerance):
        value, count = summary.profile.value, max(count, 1 - math.floor(math.log10(tolerance)))
        while value > tolerance and round(value, count) == round(tolerance, count) and count < _MOST_PLACES:
            count += 1
    return min(count, _MOST_PLACES)


def percent(share: float) -> str:
    """Only all reads as 100%, and only nothing as 0%.

    >>> percent(0.999), percent(1.0), percent(0.001), percent(0.0)
    ('99%', '100%', '<1%', '0%')
    """
    return "<1%" if 0 < share < 0.01 else f"{math.floor(100 * share + 1e-9)}%"


def length(summary: Summary, value: float) -> str:
    return f"{value:z.{places(summary)}f} {summary.units or ''}".rstrip()


def placement(summary: Summary) -> str:
    return f"Deviations are shown {_PLACEMENTS[summary.shown]}. They are positive out of the material."


def are_all_judged(summary: Summary) -> bool:
    return all(face.judged for face in summary.faces)


def is_out(summary: Summary, face: FaceSummary) -> bool:
    return face.judged and summary.tolerance is not None and 2 * face.worst > summary.tolerance


def coverage(summary: Summary) -> str:
    judged = [face for face in summary.faces if face.judged]
    text = f"{percent(summary.covered)} of the model"
    if not are_all_judged(summary):
        text = f"{percent(summary.covered_judged)} of the chosen faces, and {text}"
    if missed := sum(not face.points for face in judged):
        text += f"; {missed:,} of {len(judged):,} faces {'has' if missed == 1 else 'have'} no point"
    return f"The scan covers {text}."


def finding(summary: Summary) -> str:
    """The profile against its tolerance, if there is one."""
    if not (profile := summary.profile):
        return ""
    value = length(summary, profile.value)
    if (bound := length(summary, profile.bound)) != value:
        value = f"between {bound} and {value}"
    subject = "The profile" if are_all_judged(summary) else "The profile of the chosen faces"
    how = "at the best placement" if profile.fitted else "at this fixed pose"
    return f"{subject} is {value} {how}, and {summary.tolerance:.12g} is allowed."


def counts(summary: Summary) -> str:
    left_out = ", ".join(f"{count:,} {reason}" for reason, count in summary.left_out.items())
    text = f"Points compared: {summary.points:,}, within a reach of {summary.reach:.4g} {summary.units or ''}".rstrip()
    return f"{text}. Left out: {left_out or 'none'}."
