//! Rate design: each rate from its parts, its rounding, its later years and its drought stages.

use std::rc::Rc;

use super::evaluate::{At, Evaluator};
use super::file::{DroughtMethod, Later, RateTable};
use super::input::spell;
use super::lookup::Arguments;
use crate::error::{Result, bail, error};
use crate::units::{Ratio, Rounding};
use crate::words::list;

impl Evaluator<'_> {
    /// The keys of each rate of a table, with the first row that has them.
    pub fn rate_rows(&self, table: &RateTable) -> Result<Vec<(Vec<String>, At)>> {
        let mut rows: Vec<(Vec<String>, At)> = Vec::new();
        for row in self.rows(
            table.over.as_deref(),
            table.only_where.as_ref(),
            At::year(self.study.test_year),
            &table.place,
        )? {
            let key = |name: &String| {
                self.key(name, row).map(str::to_owned).ok_or_else(|| {
                    error!(
                        "{}: {name} is not a key of the table that these rates are over",
                        table.place
                    )
                })
            };
            let keys = table.by.iter().map(key).collect::<Result<Vec<_>>>()?;
            let is_alike = |(known, _): &&(Vec<String>, At)| {
                table
                    .by
                    .iter()
                    .zip(known.iter().zip(&keys))
                    .all(|(name, (a, b))| spell(name, a) == spell(name, b))
            };
            match rows.iter().find(is_alike) {
                Some((_, first))
                    if self.parts_sum(table, *first)?.nearest(9)
                        != self.parts_sum(table, row)?.nearest(9) =>
                {
                    bail!(
                        "{}: two rows give different rates for [{}]; add a key to by, or a where",
                        table.place,
                        list(&keys)
                    )
                }
                Some(_) => {}
                None => rows.push((keys, row)),
            }
        }
        Ok(rows)
    }

    fn parts_sum(&self, table: &RateTable, at: At) -> Result<Ratio> {
        table
            .parts
            .iter()
            .map(|(_, part)| self.value(part, at))
            .sum()
    }

    /// A rate before and after rounding.
    pub fn rate(&self, name: &str, at: At) -> Result<Rc<[Ratio]>> {
        let (table, first) = (&self.study.rates[name], self.study.test_year);
        self.remember(&format!("the rate {name}"), at, &table.place, || {
            let overall = |name, at: At| self.name(name, at.overall(), &table.place);
            let (mut rounding, previous) = (
                table.rounding,
                At {
                    year: at.year.saturating_sub(1),
                    ..at
                },
            );
            let exact = match (table.drought.filter(|_| at.stage > 0), table.later) {
                _ if at.year < first => {
                    bail!("{}: there is no rate before the test year", table.place)
                }
                (Some(DroughtMethod::Recost), _) => self.parts_sum(table, at)?,
                (Some(DroughtMethod::Percentage), _) => {
                    rounding = Rounding::HalfAwayFromZero;
                    &self.rate(name, At { stage: 0, ..at })?[1]
                        * (Ratio::ONE + overall("drought_percent", at)?.percent())
                }
                (None, _) if at.stage > 0 => self.rate(name, At { stage: 0, ..at })?[0].clone(),
                (None, later) if later == Later::Recost || at.year == first => {
                    self.parts_sum(table, at)?
                }
                (None, Later::Hold) => self.rate(name, previous)?[0].clone(),
                (None, later) => {
                    let before =
                        &self.rate(name, previous)?[usize::from(later == Later::EscalateRounded)];
                    let carried = table
                        .pass_through
                        .as_ref()
                        .map_or(Ok(Ratio::ZERO), |charge| self.value(charge, previous))?;
                    before + (before + carried) * overall("increase_percent", at)?.percent()
                }
            };
            Ok(vec![exact.clone(), exact.round(table.places, rounding)])
        })
    }

    /// The rounded rate whose keys are those given, and otherwise those of the row at hand.
    pub fn find_rate(&self, name: &str, given: &Arguments, at: At, place: &str) -> Result<Ratio> {
        let table = &self.study.rates[name];
        let own = table
            .by
            .iter()
            .filter(|key| given.iter().all(|(other, _)| other != *key))
            .map(|key| (key.clone(), "same".to_owned()));
        let filters = self.resolve_filters(
            &own.chain(given.iter().cloned()).collect::<Vec<_>>(),
            at,
            place,
        )?;
        for row in self.rows(
            table.over.as_deref(),
            table.only_where.as_ref(),
            At::year(self.study.test_year),
            &table.place,
        )? {
            // A row with an empty key holds for any value of it.
            let listed: Vec<_> = filters
                .iter()
                .filter(|(key, _)| self.key(key, row) != Some(""))
                .cloned()
                .collect();
            if self.passes(&listed, row, place)? {
                return Ok(self.rate(name, At { row: row.row, ..at })?[1].clone());
            }
        }
        bail!(
            "{place}: {name} has no rate for {}",
            list(filters.iter().map(|(key, value)| format!("{key} {value}")))
        )
    }
}
