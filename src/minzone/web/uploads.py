"""The dropped files. Each is stored under a number, and gets its name only in the folder of a job."""

import itertools
import os
import shutil
import unicodedata
from collections.abc import AsyncIterable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from minzone.cad.reading import STEP
from minzone.errors import InputError

MOST_BYTES = 8 * 10**9  # of all the files together
MOST_FILES = 10_000


class TooLargeError(InputError):
    """An upload would pass a limit."""


class Upload(NamedTuple):
    id: int
    name: str  # after its folders, if it was dropped in one
    size: int
    role: str  # as its name suggests


class Uploads:
    def __init__(self, folder: Path) -> None:
        self.folder, self.kept, self.numbers = folder, dict[int, Upload](), itertools.count(1)
        self.used = 0  # bytes, with those still arriving
        folder.mkdir()

    async def add(self, name: str, pieces: AsyncIterable[bytes], claimed: int = 0) -> Upload:
        """It replaces a file of the same name, once it has arrived whole."""
        self._require_room(name, claimed)
        number, size = next(self.numbers), 0
        try:
            with self._path(number).open("xb") as file:
                async for piece in pieces:
                    self._require_room(name, len(piece))
                    size, self.used = size + len(piece), self.used + len(piece)
                    file.write(piece)
                    file.flush()
        except BaseException:
            self.used -= size
            self._path(number).unlink(missing_ok=True)
            raise
        for other in [own for own in self.kept.values() if _folded(own.name) == _folded(name)]:
            self.remove(other.id)
        self.kept[number] = Upload(number, name, size, _role_of(name))
        return self.kept[number]

    def remove(self, number: int) -> None:
        if upload := self.kept.pop(number, None):
            self.used -= upload.size
            with suppress(PermissionError):  # on Windows, while a job reads it; it then goes with the folder
                self._path(number).unlink(missing_ok=True)

    def lay_out(self, number: int, folder: Path) -> str:
        """Put a file into a job's folder, and give its name there."""
        if number not in self.kept:
            raise InputError("one of these files was removed or replaced in another tab: reload the page")
        name = self.kept[number].name
        target = folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            os.link(self._path(number), target)
        except FileExistsError:
            raise InputError(f"two of the files have the name {name}") from None
        except OSError:  # the file system has no links
            shutil.copyfile(self._path(number), target)
        return name

    def _path(self, number: int) -> Path:
        return self.folder / str(number)

    def _require_room(self, name: str, size: int) -> None:
        if self.used + size > MOST_BYTES or len(self.kept) >= MOST_FILES:
            raise TooLargeError(
                f"{name} would pass the page's limit of {MOST_BYTES / 1e9:g} GB in {MOST_FILES:,} files: "
                "remove some, or use the command line"
            )


def _folded(name: str) -> str:
    """Equal for names that some systems take for one."""
    return unicodedata.normalize("NFC", name).casefold()


def _role_of(name: str) -> str:
    suffix = PurePosixPath(name.lower().removesuffix(".gz")).suffix
    if suffix == ".toml":
        return "plan"
    return "model" if suffix in (*STEP, ".stl", ".obj") else "points"
