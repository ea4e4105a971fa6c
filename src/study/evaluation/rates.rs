//! Rate design: each rate from its parts, its rounding, its later years and its drought stages.

use super::arguments::{Argument, Call};
use super::coordinates::Coordinates;
use super::figures::Figures;
use super::filter::{SAME, passes_all, resolve_filters};
use super::memo::Memorable;
use super::rows::chosen_rows;
use crate::error::{Result, error};
use crate::study::definition::{DroughtMethod, LaterYears, RateTable, canonical_key};
use crate::study::rate_set::{PartHeading, RateRow, RateSet};
use crate::units::{Ratio, Rounding};
use crate::words::list;

/// Rows that share a rate must agree on it to this many places before it is rounded.
const AGREEMENT_PLACES: u32 = 9;

/// Every rate of the study, for each year from the test year on.
pub(crate) fn design_rates(figures: &dyn Figures) -> Result<Vec<RateSet>> {
    let names = figures.study().rates.keys();
    names
        .map(|name| RateDesigner::new(figures, name).rate_set())
        .collect()
}

/// The rounded rate that a formula names. The keys that it leaves out are the row at hand's.
pub(super) fn find_rate(figures: &dyn Figures, call: &Call, at: Coordinates) -> Result<Ratio> {
    let designer = RateDesigner::new(figures, call.name);
    let mut conditions = Vec::new();
    for key in &designer.table.by {
        if call.get(key).is_none() {
            conditions.push(Argument { key, text: SAME });
        }
    }
    conditions.extend(&call.arguments);
    let filters = resolve_filters(figures, &conditions, at, call.place)?;

    for row in designer.rows()? {
        // A row with an empty key holds for any value of that key.
        let binding = filters
            .iter()
            .filter(|filter| figures.tables().key(filter.name, row) != Some(""));
        if passes_all(figures, binding, row, call.place)? {
            let rate = designer.rate(row.in_year(at.year).in_stage(at.stage))?;
            return Ok(rate.rounded);
        }
    }
    Err(call.fault(format!("{} has no rate for {}", call.name, list(&filters))))
}

/// A rate before and after its rounding.
#[derive(Clone)]
struct DesignedRate {
    exact: Ratio,
    rounded: Ratio,
}

impl Memorable for DesignedRate {
    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Ratio> {
        [&mut self.exact, &mut self.rounded].into_iter()
    }
}

/// The keys of one rate, and the first row that has them.
struct KeyedRow {
    keys: Vec<String>,
    row: Coordinates,
}

/// Works out the rates of one `[rates]` section.
struct RateDesigner<'a> {
    figures: &'a dyn Figures,
    name: &'a str,
    table: &'a RateTable,
}

impl<'a> RateDesigner<'a> {
    fn new(figures: &'a dyn Figures, name: &'a str) -> Self {
        Self {
            figures,
            name,
            table: &figures.study().rates[name],
        }
    }

    fn rate_set(&self) -> Result<RateSet> {
        let distinct = self.distinct_rows()?;
        let mut rows = Vec::new();
        for stage in 0..=self.last_stage() {
            for keyed in &distinct {
                rows.push(self.rate_row(keyed, stage)?);
            }
        }
        let parts = self.table.parts.iter().map(|part| PartHeading {
            name: part.name.clone(),
            working: part.amount.working(),
        });
        Ok(RateSet {
            name: self.name.to_owned(),
            places: self.table.places,
            parts: parts.collect(),
            rows,
        })
    }

    fn rate_row(&self, keyed: &KeyedRow, stage: usize) -> Result<RateRow> {
        let at = keyed.row.in_stage(stage);
        let mut by_year = Vec::new();
        for year in self.figures.study().years.designed() {
            by_year.push(self.rate(at.in_year(year))?.rounded);
        }
        Ok(RateRow {
            keys: keyed.keys.clone(),
            stage,
            by_year,
            parts: if stage == 0 { self.parts(at)? } else { vec![] },
        })
    }

    /// The rows that get a rate, in the test year with no drought.
    fn rows(&self) -> Result<Vec<Coordinates>> {
        let table = self.table;
        chosen_rows(
            self.figures,
            table.over.as_deref(),
            table.only_where.as_ref(),
            Coordinates::of_year(self.figures.study().years.test),
            &table.place,
        )
    }

    /// One row for each rate. Rows with the same keys share a rate, so they must agree on it.
    fn distinct_rows(&self) -> Result<Vec<KeyedRow>> {
        let mut distinct: Vec<KeyedRow> = Vec::new();
        for row in self.rows()? {
            let keys = self.keys_of(row)?;
            let Some(first) = distinct.iter().find(|it| self.are_alike(&it.keys, &keys)) else {
                distinct.push(KeyedRow { keys, row });
                continue;
            };
            if !self.always_agree(first.row, row)? {
                let error = error!(
                    "two rows give different rates for [{}]; add a key to by, or a where",
                    list(&keys)
                );
                return Err(error.at(&self.table.place));
            }
        }
        Ok(distinct)
    }

