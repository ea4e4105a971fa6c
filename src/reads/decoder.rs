//! Decodes the batches of one file.

use std::sync::Arc;

use super::accounts::Accounts;
use super::attributes::Attributes;
use super::binding::{Binding, Field, Form};
use super::cells::Cells;
use super::hints::{missing_column, no_such_header};
use super::ids::Ids;
use super::mapping::Mapping;
use super::periods::{self, PeriodForm};
use super::rows::Rows;
use super::usage::{self, DecodedUsage, UseForm};
use crate::error::{Context, Error, ErrorKind, Result, Setting};
use crate::rejection::{Reason, Rejections};
use crate::tables::{Batch, Table, parse_flag};
use crate::tariff::Tariff;

pub(crate) struct Decoder {
    tariff: Tariff,
    binding: Binding,
    accounts: Option<Arc<Accounts>>,
    period_forms: Vec<PeriodForm>,
    use_forms: Vec<UseForm>,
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
        let decoder = Self {
            tariff: tariff.clone(),
            period_forms: binding.forms(&PeriodForm::ALL),
            use_forms: usage::forms(&binding, tariff),
            binding,
            accounts,
        };
        decoder.check_mapped_headers()?;
        decoder.check_defaults()?;
        decoder.check_needed_columns()?;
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

    pub fn decode(&self, batch: Batch) -> Result<Rows> {
        let mut rejections = Rejections::none(batch.len());
        for overrun in &batch.overruns {
            rejections.reject(overrun.index, || {
                Reason::MalformedRow.because(&overrun.fault)
            });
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
        let attributes = Attributes::decode(&self.tariff, &cells, &mut rejections)?;
        let periods = periods::decode(&cells, &self.period_forms, &mut rejections)?;
        if self.needs_dates() {
            for (row, period) in periods.iter().enumerate() {
                if period.dated().is_none() {
                    rejections.reject(row, || Reason::BadPeriod.because("the period is missing"));
                }
            }
        }
        let DecodedUsage { usage, rollovers } =
            usage::decode(&cells, &self.use_forms, self.tariff.unit, &mut rejections)?;
        Ok(Rows {
            given: batch,
            ids,
            attributes,
            periods,
            usage,
            rollovers,
            rejections,
            no_use_column: self.no_use_column(),
        })
    }

    /// Which rows an `estimated` column marks. Only the ledger asks.
    pub fn estimated(&self, batch: &Batch) -> Result<Vec<bool>> {
        let Some(coded) = self.binding.coded_in_file("estimated", batch)? else {
            return Ok(vec![false; batch.len()]);
        };
        let flags: Vec<bool> = coded
            .values
            .iter()
            .map(|text| parse_flag(text) == Some(true))
            .collect();
        Ok(coded
            .codes
            .iter()
            .map(|&code| flags[code as usize])
            .collect())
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
        Ok(())
    }

    fn check_needed_columns(&self) -> Result<()> {
        let mut lacking = Vec::new();
        if self.needs_dates() && !self.binding.field("account_id").is_given() {
            lacking.push("account_id");
        }
        if !self.is_in_accounts("schedule") && !self.binding.field("schedule").is_given() {
            lacking.push("schedule");
        }
        let mut candidates = lacking.clone();
        if self.needs_dates() && self.period_forms.is_empty() {
            lacking.push(
                "the period (period_start and period_end, previous_read_date and read_date, \
                 or month)",
            );
            let mut forms = PeriodForm::ALL.into_iter();
            let half_given = forms.find(|form| self.binding.fields_of(form).any(Field::is_given));
            candidates.extend(half_given.unwrap_or(PeriodForm::ServiceDays).names());
        }
        if lacking.is_empty() {
            return Ok(());
        }
        Err(missing_column(
            &self.binding,
            &lacking.join(" or "),
            &candidates,
        ))
    }

    fn no_use_column(&self) -> Option<Error> {
        if !self.use_forms.is_empty() {
            return None;
        }
        let what = "the use (usage_ccf, usage_gallons, usage_kgal, usage_cf, \
                    or previous_read and current_read)";
        Some(missing_column(
            &self.binding,
            what,
            &["usage_gallons", "usage_ccf"],
        ))
    }
}
