"""Arrow columns: their buffers go to the engine as they are, and its verdicts come back as a table.

This is apart from the rest so that pyarrow is imported only by those who use it.
"""

from typing import Any

try:
    import pyarrow as pa
    import pyarrow.compute as pc
except ModuleNotFoundError as error:
    error.add_note("Arrow columns need pyarrow: pip install 'roca-json[arrow]'")
    raise

from . import _native, _violations

VIOLATION = pa.struct(
    [(name, pa.int64()) for name in ("line", "column", "offset")]
    + [(name, pa.string()) for name in ("instanceLocation", "keywordLocation", "schemaUri", "error")]
)
VERDICT = pa.struct([("valid", pa.bool_()), ("violation", VIOLATION)])

# The bytes of a row's entry in the index: an offset, a long offset or a view.
_WIDTHS = {
    pa.string(): 4,
    pa.binary(): 4,
    pa.large_string(): 8,
    pa.large_binary(): 8,
    pa.string_view(): 16,
    pa.binary_view(): 16,
}


def validate(engine: _native.Engine, column: Any) -> pa.Table:
    """The verdicts of a column, in chunks as long as its own."""
    if not isinstance(column, pa.Array | pa.ChunkedArray):
        column = _imported(column)
    # A column with no chunk still has a type to check.
    chunks = [column] if isinstance(column, pa.Array) else column.chunks or [pa.nulls(0, column.type)]
    return pa.Table.from_batches(pa.RecordBatch.from_struct_array(verdicts(engine, each)) for each in chunks)


def verdicts(engine: _native.Engine, array: pa.Array) -> pa.StructArray:
    """A `VERDICT` for each row of one array."""
    if isinstance(array, pa.ExtensionArray):
        return verdicts(engine, array.storage)
    if isinstance(array, pa.NullArray):
        return verdicts(engine, array.cast(pa.string()))
    if isinstance(array, pa.DictionaryArray):
        # Each distinct document is judged once, and after them comes the verdict on a null.
        distinct = pa.concat_arrays([verdicts(engine, array.dictionary), verdicts(engine, pa.nulls(1))])
        return distinct.take(array.indices.cast(pa.int64()).fill_null(len(array.dictionary)))

    rows, report = engine.validate_column(_describe(array))
    codes = pa.Array.from_buffers(pa.uint8(), len(array), [None, pa.py_buffer(rows)])
    valid = pa.array([False, True, None]).take(codes)
    # The report has a line for each row that is not valid, so counting those finds a row's line.
    is_reported = pc.not_equal(codes, 1)
    line = pc.subtract(pc.cumulative_sum(is_reported.cast(pa.int64())), 1)
    violation = pa.array(_violations(report), VIOLATION).take(pc.if_else(is_reported, line, None))
    return pa.StructArray.from_arrays([valid, violation], fields=list(VERDICT))


def _imported(column: Any) -> pa.Array | pa.ChunkedArray:
    if hasattr(column, "__arrow_c_stream__"):
        return pa.chunked_array(column)
    if hasattr(column, "__arrow_c_array__"):
        return pa.array(column)
    raise TypeError(f"expected an Arrow column, not {type(column).__name__}: use pyarrow.array")


def _describe(array: pa.Array) -> dict[str, object]:
    if array.type not in _WIDTHS:
        raise TypeError(f"expected a column of JSON text, as strings or binary, not of {array.type}")
    if not array.is_cpu:
        raise TypeError("the column is on another device: copy it to main memory")
    buffers = [memoryview(buffer).cast("B") if buffer else b"" for buffer in array.buffers()]
    return {"width": _WIDTHS[array.type], "first": array.offset, "rows": len(array), "buffers": buffers}
