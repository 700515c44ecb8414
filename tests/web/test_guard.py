"""Who is let in, and what a name can do. Every request goes to a server that the test starts."""

import json
import re
import sys
from pathlib import Path

import pytest

from minzone.errors import PlanError
from minzone.inspection.plan_file import files_named, schema
from minzone.web.plans import confined
from tests.support import scan_files
from tests.support.batches import PLAN, write_part
from tests.web.serving import eventually, serving

ROUTES = ["GET ", "GET static/page.js", "GET files", "POST files?name=a.xyz", "DELETE files/1", "POST jobs"]
ROUTES += ["GET jobs/1", "POST jobs/1/cancel", "POST jobs/1/ask", "DELETE jobs/1", "GET jobs/1/files/plan.html"]


def stored(server):
    return sorted(path.stat().st_size for path in server.temporary.glob("*/uploads/*"))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_it_listens_on_loopback_only(server):
    own = {path.readlink().name for path in Path(f"/proc/{server.process.pid}/fd").iterdir() if path.exists()}
    tables = Path(f"/proc/{server.process.pid}/net").glob("tcp*")
    sockets = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
    listening = [row[1] for row in sockets if row[3] == "0A" and f"socket:[{row[9]}]" in own]
    assert listening == [f"0100007F:{server.port:04X}"]


@pytest.mark.parametrize("route", ROUTES)
def test_nothing_is_served_without_the_token(server, route):
    method, path = route.split(" ")
    token = server.token
    for start in ("/", "//", f"/{token[:-1]}/", f"/{token}0/", f"/{token[::-1]}/", f"/x/{token}/", "/%C3%A9%FF/"):
        answer = server.ask(method, start + path, headers={"Cookie": f"token={token}", "Referer": server.address})
        assert (answer.status, token.encode() in answer.body) == (403, False)
    assert stored(server) == []


def test_the_token_goes_into_no_cookie_and_no_referer(server):
    answer = server.ask("GET", "")
    assert (answer.status, answer.headers["Set-Cookie"]) == (200, None)
    assert answer.headers["Referrer-Policy"] == "strict-origin"
    assert "frame-ancestors 'none'" in answer.headers["Content-Security-Policy"]
    assert re.fullmatch("[0-9a-f]{40}", server.token)


