"""Validation of a column of a Spark DataFrame, for data that outgrows one machine.

The model is learned on the driver and broadcast. Only the one column goes to the executors' Python
workers, in Arrow batches, and each task validates on its own thread, since Spark counts the cores.
"""

from weakref import WeakKeyDictionary

try:
    import pyarrow as pa
    from pyspark import Broadcast, SparkContext
    from pyspark.sql import Column, DataFrame
    from pyspark.sql.pandas.functions import arrow_udf
    from pyspark.sql.pandas.types import from_arrow_type
    from pyspark.sql.types import BinaryType, NullType, StringType
except ImportError as error:
    error.add_note("roca_json.spark needs PySpark 4.1 or later: pip install 'roca-json[spark]'")
    raise

from . import Model, _arrow

__all__ = ["validate"]

_broadcasts: WeakKeyDictionary[Model, tuple[SparkContext, Broadcast[Model]]] = WeakKeyDictionary()


def validate(
    frame: DataFrame,
    column: str | Column,
    model: Model,
    *,
    verdict: str = "valid",
    violation: str = "violation",
) -> DataFrame:
    """`frame` with two more columns: whether the JSON text in `column` is valid, and its first violation.

    They are those of `Model.validate_arrow`, named by `verdict` and `violation`. No row fails the job: one
    that is null or is not JSON is invalid, and one past a limit has a null verdict and the reason.
    """
    if not isinstance(model, Model):
        raise TypeError(f"expected a Model, not {type(model).__name__}: use roca_json.learn")
    kinds = [field.dataType for field in frame.select(column).schema]
    if len(kinds) != 1 or not isinstance(kinds[0], StringType | BinaryType | NullType):
        found = ", ".join(kind.simpleString() for kind in kinds)
        raise TypeError(f"expected one column of JSON text, as string or binary, not {found}: use to_json")
    # Spark would replace a column of the same name, in any case, without a word.
    taken = {name.lower() for name in frame.columns}
    for keyword, name in ("verdict", verdict), ("violation", violation):
        if name.lower() in taken:
            raise ValueError(f"there is already a column {name!r}: give another name with {keyword}=")
        taken.add(name.lower())

    shared = _broadcast(frame.sparkSession.sparkContext, model)

    def roca_json_validate(batch: pa.Array) -> pa.Array:
        return _arrow.verdicts(shared.value._engine, batch)

    # The kind of function follows from its annotations, which PySpark's stubs do not know.
    judge = arrow_udf(roca_json_validate, from_arrow_type(_arrow.VERDICT))  # type: ignore[call-overload]
    both = "both" + "_" * max(map(len, taken))  # longer than any name in use
    # Spark evaluates a deterministic function once more for a filter on its result.
    judged = frame.withColumn(both, judge.asNondeterministic()(column))
    parts = judged[both]["valid"].alias(verdict), judged[both]["violation"].alias(violation)
    return judged.select("*", *parts).drop(both)


def _broadcast(context: SparkContext, model: Model) -> Broadcast[Model]:
    """One broadcast for all the jobs of a model, such as the batches of a stream."""
    if model not in _broadcasts or _broadcasts[model][0] is not context:
        _broadcasts[model] = context, context.broadcast(model)
    return _broadcasts[model][1]
