//! Names with arguments: another year's figure, a sum over a table's rows, a rate, or a function.

use super::evaluate::{At, Evaluator};
use super::input::spell;
use crate::error::{Result, bail, error};
use crate::units::Ratio;
use crate::words::{list, quote};

pub(super) type Arguments = [(String, String)];

pub(super) fn argument<'a>(arguments: &'a Arguments, name: &str) -> Option<&'a str> {
    arguments
        .iter()
        .find(|(key, _)| key == name)
        .map(|(_, value)| value.as_str())
}

impl Evaluator<'_> {
    pub fn call(&self, name: &str, arguments: &Arguments, at: At, place: &str) -> Result<Ratio> {
        let (years, count) = (&self.study.years, self.study.years.len());
        let stage = argument(arguments, "stage").map_or(Some(at.stage), |stage| {
            stage
                .parse()
                .ok()
                .filter(|&stage| stage <= self.study.stages)
        });
        let stage = stage
            .ok_or_else(|| error!("{place}: stage is a number from 0 to {}", self.study.stages))?;
        let rest: Vec<_> = arguments
            .iter()
            .filter(|(key, _)| key != "year" && key != "stage")
            .cloned()
            .collect();
        let in_year = |year| self.call_at(name, &rest, At { year, stage, ..at }, place);
        let year = match argument(arguments, "year") {
            None => Some(at.year),
            Some("sum") => return (0..count).map(in_year).sum(),
            Some("mean") => {
                return Ok(
                    (0..count).map(in_year).sum::<Result<Ratio>>()? * Ratio::new(1, count as u64)
                );
            }
            Some("first") => Some(0),
            Some("test") => Some(self.study.test_year),
            Some("previous") => at.year.checked_sub(1),
            Some("next") => Some(at.year + 1).filter(|&year| year < count),
            Some(year) => years.iter().position(|known| known.to_string() == year),
        };
        in_year(year.ok_or_else(|| {
            error!(
                "{place}: in {}, {name} is asked for a year that the study does not have",
                years[at.year]
            )
        })?)
    }

    fn call_at(&self, name: &str, arguments: &Arguments, at: At, place: &str) -> Result<Ratio> {
        let only = |known: &[&str]| match arguments
            .iter()
            .find(|(key, _)| !known.contains(&key.as_str()))
        {
            Some((key, _)) => {
                bail!(
                    "{place}: {name} takes {}, not {key}",
                    list(known.iter().chain(&["year", "stage"]))
                )
            }
            None => Ok(()),
        };
        let need =
            |key| argument(arguments, key).ok_or_else(|| error!("{place}: {name} needs {key}"));
        let number = |key| {
            need(key)
                .and_then(|text| Ratio::parse(text).map_or_else(|| self.name(text, at, place), Ok))
        };
        match name {
            "power" => only(&["of", "to"]).and_then(|()| {
                number("of")?.power(&number("to")?).ok_or_else(|| error!("{place}: power takes a number from 0 to 10^9 and an exponent from -50 to 50 with at most 2 places"))
            }),
            "cheapest_first" => only(&["sources", "from", "to"]).and_then(|()| self.cheapest_first(need("sources")?, number("from")?, number("to")?, at, place)),
            "billed" => only(&["schedule", "line"]).and_then(|()| self.billed(argument(arguments, "schedule"), argument(arguments, "line"), at, place)),
            "cost" => only(&["component", "pool", "before"]).and_then(|()| self.cost(arguments, at, place)),
            _ if self.study.rates.contains_key(name) => self.find_rate(name, arguments, at, place),
            _ if arguments.is_empty() => self.name(name, at, place),
            _ => self.aggregate(name, arguments, at, place),
        }
    }

    /// The filters with `same` and `less` replaced by what they mean for the row at hand.
    pub fn resolve_filters(
        &self,
        filters: &Arguments,
        at: At,
        place: &str,
    ) -> Result<Vec<(String, String)>> {
        let own = |name: &str| {
            self.key(name, at).map_or_else(
                || self.name(name, at, place).map(|number| number.to_string()),
                |key| Ok(key.to_owned()),
            )
        };
        let resolve = |(name, wanted): &(String, String)| match wanted.as_str() {
            "same" => Ok((name.clone(), own(name)?)),
            "less" => Ok((name.clone(), format!("<{}", own(name)?))),
            _ => Ok((name.clone(), wanted.clone())),
        };
        filters.iter().map(resolve).collect()
    }

    pub fn passes(&self, filters: &Arguments, row: At, place: &str) -> Result<bool> {
        for (name, wanted) in filters {
            let passes = match (
                wanted.strip_prefix('<').and_then(Ratio::parse),
                self.key(name, row),
            ) {
                (Some(limit), _) => self.name(name, row, place)? < limit,
                (None, Some(key)) => wanted
                    .split('|')
                    .any(|wanted| spell(name, wanted) == spell(name, key)),
                (None, None) => {
                    let own = self.name(name, row, place)?.to_string();
                    wanted.split('|').any(|wanted| spell(name, wanted) == own)
                }
            };
            if !passes {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn aggregate(&self, table: &str, arguments: &Arguments, at: At, place: &str) -> Result<Ratio> {
        let (functions, filters): (Vec<_>, Vec<_>) = arguments
            .iter()
            .cloned()
            .partition(|(key, _)| ["sum", "max", "one"].contains(&key.as_str()));
        let rows = self.rows(Some(table), None, at, place)?;
        let [(function, column)] = &functions[..] else {
            bail!("{place}: say what to take from {table} with one of sum, max and one")
        };
        // A misspelt key would otherwise add up no rows, and say nothing.
        for (name, wanted) in filters.iter().filter(|(_, wanted)| {
            wanted != "same" && wanted != "less" && !table.starts_with("read_")
        }) {
            let keys: Vec<String> = rows
                .iter()
                .filter_map(|&row| Some(spell(name, self.key(name, row)?)))
                .collect();
            if let Some(unknown) = wanted
                .split('|')
                .find(|wanted| !keys.is_empty() && !keys.contains(&spell(name, wanted)))
            {
                bail!(
                    "{place}: no row of {table} has the {name} {}",
                    quote(unknown)
                );
            }
        }
        let filters = self.resolve_filters(&filters, at, place)?;
        self.remember_one(
            &format!("{table}({function} = {column}, {filters:?})"),
            at.overall(),
            place,
            || {
                let mut values = Vec::new();
                for row in rows {
                    if self.passes(&filters, row, place)? {
                        values.push(self.name(column, row, place)?);
                    }
                }
                match (function.as_str(), &values[..]) {
                    ("sum", _) => Ok(values.into_iter().sum()),
                    ("max", _) => Ok(values.into_iter().max().unwrap_or_default()),
                    (_, [only]) => Ok(only.clone()),
                    _ => bail!(
                        "{place}: {} rows of {table} have {}, where one is needed",
                        values.len(),
                        list(filters.iter().map(|(name, key)| format!("{name} {key}")))
                    ),
                }
            },
        )
    }

    /// The cost of the water between two depths of a stack of sources, each with its `ccf` and `price`, cheapest at the bottom.
    fn cheapest_first(
        &self,
        table: &str,
        from: Ratio,
        to: Ratio,
        at: At,
        place: &str,
    ) -> Result<Ratio> {
        let source = |row| {
            Ok((
                self.name("price", row, place)?,
                self.name("ccf", row, place)?,
            ))
        };
        let mut sources = self
            .rows(Some(table), None, at, place)?
            .into_iter()
            .map(source)
            .collect::<Result<Vec<_>>>()?;
        sources.sort();
        let (mut bottom, mut cost) = (Ratio::ZERO, Ratio::ZERO);
        for (price, ccf) in sources {
            let top = &bottom + ccf;
            cost +=
                price * (top.clone().min(to.clone()) - bottom.max(from.clone())).max(Ratio::ZERO);
            bottom = top;
        }
        Ok(cost)
    }
}
