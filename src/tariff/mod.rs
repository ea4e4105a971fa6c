//! Tariffs: the file format, OWRS, formulas and postings, checked once into a strict model.

mod attribute;
mod cases;
mod charges;
mod compile;
pub(crate) mod formula;
mod load;
pub(crate) mod model;
pub(crate) mod owrs;
mod postings;
mod seasons;
mod show;
mod table;

use std::path::Path;
use std::sync::Arc;

pub(crate) use attribute::{Attribute, Value, plain_key};
use model::{Line, Schedule};
use postings::PostingRule;
pub(crate) use postings::Postings;
use seasons::Seasons;
pub(crate) use show::RateSheet;

use crate::built_in::BuiltIn;
use crate::document::read_text;
use crate::error::{Result, Setting, error, message};
use crate::units::{Day, Unit};
use crate::words::{fold, quote, suggest};

/// A utility's rates, checked and ready to price with. Cloning is cheap.
///
/// ```
/// let tariff = curbstop::Tariff::from_toml(
///     r#"
///     format = 1
///     name = "invented"
///     schedules.home.charges = [
///       { line = "fixed", per = "period", price = 20.00 },
///       { tiers = [{ up_to = 10, price = 2.00 }, { price = 3.00 }] },
///     ]
///     "#,
/// )?;
/// let bill = tariff.price(&curbstop::Read::new("home").with("usage_ccf", 12))?;
/// assert_eq!(bill.total().to_string(), "46.00");
/// # Ok::<(), curbstop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tariff(Arc<Model>);

/// The inside of a [`Tariff`]. It has no public parts.
#[doc(hidden)]
#[derive(Debug)]
pub struct Model {
    name: String,
    pub(crate) title: Option<String>,
    /// The tariff in our format; for an OWRS file, its translation.
    pub(crate) text: String,
    /// Empty for a tariff that holds at every date.
    pub(crate) effective: Vec<Day>,
    /// Every day on which a price can change, apart from seasons and postings.
    pub(crate) changes: Vec<Day>,
    pub(crate) unit: Unit,
    /// Only then can a column headed just `usage` be taken without guessing its unit.
    pub(crate) states_unit: bool,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) seasons: Seasons,
    pub(crate) postings: Vec<PostingRule>,
    pub(crate) lines: Vec<Line>,
    /// Where the total is rounded once, the line that keeps the others adding up to it.
    pub(crate) rounding_line: Option<usize>,
    pub(crate) schedules: Vec<Schedule>,
    pub(crate) uncertainties: Vec<String>,
}

#[doc(hidden)]
impl std::ops::Deref for Tariff {
    type Target = Model;
    fn deref(&self) -> &Model {
        &self.0
    }
}

impl Tariff {
    /// One of the tariffs that come with curbstop, by the name that `curbstop tariff list` prints.
    pub fn built_in(name: &str) -> Result<Self> {
        let built_in = BuiltIn::named(name)?;
        load::load(built_in.name, built_in.tariff)
    }

    /// A tariff file: ours, or one in the Open Water Rate Specification (`.owrs`, `.yaml` or `.yml`).
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (name, text) = (path.display().to_string(), read_text(path)?);
        let is_owrs = |extension: &std::ffi::OsStr| {
            ["owrs", "yaml", "yml"]
                .iter()
                .any(|it| extension.eq_ignore_ascii_case(it))
        };
        if path.extension().is_some_and(is_owrs) {
            return load::load(
                &format!("{name} as translated"),
                &owrs::translate(&[(name, text)])?,
            );
        }
        load::load(&name, &text)
    }

    /// A tariff from the text of a file in our format.
    pub fn from_toml(text: &str) -> Result<Self> {
        load::load("the tariff", text)
    }

    /// As [`Self::from_toml`], with faults reported under a file's name.
    pub(crate) fn parse(file_name: &str, text: &str) -> Result<Self> {
        load::load(file_name, text)
    }

    /// What `--tariff` takes: the name of a built-in tariff, or a path.
    pub(crate) fn open(name_or_path: &str) -> Result<Self> {
        if BuiltIn::is_meant_by(name_or_path) {
            Self::built_in(name_or_path)
        } else {
            Self::from_path(name_or_path)
        }
    }

    /// The tariff's short name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The names of its rate schedules.
    pub fn schedule_names(&self) -> impl Iterator<Item = &str> {
        self.schedules.iter().map(|schedule| schedule.name.as_str())
    }

    pub(crate) fn tier_lines(&self) -> impl Iterator<Item = usize> {
        (0..self.lines.len()).filter(|&line| self.lines[line].is_tier)
    }

    /// The schedule that `name` is a spelling of, or what is wrong with it.
    pub(crate) fn find_schedule(&self, name: &str) -> Result<usize> {
        // A point stays, so that class 1.5 is not class 15.
        let loosely = |name: &str| name.split('.').map(fold).collect::<Vec<_>>();
        let mut alike = self
            .schedule_names()
            .enumerate()
            .filter(|(_, known)| loosely(known) == loosely(name));
        let only_alike = alike
            .next()
            .filter(|_| alike.next().is_none())
            .map(|(index, _)| index);
        self.schedule_names()
            .position(|known| plain_key(known) == plain_key(name))
            .or(only_alike)
            .ok_or_else(|| {
                let advice = suggest(name, self.schedule_names());
                error!("the tariff has no schedule {} ({advice})", quote(name)).advising(message![
                    "map your own codes with ",
                    Setting::Map.with(["schedule", "CODE", "NAME"])
                ])
            })
    }

    pub(crate) fn find_line(&self, name: &str) -> Result<usize> {
        let names = || self.lines.iter().map(|line| &line.name);
        let position = names().position(|known| fold(known) == fold(name));
        position.ok_or_else(|| {
            error!(
                "the tariff has no line {}; {}",
                quote(name),
                suggest(name, names())
            )
        })
    }
}
