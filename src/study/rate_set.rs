//! Rates once they have been designed, for the tariff, the tables and the report.

use crate::units::Ratio;

/// The rates of one `[rates]` section, which become one table of the tariff.
pub(crate) struct RateSet {
    pub name: String,
    /// How many decimal places the rates are rounded to.
    pub places: u32,
    pub parts: Vec<PartHeading>,
    /// Those with no drought, and then those of each stage.
    pub rows: Vec<RateRow>,
}

/// One of the parts that add up to each rate of a set.
pub(crate) struct PartHeading {
    pub name: String,
    /// Its formula, where it is more than a number.
    pub working: Option<String>,
}

/// One rate through the years.
pub(crate) struct RateRow {
    /// In the order of the section's `by`. An empty key stands for any value.
    pub keys: Vec<String>,
    /// 0 for no drought.
    pub stage: usize,
    /// Rounded, from the test year on.
    pub by_year: Vec<Ratio>,
    /// The amount of each of the set's parts in the test year. A drought rate has none.
    pub parts: Vec<Ratio>,
}

impl RateSet {
    /// The decimal places to which the parts of a rate are shown.
    pub const PART_PLACES: u32 = 6;

    /// The rates with no drought.
    pub fn normal_rows(&self) -> impl Iterator<Item = &RateRow> {
        self.rows.iter().filter(|row| row.stage == 0)
    }
}

impl RateRow {
    /// Whom the rate is for, as in `residential / 2 / stage 1`, or `each` if it has no keys.
    pub fn label(&self) -> String {
        let mut words = self.keys.clone();
        words.retain(|key| !key.is_empty());
        if self.stage > 0 {
            words.push(format!("stage {}", self.stage));
        }
        if words.is_empty() {
            return "each".to_owned();
        }
        words.join(" / ")
    }

    pub fn in_test_year(&self) -> &Ratio {
        &self.by_year[0]
    }

    pub fn is_ever_negative(&self) -> bool {
        self.by_year.iter().any(Ratio::is_negative)
    }
}
