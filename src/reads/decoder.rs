//! Decodes the batches of one file.

use std::sync::Arc;

use super::accounts::Accounts;
use super::attributes::Attributes;
use super::binding::Binding;
use super::cells::Cells;
use super::doubts::Doubts;
use super::estimates::Estimates;
use super::hints::{Lacking, no_such_header, no_use_column};
use super::ids::Ids;
use super::mapping::Mapping;
use super::names::unit_names;
use super::periods::{DecodedPeriods, PeriodReader};
use super::rejects_file::RejectsFile;
use super::rows::Rows;
use super::usage::{DecodedUsage, UsageReader};
use crate::error::{Context, Error, ErrorKind, Result, Setting, message};
use crate::rejection::{Reason, Rejections};
use crate::tables::{Batch, ReadOptions, Table};
use crate::tariff::Tariff;
use crate::units::Unit;
use crate::words::{fold, quote};

pub(crate) struct Decoder {
    tariff: Tariff,
    binding: Binding,
    accounts: Option<Arc<Accounts>>,
    options: ReadOptions,
    periods: PeriodReader,
    usage: UsageReader,
    heeds_estimates: bool,
    is_kept_by_ledger: bool,
    rejects_file: Option<RejectsFile>,
    /// Where the file has no column for the use: the error to give if a price turns out to need it.
    no_use_column: Option<Error>,
}

impl Decoder {
    /// Finds the file's columns, and fails if one that every read needs is missing.
    pub fn new(
        tariff: &Tariff,
        table: Arc<Table>,
        accounts: Option<Arc<Accounts>>,
        mapping: &Mapping,
    ) -> Result<Self> {
        let binding = Binding::new(table, tariff, mapping)?;
        let has_units = binding.field("usage_unit").is_given()
            || accounts.as_ref().is_some_and(|it| it.has("usage_unit"));
        let usage = UsageReader::new(&binding, tariff, mapping, has_units);
        let decoder = Self {
            tariff: tariff.clone(),
            options: mapping.options.clone(),
            periods: PeriodReader::new(&binding, tariff, mapping),
            no_use_column: usage.forms.is_empty().then(|| no_use_column(&binding)),
            usage,
            is_kept_by_ledger: mapping.is_for_kept_reads,
            heeds_estimates: mapping.heeds_estimates,
            rejects_file: RejectsFile::recognise(&binding.table),
            binding,
            accounts,
        };
        decoder.check_mapped_headers()?;
        decoder.check_defaults()?;
        decoder.check_needed_columns()?;
        if !decoder.is_kept_by_ledger {
            decoder.doubts().log_of_headers();
        }
        Ok(decoder)
    }

    /// The rows of a table that is one batch in memory.
    pub fn decode_whole(tariff: &Tariff, table: Arc<Table>, mapping: &Mapping) -> Result<Rows> {
        let batch = table
            .batches()
            .next()
            .expect("a table in memory is one batch")?;
        Self::new(tariff, table, None, mapping)?.decode(batch)
    }

    pub fn table(&self) -> &Arc<Table> {
        &self.binding.table
    }

    /// The file's own column of account ids.
    pub fn account_column(&self) -> Option<usize> {
        self.binding.field("account_id").column
    }

    /// A cell of the file in a spelling that means the same in any other file, if it needs one.
    pub fn unmistakable(&self, column: usize, cell: &str) -> Option<String> {
        let binding = &self.binding;
        if binding.date_columns.contains(&column) {
            return binding.conventions.unmistakable_date(cell.trim());
        }
        if binding.number_columns.contains(&column) {
            return binding.conventions.unmistakable_number(cell);
        }
        None
    }

    /// The header of the column that was taken for `usage_unit` on the strength of its values.
    pub fn judged_unit_header(&self) -> Option<&str> {
        let header = self.binding.header("usage_unit");
        let is_mapped = self.binding.field("usage_unit").mapped_header.is_some();
        (!is_mapped && fold(header) != fold("usage_unit")).then_some(header)
    }

    pub fn reads_as_number(&self, column: usize) -> bool {
        self.binding.number_columns.contains(&column)
    }

    /// Whether a column is read as text, whatever type the file gives it.
    pub fn reads_as_text(&self, column: usize) -> bool {
        let binding = &self.binding;
        binding
            .fields()
            .any(|(_, field)| field.column == Some(column))
            && !binding.date_columns.contains(&column)
            && !binding.number_columns.contains(&column)
    }

