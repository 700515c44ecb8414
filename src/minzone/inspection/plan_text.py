"""A plan with a model as TOML, to be read and edited."""

import json
import re
from collections.abc import Mapping
from typing import Any

_HEAD = """\
# A minzone inspection plan, from the tolerances in a STEP file. Run it as: minzone inspect PLAN SCAN
# A `source` is the entity in that file, and `faces` are the numbers of its faces, which supply the nominals.
"""
_TABLES = ("features", "datums", "checks", "undecided")
_COMMENTS = {
    "checks": "# One with `stricter` asks more than the drawing does. It can pass, but not fail.\n",
    "undecided": "# These keep a part from passing. Write a check for each, or delete it once it is settled.\n",
}


def as_toml(plan: dict[str, Any], head: str = _HEAD, remarks: Mapping[str, str] | None = None) -> str:
    """`remarks` are comments on features, by their names."""
    lines = [head, _pairs({key: value for key, value in plan.items() if key not in _TABLES})]
    for name, table in plan["features"].items():
        remark = f"  # {remarks[name]}" if remarks and remarks.get(name) else ""
        lines.append(f"\n[features.{_key(name)}]{remark}\n{_pairs(table)}")
    lines += ["\n[features]\n"] if not plan["features"] else []
    lines.append(f"\n[datums]\n{_pairs(plan['datums'])}")
    for name, comment in _COMMENTS.items():
        if any(name == "undecided" or "stricter" in table for table in plan[name]):
            lines.append(f"\n{comment}")
        lines += [f"\n[[{name}]]\n{_pairs(table)}" for table in plan[name]]
    return "".join(lines)


def _pairs(table: dict[str, Any]) -> str:
    return "".join(f"{_key(key)} = {quoted(value)}\n" for key, value in table.items())


def _key(key: str) -> str:
    return key if re.fullmatch(r"[\w-]+", key, re.ASCII) else quoted(key)


def quoted(value: object) -> str:
    """JSON's strings, numbers and lists are TOML's too, but for one character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
