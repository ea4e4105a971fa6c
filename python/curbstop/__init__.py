"""Exact water bills from meter reads, and the analyses that stand on them.

Each command of `curbstop` is a function here, with its flags as keywords:

    run = curbstop.bill(reads, tariff="riverside", column={"account_id": "Acct No"})
    run.bills, run.revenue, run.rejects

Reads are paths, or frames of Polars, pandas, pyarrow or DuckDB. Tables of results are Polars frames, in which money is
decimal. A call that cannot do its work raises an `Error`. A read that cannot be billed is among the result's `rejects`.
"""

from curbstop import spark
from curbstop._commands import bill, check, compare, explain, project, reconcile, study, tabulate
from curbstop._explanation import Bill, Explanation
from curbstop._ledger import Ledger
from curbstop._native import VERSION
from curbstop._results import (
    BillRun,
    CheckRun,
    Comparison,
    LedgerRun,
    Projection,
    Reconciliation,
    Result,
    Study,
    Tabulation,
)
from curbstop.errors import (
    DamagedLedgerError,
    Error,
    FileError,
    FolderInUseError,
    InputError,
    LockedError,
    MissingColumnError,
    NewerFormatError,
    Note,
    NotFoundError,
    OptionError,
    TariffError,
    UnconfirmedError,
    UsageError,
)

__version__ = VERSION

__all__ = [
    "Bill",
    "BillRun",
    "CheckRun",
    "Comparison",
    "DamagedLedgerError",
    "Error",
    "Explanation",
    "FileError",
    "FolderInUseError",
    "InputError",
    "Ledger",
    "LedgerRun",
    "LockedError",
    "MissingColumnError",
    "NewerFormatError",
    "NotFoundError",
    "Note",
    "OptionError",
    "Projection",
    "Reconciliation",
    "Result",
    "Study",
    "Tabulation",
    "TariffError",
    "UnconfirmedError",
    "UsageError",
    "bill",
    "check",
    "compare",
    "explain",
    "project",
    "reconcile",
    "spark",
    "study",
    "tabulate",
]
