"""`parts/*` where no shell has expanded it, as on Windows."""

import glob
import os
import stat
from collections.abc import Iterable


def expanded(words: Iterable[str]) -> list[str]:
    """Only `*` and `?` are wild. A word that names a file, or matches none, stays as it is."""
    return [name for word in words for name in _matches(word) or [word]]


def _matches(word: str) -> list[str]:
    if os.path.lexists(word) or not ("*" in word or "?" in word):
        return []
    names = glob.glob(word.replace("[", "[[]"))  # noqa: PTH207, since pathlib's matches hidden files
    return sorted(name for name in names if not _is_hidden(name))


def _is_hidden(name: str) -> bool:
    """As Thumbs.db and desktop.ini are on Windows."""
    return bool(getattr(os.lstat(name), "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN)
