//! The forms of a value, and what names and calls mean.

use super::tiny::{TinyStudy, number};

#[test]
fn each_form_of_value_gives_a_number_for_each_year_and_stage() {
    for (value, formula, expected) in [
        ("[5, 7, 12]", "x(year = 'next')", "7"),
        ("[5, 7, 12]", "x(year = 'sum')", "24"),
        ("[5, 7, 12]", "x(year = 'mean')", "8"),
        ("{ 2027 = 9, otherwise = 1 }", "x(year = 2027)", "9"),
        ("{ 2027 = 9, otherwise = 1 }", "x(year = 2028)", "1"),
        // 100 x 1.1 x 1.2. The first year's growth is not used.
        (
            "{ start = 100, growth_percent = [50, 10, 20] }",
            "x(year = 2028)",
            "132",
        ),
        ("{ stages = [3, [4, 5, 6]] }", "x", "3"),
        (
            "{ stages = [3, [4, 5, 6]] }",
            "x(stage = 1, year = 2027)",
            "5",
        ),
    ] {
        let study = TinyStudy::new().adding("[values]", &format!("x = {value}"));
        assert_eq!(
            study.figure(formula),
            number(expected),
            "{value}: {formula}"
        );
    }
}

#[test]
fn a_call_on_a_table_takes_from_the_rows_that_pass_its_filters() {
    // Homes use 100 CCF in tier 1 and 50 in tier 2. Shops use 150 in tier 1.
    let values = r#"
        lower_tiers = "units(sum = 'use', class = 'same', tier = 'less')"
        home_use = "if(class == 'homes', use, 0)""#;
    let study = TinyStudy::new().adding("[values]", values);
    for (formula, expected) in [
        ("units(sum = 'use')", "300"),
        ("units(sum = 'use', tier = 1)", "250"),
        ("units(sum = 'use', class = 'homes|shops', tier = 2)", "50"),
        ("units(sum = 'use', bills = 8)", "150"),
        ("units(max = 'use', class = 'homes')", "100"),
        ("units(one = 'row', class = 'shops')", "3"),
        ("units(sum = 'home_use')", "150"),
        ("units(one = 'lower_tiers', tier = 2)", "100"),
        ("units(one = 'lower_tiers', class = 'shops')", "0"),
    ] {
        assert_eq!(study.figure(formula), number(expected), "{formula}");
    }
}

#[test]
fn water_is_drawn_from_the_cheapest_source_first() {
    let sources = r#"
        [tables.sources]
        keys = ["source"]
        columns = ["ccf", "price"]
        rows = [["imported", 100, 3], ["wells", 200, 1]]

        [components]"#;
    let study = TinyStudy::new().replacing("[components]", sources);
    for (range, expected) in [
        ("from = 0, to = 150", "150"),
        // 50 CCF from the wells at $1, and 60 imported at $3.
        ("from = 150, to = 260", "230"),
        // Only 10 CCF are left above 290.
        ("from = 290, to = 400", "30"),
    ] {
        let formula = format!("cheapest_first(sources = 'sources', {range})");
        assert_eq!(study.figure(&formula), number(expected), "{range}");
    }
}

#[test]
fn a_value_that_nothing_uses_is_reported() {
    let results = TinyStudy::new().adding("[values]", "spare = 1").results();
    assert_eq!(results.warnings, ["Nothing uses spare."]);
}
