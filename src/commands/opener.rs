//! Turns a command's inputs into rates and open tables.

use std::path::Path;
use std::sync::Arc;

use super::inputs::Inputs;
use super::note::Note;
use super::services::Services;
use super::source::{Origin, Source};
use crate::error::{Error, Result, Setting, error};
use crate::ledger::{Joining, Snapshot, standing_rows};
use crate::rating::Rates;
use crate::reads::Mapping;
use crate::run::{Job, OpenInputs};
use crate::tables::{ReadLog, ReadOptions, Table, open_files};
use crate::tariff::Tariff;

pub(super) struct Opener<'a> {
    inputs: &'a Inputs,
    /// Where the reads are a ledger's. It is opened once, so that its rates and reads belong
    /// together.
    ledger: Option<Snapshot>,
    /// That of the inputs, with this command's own log.
    pub mapping: Mapping,
    services: Services,
    /// That of the inputs, after that of any ledger.
    pub joining: Joining,
    /// Whether the command writes to a ledger.
    is_for_ledger: bool,
}

impl<'a> Opener<'a> {
    pub fn new(inputs: &'a Inputs) -> Result<Self> {
        let ledger = match &inputs.reads.0 {
            Origin::Ledger(folder) => Some(Snapshot::open(folder)?),
            _ => None,
        };
        let mut mapping = inputs.mapping.with_new_log();
        let mut services = inputs.services.clone();
        // Whatever a config says of the files, a ledger has reads.
        if ledger.is_some() {
            mapping.rows = None;
            services.cycles = None;
        }
        let mut joining = services.joining(&mapping)?;
        for source in [&inputs.reads, &services.history] {
            if let Origin::Ledger(folder) = &source.0 {
                joining = joining.after(&Snapshot::open(folder)?.joining());
            }
        }
        mapping.steps = joining.steps();
        Ok(Self {
            inputs,
            ledger,
            mapping,
            services,
            joining,
            is_for_ledger: false,
        })
    }

    /// For a command that can do nothing without reads.
    pub fn needing_reads(inputs: &'a Inputs) -> Result<Self> {
        if !inputs.reads.is_given() {
            return Err(Error::lacking(Setting::Reads));
        }
        Self::new(inputs)
    }

    /// For a command that keeps or checks which reads are estimated.
    pub fn heeding_estimates(mut self) -> Self {
        self.mapping.heeds_estimates = true;
        self
    }

    /// For a command that writes to a ledger.
    pub fn for_ledger(mut self, ledger: &Snapshot) -> Self {
        self.is_for_ledger = true;
        self.joining = self.joining.after(&ledger.joining());
        self.mapping.steps = self.joining.steps();
        self.mapping.notes_own_cells = true;
        self.gathering()
    }

    /// For a command that needs each account's rows together, whatever the settings.
    pub fn gathering(mut self) -> Self {
        self.mapping.steps.gathers = true;
        self
    }

    pub fn log(&self) -> &ReadLog {
        &self.mapping.options.log
    }

    /// All that the log has gathered, which is complete once the reads have been decoded.
    pub fn notes(&self) -> Vec<Note> {
        Note::all_in(self.log())
    }

    pub fn has_tariff(&self) -> bool {
        self.inputs.pricing.has_tariff() || self.ledger.is_some()
    }

    pub fn rates(&self) -> Result<Rates> {
        let latest = self
            .ledger
            .as_ref()
            .map(Snapshot::latest_rates)
            .transpose()?;
        let fallback = latest.map(|latest| latest.rates);
        self.inputs
            .pricing
            .resolve(fallback.as_ref(), &self.mapping.side_options())
    }

    /// The reads under the inputs' own rates.
    pub fn job(&self) -> Result<Job> {
        self.job_at(self.rates()?)
    }

    pub fn job_at(&self, rates: Rates) -> Result<Job> {
        self.open(&[&rates.tariff])?.job(rates)
    }

