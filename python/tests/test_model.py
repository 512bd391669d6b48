"""Learning, saving and pickling, and the verdict on one document."""

import copy
import json
import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import MappingProxyType

import pytest

import roca_json
from conftest import EVENT, ROOT, command, verdicts_of_lines
from roca_json import LimitError, Model, ModelError, SchemaError, learn

VIEW = '{"kind": "view", "time": 1, "path": "/é"}'


@pytest.mark.parametrize(
    "schema",
    [
        json.loads(EVENT.read_text()),
        MappingProxyType(json.loads(EVENT.read_text())),
        EVENT,
        str(EVENT),
        EVENT.read_bytes(),
        EVENT.read_text().encode("utf-16"),
    ],
    ids=["dict", "mapping", "path", "str", "bytes", "utf-16"],
)
def test_a_schema_comes_in_any_form(schema):
    model = learn(schema)
    assert model.is_valid(VIEW)
    assert not model.is_valid('{"kind": "view", "time": 1}')


def test_boolean_schemas_and_exact_numbers():
    assert learn(True).is_valid("0")
    assert not learn(False).is_valid("0")
    model = learn({"maximum": 2**64})
    assert model.is_valid(str(2**64))
    assert not model.is_valid(str(2**64 + 1))


def test_keywords_reach_the_learner(tmp_path):
    assert not learn({"type": "integer"}, draft="4").is_valid("1.0")
    assert learn({"type": "integer"}).is_valid("1.0")
    assert not learn({"format": "date"}, formats="assert").is_valid('"soon"')
    assert learn({"format": "date"}).is_valid('"soon"')
    (tmp_path / "id.json").write_text('{"type": "string"}')
    model = learn({"$ref": "https://example.com/id.json"}, resolve={"https://example.com/": tmp_path})
    [violation] = model.validate(b"1")
    assert violation["schemaUri"] == "https://example.com/id.json"
    on_request = {"id", "count", "keyword", "examples"}
    assert violation.keys() == roca_json.Violation.__annotations__.keys() - on_request


@pytest.mark.parametrize(
    ("schema", "keywords", "error", "words"),
    [
        ({"minimum": "0"}, {}, SchemaError, "#/minimum"),
        ({"minimum": float("nan")}, {}, SchemaError, "JSON"),
        ({"enum": {1, 2}}, {}, SchemaError, "no set"),
        (b"{", {}, SchemaError, "cannot read"),
        ({"$ref": "urn:absent"}, {}, SchemaError, r"resolve=\{"),
        (EVENT, {"max_schema_size": 10}, SchemaError, "raise max_schema_size"),
        ("absent.json", {}, FileNotFoundError, "absent.json"),
        ('{"type": "string"}', {}, FileNotFoundError, "JSON text as bytes"),
        ({}, {"draft": "5"}, ValueError, "2020-12"),
        ({}, {"formats": "yes"}, ValueError, "assert"),
    ],
)
def test_a_bad_schema_names_its_fault(schema, keywords, error, words):
    with pytest.raises(error, match=words):
        learn(schema, **keywords)


def test_models_are_the_commands_files(model, tmp_path):
    model.save(tmp_path / "python.bin")
    assert command("learn", EVENT, "-o", tmp_path / "command.bin").returncode == 0
    assert (tmp_path / "python.bin").read_bytes() == (tmp_path / "command.bin").read_bytes()
    assert Model.load(tmp_path / "command.bin").is_valid(VIEW)


def test_a_bad_model_file_names_its_fault(model, tmp_path):
    path = tmp_path / "model.bin"
    with pytest.raises(FileNotFoundError) as raised:
        Model.load(path)
    assert raised.value.filename == str(path)
    with pytest.raises(FileNotFoundError):
        model.save(path / "model.bin")
    with pytest.raises(ModelError, match="not a model"):
        Model.load(EVENT)
    model.save(path)
    with pytest.raises(ModelError, match="limit"):
        Model.load(path, max_model_size=100)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(ModelError, match="damaged"):
        Model.load(path)
    with pytest.raises(TypeError, match="learn"):
        Model({})


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_model_pickles_with_its_limits(protocol):
    model = pickle.loads(pickle.dumps(learn({"type": "array"}).with_limits(max_depth=2), protocol))
    assert (model.is_valid("[[]]"), copy.deepcopy(model).is_valid("{}")) == (True, False)
    with pytest.raises(LimitError, match=r"2 levels; raise max_depth with Model\.with_limits") as raised:
        model.with_limits(max_backtracks=5).is_valid("[[[]]]")
    assert type(pickle.loads(pickle.dumps(raised.value, protocol))) is LimitError
    assert model.with_limits(max_depth=3).is_valid("[[[]]]")


def _learn_and_check(document):
    return learn(ROOT / "schemas/order.json").is_valid(document)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_child_of_a_fork_can_learn():
    order = (ROOT / "corpus/order/valid.json").read_bytes()
    assert _learn_and_check(order)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(_learn_and_check, [order, "{}"]).get(timeout=60) == [True, False]


@pytest.mark.parametrize("form", [bytes, bytearray, memoryview, bytes.decode])
@pytest.mark.parametrize("padding", [0, 10_000, 1_000_000])
def test_a_document_comes_in_any_form_and_size(model, form, padding):
    view, space = VIEW.encode(), b" " * padding
    assert model.is_valid(form(space + view))
    for document in space, b"[]" + space, space + b"[]", space + view[:-1], view + space + view:
        assert not model.is_valid(form(document))


def test_what_is_not_json_text(model):
    assert not model.is_valid(VIEW.replace("é", "\ud800"))
    with pytest.raises(TypeError, match=r"not dict: use json\.dumps"):
        model.is_valid(json.loads(VIEW))


def test_threads_that_share_a_model_get_the_commands_verdicts(model, events):
    lines, rows = verdicts_of_lines(EVENT, events)
    with ThreadPoolExecutor(4) as pool:
        verdicts = list(pool.map(model.is_valid, (line + b" " * 5000 for line in lines)))
    assert verdicts == [row["valid"] for row in rows]


def test_a_schema_is_taken_out_of_a_file_and_the_whole_file_gets_a_warning(tmp_path: Path) -> None:
    api = tmp_path / "api.yaml"
    api.write_text("openapi: 3.0.3\ncomponents:\n  schemas:\n    Id: {type: integer, nullable: true}\n")
    model = learn(f"{api}#/components/schemas/Id")
    assert model.is_valid("null")
    assert not model.is_valid('"1"')
    with pytest.warns(UserWarning, match="#/components/schemas/Id"):
        learn(api)


def test_a_mistake_in_a_schema_has_its_place_and_a_keyword_as_advice() -> None:
    with pytest.raises(SchemaError, match=r"<schema>:2:11: .* draft="):
        learn(b'{\n "items": [true]}')
    with pytest.raises(SchemaError, match="allow_comments=True"):
        learn(b"true // anything")
    assert learn(b"true // anything", allow_comments=True).is_valid("1")
