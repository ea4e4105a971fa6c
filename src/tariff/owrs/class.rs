//! One OWRS customer class as the charges, formulas and tables of a schedule.

use indexmap::IndexMap;

use super::keyed::Keyed;
use super::yaml::Yaml;
use crate::error::{Result, bail, error};
use crate::tariff::formula::{Operator, Syntax};
use crate::units::{Ratio, Rounding};
use crate::words::{closest, fold};

const MAX_CHAIN: usize = 24;
/// A name that holds one of these is a field that was left out, not a column of the read.
const FIELD_WORDS: [&str; 6] = [
    "charge",
    "flat_rate",
    "tier_starts",
    "tier_prices",
    "gpcd",
    "landscape_factor",
];

/// What a class comes to. Only the fields that its `bill` reaches are in it.
#[derive(Default)]
pub(super) struct Translation {
    pub charges: Vec<Charge>,
    pub formulas: IndexMap<String, Syntax>,
    pub tables: IndexMap<String, Table>,
    /// The columns of the read that formulas do arithmetic on.
    pub numbers: Vec<String>,
}

pub(super) struct Table {
    pub by: Vec<String>,
    /// `None` where there is no rate.
    pub rows: Vec<(Vec<String>, Option<Syntax>)>,
}

pub(super) enum Charge {
    Priced {
        line: String,
        per: &'static str,
        price: Syntax,
    },
    /// Each tier's limit, which the last lacks, and its price.
    Tiers {
        name: String,
        tiers: Vec<(Option<Syntax>, Syntax)>,
    },
}

pub(super) struct Translator<'a> {
    fields: &'a IndexMap<String, Yaml>,
    /// Tells one year's names from another's.
    suffix: &'a str,
    done: Translation,
    tiered: IndexMap<String, Charge>,
    chain: Vec<&'a str>,
    /// Whether a formula takes the amount of a tiered charge, which must then be listed before it.
    names_tiers: bool,
}

impl<'a> Translator<'a> {
    pub fn translate(class: &'a Yaml, suffix: &'a str) -> Result<Translation> {
        let fields = class
            .map()
            .ok_or_else(|| error!("line {}: the class has no fields", class.line))?;
        let bill = fields
            .get("bill")
            .ok_or_else(|| error!("line {}: the class has no bill field", class.line))?;
        let mut translator = Self {
            fields,
            suffix,
            done: Translation::default(),
            tiered: IndexMap::new(),
            chain: Vec::new(),
            names_tiers: false,
        };
        translator.bill(bill)?;
        Ok(translator.done)
    }

    /// A line for each field that the bill adds up, and one for whatever else it does.
    fn bill(&mut self, bill: &'a Yaml) -> Result<()> {
        let formula = bill.text().map(|_| parse(bill)).transpose()?;
        let (mut terms, mut is_plain_sum) = (Vec::new(), formula.is_some());
        formula
            .iter()
            .for_each(|formula| added_names(formula, &mut terms, &mut is_plain_sum));
        let mut lines: IndexMap<&str, Charge> = IndexMap::new();
        for term in terms {
            match self.field(term) {
                Some((name, field)) if !lines.contains_key(name) => {
                    _ = lines.insert(name, self.charge(name, field)?)
                }
                _ => is_plain_sum = false,
            }
        }
        let lines_name_tiers = self.names_tiers;
        let mut rest = if is_plain_sum {
            None
        } else {
            Some(self.name("bill", bill.line)?)
        };
        let unlisted: Vec<(String, Charge)> = std::mem::take(&mut self.tiered)
            .into_iter()
            .filter(|(name, _)| !lines.contains_key(name.as_str()))
            .collect();
        if rest.is_none() && !unlisted.is_empty() {
            rest = Some(Syntax::Number(Ratio::ZERO));
        }
        let counted = lines
            .keys()
            .filter(|_| !is_plain_sum)
            .map(|name| (*name).to_owned())
            .chain(unlisted.iter().map(|(name, _)| name.clone()));
        for name in counted.collect::<Vec<_>>() {
            let amount = Syntax::Name(self.renamed(&name));
            rest = rest.map(|rest| Syntax::binary(Operator::Subtract, rest, amount));
        }
        let other = rest.map(|price| Charge::Priced {
            line: "other".to_owned(),
            per: "period",
            price,
        });
        self.done.charges = lines
            .into_values()
            .chain(unlisted.into_iter().map(|(_, charge)| charge))
            .chain(other)
            .collect();
        if lines_name_tiers {
            self.done
                .charges
                .sort_by_key(|charge| !matches!(charge, Charge::Tiers { .. }));
        }
        Ok(())
    }

