//! Turns the fields of one customer class into formulas, tables and tiers, as they are named.

use indexmap::IndexMap;

use super::fields::{ClassField, ClassFields, TierStyle, USAGE_COLUMN, is_budget, parse_formula};
use super::keyed::KeyedField;
use super::tier_lists::TierLists;
use super::translation::{
    TIER_COLUMN, TranslatedCharge, TranslatedClass, TranslatedRow, TranslatedTable, TranslatedTier,
};
use super::yaml::Yaml;
use crate::error::{Error, Result};
use crate::tariff::formula::{Operator, Syntax};
use crate::units::{Day, Ratio, Rounding};

/// Fields that name other fields, one inside another. It is below what a tariff may have.
const MAX_FIELD_NESTING: usize = 24;
/// The terms of all the formulas of one file. No tariff may have more.
const MAX_TERMS: usize = 1_000_000;

/// The limit or the price of each tier for one row of keys, with `None` where there is no rate.
type TierValues = Vec<Option<Syntax>>;

pub(super) struct Translator<'a> {
    pub fields: ClassFields<'a>,
    /// The first day of the file's rates, where it is one of several.
    effective: Option<Day>,
    /// The formulas, tables and columns so far. The charges are left to the caller.
    pub class: TranslatedClass,
    /// The tiered charges whose amounts a formula takes, by their fields' names.
    pub named_tiers: IndexMap<&'a str, TranslatedCharge>,
    /// The fields that are being translated, outermost first.
    open_fields: Vec<&'a str>,
    /// How many terms of the file, in any class, have been translated.
    terms: &'a mut usize,
}

impl<'a> Translator<'a> {
    pub fn new(fields: ClassFields<'a>, effective: Option<Day>, terms: &'a mut usize) -> Self {
        Self {
            fields,
            effective,
            class: TranslatedClass::default(),
            named_tiers: IndexMap::new(),
            open_fields: Vec::new(),
            terms,
        }
    }

    /// A field's name in the tariff. The years of a class share a schedule, so each adds its date.
    pub fn tariff_name(&self, field: &str) -> String {
        // Our formulas keep the word `usage` for the use.
        let name = if field == "usage" {
            "usage_field"
        } else {
            field
        };
        match self.effective {
            Some(day) => format!("{name}_{}", day.to_string().replace('-', "_")),
            None => name.to_owned(),
        }
    }

    /// The same arithmetic with the tariff's names. The fields that it names are translated too.
    pub fn formula(&mut self, formula: &Syntax, written_in: &Yaml) -> Result<Syntax> {
        *self.terms += 1;
        if *self.terms > MAX_TERMS {
            return Err(written_in.fault(format!(
                "the file's formulas come to more than the limit of {MAX_TERMS} terms"
            )));
        }
        match formula {
            Syntax::Number(_) => Ok(formula.clone()),
            Syntax::Name(name) => self.name(name, written_in),
            Syntax::Binary(operator, left, right) if !operator.is_comparison() => {
                let left = self.formula(left, written_in)?;
                let right = self.formula(right, written_in)?;
                Ok(Syntax::binary(*operator, left, right))
            }
            other => {
                Err(written_in.fault(format!("{other} is not arithmetic on numbers and names")))
            }
        }
    }

    /// What a name stands for: a field, which is translated once, or else a column of the read.
    pub fn name(&mut self, name: &str, used_in: &Yaml) -> Result<Syntax> {
        let Some(field) = self.fields.get(name) else {
            return self.column(name, used_in);
        };
        if self.open_fields.contains(&field.name) || self.open_fields.len() > MAX_FIELD_NESTING {
            return Err(used_in.fault(format!(
                "the fields loop or nest too deep: {} -> {}",
                self.open_fields.join(" -> "),
                field.name
            )));
        }
        if !self.is_translated(field) {
            self.open_fields.push(field.name);
            self.translate_field(field)?;
            self.open_fields.pop();
        }
        Ok(Syntax::Name(self.tariff_name(field.name)))
    }

