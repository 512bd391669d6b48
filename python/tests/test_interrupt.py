"""Ctrl-C, and the GIL. Each piece of work here would go on for minutes, or for ever."""

import os
import signal
import subprocess
import sys

import pytest

from conftest import COMMAND, EVENT

# A Python thread sends the signal, which it can do only if the work has released the GIL.
PROGRAM = """
import gzip, os, signal, struct, sys, threading, roca_json

signal.signal(signal.SIGINT, signal.default_int_handler)
model = roca_json.learn({{"items": {{"pattern": r"^(?!(a|aa)+\\1b)"}}}})
slow = b'"%s"' % (b"a" * 10)  # valid, after much backtracking
{prepare}
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {work}
except KeyboardInterrupt:
    print("interrupted, and then", model.is_valid("[]"))
"""

WORK = {
    "a schema that never comes": ("os.mkfifo('pipe')", "roca_json.learn('pipe')"),
    "a path that blocks": ("os.mkfifo('pipe')", "model.validate('pipe')"),
    "a file that blocks": ("", "model.validate(sys.stdin.buffer)"),
    "a long stream": (
        "packed = gzip.compress(b'[%s]\\n' % slow * 100_000) * 10_000",
        "model.validate(packed, lines=True)",
    ),
    "a long document": ("document = b'[%s0]' % ((slow + b',') * 20_000_000)", "model.is_valid(document)"),
    "a long column": (
        "import pyarrow as pa\n"
        "row = b'[%s0]' % ((slow + b',') * 1000)\n"
        "views = pa.py_buffer(struct.pack('i4sii', len(row), row, 0, 0) * 1_000_000)\n"
        "column = pa.Array.from_buffers(pa.string_view(), 1_000_000, [None, views, pa.py_buffer(row)])\n"
        "model.validate_arrow(column[:1])",
        "model.validate_arrow(column)",
    ),
}


@pytest.mark.parametrize("name", WORK)
def test_ctrl_c_interrupts(name, tmp_path):
    prepare, work = WORK[name]
    program = [sys.executable, "-c", PROGRAM.format(prepare=prepare, work=work)]
    silent, kept_open = os.pipe()
    with open(silent), open(kept_open, "w"):
        run = subprocess.run(program, cwd=tmp_path, stdin=silent, capture_output=True, timeout=60, text=True)
    assert (run.stdout, run.stderr, run.returncode) == ("interrupted, and then True\n", "", 0)


def test_ctrl_c_ends_the_command(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    process = subprocess.Popen(
        [COMMAND, "check", "--no-cache", EVENT, tmp_path / "pipe"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    # Opening returns once the command is reading.
    with process, open(tmp_path / "pipe", "wb"):
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == -signal.SIGINT