    fn charge(&mut self, name: &'a str, field: &'a Yaml) -> Result<Charge> {
        if is_tiered(field) {
            return self.tiers(name, field);
        }
        let line = match name.to_lowercase() {
            line if line == "service_charge" => "fixed".to_owned(),
            line if line.ends_with("_ccf")
                || line == "total"
                || line == "rounding"
                || line == "other" =>
            {
                line + "_charge"
            }
            line => line,
        };
        let is_usage = |syntax: &Syntax| matches!(syntax, Syntax::Name(name) if name == "usage_ccf" && self.field(name).is_none());
        let price = match field.text().map(|_| parse(field)).transpose()? {
            Some(
                Syntax::Binary(Operator::Multiply, price, usage)
                | Syntax::Binary(Operator::Multiply, usage, price),
            ) if is_usage(&usage) && !name.contains("budget") => *price,
            _ => {
                return Ok(Charge::Priced {
                    line,
                    per: "period",
                    price: self.name(name, field.line)?,
                });
            }
        };
        let price = self.formula(&price, field.line)?;
        Ok(match name {
            "commodity_charge" => Charge::Tiers {
                name: self.renamed(name),
                tiers: vec![(None, price)],
            },
            _ => Charge::Priced {
                line,
                per: "usage",
                price,
            },
        })
    }

    fn field(&self, name: &str) -> Option<(&'a str, &'a Yaml)> {
        let found = self
            .fields
            .get_key_value(name)
            .or_else(|| self.fields.get_key_value(&format!("{name}_commodity")));
        found.map(|(name, field)| (name.as_str(), field))
    }

    fn renamed(&self, name: &str) -> String {
        format!(
            "{name}{}{}",
            if name == "usage" { "_field" } else { "" },
            self.suffix
        )
    }

    /// What a name in a formula stands for, with its field translated if it is one.
    fn name(&mut self, name: &str, line: usize) -> Result<Syntax> {
        let Some((name, field)) = self.field(name) else {
            return self.column(name, line);
        };
        let renamed = self.renamed(name);
        if self.chain.contains(&name) || self.chain.len() > MAX_CHAIN {
            bail!(
                "line {line}: the fields loop or nest too deep: {} -> {name}",
                self.chain.join(" -> ")
            );
        }
        self.names_tiers |= is_tiered(field);
        if self.done.formulas.contains_key(&renamed)
            || self.done.tables.contains_key(&renamed)
            || self.tiered.contains_key(name)
        {
            return Ok(Syntax::Name(renamed));
        }
        self.chain.push(name);
        if is_tiered(field) {
            let tiers = self.tiers(name, field)?;
            self.tiered.insert(name.to_owned(), tiers);
        } else {
            let Keyed { by, rows } = Keyed::of(name, field)?;
            let mut rows = rows
                .into_iter()
                .map(|(keys, value)| Ok((keys, Some(self.value(name, value)?))))
                .collect::<Result<Vec<_>>>()?;
            match by.is_empty().then(|| rows.pop()?.1).flatten() {
                Some(formula) => _ = self.done.formulas.insert(renamed.clone(), formula),
                None => _ = self.done.tables.insert(renamed.clone(), Table { by, rows }),
            }
        }
        self.chain.pop();
        Ok(Syntax::Name(renamed))
    }

    fn column(&mut self, name: &str, line: usize) -> Result<Syntax> {
        if name == "usage_ccf" {
            return Ok(Syntax::Name("usage".to_owned()));
        }
        if FIELD_WORDS
            .iter()
            .any(|word| name.to_lowercase().contains(word))
            || ["budget", "indoor", "outdoor"].contains(&name)
        {
            let hyphenated = self
                .fields
                .keys()
                .find(|field| field.contains('-') && fold(field).ends_with(&fold(name)));
            let advice = match (hyphenated, closest(name, self.fields.keys())) {
                (Some(field), _) => {
                    format!("a hyphen reads as a subtraction, so rename the field {field}")
                }
                (None, Some(field)) => format!("define it, or write {field} if that is meant"),
                (None, None) => "define it".to_owned(),
            };
            bail!("line {line}: {name} is used but never defined; {advice}");
        }
        self.done.numbers.push(name.to_owned());
        Ok(Syntax::Name(name.to_owned()))
    }

