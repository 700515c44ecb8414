"""Exit statuses, and the split between results and everything else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, TextIO

from minzone.cli.streams import styled
from minzone.report.messages import one_line

if TYPE_CHECKING:
    from rich.console import Console

FAILED, BAD_INPUT, UNDECIDED = 1, 2, 3
_FIRST_WAIT, _LONGEST_WAIT = 5.0, 60.0  # seconds


def say(text: str) -> None:
    """One line of a result goes to standard output."""
    print(one_line(text))


def note(text: str) -> None:
    """One line of progress or warning goes to standard error."""
    print(one_line(text), file=sys.stderr)


def complain(message: str) -> None:
    """An error's further lines are indented, so that no name in it can pose as another message."""
    first, *rest = message.split("\n")
    lines = [f"error: {first}", *(line if line.startswith(" ") else f"  {line}" for line in rest)]
    print("\n".join(lines), file=sys.stderr)


def terminal(stream: TextIO) -> "Console":
    """For tables and progress bars."""
    from rich.console import Console

    return Console(file=styled(stream))


def exit_status(verdict: str) -> int:
    return {"pass": 0, "fail": FAILED, "undecided": UNDECIDED}[verdict]


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function of the steps done and the steps in all. A terminal gets a bar, and a log some lines."""
    if not sys.stderr.isatty():
        yield _progress_lines(title)
        return
    from rich.progress import Progress

    with Progress(console=terminal(sys.stderr), transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _progress_lines(title: str) -> Callable[[int, int], None]:
    """The wait between lines doubles, up to a minute, so that quick work writes none and long work few."""
    last, wait = monotonic(), _FIRST_WAIT

    def show(done: int, total: int) -> None:
        nonlocal last, wait
        if done < total and monotonic() - last >= wait:
            note(f"{title}: {done:,} of {total:,}")
            last, wait = monotonic(), min(2 * wait, _LONGEST_WAIT)

    return show
