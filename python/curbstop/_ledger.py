"""The commands of `curbstop ledger`, as methods."""

from __future__ import annotations

import os
from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Literal, Unpack

from curbstop import _options as options
from curbstop._engine import Reply, call
from curbstop._explanation import Explanation
from curbstop._flags import text
from curbstop._options import Day, Path, Tables
from curbstop._results import LedgerRun
from curbstop.errors import UsageError

if TYPE_CHECKING:
    import polars as pl


class Ledger:
    """A folder that remembers every bill, so that each read is billed once. The first `post` makes it.

    `config` is a config file for every call, and may name the folder.
    """

    def __init__(self, folder: Path | None = None, *, config: Path | None = None) -> None:
        # Were the working folder to change, a relative path would start a second ledger.
        paths = {"ledger": folder, "config": config}
        self._location = {keyword: path and os.path.abspath(path) for keyword, path in paths.items()}

    def __fspath__(self) -> str:
        """Its folder, so that it can be given wherever a ledger's path can."""
        if not (folder := self._location["ledger"]):
            raise UsageError("this ledger's folder is named only in its config; give the folder itself")
        return os.fspath(folder)

    def __repr__(self) -> str:
        return f"Ledger({self._location['ledger']!r}, config={self._location['config']!r})"

    @options.listing(options.PostOptions)
    def post(self, reads: Tables | None = None, **flags: Unpack[options.PostOptions]) -> LedgerRun:
        """Bills the reads that are new or changed, and skips those seen before."""
        return LedgerRun(self._call("post", {"reads": reads, **flags}))

    @options.listing(options.AmendOptions)
    def rebill(self, **flags: Unpack[options.AmendOptions]) -> LedgerRun:
        """Prices bills again after a late posting or a corrected tariff, and replaces those that change."""
        return LedgerRun(self._call("rebill", flags))

    @options.listing(options.AmendOptions)
    def cancel(self, **flags: Unpack[options.AmendOptions]) -> LedgerRun:
        """Reverses the bills of reads that should never have been billed."""
        return LedgerRun(self._call("cancel", flags))

    @options.listing(options.AmendOptions)
    def release(self, **flags: Unpack[options.AmendOptions]) -> LedgerRun:
        """Bills reads that were held."""
        return LedgerRun(self._call("release", flags))

    @options.listing(options.RunOptions)
    def undo(self, run: int, **flags: Unpack[options.RunOptions]) -> LedgerRun:
        """Puts back what stood before the run of this number."""
        return LedgerRun(self._call("undo", flags, run))

    @options.listing(options.AdjustOptions)
    def adjust(self, **flags: Unpack[options.AdjustOptions]) -> LedgerRun:
        """Credits or charges an `account` an `amount` for a `reason`, or does so for each row of a `file` or frame."""
        return LedgerRun(self._call("adjust", flags))

    @options.listing(options.RunOptions)
    def close(self, month: Day, **flags: Unpack[options.RunOptions]) -> LedgerRun:
        """Closes a month such as "2025-06", so that its revenue never changes again."""
        return LedgerRun(self._call("close", flags, _month(month)))

    def journal(self, *, month: Day | None = None, accrual: bool = False) -> pl.DataFrame:
        """Balanced entries for the general ledger. `accrual` adds the water that is used but not yet billed."""
        return _listing(self._call("journal", {"month": _month(month), "accrual": accrual}))

    def export(self, run: int, out: Path, *, format: Literal["csv", "jsonl"] | None = None) -> int:
        """Writes a run's bills for a print vendor or a customer system, and returns how many there are."""
        return int(self._call("export", {"run": run, "out": out, "format": format}).facts["exported"])

    def open(self) -> pl.DataFrame:
        """The held reads, and the rejects that have not been mended."""
        return _listing(self._call("open", {}))

    def log(self) -> pl.DataFrame:
        """A row for each run."""
        return _listing(self._call("log", {}))

    def show(self, account: str, *, on: Day | None = None) -> pl.DataFrame:
        """An account's bills, adjustments, held reads and rejects, or only those whose period holds the day `on`."""
        return _listing(self._call("show", {"on": on}, account))

    def explain(self, account: str, *, on: Day | None = None) -> Explanation:
        """The working of an account's bills, from what their runs kept."""
        return Explanation(self._call("show", {"on": on, "explain": True}, account))

    def revenue(self, *, by: Literal["month", "run", "bill-month"] = "month", lines: bool = False) -> pl.DataFrame:
        """Net revenue, and with `lines` by schedule and line as well."""
        return _listing(self._call("revenue", {"by": by, "lines": lines}))

    def verify(self) -> list[str]:
        """The missing or altered files, and the totals that do not add up. It is empty if all is in order."""
        return list(self._call("verify", {}).facts["problems"])

    def _call(self, command: str, keywords: Mapping[str, object], *operands: object) -> Reply:
        texts = [text(command, operand) for operand in operands]
        return call(f"ledger {command}", {**self._location, **keywords}, texts)


def _month(month: Day | None) -> str | None:
    return f"{month:%Y-%m}" if isinstance(month, date) else month


def _listing(reply: Reply) -> pl.DataFrame:
    from curbstop import _frames

    [table] = reply.tables.values()
    return _frames.of_table(table)
