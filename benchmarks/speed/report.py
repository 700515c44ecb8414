"""Puts what the studies find into the regions of the page."""

import math
import shutil

import numpy as np

from benchmarks import page


class Report:
    def __init__(self, quick):
        self.quick = quick
        self.largest = 10**6 if quick else 10**7
        self.folder = page.DOCS.parent / "build" / "speed" if quick else page.DOCS
        if quick:
            self.folder.mkdir(parents=True, exist_ok=True)
            shutil.copy(page.DOCS / "performance.md", self.folder)

    def show(self, region, text):
        print(f"{region}\n\n{text}\n", flush=True)
        page.replace(self.folder / "performance.md", region, text)


def power(count):
    return f"1e{round(math.log10(count))}"


def spread(ratios):
    """The median and the range. NaN stands for a time whose answer was wrong."""
    if np.isnan(ratios).any():
        return "**wrong**"
    least, median, most = (
        f"{own:.{0 if own >= 10 else 1 if own >= 1 else 2}f}" for own in np.quantile(ratios, [0, 0.5, 1])
    )
    return f"{median} ({least} to {most})"


def lead(theirs, ours):
    """How many times as fast we are. A loss is bold."""
    ratios = np.divide(theirs, ours)
    return f"**{spread(ratios)}**" if np.median(ratios) < 1 else spread(ratios)
