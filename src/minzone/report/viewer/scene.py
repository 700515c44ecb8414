"""A picture as the plain data that the viewer's script reads. static/scene.js unpacks it."""

import base64
import json
import zlib
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from minzone.cad.model import FaceKind, Model, face_numbers, size_of
from minzone.geometry.arrays import Floats
from minzone.report.viewer import colours
from minzone.report.viewer.simplify import simplified
from minzone.report.wording import printable
from minzone.scan.coverage import gap_of, spacing_of
from minzone.scan.picture import NO_SPOTS, Picture, Spots

_MOST_TRIANGLES, _FEWEST_TRIANGLES, _FEWEST_SPOTS = 200_000, 20_000, 10_000
_CLOSING = 1.25  # times the spacing closes the pinholes that points at random leave
_STEPS = 2**16 - 1  # a coordinate is one of so many, across the box about everything


def of_model(model: Model) -> dict[str, Any]:
    """A model alone, to choose its faces."""
    return of_picture(Picture(model, NO_SPOTS))


def within(picture: Picture, room: int) -> str:
    """As JSON for a `script` element, and thinned until that has at most so many bytes or little is left."""
    triangles = min(len(picture.model.triangles), _MOST_TRIANGLES) if picture.model else 0
    spots = len(picture.spots.places)
    while True:
        scene = of_picture(picture._replace(spots=picture.spots.thinned(spots)), triangles)
        text = json.dumps(scene, separators=(",", ":")).replace("<", "\\u003c")
        if len(text) <= room or (spots <= _FEWEST_SPOTS and triangles <= _FEWEST_TRIANGLES):
            return text
        share = min(0.9 * room / len(text), 0.8)
        spots, triangles = max(int(share * spots), _FEWEST_SPOTS), max(int(share * triangles), _FEWEST_TRIANGLES)


def of_picture(picture: Picture, most_triangles: int = _MOST_TRIANGLES) -> dict[str, Any]:
    mesh = simplified(picture.model, most_triangles) if picture.model else None
    vertices, lines = mesh.vertices if mesh else NO_SPOTS.places, [line for _, line in picture.outlines]
    beyond = np.vstack([picture.beyond, picture.sunk.places])
    part = np.vstack([vertices, picture.spots.places, *lines])
    if len(beyond):  # what lies far off is not worth the precision that it would cost
        margin = np.ptp(part, axis=0).max()
        beyond = beyond[((beyond > part.min(axis=0) - margin) & (beyond < part.max(axis=0) + margin)).all(axis=1)]
    everything = np.vstack([part, beyond])
    corner, step = everything.min(axis=0), float(np.ptp(everything, axis=0).max() or 1.0) / _STEPS

    def places(points: Floats) -> str:
        return _packed(np.rint((points - corner) / step).clip(0, _STEPS), "<u2")

    def spots(own: Spots) -> dict[str, str]:
        own = own.where(np.argsort(own.owners, kind="stable"))
        deviations = _packed(own.deviations, "<f4")
        return {"places": places(own.places), "deviations": deviations, "owners": _packed(own.owners, "<u4")}

    scene = {
        "corner": corner.tolist(),
        "step": step,
        "bands": colours.BANDS,
        "bandEnds": colours.BAND_ENDS,
        "grey": colours.GREY,
        "spots": spots(picture.spots),
        "peaks": spots(picture.peaks),
        "beyond": places(beyond),
        "outlines": [[owner, len(line)] for owner, line in picture.outlines],
        "outlinePlaces": places(np.vstack([NO_SPOTS.places, *lines])),
        "vertices": places(vertices),
        "triangles": _packed(mesh.triangles if mesh else [], "<u4"),
        "triangleOwners": _packed(mesh.owners if mesh else [], "<u4"),
    }
    if not (mesh and picture.model):
        numbers = _packed(np.arange(1, len(picture.names) + 1), "<f8")
        return scene | {"numbers": numbers, "names": list(map(printable, picture.names))}
    kinds = get_args(FaceKind)
    return scene | {
        "numbers": _packed(face_numbers(picture.model), "<f8"),
        "kindNames": kinds,
        "kinds": _packed([kinds.index(face.kind) for face in picture.model.faces], "u1"),
        "gap": patch_radius(picture.spots, picture.model),
        "meshError": mesh.error,
    }


def patch_radius(spots: Spots, model: Model) -> float:
    """How far a point colours its face. Beyond that, the face counts as not scanned."""
    return gap_of(_CLOSING * spacing_of(spots.places), size_of(model))


def _packed(values: ArrayLike, kind: str) -> str:
    """All first bytes, then all second ones, and so on: like bytes side by side deflate better."""
    array = np.ascontiguousarray(values, kind).ravel()
    planes = array.view(np.uint8).reshape(len(array), array.itemsize).T
    return base64.b64encode(zlib.compress(planes.tobytes(), 1)).decode()
