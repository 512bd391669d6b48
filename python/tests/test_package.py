"""What the wheel installs, and the examples that the documentation gives."""

import doctest
import re
import subprocess
import sys
from importlib import metadata, resources
from pathlib import Path

import pytest

import roca_json
from conftest import EVENT, ROOT, command


def test_it_is_one_abi3_wheel_with_types_and_installed_outside_the_checkout():
    assert "-abi3-" in metadata.distribution("roca-json").read_text("WHEEL")
    assert {"py.typed", "_native.pyi"} <= {file.name for file in resources.files(roca_json).iterdir()}
    assert not Path(roca_json.__file__).is_relative_to(ROOT)


def test_the_command_is_installed_in_the_same_version():
    assert command("--version").stdout.decode().split() == ["roca-json", roca_json.__version__]
    check = ["check", "--no-cache", EVENT, "--lines"]
    assert command(*check, input=(ROOT / "corpus/event/valid.jsonl").read_bytes()).returncode == 0
    assert command(*check, input=b"{}").returncode == 1
    assert command(*check, "absent.json").returncode == 2


def test_arrow_and_spark_are_imported_only_when_used():
    program = "import sys, roca_json; print({'pyarrow', 'pyspark'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program]) == b"set()\n"


def test_the_example_of_the_package():
    assert doctest.testmod(roca_json) == (0, 4)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_a_page(page, tmp_path, monkeypatch):
    for folder in "schemas", "corpus":
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(sessions, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0
    assert failed == 0
