//! The seasons of a tariff: each day of the year is in exactly one.

use chrono::{Datelike, NaiveDate};

use super::attribute::plain_key;
use crate::document::Node;
use crate::error::Result;
use crate::units::Day;

const LEAP_YEAR: i32 = 2000;

#[derive(Debug, Default)]
pub(crate) struct Seasons {
    names: Vec<String>,
    /// An index into `names` for each day of a leap year.
    by_day: Vec<usize>,
}

impl Seasons {
    pub fn load(section: Node) -> Result<Self> {
        let day_of_year = |node: Node| {
            let date = format!("{LEAP_YEAR}-{}", node.text()?).parse::<NaiveDate>();
            date.map(|date| date.ordinal0() as usize)
                .map_err(|_| node.fault("write a month and day, such as \"06-01\""))
        };
        let (mut names, mut by_day) = (Vec::new(), vec![None; 366]);
        for (name, node) in section.entries()? {
            node.only(&[&["from", "to"]])?;
            let (from, to) = (
                day_of_year(node.need("from")?)?,
                day_of_year(node.need("to")?)?,
            );
            for day in (from..=to + if to < from { 366 } else { 0 }).map(|day| day % 366) {
                if let Some(other) = by_day[day].replace(names.len()) {
                    return Err(node.fault(format!(
                        "{} is in both {} and {name}",
                        month_and_day(day),
                        names[other]
                    )));
                }
            }
            names.push(plain_key(name));
        }
        // A season that ends on 02-28 is meant to end with February.
        by_day[59] = by_day[59].or(by_day[58]);
        match by_day.iter().position(Option::is_none) {
            Some(day) => Err(section.fault(format!("{} is in no season", month_and_day(day)))),
            None => Ok(Self {
                names,
                by_day: by_day.into_iter().flatten().collect(),
            }),
        }
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The season of a day; empty in a tariff without seasons.
    pub fn on(&self, day: Day) -> &str {
        let ordinal = day
            .date()
            .with_year(LEAP_YEAR)
            .map_or(0, |date| date.ordinal0() as usize);
        self.by_day
            .get(ordinal)
            .map_or("", |&season| &self.names[season])
    }

    /// Every day on which a season begins, in order.
    pub fn changes(&self) -> Vec<Day> {
        let begins = |&day: &usize| self.by_day[day] != self.by_day[(day + 365) % 366];
        let firsts: Vec<NaiveDate> = (0..self.by_day.len())
            .filter(begins)
            .map(leap_date)
            .collect();
        let in_year = |year, first: &NaiveDate| {
            Day::from_ymd(year, first.month(), first.day()).or(Day::from_ymd(year, 3, 1))
        };
        let years = Day::FIRST.month().year()..=Day::LAST.month().year();
        years
            .flat_map(|year| firsts.iter().filter_map(move |first| in_year(year, first)))
            .collect()
    }

    /// A day that is in the season `name`.
    pub fn some_day_in(&self, name: &str) -> Option<Day> {
        Day::from_date(leap_date(
            self.by_day
                .iter()
                .position(|&season| self.names[season] == name)?,
        ))
    }
}

fn leap_date(ordinal: usize) -> NaiveDate {
    NaiveDate::from_yo_opt(LEAP_YEAR, ordinal as u32 + 1).unwrap_or_default()
}

fn month_and_day(ordinal: usize) -> String {
    leap_date(ordinal).to_string()[5..].to_owned()
}
