//! The exact value of a formula for one read, during one part of its period.

use std::borrow::Cow;

use indexmap::IndexSet;
use smallvec::SmallVec;

use super::formula::{Expr, KeySource, Kind, Lookup, LookupRow, Operator};
use super::handle::Tariff;
use super::model::{Adjustment, AdjustmentKind, Formula, Per, Schedule, Scope, Terms, Value};
use super::postings::Postings;
use crate::error::{Setting, message};
use crate::rejection::{Reason, Rejection};
use crate::units::{Day, Ratio};
use crate::words::{list, quote};

/// Formulas that square one another could otherwise fill the memory.
const MAX_NUMBER_BITS: u64 = 2048;

/// A read's keys for one table. Few tables have more than four, so these stay off the heap.
type ReadKeys<'a> = SmallVec<[Cow<'a, str>; 4]>;

/// All that a formula can ask about a read during one part of its period.
pub(crate) struct Facts<'a> {
    pub tariff: &'a Tariff,
    pub postings: &'a Postings,
    /// The read's value for each of the tariff's attributes, where it has one.
    pub attributes: &'a [Option<Value>],
    /// The use of the whole period, in the tariff's unit.
    pub usage: Option<Ratio>,
    /// The days of the whole period.
    pub days: i32,
    /// What an irregular period multiplies fixed charges and tier limits by.
    pub proration: Ratio,
    /// The day whose rates are used.
    pub rates_day: Day,
    /// The day whose postings are used, apart from the weather.
    pub postings_day: Day,
    /// A day of the read's own period, which decides the season and the weather.
    pub own_day: Day,
}

impl<'a> Facts<'a> {
    /// The use, for a charge that cannot do without it.
    pub fn usage(&self) -> Result<Ratio, Rejection> {
        self.usage.clone().ok_or_else(|| {
            Reason::MissingUse.because("the use is missing, and this schedule charges for it")
        })
    }

    /// The value that was posted for this read, without regard to the posting's default.
    pub fn posted(&self, index: usize) -> Option<&'a Ratio> {
        self.postings.on(index, self.posting_day(index))
    }

    fn posting_day(&self, index: usize) -> Day {
        if self.tariff.postings[index].is_weather {
            self.own_day
        } else {
            self.postings_day
        }
    }

    fn posting(&self, index: usize, default: Option<&Expr>) -> Result<Ratio, Rejection> {
        if let Some(value) = self.posted(index) {
            return Ok(value.clone());
        }
        if let Some(default) = default {
            return default.value(self);
        }
        let name = &self.tariff.postings[index].name;
        let day = self.posting_day(index);
        Err(Reason::MissingPosting.because(message![
            format!("{name} has no value for {day}; give it with "),
            Setting::Postings,
            " or ",
            Setting::Set,
        ]))
    }

    fn attribute(&self, index: usize) -> Result<&'a Value, Rejection> {
        let attribute = &self.tariff.attributes[index];
        let own = self.attributes[index].as_ref();
        let value = own.or(attribute.default.as_ref());
        value.ok_or_else(|| missing_attribute(&attribute.name))
    }

    fn attribute_as_number(&self, index: usize) -> Result<Ratio, Rejection> {
        let value = self.attribute(index)?;
        value.number().ok_or_else(|| {
            let name = &self.tariff.attributes[index].name;
            let found = quote(&value.key());
            Reason::BadAttribute.because(format!("{name} is {found}, where a number is needed"))
        })
    }

    fn key(&self, source: &KeySource) -> Result<Cow<'a, str>, Rejection> {
        Ok(match source {
            KeySource::Attribute(index) => self.attribute(*index)?.key(),
            KeySource::Season => self.tariff.seasons.on(self.own_day).into(),
            KeySource::Number(expr) => expr.value(self)?.to_string().into(),
        })
    }
}

fn missing_attribute(name: &str) -> Rejection {
    Reason::MissingAttribute.because(message![
        format!("{name} is missing; give it in the reads, in "),
        Setting::Accounts,
        " or with ",
        Setting::Default.with([name, "VALUE"]),
    ])
}

impl Expr {
    pub fn value(&self, facts: &Facts) -> Result<Ratio, Rejection> {
        match self.kind() {
            Kind::Number(number) => Ok(number.clone()),
            Kind::Attribute { index, .. } => facts.attribute_as_number(*index),
            Kind::Posting { index, default } => facts.posting(*index, default.as_ref()),
            Kind::Usage => facts.usage(),
            Kind::Days => Ok(facts.days.into()),
            Kind::Proration => Ok(facts.proration.clone()),
            Kind::InForce(days) => Ok(days.contains(&facts.rates_day).into()),
            Kind::Lookup(lookup) => lookup.cell(facts)?.value(facts),
            Kind::Is(source, key) => Ok((facts.key(source)? == key.as_str()).into()),
            Kind::Binary(operator, left, right) => {
                calculate(*operator, left.value(facts)?, right.value(facts)?)
            }
            Kind::If(condition, then, otherwise) => {
                if condition.holds(facts)? {
                    then.value(facts)
                } else {
                    otherwise.value(facts)
                }
            }
            Kind::Round(rounding, places, value) => {
                Ok(value.value(facts)?.round(*places, *rounding))
            }
        }
    }

