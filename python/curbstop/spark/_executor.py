"""Bills one partition, some accounts at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from curbstop import _frames
from curbstop._engine import Reply, Scratch, call
from curbstop.spark._settings import Settings

KEY = "key"
# The engine is called when so many rows have come, which keeps memory flat however large a partition is.
ROWS_FOR_A_CALL = 1_000_000

TEXT = pa.string()
REJECT = pa.schema(
    {"file": TEXT, "account_id": TEXT, "reason": TEXT, "reason_code": TEXT, "cells": pa.map_(TEXT, TEXT)}
)
EXCEPTION = pa.schema(
    {
        "kind": TEXT,
        "account_id": TEXT,
        "meter_id": TEXT,
        "period_start": pa.date32(),
        "period_end": pa.date32(),
        "usage_ccf": pa.decimal128(18, 4),
        "detail": TEXT,
    }
)
NOTE = pa.schema({"note": TEXT})


@dataclass(frozen=True)
class Biller:
    settings: Settings
    account_columns: dict[str, str | None]
    """For each table that Spark gives, the header of its account ids."""
    schema: pa.Schema
    """A row of the results is one bill, reject, exception or note, and is null in the other three columns."""
    rows_for_a_call: int

    @classmethod
    def after_trial(cls, settings: Settings, tables: dict[str, pa.Table]) -> Self:
        """`tables` have their columns and no rows."""
        reply = _call(settings, tables)
        headers = reply.facts["account_columns"]
        parts = {"bill": pa.table(reply.answer.bills()).schema, "reject": REJECT, "exception": EXCEPTION, "note": NOTE}
        schema = pa.schema({name: pa.struct(part) for name, part in parts.items()})
        return cls(settings, {name: headers[name] for name in tables}, schema, ROWS_FOR_A_CALL)

    def bill(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """`batches` are in the order of their keys."""
        for rows in whole_accounts(batches, self.rows_for_a_call):
            tables = {name: pa.Table.from_struct_array(rows[name].drop_null()) for name in self.account_columns}
            reply = _call(self.settings, tables)
            assert reply.folder is not None
            exceptions = _frames.of_csv(reply.folder / "exceptions.csv")
            parts = {
                "bill": pa.table(reply.answer.bills()),
                "reject": _rejects(_frames.of_csv(reply.folder / "rejects.csv")),
                "exception": exceptions.select(EXCEPTION.names).to_arrow().cast(EXCEPTION),
                "note": pa.table({"note": reply.facts["notes"]}, NOTE),
            }
            for name, part in parts.items():
                yield from (self._widened(name, batch) for batch in part.to_batches() if batch.num_rows)

    def _widened(self, name: str, batch: pa.RecordBatch) -> pa.RecordBatch:
        columns = [batch.to_struct_array() if it.name == name else pa.nulls(len(batch), it.type) for it in self.schema]
        return pa.RecordBatch.from_arrays(columns, schema=self.schema)


def whole_accounts(batches: Iterable[pa.RecordBatch], fewest_rows: int) -> Iterator[pa.Table]:
    """The same rows in larger pieces, none of which ends in the middle of a key."""
    waiting: list[pa.RecordBatch] = []
    waiting_rows = 0
    for batch in filter(len, batches):
        keys = batch[KEY]
        start_of_last = pc.index(keys, keys[-1]).as_py()
        is_cut = start_of_last > 0 or (waiting and waiting[-1][KEY][-1] != keys[0])
        if is_cut and waiting_rows + start_of_last >= fewest_rows:
            yield pa.Table.from_batches([*waiting, batch[:start_of_last]])
            waiting = []
            waiting_rows = 0
            batch = batch[start_of_last:]
        waiting.append(batch)
        waiting_rows += len(batch)
    if waiting:
        yield pa.Table.from_batches(waiting)


def _call(settings: Settings, tables: dict[str, pa.Table]) -> Reply:
    scratch = Scratch()
    return call("bill", settings.in_folder(scratch.path) | tables, needs_folder=True, is_part=True)


def _rejects(rejects: pl.DataFrame) -> pa.Table:
    """A row's number within a partition would mean nothing, so its own cells tell which it is."""
    cells = rejects.drop(list(_frames.REJECTS)).rows(named=True) or [{}] * rejects.height
    own = {name: rejects[name].to_list() for name in REJECT.names if name != "cells"}
    return pa.table(own | {"cells": [list(row.items()) for row in cells]}, REJECT)
