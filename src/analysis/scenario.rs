//! The scenario file: what is assumed about the years to come.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::document::{Document, Node, read_text};
use crate::error::{Context, Result};
use crate::rating::Rates;
use crate::tariff::{Postings, Tariff};
use crate::units::{Day, Month, Period, Ratio};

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

#[derive(Clone, Default)]
pub(crate) struct Scenario {
    pub name: String,
    /// In place of those of the command line.
    pub years: Option<RangeInclusive<i32>>,
    pub determinants: Option<PathBuf>,
    /// By fiscal year; `None` for every other year.
    rates_on: BTreeMap<Option<i32>, Day>,
    growth: Vec<Change>,
    demand: Vec<Change>,
    elasticity: Vec<Change>,
    postings: Vec<(String, Day, Ratio)>,
    pub droughts: Vec<Drought>,
    adjustments: Vec<(Day, Change)>,
}

/// A number that holds for some schedules, tiers and years; for all of each that it does not list.
#[derive(Clone)]
struct Change {
    schedules: Vec<usize>,
    lines: Vec<usize>,
    years: Option<RangeInclusive<i32>>,
    value: Ratio,
}

#[derive(Clone)]
pub(crate) struct Drought {
    pub days: Period,
    posting: Option<(String, Ratio)>,
    cutbacks: Vec<Change>,
}

/// A year, or `2026..2030` with both ends included.
pub(crate) fn parse_years(text: &str) -> Result<RangeInclusive<i32>, &'static str> {
    let (first, last) = text
        .split_once("..")
        .or(text.split_once('-'))
        .unwrap_or((text, text));
    let year = |text: &str| {
        text.trim()
            .trim_start_matches('=')
            .parse()
            .ok()
            .filter(|year| (1901..2200).contains(year))
    };
    let years = year(first)
        .zip(year(last))
        .filter(|(first, last)| (0..100).contains(&(last - first)));
    years
        .map(|(first, last)| first..=last)
        .ok_or("write a year, or up to 100 years as in 2026..2030")
}

fn years(node: Node) -> Result<RangeInclusive<i32>> {
    parse_years(&node.text()?).at(&node.place())
}

impl Change {
    fn load(node: Node, tariff: &Tariff, key: &str, other_keys: &[&str]) -> Result<Self> {
        node.only(&[&[key, "schedules", "note"], other_keys])?;
        let (value, hundred) = (node.need(key)?.number()?, Ratio::from(100));
        let allowed = match other_keys {
            ["tiers"] => Ratio::ZERO..=hundred,
            [] => Ratio::from(-5)..=Ratio::ZERO,
            _ => -&hundred..=Ratio::from(1000),
        };
        if !allowed.contains(&value) {
            return Err(node.fault(format!(
                "{key} is {value}; write a number from {} to {}",
                allowed.start(),
                allowed.end()
            )));
        }
        let tier = |item: Node| {
            let line = tariff.find_line(&item.text()?).at(&item.place())?;
            if tariff.lines[line].is_tier {
                Ok(line)
            } else {
                Err(item.fault("this line is not a tier"))
            }
        };
        Ok(Self {
            schedules: node.each("schedules", |item| {
                tariff.find_schedule(&item.text()?).at(&item.place())
            })?,
            lines: node.each("tiers", tier)?,
            years: node.maybe("years", years)?,
            value,
        })
    }

    fn covers(&self, schedule: usize) -> bool {
        self.schedules.is_empty() || self.schedules.contains(&schedule)
    }
}

