"""The keywords, for editors and type checkers. Each is the flag of the same name, which `curbstop --help` describes."""

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from os import PathLike
from typing import Literal, Protocol, TypedDict, TypeVar


class ArrowStream(Protocol):
    """A frame of Polars or pandas, a table or reader of pyarrow, a relation of DuckDB, or the like."""

    def __arrow_c_stream__(self, requested_schema: None = None) -> object: ...


class LazyFrame(Protocol):
    """A lazy frame of Polars."""

    def collect(self) -> ArrowStream: ...


Path = str | PathLike[str]
Table = Path | ArrowStream | LazyFrame
Tables = Table | Sequence[Path]
Day = date | str
Number = Decimal | int | float | str
Value = Number | bool | date
Years = int | range | str
Suspect = Literal["outsized", "repeat", "conflict"]

Function = TypeVar("Function", bound=Callable[..., object])


def listing(options: type) -> Callable[[Function], Function]:
    """Adds the keywords of `options` to a function's docstring."""

    def add_to(function: Function) -> Function:
        keywords = ", ".join(sorted(options.__annotations__))
        paragraph = textwrap.fill(f"The keywords are the flags that the command's --help describes: {keywords}.", 110)
        function.__doc__ = f"{inspect.getdoc(function)}\n\n{paragraph}"
        return function

    return add_to


class FileOptions(TypedDict, total=False):
    column: Mapping[str, str]
    sheet: str
    date_order: Literal["mdy", "dmy"]
    decimal: Literal["point", "comma"]
    time_zone: str


class ReadOptions(FileOptions, total=False):
    config: Path
    accounts: Table
    default: Mapping[str, Value]
    map: Mapping[str, Mapping[str, str]]
    rows: Literal["reads", "readings", "intervals"]
    cycles: Table
    true_up: Literal["lower", "always"]
    combine: bool
    history: Tables
    memory_budget: int


class InputOptions(ReadOptions, total=False):
    tariff: Path
    postings: Table
    set: Mapping[str, Number]
    rates_on: Day
    threads: int


class BillOptions(InputOptions, total=False):
    format: Literal["parquet", "csv"]
    xlsx: bool


class ExplainOptions(InputOptions, total=False):
    account: str | int
    on: Day
    schedule: str
    from_: Day
    to: Day
    month: str
    usage_ccf: Number
    meter_size: Number
    with_: Mapping[str, Value]


class CheckOptions(InputOptions, total=False):
    threshold: Mapping[str, Number]
    today: Day


class AnalysisOptions(InputOptions, total=False):
    base_year: Years
    exclude: Suspect | Sequence[Suspect]
    fiscal_year_start: int
    xlsx: bool


class ProjectOptions(AnalysisOptions, total=False):
    ledger: Path
    determinants: Table
    years: Years
    scenario: Path | Sequence[Path]
    backtest: bool
    expected: Table


class TabulateOptions(AnalysisOptions, total=False):
    all_reads: bool
    blocks: Sequence[int]


class CompareOptions(AnalysisOptions, total=False):
    ledger: Path
    household: Path
    proposed: Path
    proposed_rates_on: Day
    proposed_postings: Table
    proposed_set: Mapping[str, Number]


class ReconcileOptions(FileOptions, total=False):
    tolerance: Number
    tolerance_percent: Number
    complete: bool
    fiscal_year_start: int
    xlsx: bool


class StudyOptions(ReadOptions, total=False):
    reads: Tables
    solve: bool
    solve_yearly: bool
    expected: Table
    base_year: Years
    exclude: Suspect | Sequence[Suspect]


class RunOptions(TypedDict, total=False):
    dry_run: bool
    bill_date: Day
    today: Day
    note: str


class ChangeOptions(InputOptions, RunOptions, total=False):
    refresh_accounts: bool
    drop_settings: bool
    final: bool


class PostOptions(ChangeOptions, total=False):
    threshold: Mapping[str, Number]
    hold: str | Sequence[str]
    reinstate: bool
    replace_overlaps: bool
    xlsx: bool


class AmendOptions(ChangeOptions, total=False):
    account: str | Sequence[str]
    meter: str
    from_: Day
    to: Day
    on: Day
    all: bool
    run: int
    held: bool
    rejected: bool
    adjustments: bool


class AdjustOptions(RunOptions, total=False):
    account: str
    amount: Number
    reason: str
    kind: str
    file: Table
