//! The reserve and coverage targets, and the smallest increase that meets them.

use crate::error::{Result, error};
use crate::study::definition::Study;
use crate::study::evaluation::{Evaluator, Figures};
use crate::study::from_reads::ReadsBasis;
use crate::units::Ratio;

/// The highest yearly increase that is tried.
const MAX_INCREASE_PERCENT: u32 = 200;
/// The increase is found in basis points, which are hundredths of a percent.
const POINTS_IN_PERCENT: u32 = 100;

/// The names of the years with designed rates in which a target is missed.
pub(super) fn years_missing_targets(figures: &dyn Figures) -> Result<Vec<i32>> {
    let years = &figures.study().years;
    let mut missed = Vec::new();
    for year in years.designed() {
        if figures.of_year("targets_met", year)?.is_zero() {
            missed.push(years.names[year]);
        }
    }
    Ok(missed)
}

/// The smallest percentage that meets the targets when it is the increase of every designed year.
pub(super) fn smallest_increase(study: &Study, reads: Option<&ReadsBasis>) -> Result<Ratio> {
    let mut enough = MAX_INCREASE_PERCENT * POINTS_IN_PERCENT;
    if !meets_targets(study, reads, enough)? {
        let error = error!(
            "no yearly increase up to {MAX_INCREASE_PERCENT}% meets the reserve and coverage \
             targets"
        );
        return Err(error.at(&study.place()));
    }
    // The search halves the range, since more revenue only helps reserves and coverage.
    let mut lowest_possible = 0;
    while lowest_possible < enough {
        let middle = u32::midpoint(lowest_possible, enough);
        if meets_targets(study, reads, middle)? {
            enough = middle;
        } else {
            lowest_possible = middle + 1;
        }
    }
    Ok(as_percent(enough))
}

fn meets_targets(study: &Study, reads: Option<&ReadsBasis>, basis_points: u32) -> Result<bool> {
    let trial = Evaluator::with_level_increase(study, reads, as_percent(basis_points));
    Ok(years_missing_targets(&trial)?.is_empty())
}

fn as_percent(basis_points: u32) -> Ratio {
    Ratio::new(basis_points, POINTS_IN_PERCENT)
}
