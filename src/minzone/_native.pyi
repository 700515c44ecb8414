from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

_Array = NDArray[Any]

class Motion:
    def __init__(self, axes: _Array, origin: _Array, steps: Sequence[tuple[Sequence[float], bool]], /) -> None: ...
    def matrices(self, x: _Array, batch: int, out: _Array, /) -> None: ...

class Model:
    def __init__(self, motion: Motion, terms: Sequence[tuple[Any, ...]], rounding: float, /) -> None: ...
    def sizes(self) -> tuple[int, int, int, int, float]: ...
    def rows(
        self, x: _Array, half: _Array | None, points: _Array | None, threads: int, values: _Array, slopes: _Array
    ) -> None: ...
    def minimise(
        self, x: _Array, floor: float, enough: float, noise: float, penalty: float, /
    ) -> tuple[float, float, list[int], int]: ...
    def narrow_boxes(
        self, most: int, enough: float, cutoff: float, threads: int, boxes: _Array, points: _Array, gains: _Array, /
    ) -> int: ...

class Pass:
    def __init__(
        self,
        points: _Array,
        weights: _Array | None,
        radii: _Array | None,
        origin: _Array,
        scale: float,
        heaviest: float,
        kind: int,
        matrix: _Array,
        level: float,
        curvature: float,
        constant: float = 0.0,
    ) -> None: ...
    def extremes(self, threads: int, values: _Array, rows: _Array, /) -> tuple[float, float, list[float]]: ...
    def values(self, out: _Array, /) -> None: ...
    def outside(
        self, high: float, low: float, most: int, threads: int, /
    ) -> tuple[_Array, _Array, list[float], float] | None: ...
    def gram(self, bias: float, threads: int, out: _Array, /) -> None: ...

def gather(points: _Array, rows: _Array | None, origin: _Array | None, scale: float, out: _Array) -> None: ...
def extent(points: _Array, /) -> tuple[list[float], list[float], list[float]]: ...
def principal_axes(points: _Array, weights: _Array | None, out: _Array) -> None: ...
def reaches(points: _Array, share: float, /) -> tuple[float, float]: ...
def standing_out(rows: _Array, terms: int, suspects: int, /) -> tuple[int, float, float]: ...

class Moments:
    def __init__(self, points: _Array, weights: _Array | None, axes: _Array, origin: _Array) -> None: ...
    def least_spread(self, coordinates: int, /) -> float: ...
    def squares(self, coordinates: int, angle: float, /) -> list[float]: ...
    def sizes(self) -> tuple[float, float]: ...
    def tilt_leverage(self) -> float: ...

def widest_gap(points: _Array, pose: tuple[Any, ...], /) -> float: ...
def axes_about(z: _Array, x: _Array | None, out: _Array) -> None: ...
def facing(pose: tuple[Any, ...], coordinates: int, out: _Array, /) -> tuple[float, float]: ...
def opening(pose: tuple[Any, ...], place: _Array, out: _Array, /) -> tuple[float, float]: ...
def least_squares(
    source: _Array | Callable[..., _Array],
    weights: _Array | None,
    family: tuple[Any, ...],
    start: tuple[Any, ...],
    most: int,
    noise: float,
    widest: float,
    out: _Array,
) -> tuple[tuple[float, float], float, int, int]: ...
def taubin(points: _Array, axes: _Array, size: int, /) -> tuple[list[float], float, float, list[float]]: ...
def roundness(points: _Array, directions: _Array, out: _Array, /) -> None: ...
def quadratic_steps(
    values: _Array,
    slopes: _Array,
    hard: int,
    hessian: _Array,
    threads: int,
    steps: _Array,
    multipliers: _Array,
    feasible: _Array,
    /,
) -> None: ...
def ball(coordinates: _Array, power: _Array, /) -> tuple[list[float], list[int], list[float], int]: ...
def parse_rows(
    text: _Array,
    separator: str,
    decimal: str,
    slots: list[int],
    longest: int,
    threads: int,
    out: _Array,
    kinds: _Array,
    labels: _Array,
    /,
) -> int: ...
def enclose(points: _Array, threads: int, /) -> tuple[list[float], float, float, list[int], float, int, int] | None: ...
def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str, /) -> None: ...

class Surface:
    def __init__(
        self,
        places: _Array,
        marks: _Array,
        links: _Array,
        faces: _Array,
        tangents: _Array,
        chord: float,
        piece: float,
        /,
    ) -> None: ...
    def hits(
        self,
        points: _Array,
        facing: _Array | None,
        least: float,
        among: _Array | None,
        pose: _Array,
        reach: float,
        threads: int,
        deviations: _Array,
        triangles: _Array,
        slopes: _Array,
    ) -> None: ...
    def within(self, point: list[float], reach: float, /) -> list[int]: ...
