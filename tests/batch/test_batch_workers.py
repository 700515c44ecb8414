import json
import os
import signal
import subprocess
import sys
import time

import pytest

from minzone.batch.dispatch import outcomes
from minzone.batch.run import inspect_all
from tests.support.batches import PLAN, die_on_two, write_part
from tests.support.cluster import local_cluster
from tests.support.systems import on_posix


@pytest.fixture
def parts(tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN)
    return [write_part(tmp_path / f"parts/{number:02}", number / 250) for number in range(1, 17)]


def test_a_job_that_kills_its_worker_is_the_only_one_lost():
    found = list(outcomes(die_on_two, [2, 3, 4], 2, None))
    assert [outcome.fingerprint for outcome in found] == ["", "3", "4"]
    assert "worker failed twice" in found[0].error


@on_posix
def test_killing_a_clusters_worker_changes_no_result(parts, tmp_path):
    def results(out, scheduler, progress):
        summary = inspect_all(tmp_path / "plan.toml", parts, tmp_path / out, "none", 1, scheduler, progress)
        return summary.to_dict(), [entry.inspection.checks for entry in summary.entries]

    with local_cluster() as client:
        victims = list(client.run(os.getpid).values())

        def kill_one(done, total):
            if done == 3:
                os.kill(victims.pop(), signal.SIGKILL)

        found = results("cluster", client.scheduler.address, kill_one)
        assert len(victims) == 1
        assert any(client.run(lambda: "minzone.batch.jobs" in sys.modules, on_error="ignore").values())
    assert found == results("here", None, lambda *_: None)


@on_posix
def test_ctrl_c_ends_quietly_and_the_same_command_goes_on(parts, tmp_path, run):
    os.mkfifo(stuck := tmp_path / "parts/stuck.xyz")  # its worker waits for ever
    slow = write_part(tmp_path / "parts/slow", 0.01)
    (slow / "face.xyz").rename(tmp_path / "face.xyz")
    (slow / "face.xyz").symlink_to(stuck)
    out = tmp_path / "out"
    words = ["inspect", tmp_path / "plan.toml", *parts[:2], slow, "--out", out, "--json", "--workers"]
    command = [sys.executable, "-m", "minzone", *words, "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            deadline = time.monotonic() + 60
            while not (out / "02.json").exists() and process.poll() is None and time.monotonic() < deadline:
                time.sleep(0.05)
            os.killpg(process.pid, signal.SIGINT)
            errors = process.communicate(timeout=10)[1]  # the pipe closes with the last worker
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    lines = [line for line in errors.splitlines() if line and not line.startswith("Inspecting: ")]  # on a busy machine
    assert (process.returncode, lines) == (130, ["Interrupted. The same command goes on from here."])
    assert sorted(path.name for path in out.rglob("*.*")) == ["01.json", "01.txt", "02.json", "02.txt"]
    (tmp_path / "face.xyz").replace(slow / "face.xyz")
    status, text, _ = run(*words, 1)
    assert (status, [part["skipped"] for part in json.loads(text)["parts"]]) == (0, [True, True, False])
