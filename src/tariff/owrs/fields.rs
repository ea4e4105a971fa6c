//! The fields of one customer class, and how a name in a formula finds one.

use super::yaml::{Yaml, YamlMap};
use crate::error::{Context, Result};
use crate::tariff::formula::Syntax;
use crate::units::Ratio;
use crate::words::{closest, fold};

/// The column of the read that OWRS formulas take the use from, whatever the file's unit.
pub(super) const USAGE_COLUMN: &str = "usage_ccf";

/// A name that holds one of these is a field's, and never a column of the read.
const FIELD_WORDS: [&str; 6] = [
    "charge",
    "flat_rate",
    "tier_starts",
    "tier_prices",
    "gpcd",
    "landscape_factor",
];
/// These are fields too, though a longer name with one in it may be a column.
const BUDGET_FIELDS: [&str; 3] = ["budget", "indoor", "outdoor"];

#[derive(Clone, Copy)]
pub(super) struct ClassField<'a> {
    pub name: &'a str,
    pub value: &'a Yaml,
}

/// The two ways in which OWRS gives the starts of tiers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TierStyle {
    /// A start is the first unit that is billed at the tier's price.
    Tiered,
    /// A start is where the tier before ends, and may be a share of the account's budget.
    Budget,
}

impl ClassField<'_> {
    /// The style of its tiers, if the field is a tiered charge.
    pub fn tier_style(self) -> Option<TierStyle> {
        match self.value.text()? {
            "Tiered" => Some(TierStyle::Tiered),
            "Budget" => Some(TierStyle::Budget),
            _ => None,
        }
    }

    /// Sewer charges have their own tiers and budget, in fields whose names begin with this.
    pub fn service_prefix(self) -> &'static str {
        if self.name.starts_with("sewer") {
            "sewer_"
        } else {
            ""
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct ClassFields<'a>(pub &'a YamlMap);

impl<'a> ClassFields<'a> {
    /// The field `name`, or else the field of that name with `_commodity` after it.
    pub fn get(self, name: &str) -> Option<ClassField<'a>> {
        let exact = self.0.get_key_value(name);
        let (name, value) = exact.or_else(|| self.0.get_key_value(&format!("{name}_commodity")))?;
        Some(ClassField { name, value })
    }

    /// Takes a name that no field has for a column of the read, unless it looks like a field's.
    pub fn check_is_column(self, name: &str, used_in: &Yaml) -> Result<()> {
        let lower_case = name.to_lowercase();
        let has_field_word = FIELD_WORDS.iter().any(|word| lower_case.contains(word));
        if has_field_word || BUDGET_FIELDS.contains(&name) {
            let error = used_in.fault(format!("{name} is used but never defined"));
            return Err(error.advising(self.advice_on_undefined(name)));
        }
        Ok(())
    }

    fn advice_on_undefined(self, name: &str) -> String {
        for field in self.0.keys() {
            if field.contains('-') && fold(field).ends_with(&fold(name)) {
                return format!("a hyphen reads as a subtraction, so rename the field {field}");
            }
        }
        match closest(name, self.0.keys()) {
            Some(field) => format!("define it, or write {field} if that is meant"),
            None => "define it".to_owned(),
        }
    }
}

/// Whether a value of this name is a water budget, each term of which is rounded to whole units.
pub(super) fn is_budget(name: &str) -> bool {
    name.contains("budget")
}

/// Parses a number or a formula. Its names are still those of OWRS.
pub(super) fn parse_formula(value: &Yaml) -> Result<Syntax> {
    let Some(text) = value.text() else {
        return Err(value.fault("expected a number or a formula"));
    };
    match Ratio::parse(text) {
        Some(number) => Ok(Syntax::Number(number)),
        None => Syntax::parse(text).at(&value.place()),
    }
}
