"""Ctrl-C, Ctrl-Break, SIGTERM and SIGHUP all end a command alike: its workers stop, and its temporary files go."""

import os
import signal
import sys
import threading

from minzone.cli import INTERRUPTED

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


class Signals:
    """While the program loads, a signal ends it on the spot. After that it raises `KeyboardInterrupt`."""

    def __init__(self, restore: bool) -> None:
        self.restore, self.at_once, self.received = restore, not restore, False
        self.hook = sys.unraisablehook
        ours = _SIGNALS if threading.current_thread() is threading.main_thread() else []
        handlers = {number: signal.getsignal(number) for number in ours}
        # One that is ignored, as under nohup, stays so.
        self.before = {number: one for number, one in handlers.items() if one not in (signal.SIG_IGN, None)}

    def __enter__(self) -> "Signals":
        for number in self.before:
            signal.signal(number, self._stop)
        sys.unraisablehook = self._raise_again
        return self

    def __exit__(self, *_: object) -> None:
        self.at_once = not self.restore  # all that is left is for Python to shut down
        if self.restore:
            sys.unraisablehook = self.hook
            for number, handler in self.before.items():
                signal.signal(number, handler)

    def unwind_from_now(self) -> None:
        self.at_once = False

    def _stop(self, number: int, frame: object) -> None:
        if self.at_once:
            os._exit(INTERRUPTED)
        self.received = True
        raise KeyboardInterrupt

    def _raise_again(self, lost: "sys.UnraisableHookArgs") -> None:
        """Python would print and drop an interrupt that falls in a finaliser, as can happen during an import."""
        if self.received and lost.exc_type is KeyboardInterrupt:
            threading.Timer(0.05, signal.raise_signal, [next(iter(self.before))]).start()
        else:
            self.hook(lost)
