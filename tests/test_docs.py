"""The manual's examples run and print what it shows, and its reference is current. `make site` checks its links."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import pytest

from docs.tools import reference
from minzone.demo.contents import bracket_files

ROOT = Path(__file__).parents[1]
PAGES = sorted(ROOT.glob("docs/**/*.md"))


def blocks(page):
    """Each fenced block's language and lines, with those of the `output` block that follows it."""
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    for (language, code), (next_language, shown) in zip(found, [*found, ("", "")][1:], strict=True):
        if language != "output":
            yield language, code, shown if next_language == "output" else ""


def assert_shows(printed, shown):
    """The lines that are shown were printed, in this order. Others may be left out."""
    lines = (line.split() for line in printed.splitlines())
    for line in shown.splitlines():
        assert line == "..." or line.split() in lines, f"{line!r} is not in\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT / "docs").as_posix())
def test_examples_run(page, run, capsys, tmp_path, monkeypatch):
    """Each page starts in a fresh copy of the project's examples. Blocks marked `text` are only shown."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {}
    for language, code, shown in blocks(page):
        assert language in ("python", "sh", "diff", "toml", "text")
        printed = ""
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            printed = capsys.readouterr().out
        elif language == "sh":
            for program, *words in (shlex.split(line, comments=True) for line in code.splitlines()):
                if words == ["demo"]:  # it has tests of its own, and takes long
                    Path("demo").mkdir()
                    for name, content in bracket_files().items():
                        Path("demo", name).write_bytes(content)
                elif program == "minzone":
                    status, printed, errors = run(*words)
                    assert status == (1 if "Verdict: FAIL" in shown else 0), (words, errors)
        elif language == "diff":  # the reader edits the plan that was just written
            [plan], (old, new) = Path().glob("*.toml"), (line[1:] + "\n" for line in code.splitlines())
            assert plan.read_text().count(old) == 1
            plan.write_text(plan.read_text().replace(old, new))
        assert_shows(printed, shown)


def test_the_tutorial_quotes_its_files():
    files = "".join((ROOT / "examples/block" / name).read_text() for name in ("plan.toml", "part-1.csv"))
    quoted = [code for language, code, _ in blocks(ROOT / "docs/tutorials/probed.md") if language in ("toml", "text")]
    assert quoted
    assert [code for code in quoted if code not in files] == []


@pytest.mark.parametrize("page", reference.PAGES, ids=lambda page: page.name)
def test_the_reference_is_current(page):
    assert page.read_text(encoding="utf-8") == reference.current(page), "run: python -m docs.tools.reference"


def test_the_reference_names_every_released_key():
    pinned = (ROOT / "tests/released/surface.txt").read_text().splitlines()
    paths = [line.split(".") for line in pinned if re.match(r"plan |\w+ json", line)]
    keys = {path[-1] for path in paths if path[-2] not in ("datums", "left_out", "counts", "files")}  # keyed by data
    text = "".join(page.read_text(encoding="utf-8") for page in reference.PAGES)
    assert keys
    assert sorted(key for key in keys if f"`{key}`" not in text) == []
