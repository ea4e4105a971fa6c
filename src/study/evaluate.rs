//! Works out a study's figures on demand, each once, in exact ratios.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::billing::ReadsBasis;
use super::file::{PLAN_SECTIONS, Study};
use super::input::{DataTable, Input, InputKind, spell};
use crate::error::{Result, bail, error};
use crate::tariff::formula::{Operator, Syntax};
use crate::units::Ratio;
use crate::words::{quote, suggest};

const MAX_DEPTH: usize = 300;
const MAX_FIGURES: usize = 2_000_000;
/// Sums of many quotients grow without end, so one longer than this is kept to 30 places. Whole cents stay exact.
const MAX_BITS: u64 = 400;

/// What a figure is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct At {
    /// Among the study's years.
    pub year: usize,
    /// 0 for no drought.
    pub stage: usize,
    /// A table and one of its rows.
    pub row: Option<(usize, usize)>,
}

impl At {
    pub fn year(year: usize) -> Self {
        Self {
            year,
            stage: 0,
            row: None,
        }
    }

    pub fn in_row(self, table: usize, row: usize) -> Self {
        Self {
            row: Some((table, row)),
            ..self
        }
    }

    pub fn overall(self) -> Self {
        Self { row: None, ..self }
    }
}

type Numbers = Rc<[Ratio]>;

