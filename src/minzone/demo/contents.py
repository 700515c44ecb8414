"""The content of the demo's files, by name."""

import io

import numpy as np

from minzone.demo import plan
from minzone.demo.bracket import model, scan
from minzone.geometry.arrays import Floats


def flange_files(points: dict[str, Floats]) -> dict[str, bytes]:
    contents = {"plan.toml": plan()}
    for name, array in points.items():
        np.savetxt(text := io.BytesIO(), array, fmt="%.6f")
        contents[f"{name}.xyz"] = text.getvalue()
    return contents


def bracket_files() -> dict[str, bytes]:
    return {"bracket.step": model.step_file(), "scan.ply": scan.ply_file(scan.points())}
