//! The built-in rate studies against the figures that their authors published.

use std::collections::BTreeSet;

use curbstop::Tariff;

use super::figures::{assert_as_documented, undocumented_differences};
use crate::support::{DONE, Edit, Row, Scratch, csv_rows, number, repository_path, sum};

/// The published tables that lead up to the rates. Every other table holds rates.
const WORKING_TABLES: [&str; 5] = ["plan", "component", "unit_cost", "class", "proof"];
/// Each study must have at least this many first-year rates that are right to the cent.
const FEWEST_EXACT_RATES: usize = 10;
/// How far revenue at the designed rates may be from that at the adopted ones.
const MOST_PERCENT_FROM_ADOPTED: &str = "0.10";

/// A built-in study, worked through into `out/` and reconciled with its published figures.
struct WorkedStudy {
    name: &'static str,
    published: Vec<Row>,
    scratch: Scratch,
}

impl WorkedStudy {
    fn built_in(name: &'static str) -> Self {
        Self::work(name, name, Scratch::new())
    }

    fn edited(name: &'static str, edit: Edit) -> Self {
        let scratch = Scratch::new();
        scratch.copy(&format!("studies/{name}.toml"), "edited.toml", &[edit]);
        Self::work(name, "edited.toml", scratch)
    }

    fn work(name: &'static str, study: &str, scratch: Scratch) -> Self {
        let expected = format!("testdata/validation/{name}.study.csv");
        scratch.finishes(&format!("study {study} --expected @{expected} --out out"));
        Self {
            name,
            published: csv_rows(&repository_path(&expected)),
            scratch,
        }
    }

    fn differences(&self) -> Vec<Row> {
        self.scratch.rows("out/differences.csv")
    }

    fn assert_sound(&self) {
        assert_as_documented(&self.published, &self.differences());
        self.assert_classes_bear_the_requirement();
        self.assert_has_the_adopted_schedules();
        self.assert_bills_as_the_adopted_tariff();
    }

    fn assert_classes_bear_the_requirement(&self) {
        let mut classes = self.scratch.rows("out/cost_by_class.csv");
        let _total = classes.pop();
        let run = self.scratch.json("out/run.json");
        let requirement = number(run["requirement"].as_str().unwrap());
        assert_eq!(sum(&classes, "cost_of_service"), requirement);
    }

    fn assert_has_the_adopted_schedules(&self) {
        let designed = Tariff::from_path(self.scratch.path("out/tariff.toml")).unwrap();
        let adopted = Tariff::built_in(self.name).unwrap();
        assert_eq!(
            BTreeSet::from_iter(designed.schedule_names()),
            BTreeSet::from_iter(adopted.schedule_names())
        );
    }

    fn assert_bills_as_the_adopted_tariff(&self) {
        let Self { name, scratch, .. } = self;
        scratch.run(
            DONE,
            &format!("synth --tariff {name} --reads 2000 --out reads.csv"),
        );
        let sides = format!("--tariff {name} --proposed out/tariff.toml");
        scratch.run(
            DONE,
            &format!("compare {sides} --reads reads.csv --out compared"),
        );
        let total = scratch.rows("compared/by_class.csv").pop().unwrap();
        let change = number(&total["change_percent"]);
        assert!(
            change.abs() <= number(MOST_PERCENT_FROM_ADOPTED),
            "{total:?}"
        );
    }

    /// No tolerance or gap may excuse the first year's rates that `must_be_exact` picks.
    fn assert_first_rates_exact(&self, must_be_exact: fn(&Row) -> bool) {
        let first_year = self.scratch.json("out/run.json")["test_year"].to_string();
        let rates: Vec<&Row> = self
            .published
            .iter()
            .filter(|row| !WORKING_TABLES.contains(&row["table"].as_str()))
            .filter(|row| row["fiscal_year"] == first_year && must_be_exact(row))
            .collect();
        assert!(rates.len() >= FEWEST_EXACT_RATES, "{rates:?}");
        for rate in rates {
            assert!(number(&rate["tolerance"]).is_zero(), "{rate:?}");
            assert_eq!(rate["gap"], "", "{rate:?}");
        }
    }

    /// Shows that the rates are worked out from the costs, and not copied from the document.
    fn assert_rates_follow(&self, higher_cost: Edit) {
        let Self { name, scratch, .. } = self;
        scratch.copy(
            &format!("studies/{name}.toml"),
            "dearer.toml",
            &[higher_cost],
        );
        scratch.run(DONE, "study dearer.toml --out dearer");
        assert_ne!(
            scratch.text("dearer/rates.csv"),
            scratch.text("out/rates.csv")
        );
    }
}

#[test]
fn livermore() {
    let study = WorkedStudy::built_in("livermore");
    study.assert_sound();
    study.assert_first_rates_exact(|_| true);
    study.assert_rates_follow(Edit::replace("386_000", "986_000"));
}

#[test]
fn industry() {
    let study = WorkedStudy::built_in("industry");
    study.assert_sound();
    study.assert_first_rates_exact(|rate| {
        rate["table"] != "service_charge" || rate["item"] == "5/8"
    });
    study.assert_rates_follow(Edit::replace("719_000", "919_000"));
}

#[test]
fn san_bernardino() {
    let study = WorkedStudy::built_in("san-bernardino");
    study.assert_sound();
    study.assert_first_rates_exact(|_| true);
    study.assert_rates_follow(Edit::replace("start = 4_000_000", "start = 5_000_000"));
}

#[test]
fn san_bernardino_sewer() {
    let study = WorkedStudy::built_in("san-bernardino-sewer");
    study.assert_sound();
    study.assert_first_rates_exact(|_| true);
    study.assert_rates_follow(Edit::replace("start = 4_166_685", "start = 5_166_685"));
}

#[test]
fn riverside() {
    let study = WorkedStudy::built_in("riverside");
    study.assert_sound();
    study.assert_first_rates_exact(|rate| {
        let is_for_drought = rate["item"].contains("stage");
        !is_for_drought && (rate["table"] == "water_rate" || rate["item"] == "5/8")
    });
    study.assert_rates_follow(Edit::replace("[18_465_000", "[19_465_000"));
}

#[test]
fn a_gap_does_not_excuse_a_wrong_figure() {
    // Riverside has no 12-inch meter, so this moves only that size's charges, by about 25 cents.
    // Each of them has a gap.
    let study = WorkedStudy::edited("riverside", Edit::replace("133.33,", "133.32,"));
    let differences = study.differences();
    let undocumented = undocumented_differences(&study.published, &differences);

    // There is a charge for each of five years, in no drought and in three stages.
    assert_eq!(undocumented.len(), 5 * 4, "{undocumented:#?}");
    for difference in undocumented {
        assert!(difference["figure"].contains("12 inch"), "{difference:?}");
    }
}
