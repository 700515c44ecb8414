"""The colours of a colour bar, by level."""

import numpy as np
from PIL import Image

from minzone.geometry.arrays import Floats, Indices
from minzone.report.plots.sheet import ColourBar
from minzone.report.plots.svg.ticks import widened

LEVELS = 96  # and one more, which is blank

# Viridis, by van der Walt, Smith and Firing (CC0), at even steps.
_VIRIDIS = bytes.fromhex(
    "440154 48186a 472d7b 424086 3b528b 33638d 2c728e 26828e 21918c "
    "1fa088 28ae80 3fbc73 5ec962 84d44b addc30 d8e219 fde725"
)
_KNOWN = np.frombuffer(_VIRIDIS, np.uint8).reshape(-1, 3)
_PLACES = (np.arange(LEVELS) + 0.5) / LEVELS * (len(_KNOWN) - 1)
_PALETTE = np.rint([np.interp(_PLACES, range(len(_KNOWN)), part) for part in _KNOWN.T]).T.astype(np.uint8)
COLOURS = [f"#{colour.tobytes().hex()}" for colour in _PALETTE]


def levels_of(values: Floats, bar: ColourBar) -> Indices:
    low, high = widened(bar.low, bar.high)
    levels = np.clip((values - low) / (high - low) * LEVELS, 0, LEVELS - 1)
    return np.where(np.isnan(values), LEVELS, levels).astype(np.int64)


def picture_of(levels: Indices) -> Image.Image:
    """From rows of levels, the top one first."""
    picture = Image.fromarray(np.ascontiguousarray(levels, np.uint8))
    picture.putpalette(_PALETTE.tobytes() + b"\xff\xff\xff")
    picture.info["transparency"] = LEVELS
    return picture
