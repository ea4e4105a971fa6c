//! A name that is repeated, or that has two meanings, is refused or counts once.

use super::faults::assert_refused;
use super::tiny::{TinyStudy, number};

/// Checks that `lines`, put under `heading`, are refused at the first of them.
#[track_caller]
fn assert_addition_refused(heading: &str, lines: &str, words: &str) {
    let first_line = lines.lines().next().unwrap();
    assert_refused(&TinyStudy::new().adding(heading, lines), first_line, words);
}

/// The study with more sections, which come after its pool and its move.
fn with_sections(sections: &str) -> TinyStudy {
    TinyStudy::new().replacing("[proof]", &format!("{sections}\n[proof]"))
}

fn with_pool(name: &str, basis: &str) -> TinyStudy {
    with_sections(&format!(
        "[[costs]]\nname = '{name}'\namount = 0\nbasis = '{basis}'"
    ))
}

#[test]
fn two_pools_or_two_moves_of_one_name_are_refused() {
    let words = "the pool of costs 'operations' is given twice, first on line 35";
    assert_refused(&with_pool("operations", "base"), "'operations'", words);

    let study = with_sections("[[moves]]\nname = 'Overhead'\nfrom = 'base'\nto = 'customer'");
    assert_refused(&study, "'Overhead'", "the move 'Overhead' is given twice");
}

#[test]
fn a_repeat_in_a_list_is_refused() {
    for (old, new, words) in [
        (
            r#"from = "general""#,
            "from = ['general', 'general']",
            "component 'general'",
        ),
        (r#"from = "general""#, "from = []", "at least one component"),
        (r#"["Office", "#, "['Billing', ", "function 'Billing'"),
        (r#"["use", "bills"]"#, "['use', 'use']", "column 'use'"),
        (r#"["use", "bills"]"#, "['use', 'tier']", "column 'tier'"),
        (
            r#"by = ["class", "tier"]"#,
            "by = ['tier', 'tier']",
            "key 'tier'",
        ),
        (r#"["homes", 2,"#, "['Homes', 1.0,", "the row [Homes, 1.0]"),
        (r#"["homes", 2,"#, "['Homes', 2,", "also written 'homes'"),
        (
            r#""use" }]"#,
            "'use' }, { ccf = 'use', bills = 'bills', over = 'units' }]",
            "count is",
        ),
    ] {
        assert_refused(&TinyStudy::new().replacing(old, new), new, words);
    }
}

#[test]
fn one_meter_size_in_two_spellings_is_refused() {
    let study = with_sections("[tables.meters]\nkeys = ['meter_size']\nrows = [['5/8'],\n[0.625]]");
    assert_refused(&study, "[0.625]", "is given twice");
}

#[test]
fn an_argument_that_is_given_twice_is_refused() {
    let line = r#"x = "1 + units(sum = 'use', tier = 1, tier = 2)""#;
    assert_addition_refused("[values]", line, "the argument tier is given twice");
}

#[test]
fn a_name_that_would_hide_another_is_refused() {
    for (heading, line, meaning) in [
        ("[values]", "unit_base = 9", "a figure of a component"),
        (
            "[values]",
            "year_number = 9",
            "a figure that every study has",
        ),
        ("[values]", "operating_cost = 9", "the sum of a section"),
        (
            "[plan.operating]",
            "operating_cost = 9",
            "the sum of a section",
        ),
        (
            "[plan.operating]",
            "debt_service = 9",
            "the sum of a section",
        ),
        ("[plan.operating]", "cash_flow = 9", "a value of the method"),
        ("[components]", "rest = 0", "a basis"),
        ("[components]", "day_peak = 0", "a basis"),
    ] {
        assert_addition_refused(heading, line, &format!("also the name of {meaning}"));
    }
    for name in ["sales", "cost", "plan", "total_base"] {
        let heading = format!("[rates.{name}]");
        let study = with_sections(&format!("{heading}\nparts = {{ all = 1 }}"));
        assert_refused(&study, &heading, "is also the name of");
    }
    for columns in ["['use', 'year']", "['use', 'units_base']"] {
        let study = TinyStudy::new().replacing(r#"["use", "bills"]"#, columns);
        assert_refused(&study, columns, "is also the name of");
    }
    assert_refused(&with_pool("customer", "base"), "'customer'", "a component");
}

#[test]
fn a_name_with_two_meanings_that_agree_is_taken() {
    let study = with_pool("base", "base").replacing("running =", "operating_cost =");
    assert_eq!(study.results().requirement, number("1000"));
}

#[test]
fn a_call_that_could_mean_a_value_or_a_function_is_refused() {
    let study = TinyStudy::new()
        .adding("[values]", "cost = 1000")
        .replacing("running = 1000", r#"running = "cost(year = 'first')""#);
    assert_refused(&study, "running =", "and also a function");
}

#[test]
fn a_component_that_is_named_twice_counts_once() {
    let dollars = TinyStudy::new().figure("cost(component = 'base|base')");
    assert_eq!(dollars, number("750"));
}

#[test]
fn the_plan_has_one_row_for_a_name_however_often_it_is_shown() {
    let show = "stages = 1\nshow = ['requirement', 'total_base', 'total_base']";
    let results = TinyStudy::new().replacing("stages = 1", show).results();
    for name in ["requirement", "total_base"] {
        let rows = results.plan.iter().filter(|item| item.name == name);
        assert_eq!(rows.count(), 1, "{name}");
    }
}

#[test]
fn rows_that_share_a_rate_must_agree_in_later_years_too() {
    let study = TinyStudy::new()
        .replacing(
            r#"by = ["class", "tier"]"#,
            "by = ['class']\nlater = 'recost'",
        )
        .replacing(r#""unit_base""#, r#""unit_base + (year - 2026) * tier""#);
    assert_refused(
        &study,
        "[rates.water_rate]",
        "two rows give different rates",
    );
}
