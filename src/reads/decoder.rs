//! Opens files of reads and decodes their batches.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::StringArray;

use super::attributes::Cells;
use super::binding::{Binding, Mapping, no_such_header};
use super::periods::{self, PeriodForm};
use super::usage::{self, UseForm};
use super::{Accounts, Faults, Reads};
use crate::error::{Context, Error, Result};
use crate::rejection::{Reason, Rejection};
use crate::tables::columns;
use crate::tables::{Batch, ReadOptions, Table, expand_folders, parse_flag};
use crate::tariff::Tariff;
use crate::units::Period;
use crate::words::{fold, quote};

/// The files of reads of one run, each with its columns found.
pub(crate) struct ReadSource {
    pub decoders: Vec<Decoder>,
    pub accounts: Option<Arc<Accounts>>,
    /// Files in folders that were not taken for reads.
    pub passed_over: Vec<PathBuf>,
}

impl ReadSource {
    pub fn open(
        tariff: &Tariff,
        paths: &[PathBuf],
        accounts: Option<&Path>,
        mapping: &Mapping,
    ) -> Result<Self> {
        let files = expand_folders(paths)?;
        let tables = Table::open_all(
            &files.tables,
            &mapping.options,
            &mapping.expected_headers(tariff),
        )?;
        Ok(Self {
            passed_over: files.passed_over,
            ..Self::of(tariff, tables, accounts, mapping)?
        })
    }

    pub fn of(
        tariff: &Tariff,
        tables: Vec<Arc<Table>>,
        accounts: Option<&Path>,
        mapping: &Mapping,
    ) -> Result<Self> {
        // Where the reads are in the same workbook, `--sheet` is theirs.
        let is_shared =
            accounts.is_some_and(|path| tables.iter().any(|table| Path::new(&table.name) == path));
        let sheet = mapping.options.sheet.clone().filter(|_| !is_shared);
        let options = ReadOptions {
            sheet,
            is_sheet_optional: true,
            ..mapping.options.clone()
        };
        let accounts = accounts
            .map(|path| Accounts::read(path, tariff, mapping, &options))
            .transpose()?
            .map(Arc::new);
        // A ledger's reads are already in our terms, whatever mapping they came in by.
        let is_kept = |table: &Table| table.headers.iter().any(|header| header == "bill_digest");
        let kept = Mapping {
            columns: Vec::new(),
            values: Vec::new(),
            ..mapping.clone()
        };
        if let Some(first) = tables.iter().find(|table| !is_kept(table)) {
            let headers = tables
                .iter()
                .flat_map(|table| &table.headers)
                .chain(accounts.iter().flat_map(|accounts| &accounts.headers));
            mapping.check_headers(first, &headers.map(|header| fold(header)).collect())?;
        }
        let decoder = |table: Arc<Table>| {
            let mapping = if is_kept(&table) { &kept } else { mapping };
            Decoder::new(tariff, table, accounts.clone(), mapping)
        };
        let decoders = tables.into_iter().map(decoder);
        Ok(Self {
            decoders: decoders.collect::<Result<_>>()?,
            accounts,
            passed_over: Vec::new(),
        })
    }

    pub fn tables(&self) -> Vec<Arc<Table>> {
        self.decoders
            .iter()
            .map(|decoder| Arc::clone(decoder.table()))
            .collect()
    }
}

pub(crate) struct Decoder {
    tariff: Tariff,
    binding: Binding,
    accounts: Option<Arc<Accounts>>,
    period_forms: Vec<PeriodForm>,
    use_forms: Vec<UseForm>,
}

impl Decoder {
    pub fn new(
        tariff: &Tariff,
        table: Arc<Table>,
        accounts: Option<Arc<Accounts>>,
        mapping: &Mapping,
    ) -> Result<Self> {
        let binding = Binding::new(table, tariff, mapping)?;
        let in_accounts = |name: &str| accounts.as_ref().is_some_and(|accounts| accounts.has(name));
        let is_stray = |(name, _): &(&str, &str)| !in_accounts(name);
        if let Some((name, header)) = binding.unmatched().filter(is_stray).min() {
            return Err(no_such_header(&binding.table, name, header));
        }
        for attribute in &tariff.attributes {
            if let Some(default) = &binding.field(&attribute.name).default {
                attribute.parse(default).context("--default")?;
            }
        }
        // Rates with no dates are for analysis, where a read needs neither an account nor a period.
        let is_dated = !tariff.effective.is_empty();
        let period_forms = binding.forms(&periods::FORMS);
        let (mut wanted, mut candidates) = (Vec::new(), Vec::new());
        for (name, is_needed) in [
            ("account_id", is_dated),
            ("schedule", !in_accounts("schedule")),
        ] {
            if is_needed && !binding.field(name).is_given() {
                wanted.push(name);
                candidates.push(name);
            }
        }
        if is_dated && period_forms.is_empty() {
            wanted.push("the period (period_start and period_end, previous_read_date and read_date, or month)");
            let half_given = periods::FORMS
                .iter()
                .find(|(_, names)| names.iter().any(|name| binding.field(name).is_given()));
            candidates
                .extend(half_given.map_or(&["period_start", "period_end"][..], |(_, names)| names));
        }
        if !wanted.is_empty() {
            return Err(binding.missing(&wanted.join(" or "), &candidates));
        }
        Ok(Self {
            tariff: tariff.clone(),
            use_forms: usage::forms(&binding, tariff),
            binding,
            accounts,
            period_forms,
        })
    }

