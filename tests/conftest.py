import math
import os
from pathlib import Path

import numpy as np
import pytest

from minzone import _native
from minzone.cli import console, main


@pytest.fixture(scope="session", autouse=True)
def _model_cache(tmp_path_factory):
    """One for all the workers of a run, and never the user's own."""
    folder = tmp_path_factory.getbasetemp()
    os.environ["MINZONE_CACHE"] = str((folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "models")


@pytest.fixture(autouse=True)
def _no_progress_lines(monkeypatch):
    """What a command writes must not depend on how busy the machine is."""
    monkeypatch.setattr(console, "_FIRST_WAIT", math.inf)


@pytest.fixture
def rng():
    return np.random.default_rng(20260101)


@pytest.fixture(params=_native.instruction_sets())
def instructions(request):
    """Each set of vector instructions that this processor has."""
    _native.use_instruction_set(request.param)
    yield
    _native.use_instruction_set(_native.instruction_sets()[0])


@pytest.fixture
def data():
    """The folder of public measurements, which is no part of the project."""
    if not (folder := os.environ.get("MINZONE_REFERENCE_DATA")):
        pytest.skip("MINZONE_REFERENCE_DATA is not set")
    return Path(folder)


@pytest.fixture
def run(capsys):
    """Runs the command line; gives its exit status, standard output and standard error."""

    def call(*words):
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        return stop.value.code or 0, *capsys.readouterr()

    return call
