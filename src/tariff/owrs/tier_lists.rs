//! The lists of starts and of prices that a tiered OWRS charge is made of.

use super::fields::{ClassField, ClassFields};
use super::keyed::{KeyedField, KeyedValue};
use super::yaml::Yaml;
use crate::error::{Result, bail};
use crate::tariff::formula::Syntax;

const MAX_JOINED_ROWS: usize = 5_000;
/// Rows times tiers. Each becomes a row of a table, and a table may have fewer than this.
const MAX_TIER_VALUES: usize = 50_000;

/// Each row of `starts` and of `prices` is a list with an item for each tier.
pub(super) struct TierLists<'a> {
    pub starts: KeyedField<'a>,
    pub prices: KeyedField<'a>,
    /// The length of the longest list.
    pub tier_count: usize,
    /// Whether `starts` and `prices` have the same keys, row for row. They are joined like this
    /// where the lists differ in length, as each list of starts must then be held against its own
    /// prices.
    is_joined: bool,
}

impl<'a> TierLists<'a> {
    /// The lists among `fields` that belong to `charge`.
    pub fn read(fields: ClassFields<'a>, charge: ClassField) -> Result<Self> {
        let starts = KeyedField::read(find_list(fields, charge, "tier_starts")?)?;
        let prices = KeyedField::read(find_list(fields, charge, "tier_prices")?)?;
        let rows = starts.rows.iter().chain(&prices.rows);
        let lengths: Vec<usize> = rows.map(|row| row.value.items().len()).collect();
        let tier_count = lengths.iter().copied().max().unwrap_or(0);
        check_tier_values(starts.rows.len().max(prices.rows.len()), tier_count)?;
        let lists = Self {
            starts,
            prices,
            tier_count,
            is_joined: false,
        };
        if lengths.iter().all(|&length| length == tier_count) {
            return Ok(lists);
        }
        lists.joined()
    }

    /// Fails unless a row of `starts`, which came to `limits`, is in order and has its prices.
    pub fn check_row(&self, row: usize, limits: &[Syntax]) -> Result<()> {
        let list = self.starts.rows[row].value;
        let starts = list.items().len();
        let prices = if self.is_joined {
            self.prices.rows[row].value.items().len()
        } else {
            self.tier_count
        };
        if starts != prices || starts == 0 {
            return Err(list.fault(format!(
                "there are {starts} tier starts but {prices} tier prices"
            )));
        }
        if !limits.iter().filter_map(Syntax::as_number).is_sorted() {
            return Err(list.fault("the tier starts go down; put them in order"));
        }
        Ok(())
    }

    /// A row for each pair of starts and prices that agree on the columns which they share.
    fn joined(self) -> Result<Self> {
        let Self { starts, prices, .. } = &self;
        if starts.rows.len() * prices.rows.len() > MAX_JOINED_ROWS && starts.by != prices.by {
            bail!(
                "tier starts and prices of differing lengths have more than the limit of \
                 {MAX_JOINED_ROWS} combinations"
            );
        }
        let join = ColumnJoin::new(&starts.by, &prices.by);
        let mut start_rows = Vec::new();
        let mut price_rows = Vec::new();
        for start in &starts.rows {
            for price in &prices.rows {
                if join.agree(&start.keys, &price.keys) {
                    let keys = join.combine(&start.keys, &price.keys);
                    start_rows.push(keyed(keys.clone(), start.value));
                    price_rows.push(keyed(keys, price.value));
                    check_tier_values(price_rows.len(), self.tier_count)?;
                }
            }
        }
        let by = join.combine(&starts.by, &prices.by);
        Ok(Self {
            starts: KeyedField {
                by: by.clone(),
                rows: start_rows,
            },
            prices: KeyedField {
                by,
                rows: price_rows,
            },
            tier_count: self.tier_count,
            is_joined: true,
        })
    }
}

fn check_tier_values(rows: usize, tier_count: usize) -> Result<()> {
    if rows.saturating_mul(tier_count) > MAX_TIER_VALUES {
        bail!("the lists of tiers come to more than the limit of {MAX_TIER_VALUES} prices");
    }
    Ok(())
}

fn keyed(keys: Vec<String>, value: &Yaml) -> KeyedValue<'_> {
    KeyedValue { keys, value }
}

/// A drought charge has lists of its own where the class gives them, and else the usual ones.
fn find_list<'a>(
    fields: ClassFields<'a>,
    charge: ClassField,
    list: &str,
) -> Result<ClassField<'a>> {
    let wanted = format!("{}{list}", charge.service_prefix());
    if charge.name.contains("drought")
        && let Some(for_drought) = fields.get(&format!("{wanted}_drought"))
    {
        return Ok(for_drought);
    }
    fields.get(&wanted).ok_or_else(|| {
        let ClassField { name, value } = charge;
        let style = value.text().unwrap_or_default();
        value.fault(format!("{name} is {style}, but the class has no {wanted}"))
    })
}

/// How the columns that the prices depend on line up with those that the starts depend on.
struct ColumnJoin {
    /// For each column of the prices, its position among those of the starts, if it is there too.
    shared: Vec<Option<usize>>,
}

impl ColumnJoin {
    fn new(of_starts: &[String], of_prices: &[String]) -> Self {
        let mut shared = Vec::new();
        for column in of_prices {
            shared.push(of_starts.iter().position(|other| other == column));
        }
        Self { shared }
    }

    fn agree(&self, of_starts: &[String], of_prices: &[String]) -> bool {
        let mut price_keys = of_prices.iter().zip(&self.shared);
        price_keys.all(|(key, shared)| shared.is_none_or(|position| of_starts[position] == *key))
    }

    /// The keys or the columns of the starts, and then those that only the prices have.
    fn combine(&self, of_starts: &[String], of_prices: &[String]) -> Vec<String> {
        let mut combined = of_starts.to_vec();
        for (key, shared) in of_prices.iter().zip(&self.shared) {
            if shared.is_none() {
                combined.push(key.clone());
            }
        }
        combined
    }
}
