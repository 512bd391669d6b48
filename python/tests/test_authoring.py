"""`roca_json.lint` and `roca_json.examples`."""

import pytest

import roca_json


def test_lint_places_a_mistake_in_an_unused_definition(tmp_path):
    path = tmp_path / "schema.yaml"
    path.write_text("$defs:\n  name:\n    maxLenght: 3\n")
    [finding] = roca_json.lint(path)
    assert (finding["kind"], finding["severity"], finding["line"]) == ("misspelled", "error", 3)
    assert finding["keywordLocation"] == "/$defs/name/maxLenght"


def test_lint_takes_the_keywords_of_learn():
    assert roca_json.lint({"const": 1}) == []
    assert [finding["kind"] for finding in roca_json.lint({"const": 1}, draft="4")] == ["ignored"]
    with pytest.raises(roca_json.SchemaError):
        roca_json.lint({"minimum": "1"})


def test_examples_have_their_goals():
    schema = {"properties": {"n": {"type": "integer", "enum": [1]}}}
    model = roca_json.learn(schema)
    valid = roca_json.examples(schema, seed=3).documents
    assert [model.is_valid(example.document) for example in valid] == [True, True]

    invalid = roca_json.examples(schema, invalid=True)
    assert invalid.documents == [('{"n":2}', ["#/properties/n/enum"], "/n")]
    assert [missed.goal for missed in invalid.unreached] == ["#/properties/n/type"]
