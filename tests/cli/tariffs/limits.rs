//! Files that are within the limit on size, but would fill the memory or the stack.

use curbstop::Tariff;

use crate::support::{DONE, Scratch, assert_contains};

/// A little under the 8 MiB that a file may have.
const NEARLY_FULL: usize = 8_000_000;
const SMALL_TARIFF: &str = "format = 1
name = 't'
schedules.home.charges = [{ line = 'fixed', per = 'bill', price = 1 }]
";
const SMALL_OWRS: &str = "rate_structure: {HOME: {service: 10, bill: service}}\n";

fn filled_with(piece: &str) -> String {
    piece.repeat(NEARLY_FULL / piece.len())
}

#[track_caller]
fn assert_refused(more_keys: &str, phrase: &str) {
    let error = Tariff::from_toml(&format!("{SMALL_TARIFF}{more_keys}")).unwrap_err();
    assert_contains(&error.to_string(), phrase);
}

#[test]
fn yaml_of_millions_of_values_in_brackets() {
    let scratch = Scratch::new();
    scratch.write("t.owrs", format!("[{}]", filled_with("1,")));
    scratch.fails(
        "tariff check t.owrs",
        &["t.owrs, line 1", "limit of 800000"],
    );
}

#[test]
fn toml_of_millions_of_values_or_tables() {
    for piece in ["1,", "[1],", "{a=1},", "{a.a.a.a.a.a.a.a=1},"] {
        assert_refused(&format!("note = [{}]", filled_with(piece)), "512 MiB");
    }
}

#[test]
fn toml_of_hundreds_of_thousands_of_names() {
    let mut formulas = "[formulas]\n".to_owned();
    for number in 0..700_000 {
        formulas += &format!("f{number}=1\n");
    }
    assert_refused(&formulas, "512 MiB");
}

#[test]
fn long_comments_are_no_burden() {
    let comments = filled_with(&format!("# {}\n", "[a.b], ".repeat(20)));
    let scratch = Scratch::new();
    scratch.write("t.toml", format!("{SMALL_TARIFF}{comments}"));
    scratch.write("t.owrs", format!("{SMALL_OWRS}{comments}"));
    scratch.run(DONE, "tariff check t.toml");
    scratch.run(DONE, "tariff check t.owrs");
}

#[test]
fn a_long_key_in_many_rows() {
    let long_key = "k".repeat(100_000);
    let numbers: Vec<u32> = (0..10_000).collect();
    let table =
        format!("tables.t = {{ by = ['a', 'b'], rows = [['{long_key}', {numbers:?}, 1]] }}");
    assert_refused(&table, "limit of 128 MiB");
}

#[test]
fn thousands_of_tiers_on_one_line() {
    let tiers = "{ width = 1, price = 1, line = 'a' },".repeat(2_000);
    let schedule = format!("schedules.shop.charges = [{{ tiers = [{tiers} {{ price = 1 }}] }}]");
    assert_refused(&schedule, "limit of 1000 tiers");
}

#[test]
fn one_long_list_of_tiers_among_many_short_ones() {
    let mut starts = format!("0: {:?}", vec![0; 1_000]);
    for zone in 1..100 {
        starts += &format!(", {zone}: 0");
    }
    let owrs = format!(
        "rate_structure: {{HOME: {{tier_starts: {{depends_on: zone, values: {{{starts}}}}}, \
         tier_prices: 1, water: Tiered, bill: water}}}}"
    );
    let scratch = Scratch::new();
    scratch.write("t.owrs", owrs);
    let outcome = scratch.try_run("tariff check t.owrs");
    assert_contains(&outcome.stderr, "limit of 50000 prices");
}
