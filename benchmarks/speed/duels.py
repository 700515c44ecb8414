"""The targets against peers. Both sides' work depends on their luck with the points, so each gets several sets."""

import math

import numpy as np

from benchmarks.page import milliseconds, table
from benchmarks.speed import check, tasks
from benchmarks.speed.data import generate
from benchmarks.speed.race import OURS, unproved, wrong
from benchmarks.speed.report import power
from benchmarks.speed.timing import best

# The task, the peer (None: the fastest of all), the count of points, and the lead that is wanted.
_DUELS = [
    *((task, None, 10**n, 5 if n >= 5 else 1) for task in (tasks.BALL, tasks.DISC) for n in (3, 5, 6, 7)),
    (tasks.CIRCLE, tasks.SUBSET, 10**6, 10),
    (tasks.CIRCLE, tasks.SUBSET, 10**2, 1),
    (tasks.CYLINDER, tasks.SUBSET, 10**6, 5),
    (tasks.LS_CYLINDER, "least_squares", 10**6, 20),
]
_SETS, _TURNS = 9, 3
_LONG = 0.5  # seconds: where one turn of the peers takes longer, a third of the sets and one turn must do


def run(report):
    rows = []
    for task, peer, count, wanted in _DUELS:
        if count > report.largest:
            continue
        peers = {name: call for name, call in task.peers.items() if call and peer in (None, name)}
        duels = []
        for seed in range(_SETS):
            ours, theirs, long = _duel(task, peers, generate(task.shape, count, seed=seed))
            duels.append((ours, theirs))
            if (long or report.quick) and len(duels) >= _SETS // 3:
                break
        ours, theirs = np.transpose(duels)
        leads, work = theirs / ours, f"{task.name} against {peer or 'the fastest peer'}, {power(count)} points"
        times = [milliseconds(np.median(seconds)) for seconds in (ours, theirs)]
        rows.append([work, len(leads), *times, *(f"{lead:.1f}" for lead in np.quantile(leads, [0, 0.5, 1]))])
        report.at_least(work, np.median(leads), wanted)
    report.show("duels", table(["Work", "Sets", "minzone, ms", "Peer, ms", "Least lead", "Median", "Most"], rows))


def _duel(task, peers, points):
    """minzone's time and the fastest right peer's, NaN where there is no right answer; and whether it took long."""
    answers, times = {}, {name: [] for name in (OURS, *peers)}
    for _ in range(_TURNS):  # in turns, since the machine's speed drifts
        for name, call in {OURS: task.fit, **peers}.items():
            answers[name], seconds = best(call, points)
            times[name].append(seconds)
        if long := sum(seconds[-1] for seconds in times.values()) > _LONG:
            break
    fit, answers[OURS] = answers[OURS], task.answer(answers[OURS])
    errors = check.errors(task, points, list(answers.values()))
    right = {name: min(times[name]) for name, error in zip(answers, errors, strict=True) if not wrong(error)}
    ours = right.pop(OURS, math.nan)
    return math.nan if unproved(fit) else ours, min(right.values(), default=math.nan), long
