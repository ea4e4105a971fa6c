"""The engine's tables and files as Polars frames, with a type for each column."""

from pathlib import Path

import polars as pl

from curbstop import _native

Types = dict[str, pl.DataType]

MONEY = pl.Decimal(18, 2)
VOLUME = pl.Decimal(18, 4)
PERIOD: Types = {"period_start": pl.Date(), "period_end": pl.Date()}
DATES = {*PERIOD, "bill_date", "date"}
# The engine keeps these as text, so that no report gives them a thousands separator.
WRITTEN_AS_LABELS = {"fiscal_year", "run"}

REJECTS: Types = {
    "file": pl.String(),
    "row": pl.Int64(),
    "account_id": pl.String(),
    "reason": pl.String(),
    "reason_code": pl.String(),
}
EXCEPTIONS: Types = {
    "kind": pl.String(),
    "account_id": pl.String(),
    "meter_id": pl.String(),
    **PERIOD,
    "usage_ccf": VOLUME,
    "file": pl.String(),
    "row": pl.Int64(),
    "held": pl.String(),
    "detail": pl.String(),
}
ACCOUNTS: Types = {"bills": pl.Int64(), "current": MONEY, "proposed": MONEY, "change": MONEY}
BILL_TEXTS = {"account_id", "meter_id", "schedule"}
# What a column holds if it has no cell to show that.
WHEN_EMPTY: Types = {"bills": pl.Int64(), "ccf": pl.Decimal(38, 4), "amount": pl.Decimal(38, 2)}


def of_table(table: _native.Table) -> pl.DataFrame:
    """A small table of results, whose counts become integers and whose dates become dates."""
    frame = pl.DataFrame(table)
    types: Types = {}
    for name, dtype in frame.schema.items():
        is_whole = isinstance(dtype, pl.Decimal) and dtype.scale == 0
        if is_whole or (name in WRITTEN_AS_LABELS and _are_digits(frame[name])):
            types[name] = pl.Int64()
        elif name in DATES and dtype == pl.String:
            types[name] = pl.Date()
        elif name in WHEN_EMPTY and frame[name].null_count() == frame.height:
            types[name] = WHEN_EMPTY[name]
    return _typed(frame, types)


def _are_digits(column: pl.Series) -> bool:
    return column.cast(pl.String).str.contains(r"^\d+$").all()


def of_csv(path: Path, types: Types) -> pl.DataFrame:
    """One of the engine's CSV files, which it leaves out if there is no row. Any other column is text."""
    if not path.exists():
        return pl.DataFrame(schema=types)
    frame = pl.read_csv(path, infer_schema=False, glob=False)
    return _typed(frame.with_columns(_unguarded(column) for column in frame), types)


def of_bills(folder: Path) -> pl.DataFrame:
    if (folder / "bills.parquet").exists():
        return pl.read_parquet(folder / "bills.parquet", glob=False)
    frame = of_csv(folder / "bills.csv", PERIOD)
    numbers = [name for name in frame.columns if name not in BILL_TEXTS and name not in PERIOD]
    return _typed(frame, {name: VOLUME if name.endswith("_ccf") else MONEY for name in numbers})


def _typed(frame: pl.DataFrame, types: Types) -> pl.DataFrame:
    columns = (frame[name] for name in types)
    return frame.with_columns(
        column.str.to_date("%Y-%m-%d") if types[column.name] == pl.Date else column.cast(types[column.name])
        for column in columns
    )


def _unguarded(column: pl.Series) -> pl.Series:
    """Without the apostrophes that keep a spreadsheet from running a text."""
    guarded = column.filter(column.str.starts_with("'")).unique()
    if guarded.is_empty():
        return column
    return column.replace({cell: _native.without_guard(cell) for cell in guarded})