impl Drought {
    fn load(node: Node, tariff: &Tariff) -> Result<Self> {
        node.only(&[&["stage", "posting", "from", "until", "cutbacks", "note"]])?;
        let days = Period::between(
            node.maybe("from", Node::day)?.unwrap_or(Day::FIRST),
            node.maybe("until", Node::day)?.unwrap_or(Day::LAST),
        );
        if days.days() < 1 {
            return Err(node.fault("until is before from"));
        }
        let name = node
            .maybe("posting", Node::text)?
            .unwrap_or_else(|| "drought_stage".to_owned());
        let posting = node
            .maybe("stage", Node::number)?
            .map(|stage| (name, stage));
        if let Some((name, stage)) = &posting {
            Postings::none(tariff)
                .post(tariff, name, days.start, stage.clone())
                .at(&node.place())?;
        }
        Ok(Self {
            days,
            posting,
            cutbacks: node.each("cutbacks", |item| {
                Change::load(item, tariff, "percent", &["tiers"])
            })?,
        })
    }

    /// The share of a tier's use that is given up. The last cutback that covers it counts.
    pub fn cutback(&self, schedule: usize, line: Option<usize>) -> Ratio {
        let covers = |cutback: &&Change| {
            cutback.covers(schedule)
                && (cutback.lines.is_empty()
                    || line.is_some_and(|line| cutback.lines.contains(&line)))
        };
        self.cutbacks
            .iter()
            .rfind(covers)
            .map_or(Ratio::ZERO, |cutback| cutback.value.percent())
    }
}

impl Scenario {
    /// Nothing assumed.
    pub fn base() -> Self {
        Self {
            name: "base".to_owned(),
            ..Self::default()
        }
    }

    /// The scenarios of a file. What stands at its top holds for each that does not say otherwise.
    pub fn read(path: &Path, tariff: &Tariff) -> Result<Vec<Self>> {
        let (name, text) = (path.display().to_string(), read_text(path)?);
        let document = Document::parse(&name, &text)?;
        let root = document.root(&[ASSUMPTIONS, &["scenario", "name", "source"]])?;
        let name = root.maybe("name", Node::text)?.unwrap_or_else(|| {
            path.file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        });
        let shared = Self {
            name,
            ..Self::default()
        }
        .with(root, path, tariff)?;
        let scenarios = root.each("scenario", |node| {
            let name = node.only(&[ASSUMPTIONS, &["name"]])?.need("name")?.text()?;
            Self {
                name,
                ..shared.clone()
            }
            .with(node, path, tariff)
        })?;
        Ok(if scenarios.is_empty() {
            vec![shared]
        } else {
            scenarios
        })
    }

    fn with(mut self, node: Node, path: &Path, tariff: &Tariff) -> Result<Self> {
        self.years = node.maybe("years", years)?.or(self.years);
        self.determinants = node
            .maybe("determinants", Node::text)?
            .map(|name| path.with_file_name(name))
            .or(self.determinants);
        match node.get("rates_on") {
            Some(by_year) if by_year.is_table() => {
                let entry = |(year, day): (&str, Node)| {
                    Ok((
                        Some(*parse_years(year).at(&day.place())?.start()),
                        day.day()?,
                    ))
                };
                self.rates_on = by_year
                    .entries()?
                    .into_iter()
                    .map(entry)
                    .collect::<Result<_>>()?;
            }
            Some(day) => self.rates_on = BTreeMap::from([(None, day.day()?)]),
            None => {}
        }
        self.growth.extend(node.each("growth", |item| {
            Change::load(item, tariff, "percent", &["years"])
        })?);
        self.demand.extend(node.each("demand", |item| {
            Change::load(item, tariff, "percent", &["years"])
        })?);
        self.elasticity.extend(node.each("elasticity", |item| {
            Change::load(item, tariff, "value", &[])
        })?);
        self.adjustments.extend(node.each("adjustments", |item| {
            Ok((
                item.need("from")?.day()?,
                Change::load(item, tariff, "percent", &["from"])?,
            ))
        })?);
        for item in node.each("drought", Ok)? {
            let drought = Drought::load(item, tariff)?;
            if self
                .droughts
                .iter()
                .any(|other| other.days.overlaps(drought.days))
            {
                return Err(item
                    .fault("this drought overlaps an earlier one; give each its from and until"));
            }
            self.droughts.push(drought);
        }
        let dated = node.each("postings", |item| {
            item.only(&[&["from", "name", "value"]])?;
            Ok((
                item.need("name")?.text()?,
                item.need("from")?.day()?,
                item.need("value")?,
            ))
        })?;
        let mut checked = Postings::none(tariff);
        for (name, from, value) in node
            .section("set")?
            .into_iter()
            .map(|(name, value)| (name.to_owned(), Day::FIRST, value))
            .chain(dated)
        {
            checked
                .post(tariff, &name, from, value.number()?)
                .at(&value.place())?;
            self.postings.push((name, from, value.number()?));
        }
        self.postings.sort_by_key(|(_, from, _)| *from);
        self.droughts.sort_by_key(|drought| drought.days);
        Ok(self)
    }

