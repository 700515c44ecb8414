"""A batch's output folder: which files are whose, and whether they still hold."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import Any

from minzone.batch.jobs import REPORTS, Job, Outcome, fingerprint
from minzone.errors import MinzoneError, WriteError
from minzone.windows import DEVICE, replace
from minzone.writing import TEMPORARY, check_target, staged, write_files, writing_to

SUMMARIES = ("summary.html", "summary.csv", "capability.csv")
_FORMATS = ("json", "html")


class Folder:
    """Each part has a receipt: where it came from, its fingerprint, and the hashes of the files written for it.

    Results that no longer hold, and have nothing to replace them yet, are moved to the folder `earlier`.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.receipts, self.earlier = path, path / "receipts", path / "earlier"
        self.summaries = [path / name for name in SUMMARIES]

    def names(self, parts: Sequence[Path]) -> list[str]:
        """Each part's name, with as many folders above it as keep it apart from all others, earlier runs' too."""
        uses = Counter(file_stem(name).casefold() for part in parts for name in set(_possible_names(part)))
        taken, names = {"summary"}, []
        for part in parts:
            unique = (name for name in _possible_names(part) if uses[file_stem(name).casefold()] == 1)
            numbered = (f"{part.name[:40]} ({number})" for number in count(1))
            names.append(
                next(
                    n
                    for n in chain(unique, numbered)
                    if file_stem(n).casefold() not in taken and self._is_free(n, part)
                )
            )
            taken.add(file_stem(names[-1]).casefold())
        return names

    def open(self, jobs: Sequence[Job]) -> None:
        """Make the folder, if nothing that may be written in it is an input, and clear what a killed run left."""
        inputs = {_file_identity(path): path for job in jobs for path in (job.plan, job.part, *job.inputs)}
        targets = list(chain(self.summaries, *(self._files(job.name) for job in jobs)))
        for target in chain(targets, map(self._stale_path, targets)):
            if source := inputs.get(_file_identity(target)):
                raise WriteError(f"will not write {target}: it would replace the input {source}")
        with writing_to(self.receipts):
            self.receipts.mkdir(parents=True, exist_ok=True)
        for target in self.summaries:
            check_target(target)
        leftovers = chain(self.path.glob(TEMPORARY.format("*")), self.receipts.glob(TEMPORARY.format("*")))
        self._remove(path for path in leftovers if _file_identity(path) not in inputs)

    def stored_outcome(self, job: Job) -> Outcome | None:
        """What an earlier run wrote, if it is whole and nothing that it depends on has changed."""
        receipt, report = self._receipt(job.name), self._file(job.name, "html")
        try:
            files = {"json": self._file(job.name, "json").read_bytes()}
            if report.exists() or json.loads(files["json"])["verdict"] in REPORTS[job.reports]:
                files["html"] = report.read_bytes()
            whole = all(receipt[format] == _hash(content) for format, content in files.items())
            return Outcome(files) if whole and receipt["fingerprint"] == fingerprint(job) else None
        except (OSError, MinzoneError, ValueError, KeyError, TypeError, RecursionError):
            return None

    def store(self, job: Job, outcome: Outcome) -> None:
        """Replace a part's files once the new ones are on the disk. No old file is ever left beside a new one."""
        result, report, receipt = self._files(job.name)
        if not outcome.files:
            self._set_aside([*self.summaries, report, result])
            return
        same_part = self._receipt(job.name).get("part") == str(job.part)
        record = {"part": str(job.part), "fingerprint": outcome.fingerprint}
        record |= {format: _hash(content) for format, content in outcome.files.items()}
        contents = {receipt: json.dumps(record, indent=2).encode()}
        contents |= {self._file(job.name, format): content for format, content in outcome.files.items()}
        with staged(contents):
            self._set_aside([*self.summaries, report])
        self._remove_stale([result, report] if same_part else [report])

    def summarise(self, contents: Sequence[bytes]) -> None:
        """Write the files that `SUMMARIES` names."""
        write_files(dict(zip(self.summaries, contents, strict=True)))
        self._remove_stale(self.summaries)

    def _stale_path(self, path: Path) -> Path:
        """Its extension keeps a search for results from finding it."""
        return self.earlier / f"{path.name}.stale"

    def _set_aside(self, paths: Iterable[Path]) -> None:
        for path in filter(os.path.isfile, paths):
            with writing_to(self._stale_path(path)):
                self.earlier.mkdir(exist_ok=True)
            with writing_to(path):
                replace(path, self._stale_path(path))

    def _remove_stale(self, paths: Iterable[Path]) -> None:
        """Remove the earlier copies of files that have been replaced."""
        self._remove(filter(os.path.isfile, map(self._stale_path, paths)))
        with suppress(OSError):  # it still holds others
            self.earlier.rmdir()

    def _file(self, name: str, format: str) -> Path:
        return self.path / f"{file_stem(name)}.{format}"

    def _files(self, name: str) -> list[Path]:
        return [*(self._file(name, format) for format in _FORMATS), self.receipts / f"{file_stem(name)}.txt"]

    def _receipt(self, name: str) -> dict[str, Any]:
        try:
            return dict(json.loads(self._files(name)[-1].read_bytes()))
        except (OSError, ValueError, TypeError, RecursionError):
            return {}

    def _is_free(self, name: str, part: Path) -> bool:
        """Whether no other part has results under this name. A part that was moved takes its own along."""
        owner = self._receipt(name).get("part")
        if not isinstance(owner, str) or _file_identity(Path(owner)) == _file_identity(part):
            return True
        return not os.path.lexists(owner)

    def _remove(self, paths: Iterable[Path]) -> None:
        for path in paths:
            with writing_to(path):
                path.unlink(missing_ok=True)


def file_stem(name: str) -> str:
    """A part's name as that of its files.

    >>> file_stem("monday/0412"), file_stem(".a <b>.csv"), file_stem("nul.xyz")
    ('monday_0412', '_a__b_.csv', '_nul.xyz')
    """
    stem = re.sub(r"[^\w.()+-]|^\.", "_", name).encode()[-200:].decode(errors="ignore")
    return f"_{stem}" if DEVICE.fullmatch(stem) else stem  # on every system, since results are copied between them


def _possible_names(part: Path) -> list[str]:
    return ["/".join(part.parts[start:]) for start in range(len(part.parts) - 1, 0, -1)]


def _file_identity(path: Path) -> object:
    """Equal for all names of one file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return os.path.normpath(path.absolute())
    return status.st_dev, status.st_ino


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
