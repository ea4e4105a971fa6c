//! Holds a study's state, and ties the rules to the formulas that they call back to.

use super::coordinates::Coordinates;
use super::figures::Figures;
use super::formula::evaluate;
use super::memo::Memo;
use super::names::look_up;
use super::tables::TablesInReach;
use crate::error::{Place, Result};
use crate::run::StopSignal;
use crate::study::definition::{Study, StudyValue};
use crate::study::from_reads::ReadsBasis;
use crate::units::Ratio;

/// One working of a study. To try another increase, make another.
pub(crate) struct Evaluator<'a> {
    study: &'a Study,
    reads: Option<&'a ReadsBasis>,
    increases: Option<Vec<Ratio>>,
    tables: TablesInReach<'a>,
    memo: Memo,
}

impl<'a> Evaluator<'a> {
    /// Works out the study with the increases that it gives.
    pub fn new(study: &'a Study, reads: Option<&'a ReadsBasis>, stop: &StopSignal) -> Self {
        Self {
            study,
            reads,
            increases: None,
            tables: TablesInReach::new(study, reads),
            memo: Memo::new(stop),
        }
    }

    /// The same with an increase for each year from the test year on.
    pub fn with_increases(self, percents: Vec<Ratio>) -> Self {
        Self {
            increases: Some(percents),
            ..self
        }
    }
}

impl Figures for Evaluator<'_> {
    fn study(&self) -> &Study {
        self.study
    }

    fn reads(&self) -> Option<&ReadsBasis> {
        self.reads
    }

    fn tables(&self) -> &TablesInReach<'_> {
        &self.tables
    }

    fn memo(&self) -> &Memo {
        &self.memo
    }

    fn solved_increase(&self, year: usize) -> Option<&Ratio> {
        let position = year.checked_sub(self.study.years.test)?;
        self.increases.as_ref()?.get(position)
    }

    fn value(&self, value: &StudyValue, at: Coordinates) -> Result<Ratio> {
        evaluate(self, value, at)
    }

    fn named(&self, name: &str, at: Coordinates, place: &Place) -> Result<Ratio> {
        look_up(self, name, at, place)
    }
}
