//! Rate studies against the figures that their authors published.

use curbstop::{Decimal, Tariff};

use crate::analysis::assert_only_known_gaps;
use crate::support::{Row, Scratch, number, sum};

/// `edit` raises an operating cost. `exact` are the sets of rates that must be right to the cent in the first year.
fn check_study(name: &str, edit: (&str, &str), exact: impl Fn(&Row) -> bool) {
    let scratch = Scratch::new();
    scratch.try_run(&format!(
        "study {name} --expected @testdata/validation/{name}.study.csv --out out"
    ));
    assert_only_known_gaps(&scratch.rows("out/differences.csv"));
    let (published, run) = (
        crate::support::csv_rows(&crate::support::data(&format!(
            "testdata/validation/{name}.study.csv"
        ))),
        scratch.json("out/run.json"),
    );
    let is_rate = |row: &&Row| {
        !["plan", "component", "unit_cost", "class", "proof"].contains(&row["table"].as_str())
    };
    let first_rates: Vec<_> = published
        .iter()
        .filter(is_rate)
        .filter(|row| row["fiscal_year"].parse().ok() == run["test_year"].as_u64() && exact(row))
        .collect();
    assert!(
        first_rates.len() >= 10
            && first_rates
                .iter()
                .all(|row| number(&row["tolerance"]).is_zero() && !row["note"].starts_with("gap")),
        "{first_rates:?}"
    );

    let classes = scratch.rows("out/cost_by_class.csv");
    assert_eq!(
        sum(&classes[..classes.len() - 1], "cost_of_service"),
        number(run["requirement"].as_str().unwrap())
    );
    let schedules = |tariff: Tariff| {
        tariff
            .schedule_names()
            .map(str::to_owned)
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(
        schedules(Tariff::from_path(scratch.path("out/tariff.toml")).unwrap()),
        schedules(Tariff::built_in(name).unwrap())
    );

    scratch.run(
        0,
        &format!("synth --tariff {name} --reads 2000 --out reads.csv"),
    );
    scratch.run(
        0,
        &format!(
            "compare --tariff {name} --proposed out/tariff.toml --reads reads.csv --out compared"
        ),
    );
    assert!(
        number(&scratch.rows("compared/by_class.csv").pop().unwrap()["change_percent"]).abs()
            <= Decimal::new(10, 2)
    );

    scratch
        .copy(&format!("studies/{name}.toml"), "dearer.toml", &[edit])
        .run(0, "study dearer.toml --out dearer");
    assert_ne!(
        scratch.text("out/rates.csv"),
        scratch.text("dearer/rates.csv")
    );
}

#[test]
fn livermore() {
    check_study("livermore", ("386_000", "986_000"), |_| true);
}

#[test]
fn industry() {
    check_study("industry", ("719_000", "919_000"), |row| {
        row["table"] != "service_charge" || row["item"] == "5/8"
    });
}

#[test]
fn san_bernardino() {
    check_study(
        "san-bernardino",
        ("start = 4_000_000", "start = 5_000_000"),
        |_| true,
    );
}

#[test]
fn san_bernardino_sewer() {
    check_study(
        "san-bernardino-sewer",
        ("start = 4_166_685", "start = 5_166_685"),
        |_| true,
    );
}

#[test]
fn riverside() {
    check_study("riverside", ("[18_465_000", "[19_465_000"), |row| {
        !row["item"].contains("stage") && (row["table"] == "water_rate" || row["item"] == "5/8")
    });
}

fn springfield(edits: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .copy("testdata/springfield/existing.toml", "existing.toml", &[])
        .copy("testdata/springfield/reads.csv", "reads.csv", &[]);
    scratch.copy("testdata/springfield/study.toml", "study.toml", edits);
    scratch
}

const STUDY: &str = "study study.toml --out out";

fn solved(edits: &[(&str, &str)]) -> (Decimal, Scratch) {
    let scratch = springfield(edits);
    scratch.run(0, STUDY);
    (
        number(
            scratch.json("out/run.json")["increase_percent"]
                .as_str()
                .unwrap(),
        ),
        scratch,
    )
}

#[test]
fn the_solved_increase_is_the_smallest_that_meets_the_targets() {
    let (increase, _) = solved(&[]);
    for (given, is_missed) in [(increase, false), (increase - Decimal::new(1, 2), true)] {
        let scratch = springfield(&[
            ("solve = true", ""),
            ("[values]", &format!("[values]\nincrease_percent = {given}")),
        ]);
        assert_eq!(
            scratch.run(0, STUDY).contains("target is missed"),
            is_missed
        );
    }
    assert!(solved(&[("tank_loan = 11_000", "tank_loan = 12_000")]).0 > increase);
}

#[test]
fn moving_a_tier_break_redesigns_rates_that_still_meet_the_requirement() {
    let rates = ["up_to = 10", "up_to = 6"].map(|limit| {
        let (_, scratch) = solved(&[("up_to = 10", limit)]);
        scratch.run(
            0,
            "bill --tariff out/tariff.toml --reads reads.csv --rates-on 2025-07-01 --out bills",
        );
        let gap = sum(&scratch.rows("bills/revenue.csv"), "amount")
            - number(
                scratch.json("out/run.json")["requirement"]
                    .as_str()
                    .unwrap(),
            );
        // Half a cent on each of 1,200 bills and 17,829 CCF.
        assert!(gap.abs() < number("95.15"), "{gap}");
        scratch.text("out/rates.csv")
    });
    assert_ne!(rates[0], rates[1]);
}

#[test]
fn a_study_that_does_not_add_up_names_the_line() {
    for (edit, words) in [
        (
            ("meters = 20, fire", "meters = 19, fire"),
            ["line 74", "99%"],
        ),
        (
            ("customer = \"bills\"", "customer = 0"),
            ["line 65", "no units"],
        ),
        (
            ("\"billing\",         \"customer\"", "1, \"customer\""),
            ["line 72", "but the requirement is"],
        ),
        (
            ("reserve_target", "reserves_target"),
            ["line 17", "did you mean reserve_target?"],
        ),
        (
            ("inflation = 3.5", "inflation = \"treatment\""),
            ["line", "loop"],
        ),
        (
            ("unit_meters * ratio", "unit_meters * ration"),
            ["line 97", "did you mean ratio?"],
        ),
        (
            (
                "up_to = 10, price = \"water_rate\"",
                "up_to = 10, price = \"water_rat\"",
            ),
            ["study.toml, line 115", "did you mean water_rate?"],
        ),
    ] {
        springfield(&[edit]).fails(STUDY, &words);
    }
}
