"""A function for each command. Its keywords are the command's flags."""

from typing import Unpack

from curbstop import _options as options
from curbstop._engine import Scratch, call
from curbstop._explanation import Explanation
from curbstop._flags import text
from curbstop._inputs import write_table
from curbstop._options import Path, Table, Tables
from curbstop._results import BillRun, CheckRun, Comparison, Projection, Reconciliation, Result, Study, Tabulation
from curbstop.errors import UsageError


@options.listing(options.BillOptions)
def bill(reads: Tables | None = None, *, out: Path | None = None, **flags: Unpack[options.BillOptions]) -> BillRun:
    """Bills reads, readings or intervals on all cores.

    `reads` is a path, a list of paths, or a frame with the columns of a file. `tariff` is a built-in tariff's name or
    a file. `column`, `default` and `map` say how your table differs from curbstop's names and spellings:

        bill(frame, tariff="riverside", column={"account_id": "Acct No"}, map={"schedule": {"RES": "WA-1A"}})

    The bills are kept in memory, unless `out` names a folder to stream them to.
    """
    return BillRun(call("bill", {"reads": reads, "out": out, **flags}, needs_folder=True))


@options.listing(options.ExplainOptions)
def explain(reads: Tables | None = None, **flags: Unpack[options.ExplainOptions]) -> Explanation:
    """Shows how bills are worked out: those of one `account` in `reads`, or that of one read given by keywords.

    For example:

        explain(frame, tariff="riverside", account="00101")
        explain(tariff="riverside", schedule="WA-1A", meter_size="3/4", month="2024-07", usage_ccf=40)
    """
    if reads is not None and flags.get("account") is None:
        raise UsageError("`account` is needed, to say whose reads to explain")
    return Explanation(call("explain", {"reads": reads, **flags}))


@options.listing(options.CheckOptions)
def check(reads: Tables | None = None, *, out: Path | None = None, **flags: Unpack[options.CheckOptions]) -> CheckRun:
    """Looks for repeats, overlaps and unlikely reads, and bills nothing."""
    return CheckRun(call("check", {"reads": reads, "out": out, **flags}, needs_folder=True))


@options.listing(options.ProjectOptions)
def project(
    reads: Tables | None = None, *, out: Path | None = None, **flags: Unpack[options.ProjectOptions]
) -> Projection:
    """Projects revenue by fiscal year, from reads, a `ledger` or `determinants`.

    `years` is one year, a `range`, or text such as "2026..2030". `scenario` names files of assumptions.
    """
    return Projection(call("project", {"reads": reads, "out": out, **flags}, needs_folder=True))


@options.listing(options.TabulateOptions)
def tabulate(
    reads: Tables | None = None, *, out: Path | None = None, **flags: Unpack[options.TabulateOptions]
) -> Tabulation:
    """Boils a year of reads down to determinants, a bill tabulation and peaking factors."""
    return Tabulation(call("tabulate", {"reads": reads, "out": out, **flags}, needs_folder=True))


@options.listing(options.CompareOptions)
def compare(
    reads: Tables | None = None, *, out: Path | None = None, **flags: Unpack[options.CompareOptions]
) -> Comparison:
    """Prices the same reads twice. The proposed side is the current one but for the keywords that begin `proposed`.

    For example:

        compare(frame, tariff="riverside", rates_on="2025-07-01", proposed_rates_on="2026-07-01")
    """
    return Comparison(call("compare", {"reads": reads, "out": out, **flags}, needs_folder=True))


@options.listing(options.ReconcileOptions)
def reconcile(
    actual: Table | Result, expected: Table, *, out: Path | None = None, **flags: Unpack[options.ReconcileOptions]
) -> Reconciliation:
    """Holds revenue or bills against a budget or another system.

    `actual` is a result of `bill`, `project` or `study`, an output folder, a ledger, or one of their tables.
    `expected` has figures by any of `fiscal_year`, `month`, `schedule` and `line`, or amounts by `account_id`.
    """
    scratch = Scratch()
    ours: object = actual
    if isinstance(actual, BillRun) and not any(actual._own_folder().glob("bills.*")):
        # Which of the two tables is wanted depends on what `expected` has.
        ours = scratch.path
        write_table("bills", actual.bills, scratch.path)
        (scratch.path / "revenue.csv").write_bytes((actual._own_folder() / "revenue.csv").read_bytes())
    elif isinstance(actual, Result):
        ours = actual._own_folder()
    keywords = {"actual": ours, "expected": expected, "out": out, **flags}
    return Reconciliation(call("reconcile", keywords, needs_folder=True))


@options.listing(options.StudyOptions)
def study(name_or_file: Path, *, out: Path | None = None, **flags: Unpack[options.StudyOptions]) -> Study:
    """Derives rates from a budget and units of service, by the AWWA M1 method.

    `name_or_file` is a built-in study, named as its tariff is, or a study file.
    """
    return Study(call("study", {"out": out, **flags}, [text("the study", name_or_file)], needs_folder=True))
