"""Models that were read before, kept by the content of their files. The folder may be deleted at any time."""

import hashlib
import io
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from minzone._version import __version__
from minzone.cad.model import Face, Model
from minzone.errors import WriteError
from minzone.writing import write_bytes

_FORMAT = 2  # raise it when a file would be read differently
_MOST_BYTES = 1 << 30  # beyond this, the models that were used longest ago go
_ARRAYS = ("vertices", "triangles", "triangle_faces", "_tangents")


def dumped(model: Model) -> bytes:
    rest = {"faces": [face.to_dict() for face in model.faces]}
    rest |= {name: getattr(model, name) for name in ("units", "chord", "notes", "warnings")}
    arrays: dict[str, Any] = {name: getattr(model, name) for name in _ARRAYS}
    file = io.BytesIO()
    np.savez(file, rest=np.frombuffer(json.dumps(rest).encode(), np.uint8), **arrays)
    return file.getvalue()


def loaded(content: bytes) -> Model:
    def frozen(table: dict[str, Any]) -> dict[str, Any]:
        return {key: tuple(value) if isinstance(value, list) else value for key, value in table.items()}

    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        rest = json.loads(arrays["rest"].tobytes())
        rest["faces"] = [Face(**frozen(face)) for face in rest["faces"]]
        return Model(**frozen(rest), **{name: arrays[name] for name in _ARRAYS})


def place_of(content: bytes) -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111, which never raises
    folder = Path(os.environ.get("MINZONE_CACHE") or Path(base) / "minzone")
    return folder / f"model-{__version__}-{_FORMAT}-{hashlib.sha256(content).hexdigest()}.npz"


def fetch(place: Path) -> Model | None:
    try:
        model = loaded(place.read_bytes())
    except Exception:  # missing or damaged in any way: the file is then read again
        return None
    with suppress(OSError):
        place.touch()
    return model


def keep(place: Path, content: bytes) -> None:
    """A folder that cannot be written only costs time."""
    with suppress(OSError, WriteError):
        place.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_bytes(place, content)
        total = 0
        for path in sorted(place.parent.glob("model-*.npz"), key=lambda path: -path.stat().st_mtime):
            if (total := total + path.stat().st_size) > _MOST_BYTES and path != place:
                path.unlink()
