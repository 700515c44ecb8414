"""Reading a report's 3-D view off the screen."""

import json
import os
import shutil

import numpy as np
import pytest

from minzone.report.viewer.colours import BANDS, GREY, rgb

needs_chromium = pytest.mark.skipif(
    not shutil.which("chromium") and os.environ.get("CI") != "true", reason="Chromium is absent"
)
NAMES = [*range(-4, 5), "grey"]  # the bands count from the middle one; beyond 2 they are out of tolerance


def band_at(screen, place):
    """The colour of the scale that is nearest to a pixel's, under any of the shades that light gives it."""
    palette = np.array([rgb(colour) for colour in (*BANDS, GREY)], float)
    shaded = palette * (1 - np.linspace(0, 1, 11)[:, None, None] * [0.12, 0.15, 0.11])
    apart = np.abs(shaded - screen[int(place["y"]), int(place["x"])]).max(axis=2).min(axis=0)
    return NAMES[apart.argmin()] if apart.min() < 12 else None


class Report:
    def __init__(self, browser, path):
        self.browser, self.requests = browser, browser.open(path)
        browser.wait_for("part.viewer !== undefined")

    def screen(self):
        self.browser.wait_for("part.viewer.isAtRest")
        return self.browser.screenshot()

    def pixel_at(self, point):
        return self.browser.evaluate(f"part.viewer.pixelAt({json.dumps(list(point))})")

    def pixel_of(self, face):
        return self.browser.evaluate(f"part.viewer.pixelOf({face})")

    def band(self, point):
        place = self.pixel_at(point)
        return band_at(self.screen(), place)

    def tip(self, place):
        self.browser.wait_for("part.viewer.isAtRest")
        self.browser.mouse("mouseMoved", **place)
        return self.browser.evaluate("document.querySelector('.tip:not([hidden])')?.textContent")

    def texts(self, selector):
        """Of the elements that show."""
        shown = f"[...document.querySelectorAll({selector!r})].filter(one => one.checkVisibility())"
        return self.browser.evaluate(f"{shown}.map(one => one.textContent.trim().replace(/\\s+/g, ' '))")

    def focus(self, selector):
        self.browser.evaluate(f"document.querySelector({selector!r}).focus()")