    fn formula(&mut self, formula: &Syntax, line: usize) -> Result<Syntax> {
        use Operator::{Add, Divide, Max, Min, Multiply, Subtract};
        match formula {
            Syntax::Number(_) => Ok(formula.clone()),
            Syntax::Name(name) => self.name(name, line),
            Syntax::Binary(
                operator @ (Add | Subtract | Multiply | Divide | Min | Max),
                left,
                right,
            ) => Ok(Syntax::binary(
                *operator,
                self.formula(left, line)?,
                self.formula(right, line)?,
            )),
            other => bail!("line {line}: {other} is not arithmetic on numbers and names"),
        }
    }

    fn value(&mut self, name: &str, value: &Yaml) -> Result<Syntax> {
        let [value] = value.items() else {
            bail!(
                "line {}: {name} is a list, where one number is needed",
                value.line
            )
        };
        let formula = self.formula(&parse(value)?, value.line)?;
        Ok(if name.contains("budget") {
            round_each_term(formula)
        } else {
            formula
        })
    }

    fn tiers(&mut self, name: &str, field: &Yaml) -> Result<Charge> {
        let kind = field.text().unwrap_or_default();
        let prefix = if name.starts_with("sewer") {
            "sewer_"
        } else {
            ""
        };
        let list = |what: &str| {
            let wanted = format!("{prefix}{what}");
            let drought = self
                .field(&format!("{wanted}_drought"))
                .filter(|_| name.contains("drought"));
            let missing = || {
                error!(
                    "line {}: {name} is {kind}, but the class has no {wanted}",
                    field.line
                )
            };
            drought
                .or_else(|| self.field(&wanted))
                .ok_or_else(missing)
                .and_then(|(name, field)| Keyed::of(name, field))
        };
        let (mut starts, mut prices) = (list("tier_starts")?, list("tier_prices")?);
        let lengths = || {
            starts
                .rows
                .iter()
                .chain(&prices.rows)
                .map(|(_, list)| list.items().len())
        };
        let count = lengths().max().unwrap_or(0);
        let is_uniform = lengths().all(|length| length == count);
        if !is_uniform {
            (starts, prices) = starts.join(&prices)?;
        }

        let (mut limit_rows, mut faults) = (Vec::new(), Vec::new());
        for (row, (_, list)) in starts.rows.iter().enumerate() {
            let priced = if is_uniform {
                count
            } else {
                prices.rows[row].1.items().len()
            };
            let limits = self.limits(list, kind == "Budget", prefix)?;
            let fault = check_limits(&limits, list.items().len(), priced).err();
            faults.extend(
                fault
                    .iter()
                    .map(|fault| error!("line {}: {fault}", list.line)),
            );
            let padded = limits
                .into_iter()
                .chain(std::iter::repeat(Syntax::Name("unlimited".to_owned())));
            limit_rows.push(
                padded
                    .take(count.max(1) - 1)
                    .map(|limit| fault.is_none().then_some(limit))
                    .collect(),
            );
        }
        if faults.len() == starts.rows.len() {
            return Err(faults.pop().unwrap_or_else(|| {
                error!("line {}: no tier starts of {name} have prices", field.line)
            }));
        }
        let mut price_rows = Vec::new();
        for (_, list) in &prices.rows {
            let padded = list
                .items()
                .iter()
                .chain(list.items().last().into_iter().cycle())
                .take(count);
            price_rows.push(
                padded
                    .map(|price| self.value("a tier's price", price).map(Some))
                    .collect::<Result<_>>()?,
            );
        }
        let limits = self
            .by_tier(&format!("{name}_limit"), starts, limit_rows)
            .into_iter()
            .map(Some)
            .chain([None]);
        Ok(Charge::Tiers {
            name: self.renamed(name),
            tiers: limits
                .zip(self.by_tier(&format!("{name}_price"), prices, price_rows))
                .collect(),
        })
    }

