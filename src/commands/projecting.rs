//! Takes each scenario of a projection through its years, its risk and its backtest.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::analysis::project::{
    Backtest, Basis, Determinants, Outlook, Projection, Projector, Scenario, ScenarioYear,
    TestedYear,
};
use crate::analysis::screening::{BaseYears, Screened};
use crate::error::{Error, Result, Setting, bail};
use crate::rating::Rates;
use crate::run::{Job, OpenInputs, RejectWriter};
use crate::tables::ReadOptions;
use crate::tariff::Tariff;
use crate::units::{FiscalYear, Period};
use crate::words::counted;

/// Reads that have been screened, and can be priced under any scenario's tariff.
pub(super) struct ScreenedReads {
    pub inputs: OpenInputs,
    /// At the projection's own rates.
    pub job: Arc<Job>,
    pub screened: Screened,
}

/// What the scenarios are projected from.
pub(super) struct Projecting<'a> {
    pub rates: &'a Rates,
    pub fiscal: FiscalYear,
    pub read_options: &'a ReadOptions,
    pub reads: Option<&'a ScreenedReads>,
}

/// What the scenarios so far have come to.
pub(super) struct ScenarioResults {
    pub projection: Projection,
    pub outlooks: Vec<Outlook>,
    pub backtests: Vec<Backtest>,
    pub rejects: RejectWriter,
    pub warnings: IndexSet<String>,
}

/// A scenario's reads or counts, as one tariff has them.
enum Prepared {
    Reads(Arc<Job>),
    Counts(Box<Rates>, Determinants),
}

