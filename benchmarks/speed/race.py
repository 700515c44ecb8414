"""One task on one set of points: every solver timed, and every answer checked."""

import math
from typing import NamedTuple

from benchmarks.page import milliseconds, table
from benchmarks.speed import check
from benchmarks.speed.timing import best, guarded

OURS, SINGLE = "minzone", "minzone, 1 thread"
CAP = 0.3  # seconds: a peer that takes longer gets no larger set
LIMIT = 5  # seconds: a peer is stopped here


class Entry(NamedTuple):
    seconds: float = math.nan
    fault: str = ""

    @property
    def counted(self):
        """The time, if the answer was right."""
        return math.nan if self.fault else self.seconds

    def __str__(self):
        if math.isnan(self.seconds):
            return self.fault
        return milliseconds(self.seconds) + (f" (**{self.fault}**)" if self.fault else "")


def race(task, points, peers=()):
    """An entry for minzone on all threads and on one, and for each of the named peers."""
    entries, answers = {}, {}
    for name, threads in [(OURS, None), (SINGLE, 1)]:
        fit, seconds = best(task.fit, points, threads=threads)
        entries[name], answers[name] = Entry(seconds, unproved(fit)), task.answer(fit)
    for name in peers:
        if not task.peers[name]:
            entries[name] = Entry(fault="not installed")
            continue
        try:
            answers[name], seconds = guarded(task.peers[name], points, LIMIT)
            entries[name] = Entry(seconds)
        except TimeoutError:
            entries[name] = Entry(fault=f"over {1000 * LIMIT:,}")
        except EOFError:
            entries[name] = Entry(fault="**failed**")
    for name, error in zip(answers, check.errors(task, points, list(answers.values())), strict=True):
        entries[name] = entries[name]._replace(fault=wrong(error) or entries[name].fault)
    return entries


def wrong(error):
    return "" if error <= check.TOLERANCE else f"wrong by {error:.0e}"


def unproved(fit):
    return "" if fit.proved or fit.bound is None else "unproved"


def within_cap(task, entries):
    """The peers that may go on."""
    return [
        name
        for name in task.peers
        if name in entries and (entries[name].seconds <= CAP or entries[name].fault == "not installed")
    ]


def lead(task, entries):
    """The time of the fastest peer with a right answer, over minzone's."""
    times = [entries[name].counted for name in task.peers if name in entries]
    return min((time for time in times if not math.isnan(time)), default=math.nan) / entries[OURS].counted


def race_table(task, labelled):
    """One row for each labelled race."""
    names = list(next(iter(labelled.values())))
    rows = []
    for label, entries in labelled.items():
        ratio = lead(task, entries)
        verdict = "" if math.isnan(ratio) else f"{ratio:.1f}" if ratio >= 1 else f"**{ratio:.2f}, lost**"
        rows.append([label, *(str(entries.get(name, "")) for name in names), verdict])
    return table([task.name, *names, "Lead"], rows)
