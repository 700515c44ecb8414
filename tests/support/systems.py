"""Marks for tests that only some systems can run."""

import sys

import pytest

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="it needs Windows")
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs the names, links, signals or shell of POSIX")
