//! A rate's rounding, its later years and its drought stages.

use super::tiny::{TinyStudy, number};

/// The study with a service charge of one part, and with more `settings` for it.
fn with_service_charge(part: &str, settings: &str) -> TinyStudy {
    let section = format!("parts = {{ only = {part} }}\n{settings}");
    TinyStudy::new().replacing(r#"parts = { customer = "unit_customer" }"#, &section)
}

#[test]
fn a_rate_is_rounded_as_its_section_says() {
    for (exact, settings, expected) in [
        ("1.004", "", "1.00"),
        ("1.005", "", "1.01"),
        ("1.001", "round = 'up'", "1.01"),
        ("1.009", "round = 'down'", "1.00"),
        ("1.23456", "places = 4", "1.2346"),
        ("1.2", "places = 0\nround = 'up'", "2"),
    ] {
        let rate = with_service_charge(exact, settings).figure("service_charge");
        assert_eq!(rate, number(expected), "{exact} {settings}");
    }
}

#[test]
fn the_parts_are_added_up_before_they_are_rounded() {
    // Each part alone would round to 1.00.
    let study = with_service_charge("1.004, other = 1.004", "");
    assert_eq!(study.figure("service_charge"), number("2.01"));
}

#[test]
fn each_method_carries_a_rate_into_later_years() {
    for (settings, expected) in [
        // 1.004 x 1.5 = 1.506, and 1.506 x 1.5 = 2.259.
        ("", ["1.00", "1.51", "2.26"]),
        // 1.00 x 1.5 = 1.50, and 1.50 x 1.5 = 2.25.
        ("later = 'escalate-rounded'", ["1.00", "1.50", "2.25"]),
        ("later = 'hold'", ["1.00", "1.00", "1.00"]),
        ("later = 'recost'", ["1.00", "7.00", "8.00"]),
        // 1.004 + (1.004 + 2) x 0.5 = 2.506, and 2.506 + (2.506 + 4) x 0.5 = 5.759.
        ("pass_through = [2, 4, 9]", ["1.00", "2.51", "5.76"]),
    ] {
        let study = with_service_charge("[1.004, 7, 8]", settings).with_increases("[0, 50, 50]");
        let service_charge = &study.results().rate_sets[0].rows[0];
        assert_eq!(service_charge.by_year, expected.map(number), "{settings}");
    }
}

#[test]
fn each_method_gives_a_rate_for_a_drought_stage() {
    for (method, expected) in [
        ("", "2.01"),
        ("drought = 'recost'", "3.00"),
        // 2.01 x 1.2 = 2.412, which goes to the nearest cent though the section rounds up.
        ("drought = 'percentage'", "2.41"),
    ] {
        let settings = format!("round = 'up'\n{method}");
        let study = with_service_charge("{ stages = [2.001, 3] }", &settings)
            .adding("[values]", "drought_percent = 20");
        let rate = study.figure("service_charge(stage = 1)");
        assert_eq!(rate, number(expected), "{method}");
    }
}

#[test]
fn a_drought_surcharge_recovers_the_revenue_that_is_lost() {
    let values = "normal_price = 2.5\nreduction_percent = 20\ndrought_savings = 30";
    let study = TinyStudy::new().adding("[values]", values);
    // 60 CCF at $2.50 is $150 lost. Less the $30 saved, that is $120 on the 240 CCF left.
    assert_eq!(study.figure("drought_surcharge(stage = 1)"), number("0.5"));
}

#[test]
fn rows_with_the_same_keys_share_one_rate() {
    let study = TinyStudy::new().replacing(r#"by = ["class", "tier"]"#, r#"by = ["class"]"#);
    let water_rates = &study.results().rate_sets[1].rows;
    let labels: Vec<String> = water_rates.iter().map(|rate| rate.label()).collect();
    assert_eq!(labels, ["homes", "shops"]);
}

#[test]
fn a_rate_that_is_negative_in_any_year_is_reported() {
    let results = with_service_charge("[1, 1, -1]", "later = 'recost'").results();
    assert!(results.has_negative_rates());
    assert!(results.warnings[0].contains("negative: service_charge for each."));
    assert!(!TinyStudy::new().results().has_negative_rates());
}
