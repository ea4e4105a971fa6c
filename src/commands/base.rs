//! The base year of an analysis, as its result and its `run.json` give it.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use serde_json::{Value, json};

use crate::analysis::BaseYears;
use crate::rating::Rates;
use crate::run::{Rejects, describe_rates};

/// The fiscal years of the reads that stood for a normal year. It prints as `fiscal year 2025`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BaseYear {
    /// One year, or several that were averaged. Each is named for the year that it ends in.
    pub years: RangeInclusive<i32>,
    /// Whether some of its months have no reads, so that the figures are too low.
    pub lacks_months: bool,
}

impl BaseYear {
    pub(super) fn of(base: &BaseYears) -> Self {
        Self {
            years: base.years.clone(),
            lacks_months: base.lacks_months,
        }
    }
}

impl Display for BaseYear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, last) = self.years.clone().into_inner();
        if first == last {
            return write!(f, "fiscal year {first}");
        }
        write!(f, "the average of fiscal years {first} to {last}")
    }
}

pub(super) fn describe_analysis(
    rates: &Rates,
    base: Option<&BaseYear>,
    rejects: &Rejects,
    warnings: &[String],
) -> Value {
    let mut details = describe_rates(rates);
    details["base_years"] = json!(base.map(|base| Vec::from_iter(base.years.clone())));
    details["rejected"] = rejects.count().into();
    details["warnings"] = json!(warnings);
    details
}