    fn column(&mut self, name: &str, used_in: &Yaml) -> Result<Syntax> {
        if name == USAGE_COLUMN {
            return Ok(Syntax::Name("usage".to_owned()));
        }
        self.fields.check_is_column(name, used_in)?;
        self.class.number_columns.push(name.to_owned());
        Ok(Syntax::Name(name.to_owned()))
    }

    fn is_translated(&self, field: ClassField) -> bool {
        let name = self.tariff_name(field.name);
        self.class.formulas.contains_key(&name)
            || self.class.tables.contains_key(&name)
            || self.named_tiers.contains_key(field.name)
    }

    /// A field becomes a tiered charge, a table if it depends on the read, or else a formula.
    fn translate_field(&mut self, field: ClassField<'a>) -> Result<()> {
        if let Some(style) = field.tier_style() {
            let charge = self.tiered_charge(field, style)?;
            self.named_tiers.insert(field.name, charge);
            return Ok(());
        }
        let name = self.tariff_name(field.name);
        if field.value.map().is_none() {
            let formula = self.value(field.name, field.value)?;
            self.class.formulas.insert(name, formula);
            return Ok(());
        }
        let keyed = KeyedField::read(field)?;
        let mut rows = Vec::new();
        for row in keyed.rows {
            rows.push(TranslatedRow {
                keys: row.keys,
                value: Some(self.value(field.name, row.value)?),
            });
        }
        let table = TranslatedTable { by: keyed.by, rows };
        self.class.tables.insert(name, table);
        Ok(())
    }

    /// One number or formula, which may stand alone in a list. `name` says what it is the value of.
    fn value(&mut self, name: &str, value: &Yaml) -> Result<Syntax> {
        let [value] = value.items() else {
            return Err(value.fault(format!("{name} is a list, where one number is needed")));
        };
        let formula = self.formula(&parse_formula(value)?, value)?;
        if is_budget(name) {
            return Ok(round_each_term(formula));
        }
        Ok(formula)
    }
}

