"""Streams that fail, errors that nobody foresaw, and text that would steer a terminal."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import minzone as mz
from minzone.writing import write_files
from tests.support.batches import PLAN, write_part
from tests.support.systems import on_posix

STEERING = "a\x1b[2J\x9b\x07\r\u202e\u2066\nb"


@pytest.fixture(autouse=True)
def _part(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.toml").write_text(PLAN)
    write_part(Path("good"), 0.01)
    write_part(Path("bad"), 0.09)


def shell(line, **options):
    """Only a line that redirects a stream needs a real one."""
    command = [sys.executable, "-m", "minzone", *line.split()]
    if ">" in line:
        command = ["sh", "-c", f'exec "$0" -m minzone {line}', sys.executable]
    return subprocess.run(command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options)


@on_posix
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(("streams", "status"), [(">/dev/full", 2), (">/dev/full 2>&1", 2), (">&- 2>&-", 0)])
def test_a_broken_stream_loses_no_file(streams, status):
    done = shell(f"inspect plan.toml good --csv a.csv {streams}")
    assert (done.returncode, Path("a.csv").exists(), b"Traceback" in done.stderr) == (status, True, False)


@pytest.mark.parametrize(
    ("line", "status"), [("--help", 0), ("fit plane good/face.xyz", 0), ("inspect plan.toml bad", 1), ("nonsense", 2)]
)
def test_a_reader_that_has_left_changes_no_status(line, status):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        assert shell(line, stdout=pipe, stderr=pipe).returncode == status


@pytest.mark.parametrize("fault", [EOFError(), BrokenPipeError(32, "Broken"), KeyError("x" * 10**6), BaseException()])
def test_an_unforeseen_error_is_short_and_no_failed_part(run, monkeypatch, fault):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(mz, "inspect", fail)
    status, _, errors = run("inspect", "plan.toml")
    assert (status, errors[:6], len(errors) < 4000) == (2, "error:", True)


@pytest.mark.parametrize("line", ["init {}", "demo {}", "generate {} --only line", "validate {}", "{}"])
def test_an_impossible_name_is_bad_input(run, line):
    status, _, errors = run(*line.format("n" * 9000).split())
    assert (status, len(errors) < 4000) == (2, True)


@pytest.mark.parametrize(
    "line",
    [
        "init {}",
        "generate {} --only line-mz-full-lobed",
        "fit plane {}",
        "fit plane good/face.xyz --{}",
        "schema {}",
        "inspect plan.toml {}",
        "inspect plan.toml {} --out out --json --workers 1",
    ],
)
def test_control_characters_are_never_printed(run, line):
    text = "".join(run(*(word.format(STEERING) for word in line.split()))[1:])
    assert text.replace("\n", "").isprintable()
    assert "\nb" not in text


def test_a_code_page_keeps_names_apart_and_json_valid():
    write_part(Path("деталь"), 0.01)
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert json.loads(shell("inspect plan.toml деталь --json", env=env).stdout)["part"] == "деталь"
    assert "検é.toml".encode("cp1252", "backslashreplace") in shell("init 検é.toml", env=env).stdout


@pytest.mark.parametrize(
    ("line", "room", "printed"),
    [
        ("generate . --only line", 2, ""),
        ("demo empty", 2, ""),
        ("init new.toml", 0, ""),
        ("fit plane good/face.xyz --plot a.svg", 0, "Flatness"),
        ("inspect plan.toml good --csv a.csv --qif a.qif", 1, "Verdict"),
    ],
)
def test_a_disk_that_fills_leaves_no_file_but_the_result_is_printed(run, monkeypatch, line, room, printed):
    def fsync(number):
        written.append(number)
        if len(written) > room:
            raise OSError(28, "No space left on device")

    Path("empty").mkdir()
    before, written = set(Path().rglob("*")), []
    monkeypatch.setattr(os, "fsync", fsync)
    status, out, errors = run(*line.split())
    assert (status, "No space" in errors, printed in out, set(Path().rglob("*"))) == (2, True, True, before)


def test_an_interrupt_between_two_renames_leaves_both_files_new(monkeypatch):
    def interrupted(source, target):
        monkeypatch.setattr(Path, "replace", replace)
        replace(source, target)
        raise KeyboardInterrupt

    replace = Path.replace
    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_files({Path("one"): b"1", Path("two"): b"2"})
    assert Path("one").read_bytes() + Path("two").read_bytes() == b"12"


def test_trials_have_a_limit(run):
    status, _, errors = run("fit", "plane", "good/face.xyz", "--sigma", 0.001, "--trials", 10**7 + 1)
    assert (status, "10,000,000" in errors) == (2, True)
    Path("plan.toml").write_text(PLAN + f"[uncertainty]\nsigma = 0.001\ntrials = {10**7 + 1}\n")
    with pytest.raises(mz.PlanError, match=r"trials.*10,?000,?000"):
        mz.inspect("plan.toml", "good")
