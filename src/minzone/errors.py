"""The errors that bad input raises."""

from collections.abc import Iterable
from typing import Any


class MinzoneError(ValueError):
    """The base of every error that minzone raises on purpose."""


class InputError(MinzoneError):
    """An argument, an option or a coordinate is not valid."""


class ReadError(MinzoneError):
    """A file cannot be read, or not without guessing."""


class AmbiguousError(ReadError):
    """Only the user can say how to read the file `path`, by one of these `options` of `read_measurement`."""

    def __init__(self, message: str, *options: str) -> None:
        super().__init__(message)
        self.options, self.path = options, ""


class PlanError(MinzoneError):
    """An inspection plan is not valid. The message lists every fault."""


class WriteError(MinzoneError):
    """A file cannot be written, or would replace an input."""


class DegenerateError(MinzoneError):
    """The points do not determine the element."""


class FlatError(DegenerateError):
    """The best circle, sphere, cylinder or cone is flat. `element` is that `Line` or `Plane`."""

    def __init__(self, message: str, element: Any = None) -> None:
        super().__init__(message)
        self.element = element


def nearest(word: object, known: Iterable[str]) -> str:
    """A hint that ends a sentence about an unknown word."""
    import difflib

    names = {name.lower(): name for name in known}
    if close := difflib.get_close_matches(str(word).lower(), names, 1, 0.6):
        return f"; did you mean {names[close[0]]!r}?"
    listed = [repr(name) for name in names.values()]
    if len(listed) > 40:
        listed[40:] = ["..."]
    return f"; there is {', '.join(listed) or 'none'}"


def explained(error: BaseException) -> str:
    """Any error as the sentence that a user is shown."""
    if isinstance(error, MinzoneError):
        return str(error)
    if isinstance(error, MemoryError):
        return "this needs more memory than the machine has"
    if isinstance(error, OSError) and error.strerror:
        return f"cannot use {error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"unexpected {type(error).__name__}: {error}. Set MINZONE_TRACEBACK=1 to see where it arose"