    /// Whether it is true as a condition, which any value but zero is.
    pub fn holds(&self, facts: &Facts) -> Result<bool, Rejection> {
        Ok(!self.value(facts)?.is_zero())
    }
}

fn calculate(operator: Operator, left: Ratio, right: Ratio) -> Result<Ratio, Rejection> {
    let Some(value) = operator.apply(left, right) else {
        let words = "a formula divides by zero; check the attributes and postings";
        return Err(Reason::Arithmetic.because(words));
    };
    if value.bits() > MAX_NUMBER_BITS {
        return Err(Rejection::too_large());
    }
    Ok(value)
}

impl Lookup {
    /// The cell that holds for these facts.
    pub fn cell(&self, facts: &Facts) -> Result<&Expr, Rejection> {
        let mut keys = ReadKeys::new();
        for source in self.key_sources() {
            keys.push(facts.key(source)?);
        }
        let Some(row) = self.rows.iter().find(|row| row.matches(&keys)) else {
            return Err(self.no_row(&keys));
        };
        let column = self.column_on(facts.rates_day);
        let cell = column.and_then(|column| row.cells[column].as_ref());
        cell.ok_or_else(|| self.no_cell(&keys, facts.rates_day))
    }

    /// The column in force on a day. There is none before the table's first date.
    fn column_on(&self, day: Day) -> Option<usize> {
        if self.effective.is_empty() {
            return Some(0);
        }
        let columns_begun = self.effective.partition_point(|&first| first <= day);
        columns_begun.checked_sub(1)
    }

    fn no_cell(&self, keys: &[Cow<str>], day: Day) -> Rejection {
        let mut words = self.has_no_rate_for(keys);
        if !self.effective.is_empty() {
            words += &format!(" on {day}");
        }
        Reason::NoRate.because(words + "; correct the read or add the rate")
    }

    /// Where one key is in no row at all, the rejection lists those that are.
    fn no_row(&self, keys: &[Cow<str>]) -> Rejection {
        let words = self.has_no_rate_for(keys);
        for (position, key) in keys.iter().enumerate() {
            if self.keys_listed_at(position).all(|listed| listed != key) {
                let listed: IndexSet<&str> = self.keys_listed_at(position).collect();
                return Reason::NoRate.because(format!("{words}; it lists {}", list(listed)));
            }
        }
        Reason::NoRate.because(words + "; correct the read or add the rate")
    }

    fn keys_listed_at(&self, position: usize) -> impl Iterator<Item = &str> {
        let rows = self.rows.iter();
        rows.filter_map(move |row| row.keys[position].as_deref())
    }

    fn has_no_rate_for(&self, keys: &[Cow<str>]) -> String {
        let table = &self.table;
        if keys.is_empty() {
            return format!("the table {table} has no rate");
        }
        let names = self.keys.iter().map(|(name, _)| name);
        let named_keys = names
            .zip(keys)
            .map(|(name, key)| format!("{name} {}", quote(key)));
        format!("the table {table} has no rate for {}", list(named_keys))
    }
}

impl LookupRow {
    fn matches(&self, keys: &[Cow<str>]) -> bool {
        let mut pairs = self.keys.iter().zip(keys);
        pairs.all(|(listed, key)| listed.as_ref().is_none_or(|listed| listed == key))
    }
}

impl Formula {
    /// What an irregular period multiplies this limit or fixed amount by.
    pub fn proration(&self, facts: &Facts) -> Ratio {
        if self.reads_days {
            return Ratio::ONE;
        }
        facts.proration.clone()
    }

    pub fn value(&self, facts: &Facts) -> Result<Ratio, Rejection> {
        self.expr.value(facts)
    }
}

impl Scope {
    /// Whether it covers the day of the rates, and its condition holds.
    pub fn applies(&self, facts: &Facts) -> Result<bool, Rejection> {
        if !self.covers(facts.rates_day) {
            return Ok(false);
        }
        match &self.when {
            Some(condition) => condition.expr.holds(facts),
            None => Ok(true),
        }
    }
}

impl Schedule {
    /// Fails if the tariff turns the read away.
    pub fn refuse(&self, facts: &Facts) -> Result<(), Rejection> {
        for refusal in &self.refusals {
            if refusal.scope.applies(facts)? {
                return Err(Reason::RefusedByTariff.because(&refusal.because));
            }
        }
        Ok(())
    }
}

impl Per {
    /// How many periods, bills or days a read pays `price` for.
    pub fn count(self, price: &Formula, quantity: Option<&Formula>, facts: &Facts) -> Ratio {
        match self {
            Self::Period if quantity.is_some_and(|quantity| quantity.reads_days) => Ratio::ONE,
            Self::Period => price.proration(facts),
            Self::Bill => Ratio::ONE,
            Self::Day => facts.days.into(),
        }
    }
}

impl Adjustment {
    /// Its terms, where its formula came to `value`.
    pub fn terms(&self, value: Ratio, facts: &Facts) -> Terms {
        match self.kind {
            AdjustmentKind::Percent => Terms {
                dollars: Ratio::ZERO,
                rate: value.percent(),
            },
            // Either one is the difference between its own dollars and the base.
            AdjustmentKind::Minimum | AdjustmentKind::Cap => Terms {
                dollars: value * self.value.proration(facts),
                rate: -&Ratio::ONE,
            },
        }
    }
}
