//! `curbstop tariff`

use crate::support::{BUILT_IN_TARIFFS, DONE, Scratch, assert_contains};

#[test]
fn list_has_a_row_for_each_built_in_tariff() {
    let printed = Scratch::new().run(DONE, "tariff list");
    assert_eq!(printed.lines().skip(1).count(), BUILT_IN_TARIFFS.len());
}

#[test]
fn show_prints_only_the_rates_of_its_date() {
    let show = "tariff show riverside --on 2025-07-01 --schedule wa-1a";
    let printed = Scratch::new().run(DONE, show);
    assert_contains(&printed, "31.20");
    assert_contains(&printed, "4.33");
    assert_contains(&printed, "Uncertain");
    // This was the customer charge of the year before.
    assert!(!printed.contains("29.19"), "{printed}");
}

#[test]
fn show_names_the_first_date_that_has_rates() {
    Scratch::new().fails("tariff show riverside --on 2020-01-01", &["2022-07-01"]);
}

#[test]
fn an_exported_tariff_loads() {
    let scratch = Scratch::new();
    scratch.run(DONE, "tariff export livermore --out mine.toml");
    assert_contains(
        &scratch.run(DONE, "tariff check mine.toml"),
        "zone7_per_ccf",
    );
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    Scratch::new().fails("tariff check riversid", &["did you mean riverside"]);
}