impl Projecting<'_> {
    pub fn project(&self, scenario: &Scenario, results: &mut ScenarioResults) -> Result<()> {
        let Some(years) = &scenario.years else {
            return Err(Error::lacking(Setting::Years));
        };
        let prepared = self.prepare(scenario.tariff.as_ref(), scenario.determinants.as_deref())?;
        let screened = self.reads.map(|reads| &reads.screened);
        let base = screened.and_then(|screened| screened.base.as_ref());
        let projector = self.projector(&prepared, base)?;
        let tariff = &projector.rates.tariff;
        if let Prepared::Counts(_, counts) = &prepared {
            let first_day = self.fiscal.days(*years.start()).start;
            let days = Period::between(first_day, self.fiscal.days(*years.end()).end);
            results.warnings.extend(counts.warnings(tariff, days));
        }

        let cases = self.cases(scenario, &projector, years, results)?;
        let rejected_before = results.rejects.count();
        let amounts = projector.price(&cases, &mut results.rejects)?;
        results.warn_of_rejects(scenario, results.rejects.count() - rejected_before);
        for (year, amounts) in years.clone().zip(&amounts) {
            results
                .projection
                .add(tariff, &scenario.name, year, amounts)?;
        }
        let screened = screened.filter(|_| scenario.determinants.is_none());
        if let Some(outlook) = Outlook::of(projector, &cases, &amounts, screened)? {
            results.warnings.extend(outlook.warning.clone());
            results.outlooks.push(outlook);
        }
        Ok(())
    }

    /// What was billed is at the projection's own rates, whatever a scenario assumes.
    pub fn backtest(&self, scenarios: &[Scenario], results: &mut ScenarioResults) -> Result<()> {
        if scenarios.iter().any(|it| it.determinants.is_some()) {
            bail!(Usage, "a backtest is of reads, and not of determinants");
        }
        let reads = self.reads.ok_or_else(|| Error::lacking(Setting::Reads))?;
        let tested_years = TestedYear::all(&reads.screened.census);
        if tested_years.is_empty() {
            bail!(
                "a backtest needs reads of the same months in two fiscal years running, \
                 for two billing cycles or more"
            );
        }
        let own = Prepared::Reads(Arc::clone(&reads.job));
        let mut actuals = Vec::new();
        for tested in &tested_years {
            let year = tested.year..=tested.year;
            let base = BaseYears::unchecked(self.fiscal, year.clone());
            let projector = self.projector(&own, Some(&base))?;
            let billed = projector.project(&Scenario::base(), &year, &mut results.rejects)?;
            actuals.push(tested.by_class(&self.rates.tariff, &billed[0]));
        }
        for scenario in scenarios {
            let prepared = self.prepare(scenario.tariff.as_ref(), None)?;
            let mut rejects = RejectWriter::counting_only();
            for (tested, actual) in tested_years.iter().zip(&actuals) {
                let base = BaseYears::unchecked(self.fiscal, tested.year - 1..=tested.year - 1);
                let projector = self.projector(&prepared, Some(&base))?;
                let year = tested.year..=tested.year;
                let case = self.cases(scenario, &projector, &year, results)?.remove(0);
                let backtest = tested.test(&projector, case, actual, &mut rejects)?;
                results.backtests.push(backtest);
            }
            if rejects.count() > 0 {
                results.warnings.insert(format!(
                    "The backtest of {} leaves out {} that it cannot price a year later.",
                    scenario.name,
                    counted(rejects.count(), "read")
                ));
            }
        }
        Ok(())
    }

    /// Under another tariff, or else the projection's own.
    fn prepare(&self, tariff: Option<&Tariff>, determinants: Option<&Path>) -> Result<Prepared> {
        let rates = tariff.map(|it| self.rates.under(it)).transpose()?;
        if let Some(path) = determinants {
            let rates = rates.unwrap_or_else(|| self.rates.clone());
            let counts = Determinants::read(path, &rates.tariff, self.read_options)?;
            return Ok(Prepared::Counts(Box::new(rates), counts));
        }
        let reads = self.reads.ok_or_else(|| Error::lacking(Setting::Reads))?;
        let Some(rates) = rates else {
            return Ok(Prepared::Reads(Arc::clone(&reads.job)));
        };
        let job = reads.screened.job(&reads.inputs, rates)?;
        Ok(Prepared::Reads(Arc::new(job)))
    }

    fn projector<'p>(
        &self,
        prepared: &'p Prepared,
        base: Option<&'p BaseYears>,
    ) -> Result<Projector<'p>> {
        let (rates, basis) = match prepared {
            Prepared::Counts(rates, counts) => (&**rates, Basis::Determinants(counts)),
            Prepared::Reads(job) => {
                let base = base.ok_or_else(|| Error::lacking(Setting::Years))?;
                (&job.rates, Basis::Reads(job, base))
            }
        };
        Ok(Projector {
            rates,
            fiscal: self.fiscal,
            basis,
        })
    }

    /// An elasticity may need the same reads or counts under the tariff that went before.
    fn cases<'s>(
        &self,
        scenario: &'s Scenario,
        projector: &Projector,
        years: &RangeInclusive<i32>,
        results: &mut ScenarioResults,
    ) -> Result<Vec<ScenarioYear<'s>>> {
        let Some(existing) = scenario.existing_before(projector.day_before_changes(years)) else {
            let warning = projector.warning_of_first_rates(scenario, years);
            results.warnings.extend(warning);
            return projector.cases(scenario, years, None);
        };
        let prepared = self.prepare(Some(&existing.tariff), scenario.determinants.as_deref())?;
        let base = match projector.basis {
            Basis::Reads(_, base) => Some(base),
            Basis::Determinants(_) => None,
        };
        projector.cases(scenario, years, Some(self.projector(&prepared, base)?))
    }
}

impl ScenarioResults {
    pub fn new(rejects: RejectWriter, warnings: &[String]) -> Self {
        Self {
            projection: Projection::default(),
            outlooks: Vec::new(),
            backtests: Vec::new(),
            rejects,
            warnings: warnings.iter().cloned().collect(),
        }
    }

    fn warn_of_rejects(&mut self, scenario: &Scenario, count: u64) {
        if count > 0 {
            self.warnings.insert(format!(
                "{} leaves out {} in one year or more; see rejects.csv.",
                scenario.name,
                counted(count, "read")
            ));
        }
    }
}