pub(super) struct Evaluator<'a> {
    pub study: &'a Study,
    pub reads: Option<&'a ReadsBasis>,
    /// The increase of every year from the test year on, when it is being solved for.
    pub level_increase: Option<Ratio>,
    /// `None` while a figure is being worked out, which is how a loop shows.
    figures: RefCell<HashMap<(String, At), Option<Numbers>>>,
    chain: RefCell<Vec<String>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        study: &'a Study,
        reads: Option<&'a ReadsBasis>,
        level_increase: Option<Ratio>,
    ) -> Self {
        Self {
            study,
            reads,
            level_increase,
            figures: RefCell::default(),
            chain: RefCell::default(),
        }
    }

    /// The study's tables, then those counted from its reads.
    pub fn tables(&self) -> impl Iterator<Item = (&'a String, &'a DataTable)> {
        self.study
            .tables
            .iter()
            .chain(self.reads.into_iter().flat_map(|reads| &reads.tables))
    }

    pub fn table(&self, index: usize) -> &'a DataTable {
        self.tables().nth(index).expect("a row's table exists").1
    }

    pub fn find_table(&self, name: &str, place: &str) -> Result<usize> {
        self.tables()
            .position(|(known, _)| known == name)
            .ok_or_else(|| match name.starts_with("read_") {
                true => error!(
                    "{}: {} is neither a column nor counted from reads; add it or give --reads",
                    self.study.file_name,
                    self.chain.borrow().last().map_or("a unit", String::as_str)
                ),
                false => {
                    error!(
                        "{place}: there is no table {name}; {}",
                        suggest(name, self.tables().map(|(name, _)| name))
                    )
                }
            })
    }

    /// Each row of a table, or the one place that is in no row.
    pub fn rows(
        &self,
        table: Option<&str>,
        only_where: Option<&Input>,
        at: At,
        place: &str,
    ) -> Result<Vec<At>> {
        let Some(table) = table.map(|name| self.find_table(name, place)).transpose()? else {
            return Ok(vec![at.overall()]);
        };
        let mut rows = Vec::new();
        for at in (0..self.table(table).rows.len()).map(|row| at.in_row(table, row)) {
            if only_where.map_or(Ok(true), |condition| {
                self.value(condition, at).map(|holds| !holds.is_zero())
            })? {
                rows.push(at);
            }
        }
        Ok(rows)
    }

    pub fn key(&self, name: &str, at: At) -> Option<&'a str> {
        at.row
            .and_then(|(table, row)| self.table(table).key(row, name))
    }

    /// Some numbers under a name, worked out the first time that they are asked for.
    pub fn remember(
        &self,
        name: &str,
        at: At,
        place: &str,
        work: impl FnOnce() -> Result<Vec<Ratio>>,
    ) -> Result<Rc<[Ratio]>> {
        let key = (name.to_owned(), at);
        match self.figures.borrow().get(&key) {
            Some(Some(known)) => return Ok(Rc::clone(known)),
            Some(None) => {
                let chain = self.chain.borrow();
                let start = chain.iter().rposition(|link| link == name).unwrap_or(0);
                bail!(
                    "{place}: these figures loop: {} -> {name}",
                    chain[start..].join(" -> ")
                );
            }
            None if self.chain.borrow().len() >= MAX_DEPTH => {
                bail!("{place}: figures depend on one another deeper than the limit of {MAX_DEPTH}")
            }
            None => {}
        }
        if self.figures.borrow().len() >= MAX_FIGURES {
            bail!("{place}: the study has more than the limit of {MAX_FIGURES} figures");
        }
        self.figures.borrow_mut().insert(key.clone(), None);
        self.chain.borrow_mut().push(name.to_owned());
        let numbers: Rc<[Ratio]> = work()?
            .into_iter()
            .map(|number| {
                if number.bits() > MAX_BITS {
                    number.nearest(30)
                } else {
                    number
                }
            })
            .collect();
        if numbers.iter().any(|number| number.bits() > MAX_BITS) {
            bail!("{place}: {name} is too large a number");
        }
        self.chain.borrow_mut().pop();
        self.figures
            .borrow_mut()
            .insert(key, Some(Rc::clone(&numbers)));
        Ok(numbers)
    }

    pub fn remember_one(
        &self,
        name: &str,
        at: At,
        place: &str,
        work: impl FnOnce() -> Result<Ratio>,
    ) -> Result<Ratio> {
        Ok(self.remember(name, at, place, || Ok(vec![work()?]))?[0].clone())
    }

    /// `None` for a name that nothing has needed; otherwise its figure in a year, unless it is one for each row.
    pub fn worked_out(&self, name: &str, year: usize) -> Option<Option<Ratio>> {
        let figures = self.figures.borrow();
        let own = figures
            .iter()
            .filter(|((known, _), _)| known == name)
            .filter_map(|((_, at), numbers)| Some((at, &numbers.as_ref()?[0])));
        let (in_year, others): (Vec<_>, Vec<_>) =
            own.partition(|(at, _)| at.overall() == At::year(year));
        let is_one_figure = in_year.windows(2).all(|pair| pair[0].1 == pair[1].1);
        (in_year.len() + others.len() > 0).then(|| {
            in_year
                .first()
                .filter(|_| is_one_figure)
                .map(|(_, number)| (*number).clone())
        })
    }

    pub fn value(&self, input: &Input, at: At) -> Result<Ratio> {
        match &input.kind {
            InputKind::Formula(formula) => self.formula(formula, at, &input.place),
            InputKind::ByYear(years) => self.value(&years[at.year], at),
            InputKind::ByStage(stages) => self.value(&stages[at.stage], at),
            InputKind::Escalated(parts) => (1..=at.year).try_fold(
                self.value(&parts[0], At { year: 0, ..at })?,
                |amount, year| {
                    Ok(amount * (Ratio::ONE + self.value(&parts[1], At { year, ..at })?.percent()))
                },
            ),
        }
    }

    fn formula(&self, formula: &Syntax, at: At, place: &str) -> Result<Ratio> {
        let value = |formula| self.formula(formula, at, place);
        match formula {
            Syntax::Number(number) => Ok(number.clone()),
            Syntax::Text(text) => bail!(
                "{place}: the text {} can only be compared with a key",
                quote(text)
            ),
            Syntax::Name(name) => self.name(name, at, place),
            Syntax::Keyed(name, arguments) => self.call(name, arguments, at, place),
            Syntax::Binary(operator @ (Operator::Equal | Operator::Unequal), left, right)
                if let (Syntax::Name(name), Syntax::Text(text)) = (&**left, &**right) =>
            {
                let key = self
                    .key(name, at)
                    .ok_or_else(|| error!("{place}: {name} is not a key of the row here"))?;
                Ok(operator
                    .holds(spell(name, key).cmp(&spell(name, text)))
                    .into())
            }
            Syntax::Binary(operator, left, right) => {
                operator.apply(value(left)?, value(right)?).ok_or_else(|| {
                    error!("{place}: {formula} divides by zero{}", self.whereabouts(at))
                })
            }
            Syntax::If(parts) => value(&parts[if value(&parts[0])?.is_zero() { 2 } else { 1 }]),
            Syntax::Round(rounding, places, inner) => Ok(value(inner)?.round(*places, *rounding)),
        }
    }

    fn whereabouts(&self, at: At) -> String {
        let row = at
            .row
            .map(|(table, row)| format!(" for {}", self.table(table).label(row)))
            .unwrap_or_default();
        format!("{row} in {}", self.study.years[at.year])
    }

    /// A figure of the whole study in a year.
    pub fn overall(&self, name: &str, year: usize) -> Result<Ratio> {
        self.name(name, At::year(year), &self.study.file_name)
    }

    pub fn name(&self, name: &str, at: At, place: &str) -> Result<Ratio> {
        let study = self.study;
        if let Some((table, row)) = at.row.map(|(table, row)| (self.table(table), row)) {
            if let Some(cell) = table
                .columns
                .iter()
                .position(|column| column == name)
                .map(|column| &table.rows[row].cells[column])
            {
                return self.remember_one(name, at, &cell.place, || self.value(cell, at));
            } else if let Some(key) = table.key(row, name) {
                return Ratio::parse(key).ok_or_else(|| {
                    error!(
                        "{place}: {name} is {}, where a number is needed",
                        quote(key)
                    )
                });
            } else if name == "row" {
                return Ok((row as u64 + 1).into());
            }
        }
        if let Some(level) = self
            .level_increase
            .as_ref()
            .filter(|_| name == "increase_percent" && at.year >= study.test_year)
        {
            return Ok(level.clone());
        } else if let Some(input) = study.values.get(name) {
            return self.remember_one(name, at, &input.place, || self.value(input, at));
        } else if let Some(section) = PLAN_SECTIONS.iter().position(|(_, sum)| *sum == name) {
            return study.plan[section]
                .iter()
                .map(|line| self.name(line, at.overall(), place))
                .sum();
        } else if study.rates.contains_key(name) || name == "billed" {
            return self.call(name, &[], at, place);
        }
        match name {
            "year" => Ok(study.years[at.year].into()),
            "year_number" => Ok((at.year as u64 + 1).into()),
            "months_of_new_rates" => Ok(match at.year.checked_sub(study.test_year) {
                Some(year) => (study.fiscal.months(study.years[at.year])[11].0
                    - study.effective[year].month().0
                    + 1)
                .into(),
                None => 12.into(),
            }),
            "stage" => Ok((at.stage as u64).into()),
            _ => self.component_figure(name, at, place)?.ok_or_else(|| {
                let columns = at
                    .row
                    .iter()
                    .flat_map(|(table, _)| &self.table(*table).columns);
                error!(
                    "{}: there is no value named {name}{}; {}",
                    place,
                    self.whereabouts(at),
                    suggest(name, columns.chain(study.values.keys()))
                )
            }),
        }
    }
}
