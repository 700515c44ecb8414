"""What tasks give the page to show: views of a result, and a question that would settle an error."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any, TypedDict

from minzone.errors import AmbiguousError, DegenerateError
from minzone.report.messages import harmless, shortened
from minzone.web.work import Work

_ROWS, _COLUMNS, _LETTERS = 8, 30, 120  # of a file's start, as it is shown


class View(TypedDict, total=False):
    """One part's result, or a batch's summary. Files are named as `Work.write` gave them."""

    title: str
    verdict: str | None
    report: str
    text: str
    picture: str
    error: str
    downloads: dict[str, str]  # by their buttons' labels


def sentence(message: str) -> str:
    """With files under the names that the user gave them."""
    return shortened(harmless(message.replace(f"{Path.cwd()}{os.sep}", "")))


def question(error: BaseException | None, work: Work, scan: str | None = None) -> dict[str, Any] | None:
    """The first rows of the file in doubt, and the options to ask for. `scan` is the one that the error is about."""
    if isinstance(error, AmbiguousError):
        path, options = error.path, list(error.options)
    elif isinstance(error, DegenerateError) and work.named("model") and (scan or len(work.named("points")) == 1):
        path, options = scan or work.only("points"), ["units", "model_units"]  # the usual reason for a mismatch
    else:
        return None
    from minzone.io import first_rows

    rows = []
    with suppress(Exception):  # the question stands without them
        rows = first_rows(Path(path), _ROWS, work.text("decimal"), work.text("sheet"))
    cells = [[harmless(cell[:_LETTERS]) for cell in row[:_COLUMNS]] for row in rows]
    return {"file": sentence(path), "options": options, "rows": cells}
