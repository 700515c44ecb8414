"""What a task is given, in its job's process. The current folder holds its files, under their own names."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from minzone.errors import InputError
from minzone.tasks.parsing import numbers
from minzone.writing import Content, write_files

Result = dict[str, Any]  # goes to the page as JSON


@dataclass(frozen=True)
class Work:
    files: dict[str, str]  # each one's role, by its name
    choices: dict[str, Any]  # as the page sent them
    out: Path  # for the files that the page may fetch
    tell: Callable[[dict[str, Any]], None]  # updates the job's state, which the page polls

    def named(self, role: str) -> list[str]:
        return [name for name, own in self.files.items() if own == role]

    def only(self, role: str) -> str:
        if len(names := self.named(role)) != 1:
            raise InputError(f"this needs one file of the kind {role!r}, and there are {len(names)}")
        return names[0]

    def text(self, choice: str) -> str | None:
        """None if it was left empty."""
        value = self.choices.get(choice)
        return None if value is None else str(value).strip() or None

    def number(self, choice: str) -> float | None:
        if (text := self.text(choice)) is None:
            return None
        try:
            return float(text)
        except ValueError:
            raise InputError(f"the {choice.replace('_', ' ')} must be a number such as 0.25, not {text!r}") from None

    def numbers(self, choice: str) -> list[float] | None:
        return numbers(text, f"--{choice}") if (text := self.text(choice)) else None

    def reading(self) -> dict[str, Any]:
        """Those options of `read_measurement` that were given."""
        options: dict[str, Any] = {name: self.text(name) for name in ("columns", "decimal", "units", "sheet")}
        options |= {"nominal_radius": self.number("nominal_radius"), "pitch": self.numbers("pitch")}
        options |= {"skip_damaged": bool(self.choices.get("skip_damaged")) or None}
        return {name: value for name, value in options.items() if value is not None}

    @contextmanager
    def stage(self, title: str) -> Iterator[Callable[[int, int], None]]:
        """Gives a function of the steps done and the steps in all."""
        self.tell({"stage": title, "done": 0, "total": 0})
        yield lambda done, total: self.tell({"done": done, "total": total})

    def questions(self) -> Iterator[Any]:
        """For a task that stays, to answer the page at once. It must `tell` one "answer" to each."""
        self.tell({"is_listening": True})
        yield from map(json.loads, sys.stdin)

    def write(self, name: str, content: Content) -> str:
        write_files({self.out / name: content})
        return name
