"""A dropped plan: it is kept to the files that came with it, and those are sorted into parts."""

from pathlib import Path, PurePosixPath
from typing import Any

from minzone.errors import InputError, PlanError
from minzone.inspection.plan_file import files_named, read_tables, read_text
from minzone.inspection.plan_text import quoted
from minzone.web.names import fault_of
from minzone.web.work import Work


def confined(plan: Path) -> dict[str, list[str]]:
    """The files that it names, by key. None can lie outside the job's folder, which holds only dropped files."""
    named = files_named(read_tables(plan))
    for key, names in named.items():
        for name in names:
            if any(fault_of(step) for step in name.split("/") if step != "."):
                raise PlanError(
                    f"{plan}: {key} is {name!r:.200}, but on this page a plan can name only files that were dropped "
                    "with it: drop that file, and name it without a path"
                )
    return {key: [PurePosixPath(name).as_posix() for name in names] for key, names in named.items()}


def parts_of(plan: Path, work: Work) -> tuple[list[Path | None], list[str]]:
    """The parts, of which None is the one beside the plan; and the dropped files that belong to none."""
    named = confined(plan)
    models = [(plan.parent / name).as_posix() for name in named.get("model", [])]
    _require_dropped(plan, [name for name in models if name not in work.files])
    others = [name for name in work.files if name not in (plan.as_posix(), *models)]
    if models or not named.keys() - {"file"}:  # a part is one scan, or one file with labels
        scans = [name for name in others if work.files[name] == "points"]
        _require_dropped(plan, [] if scans else named.get("file", []))
        return [*map(Path, scans)] or [None], [name for name in others if name not in scans]
    wanted = list(dict.fromkeys(name for names in named.values() for name in names))
    homes = {
        name: name.removesuffix(own)
        for name in others
        for own in sorted(wanted, key=len)
        if f"/{name}".endswith(f"/{own}")
    }
    _require_dropped(plan, [] if homes else wanted)
    folders = [Path(home) for home in dict.fromkeys(homes.values())]
    return [None] if folders == [plan.parent] else [*folders], [name for name in others if name not in homes]


def _require_dropped(plan: Path, missing: list[str]) -> None:
    if missing:
        listed = ", ".join(missing[:12]) + (f" and {len(missing) - 12} more" if len(missing) > 12 else "")
        raise InputError(f"{plan} names {listed}: drop {'them' if len(missing) > 1 else 'it'} too")


def reading_keys(work: Work) -> dict[str, Any]:
    """The page's options for reading, as a plan has them."""
    return {"file_units" if name == "units" else name: value for name, value in work.reading().items()}


def amended(plan: Path, keys: dict[str, Any]) -> str:
    """Its text with these keys too, so that the command line can repeat the result."""
    for key in keys.keys() & read_tables(plan).keys():
        raise InputError(f"{plan} states `{key}` itself: change it there, or leave it empty on this page")
    return "".join(f"{key} = {quoted(value)}\n" for key, value in keys.items()) + read_text(plan)


def written_beside(source: Path, text: str) -> Path:
    """A new plan, under a name that no dropped file has."""
    path = source.with_name(f"{source.stem}.toml")
    while path.exists():
        path = path.with_stem(f"{path.stem}-amended")
    path.write_bytes(text.encode(errors="replace"))
    return path
