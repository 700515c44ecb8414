"""`minzone serve`."""

from importlib.util import find_spec
from typing import Annotated

from typer import Option

from minzone.cli.console import note
from minzone.errors import InputError


def command(
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="The port; 0, the default, is a free one.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open a page on which to drop files and read their reports.

    Only this computer can reach it, and only at the printed address. Ctrl-C ends it, and removes the dropped files.
    """
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise InputError(
            "the page needs a server: run `pip install starlette uvicorn`, or install minzone's `web` extra"
        )
    from minzone.web.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        note("The page is at this address, for this computer only. Ctrl-C ends it, and removes the dropped files.")

    serve(port, not no_browser, announce)
