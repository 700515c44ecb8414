"""What was released keeps working: names, flags and keys, and stored plans and results."""

import dataclasses
import inspect
import json
import math
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import typer

import minzone as mz
import minzone.reference
from minzone.cli import app
from minzone.inspection.plan_file import schema
from tests.support import step_block

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
RESULTS = [HERE / "result-1.json", HERE / "result-2.json"]  # of the plans of those versions
CONSTRUCTED = ("Pin", "Frame", "Line", "Plane", "Circle", "Sphere", "Cylinder", "Cone", "Torus")


def python_surface():
    for module in (mz, minzone.reference):
        for name in module.__all__:
            thing, where = getattr(module, name), f"{module.__name__}.{name}"
            yield where
            if isinstance(thing, type) and issubclass(thing, Exception):
                yield from (f"{where} is a {base.__name__}" for base in thing.__mro__[1:-3])
            elif inspect.isfunction(thing) or name in CONSTRUCTED:
                for place, given in enumerate(inspect.signature(thing).parameters.values()):
                    default = "" if given.default is given.empty else f"={given.default!r}"
                    yield f"{where}({f'{place}: ' * (given.kind == given.POSITIONAL_OR_KEYWORD)}{given.name}{default})"
            if dataclasses.is_dataclass(thing):
                members = [field.name for field in dataclasses.fields(thing) if field.repr] + dir(thing)
                yield from (f"{where}.{member}" for member in members if member[0] != "_" and member != "deviations")


def flags():
    top = typer.main.get_command(app)
    for name, command in {"": top, **top.commands}.items():
        yield f"minzone {name}".strip()
        for option in command.params:
            words = [*option.opts, *option.secondary_opts]
            yield from (f"minzone {name} {word}".replace("  ", " ") for word in words if word[0] == "-")


def keys(value, where):
    for key, item in value.items() if isinstance(value, dict) else []:
        yield f"{where}.{key}"
        for part in item if isinstance(item, list) else [item]:
            yield from keys(part, f"{where}.{key}")


def surface(run, folder):
    tables = {"Plan": schema(), **schema()["$defs"]}
    found = {
        *python_surface(),
        *flags(),
        *(f"plan {name}.{key}" for name in tables for key in tables[name]["properties"]),
    }
    fit = ["fit", "cylinder", HERE / "points-1.csv", "--label", "boss", "--sigma", 0.001, "--trials", 9, "--json"]
    np.save(folder / "scan.npy", step_block.scan(4.0).points)
    compare = ["compare", step_block.write_model(folder / "block.obj"), folder / "scan.npy", "--no-align"]
    batch = ["inspect", HERE / "plan-2.toml", HERE / "points-2.csv", "--workers", 1]
    found |= {
        *keys(json.loads(run(*compare, "--tolerance", 0.1, "--json")[1]), "compare json"),
        *keys(json.loads(run(*fit)[1]), "fit json"),
        *keys(json.loads(run(*batch, "--out", folder / "results", "--json")[1]), "batch json"),
        *(key for stored in RESULTS for key in keys(mz.load(stored).to_dict(), "inspect json")),
    }
    return found


def test_the_surface(run, tmp_path):
    pinned, found = set((HERE / "surface.txt").read_text().splitlines()), surface(run, tmp_path)
    assert sorted(pinned - found) == [], "these were released, and must keep working"
    assert sorted(found - pinned) == [], "make these private, or add them to surface.txt"


def test_the_reference_names_everything():
    page = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/reference/*.md"))
    names = [name for name in mz.__all__ if name[0] != "_"] + [line.split()[-1] for line in flags()]
    assert [name for name in names if name not in ("-c", "--prove") and not re.search(rf"{name}\b", page)] == []


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.name)
def test_a_stored_result_opens_whole(path, tmp_path):
    stored, loaded = json.loads(path.read_text()), mz.load(path)
    assert within(stored, loaded.to_dict())
    assert pickle.loads(pickle.dumps(loaded)) == loaded
    for format in ("html", "csv", "qif", "dfq"):
        mz.save(loaded, again := tmp_path / f"again.{format}")
        assert "Position" in again.read_text("latin-1").title()


def within(old, new):
    if isinstance(old, dict):
        return all(key in new and within(item, new[key]) for key, item in old.items())
    return len(old) == len(new) and all(map(within, old, new)) if isinstance(old, list) else old == new


def test_a_stored_plan_gives_the_values_that_were_built_into_its_points():
    result = mz.inspect(HERE / "plan-1.toml")
    assert [(check.characteristic, check.verdict) for check in result.checks] == [
        ("flatness", "pass"),
        ("position", "fail"),
        ("size", "pass"),
        ("size", "pass"),
    ]
    assert np.array([check.value for check in result.checks]) == pytest.approx([0, 0.16, 40.04, 10.02], abs=1e-6)
    assert result.checks[1].without_shift.value == pytest.approx(0.2, abs=1e-6)


def test_a_stored_plan_of_version_2_gives_the_values_that_were_built_into_its_points():
    expected = [
        ("position", "pass", 2 * math.hypot(0.03, 0.04)),
        ("position", "fail", 0.2 - 0.06),  # less the bonus
        ("position", "pass", 0),
        ("position", "pass", 2 * (math.hypot(0.03, 0.06) - 0.005)),  # from the bore, less its play
        ("profile", "pass", 2 * (0.02 + 0.01)),
        ("position", "pass", 0.02),
        ("distance", "pass", 30.03),
        ("angle_between", "pass", 90),
        ("size", "pass", 20.01),
        ("size", "pass", 8.06),
        ("size", "fail", 12.04),
    ]
    found = [(check.characteristic, check.verdict, check.value) for check in mz.inspect(HERE / "plan-2.toml").checks]
    assert found == [(name, verdict, pytest.approx(value, abs=1e-6)) for name, verdict, value in expected]


def test_a_stored_plan_with_a_model_still_means_the_same_faces(tmp_path):
    model, scan = mz.read_model(step_block.write_model(tmp_path / "block.obj")), step_block.scan(2.0)
    sides = ["bottom", "right", "tread", "riser", "top", "left", "front", "back"]
    assert step_block.numbers(model) == {side: number for number, side in enumerate(sides, 1)}
    points = step_block.placed(scan.off(0.03 * (scan.sides == "tread")))
    (check,) = mz.inspect(shutil.copy(HERE / "plan-2-model.toml", tmp_path), points).checks
    assert (check.verdict, check.value) == ("pass", pytest.approx(0.06, abs=1e-6))
