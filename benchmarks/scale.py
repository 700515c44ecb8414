"""Monte Carlo trials and a billion points. Writes the measured section of docs/uncertainty.md."""

import multiprocessing
import pickle
import resource
from concurrent.futures import ProcessPoolExecutor

import dask
import dask.array as da
import numpy as np
from scipy.spatial.transform import Rotation

import minzone as mz
from benchmarks import page
from benchmarks.speed.recipes import slsqp
from minzone.reference import generate
from minzone.solve.chunks import Chunks
from minzone.solve.threads import available

CHUNK, CHUNKS, TRIALS, LOOPED = 2_000_000, 500, 10_000, 500


def trials():
    points, rng = generate("circle", count=100).points, np.random.default_rng(0)
    sigma = mz.fit_circle(points).form / 20
    _, ours = page.timed(lambda: mz.uncertainty(points, "circle", sigma=sigma, trials=TRIALS))
    noisy = points + rng.normal(0, sigma, (LOOPED, *points.shape))
    _, loop = page.timed(lambda: [slsqp("circle", "mz", trial) for trial in noisy], repeats=1)
    loop *= TRIALS / LOOPED
    return (
        f"**Trials.** {TRIALS:,} trials of a generated 100-point zone circle take {ours:.2f} s. A loop over SLSQP with "
        f"exact derivatives takes {loop:.1f} s (scaled up from {LOOPED} trials): {loop / ours:.0f} times as long."
    )


def billion():
    """Each chunk is the same generated sphere, turned about its centre; only one holds the deciding points."""
    known = generate("sphere", count=CHUNK)
    centre = known.element.center
    inner = known.points.copy()
    inner[known.contacts] = np.delete(inner, known.contacts, axis=0)[: len(known.contacts)]
    inner -= centre

    def chunk(block_id=None):
        turn = Rotation.from_rotvec(np.random.default_rng(block_id[0]).normal(size=3)).as_matrix()
        return known.points if block_id[0] == 333 else (turn @ inner.T + centre[:, None]).T

    points = da.map_blocks(chunk, chunks=((CHUNK,) * CHUNKS, (3,)), meta=np.empty((0, 3)))
    plain, traffic = Chunks.map, []

    def counted(self, function, arguments):
        results = plain(self, function, arguments)
        traffic.append((len(pickle.dumps(arguments(slice(0, CHUNK)))) * len(results), len(pickle.dumps(results))))
        return results

    Chunks.map = counted
    with dask.config.set(scheduler="threads", num_workers=available()):
        fit, seconds = page.timed(mz.fit_sphere, points, repeats=1)
    peak, (out, back) = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, max(traffic, key=sum)
    return (
        f"**A billion points.** A zone sphere of {len(points):,} generated points, in {CHUNKS} chunks that are made "
        f"anew in each pass, takes {seconds:.0f} s and {fit.stats.sweeps} sweeps, with a peak of {peak:.2f} GB. It is "
        f"{'proved' if fit.proved else '**not proved**'}, and {abs(fit.form - known.form):.0e} mm from the known form. "
        f"A sweep sends {out / 1e6:.2f} MB of arguments to the chunks and gets {back / 1e6:.2f} MB back, beside "
        f"{points.nbytes / 1e9:.0f} GB of points."
    )


if __name__ == "__main__":
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as alone:  # so that the peak is its own
        text = "\n\n".join([page.machine(), trials(), alone.submit(billion).result()])
    page.replace(page.DOCS / "uncertainty.md", "scale", text)
    print(text)
