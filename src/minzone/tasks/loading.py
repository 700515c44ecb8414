"""Using the time in which a model is read."""

import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path


def load_while_reading(model: str) -> None:
    """A new STEP file takes seconds in another process, and a search tree up to one. Libraries load meanwhile."""
    if Path(model).suffix.lower() not in (".step", ".stp"):
        return
    from minzone.cad.nearest import Nearest
    from minzone.cad.reading import read_model

    def read() -> None:
        with suppress(Exception):  # the inspection will meet it again, and say so
            Nearest.of(read_model(model))

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    for name in ("minzone.inspection.annotated", "minzone.report.html", "minzone.report.viewer.stills"):
        import_module(name)
    reader.join()
