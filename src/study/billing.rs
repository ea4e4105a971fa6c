//! Where a study calls on the engine: units from reads, revenue at existing rates, and the revenue proof.

use std::path::PathBuf;

use indexmap::IndexMap;

use super::evaluate::{At, Evaluator};
use super::file::{Counts, Study};
use super::input::DataTable;
use crate::analysis::base_year::BaseYears;
use crate::analysis::determinants::{Count, Determinants};
use crate::analysis::projection::{Basis, Projector, Year};
use crate::analysis::scenario::Scenario;
use crate::analysis::tabulate::Tabulation;
use crate::error::{Context, Result, bail, error};
use crate::rating::Rates;
use crate::reads::{Mapping, ReadSource};
use crate::run::{Job, RejectLayout, RejectWriter, Workers};
use crate::tariff::{Postings, Tariff};
use crate::units::{Day, Ratio};

/// A base year of reads, as a study's units of service.
pub(crate) struct ReadsBasis {
    paths: Vec<PathBuf>,
    accounts: Option<PathBuf>,
    mapping: Mapping,
    pub base: BaseYears,
    pub(super) tables: IndexMap<String, DataTable>,
    existing: Option<Vec<Ratio>>,
}

/// Dollars by schedule and then line, in one list.
fn flatten(tariff: &Tariff, year: &Year) -> Vec<Ratio> {
    let mut dollars = vec![Ratio::ZERO; tariff.schedules.len() * tariff.lines.len()];
    for (&(schedule, line, _), amounts) in year.iter().filter(|(key, _)| key.1 < tariff.lines.len())
    {
        dollars[schedule * tariff.lines.len() + line] += &amounts.dollars;
    }
    dollars
}

fn rates_of(tariff: &Tariff, day: Day) -> Rates {
    Rates::new(tariff.clone(), Postings::none(tariff), Some(day))
}

/// A full year at one date's rates.
fn project(
    rates: &Rates,
    study: &Study,
    basis: Basis,
    rejects: Option<&mut RejectWriter>,
) -> Result<Vec<Ratio>> {
    let year = study.years[study.test_year];
    let years = Projector {
        rates,
        fiscal: study.fiscal,
        basis,
    }
    .project(&Scenario::base(), &(year..=year), rejects)?;
    Ok(flatten(&rates.tariff, &years[0]))
}

impl ReadsBasis {
    /// Tabulates the reads by the tiers of the tariff that is being designed. Writes `rejects.csv` into `folder`.
    pub fn count(
        study: &Study,
        paths: Vec<PathBuf>,
        accounts: Option<PathBuf>,
        mapping: Mapping,
        folder: &std::path::Path,
    ) -> Result<(Self, RejectWriter)> {
        let unpriced = study.unpriced_tariff()?;
        mapping.check(
            &[&unpriced]
                .into_iter()
                .chain(study.existing.as_ref().map(|existing| &existing.tariff))
                .collect::<Vec<_>>(),
        )?;
        let source = ReadSource::open(&unpriced, &paths, accounts.as_deref(), &mapping)?;
        let job = Job {
            rates: rates_of(&unpriced, study.effective[0]),
            source,
            workers: Workers::new(None)?,
        };
        let (base, mut rejects) = (
            BaseYears::choose(&job, study.fiscal, None)?,
            RejectWriter::create(folder, &RejectLayout::new(&job.source))?,
        );
        let tabulation = Tabulation::of(&job, Some(&base), &[], Some(&mut rejects))?;
        let tables = [
            (
                "read_counts".to_owned(),
                DataTable::from_sheet(&tabulation.determinants(), &["bills", "ccf"]),
            ),
            (
                "read_peaking".to_owned(),
                DataTable::from_sheet(
                    &tabulation.peaking(),
                    &["ccf", "mean_month_ccf", "peak_month_ccf", "peaking_factor"],
                ),
            ),
        ];
        let mut basis = Self {
            paths,
            accounts,
            mapping,
            base,
            tables: tables.into(),
            existing: None,
        };
        let existing = study
            .existing
            .as_ref()
            .filter(|existing| existing.counts.is_empty());
        basis.existing = existing
            .map(|existing| {
                basis.revenue(
                    study,
                    rates_of(&existing.tariff, existing.rates_on),
                    Some(&mut rejects),
                )
            })
            .transpose()?;
        Ok((basis, rejects))
    }

