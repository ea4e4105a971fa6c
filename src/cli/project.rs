//! `curbstop project`

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde_json::json;

use super::bill::print_rejects;
use super::inputs::{Inputs, required};
use super::output::{BaseYear, Output, hold_against, write_sheets};
use super::{Ending, Failure, Status, say, warn};
use crate::analysis::base_year::BaseYears;
use crate::analysis::determinants::Determinants;
use crate::analysis::projection::{Basis, Projection, Projector};
use crate::analysis::scenario::{Scenario, parse_years};
use crate::error::bail;
use crate::report;
use crate::run::{OutputFolder, RejectLayout, RejectWriter, describe_rates};
use crate::tariff::Tariff;
use crate::words::grouped;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    /// Take the reads from a ledger: those whose bills stand
    #[arg(long, value_name = "DIR", conflicts_with = "reads")]
    ledger: Option<PathBuf>,
    /// Counts in place of reads: bills by meter size, and CCF by class, season and tier
    #[arg(long, value_name = "FILE", conflicts_with_all = ["reads", "ledger", "base_year"])]
    determinants: Option<PathBuf>,
    /// The fiscal years to project, each named for the year it ends in, as in 2026..2030
    #[arg(long, value_name = "YEARS", value_parser = parse_years, required_unless_present = "scenario")]
    years: Option<RangeInclusive<i32>>,
    #[command(flatten)]
    base: BaseYear,
    /// Files of scenarios, which come out side by side
    #[arg(long, value_name = "FILE", num_args = 1..)]
    scenario: Vec<PathBuf>,
    /// Also reconcile the projection with these figures
    #[arg(long, value_name = "FILE")]
    expected: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

fn scenarios(paths: &[PathBuf], tariff: &Tariff) -> Result<Vec<Scenario>, Failure> {
    let mut scenarios: Vec<Scenario> = Vec::new();
    for path in paths {
        for scenario in Scenario::read(path, tariff)? {
            if scenarios
                .iter()
                .any(|other| other.name.eq_ignore_ascii_case(&scenario.name))
            {
                bail!(
                    "{}: two scenarios are named {}; rename one",
                    path.display(),
                    scenario.name
                );
            }
            scenarios.push(scenario);
        }
    }
    Ok(if paths.is_empty() {
        vec![Scenario::base()]
    } else {
        scenarios
    })
}

pub(super) fn run(mut args: Args) -> Ending {
    args.inputs.configure()?;
    args.inputs.take_ledger(args.ledger.as_deref())?;
    let (rates, fiscal) = (args.inputs.rates()?, args.base.calendar.fiscal());
    let scenarios = scenarios(&args.scenario, &rates.tariff)?;
    let needs_reads = args.determinants.is_none()
        && scenarios
            .iter()
            .any(|scenario| scenario.determinants.is_none());
    let job = needs_reads
        .then(|| args.inputs.job_at(rates.clone()))
        .transpose()?;
    let folder = OutputFolder::create(&args.output.out, "project")?;
    let base = job
        .as_ref()
        .map(|job| BaseYears::choose(job, fiscal, args.base.base_year.clone()))
        .transpose()?;
    let mut rejects = job
        .as_ref()
        .map(|job| RejectWriter::create(folder.path(), &RejectLayout::new(&job.source)))
        .transpose()?;

    let (mut projection, mut warnings) = (
        Projection::default(),
        base.as_ref()
            .map(|base| base.warnings.clone())
            .unwrap_or_default(),
    );
    for scenario in &scenarios {
        let path = scenario
            .determinants
            .as_ref()
            .or(args.determinants.as_ref());
        let determinants = path
            .map(|path| Determinants::read(path, &rates.tariff, &args.inputs.options()))
            .transpose()?;
        warnings.extend(
            determinants
                .iter()
                .flat_map(|determinants| determinants.warnings(&rates.tariff)),
        );
        let from_reads = job
            .as_ref()
            .zip(base.as_ref())
            .map(|(job, base)| Basis::Reads(job, base));
        let basis = required(
            determinants
                .as_ref()
                .map(Basis::Determinants)
                .or(from_reads),
            "--reads",
        )?;
        let years = required(scenario.years.as_ref().or(args.years.as_ref()), "--years")?;
        let before = rejects.as_ref().map_or(0, |rejects| rejects.tally.count());
        let priced = Projector {
            rates: &rates,
            fiscal,
            basis,
        }
        .project(scenario, years, rejects.as_mut())?;
        years.clone().zip(&priced).try_for_each(|(year, amounts)| {
            projection.add(&rates, &scenario.name, year, amounts)
        })?;
        let rejected = rejects.as_ref().map_or(0, |rejects| rejects.tally.count()) - before;
        warnings.extend((rejected > 0).then(|| {
            format!(
                "{} reads are left out of {} in one year or more; see rejects.csv.",
                grouped(rejected),
                scenario.name
            )
        }));
    }
    warnings.dedup();

    let basis = base.as_ref().map_or("determinants".to_owned(), |base| {
        format!("the reads of {base}")
    });
    let (sheets, tally) = (
        projection.sheets()?,
        rejects.map(|rejects| rejects.tally).unwrap_or_default(),
    );
    say!(
        "Revenue projected from {basis}\n\n{}",
        report::years_by_scenario(&projection)?.1
    );
    print_rejects(&tally);
    warnings.iter().for_each(warn);
    write_sheets(folder.path(), &sheets[..1])?;
    let agrees = hold_against(folder.path(), "projection.csv", args.expected.as_deref())?;
    let mut details = describe_rates(&rates);
    details["base_years"] = json!(
        base.as_ref()
            .map(|base| base.years.clone().collect::<Vec<_>>())
    );
    (details["rejected"], details["warnings"]) = (tally.count().into(), json!(warnings));
    args.output.finish(
        folder,
        &report::projection(&rates, &basis, &projection, &warnings)?,
        &sheets.each_ref(),
        details,
    )?;
    Ok(Status::clean_if(
        agrees && tally.count() == 0 && !base.is_some_and(|base| base.lacks_months),
    ))
}
