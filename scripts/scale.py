"""Measure how curbstop scales, each figure as a ratio to a run made beside it.

    scripts/python scripts/scale.py target/release/curbstop [SUITE...]

Needs GNU time and about 15 GB in the temporary folder, where the invented inputs are kept between runs.
"""

import argparse
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb
import polars as pl
import pyarrow.parquet as pq

from workload import write_postings, write_reads

ROWS = 12_000_000
COPIES_FOR_A_BILLION = 84
SCRATCH = Path(tempfile.gettempdir()) / "curbstop-race"
OUT, LEDGER, POSTINGS = SCRATCH / "out", SCRATCH / "ledger", SCRATCH / "postings.csv"
SCRIPTS = Path(__file__).parent
SEWER, OWN_NUMBERS, BUDGET = SCRIPTS / "sewer.toml", SCRIPTS / "own-numbers.toml", SCRIPTS / "budget.owrs"
HOURLY_METERS, HOURS_IN_YEAR = 11_416, 8_760
RISK = """format = 1
[risk]
draws = 1000
spread = [{ percent = 8 }]
drought = [{ stage = 1, chance_percent = 15, cutbacks = [{ percent = 15 }] },
           { stage = 2, chance_percent = 7, cutbacks = [{ percent = 20 }] },
           { stage = 3, chance_percent = 3, cutbacks = [{ percent = 30 }] }]
"""
Arguments = Sequence[str | Path]


@dataclass
class Case:
    name: str
    arguments: Arguments
    prepare: Callable[[], object] = lambda: None
    status: int = 0


def made(name: str, write: Callable[[Path], object]) -> Path:
    path = SCRATCH / name
    if not path.exists():
        write(path.with_stem("partial"))
        path.with_stem("partial").rename(path)
    return path


def race_reads(suffix: str = "parquet", rows: int = ROWS, workload: str = "whole") -> Path:
    return made(f"{workload}-{rows}.{suffix}", lambda path: write_reads(path, rows, workload))


def derived(name: str, query: str) -> Path:
    """A file made by a query on the race's reads, which it calls `reads`."""
    source = race_reads()
    return made(name, lambda path: duckdb.sql(f"COPY (WITH reads AS (FROM '{source}') {query}) TO '{path}'"))


def priced(command: str, reads: Path, *more: str | Path, postings: Path = POSTINGS) -> Arguments:
    target: Arguments = ["--ledger", LEDGER] if command.startswith("ledger") else ["--out", OUT]
    return [*command.split(), "--tariff", "riverside", "--reads", reads, "--postings", postings, *target, *more]