    /// The rates of one fiscal year, for reads that are `years_ahead` before it.
    pub fn rates(&self, given: &Rates, year: i32, years_ahead: i32) -> Result<Rates> {
        let (tariff, rates_on) = (&given.tariff, self.rates_on(given, year));
        let mut postings = rates_on.map_or_else(
            || given.postings.clone(),
            |day| given.postings.frozen_on(tariff, day),
        );
        for (name, from, value) in &self.postings {
            postings.replace_from(tariff, name, *from, value.clone())?;
        }
        for drought in &self.droughts {
            if let Some((name, stage)) = &drought.posting {
                postings.replace_during(tariff, name, drought.days, stage.clone())?;
            }
        }
        Ok(Rates::projected(
            tariff.clone(),
            postings,
            rates_on,
            Some(years_ahead),
        ))
    }

    pub fn rates_on(&self, given: &Rates, year: i32) -> Option<Day> {
        self.rates_on
            .get(&Some(year))
            .or(self.rates_on.get(&None))
            .copied()
            .or(given.rates_on)
    }

    /// What the accounts, and the use of each, have been multiplied by in `year` since the year before `first`.
    pub fn growth_and_demand(&self, schedule: usize, first: i32, year: i32) -> [Ratio; 2] {
        [&self.growth, &self.demand].map(|changes| {
            let of_year = |year| {
                changes.iter().rfind(|change| {
                    change.covers(schedule)
                        && change
                            .years
                            .as_ref()
                            .is_none_or(|years| years.contains(&year))
                })
            };
            (first..=year)
                .filter_map(of_year)
                .fold(Ratio::ONE, |factor, change| {
                    (factor * (Ratio::ONE + change.value.percent())).nearest(18)
                })
        })
    }

    pub fn elasticity(&self, schedule: usize) -> Option<&Ratio> {
        self.elasticity
            .iter()
            .rfind(|change| change.covers(schedule))
            .map(|change| &change.value)
    }

    /// The scenario's prices alone, with no change in accounts or use.
    pub fn prices_only(&self) -> Self {
        let droughts = self
            .droughts
            .iter()
            .map(|drought| Drought {
                cutbacks: Vec::new(),
                ..drought.clone()
            })
            .collect();
        Self {
            growth: Vec::new(),
            demand: Vec::new(),
            elasticity: Vec::new(),
            droughts,
            ..self.clone()
        }
    }

    /// Nothing assumed but one date's rates.
    pub fn at_rates_of(day: Day) -> Self {
        Self {
            rates_on: BTreeMap::from([(None, day)]),
            ..Self::base()
        }
    }

    /// What the revenue adjustments add to a month's revenue, as a share of it. They compound.
    pub fn adjustment(&self, schedule: usize, month: Month) -> Ratio {
        let (mut steps, days): (Vec<_>, _) = (
            self.adjustments
                .iter()
                .filter(|(_, change)| change.covers(schedule))
                .collect(),
            month.days(),
        );
        steps.sort_by_key(|(from, _)| *from);
        let (mut index, mut added) = (Ratio::ONE, Ratio::ZERO);
        for (from, change) in steps {
            let step = &index * change.value.percent();
            added += &step
                * Ratio::new(
                    days.shared_days(Period::between(*from, Day::LAST)),
                    days.days(),
                );
            index += step;
        }
        added
    }
}
