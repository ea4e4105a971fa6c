//! The reserve and coverage targets, and the smallest increases that meet them.

use std::fmt::{self, Display};

use crate::error::{Result, error};
use crate::run::StopSignal;
use crate::study::definition::Study;
use crate::study::evaluation::{Evaluator, Figures};
use crate::study::from_reads::ReadsBasis;
use crate::units::Ratio;

/// The highest yearly increase that is tried.
const MAX_INCREASE_PERCENT: u32 = 200;
/// The increase is found in basis points, which are hundredths of a percent.
const POINTS_IN_PERCENT: u32 = 100;

/// A year that misses a target.
#[derive(Clone, Copy)]
pub(crate) struct MissedTarget {
    pub year: i32,
    /// If not, it is the coverage that falls short.
    is_of_reserves: bool,
}

/// The smallest increases that meet the targets.
pub(super) struct Solution {
    /// For each year with designed rates.
    pub percents: Vec<Ratio>,
    /// What an increase one point smaller would miss.
    pub binding: Vec<MissedTarget>,
}

/// Among the years with designed rates.
pub(super) fn missed_targets(figures: &dyn Figures) -> Result<Vec<MissedTarget>> {
    let years = figures.study().years.designed();
    let missed = years.map(|year| missed_in(figures, year).transpose());
    missed.flatten().collect()
}

fn missed_in(figures: &dyn Figures, year: usize) -> Result<Option<MissedTarget>> {
    if !figures.of_year("targets_met", year)?.is_zero() {
        return Ok(None);
    }
    let reserve = figures.of_year("closing_reserve", year)?;
    Ok(Some(MissedTarget {
        year: figures.study().years.names[year],
        is_of_reserves: reserve < figures.of_year("reserve_target", year)?,
    }))
}

pub(super) struct Solver<'a> {
    pub study: &'a Study,
    pub reads: Option<&'a ReadsBasis>,
    pub stop: &'a StopSignal,
}

/// The fewest basis points that are enough, and what one fewer misses.
struct Smallest {
    percent: Ratio,
    binding: Vec<MissedTarget>,
}

impl Solver<'_> {
    /// The same increase in every year.
    pub fn level(&self) -> Result<Solution> {
        let years = self.study.years.designed().len();
        let smallest =
            self.smallest(|percent| missed_targets(&self.trial(vec![percent; years])))?;
        Ok(Solution {
            percents: vec![smallest.percent; years],
            binding: smallest.binding,
        })
    }

    /// Each year has just what its own targets need, after the increases before it.
    pub fn year_by_year(&self) -> Result<Solution> {
        let years = self.study.years.designed();
        let mut solution = Solution {
            percents: vec![Ratio::ZERO; years.len()],
            binding: Vec::new(),
        };
        for (position, year) in years.enumerate() {
            let smallest = self.smallest(|percent| {
                let mut percents = solution.percents.clone();
                percents[position] = percent;
                Ok(Vec::from_iter(missed_in(&self.trial(percents), year)?))
            })?;
            solution.percents[position] = smallest.percent;
            solution.binding.extend(smallest.binding);
        }
        Ok(solution)
    }

    fn trial(&self, percents: Vec<Ratio>) -> Evaluator<'_> {
        Evaluator::new(self.study, self.reads, self.stop).with_increases(percents)
    }

    fn smallest(&self, missed_at: impl Fn(Ratio) -> Result<Vec<MissedTarget>>) -> Result<Smallest> {
        let mut enough = MAX_INCREASE_PERCENT * POINTS_IN_PERCENT;
        if !missed_at(as_percent(enough))?.is_empty() {
            let error = error!(
                "no yearly increase up to {MAX_INCREASE_PERCENT}% meets the reserve and coverage \
                 targets"
            );
            return Err(error.at(&self.study.place()));
        }
        // The search halves the range, since more revenue only helps reserves and coverage.
        let mut lowest_possible = 0;
        let mut binding = Vec::new();
        while lowest_possible < enough {
            let middle = u32::midpoint(lowest_possible, enough);
            let missed = missed_at(as_percent(middle))?;
            if missed.is_empty() {
                enough = middle;
            } else {
                lowest_possible = middle + 1;
                binding = missed;
            }
        }
        Ok(Smallest {
            percent: as_percent(enough),
            binding,
        })
    }
}

fn as_percent(basis_points: u32) -> Ratio {
    Ratio::new(basis_points, POINTS_IN_PERCENT)
}

impl Display for MissedTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let target = if self.is_of_reserves {
            "reserve"
        } else {
            "coverage"
        };
        write!(f, "the {target} target of fiscal year {}", self.year)
    }
}
