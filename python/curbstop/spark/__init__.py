"""Bills a Spark data frame on its executors, each of which must have this package.

The rows are shuffled so that each account is whole in one partition, and each partition is then billed as
`curbstop.bill` would bill it. PySpark is imported only when `bill` is called.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

__all__ = ["SparkRun", "bill"]


@dataclass(frozen=True)
class SparkRun:
    """Lazy frames of one run. Nothing is billed until an action needs one of them."""

    bills: DataFrame
    """With the columns of `bills.parquet`."""
    rejects: DataFrame
    """`file` ("the reads" or "the history"), `account_id`, `reason`, `reason_code`, and the row's `cells` by header."""
    exceptions: DataFrame
    """The bills that lack intervals, with the columns of `exceptions.csv` but for the row."""
    notes: DataFrame
    """Each `note` that any partition gave."""
    _all: DataFrame

    def unpersist(self) -> Self:
        """Frees the results, which Spark keeps so that the four frames come from one pass."""
        self._all.unpersist()
        return self


def bill(reads: DataFrame, *, partitions: int | None = None, **flags: Any) -> SparkRun:
    """Bills reads, readings or intervals, with the keywords of `curbstop.bill`.

    `accounts` and `history` may be Spark frames too. Any other file or frame is read here and sent to the executors.
    `partitions` is `spark.sql.shuffle.partitions` unless it is given. `config` and the keywords for output files are
    not taken.
    """
    from curbstop.spark._driver import plan

    return SparkRun(*plan(reads, partitions, flags))
