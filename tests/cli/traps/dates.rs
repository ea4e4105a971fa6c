//! Periods in their less usual forms, and prices by month.

use super::town::{bill, totals, with_reads};
use crate::support::{DONE, assert_contains};

#[test]
fn days_that_disagree_with_the_dates_are_rejected() {
    let csv = "account_id,schedule,period_start,period_end,days,usage_ccf\n\
               A,home,2025-07-01,2025-07-30,30,10\nB,home,2025-07-01,2025-07-30,60,10\n\
               C,home,2025-07-01,2025-07-31,30,10\nD,home,,2025-07-30,30,10\n";
    let billing = bill(csv, "");
    assert_eq!(billing.totals(), ["A 40.00", "D 40.00"]);
    assert_contains(&billing.said(), "--column previous_read_date=period_start");
}

#[test]
fn five_years_are_the_longest_period() {
    let csv = "account_id,schedule,period_start,period_end,usage_ccf\n\
               A,home,2020-01-01,2024-12-31,0\n\
               B,home,2020-01-01,2025-01-01,0\nC,home,61525,62525,0\n";
    // 1,827 days at 20.00 for each 30.
    assert_eq!(bill(csv, "").totals(), ["A 1218.00"]);
}

#[test]
fn an_hour_is_rejected_and_a_day_is_billed() {
    let csv = "account_id,schedule,period_start,period_end,usage_ccf\n\
               A,home,2025-07-01 23:00,2025-07-02 00:00,0\n\
               B,home,2025-07-01 00:00,2025-07-01 23:59,0\n";
    assert_eq!(bill(csv, "").totals(), ["B 0.67"]);
}

#[test]
fn text_in_utc_falls_on_the_days_of_the_zone_that_is_named() {
    let csv = "account_id,schedule,period_start,period_end,usage_ccf\n\
               A,home,2025-06-01T19:00:00Z,2025-07-05T03:00:00Z,10\n";
    assert_contains(&bill(csv, "").said(), "--time-zone");
    let billing = bill(csv, "--time-zone America/Los_Angeles");
    assert_eq!(billing.totals(), ["A 40.00"]);
    assert_eq!(
        billing.scratch.rows("out/bills.parquet")[0]["period_end"],
        "2025-07-04"
    );
}

#[test]
fn a_month_needs_its_year() {
    let csv = "account_id,schedule,year,month,usage_ccf\n\
               A,home,2025,07,10\nB,home,,7,10\nC,home,25,7,10\nD,home,2025,13,10\n";
    assert_eq!(bill(csv, "").totals(), ["A 40.00"]);
}

#[test]
fn a_price_by_month_takes_a_number_a_date_or_the_period() {
    let owrs = "metadata: {effective_date: 2020-01-01, utility_name: Invented}\n\
                rate_structure:\n  HOME:\n    \
                price: {depends_on: month, values: {Jan: 2, 7: 3}}\n    \
                commodity_charge: price*usage_ccf\n    bill: commodity_charge\n";
    let scratch = with_reads(
        "cust_id,cust_class,usage_ccf,month,period_start,period_end\nA,HOME,10,1,,\n\
         B,HOME,10,07,,\nC,HOME,10,2025-07-15,,\nD,HOME,10,,2025-01-01,2025-01-31\n",
    );
    scratch.write("t.owrs", owrs);
    scratch.run(DONE, "bill --tariff t.owrs --reads reads.csv --out out");
    assert_eq!(
        totals(&scratch, "out"),
        ["A 20.00", "B 30.00", "C 30.00", "D 20.00"]
    );
}
