import csv
import gc
from datetime import date
from decimal import Decimal

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pytest
from polars.testing import assert_frame_equal

import curbstop
from curbstop._inputs import in_pieces

TOTALS = [Decimal("30.00"), Decimal("50.00"), Decimal("20.50")]


def one_row_at_a_time(frame):
    table = frame.to_arrow()
    return pa.RecordBatchReader.from_batches(table.schema, iter(table.to_batches(max_chunksize=1)))


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame,
        pl.DataFrame.lazy,
        pl.DataFrame.to_pandas,
        pl.DataFrame.to_arrow,
        one_row_at_a_time,
        lambda frame: duckdb.from_arrow(frame.to_arrow()),
        lambda frame: frame.to_pandas().set_index("account_id"),
        lambda frame: frame.cast({"schedule": pl.Categorical, "usage_ccf": pl.Decimal(9, 2)}),
        lambda frame: frame.with_columns(pl.all().cast(pl.String) + " "),
        lambda frame: pl.concat([frame, frame]).slice(3),
        lambda frame: frame.with_columns(meter_id=None, wide=pl.lit(1, pl.Int128)),
        lambda frame: frame.to_pandas().assign(meter_size=["5/8", 0.625, None]),
        lambda frame: frame.to_pandas().assign(period_end=lambda it: it.period_end.dt.to_period("D")),
        lambda frame: pyarrow.dataset.dataset(frame.to_arrow()),
    ],
)
def test_any_frame_is_billed_in_decimals(convert, reads, town):
    run = curbstop.bill(convert(reads), tariff=town)
    assert run.bills["account_id"].to_list() == ["007", "008", "009"]
    assert run.bills["total"].to_list() == TOTALS
    assert run.bills.schema["total"] == pl.Decimal(18, 2)
    assert (run.reads, run.billed, run.rejected, run.total) == (3, 3, 0, Decimal("100.50"))
    assert not run.needs_attention


def test_a_frame_of_several_chunks_is_billed_in_order_without_a_copy(reads, town):
    reads = reads.cast({"schedule": pl.Categorical})
    large = pl.concat([reads] * 11_000, rechunk=True)
    last = reads.with_columns(schedule=pl.Series(["home", "farm", "home"], dtype=pl.Categorical))
    frame = pl.concat([large, reads, large, last], rechunk=False)

    def address(piece):
        return pa.table(piece)["usage_ccf"].chunk(0).buffers()[1].address

    pieces = in_pieces(frame)
    assert [piece.height for piece in pieces] == [33_000, 33_003, 3]
    assert address(pieces[0]) == address(large)
    with pytest.warns(curbstop.Note):
        run = curbstop.bill(frame, tariff=town)
    assert run.bills["total"].to_list() == TOTALS * 22_001 + [TOTALS[0], TOTALS[2]]
    assert run.rejects["row"].to_list() == [66_005]


@pytest.mark.parametrize("bill_format", ["parquet", "csv"])
def test_a_folder_gives_the_same_frames_as_memory(bill_format, reads, town, tmp_path):
    reads = reads.with_columns(account_id=pl.Series(["=1+1", "'-5", "009"]))
    reads.write_csv(tmp_path / "reads.csv")
    written = curbstop.bill([tmp_path / "reads.csv"], tariff=town, out=tmp_path / "out [1]", format=bill_format)
    kept = curbstop.bill(reads, tariff=town)
    assert (tmp_path / f"out [1]/bills.{bill_format}").exists()
    assert_frame_equal(written.bills, kept.bills)
    with (tmp_path / "out [1]/revenue.csv").open() as file:
        assert kept.revenue.columns == next(csv.reader(file))
    # 5 + 10 + 0.25 CCF at $2
    assert kept.revenue.row(1) == ("2025-01", "home", "tier_1", 3, Decimal("15.25"), Decimal("30.50"))


def test_rejects_are_warned_of_and_can_be_mended_and_billed(reads, town):
    reads = reads.with_columns(account_id=pl.Series(["007", "=8", "009"]), schedule=pl.Series(["home", "RES", "home"]))
    with pytest.warns(curbstop.Note, match="rejected reads: 1") as caught:
        run = curbstop.bill(reads, tariff=town)
    assert caught[0].filename == __file__
    assert run.needs_attention
    assert run.rejects.select("row", "account_id", "reason_code", "schedule").rows() == [
        (2, "=8", "unknown_schedule", "RES")
    ]
    assert 'map={"schedule": {"CODE": "NAME"}}' in run.rejects["reason"][0]
    assert curbstop.bill(run.rejects, tariff=town, map={"schedule": {"RES": "home"}}).total == 50


