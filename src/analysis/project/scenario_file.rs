//! Reads scenario files. What stands at a file's top holds for each of its scenarios.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};

use super::scenario::{
    AssumedPosting, Assumption, Drought, DroughtStage, RatesOn, RevenueAdjustment, Scenario,
};
use crate::document::{Document, Node, read_text};
use crate::error::{Context, Place, Result, error};
use crate::tariff::{Postings, Tariff};
use crate::units::{Day, Period, Ratio};

const ASSUMPTIONS: &[&str] = &[
    "note",
    "rates_on",
    "years",
    "determinants",
    "growth",
    "demand",
    "elasticity",
    "set",
    "postings",
    "drought",
    "adjustments",
];

/// The fiscal years whose days are all between `Day::FIRST` and `Day::LAST`.
const YEARS: Range<i32> = 1901..2200;
const MOST_YEARS: i32 = 100;

/// How one sort of assumption is written.
struct AssumptionForm {
    value_key: &'static str,
    /// Besides `schedules` and `note`.
    other_keys: &'static [&'static str],
    /// Wide enough for any real study. It is there to catch a slip of the sign or the point.
    allowed: RangeInclusive<i32>,
}

const YEARLY_CHANGE: AssumptionForm = AssumptionForm {
    value_key: "percent",
    other_keys: &["years"],
    allowed: -100..=1000,
};
const ADJUSTMENT: AssumptionForm = AssumptionForm {
    value_key: "percent",
    other_keys: &["from"],
    allowed: -100..=1000,
};
const CUTBACK: AssumptionForm = AssumptionForm {
    value_key: "percent",
    other_keys: &["tiers"],
    allowed: 0..=100,
};
const ELASTICITY: AssumptionForm = AssumptionForm {
    value_key: "value",
    other_keys: &[],
    allowed: -5..=0,
};

/// A year, or `2026..2030` with both ends included.
pub(crate) fn parse_years(text: &str) -> Result<RangeInclusive<i32>> {
    let (first, last) = text
        .split_once("..")
        .or(text.split_once('-'))
        .unwrap_or((text, text));
    // One that cannot be read is as far out of range as any.
    let [first, last] =
        [first, last].map(|it| it.trim().trim_start_matches('=').parse().unwrap_or(0));
    check_years(&(first..=last))?;
    Ok(first..=last)
}

pub(crate) fn check_years(years: &RangeInclusive<i32>) -> Result<()> {
    let are_known = YEARS.contains(years.start()) && YEARS.contains(years.end());
    if are_known && (0..MOST_YEARS).contains(&(years.end() - years.start())) {
        return Ok(());
    }
    Err(error!(
        "write a year, or up to {MOST_YEARS} years as in 2026..2030"
    ))
}

/// The scenarios of all the files, or the base scenario if there are no files.
pub(crate) fn read_scenarios(paths: &[PathBuf], tariff: &Tariff) -> Result<Vec<Scenario>> {
    if paths.is_empty() {
        return Ok(vec![Scenario::base()]);
    }
    let mut scenarios: Vec<Scenario> = Vec::new();
    for path in paths {
        for scenario in (ScenarioFile { path, tariff }).load(&read_text(path)?)? {
            if scenarios
                .iter()
                .any(|other| other.name.eq_ignore_ascii_case(&scenario.name))
            {
                let fault = error!("two scenarios are named {}; rename one", scenario.name);
                return Err(fault.at(&Place::in_file(path.display())));
            }
            scenarios.push(scenario);
        }
    }
    Ok(scenarios)
}

pub(super) struct ScenarioFile<'a> {
    pub path: &'a Path,
    pub tariff: &'a Tariff,
}

