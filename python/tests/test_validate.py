"""Violations in files, which have to be the command's, field for field."""

import bz2
import gzip
import io
import json
import lzma
import threading
import zipfile

import pytest

from conftest import EVENT, ROOT, reported
from roca_json import InputError, LimitError, learn

LINES = (ROOT / "corpus/event/invalid.jsonl").read_bytes()


def zipped(**members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in members.items():
            with writer.open(name.replace("_", "."), "w", force_zip64=True) as member:
                member.write(content)
    return archive.getvalue()


FILES = {
    "packed.jsonl.xz": lzma.compress(LINES),
    "packed.jsonl.bz2": bz2.compress(LINES),
    "archive.zip": zipped(a_jsonl=LINES, b_yaml=b"kind: 1"),
    "table.toml": b'kind = "view"\ntime = 2024-01-02\npath = "/"\n',
    "loose.json5": b"{kind: 'view', time: -0x1, path: '/'}",
    "collection.json": b'{"events": [{"time": 1}, {"time": 2}]}',
    "plain.jsonl": LINES,
    "marked.ndjson": b"\xef\xbb\xbf" + LINES,
    "wide.jsonl": LINES.decode().encode("utf-16"),
    "too-wide.jsonl": LINES.decode().encode("utf-32"),
    "packed.jsonl.gz": gzip.compress(LINES),
    "two-values.json": LINES,
    "empty.json": b"",
    "commented.jsonc": b'// a view\n{"kind": "view", "time": -1, "path": "/",}',
    "documents.yaml": b"kind: view\ntime: 1\npath: /\n---\nkind: view\ntime: soon\npath: /\n",
    "malformed.yaml": b"kind: [view\n",
}


@pytest.mark.parametrize("name", FILES)
def test_files_are_read_as_the_command_reads_them(model, tmp_path, name):
    path = tmp_path / name
    path.write_bytes(FILES[name])
    expected = reported(EVENT, path)
    assert expected
    assert model.validate(path) == expected
    with path.open("rb") as file:
        assert model.validate(file) == expected


@pytest.mark.parametrize(
    ("name", "keywords", "flags"),
    [
        ("plain.jsonl", {"lines": True}, ["--lines"]),
        ("plain.jsonl", {"lines": True, "fail_fast": True}, ["--lines", "--fail-fast"]),
        ("archive.zip", {"fail_fast": True}, ["--fail-fast"]),
        ("plain.jsonl", {"stream": True, "skip_lines": 2}, ["--stream", "--skip-lines", "2"]),
        ("table.toml", {"syntax": "toml"}, ["--syntax", "toml"]),
        ("collection.json", {"each": "/events", "id": "time"}, ["--each", "/events", "--id", "time"]),
        ("collection.json", {"each": "/events", "summary": True}, ["--each", "/events", "--summary"]),
        ("documents.yaml", {"yaml": True}, ["--yaml"]),
        ("commented.jsonc", {"allow_comments": True}, ["--allow-comments"]),
    ],
)
def test_keywords_are_the_commands_flags(model, tmp_path, name, keywords, flags):
    path = tmp_path / "unnamed"
    path.write_bytes(FILES[name])
    expected = reported(EVENT, path, *flags)
    assert model.validate(str(path), **keywords) == expected != model.validate(path)
    assert model.validate(FILES[name], **keywords) == json.loads(
        json.dumps(expected).replace(json.dumps(str(path))[1:-1], "<bytes>")
    )


def test_max_errors_counts_for_each_document():
    model = learn({"items": False})
    assert len(model.validate(b"[1,2,3]\n[1,2,3]", True, max_errors=2)) == 4
    long = b"[%s1]" % (b"1," * 29)
    assert [len(model.validate(long, max_errors=most)) for most in (None, 0)] == [20, 30]
    assert [(each["count"], each["instanceLocation"]) for each in model.validate(long, summary=True)] == [
        (30, "/*")
    ]
    assert model.validate(b"[]") == []


def test_advice_names_keywords_and_never_flags():
    model = learn({})
    assert model.validate(b"1\n2")[0]["error"].endswith(
        "use lines=True; for values in a row, use stream=True"
    )
    with pytest.raises(InputError, match="use ignore_tags=True"):
        model.validate(b"!Ref a", yaml=True)
    assert model.validate(b"!Ref a", yaml=True, ignore_tags=True) == []


def test_members_that_are_passed_over_get_a_warning():
    with pytest.warns(UserWarning, match="passed over <bytes>/notes.txt"):
        assert learn({}).validate(zipped(a_json=b"1", notes_txt=b"words")) == []


@pytest.mark.parametrize("threads", [1, 3])
def test_a_large_file_is_read_only_on_the_callers_thread(model, events, tmp_path, threads):
    path = tmp_path / "large.jsonl"
    path.write_bytes(events.read_bytes() + LINES.splitlines(keepends=True)[0] * 100_000 + LINES)
    readers = set()

    class Trickle(io.FileIO):
        def read(self, size):
            readers.add(threading.get_ident())
            return super().read(min(size, 9973))

    with Trickle(path) as file:
        assert model.validate(file, threads=threads) == reported(EVENT, path)
    assert readers == {threading.get_ident()}


def test_an_exception_of_the_file_is_raised_as_it_was(model):
    class Dropped(io.BytesIO):
        def read(self, size):
            if chunk := super().read(size):
                return chunk
            raise ConnectionResetError("gone")

    with pytest.raises(ConnectionResetError, match="gone"):
        model.validate(Dropped(LINES), lines=True)


def test_no_verdict_is_an_exception(model, tmp_path):
    with pytest.raises(FileNotFoundError):
        model.validate(tmp_path / "absent.json")
    with pytest.raises(IsADirectoryError):
        model.validate(tmp_path)
    with pytest.raises(InputError, match="<bytes>: the gzip data is truncated"):
        model.validate(gzip.compress(LINES)[:-9], lines=True)
    with pytest.raises(LimitError, match="max_alias_size"):
        model.with_limits(max_alias_size=1).validate(b"a: &a [1, 2]\nb: *a", yaml=True)
    with pytest.raises(LimitError, match="max_value_size"):
        model.with_limits(max_value_size=1 << 17).validate(b'{"path": "/%s"}' % (b"a" * (1 << 20)))
    with pytest.raises(LimitError, match="max_unique_items"):
        learn({"uniqueItems": True}).with_limits(max_unique_items=9).validate(b"%a" % list(range(99)))


def test_a_wrong_argument_names_its_fault(model):
    with pytest.raises(TypeError, match="binary mode"):
        model.validate(io.StringIO("{}"))
    with pytest.raises(TypeError, match="not dict"):
        model.validate({})
    with pytest.raises(ValueError, match="threads must be at least 1"):
        model.validate(b"{}", threads=0)
    with pytest.raises(ValueError, match="exclude"):
        model.validate(b"{}", lines=True, yaml=True)
