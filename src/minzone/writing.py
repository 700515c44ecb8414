"""The one way in which minzone writes files: whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from minzone.errors import InputError, WriteError
from minzone.windows import IS_WINDOWS, fault_of_name, reason, replace

TEMPORARY = ".minzone-{}.tmp"

PathLike = str | os.PathLike[str]
Content = bytes | Callable[[BinaryIO], object]  # a function writes what is too large to hold in memory


def write_bytes(path: PathLike, data: bytes, inputs: Sequence[PathLike] = ()) -> None:
    """Replace a file in one step. An existing file keeps its permissions, and a link stays a link."""
    write_files({as_path(path): data}, inputs)


def write_files(contents: Mapping[Path, Content], inputs: Sequence[PathLike] = ()) -> None:
    """The same for files that belong together: none is replaced until all are on the disk."""
    for path in contents:
        check_target(path, inputs)
    with staged({path.resolve() if path.is_symlink() else path: content for path, content in contents.items()}):
        pass


@contextmanager
def staged(contents: Mapping[Path, Content]) -> Iterator[None]:
    """Write the files under temporary names, run the block, and then give them their own names, in order."""
    temporaries = {path: path.with_name(TEMPORARY.format(secrets.token_hex(8))) for path in contents}
    try:
        for path, content in contents.items():
            with writing_to(path):
                _write(temporaries[path], content)
            with suppress(OSError):  # a new file, or a file system without permissions
                shutil.copymode(path, temporaries[path])
        yield
        try:
            _rename(temporaries)
        except KeyboardInterrupt:  # to finish takes an instant, and leaves no old file beside a new one
            _rename({path: temporary for path, temporary in temporaries.items() if temporary.exists()})
            raise
    finally:
        for temporary in temporaries.values():
            with suppress(OSError):
                temporary.unlink()


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turn the system's refusal into a `WriteError` that names the path."""
    try:
        yield
    except OSError as error:
        raise WriteError(f"cannot write {path}: {reason(error, path)}") from None


def check_target(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Raise `WriteError` if `path` is one of `inputs`, under any name, or plainly cannot be written."""
    path = as_path(path)
    for source in inputs:
        if _same_file(path, source):
            raise WriteError(f"will not write {path}: it would replace the input {source}")
    if obstacle := _obstacle(path):
        raise WriteError(f"cannot write {path}: {obstacle}")


def _write(path: Path, content: Content) -> None:
    with path.open("xb") as file:
        if callable(content):
            content(file)
        else:
            file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _rename(temporaries: Mapping[Path, Path]) -> None:
    for path, temporary in temporaries.items():
        with writing_to(path):
            replace(temporary, path)


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a path is needed, not a {type(path).__name__}")
    return Path(path)


def _same_file(path: Path, other: PathLike) -> bool:
    try:
        return path.resolve().samefile(other)
    except (OSError, ValueError, RuntimeError):  # a new target, an impossible one, or an array's name
        return False


def _obstacle(path: Path) -> str | None:
    if IS_WINDOWS and (fault := fault_of_name(path.name)):
        return fault
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            path.lstat()  # from Python 3.14 on, `exists` keeps quiet about a name that is too long
        if path.exists() and not path.is_file():
            return "it is a folder" if path.is_dir() else "it is not a regular file"
        folder = path.resolve().parent
        if not folder.is_dir():
            return f"there is no folder {folder}"
        if path.exists() and not os.access(path, os.W_OK):
            return "it is read-only"
        if IS_WINDOWS and path.exists():
            replace(path.resolve(), path.resolve())  # changes nothing, but fails if the file is open
        return None if os.access(folder, os.W_OK) else "its folder is read-only"
    except OSError as error:
        return reason(error, path)
    except (ValueError, RuntimeError) as error:  # a null character, or a loop of links
        return str(error)
