"""A job's process. It reads its order from standard input, and writes its state as lines of JSON."""

import json
import os
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from minzone.errors import explained
from minzone.web.processes import bind_children, end_by_force
from minzone.web.results import question, sentence
from minzone.web.work import Work


def main() -> None:
    bind_children()
    order = json.loads(sys.stdin.readline())
    channel, lock = os.fdopen(os.dup(1), "w"), threading.Lock()
    os.dup2(2, 1)  # what a library prints must not get among the lines

    def tell(news: dict[str, Any]) -> None:
        with lock:
            print(json.dumps(news, allow_nan=False), file=channel, flush=True)

    def end_with_server() -> None:
        """A server that is killed outright cannot end its jobs."""
        with suppress(OSError):
            while True:
                time.sleep(1)
                tell({})
        end_by_force(os.getpid())

    threading.Thread(target=end_with_server, daemon=True).start()
    work = Work(order["files"], order["choices"], Path(order["out"]), tell)
    try:
        tell({"result": resolve_name(order["task"])(work), "state": "done"})
    except BaseException as error:  # a compiled library's panic is no `Exception`
        if os.environ.get("MINZONE_TRACEBACK"):
            traceback.print_exc()
        tell({"error": sentence(explained(error)), "question": question(error, work), "state": "failed"})


if __name__ == "__main__":
    main()
