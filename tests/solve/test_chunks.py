"""Dask arrays give the results of arrays in memory."""

import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest

import minzone as mz
from minzone.reference import generate
from minzone.solve.chunks import as_table, in_memory
from minzone.solve.cloud import Cloud
from minzone.solve.measure import Kind, Measure
from minzone.solve.workers import workers_for
from tests.support import oracles, parts, plans
from tests.support.cluster import local_cluster

da = pytest.importorskip("dask.array")


@pytest.mark.parametrize(
    ("shape", "criterion"),
    [
        ("line", "mz"),
        ("line3", "ls"),
        ("plane", "mz"),
        ("circle", "mc"),
        ("sphere", "ls"),
        ("cylinder", "mz"),
        ("cylinder", "mi"),
    ],
)
@pytest.mark.parametrize("count", [50, 30_000])
def test_every_fit(rng, shape, criterion, count):
    points = parts.posed(shape, rng, count)
    options = {"weights": rng.uniform(1, 2, count)} if shape in ("plane", "sphere") else {}
    chunked = da.from_array(points, chunks=((7, 0, count // 2, count - 7 - count // 2), 1))
    expected, fit = (oracles.fit(shape, given, criterion, **options) for given in (points, chunked))
    assert (fit.contacts, fit.proved, fit.warnings) == (expected.contacts, expected.proved, expected.warnings)
    assert fit.element.distances(points) == pytest.approx(expected.element.distances(points), abs=1e-12)


@pytest.mark.parametrize("in_order", [False, True])
@pytest.mark.parametrize(
    ("shape", "criterion"), [("plane", "mz"), ("circle", "mc"), ("cylinder", "mz"), ("sphere", "ball")]
)
def test_a_usual_fit_reads_each_block_for_the_sample_and_for_one_pass(rng, shape, criterion, in_order):
    points, reads = parts.posed(shape, rng, 200_000), []
    points = points[points[:, 0].argsort()] if in_order else points

    def counted(block, block_id=None):
        reads.append(block_id[0])
        return block

    def fit_of(given):
        return mz.enclosing_ball(given) if criterion == "ball" else oracles.fit(shape, given, criterion)

    fit = fit_of(da.from_array(points, (25_000, -1)).map_blocks(counted, meta=points[:0]))
    assert (fit.stats.sweeps, np.bincount(reads).tolist()) == (1, [2] * 8)
    assert (fit.proved, fit.contacts) == (True, fit_of(points).contacts)
    assert fit.form == pytest.approx(np.ptp(fit.element.distances(points)), abs=1e-12)


def test_a_block_sends_back_all_its_points_outside_a_band_or_none(rng):
    points = parts.surface("plane", rng, 60_000)
    bump = np.arange(30_010, 30_590)
    points[bump, 2] += 0.05
    cloud = Cloud(as_table(da.from_array(points, ((30_000, 600, 29_400), 3)), None))
    measure, edge = Measure(Kind.FLAT, np.array([[0.0, 0, 1, 0]])), 0.02 / cloud.space.scale
    assert cloud.passes.outside(measure, edge, -edge, 600) is None
    assert cloud.passes.outside(measure, edge, -edge, 6000).rows.tolist() == bump.tolist()


@pytest.mark.parametrize("shape", ["cone", "torus"])
def test_cones_and_tori(shape):
    data, fit_of = generate(shape, count=40_000, error="lobed"), getattr(mz, f"fit_{shape}")
    chunked = da.from_array(data.points, chunks=(9000, 3))
    fit = fit_of(chunked)
    assert (fit.proved, fit.form) == (True, pytest.approx(data.form, abs=1e-11))
    squares, expected = (fit_of(given, "ls").element.distances(data.points) for given in (chunked, data.points))
    assert squares == pytest.approx(expected, abs=1e-11)


def test_the_ball_and_the_gauge(rng):
    points = rng.normal(size=(20_000, 5)).astype(np.float32)
    assert mz.enclosing_ball(da.from_array(points, 3000)).contacts == mz.enclosing_ball(points).contacts
    holes = [plans.wall(5, (x, 0), around=3000) + rng.uniform(-0.01, 0.01, (9000, 3)) for x in (0, 40)]
    expected, fit = (
        mz.fit_gauge(
            [mz.Pin(wrap(hole), [x, 0], [0, 0, 1], 9.9) for hole, x in zip(holes, (0, 40), strict=True)],
            ["tx", "ty", "rz"],
        )
        for wrap in (np.asarray, lambda hole: da.from_array(hole, 2000))
    )
    assert (fit.contacts, fit.proved, fit.objective) == (
        expected.contacts,
        True,
        pytest.approx(expected.objective, abs=1e-13),
    )


def test_bad_rows_specks_and_unknown_sizes(rng):
    points = parts.surface("plane", rng, 20_000)
    points[12_346, 2] = 1
    chunked = da.from_array(points, 3000)
    assert mz.fit_plane(chunked).warnings == mz.fit_plane(points).warnings != ()
    assert mz.fit_plane(chunked[chunked[:, 2] < 0.5]).form == pytest.approx(0.02, abs=1e-4)
    points[12_346, 2] = np.nan
    with pytest.raises(mz.InputError, match="row 12346 "):
        mz.fit_plane(da.from_array(points, 3000))


def declared(blocks, lengths, *width):
    """A Dask array that claims these lengths for its blocks."""
    graph = {(f"block-{id(blocks)}", k, *(0 for _ in width)): block for k, block in enumerate(blocks)}
    return da.Array(graph, f"block-{id(blocks)}", (tuple(lengths), *((size,) for size in width)), float)


@pytest.mark.parametrize("count", [40, 6000])
@pytest.mark.parametrize("change", [1, -1, "to nothing"])
def test_blocks_of_another_length_than_declared_are_refused(rng, count, change):
    points = plans.wall(5, (0, 0), around=count) + rng.uniform(-0.01, 0.01, (3 * count, 3))
    claim = 0 if change == "to nothing" else count + change
    chunked = declared(np.split(points, 3), (count, claim, count), 3)
    for fit in (
        lambda: mz.fit_cylinder(chunked),
        lambda: mz.fit_plane(chunked, "ls", weights=np.ones(len(chunked))),
        lambda: mz.enclosing_ball(chunked),
        lambda: mz.fit_gauge([mz.Pin(chunked, [0, 0], [0, 0, 1], 9.9)], ["tx", "ty"]),
    ):
        with pytest.raises(mz.InputError, match=f"block 1 .* holds {count} rows, but was declared with {claim};"):
            fit()


def test_blocks_of_another_width_are_refused(rng):
    points = rng.normal(size=(100, 3))
    with pytest.raises(mz.InputError, match="holds 3 columns, but was declared with 2"):
        mz.fit_circle(declared([points], [100], 2))
    with pytest.raises(mz.InputError, match="is not a table"):
        mz.fit_plane(declared([points[:, 0]], [100], 3))
    with pytest.raises(mz.InputError, match="holds 50 rows, but was declared with 100"):
        mz.fit_plane(da.hstack([da.from_array(points[:, :1]), declared([points[::2, 1:]], [100], 2)]))


def test_a_block_that_changes_after_the_sample_is_refused(rng):
    points, calls = parts.surface("plane", rng, 10_000), []

    def shrinks(block):
        calls.append(None)
        return block if len(calls) == 1 else block[1:]

    with pytest.raises(mz.InputError, match="holds 9999 rows"):
        mz.fit_plane(da.from_array(points, -1).map_blocks(shrinks, meta=points[:0]))


def test_the_blocks_of_a_column_are_checked():
    blocks = [np.arange(3.0), np.arange(3.0, 5.0)]
    assert in_memory(declared(blocks, (3, 2)), "weights").tolist() == [0, 1, 2, 3, 4]
    with pytest.raises(mz.InputError, match="of weights holds 2 rows, but was declared with 3"):
        in_memory(declared(blocks, (3, 3)), "weights")


def test_unknown_sizes_stay_unknown_and_hide_no_mask():
    points = da.from_array(np.arange(12.0).reshape(6, 2), chunks=(2, 2))
    kept = points[points[:, 0] > 0]
    assert (len(as_table(kept, (2,))), bool(np.isnan(kept.shape[0]))) == (5, True)
    with pytest.raises(mz.InputError, match="weights has masked"):
        in_memory(da.ma.masked_greater(kept[:, 0], 8), "weights")


def test_doubles_that_are_declared_as_singles_are_not_rounded():
    corners = 1e6 + 1.01 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    points = da.from_array(corners, chunks=(2, 2)).map_blocks(np.asarray, dtype=np.float32)
    assert mz.fit_circle(points).element.radius == pytest.approx(1.01, abs=1e-9)


def kills_once(block, mark, block_id=None):
    """The second time that the fourth chunk is made, which is in a sweep, its worker dies."""
    if block_id[0] == 3 and not Path(mark + "-killed").exists():
        if Path(mark).exists():
            Path(mark + "-killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        Path(mark).touch()
    return block


def test_a_killed_worker_changes_no_result(rng, tmp_path):
    points, mark = parts.posed("sphere", rng, 60_000), str(tmp_path / "mark")
    chunked = da.from_array(points, 10_000).map_blocks(kills_once, mark, meta=points[:0])
    with local_cluster() as client, client.as_current():
        fit = mz.fit_sphere(chunked)
        trials = mz.uncertainty(points[:50], "sphere", sigma=0.001, trials=1200, scheduler=client.scheduler.address)
    expected = mz.fit_sphere(points)
    assert Path(mark + "-killed").exists()
    assert (fit.contacts, fit.proved, fit.form) == (expected.contacts, True, pytest.approx(expected.form, abs=1e-13))
    assert trials == mz.uncertainty(points[:50], "sphere", sigma=0.001, trials=1200)


def test_a_lost_scheduler_is_an_error_and_no_hang():
    brief = pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "3s"})
    with brief, local_cluster() as client, workers_for(scheduler=client.scheduler.address) as pool:
        results = pool.map(time.sleep, [0, 0, 2, 2, 2])
        next(results)
        client.cluster.sync(client.cluster.scheduler.close)
        with pytest.raises(mz.MinzoneError, match="was lost"):
            list(results)
