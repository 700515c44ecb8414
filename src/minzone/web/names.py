"""Which names a dropped file may have. A name is never a path, on any system."""

import re

from minzone.errors import InputError
from minzone.report.messages import one_line
from minzone.windows import DEVICE, FORBIDDEN, IS_WINDOWS

_MOST_BYTES, _MOST_FOLDERS = 200, 8
_PATH = re.compile(r"[/\\]|^[a-z]:", re.IGNORECASE)
# A job runs in the folder of its files, where Matplotlib looks for settings and Windows for code.
_LOADED = re.compile(r"matplotlibrc|.*\.(dll|exe|com|bat|cmd)", re.IGNORECASE)


def fault_of(name: str) -> str | None:
    """Why this cannot be the name of a file or a folder.

    >>> fault_of("Teil Ø12 (2).xyz"), fault_of("../plan.toml"), fault_of("NUL.csv")
    (None, 'is a path', 'means a device')
    """
    if not name:
        return "is empty"
    if _PATH.search(name) or name in (".", "..", "~"):
        return "is a path"
    if DEVICE.fullmatch(name) or name == "-":
        return "means a device"
    if name != one_line(name) or (IS_WINDOWS and FORBIDDEN.search(name)):
        return "has a character that a file's name cannot have"
    if name.endswith((".", " ")):
        return "ends in a dot or a space"
    if _LOADED.fullmatch(name):
        return "is that of a program or its settings"
    return f"is longer than {_MOST_BYTES} bytes" if len(name.encode(errors="replace")) > _MOST_BYTES else None


def place_of(folders: list[str], name: str) -> str:
    """Where a file lies among the dropped ones: its name, after those of the folders that it was dropped in."""
    if len(folders) > _MOST_FOLDERS:
        raise InputError(f"{name[:80]!r} lies more than {_MOST_FOLDERS} folders deep")
    for own in (*folders, name):
        if fault := fault_of(own):
            raise InputError(f"the name {own[:80]!r} {fault}: rename it")
    return "/".join([*folders, name])
