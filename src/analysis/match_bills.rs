//! Holds our bills against the amounts that another system billed, read by read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::reconcile::{Line, Reconciliation, Rules};
use crate::error::{Result, bail};
use crate::reads::Meters;
use crate::tables::columns::{self, ABSENT, UNREADABLE};
use crate::tables::{Conventions, ReadOptions, Table};
use crate::units::{Day, Money};
use crate::words::{list, quote};

const ACCOUNT: [&str; 2] = ["account_id", "cust_id"];
/// The columns that can tell an account's bills apart, each with the days from it to the period's last day.
const DATES: [(&str, Option<i32>); 4] = [
    ("period_end", Some(0)),
    ("read_date", Some(-1)),
    ("month", None),
    ("usage_date", None),
];

/// Where one side's file has each thing.
struct Side {
    table: Arc<Table>,
    account: usize,
    meter: Option<usize>,
    /// The column, and as in [`DATES`].
    date: Option<(usize, Option<i32>)>,
    amount: usize,
}

/// By meter and day: our cents and theirs. Several bills of one key are added up.
#[derive(Default)]
struct Matcher {
    meters: Meters,
    cents: IndexMap<(u32, Option<Day>), [Option<i128>; 2], foldhash::fast::RandomState>,
}

fn open(path: &Path, rules: &Rules) -> Result<Vec<Arc<Table>>> {
    let names = ACCOUNT
        .into_iter()
        .chain(DATES.map(|(name, _)| name))
        .chain(["meter_id", "amount"]);
    let expected: Vec<String> = names
        .flat_map(|name| rules.headers(name))
        .map(str::to_owned)
        .collect();
    Table::open_all(&[path.to_owned()], &rules.options, &expected)
}

fn find(table: &Table, name: &str, rules: &Rules) -> Result<Option<usize>> {
    rules
        .headers(name)
        .into_iter()
        .find_map(|header| table.find(header).transpose())
        .transpose()
}

/// Whether a file of expected amounts names accounts, and so is of bills and not of revenue.
pub(crate) fn lists_bills(expected: &Path, rules: &Rules) -> Result<bool> {
    Ok(open(expected, rules)?.iter().any(|table| {
        ACCOUNT
            .iter()
            .any(|name| matches!(find(table, name, rules), Ok(Some(_))))
    }))
}

impl Side {
    fn new(table: Arc<Table>, rules: &Rules) -> Result<Self> {
        let first = |names: &[&str]| {
            names
                .iter()
                .find_map(|name| find(&table, name, rules).transpose())
                .transpose()
        };
        let (Some(account), Some(amount)) = (first(&ACCOUNT)?, first(&["amount"])?) else {
            bail!(
                "{} needs the columns account_id and amount; its headers are {}; name them with --column NAME=HEADER",
                table.name,
                list(&table.headers)
            );
        };
        let dated = |(name, offset)| {
            find(&table, name, rules)
                .map(|column| Some((column?, offset)))
                .transpose()
        };
        Ok(Self {
            account,
            amount,
            meter: first(&["meter_id"])?,
            date: DATES.into_iter().find_map(dated).transpose()?,
            table,
        })
    }
}

