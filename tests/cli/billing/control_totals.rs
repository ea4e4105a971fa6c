//! Whatever the reads, none is lost, and the revenue is that of the bills.

use std::collections::BTreeMap;

use curbstop::Decimal;
use proptest::prelude::*;

use crate::support::{Row, Scratch, number, reads_csv, seeded, sum};

/// What `revenue.csv` adds bills up by.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct RevenueGroup {
    month: String,
    schedule: String,
}

impl RevenueGroup {
    fn of_bill(bill: &Row) -> Self {
        let (month, _day) = bill["period_end"].rsplit_once('-').unwrap();
        Self {
            month: month.to_owned(),
            schedule: bill["schedule"].clone(),
        }
    }

    fn of_revenue(revenue: &Row) -> Self {
        Self {
            month: revenue["month"].clone(),
            schedule: revenue["schedule"].clone(),
        }
    }
}

prop_compose! {
    /// A row of reads, which may have a bad schedule, meter size or use.
    fn any_read()(
        schedule in "WA-1A|WA-6|WA-5|WA-99",
        meter_size in "5/8|4|7|",
        first_month in 1..=12_u32,
        ccf in r"[0-9]{1,3}(\.[0-9]{1,4})?|-1|x|",
    ) -> String {
        let last_month = first_month % 3 + 1;
        format!("1,{schedule},{meter_size},2024-{first_month:02}-09,2025-{last_month:02}-03,{ccf}")
    }
}

fn assert_each_line_is_that_of_its_bills(revenue: &[Row], bills: &[Row]) {
    for row in revenue {
        let group = RevenueGroup::of_revenue(row);
        let its_bills = bills
            .iter()
            .filter(|bill| RevenueGroup::of_bill(bill) == group);
        assert_eq!(
            sum(its_bills, &row["line"]),
            number(&row["amount"]),
            "{row:?}"
        );
    }
}

fn assert_no_line_is_left_out(revenue: &[Row], bills: &[Row]) {
    let mut unexplained = BTreeMap::<RevenueGroup, Decimal>::new();
    for bill in bills {
        *unexplained.entry(RevenueGroup::of_bill(bill)).or_default() += number(&bill["total"]);
    }
    for row in revenue {
        *unexplained
            .entry(RevenueGroup::of_revenue(row))
            .or_default() -= number(&row["amount"]);
    }
    assert!(
        unexplained.values().all(Decimal::is_zero),
        "{unexplained:?}"
    );
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn every_read_is_counted_and_revenue_adds_up_to_the_bills(
        reads in prop::collection::vec(any_read(), 1..300),
    ) {
        let scratch = Scratch::new();
        scratch.write("reads.csv", reads_csv(&reads));
        scratch.finishes("bill --tariff riverside --reads reads.csv --out out");

        let bills = scratch.rows("out/bills.parquet");
        let rejects = scratch.rows("out/rejects.csv");
        assert_eq!(bills.len() + rejects.len(), reads.len());

        let run = scratch.json("out/run.json");
        assert_eq!(run["reads"], reads.len());
        assert_eq!(run["billed"], bills.len());

        let revenue = scratch.rows("out/revenue.csv");
        assert_each_line_is_that_of_its_bills(&revenue, &bills);
        assert_no_line_is_left_out(&revenue, &bills);
    }
}
