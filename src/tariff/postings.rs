//! Values that an operator posts as they become known, such as drought stages and wholesale prices.

use std::collections::BTreeMap;
use std::path::Path;

use super::formula::MAX_DIGITS;
use super::handle::Tariff;
use crate::error::{Context, Result, bail};
use crate::tables::{ReadOptions, Records};
use crate::units::{Day, Period, Ratio};

/// The columns of a postings file.
const COLUMNS: [&str; 3] = ["from", "name", "value"];

/// The values posted under one name, by their first days. Each holds until the next.
type PostedValues = BTreeMap<Day, Ratio>;

/// The values posted for one tariff. An `index` is into that tariff's posting rules.
#[derive(Clone, Debug)]
pub(crate) struct Postings {
    by_rule: Vec<PostedValues>,
}

impl Postings {
    /// Nothing posted yet.
    pub fn none(tariff: &Tariff) -> Self {
        Self {
            by_rule: vec![PostedValues::new(); tariff.postings.len()],
        }
    }

    /// Reads a postings file.
    pub fn read(tariff: &Tariff, path: &Path, options: &ReadOptions) -> Result<Self> {
        let records = Records::read(path, options, &COLUMNS, &[])?;
        let mut postings = Self::none(tariff);
        for record in records.iter() {
            let from = record.need_day("from")?;
            let name = record.need("name")?;
            let value = record.need_number("value")?;
            let posted = postings.post(tariff, name, from, value);
            posted.at(&record.place())?;
        }
        Ok(postings)
    }

    /// Adds a value that holds from a day until the next one of that name.
    pub fn post(&mut self, tariff: &Tariff, name: &str, from: Day, value: Ratio) -> Result<()> {
        let index = tariff.find_posting(name)?;
        tariff.postings[index].check(&value)?;
        let values = &mut self.by_rule[index];
        if let Some(earlier) = values.get(&from)
            && *earlier != value
        {
            bail!("{name} is both {earlier} and {value} from {from}; keep one");
        }
        values.insert(from, value);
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
        let index = tariff.find_posting(name)?;
        self.by_rule[index].retain(|&day, _| day < from);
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
        let index = tariff.find_posting(name)?;
        let day_after = days.end + 1;
        let value_after = self.on(index, day_after).cloned().unwrap_or_default();
        self.by_rule[index].retain(|day, _| !(days.start..=days.end).contains(day));
        self.post(tariff, name, days.start, value)?;
        self.post(tariff, name, day_after, value_after)
    }

    /// These postings of the tariff `from` for the tariff `to`, less those that it does not have.
    pub fn carried_over(&self, from: &Tariff, to: &Tariff) -> Result<Self> {
        let mut carried = Self::none(to);
        for (rule, values) in from.postings.iter().zip(&self.by_rule) {
            if to.find_posting(&rule.name).is_err() {
                continue;
            }
            for (&day, value) in values {
                carried.post(to, &rule.name, day, value.clone())?;
            }
        }
        Ok(carried)
    }

    /// Makes the values in force on `day` hold at every date. The weather keeps its own dates.
    pub fn frozen_on(&self, tariff: &Tariff, day: Day) -> Self {
        let mut frozen = Self::none(tariff);
        for (index, rule) in tariff.postings.iter().enumerate() {
            if rule.is_weather {
                frozen.by_rule[index] = self.by_rule[index].clone();
            } else if let Some(value) = self.on(index, day) {
                frozen.by_rule[index].insert(Day::FIRST, value.clone());
            }
        }
        frozen
    }

    pub fn is_empty(&self) -> bool {
        self.by_rule.iter().all(PostedValues::is_empty)
    }

    /// The value in force on a day.
    pub fn on(&self, index: usize, day: Day) -> Option<&Ratio> {
        self.latest(index, day).map(|(_, value)| value)
    }

    /// The first day of the value in force on `day`, and that value.
    pub fn latest(&self, index: usize, day: Day) -> Option<(Day, &Ratio)> {
        let (&from, value) = self.by_rule[index].range(..=day).next_back()?;
        Some((from, value))
    }

    /// The days from which values are posted, in order.
    pub fn days(&self, index: usize) -> impl Iterator<Item = Day> {
        self.by_rule[index].keys().copied()
    }

    /// A postings file that reads back as these postings.
    pub fn to_csv(&self, tariff: &Tariff) -> String {
        let mut csv = COLUMNS.join(",") + "\n";
        for (rule, values) in tariff.postings.iter().zip(&self.by_rule) {
            for (from, value) in values {
                let value = value.decimals(0, MAX_DIGITS);
                csv += &format!("{from},{},{value}\n", rule.name);
            }
        }
        csv
    }
}