    /// Opens the reads to be priced under any of `tariffs`.
    pub fn open(&self, tariffs: &[&Tariff]) -> Result<OpenInputs> {
        self.mapping.check(tariffs)?;
        self.open_unchecked(tariffs)
    }

    /// The same, though the mapping may name attributes that the tariffs do not have.
    pub fn open_unchecked(&self, tariffs: &[&Tariff]) -> Result<OpenInputs> {
        let reads = match &self.ledger {
            Some(ledger) => standing_rows(ledger)?.billed,
            None if !self.inputs.reads.is_given() => return Err(Error::lacking(Setting::Reads)),
            None => self.tables(
                &self.inputs.reads,
                "the reads",
                &self.mapping.reads_options(),
                tariffs,
            )?,
        };
        let mut history = self.history(tariffs)?;
        if let Some(ledger) = &self.ledger {
            history.extend(standing_rows(ledger)?.history);
        }
        self.with_reads(reads, history, tariffs)
    }

    /// A job on some of a ledger's own tables, in place of the inputs' reads.
    pub fn job_on(&self, reads: Vec<Arc<Table>>, rates: Rates) -> Result<Job> {
        self.mapping.check(&[&rates.tariff])?;
        self.with_reads(reads, Vec::new(), &[&rates.tariff])?
            .job(rates)
    }

    fn with_reads(
        &self,
        mut reads: Vec<Arc<Table>>,
        history: Vec<Arc<Table>>,
        tariffs: &[&Tariff],
    ) -> Result<OpenInputs> {
        let inputs = self.inputs;
        let mut mapping = self.mapping.clone();
        for tariff in tariffs {
            mapping.steps.gathers |= tariff.reads_history();
            for warning in tariff.warnings_for_runs() {
                self.log().remark(warning);
            }
        }
        if !history.is_empty() {
            mapping.steps.first_history_file = Some(reads.len());
            reads.extend(history);
        }

        let mut options = self.mapping.side_options();
        // Where the reads are in the same workbook, the named sheet is theirs.
        let mut files = reads.iter().map(|table| Path::new(&table.name));
        if files.any(|file| inputs.accounts.paths().iter().any(|path| path == file)) {
            options.sheet = None;
        }
        Ok(OpenInputs {
            reads,
            assembly: self.services.assembly(&self.joining, mapping.steps),
            is_for_ledger: self.is_for_ledger,
            accounts: self.tables(&inputs.accounts, "the accounts", &options, tariffs)?,
            mapping,
            threads: inputs.threads,
            on_progress: inputs.on_progress.clone(),
            stop: inputs.stop.clone(),
            wording: inputs.wording,
        })
    }

    fn history(&self, tariffs: &[&Tariff]) -> Result<Vec<Arc<Table>>> {
        match &self.services.history.0 {
            Origin::Ledger(folder) => {
                let rows = standing_rows(&Snapshot::open(folder)?)?;
                Ok([rows.billed, rows.history].concat())
            }
            _ => {
                let options = ReadOptions {
                    is_sheet_optional: true,
                    ..self.mapping.reads_options()
                };
                self.tables(&self.services.history, "the history", &options, tariffs)
            }
        }
    }

    /// `name` is what messages call a table that is no file.
    fn tables(
        &self,
        source: &Source,
        name: &str,
        options: &ReadOptions,
        tariffs: &[&Tariff],
    ) -> Result<Vec<Arc<Table>>> {
        let paths = match &source.0 {
            Origin::Nowhere => return Ok(Vec::new()),
            Origin::Batches(batches) => return Ok(vec![Table::in_batches(name, batches)?]),
            Origin::Ledger(_) => return Err(error!(Usage, "{name} cannot come from a ledger")),
            Origin::Files(paths) => paths,
        };
        let mapping = &self.mapping;
        let expected: Vec<String> = tariffs
            .iter()
            .flat_map(|it| mapping.expected_headers(it))
            .collect();
        open_files(paths, options, &expected)
    }
}
