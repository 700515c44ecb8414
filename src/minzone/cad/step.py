"""A STEP file as a model. Open CASCADE reads it in a process of its own, once for each content."""

import os
import re
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from minzone.cad import part21, store
from minzone.cad.model import Model
from minzone.errors import ReadError

REFUSED = 3  # the exit status with which that process leaves a message in place of the model
_MOST_SECONDS = 900
_latest: dict[Path, Model] = {}  # a command asks for its model several times, and its search tree may take a second


def read(path: Path, content: bytes) -> Model:
    place = store.place_of(content)
    if not (model := _latest.get(place)):
        _latest.clear()
        model = _latest[place] = _stored_or_converted(path, content, place)
    return model


def _stored_or_converted(path: Path, content: bytes, place: Path) -> Model:
    if model := store.fetch(place):
        return model
    content = part21.bare(content)  # Open CASCADE takes a line's end for the end of a name or a number
    _require_whole(path, content)
    if not find_spec("OCP"):
        raise ReadError(
            f"reading {path} needs Open CASCADE: run `pip install cadquery-ocp-novtk`, "
            "or install minzone's `step` extra"
        )
    stored = _converted(path, content)
    store.keep(place, stored)
    return store.loaded(stored)


def require_step(path: Path, content: bytes) -> None:
    if b"ISO-10303-21" not in content[:1000].upper():
        raise ReadError(f"{path} is not a STEP file: it does not start with ISO-10303-21")
    if b"END-ISO-10303-21" not in content[-100_000:].upper():
        raise ReadError(f"{path} is cut short: it does not end with END-ISO-10303-21")


def _require_whole(path: Path, content: bytes) -> None:
    """Open CASCADE would read what is left of a damaged file, and give a part with faces missing."""
    text = re.sub(rb"'[^']*+'", b"", content)
    if missing := set(re.findall(rb"#0*(\d+)", text)) - set(re.findall(rb"#0*(\d+)\s*=", text)):
        number = min(missing, key=lambda own: (len(own), own)).decode()[:20]
        raise ReadError(f"{path} is damaged: it refers to the entity #{number}, which it does not hold")


def _converted(path: Path, content: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "model"
        command = [sys.executable, "-P", "-m", "minzone.cad.cascade", str(path), str(target)]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        try:
            done = subprocess.run(command, input=content, capture_output=True, env=environment, timeout=_MOST_SECONDS)
        except subprocess.TimeoutExpired:
            raise ReadError(
                f"{path} was not read within the limit of {_MOST_SECONDS} s: export the part alone"
            ) from None
        if done.returncode == 0:
            return target.read_bytes()
        if done.returncode == REFUSED:
            raise ReadError(target.read_text("utf-8"))
    last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
    if library := re.match(r"ImportError: (\S+\.so\S*): cannot open", last):
        raise ReadError(
            f"reading {path} needs Open CASCADE, which needs the system library {library[1]}: on Debian or Ubuntu run "
            "`apt-get install libgl1 libx11-6`, and on Fedora `dnf install mesa-libGL libX11`"
        )
    if last.startswith(("ImportError", "ModuleNotFoundError")):
        raise ReadError(f"reading {path} needs Open CASCADE, which does not load ({last}): reinstall the `step` extra")
    cause = "crashed" if not 0 < done.returncode < 256 else f"stopped ({last})"  # a signal, or Windows' code
    raise ReadError(f"{path} is damaged, or is a kind of STEP that cannot be read: Open CASCADE {cause}")
