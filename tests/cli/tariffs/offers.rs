//! Each key or value that a message offers is accepted in that place.
//!
//! A file here has a `@` where a word is tried. A word that means nothing gets the list of choices,
//! and then each of those is tried in turn.

use crate::support::{Scratch, assert_contains, repository_text};

const NONSENSE: &str = "qqqq";
/// The words with which a key is turned away, as opposed to its value.
const KEY_REFUSALS: [&str; 3] = ["unknown key", "either", "is capped"];

const TARIFF: &str = "format = 1
name = 't'
TOP
seasons.all = { from = '01-01', to = '12-31' }
attributes.meter_size = { type = 'meter-size' }
attributes.zone = { type = 'choice', values = ['a', 'b'] }
postings.stage = { default = 0 }
tables.by_tier = { by = ['tier'], rows = [['*', 1]] }
tables.by_size = { by = ['meter_size'], rows = [['*', 1]] }
charges.fixed = { per = 'bill', price = 1 }
schedules.home.charges = ['fixed', { name = 'water', tiers = [{ price = 1 }] }, CHARGE]
";

/// A command, and the text of the file `tried.toml` that it reads.
struct Trial {
    command: &'static str,
    text: String,
}

impl Trial {
    fn top_of_tariff(line: &str) -> Self {
        Self {
            command: "tariff check tried.toml",
            text: TARIFF.replace("TOP", line).replace("CHARGE", ""),
        }
    }

    fn charge(charge: &str) -> Self {
        Self {
            command: "tariff check tried.toml",
            text: TARIFF.replace("TOP", "").replace("CHARGE", charge),
        }
    }

    fn config(line: &str) -> Self {
        Self {
            command: "bill --config tried.toml",
            text: format!("format = 1\n{line}"),
        }
    }

    fn scenario(line: &str) -> Self {
        Self {
            command: "project --tariff town.toml --determinants counts.csv --years 2025 \
                      --scenario tried.toml --out out",
            text: format!("format = 1\n{line}"),
        }
    }

    /// A small study, with `line` put below the first line that is `heading`.
    fn study(heading: &str, line: &str) -> Self {
        let study = repository_text("src/study/tests/tiny.toml");
        // Rates that change in a drought need its stage to be declared in the tariff.
        let with_stage = "postings.drought_stage.default = 0\n[charges.fixed]";
        let study = study.replace("[charges.fixed]", with_stage);
        let heading = format!("{heading}\n");
        assert_contains(&study, &heading);
        Self {
            command: "study tried.toml --out out",
            text: study.replacen(&heading, &format!("{heading}{line}\n"), 1),
        }
    }

    /// What is printed on standard error with `word` in place of the `@`.
    fn complaint_at(&self, word: &str) -> String {
        let scratch = Scratch::new();
        scratch.write("town.toml", repository_text("testdata/round-numbers.toml"));
        scratch.write("counts.csv", "schedule,bills\nhome,1\n");
        scratch.write("tried.toml", self.text.replace('@', word));
        scratch.try_run(self.command).stderr
    }

    #[track_caller]
    fn choices(&self) -> Vec<String> {
        let complaint = self.complaint_at(NONSENSE);
        let mut lead_ins = ["the choices are ", "one of "].into_iter();
        let Some((_, rest)) = lead_ins.find_map(|lead_in| complaint.split_once(lead_in)) else {
            panic!("nothing is offered in {complaint}for\n{}", self.text);
        };
        let choices = rest.trim_end().trim_end_matches(')');
        choices.split(", ").map(str::to_owned).collect()
    }

    /// The value beside the `@` suits few keys, so only a complaint about the key counts.
    #[track_caller]
    fn assert_takes_offered_keys(&self) {
        for key in self.choices() {
            let complaint = self.complaint_at(&key);
            let is_refused = KEY_REFUSALS.iter().any(|words| complaint.contains(words));
            assert!(!is_refused, "{key}: {complaint}in\n{}", self.text);
        }
    }

    /// There may be a complaint about something else, but none about a line of this file.
    #[track_caller]
    fn assert_takes_offered_values(&self) {
        for value in self.choices() {
            let complaint = self.complaint_at(&value);
            let is_refused = complaint.contains("error: tried.toml, line");
            assert!(!is_refused, "{value}: {complaint}in\n{}", self.text);
        }
    }
}

#[test]
fn keys_at_the_top_of_a_tariff() {
    for line in [
        "@ = 1",
        "frequency = { days = 28, regular = [25, 31], @ = 1 }",
        "seasons.other = { @ = 1 }",
        "attributes.a = { @ = 1 }",
        "attributes.a = { min = 1, @ = 1 }",
        "attributes.a = { type = 'yes-no', @ = 1 }",
        "attributes.a = { type = 'count', @ = 1 }",
        "attributes.a = { type = 'choice', values = [1], @ = 1 }",
        "postings.p = { @ = 1 }",
        "tables.t = { rows = [[1]], @ = 1 }",
        "reject = [{ because = 'no', @ = 1 }]",
        "schedules.shop = { charges = ['fixed'], @ = 1 }",
    ] {
        Trial::top_of_tariff(line).assert_takes_offered_keys();
    }
}

