"""Spark jobs on two executor processes, against the command's verdicts on the same lines."""

import gzip
import json
import os

import pytest
from pyspark.sql.functions import col, lit, udf

from cluster import EXECUTORS, cluster
from conftest import EVENT, ROOT, verdicts_of_lines
from roca_json import learn
from roca_json.spark import validate
from split_records import split


@pytest.fixture(scope="module")
def spark():
    with cluster() as session:
        session.conf.set("spark.sql.execution.arrow.maxRecordsPerBatch", 100)
        yield session


def numbered(spark, rows, kind="binary"):
    return spark.createDataFrame(spark.sparkContext.parallelize(enumerate(rows), 4), f"id long, text {kind}")


def verdicts(frame):
    rows = sorted(frame.select("id", "valid", "violation").collect())
    return [{"valid": row.valid, "violation": row.violation and row.violation.asDict()} for row in rows]


@pytest.mark.parametrize("kind", ["string", "binary"])
def test_verdicts_are_the_commands_row_for_row(spark, model, events, kind):
    lines, expected = verdicts_of_lines(EVENT, events)
    judged = validate(numbered(spark, lines).withColumn("text", col("text").cast(kind)), "text", model)
    assert judged.columns == ["id", "text", "valid", "violation"]
    assert verdicts(judged) == expected
    assert {row["valid"] for row in expected} == {True, False}


def test_both_executors_take_part(spark, model):
    # A Python worker is forked by a daemon, of which each executor has its own.
    daemon = udf(lambda _: os.getppid(), "long", useArrow=False)
    judged = validate(spark.range(4, numPartitions=4), col("id").cast("string"), model)
    assert len(set(judged.select(daemon("valid")).collect())) == EXECUTORS


@pytest.mark.parametrize("name", ["dependabot", "ui5"])
def test_real_records_and_their_mutations(spark, tmp_path, name):
    folder = ROOT.parent / "shared/data/records" / name
    if not folder.is_dir():
        pytest.skip("the shared record sets are not beside the project")
    records = (folder / "instances.jsonl").read_bytes()
    path = tmp_path / "records.jsonl"
    path.write_bytes(records + records.replace(b'e"', b'"') + records.replace(b"]", b", 7]"))
    lines, expected = verdicts_of_lines(folder / "schema.json", path)
    assert verdicts(validate(numbered(spark, lines), "text", learn(folder / "schema.json"))) == expected
    assert {row["valid"] for row in expected} == {True, False}


def test_no_row_fails_the_job(spark):
    frame = numbered(spark, [None, "", "{", "[[[]]]", "[\n]"], "string")
    rows = verdicts(validate(frame, "text", learn(True).with_limits(max_depth=2)))
    assert [row["valid"] for row in rows] == [False, False, False, None, True]
    assert "null" in rows[0]["violation"]["error"]
    assert "max_depth" in rows[3]["violation"]["error"]
    assert verdicts(validate(frame, lit(None), learn(True))) == [rows[0]] * 5


def test_a_filter_on_the_verdict_validates_once(spark, model, capsys):
    validate(spark.range(1), col("id").cast("string"), model).where("valid").explain()
    assert capsys.readouterr().out.count("ArrowEvalPython") == 1


def test_a_wrong_argument_fails_before_any_job(spark, model):
    frame = spark.range(1).withColumn("VALID", lit("{}"))
    with pytest.raises(TypeError, match="not bigint"):
        validate(frame, "id", model)
    with pytest.raises(TypeError, match="not dict"):
        validate(frame, "VALID", {})
    with pytest.raises(ValueError, match="verdict="):
        validate(frame, "VALID", model)
    judged = validate(frame, "VALID", model, verdict="is.ok", violation="why")
    assert judged.columns == ["id", "VALID", "is.ok", "why"]


def test_the_example_splits_a_folder(spark, model, events, tmp_path):
    lines, expected = verdicts_of_lines(EVENT, events)
    deep = b"[" * 20 + b"]" * 20
    (tmp_path / "in/late").mkdir(parents=True)
    (tmp_path / "in/first.jsonl").write_bytes(b"\xef\xbb\xbf" + b"\n".join([*lines[:1000], b" \r", deep]))
    (tmp_path / "in/late/rest.jsonl.gz").write_bytes(gzip.compress(b"\n".join(lines[1000:])))
    split(spark, model.with_limits(max_depth=10), (tmp_path / "in").as_uri(), tmp_path.as_uri())

    def written(folder):
        parts = (tmp_path / folder).glob("part-*")
        return [line for part in parts for line in part.read_bytes().split(b"\n")[:-1]]

    accepted = [line for line, row in zip(lines, expected, strict=True) if row["valid"]]
    assert sorted(written("accepted")) == sorted(accepted)
    rejected = [json.loads(line.decode(errors="replace")) for line in written("rejected")]
    assert len(rejected) == len(lines) - len(accepted) + 1
    assert all(row["violation"]["error"] and row["file"].startswith("file:") for row in rejected)