/// Tiers.
impl Translator<'_> {
    pub fn tiered_charge(
        &mut self,
        field: ClassField,
        style: TierStyle,
    ) -> Result<TranslatedCharge> {
        let lists = TierLists::read(self.fields, field)?;
        let limit_rows = self.limit_rows(field, style, &lists)?;
        let price_rows = self.price_rows(&lists)?;
        if price_rows.is_empty() {
            return Err(no_priced_tiers(field));
        }
        let name = field.name;
        let limits = self.by_tier(&format!("{name}_limit"), lists.starts, limit_rows);
        let prices = self.by_tier(&format!("{name}_price"), lists.prices, price_rows);

        let limits = limits.into_iter().map(Some).chain([None]);
        let tiers = limits
            .zip(prices)
            .map(|(limit, price)| TranslatedTier { limit, price });
        Ok(TranslatedCharge::Tiered {
            name: self.tariff_name(name),
            tiers: tiers.collect(),
        })
    }

    /// The limits for each row of starts. A faulty row has no rates, and so rejects only the reads
    /// that meet it. The whole class fails only if no row is sound.
    fn limit_rows(
        &mut self,
        field: ClassField,
        style: TierStyle,
        lists: &TierLists,
    ) -> Result<Vec<TierValues>> {
        let limit_count = lists.tier_count.saturating_sub(1);
        let mut rows = Vec::new();
        let mut faults = Vec::new();
        for (row, starts) in lists.starts.rows.iter().enumerate() {
            let mut limits = Vec::new();
            // The first tier starts at no use, whatever the file says.
            for start in starts.value.items().iter().skip(1) {
                limits.push(match style {
                    TierStyle::Tiered => self.limit_before_first_unit(start)?,
                    TierStyle::Budget => self.limit_of_budget(start, field)?,
                });
            }
            if let Err(fault) = lists.check_row(row, &limits) {
                faults.push(fault);
                rows.push(vec![None; limit_count]);
                continue;
            }
            // A row with fewer tiers than the others never leaves its last one.
            limits.resize(limit_count, Syntax::Name("unlimited".to_owned()));
            rows.push(limits.into_iter().map(Some).collect());
        }
        if faults.len() == rows.len() {
            return Err(faults.pop().unwrap_or_else(|| no_priced_tiers(field)));
        }
        Ok(rows)
    }

    /// A start is the first unit at its price, so the tier before it ends one unit earlier.
    fn limit_before_first_unit(&mut self, start: &Yaml) -> Result<Syntax> {
        if percentage(start).is_some() {
            return Err(start.fault(
                "percent tier starts need a Budget charge, and have no budget to refer to here",
            ));
        }
        Ok(match self.value("a tier's start", start)? {
            Syntax::Number(first) => Syntax::Number((first - Ratio::ONE).max(Ratio::ZERO)),
            first => Syntax::binary(Operator::Subtract, first, Syntax::Number(Ratio::ONE)),
        })
    }

    /// A start is where the tier before it ends. A part of the budget is rounded to whole units.
    fn limit_of_budget(&mut self, start: &Yaml, charge: ClassField) -> Result<Syntax> {
        if let Some(percent) = percentage(start) {
            let share = Syntax::Number(percent.percent());
            let budget = self.name(&format!("{}budget", charge.service_prefix()), start)?;
            return Ok(whole_units(Syntax::binary(
                Operator::Multiply,
                share,
                budget,
            )));
        }
        let limit = self.value("a tier's start", start)?;
        if matches!(start.text(), Some("indoor" | "outdoor")) {
            return Ok(whole_units(limit));
        }
        Ok(limit)
    }

    fn price_rows(&mut self, lists: &TierLists) -> Result<Vec<TierValues>> {
        let mut rows = Vec::new();
        for row in &lists.prices.rows {
            let mut prices = TierValues::new();
            for price in row.value.items() {
                prices.push(Some(self.value("a tier's price", price)?));
            }
            // A row with fewer tiers than the others repeats its last price.
            if let Some(last) = prices.last().cloned() {
                prices.resize(lists.tier_count, last);
            }
            rows.push(prices);
        }
        Ok(rows)
    }

    /// A formula for each tier: its value, or the name of a new table where that depends on the
    /// read. `values` has an item for each row of `keyed`, and is not empty.
    fn by_tier(
        &mut self,
        name: &str,
        keyed: KeyedField,
        mut values: Vec<TierValues>,
    ) -> Vec<Syntax> {
        let tier_count = values[0].len();
        if keyed.by.is_empty() || tier_count == 0 {
            return values.swap_remove(0).into_iter().flatten().collect();
        }
        let name = self.tariff_name(name);
        let table = table_by_tier(keyed, values);
        self.class.tables.insert(name.clone(), table);
        vec![Syntax::Name(name); tier_count]
    }
}

/// A table with the keys of `keyed`, and the number of the tier as one more key.
fn table_by_tier(keyed: KeyedField, values: Vec<TierValues>) -> TranslatedTable {
    let mut by = keyed.by;
    by.push(TIER_COLUMN.to_owned());
    let mut rows = Vec::new();
    for (row, tier_values) in keyed.rows.into_iter().zip(values) {
        for (number, value) in (1_usize..).zip(tier_values) {
            let mut keys = row.keys.clone();
            keys.push(number.to_string());
            rows.push(TranslatedRow { keys, value });
        }
    }
    TranslatedTable { by, rows }
}

fn no_priced_tiers(charge: ClassField) -> Error {
    let ClassField { name, value } = charge;
    value.fault(format!("no tier starts of {name} have prices"))
}

/// The number in a start such as `150%`.
fn percentage(start: &Yaml) -> Option<Ratio> {
    Ratio::parse(start.text()?.strip_suffix('%')?.trim())
}

/// OWRS rounds halves to even.
fn whole_units(formula: Syntax) -> Syntax {
    Syntax::Round(Rounding::HalfEven, 0, Box::new(formula))
}

fn round_each_term(formula: Syntax) -> Syntax {
    match formula {
        Syntax::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => {
            Syntax::binary(operator, round_each_term(*left), round_each_term(*right))
        }
        term => whole_units(term),
    }
}
