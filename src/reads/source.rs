//! The files of reads of one run, each with its columns found.

use std::collections::HashSet;
use std::sync::Arc;

use super::accounts::Accounts;
use super::decoder::Decoder;
use super::hints::no_such_header;
use super::kept_names::is_kept_by_ledger;
use super::mapping::Mapping;
use super::recorded_settings::with_recorded_settings;
use crate::error::{Error, Result};
use crate::tables::{ReadLog, Table};
use crate::tariff::Tariff;
use crate::words::fold;

#[derive(Clone)]
pub(crate) struct ReadSource {
    /// One for each file, in order.
    pub decoders: Arc<[Decoder]>,
    pub accounts: Option<Arc<Accounts>>,
    pub log: ReadLog,
}

/// A program that splits tables by account has to know which column that is.
#[derive(Clone, Debug)]
pub(crate) struct AccountHeaders {
    pub first_file: Option<String>,
    /// Any files of history come last.
    pub last_file: Option<String>,
    pub accounts: Option<String>,
}

impl ReadSource {
    /// `accounts` are the parts of the accounts file, of which there may be none.
    pub fn new(
        tariff: &Tariff,
        reads: &[Arc<Table>],
        accounts: &[Arc<Table>],
        mapping: &Mapping,
    ) -> Result<Self> {
        let accounts = match accounts {
            [] => None,
            tables => Some(Arc::new(Accounts::read(tables, tariff, mapping)?)),
        };
        check_mapped_headers(reads, accounts.as_deref(), mapping)?;
        let dates_seen = Arc::default();
        let mut decoders = Vec::new();
        for (file, table) in reads.iter().enumerate() {
            let mapping = if is_kept_by_ledger(table) {
                mapping.for_kept(table)
            } else {
                with_recorded_settings(table, mapping)?
            };
            let mut decoder = Decoder::new(tariff, Arc::clone(table), accounts.clone(), &mapping);
            // The history of readings or intervals may be plain reads, such as last year's bills.
            if decoder.is_err() && mapping.steps.is_history(file) {
                let of_reads = mapping.for_plain_reads_in(table);
                decoder = Decoder::new(tariff, Arc::clone(table), accounts.clone(), &of_reads)
                    .or(decoder);
            }
            let mut decoder = decoder?;
            decoder.dates_seen = Arc::clone(&dates_seen);
            decoders.push(decoder);
        }
        Ok(Self {
            decoders: decoders.into(),
            accounts,
            log: mapping.options.log.clone(),
        })
    }

    pub fn tables(&self) -> impl Iterator<Item = &Arc<Table>> {
        self.decoders.iter().map(Decoder::table)
    }

    /// Whether any file of reads or of accounts has a column, be it read or not.
    pub fn has_header(&self, name: &str) -> bool {
        let of_reads = self.tables().flat_map(|table| &table.headers);
        let of_accounts = self.accounts.iter().flat_map(|accounts| &accounts.headers);
        of_reads
            .chain(of_accounts)
            .any(|header| fold(header) == fold(name))
    }

    /// The headers that account ids are taken from.
    pub fn account_headers(&self) -> AccountHeaders {
        let of_file =
            |decoder: &Decoder| Some(decoder.table().headers[decoder.account_column()?].clone());
        AccountHeaders {
            first_file: self.decoders.first().and_then(of_file),
            last_file: self.decoders.last().and_then(of_file),
            accounts: self.accounts.as_ref().map(|it| it.account_header.clone()),
        }
    }

    /// The error to give if a price needs the use, where no file has a column for it.
    pub fn no_use_column(&self) -> Option<Error> {
        let mut errors = self.decoders.iter().map(|it| it.no_use_column.as_ref());
        let first = errors.next()??;
        errors.all(|error| error.is_some()).then(|| first.clone())
    }

    /// An account that had reads but is not in the accounts file, once the reads have been decoded.
    pub fn unlisted_account(&self) -> Option<&str> {
        self.accounts.as_ref()?.unlisted.get().map(String::as_str)
    }
}

/// One file may use our name where others have the mapped header. A header that none has is a slip.
fn check_mapped_headers(
    reads: &[Arc<Table>],
    accounts: Option<&Accounts>,
    mapping: &Mapping,
) -> Result<()> {
    let Some(first) = reads.iter().find(|table| !is_kept_by_ledger(table)) else {
        return Ok(());
    };
    let of_reads = reads.iter().flat_map(|table| &table.headers);
    let of_accounts = accounts.iter().flat_map(|accounts| &accounts.headers);
    let headers: HashSet<String> = of_reads.chain(of_accounts).map(|it| fold(it)).collect();
    for column in &mapping.columns {
        let is_in_force = mapping.header_of(&column.name) == Some(&column.value);
        if is_in_force && !headers.contains(&fold(&column.value)) {
            return Err(no_such_header(first, &column.name, &column.value));
        }
    }
    Ok(())
}