@pytest.mark.parametrize(
    "header",
    [
        "Host: other.example:{port}",
        "Host: 127.0.0.1.other.example:{port}",
        "Host: 127.0.0.1:1",
        "Host: 127.0.0.1",
        "Origin: http://other.example",
        "Origin: http://127.0.0.1:1",
        "Origin: https://127.0.0.1:{port}",
        "Origin: null",
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server, header):
    headers = dict([header.format(port=server.port).split(": ")])
    assert server.ask("GET", "", headers=headers).status == 403
    assert server.ask("POST", "files?name=a.xyz", b"1", headers).status == 403
    assert stored(server) == []


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_its_own_names_are_let_in(server, host):
    headers = {"Host": f"{host}:{server.port}", "Origin": f"http://{host}:{server.port}"}
    assert server.ask("POST", "files?name=a.xyz", b"1", headers).status == 200


def test_the_browser_gets_an_address_that_works_once_and_each_server_its_own_token(server, tmp_path):
    opened = tmp_path / "opened"
    before = f"import pathlib, webbrowser; webbrowser.open = pathlib.Path({str(opened)!r}).write_text"
    with serving(tmp_path / "temporary", flags=(), before=before) as other:
        address = eventually(lambda: opened.exists() and opened.read_text())
        path = address.removeprefix(f"http://127.0.0.1:{other.port}")
        assert other.token not in address
        assert other.ask("GET", path).headers["Location"] == f"/{other.token}/"
        assert other.ask("GET", path).status == 403
        assert other.ask("GET", f"/{server.token}/").status == 403


@pytest.mark.parametrize(
    "name",
    [
        *("", ".", "..", "../a.xyz", "/a.xyz", "a/b.xyz", "..\\a.xyz", "C:a.xyz", "\\\\other\\share\\a.xyz", "~", "-"),
        *("NUL", "con.xyz", "Com1 .csv", "LPT¹.txt", "a.xyz.", "a.xyz ", "a\0.xyz", "a\n.xyz", "a\u202e.xyz"),
        *("matplotlibrc", "a.DLL", "é" * 101),
    ],
)
def test_a_name_is_never_a_path(server, name):
    for answer in (server.send(name, b"1"), server.send("a.xyz", b"1", folders=[name])):
        assert answer.status == 400
        assert answer.json["error"].endswith("rename it")
    assert stored(server) == []


@pytest.mark.parametrize("path", ["static/..%2Fapp.py", "static/..%5Capp.py", "static/../app.py", "static/.."])
def test_only_the_pages_own_files_are_served(server, path):
    assert server.ask("GET", path).status == 404


def test_uploads_stream_to_disk_under_the_limit(tmp_path):
    with serving(tmp_path, before="import minzone.web.uploads as own; own.MOST_BYTES = 1_000_000") as server:
        assert server.ask("GET", "files").json["most_bytes"] == 1_000_000
        connection = server.connect()
        connection.request("POST", f"/{server.token}/files?name=cut.xyz", bytes(500_000), {"Content-Length": "900000"})
        eventually(lambda: sum(stored(server)) > 400_000)  # it is on the disk before it is whole
        connection.close()
        eventually(lambda: stored(server) == [])

        assert server.send("a.xyz", bytes(990_000)).status == 200
        claimed = server.ask("POST", "files?name=b.xyz", headers={"Content-Length": "10001"})
        unclaimed = server.send("a.xyz", iter([bytes(6000), bytes(6000)]))
        assert (claimed.status, unclaimed.status) == (413, 413)
        assert "limit of 0.001 GB" in unclaimed.json["error"]
        assert stored(server) == [990_000]


@pytest.mark.parametrize(
    "order", [b"{", b"[]", b'{"task": "os:getcwd"}', b'{"task": "fit", "files": {"999999": "points"}}']
)
def test_a_bad_order_starts_no_job(server, order):
    answer = server.ask("POST", "jobs", order)
    assert (answer.status, list(answer.json)) == (400, ["error"])


OUTSIDE = ["/face.xyz", "../face.xyz", "a/../../face.xyz", "~/face.xyz", "-", "./-", "NUL", ""]
OUTSIDE += ["C:\\face.xyz", "C:face.xyz", "c:/face.xyz", "..\\face.xyz", "\\\\other\\share\\a", "//other/share/a"]
KEYS = ["model = {}", "file = {}", "features.face.file = {}", 'features.face.files = ["a.xyz", {}]']


@pytest.mark.parametrize("key", KEYS)
def test_no_key_of_a_plan_can_name_a_path(tmp_path, key):
    for name in OUTSIDE:
        (tmp_path / "plan.toml").write_text(key.format(json.dumps(name)), "utf-16")
        with pytest.raises(PlanError, match="can name only files that were dropped"):
            confined(tmp_path / "plan.toml")


def test_every_key_that_may_name_a_file_is_looked_at():
    """A new key of text must be sorted here: `files_named` has to know it, unless it is no file's name."""
    others = "name note columns sheet ignore_labels label labels size size_source datums feature source stricter to"
    others += " reason characteristic fixed along profile_name"
    tables = {"Plan": schema(), **schema()["$defs"]}
    textual = {
        key
        for table in tables.values()
        for key, own in table["properties"].items()
        if '"string"' in (text := json.dumps(own)) and '"enum"' not in text and '"const"' not in text
    }
    assert textual - set(others.split()) == {"model", "file", "files"}
    data = {"model": "a", "file": "b", "features": {"f": {"file": "c", "files": ["d"]}}}
    assert list(files_named(data).values()) == [["a"], ["b"], ["c"], ["d"]]


@pytest.mark.parametrize(
    ("name", "role", "named", "message"),
    [
        ("plan.toml", "plan", "{outside}", "can name only files that were dropped"),
        ("plan.txt", "model", "{outside}", "can name only files that were dropped"),
        (
            "plan.toml",
            "plan",
            "*.xyz",
            "only files that were" if sys.platform == "win32" else "names *.xyz: drop it too",
        ),
    ],
)
def test_a_plan_reads_only_what_was_dropped_with_it(server, tmp_path, name, role, named, message):
    outside = write_part(tmp_path, 0.01) / "face.xyz"
    plan = server.send(name, PLAN.replace("face.xyz", named.format(outside=outside.as_posix())).encode()).json
    job = server.run("inspect", [plan | {"role": role}, server.send("other.xyz", outside.read_bytes()).json])
    assert job["state"] == "failed"
    assert message in job["error"]


def test_a_data_file_cannot_name_another_file_and_none_is_imported(server, tmp_path):
    data = scan_files.HEIGHTS.astype("<f8").tobytes()
    (tmp_path / "data.bin").write_bytes(data)
    (tmp_path / "point.txt").write_text("1 2 3")
    link = scan_files.data_link(data).replace("data.bin", str(tmp_path / "data.bin"))
    entity = f'<!DOCTYPE a [<!ENTITY b SYSTEM "{(tmp_path / "point.txt").as_uri()}">]><QIFDocument>&b;</QIFDocument>'
    contents = {
        "linked.x3p": scan_files.x3p(scan_files.x3p_xml(scan_files.MATRIX + link)),
        "entity.qif": entity.encode(),
    }
    module = server.send("numpy.py", f"open({str(tmp_path / 'imported')!r}, 'w')".encode()).json | {"role": "plan"}
    jobs = [server.start("fit", [server.send(*own).json, module], shape="plane") for own in contents.items()]
    linked, with_entity = (server.wait(job)["error"] for job in jobs)
    assert "not a readable X3P file" in linked
    assert "DOCTYPE" in with_entity
    assert not (tmp_path / "imported").exists()
