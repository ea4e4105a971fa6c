//! Each kind of charge. The amounts are worked out by hand from `testdata/every-feature.toml`.

use curbstop::{Read, Tariff};

use crate::support::repository_path;

fn tariff() -> Tariff {
    Tariff::from_path(repository_path("testdata/every-feature.toml")).unwrap()
}

/// A read between two days of 2024, given as `04-30`.
fn read(schedule: &str, first_day: &str, last_day: &str, kgal: u32) -> Read {
    Read::new(schedule)
        .with("period_start", format!("2024-{first_day}"))
        .with("period_end", format!("2024-{last_day}"))
        .with("usage_kgal", kgal)
}

fn amount(line: &str, read: &Read) -> String {
    let bill = tariff().price(read).unwrap();
    bill.line(line).unwrap().amount().to_string()
}

#[test]
fn a_minimum_tops_up_a_small_bill_and_is_taxed() {
    // 10.00 + 2 x 2.00 is raised to 25.00.
    let small = read("home", "04-01", "04-30", 2);
    assert_eq!(amount("minimum", &small), "11.00");
    assert_eq!(amount("tax", &small), "1.25");

    let large = read("home", "04-01", "04-30", 20);
    assert_eq!(amount("minimum", &large), "0.00");
}

#[test]
fn a_minimum_is_prorated() {
    // In half a period, 5.00 + 4.00 is raised to 12.50.
    assert_eq!(
        amount("minimum", &read("home", "04-01", "04-15", 2)),
        "3.50"
    );
}

#[test]
fn a_discount_applies_when_its_condition_holds() {
    let senior = read("home", "04-01", "04-30", 20).with("senior", "Y");
    assert_eq!(amount("discount", &senior), "-1.00");
}

#[test]
fn a_daily_charge_stops_after_its_last_day() {
    // The loan's last day is the 15th.
    assert_eq!(amount("loan", &read("home", "03-01", "03-30", 20)), "1.50");
}

#[test]
fn a_percentage_counts_only_from_its_first_day() {
    // The tax holds for 10 of 30 days: 5% / 3 of 10 + 20 + 30 + 3.
    assert_eq!(amount("tax", &read("home", "01-12", "02-10", 20)), "1.05");
}

#[test]
fn a_change_of_tier_limit_is_split_by_days_or_taken_from_the_last_day() {
    // The limit is 10 for 15 days, and then 8 for 15 days.
    assert_eq!(
        amount("tier_2", &read("home", "07-01", "07-30", 20)),
        "33.00"
    );
    assert_eq!(
        amount("tier_2", &read("shop", "07-01", "07-30", 20)),
        "36.00"
    );
}

#[test]
fn a_schedule_can_refuse_to_prorate() {
    assert_eq!(
        amount("fixed", &read("shop", "04-01", "04-15", 20)),
        "10.00"
    );
}

#[test]
fn thirty_days_are_half_a_bimonthly_period() {
    let april = read("farm", "04-01", "04-30", 30);
    assert_eq!(amount("excess", &april), "3.33");
    assert_eq!(amount("fixed", &april.with("acres", 2)), "7.77");
}

#[test]
fn a_cap_limits_the_total() {
    let bill = tariff()
        .price(&read("farm", "08-01", "09-29", 900))
        .unwrap();
    assert_eq!(bill.total().to_string(), "400.00");
}

#[test]
fn a_dash_in_a_table_means_that_there_is_no_rate() {
    let large_meter = read("home", "08-01", "08-30", 1).with("meter_size", 2);
    assert_eq!(tariff().price(&large_meter).unwrap_err().code(), "no_rate");
}
