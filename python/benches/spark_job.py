"""Times a Spark job beside the same job written with `jsonschema-rs`, and beside one machine without Spark.

The job reads JSON Lines, adds the verdict and the first violation, and counts the rows that have one.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import jsonschema_rs
import pyarrow as pa
from pyspark import cloudpickle
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.functions import col, count
from pyspark.sql.pandas.functions import arrow_udf

import records
import roca_json
import roca_json.spark
from cluster import EXECUTORS, cluster
from records import SHARED, peer_of, race

SETS = ["jasmine", "dependabot"]


def validate_with_peer(frame: DataFrame, schema: str) -> DataFrame:
    """`roca_json.spark.validate` as it would be written with the peer, compiling once for each task."""
    compiled: list[jsonschema_rs.Validator] = []

    def first_violation(batch: pa.Array) -> pa.Array:
        if not compiled:
            compiled.append(peer_of(schema))
        validator, violations = compiled[0], list[str | None]()
        for text in batch.to_pylist():
            try:
                document = json.loads(text)
                is_valid = validator.is_valid(document)
                violations.append(None if is_valid else next(validator.iter_errors(document)).message)
            except (TypeError, ValueError) as error:
                violations.append(str(error))
        return pa.array(violations, pa.string())

    judge = arrow_udf(first_violation, "string").asNondeterministic()  # type: ignore[call-overload]
    judged = frame.withColumn("violation", judge("value"))
    return judged.withColumn("valid", col("violation").isNull())


def measure(spark: SparkSession, folder: Path, scratch: Path, megabytes: int, repetitions: int) -> None:
    """Prints the row of one record set, repeated to fill a file for each executor."""
    schema = (folder / "schema.json").read_text(encoding="utf-8")
    model = roca_json.learn(folder / "schema.json", formats="ignore")
    lines = (folder / "instances.jsonl").read_bytes().rstrip() + b"\n"
    files = [scratch / f"{number}.jsonl" for number in range(EXECUTORS)]
    for file in files:
        file.write_bytes(lines * max(1, round(megabytes * 1e6 / EXECUTORS / len(lines))))
    frame = spark.read.text(scratch.as_uri(), lineSep="\n")

    def rejected(judged: DataFrame) -> object:
        return judged.agg(count("violation")).collect()[0][0]

    seconds = race(
        {
            "peer": lambda: rejected(validate_with_peer(frame, schema)),
            "spark": lambda: rejected(roca_json.spark.validate(frame, "value", model)),
            "alone": lambda: sum(len(model.validate(f, max_errors=1, threads=EXECUTORS)) for f in files),
        },
        repetitions,
        time.perf_counter,
    )
    times = " | ".join(f"{total:.2f}" for total in seconds.values())
    print(f"| {folder.name} | {times} | {seconds['peer'] / seconds['spark']:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=SETS, help="the record sets to time")
    parser.add_argument("--records", type=Path, default=SHARED, help="the folder of record sets")
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--repetitions", type=int, default=3)
    arguments = parser.parse_args()
    # The executors cannot import it.
    cloudpickle.register_pickle_by_value(records)  # type: ignore[no-untyped-call]
    with cluster() as spark, tempfile.TemporaryDirectory() as scratch:
        print("| records | Spark with peer, s | Spark, s | no Spark, s | ratio of the Spark jobs |")
        print("| --- |" + " ---: |" * 4)
        for name in arguments.sets:
            measure(
                spark, arguments.records / name, Path(scratch), arguments.megabytes, arguments.repetitions
            )


if __name__ == "__main__":
    main()
