"""Still views of points without a model, as SVG paths."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.report.viewer.colours import BANDS, GREY, Scale
from minzone.report.viewer.sides import ABOVE, Camera, Label
from minzone.scan.picture import Picture

_MOST_DOTS = 2500  # beside each surface's extremes


class Sketch(NamedTuple):
    side: str
    outlines: str
    dots: list[tuple[str, str]]  # each band's colour and path, with the worst bands last
    dot_size: float
    axes: list[Label]


def sketches(picture: Picture, scale: Scale) -> Iterator[Sketch]:
    spots, lines = picture.spots.thinned(_MOST_DOTS), [line for _, line in picture.outlines]
    bands = np.where(np.isnan(spots.deviations), -1, scale.bands(spots.deviations))
    order = [-1, *sorted(range(len(BANDS)), key=lambda band: abs(band - len(BANDS) // 2))]
    size = float(np.clip(250 / np.sqrt(len(bands)), 4, 9))
    for side in ("+z", "-y") if spots.places[:, 2].any() else (ABOVE,):
        camera = Camera.facing(np.vstack([spots.places, *lines]), side)
        pixels = camera.pixels(spots.places)
        dots = [((*BANDS, GREY)[band], _path(pixels[bands == band], "M%d %dh0")) for band in order if band in bands]
        outlines = "".join("M" + _path(camera.pixels(line), "%d %d ") for line in lines)
        yield Sketch(side, outlines, dots, round(size, 1), camera.axis_labels)


def _path(pixels: Floats, each: str) -> str:
    return (each * len(pixels)) % tuple(np.rint(pixels[:, :2]).ravel().tolist())
