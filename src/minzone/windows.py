"""What Windows refuses in files, and other systems allow."""

import errno
import re
import sys
import time
from pathlib import Path

IS_WINDOWS = sys.platform == "win32"
DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
FORBIDDEN = re.compile(r'[<>:"|?*]')

_LONGEST_PATH, _LONGEST_FOLDER = 259, 247  # characters, unless long paths are switched on
_LONGEST_NAME = 255
_DENIED, _IN_USE, _LOCKED = 5, 32, 33  # Windows' numbers for its errors
_PAUSES = (0.02, 0.05, 0.1, 0.3, 0.5)  # seconds
_OPEN = "another program has it open: close it there, and try again"


def fault_of_name(name: str) -> str | None:
    """Why no file can have this name there.

    >>> fault_of_name("0412.html"), fault_of_name("nul.html")
    (None, 'on Windows its name means a device')
    """
    if DEVICE.fullmatch(name):
        return "on Windows its name means a device"
    if len(name) > _LONGEST_NAME:
        return "its name is too long"
    if found := FORBIDDEN.search(name):
        return f"on Windows a name cannot have the character {found[0]}"
    return "on Windows a name cannot end in a dot or a space" if name.endswith((".", " ")) else None


def replace(source: Path, target: Path) -> None:
    """Windows moves and replaces no open file, and a virus scanner opens each new one for a moment."""
    for pause in _PAUSES if IS_WINDOWS else ():
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)


def reason(error: OSError, path: Path) -> str:
    """Why `path` could not be written. Windows' own words mislead for an open file and for a long path."""
    plain = error.strerror or str(error)
    number = getattr(error, "winerror", None)
    if number in (_IN_USE, _LOCKED):
        return _OPEN
    if number == _DENIED and error.filename2:  # in renaming
        return f"either that is not allowed, or {_OPEN}"
    length = len(str(Path(str(error.filename or path)).absolute()))
    if IS_WINDOWS and error.errno == errno.ENOENT and length > _LONGEST_FOLDER:
        return f"{plain}. Windows limits a path to {_LONGEST_PATH} characters: choose a folder with a shorter one"
    return plain