def test_keywords_take_python_values_and_frames(reads, town):
    run = curbstop.bill(
        reads.drop("schedule").rename({"account_id": "Acct No"}),
        tariff=town,
        column={"account_id": "Acct No"},
        accounts=pl.LazyFrame({"Acct No": ["007", "008", "009"], "schedule": ["home"] * 3}),
        default={"outside_city": True},
        postings=pl.DataFrame({"from": [date(2020, 1, 1)], "name": ["surcharge"], "value": [0.1]}),
        rates_on=date(2025, 1, 1),
        threads=1,
    )
    # Half as much again outside the city, and 10 cents on each bill
    assert run.total == Decimal("151.05")
    assert curbstop.bill(reads, tariff=town, set={"surcharge": Decimal("1E+1")}).total == Decimal("130.50")


def test_two_relations_of_one_duckdb_connection(reads, town):
    connection = duckdb.connect()
    connection.register("export", reads.to_arrow())
    bare = connection.sql("SELECT * EXCLUDE schedule FROM export")
    accounts = connection.sql("SELECT account_id, schedule FROM export")
    assert curbstop.bill(bare, accounts=accounts, tariff=town).total == Decimal("100.50")


def test_small_batches_whose_dictionaries_are_too_many_for_one_key(town):
    def batch(number):
        ids = pa.array([f"{number}-{it}" for it in range(100)]).dictionary_encode()
        return pa.table({"account_id": ids.cast(pa.dictionary(pa.int8(), pa.string()))})

    everyone = {"schedule": "home", "month": "2025-01", "usage_ccf": 5}
    assert curbstop.bill(pa.concat_tables(map(batch, range(3))), tariff=town, default=everyone).total == 300 * 30


def test_a_header_is_never_a_pattern(reads, town):
    table = reads.to_arrow().append_column("*", [["'=1"] * 3]).append_column("^a.*$", [["x"] * 3])
    rejects = curbstop.bill(table, tariff=town, map={"schedule": {"home": "none"}}).rejects
    assert [column.to_list() for column in rejects.get_columns()[-2:]] == [["'=1"] * 3, ["x"] * 3]


def test_a_config_file_fills_in_the_keywords_that_are_not_given(repository):
    steps = repository / "testdata/first-steps"
    run = curbstop.bill(steps / "export.csv", config=steps / "billing.toml")
    assert (run.billed, run.rejected, run.total) == (5, 3, Decimal("663.02"))


def test_no_rows_give_frames_with_their_columns(reads, town):
    run = curbstop.bill(reads.clear(), tariff=town)
    full = curbstop.bill(reads, tariff=town)
    assert run.bills.is_empty()
    assert run.bills.schema == full.bills.schema
    assert run.revenue.schema == full.revenue.schema


def test_the_ids_of_an_arrow_table_are_not_copied(reads, town):
    table = reads.to_arrow().cast(reads.to_arrow().schema.set(0, pa.field("account_id", pa.string())))
    table = pa.concat_tables([table] * 20_000).combine_chunks()
    bills = pa.table(curbstop.bill(table, tariff=town)._reply.answer.bills())
    assert bills["account_id"].chunk(0).buffers()[2].address == table["account_id"].chunk(0).buffers()[2].address


def test_a_result_refuses_the_files_of_a_later_run(reads, town, tmp_path):
    first = curbstop.bill(reads, tariff=town, out=tmp_path / "out")
    curbstop.bill(reads.head(1), tariff=town, out=tmp_path / "out")
    with pytest.raises(curbstop.FileError, match="was replaced"):
        _ = first.bills


def test_temporary_files_go_with_their_result(reads, town, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    run = curbstop.bill(reads, tariff=town)
    assert len(list(tmp_path.iterdir())) == 1
    del run
    gc.collect()
    assert list(tmp_path.iterdir()) == []


def test_a_notebook_is_given_the_report_with_users_text_as_text(reads, town):
    run = curbstop.bill(reads.with_columns(schedule=pl.lit('"><script>')), tariff=town)
    shown = run._repr_html_()
    assert shown.startswith("<iframe sandbox")
    assert shown.count("<") == 2
    assert "&amp;lt;script&amp;gt;" in shown
