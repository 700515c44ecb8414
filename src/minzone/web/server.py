"""Running the page on loopback, until an interrupt. All that it stores lies in one folder, which then goes."""

import asyncio
import logging
import socket
import tempfile
import threading
import time
import webbrowser
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

import uvicorn

from minzone.errors import InputError, MinzoneError
from minzone.web.app import application, shown
from minzone.web.guard import HOST, Guard
from minzone.web.jobs import Jobs
from minzone.web.uploads import Uploads


def serve(port: int, open_browser: bool, announce: Callable[[str], None]) -> None:
    """`announce` gets the address. It ends in `KeyboardInterrupt`."""
    with (
        _listening(port) as listener,
        tempfile.TemporaryDirectory(prefix="minzone-", ignore_cleanup_errors=True) as name,
        closing(Jobs(Path(name), Uploads(Path(name, "uploads")))) as jobs,
    ):
        guard = Guard(application(jobs), partial(shown, jobs), listener.getsockname()[1])
        config = uvicorn.Config(
            guard,
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="error",
            access_log=False,  # it would hold the token
            proxy_headers=False,
            server_header=False,
        )
        server = uvicorn.Server(config)
        # In a thread of its own it leaves the signals to the caller.
        thread = threading.Thread(target=_run, args=[server, listener], daemon=True)
        thread.start()
        try:
            announce(f"{guard.origin}/{guard.token}/")
            if open_browser:
                invitation = f"{guard.origin}/{guard.invitation}"
                threading.Thread(target=webbrowser.open, args=[invitation], daemon=True).start()
            while thread.is_alive():
                time.sleep(0.2)  # on Windows, Ctrl-C interrupts a sleep but no other wait
        finally:
            logging.getLogger("uvicorn.error").disabled = True  # it would lament each request that is cut off
            server.should_exit = server.force_exit = True
            thread.join(5)
    raise MinzoneError("the page's server stopped by itself")


def _run(server: uvicorn.Server, listener: socket.socket) -> None:
    """Windows' default loop prints a traceback whenever a browser drops a connection."""
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(server.serve([listener]))


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError:
        raise InputError(f"port {port} is in use or not allowed: name another, or --port 0 for a free one") from None