#[test]
fn keys_of_a_charge() {
    for charge in [
        "{ @ = 1 }",
        "{ line = 'a', @ = 1 }",
        "{ line = 'a', of = 'fixed', @ = 1 }",
        "{ line = 'a', price = 1, above = 1, @ = 1 }",
        "{ line = 'a', per = 'period', price = 1, @ = 1 }",
        "{ line = 'a', per = 'usage', price = 1, @ = 1 }",
        "{ line = 'a', percent = 1, @ = 1 }",
        "{ line = 'a', cap = 1, @ = 1 }",
        "{ tiers = [{ price = 1 }], @ = 1 }",
        "{ tiers = [{ price = 1, @ = 1 }] }",
        "{ tiers = [{ up_to = 1, price = 1, @ = 1 }, { price = 2 }] }",
        "{ tiers = [{ width = 1, price = 1, @ = 1 }, { price = 2 }] }",
    ] {
        Trial::charge(charge).assert_takes_offered_keys();
    }
}

#[test]
fn a_misspelt_key_that_tells_the_kind_is_still_recognised() {
    let percentage = Trial::charge("{ line = 'a', of = 'fixed', @ = 1 }");
    assert_contains(&percentage.complaint_at("percnt"), "did you mean percent?");
    let tiers = Trial::charge("{ name = 'a', @ = [{ price = 1 }] }");
    assert_contains(&tiers.complaint_at("teirs"), "did you mean tiers?");
    let attribute = Trial::top_of_tariff("attributes.a = { values = [1], @ = 'choice' }");
    assert_contains(&attribute.complaint_at("typ"), "did you mean type?");
}

#[test]
fn values_and_names_in_a_tariff() {
    for line in [
        "unit = '@'",
        "rounding = '@'",
        "frequency = '@'",
        "split = '@'",
        "formulas.loose = '2 * @'",
        "tables.t = { by = ['zone'], rows = [['@', 1]] }",
        "tables.t = { by = ['season'], rows = [['@', 1]] }",
        "tables.t = { by = ['schedule'], rows = [['@', 1]] }",
    ] {
        Trial::top_of_tariff(line).assert_takes_offered_values();
    }
    for charge in [
        "'@'",
        "{ line = 'a', per = '@', price = 1 }",
        "{ line = 'a', per = 'bill', price = '@' }",
        "{ line = 'a', per = 'bill', price = '@(tier = 1)' }",
        "{ line = 'a', percent = 1, of = '@' }",
        "{ tiers = [{ price = '@' }] }",
    ] {
        Trial::charge(charge).assert_takes_offered_values();
    }
}

#[test]
fn a_name_that_is_compared_with_text_may_be_a_meter_size_or_the_season() {
    let trial = Trial::charge("{ line = 'a', per = 'bill', price = 1, when = '@ == \"a\"' }");
    assert_eq!(
        trial.choices(),
        ["meter_size", "zone", "schedule", "season"]
    );
}

#[test]
fn a_meter_size_that_became_a_date_is_to_be_mended_in_the_tariff() {
    for line in [
        "tables.t = { by = ['meter_size'], rows = [['@', 1]] }",
        "attributes.other = { type = 'meter-size', default = '@' }",
    ] {
        let complaint = Trial::top_of_tariff(line).complaint_at("8-May");
        assert_contains(&complaint, "write the size itself here");
        assert!(!complaint.contains("--map"), "{complaint}");
    }
}

#[test]
fn a_config_file() {
    Trial::config("@ = 1").assert_takes_offered_keys();
    for line in ["date_order = '@'", "decimal = '@'", "bill_format = '@'"] {
        Trial::config(line).assert_takes_offered_values();
    }
}

#[test]
fn a_scenario_file() {
    for line in [
        "@ = 1",
        "scenario = [{ name = 'a', @ = 1 }]",
        "growth = [{ percent = 1, @ = 1 }]",
        "elasticity = [{ value = -1, @ = 1 }]",
        "adjustments = [{ from = 2025-01-01, percent = 1, @ = 1 }]",
        "drought = [{ @ = 1 }]",
        "drought = [{ cutbacks = [{ percent = 1, @ = 1 }] }]",
        "postings = [{ @ = 1 }]",
    ] {
        Trial::scenario(line).assert_takes_offered_keys();
    }
    for line in [
        "growth = [{ percent = 1, schedules = '@' }]",
        "drought = [{ cutbacks = [{ percent = 1, tiers = '@' }] }]",
    ] {
        Trial::scenario(line).assert_takes_offered_values();
    }
}

#[test]
fn a_study_file() {
    for heading in [
        "format = 1",
        "[tables.units]",
        "[[costs]]",
        "[[moves]]",
        "[rates.water_rate]",
        "[proof]",
        "[tariff]",
    ] {
        Trial::study(heading, "@ = 1").assert_takes_offered_keys();
    }
    for [heading, line] in [
        ["format = 1", "plan.@ = 1"],
        ["format = 1", "existing.@ = 1"],
        ["format = 1", "bases.b = { like = 'base', @ = 1 }"],
        ["format = 1", "bases.b = { weights = { base = 1 }, @ = 1 }"],
        ["[components]", "peak = { units = 1, @ = 1 }"],
        ["[values]", "v = { 2026 = 1, @ = 1 }"],
        ["[values]", "v = { start = 1, @ = 1 }"],
        ["[values]", "v = { stages = [1, 2], @ = 1 }"],
    ] {
        Trial::study(heading, line).assert_takes_offered_keys();
    }
    for line in ["round = '@'", "later = '@'", "drought = '@'"] {
        Trial::study("[rates.water_rate]", line).assert_takes_offered_values();
    }
}
