"""Using the time in which a model is read."""

import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import minzone as mz


def load_while_reading(model: str) -> None:
    """A new STEP file takes seconds in another process, and the report's libraries as long to load in this one."""
    if Path(model).suffix.lower() not in (".step", ".stp"):
        return
    read_model = mz.read_model

    def read() -> None:
        with suppress(Exception):  # the inspection will meet it again, and say so
            read_model(model)

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    for name in ("minzone.inspection.annotated", "minzone.report.html", "scipy.optimize"):
        import_module(name)
    reader.join()
