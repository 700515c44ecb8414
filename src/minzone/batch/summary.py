"""What a batch found, part by part and check by check."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from minzone._version import __version__
from minzone.errors import MinzoneError
from minzone.inspection.capability import Capability, capability
from minzone.inspection.results import Check, Inspection
from minzone.report.wording import half_width, known_limits, title

FORMAT_VERSION = 1
CAVEAT = (
    "Cp and Cpk assume a stable process and normally distributed values. Form, orientation, position and runout have "
    "one limit and are skewed: they have no Cp, and more parts may exceed the limit than their Cpk suggests."
)
_WORDS = {"error": "not inspected", "fail": "failed", "undecided": "undecided", "pass": "passed"}  # the worst first


class PartResult(NamedTuple):
    """One part. It has either an inspection or an error; `files` are names in the output folder, by format."""

    name: str
    path: Path
    inspection: Inspection | None
    error: str | None
    files: dict[str, str]
    skipped: bool
    cause: MinzoneError | None = None  # of the error

    @property
    def verdict(self) -> str:
        return self.inspection.verdict if self.inspection else "error"

    @property
    def checks(self) -> tuple[Check, ...]:
        return self.inspection.checks if self.inspection else ()


class CheckSeries(NamedTuple):
    """One of the plan's checks over the batch. `checks` has one for each part, None if that was not inspected."""

    number: int
    first: Check
    checks: list[Check | None]
    verdicts: Counter[str]
    figures: Capability


@dataclass(frozen=True)
class Summary:
    name: str
    units: str
    plan_hash: str
    entries: list[PartResult]
    software: str = f"minzone {__version__}"

    @cached_property
    def counts(self) -> dict[str, int]:
        return {verdict: sum(entry.verdict == verdict for entry in self.entries) for verdict in _WORDS}

    @property
    def verdict(self) -> str:
        return next(verdict for verdict, count in self.counts.items() if count)

    @property
    def tally(self) -> str:
        return ", ".join(f"{count:,} {_WORDS[verdict]}" for verdict, count in self.counts.items() if count)

    @cached_property
    def columns(self) -> list[CheckSeries]:
        columns = []
        for k, found in enumerate(zip(*(entry.checks for entry in self.entries if entry.checks), strict=True)):
            checks = [entry.checks[k] if entry.checks else None for entry in self.entries]
            columns.append(
                CheckSeries(k + 1, found[0], checks, Counter(one.verdict for one in found), capability(found))
            )
        return columns

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": FORMAT_VERSION,
            "verdict": self.verdict,
            "name": self.name,
            "units": self.units,
            "software": self.software,
            "counts": self.counts,
            "parts": [_part(entry) for entry in self.entries],
            "checks": [_check(column) for column in self.columns],
            "caveat": CAVEAT,
        }


def _part(entry: PartResult) -> dict[str, Any]:
    return {
        "part": entry.name,
        "path": str(entry.path),
        "verdict": entry.verdict,
        "error": entry.error,
        "skipped": entry.skipped,
        "files": entry.files,
        "values": [check.value for check in entry.checks],
        "half_widths": [half_width(check) for check in entry.checks],
    }


def _check(column: CheckSeries) -> dict[str, Any]:
    check = column.first
    return {
        "feature": check.feature,
        "characteristic": check.characteristic,
        "title": title(check),
        "limits": list(known_limits(check)),
        "name": check.name,
        "source": check.source,
        "counts": {verdict: column.verdicts[verdict] for verdict in ("fail", "undecided", "pass")},
        **column.figures.to_dict(),
    }
