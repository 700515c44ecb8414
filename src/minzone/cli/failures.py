"""From however a command ended to its exit status. Only the command's own verdict gives status 1."""

import os
import traceback
from collections.abc import Callable

from minzone.cli import INTERRUPTED
from minzone.cli.console import BAD_INPUT, complain, note
from minzone.cli.signals import Signals
from minzone.cli.streams import Outlet
from minzone.errors import explained


def status_of(command: Callable[[], None], output: Outlet, signals: Signals) -> int:
    status = 0
    try:
        command()
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BaseException as error:  # a compiled library's panic is no `Exception`
        if not signals.received:  # libraries turn an interrupt into errors of their own
            complain(explained(error))
            if os.environ.get("MINZONE_TRACEBACK"):
                for line in "".join(traceback.format_exception(error)).splitlines():
                    note(line)
        status = BAD_INPUT
    if signals.received:
        return INTERRUPTED
    if output.fault:
        complain(f"cannot write to standard output: {output.fault}")
        return BAD_INPUT
    return status
