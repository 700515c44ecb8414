"""Time against the number of points, on random shells."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.page import image, milliseconds, table
from benchmarks.speed import tasks
from benchmarks.speed.data import generate
from benchmarks.speed.race import OURS, SINGLE, race, race_table, within_cap
from benchmarks.speed.report import power
from benchmarks.speed.timing import best

_OVER_SUM = [(tasks.BALL, 3), (tasks.PLANE, 4), (tasks.CIRCLE, 4), (tasks.SPHERE, 4), (tasks.CYLINDER, 6)]


def run(report):
    counts = [10**exponent for exponent in range(2, 8) if 10**exponent <= report.largest]
    races, sums = {task.name: {} for task in tasks.TASKS}, {}
    for shape, sharing in tasks.by_shape().items():
        for count in counts:
            points = generate(shape, count)
            sums[shape, count] = best(points.sum)[1]
            for task in sharing:
                smaller = races[task.name].get(count // 10)
                races[task.name][count] = race(task, points, within_cap(task, smaller) if smaller else task.peers)

    tables = [race_table(task, {power(count): races[task.name][count] for count in counts}) for task in tasks.TASKS]
    report.show("sizes", "\n\n".join(tables))
    report.show("plot", image(_plot(races, sums), "speed", "Time against points, for each fit", report.folder))
    report.show("sums", _over_sum(races, sums, report.largest))
    _targets(report, races, sums, counts[-1])


def _over_sum(races, sums, count):
    rows = []
    for task in tasks.TASKS:
        entries, read = races[task.name][count], sums[task.shape, count]
        rows.append(
            [task.name, milliseconds(read), *(f"{entries[name].counted / read:.1f}" for name in (OURS, SINGLE))]
        )
    return table([f"{power(count)} points", "`points.sum()`, ms", "All threads, in sums", "1 thread, in sums"], rows)


def _targets(report, races, sums, largest):
    for task, limit in _OVER_SUM:
        ratio = races[task.name][largest][OURS].counted / sums[task.shape, largest]
        report.at_most(f"{task.name} against `points.sum()`, {power(largest)} points", ratio, limit)


def _plot(races, sums):
    canvas = Figure(figsize=(12, 6.6), layout="constrained")
    *panels, key = canvas.subplots(2, 4, sharey=True).flat
    peers = dict.fromkeys(name for task in tasks.TASKS for name in task.peers)
    styles = {OURS: {"color": "black", "linewidth": 2.2}, SINGLE: {"color": "black", "linestyle": "--"}}
    styles |= {name: {"color": f"C{index}"} for index, name in enumerate(peers)}
    read = {"color": "gray", "linestyle": ":"}
    for axes, task in zip(panels, tasks.TASKS, strict=True):
        counts = np.array(list(races[task.name]))
        axes.loglog(counts, [sums[task.shape, count] for count in counts], **read)
        for name in [*task.peers, SINGLE, OURS]:
            entries = {count: each[name] for count, each in races[task.name].items() if name in each}
            axes.plot(list(entries), [entry.seconds for entry in entries.values()], **styles[name])
            for count, entry in entries.items():
                axes.plot(count, entry.seconds, "x" if entry.fault else ".", color=styles[name]["color"])
        axes.set(title=task.name, xlabel="Points", ylim=(1e-5, 10))
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    for axes in panels[::4]:
        axes.set_ylabel("Time, s")
    for name, style in (styles | {"points.sum()": read}).items():
        key.plot([], [], label=name, **style)
    key.plot([], [], "x", color="gray", label="wrong or unproved")
    key.legend(loc="center", frameon=False)
    key.set_axis_off()
    return canvas
