import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import time

import polars as pl
import pyarrow as pa
import pytest

import curbstop
from curbstop import _options


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"tarif": "x"}, curbstop.UsageError, "'tariff'"),
        ({"tariff": None}, curbstop.UsageError, "`tariff` is needed"),
        ({"rates_on": "soon"}, curbstop.OptionError, "'rates_on': write a date"),
        ({"rows": "hours"}, curbstop.OptionError, "readings"),
        ({"set": {"surcharge": object()}}, curbstop.UsageError, "type object"),
        ({"format": "csv"}, curbstop.UsageError, "`out`"),
        ({"tariff": "absent.toml"}, curbstop.FileError, "absent.toml"),
        ({"column": {"schedule": "Class"}}, curbstop.MissingColumnError, "no column 'Class'"),
    ],
)
def test_each_kind_of_failure_has_its_class(keywords, kind, words, reads, town):
    with pytest.raises(kind, match=re.escape(words)) as caught:
        curbstop.bill(reads, **{"tariff": town, **keywords})
    assert "--" not in str(caught.value)


def test_a_fault_in_a_file_has_its_place_even_in_another_process(reads, tmp_path):
    (tmp_path / "rates.toml").write_text("format = 1\nnmae = 'x'\n")
    with pytest.raises(curbstop.TariffError) as caught:
        curbstop.bill(reads, tariff=tmp_path / "rates.toml")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line) == (str(tmp_path / "rates.toml"), 2)


def test_a_hint_can_be_pasted_into_the_call(reads, town):
    reads = reads.rename({"account_id": "Acct No", "schedule": "Rate Code"})
    with pytest.raises(curbstop.MissingColumnError) as caught:
        curbstop.bill(reads, tariff=town)
    assert str(caught.value).endswith('try column={"account_id": "Acct No", "schedule": "Rate Code"}')


def test_a_stream_that_breaks_bills_nothing(reads, town):
    def batches():
        yield from reads.to_arrow().to_batches()
        raise ConnectionError("the database went away")

    with pytest.raises(curbstop.InputError, match="the database went away"):
        curbstop.bill(pa.RecordBatchReader.from_batches(reads.to_arrow().schema, batches()), tariff=town)


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_python_runs_meanwhile_and_ctrl_c_leaves_the_earlier_run_whole(reads, town, tmp_path):
    curbstop.bill(reads, tariff=town, out=tmp_path / "out")
    # A billion rows in little memory, which nobody would wait for.
    endless = pa.concat_tables([pl.concat([reads] * 33_334, rechunk=True).to_arrow()] * 10_000)

    def interrupt_once_it_writes():
        while not list(tmp_path.glob(".out.partial-*/bills.parquet")):
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_once_it_writes, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        curbstop.bill(endless, tariff=town, out=tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert pl.read_parquet(tmp_path / "out/bills.parquet").height == 3


def run_command(*arguments):
    script = os.path.join(os.path.dirname(sys.executable), "curbstop")
    return subprocess.run([script, *map(str, arguments)], capture_output=True, text=True, check=False)


def test_the_command_is_installed_with_its_exit_statuses(repository, tmp_path):
    steps = repository / "testdata/first-steps"
    done = run_command("bill", "--config", steps / "billing.toml", "--reads", steps / "export.csv", "--out", tmp_path)
    assert done.returncode == 3
    assert "8 reads: 5 billed, 3 rejected" in done.stdout
    assert run_command("bill", "--nothing").returncode == 2
    assert run_command("--version").stdout == f"curbstop {curbstop.__version__}\n"


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("bill", _options.BillOptions),
        ("explain", _options.ExplainOptions),
        ("check", _options.CheckOptions),
        ("project", _options.ProjectOptions),
        ("tabulate", _options.TabulateOptions),
        ("compare", _options.CompareOptions),
        ("reconcile", _options.ReconcileOptions),
        ("study", _options.StudyOptions),
        ("ledger post", _options.PostOptions),
        ("ledger rebill", _options.AmendOptions),
        ("ledger adjust", _options.AdjustOptions),
        ("ledger undo", _options.RunOptions),
    ],
)
def test_the_typed_keywords_are_the_commands_flags(command, options):
    flags = set(re.findall(r"^ +--([a-z-]+)", run_command(*command.split(), "--help").stdout, re.MULTILINE))
    keywords = {keyword.rstrip("_").replace("_", "-") for keyword in options.__annotations__}
    # These are parameters of their own, or only say how to print.
    assert flags - keywords <= {"reads", "out", "ledger", "config", "actual", "expected", "json", "export", "xlsx"}
    assert keywords <= flags
