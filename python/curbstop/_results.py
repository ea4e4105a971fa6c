"""What the commands return. A table is made into a frame when it is first used."""

from __future__ import annotations

import html
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from curbstop._engine import Reply, tell, without_scratch_paths
from curbstop.errors import FileError

if TYPE_CHECKING:
    import polars as pl

REPORT_HEIGHT = 640
COUNTS_TO_TELL = {
    "rejected": "rejected reads: {:,}; see .rejects",
    "held": "held reads, which are not billed: {:,}; see Ledger.open()",
    "flagged": "findings: {:,}; see .exceptions",
}


class Result:
    """The outcome of a command. In a notebook it shows as its report."""

    needs_attention: bool
    """Whether the command would have ended with status 3."""
    notes: list[str]
    """What you should be told of the run. Each is also given as a `Note` warning."""
    report: str
    """The text of `report.html`."""

    def __init__(self, reply: Reply) -> None:
        assert reply.folder is not None
        self._reply = reply
        self._facts = reply.facts
        self._folder = reply.folder
        self._stamp = self._stamp_of_folder()
        self.needs_attention = self._facts["needs_attention"]
        self.notes = [note for kind in ("notes", "warnings", "unchecked") for note in self._facts.get(kind, [])]
        self.notes = [without_scratch_paths(note) for note in self.notes]
        self.report = without_scratch_paths((self._folder / "report.html").read_text(encoding="utf-8"))
        counts = {fact: self._facts.get(fact, 0) for fact in COUNTS_TO_TELL}
        tell(self.notes + [COUNTS_TO_TELL[fact].format(count) for fact, count in counts.items() if count])

    @cached_property
    def tables(self) -> dict[str, pl.DataFrame]:
        """Each small table of results, by the name of its file. Some end with a row of totals, as their files do."""
        from curbstop import _frames

        return {name: _frames.of_table(table) for name, table in self._reply.tables.items()}

    def _csv(self, name: str) -> pl.DataFrame:
        from curbstop import _frames

        return _frames.of_csv(self._own_folder() / name)

    def _stamp_of_folder(self) -> tuple[int, int] | None:
        try:
            status = (self._folder / "report.html").stat()
        except FileNotFoundError:
            return None
        return status.st_ino, status.st_mtime_ns

    def _own_folder(self) -> Path:
        """Fails if the files there are no longer this run's."""
        if self._stamp_of_folder() != self._stamp:
            raise FileError(f"{self._folder} was replaced or removed after this run; use the later run's result")
        return self._folder

    def _summary(self) -> str:
        return ", ".join(self._reply.tables)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary()}>"

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and the notebook's apart.
        style = f"width: 100%; height: {REPORT_HEIGHT}px; border: 0; background: white"
        return f'<iframe sandbox title="Report" style="{style}" srcdoc="{html.escape(self.report)}"></iframe>'


class ResultOfReads(Result):
    """The outcome of a command that prices reads."""

    @property
    def rejected(self) -> int:
        """How many rows could not be priced."""
        return int(self._facts["rejected"])

    @cached_property
    def rejects(self) -> pl.DataFrame:
        """Those rows, with the columns of `rejects.csv`: the place, the reason, and the row's own cells as text."""
        return self._csv("rejects.csv")


class Analysis(ResultOfReads):
    """The outcome of a command that screens its reads."""

    @cached_property
    def suspects(self) -> pl.DataFrame:
        """The outsized and repeated reads, as `screening.csv` has them."""
        return self._csv("screening.csv")


class CheckRun(ResultOfReads):
    """What a look at some reads found."""

    @property
    def reads(self) -> int:
        """How many rows there were."""
        return int(self._facts["reads"])

    @cached_property
    def exceptions(self) -> pl.DataFrame:
        """The findings, with the columns of `exceptions.csv`."""
        return self._csv("exceptions.csv")

    def _summary(self) -> str:
        return f"{self.reads:,} read, {self._facts['flagged']:,} flagged, {self.rejected:,} rejected"


class BillRun(CheckRun):
    """The bills of some reads."""

    @property
    def billed(self) -> int:
        """How many bills were made."""
        return int(self._facts["billed"])

    @property
    def total(self) -> Decimal:
        """The sum of the bills."""
        return Decimal(self._facts["total"])

    @cached_property
    def bills(self) -> pl.DataFrame:
        """A row for each bill, with the columns of `bills.parquet`. After `out=`, it is read from that folder."""
        import polars as pl

        from curbstop import _frames

        kept = self._reply.answer.bills()
        return pl.DataFrame(kept) if kept else _frames.of_bills(self._own_folder())

    @property
    def revenue(self) -> pl.DataFrame:
        """The sums by month, schedule and line, with the columns of `revenue.csv`."""
        return self.tables["revenue"]

    def _summary(self) -> str:
        return f"{self.reads:,} read, {self.billed:,} billed, {self.rejected:,} rejected, total {self.total:,}"


