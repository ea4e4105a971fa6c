//! A fault in a tariff is found when it loads, and reported with its line.

use curbstop::{Read, Tariff};

use crate::support::{Edit, assert_contains, repository_text};

#[track_caller]
fn assert_fault(edit: Edit, line: u32, phrase: &str) {
    let text = edit.apply(&repository_text("testdata/every-feature.toml"));
    let message = Tariff::from_toml(&text).unwrap_err().to_string();
    assert_contains(&message, &format!("line {line}:"));
    assert_contains(&message, phrase);
}

#[test]
fn unknown_names() {
    let table = Edit::replace(r#"price = "service""#, r#"price = "servise""#);
    assert_fault(table, 32, "did you mean service?");

    let key = Edit::replace("until = 2024-03-15", "untill = 2024-03-15");
    assert_fault(key, 34, "did you mean until?");

    let later_line = Edit::replace(r#"of = ["fixed"]"#, r#"of = ["tax"]"#);
    assert_fault(later_line, 36, "no earlier line is named tax");

    let season = Edit::replace("season == 'dry'", "season == 'hot'");
    assert_fault(season, 21, "no season 'hot'");
}

#[test]
fn tiers_that_would_misprice_use() {
    let last_tier = r#"{ price = "3.00 + stage" }"#;
    let out_of_order = Edit::replace(last_tier, "{ up_to = 9, price = 1 }, { price = 3 }");
    assert_fault(out_of_order, 33, "out of order (on 2024-01-01)");

    let capped = Edit::replace(last_tier, "{ up_to = 50, price = 3 }");
    assert_fault(capped, 33, "the last tier is capped");
}

#[test]
fn days_with_two_sets_of_rates_or_no_season() {
    let same_day = Edit::replace("2024-07-16]", "2024-01-01]");
    assert_fault(same_day, 5, "two sets of rates take effect on 2024-01-01");

    let short_season = Edit::replace(r#"to = "09-30""#, r#"to = "09-29""#);
    assert_fault(short_season, 7, "09-30 is in no season");
}

#[test]
fn short_or_repeated_rows_of_a_table() {
    assert_fault(
        Edit::replace("[[10, 8]]", "[[10]]"),
        28,
        "has 1 cells, but needs 2",
    );

    let same_size = Edit::replace(r#"["*", 30.00"#, r#"["0.625", 30.00"#);
    assert_fault(same_size, 25, "already has a row");
}

#[test]
fn a_formula_that_uses_itself() {
    assert_fault(
        Edit::replace("people * 1.5", "budget * 1.5"),
        21,
        "loop: budget -> budget",
    );
}

#[test]
fn a_newer_format() {
    assert_fault(Edit::replace("format = 1", "format = 2"), 2, "upgrade");
}

#[test]
fn numbers_that_cannot_be_read() {
    assert_fault(Edit::replace("price = 0.10", "price = 0,10"), 34, "0,10");
    assert_fault(
        Edit::replace("price = 0.10", "price = 1e99"),
        34,
        "30 digits",
    );
}

/// A tariff whose one price is `formula` applied to 99 so many times. Each time, `x` stands for
/// the result before.
fn repeated_formula(formula: &str, times: usize) -> curbstop::Result<Tariff> {
    let mut text = format!(
        "format = 1
         name = 't'
         schedules.a.charges = [{{ line = 'a', per = 'bill', price = 'f{times}' }}]
         [formulas]
         f0 = 99\n"
    );
    for step in 1..=times {
        let previous = format!("f{}", step - 1);
        text += &format!("f{step} = '{}'\n", formula.replace('x', &previous));
    }
    Tariff::from_toml(&text)
}

#[test]
fn formulas_that_nest_too_deep() {
    let error = repeated_formula("x + 1", 500).unwrap_err();
    assert_contains(&error.to_string(), "limit of 32");
}

#[test]
fn formulas_that_take_too_many_steps() {
    let error = repeated_formula("x + x", 25).unwrap_err();
    assert_contains(&error.to_string(), "limit of 20000 steps");
}

#[test]
fn an_amount_that_grows_too_large_loads_but_rejects_the_read() {
    let tariff = repeated_formula("x * x", 11).unwrap();
    assert_eq!(
        tariff.price(&Read::new("a")).unwrap_err().code(),
        "arithmetic"
    );
}
