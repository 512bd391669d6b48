"""`roca_json.diff`, with the command as its oracle."""

import json

import pytest

import roca_json
from conftest import command

OLD = {"properties": {"quantity": {"type": "integer", "minimum": 0}}}
NEW = {"properties": {"quantity": {"type": "integer", "minimum": 1}, "note": {"type": "string"}}}


def test_findings_are_the_lines_of_the_command(tmp_path):
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    old.write_text(json.dumps(OLD, indent=2))
    new.write_text(json.dumps(NEW, indent=2))
    lines = command("diff", old, new, "--strict", "--output", "json").stdout.splitlines()
    report = roca_json.diff(old, new, strict=True)
    assert (report.verdict, len(report.findings)) == ("breaking", 2)
    named = {"old": str(old), "new": str(new)}
    findings = [found | named | {"witness": json.loads(found["witness"])} for found in report.findings]
    assert findings == [json.loads(line) for line in lines]


def test_a_version_is_a_schema_or_a_model(tmp_path):
    model = roca_json.learn(OLD)
    model.save(tmp_path / "old.bin")
    for old in (OLD, json.dumps(OLD).encode(), model, tmp_path / "old.bin"):
        breaks = [found for found in roca_json.diff(old, NEW).findings if found["kind"] == "break"]
        assert [found["witness"] for found in breaks] == ['{"quantity":0}']
        assert roca_json.diff(NEW, old) == ("compatible", [], [])


def test_keywords_are_the_flags():
    report = roca_json.diff(OLD, NEW, accept=["/properties/quantity/minimum", "/type"])
    assert (report.verdict, report.unmatched) == ("compatible", ["/type"])
    assert [found["kind"] for found in report.findings] == ["undeclared"]
    assert roca_json.diff(OLD, NEW, mode="forward").verdict == "compatible"
    assert roca_json.diff({}, {"format": "date"}).verdict == "compatible"
    assert roca_json.diff({}, {"format": "date"}, formats="assert").verdict == "breaking"
    assert roca_json.diff({}, {"maxItems": 10**9}).verdict == "undecided"


def test_mistakes_raise():
    with pytest.raises(ValueError, match="sideways"):
        roca_json.diff(OLD, NEW, mode="sideways")
    with pytest.raises(roca_json.SchemaError, match="minimum"):
        roca_json.diff(OLD, {"minimum": "1"})
    with pytest.raises(FileNotFoundError):
        roca_json.diff("missing.json", NEW)
    with pytest.raises(TypeError, match="three verdicts"):
        bool(roca_json.diff(OLD, NEW))
