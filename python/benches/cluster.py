"""A Spark cluster of two executor processes on this machine, for the tests and the benchmark."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyspark
from pyspark.sql import SparkSession

EXECUTORS = 2
LOOPBACK = "127.0.0.1"


@contextmanager
def cluster() -> Iterator[SparkSession]:
    """A session whose executors, of one core each, have all started. It listens only on loopback."""
    with tempfile.TemporaryDirectory() as scratch:
        # Workers keep their files under SPARK_HOME, which must not be the installed package.
        home = Path(scratch)
        for name in "bin", "jars", "python":
            (home / name).symlink_to(Path(pyspark.__file__).parent / name)
        os.environ.update(
            SPARK_HOME=scratch,
            SPARK_LOCAL_IP=LOOPBACK,
            SPARK_LOCAL_HOSTNAME=LOOPBACK,
            SPARK_SCALA_VERSION="2.13",
            PYSPARK_PYTHON=sys.executable,
        )
        settings: dict[str, bool | float | int | str | None] = {
            "spark.master": f"local-cluster[{EXECUTORS},1,1024]",
            "spark.driver.host": LOOPBACK,
            "spark.driver.bindAddress": LOOPBACK,
            "spark.ui.enabled": False,
            "spark.ui.showConsoleProgress": False,
            "spark.master.rest.enabled": False,
            "spark.sql.warehouse.dir": str(home / "warehouse"),
            "spark.task.maxFailures": 1,
        }
        with SparkSession.builder.config(map=settings).getOrCreate() as spark:
            deadline = time.monotonic() + 300
            # The driver is among them.
            while len(spark.sparkContext.statusTracker().getExecutorInfos()) <= EXECUTORS:
                if time.monotonic() > deadline:
                    raise TimeoutError("the executors did not start")
                time.sleep(0.2)
            yield spark
