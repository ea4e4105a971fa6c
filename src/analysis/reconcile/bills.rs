//! Holds our bills against the amounts that another system billed, read by read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::StringArray;
use indexmap::IndexMap;

use super::reconciliation::{ReconciledFigure, Reconciliation};
use super::rules::Rules;
use crate::error::{Error, Result, Setting, error, message};
use crate::reads::{Assignment, Ids, Meters, without_nulls};
use crate::tables::columns::{self, DateForm, Parsed, ParsedColumn};
use crate::tables::{Batch, Conventions, ReadOptions, Table, open_files, without_guard};
use crate::units::{Day, Money, Month};
use crate::words::{list, quote};

const ACCOUNT_NAMES: [&str; 2] = ["account_id", "cust_id"];

/// The columns that can tell an account's bills apart, the most telling first.
const DATE_NAMES: [(&str, Dating); 4] = [
    ("period_end", Dating::LastDay),
    ("read_date", Dating::ReadDate),
    ("month", Dating::Month),
    ("usage_date", Dating::Month),
];

/// What a file's dates are.
#[derive(Clone, Copy, PartialEq)]
enum Dating {
    LastDay,
    /// The day after the last day of service.
    ReadDate,
    Month,
}

/// What the bills of one meter are told apart by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum DateKey {
    Undated,
    Month(Month),
    LastDay(Day),
}

#[derive(Clone, Copy)]
struct DateColumn {
    position: usize,
    dating: Dating,
}

/// Where a file of bills has each thing.
struct BillFile {
    table: Arc<Table>,
    account: usize,
    meter: Option<usize>,
    date: Option<DateColumn>,
    amount: usize,
}

#[derive(PartialEq, Eq, Hash)]
struct BillKey {
    meter: u32,
    date: DateKey,
}

#[derive(Clone, Copy)]
enum Owner {
    Us,
    Them,
}

/// In cents. Several bills of one key are added up.
#[derive(Default)]
struct BilledByBoth {
    ours: Option<i128>,
    theirs: Option<i128>,
}

#[derive(Default)]
struct Matcher {
    meters: Meters,
    bills: IndexMap<BillKey, BilledByBoth, foldhash::fast::RandomState>,
}

/// Whether a file of expected amounts names accounts, and so is of bills and not of revenue.
pub(crate) fn lists_bills(expected: &Path, rules: &Rules) -> Result<bool> {
    let tables = open_expected(expected, rules)?;
    Ok(tables
        .iter()
        .any(|table| matches!(find_any(table, &ACCOUNT_NAMES, rules), Ok(Some(_)))))
}

/// Matches by account, and by meter and date as far as their file gives those.
pub(crate) fn match_bills(
    actual: &[PathBuf],
    expected: &Path,
    rules: &Rules,
) -> Result<Reconciliation> {
    let theirs = open_expected(expected, rules)?
        .into_iter()
        .map(|it| BillFile::new(it, rules));
    let theirs = theirs.collect::<Result<Vec<_>>>()?;
    let our_rules = Rules {
        columns: vec![Assignment::new("amount", "total")],
        ..Rules::default()
    };

    let mut matcher = Matcher::default();
    let expected_headers = ACCOUNT_NAMES.map(str::to_owned);
    for table in open_files(actual, &our_rules.options, &expected_headers)? {
        let ours = BillFile::new(table, &our_rules)?.coarsened_like(&theirs[0]);
        matcher.add(Owner::Us, &ours, &our_rules.options)?;
    }
    for file in &theirs {
        matcher.add(Owner::Them, file, &rules.options)?;
    }

    let unequal = matcher
        .bills
        .iter()
        .filter(|(_, billed)| billed.ours != billed.theirs);
    let figures = unequal.map(|(key, billed)| matcher.figure(key, billed, rules));
    let differing = figures.filter(|figure| !figure.agrees()).collect();
    Ok(Reconciliation::new(
        differing,
        matcher.bills.len() as u64,
        Vec::new(),
    ))
}

fn open_expected(path: &Path, rules: &Rules) -> Result<Vec<Arc<Table>>> {
    let names = ACCOUNT_NAMES
        .into_iter()
        .chain(DATE_NAMES.map(|(name, _)| name));
    let headers = names
        .chain(["meter_id", "amount"])
        .flat_map(|name| rules.headers(name));
    let headers: Vec<String> = headers.map(str::to_owned).collect();
    open_files(&[path.to_owned()], &rules.options, &headers)
}

/// Either file may be a `bills.csv`, which has an apostrophe before some ids.
fn id_cells(batch: &Batch, column: usize) -> Result<StringArray> {
    let ids = columns::text(&batch.columns[column])?;
    Ok(ids.iter().map(|id| id.map(without_guard)).collect())
}

/// The column of the first of `names` that a table has.
fn find_any(table: &Table, names: &[&str], rules: &Rules) -> Result<Option<usize>> {
    for header in names.iter().flat_map(|name| rules.headers(name)) {
        if let Some(column) = table.find(header)? {
            return Ok(Some(column));
        }
    }
    Ok(None)
}

fn find_date(table: &Table, rules: &Rules) -> Result<Option<DateColumn>> {
    for (name, dating) in DATE_NAMES {
        if let Some(position) = find_any(table, &[name], rules)? {
            return Ok(Some(DateColumn { position, dating }));
        }
    }
    Ok(None)
}

