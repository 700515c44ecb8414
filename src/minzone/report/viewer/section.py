"""The part's section of a page: what templates/part.html shows, and the scene that goes with it."""

import base64
import io
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup

from minzone.report.viewer import assets, colours, scene
from minzone.report.viewer.sides import HEIGHT, WIDTH
from minzone.report.viewer.sketches import sketches
from minzone.scan.picture import Picture

_MOST_BYTES = 9_500_000  # of a page, so that it goes by mail
_PLACE = "<!--scene-->"  # users' text cannot say this, since it is escaped


class Choice(NamedTuple):
    """An entry of the list beside the part: a check, or a face."""

    subject: Any
    faces: list[int]
    worst: list[int]  # those of them to turn to
    datums: dict[str, list[int]]
    tolerance: float | None  # the width of a zone about the surface that goes with it


class Section:
    place, colours, size = Markup(_PLACE), colours, (WIDTH, HEIGHT)

    def __init__(
        self,
        picture: Picture,
        scale: colours.Scale,
        choices: list[Choice],
        sides: Iterable[str],
        numbered: Sequence[int],
    ) -> None:
        """A model's still views are taken from these `sides`, and show the numbers of the first of those faces."""
        self.picture, self.scale, self.choices = picture, scale, choices
        self.script, self.style = Markup(assets.script("report")), Markup(assets.style("report"))
        self.permission = Markup(assets.permission(self.script))
        self.views, self.sketches = [], []
        if picture.model:
            from minzone.report.viewer.stills import views

            self.views = [(own, _png(own.image)) for own in views(picture, picture.model, scale, sides, numbered)]
        else:
            self.sketches = list(sketches(picture, scale))

    def completed(self, page: str) -> bytes:
        """The scene gets the room that the rest of the page leaves."""
        content = page.encode()
        return content.replace(_PLACE.encode(), scene.within(self.picture, _MOST_BYTES - len(content)).encode())


def _png(image: np.ndarray) -> Markup:
    from PIL import Image

    buffer = io.BytesIO()
    Image.fromarray(image).save(buffer, "png")
    return Markup(base64.b64encode(buffer.getvalue()).decode())
