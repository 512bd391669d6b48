"""What the tests share. They run against the installed wheel, with its command as the oracle."""

import json
import re
import subprocess
import sysconfig
from pathlib import Path

import pytest

import roca_json

ROOT = Path(__file__).parents[2]
EVENT = ROOT / "schemas/event.json"
COMMAND = Path(sysconfig.get_path("scripts")) / "roca-json"


def command(*arguments, **keywords):
    return subprocess.run([COMMAND, *arguments], capture_output=True, check=False, timeout=120, **keywords)


def reported(schema, file, *flags):
    """The violations that the command prints, with its advice in terms of keywords."""
    run = command("check", schema, file, "--no-cache", "--output", "json", *flags)
    assert run.returncode in (0, 1), run.stderr
    report = re.sub(
        rb"use --([a-z-]+)", lambda flag: b"use %s=True" % flag[1].replace(b"-", b"_"), run.stdout
    )
    return [json.loads(line) for line in report.splitlines()]


def verdicts_of_lines(schema, file):
    """For each line of a file, what the command says of it, as a row of `validate_arrow`."""
    lines = file.read_bytes().removesuffix(b"\n").split(b"\n")
    starts = [0]
    for line in lines:
        starts.append(starts[-1] + len(line) + 1)
    rows = [{"valid": True, "violation": None} for _ in lines]
    for found in reported(schema, file, "--lines", "--max-errors", "1"):
        row = found["line"] - 1
        del found["file"]
        in_row = {"schemaUri": None, **found, "line": 1, "offset": found["offset"] - starts[row]}
        rows[row] = {"valid": False, "violation": in_row}
    return lines, rows


@pytest.fixture(scope="session")
def model():
    return roca_json.learn(EVENT)


@pytest.fixture(scope="session")
def events(tmp_path_factory):
    """A file of events, valid and faulty in many ways, with no blank line."""
    forms = [
        b'{"kind": "view", "time": %d, "path": "/t\xc3\xa9a"}',
        b'{"amount": 0.5, "time": %d, "kind": "payment"}',
        b'{"kind": "view", "path": "/\xc3\xa9", "time": -%d.5}',
        b'{"time": %d, "kind": "view", "path": "/"}\r',
        b'{"kind": "payment", "time": %d, "amount": 0}',
        b'{"kind": "view", "time": %d, "path": "/", "extra": [{"a": null}]}',
        b'{"time": %d}',
        b'{"kind": "view" "time": %d}',
        b'{"kind": "view", "time": %d, "path": "/\xff"}',
        b'{"kind": "view", "time": %d, "path": "/"} x',
        b"%d",
    ]
    path = tmp_path_factory.mktemp("events") / "events.jsonl"
    path.write_bytes(b"".join(forms[number % len(forms)] % number + b"\n" for number in range(3000)))
    return path
