//! Derives rates from a budget and units of service.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use rust_decimal::Decimal;
use serde_json::json;

use super::base::{BaseYear, add_screening};
use super::dates::years;
use super::destination::{Destination, Wanted};
use super::inputs::Inputs;
use super::note::Note;
use super::opener::Opener;
use super::source::Source;
use crate::analysis::reconcile::Reconciliation;
use crate::analysis::screening::SuspectKind;
use crate::built_in::BuiltIn;
use crate::error::{Error, Result, Setting, error};
use crate::report;
use crate::run::{Rejects, on_stack_of, replace_file, write_file};
use crate::study::{Increase, ReadsBasis, Results, Study, tariffs_of_reads};
use crate::tables::Sheet;
use crate::tariff::Tariff;
use crate::units::{Money, Ratio};
use crate::words::list;

/// A study's figures depend on one another in chains that are too deep for a usual stack.
const STACK_BYTES: usize = 256 << 20;
/// An increase that does not end sooner is given to this many places.
const PERCENT_PLACES: u32 = 12;

/// The options of [`study`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StudyOptions {
    /// Whether to find the smallest level increase that meets the reserve and coverage targets.
    pub solve: bool,
    /// Whether to find, in place of that, the smallest increase that each year's targets need.
    pub solve_yearly: bool,
    /// The fiscal year of reads to count, or years to average. The default is the latest complete
    /// one.
    pub base_years: Option<RangeInclusive<i32>>,
    /// The kinds of suspect read to leave out. Any others are named in the warnings, and count.
    pub exclude: Vec<SuspectKind>,
    /// Reads to count the units of service from, in place of the study's own, and how to read them.
    /// Their pricing is not used, as a study has its own tariffs.
    pub inputs: Inputs,
    /// A file of figures to reconcile the results with.
    pub expected: Option<PathBuf>,
    /// The folder to write. An earlier study in it is replaced once this one is complete.
    pub out: Option<PathBuf>,
}

/// What a [`study`] came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StudyRun {
    /// The study's title.
    pub title: String,
    /// The designed rates, ready to bill with.
    pub tariff: Tariff,
    /// The fiscal year whose costs are allocated.
    pub test_year: i32,
    /// The dollars that the rates must bring in then.
    pub requirement: Decimal,
    /// The first increase in revenue, which is every year's if a level one was solved for.
    pub increase_percent: Decimal,
    /// That of each year from the test year on.
    pub increases_percent: Vec<Decimal>,
    /// The fiscal years whose targets any smaller increase would miss, if it was solved for.
    pub binding_years: Vec<i32>,
    /// The reads that were counted, if any were.
    pub base: Option<BaseYear>,
    /// Whether the increase was solved for, and not given.
    pub is_solved: bool,
    /// What each class costs to serve, beside what it pays now.
    pub classes: Sheet,
    /// Each year's revenue at the designed rates, beside its requirement.
    pub revenue_proof: Sheet,
    /// All the tables, each [named](Sheet::name) as its CSV file is.
    pub sheets: Vec<Sheet>,
    /// How the results compare with the expected figures, if any were given.
    pub reconciliation: Option<Reconciliation>,
    /// The reads that could not be counted or priced.
    pub rejects: Rejects,
    /// What to look into, in sentences.
    pub warnings: Vec<String>,
    /// What else the caller should be told.
    pub notes: Vec<Note>,
    /// What was solved for and what binds it, in words.
    pub(crate) solution: Option<String>,
    is_unsound: bool,
}

impl StudyRun {
    /// Whether a rate is negative, the revenue proof is over 1% from the requirement, reads were
    /// rejected or are too few, or an expected figure differs.
    pub fn needs_attention(&self) -> bool {
        self.is_unsound
            || self.base.as_ref().is_some_and(BaseYear::is_short)
            || self.rejects.count() > 0
            || self
                .reconciliation
                .as_ref()
                .is_some_and(|it| it.differing() > 0)
    }
}

/// Designs a tariff from a budget and units of service, by the AWWA M1 method.
///
/// `name_or_path` is a built-in study, named as its tariff is, or a study file.
///
/// ```
/// use curbstop::{Read, StudyOptions, Tariff};
///
/// let run = curbstop::study("livermore", &StudyOptions::default())?;
/// // The study arrives at the rates that the city adopted.
/// let read = Read::new("single-family").month(2023, 1).usage_ccf(12).with("meter_size", "5/8");
/// let adopted = Tariff::built_in("livermore")?.price(&read)?;
/// let designed = run.tariff.price(&read)?;
/// assert_eq!(designed.line("tier_1").unwrap().amount(), adopted.line("tier_1").unwrap().amount());
/// # Ok::<(), curbstop::Error>(())
/// ```
pub fn study(name_or_path: &str, options: &StudyOptions) -> Result<StudyRun> {
    on_stack_of(STACK_BYTES, || work_through(name_or_path, options))
}

