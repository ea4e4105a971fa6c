//! Values that an operator posts as they become known: drought stages, wholesale prices, energy costs.

use std::collections::BTreeMap;
use std::path::Path;

use super::Tariff;
use crate::document::Node;
use crate::error::{Context, Result, bail, error};
use crate::tables::{ReadOptions, Records};
use crate::units::{Day, Period, Ratio};
use crate::words::{fold, list, quote, suggest};

/// What a tariff says may be posted under one name.
#[derive(Debug)]
pub(crate) struct PostingRule {
    pub name: String,
    pub values: Vec<Ratio>,
    pub is_weather: bool,
    pub stale_after_days: Option<i32>,
    min: Option<Ratio>,
    max: Option<Ratio>,
}

impl PostingRule {
    pub fn load(name: &str, node: Node) -> Result<Self> {
        node.only(&[&[
            "default",
            "values",
            "min",
            "max",
            "weather",
            "stale_after_days",
            "source",
            "note",
        ]])?;
        Ok(Self {
            name: name.to_owned(),
            values: node.each("values", Node::number)?,
            is_weather: node.maybe("weather", Node::flag)?.unwrap_or(false),
            stale_after_days: node.maybe("stale_after_days", |days| days.integer(1..=100_000))?,
            min: node.maybe("min", Node::number)?,
            max: node.maybe("max", Node::number)?,
        })
    }

    fn check(&self, value: &Ratio) -> Result<()> {
        let allowed = match (&self.min, &self.max) {
            _ if !self.values.is_empty() && !self.values.contains(value) => {
                format!("one of {}", list(&self.values))
            }
            (Some(min), _) if value < min => format!("at least {min}"),
            (_, Some(max)) if value > max => format!("at most {max}"),
            _ => return Ok(()),
        };
        bail!(
            "{} cannot be {value}; the tariff allows {allowed}",
            self.name
        )
    }
}

/// The values posted for one tariff, by its posting rules and then by first day.
#[derive(Clone, Debug)]
pub(crate) struct Postings(Vec<BTreeMap<Day, Ratio>>);

impl Postings {
    pub fn none(tariff: &Tariff) -> Self {
        Self(vec![BTreeMap::new(); tariff.postings.len()])
    }

    pub fn read(tariff: &Tariff, path: &Path, options: &ReadOptions) -> Result<Self> {
        let records = Records::read(path, options, &["from", "name", "value"], &[])?;
        let mut postings = Self::none(tariff);
        for record in records.iter() {
            let (from, name, value) = (
                record.need_day("from")?,
                record.need("name")?,
                record.need_number("value")?,
            );
            postings
                .post(tariff, name, from, value)
                .at(&record.place())?;
        }
        Ok(postings)
    }

    pub fn index(tariff: &Tariff, name: &str) -> Result<usize> {
        tariff
            .postings
            .iter()
            .position(|rule| fold(&rule.name) == fold(name))
            .ok_or_else(|| {
                let advice = suggest(name, tariff.postings.iter().map(|rule| &rule.name));
                error!(
                    "the tariff {} has no posting {}; {advice}",
                    tariff.name(),
                    quote(name)
                )
            })
    }

    /// Adds a value that holds from a day until the next one of that name.
    pub fn post(&mut self, tariff: &Tariff, name: &str, from: Day, value: Ratio) -> Result<()> {
        let index = Self::index(tariff, name)?;
        tariff.postings[index].check(&value)?;
        match self.0[index].get(&from) {
            Some(earlier) if *earlier != value => {
                bail!("{name} is both {earlier} and {value} from {from}; keep one")
            }
            _ => self.0[index].insert(from, value),
        };
        Ok(())
    }

    /// Makes a value hold from a day on, in place of whatever was posted for that day or later.
    pub fn replace_from(
        &mut self,
        tariff: &Tariff,
        name: &str,
        from: Day,
        value: Ratio,
    ) -> Result<()> {
        self.0[Self::index(tariff, name)?].retain(|&day, _| day < from);
        self.post(tariff, name, from, value)
    }

    /// Makes a value hold for some days. After them comes what was posted for then, or else 0.
    pub fn replace_during(
        &mut self,
        tariff: &Tariff,
        name: &str,
        days: Period,
        value: Ratio,
    ) -> Result<()> {
        let index = Self::index(tariff, name)?;
        let after = self.on(index, days.end + 1).cloned().unwrap_or_default();
        self.0[index].retain(|day, _| !(days.start..=days.end).contains(day));
        self.post(tariff, name, days.start, value)?;
        self.post(tariff, name, days.end + 1, after)
    }

    /// The same postings for another tariff, less those that it does not have.
    pub fn carried_over(&self, from: &Tariff, to: &Tariff) -> Result<Self> {
        let mut postings = Self::none(to);
        for (rule, values) in from
            .postings
            .iter()
            .zip(&self.0)
            .filter(|(rule, _)| Self::index(to, &rule.name).is_ok())
        {
            values
                .iter()
                .try_for_each(|(day, value)| postings.post(to, &rule.name, *day, value.clone()))?;
        }
        Ok(postings)
    }

    /// Keeps of each posting but the weather only the value in force on a day, for all dates.
    pub fn frozen_on(&self, tariff: &Tariff, day: Day) -> Self {
        let frozen = |(index, rule): (usize, &PostingRule)| match rule.is_weather {
            true => self.0[index].clone(),
            false => self
                .on(index, day)
                .map(|value| (Day::FIRST, value.clone()))
                .into_iter()
                .collect(),
        };
        Self(tariff.postings.iter().enumerate().map(frozen).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(BTreeMap::is_empty)
    }

    pub fn on(&self, index: usize, day: Day) -> Option<&Ratio> {
        self.latest(index, day).map(|(_, value)| value)
    }

    /// The value in force on a day, and the day it was posted for.
    pub fn latest(&self, index: usize, day: Day) -> Option<(Day, &Ratio)> {
        self.0[index]
            .range(..=day)
            .next_back()
            .map(|(from, value)| (*from, value))
    }

    pub fn days(&self, index: usize) -> impl Iterator<Item = Day> {
        self.0[index].keys().copied()
    }

    /// A postings file that reads back as these postings.
    pub fn to_csv(&self, tariff: &Tariff) -> String {
        let rows = tariff
            .postings
            .iter()
            .zip(&self.0)
            .flat_map(|(rule, values)| {
                values.iter().map(move |(from, value)| {
                    format!("{from},{},{}\n", rule.name, value.decimals(0, 30))
                })
            });
        std::iter::once("from,name,value\n".to_owned())
            .chain(rows)
            .collect()
    }
}
