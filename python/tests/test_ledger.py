from datetime import date
from decimal import Decimal

import polars as pl
import pytest

import curbstop


def test_a_month_with_a_correction_a_credit_and_a_close(reads, town, tmp_path):
    ledger = curbstop.Ledger(tmp_path / "ledger")
    day = date(2025, 2, 1)
    trial = ledger.post(reads, tariff=town, bill_date=day, dry_run=True)
    assert (trial.folder, trial.bills.height) == (None, 3)
    assert not (tmp_path / "ledger").exists()

    assert ledger.post(reads, tariff=town, bill_date=day).total == Decimal("100.50")
    misread = reads.with_columns(usage_ccf=pl.Series([5, 10, 0.25], dtype=pl.Float64))
    correction = ledger.post(misread, tariff=town, bill_date=day)
    assert (correction.number, correction.skipped, correction.reversed, correction.total) == (2, 2, 1, -10)
    assert ledger.show("008")["total"].to_list() == [50, -50, 40]
    assert ledger.explain("008", on="2025-01-15").total == ledger.explain("008").total == 40
    assert correction.corrections["account_id"].to_list() == ["008"]

    credit = ledger.adjust(account="007", amount=-5, reason="-a leak", bill_date=day)
    assert credit.total == -5
    assert ledger.rebill(account=pl.Series(["009"]), all=True, set={"surcharge": 1}, bill_date=day).total == 1
    assert ledger.cancel(account="009", on="2025-01-15", bill_date=day).total == Decimal("-21.50")
    assert ledger.undo(5, bill_date=day).total == Decimal("21.50")
    assert ledger.close(day, bill_date="2025-03-01").bills.is_empty()

    net = Decimal("86.50")
    journal = ledger.journal(month="2025-02")
    assert journal["debit"].sum() == journal["credit"].sum()
    assert ledger.revenue(by="bill-month")["amount"].sum() == ledger.log()["amount"].sum() == net
    assert ledger.export(1, tmp_path / "bills.jsonl") == 3
    assert ledger.verify() == []


def test_a_held_read_waits_until_it_is_released(repository, tmp_path):
    steps = repository / "testdata/first-steps"
    ledger = curbstop.Ledger(tmp_path / "ledger", config=steps / "nightly.toml")
    with pytest.warns(curbstop.Note, match="held reads"):
        run = ledger.post(steps / "june-10.csv")
    assert (run.held, run.needs_attention) == (1, True)
    assert run.exceptions["kind"].to_list() == ["high_use"]
    assert ledger.open().select("account_id", "period_end").rows() == [("302", date(2025, 6, 9))]
    # 18.00 + 6 x 2.15 + 9 x 3.05 + 100 x 4.40, and 4.5% of that
    assert ledger.release(account="302").total == Decimal("520.78")
    assert ledger.open().is_empty()


def test_an_empty_list_of_accounts_is_not_all_of_them(reads, town, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ledger = curbstop.Ledger("ledger")
    ledger.post(reads, tariff=town)
    monkeypatch.chdir(tmp_path / "ledger")
    with pytest.raises(curbstop.OptionError, match="`account` is empty"):
        ledger.cancel(account=[], all=True)
    assert ledger.revenue()["amount"].sum() == Decimal("100.50")