impl ScenarioFile<'_> {
    pub fn load(&self, text: &str) -> Result<Vec<Scenario>> {
        let file_name = self.path.display().to_string();
        let document = Document::parse(&file_name, text)?;
        let root = document.root(&[ASSUMPTIONS, &["scenario", "name", "source"]])?;
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let name = root
            .maybe("name", Node::text)?
            .unwrap_or_else(|| stem.into_owned());
        let mut shared = Scenario {
            name,
            ..Scenario::default()
        };
        self.add_assumptions(&mut shared, root)?;

        let scenarios = root.each("scenario", |node| {
            let name = node.only(&[ASSUMPTIONS, &["name"]])?.need("name")?.text()?;
            let mut scenario = Scenario {
                name,
                ..shared.clone()
            };
            self.add_assumptions(&mut scenario, node)?;
            Ok(scenario)
        })?;
        Ok(if scenarios.is_empty() {
            vec![shared]
        } else {
            scenarios
        })
    }

    fn add_assumptions(&self, scenario: &mut Scenario, node: Node) -> Result<()> {
        if let Some(given) = node.get("years") {
            scenario.years = Some(years(given)?);
        }
        if let Some(name) = node.get("determinants") {
            scenario.determinants = Some(self.path.with_file_name(name.text()?));
        }
        if let Some(given) = node.get("rates_on") {
            scenario.rates_on = rates_on(given)?;
        }
        scenario
            .growth
            .extend(node.each("growth", |it| self.assumption(it, &YEARLY_CHANGE))?);
        scenario
            .demand
            .extend(node.each("demand", |it| self.assumption(it, &YEARLY_CHANGE))?);
        scenario
            .elasticity
            .extend(node.each("elasticity", |it| self.assumption(it, &ELASTICITY))?);
        scenario
            .adjustments
            .extend(node.each("adjustments", |it| self.adjustment(it))?);
        for item in node.each("drought", Ok)? {
            let drought = self.drought(item)?;
            if scenario
                .droughts
                .iter()
                .any(|other| other.days.overlaps(drought.days))
            {
                let fault = "this drought overlaps an earlier one; give each its from and until";
                return Err(item.fault(fault));
            }
            scenario.droughts.push(drought);
        }
        scenario.postings.extend(self.postings(node)?);
        scenario.postings.sort_by_key(|posting| posting.from);
        scenario.droughts.sort_by_key(|drought| drought.days);
        Ok(())
    }

    fn assumption(&self, node: Node, form: &AssumptionForm) -> Result<Assumption> {
        let key = form.value_key;
        node.only(&[&[key, "schedules", "note"], form.other_keys])?;
        let value = node.need(key)?.number()?;
        let (least, most) = form.allowed.clone().into_inner();
        if value < Ratio::from(least) || value > Ratio::from(most) {
            return Err(node.fault(format!(
                "{key} is {value}; write a number from {least} to {most}"
            )));
        }
        Ok(Assumption {
            schedules: node.each("schedules", |it| {
                self.tariff.schedule_named(&it.text()?).at(&it.place())
            })?,
            tiers: node.each("tiers", |item| self.tier(item))?,
            years: node.maybe("years", years)?,
            value,
        })
    }

    fn tier(&self, node: Node) -> Result<usize> {
        self.tariff.find_tier_line(&node.text()?).at(&node.place())
    }

    fn adjustment(&self, node: Node) -> Result<RevenueAdjustment> {
        Ok(RevenueAdjustment {
            from: node.need("from")?.day()?,
            percent: self.assumption(node, &ADJUSTMENT)?,
        })
    }

    fn drought(&self, node: Node) -> Result<Drought> {
        node.only(&[&["stage", "posting", "from", "until", "cutbacks", "note"]])?;
        let from = node.maybe("from", Node::day)?.unwrap_or(Day::FIRST);
        let until = node.maybe("until", Node::day)?.unwrap_or(Day::LAST);
        if until < from {
            return Err(node.fault("until is before from"));
        }
        let posting = node
            .maybe("posting", Node::text)?
            .unwrap_or_else(|| "drought_stage".into());
        let stage = node
            .maybe("stage", Node::number)?
            .map(|value| DroughtStage { posting, value });
        if let Some(DroughtStage { posting, value }) = &stage {
            let mut trial = Postings::none(self.tariff);
            trial
                .post(self.tariff, posting, from, value.clone())
                .at(&node.place())?;
        }
        Ok(Drought {
            days: Period::between(from, until),
            stage,
            cutbacks: node.each("cutbacks", |item| self.assumption(item, &CUTBACK))?,
        })
    }

    /// Those under `set` and `postings`. Each is tried on the tariff now, while its line is known.
    fn postings(&self, node: Node) -> Result<Vec<AssumedPosting>> {
        let mut trial = Postings::none(self.tariff);
        let mut postings = Vec::new();
        for (name, value) in node.section("set")? {
            postings.push(self.posting(name, Day::FIRST, value, &mut trial)?);
        }
        for item in node.each("postings", Ok)? {
            item.only(&[&["from", "name", "value"]])?;
            let name = item.need("name")?.text()?;
            let from = item.need("from")?.day()?;
            postings.push(self.posting(&name, from, item.need("value")?, &mut trial)?);
        }
        Ok(postings)
    }

    fn posting(
        &self,
        name: &str,
        from: Day,
        node: Node,
        trial: &mut Postings,
    ) -> Result<AssumedPosting> {
        let value = node.number()?;
        trial
            .post(self.tariff, name, from, value.clone())
            .at(&node.place())?;
        Ok(AssumedPosting {
            name: name.to_owned(),
            from,
            value,
        })
    }
}

fn years(node: Node) -> Result<RangeInclusive<i32>> {
    parse_years(&node.text()?).at(&node.place())
}

fn rates_on(node: Node) -> Result<RatesOn> {
    if !node.is_table() {
        return Ok(RatesOn::Always(node.day()?));
    }
    let mut days = BTreeMap::new();
    for (year, day) in node.entries()? {
        days.insert(*parse_years(year).at(&day.place())?.start(), day.day()?);
    }
    Ok(RatesOn::ByYear(days))
}
