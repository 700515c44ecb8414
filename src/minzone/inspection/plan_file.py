"""Reading a plan, and reporting all its faults at once."""

import re
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from minzone.errors import PlanError, nearest
from minzone.geometry.record import plain
from minzone.inspection.plan import Feature, Plan, Requirement, rules
from minzone.inspection.plan.datum_rules import Context, Faults
from minzone.plurals import counted

PlanSource = str | PathLike[str] | Mapping[str, Any]
T = TypeVar("T", bound=BaseModel)

_SYNONYMS = {
    "thickness": "size",
    "surface_profile": "profile",
    "per_unit": "per",
    "near": "along",
    "axis": "along",
    "type": "shape",
    "concentricity": "coaxiality",
    "circularity": "roundness",
    "true_position": "position",
}


def schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | Plan.model_json_schema()


def is_a_model(path: Path) -> bool:
    """By its name: such a file stands in place of a plan."""
    return is_step(path) or _is_named(path, {".stl", ".obj", ".ply"})


def is_step(path: Path) -> bool:
    return _is_named(path, {".step", ".stp", ".p21", ".stpz"})


def _is_named(path: Path, suffixes: set[str]) -> bool:
    """It may be compressed."""
    return bool({path.suffix.lower(), Path(path.stem).suffix.lower()} & suffixes) and path.suffix != ".toml"


def load_plan(source: PlanSource) -> Plan:
    if isinstance(source, Mapping):
        model = source.get("model")  # which may be one that is read already
        name, folder, data = "the plan", Path(), plain(dict(source) | ({} if model is None else {"model": "<model>"}))
    elif isinstance(source, str | PathLike):
        name, folder, data = str(source), Path(source).parent, read_tables(Path(source))
        model = data.get("model")
    else:
        raise PlanError(f"a plan is a TOML file's path or a dict, not a {type(source).__name__}")
    modelled, faults = None, list(_needing_a_model(data))
    if model is not None:
        from minzone.inspection.plan.from_model import with_model

        modelled, faults = with_model(data, model, folder)
    if faults:  # without their nominals, the features would seem to have many more
        raise _error(name, faults)
    try:
        plan = Plan.model_validate(data)
        plan._modelled = modelled
    except ValidationError as error:
        faults += map(_explain, error.errors())
    faults += _between_keys(data)
    if (
        not faults
        and not plan.checks
        and not plan.undecided
        and not any(feature.size for feature in plan.features.values())
    ):
        faults.append(("checks", "there is nothing to inspect: add a check or a size"))
    if faults:
        raise _error(name, faults)
    return plan


def _error(name: str, faults: list[tuple[str, str]]) -> PlanError:
    lines = [f"  {key}: {sentence}" for key, sentence in dict.fromkeys(faults)]
    return PlanError("\n".join([f"{name} has {counted(len(lines), 'fault')}:", *lines]))


def _needing_a_model(data: dict[str, Any]) -> Faults:
    keys: list[str] = [key for key in ("model_units", "reach", "edge_margin", "drop_isolated") if key in data]
    for name, table in data["features"].items() if isinstance(data.get("features"), dict) else ():
        if isinstance(table, dict):
            keys += [f"features.{name}.{key}" for key in ("faces", "coverage", "region") if key in table]
            keys += [f"features.{name}.shape"] if table.get("shape") == "surface" else []
    yield from ((key, "needs a `model` in the plan") for key in keys)


def read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise PlanError(f"cannot read the plan {path}: {error.strerror}") from None
    except UnicodeError:
        raise PlanError(f"the plan {path} is not UTF-8 text: save it as UTF-8") from None


def read_tables(path: Path) -> dict[str, Any]:
    """As they are written. No file that they name is opened."""
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        order = "" if path.suffix.lower() == ".toml" else ". The plan comes first, then the part"
        raise PlanError(f"the plan {path} is not valid TOML: {error}{order}") from None


