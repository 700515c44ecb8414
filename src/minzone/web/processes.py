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


def bind_children() -> None:
    """A started process calls this first. Windows has no signals for groups, but ends a "job" when its owner ends."""
    if sys.platform == "win32":
        import ctypes

        extended_limits, kill_on_close, this_process = 9, 0x2000, ctypes.c_void_p(-1)
        limits = (ctypes.c_uint32 * 36)()  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, whose flags follow two 64-bit times
        limits[4] = kill_on_close
        system = ctypes.WinDLL("kernel32")
        job = ctypes.c_void_p(system.CreateJobObjectW(None, None))  # it stays open as long as this process lives
        system.SetInformationJobObject(job, extended_limits, limits, ctypes.sizeof(limits))
        system.AssignProcessToJobObject(job, this_process)


def ask_to_end(pid: int) -> None:
    """With its children. A pool's helper process stays for a moment, to free what the pool held."""
    if sys.platform == "win32":
        with suppress(OSError):  # it has ended already
            os.kill(pid, signal.SIGTERM)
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
