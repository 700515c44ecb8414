"""The generated points meet the conditions in reference/surfaces.py. No test here calls the solver."""

import ast
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from minzone import MinzoneError, reference
from minzone.reference import generate, generate_flange, suite
from minzone.reference.flange import DATA_SETS

ROUNDING = 3e-13


def sharpness(high, low=None):
    """The radius of the largest ball about zero in the hull of the differences; negative if zero is outside."""
    points = high if low is None else (high[:, None] - low).reshape(-1, high.shape[1])
    if points.shape[1] == 1:
        return min(points.max(), -points.min())
    return -ConvexHull(points).equations[:, -1].max()


def across(vector):
    return np.linalg.svd(vector[None])[2][1:].T


def check_optimum(data):
    element, contacts = data.element, data.points[data.contacts]
    distances = element.distances(data.points)
    tube = data.shape == "line" and contacts.shape[1] == 3
    half = data.form / 2
    low, high = {"mz": (-half, half), "mc": (-np.inf, 0), "mi": (0, np.inf)}[data.criterion]
    others = np.delete(distances, data.contacts)
    assert ((others > low + 1e-6) & (others < high - 1e-6)).all()
    outer, inner = (np.abs(distances[data.contacts] - edge) < ROUNDING for edge in (high, low))
    assert (outer | inner).all()
    assert tube or np.ptp(distances) == pytest.approx(data.form, abs=ROUNDING)

    if data.shape in ("cone", "torus"):
        return check_vertex(element, contacts, np.where(outer, 1, -1))
    if data.shape in ("circle", "sphere"):
        local = contacts - element.center
    elif data.shape == "plane":
        local = (contacts - element.point) @ across(element.normal)
    elif data.shape == "line" and not tube:
        local = (contacts - element.point) @ element.direction[:, None]
    else:
        return check_axis(data, contacts - element.point, outer, inner)
    if data.criterion == "mz":
        assert sharpness(local[outer], local[inner]) > data.form
    else:
        assert sharpness(local) > 0.27 * element.radius


def check_vertex(element, contacts, sides):
    """The contacts' slopes span all the parameters, and some positive multipliers balance them."""
    fields, step, slopes = element.to_dict(), 1e-5, []
    for name, value in fields.items():
        for change in step * np.eye(3) if np.ndim(value) else [step]:
            ahead, behind = (type(element)(**fields | {name: np.add(value, way * change)}) for way in (1, -1))
            slopes.append(sides * (ahead.distances(contacts) - behind.distances(contacts)) / (2 * step))
    _, strengths, spans = np.linalg.svd(slopes)
    parameters = 6 if "angle" in fields else 7
    assert np.sum(strengths > 1e-5) == parameters
    balance = linprog(np.ones(len(sides)), A_eq=spans[:parameters], b_eq=np.zeros(parameters), bounds=(1, 100))
    assert balance.success


def check_axis(data, offsets, outer, inner):
    local, heights = offsets @ across(data.element.direction), offsets @ data.element.direction
    length, radius, tilt = np.ptp(heights), np.linalg.norm(local, axis=1).max(), np.radians(20)
    for end in (heights.min(), heights.max()):
        section = np.abs(heights - end) < ROUNDING
        if data.shape == "cylinder" and data.criterion == "mz":
            sharp = sharpness(local[section & outer], local[section & inner])
            assert length * (sharp * np.cos(tilt) - data.form) > radius**2 * np.sin(tilt)
        else:
            assert sharpness(local[section]) > 0.27 * radius
            assert length > 2 * radius


@pytest.mark.parametrize("seed", range(6))
def test_the_contacts_pin_the_answer_and_the_rest_lie_inside(seed):
    sets = suite(count=24 + 60 * seed, seed=seed, only="-")
    assert len(sets) == 14 * 2 * 3
    for data in sets:
        assert len(data.points) == 24 + 60 * seed
        check_optimum(data)


