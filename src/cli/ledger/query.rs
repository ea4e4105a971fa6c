//! `curbstop ledger log`, `show`, `open`, `revenue` and `verify`

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::shared::Location;
use crate::cli::explain::{print_json, print_text};
use crate::cli::terminal::{Status, print_csv, say};
use crate::cli::values::date;
use crate::cli::wording::FLAGS;
use crate::commands::{Explanation, Ledger};
use crate::error::Result;
use crate::ledger::{AccountEntry, RevenueBy, RevenueOptions};
use crate::report::{
    Volumes, entries_sheet, in_tariff_unit, log_sheet, net_revenue_sheet, open_sheet,
};
use crate::tables::{Cell, Sheet};
use crate::units::Day;
use crate::words::grouped;

#[derive(clap::Args)]
pub(in crate::cli) struct QueryFlags {
    #[command(flatten)]
    location: Location,
    /// Print CSV
    #[arg(long)]
    csv: bool,
}

#[derive(clap::Args)]
pub(in crate::cli) struct ShowArgs {
    /// The account id, with any leading zeros
    account: String,
    #[command(flatten)]
    pub(super) query: QueryFlags,
    /// Work out each bill line by line, from what its run kept
    #[arg(long, conflicts_with = "csv")]
    explain: bool,
    /// The same as JSON
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Only the bill for this day
    #[arg(long, value_name = "DATE", value_parser = date)]
    on: Option<NaiveDate>,
}

#[derive(clap::Args)]
pub(in crate::cli) struct RevenueArgs {
    #[command(flatten)]
    pub(super) query: QueryFlags,
    /// A month is that of a period's last day, and a bill-month that of a run's bill date
    #[arg(long, default_value = "month")]
    by: RevenueBy,
    /// By schedule and line as well
    #[arg(long)]
    lines: bool,
}

impl QueryFlags {
    pub(super) fn ledger(&self) -> Result<Ledger> {
        self.location.ledger()
    }

    /// People are shown use in the tariff's unit, and programs in CCF.
    fn in_wanted_unit(&self, sheet: Sheet, ledger: &Ledger, volumes: Volumes) -> Sheet {
        if self.csv {
            return sheet;
        }
        in_tariff_unit(&sheet, &ledger.notation(), volumes)
    }

    /// For people, a table ends with the sum of its amounts.
    fn print(&self, sheet: &Sheet, amounts: impl Iterator<Item = Decimal>) -> Status {
        if self.csv {
            print_csv(sheet);
        } else {
            say!(
                "{sheet}\nNet: {}",
                Cell::money(&amounts.sum::<Decimal>().into())
            );
        }
        Status::Clean
    }
}

pub(super) fn log(flags: &QueryFlags) -> Result<Status> {
    let runs = flags.ledger()?.runs()?;
    Ok(flags.print(&log_sheet(&runs), runs.iter().map(|run| run.amount)))
}

impl RevenueArgs {
    pub(super) fn options(&self) -> RevenueOptions {
        RevenueOptions {
            by: self.by,
            lines: self.lines,
        }
    }
}

pub(super) fn revenue(args: &RevenueArgs) -> Result<Status> {
    let query = &args.query;
    let ledger = query.ledger()?;
    let options = args.options();
    let revenue = ledger.revenue(&options)?;
    let sheet = net_revenue_sheet(&revenue, &options);
    let sheet = query.in_wanted_unit(sheet, &ledger, Volumes::Summed);
    Ok(query.print(&sheet, revenue.iter().map(|net| net.amount)))
}

/// What `show` finds of an account.
pub(super) enum Shown {
    Entries(Vec<AccountEntry>),
    Explanation(Explanation),
}

impl ShowArgs {
    pub(super) fn find(&self, ledger: &Ledger) -> Result<Shown> {
        if self.json || self.explain {
            return Ok(Shown::Explanation(match self.on {
                Some(date) => ledger.explain_on(&self.account, date)?,
                None => ledger.explain(&self.account)?,
            }));
        }
        let mut entries = ledger.history(&self.account)?;
        if let Some(day) = self.on.and_then(Day::from_date) {
            entries.retain(|entry| !entry.is_undated && entry.period.holds(day));
        }
        Ok(Shown::Entries(entries))
    }
}

pub(super) fn show(args: &ShowArgs) -> Result<Status> {
    let query = &args.query;
    let ledger = query.ledger()?;
    match args.find(&ledger)? {
        Shown::Explanation(it) if args.json => print_json(&it.reads, &args.account),
        Shown::Explanation(it) => print_text(&it.reads, &args.account),
        Shown::Entries(entries) => {
            let totals = entries
                .iter()
                .filter_map(|entry| Some(entry.total?.to_decimal()));
            let sheet = query.in_wanted_unit(entries_sheet(&entries), &ledger, Volumes::OfOneRead);
            query.print(&sheet, totals);
        }
    }
    Ok(Status::Clean)
}

pub(super) fn open(flags: &QueryFlags) -> Result<Status> {
    let ledger = flags.ledger()?;
    let items = ledger.open_items()?;
    let sheet = flags.in_wanted_unit(open_sheet(&items), &ledger, Volumes::OfOneRead);
    if flags.csv {
        print_csv(&sheet);
        return Ok(Status::Clean);
    }
    if !items.is_empty() {
        say!("{sheet}");
    }
    let held = items.iter().filter(|item| item.is_held).count();
    say!(
        "{} held, {} rejected and not mended.",
        grouped(held),
        grouped(items.len() - held)
    );
    Ok(Status::Clean)
}

pub(super) fn verify(location: &Location) -> Result<Status> {
    let verification = location.ledger()?.verify()?;
    for problem in &verification.problems {
        say!("{}", problem.message().worded(FLAGS));
    }
    let has_problems = !verification.problems.is_empty();
    let verdict = if has_problems {
        "restore the above from a backup."
    } else {
        "all is in order."
    };
    say!("{} runs checked: {verdict}", grouped(verification.runs));
    Ok(Status::attention_if(has_problems))
}