    pub fn decode(&self, mut batch: Batch) -> Result<Rows> {
        let mut rejections = Rejections::none(batch.len());
        for overrun in &batch.overruns {
            rejections.reject(overrun.index, || {
                Reason::MalformedRow.because(&overrun.fault)
            });
        }
        if let Some(rejects_file) = &self.rejects_file {
            RejectsFile::unguard(&mut batch);
            rejects_file.reject_malformed(&batch, &mut rejections);
        }
        let ids = Ids::read(&self.binding, &batch)?;
        if self.binding.field("account_id").is_given() {
            ids.check(&mut rejections);
        }
        let cells = Cells {
            binding: &self.binding,
            batch: &batch,
            accounts: self.accounts.as_ref().map(|accounts| accounts.join(&ids)),
        };
        // An attribute may need the period, though a fault in an attribute is the one reported.
        let dates = self.periods.decode(&cells)?;
        let attributes = Attributes::decode(&self.tariff, &cells, &dates.periods, &mut rejections)?;
        self.reject_bad_periods(&dates, &mut rejections);
        let DecodedUsage { usage, rollovers } = self.usage.decode(&cells, &mut rejections)?;
        if self.heeds_estimates {
            Estimates::read(&self.binding, &batch)?.reject_unknown(&mut rejections);
        }
        let rows = Rows {
            given: batch,
            ids,
            attributes,
            periods: dates.periods,
            usage,
            rollovers,
            rejections,
            no_use_column: self.no_use_column.clone(),
        };
        if !self.is_kept_by_ledger {
            self.doubts().log_of_rows(&rows);
        }
        Ok(rows)
    }

    /// Which rows an `estimated` column marks. Only the ledger asks.
    pub fn estimated(&self, batch: &Batch) -> Result<Vec<bool>> {
        Ok(Estimates::read(&self.binding, batch)?.by_row())
    }

    fn reject_bad_periods(&self, dates: &DecodedPeriods, rejections: &mut Rejections) {
        for fault in &dates.faults {
            rejections.reject(fault.row, || fault.rejection.clone());
        }
        if !self.needs_dates() {
            return;
        }
        for (row, period) in dates.periods.iter().enumerate() {
            if period.dated().is_none() {
                rejections.reject(row, || Reason::BadPeriod.because("the period is missing"));
            }
        }
    }

    fn doubts(&self) -> Doubts<'_> {
        Doubts {
            binding: &self.binding,
            options: &self.options,
            tariff: &self.tariff,
            accounts: self.accounts.as_deref(),
            period_forms: &self.periods.forms,
            use_forms: &self.usage.forms,
        }
    }

    /// Rates with no dates are for analysis, where a read needs neither an account nor a period.
    fn needs_dates(&self) -> bool {
        !self.tariff.effective.is_empty()
    }

    fn is_in_accounts(&self, name: &str) -> bool {
        self.accounts
            .as_ref()
            .is_some_and(|accounts| accounts.has(name))
    }

    fn check_mapped_headers(&self) -> Result<()> {
        let unfound = self
            .binding
            .fields()
            .filter(|(name, field)| field.column.is_none() && !self.is_in_accounts(name))
            .filter_map(|(name, field)| Some((name, field.mapped_header.as_deref()?)));
        // The fields are in no order, and the message should be the same on every run.
        match unfound.min() {
            Some((name, header)) => Err(no_such_header(self.table(), name, header)),
            None => Ok(()),
        }
    }

    fn check_defaults(&self) -> Result<()> {
        for attribute in &self.tariff.attributes {
            if let Some(default) = &self.binding.field(&attribute.name).default {
                let checked = attribute.parse(default).context(Setting::Default);
                checked.map_err(|error| error.classed_as(ErrorKind::BadOption))?;
            }
        }
        if let Some(unit) = &self.binding.field("usage_unit").default
            && Unit::parse(unit).is_none()
        {
            let fault = format!(
                " usage_unit is {}; write one of {}",
                quote(unit),
                unit_names()
            );
            return Err(Error::new(
                ErrorKind::BadOption,
                message![Setting::Default, fault],
            ));
        }
        Ok(())
    }

    fn check_needed_columns(&self) -> Result<()> {
        let binding = &self.binding;
        let lacking = Lacking {
            account: self.needs_dates() && !binding.field("account_id").is_given(),
            schedule: !self.is_in_accounts("schedule") && !binding.field("schedule").is_given(),
            period: self.needs_dates() && self.periods.forms.is_empty(),
        };
        lacking.error(binding).map_or(Ok(()), Err)
    }
}
