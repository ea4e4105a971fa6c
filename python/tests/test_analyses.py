from decimal import Decimal

import polars as pl

import curbstop


def test_explain_takes_a_read_from_keywords_or_an_account(reads, town):
    one = curbstop.explain(
        tariff=town, schedule="home", from_="2025-01-01", to="2025-01-30", usage_ccf=12, with_={"outside_city": True}
    )
    assert one.bills[0].lines["tier_2"] == 10
    assert one.total == 75
    assert "10 CCF x $2.00" in str(one)
    assert curbstop.explain(reads, tariff=town, account="009").total == Decimal("20.50")

    refused = curbstop.explain(tariff=town, schedule="home", month="2025-01", usage_ccf=-1)
    assert refused.total is None
    assert refused.bills[0].details["rejected"] == "bad_use"


def test_check_finds_a_repeat(reads, town):
    run = curbstop.check(pl.concat([reads, reads.head(1)]), tariff=town)
    assert run.exceptions["account_id"].to_list() == ["007"]


def test_a_projection_from_reads_equals_one_from_their_tabulation(year, town):
    counts = curbstop.tabulate(year, tariff=town).determinants
    for projection in [
        curbstop.project(year, tariff=town, years=range(2026, 2028)),
        curbstop.project(determinants=counts, tariff=town, years="2026..2027"),
    ]:
        by_year = projection.revenue.group_by("fiscal_year").agg(pl.sum("amount")).sort("fiscal_year")
        assert by_year.rows() == [(2026, 960), (2027, 960)]


def test_compare_gives_each_account(year, town):
    comparison = curbstop.compare(year, tariff=town, proposed_set={"surcharge": 1.5})
    assert (comparison.current, comparison.proposed) == (960, 996)
    assert comparison.by_class["proposed"].sum() == 996
    assert comparison.accounts.select("account_id", "current", "change").rows() == [("1", 360, 18), ("2", 600, 18)]


def test_reconcile_takes_results_and_frames(reads, year, town):
    run = curbstop.bill(reads, tariff=town)
    theirs = pl.DataFrame({"account_id": ["007", "008", "009"], "amount": [30.0, 50.01, 20.5]})
    by_bill = curbstop.reconcile(run, theirs)
    assert (by_bill.checked, by_bill.differing, by_bill.needs_attention) == (3, 1, True)
    assert curbstop.reconcile(run.bills, theirs, tolerance=0.01).differing == 0
    assert curbstop.reconcile(run, pl.DataFrame({"month": ["2025-01"], "amount": [100.5]})).differing == 0

    assert "curbstop-call" not in by_bill.report

    by_month = curbstop.bill(year, tariff=town).revenue.to_pandas().groupby("month")[["amount"]].sum()
    agreed = curbstop.reconcile(curbstop.bill(year, tariff=town), by_month)
    assert (agreed.checked, agreed.differing) == (12, 0)
    assert agreed.differences.filter(pl.col("difference") > 1).is_empty()

    budget = pl.DataFrame({"fiscal_year": [2026], "amount": [1000]})
    differences = curbstop.reconcile(curbstop.project(year, tariff=town, years=2026), budget).differences
    assert differences["difference"].to_list() == [-40]


def test_a_study_gives_the_tariff_that_it_writes(tmp_path):
    study = curbstop.study("livermore", out=tmp_path / "study")
    assert study.tariff == (tmp_path / "study/tariff.toml").read_text()
    assert study.rates.columns == pl.read_csv(tmp_path / "study/rates.csv").columns
    assert {f"{name}.csv" for name in study.tables} == {path.name for path in tmp_path.glob("study/*.csv")}