    /// Whether two rows come to the same rate in every year and stage.
    fn always_agree(&self, first: Coordinates, second: Coordinates) -> Result<bool> {
        for year in self.figures.study().years.designed() {
            for stage in 0..=self.last_stage() {
                let one = self.rate(first.in_year(year).in_stage(stage))?.exact;
                let other = self.rate(second.in_year(year).in_stage(stage))?.exact;
                if one.nearest(AGREEMENT_PLACES) != other.nearest(AGREEMENT_PLACES) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The last drought stage that has rates of its own.
    fn last_stage(&self) -> usize {
        match self.table.drought {
            Some(_) => self.figures.study().stages,
            None => 0,
        }
    }

    fn keys_of(&self, row: Coordinates) -> Result<Vec<String>> {
        let mut keys = Vec::new();
        for name in &self.table.by {
            let Some(key) = self.figures.tables().key(name, row) else {
                let error = error!("{name} is not a key of the table that these rates are over");
                return Err(error.at(&self.table.place));
            };
            keys.push(key.to_owned());
        }
        Ok(keys)
    }

    fn are_alike(&self, keys: &[String], others: &[String]) -> bool {
        let mut names = self.table.by.iter().enumerate();
        names.all(|(index, name)| {
            canonical_key(name, &keys[index]) == canonical_key(name, &others[index])
        })
    }

    fn parts(&self, at: Coordinates) -> Result<Vec<Ratio>> {
        let parts = self.table.parts.iter();
        parts
            .map(|part| self.figures.value(&part.amount, at))
            .collect()
    }

    fn sum_of_parts(&self, at: Coordinates) -> Result<Ratio> {
        Ok(self.parts(at)?.iter().sum())
    }

    fn rate(&self, at: Coordinates) -> Result<DesignedRate> {
        let name = format!("the rate {}", self.name);
        let place = &self.table.place;
        self.figures.memo().remember(&name, at, place, || {
            if at.year < self.figures.study().years.test {
                return Err(error!("there is no rate before the test year").at(place));
            }
            if at.stage > 0 {
                return self.drought_rate(at);
            }
            Ok(self.round(self.normal_rate(at)?, self.table.rounding))
        })
    }

    /// The unrounded rate with no drought.
    fn normal_rate(&self, at: Coordinates) -> Result<Ratio> {
        if at.year == self.figures.study().years.test {
            return self.sum_of_parts(at);
        }
        let last_year = at.in_year(at.year - 1);
        match self.table.later {
            LaterYears::Recost => self.sum_of_parts(at),
            LaterYears::Hold => Ok(self.rate(last_year)?.exact),
            LaterYears::Escalate => self.escalate(&self.rate(last_year)?.exact, at),
            LaterYears::EscalateRounded => self.escalate(&self.rate(last_year)?.rounded, at),
        }
    }

    /// Raises last year's rate by the increase on itself and on the charge that it passes through.
    fn escalate(&self, last_rate: &Ratio, at: Coordinates) -> Result<Ratio> {
        let last_year = at.in_year(at.year - 1);
        let pass_through = self.table.pass_through.as_ref();
        let flat_charge = self.figures.value_or_zero(pass_through, last_year)?;
        let increase = self.fraction_of("increase_percent", at)?;
        Ok(last_rate + (last_rate + flat_charge) * increase)
    }

    fn drought_rate(&self, at: Coordinates) -> Result<DesignedRate> {
        let rounding = self.table.rounding;
        match self.table.drought {
            None => Ok(self.round(self.rate(at.without_drought())?.exact, rounding)),
            Some(DroughtMethod::Recost) => Ok(self.round(self.sum_of_parts(at)?, rounding)),
            Some(DroughtMethod::Percentage) => {
                let normal = self.rate(at.without_drought())?.rounded;
                let raised = normal * (Ratio::ONE + self.fraction_of("drought_percent", at)?);
                // The table's own rounding has been applied once, to the normal rate.
                Ok(self.round(raised, Rounding::HalfAwayFromZero))
            }
        }
    }

    /// A percentage of the whole utility, as a fraction.
    fn fraction_of(&self, name: &str, at: Coordinates) -> Result<Ratio> {
        let percent = self.figures.named(name, at.overall(), &self.table.place)?;
        Ok(percent.percent())
    }

    fn round(&self, exact: Ratio, rounding: Rounding) -> DesignedRate {
        DesignedRate {
            rounded: exact.round(self.table.places, rounding),
            exact,
        }
    }
}