    /// Where each tier but the last ends.
    fn limits(&mut self, starts: &Yaml, is_budget: bool, prefix: &str) -> Result<Vec<Syntax>> {
        let whole = |formula| Syntax::Round(Rounding::HalfEven, 0, Box::new(formula));
        let limit = |start: &Yaml| {
            let percent = start
                .text()
                .and_then(|text| Ratio::parse(text.strip_suffix('%')?.trim()));
            Ok(match (percent, is_budget) {
                (Some(_), false) => bail!(
                    "line {}: percent tier starts need a Budget charge, and have no budget to refer to here",
                    start.line
                ),
                (Some(percent), true) => whole(Syntax::binary(
                    Operator::Multiply,
                    Syntax::Number(percent.percent()),
                    self.name(&format!("{prefix}budget"), start.line)?,
                )),
                (None, true) if matches!(start.text(), Some("indoor" | "outdoor")) => {
                    whole(self.value("a tier's start", start)?)
                }
                (None, true) => self.value("a tier's start", start)?,
                // A start is the first unit billed at its price, so the tier before ends one unit earlier.
                (None, false) => match self.value("a tier's start", start)? {
                    Syntax::Number(start) => Syntax::Number((start - Ratio::ONE).max(Ratio::ZERO)),
                    start => Syntax::binary(Operator::Subtract, start, Syntax::Number(Ratio::ONE)),
                },
            })
        };
        starts.items().iter().skip(1).map(limit).collect()
    }

    /// A formula for each tier: the value itself, or the name of a table where it depends on the read.
    fn by_tier(
        &mut self,
        name: &str,
        keyed: Keyed,
        mut values: Vec<Vec<Option<Syntax>>>,
    ) -> Vec<Syntax> {
        let tiers = values[0].len();
        if keyed.by.is_empty() || tiers == 0 {
            return values.swap_remove(0).into_iter().flatten().collect();
        }
        let numbered = |((keys, _), values): ((Vec<String>, _), Vec<_>)| {
            (1..).zip(values).map(move |(tier, value): (u32, _)| {
                ([keys.clone(), vec![tier.to_string()]].concat(), value)
            })
        };
        let rows = keyed
            .rows
            .into_iter()
            .zip(values)
            .flat_map(numbered)
            .collect();
        let name = self.renamed(name);
        self.done.tables.insert(
            name.clone(),
            Table {
                by: [keyed.by, vec!["tier".to_owned()]].concat(),
                rows,
            },
        );
        vec![Syntax::Name(name); tiers]
    }
}

fn is_tiered(field: &Yaml) -> bool {
    matches!(field.text(), Some("Tiered" | "Budget"))
}

fn parse(value: &Yaml) -> Result<Syntax> {
    let text = value
        .text()
        .ok_or_else(|| error!("line {}: expected a number or a formula", value.line))?;
    Ratio::parse(text)
        .map(Syntax::Number)
        .map_or_else(|| Syntax::parse(text), Ok)
        .map_err(|cause| error!("line {}: {cause}", value.line))
}

/// The names that a formula adds up, looking through a factor such as a tax.
fn added_names<'a>(formula: &'a Syntax, names: &mut Vec<&'a str>, is_plain_sum: &mut bool) {
    let holds_sum = |factor: &&Syntax| {
        matches!(
            factor,
            Syntax::Binary(Operator::Add | Operator::Multiply, ..)
        )
    };
    match formula {
        Syntax::Name(name) => names.push(name),
        Syntax::Binary(Operator::Add, left, right) => [left, right]
            .into_iter()
            .for_each(|term| added_names(term, names, is_plain_sum)),
        Syntax::Binary(Operator::Multiply, left, right) => {
            *is_plain_sum = false;
            [&**left, &**right]
                .into_iter()
                .find(holds_sum)
                .into_iter()
                .for_each(|sum| added_names(sum, names, is_plain_sum));
        }
        _ => *is_plain_sum = false,
    }
}

fn round_each_term(formula: Syntax) -> Syntax {
    match formula {
        Syntax::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => {
            Syntax::binary(operator, round_each_term(*left), round_each_term(*right))
        }
        term => Syntax::Round(Rounding::HalfEven, 0, Box::new(term)),
    }
}

fn check_limits(limits: &[Syntax], starts: usize, prices: usize) -> Result<(), String> {
    let numbers: Vec<&Ratio> = limits
        .iter()
        .filter_map(|limit| {
            if let Syntax::Number(number) = limit {
                Some(number)
            } else {
                None
            }
        })
        .collect();
    if starts != prices || starts == 0 {
        Err(format!(
            "there are {starts} tier starts but {prices} tier prices"
        ))
    } else if !numbers.is_sorted() {
        Err("the tier starts go down; put them in order".to_owned())
    } else {
        Ok(())
    }
}
