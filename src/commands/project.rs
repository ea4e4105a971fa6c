//! Projects revenue by fiscal year, from reads or from counts.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::base::{BaseYear, describe_analysis};
use super::dates::{fiscal_year, years};
use super::destination::{Destination, Wanted};
use super::inputs::Inputs;
use super::note::Note;
use super::opener::Opener;
use super::projecting::{Projecting, ScenarioResults, ScreenedReads};
use crate::analysis::project::{Backtest, Outlook, ProjectedLine, Scenario, read_scenarios};
use crate::analysis::reconcile::Reconciliation;
use crate::analysis::screening::{ReadsUsed, Screened, SuspectKind};
use crate::error::Result;
use crate::rating::Rates;
use crate::report::{self, Projected};
use crate::run::{OpenInputs, RejectWriter, Rejects, describe_rates};
use crate::tables::Sheet;

/// The options of [`project`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProjectOptions {
    /// The fiscal years to project, each named for the year it ends in. A scenario may have its
    /// own.
    pub years: Option<RangeInclusive<i32>>,
    /// Files of scenarios, which come out side by side. With none, nothing is assumed to change.
    pub scenarios: Vec<PathBuf>,
    /// A file of counts to project in place of reads. A scenario may have its own.
    pub determinants: Option<PathBuf>,
    /// The fiscal year of reads to take, or years to average. The default is the latest complete
    /// one.
    pub base_years: Option<RangeInclusive<i32>>,
    /// The month in which a fiscal year begins, from 1 to 12. The default is July.
    pub fiscal_year_start: Option<u32>,
    /// The kinds of suspect read to leave out. Any others are named in the warnings, and count.
    pub exclude: Vec<SuspectKind>,
    /// Whether to project each year of the reads from the one before, and see how far that misses.
    /// There need then be no `years`.
    pub backtest: bool,
    /// A file of figures to reconcile the projection with.
    pub expected: Option<PathBuf>,
    /// The folder to write. An earlier projection in it is replaced once this one is complete.
    pub out: Option<PathBuf>,
    /// Whether to write the tables as `report.xlsx` too.
    pub workbook: bool,
}

/// What [`project`] came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProjectRun {
    /// The reads that were projected, unless all had counts in their place or none had years.
    pub base: Option<BaseYear>,
    /// Scenario by scenario, and month by month.
    pub lines: Vec<ProjectedLine>,
    /// Revenue by fiscal year and scenario.
    pub by_year: Sheet,
    /// Percentiles of revenue and the chance of missing a target, if any scenario has a risk.
    pub risk: Option<Sheet>,
    /// Each tested year's miss, by class and by cause, if a backtest was asked for.
    pub backtest: Option<Sheet>,
    /// How the projection compares with the expected figures, if any were given.
    pub reconciliation: Option<Reconciliation>,
    /// The reads that some year could not price. Each is counted once for each such scenario.
    pub rejects: Rejects,
    /// What the figures leave out, in sentences.
    pub warnings: Vec<String>,
    /// What else the caller should be told.
    pub notes: Vec<Note>,
    /// The projection by year and by month, as its files have it.
    pub(crate) sheets: Vec<Sheet>,
}

impl ProjectRun {
    /// The dollars of one scenario in one fiscal year.
    pub fn total(&self, scenario: &str, fiscal_year: i32) -> Decimal {
        let lines = self.lines.iter();
        let of_year =
            lines.filter(|line| line.scenario == scenario && line.fiscal_year == fiscal_year);
        of_year.map(|line| line.amount).sum()
    }

    /// Whether any read was rejected, the base year lacks bills, or an expected figure differs.
    pub fn needs_attention(&self) -> bool {
        self.rejects.count() > 0
            || self.base.as_ref().is_some_and(BaseYear::is_short)
            || self
                .reconciliation
                .as_ref()
                .is_some_and(|it| it.differing() > 0)
    }

    /// What was projected, in words.
    pub(crate) fn basis(&self) -> String {
        match &self.base {
            Some(base) => format!("the reads of {base}"),
            None if self.backtest.is_some() => "each year of the reads".to_owned(),
            None => "determinants".to_owned(),
        }
    }
}

