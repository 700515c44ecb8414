"""The server's side of the jobs. Each has a folder and a process of its own, so its end is not the page's."""

import itertools
import json
import shutil
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from minzone.errors import InputError
from minzone.web import processes
from minzone.web.guard import is_key, new_key
from minzone.web.uploads import Uploads

_MOST_RUNNING = 8
_MOST_KEPT = 50  # beyond this, the results of the oldest go
_GRACE = 2.0  # seconds, before a process is ended by force
_CRASHED = "the job's process ended without a result, perhaps for want of memory"


class Job:
    def __init__(self, number: int, folder: Path, order: dict[str, Any], cache: Path) -> None:
        self.folder, self.out, self.key, self.is_cancelled = folder, folder / "out", new_key(), False
        self.state: dict[str, Any] = {"id": number, "key": self.key, "state": "running", "stage": "Starting"}
        for own in (self.out, folder / "temporary"):
            own.mkdir()
        # Whatever it keeps of the files must go when they go.
        settings = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder / "temporary")) | {"MINZONE_CACHE": str(cache)}
        self.process = processes.start("minzone.web.worker", folder / "files", settings)
        assert self.process.stdin
        self.questions, self.answers, self.turn = self.process.stdin, SimpleQueue[Any](), threading.Lock()
        self.follower = threading.Thread(target=self._follow, args=[order | {"out": str(self.out)}], daemon=True)
        self.follower.start()

    def file(self, name: str) -> Path | None:
        """One of its results. The name is only ever compared, and never made into a path."""
        return next((path for path in self.out.iterdir() if path.name == name and path.is_file()), None)

    def cancel(self) -> None:
        self.is_cancelled = True
        for end in (processes.ask_to_end, processes.end_by_force):
            if self.follower.is_alive():
                end(self.process.pid)
                self.follower.join(_GRACE)

    def _follow(self, order: dict[str, Any]) -> None:
        assert self.process.stdout
        self._send(order)
        with self.process.stdout, suppress(ValueError):  # its last line may be cut short
            for line in self.process.stdout:
                if "answer" in (news := json.loads(line)):
                    self.answers.put(news["answer"])
                else:
                    self.state = self.state | news
        processes.ask_to_end(self.process.pid)  # one that crashed leaves its children behind
        self.process.wait()
        processes.end_by_force(self.process.pid)
        with suppress(OSError):
            self.questions.close()
        for name in ("files", "temporary"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        if self.state["state"] == "running":
            end = {"state": "cancelled"} if self.is_cancelled else {"state": "failed", "error": _CRASHED}
            self.state = self.state | end
        self.answers.put(None)

    def ask(self, question: object) -> Any:
        """The answer of a task that waits for questions, or None if it has ended."""
        with self.turn:
            if self.state["state"] != "running" or not self.state.get("is_listening"):
                return None
            self._send(question)
            return self.answers.get()

    def _send(self, content: object) -> None:
        with suppress(OSError, ValueError):  # the process has ended, as its follower will find
            self.questions.write(json.dumps(content).encode() + b"\n")
            self.questions.flush()


class Jobs:
    def __init__(self, folder: Path, uploads: Uploads) -> None:
        self.folder, self.uploads, self.kept, self.numbers = folder, uploads, dict[int, Job](), itertools.count(1)

    def start(self, task: str, roles: dict[int, str], choices: dict[str, Any]) -> Job:
        """`task` is "module:function", of a `Work`. `roles` has those of the uploads that it gets."""
        ended = [number for number, job in list(self.kept.items()) if job.state["state"] != "running"]
        if len(self.kept) - len(ended) >= _MOST_RUNNING:
            raise InputError(f"{_MOST_RUNNING} jobs are running already: wait for one, or cancel it")
        for number in ended[:-_MOST_KEPT]:
            self.remove(number)
        number = next(self.numbers)
        folder = self.folder / f"job-{number}"
        try:
            (folder / "files").mkdir(parents=True)
            files = {self.uploads.lay_out(upload, folder / "files"): role for upload, role in roles.items()}
            order = {"task": task, "files": files, "choices": choices}
            self.kept[number] = Job(number, folder, order, self.folder / "models")
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        return self.kept[number]

    def with_key(self, key: str) -> Job | None:
        return next((job for job in list(self.kept.values()) if is_key(key, job.key)), None)

    def remove(self, number: int) -> None:
        if job := self.kept.pop(number, None):
            job.cancel()
            shutil.rmtree(job.folder, ignore_errors=True)

    def close(self) -> None:
        for number in list(self.kept):
            self.remove(number)
