//! What `tariff check` warns of, and what it lets pass.

use curbstop::Tariff;

use crate::support::{BUILT_IN_TARIFFS, DONE, Scratch, assert_contains};

/// A tariff with these charges, the first of which is on line 4.
fn tariff_with(charges: &[&str]) -> String {
    format!(
        "format = 1
         name = 't'
         schedules.home.charges = [
           {}
         ]
         formulas.billed_use = 'max(usage, 2)'
         postings.stage = {{ default = 0 }}
         seasons.summer = {{ from = '06-01', to = '10-31' }}
         seasons.winter = {{ from = '11-01', to = '05-31' }}
         [attributes]
         senior = {{ type = 'yes-no' }}
         acres = {{ type = 'number' }}
         zone = {{ type = 'choice', values = ['a', 'b', 'c'] }}",
        charges.join(",\n")
    )
}

fn warnings(text: &str) -> Vec<String> {
    Tariff::from_toml(text).unwrap().summary().warnings
}

/// Whether two tiered charges on the line `tier_1`, each with more keys, get a warning.
fn tiers_meet(first_keys: &str, second_keys: &str) -> bool {
    let first = format!("{{ tiers = [{{ price = 1 }}], {first_keys} }}");
    let second = format!("{{ tiers = [{{ price = 2 }}], {second_keys} }}");
    !warnings(&tariff_with(&[&first, &second])).is_empty()
}

fn conditions_meet(first: &str, second: &str) -> bool {
    tiers_meet(
        &format!("when = \"{first}\""),
        &format!("when = \"{second}\""),
    )
}

#[test]
fn check_prints_each_warning_with_its_place_and_succeeds() {
    let scratch = Scratch::new();
    let text = tariff_with(&[
        "{ tiers = [{ up_to = 5, price = 1 }, { price = 2 }] }",
        "{ name = 'sewer', tiers = [{ price = 3 }] }",
        "{ line = 'pumping', per = 'period', price = 0.5, quantity = 'usage' }",
    ]);
    scratch.write("t.toml", text);
    let printed = scratch.run(DONE, "tariff check t.toml");
    assert_contains(
        &printed,
        "warning: t.toml, line 5: these tiers share tier_1 with the tiers at t.toml, line 4",
    );
    assert_contains(&printed, "warning: t.toml, line 6: pumping");
    assert_contains(&printed, "write per = \"usage\"");
}

#[test]
fn the_built_in_tariffs_have_none() {
    for name in BUILT_IN_TARIFFS {
        let summary = Tariff::built_in(name).unwrap().summary();
        assert_eq!(summary.warnings, [""; 0], "{name}");
    }
}

#[test]
fn dates_keep_tiers_apart_unless_they_share_a_day() {
    assert!(!tiers_meet("until = 2025-06-30", "from = 2025-07-01"));
    assert!(!tiers_meet("from = 2025-07-01", "until = 2025-06-30"));
    assert!(tiers_meet("until = 2025-07-01", "from = 2025-07-01"));
}

#[test]
fn tiers_on_lines_of_their_own_pass() {
    let text = tariff_with(&[
        "{ tiers = [{ price = 1 }] }",
        "{ tiers = [{ price = 2, line = 'sewer' }] }",
    ]);
    assert_eq!(warnings(&text), [""; 0]);
}

#[test]
fn opposite_conditions_keep_tiers_apart() {
    for [first, second] in [
        ["senior", "not senior"],
        ["senior == true", "senior == false"],
        ["zone == 'a'", "zone == 'b'"],
        ["zone == 'a'", "zone != 'a'"],
        ["zone == 'a' or zone == 'b'", "zone == 'c' and senior"],
        ["season != 'summer'", "season != 'winter'"],
        ["stage == 0", "stage > 0"],
        ["acres <= 2", "2.5 < acres"],
        ["usage > 2 * acres", "2 * acres >= usage"],
        ["senior and stage > 1", "not (senior and stage > 1)"],
        ["schedule != 'home'", "senior"],
    ] {
        assert!(!conditions_meet(first, second), "{first}; {second}");
    }
}

#[test]
fn conditions_that_can_both_hold_do_not() {
    for [first, second] in [
        ["senior", "senior"],
        ["senior", "not stage"],
        ["zone != 'a'", "zone != 'b'"],
        ["zone == 'a' or senior", "zone == 'b'"],
        ["zone == 'a'", "season == 'summer'"],
        ["acres <= 2", "acres >= 2"],
        ["acres < 3", "acres > 2"],
        ["usage > acres", "acres < usage"],
    ] {
        assert!(conditions_meet(first, second), "{first}; {second}");
    }
}

#[test]
fn use_that_is_scaled_by_the_days_is_reported() {
    for keys in [
        "per = 'period', price = '0.5 * usage'",
        "per = 'period', price = 2, quantity = 'billed_use'",
        "per = 'period', price = 'tiers / 10'",
        "per = 'day', price = 2, quantity = 'usage'",
    ] {
        let charge = format!("{{ line = 'fee', {keys} }}");
        let text = tariff_with(&["{ tiers = [{ price = 1 }] }", &charge]);
        assert_eq!(warnings(&text).len(), 1, "{keys}");
    }
}

#[test]
fn use_that_is_not_scaled_or_only_chooses_a_price_passes() {
    for keys in [
        "per = 'bill', price = 2, quantity = 'usage'",
        "per = 'period', price = 'if(usage > 10, 20, 10)'",
        "per = 'period', price = 2, quantity = 'usage * 30 / days'",
    ] {
        let text = tariff_with(&[&format!("{{ line = 'fee', {keys} }}")]);
        assert_eq!(warnings(&text), [""; 0], "{keys}");
    }
    let text = tariff_with(&["{ line = 'fee', per = 'period', price = 'usage' }"]);
    assert_eq!(warnings(&format!("prorate = false\n{text}")), [""; 0]);
}
