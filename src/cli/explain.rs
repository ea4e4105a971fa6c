//! `curbstop explain`

use serde_json::{Value, json};

use super::inputs::{Inputs, day, pair, required};
use super::{Ending, Failure, Status, say};
use crate::error::{Result, bail};
use crate::rating::{Bill, Rates};
use crate::reads::{Mapping, Read};
use crate::rejection::Rejection;
use crate::run::{Job, Slice};
use crate::units::Day;
use crate::words::quote;

const FROM_FLAGS: &str = "A read from flags";

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    /// Explain this account's reads in --reads
    #[arg(long, value_name = "ID", conflicts_with = "schedule")]
    account: Option<String>,
    /// With --account, only the read whose period holds this day
    #[arg(long, value_name = "DATE", value_parser = day, conflicts_with = "schedule")]
    on: Option<Day>,
    /// The rate schedule
    #[arg(long, value_name = "NAME", required_unless_present = "account", conflicts_with_all = ["reads", "accounts"], help_heading = FROM_FLAGS)]
    schedule: Option<String>,
    /// The first day of service
    #[arg(long, visible_alias = "period-start", value_name = "DATE", value_parser = day, requires = "to", help_heading = FROM_FLAGS)]
    from: Option<Day>,
    /// The last day of service
    #[arg(long, visible_alias = "period-end", value_name = "DATE", value_parser = day, requires = "from", help_heading = FROM_FLAGS)]
    to: Option<Day>,
    /// One regular period, as in 2025-07
    #[arg(long, conflicts_with_all = ["from", "account"], help_heading = FROM_FLAGS)]
    month: Option<String>,
    /// The use in CCF
    #[arg(long, value_name = "CCF", allow_negative_numbers = true, help_heading = FROM_FLAGS)]
    usage_ccf: Option<String>,
    /// The meter's size
    #[arg(long, value_name = "SIZE", help_heading = FROM_FLAGS)]
    meter_size: Option<String>,
    /// Any other column or attribute, as in outside_city=yes
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair, help_heading = FROM_FLAGS)]
    with: Vec<(String, String)>,
    /// Print JSON: one object from flags, or a list for an account
    #[arg(long)]
    json: bool,
}

/// Where a read of an account is, and what became of it.
type Explained = (String, Result<Bill, Rejection>);

pub(super) fn run(mut args: Args) -> Ending {
    args.inputs.configure()?;
    let Some(account) = &args.account else {
        return from_flags(&args);
    };
    let explained = find(&args.inputs.job()?, account, args.on)?;
    print(&explained, account, args.json);
    Ok(Status::clean_if(
        explained.iter().all(|(_, bill)| bill.is_ok()),
    ))
}

fn from_flags(args: &Args) -> Ending {
    let rates: Rates = args.inputs.rates()?;
    let days = [("period_start", args.from), ("period_end", args.to)]
        .map(|(name, day)| (name, day.map(|day| day.to_string())));
    let texts = [
        ("month", args.month.clone()),
        ("usage_ccf", args.usage_ccf.clone()),
        ("meter_size", args.meter_size.clone()),
    ];
    let flagged = days
        .into_iter()
        .chain(texts)
        .filter_map(|(name, value)| Some((name.to_owned(), value?)));
    let read = flagged.chain(args.with.clone()).fold(
        Read::new(required(args.schedule.as_deref(), "--schedule")?),
        |read, (name, value)| read.with(&name, value),
    );
    let mapping = Mapping {
        columns: Vec::new(),
        ..args.inputs.mapping(&[&rates.tariff])?
    };
    Mapping::check_names(
        "--with",
        args.with.iter().map(|(name, _)| name),
        &[&rates.tariff],
    )
    .map_err(|error| Failure::Usage(error.to_string()))?;
    match read
        .typed(&rates.tariff, &mapping)
        .and_then(|read| rates.price(&read))
    {
        Ok(bill) if args.json => say!("{:#}", bill.to_json()),
        Ok(bill) => say!("{}", bill.to_string().trim_end()),
        Err(rejection) => {
            if args.json {
                say!("{:#}", rejection_json(&rejection))
            } else {
                say!(
                    "Not billed: {}",
                    rejection.message().worded(super::wording::FLAGS)
                )
            }
            return Ok(Status::NeedsAttention);
        }
    }
    Ok(Status::Clean)
}

fn rejection_json(rejection: &Rejection) -> Value {
    json!({ "format": 1, "rejected": rejection.code(), "reason": rejection.message().worded(super::wording::FLAGS) })
}

fn find(job: &Job, account: &str, on: Option<Day>) -> Result<Vec<Explained>> {
    let work = |(): &mut (),
                Slice {
                    decoder,
                    batch,
                    reads,
                    ..
                }: Slice| {
        let holds_day = |row: usize| {
            on.is_none_or(|day| (reads.periods[row].start..=reads.periods[row].end).contains(&day))
        };
        let explain = |row: usize| {
            (
                format!("{}, row {}", decoder.table().name, batch.rows[row]),
                job.rates.price_row(&reads, row),
            )
        };
        Ok((0..reads.len())
            .filter(|&row| reads.account(row) == account && holds_day(row))
            .map(explain)
            .collect::<Vec<_>>())
    };
    let mut found = Vec::new();
    job.workers.each_slice(
        &job.source,
        || (),
        work,
        |more| {
            found.extend(more);
            Ok(())
        },
    )?;
    if found.is_empty() {
        let on = on.map(|day| format!(" on {day}")).unwrap_or_default();
        bail!(
            "there is no read of account {}{on}; leading zeros count",
            quote(account)
        );
    }
    Ok(found)
}

pub(super) fn print(explained: &[Explained], account: &str, as_json: bool) {
    let json = |(place, bill): &Explained| {
        let mut json = bill.as_ref().map_or_else(rejection_json, Bill::to_json);
        (json["account_id"], json["source"]) = (account.into(), place.as_str().into());
        json
    };
    if as_json {
        return say!("{:#}", explained.iter().map(json).collect::<Value>());
    }
    for (place, bill) in explained {
        say!("Account   {account} ({place})");
        match bill {
            Ok(bill) => say!("{bill}"),
            Err(rejection) => say!(
                "Not billed: {}\n",
                rejection.message().worded(super::wording::FLAGS)
            ),
        }
    }
}
