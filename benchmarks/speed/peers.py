"""Each fit against its fastest peer, at each size. The work depends on the points, so each size has several sets."""

import math

import numpy as np
from matplotlib.figure import Figure

from benchmarks.page import image, table
from benchmarks.speed import check, tasks
from benchmarks.speed.data import generate
from benchmarks.speed.report import lead, power
from benchmarks.speed.timing import best

OURS = "minzone"
_TURNS = 3
_LONG = 0.3  # seconds: a turn that takes longer is not repeated, and a peer that does gets no larger set
_RIVAL = 3  # a peer that is so many times slower than the fastest on the first set gets no further one of that size


def run(report):
    counts = [10**exponent for exponent in range(2, 8) if 10**exponent <= report.largest]
    rows, curves = [], {}
    for task in tasks.TASKS:
        peers, row = [name for name, call in task.peers.items() if call], [task.name]
        for count in counts:
            sets = _sets(task, peers, count, 3 if report.quick or count > 10**6 else 5 if count > 10**5 else 9)
            row.append(lead([_fastest(times)[0] for times in sets], [times[OURS] for times in sets]))
            for name in sets[0]:
                seconds = np.median([times[name] for times in sets if name in times])
                curves.setdefault(task.name, {}).setdefault(name, []).append((count, seconds))
            peers = [name for name in peers if sets[0][name] < _LONG or name == _fastest(sets[0])[1]]
        rows.append(row)
    report.show("peers", table(["Times as fast, at so many points", *map(power, counts)], rows))
    report.show("plot", image(_plot(curves), "speed", "Time against points, for each fit", report.folder))


def _sets(task, peers, count, sets):
    first = _race(task, peers, generate(task.shape, count))
    rivals = [name for name in peers if first[name] < _RIVAL * _fastest(first)[0]]
    return [first, *(_race(task, rivals, generate(task.shape, count, seed=seed)) for seed in range(1, sets))]


def _fastest(times):
    """The time and name of the fastest peer with a right answer."""
    right = [(seconds, name) for name, seconds in times.items() if name != OURS and not math.isnan(seconds)]
    return min(right, default=(math.nan, ""))


def _race(task, peers, points):
    """Each solver's time, or NaN if its answer is wrong or, from minzone, unproved."""
    calls = {OURS: task.fit} | {name: task.peers[name] for name in peers}
    answers, times = {}, {name: [] for name in calls}
    for _ in range(_TURNS):  # in turns, since the machine's speed drifts
        for name, call in calls.items():
            answers[name], seconds = best(call, points)
            times[name].append(seconds)
        if sum(seconds[-1] for seconds in times.values()) > _LONG:
            break
    fit, answers[OURS] = answers[OURS], task.answer(answers[OURS])
    errors = dict(zip(answers, check.errors(task, points, list(answers.values())), strict=True))
    if fit.bound is not None and not fit.proved:
        errors[OURS] = math.inf
    return {name: min(times[name]) if errors[name] <= check.TOLERANCE else math.nan for name in calls}


def _plot(curves):
    canvas = Figure(figsize=(12, 6.6), layout="constrained")
    *panels, key = canvas.subplots(2, 4, sharey=True).flat
    names = dict.fromkeys(name for own in curves.values() for name in own if name != OURS)
    styles = {OURS: {"color": "black", "linewidth": 2.2}} | {name: {"color": f"C{k}"} for k, name in enumerate(names)}
    for axes, (title, own) in zip(panels, curves.items(), strict=True):
        for name, points in own.items():
            axes.loglog(*np.transpose(points), marker=".", **styles[name])
        axes.set(title=title, xlabel="Points")
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    for axes in panels[::4]:
        axes.set_ylabel("Time, s")
    for name, style in styles.items():
        key.plot([], [], label=name, **style)
    key.legend(loc="center", frameon=False)
    key.set_axis_off()
    return canvas