/// Projects revenue by fiscal year under some scenarios, from a base year of reads or from counts.
///
/// ```
/// use curbstop::{Inputs, Pricing, ProjectOptions, Source};
///
/// # let folder = tempfile::tempdir()?;
/// # let counts = folder.path().join("counts.csv");
/// std::fs::write(&counts, "schedule,meter_size,bills\nWA-1A,5/8,1200")?;
/// let inputs = Inputs::new(Pricing::named("riverside"), Source::default());
/// let mut options = ProjectOptions::default();
/// options.determinants = Some(counts);
/// options.years = Some(2025..=2026);
///
/// let run = curbstop::project(&inputs, &options)?;
/// // 1,200 x 29.19, and then 1,200 x 31.20
/// assert_eq!(run.total("base", 2025).to_string(), "35028.00");
/// assert_eq!(run.total("base", 2026).to_string(), "37440.00");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn project(inputs: &Inputs, options: &ProjectOptions) -> Result<ProjectRun> {
    let fiscal = fiscal_year(options.fiscal_year_start)?;
    let opener = Opener::new(inputs)?;
    let rates = opener.rates()?;
    let scenarios = scenarios(options, &rates)?;
    let open = open_reads(&opener, &rates, &scenarios)?;
    let destination = Wanted {
        log: opener.log(),
        command: "project",
        out: options.out.as_deref(),
        workbook: options.workbook,
    }
    .open()?;

    let mut reads = None;
    let mut results = ScenarioResults::new(RejectWriter::counting_only(), &[]);
    if let Some(inputs) = open {
        let mut job = inputs.job(rates.clone())?;
        let used = reads_used(options, &scenarios)?;
        let screened = Screened::of(&mut job, fiscal, used, &options.exclude)?;
        let rejects = RejectWriter::new(&job, destination.path())?;
        results = ScenarioResults::new(rejects, &screened.warnings);
        reads = Some(ScreenedReads {
            inputs,
            job: Arc::new(job),
            screened,
        });
    }
    let work = Projecting {
        rates: &rates,
        fiscal,
        read_options: &opener.mapping.options,
        reads: reads.as_ref(),
    };
    for scenario in &scenarios {
        if scenario.years.is_some() || !options.backtest {
            work.project(scenario, &mut results)?;
        }
    }
    if options.backtest {
        work.backtest(&scenarios, &mut results)?;
    }
    let mut run = finish(destination, options, &work, &scenarios, results)?;
    run.notes = opener.notes();
    Ok(run)
}

/// Each with the options' years and determinants, unless it has its own.
fn scenarios(options: &ProjectOptions, rates: &Rates) -> Result<Vec<Scenario>> {
    let mut scenarios = read_scenarios(&options.scenarios, &rates.tariff)?;
    for scenario in &mut scenarios {
        scenario.years = years(scenario.years.as_ref().or(options.years.as_ref()))?;
        if scenario.determinants.is_none() {
            scenario.determinants.clone_from(&options.determinants);
        }
    }
    Ok(scenarios)
}

/// `None` where every scenario has counts in their place.
fn open_reads(opener: &Opener, rates: &Rates, all: &[Scenario]) -> Result<Option<OpenInputs>> {
    let mut tariffs = Vec::new();
    for scenario in all.iter().filter(|it| it.determinants.is_none()) {
        tariffs.push(&rates.tariff);
        tariffs.extend(&scenario.tariff);
        tariffs.extend(scenario.existing.as_ref().map(|existing| &existing.tariff));
    }
    (!tariffs.is_empty())
        .then(|| opener.open(&tariffs))
        .transpose()
}

fn reads_used(options: &ProjectOptions, scenarios: &[Scenario]) -> Result<ReadsUsed> {
    let named = years(options.base_years.as_ref())?;
    if options.backtest && scenarios.iter().all(|it| it.years.is_none()) {
        return Ok(ReadsUsed::EachYear);
    }
    if options.backtest || scenarios.iter().any(Scenario::needs_other_years) {
        return Ok(ReadsUsed::BaseYearsAndOthers(named));
    }
    Ok(ReadsUsed::BaseYears(named))
}

/// Reconciles the results, and writes them.
fn finish(
    destination: Destination,
    options: &ProjectOptions,
    work: &Projecting,
    scenarios: &[Scenario],
    results: ScenarioResults,
) -> Result<ProjectRun> {
    let reads = work.reads.map(|reads| &reads.screened);
    let projection = &results.projection;
    let monthly = projection.monthly_sheet();
    let mut run = ProjectRun {
        base: reads.and_then(BaseYear::of),
        lines: projection.lines(),
        by_year: report::revenue_by_year(projection),
        risk: (!results.outlooks.is_empty()).then(|| Outlook::sheet(&results.outlooks)),
        backtest: options
            .backtest
            .then(|| Backtest::sheet(&results.backtests)),
        reconciliation: destination.reconcile(
            &monthly,
            options.expected.as_deref(),
            work.fiscal,
        )?,
        rejects: results.rejects.finish()?,
        warnings: results.warnings.into_iter().collect(),
        notes: Vec::new(),
        sheets: Vec::new(),
    };

    let unchecked = run.reconciliation.iter().flat_map(Reconciliation::warnings);
    let warnings: Vec<String> = run.warnings.iter().chain(unchecked).cloned().collect();
    let report = report::projection(&Projected {
        rates: work.rates,
        basis: &run.basis(),
        reads,
        rejects: &run.rejects,
        scenarios,
        projection,
        outlooks: &results.outlooks,
        backtests: &results.backtests,
        warnings: &warnings,
    });
    run.sheets = vec![projection.yearly_sheet(), monthly];
    destination.write_analysis(&report, &Vec::from_iter(&run.sheets))?;
    destination.write_screening(reads)?;
    let mut details = describe_analysis(work.rates, reads, &run.rejects, &warnings);
    for scenario in scenarios {
        if let Some(tariff) = &scenario.tariff {
            details["scenarios"][&scenario.name] = describe_rates(&work.rates.under(tariff)?);
        }
    }
    destination.commit(details)?;
    Ok(run)
}
