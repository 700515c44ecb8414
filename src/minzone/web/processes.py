"""Starting a process so that it can be ended with all that it starts in turn, such as Open CASCADE's."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path


def start(module: str, folder: Path, settings: dict[str, str]) -> "subprocess.Popen[bytes]":
    """Neither it nor its children import from `folder`, or see the terminal's Ctrl-C."""
    libraries = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path if entry)
    return subprocess.Popen(
        [sys.executable, "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=folder,
        env=os.environ | settings | {"PYTHONSAFEPATH": "1", "PYTHONPATH": libraries},
        start_new_session=True,  # Windows ignores it, and the others ignore the flags
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def end_with_children(pid: int, force: bool = False) -> None:
    """Without force, a pool's helper process stays for a moment, to free what the pool held."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL if force else signal.SIGTERM)