def more_postings(name: str, values: Callable[[int], object]) -> Path:
    """The race's postings, and one more that changes every month."""
    months = [date(2024 + (6 + month) // 12, (6 + month) % 12 + 1, 1) for month in range(26)]
    path = SCRATCH / f"{name}.csv"
    path.write_text(POSTINGS.read_text() + "".join(f"{day},{name},{values(n)}\n" for n, day in enumerate(months)))
    return path


def restore(source: Path | None) -> Callable[[], object]:
    """What makes the ledger a copy of `source`, or takes it away."""
    def prepare() -> None:
        shutil.rmtree(LEDGER, ignore_errors=True)
        if source:
            shutil.copytree(source, LEDGER, copy_function=lambda old, new: Path(new).hardlink_to(old))
    return prepare


class Bench:
    def __init__(self, curbstop: str, runs: int) -> None:
        self.curbstop, self.runs = curbstop, runs

    def once(self, case: Case) -> tuple[float, int]:
        shutil.rmtree(OUT, ignore_errors=True)
        case.prepare()
        start = time.perf_counter()
        done = subprocess.run(["time", "-qf%M", "-o", SCRATCH / "peak", self.curbstop, *case.arguments],
                              stdout=subprocess.DEVNULL, check=False)
        seconds = time.perf_counter() - start
        if done.returncode != case.status:
            raise SystemExit(f"{case.name} ended with status {done.returncode}")
        return seconds, int((SCRATCH / "peak").read_text()) // 1024

    def against_first(self, *cases: Case) -> None:
        """Runs the cases in turn, several times over, and prints each median as a multiple of the first's."""
        results = list(zip(*([self.once(case) for case in cases] for _ in range(self.runs)), strict=True))
        medians = [statistics.median(seconds for seconds, _ in runs) for runs in results]
        for case, median, runs in zip(cases, medians, results, strict=True):
            print(f"{case.name:44}{median:7.2f} s{median / medians[0]:7.2f}x{max(peak for _, peak in runs):6} MiB")
        print(flush=True)

    def threads(self) -> None:
        for suffix in ("parquet", "csv"):
            self.against_first(*(Case(f"{suffix}, --threads {n}", priced("bill", race_reads(suffix), "--threads", n))
                                 for n in "21"))

    def memory(self) -> None:
        reads = race_reads()
        one_group = made("one-group.parquet", lambda path: pq.write_table(pq.read_table(reads), path, ROWS))
        large_pages = made("large-pages.parquet", lambda path: duckdb.sql(
            f"COPY (FROM '{reads}') TO '{path}' (ROW_GROUP_SIZE {2 * ROWS})"))
        self.against_first(
            Case("12 million reads", priced("bill", reads)),
            Case("120 million reads", priced("bill", race_reads(rows=10 * ROWS))),
            Case("one row group, by pyarrow", priced("bill", one_group)),
            Case("one row group, by DuckDB", priced("bill", large_pages)),
            Case("12 million metered reads", priced("bill", race_reads(workload="metered"))),
            Case("120 million metered reads", priced("bill", race_reads(rows=10 * ROWS, workload="metered"))),
        )

    def cliffs(self) -> None:
        shuffled = derived("shuffled.parquet", "FROM reads ORDER BY hash(account_id, period_end)")
        fraction = "(usage_ccf + hash(account_id, period_end) % 10000 / 10000)::DECIMAL(18, 4) AS usage_ccf"
        fractional = derived("fractional.parquet", f"SELECT * REPLACE ({fraction}) FROM reads")
        own_id = "account_id || (month(period_end) % 2)::VARCHAR AS account_id"
        bare = derived("bare.parquet", f"SELECT {own_id}, period_start, period_end, usage_ccf FROM reads")
        attributes = "schedule, meter_size, dwelling_units, outside_city"
        accounts = derived("accounts.csv", f"""SELECT DISTINCT account_id || half AS account_id, {attributes}
                                               FROM reads, (VALUES ('0'), ('1')) halves(half)""")
        crops = ["acres_trees", "acres_immature_trees", "acres_vines_rows", "acres_pasture", "gage_ccf"]
        acres = ", ".join(f"(hash(account_id, period_end, '{crop}') % 100000 / 10000)::DECIMAL(9, 4) AS {crop}"
                          for crop in crops)
        farms = derived("farms.parquet", f"""SELECT * REPLACE ('WA-12' AS schedule, usage_ccf * 20 AS usage_ccf),
                                             hash(account_id) % 2 = 0 AS has_residence, {acres} FROM reads""")
        stages = more_postings("drought_stage", lambda month: month % 4)
        weather = more_postings("eto_inches", lambda month: 2.25 + month % 12 / 2)
        self.against_first(
            Case("the race", priced("bill", race_reads())),
            Case("shuffled rows", priced("bill", shuffled)),
            Case("fractional use", priced("bill", fractional)),
            Case("a million accounts in --accounts", priced("bill", bare, "--accounts", accounts)),
            Case("WA-12, every attribute different", priced("bill", farms, postings=weather)),
            Case("a stage that changes monthly", priced("bill", race_reads(), postings=stages)),
            Case("--format csv", priced("bill", race_reads(), "--format", "csv")),
            Case("every read rejected", priced("bill", race_reads(), "--rates-on", "2000-01-01"), status=3),
        )

    def own_numbers(self) -> None:
        """Tariffs whose formulas take a read's own numbers, on reads in hundredths, of which few are alike."""
        metered = race_reads(workload="metered")

        def on_schedule(name: str, tariff: Path, columns: str = "") -> Arguments:
            reads = made(f"on-{name}.parquet", lambda path: duckdb.sql(
                f"COPY (SELECT * REPLACE ('{name}' AS schedule), {columns} FROM '{metered}') TO '{path}'"))
            return ["bill", "--tariff", tariff, "--reads", reads, "--out", OUT]

        household = """1 + hash(account_id) % 6 AS hhsize, 200 + hash(account_id, 1) % 9000 AS irr_area,
                       period_end - period_start + 1 AS days_in_period,
                       (1 + hash(account_id, period_end) % 700 / 100)::DECIMAL(9, 2) AS et_amount"""
        self.against_first(
            Case("the race", priced("bill", race_reads())),
            *(Case(f"a {name} that depends on the use", on_schedule(name, OWN_NUMBERS))
              for name in ("price", "percentage", "condition")),
            Case("an OWRS budget", on_schedule("RESIDENTIAL_SINGLE", BUDGET, household)),
        )

    def billion(self) -> None:
        """A folder of copies of the race's reads. It is run only when named, as it needs 20 GB more."""
        def copy(folder: Path) -> None:
            folder.mkdir()
            for number in range(COPIES_FOR_A_BILLION):
                shutil.copy(race_reads(), folder / f"{number}.parquet")

        self.against_first(
            Case("12 million reads", priced("bill", race_reads())),
            Case("a billion reads", priced("bill", made("billion", copy))),
        )
        count, total = duckdb.execute(f"SELECT count(*), sum(total) FROM '{OUT}/bills.parquet'").fetchall()[0]
        print(f"bills.parquet has {count:,} bills, which add up to {total:,}")

    def services(self) -> None:
        """Rows that are gathered by account, under the race's tariff with a winter average."""
        def billed(kind: str, rows: Path, *more: str) -> Arguments:
            return ["bill", "--tariff", SEWER, "--rows", kind, "--reads", rows, "--out", OUT, *more]

        def query(name: str, text: str) -> Path:
            return made(name, lambda path: duckdb.sql(f"COPY ({text}) TO '{path}'"))

        in_order = race_reads(workload="readings")
        shuffled = query("shuffled-readings.parquet", f"FROM '{in_order}' ORDER BY hash(account_id, read_date)")
        hourly = query("hourly.parquet", f"""
            SELECT lpad((i % {HOURLY_METERS})::VARCHAR, 10, '0') AS account_id, 'home' AS schedule,
                   TIMESTAMP '2024-07-01' + INTERVAL (i // {HOURLY_METERS}) HOUR AS interval_start,
                   (hash(i) % 2500 / 100)::DECIMAL(9, 2) AS usage_gallons
            FROM range({HOURLY_METERS * HOURS_IN_YEAR}) t(i)""")
        self.against_first(
            Case("12 million readings", billed("readings", in_order)),
            Case("the same, shuffled", billed("readings", shuffled)),
            Case("the same, with --memory-budget 0", billed("readings", in_order, "--memory-budget", "0")),
            Case("the same, all rejected", billed("readings", in_order, "--rates-on", "2000-01-01"), status=3),
            Case("120 million readings", billed("readings", race_reads(rows=10 * ROWS, workload="readings"))),
            Case("100 million hourly intervals", billed("intervals", hourly)),
        )

    def analyses(self) -> None:
        risk = made("risk.toml", lambda path: path.write_text(RISK, encoding="utf-8"))
        at_risk: Arguments = ["--years", "2027..2031", "--scenario", risk]
        self.against_first(
            Case("bill", priced("bill", race_reads())),
            Case("project, five years", priced("project", race_reads(), "--years", "2027..2031")),
            Case("the same, with a risk of 1,000 draws", priced("project", race_reads(), *at_risk)),
            Case("tabulate", priced("tabulate", race_reads())),
            Case("compare", priced("compare", race_reads(), "--proposed-rates-on", "2027-07-01")),
        )

    def ledger(self) -> None:
        """The same 12 million reads as a ledger of 24 runs and of 1,000, then one more period posted to each."""
        by_date = derived("by-date.parquet", "FROM reads ORDER BY period_end, account_id")
        tonight = derived("tonight.parquet", """
            SELECT * REPLACE (period_end + 1 AS period_start, period_end + 30 AS period_end) FROM reads
            QUALIFY period_end = max(period_end) OVER (PARTITION BY account_id) ORDER BY account_id""")

        def build(runs: int, path: Path) -> None:
            no_history = ("--threshold", "history_days=0", "--threshold", "active_days=0")  # only to build it sooner
            restore(None)()
            for night in pl.read_parquet(by_date).iter_slices(ROWS // runs):
                night.write_parquet(SCRATCH / "night.parquet")
                self.once(Case("a night", priced("ledger post", SCRATCH / "night.parquet", *no_history)))
            LEDGER.rename(path)

        few = made("ledger-24", lambda path: build(24, path))
        many = made("ledger-1000", lambda path: build(1000, path))
        post = priced("ledger post", tonight)
        self.against_first(
            Case("post 500,000 reads to an empty ledger", post, restore(None)),
            Case("to 12 million in 24 runs", post, restore(few)),
            Case("to 12 million in 1,000 runs", post, restore(many)),
        )
        for command in (["show", "0000001007"], ["revenue"], ["verify"]):
            self.against_first(*(Case(f"ledger {command[0]}, {path.name[7:]} runs",
                                      ["ledger", *command, "--ledger", path]) for path in (few, many)))

    def ledger_of_readings(self) -> None:
        """12 million readings as a ledger of 24 runs under a winter average, then one more for each meter."""
        readings = race_reads(workload="readings")
        tonight = made("next-readings.parquet", lambda path: duckdb.sql(f"""
            COPY (SELECT account_id, any_value(schedule) AS schedule, max(read_date) + 30 AS read_date,
                         (max(reading) + (max(reading) - min(reading)) / 23)::DECIMAL(12, 2) AS reading
                  FROM '{readings}' GROUP BY account_id ORDER BY account_id) TO '{path}'"""))

        def post(rows: Path) -> Arguments:
            return ["ledger", "post", "--ledger", LEDGER, "--tariff", SEWER, "--rows", "readings", "--reads", rows]

        def build(path: Path) -> None:
            restore(None)()
            for night in pl.read_parquet(readings).iter_slices(ROWS // 24):
                night.write_parquet(SCRATCH / "night.parquet")
                self.once(Case("a night", post(SCRATCH / "night.parquet")))
            LEDGER.rename(path)

        self.against_first(
            Case("post 500,000 readings to an empty ledger", post(tonight), restore(None)),
            Case("to 12 million in 24 runs", post(tonight), restore(made("ledger-readings", build))),
        )

    def readers(self) -> None:
        self.once(Case("bill", priced("bill", race_reads())))
        path = OUT / "bills.parquet"
        totals = {
            "DuckDB": duckdb.execute(f"SELECT sum(total) FROM '{path}'").fetchall()[0][0],
            "Polars": pl.read_parquet(path)["total"].sum(),
            "pyarrow": sum(pq.read_table(path)["total"].to_pylist()),
        }
        print("bills.parquet adds up to", ", ".join(f"{total} in {name}" for name, total in totals.items()))


def main() -> None:
    suites = ["threads", "memory", "cliffs", "own_numbers", "services", "analyses", "ledger", "ledger_of_readings",
              "readers"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("curbstop", help="a release build")
    parser.add_argument("suites", nargs="*", default=suites, help=f"any of {', '.join(suites)}, and billion")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    SCRATCH.mkdir(exist_ok=True)
    write_postings(POSTINGS)
    for suite in args.suites:
        getattr(Bench(args.curbstop, args.runs), suite)()


if __name__ == "__main__":
    main()
