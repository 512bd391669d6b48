"""Arrow columns in every layout, against the command's verdicts on the same lines."""

import struct
import tracemalloc

import pandas as pd
import pyarrow as pa
import pytest

from conftest import EVENT, verdicts_of_lines
from roca_json import InputError, learn

VALID = {"valid": True, "violation": None}
NOWHERE = dict.fromkeys(["line", "column", "offset", "instanceLocation", "keywordLocation", "schemaUri"])
NULL = {"valid": False, "violation": NOWHERE | {"error": "the row is null, not a JSON document"}}

LAYOUTS = {
    "binary": lambda rows: pa.array(rows, pa.binary()),
    "large binary": lambda rows: pa.array(rows, pa.large_binary()),
    "binary view": lambda rows: pa.array(rows, pa.binary_view()),
    "string": lambda rows: pa.array(rows, pa.binary()).view(pa.string()),
    "large string": lambda rows: pa.array(rows, pa.large_binary()).view(pa.large_string()),
    "string view": lambda rows: pa.array(rows, pa.binary_view()).view(pa.string_view()),
    "dictionary": lambda rows: pa.array(rows).dictionary_encode(),
    "null in the dictionary": lambda rows: pa.array(rows).dictionary_encode("encode"),
    "extension": lambda rows: pa.ExtensionArray.from_storage(pa.json_(), pa.array(rows).view(pa.string())),
    "chunks": lambda rows: pa.chunked_array([rows[:5], [], rows[5:]], pa.binary()),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_rows_get_the_commands_verdicts(model, events, layout):
    lines, expected = verdicts_of_lines(EVENT, events)
    for row in range(4, len(lines), 7):
        lines[row], expected[row] = None, NULL
    column = LAYOUTS[layout](lines)
    assert model.validate_arrow(column).to_pylist() == expected
    assert model.validate_arrow(column[3:-2]).to_pylist() == expected[3:-2]
    assert model.validate_arrow(column[:0]).to_pylist() == []


def test_views_on_both_sides_of_the_inline_length():
    column = pa.array(["1" * length for length in range(11, 15)], pa.string_view())
    assert learn({"enum": [int("1" * 12), int("1" * 13)]}).validate_arrow(column)["valid"].to_pylist() == [
        *(False, True, True, False)
    ]


def test_columns_with_nothing_in_them(model):
    assert model.validate_arrow(pa.array([None, None])).to_pylist() == [NULL, NULL]
    assert model.validate_arrow(pa.array(["", ""]))["valid"].to_pylist() == [False, False]
    assert model.validate_arrow(pa.chunked_array([], pa.string())).column_names == ["valid", "violation"]


def test_a_series_that_exports_itself():
    assert learn(True).validate_arrow(pd.Series(["1", None])).to_pylist() == [VALID, NULL]


def test_a_row_past_a_limit_has_no_verdict_and_spares_the_others():
    rows = learn(True).with_limits(max_depth=2).validate_arrow(pa.array(["[[[]]]", "[[]]"])).to_pylist()
    assert rows[0]["valid"] is None
    assert "max_depth" in rows[0]["violation"]["error"]
    assert rows[1] == VALID


def test_the_text_is_not_copied():
    model, column = learn(True), pa.array([f'"{"a" * 10_000}"'] * 1000)
    model.validate_arrow(column[:1])
    default = pa.default_memory_pool()
    pool = pa.proxy_memory_pool(default)
    pa.set_memory_pool(pool)
    tracemalloc.start()
    try:
        count = model.validate_arrow(column)["valid"].to_pylist().count(True)
        peak = tracemalloc.get_traced_memory()[1] + pool.max_memory()
    finally:
        tracemalloc.stop()
        pa.set_memory_pool(default)
    assert count == 1000
    assert peak < column.nbytes / 20


def test_a_wrong_column_names_its_fault(model):
    with pytest.raises(TypeError, match="not of int64"):
        model.validate_arrow(pa.array([1]))
    with pytest.raises(TypeError, match="not list"):
        model.validate_arrow(["{}"])
    offsets = pa.py_buffer(struct.pack("3i", 0, 99, 2))
    damaged = pa.Array.from_buffers(pa.string(), 2, [None, offsets, pa.py_buffer(b"{}")])
    with pytest.raises(InputError, match="row 0 lies outside"):
        model.validate_arrow(damaged)
