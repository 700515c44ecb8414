"""A fit that is chosen by its shape's name, and its result as text, JSON and a plot."""

import inspect
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import minzone as mz
from minzone.errors import InputError, nearest
from minzone.fitting.result import Fit
from minzone.geometry.record import plain
from minzone.io.measurement import Measurement
from minzone.preparation.prepare import Prepared
from minzone.report.fit_text import FORMS, describe
from minzone.tasks.intake import in_file_rows

if TYPE_CHECKING:
    from minzone.simulation.uncertainty import Uncertainty

FORMAT_VERSION = 1


def fitter(shape: str) -> Callable[..., Any]:
    if shape not in FORMS:
        meant = {form.lower(): name for name, form in FORMS.items()}.get(shape.lower(), shape)
        raise InputError(f"there is no shape {shape!r}{nearest(meant, FORMS)}")
    function: Callable[..., Any] = mz.enclosing_ball if shape == "ball" else getattr(mz, f"fit_{shape}")
    return function


def options_for(shape: str, given: dict[str, Any]) -> dict[str, Any]:
    """Those that are not None. The shape's function must take them all."""
    options = {name: value for name, value in given.items() if value is not None}
    if (shape, options.get("criterion")) == ("ball", "mc"):
        del options["criterion"]
    for name in options.keys() - inspect.signature(fitter(shape)).parameters:
        flag = f"--no-{name}" if name in ("prove", "project") else f"--{name.replace('_', '-')}"
        raise InputError(f"{flag} does not go with a {shape}")
    return options


class Fitted(NamedTuple):
    shape: str
    options: dict[str, Any]
    read: Measurement
    ready: Prepared
    left_out: dict[str, int]
    own: Fit[Any]  # its rows count the prepared points
    spread: "Uncertainty | None" = None

    @property
    def fit(self) -> Fit[Any]:
        return in_file_rows(self.own, self.ready)

    @property
    def criterion(self) -> str:
        return "mc" if self.shape == "ball" else self.options.get("criterion") or "mz"

    @property
    def size(self) -> float:
        points = self.ready.points
        return float(np.ptp(points[:: len(points) // 1000 + 1], axis=0).max())

    def text(self) -> str:
        count, is_weighted = len(self.ready.points), "weights" in self.options
        return describe(self.fit, self.shape, self.criterion, count, self.size, self.read.units, is_weighted)

    def json_text(self) -> str:
        read, ready, spread = self.read, self.ready, self.spread
        head = {"version": FORMAT_VERSION, "shape": self.shape, "criterion": self.criterion}
        head |= {"points": len(ready.points), "units": read.units, "notes": [*read.notes, *ready.notes]}
        head |= {"outliers": ready.outliers.tolist(), "read": len(read.points) + read.dropped}
        tail = {"uncertainty": plain(spread.intervals), "simulation": plain(spread.simulation)} if spread else {}
        return json.dumps(head | {"left_out": self.left_out} | self.fit.to_dict() | tail, indent=2)

    def plot(self, format: str) -> bytes:
        from minzone.report.plots import choice, images  # Matplotlib is slow to load

        return images.image(choice.titled(self.own, self.ready.points), format)
