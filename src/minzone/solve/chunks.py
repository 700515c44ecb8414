"""Points that lie in several blocks: the chunks of a Dask array, or the runs between rows that are left out."""

import importlib
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone import _native
from minzone.errors import InputError
from minzone.geometry.arrays import Floats, Indices, as_numbers, as_points


class Chunks:
    """Work goes to the blocks. Only sampled and extreme points come back, and they are remembered."""

    def __init__(self, blocks: Sequence[Any], sizes: Sequence[int], dimension: int, dtype: Any, remote: bool) -> None:
        self.blocks = [block for block, size in zip(blocks, sizes, strict=True) if size]
        self.starts = np.cumsum([0, *filter(None, sizes)], dtype=np.int64)
        self.shape, self.dtype, self.remote = (int(self.starts[-1]), dimension), dtype, remote
        self._rows, self._known = np.array([-1]), np.zeros((1, dimension))

    def __len__(self) -> int:
        return self.shape[0]

    def map(self, function: Callable[..., Any], arguments: Callable[[slice], tuple[Any, ...] | None]) -> list[Any]:
        """function(block, *arguments(its rows)) for each block that has arguments."""
        spans = map(slice, self.starts[:-1].tolist(), self.starts[1:].tolist())
        jobs = [(block, given) for block, span in zip(self.blocks, spans, strict=True) if (given := arguments(span))]
        if not self.remote:
            return [function(block, *given) for block, given in jobs]
        dask = importlib.import_module("dask")

        tasks = [dask.delayed(_on_block)(function, block, _Opaque(given)) for block, given in jobs]
        return list(dask.compute(*tasks))

    def remember(self, rows: Indices, points: Floats) -> None:
        self._rows, first = np.unique(np.append(self._rows, rows), return_index=True)
        self._known = np.vstack([self._known, points])[first]

    def gathered(self) -> NDArray[Any]:
        """All the points. Dask never checks a declared type, so they are single only if that loses nothing."""
        points = self[np.arange(len(self))]
        with np.errstate(over="ignore"):
            single = points.astype(np.float32)
        return single if self.dtype == np.float32 and np.array_equal(single, points) else points

    def __getitem__(self, rows: Indices) -> Floats:
        nearest = self._rows.take(np.searchsorted(self._rows, rows), mode="clip")
        if len(missing := np.unique(rows[nearest != rows])):

            def within(span: slice) -> tuple[Indices] | None:
                own = missing[(span.start <= missing) & (missing < span.stop)]
                return (own - span.start,) if len(own) else None

            self.remember(missing, np.vstack(self.map(take, within)))
        return self._known[np.searchsorted(self._rows, rows)]


Table = NDArray[Any] | Chunks


class _Opaque:
    """Keeps Dask from searching the arguments for tasks."""

    def __init__(self, values: tuple[Any, ...]) -> None:
        self.values = values


def as_table(points: Any, dimensions: tuple[int, ...] | None, name: str = "points") -> Table:
    """Like `as_points`, but a Dask array stays where it is."""
    if isinstance(points, Chunks):
        return points
    if type(points) is np.ndarray or not _is_dask(points):
        return as_points(points, dimensions, name)
    points = _with_sizes(points)
    if points.dtype.kind not in "fiu":
        raise InputError(f"{name} must hold real numbers only, not {points.dtype}")
    as_points(np.broadcast_to(0.0, points.shape), dimensions, name)  # checks the shape
    sizes = [size for size in points.chunks[0] if size]
    return Chunks(_checked_blocks(points, name), sizes, points.shape[1], points.dtype, remote=True)


def in_memory(column: Any, name: str) -> Any:
    """Weights or radii: those in a Dask array are computed, and their blocks checked. Others stay as they are."""
    if not _is_dask(column) or column.ndim != 1 or not (column := _with_sizes(column)).size:
        return column
    return np.concatenate(importlib.import_module("dask").compute(*_checked_blocks(column, name)))


def _is_dask(values: Any) -> bool:
    return hasattr(values, "to_delayed") and hasattr(values, "chunks")


def _with_sizes(array: Any) -> Any:
    """Dask finds unknown sizes in place, and the caller's array must stay as it is."""
    return array.copy().compute_chunk_sizes() if np.isnan(array.shape).any() else array


def _checked_blocks(array: Any, name: str) -> list[Any]:
    """Delayed blocks of whole rows, which are checked each time that they are computed, as Dask itself never does.

    A block that is declared to be empty is checked with a neighbour, since no pass would visit it.
    """
    delayed = importlib.import_module("dask").delayed
    blocks = array.to_delayed().reshape(len(array.chunks[0]), -1)
    widths = array.chunks[1] if array.ndim == 2 else ()
    filled = [number for number, size in enumerate(array.chunks[0]) if size]
    return [
        delayed(_joined)(blocks[first:end].tolist(), _Opaque((name, first, array.chunks[0][first:end], widths)))
        for first, end in pairwise([0, *filled[1:], len(blocks)])
    ]


def _joined(blocks: list[list[Any]], declared: _Opaque) -> NDArray[Any]:
    """Of these rows of blocks, the one that is declared to hold anything."""
    name, first, lengths, widths = declared.values
    filled = []
    for number, (row, length) in enumerate(zip(blocks, lengths, strict=True), first):
        for block, width in zip(row, widths or [None], strict=True):
            part = as_numbers(block, name)
            if fault := _misfit(part, length, width):
                raise InputError(
                    f"block {number} of the Dask array of {name} {fault}; blocks count from 0. "
                    "Declare its chunks as they are, or their lengths as unknown (NaN)"
                )
            if length:
                filled.append(part)
    return filled[0] if len(filled) == 1 else np.hstack(filled)


def _misfit(block: NDArray[Any], length: int, width: int | None) -> str | None:
    """Without a width, each row is one number."""
    if not length and not block.size:
        return None
    if block.ndim != (1 if width is None else 2):
        return "is not a list of numbers" if width is None else "is not a table of rows and columns"
    if len(block) != length:
        return f"holds {len(block)} rows, but was declared with {length}"
    if width is not None and block.shape[1] != width:
        return f"holds {block.shape[1]} columns, but was declared with {width}"
    return None


def take(table: Table, rows: Indices) -> Floats:
    if isinstance(table, Chunks):
        return table[rows]
    points = np.empty((len(rows), table.shape[1]))
    _native.gather(table, rows, None, 1.0, points)
    return points


def column_at(column: Floats | None, rows: Indices | slice) -> Floats | None:
    """The weights or radii of some rows, if there are any."""
    return None if column is None else column[rows]


def without_rows(table: Table, rows: Sequence[int]) -> Chunks:
    """The other points, with no copy. `rows` ascend."""
    whole = table if isinstance(table, Chunks) else Chunks([table], [len(table)], table.shape[1], table.dtype, False)
    blocks, sizes = [], []
    for block, start, stop in zip(whole.blocks, whole.starts.tolist(), whole.starts[1:].tolist(), strict=False):
        cuts = [-1, *(row - start for row in rows if start <= row < stop), stop - start]
        for before, after in pairwise(cuts):
            blocks.append(block[before + 1 : after] if len(cuts) > 2 else block)
            sizes.append(after - before - 1)
    return Chunks(blocks, sizes, whole.shape[1], whole.dtype, whole.remote)


def _on_block(function: Callable[..., Any], block: Any, given: _Opaque) -> Any:
    return function(block, *given.values)
