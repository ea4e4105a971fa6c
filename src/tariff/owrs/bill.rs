//! The `bill` formula of a customer class, as the charges of a schedule.
//!
//! Each field that the bill adds up becomes a line. Whatever else the formula does, such as a tax
//! on the whole, goes on the line `other`, so that the lines always come to the bill.

use std::mem;

use indexmap::IndexMap;

use super::fields::{ClassField, ClassFields, USAGE_COLUMN, is_budget, parse_formula};
use super::translation::{TranslatedCharge, TranslatedClass, TranslatedTier};
use super::translator::Translator;
use super::yaml::Yaml;
use crate::error::Result;
use crate::tariff::formula::{Operator, Syntax};
use crate::units::{Day, Ratio};

const OTHER_LINE: &str = "other";

/// Charges by the names of their fields.
type ChargesByField<'a> = IndexMap<&'a str, TranslatedCharge>;

/// `effective` is the first day of the file's rates, where the file is one of several. `terms`
/// counts the terms of the whole file.
pub(super) fn translate_class(
    class: &Yaml,
    effective: Option<Day>,
    terms: &mut usize,
) -> Result<TranslatedClass> {
    let Some(fields) = class.map() else {
        return Err(class.fault("the class has no fields"));
    };
    let Some(bill) = fields.get("bill") else {
        return Err(class.fault("the class has no bill field"));
    };
    let mut translator = Translator::new(ClassFields(fields), effective, terms);
    let charges = bill_charges(&mut translator, bill)?;
    Ok(TranslatedClass {
        charges,
        ..translator.class
    })
}

fn bill_charges(translator: &mut Translator, bill: &Yaml) -> Result<Vec<TranslatedCharge>> {
    let terms = BillTerms::of(bill, translator.fields)?;
    let mut lines = ChargesByField::new();
    for &field in &terms.fields {
        lines.insert(field.name, field_charge(translator, field)?);
    }
    let lines_name_tiers = !translator.named_tiers.is_empty();

    // The line `other` is the whole bill, less all that is on the other lines.
    let mut other = None;
    if !terms.is_whole_bill {
        let whole_bill = translator.name("bill", bill)?;
        other = Some(less_fields(translator, whole_bill, &lines));
    }
    // A formula can take the amount of a tiered charge only if the schedule lists that charge.
    let mut only_named = mem::take(&mut translator.named_tiers);
    only_named.retain(|name, _| !lines.contains_key(name));
    if !only_named.is_empty() {
        let before = other.unwrap_or(Syntax::Number(Ratio::ZERO));
        other = Some(less_fields(translator, before, &only_named));
    }

    let mut charges: Vec<TranslatedCharge> = lines.into_values().collect();
    charges.extend(only_named.into_values());
    if let Some(price) = other {
        let line = OTHER_LINE.to_owned();
        charges.push(TranslatedCharge::PerPeriod { line, price });
    }
    // A tiered charge must come before any line that takes its amount.
    if lines_name_tiers {
        charges.sort_by_key(|charge| !charge.is_tiered());
    }
    Ok(charges)
}

fn less_fields(translator: &Translator, mut amount: Syntax, charges: &ChargesByField) -> Syntax {
    for field in charges.keys() {
        let charged = Syntax::Name(translator.tariff_name(field));
        amount = Syntax::binary(Operator::Subtract, amount, charged);
    }
    amount
}

/// The fields that a bill adds up.
struct BillTerms<'a> {
    fields: Vec<ClassField<'a>>,
    /// Whether the bill is their sum and nothing more.
    is_whole_bill: bool,
}

impl<'a> BillTerms<'a> {
    fn of(bill: &Yaml, class: ClassFields<'a>) -> Result<Self> {
        let is_one_formula = bill.text().is_some();
        let mut terms = Self {
            fields: Vec::new(),
            is_whole_bill: is_one_formula,
        };
        if is_one_formula {
            terms.add(&parse_formula(bill)?, class);
        }
        Ok(terms)
    }

    fn add(&mut self, formula: &Syntax, class: ClassFields<'a>) {
        match formula {
            Syntax::Name(name) => match class.get(name) {
                Some(field) if !self.has(field) => self.fields.push(field),
                _ => self.is_whole_bill = false,
            },
            Syntax::Binary(Operator::Add, left, right) => {
                self.add(left, class);
                self.add(right, class);
            }
            // In `1.1 * (a + b)`, the sum still gives the lines, and the tax is left over.
            Syntax::Binary(Operator::Multiply, left, right) => {
                self.is_whole_bill = false;
                if may_hold_sum(left) {
                    self.add(left, class);
                } else if may_hold_sum(right) {
                    self.add(right, class);
                }
            }
            _ => self.is_whole_bill = false,
        }
    }

    fn has(&self, field: ClassField) -> bool {
        self.fields.iter().any(|added| added.name == field.name)
    }
}

fn may_hold_sum(factor: &Syntax) -> bool {
    matches!(
        factor,
        Syntax::Binary(Operator::Add | Operator::Multiply, ..)
    )
}

/// The charge for one field that the bill adds up.
fn field_charge(translator: &mut Translator, field: ClassField) -> Result<TranslatedCharge> {
    if let Some(style) = field.tier_style() {
        return translator.tiered_charge(field, style);
    }
    let line = line_name(field.name);
    let Some(unit_price) = price_on_use(field, translator.fields)? else {
        let price = translator.name(field.name, field.value)?;
        return Ok(TranslatedCharge::PerPeriod { line, price });
    };
    let price = translator.formula(&unit_price, field.value)?;
    // A uniform rate for water is written as one tier, so that the outputs report its use.
    if field.name == "commodity_charge" {
        return Ok(TranslatedCharge::Tiered {
            name: translator.tariff_name(field.name),
            tiers: vec![TranslatedTier { limit: None, price }],
        });
    }
    Ok(TranslatedCharge::PerUnitOfUse { line, price })
}

fn line_name(field: &str) -> String {
    let name = field.to_lowercase();
    if name == "service_charge" {
        return "fixed".to_owned();
    }
    let is_taken = name.ends_with("_ccf") || ["total", "rounding", OTHER_LINE].contains(&&*name);
    if is_taken {
        return name + "_charge";
    }
    name
}

/// The other factor, if the field is the use times something.
fn price_on_use(field: ClassField, class: ClassFields) -> Result<Option<Syntax>> {
    if field.value.text().is_none() {
        return Ok(None);
    }
    let Syntax::Binary(Operator::Multiply, left, right) = parse_formula(field.value)? else {
        return Ok(None);
    };
    // A budget is rounded as a whole, so it has no price for each unit.
    if is_budget(field.name) {
        return Ok(None);
    }
    if is_use(&right, class) {
        return Ok(Some(*left));
    }
    Ok(is_use(&left, class).then_some(*right))
}

fn is_use(factor: &Syntax, class: ClassFields) -> bool {
    let names_use = matches!(factor, Syntax::Name(name) if name == USAGE_COLUMN);
    names_use && class.get(USAGE_COLUMN).is_none()
}
