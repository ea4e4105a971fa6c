"""Lays out the Spark job: one shuffle by account, and one pass of the engine over each partition."""

from functools import reduce
from typing import Any, NamedTuple

import pyarrow as pa
from pyspark import StorageLevel
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema
from pyspark.sql.types import DoubleType, FloatType

from curbstop.errors import UsageError
from curbstop.spark._executor import KEY, Biller
from curbstop.spark._settings import Settings

NOT_TAKEN = ("config", "out", "format", "xlsx")


class Frames(NamedTuple):
    bills: DataFrame
    rejects: DataFrame
    exceptions: DataFrame
    notes: DataFrame
    all: DataFrame


def plan(reads: DataFrame, partitions: int | None, flags: dict[str, Any]) -> Frames:
    for keyword in NOT_TAKEN:
        if flags.get(keyword):
            raise UsageError(f"`{keyword}` is not taken on Spark; give settings as keywords, and write with Spark")
    if not isinstance(reads, DataFrame):
        raise UsageError(f"the reads are a {type(reads).__name__}, and no Spark frame; use curbstop.bill")
    if flags.get("history") is not None and not isinstance(flags["history"], DataFrame):
        raise UsageError("`history` has to be split by account as the reads are; give it as a Spark frame")

    tables = {"reads": reads}
    tables |= {name: flags[name] for name in ("accounts", "history") if isinstance(flags.get(name), DataFrame)}
    settings = Settings.of({keyword: value for keyword, value in flags.items() if keyword not in tables})
    # A trial on no rows finds a wrong keyword, tariff or header here, and not on every executor.
    biller = Biller.after_trial(settings, {name: _no_rows(table) for name, table in tables.items()})

    keyed = [_keyed(name, table, biller.account_columns[name]) for name, table in tables.items()]
    rows = reduce(lambda so_far, more: so_far.unionByName(more, allowMissingColumns=True), keyed)
    # Spark would merge partitions that look small, unless it is told their number.
    partitions = partitions or int(reads.sparkSession.conf.get("spark.sql.shuffle.partitions") or 1)
    results = rows.repartition(partitions, KEY).sortWithinPartitions(KEY, "order")
    results = results.mapInArrow(biller.bill, from_arrow_schema(biller.schema)).persist(StorageLevel.DISK_ONLY)

    def part(name: str) -> DataFrame:
        return results.where(sql.col(name).isNotNull()).select(f"{name}.*")

    return Frames(part("bill"), part("reject"), part("exception"), part("note").distinct(), results)


def _no_rows(table: DataFrame) -> pa.Table:
    return to_arrow_schema(table.schema).empty_table()


def _keyed(name: str, table: DataFrame, account_column: str | None) -> DataFrame:
    """Each row as one struct, so that tables of different columns go through one shuffle."""
    order = sql.monotonically_increasing_id()
    # Reads that name no account do not depend on one another.
    key = _account_key(table, account_column) if account_column else order.cast("string")
    return table.select(key.alias(KEY), order.alias("order"), sql.struct("*").alias(name))


def _account_key(table: DataFrame, header: str) -> Column:
    """The same for any two cells that the engine may take for one account, such as 7, 7.0 and " 7".

    It is also the same for some that the engine keeps apart, such as "007" and 70, which does no harm.
    """
    cell = table["`" + header.replace("`", "``") + "`"]
    if isinstance(table.schema[header].dataType, FloatType | DoubleType):
        cell = cell.try_cast("decimal(38, 6)")
    letters_and_digits = sql.regexp_replace(cell.cast("string"), r"[^\p{L}\p{N}]", "")
    return sql.coalesce(sql.regexp_replace(letters_and_digits, "^0+|0+$", ""), sql.lit(""))
