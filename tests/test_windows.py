"""What differs on Windows. Most of it is imitated, so that it runs anywhere; `make windows` runs the rest too."""

import errno
import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from minzone import windows, writing
from minzone.cli.wildcards import expanded
from minzone.errors import WriteError
from minzone.inspection.features.walls import _upper_part
from minzone.reference.flange import _face
from minzone.solve import workers
from minzone.solve.sampling import spread
from minzone.web import processes
from tests.support.batches import PLAN, write_part
from tests.support.systems import on_posix, on_windows


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.toml").write_text(PLAN)


@pytest.fixture
def as_windows(monkeypatch):
    for module in (windows, writing, workers):
        monkeypatch.setattr(module, "IS_WINDOWS", True)
    monkeypatch.setattr(windows, "_PAUSES", (0, 0))


@pytest.fixture
def short_integers(monkeypatch):
    """Ranges of 32 bits, as NumPy 1 makes them on Windows."""
    arange = np.arange

    def short(*limits, **options):
        found = arange(*limits, **options)
        return found.astype(np.int32) if found.dtype.kind == "i" and not options else found

    monkeypatch.setattr(np, "arange", short)


@pytest.fixture
def hold_open(monkeypatch, as_windows):
    """Makes a file refuse to be renamed or replaced, so many times."""
    replace = Path.replace

    def hold(name, times=1000):
        refusals = iter(range(times))

        def refusing(source, target):
            if name in (source.name, target.name) and next(refusals, None) is not None:
                error = PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
                error.winerror = 32 if source.name == name else 5
                raise error
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", refusing)

    return hold


def batch(run, *parts):
    status, text, _ = run("inspect", "plan.toml", *parts, "--out", "out", "--json", "--workers", 1, "--reports", "none")
    return status, [part["part"] for part in json.loads(text)["parts"]]


def test_a_sample_of_many_points_has_one_from_each_run(short_integers):
    assert np.array_equal(spread.__wrapped__(4096 * 1000, 4096) // 1000, range(4096))


def test_the_walls_of_many_points_are_told_apart(short_integers, rng):
    is_upper = rng.random(200_000) < 0.5
    assert np.array_equal(_upper_part(is_upper + rng.uniform(0, 0.01, len(is_upper))), is_upper)


def test_a_generated_face_of_many_points_has_none_twice(short_integers, rng):
    places = _face(100_000, [], rng)[:, :2].astype(float)
    assert len(np.unique(places, axis=0)) == 100_000


def test_parts_are_found_by_wildcards(run):
    for name in ("b", "a", ".hidden"):
        write_part(Path("lot [1]", name), 0.01)
    assert batch(run, "lot [1]/*") == (0, ["a", "b"])


def test_brackets_and_words_without_a_match_stay_as_they_are():
    for name in ("a1", "a[1]", "b2"):
        Path(name).touch()
    assert expanded(["a[1]", "b[2]", "b?", "c*", "-"]) == ["a[1]", "b[2]", "b2", "c*", "-"]


@on_posix
def test_a_name_with_a_wildcard_in_it_means_that_file():
    for name in ("a*", "ab"):
        Path(name).touch()
    assert expanded(["a*"]) == ["a*"]


@on_windows
def test_wildcards_pass_over_hidden_files():
    import ctypes

    for name in ("a.xyz", "desktop.ini"):
        Path(name).touch()
    assert ctypes.windll.kernel32.SetFileAttributesW("desktop.ini", 2)
    assert expanded(["*.*"]) == ["a.xyz", "plan.toml"]


@pytest.mark.skipif(sys.platform != "linux", reason="the parts' own names must be allowed, and distinct")
def test_results_get_names_that_windows_allows(run):
    names = ["CON", "_CON", "nul.x", "com1", "LPT²", "dot.", "space ", "Case", "case"]
    assert batch(run, *(write_part(Path("parts", name), 0.01) for name in names))[0] == 0
    files = [path.name for path in Path("out").glob("*.json")]
    assert len({name.upper() for name in files}) == len(names)
    assert not {name.split(".")[0].upper() for name in files} & {"CON", "NUL", "COM1", "LPT²"}


@pytest.mark.parametrize(
    ("name", "cause"), [("NUL.html", "a device"), ("12:30.html", "the character :"), ("report.", "end in a dot")]
)
def test_an_impossible_name_is_refused_before_the_work(as_windows, name, cause):
    with pytest.raises(WriteError, match=cause):
        writing.check_target(name)


def assert_that_nothing_is_replaced(paths):
    with pytest.raises(WriteError, match=r"b\.csv: .*another program has it open: close it"):
        writing.write_files(dict.fromkeys(paths, b"new"))
    assert [path.read_bytes() for path in paths] == [b"old", b"old"]
    assert sorted(path.name for path in Path().iterdir()) == ["a.html", "b.csv", "plan.toml"]


@pytest.fixture
def old_files():
    paths = [Path("a.html"), Path("b.csv")]
    writing.write_files(dict.fromkeys(paths, b"old"))
    return paths


def test_an_open_file_keeps_all_from_being_replaced(old_files, hold_open):
    hold_open("b.csv")
    assert_that_nothing_is_replaced(old_files)


@on_windows
def test_a_file_that_is_really_open(old_files):
    with old_files[1].open():
        assert_that_nothing_is_replaced(old_files)


def test_a_file_that_is_open_for_a_moment_is_waited_for(old_files, hold_open):
    hold_open("b.csv", times=2)
    writing.write_files(dict.fromkeys(old_files, b"new"))
    assert [path.read_bytes() for path in old_files] == [b"new", b"new"]


def test_an_open_summary_stops_a_batch_before_it_changes_anything(run, hold_open):
    batch(run, write_part(Path("a"), 0.01))
    before = {path: path.read_bytes() for path in Path("out").rglob("*.*")}
    hold_open("summary.csv")
    status, _, errors = run("inspect", "plan.toml", write_part(Path("a"), 0.02), "--out", "out")
    assert (status, "summary.csv: another program has it open" in errors) == (2, True)
    assert {path: path.read_bytes() for path in Path("out").rglob("*.*")} == before


def test_a_long_path_is_named_as_the_cause(as_windows):
    path = Path("a" * 130, "b" * 130)
    with pytest.raises(WriteError, match="limits a path to 259 characters"), writing.writing_to(path):
        path.write_bytes(b"")


def test_a_pool_has_no_more_workers_than_windows_allows(as_windows):
    with workers.workers_for(64) as pool:
        assert (pool.size, list(pool.map(abs, [-1]))) == (61, [1])


@on_windows
def test_workers_leave_ctrl_c_to_their_parent():
    with workers.workers_for(2) as pool:
        assert list(pool.map(signal.raise_signal, [signal.SIGINT, signal.SIGBREAK])) == [None, None]


WITH_A_CHILD = """
import subprocess, sys
from minzone.web.processes import bind_children
bind_children()
subprocess.run([sys.executable, "-c", "import time; print(flush=True); time.sleep(100)"])
"""


def test_a_job_is_ended_with_its_children():
    command = [sys.executable, "-c", WITH_A_CHILD]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as process:
        assert process.stdout.readline()
        processes.ask_to_end(process.pid)
        assert process.communicate(timeout=60)[0] == b""  # the pipe closes with the child
