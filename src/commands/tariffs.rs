//! Lists, shows, checks, exports and imports tariffs.

use std::path::{Path, PathBuf};

use chrono::{NaiveDate, Utc};

use super::dates::day;
use super::pricing::Pricing;
use crate::built_in::BUILT_IN;
use crate::error::{Error, ErrorKind, Result, Setting, bail, message};
use crate::run::{replace_file, write_file};
use crate::tables::ReadOptions;
use crate::tariff::{RateSheet, Tariff};
use crate::units::Day;

/// What a tariff holds, and what is doubtful in it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TariffSummary {
    /// Its full name.
    pub title: Option<String>,
    /// The dates on which its rates take effect. It has none if it holds at every date.
    pub rates_from: Vec<NaiveDate>,
    /// What it asks about an account.
    pub attributes: Vec<String>,
    /// What can be posted for it.
    pub postings: Vec<String>,
    /// The lines of its bills.
    pub lines: Vec<String>,
    /// The rates that its author marked as uncertain, each with its place.
    pub uncertainties: Vec<String>,
    /// Why each schedule that turns away all its reads, for some or all dates, does so.
    pub refusals: Vec<String>,
    /// What loads but is rarely meant, each with its file and line and what to write instead.
    pub warnings: Vec<String>,
    /// Whether some schedule has no charges at all.
    pub has_empty_schedule: bool,
}

impl Tariff {
    /// The names of the tariffs that come with curbstop.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|built_in| built_in.name)
    }

    /// What the tariff holds, and what is doubtful in it.
    ///
    /// ```
    /// let summary = curbstop::Tariff::built_in("livermore")?.summary();
    /// assert!(summary.postings.iter().any(|name| name == "drought_stage"));
    /// # Ok::<(), curbstop::Error>(())
    /// ```
    pub fn summary(&self) -> TariffSummary {
        let refusals = self
            .schedules
            .iter()
            .flat_map(|schedule| &schedule.refusals);
        let unconditional = refusals.filter(|refusal| refusal.scope.when.is_none());
        TariffSummary {
            title: self.title.clone(),
            rates_from: self.effective.iter().map(|day| day.date()).collect(),
            attributes: self
                .attributes
                .iter()
                .map(|attribute| attribute.name.clone())
                .collect(),
            postings: self
                .postings
                .iter()
                .map(|posting| posting.name.clone())
                .collect(),
            lines: self.lines.iter().map(|line| line.name.clone()).collect(),
            uncertainties: self.uncertainties.clone(),
            refusals: unconditional
                .map(|refusal| refusal.because.clone())
                .collect(),
            warnings: self.warnings(),
            has_empty_schedule: self
                .schedules
                .iter()
                .any(|schedule| schedule.charges.is_empty()),
        }
    }

    /// Writes the tariff in our format. A file that is there is replaced only by a whole one.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        replace_file(path.as_ref(), |temporary| {
            write_file(temporary, self.to_toml())
        })
    }
}

/// Writes OWRS files as one tariff in our format, as [`Tariff::from_owrs`] reads them.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let owrs = folder.path().join("town.owrs");
/// # let toml = folder.path().join("town.toml");
/// std::fs::write(&owrs, "rate_structure:\n  HOME:\n    service: 10\n    bill: service\n")?;
/// curbstop::import_owrs(&[owrs], &toml)?;
/// assert!(curbstop::Tariff::from_path(&toml)?.schedule_names().eq(["HOME"]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn import_owrs(files: &[PathBuf], out: impl AsRef<Path>) -> Result<Tariff> {
    if let Ok(out) = out.as_ref().canonicalize()
        && files
            .iter()
            .any(|file| file.canonicalize().is_ok_and(|file| file == out))
    {
        let fault = message![
            Setting::Out,
            " is one of the files to import; choose another name"
        ];
        return Err(Error::new(ErrorKind::BadOption, fault));
    }
    let tariff = Tariff::from_owrs(files)?;
    tariff.save(out)?;
    Ok(tariff)
}

/// The options of [`show_rates`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ShowOptions {
    /// The date whose rates to show. The default is the pricing's date, or else today.
    pub on: Option<NaiveDate>,
    /// Only this schedule.
    pub schedule: Option<String>,
}

/// The rates in force on a date, laid out as text for each meter size, season and other key.
///
/// ```
/// let mut options = curbstop::ShowOptions::default();
/// options.on = curbstop::NaiveDate::from_ymd_opt(2025, 1, 1);
/// options.schedule = Some("WA-1A".to_owned());
/// let rates = curbstop::show_rates(&curbstop::Pricing::named("riverside"), &options)?;
/// assert!(rates.contains("29.19"));
/// # Ok::<(), curbstop::Error>(())
/// ```
pub fn show_rates(pricing: &Pricing, options: &ShowOptions) -> Result<String> {
    let rates = pricing.resolve(None, &ReadOptions::default())?;
    let tariff = &rates.tariff;
    let day = match options.on {
        Some(date) => day(date)?,
        None => rates
            .rates_on
            .map_or_else(|| day(Utc::now().date_naive()), Ok)?,
    };
    let schedules = match &options.schedule {
        Some(name) => std::slice::from_ref(&tariff.schedules[tariff.schedule_named(name)?]),
        None => &tariff.schedules,
    };

    let mut text = heading(tariff, day)? + "\n\n";
    let sheet = RateSheet {
        tariff,
        postings: &rates.postings,
        day,
    };
    for schedule in schedules {
        text += &format!("{}\n", sheet.schedule(schedule));
    }
    for uncertainty in &tariff.uncertainties {
        text += &format!("Uncertain, in {uncertainty}\n");
    }
    Ok(text)
}

fn heading(tariff: &Tariff, day: Day) -> Result<String> {
    let title = tariff.title.as_deref().unwrap_or(tariff.name());
    let Some(first) = tariff.effective.first() else {
        return Ok(title.to_owned());
    };
    let Some(since) = tariff.effective.iter().rfind(|&&from| from <= day) else {
        bail!(
            NotFound,
            "{} has no rates on {day}; its first are of {first}",
            tariff.name()
        );
    };
    Ok(format!("{title} on {day}: the rates of {since}"))
}