/// Writes the file of a built-in study, to be edited.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("ours.toml");
/// curbstop::export_study("livermore", &path)?;
/// assert!(std::fs::read_to_string(&path)?.contains("format = 1"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn export_study(name: &str, path: impl AsRef<Path>) -> Result<()> {
    let text = BuiltIn::named(name)?.study;
    replace_file(path.as_ref(), |temporary| write_file(temporary, text))
}

fn work_through(name_or_path: &str, options: &StudyOptions) -> Result<StudyRun> {
    let study = Study::open(name_or_path)?;
    let mut inputs = options.inputs.clone();
    if !inputs.reads.is_given() {
        inputs.reads = Source::files(&study.reads);
    }
    let opener = Opener::new(&inputs)?;
    let destination = Wanted {
        log: opener.log(),
        command: "study",
        out: options.out.as_deref(),
        workbook: true,
    }
    .open()?;
    let reads = count_reads(&study, &inputs, options, &opener, &destination)?;
    let increase = match (options.solve_yearly, options.solve) {
        (true, _) => Increase::YearByYear,
        (false, true) => Increase::Level,
        (false, false) => study.increase,
    };
    let results = Results::of(&study, reads.as_ref(), increase, &inputs.stop)?;

    let increases = results.increases.iter();
    let increases = increases.map(|it| Ok(decimal(it, PERCENT_PLACES)?.normalize()));
    let increases: Vec<Decimal> = increases.collect::<Result<_>>()?;
    let expected = options.expected.as_deref();
    let run = StudyRun {
        title: study.title.clone(),
        tariff: results.tariff.clone(),
        test_year: results.test_year,
        requirement: decimal(&results.requirement, Money::PLACES)?,
        increase_percent: increases[0],
        increases_percent: increases,
        binding_years: results.binding.iter().map(|it| it.year).collect(),
        base: reads.as_ref().and_then(|it| BaseYear::of(&it.screened)),
        is_solved: results.increase != Increase::Given,
        solution: solution_in_words(&results),
        classes: results.sheets.class_summary(),
        revenue_proof: results.sheets.revenue_proof.clone(),
        sheets: results.sheets.all().map(Sheet::clone).into(),
        reconciliation: destination.reconcile(
            &results.sheets.figures,
            expected,
            study.years.fiscal,
        )?,
        is_unsound: results.has_negative_rates() || results.fails_proof,
        rejects: reads
            .as_ref()
            .map(|it| it.rejects.clone())
            .unwrap_or_default(),
        warnings: results.warnings.clone(),
        notes: opener.notes(),
    };
    write(destination, &study, &results, reads.as_ref(), &run)?;
    Ok(run)
}

fn count_reads(
    study: &Study,
    inputs: &Inputs,
    options: &StudyOptions,
    opener: &Opener,
    destination: &Destination,
) -> Result<Option<ReadsBasis>> {
    let base_years = years(options.base_years.as_ref())?;
    if !inputs.reads.is_given() {
        if base_years.is_some() || !options.exclude.is_empty() {
            return Err(Error::lacking(Setting::Reads));
        }
        return Ok(None);
    }
    let tariffs = tariffs_of_reads(study)?;
    let open = opener.open(&Vec::from_iter(&tariffs))?;
    ReadsBasis::count(
        study,
        open,
        base_years,
        &options.exclude,
        destination.path(),
    )
    .map(Some)
}

fn solution_in_words(results: &Results) -> Option<String> {
    let increases = &results.increases;
    let found = match results.increase {
        Increase::Given => return None,
        Increase::Level => format!("the smallest level increase is {}% a year", increases[0]),
        Increase::YearByYear => {
            let each = increases.iter().map(|percent| format!("{percent}%"));
            format!("the smallest increases, year by year, are {}", list(each))
        }
    };
    let binding = results.binding_in_words();
    Some(binding.map_or(found.clone(), |binding| format!("{found}\n{binding}")))
}

fn decimal(number: &Ratio, places: u32) -> Result<Decimal> {
    let decimal = number.to_decimal(places);
    decimal
        .ok_or_else(|| error!("the study comes to {number}, which is too large; check its costs"))
}

fn write(
    destination: Destination,
    study: &Study,
    results: &Results,
    reads: Option<&ReadsBasis>,
    run: &StudyRun,
) -> Result<()> {
    let report = report::study(study, results, reads);
    let screened = reads.map(|reads| &reads.screened);
    destination.write("tariff.toml", || results.tariff.to_toml())?;
    destination.write_csv(&results.sheets.all())?;
    destination.write_screening(screened)?;
    destination.write_workbook(&results.sheets.all(), &report)?;
    destination.write_page(&report)?;
    let increases: Vec<String> = results.increases.iter().map(Ratio::to_string).collect();
    let mut details = json!({
        "study": study.name,
        "test_year": results.test_year,
        "requirement": results.requirement.fixed(Money::PLACES),
        "increase_percent": increases[0],
        "increases_percent": increases,
        "binding_years": run.binding_years,
    });
    add_screening(&mut details, screened, &run.rejects, &run.warnings);
    destination.commit(details)
}
