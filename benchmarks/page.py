"""Tables, plots and timings for the measured pages under docs/."""

import platform
import re
import time
from pathlib import Path

import numpy as np
import scipy
from matplotlib.figure import Figure

from minzone.solve.threads import available

DOCS = Path(__file__).parents[1] / "docs"


def replace(path, region, text):
    """Puts `text` between the marks <!-- region --> and <!-- /region -->."""
    start, end = f"<!-- {region} -->", f"<!-- /{region} -->"
    head, _, rest = path.read_text(encoding="utf-8").partition(start)
    _, found, tail = rest.partition(end)
    if not found:
        raise SystemExit(f"{path} lacks the marks {start} and {end}")
    path.write_text(f"{head}{start}\n{text}\n{end}{tail}", encoding="utf-8")


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _cell(value):
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "**no**"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float | np.floating):
        return f"{value:.1e}" if value else "0"
    return value


def milliseconds(seconds):
    """To three digits or more."""
    return f"{1e3 * seconds:,.0f}" if seconds >= 0.1 else f"{1e3 * seconds:#.3g}"


def timed(function, *arguments, repeats=3):
    """The result, and the shortest of several runs in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function(*arguments)
        times.append(time.perf_counter() - start)
    return result, min(times)


def figure(columns=1, **options):
    canvas = Figure(figsize=(2.4 + 3.6 * columns, 3.6), layout="constrained")
    axes = canvas.subplots(1, columns, **options)
    for each in canvas.axes:
        each.grid(alpha=0.3)
        each.spines[["top", "right"]].set_visible(False)
    return canvas, axes


def image(canvas, name, description, folder=DOCS):
    """Saves a plot, and gives the Markdown that shows it."""
    (folder / "images").mkdir(exist_ok=True)
    canvas.savefig(folder / "images" / f"{name}.png", dpi=100, metadata={"Software": None})
    return f"![{description}](images/{name}.png)"


def machine():
    cpuinfo = Path("/proc/cpuinfo")
    named = cpuinfo.exists() and re.search(r"model name\s*: (.*)", cpuinfo.read_text())
    return (
        f"Measured on {available()} cores ({named[1] if named else platform.machine()}), with {platform.system()}, "
        f"Python {platform.python_version()}, NumPy {np.__version__} and SciPy {scipy.__version__}."
    )
