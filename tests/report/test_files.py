import json
import os

import pytest

from minzone.errors import InputError, ReadError, WriteError
from minzone.inspection.results import Input
from minzone.report.files import load, render, save
from minzone.writing import check_target, write_bytes
from tests.support.inspections import AWKWARD, check, flange, inspection
from tests.support.systems import on_posix


@pytest.mark.parametrize("result", [flange(), inspection(check(feature=AWKWARD))])
def test_json_loads_as_it_was_saved(result, tmp_path):
    save(result, tmp_path / "part.json")
    assert load(tmp_path / "part.json") == result


@pytest.mark.parametrize(
    ("name", "format", "start"),
    [
        ("a.QIF", None, b"<?xml"),
        ("a.dfq", None, b"K0100"),
        ("a.csv", None, b"\xef\xbb\xbfChar"),
        ("a.txt", "json", b"{"),
    ],
)
def test_the_extension_chooses_the_format_unless_one_is_named(name, format, start, tmp_path):
    save(flange(), tmp_path / name, format)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_bad_arguments_are_named(tmp_path):
    with pytest.raises(InputError, match=r"\.html, \.json"):
        save(flange(), tmp_path / "a.pdf")
    with pytest.raises(InputError, match="not 'table'"):
        render(flange(), "table")
    with pytest.raises(InputError, match="only an inspection"):
        save({}, tmp_path / "a.json")
    with pytest.raises(InputError, match="a path is needed"):
        load(None)


@pytest.mark.parametrize("link", [None, os.link, pytest.param(os.symlink, marks=on_posix)])
def test_an_input_is_never_replaced(link, tmp_path):
    source = target = tmp_path / "face.csv"
    source.write_text("1,2,3")
    if link:
        link(source, target := tmp_path / "other.csv")
    with pytest.raises(WriteError, match="would replace the input"):
        save(inspection(check(), inputs=(Input("an array", ""), Input(str(source), ""))), target)
    assert target.read_text() == "1,2,3"


@pytest.mark.parametrize(("name", "cause"), [(".", "is a folder"), ("no/a", "no folder"), ("a" * 300, "too long")])
def test_an_impossible_target_is_refused_early(name, cause, tmp_path):
    with pytest.raises(WriteError, match=cause):
        check_target(tmp_path / name)


@pytest.mark.parametrize(("fault", "seen"), [(OSError(28, "No space"), WriteError), (KeyboardInterrupt,) * 2])
def test_a_broken_write_leaves_the_old_file_and_nothing_else(fault, seen, tmp_path, monkeypatch):
    def fail(_):
        raise fault

    (path := tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        write_bytes(path, b"new")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@on_posix
def test_permissions_are_ordinary_and_survive_with_links(tmp_path):
    plain, new, link = tmp_path / "plain", tmp_path / "new", tmp_path / "link"
    plain.touch()
    write_bytes(new, b"1")
    assert new.stat().st_mode == plain.stat().st_mode
    new.chmod(0o640)
    link.symlink_to(new)
    write_bytes(link, b"2")
    assert (link.is_symlink(), new.read_bytes(), new.stat().st_mode & 0o777) == (True, b"2", 0o640)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"\xff{", "not JSON"), (b"[]", "version"), (b'{"version": 2}', "not 2"), (b'{"version": 1}', "not a saved")],
)
def test_other_files_do_not_load(content, cause, tmp_path):
    (path := tmp_path / "a.json").write_bytes(content)
    with pytest.raises(ReadError, match=rf"a\.json.*{cause}"):
        load(path)


@pytest.mark.parametrize(
    ("key", "value"),
    [("value", "0.1"), ("value", float("nan")), ("verdict", "ok"), ("limits", [1]), ("modifier", "M"), ("datums", [1])],
)
def test_a_damaged_field_is_named(key, value, tmp_path):
    saved = flange().to_dict()
    saved["checks"][0][key] = value
    (path := tmp_path / "a.json").write_text(json.dumps(saved))
    with pytest.raises(ReadError, match=f"{key} cannot be"):
        load(path)