    fn revenue(
        &self,
        study: &Study,
        rates: Rates,
        rejects: Option<&mut RejectWriter>,
    ) -> Result<Vec<Ratio>> {
        let source = ReadSource::open(
            &rates.tariff,
            &self.paths,
            self.accounts.as_deref(),
            &self.mapping,
        )?;
        let job = Job {
            rates,
            source,
            workers: Workers::new(None)?,
        };
        project(&job.rates, study, Basis::Reads(&job, &self.base), rejects)
    }
}

impl Evaluator<'_> {
    fn determinants(&self, tariff: &Tariff, all: &[Counts], at: At) -> Result<Determinants> {
        let mut determinants = Determinants::default();
        for counts in all {
            for row in self.rows(
                counts.over.as_deref(),
                counts.only_where.as_ref(),
                at,
                &counts.place,
            )? {
                let count = |input: &Option<_>| {
                    input
                        .as_ref()
                        .map_or(Ok(Ratio::ZERO), |input| self.value(input, row))
                };
                let (bills, ccf) = (count(&counts.bills)?, count(&counts.ccf)?);
                let key = |name| {
                    self.key(name, row)
                        .filter(|key| !key.is_empty())
                        .map(str::to_owned)
                };
                let cell = |name: &str| match counts.cells.iter().find(|(given, _)| given == name) {
                    Some((_, text)) => Some(text.clone()).filter(|text| !text.is_empty()),
                    None if name == "schedule" => key("schedule").or_else(|| key("class")),
                    None if name == "line" => {
                        key("line").or_else(|| key("tier").map(|tier| format!("tier_{tier}")))
                    }
                    None => self
                        .key(name, row)
                        .filter(|key| !key.is_empty())
                        .map(str::to_owned),
                };
                if !(bills.is_zero() && ccf.is_zero()) {
                    determinants.0.push(Count::new(
                        tariff,
                        crate::error::Place::in_file(&counts.place),
                        cell,
                        bills,
                        ccf,
                    )?);
                }
            }
        }
        Ok(determinants)
    }

    /// Revenue at existing rates, of some schedules and lines or of all.
    pub fn billed(
        &self,
        schedules: Option<&str>,
        lines: Option<&str>,
        at: At,
        place: &str,
    ) -> Result<Ratio> {
        let existing = self
            .study
            .existing
            .as_ref()
            .ok_or_else(|| error!("{place}: billed needs the study's [existing] rates"))?;
        let (tariff, at) = (&existing.tariff, At::year(at.year));
        let dollars = self.remember("billed", at, place, || {
            match self.reads.and_then(|reads| reads.existing.clone()) {
                Some(of_reads) => Ok(of_reads),
                None if existing.counts.is_empty() => {
                    bail!("{place}: billed needs counts under [existing], or --reads")
                }
                None => project(
                    &rates_of(tariff, existing.rates_on),
                    self.study,
                    Basis::Determinants(&self.determinants(tariff, &existing.counts, at)?),
                    None,
                ),
            }
        })?;
        let chosen = |names: Option<&str>,
                      count: usize,
                      find: fn(&Tariff, &str) -> Result<usize>| match names {
            Some(names) => names
                .split('|')
                .map(|name| find(tariff, name))
                .collect::<Result<Vec<_>, _>>()
                .context(place),
            None => Ok((0..count).collect()),
        };
        let (schedules, lines) = (
            chosen(schedules, tariff.schedules.len(), Tariff::find_schedule)?,
            chosen(lines, tariff.lines.len(), Tariff::find_line)?,
        );
        Ok(schedules
            .iter()
            .flat_map(|schedule| {
                lines
                    .iter()
                    .map(|line| dollars[schedule * tariff.lines.len() + line].clone())
                    .collect::<Vec<_>>()
            })
            .sum())
    }

    /// A full year's revenue at the rates designed for it, by schedule; `None` where the study has nothing to price.
    pub fn prove(&self, designed: &Tariff, year: usize) -> Result<Option<Vec<Ratio>>> {
        let (study, rates) = (
            self.study,
            rates_of(designed, self.study.effective[year - self.study.test_year]),
        );
        let dollars = match self.reads {
            _ if !study.proof.counts.is_empty() => project(
                &rates,
                study,
                Basis::Determinants(&self.determinants(
                    designed,
                    &study.proof.counts,
                    At::year(year),
                )?),
                None,
            )?,
            Some(reads) => reads.revenue(study, rates, None)?,
            None => return Ok(None),
        };
        Ok(Some(
            dollars
                .chunks(designed.lines.len().max(1))
                .map(|lines| lines.iter().sum())
                .collect(),
        ))
    }
}
