"""Still views of a model. Each place has the colour of the nearest point that was scanned on its face."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_cdt
from scipy.spatial import KDTree

from minzone.cad.model import Model
from minzone.cad.topology import area_normals, units
from minzone.geometry.arrays import Floats, Indices
from minzone.report.viewer.colours import BLACK, Scale, rgb
from minzone.report.viewer.raster import Raster, rasterised
from minzone.report.viewer.scene import patch_radius
from minzone.report.viewer.sides import HEIGHT, WIDTH, Camera, Label
from minzone.scan.picture import Picture, Spots, joined
from minzone.solve.threads import available

_LIGHT = np.array([-0.3, -0.4, 0.866])  # from the upper left
_JUMP = 12  # pixels of depth between neighbours make an outline
_LABELS, _ROOM = 10, 4  # faces get their number, if they show so many pixels on every side of it

Image = NDArray[np.uint8]


class View(NamedTuple):
    side: str
    image: Image  # rows, columns, and red, green and blue
    labels: list[Label]  # the numbers of the worst faces
    axes: list[Label]  # where a unit step along each of the model's axes leads


def views(picture: Picture, model: Model, scale: Scale, sides: Iterable[str], ranking: Sequence[int]) -> list[View]:
    """`ranking` lists the faces that are to be numbered, by their places in the model's list."""
    sunk, gap = picture.sunk, patch_radius(picture.spots, model)
    spots = joined([picture.spots, picture.peaks.where(np.abs(picture.peaks.deviations) > scale.limit)])
    normals = units(area_normals(model.vertices, model.triangles))

    def view(side: str) -> View:
        camera = Camera.facing(model.vertices, side)
        raster = rasterised(camera.pixels(model.vertices), model.triangles, WIDTH, HEIGHT)
        owners = np.append(model.triangle_faces, -1)[raster.triangles]
        facing = spots.where(spots.normals @ camera.axes[2] > -0.1)
        places = camera.pixels(facing.places)
        colours = scale.colours(_deviations(raster, owners, places, facing, max(gap * camera.zoom, 2.0)))
        is_edge = _edges(owners, raster.depths)
        image = _shaded(colours, raster, is_edge, normals @ camera.axes.T)
        # A point out of tolerance may be nearest to no pixel, so each is drawn as well, and the worst last.
        out = np.flatnonzero(np.abs(facing.deviations) > scale.limit)
        out = out[np.abs(facing.deviations[out]).argsort()]
        _draw(image, raster, places[out], scale.colours(facing.deviations[out]))
        black = np.array(rgb(BLACK), np.uint8)
        _draw(image, raster, camera.pixels(picture.beyond), black)
        _draw(image, raster, camera.pixels(sunk.places[sunk.normals @ camera.axes[2] > 0]), black)
        labels = [Label(str(model.faces[owner].number), *place) for owner, place in _rooms(owners, is_edge, ranking)]
        return View(side, image, labels, camera.axis_labels)

    with ThreadPoolExecutor(available()) as threads:
        return list(threads.map(view, sides))


def _shaded(colours: Image, raster: Raster, is_edge: np.ndarray, normals: Floats) -> Image:
    """On white, and so lightly that a band stays recognisable. `normals` are the triangles', in the camera's axes."""
    is_model = raster.triangles >= 0
    light = np.where(is_model, 0.85 + 0.15 * np.abs(normals @ _LIGHT)[raster.triangles], 1.0)
    shaded: Floats = np.where(is_model[..., None], colours, 255) * np.where(is_edge, 0.55, light)[..., None]
    return shaded.astype(np.uint8)


def _deviations(raster: Raster, owners: Indices, places: Floats, spots: Spots, gap: float) -> Floats:
    """For each pixel, that of the nearest point of its own face, or NaN if there is none within `gap` pixels."""
    found, apart = np.full(owners.shape, np.nan), 2 * gap
    rows, columns = np.nonzero(owners >= 0)
    tree = KDTree(np.column_stack([places, apart * spots.owners]), balanced_tree=False)
    wanted = np.column_stack([columns, rows, raster.depths[rows, columns], apart * owners[rows, columns]])
    found[rows, columns] = np.append(spots.deviations, np.nan)[tree.query(wanted, distance_upper_bound=gap)[1]]
    return found


def _edges(owners: Indices, depths: Floats) -> np.ndarray:
    """The pixels at which another face begins, or the depth jumps."""
    is_edge, finite = np.zeros(owners.shape, bool), np.where(owners < 0, 0.0, depths)
    is_edge[1:] |= (np.diff(owners, axis=0) != 0) | (np.abs(np.diff(finite, axis=0)) > _JUMP)
    is_edge[:, 1:] |= (np.diff(owners, axis=1) != 0) | (np.abs(np.diff(finite, axis=1)) > _JUMP)
    return is_edge


def _draw(image: Image, raster: Raster, places: Floats, colours: Image) -> None:
    """Dots of two by two pixels, for the places that the model does not hide."""
    is_inside = ((places[:, :2] >= 0) & (places[:, :2] < [WIDTH - 1, HEIGHT - 1])).all(axis=1)
    places, colours = places[is_inside], np.broadcast_to(colours, places.shape)[is_inside]
    columns, rows = places[:, :1].astype(int) + [0, 1, 0, 1], places[:, 1:2].astype(int) + [0, 0, 1, 1]
    is_seen = places[:, 2] + 0.5 >= raster.depths[rows, columns].min(axis=1)
    image[rows[is_seen], columns[is_seen]] = colours[is_seen, None]


def _rooms(owners: Indices, is_edge: np.ndarray, ranking: Sequence[int]) -> Iterator[tuple[int, tuple[int, int]]]:
    """The first faces of the ranking that have room for a number, each with its roomiest column and row."""
    room = distance_transform_cdt(~is_edge & (owners >= 0), "taxicab").ravel()
    pixels = np.flatnonzero(room >= _ROOM)
    pixels = pixels[room[pixels].argsort(kind="stable")]
    roomiest = dict(zip(owners.ravel()[pixels].tolist(), pixels.tolist(), strict=True))  # the last of each stays
    taken: list[tuple[int, int]] = []
    for owner in (owner for owner in ranking if owner in roomiest):
        row, column = divmod(roomiest[owner], WIDTH)
        if len(taken) < _LABELS and all(abs(column - x) > 40 or abs(row - y) > 16 for x, y in taken):
            taken.append((column, row))
            yield owner, taken[-1]
