"""The engine's tables and files as Polars frames, with a type for each column."""

from pathlib import Path

import polars as pl

from curbstop import _native

Types = dict[str, pl.DataType]

MONEY = pl.Decimal(18, 2)
VOLUME = pl.Decimal(18, 4)
PERIOD: Types = {"period_start": pl.Date(), "period_end": pl.Date()}
DATES = {*PERIOD, "bill_date", "date"}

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
# The columns that a file has even if the engine left it out for lack of rows. Any other is text.
FILES: dict[str, Types] = {
    "rejects.csv": REJECTS,
    "exceptions.csv": EXCEPTIONS,
    "accounts.csv": {"bills": pl.Int64(), "current": MONEY, "proposed": MONEY, "change": MONEY},
    "bills.csv": PERIOD,
}
BILL_TEXTS = {"account_id", "meter_id", "schedule"}
# The engine keeps these as text, so that no report gives them a thousands separator.
WRITTEN_AS_LABELS = {"fiscal_year", "run", "row"}
# A column that has no cell to show what it holds is a decimal if its name has one of these words.
DECIMAL_WORDS = {
    *("amount", "total", "debit", "credit", "revenue", "current", "proposed", "change"),
    *("expected", "actual", "difference", "tolerance", "percent"),
}


def of_table(table: _native.Table) -> pl.DataFrame:
    """A small table of results, whose counts become integers and whose dates become dates."""
    return pl.DataFrame([_cast(column, _type_of(column)) for column in pl.DataFrame(table).get_columns()])


def _type_of(column: pl.Series) -> pl.DataType:
    words = set(column.name.split("_"))
    is_blank = column.null_count() == len(column)
    is_whole = isinstance(column.dtype, pl.Decimal) and column.dtype.scale == 0
    if column.name in DATES:
        return pl.Date()
    if is_whole or is_blank:
        if "ccf" in words:
            return pl.Decimal(38, 4)
        if words & DECIMAL_WORDS:
            return pl.Decimal(38, 2)
    if is_whole or (is_blank and column.name == "bills"):
        return pl.Int64()
    if column.name in WRITTEN_AS_LABELS and column.cast(pl.String).str.contains(r"^\d+$").all():
        return pl.Int64()
    return column.dtype


def of_csv(path: Path) -> pl.DataFrame:
    """One of the engine's CSV files."""
    types = FILES.get(path.name, {})
    if not path.exists():
        return pl.DataFrame(schema=types)
    columns = pl.read_csv(path, infer_schema=False, glob=False).get_columns()
    return pl.DataFrame([_cast(_unguarded(column), types.get(column.name, pl.String())) for column in columns])


def of_bills(folder: Path) -> pl.DataFrame:
    if (folder / "bills.parquet").exists():
        return pl.read_parquet(folder / "bills.parquet", glob=False)
    frame = of_csv(folder / "bills.csv")
    numbers = [name for name in frame.columns if name not in BILL_TEXTS and name not in PERIOD]
    return frame.cast({name: VOLUME if name.endswith("_ccf") else MONEY for name in numbers})


def _cast(column: pl.Series, dtype: pl.DataType) -> pl.Series:
    if column.dtype == dtype:
        return column
    return column.str.to_date("%Y-%m-%d") if dtype == pl.Date else column.cast(dtype)


def _unguarded(column: pl.Series) -> pl.Series:
    """Without the apostrophes that keep a spreadsheet from running a text."""
    # Polars would take a user's header such as * for a pattern.
    cells = column.alias("cell")
    guarded = cells.filter(cells.str.starts_with("'")).unique()
    if guarded.is_empty():
        return column
    return cells.replace({cell: _native.without_guard(cell) for cell in guarded}).alias(column.name)
