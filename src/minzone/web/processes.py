"""Starting a process so that it can be ended with all that it starts in turn, such as Open CASCADE's."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path


def start(module: str, folder: Path, settings: dict[str, str]) -> "subprocess.Popen[bytes]":
    """Neither it nor its children import from `folder`, or see the terminal's Ctrl-C."""
    libraries = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path if entry)
    return subprocess.Popen(
        [sys.executable, "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if os.environ.get("MINZONE_TRACEBACK") else subprocess.DEVNULL,
        cwd=folder,
        env=os.environ | settings | {"PYTHONSAFEPATH": "1", "PYTHONPATH": libraries},
        start_new_session=True,  # Windows ignores it, and the others ignore the flags
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def ask_to_end(pid: int) -> None:
    """With its children. A pool's helper process stays for a moment, to free what the pool held."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGTERM)


def end_by_force(pid: int) -> None:
    """With its children, after that moment."""
    if sys.platform == "win32":
        ask_to_end(pid)
    else:
        with suppress(ProcessLookupError, PermissionError):
            for _ in range(10):
                os.killpg(pid, 0)  # it raises once none is left
                time.sleep(0.03)
            os.killpg(pid, signal.SIGKILL)