impl Matcher {
    fn add(&mut self, index: usize, side: &Side, options: &ReadOptions) -> Result<()> {
        let conventions = Conventions::new(
            &side.table,
            options,
            side.date.iter().map(|(column, _)| *column).collect(),
            vec![side.amount],
        );
        let (mut likely, is_by_month) = (0, side.date.is_some_and(|(_, offset)| offset.is_none()));
        for batch in side.table.batches() {
            let batch = batch?;
            let (accounts, cents) = (
                columns::text(&batch.columns[side.account])?,
                columns::numbers(&batch.columns[side.amount], Money::PLACES, &conventions)?,
            );
            let meters = side
                .meter
                .map(|column| columns::text(&batch.columns[column]))
                .transpose()?;
            let days = side
                .date
                .map(|(column, _)| columns::days(&batch.columns[column], is_by_month, &conventions))
                .transpose()?;
            for (row, number) in batch.rows.iter().enumerate() {
                let day = days.as_ref().map_or(ABSENT, |days| days[row]);
                if let Some(column) = (cents[row] <= UNREADABLE)
                    .then_some(side.amount)
                    .or(side.date.filter(|_| day == UNREADABLE).map(|date| date.0))
                {
                    let found = quote(&columns::cell(&batch.columns[column], row));
                    bail!(
                        "{}, row {number}: {} is {found}, which cannot be read; correct it",
                        side.table.name,
                        side.table.headers[column]
                    );
                }
                let day = side.date.filter(|_| day != ABSENT).map(|(_, offset)| {
                    offset.map_or_else(
                        || Day(day as i32).month().first_day(),
                        |offset| Day(day as i32) + offset,
                    )
                });
                let meter = self.meters.add(
                    columns::at(&accounts, row),
                    meters
                        .as_ref()
                        .map_or("", |meters| columns::at(meters, row)),
                    likely,
                );
                likely = meter + 1;
                *self.cents.entry((meter as u32, day)).or_default()[index].get_or_insert(0) +=
                    i128::from(cents[row]);
            }
            side.table.refuse_overruns(&batch)?;
        }
        Ok(())
    }
}

/// Matches by account, and by meter and date as far as their file gives those.
pub(crate) fn match_bills(
    actual: &[PathBuf],
    expected: &Path,
    rules: &Rules,
) -> Result<Reconciliation> {
    let theirs = open(expected, rules)?
        .into_iter()
        .map(|table| Side::new(table, rules))
        .collect::<Result<Vec<_>>>()?;
    let (has_meters, date) = (
        theirs[0].meter.is_some(),
        theirs[0].date.map(|(_, offset)| offset.map(|_| 0)),
    );
    let (mut matcher, plain) = (
        Matcher::default(),
        Rules {
            columns: vec![("amount".to_owned(), "total".to_owned())],
            ..Rules::default()
        },
    );
    for table in Table::open_all(actual, &plain.options, &ACCOUNT.map(str::to_owned))? {
        let ours = Side::new(table, &plain)?;
        let date = ours
            .date
            .zip(date)
            .map(|((column, _), offset)| (column, offset));
        matcher.add(
            0,
            &Side {
                meter: ours.meter.filter(|_| has_meters),
                date,
                ..ours
            },
            &plain.options,
        )?;
    }
    theirs
        .iter()
        .try_for_each(|side| matcher.add(1, side, &rules.options))?;

    let line = |(&(meter, day), &[ours, theirs]): (&(u32, Option<Day>), &[Option<i128>; 2])| {
        let ((account, meter), expected) = (
            matcher.meters.ids(meter as usize),
            theirs.map(Money::dollars),
        );
        let when = day.map(|day| {
            if date == Some(None) {
                day.month().to_string()
            } else {
                format!("to {day}")
            }
        });
        let note = if ours.is_none() {
            "we have no such bill"
        } else if theirs.is_none() {
            "they have no such bill"
        } else {
            ""
        };
        Line {
            figure: list(
                [account.to_owned(), meter.to_owned()]
                    .into_iter()
                    .filter(|id| !id.is_empty())
                    .chain(when),
            ),
            tolerance: rules.tolerance.of(&expected.clone().unwrap_or_default()),
            actual: ours.map(Money::dollars),
            expected,
            note: note.to_owned(),
        }
    };
    let lines = matcher
        .cents
        .iter()
        .filter(|(_, [ours, theirs])| ours != theirs)
        .map(line)
        .filter(|line| !line.agrees())
        .collect();
    Ok(Reconciliation {
        lines,
        checked: matcher.cents.len() as u64,
        warnings: Vec::new(),
    }
    .sorted())
}
