"""The flange of Hutzschenreuter, Härtig and Schmidt: two datums, then a gauge of ten pins."""

from benchmarks.page import milliseconds, table
from benchmarks.speed.race import Entry, wrong
from benchmarks.speed.timing import best
from minzone.reference import generate_flange
from minzone.reference.comparison import errors
from minzone.reference.validation import fit_flange


def run(report):
    name = "DS1" if report.quick else "DS6"
    flange = generate_flange(name)
    parts = list(flange.parts().values())
    read = best(lambda: [part.sum() for part in parts])[1]
    entries = []
    for threads in (None, 1):
        result, seconds = best(fit_flange, parts, flange.positions, flange.diameter, threads=threads)
        fault = wrong(max(errors(flange.answer(), result).values())) or ("" if result["proved"] else "unproved")
        entries.append(Entry(seconds, fault))
    row = [name, sum(map(len, parts)), *map(str, entries), milliseconds(read)]
    report.show("flange", table(["Set", "Points", "All threads, ms", "1 thread, ms", "`points.sum()`, ms"], [row]))
    report.at_most(f"The {name} flange against `points.sum()`", entries[0].counted / read, 6)