def files_named(data: dict[str, Any]) -> dict[str, list[str]]:
    """By key, every file that a plan's tables name, whether they are valid or not."""
    found = {key: data.get(key) for key in ("model", "file")}
    for name, table in data["features"].items() if isinstance(data.get("features"), dict) else ():
        if isinstance(table, dict):
            found |= {f"features.{name}.{key}": table.get(key) for key in ("file", "files")}
    listed = {key: value if isinstance(value, list) else [value] for key, value in found.items() if value is not None}
    return {key: [name for name in names if isinstance(name, str)] for key, names in listed.items()}


def _explain(error: ErrorDetails) -> tuple[str, str]:
    """Checks and list entries are numbered from 1, as a reader counts them."""
    value, unions = error.get("input"), r"(list\[|function-|constrained-|(float|int|str)$)"
    place = tuple(
        part for part in error["loc"] if error["type"] == "extra_forbidden" or not re.match(unions, str(part))
    )
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if error["type"] == "extra_forbidden":
        return key, _unknown_key(str(place[-1]), place[:-1])
    if error["type"] == "missing":
        return key, "is missing; start the plan with version = 2" if key == "version" else "is missing"
    if key == "version":
        return key, f"this minzone reads plans of versions 1 and 2, not {value!r}"
    if error["type"] == "literal_error":
        choices = re.findall(r"'(.*?)'", error["ctx"]["expected"])
        return key, f"cannot be {value!r}{nearest(value, choices)}"
    if key.startswith("features.") and place[-1] in ("diameter", "width") and isinstance(value, list | str):
        return key, "is one number, as drawn: give its limits as `size`"
    if key.startswith("features.") and place[-1] == "size" and error["type"] in ("list_type", "string_type"):
        return key, f'takes two limits, such as [19.9, 20.1], or a class, such as "20 H7" (it is {value!r:.60})'
    sentence = error["msg"].removeprefix("Value error, ").removeprefix("Input ").replace("dictionary", "table")
    return key, f"{sentence[0].lower()}{sentence[1:].split(' or instance of')[0]} (it is {value!r:.60})"


def _unknown_key(word: str, table: tuple[int | str, ...]) -> str:
    if not table and word in Feature.model_fields:
        return "belongs in the table of each feature that it is for"
    if word == "runout" and table[:1] == ("checks",):
        return "is not a known key; did you mean 'circular_runout', or 'total_runout'?"
    return f"is not a known key{nearest(_SYNONYMS.get(word, word), _keys_at(table))}"


def _keys_at(place: tuple[int | str, ...]) -> list[str]:
    """The keys of the table at this place, from the schema."""
    whole = node = schema()
    for part in place:
        node = node.get("properties", {}).get(part) or node.get("items") or node["additionalProperties"]
        node = node.get("anyOf", [node])[0]
        node = whole["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node
    return list(node["properties"])


def _between_keys(data: dict[str, Any]) -> Faults:
    """Runs on whichever tables are valid by themselves, so that one fault does not hide the rest."""

    def valid(model: type[T], table: object) -> T | None:
        try:
            return model.model_validate(table)
        except ValidationError:
            return None

    tables, letters, checks = data.get("features"), data.get("datums", {}), data.get("checks")
    if not isinstance(tables, dict) or not isinstance(letters, dict):
        return
    features = {str(name): valid(Feature, table) for name, table in tables.items()}
    datums = {str(letter): str(name) for letter, name in letters.items()}
    plan = Context(features, datums, data.get("standard"), data.get("version"), data.get("units"))
    for name, feature in features.items():
        if feature:
            yield from rules.feature_faults(name, feature, plan)
    yield from rules.datum_faults(plan)
    for number, table in enumerate(checks if isinstance(checks, list) else [], 1):
        if check := valid(Requirement, table):
            yield from rules.check_faults(f"checks[{number}]", check, plan)
