"""Jobs in their own processes, and what is left when the server ends."""

import io
import json
import os
import signal
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

from minzone.demo.bracket import model
from tests.support import step_block
from tests.support.batches import PLAN, write_part
from tests.web.serving import eventually, serving

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it follows processes in /proc")


def descendants(pid):
    """Their command lines, by their ids."""
    found = {}
    with suppress(OSError):
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in map(int, children.read_text().split()):
                found |= {child: Path(f"/proc/{child}/cmdline").read_text()} | descendants(child)
    return found


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] == "Z"
    except OSError:
        return True


def amid_open_cascade(server):
    """A job, and the ids of its process and of Open CASCADE's, which is held so that it cannot end by itself."""
    unread = model.step_file() + b"\n"  # other tests leave the model itself in the server's cache
    files = [server.send("bracket.step", unread).json, server.send("scan.xyz", b"1 2 3").json]
    job = server.start("compare", files)
    found = eventually(lambda: "cad.cascade" in str(own := descendants(server.process.pid)) and own)
    worker, cascade = (next(pid for pid in found if name in found[pid]) for name in ("web.worker", "cad.cascade"))
    os.kill(cascade, signal.SIGSTOP)
    return job, worker, cascade


def test_cancel_ends_a_job_with_its_children(server):
    job, *processes = amid_open_cascade(server)
    assert server.ask("POST", f"jobs/{job['id']}/cancel").json["state"] == "cancelled"
    eventually(lambda: all(map(is_gone, processes)))


def test_a_crash_leaves_the_page_alive(server, tmp_path):
    job, worker, cascade = amid_open_cascade(server)
    os.kill(worker, signal.SIGKILL)
    assert "ended without a result" in server.wait(job)["error"]
    eventually(lambda: is_gone(cascade))
    files = server.upload(step_block.write_model(tmp_path / "block.obj"))
    assert server.run("describe", files)["result"] == {"has_tolerances": False}


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_nothing_is_left_at_exit(tmp_path, capfd, name):
    before = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"  # a background job ignores it
    with serving(tmp_path, before=before) as server:
        _, *processes = amid_open_cascade(server)
        unfinished = server.connect()
        unfinished.request("POST", f"/{server.token}/files?name=a.xyz", b"1", {"Content-Length": "9"})
        eventually(lambda: len(list(tmp_path.glob("*/uploads/*"))) == 3)
        assert [path.stat().st_mode & 0o777 for path in tmp_path.iterdir()] == [0o700]
        server.process.send_signal(signal.Signals[name])
        assert server.process.wait(60) == 130
        unfinished.close()
    assert list(tmp_path.iterdir()) == []
    eventually(lambda: all(map(is_gone, processes)))
    assert len(capfd.readouterr().err.splitlines()) == 1


def test_no_job_outlives_a_server_that_is_killed(tmp_path):
    with serving(tmp_path) as server:
        _, *processes = amid_open_cascade(server)
        server.process.kill()
        eventually(lambda: all(map(is_gone, processes)))


def test_a_port_in_use(run, server):
    status, _, errors = run("serve", "--port", server.port, "--no-browser")
    assert (status, f"port {server.port} is in use" in errors) == (2, True)


def test_the_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    status, _, errors = run("serve")
    assert (status, "`web` extra" in errors) == (2, True)


def test_a_batch_names_the_users_files_and_never_the_servers_folder(server, tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN)
    files = server.upload(tmp_path / "plan.toml")
    for name in ("good", "damaged"):
        write_part(tmp_path / name, 0.01)
        paths = sorted((tmp_path / name).iterdir())
        if name == "damaged":
            paths[0].write_text("1 2 3\n4 five\n")
        files += server.upload(*paths, folders=[name])
    job = server.run("inspect", files)
    with zipfile.ZipFile(io.BytesIO(server.fetch(job, "results.zip"))) as archive:
        contents = {name: archive.read(name).decode(errors="replace") for name in archive.namelist()}
    assert [name for name, text in contents.items() if server.temporary.parent.name in text] == []
    assert [own["name"] for own in json.loads(contents["good.json"])["inputs"]][:2] == [
        "plan.toml",
        f"good/{paths[0].name}",
    ]
    assert f"damaged/{paths[0].name}" in contents["summary.html"]
