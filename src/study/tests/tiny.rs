//! Makes variants of `tiny.toml`, and works them out.

use crate::error::{Error, Result};
use crate::run::StopSignal;
use crate::study::definition::Study;
use crate::study::evaluation::{Evaluator, Figures};
use crate::study::results::Results;
use crate::units::Ratio;

pub const FILE_NAME: &str = "tiny.toml";

/// The text of the study, with any changes that a test has made.
pub struct TinyStudy(String);

impl TinyStudy {
    pub fn new() -> Self {
        Self(include_str!("tiny.toml").to_owned())
    }

    /// Replaces text that the study has exactly once.
    pub fn replacing(self, old: &str, new: &str) -> Self {
        assert_eq!(self.0.matches(old).count(), 1, "{old}");
        Self(self.0.replace(old, new))
    }

    /// Adds lines under a heading such as `[values]`.
    pub fn adding(self, heading: &str, lines: &str) -> Self {
        self.replacing(&format!("{heading}\n"), &format!("{heading}\n{lines}\n"))
    }

    pub fn with_increases(self, percent: &str) -> Self {
        let line = format!("increase_percent = {percent}");
        self.replacing("increase_percent = 0", &line)
    }

    /// What a formula comes to in the first year.
    pub fn figure(&self, formula: &str) -> Ratio {
        let probed = Self(self.0.clone()).adding("[values]", &format!("probe = \"{formula}\""));
        let study = Study::parse(FILE_NAME, &probed.0).unwrap();
        let evaluator = Evaluator::new(&study, None, &StopSignal::default());
        evaluator.of_year("probe", 0).unwrap()
    }

    pub fn results(&self) -> Results {
        self.work_through().unwrap()
    }

    pub fn error(&self) -> Error {
        self.work_through().err().expect("the study is refused")
    }

    /// The number of the first line that has `text`.
    pub fn line_of(&self, text: &str) -> u64 {
        let index = self.0.lines().position(|line| line.contains(text));
        index.unwrap() as u64 + 1
    }

    fn work_through(&self) -> Result<Results> {
        let study = Study::parse(FILE_NAME, &self.0)?;
        Results::of(&study, None, study.increase, &StopSignal::default())
    }
}

pub fn number(text: &str) -> Ratio {
    Ratio::parse(text).unwrap()
}
