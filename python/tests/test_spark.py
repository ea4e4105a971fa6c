"""A real Spark in local mode, against `curbstop.bill` on the same invented rows."""

import os
import random
import sys
from datetime import date, timedelta
from decimal import Decimal

import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal
from pyspark.errors import PythonException
from pyspark.sql import SparkSession

import curbstop
from curbstop.spark import _executor

# The last day of the rows that are given as history.
END_OF_HISTORY = date(2025, 4, 20)


@pytest.fixture(scope="module")
def spark():
    os.environ["PYSPARK_PYTHON"] = sys.executable
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", False)
    builder = builder.config("spark.sql.shuffle.partitions", 4).config("spark.ui.showConsoleProgress", False)
    session = builder.config("spark.sql.execution.arrow.maxRecordsPerBatch", 50).getOrCreate()
    yield session
    session.stop()


def on_spark(spark, frame):
    return spark.createDataFrame(frame.to_arrow(compat_level=pl.CompatLevel.oldest())).repartition(3)


def assert_same_bills(on_cluster, on_one_machine):
    assert_frame_equal(pl.DataFrame(on_cluster.bills.toArrow()), on_one_machine.bills, check_row_order=False)
    columns = ["file", "account_id", "reason_code"]
    rejects = pl.DataFrame(on_cluster.rejects.select(columns).toArrow())
    assert_frame_equal(rejects, on_one_machine.rejects.select(columns), check_row_order=False)


def readings_with_swaps():
    """A year for 60 accounts. Every fourth has its meter swapped, and every fifteenth has a misread."""
    draw = random.Random(1)
    rows = []
    for account in range(1, 61):
        meter, register = "old", 1000
        for month in range(13):
            day = date(2024, 11, 1) + timedelta(30 * month + account % 9)
            register += draw.randrange(3, 30)
            is_misread = account % 15 == 0 and month == 10
            rows.append((" " * (month % 2) + str(account), meter, day, 1 if is_misread else register))
            if account % 4 == 0 and month == 7:
                swap = day + timedelta(12)
                rows += [(str(account), "old", swap, register + 5), (str(account), "new", swap, 0)]
                meter, register = "new", 0
    draw.shuffle(rows)
    return pl.DataFrame(rows, ["Acct.No", "meter_id", "read_date", "reading"], orient="row")


def test_history_combined_meters_and_accounts_are_billed_as_on_one_machine(spark, repository, monkeypatch):
    monkeypatch.setattr(_executor, "ROWS_FOR_A_CALL", 100)
    rows = readings_with_swaps()
    tables = {
        "history": rows.filter(pl.col("read_date") <= END_OF_HISTORY),
        "accounts": pl.DataFrame({"Acct.No": [float(it) for it in range(1, 61)], "schedule": ["home"] * 60}),
    }
    reads = rows.filter(pl.col("read_date") > END_OF_HISTORY)
    flags = {
        "tariff": repository / "scripts/sewer.toml",
        "rows": "readings",
        "combine": True,
        "column": {"account_id": "Acct.No"},
    }

    expected = curbstop.bill(reads, **tables, **flags)
    spark_tables = {name: on_spark(spark, table) for name, table in tables.items()}
    run = curbstop.spark.bill(on_spark(spark, reads), partitions=5, **spark_tables, **flags)
    assert_same_bills(run, expected)
    assert run.bills.rdd.getNumPartitions() == 5
    assert [reject.cells["reading"] for reject in run.rejects.collect()] == ["1"] * 4
    # Otherwise the history and the swaps would have been no test.
    assert expected.total != curbstop.bill(reads, accounts=tables["accounts"], **flags).total
    assert expected.billed < curbstop.bill(reads, **tables, **flags | {"combine": False}).billed
    run.unpersist()


def test_plain_reads_with_files_of_the_driver(spark, repository):
    sample = repository / "testdata/sample"
    flags = {"tariff": "riverside", "postings": sample / "postings.csv"}
    reads = spark.read.csv(str(sample / "reads.csv"), header=True)
    assert_same_bills(curbstop.spark.bill(reads, **flags), curbstop.bill(sample / "reads.csv", **flags))


def test_hours_are_added_up_and_a_gap_is_told(spark, town):
    hours = [f"2025-06-{day:02} {hour:02}:00" for day in range(1, 31) for hour in range(24)]
    rows = [(account, "home", hour, 0.01) for account in "AB" for hour in hours]
    del rows[100]
    reads = pl.DataFrame(rows, ["account_id", "schedule", "interval_start", "usage_ccf"], orient="row")
    run = curbstop.spark.bill(on_spark(spark, reads), tariff=town, rows="intervals")
    # 20 + 2 x 7.19, and 20 + 2 x 7.20
    assert sorted(bill.total for bill in run.bills.collect()) == [Decimal("34.38"), Decimal("34.40")]
    assert [(it.kind, it.account_id) for it in run.exceptions.collect()] == [("incomplete", "A")]


def test_a_partition_does_not_settle_the_decimal_mark_for_itself(spark, reads, town):
    reads = on_spark(spark, reads.with_columns(usage_ccf=pl.Series(["1,250", "2,5", "0,25"])))
    with pytest.raises(PythonException, match='decimal="comma"'):
        curbstop.spark.bill(reads, tariff=town).bills.collect()
    bills = curbstop.spark.bill(reads, tariff=town, decimal="comma").bills
    assert sum(bill.total for bill in bills.collect()) == 68


def test_a_missing_column_is_found_before_any_job_runs(spark, reads, town):
    with pytest.raises(curbstop.MissingColumnError, match="schedule"):
        curbstop.spark.bill(on_spark(spark, reads.drop("schedule")), tariff=town)


@pytest.mark.parametrize("batch_rows", [1, 2, 3, 20])
def test_no_account_is_cut_in_two(batch_rows):
    keys = list("aaabcccccccdde")
    batches = pa.table({_executor.KEY: keys}).to_batches(max_chunksize=batch_rows)
    pieces = [piece[_executor.KEY].to_pylist() for piece in _executor.whole_accounts(batches, 3)]
    assert [key for piece in pieces for key in piece] == keys
    assert len(pieces) > 1
    assert sum(len(set(piece)) for piece in pieces) == len(set(keys))
