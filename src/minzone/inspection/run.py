"""`inspect`: from a plan and a part to a verdict."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike

from minzone._version import __version__
from minzone.errors import InputError
from minzone.inspection.deferred import DeferredPicture
from minzone.inspection.evaluate import count_checks, evaluate
from minzone.inspection.part import Part
from minzone.inspection.plan import Plan
from minzone.inspection.plan_file import PlanSource, is_a_model, is_step, load_plan
from minzone.inspection.results import FORMAT_VERSION, Check, Input, Inspection, worst
from minzone.inspection.sources import PartSource, load_points, sha256
from minzone.inspection.uncertain import model_of, with_uncertainty
from minzone.io.measurement import Measurement
from minzone.simulation.noise import NoiseFunction
from minzone.simulation.trials import Progress
from minzone.solve.workers import workers_for


def inspect(
    plan: PlanSource,
    part: PartSource | ArrayLike | Measurement = None,
    *,
    noise: NoiseFunction | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    standard: str | None = None,
) -> Inspection:
    """Evaluate every check of a plan on one part.

    Args:
        plan: A TOML file, or a dict of the same keys; or a STEP AP242 file, whose own tolerances are then checked.
        part: The folder that holds the plan's files, a file in place of the plan's labelled one, or a
            dict that gives features their arrays (a list of them for a pattern). By default the
            files lie beside the plan. With a `model`, it is one scan: a file, an array or a `Measurement`.
        noise: An error model besides the plan's `[uncertainty]`: a function of all the part's points
            and a NumPy generator that returns them perturbed.
        workers: Local processes for the trials. With `scheduler`, the address of a Dask cluster, they run there.
        progress: Called with the steps done and the steps in all.
        standard: For a STEP file: "iso" or "asme", in place of the one that it names.
    """
    is_model = isinstance(plan, str | PathLike) and is_a_model(Path(plan))
    if is_model and isinstance(part, str | PathLike) and is_step(Path(part)):
        raise InputError(f"{part} is a model, and that comes first: minzone inspect MODEL SCAN")
    if standard is not None and not is_model:
        raise InputError("standard goes with a STEP file: a plan states its own")
    if isinstance(plan, str | PathLike) and is_model:
        from minzone.inspection.annotated import plan_of

        plan = plan_of(Path(plan), standard)
    loaded, path = load_plan(plan), None if isinstance(plan, Mapping) else Path(plan)
    return inspect_loaded(loaded, path, part, noise=noise, workers=workers, scheduler=scheduler, progress=progress)


def inspect_loaded(
    loaded: Plan,
    path: Path | None,
    part: PartSource | ArrayLike | Measurement,
    *,
    noise: NoiseFunction | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Inspection:
    """The same, with a plan that has been read already. `path` is its file, if it has one."""
    model = model_of(loaded, noise) if loaded.uncertainty or noise else None
    folder, findings, files = path.parent if path else Path(), None, [path] if path else []
    if loaded.modelled:
        from minzone.inspection.scanned import load_scan

        points, ledger, findings = load_scan(loaded, loaded.modelled, folder, part)
        ledgers, files = [ledger], files + ([loaded.modelled.path] if loaded.modelled.path else [])
    else:
        points, ledgers = load_points(loaded, folder, part)
    checks: list[Check] = []
    measured = Part(loaded, points, findings=findings)
    for check in evaluate(measured):
        checks.append(check)
        if progress:
            progress(len(checks), count_checks(loaded))
    prepared = {each.name: each.prepared for own in measured.surfaces.values() for each in own if each.prepared}
    inputs = [*(Input(str(file), sha256(file)) for file in files), *(ledger.account(prepared) for ledger in ledgers)]
    if loaded.note and inputs:
        inputs[0] = replace(inputs[0], notes=(*inputs[0].notes, loaded.note))
    simulation = None
    if model:
        with workers_for(workers, scheduler) as pool:
            checks, simulation = with_uncertainty(measured, checks, model, pool, progress)
    return Inspection(
        FORMAT_VERSION,
        worst(check.verdict for check in checks),
        loaded.name or (path.stem if path else ""),
        Path(part).resolve().name if isinstance(part, str | PathLike) else "",
        loaded.standard,
        loaded.unit,
        tuple(checks),
        dict(loaded.datums),
        tuple(inputs),
        f"minzone {__version__}",
        datetime.now().astimezone().isoformat(timespec="seconds"),
        simulation,
        DeferredPicture(measured),
    )
