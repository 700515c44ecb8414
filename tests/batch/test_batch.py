import csv
import itertools
import json
import os
import shutil
from pathlib import Path

import lxml.html
import pytest

import minzone as mz
from minzone.batch import jobs, pages
from minzone.cli import console
from minzone.inspection.plan_file import load_plan
from minzone.inspection.run import inspect_loaded
from tests.support.batches import PLAN, write_part
from tests.support.systems import on_posix


@pytest.fixture
def batch(run, tmp_path, monkeypatch):
    """Runs a batch in this process, without the summary's charts; gives its status, summary and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pages, "inline_svg", lambda *_: "")
    monkeypatch.setattr("minzone.report.html.inline_svg", lambda *_: "")
    Path("plan.toml").write_text(PLAN)
    for name, flatness in {"a": 0.01, "b": 0.02, "c": 0.06}.items():
        write_part(Path(name), flatness)

    def call(*words, out="out"):
        status, text, errors = run("inspect", "plan.toml", *words, "--out", out, "--json", "--workers", 1)
        return status, json.loads(text or "null"), errors

    return call


def redone(result):
    return "".join(part["part"] for part in result[1]["parts"] if not part["skipped"])


def listing(pattern="*.*"):
    return sorted(path.name for path in Path("out").glob(pattern))


def rows(name):
    return list(csv.DictReader(Path("out", name).read_text("utf-8-sig").splitlines()))


def test_writes_each_part_and_the_summary(batch):
    status, summary, _ = batch("a", "b", "c", "./a")
    assert (status, summary["version"], summary["verdict"]) == (1, 1, "fail")
    assert listing() == ["a.json", "b.json", "c.html", "c.json", "capability.csv", "summary.csv", "summary.html"]
    assert mz.load("out/b.json").checks == mz.inspect("plan.toml", "b").checks
    assert [float(row["1. face: Flatness"]) for row in rows("summary.csv")] == pytest.approx([0.01, 0.02, 0.06])
    (row,) = rows("capability.csv")
    assert (row["Cp"], float(row["Cpk"])) == ("", pytest.approx(0.02 / (3 * 0.0007**0.5)))
    assert lxml.html.parse("out/summary.html").xpath("//*[@id='parts']//a/@href")[-2:] == ["./c.json", "./c.html"]


def test_a_bad_part_stops_no_other_and_has_no_current_results(batch):
    assert batch("a", "b")[0] == 0
    Path("a/face.xyz").write_text("nonsense")
    status, summary, errors = batch("a", "missing", "b", "c")
    assert (status, [part["verdict"] for part in summary["parts"]]) == (2, ["error", "error", "pass", "fail"])
    assert [line.split(":")[1] for line in errors.splitlines()] == [" a", " missing"]
    assert listing("a.*") == []
    assert batch("missing")[1]["checks"] == []


def test_an_unreadable_part_keeps_a_stale_copy_until_it_has_a_result(batch):
    batch("a", "c")
    before = {f"{path.name}.stale": path.read_bytes() for path in Path("out").glob("c.*")}
    Path("c").rename("away")
    for _ in range(2):
        assert batch("a", "c")[1]["parts"][1]["files"] == {}
        assert {path.name: path.read_bytes() for path in Path("out/earlier").iterdir()} == before
    assert (len(before), listing("c.*")) == (2, [])
    Path("away").rename("c")
    assert (redone(batch("a", "c")), listing("earlier")) == ("c", [])


@pytest.mark.parametrize("room", range(6))
def test_a_disk_that_fills_loses_no_earlier_file(batch, monkeypatch, room):
    def files():
        return {path.name.removesuffix(".stale"): path.read_bytes() for path in Path("out").rglob("*.*")}

    def fsync(_):
        if next(written) == room:
            raise OSError(28, "No space left on device")

    batch("a", "c")
    before, written = files(), itertools.count()
    write_part(Path("c"), 0.07)
    monkeypatch.setattr(os, "fsync", fsync)
    assert batch("a", "c")[0] == 2
    assert files().keys() == before.keys()
    changed = {name for name, content in files().items() if content != before[name]}
    assert changed == (set() if room < 3 else {"c.txt", "c.json", "c.html"})
    assert bool(listing("summary.*")) == (room < 3)


def test_fail_outranks_undecided(batch):
    Path("plan.toml").write_text(PLAN + "[uncertainty]\nsigma = 0.001\ntrials = 20\n")
    write_part(Path("b"), 0.05)
    assert (batch("a", "b")[0], batch("a", "b", "c")[0]) == (3, 1)
    assert 0.001 < float(rows("summary.csv")[0]["1. face: Flatness, uncertainty"]) < 0.004


def test_only_what_changed_is_done_again(batch, monkeypatch):
    assert redone(batch(*"abc")) == "abc"
    os.utime("a/face.xyz", (0, 0))
    Path("out/.minzone-0123.tmp").write_text("left by a killed run")
    assert (redone(batch(*"abc")), listing(".*")) == ("", [])
    write_part(Path("a"), 0.03)
    os.utime("a/face.xyz", (0, 0))
    assert redone(batch(*"abc")) == "a"
    Path("out/b.json").write_text(Path("out/b.json").read_text().replace("0.05", "0.06"))
    Path("out/c.html").unlink()
    assert redone(batch(*"abc")) == "bc"
    Path("out/receipts/c.txt").write_text("[1]")
    assert redone(batch(*"abc")) == "c"
    assert redone(batch(*"abc", "--reports", "all")) == "ab"
    Path("plan.toml").write_text(PLAN.replace("0.05", "0.07"))
    assert (redone(batch(*"abc")), listing("*.html")) == ("abc", ["summary.html"])
    monkeypatch.setattr(jobs, "__version__", "99")
    assert redone(batch(*"abc")) == "abc"


def test_a_plan_that_changes_meanwhile_is_not_mixed_in(batch, monkeypatch):
    def inspect(*args, **options):
        result = inspect_loaded(*args, **options)
        Path("plan.toml").write_text(PLAN.replace("0.05", "0.07"))
        return result

    monkeypatch.setattr(jobs, "inspect_loaded", inspect)
    assert [part["error"] for part in batch(*"ac")[1]["parts"]] == [None, "the plan has changed since the batch began"]


def test_a_worker_reads_the_plan_once(batch, monkeypatch):
    read = []
    monkeypatch.setattr(jobs, "load_plan", lambda path: read.append(path) or load_plan(path))
    assert batch(*"abc")[1]["counts"]["pass"] == 2
    assert len(read) == 1
    Path("plan.toml").write_text(PLAN.replace("0.05", "0.07"))
    assert batch(*"abc")[1]["counts"]["pass"] == 3
    assert len(read) == 2


def test_a_log_gets_lines_of_progress_ever_more_seldom(monkeypatch, capsys):
    monkeypatch.setattr(console, "_FIRST_WAIT", 5.0)
    monkeypatch.setattr(console, "monotonic", lambda: seconds)
    seconds = 0
    with console.progress_bar("Inspecting") as progress:
        for seconds in range(1, 200):
            progress(10 * seconds, 2000)
    done = ["50", "150", "350", "750", "1,350", "1,950"]
    assert capsys.readouterr() == ("", "".join(f"Inspecting: {count} of 2,000\n" for count in done))


def test_equal_names_do_not_overwrite_each_other(batch):
    names = ["mon/7", "tue/7", "mon_7", "Summary", "x y", "x_y"]
    for number, name in enumerate(names, 1):
        write_part(Path(name), number / 1000)
    first = batch("tue/7")[1]["parts"]
    for parts in (first + batch("mon/7")[1]["parts"], batch(*names)[1]["parts"]):
        files = [part["files"]["json"] for part in parts]
        assert len({"summary.json", *map(str.lower, files)}) == len(parts) + 1
    assert [mz.load(Path("out", file)).checks[0].value * 1000 for file in files] == pytest.approx(range(1, 7))
    assert redone(batch(*names)) == ""


def test_outputs_never_replace_inputs(batch):
    Path("plan.toml").write_text(PLAN.replace("face.xyz", "summary.csv"))
    shutil.copy("a/face.xyz", "a/summary.csv")
    status, _, errors = batch("a", "b", out="a")
    assert (status, "would replace the input" in errors) == (2, True)
    assert Path("a/summary.csv").read_bytes() == Path("a/face.xyz").read_bytes()


def test_the_output_folder_is_not_taken_for_a_part(batch):
    batch("a", "b")
    assert batch("a", "b", "out")[1]["counts"] == {"error": 0, "fail": 0, "undecided": 0, "pass": 2}


@on_posix
def test_names_stay_text(batch, run):
    name = "=1+1 <i>[bold]\x1b[2J"
    write_part(Path(name), 0.06)
    status, out, _ = run("inspect", "plan.toml", name, "--out", "out")
    assert (status, "Failed: =1+1 <i>[bold][2J" in out, "skewed" in out) == (1, True, True)
    assert rows("summary.csv")[0]["Part"] == "'=1+1 <i>[bold][2J"
    assert "=1+1 &lt;i&gt;" in Path("out/summary.html").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("plan.toml a b", "add --out"),
        ("plan.toml --out out", "needs the parts"),
        ("plan.toml a --reports all", "goes with --out"),
        ("plan.toml a b --out out --csv x.csv", "do not go with --out"),
        ("plan.toml a b --out out --reports some", "must be one of"),
        ("plan.toml a b --out out --workers 0", "--workers"),
        ("plan.toml a b --out plan.toml", "cannot write"),
        ("a/face.xyz a b --out out", "not valid TOML"),
    ],
)
@pytest.mark.usefixtures("batch")
def test_bad_commands_write_nothing(run, words, message):
    status, out, errors = run("inspect", *words.split())
    assert (status, out, errors.count(message), Path("out").exists()) == (2, "", 1, False)