impl BillFile {
    fn new(table: Arc<Table>, rules: &Rules) -> Result<Self> {
        let account = find_any(&table, &ACCOUNT_NAMES, rules)?;
        let amount = find_any(&table, &["amount"], rules)?;
        let (Some(account), Some(amount)) = (account, amount) else {
            let fault = error!(
                MissingColumn,
                "{} needs the columns account_id and amount; its headers are {}",
                table.name,
                list(&table.headers)
            );
            let advice = message!["name them with ", Setting::Column.with(["NAME", "HEADER"])];
            return Err(fault.about(table.place()).advising(advice));
        };
        let meter = find_any(&table, &["meter_id"], rules)?;
        let date = find_date(&table, rules)?;
        Ok(Self {
            table,
            account,
            meter,
            date,
            amount,
        })
    }

    /// Our file, told apart by no more than theirs can be.
    fn coarsened_like(mut self, theirs: &Self) -> Self {
        if theirs.meter.is_none() {
            self.meter = None;
        }
        match (&mut self.date, theirs.date.map(|date| date.dating)) {
            (ours, None) => *ours = None,
            (Some(ours), Some(Dating::Month)) => ours.dating = Dating::Month,
            _ => {}
        }
        self
    }

    fn ids(&self, batch: &Batch) -> Result<Ids> {
        let meters = self.meter.map(|column| id_cells(batch, column));
        Ok(Ids {
            accounts: id_cells(batch, self.account)?,
            meters: meters.transpose()?.map(without_nulls),
        })
    }

    fn days(&self, batch: &Batch, conventions: &Conventions) -> Result<ParsedColumn> {
        let Some(date) = self.date else {
            return Ok(ParsedColumn::all_absent(batch.len()));
        };
        let form = if date.dating == Dating::Month {
            DateForm::DayOrMonth
        } else {
            DateForm::Day
        };
        columns::days(&batch.columns[date.position], form, conventions)
    }

    fn date_key(&self, batch: &Batch, row: usize, cell: Parsed) -> Result<DateKey> {
        let Some(date) = self.date else {
            return Ok(DateKey::Undated);
        };
        let day = match cell {
            Parsed::Value(day) => Day(day as i32),
            Parsed::Absent => return Ok(DateKey::Undated),
            Parsed::Unreadable => return Err(self.unreadable(batch, row, date.position)),
        };
        Ok(match date.dating {
            Dating::LastDay => DateKey::LastDay(day),
            Dating::ReadDate => DateKey::LastDay(day - 1),
            Dating::Month => DateKey::Month(day.month()),
        })
    }

    fn unreadable(&self, batch: &Batch, row: usize, column: usize) -> Error {
        let found = quote(&columns::cell(&batch.columns[column], row));
        error!(
            "{} is {found}, which cannot be read; correct it",
            self.table.headers[column]
        )
        .at(&self.table.place_of_row(batch.rows[row]))
    }
}

impl Matcher {
    fn add(&mut self, owner: Owner, file: &BillFile, options: &ReadOptions) -> Result<()> {
        let date_columns = file.date.iter().map(|date| date.position).collect();
        let conventions = Conventions::new(&file.table, options, date_columns, vec![file.amount]);
        for batch in file.table.batches() {
            let batch = batch?;
            let ids = file.ids(&batch)?;
            let amounts =
                columns::numbers(&batch.columns[file.amount], Money::PLACES, &conventions)?;
            let days = file.days(&batch, &conventions)?;
            for row in 0..batch.len() {
                let cents = amounts.get(row).value();
                let cents = cents.ok_or_else(|| file.unreadable(&batch, row, file.amount))?;
                let date = file.date_key(&batch, row, days.get(row))?;
                let meter = self.meters.add(ids.key(row)) as u32;
                let billed = self.bills.entry(BillKey { meter, date }).or_default();
                let sum = match owner {
                    Owner::Us => &mut billed.ours,
                    Owner::Them => &mut billed.theirs,
                };
                *sum.get_or_insert(0) += i128::from(cents);
            }
            file.table.refuse_overruns(&batch)?;
        }
        Ok(())
    }

    fn figure(&self, key: &BillKey, billed: &BilledByBoth, rules: &Rules) -> ReconciledFigure {
        let ids = self.meters.key(key.meter as usize);
        let date = match key.date {
            DateKey::Undated => String::new(),
            DateKey::Month(month) => month.to_string(),
            DateKey::LastDay(day) => format!("to {day}"),
        };
        let note = match billed {
            BilledByBoth { ours: None, .. } => "we have no such bill",
            BilledByBoth { theirs: None, .. } => "they have no such bill",
            _ => "",
        };
        ReconciledFigure {
            name: list(
                [ids.account, ids.meter, &date]
                    .into_iter()
                    .filter(|part| !part.is_empty()),
            ),
            expected: billed.theirs.map(Money::dollars),
            actual: billed.ours.map(Money::dollars),
            tolerance: rules
                .tolerance
                .of(&Money::dollars(billed.theirs.unwrap_or(0))),
            note: note.to_owned(),
        }
    }
}