class LedgerRun(BillRun):
    """One run of a ledger. Its `bills` have its reversals among them, and its `total` is net of those."""

    @property
    def number(self) -> int:
        """Counted from 1. For a dry run, the number that it would have had."""
        return int(self._facts["number"])

    @property
    def folder(self) -> Path | None:
        """Where it is on disk, unless it was a dry run."""
        return None if self._facts["is_dry_run"] else self._folder

    @property
    def corrected(self) -> int:
        """How many rows took the place of earlier ones."""
        return int(self._facts["corrected"])

    @property
    def reversed(self) -> int:
        """How many earlier bills it reversed."""
        return int(self._facts["reversed"])

    @property
    def skipped(self) -> int:
        """How many rows were unchanged, or repeats."""
        return int(self._facts["skipped"])

    @property
    def held(self) -> int:
        """How many rows a check held back."""
        return int(self._facts["held"])

    @cached_property
    def corrections(self) -> pl.DataFrame:
        """Each bill that it reversed, with the old and new totals, as `corrections.csv` has them."""
        return self._csv("corrections.csv")

    def _summary(self) -> str:
        fates = ("billed", "reversed", "skipped", "held", "rejected")
        return ", ".join(f"{self._facts[fate]:,} {fate}" for fate in fates) + f", net {self.total:,}"


class Projection(Analysis):
    """Revenue in the years to come. `tables` also has `risk`, `backtest` and `differences`, if they were asked for."""

    @property
    def revenue(self) -> pl.DataFrame:
        """By scenario, fiscal year, schedule and line, with the columns of `projection.csv`."""
        return self.tables["projection"]

    @property
    def monthly(self) -> pl.DataFrame:
        """The same by month, with the columns of `projection_monthly.csv`."""
        return self.tables["projection_monthly"]


class Tabulation(Analysis):
    """Reads boiled down to counts."""

    @property
    def determinants(self) -> pl.DataFrame:
        """Bills by meter size, and use by class, season and tier. `project` takes it as it is."""
        return self.tables["determinants"]

    @property
    def bill_tabulation(self) -> pl.DataFrame:
        """The bills and the use in each block of use."""
        return self.tables["bill_tabulation"]

    @property
    def peaking(self) -> pl.DataFrame:
        """Each class's highest month against its average."""
        return self.tables["peaking"]


class Comparison(Analysis):
    """The same reads at two sets of rates. `tables` also has the typical bills and the spread of the changes."""

    @property
    def current(self) -> Decimal:
        """The revenue at the current rates."""
        return Decimal(self._facts["current"])

    @property
    def proposed(self) -> Decimal:
        """The revenue at the proposed rates."""
        return Decimal(self._facts["proposed"])

    @property
    def by_class(self) -> pl.DataFrame:
        """Both revenues for each schedule."""
        # Its last row is the total.
        return self.tables["by_class"].head(-1)

    @cached_property
    def accounts(self) -> pl.DataFrame:
        """What each account pays on both sides, with the columns of `accounts.csv`."""
        return self._csv("accounts.csv")

    def _summary(self) -> str:
        return f"current {self.current:,}, proposed {self.proposed:,}"


class Reconciliation(Result):
    """Our figures held against others."""

    @property
    def checked(self) -> int:
        """How many figures or bills were compared."""
        return int(self._facts["checked"])

    @property
    def differing(self) -> int:
        """How many of them differ by more than the tolerance."""
        return int(self._facts["differing"])

    @property
    def differences(self) -> pl.DataFrame:
        """With the columns of `differences.csv`, the largest difference first."""
        return self.tables["differences"]

    def _summary(self) -> str:
        return f"{self.checked:,} checked, {self.differing:,} differ"


class Study(Analysis):
    """Rates derived from a budget. `tables` has every step, from `financial_plan` to `revenue_proof`."""

    @property
    def test_year(self) -> int:
        """The fiscal year whose costs the rates recover."""
        return int(self._facts["test_year"])

    @property
    def requirement(self) -> Decimal:
        """The revenue that the rates must bring in that year."""
        return Decimal(self._facts["requirement"])

    @property
    def increases_percent(self) -> list[Decimal]:
        """The increase in revenue of each year, as given or as solved for."""
        return [Decimal(percent) for percent in self._facts["increases_percent"]]

    @property
    def rates(self) -> pl.DataFrame:
        """With the columns of `rates.csv`."""
        return self.tables["rates"]

    @property
    def tariff(self) -> str:
        """The rates as the text of a tariff file."""
        return str(self._facts["tariff"])

    @property
    def tariff_file(self) -> Path:
        """That file, to give as `tariff` or `proposed`. Without `out`, it lasts as long as this result."""
        return self._own_folder() / "tariff.toml"

    def _summary(self) -> str:
        return str(self._facts["title"])
