"""Splits a folder of JSON Lines into accepted and rejected records.

    spark-submit split_records.py SCHEMA INPUT OUTPUT

OUTPUT/accepted gets the valid lines as they were. OUTPUT/rejected gets a JSON object for each other
line: its file, its text and its first violation.
"""

import sys

from pyspark.sql import SparkSession
from pyspark.sql.functions import col

import roca_json
import roca_json.spark


def split(spark: SparkSession, model: roca_json.Model, source: str, output: str) -> None:
    """Writes each record of the files in `source` to one of two folders in `output`."""
    # As for the command, only a line feed ends a line, and a blank line is no record.
    lines = spark.read.text(source, lineSep="\n", recursiveFileLookup=True)
    records = lines.select(col("_metadata.file_path").alias("file"), col("value").alias("record"))
    records = records.where(col("record").rlike(r"[^ \t\r]"))

    # Cached, so that the two writes read and validate once between them.
    judged = roca_json.spark.validate(records, "record", model).cache()
    # A record past a limit has a null verdict, and `~col("valid")` would lose it.
    accepted = col("valid").eqNullSafe(True)
    judged.where(accepted).select("record").write.text(f"{output}/accepted")
    judged.where(~accepted).select("file", "record", "violation").write.json(f"{output}/rejected")
    judged.unpersist()


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    schema, source, output = sys.argv[1:]
    model = roca_json.learn(schema)
    with SparkSession.builder.appName("split records").getOrCreate() as session:
        split(session, model, source, output)