    pub fn table(&self) -> &Arc<Table> {
        &self.binding.table
    }

    /// The file's own column of account ids.
    pub fn account_column(&self) -> Option<usize> {
        self.binding.field("account_id").column
    }

    fn no_use_column(&self) -> Option<Error> {
        let what = "the use (usage_ccf, usage_gallons, usage_kgal, usage_cf, or previous_read and current_read)";
        self.use_forms
            .is_empty()
            .then(|| self.binding.missing(what, &["usage_gallons", "usage_ccf"]))
    }

    pub fn decode(&self, batch: &Batch) -> Result<Reads> {
        let mut faults = Faults(vec![None; batch.len()]);
        for (row, words) in &batch.overruns {
            faults.add(*row, || Reason::MalformedRow.because(words));
        }
        let accounts = self
            .binding
            .text("account_id", batch)?
            .inspect(|accounts| check_accounts(accounts, &mut faults));
        let mut reads = Reads {
            accounts: accounts.unwrap_or_else(|| StringArray::new_null(batch.len())),
            meters: self.binding.text("meter_id", batch)?,
            kinds: Vec::new(),
            profiles: Vec::new(),
            measures: Vec::new(),
            periods: Vec::new(),
            usage: Vec::new(),
            converted_ccf: None,
            rollovers: Vec::new(),
            rejections: Vec::new(),
            no_use_column: self.no_use_column(),
        };
        let joined = self
            .accounts
            .as_deref()
            .map(|accounts| (accounts, accounts.join(&reads)));
        let cells = Cells {
            tariff: &self.tariff,
            binding: &self.binding,
            batch,
            joined,
        };
        cells.decode_attributes(&mut reads, &mut faults)?;
        reads.periods = periods::decode(&self.binding, &self.period_forms, batch, &mut faults)?;
        if !self.tariff.effective.is_empty() {
            for (row, _) in reads
                .periods
                .iter()
                .enumerate()
                .filter(|(_, period)| **period == Period::UNDATED)
            {
                faults.add(row, || Reason::BadPeriod.because("the period is missing"));
            }
        }
        let usage = usage::decode(&cells, &self.use_forms, &mut faults)?;
        Ok(Reads {
            usage: usage.in_tariff_unit,
            converted_ccf: usage.converted_ccf,
            rollovers: usage.rollovers,
            rejections: faults.0,
            ..reads
        })
    }

    /// Which reads an `estimated` column marks.
    pub fn estimated(&self, batch: &Batch) -> Result<Vec<bool>> {
        let Some(coded) = self.binding.coded("estimated", batch)? else {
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
}

fn check_accounts(accounts: &StringArray, faults: &mut Faults) {
    for row in 0..faults.0.len() {
        let account = columns::at(accounts, row);
        // Most ids are all digits, and none of those is at fault.
        if account.is_empty()
            || !account
                .bytes()
                .fold(true, |all, byte| all & byte.is_ascii_digit())
        {
            account_fault(account)
                .into_iter()
                .for_each(|rejection| faults.add(row, || rejection));
        }
    }
}

fn account_fault(account: &str) -> Option<Rejection> {
    let is_total = |word: &str| {
        ["total", "totals", "subtotal", "sum"]
            .iter()
            .any(|total| word.eq_ignore_ascii_case(total))
    };
    let has_exponent =
        account.contains('.') && account.contains(['E', 'e']) || account.contains("E+");
    if columns::is_absent(account) || account == "NaN" || account.starts_with("#N/A") {
        Some(Reason::BadAccount.because("account_id is missing"))
    } else if account.split([' ', ':', '*', '(']).any(is_total) {
        Some(
            Reason::TotalsRow.because(format!("{} is a row of totals, not a read", quote(account))),
        )
    } else if has_exponent && account.parse::<f64>().is_ok() {
        Some(Reason::BadAccount.because(format!(
            "account_id is {}: it has lost digits as a number; export the column as text",
            quote(account)
        )))
    } else {
        None
    }
}
