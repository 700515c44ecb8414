"""The viewer's script and styles as text, to go into a page."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files

_MODULES = ("scene", "camera", "shaders", "painter", "survey", "overlay", "controls", "viewer")  # in order of need


@cache
def script(*more: str) -> str:
    """It defines `Viewer`. A page that is one file cannot import modules, so these are joined in one scope."""
    text = "\n".join(_static(f"{name}.js") for name in (*_MODULES, *more))
    text = re.sub(r"^import [^;]*;\n|^export ", "", text, flags=re.MULTILINE)
    return f'(() => {{\n"use strict";\n{text}\nglobalThis.Viewer = Viewer;\n}})();\n'


@cache
def style(*more: str) -> str:
    return "".join(_static(f"{name}.css") for name in ("viewer", *more))


def permission(text: str) -> str:
    """What a content security policy lists to let this script run, and no other."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _static(name: str) -> str:
    return (files("minzone.report.viewer") / "static" / name).read_text("utf-8")
