import os
import signal
import subprocess
import sys

import pytest

from tests.support.batches import PLAN, write_part

ON_IMPORT = """
import runpy, signal, sys
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("as a compiled module reports it")
sys.meta_path.insert(0, Finder())
runpy.run_module("minzone", run_name="__main__")
"""
AMID_TRIALS = """
import minzone, minzone.cli, sys
inspect = minzone.inspect
def progress(done, total):
    if done == 100:
        print("running", flush=True)
minzone.inspect = lambda *args, **options: inspect(*args, **options | {"progress": progress})
minzone.cli.main()
"""


@pytest.mark.parametrize("module", ["typer", "numpy", "minzone.inspection.plan_file"])
def test_ctrl_c_during_an_import_is_quiet(module):
    done = subprocess.run(
        [sys.executable, "-c", ON_IMPORT.format(module=module), "inspect", "plan.toml"], capture_output=True
    )
    assert (done.returncode, done.stderr.strip()) == (130, b"")


def test_importing_leaves_signals_alone():
    script = """if True:
        import signal
        before = list(map(signal.getsignal, signal.valid_signals()))
        from minzone import *
        from minzone.cli import app, main
        assert before == list(map(signal.getsignal, signal.valid_signals()))
    """
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_command_within_a_program_gives_the_signals_back(run):
    before = list(map(signal.getsignal, signal.valid_signals()))
    run("--version")
    assert list(map(signal.getsignal, signal.valid_signals())) == before


@pytest.mark.parametrize("name", [name for name in ("SIGTERM", "SIGHUP", "SIGKILL") if hasattr(signal, name)])
def test_no_worker_outlives_the_command(tmp_path, name):
    send = os.killpg if name == "SIGHUP" else os.kill
    (write_part(tmp_path, 0.01) / "plan.toml").write_text(PLAN + "[uncertainty]\nsigma = 0.001\ntrials = 10000000\n")
    command = [sys.executable, "-c", AMID_TRIALS, "inspect", tmp_path / "plan.toml", "--workers", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            assert process.stdout.readline().strip() == b"running"
            send(process.pid, signal.Signals[name])
            errors = process.communicate(timeout=60)[1]  # the pipes close with the last worker
        except BaseException:
            if sys.platform == "win32":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)
            raise
    if name != "SIGKILL" and sys.platform != "win32":  # where SIGTERM kills outright too
        assert (process.returncode, errors.strip()) == (130, b"")
