//! A study that cannot be worked out is refused, at the line to mend.

use super::tiny::{FILE_NAME, TinyStudy};
use crate::run::StopSignal;
use crate::study::{Increase, Results, Study};

/// Checks that the study is refused in these `words`, at the line that has `line_text`.
#[track_caller]
pub(super) fn assert_refused(study: &TinyStudy, line_text: &str, words: &str) {
    let error = study.error();
    let place = error.place().expect("the error has a place");
    assert_eq!(place.file(), Some(FILE_NAME), "{error}");
    assert_eq!(place.line(), Some(study.line_of(line_text)), "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn a_circular_formula_is_refused_with_its_loop_and_its_place() {
    let study = TinyStudy::new()
        .replacing("running = 1000", r#"running = "wages + 1""#)
        .adding("[values]", r#"wages = "running / 2""#);
    let words = "these figures loop: running -> wages -> running";
    assert_refused(&study, "running =", words);
}

#[test]
fn a_loop_through_the_cost_of_service_is_refused() {
    let study = TinyStudy::new().replacing("sales = 1000", r#"sales = "300 * unit_base""#);
    assert_refused(&study, "sales =", "sales -> unit_base -> the move Overhead");
}

#[test]
fn a_fault_in_a_formula_is_placed_at_the_formula() {
    for (formula, words) in [
        ("sals", "no value named sals in 2026; did you mean sales?"),
        ("1 / (year - 2027)", "divides by zero in 2027"),
        ("sales(year = 'previous')", "a year that the study does not"),
        ("sales(stage = 2)", "stage is a number from 0 to 1"),
        ("unit(sum = 'use')", "no table unit; did you mean units?"),
        (
            "units(sum = 'use', tier = 3)",
            "no row of units has the tier",
        ),
        (
            "units(one = 'use', tier = 1)",
            "2 rows of units have tier 1",
        ),
        ("units(tier = 1)", "one of sum, max and one"),
        ("cost_base", "a figure of one row of the units table"),
        ("billed", "needs the study's [existing] rates"),
    ] {
        let line = format!("running = \"{formula}\"");
        let study = TinyStudy::new().replacing("running = 1000", &line);
        assert_refused(&study, &line, words);
    }
}

#[test]
fn a_fault_in_a_section_is_placed_at_the_line_that_has_it() {
    for (old, new, words) in [
        ("2027, 2028]", "2028, 2029]", "one after another"),
        ("2026-07-01", "2026-06-01", "not in fiscal year 2027"),
        ("sales = 1000", "sales = [1, 2]", "2 values, but needs 3"),
        ("2,  50,  0]", "2, 50]", "this row has 3 cells"),
        (r#""base"]"#, "{ base = 99 }]", "add up to 99%, not 100%"),
        (r#"to = "rest""#, r#"to = "bas""#, "did you mean base?"),
        (r#""service_charge""#, r#""service""#, "service_charge"),
        (
            "increase_percent = 0",
            "increase_percnt = 5",
            "did you mean increase_percent?",
        ),
    ] {
        assert_refused(&TinyStudy::new().replacing(old, new), new, words);
    }
}

#[test]
fn a_cost_that_no_row_bears_is_refused() {
    let study = TinyStudy::new().replacing(r#"customer = "bills""#, "customer = 0");
    let words = "customer costs $250.00 but has no units";
    assert_refused(&study, "customer = 0", words);
}

#[test]
fn costs_that_miss_the_requirement_by_a_cent_are_refused() {
    let study = TinyStudy::new().replacing(r#""requirement""#, "999.99");
    let words = "the costs add up to $999.99 in 2026, but the requirement is $1,000.00";
    assert_refused(&study, "Pumping", words);
}

#[test]
fn a_move_of_more_than_there_is_is_refused() {
    let study = TinyStudy::new().adding("[[moves]]", "amount = 200.01");
    assert_refused(&study, "[[moves]]", "Overhead moves more than there is");
}

#[test]
fn rows_that_share_a_rate_must_agree_on_it() {
    let study = TinyStudy::new()
        .replacing(r#"by = ["class", "tier"]"#, r#"by = ["class"]"#)
        .replacing(r#""unit_base""#, r#""unit_base * tier""#);
    let words = "two rows give different rates for [homes]";
    assert_refused(&study, "[rates.water_rate]", words);
}

#[test]
fn a_study_that_is_told_to_stop_is_not_worked_out_or_solved() {
    let stop = StopSignal::default();
    stop.stop();
    let study = Study::open("livermore").unwrap();
    for increase in [Increase::Given, Increase::Level, Increase::YearByYear] {
        let error = Results::of(&study, None, increase, &stop).err().unwrap();
        assert!(error.to_string().contains("it was stopped"), "{error}");
    }
}
