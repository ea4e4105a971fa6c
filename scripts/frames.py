"""Time the Python package on a Polars frame against the binary on the same 12 million reads in Parquet.

    scripts/python -m pip install ./python
    scripts/python scripts/frames.py target/release/curbstop
"""

import argparse
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable

import curbstop
import polars as pl

from scale import OUT, POSTINGS, SCRATCH, priced, race_reads
from workload import write_postings


def seconds(work: Callable[[], object]) -> float:
    shutil.rmtree(OUT, ignore_errors=True)
    start = time.perf_counter()
    result = work()
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def measure(binary: str, workload: str, runs: int) -> None:
    path = race_reads(workload=workload)
    frame = pl.read_parquet(path)
    cases: dict[str, Callable[[], object]] = {
        "the binary": lambda: subprocess.run([binary, *priced("bill", path)], stdout=subprocess.DEVNULL, check=True),
        "a frame, to a folder": lambda: curbstop.bill(frame, tariff="riverside", postings=POSTINGS, out=OUT),
        "a frame, in memory": lambda: curbstop.bill(frame, tariff="riverside", postings=POSTINGS),
        "the same, and run.bills": lambda: curbstop.bill(frame, tariff="riverside", postings=POSTINGS).bills,
    }
    times = zip(*([seconds(work) for work in cases.values()] for _ in range(runs)), strict=True)
    medians = [statistics.median(of_case) for of_case in times]
    for name, median in zip(cases, medians, strict=True):
        print(f"{workload:9}{name:26}{median:6.2f} s{median / medians[0]:6.2f}x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("curbstop", help="a release build")
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    SCRATCH.mkdir(exist_ok=True)
    write_postings(POSTINGS)
    for workload in ("whole", "metered"):
        measure(args.curbstop, workload, args.runs)


if __name__ == "__main__":
    main()