def test_partial_arcs_are_partial_and_lobes_are_lobes():
    data = generate("circle", partial=True)
    offsets = data.points - data.element.center
    assert np.linalg.norm(offsets.mean(axis=0)) > 0.8 * data.element.radius
    for error, harmonic in [("lobed", True), ("random", False)]:
        data = generate("circle", error=error)
        angles = np.arctan2(*(data.points - data.element.center).T)
        waves = np.exp(1j * np.arange(2, 8)[:, None] * angles) @ data.element.distances(data.points) / len(angles)
        assert (np.abs(waves).max() > 0.15 * data.form) == harmonic


def test_a_seed_decides_the_set():
    assert generate("sphere", seed=4) == generate("sphere", seed=4) != generate("sphere", seed=5)
    assert generate_flange(300, seed=4) == generate_flange(300, seed=4) != generate_flange(300, seed=5)


@pytest.mark.parametrize("size", [200, 201, 777, 5003, "DS1"])
def test_flange(size):
    flange = generate_flange(size, seed=len(str(size)))
    face, rim, *holes = ((part - flange.origin) @ flange.axes.T for part in flange.parts().values())
    assert sum(map(len, [face, rim, *holes])) == (399_904 if size == "DS1" else size)
    high, low = (face[side * face[:, 2] > (side * face[:, 2]).max() - ROUNDING] for side in (1, -1))
    assert (len(high), len(low)) == (3, 1)
    assert high[0, 2] == pytest.approx(-low[0, 2], abs=ROUNDING)
    assert sharpness(high[:, :2], low[:, :2]) > np.ptp(face[:, 2])
    radii = np.hypot(*rim.T[:2])
    assert sharpness(rim[radii > radii.max() - ROUNDING, :2]) > 30
    assert rim[:, 2].max() < 0
    turning = []
    for hole, (x, y, _) in zip(holes, flange.positions, strict=True):
        offsets = hole[:, :2] - [x, y]
        overlaps = flange.diameter / 2 - np.hypot(*offsets.T)
        assert overlaps.max() < -0.012 + ROUNDING
        turning += (offsets[overlaps > -0.012 - ROUNDING] @ [-y, x]).tolist()
    assert sorted(np.sign(turning)) == [-1, 1]


def test_the_papers_sizes_and_pose():
    totals = [sum(counts) for counts, _ in DATA_SETS.values()]
    assert totals == [399_904, 800_034, 1_599_734, 3_203_470, 6_406_341, 12_814_114]
    flange = generate_flange("DS1")
    assert flange.origin.tolist() == [10, -20, 42]
    assert pytest.approx(Rotation.from_euler("zyx", [-0.034, 0.13, -0.5]).as_matrix(), abs=1e-15) == flange.axes.T


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: generate("helix"), "shape must be"),
        (lambda: generate("plane", "mc"), "criterion of a plane must be mz"),
        (lambda: generate("circle", error="wavy"), "random or lobed or barrel"),
        (lambda: generate("cylinder", count=23), "from 24 up"),
        (lambda: generate("circle", count=10.5), "whole number"),
        (lambda: generate("circle", count=10**30), "at most"),
        (lambda: generate("circle", seed=-1), "seed"),
        (lambda: generate_flange("DS7"), "DS6"),
        (lambda: generate_flange(199), "from 200 up"),
        (lambda: generate_flange(origin=[0, np.nan, 0]), "origin"),
        (lambda: suite(only="helix"), "no set's name"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(MinzoneError, match=words):
        call()


def test_the_generator_imports_nothing_of_the_solver():
    imported = set()
    for path in Path(reference.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if path.stem != "validation" else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported |= {node.module} if isinstance(node, ast.ImportFrom) else {each.name for each in node.names}
    ours = {".".join(name.split(".")[:2]) for name in imported if name.startswith("minzone")}
    assert ours == {"minzone.errors", "minzone.geometry", "minzone.reference", "minzone.writing"}
